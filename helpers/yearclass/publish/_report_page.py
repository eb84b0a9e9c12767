"""The report on our five papers as one page, with each paper's main figure."""

import platform
from collections.abc import Callable, Collection
from functools import partial
from importlib import import_module
from importlib.metadata import version
from typing import Any

import numpy as np

import yearclass as yc
from yearclass import __version__, views
from yearclass._core.doubts import collected_warnings
from yearclass._core.html_page import filled, picture
from yearclass._core.resources import NOTEBOOKS
from yearclass.papers import VERDICTS, Claim, borisov, rikhter, tretyak
from yearclass.publish._maths import SCRIPT, page
from yearclass.publish._report_differences import fails
from yearclass.views import Line, Lines, Panel, Plot, Points

_PACKAGES = ("numpy", "scipy", "pandas", "sympy", "matplotlib")
_AGE = "Age (years)"


def report_page(claims: list[Claim], navigation: str = "", beside: Collection[str] = ()) -> bytes:
    """`beside` names the other files of its site. It links to no page that is not among them."""
    papers = dict.fromkeys(claim.paper for claim in claims)
    versions = [f"Python {platform.python_version()}", f"yearclass {__version__}"]
    body = filled(
        __file__,
        claims=claims,
        papers=[_paper(name, [c for c in claims if c.paper == name]) for name in papers],
        navigation=navigation,
        beside=beside,
        versions=versions + [f"{name} {version(name)}" for name in _PACKAGES],
        views=views,
        VERDICTS=VERDICTS,
    )
    return page("yearclass: replication report", body + SCRIPT)


def _paper(name: str, claims: list[Claim]) -> dict[str, Any]:
    module, errata = import_module(f"yearclass.papers.{name}"), list(filter(fails, claims))
    weighty = {
        bearing: [x for x in errata if f"{x.source}, {x.item}".startswith(places)]
        for bearing, places in getattr(module, "_CONCLUSIONS", {}).items()
    }
    marked = [claim for group in weighty.values() for claim in group]
    return {
        "name": name,
        "title": module.__doc__,
        "verdict": module.VERDICT,
        "lesson": next((x.stem for x in NOTEBOOKS.glob(f"[0-9][0-9]_{name}_*.ipynb")), ""),
        "claims": claims,
        "figure": _figure(name, claims),
        "weighty": weighty,
        "marked": len(marked),
        "other_errata": [claim for claim in errata if claim not in marked],
    }


def _figure(paper: str, claims: list[Claim]) -> str:
    data, metadata = FIGURES[paper](claims)._repr_mimebundle_()
    return picture(data["image/png"], metadata["image/png"]["alt"])


def _pair(
    claims: list[Claim], source: str, column: str, color: str = "blue", name: str = "recomputed"
) -> list[Line]:
    """One column of a table, recomputed and as printed, against the number in its row labels."""
    of_column = (c for c in claims if c.source == source and c.item.startswith(f"{column}, "))
    cells = [c for c in of_column if c.item[-1].isdigit()]
    x = [float(cell.item.split()[-1]) for cell in cells]
    recomputed = [np.nan if cell.computed is None else cell.computed for cell in cells]
    printed = [float(cell.printed) for cell in cells]
    return [Line(x, recomputed, name, color=color), Points(x, printed, "printed", color=color)]


def _rikhter(claims: list[Claim]) -> Plot:
    table, kinds = rikhter.table(2), ("unweighted", "weighted")
    years = [Line(table.index, table[f"fishery {kind}"], kind) for kind in kinds]
    return Plot(
        Panel("Table 1 reproduces", _pair(claims, "Table 1", "Z"), x=_AGE, y="Z (per year)"),
        Panel("Table 2's fishery Z, as printed", years, x="Year", y="Z (per year)"),
    )


def _yamanaka(claims: list[Claim]) -> Plot:
    sardine = _pair(claims, "Table 1", "Maiwashi", "blue", "Maiwashi")
    flatfish = _pair(claims, "Table 1", "Sohachigarei", "blue", "Sohachigarei")
    flatfish += _pair(claims, "Table 1", "Mushigarei", "red", "Mushigarei")
    panel = partial(Panel, x="M (per year)", y="Fraction caught in a year", y_range=(0, 0.8))
    return Plot(
        panel("Table 1's sardine follows eq. 2", sardine), panel("Its flatfish do not", flatfish)
    )


def _jones(claims: list[Claim]) -> Plot:
    return Plot(
        Panel("Table 3, trial 3", _pair(claims, "Table 3", "trial 3"), x=_AGE, y="F (per year)"),
        Panel("Table 7", _pair(claims, "Table 7", "N"), x=_AGE, y="Whiting (millions)"),
    )


def _borisov(claims: list[Claim]) -> Plot:
    table, errors = borisov.table(1), np.arange(-100, 101) / 10
    catches = table["C"].to_numpy() * (1 + errors[:, None] / 100 * (table.index == 4))
    with collected_warnings():  # the dashed line says it
        N = yc.centrifugal(catches, table["n"], 3, keep_younger=True).N
    runs_out, first = np.isnan(N[:, -1]), N[:, 0]
    response = [
        Line(errors[~runs_out], first[~runs_out] / 1000, "all ages are rebuilt"),
        Line(errors[runs_out], first[runs_out] / 1000, "he runs out of older fish", dashed=True),
    ]
    numbers, error_label = _pair(claims, "Table 1", "N"), "Error in the catch at age 4 (%)"
    return Plot(
        Panel("Table 1 reproduces", numbers, x=_AGE, y="N (fish, log scale)", log_y=True),
        Panel("It hangs on one catch", response, x=error_label, y="N at age 1 (thousands)"),
        note=f"A catch 5% too low gives {first[errors == -5][0]:,.0f} fish at age 1. Where the "
        "line is dashed, that start leaves too few fish for a later catch.",
    )


def _tretyak(claims: list[Claim]) -> Plot:
    t = np.linspace(3, 16, 60)
    curves = [Lines(t, [curve(t) for curve in tretyak.recovered_curves().values()])]
    cells = (c for c in claims if c.source == "Table" and not c.item.startswith("mean"))
    printed, fitted = np.transpose([(float(c.printed), c.computed) for c in cells if c.computed])
    misfits, misfit_label = [Points(fitted, printed - fitted)], "Printed less fitted (per year)"
    return Plot(
        Panel("His curves, recovered from his table", curves, x=_AGE, y="M (per year)"),
        Panel("The cells against those curves", misfits, x="Fitted M (per year)", y=misfit_label),
    )


FIGURES: dict[str, Callable[[list[Claim]], Plot]] = {
    "rikhter": _rikhter,
    "yamanaka": _yamanaka,
    "jones": _jones,
    "borisov": _borisov,
    "tretyak": _tretyak,
}
