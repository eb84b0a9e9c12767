"""Recognise saved results, by the settings that were saved with them."""

import re
from contextlib import suppress
from pathlib import Path

from yearclass._core.errors import InputError
from yearclass.files._source import Source, open_source
from yearclass.files._workbook import read_sheets

STAMP, TABLES = "yearclass format", "yearclass tables"
SETTINGS = "_settings.csv"
_ENDING = r"\w+\.(?:csv|dat)"
# Settings with no list of tables are from a release whose analyses had these.
_USUAL = re.compile(
    r"(N|F|M|by_year|q|residuals|retrospective_\w+|second_opinion|hangs_on|reference_points|notes"
    r"|Rikhter|Yamanaka|Jones|Borisov|Z_by_year|Z_on_effort)\.(csv|dat)"
)


def saved_with(settings: Path) -> dict[Path, bool]:
    """The files of that run, each with whether it surely is one. Empty for any other file."""
    try:
        text = "\n".join(open_source(settings).lines(None))
    except InputError:
        return {}
    if not re.match(rf"\W*setting\W+value\W+{STAMP}", text):
        return {}
    start = settings.name.removesuffix(SETTINGS) + "_"
    listed = re.findall(rf'^"?{TABLES}\b(.*)', text, re.MULTILINE)
    found = {}
    for file in sorted(settings.parent.iterdir()):
        if file.name.startswith(start) and re.fullmatch(_ENDING, ending := file.name[len(start) :]):
            if not listed:
                found[file] = bool(_USUAL.fullmatch(ending))
            elif ending in re.findall(_ENDING, listed[-1]):
                found[file] = True
    return found | {settings: True}


def is_saved_workbook(source: Source) -> bool:
    with suppress(InputError):
        sheets = read_sheets(source, "settings") if source.is_workbook else []
        return any(row[0] == STAMP for sheet in sheets for row in sheet.rows[:2])
    return False
