import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import yearclass as yc
from cohorts import by_age, fished_all_year

WHITING = [-3.17, -0.87, 0.64, 0.86, 1.62, 1.29]


@pytest.mark.parametrize("F_terminal", [0.01, 1.2, 10])
def test_the_closed_form_is_the_root_of_eq_1(F_terminal):
    expected = [F_terminal]
    for Z in reversed(WHITING):
        Q = Z + np.log(expected[0]) - expected[0] / 2 - 0.2
        expected.insert(0, brentq(lambda F, Q=Q: F / 2 + np.log(F) - Q, 1e-12, 50, xtol=1e-15))
    assert_allclose(yc.correct_apparent_z(WHITING, 0.2, F_terminal).F, expected, rtol=1e-11)


@given(by_age((0.001, 4), (0, 2)))
def test_F_comes_back_when_it_is_linear_between_ages(rates):
    F, M = rates[0], rates[1][:-1]
    alive = np.exp(-np.cumsum([0, *((F[1:] + F[:-1]) / 2 + M)]))
    assert_allclose(yc.correct_apparent_z(-np.diff(np.log(F * alive)), M, F[-1]).F, F, rtol=1e-9)


def test_a_huge_apparent_z_does_not_overflow():
    F = yc.correct_apparent_z([1000], 0.2, 2).F[0]
    assert F / 2 + np.log(F) == pytest.approx(1000 + np.log(2) - 1.2)


@given(by_age((0.01, 2), (0, 1)))
def test_a_steady_stock_comes_back_from_its_landings(rates):
    F, M = rates
    N, catch = fished_all_year(F, M)
    assert_allclose(yc.age_composition(-np.diff(np.log(catch))).share, catch / catch.sum())
    catch[-1] = N[-1] * F[-1] / (F[-1] + M[-1])  # the last age holds all older fish
    stock = yc.population_from_landings(catch, F, M, from_age=2)
    assert_allclose(stock.N, N[1:], rtol=1e-10)
    assert (stock.recruits, stock.total) == pytest.approx((N[1], N[1:].sum()))
    assert stock.ages[0] == 2


def test_the_whole_chain_broadcasts():
    M = np.array([[0.1], [0.2]])
    F = yc.correct_apparent_z(WHITING, M, 1.0).F
    stock = yc.population_from_landings(308 * yc.age_composition(WHITING).share, F, M, from_age=3)
    assert stock.total.shape == (2,)
    assert (stock.recruits[1], stock.total[1]) == pytest.approx((314.35, 503.69), abs=0.01)


def test_an_unfished_age_is_fine_if_it_is_not_counted():
    assert yc.population_from_landings([0, 10], [0, 0.2], 0.2, from_age=2).total == 20


def test_a_sweep_marks_a_bad_terminal_F():
    fit = yc.correct_apparent_z(WHITING, 0.2, [1, 0], on_infeasible="nan")
    assert fit.reason.tolist() == ["", "F_terminal at age 7 is not a positive number"]
    assert np.isnan(fit.F[1]).all() and np.isfinite(fit.F[0]).all()


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.correct_apparent_z(WHITING, 0.2, 0), "F_terminal at age 7"),
        (lambda: yc.correct_apparent_z([1, np.inf], 0.2, 1), "apparent_Z at age 2"),
        (lambda: yc.correct_apparent_z(WHITING, [0.2] * 7, 1), "M has 7 values"),
        (lambda: yc.correct_apparent_z([-900], 0.2, 1), "F at age 1 is too large or too small"),
        (lambda: yc.age_composition([1, np.nan]), "apparent_Z at age 2 is missing"),
        (lambda: yc.population_from_landings([5, 5], [0, 1], 0.2), "F at age 1.*from_age"),
        (lambda: yc.population_from_landings([5, -5], 1, 0.2), "landed at age 2 is negative"),
        (lambda: yc.population_from_landings([5, 5], 1, 0.2, from_age=3), "outside ages 1 to 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(yc.InputError, match=message):
        call()
