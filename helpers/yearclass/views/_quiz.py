"""Check a student's answer without showing the solution."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

import ipywidgets as widgets

from yearclass._core.errors import InputError
from yearclass._core.number_text import in_plain_units, read_answer
from yearclass._core.values import one_number
from yearclass.notebook_saving import FORM_TITLE
from yearclass.views._messages import status
from yearclass.views._plot import Bundle
from yearclass.views._widget_base import Live

# A widget's label is cut off after one line, and a prompt is a whole question.
_WRAPPING = """<style>.yearclass-quiz .widget-inline-hbox { height: auto; align-items: center }
.yearclass-quiz .widget-label { height: auto; white-space: normal; line-height: 1.4;
text-align: left !important }</style>"""


@dataclass(frozen=True, repr=False)
class Question:
    """A number is right if it is `within` that much of `answer`. With `options`, one is chosen."""

    prompt: str
    answer: float | str
    within: float = 0.0
    _: KW_ONLY
    hint: str = ""
    options: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.options, Iterable):
            raise InputError(f"The options of {self.prompt!r} are {self.options!r}. Give a list.")
        object.__setattr__(self, "options", tuple(self.options))
        if not isinstance(self.answer, str):
            one_number(f"The answer to {self.prompt!r}", self.answer)
        if one_number("within", self.within) < 0:
            raise InputError(f"within is {self.within}, so no answer is right. Give 0 or more.")
        if (self.answer not in self.options) if self.options else isinstance(self.answer, str):
            raise InputError(
                f"The answer to {self.prompt!r} must be a number, or one of its options."
            )

    def _replies(self) -> dict[str, str]:
        return {
            "right": "✓ Right.",
            "other": f"✗ Not that one. {self.hint}".strip(),
            "unread": "Type one number, such as 0.25.",
            "unit": "Type the number alone, in the unit that the question asks for.",
            "unchosen": "Choose one of the answers first.",
            "hundredfold": "✗ Out by a factor of 100: is it a fraction or a percentage that is "
            "asked for?",
            "high": f"✗ Too high. {self.hint}".strip(),
            "low": f"✗ Too low. {self.hint}".strip(),
        }

    def _feedback(self, given: object) -> str:
        """The live site's quiz.js follows the same rules."""
        replies = self._replies()
        if self.options and given is None:
            return replies["unchosen"]
        if isinstance(self.answer, str):
            return replies["right" if given == self.answer else "other"]
        # "13,393" and "0,8" are both read as meant: either mark may be the decimal one.
        readings, unit = read_answer(str(given))
        if not readings:
            return replies["unread"]
        if not self._may_be_in(unit):
            return replies["unit"]
        if any(self._is_near(x) for x in readings):
            return replies["right"]
        if any(self._is_near(readings[0] * factor) for factor in (100, 0.01)):
            return replies["hundredfold"]
        return replies["high" if readings[0] > self.answer else "low"]

    def _may_be_in(self, unit: str) -> bool:
        """Only the prompt can say what the unit is, and whether it is in thousands or millions."""
        asked, typed = (
            set(re.findall("[a-z]+", in_plain_units(str(self.prompt)))),
            set(unit.split()),
        )
        scales = asked & {"thousand", "million"}
        return unit in ("", "%", "per year") or scales <= typed <= asked | {"fish"}

    def _is_near(self, value: float) -> bool:
        return abs(value - float(self.answer)) <= self.within + 1e-12


class Quiz(Live):
    """A box for each question, with feedback when Enter is pressed."""

    def __init__(self, *questions: Question) -> None:
        if not all(isinstance(question, Question) for question in questions):
            raise InputError("A Quiz takes questions: Quiz(Question(...), Question(...)).")
        self._questions = questions
        rows = [_row(i, question) for i, question in enumerate(questions, 1)]
        self._widget = widgets.VBox([*rows, widgets.HTML(_WRAPPING)]).add_class("yearclass-quiz")

    def check(self, number: int, answer: object) -> str:
        """The feedback on an answer to question `number`, counting from 1."""
        if number not in range(1, len(self._questions) + 1):
            raise InputError(
                f"There is no question {number}. Choose from 1 to {len(self._questions)}."
            )
        return self._questions[int(number) - 1]._feedback(answer)

    def _stored(self) -> Bundle:
        lines = [f"{FORM_TITLE} run the notebook to check your answers."]
        for i, question in enumerate(self._questions, 1):
            lines += [f"{i}. {question.prompt}", *(f"   ○ {x}" for x in question.options)]
        return {"text/plain": "\n".join(lines)}, {}


def _row(number: int, question: Question) -> widgets.HBox:
    look = {
        "description": f"{number}. {question.prompt}",
        "style": {"description_width": "400px"},
        "layout": {"width": "580px", "max_width": "98%", "flex": "none"},
    }
    if question.options:
        box = widgets.Dropdown(options=question.options, value=None, **look)
    else:
        box = widgets.Text(placeholder="answer, then Enter", continuous_update=False, **look)
    reply = widgets.HTML(layout={"flex": "1 1 240px"})
    box.observe(
        lambda change: setattr(reply, "value", status([question._feedback(change.new)])), "value"
    )
    return widgets.HBox([box, reply], layout={"flex_flow": "row wrap"})
