import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy import stats

import yearclass as yc
from cohorts import by_age

HAKE = [2.878, 1.581, 0.727, 0.247, 0.064], np.exp([0.9082, -0.4095, -1.6820, -3.3242, -5.5215])
AGES = np.arange(2, 7)


def used(case):
    options, inputs = case["options"], case["inputs"]
    ages = options.get("ages2use") or list(range(options["full"], options["last"] + 1))
    return ages, [inputs["catch"][inputs["age"].index(age)] for age in ages]


def test_rikhter_and_peteropshs_table_1():
    fit = yc.weighted_z(*HAKE)
    assert_allclose(
        [fit.Z_unweighted, fit.Z_weighted, fit.Z_pooled], [1.4156, 0.6266, 0.4893], atol=5e-5
    )
    assert_allclose(
        fit.interval("Z_unweighted", 0.8), stats.ttest_1samp(fit.Z, 0).confidence_interval(0.8)
    )


@given(by_age((0.01, 3), (0.1, 1e6)))
def test_each_mean_estimates_its_own_quantity(columns):
    Z, N = columns
    fit = yc.weighted_z(N, N * np.exp(-Z))
    assert_allclose([fit.Z_unweighted, fit.Z_weighted], [Z.mean(), np.average(Z, weights=N)])
    assert fit.Z_pooled == pytest.approx(-np.log(np.average(np.exp(-Z), weights=N)))
    assert fit.Z_pooled <= fit.Z_weighted + 1e-12


def test_standard_errors_are_the_spread_of_repeated_surveys():
    random = np.random.default_rng(0)
    N = random.uniform(1, 2, (3000, 30))
    fit = yc.weighted_z(N, N * np.exp(-random.normal(0.8, 0.3, N.shape)))
    for name in ("Z_weighted", "Z_unweighted", "Z_pooled"):
        assert getattr(fit, f"{name}_se").mean() == pytest.approx(
            getattr(fit, name).std(), rel=0.05
        )


def test_the_bootstrap_agrees_with_scipys_and_honours_its_level():
    fit = yc.weighted_z(*HAKE)
    theirs = stats.bootstrap(
        (fit.Z, fit.weights),
        lambda Z, w, axis: np.average(Z, axis, w),
        paired=True,
        method="percentile",
        confidence_level=0.6,
        rng=0,
    )
    assert_allclose(fit.bootstrap(0.6, resamples=10_000), theirs.confidence_interval, rtol=0.05)
    assert fit.bootstrap() == fit.bootstrap() and np.ptp(fit.bootstrap()) > np.ptp(
        fit.bootstrap(0.6)
    )
    assert_allclose(yc.weighted_z([HAKE[0]] * 2, HAKE[1]).bootstrap()[0][0], fit.bootstrap()[0])


def test_a_zero_is_left_out_of_the_means_and_kept_in_the_pool():
    with pytest.warns(yc.InputWarning, match="age 5 have a zero catch.*left out"):
        fit = yc.weighted_z([8, 4, 2], [4, 1, 0], first_age=3)
    assert (fit.Z_unweighted, fit.Z_pooled) == pytest.approx((np.log(8) / 2, np.log(14 / 5)))
    assert np.isnan(fit.Z[2])


def test_labels_that_are_not_a_year_apart_warn():
    young, old = (
        pd.Series(x, pd.Index(ages, name="age")) for x, ages in [([8, 4], [3, 4]), ([4, 1], [4, 5])]
    )
    assert yc.weighted_z(young, old).ages.tolist() == [3, 4]
    with pytest.warns(yc.InputWarning, match="same fish would be 4"):
        yc.weighted_z(young, old.set_axis([3, 4]))


