import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import yearclass as yc
from cohorts import by_age, fished_borisovs_way
from yearclass.papers import borisov

TABLE = borisov.table(1)
CATCH, NATURAL = TABLE["C"].to_numpy(float), TABLE["n"].to_numpy()


def changed(values, age, value):
    return np.where(TABLE.index == age, value, values)


@given(by_age((0, 0.6), (0, 0.9)), st.integers(0, 10), st.floats(0.05, 0.6), st.floats(0.01, 0.6))
def test_a_simulated_cohort_comes_back_and_balances(fractions, start, start_m, next_m):
    m, n = fractions
    start %= len(m) - 1
    m[start : start + 2], n[start + 1] = (start_m, next_m), n[start]
    N, catch = fished_borisovs_way(m, n)
    ratio = (catch / N)[start + 1] / (catch / N)[start]
    fit = yc.centrifugal(catch, n, start, first_age=0, effort_ratio=ratio)
    assert_allclose(fit.N, N, rtol=1e-8)
    assert_allclose(fit.m, m, atol=1e-8)
    assert_allclose(fit.N[:-1], (fit.C + fit.E)[:-1] + fit.N[1:], rtol=1e-12)
    assert_allclose(fit.A, fit.m + n - fit.m * n, atol=1e-14)


def test_borisovs_catches_against_an_independent_root_finder():
    fit = yc.centrifugal(CATCH, NATURAL, 3)
    assert_allclose(fit.N[[0, 2, 9]], [89353.4888, 33180.93127, 58.83785], atol=1e-4)


@pytest.mark.parametrize("age", [1, 2, 5, 10])
def test_a_zero_catch_away_from_the_start_is_an_unfished_year(age):
    fit = yc.centrifugal(changed(CATCH, age, 0), NATURAL, 3)
    assert fit.m[age - 1] == 0
    assert fit.E[age - 1] == pytest.approx(fit.N[age - 1] * NATURAL[age - 1])


def test_with_no_natural_deaths_every_fish_is_caught_or_survives():
    assert_allclose(yc.centrifugal([0, 50, 25, 0, 5], 0, 2).N, [100, 100, 50, 25, 25])


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"catch": changed(CATCH, 6, -1)}, "catch at age 6 is negative"),
        ({"catch": changed(CATCH, 6, np.nan)}, "catch at age 6 is missing"),
        ({"catch": changed(CATCH, 3, 0)}, "catch at age 3 is zero.*Choose a start age"),
        ({"catch": changed(CATCH, 4, 0)}, "catch at age 4 is zero"),
        ({"catch": changed(CATCH, 4, 3816 * 0.95)}, "catch at age 8 exceeds what the year class"),
        ({"n": changed(NATURAL, 7, 1)}, r"n at age 7 is outside \[0, 1\).*1 - exp\(-M\)"),
        ({"n": -0.1}, "n at age 1 is outside"),
        ({"n": NATURAL[1:]}, "n has 9 values but catch has 10"),
        ({"start_age": 4}, "start age 4 gives m <= 0.*m = -0.384.*Start at an age"),
        ({"start_age": 10}, "start_age is 10, outside ages 1 to 9"),
        ({"start_age": 0}, "start_age is 0, outside"),
        ({"start_age": 3.5}, "whole number"),
        ({"effort_ratio": 0}, "effort_ratio at start age 3"),
        ({"first_age": 11, "start_age": 14}, "start age 14 gives"),
        ({"catch": [5], "n": 0.2}, "at least 2"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(yc.InputError, match=message):
        yc.centrifugal(**{"catch": CATCH, "n": NATURAL, "start_age": 3} | changes)


def test_a_sweep_marks_and_counts_its_failures():
    ratios = [0.5, 1.0, 1.05]
    fit = yc.centrifugal(CATCH, NATURAL, 3, effort_ratio=ratios, on_infeasible="nan")
    assert fit.feasible.tolist() == [False, True, False] and fit.n_infeasible == 2
    assert fit.reason.tolist() == [
        "start age 3 gives m <= 0",
        "",
        "catch at age 8 exceeds what the year class can give",
    ]
    assert np.isnan(fit.N[[0, 2]]).all()
    assert_allclose(fit.N[1], yc.centrifugal(CATCH, NATURAL, 3).N)
    assert fit.to_frame().loc[(0, 1), "reason"] == fit.reason[0]
    with pytest.raises(yc.InputError, match=r'replicate \[0\].*on_infeasible="nan"'):
        yc.centrifugal(CATCH, NATURAL, 3, effort_ratio=ratios)


def test_real_cod_is_feasible_for_38_of_60_year_classes(shared):
    table = pd.read_csv(shared / "stocks" / "nea-cod" / "catage.csv", index_col=0).iloc[:, :12]
    cohorts = [np.diagonal(table.to_numpy(), -year) for year in range(60)]
    fit = yc.centrifugal(cohorts, 1 - np.exp(-0.2), 6, first_age=3, on_infeasible="nan")
    assert fit.feasible.sum() == 38


def test_the_younger_ages_stand_when_only_the_forward_pass_fails():
    m, n = np.array([0.1, 0.3, 0.3, 0.4, 0.4]), np.full(5, 0.2)
    N, catch = fished_borisovs_way(m, n)
    catch[3] = 2 * N[3]  # more than there were
    with pytest.warns(yc.InputWarning, match="catch at age 7"):
        fit = yc.centrifugal(catch, n, 5, first_age=4, keep_younger=True)
    assert_allclose(fit.N[:2], N[:2])
    assert np.isnan([fit.N[2:], fit.m[2:], fit.E[2:], fit.A[2:]]).all()
    assert_allclose(fit.C, catch)


def test_keep_younger_changes_only_the_replicates_that_fail_going_forward():
    fit = yc.centrifugal(
        CATCH, NATURAL, 3, effort_ratio=[0.5, 1, 1.05], on_infeasible="nan", keep_younger=True
    )
    assert fit.feasible.tolist() == [False, True, True]
    assert np.isfinite(fit.N).sum(axis=1).tolist() == [0, 10, 3]
    assert_allclose(fit.N[1], yc.centrifugal(CATCH, NATURAL, 3).N)
