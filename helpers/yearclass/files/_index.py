"""Read the files that a Lowestoft index lists, and keep account of every one."""

import os
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from yearclass._core.doubts import warn
from yearclass._core.errors import InputError
from yearclass._core.options import option
from yearclass._core.ranges import as_ranges
from yearclass.files import lowestoft
from yearclass.files._options import Options
from yearclass.files._source import Readable, Source, open_source
from yearclass.files.tables import _table_in

_MOST_FILES = 100
QUANTITIES = {
    1: "yield",
    2: "catch",
    3: "catch_weight",
    4: "weight",
    5: "M",
    6: "maturity",
    7: "F_before_spawning",
    8: "M_before_spawning",
    21: "discard_yield",
    22: "discards",
    23: "discard_weight",
    24: "total_yield",
    25: "total_catch",
    26: "total_catch_weight",
}


@dataclass
class Listing:
    """What is not yet taken and its file's name, by quantity; why a file is unused, by its name."""

    index: Source
    found: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    unused: dict[str, str] = field(default_factory=dict)
    catch_is_landings: bool = False
    _doubts: dict[str, str] = field(default_factory=dict)

    def leave_out(self, file: str, reason: str, kind: str | None = "file-left-out") -> None:
        """`kind` is that of the warning, or None to give none."""
        self.unused[file] = reason
        if kind:
            warn(f"{self.index.name}: {file!r:.80} was not used. {reason}", kind, file)

    def add(self, file: str, quantity: str | None, content: Any) -> None:
        if quantity is None or quantity in self.found:
            self._doubts[file] = (
                f"Its code says {quantity}, as that of {self.files[quantity]} does."
                if quantity
                else "It has no code of a quantity that a stock holds."
            )
            quantity = file
        self.found[quantity], self.files[quantity] = content, file

    def take(self, *quantities: str) -> Any:
        """The first of these that is listed, or None."""
        return next((self.found.pop(name) for name in quantities if name in self.found), None)

    def close(self, given: set[str]) -> None:
        """Account for what was not taken, unless it was `given` by name as well."""
        for quantity in self.found:
            if (file := self.files[quantity]) in given or file in self.unused:
                continue
            if file in self._doubts:
                way = f"To use it, pass it as {option('weight')}, say."
                self.leave_out(file, f"{self._doubts[file]} {way}")
            elif quantity.endswith("yield"):
                self.leave_out(file, "It holds a yield, which no method needs.", kind=None)
            else:
                reason = f"It holds {quantity}, and the stock takes its values from another file."
                self.leave_out(file, reason, kind=None)


def read_listing(path: Readable, index: Source, options: Options) -> Listing:
    if not isinstance(path, str | os.PathLike):
        raise index.error(
            "an index only lists other files. Give its path, or give those files one by one."
        )
    if options.regroups:
        raise index.error(
            f"an index has no columns. Leave out {option('where')}, {option('sum_over')} and "
            f"{option('count')}."
        )
    entries = [line.strip() for line in index.lines(options.encoding)[2:] if line.strip("* \t")]
    if len(entries) > _MOST_FILES:
        raise index.error(f"it lists more than {_MOST_FILES} files, the limit. Keep one stock's.")
    beside = {file.name.casefold(): file for file in Path(path).expanduser().parent.iterdir()}
    files = {entry: beside.get(PureWindowsPath(entry).name.casefold()) for entry in entries}
    if not any(files.values()):
        raise index.error(
            f"none of its files, such as {entries[0] if entries else ''!r:.80}, is beside it. Put "
            "the files in one folder."
        )
    listing = Listing(index)
    for entry, file in files.items():
        if file is None:
            listing.leave_out(entry, "It is not beside the index, and was skipped.")
            continue
        kind = None
        try:
            source = open_source(file)
            if (kind := lowestoft._kind_of(source, options.encoding)) == "tuning":
                listing.add(file.name, kind, lowestoft._fleets(source, options.encoding))
            else:
                table = _table_in(source, options)
                listing.add(file.name, QUANTITIES.get(table.attrs.get("quantity_code", 0)), table)
        except InputError as error:
            if kind in ("table", "tuning"):
                raise  # the stock's own data are damaged
            listing.leave_out(file.name, f"It could not be read, and was skipped ({error})")
    return listing


