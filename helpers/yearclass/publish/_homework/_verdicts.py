"""Judge what a student typed. What cannot be judged for certain is left to the teacher."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from yearclass._core.number_text import in_plain_units, read_answer
from yearclass.publish._homework._problem import HomeworkProblem, Part
from yearclass.publish._homework._sheet import Sheet

_THOUSANDS = 1e3, 1e-3, 1e6, 1e-6  # what turns the likeliest other units into the one asked for


@dataclass(frozen=True)
class Answer:
    typed: str
    verdict: str
    value: float | str | None = None
    why: str = ""

    @property
    def scores(self) -> bool:
        return self.verdict in ("right", "credited")


def judge(typed: str, part: Part, decimal: str = ".") -> Answer:
    if not typed:
        return Answer(typed, "blank")
    if part.options:
        return _judge_choice(typed, part)
    digits = re.sub(r"\d", lambda x: str(unicodedata.digit(x[0])), typed.removeprefix("'"))
    values, unit = read_answer(digits, decimal)
    asked = in_plain_units(part.unit)
    if not values:
        return Answer(typed, "look", why="It is not one number.")
    if unit not in ("", asked, *re.findall(r"^(?:thousand|million)", asked)):
        return Answer(typed, "look", why="It is not in the unit that was asked for.")
    if part.accepts(values[0]):
        return Answer(typed, "right", values[0])
    if part.accepts(values[-1]):
        return Answer(typed, "look", why="It is right if its comma or point is read the other way.")
    factors = (*_THOUSANDS, 100) if asked == "%" else _THOUSANDS
    if not unit and any(part.accepts(values[0] * factor) for factor in factors):
        return Answer(typed, "look", why="It would be right in another unit.")
    return Answer(typed, "wrong", values[0])


def _judge_choice(typed: str, part: Part) -> Answer:
    def words(text: str) -> list[str]:
        return re.findall(r"\w+", text.casefold())

    for letter, option in part.options.items():
        text = re.sub(r"<.*?>", "", option)
        if words(typed) in map(words, (letter, text, f"{letter} {text}")):
            return Answer(typed, "right" if part.accepts(letter) else "wrong", letter)
    return Answer(typed, "look", why="It is not one of the choices.")


def judge_sheet(sheet: Sheet, cells: Mapping[str, str], decimal: str) -> dict[str, Answer]:
    answers = {}
    for problem in sheet.problems:
        carried: dict[str, float] = {}
        slips: list[str] = []
        for part in sheet.asked(problem):
            answer = judge(cells[part.label], part, decimal)
            if answer.verdict == "wrong" and slips:
                theirs = _reworked(problem, part, carried)
                if theirs and answer.value is not None and theirs.accepts(answer.value):
                    why = f"From their own {' and '.join(slips)}, it would be {theirs.key}."
                    answer = replace(answer, verdict="follows", why=why)
            if isinstance(answer.value, float):
                carried[part.label] = part.answer if answer.scores else answer.value
                slips += [] if answer.scores else [part.label]
            answers[part.label] = answer
    return answers


def seems_shifted(sheet: Sheet, cells: Mapping[str, str], decimal: str) -> bool:
    """Whether more answers would be right if all stood one column to the left, or to the right."""
    typed, parts = [cells[part.label] for part in sheet.parts], sheet.parts
    own, *moved = (
        sum(judge(text, part, decimal).scores for text, part in zip(*pair, strict=False))
        for pair in [(typed, parts), (typed[1:], parts), (typed, parts[1:])]
    )
    return max(moved) > own and max(moved) >= min(2, len(parts) - 1)


def _reworked(problem: HomeworkProblem, part: Part, carried: Mapping[str, float]) -> Part | None:
    """The same question, answered from the student's earlier answers."""
    again = replace(problem, _write=lambda _: None, _carried=carried)
    with suppress(ArithmeticError, ValueError, TypeError):  # such as the logarithm of a negative N
        problem._write(again)
    same = (x for x in again._parts if (x.label, x.question) == (part.label, part.question))
    return next(same, None)
