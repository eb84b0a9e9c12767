"""A second opinion on a stock, from a model in which the catches may be wrong too."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from yearclass._core.doubts import doubts_in, merged, warn_of
from yearclass._core.errors import InputError
from yearclass._core.grid import catch_grid
from yearclass._core.values import Flags, Floats
from yearclass.assessment._covariance import Covariance
from yearclass.assessment._door._checked_stock import CheckedStock, check_stock
from yearclass.assessment._door._faults import blank_ages
from yearclass.assessment._outlook import Outlook
from yearclass.assessment._quantities import Quantities, by_year, reported_ages
from yearclass.assessment._state_space_doubts import doubts_of
from yearclass.assessment._state_space_model import Model
from yearclass.assessment._tuned_vpa._surveys import NoSurveyError, Timing
from yearclass.files.stock import Stock
from yearclass.methods.vpa_matrix import Biology, MatrixResult

_NUDGE = 1e-6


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
    _outlook: Outlook = field(kw_only=True, default=cast(Outlook, None))

    def forecast(self, F: ArrayLike) -> pd.DataFrame:
        """As `Analysis.forecast`, from this model's last N and its own fishing pattern."""
        return self._outlook.forecast(F)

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
    pool_from: int | None = None,
) -> StateSpaceResult:
    """Fit N and F to the catches and the surveys, taking neither as exact.

    F and the recruits drift from year to year, and the data settle how far each source is
    trusted. Missing catches are left out, and a survey of the year after the last catch is used.

    Parameters
    ----------
    stock : Stock
        With at least one survey by age.
    plus_group, mean_F_ages, M, timing, survey_plus_groups, pool_from
        As for `analyse`.

    Returns
    -------
    StateSpaceResult

    References
    ----------
    After Gudmundsson (1994) and Nielsen and Berg (2014). docs/assessment.md states the model, and
    docs/validation.md compares it with simulated truths, SAM and published assessments.

    Examples
    --------
    >>> truth = yc.simulate_stock(np.full(20, 0.4), [0.2, 0.7, 1, 1, 1], 0.2, recruitment_sd=0.5)
    >>> stock = yc.Stock(truth.catch, 0.2, fleets={"trawl": truth.survey})
    >>> print(yc.state_space(stock, plus_group=False).F[-1].round(1))
    [0.1 0.3 0.4 0.4 0.4]
    """
    checked = check_stock(
        stock,
        plus_group=plus_group,
        M=M,
        timing=timing,
        survey_plus_groups=survey_plus_groups,
        pool_from=pool_from,
    )
    fit = fit_state_space(checked, mean_F_ages)
    warn_of(doubts_in(fit.notes))
    return fit


def fit_state_space(checked: CheckedStock, mean_F_ages: Any) -> StateSpaceResult:
    """It checks no input, and keeps its doubts among its notes."""
    count = checked.last_year - int(checked.grid.years[0]) + 1
    catch = checked.grid.frame(checked.C, checked.grid.plus_age).iloc[:count]
    # The model goes on for a year, which a survey may have seen.
    years = pd.RangeIndex(catch.index[0], checked.last_year + 2, name="year")
    grid, C = catch_grid(catch.reindex(years))
    M = checked.grid.frame(checked.M, None).reindex(years).ffill().bfill().to_numpy()
    surveys = checked.surveys_on(grid, checked.last_year + 1)
    flat_from = _first_age_with_shared_F(catch, surveys.by_name)
    model = Model(C, M, surveys.by_name, checked.plus_group, flat_from)
    try:
        with np.errstate(all="ignore"):  # a trial step may overflow, and is then halved
            x, sd, covariance, converged = model.fit()
    except (np.linalg.LinAlgError, RuntimeError) as error:
        raise InputError("These data cannot settle the model. Check their units.") from error
    known, own_grid = np.where(_unknowable(C, flat_from), np.nan, 1), catch_grid(catch)[0]

    def at(x: Floats) -> MatrixResult:
        """For x [unknown, ...]. The year after the last catch is dropped."""
        N, F = (y.T.reshape(*x.shape[1:], *C.shape)[..., :-1, :] * known for y in model.N_and_F(x))
        marks: Any = {"feasible": np.True_, "reason": ""}
        return MatrixResult(N, F, C[:-1], M[:-1], (), own_grid, checked.plus_group, **marks)

    ages, how_chosen = reported_ages(mean_F_ages, fit := at(x), checked.plus_group)
    biology = Biology({name: table[:count] for name, table in checked.biology.tables.items()})
    quantities = Quantities(biology, ages)
    summary = by_year(fit, quantities(fit))
    nudged = quantities(at(x[:, None] + _NUDGE * model.each_unknown_in_all_years()))
    residuals = {name: grid.frame(table, None) for name, table in model.misses(x).items()}
    errors = pd.Series(sd, list(map(str, model.groups)), name="log SD")
    own = doubts_of(fit, biology, residuals, errors, model.closed[:-1], converged)
    if any(doubt.kind == "survey-listed-twice" for doubt in checked.doubts):  # that is its cause
        own = (doubt for doubt in own if doubt.kind != "survey-too-exact")
    rule = f"Ages from {grid.ages[flat_from]} share one F. Mean F is {how_chosen}."
    notes = (rule, *surveys.notes, *merged([*checked.doubts, *surveys.doubts, *own]))
    return StateSpaceResult(
        **vars(replace(fit, notes=notes)),
        summary=summary,
        intervals=_intervals(summary, nudged, covariance),
        sd=errors,
        residuals=residuals,
        converged=converged,
        _outlook=Outlook(checked, fit, ages),
    )


def _first_age_with_shared_F(catch: pd.DataFrame, surveys: Mapping[str, Any]) -> int:
    """Left free where no survey sees them, old fish can pile up under an F that sinks to zero."""
    counts = sum((np.isfinite(x.log_index).sum(axis=0) > 1 for x in surveys.values()), 0)
    if not np.any(counts) or "catch" in surveys or len(catch) < 3:
        raise NoSurveyError(
            "The state-space model needs three years of catch, and a survey with two years at one "
            'age that is not named "catch". Add one to the stock\'s fleets, or use analyse.'
        )
    seen, peak = np.flatnonzero(counts)[-1], int(catch.median().fillna(0).argmax())
    return int(min(max(seen, peak + 2), catch.shape[1] - 2))


def _unknowable(C: Floats, flat_from: int) -> Flags:
    """By age. Nothing settles an F that has no catch, nor the N that must pass through it."""
    blank = blank_ages(C)
    unknown: Flags = np.zeros_like(blank)
    unknown[:flat_from] = np.logical_or.accumulate(blank[:flat_from][::-1])[::-1]
    unknown[flat_from:] = blank[flat_from:].all()
    return unknown


def _intervals(
    summary: pd.DataFrame, nudged: Mapping[str, Floats], covariance: Covariance
) -> pd.DataFrame:
    """95%, by the delta method on the log scale. A year's results hang on its own unknowns."""
    bounds: dict[str, Floats] = {}
    for name, values in nudged.items():
        found = summary[name].to_numpy()
        with np.errstate(all="ignore"):  # F is 0 in a closed year
            slopes = np.nan_to_num((values / found - 1).T / _NUDGE)
        factor = np.exp(ndtri(0.975) * np.sqrt(covariance.within_years(slopes)))
        bounds |= {f"{name}_low": found / factor, f"{name}_high": found * factor}
    return pd.DataFrame(bounds, summary.index)
