"""Read what the labels of a pandas object say."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from yearclass._core.errors import InputError

# A label past this is a year or a row number, not an age.
OLDEST_AGE_LABEL = 200
_YEARS = range(1800, 2201)
_NUMBERED = re.compile(r"(age[ _.]?|x)?(\d+(?:\.\d+)?) ?(\+|plus)?", re.IGNORECASE)

_HEADING_TAIL = re.compile(r"\s*[(\[].*")
_AGE_TAIL = re.compile(r"[ _.]?(group|class|grp)$", re.IGNORECASE)
_YEAR_HEADING = re.compile(
    r"years?|yr|jahr|ann[ée]e|an|a[ñn]o|anno|[åa]r|jaar|rok|vuosi|год|年", re.IGNORECASE
)
_AGE_HEADING = re.compile(
    r"[aâ]ges?|alter|edad|idade|et[àa]|[aå]lder|aldur|leeftijd|wiek|ik[äa]|возраст|年齢",
    re.IGNORECASE,
)


def names_years(heading: object) -> bool:
    return bool(_YEAR_HEADING.fullmatch(_HEADING_TAIL.sub("", str(heading))))


def names_ages(heading: object) -> bool:
    return bool(_AGE_HEADING.fullmatch(_AGE_TAIL.sub("", _HEADING_TAIL.sub("", str(heading)))))


@dataclass(frozen=True)
class Labels:
    """One axis of a pandas object. `values` are numbers if every label holds one.

    "position" is pandas' own numbering from 0. "unnamed" numbers may be ages or row numbers.
    """

    values: tuple[Any, ...]
    kind: Literal["age", "year", "position", "unnamed", "other"]
    name: str = ""
    numeric: bool = True
    plus_age: int | None = None

    @property
    def whole(self) -> bool:
        return self.numeric and all(isinstance(value, int) for value in self.values)

    @property
    def could_be_ages(self) -> bool:
        return self.whole and all(0 <= value <= OLDEST_AGE_LABEL for value in self.values)

    @property
    def counts_from_zero(self) -> bool:
        return not self.name and self.values == tuple(range(len(self.values)))

    @property
    def out_of_order(self) -> bool:
        """Sorting text puts "W10" before "W2", and April first, which is seldom what is meant."""
        index = pd.Index(self.values)
        if self.numeric or isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
            return not index.is_monotonic_increasing
        words = list(map(str, self.values))
        numbers = [list(map(int, re.findall(r"\d+", word))) for word in words]
        if all(numbers):
            return numbers != sorted(numbers)
        return len(words) > 3 and len(words[0]) > 1 and words == sorted(words)

    def __str__(self) -> str:
        shown = [f"{value!s:.20}" for value in self.values]
        listed = ", ".join(shown if len(shown) <= 6 else [*shown[:4], "...", shown[-1]])
        return f"{self.name!r:.40}: {listed}" if self.name else listed


def labels_of(name: str, values: object) -> list[Labels]:
    """For each axis of a Series or a DataFrame, and none for anything else."""
    if isinstance(values, pd.Series):
        return [read_labels(name, values.index)]
    if not isinstance(values, pd.DataFrame):
        return []
    rows, columns = (read_labels(name, axis) for axis in values.axes)
    # Headings are no row numbers, unless the rows suggest that the table was turned.
    if columns.kind == "unnamed" and columns.could_be_ages and rows.kind not in ("unnamed", "age"):
        columns = replace(columns, kind="age")
    elif columns.kind == "position" and rows.kind == "year":
        columns = replace(columns, kind="unnamed")
    return [rows, columns]


def read_labels(owner: str, index: "pd.Index[Any]") -> Labels:
    index = index.get_level_values(0) if index.nlevels == 1 else index
    name = "" if index.name is None else str(index.name)
    written = index.tolist()
    if index.dtype.kind in "iuf" and not index.hasnans:
        numbers, worded, marked = written, False, []
    else:
        found = [match for label in written if (match := _NUMBERED.fullmatch(str(label).strip()))]
        if len(found) < len(written):
            return Labels(tuple(written), "other", name, numeric=False)
        numbers = [float(match[2]) for match in found]
        worded = any(isinstance(label, str) for label in written)
        marked = [int(float(match[2])) for match in found if match[3]]
    labels = Labels(tuple(int(x) if x % 1 == 0 else x for x in numbers), "other", name)

    says_age = names_ages(name) or re.search(r"(?<![a-z])age(?![a-z])", name.lower())
    # A table's corner cell, such as "Year/Age", ends up as the name of its rows.
    if names_years(name) or ((says_age or not name) and all(x in _YEARS for x in labels.values)):
        return replace(labels, kind="year")
    if says_age or marked or (worded and not name and labels.could_be_ages):
        return replace(labels, kind="age", plus_age=_plus_age(owner, marked, labels.values))
    if name:
        return labels
    return replace(labels, kind="position" if labels.counts_from_zero else "unnamed")


def _plus_age(owner: str, marked: list[int], ages: tuple[int, ...]) -> int | None:
    """Some authors, Jones among them, write every age with a plus. That marks no group."""
    if not marked or len(marked) >= max(len(ages) - 1, 2):
        return None
    if marked != [max(ages)]:
        raise InputError(
            f"{owner} marks age {min(marked)} as a plus group, but has older ages too. Add them "
            "into it, or remove the plus."
        )
    return marked[0]
