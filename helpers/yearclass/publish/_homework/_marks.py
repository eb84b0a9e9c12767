"""A class's marks: for the teacher as tables, and for each student as a page."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from yearclass._core.html_page import filled, page
from yearclass.publish._homework._folder import as_csv, keep, placed
from yearclass.publish._homework._matching import Matches
from yearclass.publish._homework._sheet import Sheet, as_html
from yearclass.publish._homework._verdicts import Answer

_VERDICTS = "right", "credited", "follows", "look", "wrong", "blank"
_DOUBTS = "follows", "look"


class HomeworkMarks:
    """What `Homework.mark` found.

    Attributes
    ----------
    table : DataFrame
        A row for each student: the score, and each answer's verdict, what was typed, and the key.
    questions : DataFrame
        For each question, the share of the marked students who were right, and the verdicts.
    to_look_at : DataFrame
        The answers whose verdict is "look" or "follows". They score nothing unless credited.
    set_aside : list of str
        Each row that was not marked, with the reason.
    notes : list of str
        How the file was read.
    """

    def __init__(
        self,
        sheets: list[Sheet],
        marked: Mapping[Sheet, Mapping[str, Answer]],
        matches: Matches,
        folder: Path,
    ) -> None:
        self._marked, self._folder = marked, folder
        self.set_aside, self.notes = matches.set_aside, matches.notes
        rows, doubts = [], []
        for sheet in sheets:
            missing = "set aside" if sheet.student in matches.held else "nothing handed in"
            answers = marked.get(sheet, {})
            row = sheet.who | {
                "score": sum(x.scores for x in answers.values()) if answers else missing,
                "out of": len(sheet.parts),
                "to look at": sum(x.verdict in _DOUBTS for x in answers.values()),
            }
            details: dict[str, str | float] = {}
            for part in sheet.parts:
                answer = answers.get(part.label, Answer("", ""))
                row[part.label] = answer.verdict
                key = part.key if part.options else part.answer
                details |= {f"{part.label} typed": answer.typed, f"{part.label} key": key}
                if answer.verdict in _DOUBTS:
                    about = answer.typed, f"{part.key} {part.unit}".strip(), answer.verdict
                    doubts.append((sheet.student, f"{sheet.code} {part.label}", *about, answer.why))
            rows.append(row | details)
        self.table = pd.DataFrame(rows)
        headings = ["student", "answer", "typed", "key", "verdict", "why"]
        self.to_look_at = pd.DataFrame(doubts, columns=headings).astype(str)
        verdicts = self.table[[part.label for part in sheets[0].parts]]
        counts = pd.DataFrame({x: (verdicts == x).sum() for x in _VERDICTS})
        counts.insert(0, "share right", (counts["right"] / len(marked)).round(2))
        self.questions = counts.rename_axis("question").reset_index()
        if counts["wrong"].sum() > 3 * counts["right"].sum():
            self.notes.append("Warning: most answers are wrong. Are they to this homework?")

    def feedback(self) -> str:
        """The first marked student's page, as HTML."""
        return as_html(list(self._marked)[:1], marked=self._marked)

    def save(self) -> None:
        """Save the tables and each student's feedback in the homework's folder, and say where."""

        def pages(*sheets: Sheet) -> bytes:
            return page("Feedback", as_html(sheets, marked=self._marked))

        contents = {
            "for_teacher/marks{}.csv": as_csv(self.table),
            "for_teacher/questions{}.csv": as_csv(self.questions),
            "for_teacher/all_feedback{}.html": pages(*self._marked),
        }
        contents |= {f"feedback{{}}/{x.file}": pages(x) for x in self._marked}
        keep(files := placed(self._folder, contents))
        marks, questions, together, first, *_ = files
        print(f"The marks: {marks.as_posix()}\nThe share right: {questions.as_posix()}")
        print(f"Feedback for each of {len(self._marked)} students: {first.parent.as_posix()}")
        print(f"All the feedback, to print: {together.as_posix()}")

    def __repr__(self) -> str:
        return f"Marks for {len(self._marked)} of {len(self.table)} students"

    def _repr_html_(self) -> str:
        scores = self.table.iloc[:, : -2 * len(self.questions)]
        return filled(__file__, marks=self, scores=scores)
