"""A reviewer's claims as one page to send. All of their text is shown as it was typed."""

from collections import Counter
from collections.abc import Mapping, Sequence

from yearclass import __version__
from yearclass._core import claims as claim_rules
from yearclass._core.claims import Claim
from yearclass._core.html_page import filled, page
from yearclass.publish import _report_differences as differences
from yearclass.publish._report_text import HEADINGS
from yearclass.views._tables import SIGNS


def review_page(claims: list[Claim], words: Mapping[str, str], doubts: Sequence[str] = ()) -> bytes:
    """`words` holds the reviewer's title, and their text under each of HEADINGS."""
    papers = list(dict.fromkeys(claim.paper for claim in claims))

    def where(claim: Claim) -> str:
        return f"{claim.paper}: {claim.source}" if papers[1:] else claim.source

    by_source: dict[str, list[Claim]] = {}
    for claim in claims:
        by_source.setdefault(where(claim), []).append(claim)
    title = words.get("title") or f"A check of the numbers in {', '.join(papers)}"
    body = filled(
        __file__,
        title=title,
        words=words,
        papers=papers,
        claims=claims,
        by_source=by_source,
        failures=sorted(filter(differences.fails, claims), key=differences.size, reverse=True),
        loose=lambda some: sum(map(claim_rules.is_loose, some)),
        stated=sum(map(differences.is_stated, claims)),
        doubts=doubts,
        version=__version__,
        where=where,
        counted=lambda some: Counter(claim.verdict for claim in some),
        rules=claim_rules,
        differences=differences,
        HEADINGS=HEADINGS,
        SIGNS=SIGNS,
    )
    return page(title, body)
