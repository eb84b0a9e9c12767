"""What lesson 3 says is true across its sliders, and each number in its prose is a computed one."""

import re
from functools import partial
from itertools import product
from math import exp, log
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import lessons
import yearclass as yc
from lesson_rules import LessonRules
from yearclass.papers import jones

PROSE = lessons.prose(lessons.find("03")).replace("−", "-")
APPARENT_Z = jones.table(1)["apparent_Z"].to_numpy()
LANDED = 308 * yc.age_composition(APPARENT_Z).share
NUMBERS = set(re.findall(r"-?\d+(?:[.,]\d+)*%?", PROSE))
quotes = partial(lessons.says, NUMBERS)


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("03").variables)


def stops(explorer, control):
    return np.array(lessons.stops("03", explorer, control))


def his_F(F_terminal=1.0, M=0.2):
    return yc.correct_apparent_z(APPARENT_Z, M, F_terminal).F


def his_stock(F_terminal=1.0, M=0.2):
    return yc.population_from_landings(LANDED, his_F(F_terminal, M), M, from_age=3)


def solve(Q):
    return brentq(lambda F: F / 2 + log(F) - Q, 1e-9, 50)


def stepped_errors(F_full, width, M):
    """Jones's error in per cent, on whole-year catches from an F that is level within each age."""
    F_full, width, M = (np.reshape(x, (-1, 1)) for x in (F_full, width, M))
    F = F_full / (1 + 81 ** ((3.5 - np.arange(1, 8)) / width))
    Z = F + M
    apparent_Z = Z[:, :-1] - np.diff(np.log(F / Z * -np.expm1(-Z)))
    return 100 * (yc.correct_apparent_z(apparent_Z, M, F[:, -1]).F / F - 1), Z


@pytest.mark.parametrize(
    "name, settings, expected",
    [
        ("count_whiting", {}, r"314 million reach age 3.* 504 million, 1\.00 times"),
        ("count_whiting", {"M": 0.4}, r"1\.28 times"),
        ("count_whiting", {"F_terminal": 5}, r"1\.00 times"),
        ("count_whiting", {"F_terminal": 0.5}, r"1\.01 times"),
        ("count_whiting", {"F_terminal": 0.05}, r"1\.2[3-7] times"),
        ("count_whiting", {"M": 0.5}, r"1\.[45]\d times"),
        ("try_jones", {"F_full": 0.3}, r"worst error is -0\.\d%"),
        ("try_jones", {"F_full": 3, "width": 0.5}, r"worst error is -31\.\d%"),
    ],
)
def test_what_happens(page, name, settings, expected):
    assert all(value in stops(name, control) for control, value in settings.items())
    note = getattr(page, name)(**lessons.run("03").explorers[name].values | settings).note
    assert re.search(expected, note), note


def test_the_worksheet_is_the_printed_one_and_ours_rounds_to_it(page):
    assert_allclose(page.worksheet.iloc[:, :-1], jones.table(2))
    assert_allclose(page.worksheet["our F"], page.worksheet["his F"], atol=0.005)


def with_survivors(landed, F, M):
    stock = yc.population_from_landings(landed, F, M)
    return stock.N + (stock.deaths / np.expm1(F + M))[..., -1:]


def steady_stock(F, M):
    Z = F + M
    N = np.exp(Z - Z.cumsum())
    return N, N * F / Z * -np.expm1(-Z)


@pytest.mark.parametrize("last_age", [4, 7, 12])
def test_the_recipes_guess_survivors_and_range_across_stocks(last_age):
    ages = np.arange(1, last_age + 1)
    for full, M, last in product([0.03, 0.12, 0.4, 1, 1.8], [0.1, 0.3, 0.6], [0.9, 1, 1.1]):
        F = full * np.minimum(ages / 3, 1) * np.where(ages == last_age, last, 1)
        N, landed = steady_stock(F, M)
        apparent_Z = -np.diff(np.log(landed))
        found = yc.correct_apparent_z(apparent_Z, M, [2, full, 0.1]).F
        low, best, high = with_survivors(landed, found, M).sum(axis=1) / N.sum()
        assert low < 1.03 and (high > 1) == (full > 0.1)  # a hardly fished stock lies outside
        if last == 1:
            assert apparent_Z[-1] - M == pytest.approx(full)
            assert best == pytest.approx(1, abs=0.03)


def test_the_whitings_range_holds_every_guess_between_its_ends():
    totals = with_survivors(LANDED, his_F(np.geomspace(2, 0.1, 40)), 0.2)[:, 2:].sum(axis=1)
    assert (np.diff(totals) > 0).all()
    quotes(f"{totals[0]:.0f}", f"{totals[-1]:.0f}")


