"""Each paper's answer beside the VPA's."""

from collections.abc import Callable

import pandas as pd

from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._figures._labels import AGE, YEAR
from yearclass.views._marks import Line, Points
from yearclass.views._panel import Panel
from yearclass.views._plot import Plot


def beside_vpa(analysis: Analysis, author: str) -> Plot:
    table = analysis.papers[author]
    return Plot(PANELS[author](table), note=table.attrs["note"])


def _rikhter(table: pd.DataFrame) -> Panel:
    marks = [
        Line(table.index, table["VPA"], "VPA"),
        *(Points(table.index, table[name], name) for name in ("weighted", "unweighted")),
    ]
    return Panel(
        "Rikhter and Peteropsh: Z from year to year",
        marks,
        x=YEAR,
        y="Z (per year)",
        y_range=(-0.5, 2.5),
    )


def _yamanaka(table: pd.DataFrame) -> Panel:
    end = table.sort_values("effort").iloc[-1]
    marks = [
        Points(table["effort"], table["Z"], "one pair of years"),
        Line([0, end["effort"]], [table.attrs["M"], end["fitted"]], "fitted", dashed=True),
    ]
    return Panel("Yamanaka: Z against effort", marks, x="Effort (file's unit)", y="Z (per year)")


def _jones(table: pd.DataFrame) -> Panel:
    marks = [Line(table.index, table[name], name) for name in ("VPA", "Jones")]
    return Panel("Jones: F at age", marks, x=AGE, y="F (per year)", y_range=(0, None))


def _borisov(table: pd.DataFrame) -> Panel:
    marks = [
        Line(table.index, table["VPA"].where(table["VPA"] > 0), "VPA"),
        Points(table.index, table["Borisov"], "Borisov"),
    ]
    y = "N at the start age (catch unit, log scale)"
    return Panel("Borisov: the size of each year class", marks, x="Year class", y=y, log_y=True)


PANELS: dict[str, Callable[[pd.DataFrame], Panel]] = {
    "Rikhter": _rikhter,
    "Yamanaka": _yamanaka,
    "Jones": _jones,
    "Borisov": _borisov,
}
