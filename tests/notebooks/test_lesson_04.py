"""What lesson 4 says is true across its sliders, and each number in its prose is a computed one."""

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
from cohorts import fished_all_year
from lesson_rules import LessonRules
from yearclass.papers import borisov

PROSE = lessons.prose(lessons.find("04")).replace("{,}", ",")
AGES = np.arange(1, 11)
C, n = (borisov.table(1)[column].to_numpy() for column in "Cn")
C2, M = borisov.table(2)["C"].to_numpy(), -np.log(1 - n)
HIS, HARDER = yc.centrifugal(C, n, 3), yc.centrifugal(C2, n, 3, effort_ratio=1.5)
VPA = yc.vpa(C, M, 0.106)
stops = partial(lessons.stops, "04")


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("04").variables)


def numbers_in(text):
    return re.findall(r"\d+(?:[,.]\d+)*%?", text)


def has(form, *values, text=PROSE):
    """Each value, in this format, is one of the text's numbers."""
    assert not {format(value, form) for value in values} - set(numbers_in(text))


def wrong(age, percent):
    return C * (1 + np.asarray(percent)[..., None] / 100 * (age == AGES))


def baranov(F, M):
    return F / (F + M) * (1 - np.exp(-F - M))


@pytest.mark.parametrize(
    "name, settings, expected",
    [
        ("vary_n", {"factor": 1.1}, "32%"),
        ("vary_n", {"factor": 0.9}, "22%"),
        ("vary_n", {"age": 1, "change": 0.1}, "21%"),
        ("against_vpa", {"F_terminal": 0.01}, "41%"),
        ("against_vpa", {"factor": 1.2}, "47%"),
        ("vary_start", {"error": -5}, "8"),
        ("vary_start", {"error": 10}, "44%"),
    ],
)
def test_what_happens(page, name, settings, expected):
    assert all(value in stops(name, key) for key, value in settings.items())
    note = getattr(page, name)(**lessons.run("04").explorers[name].values | settings).note
    assert expected in numbers_in(note) and expected in numbers_in(PROSE), note


def test_n_matters_most_at_the_start_age_and_not_at_all_at_an_older_one(page):
    has(",.0f", HIS.N[0], text=page.vary_n(1, 7, 0.1).note)
    more = yc.centrifugal(C, n + 0.1 * (AGES == 3), 3).N[0]
    has(",.0f", more, text=page.vary_n(1, 3, 0.1).note)
    assert more > 2 * HIS.N[0]


def test_the_younger_ages_stay_on_show_when_the_forward_steps_fail(page):
    with pytest.warns(yc.InputWarning):
        plot = page.vary_n(1, 3, -0.03)
    young = yc.centrifugal(C[:4], (n - 0.03 * (AGES == 3))[:4], 3).N[:3]
    tops = plot.panels[0].marks[-1]._ys[1]
    assert_allclose(1000 * tops, [*young, *[np.nan] * 7])


@pytest.mark.parametrize("age", AGES)
def test_each_step_back_can_be_checked_with_a_calculator(page, age):
    def read(text):
        return [float(x.replace(",", "")) for x in numbers_in(text)]

    expected = [C[-1] / baranov(0.106, M[-1])]
    for catch, rate in zip(C[-2::-1], M[-2::-1], strict=True):
        expected.insert(0, expected[0] * exp(rate) + catch * exp(rate / 2))
    picture, board = page.step_back(age).panels
    assert_allclose(picture.marks[2]._ys[1], np.where(age <= AGES, expected, np.nan))

    survived, caught, died, N = read(" ".join(board.x_names))
    assert survived + caught + died == pytest.approx(N) and caught == C[age - 1]
    assert pytest.approx(expected[age - 1], abs=0.5) == N
    if age == 10:
        catch, fraction = read(board.title)
        assert catch / fraction == pytest.approx(N, abs=0.1)
    else:
        older, whole_year, catch, half_year = read(board.title)
        assert older == survived == pytest.approx(expected[age], abs=0.5)
        assert older * whole_year + catch * half_year == pytest.approx(N, abs=3, rel=0)


def test_the_steps_add_more_natural_deaths_than_catches(page):
    N = yc.pope(C, M, 0.106).N
    died = N[0] - C.sum() - N[-1] * exp(-0.106 - M[-1])
    has(",.0f", C.sum(), died, text=page.step_back(1).note)
    has(",.0f", round(died, -3), round(C.sum(), -3), N[-1])