def catch_and_its_weight(listing: Listing, discards: bool | None) -> tuple[pd.DataFrame, Any]:
    """Code 25 is the whole catch. Code 2 is the landings or, if nothing else is listed, either."""
    found, index = listing.found, listing.index
    if "total_catch" in found and discards is not False:
        return listing.take("total_catch"), listing.take("total_catch_weight")
    if (catch := listing.take("catch")) is None:
        raise index.error(
            f"it lists the whole catch and no landings (code 2). Leave {option('discards')} out."
            if "total_catch" in found
            else "it lists no catch in numbers (code 2 or 25). Give that file itself."
        )
    if discards or (discards is None and listing.catch_is_landings and "discards" in found):
        if "discards" not in found:
            raise index.error(f"it lists no discards to add. Leave {option('discards')} out.")
        return _with_discards(listing, catch)
    if listing.catch_is_landings:
        catch = _noted(catch, catch, "It holds the landings, and no discards were added.")
    if "discards" in found:
        listing.leave_out(
            listing.files["discards"],
            "It holds discards, which were not added to the catch. Pass "
            f"{option('discards', True)} to add them, or {option('discards', False)} if they are "
            "in it already or not wanted.",
            "discards-not-added" if discards is None else None,
        )
    if found.keys() & {"discards", "total_catch"}:
        return catch, listing.take("catch_weight")
    return catch, listing.take("catch_weight", "total_catch_weight")


def _with_discards(listing: Listing, landed: pd.DataFrame) -> tuple[pd.DataFrame, Any]:
    file, thrown = listing.files["discards"], listing.take("discards")
    if not thrown.columns.equals(landed.columns) or not varies_by_both(thrown):
        raise listing.index.error(
            f"{file} does not give discards by year for the catch's ages, "
            f"{as_ranges(landed.columns)}. Give it those, with 0 where there were none."
        )
    thrown = thrown.reindex(landed.index)
    notes = [f"The discards in {file} were added."]
    if (unknown := (thrown.isna() & landed.notna()).any(axis="columns")).any():
        years = as_ranges(landed.index[unknown])
        notes.append(f"Discards are missing in {years}, so catch is too.")
        warn(f"{file}: {notes[-1]}", "discards-missing", file, years=landed.index[unknown])
    catch = _noted(landed + thrown, landed, *notes)
    if "total_catch_weight" in listing.found or "catch_weight" not in listing.found:
        return catch, listing.take("total_catch_weight")
    if "discard_weight" not in listing.found:
        listing.leave_out(
            listing.files["catch_weight"],
            "It holds the weights of landed fish, and there are none for discards. Pass "
            f"{option('catch_weight')} those of the whole catch.",
            "no-discard-weights",
        )
        return catch, None
    first, second = (listing.take(name) for name in ("catch_weight", "discard_weight"))
    mass = sum(
        (numbers * weight.reindex_like(numbers)).mask(numbers == 0, 0)
        for numbers, weight in [(landed, first), (thrown, second)]
    )
    mean = (mass / catch).mask(catch == 0, first.reindex_like(catch))
    note = f"It was averaged with {listing.files['discard_weight']}, by the numbers caught."
    return catch, _noted(mean, first, note)


def _noted(table: pd.DataFrame, original: pd.DataFrame, *notes: str) -> pd.DataFrame:
    table.attrs = {**original.attrs, "notes": (*original.attrs["notes"], *notes)}
    return table


def varies_by_both(table: Any) -> bool:
    short = [lowestoft._LAYOUT_NAMES[code] for code in (2, 3, 5)]
    return isinstance(table, pd.DataFrame) and table.attrs.get("layout") not in short
