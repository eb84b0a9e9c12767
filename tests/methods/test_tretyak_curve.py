import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import yearclass as yc
from yearclass import TretyakCurve

AGES = np.arange(3, 16)
COD = TretyakCurve.from_life_history(9.7, 28.4, 9e8)
LIVES = st.tuples(st.floats(5, 11), st.floats(20, 35), st.floats(1e6, 1e10))


def test_against_a_separate_recomputation():
    assert (round(COD.a1, 6), round(COD.b, 5)) == (0.100092, 4.95299)
    assert COD.mean_at_age([3, 4, 5]).round(4).tolist() == [0.3891, 0.3295, 0.2875]


@given(LIVES)
def test_the_closed_form_meets_the_papers_conditions(life):
    t_s, t_e, recruits = life
    curve, end = TretyakCurve.from_life_history(*life), t_e + 1
    k1 = (end - t_s) ** 2 / t_s**3
    eq_9 = (1 - k1 * t_s) * AGES - end * (np.log(AGES) + k1 * t_s * np.log(end - AGES))
    assert_allclose(curve(AGES), curve.a1 / t_s * eq_9 + curve.b, rtol=1e-9)
    assert 0 < curve(t_s) < min(curve([t_s - 0.01, t_s + 0.01]))
    assert (curve.M1(end - 1e-6), curve.M2(1e-6)) == pytest.approx((0, 0), abs=1e-9)
    assert (curve.recruits, recruits * curve.survival(end)) == pytest.approx((recruits, 0.9))


@pytest.mark.parametrize("curve", [COD, TretyakCurve(9.7, 28.4, 0.1, 5.1)])
def test_means_and_survival_against_quadrature(curve):
    for part, rate in [("M", curve), ("M1", curve.M1), ("M2", curve.M2)]:
        for age in (3, 9.5, 28.4):
            assert curve.mean_at_age(age, part=part) == pytest.approx(quad(rate, age, age + 1)[0])
    assert curve.survival(12) == pytest.approx(np.exp(-quad(curve, 3, 12)[0]))
    assert curve.mean_between(16, 29.4) == pytest.approx(quad(curve, 16, 29.4)[0] / 13.4)


@pytest.mark.parametrize("growth", [(0.0515, 0, 3), (0.06, -1, 3.2), (0.1, 0.5, 2.8)])
def test_the_papers_scan_converges_to_the_closed_form_whatever_the_growth(growth):
    K, t0, b1 = growth
    coarse, fine = (
        TretyakCurve.from_scan(9.7, 28.4, 9e8, K=K, t0=t0, b1=b1, step=step) for step in (0.1, 1e-4)
    )
    assert_allclose(fine(AGES), COD(AGES), atol=1e-5)
    peak = coarse.age_of_peak_biomass(*growth)
    assert peak == pytest.approx(round(COD.age_of_peak_biomass(*growth), 1))
    assert coarse.recruits == pytest.approx(9e8)


def test_peak_biomass_against_a_fine_grid():
    t = np.linspace(3, 25, 22001)
    biomass = COD.survival(t) * (1 - np.exp(-0.05 * t)) ** 3
    assert COD.age_of_peak_biomass(0.05) == pytest.approx(t[biomass.argmax()], abs=1e-3)
    assert COD.age_of_peak_biomass(K=3) == 3


def test_replicates_broadcast_and_failures_are_marked():
    curves = TretyakCurve.from_life_history([9.7, 2, 7], 28.4, [9e8, 9e8, 0.5], on_infeasible="nan")
    assert curves.feasible.tolist() == [True, False, False] and curves.n_infeasible == 2
    assert "t_s is outside" in curves.reason[1] and "recruits" in curves.reason[2]
    assert_allclose(curves.mean_at_age(AGES), [COD.mean_at_age(AGES), *[AGES * np.nan] * 2])


@given(LIVES)
def test_a_fit_recovers_an_unrounded_curve(life):
    fit = TretyakCurve.fit(AGES, TretyakCurve.from_life_history(*life).mean_at_age(AGES))
    assert_allclose([fit.t_s, fit.t_e, fit.recruits], life, rtol=1e-4)