def two_catches(F, M, ratio):
    """The exact catches from 1,000 fish, if F is in proportion to the effort."""
    return 1000 * np.array([baranov(F, M), exp(-F - M) * baranov(ratio * F, M)])


def by_his_correction(F, M, ratio):
    first, second = two_catches(F, M, ratio)
    return yc.centrifugal([first, second / ratio], 1 - exp(-M), 1).N[0]


def test_the_effort_correction_on_exact_catches(page):
    found = [by_his_correction(0.5, 0.2, ratio) for ratio in page.ratios]
    assert_allclose(page.found, found)
    has(".0f", found[1])
    has(".0%", found[0] / 1000 - 1, 1 - found[-1] / 1000)


def test_his_correction_pushes_N_against_the_effort_in_every_fishery(page):
    ratios = [0.5, 0.8, 1, 1.25, 1.5, 2]
    for F, natural in product([0.05, 0.2, 0.5, 1, 2], [0.05, 0.2, 0.5, 1]):
        found = np.array([by_his_correction(F, natural, ratio) for ratio in ratios])
        assert (np.diff(found) < 0).all() and found[-1] < 0.95 * found[2]
        # At equal effort his m is exact, so all that is left is his way of sharing the deaths.
        caught = page.realised(1 - exp(-F), 1 - exp(-natural))
        assert found[2] == pytest.approx(1000 * baranov(F, natural) / caught)


def test_the_catch_equation_corrects_for_any_effort(page):
    for F, natural, ratio in product([0.05, 0.2, 0.5, 2], [0.05, 0.2, 1], [0.25, 0.5, 1, 1.5, 3]):
        found = page.curved_start(*two_catches(F, natural, ratio), natural, ratio)
        assert found == pytest.approx(1000)
    has(".0%", page.curved_start(C2[2], C2[3], M[2], 1.5) / borisov.table(2)["N"][3] - 1)


def test_a_curve_built_on_eq_5_can_be_worse_than_dividing(page):
    (first, second), natural = two_catches(0.2, 0.5, 0.5), 1 - exp(-0.5)

    def miss(m):
        harder = page.realised(1 - (1 - m) ** 0.5, natural) / page.realised(m, natural)
        return (1 - m) * (1 - natural) * harder - second / first

    curved = first / page.realised(brentq(miss, 0.1, 0.9), natural)
    assert curved > by_his_correction(0.2, 0.5, 0.5) > 1000


def test_the_start_from_catch_per_effort():
    first, second = C2[2] / 100, C2[3] / 150
    A = 1 - second / first
    has(".2f", first, second, (A + 0.28) / 0.72)
    has(".3f", A, HARDER.m[2])
    assert pytest.approx(HARDER.m[2]) == (A - 0.28) / 0.72


def test_the_centrifugal_case_by_hand(page):
    N, m, m_r = HIS.N, HIS.m, HIS.m_r
    a, b = N[1:3] / (1 - n[:2]) + C[:2], N[1:3] * n[:2] - C[:2] * (1 - n[:2])
    has(",.0f", round(C.sum(), -3), round(N[0], -3), *N[:6], *a, *b)
    has(".1f", 100 * page.realised(0.25, 0.28), 100 * page.realised(0.28, 0.25))
    has(".5f", *m[:5], m_r[2], m_r[4], m_r[4] + n[4] ** 2 - n[4])
    has(".6f", *m_r[:2])
    assert 0.2 < C.sum() / N[0] < 0.22
    assert_allclose(m[1:7], m[1:7].round(2), atol=0.0005)


def test_the_vpa_case_by_hand():
    pope, exact = (method([1000, 800, 400], 0.2, 0.5) for method in (yc.pope, yc.vpa))
    N_3 = round(400 / baranov(0.5, 0.2))
    N_2 = round(N_3 * exp(0.2) + 800 * exp(0.1))
    N_1 = round(N_2 * exp(0.2) + 1000 * exp(0.1))
    low, best, high = yc.pope([1000, 800, 400], 0.2, [2, 0.5, 0.1]).N[:, 0].round(-2)
    has(".2f", log(2) - 0.2)
    has(".3f", *pope.F[:2], exact.F[1])
    has(".4f", baranov(0.5, 0.2))
    has(".0f", N_1, N_2, N_3, exact.N[0], N_3 * exp(0.701) * baranov(0.501, 0.2))
    has(",.0f", low, best, high)
    assert 1 < pope.N[0] / exact.N[0] < 1.01 and round(high / low) == 3


