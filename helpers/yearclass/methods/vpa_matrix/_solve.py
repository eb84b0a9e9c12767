"""A matrix VPA of inputs that have been checked. It checks nothing, and warns nobody."""

from dataclasses import replace
from math import prod
from typing import Any, NamedTuple

import numpy as np

from yearclass._core.errors import InputError
from yearclass._core.grid import Grid
from yearclass._core.values import Flags, Floats
from yearclass.methods.vpa_matrix._oldest_F import accumulating_F
from yearclass.methods.vpa_matrix._remarks import catch_warnings, fit_warnings, what_was_done
from yearclass.methods.vpa_matrix._result import MatrixResult
from yearclass.methods.vpa_matrix._rules import Rules
from yearclass.methods.vpa_matrix._sweep import Sweep, plus_group_from_catch

# Replicates go in chunks whose working arrays stay in the processor's cache.
_CELLS_A_STEP = 8192


class Solution(NamedTuple):
    N: Floats
    F: Floats
    restarted: Flags  # [year, age]: where a year class starts before its oldest age
    borrowed: Flags  # [year]: whether the oldest F is the next year's


def solve(
    rules: Rules, C: Floats, M: Floats, F_last: Floats, F_oldest: Floats | None = None
) -> Solution:
    """`C` and `M` are [..., year, age], `F_last` is [..., age] and `F_oldest` is [..., year]."""
    shape, years = C.shape[-2:], years_to_last_catch(C)
    F_oldest = np.ones(years) if F_oldest is None else F_oldest
    lead = np.broadcast_shapes(C.shape[:-2], M.shape[:-2], F_last.shape[:-1], F_oldest.shape[:-1])
    N, F = np.full((2, prod(lead), *shape), np.nan)
    inputs = [_by_replicate(table[..., :years, :], lead, 2) for table in (C, M)]
    inputs += [_by_replicate(edge, lead, 1) for edge in (F_last, F_oldest[..., :years])]
    restarted, borrowed = np.zeros((years, shape[1]), dtype=bool), np.zeros(years, dtype=bool)
    year_by_year = rules.ratio and rules.plus_group != "accumulate"
    size = max(1, _CELLS_A_STEP // (shape[1] if year_by_year else years))
    with np.errstate(all="ignore"):  # zeros and gaps give NaN on the way, and are dealt with
        for first in range(0, len(N), size):
            chunk = slice(first, first + size)
            found = _solve(rules, *(np.ascontiguousarray(x[chunk].T) for x in inputs))
            N[chunk, :years], F[chunk, :years] = found[0].T, found[1].T
            restarted[:-1, : len(found[2]) - 1] |= found[2][:-1, :-1].any(axis=-1).T
            borrowed |= found[3].any(axis=-1)
    return Solution(N.reshape(*lead, *shape), F.reshape(*lead, *shape), restarted, borrowed)


def described(
    grid: Grid,
    rules: Rules,
    C: Floats,
    M: Floats,
    found: Solution,
    judged: bool,
    *,
    feasible: Any,
    reason: Any,
) -> MatrixResult:
    """With its notes. If it is `judged`, they include doubts, and its first replicate's too."""
    (N, F, restarted, borrowed), plus = found, bool(rules.plus_group)
    unknown = np.isnan(N[..., : borrowed.size, :]) & feasible[..., None, None]
    N[~feasible] = F[~feasible] = np.nan
    notes = list(what_was_done(grid, rules, C, unknown, restarted, borrowed))
    guessed = bool(rules.ratio) or rules.plus_group == "accumulate"
    doubts = list(catch_warnings(grid, C[..., : borrowed.size, :], plus, guessed))
    if judged:
        first_C, first_F = (x.reshape(-1, *x.shape[-2:])[0] for x in (C, F))
        doubts += fit_warnings(grid, first_C, first_F, plus, guessed)
    notes += doubts if judged else map(str, doubts)
    C, M = (np.broadcast_to(x, N.shape) for x in (C, M))
    return MatrixResult(N, F, C, M, tuple(notes), grid, plus, feasible=feasible, reason=reason)


def unchecked_vpa(
    grid: Grid, rules: Rules, C: Floats, M: Floats, F_last: Floats | float, reason: Any = None
) -> MatrixResult:
    """A run without replicates is judged. A replicate that has a `reason` holds NaN."""
    found = solve(rules, C, M, F_last * np.ones(C.shape[-1]))
    lead = found.N.shape[:-2]
    reason = np.full(lead, "", dtype=object) if reason is None else reason
    marks = {"feasible": np.asarray(reason == "")[()], "reason": reason[()]}
    return described(grid, rules, C, M, found, not lead, **marks)


def hang_on_borrowed_F(rules: Rules, C: Floats, M: Floats) -> Floats:
    """For each cell, how far ln N moves if every F borrowed across a gap or a closure is halved."""
    moves = np.zeros(C.shape)
    if (C > 0).all():
        return moves
    years = years_to_last_catch(C)
    ratio = rules.ratio and replace(rules.ratio, borrowed_times=0.5)
    halved = replace(rules, borrowed_times=0.5, ratio=ratio)
    C, M = (x.reshape(-1, *x.shape[-2:])[:, :years].T for x in (C, M))
    F = np.full(C.shape, 0.5)
    with np.errstate(all="ignore"):  # zeros and gaps
        N, other = (_solve(each, C, M, F[:, -1], F[-1])[0].T for each in (rules, halved))
        moves.reshape(-1, *moves.shape[-2:])[:, :years] = np.nan_to_num(np.abs(np.log(other / N)))
    return moves


def years_to_last_catch(C: Floats) -> int:
    """Tables often end in a year that has biology and no catch yet."""
    for years in range(C.shape[-2], 0, -1):
        if (np.abs(C[..., years - 1, :]) > 0).any():
            return years
    raise InputError("Every catch is missing or zero. Give a table with numbers in it.")


def _by_replicate(array: Floats, lead: tuple[int, ...], axes: int) -> Floats:
    tail = array.shape[-axes:]
    return (np.broadcast_to(array, (*lead, *tail)) if lead else array).reshape(-1, *tail)


def _solve(
    rules: Rules, C: Floats, M: Floats, F_last: Floats, F_oldest: Floats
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
