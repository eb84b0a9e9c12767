import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import yearclass as yc
from cohorts import by_age, fished_all_year


def test_agrees_with_tropfishr(peer_cases):
    cases = peer_cases("vpa_cohort")
    assert len(cases) >= 18
    for case in cases:
        inputs, options = case["inputs"], case["options"]
        method = yc.pope if options["analysis_type"] == "CA" else yc.vpa
        fit = method(
            inputs["catch"], inputs["M"], inputs["terminal_F"], plus_group=options["plus_group"]
        )
        exact = case.get("exact_check", case["outputs"])
        assert_allclose(fit.N, exact["N"], rtol=1e-10, err_msg=case["id"])
        assert_allclose(fit.F, exact["F"], rtol=1e-10, err_msg=case["id"])
        # The peer's own optimiser stops at about 1e-4.
        assert_allclose(fit.F, case["outputs"]["F"], atol=1e-4, err_msg=case["id"])


@pytest.mark.parametrize("M", [0, 1e-9, 0.2, 1.386, 5])
def test_exact_to_1e_10_for_F_from_0_to_10(M):
    F = np.concatenate([[0], np.geomspace(1e-12, 0.01, 30), np.linspace(0.01, 10, 500)])
    N, catch = np.array([fished_all_year([f, 0.5], M) for f in F]).transpose(1, 0, 2)
    fit = yc.vpa(catch, M, 0.5)
    assert_allclose(fit.F[:, 0], F, rtol=1e-11, atol=0)
    assert_allclose(fit.N, N, rtol=1e-10)


@given(by_age((0, 10), (0, 2)))
def test_a_simulated_cohort_comes_back_and_balances(rates):
    F, M = rates
    F[-1] += 0.01
    N, catch = fished_all_year(F, M)
    fit = yc.vpa(catch, M, F[-1])
    assert_allclose(fit.N, N, rtol=1e-10)
    assert_allclose(fit.F, F, atol=1e-10)
    assert_allclose(fit.N[:-1], (fit.C + fit.E)[:-1] + fit.N[1:], rtol=1e-10)
    assert_allclose(fit.E * F, fit.C * M, atol=1e-10 * N[0])


def test_a_plus_group_is_all_later_catches_pooled():
    N, catch = fished_all_year(np.full(200, 0.4), 0.2)
    fit = yc.vpa([*catch[:4], catch[4:].sum()], 0.2, 0.4, plus_group=True)
    assert_allclose(fit.N, N[:5], rtol=1e-10)
    assert fit.N[-1] == pytest.approx(fit.C[-1] + fit.E[-1])


@given(by_age((0, 0.9), (0, 2)))
def test_pope_is_exact_for_a_mid_year_pulse(rates):
    taken, M = rates
    N = 1e6 * np.concatenate([[1], np.cumprod((1 - taken) * np.exp(-M))])
    last_catch = fished_all_year([0.5], 0.2, N[-1])[1]
    catch = np.append(N[:-1] * np.exp(-M / 2) * taken, last_catch)
    assert_allclose(yc.pope(catch, [*M, 0.2], 0.5).N, N, rtol=1e-10)


@pytest.mark.parametrize("method", [yc.vpa, yc.pope])
class TestBothMethods:
    def test_a_zero_catch_before_the_last_age_is_an_unfished_year(self, method):
        fit = method([0, 50, 0, 10], 0.2, 0.5)
        assert fit.F[0] == fit.F[2] == 0
        assert fit.N[2] == pytest.approx(fit.N[3] * np.exp(0.2))

    def test_replicates_broadcast_as_single_runs(self, method):
        M, F = np.array([0.1, 0.2, 0.3]), np.array([0.4, 0.8])
        fit = method([100, 50, 20], M[:, None, None], F)
        assert fit.N.shape == (3, 2, 3)
        for i, j in np.ndindex(3, 2):
            assert_allclose(fit.N[i, j], method([100, 50, 20], M[i], F[j]).N, rtol=1e-13)

    @pytest.mark.parametrize(
        "catch, M, F, message",
        [
            ([9, 5, 0], 0.2, 0.5, "terminal age 3 is zero.*End the series"),
            ([9, 5, 1], 0.2, 0, "F_terminal at age 3.*above 0"),
            ([9, 5, 1], 0.2, np.nan, "F_terminal at age 3"),
            ([9, -5, 1], 0.2, 0.5, "catch at age 2 is negative.*-5"),
            ([9, np.nan, 1], 0.2, 0.5, "catch at age 2 is missing.*Fill it in"),
            ([9, 5, 1], [0.2, -0.1, 0.2], 0.5, "M at age 2.*-0.1"),
            ([9, 5, 1], [0.2, 0.2], 0.5, "M has 2 values but catch has 3"),
            ([1e308, 1e308, 1e308], 0.2, 0.5, "too large or too small"),
        ],
    )
    def test_bad_input(self, method, catch, M, F, message):
        with pytest.raises(yc.InputError, match=message):
            method(catch, M, F)

    def test_a_percentage_for_M_warns_at_the_users_line(self, method):
        with pytest.warns(yc.InputWarning, match="percentage") as caught:
            method([9, 5, 1], 20, 0.5)
        assert caught[0].filename == __file__