def test_the_navaga_by_vpa():
    low, high = yc.vpa(C, M, [2, 0.1]).N
    has(",.0f", *VPA.N[[0, 2]].round(-3), round(low[2], -2), round(high[2], -2))
    has(".0%", (yc.pope(C, M, 0.106).N / VPA.N).max() - 1)
    has(".0%", yc.vpa(wrong(4, 10), M, 0.106).N[0] / VPA.N[0] - 1)
    has(".3f", HIS.m[2], yc.centrifugal(wrong(4, 10), n, 3).m[2])
    assert low[0] / high[0] > 0.95 and high[-1] / low[-1] == pytest.approx(10, rel=0.1)


def test_his_start_is_compared_with_a_vpa_that_owes_it_nothing():
    guess = log(C[-2] / C[-1]) - M[-2:].mean()
    best, most = yc.vpa(C, M, [guess, 0.1]).N[:, 2]
    has(".2f", guess)
    has(",.0f", round(best, -2))
    has(".0%", HIS.N[2] / best - 1)
    assert HIS.N[2] > most
    true_catch = wrong(4, 100 / 1.03 - 100)
    his = yc.centrifugal(true_catch[:4], n[:4], 3).N[2]
    assert his / yc.vpa(true_catch, M, guess).N[2] == pytest.approx(1, abs=0.01)


def year_class(F, M):
    Z = F + M
    N = np.exp(Z - Z.cumsum(axis=-1))
    return N, N * baranov(F, M)


@pytest.mark.parametrize("ages", [3, 6, 10])
def test_the_range_holds_the_truth_only_if_it_holds_the_terminal_F(ages):
    for F, natural, slope in product([0.03, 0.15, 0.6, 1.5], [0.1, 0.3, 0.8], [0.7, 1, 1.2]):
        N, catches = year_class(F * slope ** np.arange(1.0 - ages, 1), natural)
        low, high = yc.vpa(catches, natural, [2, 0.1]).N[:, 0]
        assert low < N[0] + 1e-9 and (N[0] < high + 1e-9) == (F > 0.1)
        if slope == 1:
            assert log(catches[-2] / catches[-1]) - natural == pytest.approx(F)


@pytest.mark.parametrize("ages", [4, 6, 10])
def test_when_the_methods_differ_widely_vpa_is_the_closer_more_often(ages):
    random = np.random.default_rng(ages)
    for full, natural, (catch_sd, effort_sd) in product(
        [0.15, 0.4, 1], [0.1, 0.5], [(0.2, 0), (0.05, 0.3)]
    ):
        F = full * np.minimum(np.arange(1, ages + 1) / 2, 1)
        N, catches = year_class(F * random.lognormal(0, effort_sd, (3000, ages)), natural)
        catches *= random.lognormal(0, catch_sd, catches.shape)
        guess = np.log(catches[:, -2] / catches[:, -1]) - natural
        N, catches, guess = (x[guess > 0] for x in (N, catches, guess))
        usual = np.log(yc.vpa(catches, natural, guess).N[:, 1] / N[:, 1])
        start = yc.centrifugal(catches[:, 1:3], 1 - exp(-natural), 1, on_infeasible="nan")
        his = np.log(start.N[:, 0] / N[:, 1])
        apart = abs(his - usual) > log(1.3)
        assert apart.sum() > 50 and (abs(usual) < abs(his))[apart].mean() > 0.5


def test_his_tables(page):
    assert_allclose(HIS.N, borisov.table(1)["N"], rtol=0.01)
    has(",.0f", round(borisov.table(3)["N"][1], -3))
    has(".1f", 50 * 0.034)
    for number, fit, marked in [
        (1, HIS, "32288 ✗"),
        (2, HARDER, "0.720 ✗"),
        (3, page.exact, "32584 ≠"),
    ]:
        cells = page.as_printed(number, fit).to_numpy().ravel()
        assert [cell for cell in map(str, cells) if cell[-1] in "✗≠"] == [marked]


def test_what_rounding_means(page):
    notes = [claim.note for claim in page.claims if claim.verdict == "rounding"]
    moved = sum("their rounding allows" in note for note in notes)
    has("d", len(notes), moved)


