"""Correlation ratios: the share of an outcome's variance that lies between classes of an input."""

from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.values import Floats

_MOST_CLASSES, _FEWEST_IN_A_CLASS = 20, 25


def classes(values: Floats, rare: int = 0, fine: bool = False) -> Any:
    """Each value's class: one for each value of a discrete input, or else of equal count.

    They are narrow enough to show an event that only `rare` draws have.
    """
    room = len(values) // _FEWEST_IN_A_CLASS
    count = len(values) // max(rare // 10, 2) if rare else int(np.clip(room, 2, _MOST_CLASSES))
    distinct, which = np.unique(values, return_inverse=True)
    if distinct.size <= min(max(_MOST_CLASSES, room * fine), len(values) // 2):
        return which
    cuts = np.quantile(values, np.arange(1, count) / count)
    common = cuts[1:][np.diff(cuts) == 0]  # a value that fills a class does not share it
    return np.searchsorted(cuts, values) + np.searchsorted(common, values, side="right")


def rare_count(outcome: Floats) -> int:
    """How many draws differ from the rest, if under a tenth do; otherwise 0."""
    count = int(np.count_nonzero(outcome != np.median(outcome)))
    return count if count < len(outcome) / 10 else 0


def explained(points: Floats, outcome: Floats, fine: bool = True) -> Floats:
    """Each input's correlation ratio, less what chance alone would give (Kelley's epsilon squared).

    Without `fine` there are 20 classes at most, so that chance has less play.
    """
    shares, rare = np.zeros(points.shape[1]), rare_count(outcome) * fine
    for i, column in enumerate(points.T if len(points) > 2 and np.ptp(outcome) else ()):
        groups = pd.Series(outcome).groupby(classes(column, rare, fine))
        within = ((outcome - groups.transform("mean")) ** 2).sum() / (len(points) - groups.ngroups)
        shares[i] = max(1 - within / outcome.var(ddof=1), 0)
    return shares


def ranks(values: Floats) -> Floats:
    """Values that differ only by round-off are tied."""
    distinct, which = np.unique(values, return_inverse=True)
    blur = np.minimum(8 * np.spacing(abs(distinct)), 1e-9 * np.ptp(distinct))
    level = np.cumsum(np.diff(distinct, prepend=-np.inf) > blur)
    return np.asarray(pd.Series(level[which]).rank(), dtype=np.float64)
