"""Decide the verdict on a printed number. docs/verdicts.md gives the rules."""

from collections.abc import Sequence
from math import isclose, isfinite
from typing import Any

import pandas as pd

from yearclass._core.claims import Claim, Verdict, decimals_of
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.values import one_number, whole_number, yes_or_no
from yearclass.papers import _rounding
from yearclass.papers._rounding import Span, plain_digits

Key = tuple[str, str]
READ_COARSELY = "read to the nearest"


class Review:
    """Judge the numbers of any paper, by the rules that our five are judged by.

    Parameters
    ----------
    paper : str
        Its name in the report.

    Examples
    --------
    >>> review = yc.papers.Review("my paper")
    >>> review.check("Table 1", "Z", "0.52", 0.5147, step=(np.divide, "1.25", "2.4")).verdict
    'rounding'
    """

    def __init__(self, paper: str) -> None:
        self._paper = str(paper)
        self._claims: dict[Key, Claim] = {}
        self._carried: dict[Key, Span] = {}

    @property
    def claims(self) -> list[Claim]:
        """Every claim so far. Checking a source and item again replaces its claim."""
        return list(self._claims.values())

    def check(
        self,
        source: str,
        item: str,
        printed: str,
        computed: float,
        *,
        step: Sequence[Any] | Span | None = None,
        correction: str = "",
        evidence: str = "",
        fitted: bool = False,
        decimals: int | None = None,
        note: str = "",
    ) -> Claim:
        """Judge one printed number.

        Parameters
        ----------
        source, item : str
            Where it stands and what it is, such as "Table 1" and "Z, age 3".
        printed : str
            Its digits as printed. Trailing zeros count, so it must be text.
        computed : float
            Your own value from the paper's inputs, unrounded and in the printed unit.
        step : (function, operand, ...), optional
            The paper's last step towards it. An operand in quotes is a printed number, which may be
            out by half a unit in its last digit. A plain number is exact. A `Claim` of this review
            is that number as the author carried it on.
        correction, evidence : str, optional
            What you suspect that it should read, and where the paper itself says so.
        fitted : bool
            Whether `computed` rests on parameters that were fitted to this same number.
        decimals : int, optional
            Its precision, if the digits do not show it: -1 reads "80" as 75 to 85.
        note : str

        Returns
        -------
        Claim
        """
        key, place = (str(source), str(item)), f"{source}, {item}"
        printed = plain_digits(f"The printed number of {place}", printed)
        computed = one_number(f"The computed value of {place}", computed)
        if correction != "" and not str(evidence).strip():
            raise InputError(
                f"The correction of {place} has no evidence. Any difference could be called a "
                "misprint, so say which of the paper's other numbers contradict this one."
            )
        value = float(printed)
        if decimals is not None and round(value, whole_number("decimals", decimals)) != value:
            raise InputError(f"{place} is printed as {printed}, so decimals cannot be {decimals}.")
        replay = step if step is None or isinstance(step, Span) else self._replay(place, step)
        carried = Span.of(printed, decimals)
        verdict, reason = _judge(carried, computed, replay, decimals_of(printed))
        if decimals is not None and decimals < decimals_of(printed) and READ_COARSELY not in note:
            note = f"It is {READ_COARSELY} {10.0**-decimals:g}. {note}"
        if verdict == "rounding" and isinstance(step, Sequence) and replay:
            reason += _doubt_of_operands(place, step[1:], replay, computed)
        if isclose(carried.value, computed, rel_tol=1e-12):
            carried = Span(computed, computed, computed)  # nothing was rounded away
        if yes_or_no("fitted", fitted) and verdict != "not reproduced":
            verdict, reason = "fitted", ""
        if verdict == "not reproduced" and correction != "":
            fix = plain_digits(f"The correction of {place}", correction)
            if decimals_of(fix) < decimals_of(printed) - 1:
                raise InputError(f"The correction of {place} is too rough. Give it all its digits.")
            carried = Span.of(fix)
            if _judge(carried, computed, replay, decimals_of(fix))[0] != "not reproduced":
                verdict, reason = "misprint", f"Should read {fix}: {evidence}"
            else:
                reason += f" The suspected correction, {fix}, does not pass either."
        if verdict == "not reproduced":
            # Or its unexplained error would pass for rounding in every later step.
            carried = replay or Span(computed, computed, computed)
        return self._keep(key, printed, computed, verdict, f"{reason} {note}".strip(), carried)

    def check_table(
        self,
        source: str,
        printed: pd.DataFrame | pd.Series,
        computed: pd.DataFrame | pd.Series,
        *,
        fitted: bool = False,
        note: str = "",
    ) -> list[Claim]:
        """Judge a table of printed text against the computed cells with the same labels.

        A blank printed cell is passed over, and a computed NaN is "no data". Items read "column,
        row", as in "Z, age 3". To give one cell a step or a correction, `check` it afterwards.
        """
        texts, values = _cells("printed", printed), _cells("computed", computed)
        if not isinstance(printed, pd.DataFrame) and not isinstance(computed, pd.DataFrame):
            values = {(str(printed.name or ""), row): x for (_, row), x in values.items()}
        claims, rows = [], pd.DataFrame(printed).index.name
        for (column, row), text in texts.items():
            item = ", ".join(filter(None, [column, f"{rows} {row}" if rows else row]))
            if pd.isna(text) or str(text).strip() in ("", "-", "–", "—"):
                continue
            if (column, row) not in values:
                raise InputError(
                    f"The computed table has no cell for {item}. Give it the printed table's "
                    "labels, with NaN where the paper lacks the data."
                )
            claims.append(
                self.no_data(source, item, text, note=note)
                if pd.isna(value := values[column, row])
                else self.check(source, item, text, value, fitted=fitted, note=note)
            )
        return claims

    def no_data(self, source: str, item: str, printed: str, note: str = "") -> Claim:
        """Record a number whose inputs the paper never gives."""
        printed = plain_digits(f"The printed number of {source}, {item}", printed)
        key = str(source), str(item)
        return self._keep(key, printed, None, "no data", note, Span.of(printed))

    def _keep(
        self, key: Key, printed: str, computed: Any, verdict: Verdict, note: str, carried: Span
    ) -> Claim:
        self._claims[key] = Claim(self._paper, *key, printed, computed, verdict, str(note))
        self._carried[key] = carried
        return self._claims[key]

    def _replay(self, place: str, step: Any) -> Span:
        if not isinstance(step, tuple | list) or not step or not callable(step[0]):
            raise InputError(
                f"The step of {place} is {step!r:.60}. Give a function and then its operands, as "
                'in (operator.truediv, "1.25", "2.4").'
            )
        operands = [self._operand(f"An operand of {place}", x) for x in step[1:]]
        try:
            replay = _rounding.step(step[0], *operands)
            if not isfinite(replay.low + replay.value + replay.high):
                raise ArithmeticError("the result is not finite")
        except (ArithmeticError, ValueError, TypeError) as error:
            raise InputError(
                f"The step of {place} fails on its operands, or within their rounding ({error}). "
                "Check them, or leave the step out."
            ) from None
        return replay

    def _operand(self, name: str, given: Any) -> Span | float:
        if isinstance(given, Claim):
            if self._claims.get(key := (given.source, given.item)) != given:
                raise InputError(
                    f"{name} is a claim that this review does not hold. Check it here."
                )
            return self._carried[key]
        if isinstance(given, str):
            return Span.of(plain_digits(name, given))
        return one_number(name, given)


