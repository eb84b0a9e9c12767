"""A second opinion on a stock, from a model in which the catches may be wrong too."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import fdtrc

from yearclass._core.doubts import Doubt, collected_warnings, warn
from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Floats
from yearclass.assessment._analyse._data_warnings import changes_of_unit
from yearclass.assessment._state_space_model import Covariance, Model
from yearclass.assessment._stock_tables import (
    Quantities,
    by_year,
    catch_and_M,
    labelled_fleets,
    reported_ages,
)
from yearclass.assessment._tuned_vpa._surveys import NoSurveyError, SurveyReader, Timing
from yearclass.files.stock import Stock
from yearclass.methods.vpa_matrix import MatrixResult, vpa_matrix

_NUDGE = 1e-6
_RECENT_YEARS = 3
_MUCH_UNSEEN, _MUCH_SHARED = 0.3, 0.3  # shares of SSB, and of a survey's variance


@dataclass(frozen=True, eq=False, repr=False)
class StateSpaceResult(MatrixResult):
    """A `MatrixResult` up to the last year of catch, with `summary` and 95% `intervals` as in
    `Analysis`. `sd` has the log SD of each kind of error. `residuals` has ln(observed / fitted)
    by year and age, for "catch" and for each survey.
    """

    summary: pd.DataFrame
    intervals: pd.DataFrame
    sd: pd.Series
    residuals: Mapping[str, pd.DataFrame]
    converged: bool

    def to_frame(self) -> pd.DataFrame:
        return self.summary.copy()


def state_space(
    stock: Stock,
    *,
    plus_group: bool | None = None,
    mean_F_ages: tuple[int, int] | None = None,
    M: ArrayLike | None = None,
    timing: Timing = None,
    survey_plus_groups: Collection[str] = (),
) -> StateSpaceResult:
    """Fit N and F to the catches and the surveys, taking neither as exact.

    F and the recruits drift from year to year, and the data settle how far each source is
    trusted. Missing catches are left out, and a survey of the year after the last catch is used.

    Parameters
    ----------
    stock : Stock
        With at least one survey by age.
    plus_group, mean_F_ages, M, timing, survey_plus_groups
        As for `analyse`.

    Returns
    -------
    StateSpaceResult

    References
    ----------
    After Gudmundsson (1994) and Nielsen and Berg (2014). docs/assessment.md states the model, and
    compares it with simulated truths, SAM and published assessments.

    Examples
    --------
    >>> truth = yc.simulate_stock(np.full(20, 0.4), [0.2, 0.7, 1, 1, 1], 0.2, recruitment_sd=0.5)
    >>> stock = yc.Stock(truth.catch, 0.2, fleets={"trawl": truth.survey})
    >>> print(yc.state_space(stock, plus_group=False).F[-1].round(1))
    [0.1 0.3 0.4 0.4 0.4]
    """
    settings: dict[str, Any] = {}
    catch, natural, plus = catch_and_M(stock, M, plus_group, settings)
    with collected_warnings() as checks:  # this run is for its checks of the catch and M
        vpa_matrix(catch, natural, 0.5, plus_group=plus)
    last = int(catch.index[(catch > 0).any(axis="columns")][-1])
    years = pd.RangeIndex(catch.index[0], last + 2, name="year")
    grid, C = catch_grid(catch.loc[:last].reindex(years))
    rates = natural.reindex(years).ffill().bfill().to_numpy()
    reader = SurveyReader(grid, last + 1, plus, survey_plus_groups)
    surveys = reader.read(labelled_fleets(stock, catch), timing)
    counts = sum((np.isfinite(x.log_index).sum(axis=0) > 1 for x in surveys.values()), 0)
    if not np.any(counts) or "catch" in surveys or len(C) < 4:
        raise NoSurveyError(
            "The state-space model needs three years of catch, and a survey with two years at one "
            'age that is not named "catch". Add one to the stock\'s fleets, or use analyse.'
        )
    # Left free where no survey sees them, old fish can pile up under an F that sinks to zero.
    seen, peak = np.flatnonzero(counts)[-1], int(catch.median().fillna(0).argmax())
    flat_from = min(max(seen, peak + 2), grid.ages.size - 2)
    model = Model(C, rates, surveys, plus, flat_from)
    try:
        with np.errstate(all="ignore"):  # a trial step may overflow, and is then halved
            x, sd, covariance, converged = model.fit()
    except (np.linalg.LinAlgError, RuntimeError) as error:
        raise InputError("These data cannot settle the model. Check their units.") from error

    def at(x: Floats) -> MatrixResult:
        """For x [unknown, ...]. The year after the last catch is dropped."""
        N, F = (y.T.reshape(*x.shape[1:], *C.shape)[..., :-1, :] for y in model.N_and_F(x))
        marks: Any = {"feasible": np.True_, "reason": ""}
        return MatrixResult(
            N, F, C[:-1], rates[:-1], (), catch_grid(catch.loc[:last])[0], plus, **marks
        )

    quantities = Quantities(stock, reported_ages(mean_F_ages, fit := at(x), plus, settings))
    residuals = {name: grid.frame(table, None) for name, table in model.misses(x).items()}
    summary = by_year(fit, quantities(fit))
    with collected_warnings():  # they were given just now
        nudged = quantities(at(x[:, None] + _NUDGE * model.each_unknown_in_all_years()))
    doubts = [*changes_of_unit(stock, catch, natural), *(x for x in checks if "plus group" in x)]
    doubts += [*reader.doubts, *_doubts(fit, stock, residuals, converged)]
    for doubt in doubts:
        warn(doubt)
    notes = f"Ages from {grid.ages[flat_from]} share one F. Mean F is {settings['mean F']}."
    return StateSpaceResult(
        **vars(replace(fit, notes=(notes, *reader.notes, *doubts))),
        summary=summary,
        intervals=_intervals(summary, nudged, covariance, x.size),
        sd=pd.Series(sd, list(map(str, model.groups)), name="log SD"),
        residuals=residuals,
        converged=converged,
    )


def _intervals(
    summary: pd.DataFrame, nudged: Mapping[str, Floats], covariance: Covariance, size: int
) -> pd.DataFrame:
    """By the delta method, on the log scale. A year's results hang on its own unknowns alone."""
    bounds: dict[str, pd.Series] = {}
    for name, values in nudged.items():
        slopes = (pd.DataFrame(values.T, summary.index).div(summary[name], axis=0) - 1) / _NUDGE
        rows: Any = sparse.csr_array(sparse.block_diag(slopes.fillna(0).to_numpy()[:, None]))
        rows.resize(len(summary), size)
        factor = np.exp(1.96 * np.sqrt(covariance.of(rows)))
        bounds |= {f"{name}_low": summary[name] / factor, f"{name}_high": summary[name] * factor}
    return pd.DataFrame(bounds)


