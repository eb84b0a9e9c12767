"""What an analysis says of the stock: its history, its F at age and its yield per recruit."""

import numpy as np
import pandas as pd

from yearclass._core.ranges import as_ranges
from yearclass.assessment._analyse import _ranking
from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._figures._labels import AGE, QUANTITIES, YEAR, shown
from yearclass.views._heat_map import HeatMap
from yearclass.views._marks import Band, Bars, Line, Lines, Mark, Points
from yearclass.views._panel import Panel
from yearclass.views._plot import Plot
from yearclass.views._style import tick_label

_RECENT_YEARS = 5


def history(analysis: Analysis, quick: bool, *, alone: bool = True) -> Plot:
    """If it stands `alone`, its note is short, and holds the second opinion and the warnings."""
    summary, settings, second = analysis.summary, analysis.settings, analysis.second_opinion
    names, years, banded = (
        shown(list(summary.columns)),
        summary.index,
        not (quick and analysis.tuned),
    )
    panels = []
    for name in names:
        marks: list[Mark] = [Line(years, summary[name], "VPA", color="blue")]
        top = summary[name].max()
        if banded:
            low, high = (analysis.intervals[f"{name}_{end}"] for end in ("low", "high"))
            label = "95% interval" if analysis.tuned else "range of guesses"
            marks.append(Band(years, low, high, label, color="blue"))
            top = np.fmax(top, high.max())
        if second is not None:
            marks.append(
                Line(years, second.summary[name], "state-space", color="green", dashed=True)
            )
            top = np.fmax(top, second.summary[name].max())
        if not analysis.tuned:
            hanging = summary[name].where(summary["hangs_on_guess"])
            marks.append(Points(years, hanging, "hangs on the guess", color="red"))
        title, y = QUANTITIES[name]
        span = 0, 1.05 * top if top > 0 and not quick else None
        panels.append(Panel(title, marks, x=YEAR, y=y, y_range=span))

    def last(table: pd.DataFrame, columns: list[str]) -> str:
        return ", ".join(f"{x.replace('_', ' ')} {_rounded(table[x].iloc[-1])}" for x in columns)

    lines = [f"{analysis.stock.name or 'The stock'} in {years[-1]}: {last(summary, names)}."]
    stated = {key: settings[key] for key in ("plus group", "M", "last year's F", "mean F")}
    shading, doubts = settings["intervals"], analysis.warnings
    if alone:
        if second is not None:
            lines[0] += f" State-space: {last(second.summary, names[:2])}."
            lines[0] += " They disagree." * any(x.kind == "models-disagree" for x in doubts)
        stated["plus group"] = f"{analysis.fit.ages[-1]}+" if analysis._plus_group else "none"
        stated["mean F"] = "ages {} to {}".format(*analysis.mean_F_ages)
        shading = "from survey noise alone" if analysis.tuned else shading
    lines.append(" ".join(f"{key[0].upper()}{key[1:]}: {x}." for key, x in stated.items()))
    if (gaps := summary[names].isna().any(axis="columns")).any():
        lines.append(f"Gaps in the data leave some results unknown in {as_ranges(years[gaps])}.")
    if banded:
        lines.append(f"The shading is {shading}.")
    if not analysis.tuned and summary["hangs_on_guess"].any():
        marked = as_ranges(years[summary["hangs_on_guess"]])
        lines.append(f"Circles mark {marked}, when that range moves some result by over 10%.")
    lines += [f"Warning: {x}" for x in _ranking.shown(doubts)] if alone else []
    return Plot(*panels, note="\n".join(lines))


def _rounded(value: float) -> str:
    return "unknown" if np.isnan(value) else tick_label(float(f"{value:.3g}"))


def hangs_on(analysis: Analysis) -> Plot:
    table, last = analysis.hangs_on(), analysis.summary.iloc[-1]
    name = "SSB" if last.get("SSB", 0) > 0 else "mean_F"
    changes = 100 * (table[[name, "catch"]] / [last[name], analysis._outlook.catch_at_F01()] - 1)
    changes = changes.sort_values(name, key=abs, na_position="last")
    x = f"Change from the VPA's last {name.replace('_', ' ')} (%)"
    sides = [("What the answer hangs on", name, x)]
    if changes["catch"].notna().any():
        sides.append(("Next year's catch at F0.1", "catch", "Change from the VPA's catch (%)"))
    place, names = np.arange(len(changes)), list(changes.index)
    doubts = [f"{row}: {doubt}" for row, doubt in table["doubt"].items() if doubt]
    return Plot(
        *(
            Panel(title, [Bars(place, changes[column], horizontal=True)], x=x, y="", y_names=names)
            for title, column, x in sides
        ),
        note="\n".join(["The sizes of these changes are assumed, and are no interval.", *doubts]),
    )


def F_at_age(analysis: Analysis) -> Plot:
    F = analysis.fit.table("F").where(analysis.fit.table("C") > 0).loc[analysis.summary.index]
    before = F.iloc[-1 - _RECENT_YEARS : -1]
    # One wild F at an age that is seldom caught would leave all the rest in one colour.
    top = float(np.nanquantile(F, 0.99))
    colours = HeatMap(F.index, F.columns, F.T, "F (per year)", value_range=(0, top))
    recent = [
        Line(F.columns, F.iloc[-1], F.index[-1], color="blue"),
        Lines(F.columns, before, as_ranges(before.index), color="grey"),
    ]
    return Plot(
        Panel("F by year and age", [colours], x=YEAR, y=AGE),
        Panel("F at age in the last years", recent, x=AGE, y="F (per year)"),
        note="Hatching, or a gap in a line, marks a zero or missing catch, or an unknown F.",
    )


def per_recruit(analysis: Analysis) -> Plot:
    curve, summary = analysis.per_recruit, analysis.summary
    assert curve is not None
    points = analysis.reference_points | {f"F in {summary.index[-1]}": summary["mean_F"].iloc[-1]}
    curves = [("Yield per recruit", "Yield (weight unit)", curve.Y)]
    if analysis.stock.maturity is not None:
        curves.append(("Spawning biomass per recruit", "Share of unfished (%)", 100 * curve.SPR))
    panels = []
    for title, label, y in curves:
        marks = [
            Points(F, np.interp(F, curve.F, y), name, color=color)
            for (name, F), color in zip(
                points.items(), ["red", "green", "purple", "black"], strict=False
            )
            if curve.F[-1] >= F
        ]
        panels.append(Panel(title, [Line(curve.F, y), *marks], x="Mean F (per year)", y=label))
    values = "; ".join(
        f"{name} is not reached at any F up to 10"
        if np.isnan(F)
        else f"{name} = {F:.2f}{' (beyond the axis)' if curve.F[-1] < F else ''}"
        for name, F in points.items()
    )
    return Plot(
        *panels,
        note=f"As mean F per year: {values}.\nThe curves use the fishing pattern and biology of "
        "the last three years. They ignore any effect of the stock on its recruits.",
    )
