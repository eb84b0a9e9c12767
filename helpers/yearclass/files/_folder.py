"""Find a stock's files in a folder, by its index or their usual names, and account for the rest."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from yearclass._core.doubts import collected_warnings, warn
from yearclass._core.errors import InputError
from yearclass._core.labels import words_in
from yearclass._core.options import option
from yearclass.files import lowestoft
from yearclass.files._index import QUANTITIES, Listing, read_listing, varies_by_both
from yearclass.files._options import Options
from yearclass.files._saved import SETTINGS, is_saved_workbook, saved_with
from yearclass.files._source import Source, open_source
from yearclass.files._stock_data import BIOLOGY
from yearclass.files.tables import _table_in

_USUAL_NAMES = {
    "catch": "cn canum catage catch_n catch_at_age catch",
    "M": "nm natmor natmort m",
    "weight": "sw west wstock stock_wt weight",
    "catch_weight": "cw weca wcatch catch_wt catch_weight",
    "maturity": "mo mo_raw matprop mat maturity",
    "F_before_spawning": "pf fprop propf",
    "M_before_spawning": "pm mprop propm",
    "tuning": "survey surveys fleet tuning cpue ibts",
    "effort": "effort",
    "discards": "dn dinum discards discards_n datage",
    "discard_weight": "dw wedi discards_wt wdiscards",
    "landings": "latage lanum landings_n",
    "landing_weight": "lw wela wlandings landings_wt",
    "unneeded": "la caton lf",
}
_ROLES = {name: role for role, names in _USUAL_NAMES.items() for name in names.split()}
_SECOND_CHOICES = ("propf", "propm", "datage", "wdiscards")
_WITH_NO_CATCH = {
    "landings": "catch",
    "landing_weight": "catch_weight",
    "catch_weight": "total_catch_weight",
}
_NO_INDEX = re.compile(
    r"eff(orts?)?|hauls|hours|\w*weight\w*|wg?ts?|s?w|mat(urity)?|mo|len(gths?)?|cvs?|s[de]"
    r"|var(iances?)?|res(id\w*)?|fit(ted)?|pred\w*|log|catchability|timing|old|copy|backup"
)
_HELD = ("catch", *BIOLOGY, "tuning", "effort", "discards")
_SUFFIXES = ("", ".dat", ".txt", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
_LARGEST_INSPECTED = 500_000
_ROUNDING = 0.005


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
        listing.leave_out(indexes[0].name, "It is the index, which named the files.", kind=None)
    listed = {*listing.files.values(), *listing.unused}
    _leave_saved(listing, {x: contents[x] for x in files if x.name not in {*listed, *given_files}})
    listed |= {*listing.unused}
    roles = {file: _role(file, contents[file]) for file in files if file.name not in listed}
    if not indexes and "catch" not in roles.values():
        if "landings" not in roles.values():
            raise whole.error(
                f"it has no index, and no catch named {_USUAL_NAMES['catch'].replace(' ', ', ')} "
                "or latage, apart from any saved results. Rename the file of numbers caught, or "
                "export it as CSV from .RData."
            )
        listing.catch_is_landings = True
        roles = {file: role and _WITH_NO_CATCH.get(role, role) for file, role in roles.items()}
    stems = {file.stem.casefold() for file, role in roles.items() if role}
    for file, role in roles.items():
        if role == "discards" and file.stem.casefold() == "datage" and "catage" in stems:
            roles[file] = "unneeded"  # in ICES TAF, catage is the whole catch
        elif file.stem.casefold() in _SECOND_CHOICES and [*roles.values()].count(role) > 1:
            roles[file] = None
    for file, role in roles.items():
        rivals = [other for other in roles if roles[other] == role]
        if role in (None, "survey") or (role in given and file.name in given_files):
            continue
        if role in given:
            listing.leave_out(file.name, f"{option(role)} replaces it.", kind=None)
        elif role in ("unneeded", "landings", "landing_weight") or (
            role == "discard_weight" and "discards" not in {*roles.values(), *listing.files}
        ):
            reason = "It holds a yield or describes a part of the catch, which no method needs."
            listing.leave_out(file.name, reason, kind=None)
        elif other := listing.files.get(role):
            listing.leave_out(file.name, f"Its name says {role}, but the index lists {other}.")
        elif len(rivals) > 1:
            can_pass = role in (*BIOLOGY, "tuning", "effort")
            way = f", or pass one as {option(role)}" if can_pass else ""
            raise whole.error(f"{_names(rivals)} could each be the {role}. Keep one there{way}.")
        elif role != "tuning":
            listing.add(file.name, role, _table_in(open_source(file), options.of(role)))
        else:
            fleets = lowestoft._fleets(open_source(file), options.encoding, quiet=True)
            listing.add(file.name, role, fleets)
    for file, role in roles.items():
        if role is None and file.name not in given_files:
            _leave_unknown(listing, file, contents[file], given)
        elif role == "survey" and file.name not in given_files:
            if "tuning" in given:
                listing.leave_out(file.name, f"{option('tuning')} replaces it.", kind=None)
            elif doubt := _add_survey(listing.found.setdefault("tuning", {}), file, options):
                listing.leave_out(file.name, doubt, "survey-left-out")
    return listing


def _leave_saved(listing: Listing, contents: dict[Path, str | None]) -> None:
    saved = {file for file in contents if contents[file] == "saved"}
    doubtful = {}
    for settings in (file for file in contents if file.name.endswith(SETTINGS)):
        run = settings.name.removesuffix(SETTINGS)
        for file, surely in saved_with(settings).items():
            if surely:
                saved.add(file)
            elif _names_a_survey(run) and not _names_a_survey(file.stem.removeprefix(run)):
                doubtful[file] = run
    for file in contents:
        if file in saved:
            listing.leave_out(file.name, "It holds results that yearclass saved.", kind=None)
        elif file in doubtful:
            doubt = f"It may be a result, saved with {doubtful[file]}{SETTINGS}."
            if doubtful[file].casefold() in _ROLES:  # as survey_q1.csv is named
                text = f"{file.name}: {doubt} Move the results to another folder."
                warn(text, "may-be-saved-results", file.name)
            else:
                way = "To use it, move the results to another folder."
                listing.leave_out(file.name, f"{doubt} {way}", "may-be-saved-results")


def _add_survey(fleets: dict[str, Any], file: Path, options: Options) -> str | None:
    """Returns the reason, if the table is not added."""
    way = "Give each survey a file of its own, with one table of years by ages."
    if word := next(filter(_NO_INDEX.fullmatch, words_in(file.stem)), None):
        return f"If it is a survey index to use, take {word!r} out of its name."
    try:
        source = open_source(file)
        source.instead_of_choosing = way  # such an option would go to the catch too
        table = _table_in(source, options.of("survey"))
    except InputError as error:
        return str(error)
    if table.columns.name != "age" or not varies_by_both(table):
        return f"It is not by both year and age. {way}"
    if file.stem.casefold() == "fleet":  # as a table, that may be a fleet's catch
        return f"If it is a survey index, name it survey_{file.name}."
    for name, fleet in fleets.items():
        other = fleet.index if isinstance(fleet, lowestoft.Fleet) else fleet
        if abs(table / other - 1).median().median() < _ROUNDING:
            return f"It repeats {name}, which would count twice. Keep one of them."
    steps = np.diff(table)
    if np.sum(steps > 0) > 9 * np.sum(steps < 0):
        warn(
            f"{file.name} rises with age, as weights do. If it is no survey index, remove it.",
            "survey-rises-with-age",
            file.name,
        )
    fleets[file.name if file.stem in fleets else file.stem] = table
    return None


def _names(files: list[Path]) -> str:
    return " and ".join(file.name for file in files)


def _content(file: Path, options: Options) -> str | None:
    """ "index", "tuning", "saved", a table's coded quantity or else "table"; None for all else."""
    kind, suffix = None, file.suffix.casefold()
    try:
        source = open_source(file)
        kind = lowestoft._kind_of(source, options.encoding)
        if len(source.content) > _LARGEST_INSPECTED and kind != "tuning":
            return "table" if suffix in _SUFFIXES else None
        if kind in ("index", "tuning"):
            return kind
        if is_saved_workbook(source):
            return "saved"
        with collected_warnings():
            table = _table_in(source, Options(encoding=options.encoding))
    except InputError:  # it may only need an option
        return "table" if kind or (suffix in _SUFFIXES[3:] and file.is_file()) else None
    return QUANTITIES.get(table.attrs.get("quantity_code", 0), "table")


