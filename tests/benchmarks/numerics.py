"""Benchmarks that need no kernel. Each yields a heading, then rows."""

import tracemalloc
from math import exp, expm1
from statistics import median
from timeit import repeat

import numpy as np
from scipy.optimize import brentq

import lessons
import yearclass as yc
from yearclass.views._scene import png


def seconds(function, times=5):
    return median(repeat(function, number=1, repeat=times))


def brentq_by_cell(catch, M, F_last_year, F_oldest_age):
    """On plain floats, which is the fastest that this loop can be."""

    def misfit(F, per_survivor):
        return F / (F + M) * expm1(F + M) - per_survivor

    years, ages = len(catch), len(catch[0])
    N = [[0.0] * ages for _ in range(years)]
    for y in reversed(range(years)):
        for a in range(ages):
            if a == ages - 1 or y == years - 1:
                F = F_oldest_age[y] if a == ages - 1 else F_last_year[a]
                N[y][a] = catch[y][a] * (F + M) / (F * -expm1(-F - M))
            else:
                F = brentq(misfit, 0, 10, args=(catch[y][a] / N[y + 1][a + 1],), xtol=1e-11)
                N[y][a] = N[y + 1][a + 1] * exp(F + M)
    return N


def matrix_vpa():
    yield "72 years by 13 ages", "ms a matrix", "times as fast as brentq", "largest error in N"
    effort, selectivity = (
        0.6 + 0.4 * np.sin(np.arange(72) / 6),
        np.interp(range(13), [0, 4], [0.05, 1]),
    )
    stock = yc.simulate_stock(
        effort, selectivity, 0.2, recruitment_sd=0.5, availability_sd=0.2, replicates=2000
    )
    many = stock.catch, stock.F[:, -1], stock.F[..., -1]
    one = [x[0] for x in many]
    plain = [x.tolist() for x in one]
    runs = {
        "one `brentq` a cell": (lambda: brentq_by_cell(plain[0], 0.2, *plain[1:]), stock.N[:1], 21),
        "`vpa_matrix`, one matrix": (
            lambda: yc.vpa_matrix(one[0], 0.2, *one[1:]).N,
            stock.N[:1],
            201,
        ),
        "`vpa_matrix`, 2,000 replicates": (
            lambda: yc.vpa_matrix(many[0], 0.2, *many[1:]).N,
            stock.N,
            7,
        ),
    }
    times = {name: seconds(run, count) / len(truth) for name, (run, truth, count) in runs.items()}
    for name, (run, truth, _) in runs.items():
        ratio = times["one `brentq` a cell"] / times[name]
        yield (
            name,
            f"{1000 * times[name]:.3g}",
            f"{ratio:.0f}",
            f"{np.abs(run() / truth - 1).max():.0e}",
        )


def scaling():
    yield "replicates in a study", "seconds", "times the row above", "peak memory, MB"
    count_fish, before = lessons.run("06").variables["count_fish"], None
    for replicates in (1000, 10_000, 100_000):

        def study(replicates=replicates):
            yc.run_study(
                lambda count, random: count_fish({}, count, random), replicates, progress=False
            )

        taken = seconds(study, 3 if replicates < 100_000 else 1)
        tracemalloc.start()
        study()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield (
            f"{replicates:,}",
            f"{taken:.2f}",
            f"{taken / before:.1f}" if before else "",
            f"{peak / 1e6:.0f}",
        )
        before = taken


def recompute_against_draw():
    yield "explorer", "recompute, ms", "draw, ms", "recompute ÷ draw"
    explorer = lessons.run("06").explorers["thousand_cohorts"]
    plot = explorer.plot
    recompute = seconds(lambda: explorer.plot, 101)
    draw = seconds(lambda: png(explorer._painter.paint(plot)[0], level=1), 101)
    yield (
        "`thousand_cohorts`",
        f"{1000 * recompute:.1f}",
        f"{1000 * draw:.1f}",
        f"{recompute / draw:.2f}",
    )