def _doubts(
    fit: MatrixResult, stock: Stock, residuals: Mapping[str, Any], converged: bool
) -> Iterator[str]:
    if not converged:
        yield Doubt.of(8, "The state-space fit did not converge. Do not rely on its numbers.")
    if (closed := (fit.C == 0).all(axis=1)).any():
        years = as_ranges(fit.years[closed])
        yield Doubt.of(0, f"F is taken to be 0 in {years}. Leave an unknown catch blank.")
    surveys = {name: table for name, table in residuals.items() if name != "catch"}
    values = pd.concat(surveys.values())
    latest = values.dropna(how="all").index.max()
    if latest <= fit.years[-1] - _RECENT_YEARS:
        yield Doubt.of(
            8,
            f"No survey has a value after {latest}. The state-space model's later years rest on F "
            "changing little, and may lie far outside its intervals.",
        )
    if stock.weight is not None:
        seen = values[values.index > latest - _RECENT_YEARS].dropna(axis=1, how="all").columns[-1]
        mature = 1 if stock.maturity is None else stock.maturity
        older = replace(fit, N=fit.N * (fit.ages > seen)).SSB(stock.weight, mature)[-1]
        if (share := older / (fit.SSB(stock.weight, mature)[-1] or np.nan)) > _MUCH_UNSEEN:
            yield Doubt.of(
                6,
                f"No survey sees ages above {seen}, which make {share:.0%} of the state-space "
                "model's last SSB. Their number rests on the F that is assumed for them.",
            )
    shares = {name: _shared_by_year(x) for name, x in surveys.items()}
    if listed := [f"{x:.0%} in {name}" for name, x in shares.items() if x > _MUCH_SHARED]:
        yield Doubt.of(
            4,
            "A survey's ages err together by year, so one odd year can sway both models. The "
            f"share of scatter that its ages have in common is {' and '.join(listed)}.",
        )


def _shared_by_year(residuals: pd.DataFrame) -> float:
    """By an analysis of variance. It is 0 if chance could explain it."""
    counts, years = residuals.count(axis="columns"), len(residuals.dropna(how="all"))
    if years < 5 or (freedom := counts.sum() - years) <= years:
        return 0
    between = (counts * residuals.mean(axis="columns") ** 2).sum() / years
    within = (residuals.var(axis="columns") * (counts - 1)).sum() / freedom
    if fdtrc(years, freedom, ratio := between / max(within, 0.05**2)) > 0.01:
        return 0
    return float((ratio - 1) / (ratio - 1 + counts.sum() / years))
