"""The replication report as text, JSON or CSV."""

import csv
import io
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, astuple, fields
from textwrap import fill

from yearclass._core.claims import computed_text
from yearclass._core.number_text import parse
from yearclass._core.saving import inert
from yearclass.papers import VERDICTS, Claim

HEADINGS = {"conclusion": "Conclusion", "method": "Method", "left_out": "Left out"}


def as_text(checked: list[Claim], words: Mapping[str, str]) -> str:
    """`words` holds the reviewer's title, and their text under each of HEADINGS."""
    opening = [f"{HEADINGS[x]}: {text}" if x in HEADINGS else text for x, text in words.items()]
    return "\n\n".join([*opening, "\n".join([*_counts(checked), *_differences(checked)])])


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
