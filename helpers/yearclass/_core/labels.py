"""Read what labels say. An age is worded in the same ways in a file and on a pandas object."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import pandas as pd

from yearclass._core.errors import InputError

# A label past this is a year or a row number, not an age.
OLDEST_AGE_LABEL = 200
_YEARS = range(1800, 2201)
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
# Stands for a plus group with no number: one more than the oldest age.
UNNUMBERED_PLUS = 10_000

WORDING = r"[^0-9]{0,24}"
_AGE = re.compile(
    rf"(?![-\u2212\u2013.,#]|.*[<≤])({WORDING})(?!000)([0-9]{{1,3}})(?:[.,]0+)?({WORDING})"
)
_PLUS = re.compile(r"\+|plus|older|^pg$|^x\.gp$|≥|>=", re.IGNORECASE)
_BARE_PLUS = re.compile(r"(\+|plus|x\.)[ -]?(gp|gr\w*)?\.?|gp\+|pg|older", re.IGNORECASE)
_SUMMARY = re.compile(
    r"total|^tot\b|^s[ou]m(?!mer|erset)|^all$|gesamt|totaa?l|razem|samtals"
    r"|yhteens|alls\b|ialt|i alt|итог|всего|сумма|合計|总计"
    r"|^mean|average|^avg|mittel|moyen|^medi[ae]|средн|平均|bar\b",
    re.IGNORECASE,
)
_AFTER_AGE = re.compile(
    r"y|yrs?|years?|jahre?|ans?|a[ñn]os?|[åa]r|года?|лет|[歳才岁]|old|gp|gr|group|wr|winter|rings?"
)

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


def words_in(cell: str | float) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=No)", " ", str(cell))
    return re.findall(r"[^\W\d_]+", spaced.casefold())


def says_age(cell: str | float) -> bool:
    return names_ages(cell) or any(map(names_ages, words_in(cell)))


def plain_label(cell: str | float) -> str:
    """A spreadsheet set to scientific notation writes its headings that way too."""
    if isinstance(cell, str) and not re.fullmatch(r"[0-9](\.[0-9]+)?[eE]\+[0-9]+", cell):
        return cell
    return f"{float(cell):.15g}"


@lru_cache(4096)
def age_of(cell: str | float) -> int | None:
    if is_summary(text := plain_label(cell)):
        return None
    if found := _AGE.fullmatch(text):
        return int(found[2]) if int(found[2]) <= OLDEST_AGE_LABEL else None
    return UNNUMBERED_PLUS if _BARE_PLUS.fullmatch(text) else None


def before_age(cell: str | float) -> str | None:
    found = _AGE.fullmatch(plain_label(cell))
    return re.sub(r"[\W_]", "", found[1]).casefold() if found else None


def is_plus(cell: str | float) -> bool:
    """R writes the heading "15+" as "X15."."""
    return bool(_PLUS.search(text := plain_label(cell)) or re.fullmatch(r"X[0-9]+\.", text))


@lru_cache(4096)
def is_summary(cell: str | float) -> bool:
    return bool(_SUMMARY.search(str(cell)))


def surely_age(cell: str | float) -> bool:
    """As "3 years" and "+5" are. "W10" holds a number too, but only a file's layout can tell."""
    text = _PLUS.sub("", re.sub(r"\b(and|or)\b", "", plain_label(cell)))
    if (age := age_of(cell)) is None or re.search("(?i)[>%°]|months|weeks|days", text):
        return False
    before, *after = re.split(r"[0-9]+", text)
    known_after = all(map(_AFTER_AGE.fullmatch, words_in("".join(after))))
    bare = words_in(before) in ([], ["x"]) and known_after
    return bare or says_age(cell) or age == UNNUMBERED_PLUS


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
        texts = [plain_label(str(label).strip()) for label in written]
        # The wording alone is judged, since here the number may be a year or a fraction.
        if index.nlevels > 1 or not all(surely_age(_NUMBER.sub("1", x, count=1)) for x in texts):
            return Labels(tuple(written), "other", name, numeric=False)
        found = list(map(_NUMBER.search, texts))
        after_oldest = max((float(x[0]) for x in found if x), default=0) + 1
        numbers = [float(x[0]) if x else after_oldest for x in found]
        worded = any(isinstance(label, str) for label in written)
        marked = [int(x) for x, text in zip(numbers, texts, strict=True) if is_plus(text)]
    labels = Labels(tuple(int(x) if x % 1 == 0 else x for x in numbers), "other", name)

    of_ages = names_ages(name) or re.search(r"(?<![a-z])age(?![a-z])", name.lower())
    # A table's corner cell, such as "Year/Age", ends up as the name of its rows.
    if names_years(name) or ((of_ages or not name) and all(x in _YEARS for x in labels.values)):
        return replace(labels, kind="year")
    if of_ages or marked or (worded and not name and labels.could_be_ages):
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
