"""A homework for a whole class: set it, save it and mark it."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import unescape
from math import fsum
from pathlib import Path

import pandas as pd

from yearclass._core.errors import InputError
from yearclass._core.html_page import page
from yearclass.files._source import Readable
from yearclass.publish._homework._folder import as_csv, keep, placed, saved_sheets
from yearclass.publish._homework._marks import HomeworkMarks
from yearclass.publish._homework._matching import match
from yearclass.publish._homework._problem import Problems, in_order, problem_for
from yearclass.publish._homework._sheet import Sheet, as_html
from yearclass.publish._homework._students import Student, read_class
from yearclass.publish._homework._table import read_table
from yearclass.publish._homework._verdicts import judge_sheet, seems_shifted


class Homework:
    """The same problems for every student, each with numbers of their own.

    Parameters
    ----------
    students : list of str, or path
        Their names, or a CSV file or workbook with their names, their ids or both.
    seed : str
        A few words that students cannot guess. Whoever knows them can make the key.
    lessons : list of int
        Which of the problems to set.
    problems : dict
        By number, each problem's title and the function that writes it on a `HomeworkProblem`.
        The homework worksheet has one for each of lessons 0 to 10.
    title : str
        The heading of each sheet.
    folder : path
        Where it is saved. Give each homework its own.
    judgement : bool
        Whether to add each problem's question of judgement. No other number changes.
    leave_out : list of str
        Parts not to ask or mark, such as "Q4d". The others keep their labels.

    Attributes
    ----------
    notes : list of str
        How the class list was read.

    Examples
    --------
    >>> def deaths(p):
    ...     F, M = p.draw(0.3, 0.9), p.draw(0.1, 0.3)
    ...     p.say(f"F is {F} and M is {M}, both per year.")
    ...     p.ask("What is Z?", p.step("Z = F + M", F + M), "per year")
    >>> homework = yc.Homework(["Student A"], "a secret", [1], {1: ("Deaths", deaths)})
    >>> "What is Z?" in homework.sheet()
    True
    """

    def __init__(
        self,
        students: str | os.PathLike[str] | Iterable[str],
        seed: str,
        lessons: Sequence[int],
        problems: Problems,
        *,
        title: str = "Homework",
        folder: str | os.PathLike[str] = "homework",
        judgement: bool = False,
        leave_out: Iterable[str] = (),
    ) -> None:
        is_list = isinstance(lessons, list | tuple | range) and len(lessons) > 0
        if not is_list or any(type(x) is not int or x not in problems for x in lessons):
            raise InputError(
                f"lessons is {lessons!r}. Give a list of numbers from {sorted(problems)}."
            )
        if seed is None or not str(seed).strip():
            raise InputError("The seed is empty. Give a few words that students cannot guess.")
        self._seed, self._lessons, self._problems = str(seed), sorted(set(lessons)), dict(problems)
        self._title, self._folder = str(title), Path(folder).expanduser()
        self._judgement, self._leave_out = judgement, {x.capitalize() for x in _listed(leave_out)}
        listed, self.notes = read_class(students)
        pages = "".join(saved_sheets(self._folder).values())
        self._sheets = [
            next((x for x in self._versions(student) if not pages or x.code in pages), None)
            or next(self._versions(student))
            for student in listed
        ]
        first = self._sheets[0]
        labels = [part.label for problem in first.problems for part in problem._parts]
        if unknown := sorted(self._leave_out - set(labels)):
            raise InputError(f"leave_out has {unknown[0]}. Choose from {', '.join(labels)}.")
        asked = {tuple(part.label for part in sheet.parts) for sheet in self._sheets}
        if len(asked) > 1 or not first.parts:
            raise InputError("Every student must be asked the same parts, and at least one.")

    def _versions(self, student: Student) -> Iterator[Sheet]:
        """Today's sheet, and then those that release 0edb930 may have set in its place.

        That release read fewer columns of a class list, and its sums changed with Python 3.12.
        """
        for known_as in filter(None, (student, student.formerly)):
            for total in (in_order, fsum):
                how = self._seed, known_as.identity, total, self._judgement
                problems = [problem_for(self._problems, x, *how) for x in self._lessons]
                yield Sheet(student, known_as, self._title, problems, self._leave_out)

    def sheet(self) -> str:
        """The first student's sheet, as HTML."""
        return as_html(self._sheets[:1])

    def key(self) -> str:
        """The first student's answers, tolerances and working, as HTML."""
        return as_html(self._sheets[:1], key=True)

    def save(self) -> None:
        """Save the sheets, the key and a blank table for the answers, and say where.

        No file is replaced. If a student's saved sheet has other numbers, nothing is saved.
        """
        sheets, saved = self._sheets, saved_sheets(self._folder)
        files: dict[Path, bytes] = {}
        theirs = self._folder / "for_students"
        for sheet in sheets:
            if sheet.code not in (old := saved.get(sheet.file, sheet.code)):
                raise InputError(
                    f"Nothing was saved, because {theirs / sheet.file} has other numbers, and may "
                    "have been handed out. Put back its seed and lessons. For a new homework, "
                    "choose a new folder."
                )
            same = f"<h1>{sheet.title}</h1>" in unescape(old) and all(
                x.question in old for x in sheet.parts
            )
            if old.count('class="part"') != len(sheet.parts) or not same:
                name = sheet.file.replace(".html", "{}.html")
                files |= placed(theirs, {name: page("Homework", as_html([sheet]))})
        blank = pd.DataFrame([x.who | {part.label: "" for part in x.parts} for x in sheets])
        contents = {
            "all_sheets{}.html": page("Homework", as_html(sheets)),
            "key{}.html": page("Key", as_html(sheets, key=True)),
            "blank_answers{}.csv": as_csv(blank),
        }
        mine = placed(self._folder / "for_teacher", contents)
        keep(files | mine)
        print(f"One sheet for each of {len(sheets)} students: {theirs.as_posix()}")
        purposes = "All the sheets, to print", "The key", "A blank table for their answers"
        for purpose, path in zip(purposes, mine, strict=True):
            print(f"{purpose}: {path.as_posix()}")
        if again := sorted({x.name for x in files} - {x.file for x in sheets}):
            print(f"Warning: sheets were saved before. Hand out the new ones, such as {again[0]}.")
        if stale := [x for x in sorted(saved) if not any(y.code in saved[x] for y in sheets)]:
            print(
                f"Warning: nobody on the list now has the numbers of {', '.join(stale)}. If you "
                "have corrected a name or an id, that student's numbers have changed, so put the "
                "old one back or give them their new sheet."
            )

    def mark(self, answers: Readable, credit: Iterable[str] = ()) -> HomeworkMarks:
        """Mark a table of answers. This saves nothing.

        Parameters
        ----------
        answers : path or open file
            A CSV file or workbook. Each row has a name, an id or a sheet code, and each part has a
            column whose heading begins with its label.
        credit : list of str
            Answers that get the point whatever their verdict, each as a sheet code and a label:
            "BCDFGHJ Q4b". The word "follows" stands for all those with that verdict.

        Returns
        -------
        HomeworkMarks
        """
        table, labels = read_table(answers), [part.label for part in self._sheets[0].parts]
        if missing := [x for x in labels if x not in table.columns]:
            raise InputError(
                f"The answers have no column headed {', '.join(missing)}. Add or rename one, or "
                "put it in leave_out."
            )
        known = {*labels, *self._leave_out}
        if extra := [x for x in table.columns if x.startswith("Q") and x not in known]:
            raise InputError(
                f"The answers have a column {extra[0]}, which these sheets lack. Put back the "
                "lessons and judgement with which the sheets were made, or delete that column."
            )
        pages = "".join(saved_sheets(self._folder).values())
        found = match(table, self._sheets, lambda x: x.code in pages, self._versions)
        decimal = "," if table.sheet.delimiter == ";" else "."
        for sheet in [x for x, cells in found.rows.items() if seems_shifted(x, cells, decimal)]:
            del found.rows[sheet]
            found.held.add(sheet.student)
            found.set_aside.append(f"The answers of {sheet.student} seem to be one column out.")
        if not found.rows:
            fault = (
                "No row could be marked. Are the seed, lessons, class list and folder those that "
                "you used?"
                if found.set_aside
                else "That table holds no answers. Give the one that you filled in."
            )
            raise InputError("\n".join([fault, *found.notes, *found.set_aside]))
        found.notes[:0] = table.notes()
        handed_in = {sheet.student: sheet for sheet in found.rows}
        sheets = [handed_in.get(x.student, x) for x in self._sheets]
        marked = {x: judge_sheet(x, found.rows[x], decimal) for x in sheets if x in found.rows}
        wanted = {re.sub(r"\s+", " ", x).strip().upper() for x in _listed(credit)}
        unused = wanted - {"FOLLOWS"}
        for sheet, verdicts in marked.items():
            for label, answer in verdicts.items():
                unused.discard(name := f"{sheet.code} {label}".upper())
                is_follow_on = answer.verdict == "follows" and "FOLLOWS" in wanted
                if (name in wanted or is_follow_on) and not answer.scores:
                    verdicts[label] = replace(answer, verdict="credited")
        if unused:
            raise InputError(
                f"credit has {min(unused)!r}, which is no marked answer. Give a sheet code and a "
                f"label, as in '{next(iter(marked)).code} {labels[0]}', or 'follows'."
            )
        return HomeworkMarks(sheets, marked, found, self._folder)


def _listed(words: Iterable[str] | None) -> list[str]:
    return [words] if isinstance(words, str) else [str(x) for x in words or ()]
