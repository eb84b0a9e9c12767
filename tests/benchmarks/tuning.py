"""How fast the tuned VPA refits, and how near the truth it comes."""

import warnings

import numpy as np
from numerics import brentq_by_cell, seconds
from scipy.optimize import least_squares

import assessed
import yearclass as yc


def refit_by_cell(catch, survey, start):
    """SciPy's least squares around one brentq a cell, from the same start as our refits."""

    def residuals(log_F):
        F = np.exp(log_F).tolist()
        N = np.array(brentq_by_cell(catch, 0.2, [*F, F[-1]], "accumulate"))
        logs = np.log(survey / N[:, :-1])
        return (logs - logs.mean(axis=0)).ravel()

    return np.exp(least_squares(residuals, np.log(start)).x)


def bootstrap():
    yield "30 years by 7 ages, 6 free F", "ms a refit", "times as fast"
    truth = assessed.simulate(survey_sd=0.3)
    fit = yc.tuned_vpa(truth.catch, 0.2, {"a": truth.survey}, plus_group="accumulate")
    catch, start = truth.catch.tolist(), fit.F[-1, :-1]
    assert np.allclose(refit_by_cell(catch, truth.survey[:, :-1], 1.2 * start), start, rtol=1e-3)
    random, residuals = np.random.default_rng(0), fit.residuals["a"].to_numpy()
    surveys = [fit.fitted["a"].to_numpy() * np.exp(random.choice(residuals, 30)) for _ in range(20)]
    plain = seconds(lambda: [refit_by_cell(catch, x, start) for x in surveys], 3) / len(surveys)
    ours = seconds(lambda: fit.bootstrap(500, progress=False)) / 500
    yield "`least_squares` around one `brentq` a cell", f"{1000 * plain:.3g}", "1"
    yield "`bootstrap`, 500 refits together", f"{1000 * ours:.3g}", f"{plain / ours:.0f}"


NOISE = {
    "survey 0.3": {"survey_sd": 0.3},
    "survey 0.5": {"survey_sd": 0.5},
    "survey 0.3, catch 0.15": {"survey_sd": 0.3, "catch_sd": 0.15},
    "the same, and 0.2 shared by a year's ages": {
        "survey_sd": 0.3,
        "catch_sd": 0.15,
        "shared_sd": 0.2,
    },
}


def accuracy(stocks=200):
    names = ("SSB", "mean_F", "recruits")
    yield (
        "SD of log errors",
        *(f"{name}: {score}" for name in names for score in ("bias", "covered")),
        "SSB 10 years back: covered",
        "retrospective warning",
    )
    for label, noise in NOISE.items():
        ratios, covered, warned = [], [], []
        for seed in range(stocks):
            truth = assessed.simulate(seed, **noise)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", yc.InputWarning)
                run = yc.analyse(
                    truth.stock(),
                    plus_group=True,
                    mean_F_ages=(3, 5),
                    replicates=200,
                    seed=seed,
                    second_opinion=False,
                )
                bounds = run.intervals
            true = dict(zip(names, (truth.SSB, truth.F[:, 2], truth.N[:, 0]), strict=True))
            ratios.append([run.summary[name].iloc[-1] / true[name][-1] for name in names])
            covered.append(
                [
                    bounds[f"{name}_low"].iloc[i] <= true[name][i] <= bounds[f"{name}_high"].iloc[i]
                    for name, i in [*((name, -1) for name in names), ("SSB", -11)]
                ]
            )
            warned.append(any(doubt.kind == "retrospective-bias" for doubt in run.warnings))
        *shares, earlier = np.mean(covered, axis=0)
        scores = zip(np.mean(ratios, axis=0) - 1, shares, strict=True)
        cells = (text for bias, share in scores for text in (f"{bias:+.0%}", f"{share:.0%}"))
        yield label, *cells, f"{earlier:.0%}", f"{np.mean(warned):.0%}"