def test_both_readings_of_table_3(page):
    table = borisov.table(3)

    def reach(age, reading, M_is_exact=False):
        half = 0 if M_is_exact else 5e-5 if age in (3, 4) else 5e-4
        signs = np.array(list(product((-1, 1), repeat=3))).T
        F, M = table["F"][age] + 5e-5 * signs[0], table["M"][age] + half * signs[1]
        survivors = (table["N"][age + 1] + 0.5 * signs[2]) * np.exp(F + M)
        N = survivors if reading == "survivors" else table["C"][age] / baranov(F, M)
        return N.min(), N.max()

    def missed(*how):
        spans = {age: reach(age, *how) for age in range(1, 10)}
        return [
            age
            for age, (low, high) in spans.items()
            if not low - 0.5 <= table["N"][age] <= high + 0.5
        ]

    assert (missed("survivors"), missed("catch")) == ([3], [4, 8])
    assert missed("catch", True) == [4, 5, 7, 8]
    (claim,) = (claim for claim in page.claims if claim.verdict == "not reproduced")
    assert "misses ages 4 and 8" in claim.note
    for reading in ("survivors", "catch"):
        span = "{:.1f} to {:.1f}".format(*reach(3, reading))
        assert span in claim.note


def test_an_error_in_every_n_harms_both_methods_about_equally():
    has(".0%", yc.vpa(C, -np.log(1 - 1.1 * n), 0.106).N[0] / VPA.N[0] - 1)
    for factor, guess in product([0.8, 0.9, 0.96, 1.04, 1.1, 1.2], [0.106, 0.5, 2]):
        his = yc.centrifugal(C[:4], factor * n[:4], 3).N[0] / HIS.N[0]
        usual = yc.vpa(C, -np.log(1 - factor * n), guess).N[0] / yc.vpa(C, M, guess).N[0]
        assert 0.7 < log(usual) / log(his) < 1


def test_an_n_reaches_only_the_ages_computed_after_it():
    changes = np.array([x for x in stops("vary_n", "change") if x])
    for age in AGES:
        fit = yc.centrifugal(C, n + changes[:, None] * (age == AGES), 3, on_infeasible="nan")
        moved = ~np.isclose(fit.N[fit.feasible], HIS.N, rtol=1e-9)
        expected = age >= AGES if age < 3 else age < AGES if age > 3 else AGES > 0
        assert len(moved) >= 10 and (moved == expected).all()


@pytest.mark.parametrize(
    "ages, F, recovers", [(10, 0.3, True), (3, 1.5, True), (10, 0.02, False), (3, 0.3, False)]
)
def test_vpa_recovers_by_its_catches_and_not_by_its_number_of_ages(ages, F, recovers):
    catches = 1000 * np.exp(-(F + 0.2) * np.arange(ages)) * baranov(F, 0.2)
    error = abs(yc.vpa(catches, 0.2, 2 * F).N[0] / 1000 - 1)
    assert error < 0.05 if recovers else error > 0.2


def test_the_rules_part_where_fishing_is_light_and_natural_mortality_heavy(page):
    gap = abs(HIS.m_r / page.by_Baranov - 1)
    assert gap[2:8].max() < 0.06 and gap[[0, 1, 8, 9]].min() > 0.1
    m, natural = np.meshgrid(*[np.linspace(0.01, 0.9, 90)] * 2)
    gap = abs(page.realised(m, natural) / baranov(-np.log(1 - m), -np.log(1 - natural)) - 1)
    assert (m < natural)[gap > 0.1].all()


def test_the_plain_recipe_stops_where_the_package_does(page):
    failures = 0
    for start, ratio, error in product((3, 5, 7, 8, 9), (0.9, 1, 1.5), (-10, 0, 10)):
        reported = wrong(start + 1, error)
        plain = page.centrifugal(page.catch * reported / C, page.natural, start, ratio)
        fit = yc.centrifugal(reported, n, start, effort_ratio=ratio, on_infeasible="nan")
        assert fit.feasible == (plain.m.max() < 1) and (plain.N > 0).all()
        failures += not fit.feasible
    assert 10 < failures < 40


def test_only_a_start_with_too_few_fish_runs_out():
    fit = yc.centrifugal(wrong(4, np.arange(-30, 33)), n, 3, on_infeasible="nan")
    assert not fit.feasible[0] and fit.feasible[30:].all()


def test_four_ages_cannot_start(page):
    assert list(AGES[:-1][C[1:] >= C[:-1] * (1 - n[:-1])]) == [1, 2, 4, 6]
    assert list(AGES[:-1][np.diff(n) == 0]) == [3]
    with pytest.raises(yc.InputError, match="cannot start at age 4"):
        page.vary_start(4, 1, 0)


