"""The two rules that pass the oldest F back from year to year, without a NumPy call a year."""

from dataclasses import dataclass
from math import exp, expm1, log1p, nan

import numpy as np

from yearclass._core.values import Flags, Floats
from yearclass.equations.catch_equation import pope_F

_MOST_STEPS = 200


@dataclass(frozen=True)
class Ratio:
    """F at the oldest age is `factor` times the mean of the `ages` oldest fished ones below it."""

    factor: float
    ages: int
    borrowed_times: float = 1.0  # the next year's F, where that has to serve


def exact_F_of_one(C_over_N_next: float, M: float) -> float:
    """The twin of the catch equation's `exact_F` for plain floats, on which it is far faster."""
    M += 1e-300
    F = log1p(C_over_N_next * exp(-0.5 * M))
    for _ in range(2 * _MOST_STEPS):
        Z = F + M
        growth = expm1(Z) / Z
        right_side = F * growth
        step = (right_side - C_over_N_next) / (growth + right_side + (F - right_side) / Z)
        F -= step
        if not abs(step) > 1e-7:
            return F
    return nan


def ratio_F_of_one(
    catch: Floats, natural: Floats, starts: Flags, own_F: Floats, ratio: Ratio, pope: bool
) -> tuple[list[float], list[bool]]:
    """For one matrix [age, year]: the oldest F by year, and whether it is the next year's.

    On plain floats, and stepping each year class back only as far as the rule looks.
    """
    C, M = catch.tolist(), natural.tolist()
    ages, years = catch.shape
    starting: list[list[int]] = [[] for _ in range(years)]
    for age, year in np.argwhere(starts).tolist():
        starting[year].append(age)
    oldest, borrowed = [float(own_F[-1, -1])] * years, [False] * years
    reached: dict[int, tuple[int, float]] = {}  # by year class: an age, and N at that age

    def F_at(age: int, year: int) -> float:
        at, N = reached.get(born := year - age, (age, nan))
        F = nan
        while at > age:
            at -= 1
            rate, per_survivor = M[at][born + at], C[at][born + at] / N
            F = float(pope_F(per_survivor, rate)) if pope else exact_F_of_one(per_survivor, rate)
            N *= exp(F + rate)
            reached[born] = at, N
        return F

    for year in reversed(range(years)):
        if year < years - 1:
            total, count = 0.0, 0
            for age in reversed(range(ages - 1)):
                if (F := F_at(age, year)) > 0:
                    total, count = total + F, count + 1
                    if count == ratio.ages:
                        break
            next_years = ratio.borrowed_times * oldest[year + 1]
            oldest[year] = ratio.factor * total / count if count else next_years
            borrowed[year] = not count and bool(starting[year])
        for age in starting[year]:
            F = own if (own := float(own_F[age, year])) > 0 else oldest[year]
            Z = F + M[age][year]
            reached[year - age] = age, C[age][year] * Z / (F * -expm1(-Z))
    return oldest, borrowed


def accumulating_F(
    C: Floats, M: Floats, F_last: Floats, plus_ratio: float, borrowed_times: Floats | float
) -> tuple[Floats, Flags]:
    """For the last true age and the plus group [2, year, replicate], the first one's F by year.

    With `plus_ratio` times it in the plus group, their survivors are next year's plus group. Where
    zeros or gaps leave no such F, the next year's is borrowed, and flagged. Newton's method solves
    for ln F in all years at once.
    """
    decline = np.log(C[:, :-1].sum(axis=0) / C[1, 1:]) - M[1, :-1]
    solvable = np.isfinite(decline + M[0, :-1] + M[1, 1:])
    log_F = np.empty(C.shape[1:])
    log_F[-1] = np.log(F_last)
    log_F[:-1] = np.where(solvable, np.log(np.clip(decline, 0.05, 5)), log_F[-1])
    for _ in range(_MOST_STEPS):
        F = np.multiply.outer([1, plus_ratio], np.exp(log_F))
        Z = F + M
        growth = np.expm1(Z)
        survivors = C * Z / (F * growth)
        fall = M / Z + F + F / growth  # of ln(survivors), as ln F rises
        total = survivors[:, :-1].sum(axis=0)
        slope = (survivors * fall)[:, :-1].sum(axis=0) / total
        excess = np.log(total / survivors[1, 1:]) - Z[1, 1:]
        step = _solve_backwards(
            np.where(solvable, excess / slope, log_F[1:] + np.log(borrowed_times) - log_F[:-1]),
            np.where(solvable, (fall - F)[1, 1:] / slope, 1),
        )
        # Above F = 1 survivors fall ever faster with ln F, so a full step up would overshoot.
        log_F[:-1] = np.minimum(log_F[:-1] + step, np.maximum(log_F[:-1], 0) + 0.7)
        if not (np.abs(step) > 1e-7).any():
            break
    F = np.exp(log_F)
    F[-1] = F_last
    return F, np.concatenate([~solvable, np.zeros_like(F[-1:], dtype=bool)])


def _solve_backwards(own: Floats, carried: Floats) -> Floats:
    """x[i] = own[i] + carried[i] x[i + 1], in passes that each reach twice as far. In place."""
    reach = 1
    while reach < len(own):
        own[:-reach] += carried[:-reach] * own[reach:]
        carried[:-reach] *= carried[reach:]
        reach *= 2
    return own
