"""Virtual population analysis of a whole catch-at-age matrix."""

from dataclasses import dataclass, replace
from math import prod
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import HIGHEST_PLAUSIBLE_M, InputChecks, OnInfeasible
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.grid import TABLE, catch_grid
from yearclass._core.inputs import Inputs
from yearclass._core.options import argument, option
from yearclass._core.values import Flags, Floats, common_shape, counting_number, one_number
from yearclass.methods.vpa_matrix._oldest_F import Ratio, accumulating_F
from yearclass.methods.vpa_matrix._remarks import catch_warnings, fit_warnings, what_was_done
from yearclass.methods.vpa_matrix._result import MatrixResult
from yearclass.methods.vpa_matrix._sweep import Sweep, plus_group_from_catch

PlusGroup = bool | Literal["accumulate"]

# Replicates go in chunks whose working arrays stay in the processor's cache.
_CELLS_A_STEP = 8192


@dataclass(frozen=True)
class _Rules:
    pope: bool
    ratio: Ratio | None
    plus_group: PlusGroup
    plus_ratio: float
    borrowed_times: float = 1.0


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
    rules = _rules(method, F_oldest_age is None, oldest_ratio, ratio_ages, plus_group)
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
    checks = InputChecks(Inputs(grid.ages, [], [], lead), on_infeasible, grid.place)
    years = _years_to_last_catch(C)
    _check(checks, lead, years, C, M, F_last, F_oldest, rules)

    N, F = np.full((2, prod(lead), *shape), np.nan)
    inputs = [_by_replicate(table[..., :years, :], lead, 2) for table in (C, M)]
    inputs += [_by_replicate(edge, lead, 1) for edge in (F_last, F_oldest[..., :years])]
    restarted, borrowed = np.zeros((years, shape[1]), dtype=bool), np.zeros(years, dtype=bool)
    year_by_year = rules.ratio and plus_group != "accumulate"
    size = max(1, _CELLS_A_STEP // (shape[1] if year_by_year else years))
    with np.errstate(all="ignore"):  # zeros and gaps give NaN on the way, and are dealt with
        for first in range(0, len(N), size):
            chunk = slice(first, first + size)
            found = _solve(rules, *(np.ascontiguousarray(x[chunk].T) for x in inputs))
            N[chunk, :years], F[chunk, :years] = found[0].T, found[1].T
            restarted[:-1, : len(found[2]) - 1] |= found[2][:-1, :-1].any(axis=-1).T
            borrowed |= found[3].any(axis=-1)

    N, F = (x.reshape(*lead, *shape) for x in (N, F))
    advice = "Check that rates are per year, not percentages."
    checks.reject(np.isinf(N).reshape(*lead, -1), "N at age {age} is too large to compute", advice)
    marks = checks.finish_values()
    unknown = np.isnan(N[..., :years, :]) & marks["feasible"][..., None, None]
    N[~marks["feasible"]] = F[~marks["feasible"]] = np.nan
    notes = tuple(
        what_was_done(grid, C, unknown, years, restarted, borrowed, plus_group, rules.plus_ratio)
    )
    guessed = F_oldest_age is None or plus_group == "accumulate"
    doubts = list(catch_warnings(grid, C[..., :years, :], bool(plus_group), guessed))
    if on_infeasible == "raise":  # of replicates, the first stands for all
        first_C, first_F = (x.reshape(-1, *shape)[0] for x in (C, F))
        doubts += fit_warnings(grid, first_C, first_F, bool(plus_group), guessed)
        for doubt in doubts:
            warn(doubt)
    notes += tuple(doubts)
    if not plus_group and grid.plus_age is not None:
        notes += (f"Age {grid.plus_age} is marked as a plus group, but treated as one age.",)
        warn(f"{notes[-1]} Pass {option('plus_group', 'accumulate')}.")
    C, M = (np.broadcast_to(x, N.shape) for x in (C, M))
    return MatrixResult(N, F, C, M, notes, grid, bool(plus_group), **marks)


def hang_on_borrowed_F(
    C: Floats,
    M: Floats,
    *,
    plus_group: PlusGroup,
    oldest_ratio: float | None = None,
    ratio_ages: int | None = None,
) -> Floats:
    """For each cell, how far ln N moves if every F borrowed across a gap or a closure is halved."""
    moves = np.zeros(C.shape)
    if (C > 0).all():
        return moves
    rules = _rules("exact", True, oldest_ratio, ratio_ages, plus_group)
    years = _years_to_last_catch(C)
    ratio = rules.ratio and replace(rules.ratio, borrowed_times=0.5)
    halved = replace(rules, borrowed_times=0.5, ratio=ratio)
    C, M = (x.reshape(-1, *x.shape[-2:])[:, :years].T for x in (C, M))
    F = np.full(C.shape, 0.5)
    with np.errstate(all="ignore"):  # zeros and gaps
        N, other = (_solve(each, C, M, F[:, -1], F[-1])[0].T for each in (rules, halved))
        moves.reshape(-1, *moves.shape[-2:])[:, :years] = np.nan_to_num(np.abs(np.log(other / N)))
    return moves


def _rules(
    method: str, by_ratio: bool, factor: float | None, ages: int | None, plus_group: PlusGroup
) -> _Rules:
    if method not in ("exact", "pope"):
        raise InputError(f'method is {method!r}. Choose "exact" or "pope".')
    if np.ndim(plus_group) or plus_group not in (False, True, "accumulate"):
        raise InputError(f'plus_group is {plus_group!r}. Choose False, True or "accumulate".')
    accumulates = plus_group == "accumulate"
    ages_unused = ages is not None and (accumulates or not by_ratio)
    if ages_unused or (factor is not None and not by_ratio):
        raise InputError(
            f"{'oldest_ratio' if ages is None else 'ratio_ages'} would be ignored, since "
            f"{'the plus group' if by_ratio else 'F_oldest_age'} settles the oldest F. Leave it "
            "out."
        )
    ratio = Ratio(
        one_number(argument("oldest_ratio"), 1 if factor is None else factor, above=0),
        counting_number("ratio_ages", 3 if ages is None else ages),
    )
    plus_ratio = ratio.factor if accumulates else 1
    return _Rules(method == "pope", ratio if by_ratio else None, plus_group, plus_ratio)


def _years_to_last_catch(C: Floats) -> int:
    """Tables often end in a year that has biology and no catch yet."""
    for years in range(C.shape[-2], 0, -1):
        if (np.abs(C[..., years - 1, :]) > 0).any():
            return years
    raise InputError("Every catch is missing or zero. Give a table with numbers in it.")


def _by_replicate(array: Floats, lead: tuple[int, ...], axes: int) -> Floats:
    tail = array.shape[-axes:]
    return (np.broadcast_to(array, (*lead, *tail)) if lead else array).reshape(-1, *tail)


def _check(
    checks: InputChecks,
    lead: tuple[int, ...],
    years: int,
    C: Floats,
    M: Floats,
    F_last: Floats,
    F_oldest: Floats,
    rules: _Rules,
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


def _solve(
    rules: _Rules, C: Floats, M: Floats, F_last: Floats, F_oldest: Floats
) -> tuple[Floats, Floats, Flags, Flags]:
    """N, F, the starts, and the years with a borrowed F; all [age, year, replicate]."""
    true_ages = slice(-1 if rules.plus_group else None)
    sweep = Sweep(C[true_ages], M[true_ages], F_last[true_ages], rules.pope)
    if rules.plus_group == "accumulate":
        times: Floats | float = 1.0
        if rules.borrowed_times != 1:  # a scarce plus group is often 0, and that is no gap
            gap = np.isnan(C[-2:]).any(axis=0) | (C == 0).all(axis=0)
            times = np.where(gap[:-1] | gap[1:], rules.borrowed_times, 1)
        F_oldest, sweep.borrowed = accumulating_F(
            C[-2:], M[-2:], F_last[-2] if rules.ratio else F_oldest[-1], rules.plus_ratio, times
        )
        sweep.with_values(F_oldest)
    elif rules.ratio:
        F_oldest = sweep.with_ratio(rules.ratio)
    else:
        sweep.with_values(F_oldest)
    if not rules.plus_group:
        return sweep.N, sweep.F, sweep.starts, sweep.borrowed
    N_plus, F_plus = plus_group_from_catch(C, M, rules.plus_ratio * F_oldest, sweep)
    N, F = np.concatenate([sweep.N, [N_plus]]), np.concatenate([sweep.F, [F_plus]])
    return N, F, sweep.starts, sweep.borrowed