def _cells(name: str, table: Any) -> dict[tuple[str, str], Any]:
    """By column and row as text, since a label may be "3" in one table and 3 in the other."""
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(
            f"{name} is a {type(table).__name__}. Give a DataFrame or a Series, whose labels name "
            "the cells. Read a printed table with dtype=str, which keeps its trailing zeros."
        )
    frame = table if isinstance(table, pd.DataFrame) else table.to_frame(table.name or "")
    cells = {(str(j), str(i)): x for j, column in frame.items() for i, x in column.items()}
    if len(cells) < frame.size:
        raise InputError(f"The {name} table has a label twice. Give each row and column its own.")
    return cells


def _doubt_of_operands(place: str, operands: Sequence[Any], replay: Span, computed: float) -> str:
    """Had each printed operand been the rounding of its true value, the step would reach ours."""
    if replay.meets(computed, computed) or any(isinstance(x, Claim) for x in operands):
        return ""
    doubt = (
        "But the computed value is beyond the reach of those operands, so one of them is out by "
        "more than its own rounding."
    )
    advice = "Check each, and give its Claim as the operand."
    warn(f"{place} follows from its step. {doubt} {advice}", "operand-beyond-rounding", place)
    return f" {doubt}"


def _judge(
    printed: Span, computed: float, replay: Span | None, decimals: int
) -> tuple[Verdict, str]:
    if printed.meets(computed, computed):
        return "matches", ""
    if replay is None:
        return "not reproduced", ""
    if not replay.basis and printed.meets(replay.value, replay.value):
        return "rounding", "The paper's step on its own rounded numbers gives it."
    value, low, high = (
        f"{x:.{max(decimals + 1, 0)}f}" for x in (replay.value, replay.low, replay.high)
    )
    reason = (
        f"The paper's step on its own rounded numbers gives {value}; their rounding allows "
        f"{low} to {high}."
    )
    if replay.basis:
        reason = f"{replay.basis} allows {low} to {high}."
    return "rounding" if printed.meets(replay.low, replay.high) else "not reproduced", reason
