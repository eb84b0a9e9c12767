"""The `yearclass` command."""

import argparse
import json
import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from textwrap import fill

from yearclass.papers import PAPERS, VERDICTS, Claim, claims
from yearclass.papers._claim import computed_text

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="yearclass", description="Papers on fish mortality.")
    commands = parser.add_subparsers(dest="command", required=True)
    summary = "recompute the papers and say which printed numbers and equations reproduce"
    report = commands.add_parser("report", help=summary, description=summary)
    report.add_argument("--json", action="store_true", help="print every claim as JSON")
    report.add_argument("--paper", choices=PAPERS, help="check this paper only")
    options = parser.parse_args(arguments)

    checked = claims(options.paper)
    if options.json:
        text = json.dumps([asdict(claim) for claim in checked], indent=1, allow_nan=False)
    else:
        text = "\n".join([*_counts(checked), *_differences(checked)])
    try:
        print(text, flush=True)
    except BrokenPipeError:  # as in `yearclass report | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _counts(checked: list[Claim]) -> Iterator[str]:
    yield "  ".join([f"{'paper':8}", "claims", *VERDICTS])
    for paper, group in groupby(checked, lambda claim: claim.paper):
        counts = Counter(claim.verdict for claim in group)
        cells = (f"{counts[verdict]:{len(verdict)}}" for verdict in VERDICTS)
        yield "  ".join([f"{paper:8}", f"{counts.total():6}", *cells])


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
