"""Run a user's function at many settings, and account for those at which it fails."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yearclass._core.checks import recorded_reasons
from yearclass._core.errors import InputError
from yearclass._core.values import Flags, Floats, as_floats

_NO_REASON = "the function's result is missing or infinite"
_NUMBER = re.compile(r"\d[\d.,e+-]*")
_MOST_CLASSES, _FEWEST_IN_A_CLASS = 20, 25


@dataclass(frozen=True)
class Trials:
    """`points` [trial, input], `values` [trial, result], and the `reasons` that were given."""

    names: list[str]
    points: Floats
    values: Floats
    reasons: NDArray[np.object_]

    @property
    def failed(self) -> Flags:
        return np.asarray(~np.isfinite(self.values).all(axis=1))

    def why(self, trial: int) -> str:
        return str(self.reasons[trial] or _NO_REASON).rstrip(".")

    def setting(self, trial: int | np.intp) -> str:
        pairs = zip(self.names, self.points[trial], strict=True)
        return ", ".join(f"{name} = {x:.4g}" for name, x in pairs)

    def account(self, what: str) -> str:
        """What share failed, why, and which input drives that."""
        failed = self.failed
        kinds: dict[str, Counter[str]] = {}  # reasons that differ only in a number are of one kind
        for reason, count in Counter(self.reasons[failed]).items():
            reason = (reason or _NO_REASON).partition(". ")[0].rstrip(".")
            kinds.setdefault(_NUMBER.sub("", reason), Counter())[reason] += count
        causes = [
            f'{x.total():,} as in "{x.most_common(1)[0][0]}"'
            for x in sorted(kinds.values(), key=Counter.total, reverse=True)[:3]
        ]
        return (
            f"{failed.mean():.1%} of the {what} are infeasible ({failed.sum():,} of "
            f"{failed.size:,}): {'; '.join(causes)}. {self._driver()}"
        )

    def _driver(self) -> str:
        failed, shares = self.failed, explained(self.points, self.failed.astype(float))
        if min(failed.sum(), (~failed).sum()) < 3 or shares.max() < 20 / failed.size:
            return f"No input is seen to drive that. One fails at {self.setting(failed.argmax())}."
        driver = self.points[:, shares.argmax()]
        classes = pd.DataFrame({"at": driver, "fail": failed}).groupby(_classes(driver)).mean()
        worst = classes.iloc[classes["fail"].argmax()]
        return (
            f"The failures hang most on {self.names[shares.argmax()]}: across its range, from "
            f"{classes['fail'].min():.0%} to {worst['fail']:.0%} fail, most near {worst['at']:.3g}."
        )


def _classes(values: Floats) -> Any:
    """Each value's class, among classes of equal count."""
    count = int(np.clip(len(values) // _FEWEST_IN_A_CLASS, 2, _MOST_CLASSES))
    return np.searchsorted(np.quantile(values, np.arange(1, count) / count), values)


def explained(points: Floats, outcome: Floats) -> Floats:
    """For each input, the share of the outcome's variance that lies between classes of that input.

    It is the correlation ratio, less what chance alone would give (Kelley's epsilon squared).
    """
    shares = np.zeros(points.shape[1])
    for i, column in enumerate(points.T if len(points) > 2 and np.ptp(outcome) else ()):
        groups = pd.Series(outcome).groupby(_classes(column))
        within = ((outcome - groups.transform("mean")) ** 2).sum() / (len(points) - groups.ngroups)
        shares[i] = max(1 - within / outcome.var(ddof=1), 0)
    return shares


def evaluate(
    function: Callable[..., Any], names: list[str], vectorized: bool, points: Floats
) -> tuple[list[Floats], NDArray[np.object_]]:
    """Blocks of [point, result], and for each point the reason that a method gave for failing."""
    reasons, rows = np.full(len(points), "", dtype=object), []
    with recorded_reasons() as seen:
        if vectorized:
            result = function(**dict(zip(names, points.T, strict=True)))
            values = as_floats("The function's result", result)
            if values.shape[:1] != points.shape[:1]:
                raise InputError(
                    f"Given {len(points)} settings, the function returned shape {values.shape}. "
                    "Return one result for each, or set vectorized=False."
                )
            for given in (x for x in reversed(seen) if x.shape == reasons.shape):
                reasons = np.where(given != "", given, reasons)
            return [values.reshape(len(points), -1)], reasons
        for i, point in enumerate(points.tolist()):
            seen.clear()
            try:
                result = function(**dict(zip(names, point, strict=True)))
                reasons[i] = max(map(str, seen[0].flat)) if seen else ""
            except InputError as error:
                result, reasons[i] = np.nan, str(error)
            rows.append(as_floats("The function's result", result).reshape(1, -1))
    return rows, reasons


def stack(blocks: list[Floats]) -> Floats:
    """A lone NaN stands for a whole row of them."""
    width = max(block.shape[1] for block in blocks)
    if any(block.shape[1] != width and not np.isnan(block).all() for block in blocks):
        raise InputError(
            "The function's results differ in length. Return the same number each time."
        )
    return np.vstack(
        [x if x.shape[1] == width else np.full((len(x), width), np.nan) for x in blocks]
    )
