"""Choose which settings of an explorer's controls to compute, and compute their frames."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations, product
from math import prod
from typing import Any

import numpy as np

from yearclass.views._explorer_data import Frames, Setting

SHORT_MENU = 8  # so few options are never thinned
FEW_STOPS = 10  # as of an age, where no neighbour can stand in for the one chosen
_BYTES = 1_500_000  # of an explorer's numbers, before they are compressed


def computed(
    frames: Frames, tries: Iterable[Mapping[str, Any]], combinations: int
) -> dict[Setting, Any]:
    """Every stop alone, the tries, and a grid of up to `combinations`: fewer if they are large."""
    sizes = [len(control["stops"]) for control in frames.controls]
    needed = alone(sizes, frames.start) + on_the_way(map(frames.setting, tries), frames.start)
    done = {setting: frames.frame(setting) for setting in dict.fromkeys(needed)}
    fitting = _BYTES * len(done) // max(1, sum(map(len, frames.parts)))
    whole = [x["menu"] and len(x["stops"]) <= SHORT_MENU for x in frames.controls]
    most = min(combinations, fitting)
    coarse = grid(sizes, frames.start, whole, most)
    coarse += pairs(sizes, frames.start, min(most // 12, 21))
    return done | {x: frames.frame(x) for x in dict.fromkeys(coarse) if x not in done}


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
