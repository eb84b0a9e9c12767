"""Choose which settings of an explorer's controls to compute."""

from collections.abc import Iterable, Sequence
from itertools import permutations, product
from math import prod

import numpy as np

from yearclass.views._explorer_data import Setting

SHORT_MENU = 8  # so few options are never thinned
FEW_STOPS = 10  # as of an age, where no neighbour can stand in for the one chosen


def alone(sizes: Sequence[int], start: Setting) -> list[Setting]:
    """Every stop of each control, with the others at the start."""
    moved = ((*start[:i], x, *start[i + 1 :]) for i, size in enumerate(sizes) for x in range(size))
    return [start, *moved]


def on_the_way(tries: Iterable[Setting], start: Setting) -> list[Setting]:
    """Each try, and what a reader passes who sets its controls one by one, in any order."""
    return [each for goal in tries for each in product(*zip(start, goal, strict=True))]


def pairs(sizes: Sequence[int], start: Setting, count: int) -> list[Setting]:
    """Every stop of a control with few, against about `count` stops of each other control."""
    settings: list[Setting] = []
    for short, other in permutations(range(len(sizes)), 2):
        if sizes[short] <= FEW_STOPS and count > 2:
            levels = [[place] for place in start]
            levels[short] = list(range(sizes[short]))
            levels[other] = _levels(sizes[other], start[other], count)
            settings += product(*levels)
    return settings


def grid(sizes: Sequence[int], start: Setting, whole: Sequence[bool], most: int) -> list[Setting]:
    """The finest even grid of at most `most` settings. Controls that are `whole` keep every stop.

    Every control keeps its ends and its start, even if that makes more.
    """
    for count in range(max([2, *sizes]), 1, -1):
        levels = [
            range(size) if keep else _levels(size, place, count)
            for size, place, keep in zip(sizes, start, whole, strict=True)
        ]
        if prod(map(len, levels)) <= most:
            break
    return list(product(*levels))


def _levels(size: int, start: int, count: int) -> list[int]:
    """An even stride through the start, since that tends to meet round values."""
    stride = max(1, int(np.ceil((size - 1) / (count - 1))))
    return sorted({0, size - 1, *range(start % stride, size, stride)})
