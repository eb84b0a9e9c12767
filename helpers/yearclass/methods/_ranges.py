"""The values that one input of a sensitivity study can take."""

from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import numpy as np

from yearclass._core.errors import InputError
from yearclass._core.values import Floats, as_floats

_TAILS = 0.025, *10.0 ** -np.arange(2, 10)
_QUANTILES = 2001


class Range:
    """An input's quantile function `ppf`, its low, usual and high `ends`, and if it is `whole`."""

    def __init__(self, name: str, given: Any) -> None:
        self.ppf: Any = getattr(given, "ppf", None) or getattr(given, "icdf", None)
        if self.ppf:
            self.ends = _ends(name, self.ppf)
        else:
            self.ends = _three_in_order(name, given)
            self.ppf = partial(_uniform, self.ends[0], self.ends[2])
        # Even steps could land on whole numbers by design, and huge floats are all whole.
        some = np.asarray(self.ppf(np.random.default_rng(0).random(16)))
        self.whole = bool(((some % 1 == 0) & (abs(some) < 1e12)).all())

    @cached_property
    def _taken(self) -> Floats:
        return np.union1d(self.ppf(np.linspace(_TAILS[0], 1 - _TAILS[0], _QUANTILES)), self.ends)

    @property
    def discrete(self) -> bool:
        return self.whole or self._taken.size < _QUANTILES

    def spaced(self, count: int) -> Floats:
        """Evenly from the low end to the high, but only at values that the input can take."""
        even = np.linspace(self.ends[0], self.ends[2], count)
        if not self.discrete:
            return even
        nearest = abs(self._taken - even[:, None]).argmin(axis=1)
        return self._taken if self._taken.size <= count else self._taken[np.unique(nearest)]


def _ends(name: str, ppf: Any) -> Floats:
    with suppress(TypeError, ValueError):
        for tail in _TAILS if np.ndim(ppf(0.5)) == 0 else ():
            ends = np.asarray(ppf(np.array([tail, 0.5, 1 - tail])), dtype=float)
            if not np.isfinite(ends).all():
                break
            # A switch that is nearly always on is off only far out in its tail.
            if ends[0] < ends[2] or tail == _TAILS[-1]:
                return ends
    raise InputError(
        f"The distribution of {name} has missing or impossible parameters. Give one "
        "distribution, as in scipy.stats.lognorm(0.2, scale=0.3)."
    )


def _three_in_order(name: str, given: Any) -> Floats:
    with suppress(InputError):
        ends = as_floats(name, given)
        in_order = ends.shape == (3,) and -np.inf < ends[0] <= ends[1] <= ends[2] < np.inf
        if in_order and ends[0] < ends[2]:
            return ends
    raise InputError(
        f"The range of {name} is {given!r:.60}. Give (low, usual, high), in that order, or a "
        "SciPy distribution. A number that is not to vary belongs in the function."
    )


def _uniform(low: float, high: float, share: Floats) -> Floats:
    return low + (high - low) * share
