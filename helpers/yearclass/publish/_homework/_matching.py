"""Find whose answers each row holds. A row that leaves any doubt is set aside."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from yearclass.files._grid import Row
from yearclass.publish._homework._sheet import Sheet
from yearclass.publish._homework._students import Student
from yearclass.publish._homework._table import Table


@dataclass
class Matches:
    """`held` has the students whom a row that was set aside may belong to."""

    rows: dict[Sheet, dict[str, str]] = field(default_factory=dict)
    set_aside: list[str] = field(default_factory=list)
    held: set[Student] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def match(
    table: Table,
    sheets: list[Sheet],
    saved: Callable[[Sheet], bool],
    versions: Callable[[Student], Iterable[Sheet]],
) -> Matches:
    """`versions` gives every sheet that a student may have been set."""
    found, labels = Matches(), [part.label for part in sheets[0].parts]
    if _counts_responses(table):
        found.notes.append(
            f"The column {table.header[table.columns.pop('id')]!r} may only count the responses, "
            "so it was not used. If it holds the students' ids, head it 'student id'."
        )
    claims: dict[Student, list[tuple[Row, Sheet]]] = {}
    faulty: dict[Student, list[Row]] = {}  # set aside, though they point to one student
    for row in table.rows:
        cells, shifted = table.cells(row), _is_shifted(table, row)
        if not any(cells[x] for x in labels) and not (shifted and re.search(r"\d", str(row.cells))):
            continue
        writer, code = Student.from_cells(cells), cells.get("sheet", "").replace(" ", "").upper()
        by_id = [x for x in sheets if any(map(writer.has_id_of, (x.student, x.drawn_for)))]
        by_name = [x for x in sheets if any(map(writer.has_name_of, (x.student, x.drawn_for)))]
        by_code = [x for x in sheets if x.code == code]
        if code and not by_code:
            by_code = [
                y for x in by_id or by_name or sheets for y in versions(x.student) if y.code == code
            ]
        clues = [{x.student for x in fits} for fits in (by_code, by_id, by_name) if fits]
        suspects = set[Student]().union(*clues)
        fits = [x for x in by_code or sheets if all(x.student in clue for clue in clues)]
        names = " and ".join(sorted(map(str, suspects)))
        if shifted:
            fault = (
                "has more or fewer cells than there are headings, so its answers may have shifted. "
                "Give it a cell for each, with quotation marks around a number such as 4,998"
            )
        elif code and not by_code:
            fault = f"has the code {code}, which is on no sheet of this homework"
        elif not clues:
            fault = "fits nobody on the class list"
        elif len({x.student for x in fits}) != 1:
            fault = f"fits both {names}"
        elif writer.name and fits[0].student.name and not (by_name or by_code):
            fault = f"has the id of {names}, but the name differs"
        elif not (by_code or saved(fits[0])):
            fault = "has no sheet code, and the folder holds no sheet of theirs with these numbers"
        else:
            claims.setdefault(fits[0].student, []).append((row, fits[0]))
            continue
        found.set_aside.append(
            f"{table.place(row)}, from {str(writer) or 'nobody named'}, {fault}."
        )
        found.held |= suspects
        if clues and len({x.student for x in fits}) == 1:
            faulty.setdefault(fits[0].student, []).append(row)
    for student, theirs in claims.items():
        # A faulty row may be the resubmission, so the sound one cannot be taken as final.
        theirs += [(row, theirs[0][1]) for row in faulty.get(student, [])]
        if len({(y.code, *(table.cells(x)[z] for z in labels)) for x, y in theirs}) == 1:
            found.rows[theirs[0][1]] = table.cells(theirs[0][0])
        else:
            places = " and ".join(table.sheet.place(row) for row, _ in theirs)
            found.set_aside.append(f"{student} has different answers in {places}. Keep one.")
            found.held.add(student)
    return found


def _counts_responses(table: Table) -> bool:
    """Our own blank table says "id". A form that numbers its responses says "ID" or "Id"."""
    if (i := table.columns.get("id")) is None or str(table.header[i]).casefold() != "id":
        return False
    is_form = re.search(r"(?i)start time|completion time|timestamp", str(table.header.cells))
    small = all(re.fullmatch(r"|[1-9]\d{0,2}", str(row[i])) for row in table.rows)
    return small and (bool(is_form) or table.header[i] != "id")


def _is_shifted(table: Table, row: Row) -> bool:
    width = len(table.header.cells)
    if len(row.cells) > width and len(table.rows) > 2:  # every row may end in a spare comma
        width = min(len(x.cells) for x in table.rows if len(x.cells) >= width)
    return table.spills(row) or len(row.cells) != width
