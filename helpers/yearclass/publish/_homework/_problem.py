"""One student's problem: its numbers, its story, its working and its questions."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from math import isfinite
from operator import add
from random import Random
from string import ascii_lowercase, ascii_uppercase
from typing import Any

from yearclass._core.errors import InputError

_MOST_ATTEMPTS = 2000


def figures(value: float, digits: int = 4) -> str:
    """As text, to so many significant figures but no coarser than a whole number."""
    places = digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2] or 0)
    return f"{value:,.{max(places, 0)}f}".replace("-", "−")


def in_order(values: Iterable[float]) -> float:
    """What `sum` gave until Python 3.11."""
    return reduce(add, values, 0.0)


@dataclass(frozen=True)
class Part:
    """It asks for a number, or else for one of its `options`, which are held by letter."""

    label: str
    question: str
    answer: float = 0.0
    unit: str = ""
    tolerance: float = 0.0
    options: Mapping[str, str] = field(default_factory=dict)
    right: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return " or ".join(self.right) if self.options else figures(self.answer)

    def accepts(self, value: float | str) -> bool:
        if isinstance(value, str):
            return value in self.right
        return abs(value - self.answer) <= self.tolerance * (1 + 1e-9)


@dataclass
class HomeworkProblem:
    """What a problem's function is given, to draw its numbers and write itself down.

    `Homework` makes these. All the text that they take is HTML, as in ``"e<sup>−Z</sup>"``.

    Attributes
    ----------
    judgement : bool
        Whether the teacher wants the question of judgement too. Put that question last.
    """

    _lesson: int
    _title: str
    _write: Callable[["HomeworkProblem"], object]
    _seed: str
    _total: Callable[[Iterable[float]], float] = in_order
    judgement: bool = False
    _carried: Mapping[str, float] = field(default_factory=dict)  # a student's answers, by label
    _digits: int = 17  # fewer rounds each step as a student would, to test the tolerances

    figures = staticmethod(figures)

    def __post_init__(self) -> None:
        self._random = Random(self._seed)  # Python promises to keep this stream; NumPy does not
        self._story, self._suitable = "", True
        self._steps: list[str] = []
        self._parts: list[Part] = []
        self._write(self)

    def draw(self, low: float, high: float, decimals: int = 2) -> float:
        """A random number, rounded. With 0 decimals it is whole, and with -1 it is in tens."""
        value = round(low + (high - low) * self._random.random(), decimals)
        return value if decimals > 0 else int(value)

    def pick(self, *choices: Any) -> Any:
        """One of the choices, each as likely as the others."""
        return choices[int(len(choices) * self._random.random())]

    def total(self, values: Iterable[float]) -> float:
        """The sum. Python's own differs between versions in the last digit, and so may a sheet."""
        return self._total(values)

    def say(self, text: str) -> None:
        """Add a paragraph to the story."""
        self._story += f"<p>{text}</p>"

    def table(self, rows: Mapping[str, Iterable[object]], decimals: int = 2) -> None:
        """Add a table to the story, from each row's name and cells."""

        def cell(x: object) -> str:
            return f"<td>{x:.{decimals}f}</td>" if isinstance(x, float) else f"<td>{x}</td>"

        lines = (f"<tr><th>{name}</th>{''.join(map(cell, row))}</tr>" for name, row in rows.items())
        self._story += f"<table>{''.join(lines)}</table>".replace(">-", ">−")

    def step(self, formula: str, value: Any = None) -> Any:
        """Add a line to the working, and give back its value: a number, or a list of them."""
        if value is None:
            self._steps.append(formula)
            return None
        values = value if isinstance(value, list) else [value]
        self._steps.append(f"{formula} = {'; '.join(map(figures, values))}")
        kept = [float(f"{x:.{self._digits}g}") for x in values]
        return kept if isinstance(value, list) else kept[0]

    def ask(
        self, question: str, answer: float, unit: str = "", within: float | None = None
    ) -> float:
        """Ask for a number, to 2% unless `within` gives a tolerance in the answer's unit.

        Work on from the value that this gives back. In marking, it is the student's own answer if
        that was wrong, which is how a right step from a wrong answer is found.
        """
        tolerance = float(f"{abs(within or 0.02 * answer):.2g}")
        self.require(isfinite(answer))
        self._parts.append(Part(self._label(), question, float(f"{answer:.4g}"), unit, tolerance))
        return self._carried.get(self._parts[-1].label, answer)

    def choose(self, question: str, options: Mapping[str, bool]) -> None:
        """Ask for a choice. Each option says whether it is right; in a close call, two may be."""
        right = tuple(
            x for x, holds in zip(ascii_uppercase, options.values(), strict=False) if holds
        )
        self.require(bool(right))
        lettered = dict(zip(ascii_uppercase, options, strict=False))
        self._parts.append(Part(self._label(), question, options=lettered, right=right))

    def require(self, condition: bool) -> None:
        """If this fails, the student gets other numbers."""
        self._suitable = self._suitable and condition

    def _label(self) -> str:
        return f"Q{self._lesson}{ascii_lowercase[len(self._parts)]}"

    def _shows_an_answer(self) -> bool:
        given = re.findall(r"\d+(?:\.\d+)?", self._story.replace(",", ""))
        answers = {f"{abs(part.answer):.3g}" for part in self._parts if not part.options}
        return any(f"{float(number):.3g}" in answers for number in given)


Problems = Mapping[int, tuple[str, Callable[[HomeworkProblem], object]]]


def problem_for(
    problems: Problems,
    lesson: int,
    seed: str,
    identity: str,
    total: Callable[[Iterable[float]], float] = in_order,
    judgement: bool = False,
) -> HomeworkProblem:
    """Its numbers depend on no other student or lesson, nor on whether judgement is asked for."""
    for attempt in range(_MOST_ATTEMPTS):
        stream = json.dumps([seed, identity, lesson, attempt])
        problem = HomeworkProblem(lesson, *problems[lesson], stream, total)
        if problem._suitable and not problem._shows_an_answer():
            return replace(problem, judgement=True) if judgement else problem
    raise InputError(
        f"Problem {lesson} found no suitable numbers in {_MOST_ATTEMPTS} draws. Loosen what it "
        "requires, and see that no answer is one of the numbers in its story."
    )