def test_the_guess_matters_more_when_M_is_higher():
    M = stops("count_whiting", "M")
    assert (np.diff([his_stock(0.5, x).total / his_stock(1, x).total for x in M]) > 0).all()


def test_unrecorded_landings_lower_the_stock_in_proportion():
    F = yc.correct_apparent_z(-np.diff(np.log(0.9 * LANDED)), 0.2, 1).F
    assert_allclose(F, his_F())
    assert_allclose(
        yc.population_from_landings(0.9 * LANDED, F, 0.2, from_age=3).N, 0.9 * his_stock().N
    )


def test_the_market_sample_has_ten_times_the_survivors(page):
    old = 308 * page.market[8] / 100
    quotes(f"{old:.0f}")
    assert round(old / (his_stock().N[-1] / np.expm1(1.2)), -1) == 10


def test_the_cases_by_hand():
    quotes(f"{-log(50 / 100):.2f}", f"{1.29 + log(1.2) - 0.6 - 0.2:.3f}")
    quotes(*(f"{F / 2 + log(F):.3f}" for F in (1, 1.2, 1.1, 1.12)))
    quotes(f"{280 * 78 / 71:.0f}", f"{100 * exp(0.87):.0f}")
    quotes(f"{239 * exp(-0.64):.0f}", f"{100 * exp(-3.17):.0f}")
    quotes(f"{0.1 * 308:.0f}", f"{1.53 / 1.33:.2f}", f"{31 * 1.15:.0f}")
    quotes(*(f"{x:.0f}" for x in (his_stock().recruits, his_stock().total)))
    assert all(solve(Q) < exp(Q) for Q in np.linspace(-6, 3, 50))
    assert solve(-3) == pytest.approx(exp(-3), rel=0.03)


def test_the_market_sample_differs_most_at_ages_4_and_5(page):
    gaps = (page.market - np.append(100 * page.share, 0)).abs()
    assert set(gaps.nlargest(2).index) == {4, 5}


def test_the_guess_matters_little_from_a_half_to_five_and_much_below():
    guesses = np.linspace(0.5, 5, 91)
    assert_allclose(his_F(guesses)[:, :3] / his_F()[:3], 1, atol=0.015)
    assert_allclose(his_stock(guesses).total, his_stock().total, rtol=0.015)
    assert 0.22 < 1 - his_F(0.05)[2] / his_F()[2] < 0.25
    assert his_stock(0.05).total / his_stock().total == pytest.approx(1.25, abs=0.02)
    assert his_F(0.05).argmax() + 1 == 4
    equal_F = APPARENT_Z[-1] - 0.2
    assert his_F(equal_F)[5] == pytest.approx(equal_F)
    quotes(f"{equal_F:.2f}")


def test_every_setting_fits_table_1_and_every_rise_in_M_lowers_F():
    M = stops("count_whiting", "M")[:, None, None]
    F = his_F(stops("count_whiting", "F_terminal"), M)
    implied = (F[..., 1:] + F[..., :-1]) / 2 + M - np.diff(np.log(F))
    assert_allclose(implied - APPARENT_Z, 0, atol=1e-9)
    assert (np.diff(F[..., :-1], axis=0) < 0).all()


def test_he_keeps_the_ages_at_which_fishing_causes_most_deaths():
    share = his_F() / (his_F() + 0.2)
    assert share[0] < 0.4 < share[1] < 0.5 < share[2:].min()


def test_the_survivors_double_the_effect_of_a_low_guess():
    low, usual = (with_survivors(LANDED, his_F(guess), 0.2)[2:].sum() for guess in (0.05, 1))
    assert 1.5 < low / usual < 1.6


@pytest.mark.parametrize("old_F", [0.1, 0.5, 1.5])
def test_the_survivors_or_a_plus_group_give_each_N_and_both_would_count_twice(old_F):
    F = np.minimum(0.4 * np.arange(1, 201), 1) * old_F
    N, catch = steady_stock(F, 0.2)
    plus = [*catch[:4], catch[4:].sum()]
    assert_allclose(with_survivors(catch[:5], F[:5], 0.2), N[:5])
    assert_allclose(yc.population_from_landings(plus, F[:5], 0.2).N, N[:5])
    assert (with_survivors(plus, F[:5], 0.2) > N[:5]).all()


def test_the_four_steps_hand_on_about_a_hundredth():
    errors = np.log(his_F(1.000001) / his_F())
    assert errors[2] / errors[6] == pytest.approx(0.01, abs=0.002)


