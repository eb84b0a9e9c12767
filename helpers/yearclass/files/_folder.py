"""Find a stock's files in a folder, by its index or their usual names, and account for the rest."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from yearclass._core.errors import InputError, collected_warnings
from yearclass._core.options import option
from yearclass.files import lowestoft
from yearclass.files._index import QUANTITIES, Listing, read_listing
from yearclass.files._options import Options
from yearclass.files._source import Source, open_source
from yearclass.files._stock_data import BIOLOGY
from yearclass.files.tables import _table_in

_USUAL_NAMES = {
    "catch": "cn canum catage catch_n catch_at_age catch",
    "M": "nm natmor natmort m",
    "weight": "sw west wstock stock_wt weight",
    "catch_weight": "cw weca wcatch catch_wt catch_weight",
    "maturity": "mo mo_raw matprop mat maturity",
    "F_before_spawning": "pf fprop",
    "M_before_spawning": "pm mprop",
    "tuning": "survey surveys fleet tuning",
    "effort": "effort",
    "discards": "dn dinum discards discards_n",
    "discard_weight": "dw wedi discards_wt",
    "yield": "la caton",
    "landings": "lf lw lanum wela",
}
_ROLES = {name: role for role, names in _USUAL_NAMES.items() for name in names.split()}
_HELD = ("catch", *BIOLOGY, "tuning", "effort", "discards")
_SUFFIXES = ("", ".dat", ".txt", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
_LARGEST_INSPECTED = 500_000


def read_folder(
    folder: Path, options: Options, given: Collection[str], given_files: Collection[str]
) -> Listing:
    """No file is sought for the roles that are `given`, and `given_files` are in use already."""
    whole = Source(folder.name, b"")
    try:
        files = sorted(file for file in folder.iterdir() if not file.name.startswith("."))
    except OSError as error:
        raise whole.error(f"it cannot be opened ({error.strerror}). Copy it elsewhere.") from None
    contents = {file: _content(file, options) for file in files}
    indexes = [file for file in files if contents[file] == "index"]
    if len(indexes) > 1:
        raise whole.error(f"{_names(indexes)} are each an index. Give the path of one.")
    listing = Listing(whole)
    if indexes:
        listing = read_listing(indexes[0], open_source(indexes[0]), options)
        listing.leave_out(indexes[0].name, "It is the index, which named the files.", loudly=False)
    listed = {*listing.files.values(), *listing.unused}
    roles = {file: _role(file, contents[file]) for file in files if file.name not in listed}
    if not indexes and "catch" not in roles.values():
        raise whole.error(
            f"it has no index, and no catch named {_USUAL_NAMES['catch'].replace(' ', ', ')}. "
            "Rename the file of numbers caught, or give the files one by one."
        )
    beside = replace(options, sum_over=None, count=False, beside_catch=True)
    for file, role in roles.items():
        rivals = [other for other in roles if roles[other] == role]
        if role is None or (role in given and file.name in given_files):
            continue
        if role in given:
            listing.leave_out(file.name, f"{option(role)} replaces it.", loudly=False)
        elif role in ("yield", "landings") or (
            role == "discard_weight" and "discards" not in {*roles.values(), *listing.files}
        ):
            reason = "It holds a yield or describes a part of the catch, which no method needs."
            listing.leave_out(file.name, reason, loudly=False)
        elif other := listing.files.get(role):
            listing.leave_out(file.name, f"Its name says {role}, but the index lists {other}.")
        elif len(rivals) > 1:
            way = (
                f", or pass one as {option(role)}" if role in (*BIOLOGY, "tuning", "effort") else ""
            )
            raise whole.error(f"{_names(rivals)} could each be the {role}. Keep one there{way}.")
        elif role != "tuning":
            table = _table_in(open_source(file), options if role == "catch" else beside)
            listing.add(file.name, role, table)
        elif contents[file] == "tuning":
            fleets = lowestoft._fleets(open_source(file), options.encoding, quiet=True)
            listing.add(file.name, role, fleets)
        else:
            reason = "It is no Lowestoft tuning file. Pass a table as tuning={name: table}."
            listing.leave_out(file.name, reason)
    for file in (file for file, role in roles.items() if role is None):
        if file.name not in given_files:
            _leave_unknown(listing, file, contents[file], given)
    return listing


def _names(files: list[Path]) -> str:
    return " and ".join(file.name for file in files)


def _content(file: Path, options: Options) -> str | None:
    """ "index", "tuning", the quantity of a table's code or else "table"; None for all else."""
    try:
        if file.stat().st_size > _LARGEST_INSPECTED:
            return "table" if file.suffix.casefold() in _SUFFIXES else None
        source = open_source(file)
        if (kind := lowestoft._kind_of(source, options.encoding)) in ("index", "tuning"):
            return kind
    except (InputError, OSError):
        return None
    try:
        with collected_warnings():
            table = _table_in(source, Options(encoding=options.encoding))
    except InputError:  # it may only need an option
        return "table" if kind or file.suffix.casefold() in _SUFFIXES[3:] else None
    return QUANTITIES.get(table.attrs.get("quantity_code", 0), "table")


def _role(file: Path, content: str | None) -> str | None:
    if content == "tuning":
        return content
    if not file.is_file() or file.suffix.casefold() not in _SUFFIXES:
        return None
    return _ROLES.get(re.sub(r"[ .-]", "_", file.stem.casefold()))


def _leave_unknown(
    listing: Listing, file: Path, content: str | None, given: Collection[str]
) -> None:
    """Codes are often wrong, so they can raise a doubt but never choose a file."""
    words = re.findall("[a-z]+", file.stem.casefold()) if content else []
    hints = ["discards" if word.startswith("discard") else _ROLES.get(word) for word in words]
    if content == "discards" or content not in listing.files:
        hints.insert(0, content)
    hints.sort(key=lambda role: role != "discards")
    if role := next((x for x in hints if x in (*_HELD, "total_catch") and x not in given), None):
        usual = _USUAL_NAMES.get(role, "cn").split()[0] + file.suffix
        listing.leave_out(file.name, f"It may hold {role}. If so, and to use it, name it {usual}.")
    else:
        reason = "It is a folder." if file.is_dir() else "Its name is none of the usual ones."
        listing.leave_out(file.name, reason, loudly=False)