def test_an_error_grows_forward_and_fades_back():
    his = yc.centrifugal(wrong(4, [-3, -1, 2, 10, 20]), n, 3).N / HIS.N - 1
    usual = yc.vpa(wrong(10, [-90, -10, 10, 50, 200]), M, 0.106).N / VPA.N - 1
    assert (np.diff(abs(his)) > 0).all() and (np.diff(abs(usual)) > 0).all()


def test_the_numbers_in_the_claims_notes(page):
    divisor = 1.5
    for _ in range(20):
        m = 1 - C2[3] / divisor / (C2[2] * 0.72)
        divisor = page.realised(1 - (1 - m) ** 1.5, 0.28) / page.realised(m, 0.28)
    curved = yc.centrifugal(C2, n, 3, effort_ratio=divisor)
    spoiled = yc.centrifugal(wrong(4, 20), n, 3)
    crossing = brentq(lambda m: page.realised(m, 0.5) - baranov(-log(1 - m), log(2)), 0.6, 0.999)
    notes = " ".join(claim.note for claim in page.claims)
    has(".2f", divisor, text=notes)
    has(".0%", curved.N[0] / HARDER.N[0] - 1, text=notes)
    has(".1f", spoiled.N[0] / HIS.N[0], text=notes)
    has(".3f", crossing, text=notes)
    has(".0%", curved.N[0] / HARDER.N[0] - 1)
    assert_allclose((spoiled.N - spoiled.C - spoiled.E)[:-1], spoiled.N[1:])


def test_the_working_of_the_exercises():
    guess = log(2) - 0.3
    first = yc.pope([600, 900, 450], 0.3, guess).N
    fit = yc.centrifugal([2000, 5000, 2400], 0.2, 2)
    has(".3f", guess, *M[:4])
    has(".4f", baranov(guess, 0.3), fit.m[0], fit.m_r[0])
    has(".0f", *first[1:])
    has(",.0f", fit.N[1] / 0.8 + 2000, fit.N[1] * 0.2 - 1600)
    has(",.0f", *yc.pope(C[:4], M[:4], [0.1, 2]).N[:, 0].round(-3))


def test_a_vpa_that_rests_on_his_two_catches_is_nearly_as_sensitive():
    short = wrong(4, [0, -10, -5, 5, 10, 15])[:, :4]
    usual = yc.vpa(short, M[:4], np.log(short[:, 2] / short[:, 3]) - M[2]).N[:, 0]
    his = yc.centrifugal(short, n[:4], 3).N[:, 0]
    assert_allclose(np.log(usual[1:] / usual[0]) / np.log(his[1:] / his[0]), 0.93, atol=0.05)


def test_exercise_4_gives_the_typical_answer_of_200_seeds():
    noisy = C * np.stack(
        [np.random.default_rng(seed).lognormal(0, 0.05, (300, 10)) for seed in range(200)]
    )
    whole = yc.centrifugal(noisy[:, :30], n, 3, on_infeasible="nan")
    young = yc.centrifugal(noisy[..., :4], n[:4], 3, on_infeasible="nan").N[..., 0]
    usual = yc.vpa(noisy[:, :100], M, 0.106).N[..., 0]
    kept = yc.centrifugal(noisy[:, :100], n, 3, on_infeasible="nan").N[..., 0]
    has(",.0f", np.nanmedian(kept).round(-3))
    assert np.nanmedian(kept) > 1.05 * np.nanmedian(young)
    for N, limits in [(young, [70_000, 136_000]), (usual, [83_000, 89_000])]:
        typical = np.median(np.nanpercentile(N, [5, 95], axis=1), axis=1)
        assert_allclose(typical, limits, rtol=0.01)
        has(",", *limits)
    assert 1 - whole.feasible.mean() == pytest.approx(0.3, abs=0.03)


def test_the_start_errs_with_heavy_M_or_a_younger_age_that_is_harder_to_catch():
    def found(F, M):
        catch = fished_all_year(np.array(F), M, 1000)[1]
        return yc.centrifugal(catch, 1 - np.exp(-M), 1).N[0]

    assert found([0.1, 0.1], 0.6) > 1200 and 1250 < found([0.36, 0.4], 0.3) < 1300


def test_popes_short_cut_at_the_start_age():
    table = borisov.table(1)
    given = table["C"], -np.log(1 - table["n"]), 0.68
    assert yc.pope(*given).N[2] / yc.vpa(*given).N[2] == pytest.approx(1.03, abs=0.005)


class TestTheRules(LessonRules):
    prefix = "04"
    answers = [5000, 13393, 4.4, "3 times in 10"]
    needs_another_control = {("vary_n", "age")}