def test_the_fish_that_survive_age_7():
    his, exact = his_stock(), yc.vpa(LANDED, 0.2, 1.0)
    N = with_survivors(LANDED, his_F(), 0.2)[2:]
    quotes(
        f"{his.N[-1]:.1f}",
        f"{N[-1] - his.N[-1]:.1f}",
        f"{N[0]:.0f}",
        f"{N.sum():.0f}",
        f"{his.total:.0f}",
        f"{exact.N[2:].sum():.0f}",
    )


@pytest.mark.parametrize("M", [0.1, 0.2, 0.5])
def test_the_survivors_close_the_gap_at_low_guesses(M):
    guesses = np.geomspace(0.02, 1, 30)
    mended = with_survivors(LANDED, his_F(guesses, M), M)[:, 2:].sum(axis=1)
    assert_allclose(mended, yc.vpa(LANDED, M, guesses).N[:, 2:].sum(axis=1), rtol=0.02)


def test_the_fall_at_a_high_terminal_F_is_his_alone():
    guesses, M = stops("count_whiting", "F_terminal"), stops("count_whiting", "M")[:, None, None]
    assert (guesses[his_F(guesses, M)[..., 5].argmax(axis=1)] == 2).all()
    assert (np.diff(yc.vpa(LANDED, M, guesses).F[..., 5]) > 0).all()


def test_todays_M_is_that_of_the_2018_assessment(shared):
    M = np.loadtxt(shared / "stocks/north-sea-whiting/m.csv", delimiter=",", skiprows=1)[:, 1:]
    quotes(f"{M[:, 1].mean():.1f}")
    assert M[:, 3:].min() > 0.3 and M[:, 3:].max() < 0.6


def test_a_large_error_needs_a_high_and_changing_Z():
    grid = product(*(stops("try_jones", name) for name in ("F_full", "width", "M")))
    errors, Z = stepped_errors(*np.transpose(list(grid)))
    large = abs(errors).max(axis=1) > 10
    assert large.any() and Z[large].max(axis=1).min() > 1 and np.ptp(Z[large], axis=1).min() > 0.5
    assert_allclose(stepped_errors([0.1, 4], np.inf, 0.2)[0], 0, atol=1e-9)
    assert stepped_errors(3, 0.5, 0.2)[0][0].round().tolist() == [-31, -31, -31, 0, 0, 0, 0]


def test_what_the_verdict_rounding_means(page):
    rounding = [claim for claim in page.claims if claim.verdict == "rounding"]
    replayed = [claim for claim in rounding if "rounded numbers gives it" in claim.note]
    quotes(f"{len(rounding)}", f"{len(replayed)}")
    assert len(page.need_leeway) == len(rounding) - len(replayed) == 5
    assert "Table 2" not in {claim.source for claim in page.need_leeway}
    quotes(f"{0.83 / 0.63:.3f}")


def test_the_claim_on_his_total_gives_the_average_too(page):
    mean_alive = (LANDED / his_F())[2:]
    for claim in (claim for claim in page.claims if claim.printed == "507"):
        assert f"through the year is {mean_alive.sum():.0f} million" in claim.note
    quotes(*(f"{x:.1f}" for x in mean_alive))
    assert mean_alive.sum() / his_stock().total == pytest.approx(2 / 3, abs=0.01)


def test_the_working_in_the_solutions():
    quotes(f"{0.4 + log(0.8):.3f}")
    quotes(f"{-log(60 / 40):.3f}", f"{-log(25 / 60):.3f}")
    Q_3, Q_2 = 0.875 + log(0.6) - 0.6, -0.405 + log(0.59) - 0.595
    quotes(f"{Q_3:.3f}", f"{solve(Q_3):.2f}")
    quotes(f"{Q_2:.3f}", f"{solve(Q_2):.3f}")
    deaths = np.array([16, 24, 10]) * (1 + 0.3 / np.array([0.197, 0.59, 0.6]))
    quotes(*(f"{x:.1f}" for x in deaths))
    exact = yc.vpa([16, 24, 10], 0.3, 0.6).N
    mended = deaths.sum() + exact[-1] - 15
    assert mended == pytest.approx(exact[0], rel=0.01)
    quotes(f"{exact[-1] - 15:.1f}", f"{mended:.0f}")
    quotes(f"{1 - deaths.sum() / mended:.0%}")
    light = yc.correct_apparent_z([0.3] * 6, 0.2, 0.2).F[-2::-1]
    quotes(*(f"{x:.3f}" for x in light))
    quotes(f"{solve(1.2 + log(2) - 1 - 0.2):.2f}")


class TestTheRules(LessonRules):
    prefix = "03"
    answers = [0.78, 92, 10.3, 331, 38]
