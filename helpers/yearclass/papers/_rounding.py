"""What a printed number may stand for, and how far a step on such numbers can reach."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from yearclass._core.claims import BOUNDS, decimals_of
from yearclass._core.errors import InputError
from yearclass._core.number_text import parse

_MOST_IN_CORNERS = 10
_TIMES_TEN = re.compile(r"\s*[×x*]\s*10(?!0)\^?")
_POWER_OF_TEN = re.compile(r"^([-−–]?)10(\^|(?=[⁰¹²³⁴-⁹⁻]))")
_RAISED_OUTSIDE_A_POWER = re.compile(r"^[^eE]*[⁰¹²³⁴-⁹]")
_GAP_AFTER_SIGN = re.compile(r"^([-+−–])\s+")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–·", "0123456789---.")


@dataclass(frozen=True)
class Span:
    """A number as the author carried it on, and the values that it may stand for."""

    value: float
    low: float
    high: float
    basis: str = ""  # what sets the range, if not a replayed step

    @classmethod
    def of(cls, printed: str, decimals: int | None = None) -> "Span":
        if printed[0] in BOUNDS:
            limit = float(printed[1:])
            return cls(limit, *((-np.inf, limit) if printed[0] in "<≤" else (limit, np.inf)))
        half = 0.5 * 10.0 ** -(decimals_of(printed) if decimals is None else decimals)
        return cls(float(printed), float(printed) - half, float(printed) + half)

    def meets(self, low: float, high: float) -> bool:
        slack = 1e-13 * abs(self.value)  # binary floats cannot hold a decimal tie
        return low <= self.high + slack and high >= self.low - slack


def step(formula: Callable[..., Any], *operands: Span | float) -> Span:
    """Replay one step of the paper on its own numbers. Plain floats are exact.

    Over so small a range a formula is usually monotonic, so the corners bound it.
    """
    values = [x.value if isinstance(x, Span) else x for x in operands]
    centre = float(formula(*values))

    def moved(i: int, to: Any) -> list[float]:
        return [formula(*values[:i], y, *values[i + 1 :]) - centre for y in to]

    ends = [(x.low, x.high) if isinstance(x, Span) else (x,) for x in operands]
    moves = [moved(i, x) for i, x in enumerate(ends)]
    for i, move in enumerate(moves):
        if len(move) > 1 and move[0] * move[1] > (1e-12 * centre) ** 2:  # it turns on the way
            between = np.linspace(ends[i][0], ends[i][-1], 201)
            along = np.array(moved(i, between.tolist()))
            if not np.abs(np.diff(along)).max() < 0.2 * np.ptp(along):
                raise ArithmeticError("it jumps there, as near a division by zero")
            extremes = [along.argmin(), along.argmax()]
            ends[i], moves[i] = tuple(between[extremes]), list(along[extremes])
    corners: Any = product(*ends)
    if len(operands) > _MOST_IN_CORNERS:  # as in a long sum: only the two extreme ones are needed
        pairs = list(zip(ends, moves, strict=True))
        corners = [[x[pick(move)] for x, move in pairs] for pick in (np.argmin, np.argmax)]
    results = [centre, *(float(formula(*corner)) for corner in corners)]
    return Span(centre, min(results), max(results))


def is_blank(cell: Any) -> bool:
    return pd.isna(cell) is True or str(cell).strip() in ("", "-", "–", "—")


def with_commas_settled(table: Any) -> Any:
    """ "96,066" alone may be read two ways, but another cell of its table often shows which."""
    if not isinstance(table, pd.DataFrame | pd.Series):
        return table
    cells = [x.strip() for x in table.to_numpy(object).flat if isinstance(x, str)]
    readings = {tuple(mark for mark in ".," if parse(x, mark) is not None) for x in cells}
    if len(marks := [x for x in readings if len(x) == 1]) != 1:
        return table
    comma = "" if marks[0] == (".",) else "."
    return table.replace(r"^(\s*[-+−]?[1-9]\d{0,2}),(\d{3}\s*)$", rf"\g<1>{comma}\g<2>", regex=True)


def number_or_bound(name: str, printed: object, decimal: str | None = None) -> str:
    """As `plain_digits`, which may follow one of < ≤ > ≥."""
    if isinstance(printed, str):
        text = printed.strip().replace("<=", "≤").replace(">=", "≥")
        if text and text[0] in BOUNDS:
            return text[0] + plain_digits(name, text[1:], decimal)
    return plain_digits(name, printed, decimal)


def plain_digits(name: str, printed: object, decimal: str | None = None) -> str:
    """A printed number with every digit kept, a decimal point and no thousands separator."""
    if not isinstance(printed, str):
        raise InputError(
            f"{name} is {printed!r:.40}, and not text. Trailing zeros say how precise a number is, "
            'and Python drops them: 0.50 becomes 0.5. Put it in quotes as printed, as in "0.50".'
        )
    text = _GAP_AFTER_SIGN.sub(r"\1", printed.strip().removesuffix("%").strip())
    text = _TIMES_TEN.sub("e", _POWER_OF_TEN.sub(r"\g<1>1e", text))
    if _RAISED_OUTSIDE_A_POWER.match(text):
        raise InputError(
            f"{name} is {printed!r:.40}, whose raised digits may be a footnote or a power. Give "
            'the number alone, or a power of ten as in "2.5×10³".'
        )
    text = text.translate(_RAISED)
    marks = [mark for mark in decimal or ".," if parse(text, mark) is not None]
    if not marks or abs(int(text.lower().partition("e")[2] or 0)) > 250 or len(text) > 50:
        raise InputError(
            f"{name} is {printed!r:.40}, which is not a number. Give one, with no unit."
        )
    if len(marks) == 2 and "," in text:
        raise InputError(
            f"{name} is {printed!r}, whose comma may mark thousands or decimals. Write it as "
            f'"{text.replace(",", "")}" or as "{text.replace(",", ".")}". For a whole table of '
            'thousands, give table.replace(",", "", regex=True).'
        )
    return re.sub(rf"[^-+0-9eE{marks[0]}]", "", text).replace(",", ".")
