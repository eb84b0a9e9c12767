"""The replication report as one page."""

import platform
from collections.abc import Sequence
from html import escape
from importlib import import_module
from importlib.metadata import version

from yearclass import __version__
from yearclass._core.html_page import picture
from yearclass.papers import PAPERS, VERDICTS, Claim
from yearclass.publish._page import page
from yearclass.publish._report_figures import FIGURES
from yearclass.views import claim_list, verdict_counts

_MEANINGS = {
    "matches": "the full-precision value rounds to the printed one",
    "rounding": "it does not, but the paper's own rounding explains the difference",
    "fitted": "it agrees, but with parameters fitted to these same numbers",
    "misprint": "the paper itself contradicts it, and the stated correction passes the check",
    "not reproduced": "it differs, and no explanation was found",
    "no data": "the inputs were never printed",
}
_SCANS = " Our copies are machine-read from scans, so a misprint may be the scan's fault."


def report_page(
    claims: list[Claim], navigation: str = "", *, ours: bool = True, doubts: Sequence[str] = ()
) -> bytes:
    """`ours` adds our figure and summary for each of the five papers."""
    by_paper = {
        paper: [c for c in claims if c.paper == paper]
        for paper in dict.fromkeys(c.paper for c in claims)
    }
    meanings = "".join(
        f"<li><b>{verdict}</b>: {escape(_MEANINGS[verdict])}</li>" for verdict in VERDICTS
    )
    boxes = " ".join(
        f'<label><input type="checkbox" value="{verdict}" checked> {verdict} '
        f"({sum(c.verdict == verdict for c in claims)})</label>"
        for verdict in VERDICTS
    )
    packages = ("numpy", "scipy", "pandas", "sympy", "matplotlib")
    others = (f"{name} {version(name)}" for name in packages)
    versions = ", ".join([f"yearclass {__version__}", *others])
    heading = "Do the papers" if len(by_paper) > 1 else "Does the paper"
    body = [
        f"{navigation}<h1>{heading} reproduce?</h1>",
        "<p>Each computed number and each equation in a paper is a claim, and code decides its "
        f"verdict.{_SCANS if ours else ''}</p>",
        *(f"<p><b>Warning.</b> {escape(doubt)}</p>" for doubt in doubts),
        _overview(by_paper),
        f"<ul>{meanings}</ul>",
        *(_paper(paper, own, ours) for paper, own in by_paper.items()),
        '<section id="claims"><h2>Every claim</h2>',
        f"<fieldset><legend>Show</legend>{boxes}</fieldset>",
        *(
            f"<h3>{_name(paper)}</h3>{claim_list(own)._repr_html_()}"
            for paper, own in by_paper.items()
        ),
        f"</section><h2>Versions</h2><p>Python {platform.python_version()}, {versions}.</p>",
    ]
    # The filter is pure CSS, so it works where scripts are blocked.
    hiding = "\n".join(
        f'#claims:has([value="{verdict}"]:not(:checked)) [data-verdict="{verdict}"] '
        "{ display: none }"
        for verdict in VERDICTS
    )
    style = "fieldset { position: sticky; top: 0; background: #fff } label { margin-right: .6em }\n"
    style += "#overview :is(td, th) + * { text-align: right }\n"
    return page("yearclass: replication report", "\n".join(body), style + hiding)


def _overview(by_paper: dict[str, list[Claim]]) -> str:
    heading = "".join(f"<th>{name}</th>" for name in ("paper", "claims", *VERDICTS))
    rows = (
        f'<tr><td><a href="#{_anchor(paper)}">{_name(paper)}</a></td><td>{len(own)}</td>'
        + "".join(f"<td>{sum(c.verdict == verdict for c in own)}</td>" for verdict in VERDICTS)
        + "</tr>"
        for paper, own in by_paper.items()
    )
    return (
        f'<div class="wide"><table id="overview"><tr>{heading}</tr>{"".join(rows)}</table></div>'
        '<p>Each name leads to that paper. After them comes <a href="#claims">every claim</a>.</p>'
    )


def _name(paper: str) -> str:
    return paper.title() if paper in PAPERS else escape(paper)


def _anchor(paper: str) -> str:
    return paper if paper in PAPERS else f"paper-{paper.encode(errors='replace').hex()}"


def _paper(paper: str, claims: list[Claim], ours: bool) -> str:
    heading, summary, figure = _name(paper), "", ""
    if ours:
        module = import_module(f"yearclass.papers.{paper}")
        data, metadata = FIGURES[paper](claims)._repr_mimebundle_()
        heading, summary = (
            escape(str(module.__doc__)),
            f"<p><b>Verdict.</b> {escape(module.VERDICT)}</p>",
        )
        figure = picture(data["image/png"], metadata["image/png"]["alt"])
    errata = claim_list(claims, verdicts=["misprint", "not reproduced"])
    return (
        f'<h2 id="{_anchor(paper)}">{heading}</h2>{summary}{verdict_counts(claims)._repr_html_()}'
        f"{figure}<h3>Errata, with the evidence</h3>{errata._repr_html_()}"
    )
