import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import yearclass as yc

EFFORT = np.array([3.0, 5, 4, 9, 7, 6, 8])
Z = 0.3 + 0.1 * EFFORT + np.random.default_rng(0).normal(0, 0.05, 7)


def test_z_on_effort_agrees_with_scipy():
    fit, line = yc.z_on_effort(Z, EFFORT), stats.linregress(EFFORT, Z)
    assert_allclose(
        [fit.M, fit.q, fit.M_se, fit.q_se],
        [line.intercept, line.slope, line.intercept_stderr, line.stderr],
    )


def test_a_covariate_agrees_with_scipy():
    warmth = np.array([4.0, 6, 3, 7, 5, 2, 8])
    fit = yc.z_on_effort(Z, EFFORT, covariate=warmth)
    values, covariance = optimize.curve_fit(
        lambda _, M, q, c: M + q * EFFORT + c * (warmth - 5), EFFORT, Z
    )
    assert_allclose([fit.M, fit.q, fit.effect], values, rtol=1e-5)
    assert_allclose([fit.M_se, fit.q_se, fit.effect_se], np.sqrt(np.diag(covariance)), rtol=1e-5)
    assert fit.interval("M")[1] == pytest.approx(fit.M + stats.t.ppf(0.975, 4) * fit.M_se)


def test_the_variance_of_M_is_the_simulated_one_not_yamanakas_eq_9():
    fit = yc.z_on_effort(
        Z + np.random.default_rng(1).normal(0, 1, (40_000, 7)), EFFORT, on_infeasible="nan"
    )
    assert np.mean(fit.M_se**2) == pytest.approx(fit.M.var(), rel=0.03)


def test_widrigs_availability_is_recovered_when_it_does_not_follow_effort():
    available = np.array([1, 2, 1, 0.5, 1])
    effort = np.array([1, 1, 2, 2])
    fit = yc.z_on_effort(0.2 + 0.5 * effort - np.diff(np.log(available)), effort)
    assert_allclose(fit.availability, available)


def test_depletion_agrees_with_fsa(peer_cases):
    cases = peer_cases("depletion")
    assert len(cases) == 8
    for case in cases:
        method = getattr(yc, case["options"]["method"].lower())
        fit, theirs = (
            method(**case["inputs"], ricker=case["options"]["Ricker.mod"]),
            case["outputs"],
        )
        for name in ("N0", "q"):
            ours = [getattr(fit, name), getattr(fit, f"{name}_se"), *fit.interval(name)]
            assert_allclose(
                ours, [theirs[name], theirs[f"{name}_se"], *theirs[f"{name}_ci95"]], rtol=1e-9
            )


def test_a_depleted_pond_comes_back_by_each_methods_own_model():
    left = 5000 * np.cumprod([1, *(1 - 0.02 * EFFORT[:-1])])
    fit = yc.leslie(0.02 * EFFORT * left, EFFORT)
    assert (fit.N0, fit.q) == pytest.approx((5000, 0.02))
    catch = 0.02 * EFFORT * 5000 * np.exp(-0.02 * (np.cumsum(EFFORT) - EFFORT))
    with pytest.warns(yc.InputWarning, match="period 3.*left out"):
        fit = yc.delury(catch * (np.arange(7) != 2), EFFORT)
    assert (fit.N0, fit.q) == pytest.approx((5000, 0.02))


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.z_on_effort(Z - 1, EFFORT).M, "M is negative"),
        (lambda: yc.z_on_effort(2 - Z, EFFORT).q, "q is negative.*Z fell"),
        (lambda: yc.leslie([10, 20, 30], 1).q, "catch per effort is rising"),
        (lambda: yc.delury([10, 20, 30], 1).q, "catch per effort is rising"),
    ],
)
def test_a_negative_estimate_warns_and_is_not_clipped(call, message):
    with pytest.warns(yc.InputWarning, match=message):
        assert call() < 0


def test_a_sweep_marks_constant_effort():
    fit = yc.z_on_effort(Z, [EFFORT, 0 * EFFORT + 0.1], on_infeasible="nan")
    assert fit.feasible.tolist() == [True, False] and np.isnan(fit.M[1])


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.z_on_effort(Z, 5), "Effort is constant"),
        (lambda: yc.z_on_effort(Z[:2], EFFORT[:2]), "too few.*at least 3"),
        (lambda: yc.z_on_effort(Z[:3], EFFORT[:3], covariate=[1, 5, 2]), "at least 4"),
        (lambda: yc.z_on_effort(Z, EFFORT[1:]), "Z has 7, effort has 6"),
        (lambda: yc.z_on_effort([1, np.nan, 2], [1, 2, 3]), "Z in period 2 is missing"),
        (lambda: yc.z_on_effort(Z, -EFFORT), "effort in period 1 is negative"),
        (lambda: yc.z_on_effort(Z, EFFORT, covariate=2 * EFFORT + 1), "in step with effort"),
        (
            lambda: yc.z_on_effort(
                pd.Series(Z, range(1990, 1997)), pd.Series(EFFORT, range(1991, 1998))
            ),
            "labels",
        ),
        (lambda: yc.leslie([10, 10, 10], 3), "no trend"),
        (lambda: yc.delury([10, 10, 10], 3), "no trend"),
        (lambda: yc.leslie([0, 0, 0], 3), "no trend"),
        (lambda: yc.leslie([9, 5, 1], [1, 0, 1]), "effort in period 2"),
        (lambda: yc.leslie([9, -5, 1], 1), "catch at period 2 is negative"),
        (lambda: yc.delury([9, 0, 1], 1), "Use leslie"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(yc.InputError, match=message):
        call()
