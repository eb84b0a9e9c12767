"""Run a user's function at many settings, and account for those at which it fails."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from traceback import walk_tb
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yearclass._core.checks import Reason, recorded_reasons
from yearclass._core.errors import InputError
from yearclass._core.values import Flags, Floats, as_floats
from yearclass.methods._ratios import classes, explained

_NO_REASON = Reason.of("not finite", "the function's result is missing or infinite")
_NO_RETURN = Reason.of("None", "the function returned nothing, as it does without a return")
_MOST_RESULTS = 500_000_000  # 4 GB

# Results [point, result], and the results' labels if they have any.
Block = tuple[Floats, Any]
Chunk = tuple[list[Block], NDArray[np.object_]]


@dataclass(frozen=True)
class Trials:
    """`points` [trial, input], `values` [trial, result], and the `reasons` that were given.

    `labels` are those of the results. They are None if there are none, or if `relabelled`.
    """

    names: list[str]
    points: Floats
    values: Floats
    failed: Flags
    reasons: NDArray[np.object_]
    labels: Any
    relabelled: bool

    def why(self, trial: int) -> Reason:
        return self.reasons[trial] or _NO_REASON

    def setting(self, trial: int | np.intp) -> str:
        pairs = zip(self.names, self.points[trial], strict=True)
        return ", ".join(f"{name} = {x:.4g}" for name, x in pairs)

    def account(self, what: str) -> str:
        """What share failed, why, and which input drives that."""
        failed = self.failed
        kinds: dict[Hashable, Counter[str]] = {}
        for given, count in Counter(self.reasons[failed]).items():
            reason = given or _NO_REASON
            kinds.setdefault(reason.cause, Counter())[reason.brief] += count
        causes = [
            f'{x.total():,} as in "{x.most_common(1)[0][0]}"'
            for x in sorted(kinds.values(), key=Counter.total, reverse=True)[:3]
        ]
        return (
            f"{failed.mean():.1%} of the {what} are infeasible ({failed.sum():,} of "
            f"{failed.size:,}): {'; '.join(causes)}. {self._driver()}"
        )

    def _driver(self) -> str:
        failed = self.failed
        shares = explained(self.points, failed.astype(float), fine=False)
        if min(failed.sum(), (~failed).sum()) < 3 or shares.max() < 20 / failed.size:
            return f"No input is seen to drive that. One fails at {self.setting(failed.argmax())}."
        driver = self.points[:, shares.argmax()]
        means = pd.DataFrame({"at": driver, "fail": failed}).groupby(classes(driver)).mean()
        worst = means.iloc[means["fail"].argmax()]
        return (
            f"The failures hang most on {self.names[shares.argmax()]}: across its range, from "
            f"{means['fail'].min():.0%} to {worst['fail']:.0%} fail, most near {worst['at']:.3g}."
        )


def evaluate(
    function: Callable[..., Any], whole: dict[str, bool], vectorized: bool, points: Floats
) -> Chunk:
    """The results, and for each point the reason that a method gave for failing.

    `whole` says of each input by name whether it takes only whole numbers.
    """
    reasons, rows = np.full(len(points), "", dtype=object), []
    with recorded_reasons() as seen:
        if vectorized:
            result = _call(function, whole, points.T)
            values = as_floats("The function's result", result)
            if values.shape[:1] != points.shape[:1]:
                raise InputError(
                    f"Given {len(points)} settings, the function returned shape {values.shape}. "
                    "Return one result for each, or set vectorized=False."
                )
            for given in (x for x in reversed(seen) if x.shape == reasons.shape):
                reasons = np.where(given != "", given, reasons)
            return [(values.reshape(len(points), -1), getattr(result, "columns", None))], reasons
        for i, point in enumerate(points):
            seen.clear()
            try:
                result = _call(function, whole, point)
                reasons[i] = max(seen[0].ravel().tolist()) if seen else ""
                if result is None:
                    reasons[i] = _NO_RETURN
            except InputError as error:
                result, reasons[i] = np.nan, _reason_of(error)
            labels = result.index if isinstance(result, pd.Series) else None
            if isinstance(result, pd.DataFrame):
                labels = pd.MultiIndex.from_product([x.to_flat_index() for x in result.axes])
            rows.append((as_floats("The function's result", result).reshape(1, -1), labels))
    return rows, reasons


def _reason_of(error: InputError) -> Reason:
    """Errors that no check has named share a cause if they arose at the same line."""
    if error.args and isinstance(error.args[0], Reason):
        return error.args[0]
    lines = tuple(line for _, line in walk_tb((error.__context__ or error).__traceback__))
    return Reason.of(lines, str(error).rstrip("."))


def as_taken(values: Floats, whole: bool) -> Any:
    """A copy, which the function is free to change."""
    return values.astype(int if whole and not (values % 1).any() else float)


def _call(function: Callable[..., Any], whole: dict[str, bool], inputs: Floats) -> Any:
    """Whole numbers go as integers, or as floats if the function needs those.

    For arrays it is the other way about, since arrays of integers overflow in silence.
    """

    def call(integers: bool) -> Any:
        given = (as_taken(x, integers and y) for x, y in zip(inputs, whole.values(), strict=True))
        return function(**{k: x if x.ndim else x.item() for k, x in zip(whole, given, strict=True)})

    if inputs.ndim > 1 and any(whole.values()):
        with suppress(Exception):
            return call(integers=False)
    try:
        return call(integers=True)
    except (TypeError, ValueError, AttributeError) as error:
        if inputs.ndim == 1 and any(whole.values()) and not isinstance(error, InputError):
            with suppress(Exception):
                return call(integers=False)
        raise


def collect(
    names: list[str], points: Floats, chunks: Iterable[Chunk], single: bool, labels: Any = None
) -> Trials:
    """Fill one array as the chunks come. A lone NaN stands for a whole row of them."""
    values, failed, reasons = None, np.ones(len(points), dtype=bool), []
    end, relabelled = 0, False
    for blocks, given in chunks:
        reasons.append(given)
        for block, own in blocks:
            rows = slice(end, end := end + len(block))
            if np.isnan(block).all():
                continue
            if values is None:
                values = _room(len(points), block.shape[1], single)
            if block.shape[1] != values.shape[1]:
                raise InputError(
                    "The function's results differ in length. Return the same number each time."
                )
            labels = own if labels is None else labels
            if own is not None and not own.equals(labels):
                if own.is_unique and set(own) == set(labels):
                    block = block[:, own.get_indexer(labels)]
                else:
                    relabelled = True
            values[rows], failed[rows] = block, ~np.isfinite(block).all(axis=1)
    values = _room(len(points), 1, single) if values is None else values
    labels = None if relabelled else labels
    return Trials(names, points, values, failed, np.concatenate(reasons), labels, relabelled)


def _room(count: int, width: int, single: bool) -> Floats:
    if single and width != 1:
        raise InputError(f"The function returns {width} numbers. Return one, as in result[0].")
    if count * width <= _MOST_RESULTS:
        with suppress(MemoryError):
            np.empty((count, width + 12))  # the work that follows needs some room too
            return np.full((count, width), np.nan, order="F")
    raise InputError(
        f"{count:,} settings of {width:,} result(s) need {8e-9 * count * width:.2g} GB, which is "
        "past the limit of 4 GB or the memory at hand. Ask for fewer, or return fewer results."
    )
