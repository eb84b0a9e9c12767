"""The state-space model beside the tuned VPA: their errors, and what a fit costs."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from numerics import seconds

import assessed
import yearclass as yc

STOCKS = Path(__file__).resolve().parents[3] / "shared" / "more-stocks"
TRUTHS = {
    "catch error of log SD 0.25": {},
    "exact catches": {"catch_sd": 0},
    "0.4 shared by a survey year's ages": {"shared_sd": 0.4},
    "F halves in the last year": {"last_F": 0.5},
    "F falls to a tenth in the last year": {"last_F": 0.1},
    "the oldest fish have 0.4 of the F": {"old_F": 0.4},
    "no survey above age 4": {"oldest_seen": 4},
    "M is given 1.5 times too high": {"M_times": 1.5},
}


def quietly(function, *args, **options):
    with warnings.catch_warnings(action="ignore", category=yc.InputWarning):
        return function(*args, **options)


def scores(seed, **truth):
    stock, true = assessed.varied_stock(seed, **truth)
    run = quietly(yc.analyse, stock, plus_group=True, mean_F_ages=(3, 6), retrospective_years=0)
    second, kinds = run.second_opinion, {doubt.kind for doubt in run.warnings}
    bounds, found = second.intervals.iloc[-1], {}
    for name, value in true.iloc[-1].items():
        found[f"{name}: VPA"] = run.summary[name].iloc[-1] / value - 1
        found[f"{name}: state-space"] = second.summary[name].iloc[-1] / value - 1
        found[f"{name}: covered"] = bounds[f"{name}_low"] <= value <= bounds[f"{name}_high"]
    watched = ("models-disagree", "ages-err-together", "state-space-not-converged")
    return found | {kind: kind in kinds for kind in watched}


def against_truths(stocks=200):
    yield "truth", *scores(0)
    for row, (label, truth) in enumerate(TRUTHS.items()):
        count = stocks if row < 2 else stocks // 4
        table = pd.DataFrame([scores(1000 + seed, **truth) for seed in range(count)])
        cells = (x.mean() if x.dtype == bool else x.abs().median() for _, x in table.items())
        yield f"{label} ({count} stocks)", *(f"{x:.0%}" for x in cells)


def real_stocks():
    if not STOCKS.is_dir():
        return
    for row in pd.read_csv(STOCKS / "stocks.csv").itertuples():
        ages = tuple(map(int, row.mean_F_ages.split("-")))
        stock = quietly(yc.read_stock, STOCKS / row.stock)
        yield row, stock, {"plus_group": row.plus_group == "yes", "mean_F_ages": ages}


def against_published():
    names = [f"{name}: {model}" for name in ("SSB", "mean F") for model in ("VPA", "state-space")]
    yield "stock", *names, "SSB: state-space against SAM", "warnings"
    errors = []
    for row, stock, settings in real_stocks():
        run = quietly(yc.analyse, stock, **settings)
        published = pd.read_csv(STOCKS / row.stock / "published.csv", index_col="year")
        last, both = run.summary.index[-1], (run.summary, run.second_opinion.summary)
        ratios = [x.at[last, k] / published.at[last, k] for k in ("SSB", "mean_F") for x in both]
        errors.append(np.array([*ratios, both[1].at[last, "SSB"] / row.sam_SSB]) - 1)
        cells = ("" if np.isnan(x) else f"{x:+.0%}" for x in errors[-1])
        yield row.stock, *cells, str(len(run.warnings))
    if errors:
        yield "median size", *(f"{x:.0%}" for x in np.nanmedian(np.abs(errors), axis=0)), ""


def cost(years):
    effort = 0.4 * np.exp(0.3 * np.sin(np.arange(years) / 4))
    stock = assessed.simulate(survey_sd=0.3, catch_sd=0.2, effort=effort).stock()
    tracemalloc.start()
    quietly(yc.state_space, stock, plus_group=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds(lambda: quietly(yc.state_space, stock, plus_group=True), 3), peak])


def against_bootstrap(stock, settings):
    fit = quietly(yc.analyse, stock, **settings, second_opinion=False).fit
    refits = seconds(lambda: quietly(fit.bootstrap, 500, progress=False), 1)
    return seconds(lambda: quietly(yc.state_space, stock, **settings), 1) / refits


def speed():
    yield "a state-space fit", "ratio"
    for name, ratio in zip(("time", "memory"), cost(300) / cost(30), strict=True):
        yield f"{name}, 300 years over 30", f"{ratio:.1f}"
    if ratios := [against_bootstrap(stock, settings) for _, stock, settings in real_stocks()]:
        yield "time over 500 bootstrap refits, median of the stocks", f"{np.median(ratios):.2f}"
        yield "the same, at most", f"{max(ratios):.2f}"


def against_release(release="0edb930", rounds=3):
    """Each version runs in a process of its own, and they take turns."""
    yield f"times as fast as {release}", "median of the stocks", "least"
    if not STOCKS.is_dir():
        return
    root = Path(__file__).resolve().parents[2]

    def timed(folder):
        paths = os.pathsep.join(map(str, [Path(folder, "helpers"), root / "tests"]))
        command = [sys.executable, __file__]
        return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": paths}))

    with tempfile.TemporaryDirectory() as old:
        files = subprocess.check_output(["git", "-C", root, "archive", release, "helpers", "data"])
        subprocess.run(["tar", "-x", "-C", old], input=files, check=True)
        before, now = np.median([[timed(old), timed(root)] for _ in range(rounds)], axis=0)
    for name, ratios in zip(("analyse", "state_space"), (before / now).T, strict=True):
        yield name, f"{np.median(ratios):.1f}", f"{ratios.min():.1f}"


def processor_seconds(model, stock, settings):
    start = time.process_time()
    quietly(model, stock, **settings)
    return time.process_time() - start


if __name__ == "__main__":
    models = yc.analyse, yc.state_space
    print([[processor_seconds(x, *given) for x in models] for _, *given in real_stocks()])