def test_catch_curves_agree_with_fsa(peer_cases):
    for case in peer_cases("catch_curve"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fit = yc.catch_curve(*used(case), weighted=case["options"]["weighted"])
        assert len(caught) == len(case["warnings"])
        theirs = case["outputs"]
        ours = [fit.Z, fit.Z_se, fit.intercept, *fit.interval("Z")]
        assert_allclose(
            ours, [theirs["Z"], theirs["Z_se"], theirs["intercept"], *theirs["Z_ci95"]], rtol=1e-9
        )


def test_chapman_robson_agrees_with_fsa_and_fishmethods(peer_cases):
    """FSA's default standard error has known faults, so that one is compared with fishmethods."""
    cases = peer_cases("chapman_robson")
    assert len(cases) == 12
    for case in cases:
        fit, theirs = yc.chapman_robson(*used(case)), case["outputs"]
        if "fishmethods" in case["id"]:
            unshrunk = np.sqrt(min(fit.dispersion, 1))  # it lets a dispersion below 1 shrink them
            ours = [fit.S, fit.Z, fit.S_se * unshrunk, fit.Z_se * unshrunk]
            assert_allclose(ours, [theirs[name] for name in ("S", "Z", "S_se", "Z_se")], rtol=1e-9)
        else:
            Z = -np.log(fit.S) if "original" in case["id"] else fit.Z
            ours = [100 * fit.S, 100 * fit.S_se / np.sqrt(max(fit.dispersion, 1)), Z]
            assert_allclose(
                ours, [theirs[name] for name in ("S_percent", "S_se_percent", "Z")], rtol=1e-9
            )


@pytest.mark.parametrize("method", [yc.heincke, yc.chapman_robson])
@pytest.mark.parametrize("level", [0.8, 0.95])
def test_intervals_cover_a_simulated_truth(method, level):
    ages = np.arange(25)
    counts = np.random.default_rng(0).multinomial(
        400, stats.geom.pmf(ages + 1, 1 - np.exp(-0.6)), 3000
    )
    fit = method(ages, counts)
    low, high = fit.interval("Z", level)
    assert fit.Z.mean() == pytest.approx(0.6, abs=0.005)
    assert np.mean((low < 0.6) & (high > 0.6)) == pytest.approx(level, abs=0.03)


def test_a_catch_curve_takes_gaps_any_order_and_zeros():
    ages = np.array([9, 2, 3, 6])
    assert pytest.approx(0.5) == yc.catch_curve(ages, np.exp(-0.5 * ages)).Z
    with pytest.warns(yc.InputWarning, match="zero catch at age 6.*left out"):
        assert pytest.approx(0.5) == yc.catch_curve(ages, np.exp(-0.5 * ages) * (ages != 6)).Z


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.catch_curve(AGES, [1, 2, 4, 8, 16]).Z, "Z is negative.*rises with age"),
        (lambda: yc.weighted_z([1, 1], [2, 2]).Z_weighted, "negative.*recruited"),
    ],
)
def test_a_negative_z_warns_and_is_not_clipped(call, message):
    with pytest.warns(yc.InputWarning, match=message):
        assert call() == pytest.approx(-np.log(2))


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.chapman_robson(AGES, [1, 2, 4, 8, 16]), "last age has more fish"),
        (lambda: yc.chapman_robson(AGES, [80.5, 40, 20, 9, 4]), "not whole numbers"),
        (lambda: yc.catch_curve(AGES, [80.5, 40, 20, 9, 4], weighted=True), "unit of catch"),
        (lambda: yc.weighted_z([2], [1]), "no scatter"),
    ],
)
def test_doubtful_input_warns(call, message):
    with pytest.warns(yc.InputWarning, match=message):
        call()


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.chapman_robson(AGES, HAKE[0]), "too small to be counts.*5.497.*catch_curve"),
        (lambda: yc.catch_curve(AGES, HAKE[0], weighted=True), "Give counts of fish"),
        (lambda: yc.chapman_robson([2, 3, 5], [9, 5, 1]), "gap in the ages, from 3 to 5"),
        (lambda: yc.chapman_robson(AGES, [9, 0, 0, 0, 0]), "No fish is older"),
        (lambda: yc.heincke(AGES, [0, 5, 3, 1, 0]), "first age 2 is zero"),
        (lambda: yc.catch_curve([2, 3], [9, 5]), "too few"),
        (lambda: yc.catch_curve(AGES, [9, 5, 0, 0, 0]), "Fewer than 3 ages have a catch"),
        (lambda: yc.catch_curve([2, 3, 3], [9, 5, 1]), "Age 3 is repeated"),
        (lambda: yc.catch_curve([2, 3, 7], [9, 5, -1]), "catch at age 7 is negative"),
        (lambda: yc.catch_curve(AGES, [9, 5, 1]), "one catch for each age"),
        (lambda: yc.weighted_z([9, 5], [4, np.nan]), "at age 2 is missing"),
        (lambda: yc.weighted_z([9, 5], [4]), "one value for each year class"),
        (lambda: yc.weighted_z([9, 0], [0, 5]), "No year class was caught in both"),
        (lambda: yc.weighted_z(*HAKE).interval("Z"), "Choose from: Z_weighted"),
        (lambda: yc.weighted_z(*HAKE).bootstrap(95), "such as 0.95"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(yc.InputError, match=message):
        call()
