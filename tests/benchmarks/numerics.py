"""Benchmarks that need no kernel. Each yields a heading, then rows."""

import tracemalloc
from functools import partial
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


def brentq_by_cell(catch, M, F_last_year, oldest):
    """On plain floats, which is the fastest that this loop can be.

    `oldest` is the oldest age's F by year, or the name of a rule.
    """

    def misfit(F, per_survivor):
        return F / (F + M) * expm1(F + M) - per_survivor

    years, ages = len(catch), len(catch[0])
    N = [[0.0] * ages for _ in range(years)]
    stepped = ages - (2 if oldest in ("plus", "accumulate") else 1)
    for y in reversed(range(years)):
        F, first_start = list(F_last_year), 0
        if y < years - 1:
            for a in range(first_start := stepped):
                F[a] = brentq(misfit, 0, 10, args=(catch[y][a] / N[y + 1][a + 1],), xtol=1e-11)
                N[y][a] = N[y + 1][a + 1] * exp(F[a] + M)
            if oldest == "accumulate":
                per_survivor = sum(catch[y][-2:]) / N[y + 1][-1]
                last = brentq(misfit, 0, 10, args=(per_survivor,), xtol=1e-11)
            else:
                last = sum(F[stepped - 3 : stepped]) / 3 if isinstance(oldest, str) else oldest[y]
            F[stepped:] = [last] * (ages - stepped)
        for a in range(first_start, ages):
            N[y][a] = catch[y][a] * (F[a] + M) / (F[a] * -expm1(-F[a] - M))
    return N


def matrix_vpa():
    yield (
        "72 years by 13 ages",
        "brentq, ms",
        "one matrix, ms",
        "times as fast",
        "each of 2,000: times as fast",
        "largest difference in N",
    )
    effort = 0.6 + 0.4 * np.sin(np.arange(72) / 6)
    selectivity = np.interp(range(13), [0, 4], [0.05, 1])
    stock = yc.simulate_stock(
        effort, selectivity, 0.2, recruitment_sd=0.5, availability_sd=0.2, replicates=2000
    )
    F_oldest = stock.F[0, :, -1]
    zeros = np.where(np.random.default_rng(0).random((72, 13)) < np.arange(-9, 4) / 10, 0, 1)
    paths = {
        "`F_oldest_age` given": (F_oldest.tolist(), {"F_oldest_age": F_oldest}, 1),
        "default: the ratio rule": ("ratio", {}, 1),
        "`plus_group=True`": ("plus", {"plus_group": True}, 1),
        '`plus_group="accumulate"`': ("accumulate", {"plus_group": "accumulate"}, 1),
        'default, `method="pope"`': ("ratio", {"method": "pope"}, 1),
        "default, with zeros at old ages": ("ratio", {}, zeros),
        "accumulating, with those zeros": ("accumulate", {"plus_group": "accumulate"}, zeros),
    }
    F = stock.F[0, -1]
    for name, (oldest, options, kept) in paths.items():
        many = stock.catch * kept
        plain = partial(brentq_by_cell, stock.catch[0].tolist(), 0.2, F.tolist(), oldest)
        one, all_of_them = (partial(yc.vpa_matrix, x, 0.2, F, **options) for x in (many[0], many))
        theirs, ours, each = seconds(plain, 21), seconds(one, 201), seconds(all_of_them) / len(many)
        same_problem = kept is not zeros and "method" not in options
        yield (
            name,
            f"{1000 * theirs:.3g}",
            f"{1000 * ours:.2f}",
            f"{theirs / ours:.0f}",
            f"{theirs / each:.0f}",
            f"{np.abs(one().N / plain() - 1).max():.0e}" if same_problem else "",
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
