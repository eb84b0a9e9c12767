"""The papers' printed numbers, and a verdict on each computed one.

Each paper's module has `table(number)` and `claims()`. `Review` applies the same rules to any
other paper.
"""

from importlib import import_module

from yearclass._core.claims import VERDICTS, Claim
from yearclass._core.values import require_known
from yearclass.papers._review import Review

__all__ = ["PAPERS", "VERDICTS", "Claim", "Review", "claims"]

PAPERS = ("rikhter", "yamanaka", "jones", "borisov", "tretyak")


def claims(paper: str | None = None) -> list[Claim]:
    """Check one paper, or all of them, afresh."""
    if paper is not None:
        require_known("paper", paper, PAPERS)
    names = PAPERS if paper is None else (paper,)
    return [claim for name in names for claim in import_module(f"{__name__}.{name}").claims()]
