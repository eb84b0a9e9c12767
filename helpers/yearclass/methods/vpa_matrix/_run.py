"""Virtual population analysis of a whole catch-at-age matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.catch_equation import exact_F, fraction_caught, pope_F
from yearclass._core.checks import HIGHEST_PLAUSIBLE_M, InputChecks, OnInfeasible
from yearclass._core.errors import InputError, as_ranges
from yearclass._core.grid import Grid, catch_grid
from yearclass._core.values import Floats, Inputs, common_shape, counting_number, one_number
from yearclass.methods.vpa_matrix._result import MatrixResult
from yearclass.methods.vpa_matrix._sweep import Flags, Ratio, Solver, Sweep, accumulating_F

PlusGroup = bool | Literal["accumulate"]

# Replicates go in chunks whose working arrays stay in the processor's cache.
_CELLS_A_STEP = 8192


@dataclass(frozen=True)
class _Rules:
    solve: Solver
    ratio: Ratio | None
    plus_group: PlusGroup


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
    """Rebuild every year class in `catch` [..., year, age], each from its last catch.

    `F_last_year` is one rate or one an age. `F_oldest_age` is one rate or one a year, and also
    rules the corner cell. Left out, it is `oldest_ratio` (1) times the mean F of the `ratio_ages`
    (3) ages below. A plus group shares the F of the age below it; docs/api.md gives its two
    conventions, and what is done about zeros and gaps.

    Returns `N` and `F` shaped like the catch, and `notes` on what was done. Checked against
    FLAssess and simulated stocks.
    """
    rules = _rules(method, F_oldest_age is None, oldest_ratio, ratio_ages, plus_group)
    grid, C = catch_grid(catch, first_year, first_age)
    M = grid.by_year_and_age("M", M)
    F_last = grid.along("age", "F_last_year", F_last_year)
    F_oldest = grid.along("year", "F_oldest_age", 1.0 if F_oldest_age is None else F_oldest_age)
    shape = C.shape[-2:]
    if shape[1] < 2 + bool(plus_group):
        raise InputError(
            f"The catch has {shape[1]} age(s). Give at least 2, besides any plus group."
        )
    lead = common_shape(
        {
            "catch": C.shape[:-2],
            "M": M.shape[:-2],
            "F_last_year": F_last.shape[:-1],
            "F_oldest_age": F_oldest.shape[:-1],
        }
    )
    checks = InputChecks(Inputs(grid.ages, [], [], lead), on_infeasible, grid.place)
    years = _years_to_last_catch(C)
    _check(checks, lead, years, C, M, F_last, F_oldest, rules)

    N, F = np.full((2, prod(lead), *shape), np.nan)
    inputs = [
        _by_replicate(x, lead, axes)
        for x, axes in [
            (C[..., :years, :], 2),
            (M[..., :years, :], 2),
            (F_last, 1),
            (F_oldest[..., :years], 1),
        ]
    ]
    restarted, borrowed = np.zeros((years, shape[1]), dtype=bool), np.zeros(years, dtype=bool)
    size = max(1, _CELLS_A_STEP // (years if rules.ratio is None else shape[1]))
    with np.errstate(all="ignore"):  # zeros and gaps give NaN on the way, and are dealt with
        for first in range(0, len(N), size):
            chunk = slice(first, first + size)
            found = _solve(rules, *(np.ascontiguousarray(x[chunk].T) for x in inputs))
            N[chunk, :years], F[chunk, :years] = found[0].T, found[1].T
            restarted[:-1, : len(found[2]) - 1] |= found[2][:-1, :-1].any(axis=-1).T
            borrowed |= found[3].any(axis=-1)

    N, F = (x.reshape(*lead, *shape) for x in (N, F))
    checks.reject(
        np.isinf(N).reshape(*lead, -1),
        "N at age {age} is too large to compute",
        "Check that rates are per year, not percentages.",
    )
    marks = checks.finish_values()
    unknown = np.isnan(N[..., :years, :]) & marks["feasible"][..., None, None]
    N[~marks["feasible"]] = F[~marks["feasible"]] = np.nan
    notes = tuple(_notes(grid, C, unknown, years, restarted, borrowed, rules))
    if not plus_group and getattr(catch, "attrs", {}).get("plus_age") == grid.ages[-1]:
        notes += (f"Age {grid.ages[-1]} is marked as a plus group, but treated as one age.",)
    C, M = (np.broadcast_to(x, N.shape) for x in (C, M))
    return MatrixResult(N, F, C, M, notes, grid, bool(plus_group), **marks)


def _rules(
    method: str, by_ratio: bool, factor: float | None, ages: int | None, plus_group: PlusGroup
) -> _Rules:
    if method not in ("exact", "pope"):
        raise InputError(f'method is {method!r}. Choose "exact" or "pope".')
    if plus_group not in (False, True, "accumulate"):
        raise InputError(f'plus_group is {plus_group!r}. Choose False, True or "accumulate".')
    if (factor is not None or ages is not None) and (not by_ratio or plus_group == "accumulate"):
        raise InputError(
            'F_oldest_age and plus_group="accumulate" each settle the oldest F, so oldest_ratio '
            "and ratio_ages would be ignored. Give one or the other."
        )
    ratio = Ratio(
        one_number("oldest_ratio", 1 if factor is None else factor, above=0),
        counting_number("ratio_ages", 3 if ages is None else ages),
    )
    return _Rules(exact_F if method == "exact" else pope_F, ratio if by_ratio else None, plus_group)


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
    for name, F, edge in [
        (
            "F_last_year",
            F_last[..., None, :],
            (year == years - 1) & (age <= last_true_age - ruled_by_oldest),
        ),
        ("F_oldest_age", F_oldest[..., None], (year < years) & (age == last_true_age)),
    ]:
        # An F of 0 is fair for an age that the gear never catches.
        needed = edge & (
            np.nan_to_num(C).any(axis=-2, keepdims=True) if name == "F_last_year" else C >= 0
        )
        checks.positive(
            f"{name} at age {{age}}",
            cells(np.where(needed, F, 1)),
            "It is {value:g}; give a rate per year above 0.",
        )


def _solve(
    rules: _Rules, C: Floats, M: Floats, F_last: Floats, F_oldest: Floats
) -> tuple[Floats, Floats, Flags, Flags]:
    """N, F, the starts, and the years with a borrowed F; all [age, year, replicate]."""
    true_ages = slice(-1 if rules.plus_group else None)
    sweep = Sweep(C[true_ages], M[true_ages], F_last[true_ages], rules.solve)
    if rules.plus_group == "accumulate":
        F_oldest, sweep.borrowed = accumulating_F(
            C[-2:], M[-2:], F_last[-2] if rules.ratio else F_oldest[-1]
        )
        sweep.with_values(F_oldest)
    elif rules.ratio:
        F_oldest = sweep.with_ratio(rules.ratio)
    else:
        sweep.with_values(F_oldest)
    if not rules.plus_group:
        return sweep.N, sweep.F, sweep.starts, sweep.borrowed
    N_plus = C[-1] / fraction_caught(F_oldest, M[-1])
    F_plus = np.where(np.isnan(C[-1]), np.nan, F_oldest)
    return (
        np.concatenate([sweep.N, [N_plus]]),
        np.concatenate([sweep.F, [F_plus]]),
        sweep.starts,
        sweep.borrowed,
    )


def _notes(
    grid: Grid,
    C: Floats,
    unknown: Flags,
    years: int,
    restarted: Flags,
    borrowed: Flags,
    rules: _Rules,
) -> Iterator[str]:
    if years < grid.years.size:
        yield f"There is no catch after {grid.years[years - 1]}, so that is the last year."
    if rules.plus_group:
        how = (
            "solved so that both feed next year's plus group"
            if rules.plus_group == "accumulate"
            else "and its N comes from its own catch"
        )
        yield f"Age {grid.ages[-1]} is a plus group. It shares the F of age {grid.ages[-2]}, {how}."
    born = grid.years[:years, None] - grid.ages
    if restarted.any():
        yield (
            f"Year classes {as_ranges(born[restarted])} end in zero or missing catches. Each "
            "starts at its last catch above 0, with the terminal F."
        )
    if borrowed.any():
        hidden = as_ranges(grid.years[:years][borrowed])
        yield f"Zeros or gaps hide the oldest F in {hidden}, so the next year's is used."
    if unknown.any():
        unknown = np.asarray(unknown.reshape(-1, *born.shape).any(axis=0))
        gaps = np.isnan(C[..., :years, :]).any(axis=-1).reshape(-1, years).any(axis=0)
        if gaps.any():
            yield f"Catches are missing in {as_ranges(grid.years[:years][gaps])}."
        yield (
            f"Some N is unknown (NaN) in year classes {as_ranges(born[unknown])}: VPA cannot "
            "work back through a missing catch, or count fish that were never caught."
        )
