"""A stock's analysis as one page."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from tqdm import tqdm

from yearclass import __version__
from yearclass._core.html_page import filled, page, picture
from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._figures import Figures
from yearclass.assessment._figures._stock import history
from yearclass.views import Plot


def analysis_page(analysis: Analysis, settings: Mapping[str, Any], warnings: list[str]) -> bytes:
    figures = Figures(analysis)
    stock = history(analysis, quick=False, alone=False)  # the warnings head the page
    names = tqdm(figures.names, "Drawing", unit="figure", delay=1, leave=False, disable=None)
    body = filled(
        __file__,
        analysis=analysis,
        drawn={name: _figure(stock if name == "Stock" else figures.plot(name)) for name in names},
        left_out=figures.left_out,
        options=None
        if "Catch options" in figures.left_out
        else _readable(analysis.catch_options()),
        settings=pd.Series(settings, dtype=object).to_frame("value"),
        warnings=warnings,
        table=lambda frame: frame.map(_cell).rename_axis(None).to_html(border=0, escape=True),
        version=__version__,
    )
    return page(f"{analysis.stock.name}: stock analysis", body)


def _readable(options: pd.DataFrame) -> pd.DataFrame:
    """To three figures, which is more than any forecast can promise."""
    table = options.map(lambda x: float(f"{x:.3g}"))
    table["catch_from_recruits"] = options["catch_from_recruits"].map("{:.0%}".format, "ignore")
    table.columns = pd.Index(["mean F", "catch", "SSB left", "catch from assumed recruits"])
    return table.set_axis([f"{model}: {option}" for model, option in options.index])


def _figure(plot: Plot) -> dict[str, Any]:
    """The note is set as text."""
    data, metadata = Plot(*plot.panels)._repr_mimebundle_()
    lines = plot.note.splitlines()
    return {"picture": picture(data["image/png"], metadata["image/png"]["alt"]), "note": lines}


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return str(value)
