"""Decide the verdict on a printed number. docs/verdicts.md gives the rules."""

from collections.abc import Sequence
from math import isclose, isfinite
from typing import Any

import pandas as pd

from yearclass._core.claims import Claim, Verdict, allowance, decimals_of, is_loose
from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.values import one_number, whole_number, yes_or_no
from yearclass.papers import _rounding
from yearclass.papers._rounding import (
    Span,
    is_blank,
    number_or_bound,
    plain_digits,
    with_commas_settled,
)
from yearclass.papers._table_cells import (
    cells_like,
    cells_of,
    require_cells,
    spans_of,
    warn_of_table,
)

Key = tuple[str, str]
_UNSURE = "That range may be wrong: the step bends or fails within the rounding of its inputs."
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
        self._of_tables: dict[Key, Span | None] = {}  # what a table's step allows each cell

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
            Its digits as printed. Trailing zeros count, so it must be text. It may be a bound,
            such as "<0.001".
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
        in_per_cent = str(printed).strip().endswith("%")
        printed = number_or_bound(f"The printed number of {place}", printed)
        computed = one_number(f"The computed value of {place}", computed)
        if correction != "" and not str(evidence).strip():
            raise InputError(
                f"The correction of {place} has no evidence. Any difference could be called a "
                "misprint, so say which of the paper's other numbers contradict this one."
            )
        value = Span.of(printed).value
        if decimals is not None and round(value, whole_number("decimals", decimals)) != value:
            raise InputError(f"{place} is printed as {printed}, so decimals cannot be {decimals}.")
        step = self._of_tables.get(key) if step is None else step
        replay = step if step is None or isinstance(step, Span) else self._replay(place, step)
        carried = Span.of(printed, decimals)
        verdict, reason = _judge(carried, computed, replay, decimals_of(printed))
        if decimals is not None and decimals < decimals_of(printed) and READ_COARSELY not in note:
            note = f"It is {READ_COARSELY} {10.0**-decimals:g}. {note}"
        if verdict == "rounding" and isinstance(step, Sequence) and replay:
            reason += _doubt_of_operands(place, step[1:], replay, computed)
        if verdict == "not reproduced" and in_per_cent and carried.meets(*[100 * computed] * 2):
            slip = "The computed value would match if it were in per cent."
            warn(f"{place}: {slip} If it is a fraction, multiply it by 100.", "per-cent", place)
            reason += f" {slip}"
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
        claim = self._keep(key, printed, computed, verdict, f"{reason} {note}".strip(), carried)
        object.__setattr__(claim, "_allowed", replay and (replay.low, replay.high))
        return claim

    def check_table(
        self,
        source: str,
        printed: pd.DataFrame | pd.Series,
        computed: pd.DataFrame | pd.Series,
        *,
        step: Sequence[Any] | None = None,
        fitted: bool = False,
        note: str = "",
    ) -> list[Claim]:
        """Judge a table of printed text against the computed cells with the same labels.

        A blank printed cell is passed over, and a computed NaN is "no data". Items read "column,
        row", as in "Z, age 3". To give one cell a correction, `check` it afterwards: it
        keeps the table's step.

        Parameters
        ----------
        source : str
            Where it stands, such as "Table 2".
        printed, computed : pandas.DataFrame or pandas.Series
            The paper's digits as text, and your own values, unrounded.
        step : (function, operand, ...), optional
            How the table follows from the paper's other numbers. An operand may be a table of
            printed text, which the function gets as numbers. It returns the table. A cell is
            "rounding" if the rounding of those inputs can explain it: see `allowances`.
        fitted, note
            As for `check`.

        Returns
        -------
        list of Claim
        """
        texts = cells_of("printed", with_commas_settled(printed))
        values = cells_like(printed, "computed", computed)
        rows, items = pd.DataFrame(printed).index.name, {}
        for (column, row), text in texts.items():
            if not is_blank(text):
                items[column, row] = ", ".join(
                    filter(None, [column, f"{rows} {row}" if rows else row])
                )
        require_cells("computed table", items, values)
        if step is not None:
            _check_form(source, step)
        spans, unsure = ({}, set()) if step is None else spans_of(str(source), printed, step, items)
        claims, doubted = [], []
        for cell, item in items.items():
            given = source, item, texts[cell]
            if pd.isna(values[cell]):
                claims.append(self.no_data(*given, note=note))
                continue
            self._of_tables[str(source), item] = spans.get(cell)
            claims.append(claim := self.check(*given, values[cell], fitted=fitted, note=note))
            if cell in unsure and claim.verdict in ("rounding", "not reproduced"):
                claims[-1] = self.check(
                    *given, values[cell], fitted=fitted, note=f"{_UNSURE} {note}"
                )
                doubted.append(claims[-1])
        warn_of_table(str(source), claims, doubted)
        return claims

    def allowances(self) -> pd.DataFrame:
        """How far rounding may move the numbers that have a step, by source.

        `median` and `widest` are the allowance to either side, with the printed number's own half
        unit, in per cent of that number. `loose` counts the verdicts of "rounding" that prove
        little, since their inputs alone allow over 10%.
        """
        rows = [(x.source, 100 * allowance(x), is_loose(x)) for x in self.claims if x._allowed]
        by_source = pd.DataFrame(rows, columns=["source", "width", "loose"]).groupby(
            "source", sort=False
        )
        return by_source.agg(
            numbers=("loose", "size"),
            median=("width", "median"),
            widest=("width", "max"),
            loose=("loose", "sum"),
        )

    def no_data(self, source: str, item: str, printed: str, note: str = "") -> Claim:
        """Record a number that could not be computed. Say why in `note`."""
        printed = number_or_bound(f"The printed number of {source}, {item}", printed)
        key = str(source), str(item)
        return self._keep(key, printed, None, "no data", note, Span.of(printed))

    def _keep(
        self, key: Key, printed: str, computed: Any, verdict: Verdict, note: str, carried: Span
    ) -> Claim:
        self._claims[key] = Claim(self._paper, *key, printed, computed, verdict, str(note))
        self._carried[key] = carried
        return self._claims[key]

    def _replay(self, place: str, step: Any) -> Span:
        _check_form(place, step)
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


def _check_form(place: str, step: Any) -> None:
    if not isinstance(step, tuple | list) or not step or not callable(step[0]):
        raise InputError(
            f"The step of {place} is {step!r:.60}. Give a function and then its operands, as "
            'in (operator.truediv, "1.25", "2.4").'
        )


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