@pytest.mark.parametrize("count", [7, 13])
def test_intervals_cover_the_truth_of_rounded_curves(count):
    random, ages = np.random.default_rng(0), AGES[:count]
    lives = random.uniform([6.5, 23, 1e8], [10, 29, 1e9], (100, 3))
    fits = [
        TretyakCurve.fit(ages, TretyakCurve.from_life_history(*x).mean_at_age(ages).round(3))
        for x in lives
    ]
    for name, truth in zip(("t_s", "t_e", "recruits"), lives.T, strict=True):
        for level, least, most in [(0.95, 0.9, 1), (0.5, 0.35, 0.65)]:
            low, high = np.transpose([fit.interval(name, level) for fit in fits])
            assert least <= np.mean((low < truth) & (truth < high)) <= most


@pytest.mark.parametrize("age", AGES)
def test_one_misprint_at_any_age_is_set_aside(age):
    fit = TretyakCurve.fit(AGES, COD.mean_at_age(AGES).round(3) + 0.02 * (age == AGES))
    assert fit.outliers.tolist() == [age]
    assert fit.residuals[age - 3] == pytest.approx(0.02, abs=0.002)


def test_noisy_means_warn_and_widen_the_intervals():
    noisy = COD.mean_at_age(AGES) + np.random.default_rng(0).normal(0, 0.005, (40, 13))
    with pytest.warns(yc.InputWarning, match="scatter"):
        low, high = np.transpose([TretyakCurve.fit(AGES, M).interval("t_s") for M in noisy])
    assert np.mean((low < 9.7) & (high > 9.7)) >= 0.85 and np.median(high - low) > 0.1


def test_age_at_length_undoes_growth():
    assert yc.age_at_length(220 * (1 - np.exp(-0.05 * 10.5)), 220, 0.05, -0.5) == pytest.approx(10)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: TretyakCurve.from_life_history(2, 28, 1e8), "t_s is outside t_r to t_e.*at 2"),
        (lambda: TretyakCurve.from_life_history(30, 28, 1e8), "t_s is outside"),
        (lambda: TretyakCurve.from_life_history(9, 28, 0.5), "minimum is not positive.*0.5"),
        (lambda: TretyakCurve.from_life_history(9, 28, 1e8, survivors=0), "survivors"),
        (lambda: TretyakCurve(9.7, 28.4, 0.1, 4.5), "minimum is not positive.*Raise b"),
        (lambda: TretyakCurve(9.7, 28.4, -0.1, 4.5), "a1 is not positive"),
        (lambda: COD(29.4), r"Age 29.4 is outside.*below t_e \+ 1 = 29.4"),
        (lambda: COD([5, 0]), "Age 0 is outside"),
        (lambda: COD(np.nan), "Age nan"),
        (lambda: COD.mean_at_age(29), "up to 28.4"),
        (lambda: COD.mean_at_age(5, part="M3"), "Choose"),
        (lambda: COD.mean_between(9, 3), "out of order"),
        (lambda: COD.age_of_peak_biomass(0.05, t0=4), "t0 below t_r"),
        (lambda: TretyakCurve.from_scan(9.7, 28.4, 9e8, K=0.05, last_age=5), "No t_c"),
        (lambda: TretyakCurve.fit([3, 4, 5], [0.4, 0.3, 0.2]), "too few.*at least 4"),
        (lambda: TretyakCurve.fit([3, 4, 5, 6, 6], [0.3] * 5), "each once"),
        (lambda: TretyakCurve.fit([1, 2, 3, 4], [0.3] * 4), "lower t_r"),
        (lambda: TretyakCurve.fit([3, 4, 5, 6], [0.3, np.nan, 0.2, 0.2]), "Value 2 of mean_M"),
        (lambda: TretyakCurve.fit([3, 4, 5, 6], [0.3, 0.2, 0, 0.2]), "at age 5 is 0"),
        (lambda: TretyakCurve.fit(AGES, [0.2] * 12), "one mean_M for each age"),
        (lambda: TretyakCurve.fit(AGES, COD.mean_at_age(AGES)).interval("t_s", 95), "0.95"),
        (lambda: yc.age_at_length(230, 220, 0.05), "reaches 230, since L_inf is 220"),
        (lambda: yc.age_at_length(100, 220, 0), "K above 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(yc.InputError, match=message):
        call()


def test_a_flat_M_is_not_passed_off_as_a_curve():
    with pytest.warns(yc.InputWarning), pytest.raises(yc.InputError, match="do not settle"):
        TretyakCurve.fit(AGES, [0.2] * 13)
