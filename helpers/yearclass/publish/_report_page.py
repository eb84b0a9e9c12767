"""The replication report as one page."""

import platform
from html import escape
from importlib import import_module
from importlib.metadata import version

from yearclass import __version__
from yearclass._core.html_page import picture
from yearclass.papers import VERDICTS, Claim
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


def report_page(claims: list[Claim], navigation: str = "") -> bytes:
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
    body = [
        f"{navigation}<h1>Do the papers reproduce?</h1>",
        "<p>Each computed number and each equation in a paper is a claim, and code decides its "
        "verdict. Our copies are machine-read from scans, so a misprint may be the scan's "
        "fault.</p>",
        _overview(by_paper),
        f"<ul>{meanings}</ul>",
        *(_paper(paper, own) for paper, own in by_paper.items()),
        '<section id="claims"><h2>Every claim</h2>',
        f"<fieldset><legend>Show</legend>{boxes}</fieldset>",
        *(
            f"<h3>{paper.title()}</h3>{claim_list(own)._repr_html_()}"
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
        f'<tr><td><a href="#{paper}">{paper.title()}</a></td><td>{len(own)}</td>'
        + "".join(f"<td>{sum(c.verdict == verdict for c in own)}</td>" for verdict in VERDICTS)
        + "</tr>"
        for paper, own in by_paper.items()
    )
    return (
        f'<div class="wide"><table id="overview"><tr>{heading}</tr>{"".join(rows)}</table></div>'
        '<p>Each name leads to that paper. After them comes <a href="#claims">every claim</a>.</p>'
    )


def _paper(paper: str, claims: list[Claim]) -> str:
    module = import_module(f"yearclass.papers.{paper}")
    data, metadata = FIGURES[paper](claims)._repr_mimebundle_()
    errata = claim_list(claims, verdicts=["misprint", "not reproduced"])
    return (
        f'<h2 id="{paper}">{escape(str(module.__doc__))}</h2>'
        f"<p><b>Verdict.</b> {escape(module.VERDICT)}</p>"
        f"{verdict_counts(claims)._repr_html_()}"
        f"{picture(data['image/png'], metadata['image/png']['alt'])}"
        f"<h3>Errata, with the evidence</h3>{errata._repr_html_()}"
    )
