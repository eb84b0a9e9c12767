"""The figures that show whether to believe an analysis: catches, surveys and earlier runs."""

from typing import Any

import numpy as np
import pandas as pd

from yearclass.assessment._analyse._result import Analysis
from yearclass.assessment._figures._labels import AGE, QUANTITIES, YEAR, shown
from yearclass.assessment._tuned_vpa import TunedResult
from yearclass.methods.year_classes import by_year_class
from yearclass.views._marks import Bars, Bubbles, Line, Lines, Points
from yearclass.views._panel import Panel
from yearclass.views._plot import Plot

_YEARS_BEFORE_THE_RUNS = 10


def catches(analysis: Analysis) -> Plot:
    catch = analysis.fit.table("C").loc[analysis.summary.index]
    plus = catch.attrs.get("plus_age") is not None
    cohorts = by_year_class(catch).iloc[:, : catch.shape[1] - plus]
    curves = Lines(cohorts.columns, cohorts.where(cohorts > 0))
    bubbles = _bubbles(catch / catch.mean().replace(0, 1), largest=min(24, 1600 / len(catch)))
    total = Bars(catch.index, catch.sum(axis="columns", min_count=1))
    return Plot(
        Panel("Catch of all ages", [total], x=YEAR, y="Number caught (catch unit)"),
        Panel(
            "Each year class's catch",
            [curves],
            x=AGE,
            y="Catch (catch unit, log scale)",
            log_y=True,
        ),
        Panel("Catch by year and age", [bubbles], x=YEAR, y=AGE, y_range=_around(catch.columns)),
        note="A bubble's area is the catch divided by the mean catch at that age. Zero and missing "
        f"catches are not drawn.{' The lines stop before the plus group.' if plus else ''}",
    )


def _around(ages: Any) -> tuple[float, float]:
    """Room for the bubbles of the first age and the last."""
    return ages[0] - 0.7, ages[-1] + 0.7


def _bubbles(table: pd.DataFrame, label: str = "", **look: Any) -> Bubbles:
    year, age = np.meshgrid(table.index, table.columns, indexing="ij")
    return Bubbles(year.ravel(), age.ravel(), table.to_numpy().ravel(), label, **look)


def surveys(fit: TunedResult) -> Plot:
    residuals, fitted = fit.residuals, fit.fitted
    greatest = max(table.abs().max().max() for table in residuals.values())
    look = {"largest": 16, "full_size": max(greatest, 0.5)}  # a near-exact fit should look like one
    panels = []
    for name, table in residuals.items():
        mean = np.exp(fitted[name].map(np.log).mean(axis="columns"))
        signs = [
            _bubbles(table.clip(lower=0), "survey above fit", color="blue", **look),
            _bubbles((-table).clip(lower=0), "survey below fit", color="red", hollow=True, **look),
        ]
        panels += [
            _fit(f"{name}: mean over ages", mean, table.mean(axis="columns")),
            Panel(f"{name}: residuals", signs, x=YEAR, y=AGE, y_range=_around(table.columns)),
        ]
    return Plot(
        *panels,
        note="Each value is a geometric mean over the ages, so it hides the misses at one age. A "
        "bubble's area is the size of ln(observed / fitted), on one scale for all surveys. The "
        f"largest is {greatest:.2f}, a factor of {np.exp(greatest):.1f}.",
    )


def survey_by_age(fit: TunedResult, name: str) -> Plot:
    fitted, residuals = fit.fitted[name], fit.residuals[name]
    return Plot(*(_fit(f"{name}: age {age}", fitted[age], residuals[age]) for age in fitted))


def _fit(title: str, fitted: Any, residuals: Any) -> Panel:
    marks = [
        Line(fitted.index, fitted, "fitted", color="blue"),
        Points(fitted.index, fitted * np.exp(residuals), "observed", color="black"),
    ]
    return Panel(title, marks, x=YEAR, y="Index (survey's unit, log scale)", log_y=True)


def retrospective(analysis: Analysis) -> Plot:
    names, panels = shown(list(analysis.retrospective)), []
    for name in names:
        table = analysis.retrospective[name]
        full, runs = table.iloc[:, 0], table.iloc[:, 1:]
        first = int(runs.columns.min()) - _YEARS_BEFORE_THE_RUNS
        ends = np.diag(runs.loc[runs.columns])
        marks = [
            Line(full.loc[first:].index, full.loc[first:], "all years", color="blue"),
            Lines(runs.loc[first:].index, runs.loc[first:].T, "earlier runs", color="red"),
            Points(runs.columns, ends, "their last year", color="red"),
        ]
        title, y = QUANTITIES[name]
        panels.append(Panel(f"{title}, run by run", marks, x=YEAR, y=y))
    rho = ", ".join(f"{x.replace('_', ' ')} {analysis.mohn_rho[x]:+.2f}" for x in names)
    return Plot(
        *panels,
        note=f"Mohn's rho: {rho}. It is the mean share by which the earlier runs' last years lie "
        "above the run with all years.",
    )
