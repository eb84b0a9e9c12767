"""What each command does, once `cli` has parsed its arguments."""

import io
import os
import sys
from collections.abc import Mapping, Sequence
from csv import Error, reader
from pathlib import Path
from typing import Any

from yearclass._core.doubts import collected_warnings
from yearclass._core.errors import InputError
from yearclass._core.html_page import GENERATOR
from yearclass._core.options import naming_flags
from yearclass._core.saving import write_all
from yearclass.papers import PAPERS, VERDICTS, claims
from yearclass.publish._claims_file import read_claims
from yearclass.publish._handout import hand_out
from yearclass.publish._report_text import as_csv, as_json, as_text, csv_file
from yearclass.publish._servers import start_app, start_lab

_READING_FLAGS = {name: f"--{name}" for name in ("sheet", "decimal", "encoding")}
_CSV_HEADER = "paper,source,item,printed,computed,verdict,note\n"


def serve(server: str, folder: Path, for_server: Sequence[str], *, copy_only: bool) -> None:
    """`server` is "lab" or "app"."""
    for line in hand_out(folder):
        print(line, flush=True)
    if not copy_only:
        {"lab": start_lab, "app": start_app}[server](folder, for_server)


def report(
    paper: str | None,
    *,
    html: Path | None,
    csv: str | None,
    json: bool,
    overwrite: bool,
    source: Path | None = None,
    reading: Mapping[str, Any] | None = None,
    words: Mapping[str, str] | None = None,
) -> None:
    """`csv` is a file name, or "-" to print. `source` holds a user's claims, to judge for ours."""
    reading = {name: x for name, x in (reading or {}).items() if x is not None}
    words = {name: x.strip() for name, x in (words or {}).items() if x.strip()}
    flags = [f"--{name.replace('_', '-')}" for name in (*words, *reading)]
    if flags and not source:
        raise InputError(f"{flags[0]} is for the file given to --from. Leave it out.")
    if words and (csv or json) and not html:
        raise InputError(f"CSV and JSON hold only the claims. Add --html, or leave out {flags[0]}.")
    if source and any(x and Path(x).resolve() == source.resolve() for x in (html, csv)):
        raise InputError(f"{source.name} holds your claims. Write the report to another file.")
    if html and csv and html.resolve() == Path(csv).resolve():
        raise InputError(f"--html and --csv both name {html.name}. Give each its own file.")
    with collected_warnings() as doubts, naming_flags(_READING_FLAGS):
        checked = read_claims(source, **reading) if source else claims(paper)
    files = {}
    if html:  # the pages load matplotlib
        from yearclass.publish._report_page import report_page
        from yearclass.publish._report_review import review_page

        files[html] = review_page(checked, words, doubts) if source else report_page(checked)
    if csv and csv != "-":
        files[Path(csv)] = csv_file(checked)
    _write(files, overwrite)
    if csv == "-":
        print(as_csv(checked), flush=True)
    elif json or not files:
        print(as_json(checked) if json else as_text(checked, words), flush=True)
    for doubt in doubts:
        print(f"Warning: {doubt}", file=sys.stderr)


def export(
    source: Path, folder: Path, *, solutions: bool, overwrite: bool, live: bool = False
) -> None:
    from yearclass.publish._export import site  # here, as it loads nbconvert

    files = site(source, solutions=solutions, live=live)
    _write({folder / name: content for name, content in files.items()}, overwrite)


def _write(files: Mapping[Path, bytes], overwrite: bool) -> None:
    """Our own earlier output may be replaced, and the user is told."""
    existing = [path for path in files if os.path.lexists(path)]
    if not overwrite and (theirs := [path for path in existing if not _is_ours(path, files[path])]):
        raise InputError(
            f"Nothing was saved: {', '.join(path.name for path in theirs)} would be replaced in "
            f"{theirs[0].parent.resolve()}. Choose another name, or pass --overwrite."
        )
    for path in write_all(files, overwrite=True):
        # The whole path, because run.py works in the clone wherever the user stands.
        print(f"{'Replaced' if path in existing else 'Wrote'} {path.resolve()}", file=sys.stderr)


def _is_ours(path: Path, new: bytes) -> bool:
    if not path.is_file():
        return False
    old = path.read_bytes()
    if not old or GENERATOR.encode() in old[:200]:
        return True
    papers = _papers_reported(old)
    return bool(papers) and papers <= _papers_reported(new) | set(PAPERS)


def _papers_reported(content: bytes) -> set[str]:
    """Empty unless it is a CSV report, since a reviewer's own table may begin as one does."""
    text = content.decode("utf-8-sig", "replace")
    if not text.startswith(_CSV_HEADER):
        return set()
    try:
        rows = list(reader(io.StringIO(text, newline="")))[1:]
    except Error:
        return set()
    is_report = all(len(row) == 7 and row[5] in VERDICTS for row in rows)
    return {row[0] for row in rows if is_report}
