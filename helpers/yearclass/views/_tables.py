"""Claims as tables: printed beside recomputed, with differences marked by a sign."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd

from yearclass._core.claims import VERDICTS, Claim, Verdict, computed_text
from yearclass._core.notation import OurPaper
from yearclass._core.values import require_known
from yearclass.views._typesetting import equation_html, note_html, words_html

SIGNS: dict[Verdict, str] = {
    "matches": "✓",
    "rounding": "≈",
    "fitted": "~",
    "misprint": "✗",
    "not reproduced": "≠",
    "no data": "?",
}
_STANDS_OUT = ("misprint", "not reproduced")


@dataclass(frozen=True)
class _Cell:
    text: str
    stands_out: bool = False
    typeset: str = ""  # too wide for a column, so shown in a row of its own beneath
    as_html: Callable[[str], str] = escape

    def html(self, style: str) -> str:
        if self.stands_out:
            style += ";background-color:#ffe0c2;color:#000"
            return f'<td style="{style}"><b>{escape(self.text)}</b></td>'
        text = "" if self.typeset else self.as_html(self.text)
        return f'<td style="{style}">{text}</td>'


@dataclass(frozen=True, repr=False)
class _Table:
    header: Sequence[str]
    rows: Sequence[Sequence[_Cell]]
    caption: str = ""
    style: str = "text-align:left"
    verdicts: Sequence[str] = ()  # of each row, for the report's filter
    as_html: Callable[[str], str] = escape  # for the header

    def __repr__(self) -> str:
        lines = [self.header, *([cell.text for cell in row] for row in self.rows)]
        return "\n".join([*(" | ".join(line) for line in lines), self.caption]).strip()

    def _repr_html_(self) -> str:
        only_equations = bool(self.rows) and all(any(x.typeset for x in row) for row in self.rows)
        shown = [
            i
            for i in range(len(self.header))
            if not only_equations or any(row[i].text and not row[i].typeset for row in self.rows)
        ]
        style, as_html = self.style, self.as_html
        head = "".join(f'<th style="{style}">{as_html(self.header[i])}</th>' for i in shown)
        rows = ("".join(row[i].html(style) for i in shown) for row in self.rows)
        tags = [f'<tr data-verdict="{x}">' for x in self.verdicts] or ["<tr>"] * len(self.rows)
        body = "".join(
            f"{tag}{row}</tr>\n{self._beneath(tag, cells)}"
            for tag, row, cells in zip(tags, rows, self.rows, strict=True)
        )
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f'<table style="table-layout:auto{";width:100%" * only_equations}">'
            f"<thead><tr>{head}</tr></thead>\n"
            f"<tbody>{body}</tbody></table><p>{escape(self.caption)}</p></div>"
        )

    def _beneath(self, tag: str, cells: Sequence[_Cell]) -> str:
        lines = "".join(f'<p style="margin:.5em 0">{x.typeset}</p>' for x in cells if x.typeset)
        style = f"{self.style};padding-left:2em;max-width:0;overflow-x:auto"
        return lines and f'{tag}<td colspan="{len(cells)}" style="{style}">{lines}</td></tr>\n'


def text_table(frame: pd.DataFrame, caption: str) -> _Table:
    """A frame's cells as plain text, less its empty columns."""
    frame = frame.loc[:, (frame != "").any()]
    rows = [[_Cell(str(cell)) for cell in row] for row in frame.itertuples()]
    style = "text-align:left;padding:2px 10px;line-height:1.4"
    return _Table(["", *map(str, frame.columns)], rows, caption.strip(), style)


def side_by_side(claims: Iterable[Claim], source: str, *, transpose: bool = False) -> _Table:
    """One of the paper's tables in its own layout, each cell as printed and as recomputed."""
    found = _select(claims, [source], VERDICTS)
    as_html = _way_to_show(found)
    cells: dict[str, dict[str, _Cell]] = {}
    for claim in found:
        column, _, row = claim.item.rpartition(", ")
        if transpose:
            column, row = row, column
        text = f"{claim.printed} {SIGNS[claim.verdict]} {computed_text(claim)}".strip()
        cells.setdefault(row, {})[column] = _Cell(text, claim.verdict in _STANDS_OUT, "", as_html)
    fullest_first = sorted(cells.values(), key=len, reverse=True)
    columns = list(dict.fromkeys(column for row in fullest_first for column in row))
    rows = [
        [_Cell(name, as_html=as_html), *(row.get(column, _Cell("")) for column in columns)]
        for name, row in cells.items()
    ]
    counts = Counter(claim.verdict for claim in found)
    key = ", ".join(f"{SIGNS[v]} {v} ({counts[v]})" for v in VERDICTS if counts[v])
    caption = f"Printed on the left of each cell, recomputed on the right: {key}."
    style = "text-align:right;white-space:nowrap"
    return _Table([source, *columns], rows, caption, style, as_html=as_html)


def _way_to_show(claims: list[Claim]) -> Callable[[str], str]:
    return words_html if all(isinstance(x.paper, OurPaper) for x in claims) else escape


def claim_list(
    claims: Iterable[Claim], *sources: str, verdicts: Sequence[str] = VERDICTS, notes: bool = True
) -> _Table:
    """One row a claim, from the named sources (all, if none is named) with the given verdicts."""
    found = _select(claims, sources, verdicts)
    header = ["where", "what", "printed", "recomputed", "verdict", "note"][: 6 if notes else 5]
    rows = [_claim_row(claim)[: len(header)] for claim in found]
    caption = "" if rows else "No claim has such a verdict."
    return _Table(header, rows, caption, verdicts=[claim.verdict for claim in found])


def _claim_row(claim: Claim) -> list[_Cell]:
    is_equation = "=" in claim.printed and isinstance(claim.paper, OurPaper)
    sign, as_html = SIGNS[claim.verdict], _way_to_show([claim])
    return [
        *(_Cell(text, as_html=as_html) for text in (claim.source, claim.item)),
        _Cell(claim.printed, typeset=equation_html(claim.printed) if is_equation else ""),
        _Cell(computed_text(claim)),
        _Cell(f"{sign}\N{NO-BREAK SPACE}{claim.verdict}", claim.verdict in _STANDS_OUT),
        _Cell(claim.note, typeset=note_html(claim.note) if is_equation else "", as_html=as_html),
    ]


def verdict_counts(claims: Iterable[Claim]) -> _Table:
    """How many table cells, numbers in the text and equations got each verdict."""
    counts: dict[str, Counter[str]] = {}
    for claim in claims:
        kind = "table cells" if claim.source.startswith("Table") else "in the text"
        kind = "equations" if "=" in claim.printed else kind
        counts.setdefault(kind, Counter())[claim.verdict] += 1
    counts["all"] = sum(counts.values(), Counter())
    used = [verdict for verdict in VERDICTS if counts["all"][verdict]]
    rows = [
        [_Cell(str(value)) for value in (kind, count.total(), *(count[v] for v in used))]
        for kind, count in counts.items()
    ]
    return _Table(["", "claims", *used], rows, style="text-align:right")


def _select(
    claims: Iterable[Claim], sources: Sequence[str], verdicts: Sequence[str]
) -> list[Claim]:
    claims = list(claims)
    verdicts = [verdicts] if isinstance(verdicts, str) else verdicts
    known_sources = list(dict.fromkeys(claim.source for claim in claims))
    for kind, asked, known in [("source", sources, known_sources), ("verdict", verdicts, VERDICTS)]:
        for name in asked:
            require_known(kind, name, known)
    return [c for c in claims if c.verdict in verdicts and (not sources or c.source in sources)]
