"""Who is in the class."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from yearclass._core.errors import InputError
from yearclass.publish._homework._table import folded, read_table, tidy

_NOBODY = {"", "points possible", "student, test", "test student"}  # rows of a Canvas gradebook
# All that release 0edb930 knew. Sheets that it set were drawn for what these columns hold.
_FIRST_HEADINGS = {
    "name": ("name", "full name", "student", "student name", "your name"),
    "first name": ("first name", "given name"),
    "last name": ("last name", "surname", "family name"),
    "id": ("id", "student id", "id number", "student number"),
}


@dataclass(frozen=True)
class Student:
    name: str
    id: str = ""
    formerly: "Student | None" = None

    @classmethod
    def from_cells(cls, cells: Mapping[str, str]) -> "Student":
        name, first, last = (cells.get(x, "") for x in ("name", "first name", "last name"))
        if not name or (last and not first):  # beside a surname, "name" is the given name
            name = tidy(f"{first or name} {last}")
        return cls(name, cells.get("id", ""))

    @property
    def identity(self) -> str:
        """A spreadsheet may turn the id 007 into 7 or 7.0, so those are one student."""
        return folded(self.id).removesuffix(".0").lstrip("0") if self.id else folded(self.name)

    def has_id_of(self, other: "Student") -> bool:
        ids = {x.identity.lstrip("#0") for x in (self, other)}  # Brightspace puts a # before one
        return bool(self.id and other.id) and len(ids) == 1

    def has_name_of(self, other: "Student") -> bool:
        """A gradebook's "Lee, Jo" is Jo Lee."""
        names = {folded(" ".join(x.name.split(",")[::-1])) for x in (self, other)}
        return bool(self.name) and len(names) == 1

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name and self.id else self.name or self.id


def read_class(students: str | os.PathLike[str] | Iterable[str]) -> tuple[list[Student], list[str]]:
    """The students, and notes on how they were read."""
    if isinstance(students, str | os.PathLike):
        listed, notes = _from_file(students)
    elif isinstance(students, Iterable) and not hasattr(students, "keys"):
        listed = {f"Entry {n}": Student(tidy(str(x))) for n, x in enumerate(students, 1)}
        notes = []
    else:
        raise InputError("students must be a list of names, or the path of a class list.")
    seen = set()
    for place, student in listed.items():
        if not str(student):
            raise InputError(f"{place} has no name or id. Give it one, or delete it.")
        if not student.id and any(other.id for other in listed.values()):
            raise InputError(f"{place} has no id for {student}. Give one, or delete the row.")
        if student.identity in seen:
            raise InputError(
                f"{place} repeats {student}. If they are two people, give each an id of their own."
            )
        seen.add(student.identity)
    if not listed:
        raise InputError("The class list has no students. Add their names.")
    return list(listed.values()), notes


def _from_file(path: str | os.PathLike[str]) -> tuple[dict[str, Student], list[str]]:
    table = read_table(path)
    headings = [folded(str(x).replace("_", " ")) for x in table.header.cells]
    known = {x: i for x, y in _FIRST_HEADINGS.items() for i, z in enumerate(headings) if z in y}
    listed, notes = {}, []
    # A column that was not read then may have gaps, and those must not stop the marking now.
    if (ids := table.columns.get("id")) is not None and ids not in known.values():
        gaps = (Student.from_cells(table.cells(row)) for row in table.rows if not row[ids])
        if any(folded(x.name) not in _NOBODY for x in gaps):
            notes.append(f"The column {table.header[ids]!r} has gaps, so it was not used.")
            del table.columns["id"]
            table.columns |= {"id": known["id"]} if "id" in known else {}
    former = [Student.from_cells({x: str(row[i]) for x, i in known.items()}) for row in table.rows]
    times = Counter(x.identity for x in former)
    for row, formerly in zip(table.rows, former, strict=True):
        if table.spills(row):
            raise InputError(
                f"{table.place(row)} has more cells than there are headings. Put quotation marks "
                f"around any name that holds a {table.sheet.delimiter or ','!r}."
            )
        student = Student.from_cells(table.cells(row))
        if not student.id and folded(student.name) in _NOBODY and "id" in table.columns:
            notes.append(f"{table.place(row)} holds no student, and was left out.")
            continue
        is_theirs = str(formerly) and times[formerly.identity] == 1
        listed[table.place(row)] = replace(student, formerly=formerly if is_theirs else None)
    return listed, table.notes() + notes
