"""Virtual population analysis of one year class: exact, and by Pope's approximation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.inputs import line_up_by_age
from yearclass._core.results import ResultByAge
from yearclass._core.values import Floats, yes_or_no
from yearclass.equations import catch_equation

__all__ = ["CohortResult", "pope", "vpa"]


@dataclass(frozen=True, eq=False, repr=False)
class CohortResult(ResultByAge):
    """A year class by age. `N` is alive at the start of the year, `C` is caught, and `E` dies
    of other causes. `F`, `M` and `Z` are per year.
    """

    C: Floats
    M: Floats
    F: Floats
    Z: Floats
    E: Floats
    N: Floats


def vpa(
    catch: ArrayLike,
    M: ArrayLike,
    F_terminal: ArrayLike,
    *,
    plus_group: bool = False,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> CohortResult:
    """Rebuild a year class from its oldest age down, solving the catch equation exactly.

    Parameters
    ----------
    catch : array_like [..., age]
        Numbers caught from one year class. A zero is an unfished year; the last must be above 0.
    M : array_like [..., age]
        Natural mortality per year: one rate, or one an age.
    F_terminal : array_like [...]
        Fishing mortality per year at the last age.
    plus_group : bool
        Whether the fish of the last age all die in it. The last N is then C Z / F, and otherwise
        C Z / (F (1 - exp(-Z))).
    first_age : int, optional
        The first age, in years. Left out, it is read from pandas labels, or else is 1.
    on_infeasible : {"raise", "nan"}
        With "nan", a replicate with an impossible value is marked, and the rest go on.

    Returns
    -------
    CohortResult
        Numbers are in the unit of `catch`.

    References
    ----------
    Baranov's equation, C = N F / Z (1 - exp(-Z)), solved to 1e-10 for F from 0 to 10. Checked
    against simulated cohorts, TropFishR and Table 3 of Borisov (1991).

    Examples
    --------
    >>> yc.vpa([300, 200, 100], M=0.2, F_terminal=0.5).N.round().tolist()
    [1011.0, 559.0, 278.0]
    """
    return _rebuild(catch, M, F_terminal, plus_group, first_age, on_infeasible, pope=False)


def pope(
    catch: ArrayLike,
    M: ArrayLike,
    F_terminal: ArrayLike,
    *,
    plus_group: bool = False,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> CohortResult:
    """Rebuild a year class by Pope's step, N = N_next exp(M) + C exp(M / 2).

    Parameters
    ----------
    catch, M, F_terminal, plus_group, first_age, on_infeasible
        As for `vpa`: numbers caught from one year class, and rates per year.

    Returns
    -------
    CohortResult
        Numbers are in the unit of `catch`.

    References
    ----------
    Pope (1972), An investigation of the accuracy of virtual population analysis using cohort
    analysis. Checked against a mid-year pulse fishery and TropFishR.

    Examples
    --------
    >>> yc.pope([300, 200, 100], M=0.2, F_terminal=0.5).N.round().tolist()
    [1016.0, 561.0, 278.0]
    """
    return _rebuild(catch, M, F_terminal, plus_group, first_age, on_infeasible, pope=True)


def _rebuild(
    catch: ArrayLike,
    natural_mortality: ArrayLike,
    F_terminal: ArrayLike,
    plus_group: bool,
    first_age: int | None,
    on_infeasible: OnInfeasible,
    pope: bool,
) -> CohortResult:
    plus_group = yes_or_no("plus_group", plus_group)
    advice = None if plus_group else "Pass plus_group=True, or leave that age out."
    by_age = {"catch": catch, "M": natural_mortality}
    inputs = line_up_by_age(by_age, {"F_terminal": F_terminal}, first_age, if_plus_group=advice)
    (C, M), (F_last,) = inputs.by_age, inputs.per_replicate
    last = inputs.ages.size - 1
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("catch", C)
    checks.natural_mortality(M)
    checks.terminal_F(last, F_last)
    checks.reject_at(
        last,
        C[..., last] == 0,
        "catch at the terminal age {age} is zero",
        "That would leave no survivors to work back from. End the series at the last age with "
        "a catch.",
    )
    with np.errstate(all="ignore"):  # the checks report what does not come out finite
        N, F = catch_equation.vpa(C, M, F_last, plus_group=plus_group, pope=pope)
        deaths = N * -np.expm1(-F - M)
        if plus_group:
            deaths[..., -1] = N[..., -1]
        E = np.maximum(deaths - C, 0)
        return CohortResult(**checks.finish(C=C, M=M, F=F, Z=F + M, N=N, E=E))
