"""A stock's analysis as one page."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import pandas as pd
from tqdm import tqdm

from yearclass import __version__
from yearclass._core.html_page import page, picture
from yearclass.assessment._analyse import Analysis
from yearclass.assessment._figures import Figures
from yearclass.views import Plot

# Each section's heading, what to look for in it, and its figures.
_SECTIONS = {
    "Catches": (
        "A strong year class shows as a diagonal streak of large bubbles. If there are no streaks, "
        "either the year classes are much alike or the ageing is poor.",
        ["Catch"],
    ),
    "Fishing mortality at age": (
        "The last year's F is usually the least certain, and the oldest age's follows from a rule.",
        ["F at age"],
    ),
    "Fit to the surveys": (
        "Filled and hollow bubbles should be well mixed. A run of one kind means that the survey "
        "and the catches disagree about those years, ages or year classes.",
        ["Surveys"],
    ),
    "Retrospective": (
        "The analysis is repeated without the last year, without the last two, and so on. If the "
        "earlier runs all err in one direction, this one may do so too.",
        ["Retrospective"],
    ),
    "Reference points": (
        "At F0.1, yield rises a tenth as steeply as it does with no fishing, and at Fmax it peaks. "
        "F40% leaves 40% of the unfished spawning biomass per recruit.",
        ["Per recruit"],
    ),
    "The papers' methods beside the VPA": (
        "They share their data with the VPA, so agreement is no independent proof.",
        ["Rikhter", "Yamanaka", "Jones", "Borisov"],
    ),
}
_STYLE = """
.warnings { background: #fff4e5; border: 2px solid #D55E00; border-radius: 4px; padding: 0 1em }
.caption { font-size: 15px; margin: .3em 0 }
th, td { text-align: left } .numbers th, .numbers td { text-align: right; white-space: nowrap }
.files { font-size: 13px } .files table { font-size: inherit } .files td { padding: 3px 6px }
h1, li { overflow-wrap: anywhere }
"""


def analysis_page(analysis: Analysis, settings: Mapping[str, Any], warnings: list[str]) -> bytes:
    stock, figures = analysis.stock, Figures(analysis)
    drawn = {
        name: _figure(figures.plot(name))
        for name in tqdm(
            figures.names, "Drawing", unit="figure", delay=1, leave=False, disable=None
        )
    }
    left_out = (f"{name}: {why}" for name, why in figures.left_out.items())
    credit = stock.credit or "No source is recorded. Name it when you pass this page on."
    body = [
        f"<h1>{escape(stock.name)}</h1>",
        "<p>This virtual population analysis (VPA) is a first look, and no official assessment. "
        "Numbers of fish are in the unit of the catch file, and biomass is in that unit times the "
        "unit of weight: thousands of fish and kilograms give tonnes.</p>",
        f'<section class="warnings"><h2>Warnings</h2>{_list(warnings)}</section>'
        if warnings
        else "<p>None of the checks gave a warning.</p>",
        drawn["Stock"],
        _folded(
            "The numbers, year by year",
            _table(analysis.summary.join(analysis.intervals), "numbers"),
        ),
    ]
    for heading, (advice, names) in _SECTIONS.items():
        if present := [drawn[name] for name in names if name in drawn]:
            body += [f"<h2>{escape(heading)}</h2><p>{escape(advice)}</p>", *present]
        if "Surveys" in names:
            body += [
                _folded(f"{x}, age by age", drawn[x]) for x in drawn if x.startswith("Survey ")
            ]
    body += [
        f"<h2>Left out, and why</h2>{_list(left_out)}",
        f"<h2>Settings</h2>{_table(pd.Series(settings, dtype=object).to_frame('value'))}",
        f"<h2>How the files were read</h2>{_files(stock.describe())}",
        f"<h2>Credit</h2><p>{escape(credit)}</p>",
        f"<p>Made with yearclass {__version__}.</p>",
    ]
    return page(f"{stock.name}: stock analysis", "\n".join(body), _STYLE)


def _figure(plot: Plot) -> str:
    """The note is set as text, less its warnings, which head the page."""
    data, metadata = Plot(*plot.panels)._repr_mimebundle_()
    lines = [line for line in plot.note.splitlines() if not line.startswith("Warning:")]
    note = "".join(f'<p class="caption">{escape(line)}</p>' for line in lines)
    return picture(data["image/png"], metadata["image/png"]["alt"]) + note


def _files(described: pd.DataFrame) -> str:
    rows = described.drop("credit", errors="ignore")
    notes = (f"{name}: {note}" for name, note in rows["notes"].items() if note)
    return _table(rows[rows["missing"] != ""].drop(columns="notes"), "files") + _list(notes)


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>{content}</details>"


def _table(table: pd.DataFrame, kind: str = "") -> str:
    html = table.map(_cell).rename_axis(None).to_html(border=0, escape=True)
    return f'<div class="wide {kind}">{html}</div>'


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return str(value)
