"""The replication report as one page."""

import platform
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from yearclass import __version__, views
from yearclass._core.html_page import filled, picture
from yearclass.papers import PAPERS, VERDICTS, Claim
from yearclass.publish._page import page
from yearclass.publish._report_figures import FIGURES

_PACKAGES = ("numpy", "scipy", "pandas", "sympy", "matplotlib")


def report_page(
    claims: list[Claim], navigation: str = "", *, ours: bool = True, doubts: Sequence[str] = ()
) -> bytes:
    """`ours` adds our figure and summary for each of the five papers."""
    papers = dict.fromkeys(claim.paper for claim in claims)
    versions = [f"Python {platform.python_version()}", f"yearclass {__version__}"]
    body = filled(
        __file__,
        claims=claims,
        by_paper={paper: [c for c in claims if c.paper == paper] for paper in papers},
        ours={paper: import_module(f"yearclass.papers.{paper}") for paper in papers if ours},
        navigation=navigation,
        doubts=doubts,
        versions=versions + [f"{name} {version(name)}" for name in _PACKAGES],
        figure=_figure,
        views=views,
        PAPERS=PAPERS,
        VERDICTS=VERDICTS,
    )
    return page("yearclass: replication report", body)


def _figure(paper: str, claims: list[Claim]) -> str:
    data, metadata = FIGURES[paper](claims)._repr_mimebundle_()
    return picture(data["image/png"], metadata["image/png"]["alt"])
