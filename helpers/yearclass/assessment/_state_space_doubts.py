"""Reasons to doubt a state-space fit."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from yearclass._core.doubts import Doubt
from yearclass._core.options import option
from yearclass._core.ranges import as_ranges
from yearclass._core.values import Flags
from yearclass.methods.vpa_matrix import Biology, MatrixResult

_RECENT_YEARS = 3
_MUCH_UNSEEN, _MUCH_SHARED = 0.3, 0.3  # shares of SSB, and of a survey's variance
_MANY_ZEROS, _FEW_ZEROS = 0.25, 0.05  # shares of the years
_TRIFLE = 0.005  # of SSB: such ages moved it by under 4% in real and simulated stocks
_NO_ERROR = 0.02  # a log SD
_AT_THE_FLOOR = 0.06  # no SD may go below 0.05


def doubts_of(
    fit: MatrixResult,
    biology: Biology,
    residuals: Mapping[str, pd.DataFrame],
    sd: pd.Series,
    closed: Flags,
    converged: bool,
) -> Iterator[Doubt]:
    if not converged:
        unsettled = "The state-space fit did not converge. Do not rely on its numbers."
        yield Doubt(unsettled, "state-space-not-converged")
    if (years := fit.years[closed]).size:
        taken = f"F is taken to be 0 in {as_ranges(years)}. Leave an unknown catch blank."
        yield Doubt(taken, "unfished-years", "catch", years=years)
    surveys = {name: table for name, table in residuals.items() if name != "catch"}
    yield from _out_of_sight(fit, biology, np.any([x.notna() for x in surveys.values()], axis=0))
    # If the catches are exact too, as in a simulation, no source is followed at another's cost.
    if np.nanstd(residuals["catch"]) > _NO_ERROR:
        yield from _too_exact(list(surveys), sd)
    yield from _zeros_at_old_ages(fit, biology, closed)
    shares = {name: _shared_by_year(x) for name, x in surveys.items()}
    if shared := {name: x for name, x in shares.items() if x > _MUCH_SHARED}:
        listed = " and ".join(f"{x:.0%} in {name}" for name, x in shared.items())
        yield Doubt(
            "A survey's ages err together by year, so one odd year can sway both models. The "
            f"share of scatter that its ages have in common is {listed}.",
            "ages-err-together",
            ", ".join(shared),
        )


def _out_of_sight(fit: MatrixResult, biology: Biology, seen: Flags) -> Iterator[Doubt]:
    """`seen` is [year, age], and says where any survey has a value."""
    end = np.flatnonzero(seen.any(axis=1))[-1] + 1
    if (latest := fit.years[0] + end - 1) <= fit.years[-1] - _RECENT_YEARS:
        yield Doubt(
            f"No survey has a value after {latest}. The state-space model's later years rest on F "
            "changing little, and may lie far outside its intervals.",
            "surveys-ended",
            years=fit.years[end:],
        )
    oldest = fit.ages[seen[:end][-_RECENT_YEARS:].any(axis=0)][-1]
    if (share := _share_of_last_SSB(fit, biology, fit.ages > oldest)) > _MUCH_UNSEEN:
        yield Doubt(
            f"No survey sees ages above {oldest}, which make {share:.0%} of the state-space "
            "model's last SSB. Their number rests on the F that is assumed for them.",
            "unseen-old-fish",
            ages=fit.ages[fit.ages > oldest],
        )


def _share_of_last_SSB(fit: MatrixResult, biology: Biology, ages: Flags) -> float:
    """On 1 January. It is NaN without weights."""
    if "weight" not in biology.tables:
        return np.nan
    no_deaths = np.zeros(fit.N.shape)
    part, whole = biology.SSB(np.array([fit.N * ages, fit.N]), no_deaths, no_deaths)[:, -1]
    return float(part / (whole or np.nan))


def _too_exact(surveys: list[str], sd: pd.Series) -> Iterator[Doubt]:
    for name in surveys:
        if sd.reindex([f"index {name}", f"index {name}, first age"]).min() < _AT_THE_FLOOR:
            yield Doubt(
                f"The state-space model fits {name} almost exactly, as no real survey allows, and "
                "follows it whatever the other data say. See that it is not a copy of another "
                "survey, or a model's output.",
                "survey-too-exact",
                name,
            )


def _zeros_at_old_ages(fit: MatrixResult, biology: Biology, closed: Flags) -> Iterator[Doubt]:
    """Leaving the zeros out keeps only the years in which a rare age happened to be sampled."""
    C = np.nan_to_num(fit.C[~closed], nan=-1)
    zeros, old = (C == 0).mean(axis=0), np.arange(C.shape[1]) > np.median(C, axis=0).argmax()
    rare = old & (zeros > _MANY_ZEROS) & (C > 0).any(axis=0)
    if (sparse := fit.ages[rare]).size and not _share_of_last_SSB(fit, biology, rare) < _TRIFLE:
        pooled = np.cumsum(np.abs(C[:, ::-1]), axis=1)[:, ::-1]
        filled = fit.ages[((pooled == 0).mean(axis=0) <= _FEW_ZEROS) & (fit.ages <= sparse[0])]
        yield Doubt(
            f"The catch at age {as_ranges(sparse)} is often 0. The state-space model fits only the "
            "years in which those ages were sampled, so it finds too many old fish, and its "
            f"intervals may miss. Pool them, with {option('pool_from', int(filled[-1]))}.",
            "zeros-at-old-ages",
            "catch",
            ages=sparse,
        )


def _shared_by_year(residuals: pd.DataFrame) -> float:
    """By an analysis of variance. It is 0 if chance could explain it."""
    values = residuals.dropna(how="all").to_numpy()
    counts, years = np.isfinite(values).sum(axis=1), len(values)
    if years < 5 or (freedom := counts.sum() - years) <= years:
        return 0
    means = np.nanmean(values, axis=1)
    between = (counts * means**2).sum() / years
    within = np.nansum((values - means[:, None]) ** 2) / freedom
    if fdtrc(years, freedom, ratio := between / max(within, 0.05**2)) > 0.01:
        return 0
    return float((ratio - 1) / (ratio - 1 + counts.sum() / years))
