"""The replication report as text, JSON or CSV, and the saving of any of its forms."""

import csv
import io
import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, astuple, fields
from pathlib import Path
from textwrap import fill

from yearclass._core.claims import computed_text
from yearclass._core.errors import InputError
from yearclass._core.number_text import parse
from yearclass._core.saving import inert, target, write_all
from yearclass.papers import VERDICTS, Claim


def save_report(
    claims: Iterable[Claim], path: str | os.PathLike[str], *, overwrite: bool = False
) -> Path:
    """Save claims with their verdicts, in one of the forms of `yearclass report`.

    Parameters
    ----------
    claims : list of Claim
        Such as a review's `claims`.
    path : str or path
        Ending in .html for a page to send, .txt, or .csv or .json, which `read_claims` reads back.
    overwrite : bool, default False
        Whether a file of that name may be replaced.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> claim = yc.papers.Review("my paper").check("Table 1", "Z", "0.50", 0.498)
    >>> yc.read_claims(yc.save_report([claim], "review.csv")) == [claim]
    True
    """
    from yearclass.publish._report_page import report_page  # here, as it loads matplotlib

    checked = list(claims) if isinstance(claims, Iterable) else []
    if not checked or not all(isinstance(claim, Claim) for claim in checked):
        raise InputError(f"claims is {claims!r:.60}. Give one Claim or more, as in review.claims.")
    writers = {
        ".html": lambda: report_page(checked, ours=False),
        ".csv": lambda: csv_file(checked),
        ".json": lambda: f"{as_json(checked)}\n".encode(),
        ".txt": lambda: f"{as_text(checked)}\n".encode(),
    }
    file = target(path, *writers)
    return write_all({file: writers[file.suffix.lower()]()}, overwrite)[0]


def as_text(checked: list[Claim]) -> str:
    return "\n".join([*_counts(checked), *_differences(checked)])


def as_json(checked: list[Claim]) -> str:
    return json.dumps([asdict(claim) for claim in checked], indent=1, allow_nan=False)


def as_csv(checked: list[Claim]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(field.name for field in fields(Claim))
    for claim in checked:
        writer.writerow(
            inert(x) if isinstance(x, str) and parse(x, ".") is None else x for x in astuple(claim)
        )
    return text.getvalue().removesuffix("\n")


def csv_file(checked: list[Claim]) -> bytes:
    """Without the byte-order mark, Excel reads the file in the code page."""
    return f"{as_csv(checked)}\n".encode("utf-8-sig")


def _counts(checked: list[Claim]) -> Iterator[str]:
    papers = dict.fromkeys(claim.paper for claim in checked)
    width = max([8, *map(len, papers)])
    yield "  ".join([f"{'paper':{width}}", "claims", *VERDICTS])
    for paper in papers:
        counts = Counter(claim.verdict for claim in checked if claim.paper == paper)
        cells = (f"{counts[verdict]:{len(verdict)}}" for verdict in VERDICTS)
        yield "  ".join([f"{paper:{width}}", f"{counts.total():6}", *cells])


def _differences(checked: list[Claim]) -> Iterator[str]:
    for paper in dict.fromkeys(claim.paper for claim in checked):
        for verdict in ("not reproduced", "misprint", "rounding"):
            found = [claim for claim in checked if (claim.paper, claim.verdict) == (paper, verdict)]
            if found:
                yield f"\n{paper}: {verdict} ({len(found)})"
            for claim in found:
                computed = "" if claim.computed is None else f", computed {computed_text(claim)}"
                yield f"  {claim.source}, {claim.item}: printed {claim.printed}{computed}"
                if claim.note and verdict != "rounding":
                    yield fill(claim.note, 100, initial_indent=" " * 6, subsequent_indent=" " * 6)
