"""One student's sheet, and how it is shown: blank, as a key, or with their marks."""

import hashlib
import json
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from yearclass._core.html_page import filled
from yearclass.publish._homework._problem import HomeworkProblem, Part, figures
from yearclass.publish._homework._students import Student


def _letters(*facts: object) -> str:
    """A code with no vowels to spell a word, and no digits for a spreadsheet to reformat."""
    digest = hashlib.sha256(json.dumps(facts).encode()).digest()
    return "".join("BCDFGHJKMNPQRSTW"[byte % 16] for byte in digest[:7])


@dataclass(eq=False)
class Sheet:
    """`drawn_for` is the student as they were known when the sheet was set."""

    student: Student
    drawn_for: Student
    title: str
    problems: list[HomeworkProblem]
    leave_out: Collection[str]

    def __post_init__(self) -> None:
        self.parts = [part for problem in self.problems for part in self.asked(problem)]
        identity = self.drawn_for.identity
        self.code = _letters(identity, [problem._story for problem in self.problems])
        name = re.sub(r"\W+", "_", str(self.drawn_for))[:40].strip("_")
        self.file = f"{name}_{_letters(identity)[:4]}.html"
        self.who = {"name": self.student.name, "id": self.student.id, "sheet": self.code}

    def asked(self, problem: HomeworkProblem) -> list[Part]:
        return [part for part in problem._parts if part.label not in self.leave_out]


def as_html(
    sheets: Iterable[Sheet], key: bool = False, marked: Mapping[Sheet, object] | None = None
) -> str:
    return filled(__file__, sheets=sheets, key=key, marked=marked, figures=figures)