def _role(file: Path, content: str | None) -> str | None:
    if content == "tuning":
        return content
    if not file.is_file() or file.suffix.casefold() not in _SUFFIXES:
        return None
    usual = _ROLES.get(re.sub(r"[ .-]", "_", file.stem.casefold()))
    return "survey" if _names_a_survey(file.stem) or usual == "tuning" else usual


def _names_a_survey(name: str) -> bool:
    return bool({"survey", "surveys", "tuning"} & {*words_in(name)})


def _leave_unknown(
    listing: Listing, file: Path, content: str | None, given: Collection[str]
) -> None:
    """Codes are often wrong, so they can raise a doubt but never choose a file."""
    words = re.findall("[a-z]+", file.stem.casefold()) if content else []
    hints = ["discards" if word.startswith("discard") else _ROLES.get(word) for word in words]
    if content == "discards" or content not in listing.files:
        hints.insert(0, content)
    hints.sort(key=lambda role: (role != "discards", role == "tuning"))
    if role := next((x for x in hints if x in (*_HELD, "total_catch") and x not in given), None):
        usual = _USUAL_NAMES.get(role, "cn").split()[0]
        usual += f"_{file.name}" if role == "tuning" else file.suffix
        listing.leave_out(file.name, f"It may hold {role}. If so, and to use it, name it {usual}.")
    else:
        reason = "It is a folder." if file.is_dir() else "Its name is none of the usual ones."
        listing.leave_out(file.name, reason, kind=None)
