"""Virtual population analysis of one year class: exact, and by Pope's approximation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.catch_equation import exact_F, fraction_caught, pope_F
from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.results import ResultByAge
from yearclass._core.values import Floats, gather, yes_or_no

__all__ = ["pope", "vpa"]


@dataclass(frozen=True, eq=False, repr=False)
class _Cohort(ResultByAge):
    C: Floats
    M: Floats
    F: Floats
    Z: Floats
    E: Floats
    N: Floats

    _columns = ("C", "M", "F", "Z", "E", "N")


def vpa(
    catch: ArrayLike,
    M: ArrayLike,
    F_terminal: ArrayLike,
    *,
    plus_group: bool = False,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> _Cohort:
    """Rebuild a year class from its oldest age down, solving the catch equation exactly.

    `catch` is in numbers by age, `M` one rate or one an age, `F_terminal` the F at the last age.
    The last N is C Z / (F (1 - exp(-Z))), or C Z / F for a plus group, whose fish all die in it.

    Returns by age: `N` at the start of the year, `F`, `Z`, natural deaths `E`, `C` and `M`.
    Checked against simulated cohorts, TropFishR and Borisov's Table 3.
    """
    return _work_back(exact_F, catch, M, F_terminal, plus_group, first_age, on_infeasible)


def pope(
    catch: ArrayLike,
    M: ArrayLike,
    F_terminal: ArrayLike,
    *,
    plus_group: bool = False,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> _Cohort:
    """As `vpa`, with Pope's step N = N_next exp(M) + C exp(M / 2) in place of the exact one.

    The last age is treated as in `vpa`. Checked against a mid-year pulse fishery and TropFishR.
    """
    return _work_back(pope_F, catch, M, F_terminal, plus_group, first_age, on_infeasible)


def _work_back(
    solve_F: Callable[[Floats, Floats], Floats],
    catch: ArrayLike,
    natural_mortality: ArrayLike,
    F_terminal: ArrayLike,
    plus_group: bool,
    first_age: int | None,
    on_infeasible: OnInfeasible,
) -> _Cohort:
    inputs = gather({"catch": catch, "M": natural_mortality}, {"F_terminal": F_terminal}, first_age)
    (C, M), (F_last,) = inputs.by_age, inputs.per_replicate
    last, plus_group = inputs.ages.size - 1, yes_or_no("plus_group", plus_group)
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

    N, F = np.empty(C.shape), np.empty(C.shape)
    with np.errstate(all="ignore"):  # the checks report what does not come out finite
        M_last = M[..., last]
        caught = F_last / (F_last + M_last) if plus_group else fraction_caught(F_last, M_last)
        F[..., last], N[..., last] = F_last, C[..., last] / caught
        for i in reversed(range(last)):
            F[..., i] = solve_F(C[..., i] / N[..., i + 1], M[..., i])
            N[..., i] = N[..., i + 1] * np.exp(F[..., i] + M[..., i])
        Z = F + M
        deaths = N * -np.expm1(-Z)
        if plus_group:
            deaths[..., last] = N[..., last]
        return _Cohort(**checks.finish(C=C, M=M, F=F, Z=Z, N=N, E=np.maximum(deaths - C, 0)))
