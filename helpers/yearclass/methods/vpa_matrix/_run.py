"""Virtual population analysis of a whole catch-at-age matrix."""

from dataclasses import replace
from math import prod
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import HIGHEST_PLAUSIBLE_M, InputChecks, OnInfeasible
from yearclass._core.doubts import doubts_in, warn, warn_of
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE, catch_grid
from yearclass._core.inputs import Inputs
from yearclass._core.options import option
from yearclass._core.values import Floats, common_shape
from yearclass.methods.vpa_matrix._result import MatrixResult
from yearclass.methods.vpa_matrix._rules import PlusGroup, Rules, rules_for
from yearclass.methods.vpa_matrix._solve import described, solve, years_to_last_catch


def vpa_matrix(
    catch: ArrayLike,
    M: ArrayLike,
    F_last_year: ArrayLike,
    F_oldest_age: ArrayLike | None = None,
    *,
    oldest_ratio: float | None = None,
    ratio_ages: int | None = None,
    plus_group: PlusGroup = False,
    method: Literal["exact", "pope"] = "exact",
    first_year: int | None = None,
    first_age: int | None = None,
    on_infeasible: OnInfeasible = "raise",
) -> MatrixResult:
    """Rebuild every year class in a table of catches, each from its last catch.

    Parameters
    ----------
    catch : array_like [..., year, age]
        Numbers caught. The last year is the last with a catch above 0 in any replicate.
    M : array_like [..., year, age]
        Natural mortality per year: one rate, one an age, or a table.
    F_last_year : array_like [..., age]
        Fishing mortality per year in the last year: one rate, or one an age.
    F_oldest_age : array_like [..., year], optional
        The same at the oldest true age: one rate, or one a year. It rules the corner cell too.
    oldest_ratio, ratio_ages : optional
        Without `F_oldest_age`, that F is `oldest_ratio` (1) times the mean F of the `ratio_ages`
        (3) oldest fished ages below it. If a gap hides them all, it is the next year's.
    plus_group : {False, True, "accumulate"}
        A plus group shares the F of the age below it. With True, its N comes from its own catch.
        With "accumulate", their F is solved so that their survivors are next year's plus group.
        Only the last year's terminal F is then used, and that F is exact under either `method`.
        `oldest_ratio` is then the plus group's F over that of the age below it.
    method : {"exact", "pope"}
        The step of `vpa`, or that of `pope`.
    first_year, first_age : int, optional
        For a catch without labels. Otherwise years and ages are numbered from 1.
    on_infeasible : {"raise", "nan"}
        With "nan", a replicate with an impossible value is marked, and the rest go on.

    Returns
    -------
    MatrixResult

    Notes
    -----
    A year class that ends in zero or missing catches starts at its last catch above 0, with the
    terminal F, and is carried forward unfished. So is a plus group in a year without fishing. N is
    NaN at and before a missing catch inside a year class, and for one that was never caught.
    A warning names closed years, a plus age that seems to change, a last age that outnumbers
    the one before, and years in which F sinks towards zero.

    References
    ----------
    As for `vpa` and `pope`. Checked against FLAssess and simulated stocks.

    Examples
    --------
    >>> stock = yc.simulate_stock([0.3, 0.4, 0.5, 0.6], [0.2, 1, 1], M=0.2)
    >>> np.allclose(yc.vpa_matrix(stock.catch, 0.2, stock.F[-1], stock.F[:, -1]).N, stock.N)
    True
    """
    rules = rules_for(method, F_oldest_age is None, oldest_ratio, ratio_ages, plus_group)
    grid, C = catch_grid(catch, first_year, first_age)
    M, F_last, F_oldest = grid.lay_out(
        bool(plus_group),
        M=(M, TABLE),
        F_last_year=(F_last_year, ("age",)),
        F_oldest_age=(1.0 if F_oldest_age is None else F_oldest_age, ("year",)),
    )
    shape = C.shape[-2:]
    if shape[1] < 2 + bool(plus_group):
        raise InputError(
            f"The catch has {shape[1]} age(s). Give at least 2, besides any plus group."
        )
    replicates = {"catch": C.shape[:-2], "M": M.shape[:-2]}
    replicates |= {"F_last_year": F_last.shape[:-1], "F_oldest_age": F_oldest.shape[:-1]}
    lead = common_shape(replicates, prod(shape))
    checks = InputChecks(Inputs(grid.ages, [], [], lead), on_infeasible, grid)
    years = years_to_last_catch(C)
    _check(checks, lead, years, C, M, F_last, F_oldest, rules)

    found = solve(rules, C, M, F_last, F_oldest)
    advice = "Check that rates are per year, not percentages."
    overflows = np.isinf(found.N).reshape(*lead, -1)
    checks.reject(overflows, "N at age {age} is too large to compute", advice)
    fit = described(grid, rules, C, M, found, on_infeasible == "raise", **checks.finish_values())
    if not plus_group and grid.plus_age is not None:
        marked = f"Age {grid.plus_age} is marked as a plus group, but treated as one age."
        advice = f"Pass {option('plus_group', 'accumulate')}."
        warn(f"{marked} {advice}", "marked-plus-group", "catch", ages=grid.plus_age)
        fit = replace(fit, notes=(*fit.notes, marked))
    warn_of(doubts_in(fit.notes))
    return fit


def _check(
    checks: InputChecks,
    lead: tuple[int, ...],
    years: int,
    C: Floats,
    M: Floats,
    F_last: Floats,
    F_oldest: Floats,
    rules: Rules,
) -> None:
    shape = C.shape[-2:]

    def cells(array: Floats) -> Floats:
        return np.broadcast_to(array, (*lead, *shape)).reshape(*lead, -1)

    # Whole-array tests come first: they spare a large run the copies that name a place.
    if not (C.min() >= 0 and C.max() < np.inf):
        checks.counts("catch", cells(np.where(np.isnan(C), 0, C)))
    if not (M.min() >= 0 and M.max() <= HIGHEST_PLAUSIBLE_M):
        checks.natural_mortality(cells(np.where(np.isnan(C) & np.isnan(M), 0, M)))
    if all(F.min() > 0 and F.max() < np.inf for F in (F_last, F_oldest)):
        return
    year, age = np.ogrid[: shape[0], : shape[1]]
    ruled_by_oldest = 0 if rules.ratio else 1
    last_true_age = shape[1] - 1 - bool(rules.plus_group)
    caught = C.copy()  # the last true age and the plus group share their F
    caught[..., last_true_age] = C[..., last_true_age:].sum(axis=-1)
    # No F is needed for an age that the gear never catches, and 0 is fair where it caught none.
    ever_caught = np.nan_to_num(C).any(axis=-2, keepdims=True)
    last_row = (year == years - 1) & (age <= last_true_age - ruled_by_oldest)
    last_column = (year < years) & (age == last_true_age)
    for name, F, edge in [
        ("F_last_year", F_last[..., None, :], last_row & ever_caught),
        ("F_oldest_age", F_oldest[..., None], last_column & (C >= 0)),
    ]:
        needed = edge & ~((F == 0) & (caught == 0))
        checks.positive(
            f"{name} at age {{age}}",
            cells(np.where(needed, F, 1)),
            "It is {value:g}; give a rate per year above 0."
            + (" Later years have no catch, so that is the last year." if years < shape[0] else ""),
        )
