"""Run some settings again, to tell what the inputs do from noise and round-off."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from yearclass._core.doubts import warn
from yearclass._core.values import Floats
from yearclass.methods._ranges import Range
from yearclass.methods._trials import Trials

_HARMLESS_NOISE = 1e-3  # as a share of the variance


def check_repeats(
    run: Callable[[Floats], Trials],
    ranges: Iterable[Range],
    trials: Trials,
    rows: NDArray[np.int_],
    results: Floats,
) -> bool:
    """Repeat `rows` of the trials, and warn of noise. False if `results` vary only by round-off."""
    if results.shape[1] > 1:  # many results may fill the memory, and a part shows their spread
        results = results[:: 1 + len(results) // 10_000]
    results = results[np.isfinite(results).all(axis=1)]
    again = run(trials.points[rows])
    share = _share_that_moved(trials.values[rows], again.values, results, floor=1e-14)
    flipped = again.failed != trials.failed[rows]
    if share > _HARMLESS_NOISE or flipped.any():
        percent = float(f"{100 * min(share, 1):.1g}")
        sign = f"its own noise is roughly {percent:g}% of the variance"
        if flipped.any():
            sign = f"it failed only once in two calls at {again.setting(flipped.argmax())}"
        warn(
            f"The function does not repeat itself: {sign}. That passes for an effect of the "
            "inputs. Draw its random numbers once, outside it, or make them inputs; and let no "
            "call change what the next one uses.",
            "noisy-function",
        )
        return True
    if results.shape[1] > 1 or not (spread := np.ptp(results)):
        return True
    size = abs(results).max()
    if spread > 4 * np.spacing(size) and not (
        spread < 1e-6 * max(size, 1) and _is_rough(run, ranges, trials, rows, results)
    ):
        return True
    warn(
        f"The result varies by only {spread:.1g}, which looks like round-off and is taken as 0.",
        "noisy-function",
    )
    return False


def _is_rough(
    run: Callable[[Floats], Trials],
    ranges: Iterable[Range],
    trials: Trials,
    rows: NDArray[np.int_],
    results: Floats,
) -> bool:
    """A tiny step changes round-off as much as a long one, and a real effect hardly at all."""
    rows = np.resize(rows, max(rows.size, 64))
    random, points = np.random.default_rng(0), trials.points[rows]
    step = 1e-4 * random.random(points.shape) * [not x.discrete for x in ranges]
    with suppress(Exception):  # the user did not ask for these settings
        near = run(points + step * (random.permutation(points) - points))
        return _share_that_moved(trials.values[rows], near.values, results) > 0.2
    return False


def _share_that_moved(before: Floats, after: Floats, results: Floats, floor: float = 0) -> float:
    """The variance between two calls, over that of the `results`, for the result where it is most.

    A change of less than `floor` times the result does not count.
    """
    with np.errstate(all="ignore"):
        change = abs(after - before)
        change = np.where(np.isfinite(change) & (change > floor * abs(before)), change, 0)
        shares = (change**2).mean(axis=0) / 2 / results.var(axis=0) if len(results) else 0
    return float(np.nan_to_num(shares).max())
