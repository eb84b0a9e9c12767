"""Borisov's centrifugal method: rebuild a year class outwards from a middle age."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from yearclass._core.checks import InputChecks, OnInfeasible
from yearclass._core.inputs import line_up_by_age
from yearclass._core.options import symbol
from yearclass._core.results import ResultByAge
from yearclass._core.values import Flags, Floats, position_of, yes_or_no
from yearclass.equations import borisov

__all__ = ["CentrifugalResult", "centrifugal"]


@dataclass(frozen=True, eq=False, repr=False)
class CentrifugalResult(ResultByAge):
    """A year class by age. `N` is alive at the start of the year, `C` is caught, and `E` dies
    of other causes. `m` and `n` are the conditional fractions that fishing and nature would kill
    alone, `m_r` and `n_r` the fractions that they do kill, and `A` is the sum of those two.
    """

    n: Floats
    m: Floats
    n_r: Floats
    m_r: Floats
    A: Floats
    C: Floats
    E: Floats
    N: Floats


def centrifugal(
    catch: ArrayLike,
    n: ArrayLike,
    start_age: int,
    *,
    first_age: int | None = None,
    effort_ratio: ArrayLike = 1.0,
    on_infeasible: OnInfeasible = "raise",
    keep_younger: bool = False,
) -> CentrifugalResult:
    """Rebuild a year class outwards from a middle age.

    Parameters
    ----------
    catch : array_like [..., age]
        Numbers caught from one year class. A zero is an unfished year, but not at a start age.
    n : array_like [..., age]
        The fraction that would die in a year without fishing: one value, or one an age.
    start_age : int
        It and the next age are taken to be equally catchable, and both to have the `n` of this one.
    effort_ratio : array_like [...]
        The effort at the next age over that at `start_age`.
    first_age, on_infeasible
        As for `vpa`.
    keep_younger : bool
        If the start leaves too few fish for a later catch, still give the start age and the
        younger ones, with a warning. The older ages hold NaN, and the run counts as feasible.

    Returns
    -------
    CentrifugalResult
        Numbers are in the unit of `catch`.

    References
    ----------
    Borisov (1991), eqs. 5 to 13. Checked against his Tables 1 and 2 and simulated cohorts.

    Examples
    --------
    >>> catch, n = [1071, 1853, 7066, 3816, 3803, 566], [0.43, 0.30, 0.28, 0.28, 0.31, 0.36]
    >>> round(yc.centrifugal(catch, n, start_age=3).N[0])
    89353
    """
    keep_younger = yes_or_no("keep_younger", keep_younger)
    by_age = {"catch": catch, "n": n}
    inputs = line_up_by_age(by_age, {"effort_ratio": effort_ratio}, first_age, fewest_ages=2)
    (C, n), (effort_ratio,) = inputs.by_age, inputs.per_replicate
    advice = "The start needs the next age's catch too. Choose a middle age, or set first_age."
    start = position_of("start_age", start_age, inputs.ages[:-1], advice)
    checks = InputChecks(inputs, on_infeasible)
    checks.counts("catch", C)
    checks.reject(
        ~((n >= 0) & (n < 1)),
        "n at age {age} is outside [0, 1)",
        "It is {n:g}; give the fraction dying in a year, such as 0.28. For a rate M, use "
        "n = 1 - exp(-M).",
        n=n,
    )

    with np.errstate(all="ignore"):  # the checks report what does not come out finite
        _check_start(C, effort_ratio, start, checks)
        N, m = borisov.centrifugal(C, n, start, effort_ratio)
        _check_start_m(m, n, start, checks)
        lost = _check_older_ages(m, N, C, start, inputs.ages, checks, keep_younger)
        m, N = np.where(lost, 0, m), np.where(lost, 0, N)  # or `finish` would fail the whole run
        m_r, n_r = borisov.realised(m, n), borisov.realised(n, m)
        columns = checks.finish(C=C, n=n, m=m, N=N, n_r=n_r, m_r=m_r, A=m_r + n_r, E=N * n_r)
    for name in ("m", "N", "n_r", "m_r", "A", "E"):
        columns[name][lost] = np.nan
    return CentrifugalResult(**columns)


def _check_start(C: Floats, effort_ratio: Floats, start: int, checks: InputChecks) -> None:
    advice = "It is {value:g}; give the next year's effort over this year's, 1 if they are equal."
    checks.positive("effort_ratio at start age {age}", effort_ratio, advice, at=start)
    reason = "catch at age {age} is zero, and the start rests on it"
    advice = "Choose a start age that has a catch and is followed by one."
    for i in (start, start + 1):
        checks.reject_at(i, C[..., i] == 0, reason, advice)


def _check_start_m(m: Floats, n: Floats, start: int, checks: InputChecks) -> None:
    checks.reject_at(
        start,
        m[..., start] <= 0,
        f"start age {{age}} gives m {symbol('<=')} 0",
        "The next catch, at equal effort, is {survival:.3g} of this one, but natural deaths alone "
        "would leave {unfished:.3g}, so m = {m:.3g}. Start at an age where catches fall faster, "
        "or check the effort ratio and n.",
        survival=(1 - m[..., start]) * (1 - n[..., start]),
        unfished=1 - n[..., start],
        m=m[..., start],
    )


def _check_older_ages(
    m: Floats, N: Floats, C: Floats, start: int, ages: Any, checks: InputChecks, keep_younger: bool
) -> Flags:
    """The ages [..., age] that have no answer, in the replicates that are kept."""
    older = np.arange(m.shape[-1]) > start
    exhausted = older & (m >= 1)
    if not keep_younger:
        checks.reject(
            exhausted,
            "catch at age {age} exceeds what the year class can give",
            "The start leaves {N:.6g} fish at that age, too few for a catch of {C:.6g} and "
            "the natural deaths (m reaches 1). Try another start age, or check the two start "
            "catches, the effort ratio and n.",
            N=N,
            C=C,
        )
    failed = np.asarray(exhausted.any(axis=-1))
    checks.caution(
        failed,
        "Borisov's start leaves too few fish for the catch at age {age}. Only the start age and "
        "the younger ones are given, and they are too low if that catch and n are right.",
        "missing-result",
        "catch",
        ages=ages[exhausted.argmax(axis=-1)[failed]],
        age=np.asarray(ages[exhausted.argmax(axis=-1)]),
    )
    return older & failed[..., None]
