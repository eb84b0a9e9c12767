"""Decide the verdict on a printed number. docs/verdicts.md gives the rules."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from math import isclose
from typing import Any

from yearclass._core.claims import Claim, Verdict, decimals_of
from yearclass.papers._printed import Key, corrections


@dataclass(frozen=True)
class Span:
    """A number as the author carried it on, and the values that it may stand for."""

    value: float
    low: float
    high: float
    basis: str = ""  # what sets the range, if not a replayed step

    @classmethod
    def of(cls, printed: str, decimals: int | None = None) -> "Span":
        half = 0.5 * 10.0 ** -(decimals_of(printed) if decimals is None else decimals)
        return cls(float(printed), float(printed) - half, float(printed) + half)

    def meets(self, low: float, high: float) -> bool:
        slack = 1e-13 * abs(self.value)  # binary floats cannot hold a decimal tie
        return low <= self.high + slack and high >= self.low - slack


def step(formula: Callable[..., Any], *operands: Span | float) -> Span:
    """Replay one step of the paper on its own numbers. Plain floats are exact.

    Over so small a range each formula is monotonic, so the corners bound it.
    """
    centre = formula(*(x.value if isinstance(x, Span) else x for x in operands))
    corners = product(*((x.low, x.high) if isinstance(x, Span) else (x,) for x in operands))
    results = [float(formula(*corner)) for corner in corners]
    return Span(float(centre), min(results), max(results))


@dataclass(frozen=True)
class Correction:
    """What a suspected misprint should read, and where the paper itself says so."""

    text: str
    evidence: str


class Worksheet:
    """Follows a paper's arithmetic, one printed number at a time."""

    def __init__(
        self, paper: str, printed: Mapping[Key, str], more: Mapping[Key, Correction] | None = None
    ) -> None:
        self._paper = paper
        self._printed = printed
        self._corrections = {k: Correction(*x[:2]) for k, x in corrections(paper).items()} | dict(
            more or {}
        )
        self._claims: dict[Key, Claim] = {}
        self._repeat: dict[Key, Callable[[str, str], Span]] = {}
        self._carried: dict[Key, Span] = {}

    def check(
        self,
        source: str,
        item: str,
        computed: float,
        replay: Span | None = None,
        *,
        decimals: int | None = None,
        fitted: bool = False,
        note: str = "",
    ) -> Span:
        """Judge a printed number, and return what later steps may build on.

        `computed` comes from the paper's inputs at full precision, `replay` from `step`.
        `decimals` states the precision where the digits do not show it, as in "about 80".
        `fitted` says that `computed` rests on parameters fitted to this same number.
        """
        key, computed = (source, item), float(computed)
        printed = self._printed[key]
        carried = Span.of(printed, decimals)
        verdict, reason = _judge(carried, computed, replay, decimals_of(printed))
        if isclose(carried.value, computed, rel_tol=1e-12):
            carried = Span(computed, computed, computed)  # nothing was rounded away
        if fitted and verdict != "not reproduced":
            verdict, reason = "fitted", ""
        if verdict == "not reproduced" and (fix := self._corrections.get(key)):
            carried = Span.of(fix.text)
            if _judge(carried, computed, replay, decimals_of(fix.text))[0] != "not reproduced":
                verdict, reason = "misprint", f"Should read {fix.text}: {fix.evidence}"
        if verdict == "not reproduced":
            # Or its unexplained error would pass for rounding in every later step.
            carried = replay or Span(computed, computed, computed)
        remark, note = note, f"{reason} {note}".strip()
        self._claims[key] = Claim(self._paper, source, item, printed, computed, verdict, note)
        self._carried[key] = carried
        self._repeat[key] = partial(
            self.check, computed=computed, replay=replay, fitted=fitted, note=remark
        )
        return carried

    def check_repeat(self, key: Key, of: Key) -> None:
        """Judge a number that the paper prints again, by the workings of the first."""
        self._repeat[of](*key)

    def no_data(self, source: str, item: str, note: str) -> None:
        printed = self._printed[source, item]
        self._claims[source, item] = Claim(
            self._paper, source, item, printed, None, "no data", note
        )

    def __getitem__(self, key: Key) -> Span:
        return self._carried[key]

    def __contains__(self, key: Key) -> bool:
        return key in self._claims

    def claims(self) -> list[Claim]:
        """In the order of the paper, not of the arithmetic."""
        return [self._claims[key] for key in self._printed if key in self._claims]


def _judge(
    printed: Span, computed: float, replay: Span | None, decimals: int
) -> tuple[Verdict, str]:
    if printed.meets(computed, computed):
        return "matches", ""
    if replay is None:
        return "not reproduced", ""
    if not replay.basis and printed.meets(replay.value, replay.value):
        return "rounding", "The paper's step on its own rounded numbers gives it."
    value, low, high = (f"{x:.{decimals + 1}f}" for x in (replay.value, replay.low, replay.high))
    reason = (
        f"The paper's step on its own rounded numbers gives {value}; their rounding allows "
        f"{low} to {high}."
    )
    if replay.basis:
        reason = f"{replay.basis} allows {low} to {high}."
    return "rounding" if printed.meets(replay.low, replay.high) else "not reproduced", reason
