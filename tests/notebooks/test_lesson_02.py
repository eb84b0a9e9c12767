"""What lesson 2 says is true across its sliders and across set-ups, and not just of its own."""

import re
import warnings
from functools import partial
from itertools import permutations, product
from math import exp, log, sqrt
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lessons
import yearclass as yc
from lesson_rules import LessonRules

PROSE = lessons.prose(lessons.find("02")).replace("\N{MINUS SIGN}", "-")
NUMBERS = set(re.findall(r"-?\d+(?:[.,]\d+)*%?", PROSE))
quotes = partial(lessons.says, NUMBERS)


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("02").variables)


def is_typical(value, among):
    return 25 < stats.percentileofscore(among, value) < 75


def regress(Z, effort):
    return yc.z_on_effort(Z, effort, on_infeasible="nan")


def error_of_M(sigma, rho, contrast, n):
    return sqrt(sigma**2 * (1 - rho**2) / (n - 2) * (1 + contrast**-2))


def in_three_orders(effort):
    return effort, np.sort(effort), np.sort(effort)[::-1]


def test_our_own_equations_are_numbered_in_order_and_each_reference_has_its_equation():
    tags = re.findall(r"\\tag\{(Y?\d+)", PROSE)
    ours = [tag for tag in tags if tag.startswith("Y")]
    assert ours == [f"Y{number}" for number in range(1, len(ours) + 1)]
    assert set(re.findall(r"[Ee]qs?\. (Y?\d+)", PROSE)) <= set(tags)


@pytest.mark.parametrize(
    "name, settings, words",
    [
        ("plan_a_study", (7, 0.12, 0.38), "is 1.21"),
        ("plan_a_study", (40, 0.12, 0.38), "is 0.50"),
        ("plan_a_study", (7, 0.5, 0.38), "is 0.32"),
        ("plan_a_study", (40, 0.5, 0.1), "is 0.04"),
        ("drift_inshore", (0, 0.1), "M = 0.17, with a standard error of 0.05"),
        ("drift_inshore", (-0.2, 0.1), "M = 0.37, with a standard error of 0.05"),
        ("share_the_deaths", (0.2, 1.14), "F = 0.94"),
        (
            "share_the_deaths",
            (0.2, 0.56),
            "F = 0.36 per year, and the exploitation rate is u = 0.28",
        ),
        ("share_the_deaths", (0.4, 0.56), "u = 0.12"),
    ],
)
def test_what_the_reader_is_told_to_try(page, name, settings, words):
    assert words in getattr(page, name)(*settings).note


def test_impossible_mortalities_are_flagged(page):
    with pytest.raises(yc.InputError, match="Lower M"):
        page.share_the_deaths(0.6, 0.56)
    with pytest.warns(match="negative"):
        assert "M = -0.13" in page.drift_inshore(0.3, 0.1).note


def test_the_line_worked_by_hand(page):
    f, Z = page.fishery["effort"].to_numpy(), page.fishery["Z"].to_numpy()
    line, df, dZ = stats.linregress(f, Z), f - f.mean(), Z - Z.mean()
    for x, y, a, b in zip(f, Z, df, dZ, strict=True):
        quotes(
            f"{x}", f"{y}", f"{a:.0f}", f"{b:.2f}", f"{a * a:.0f}", f"{b * b:.4f}", f"{a * b:.2f}"
        )
    t, s = stats.t.ppf(0.975, 3), sqrt(np.sum((dZ - line.slope * df) ** 2) / 3)
    quotes(
        f"{log(200 / 119):.2f}",
        f"{df @ df:.0f}",
        f"{dZ @ dZ:.4f}",
        f"{df @ dZ:.2f}",
        f"{f.std():.4f}",
        f"{Z.std():.5f}",
        f"{1 / (5 * round(f.std(), 4) * round(Z.std(), 5)):.4f}",
        f"{line.intercept:.2f}",
        *(f"{x:.3f}" for x in (line.slope, 1 - line.rvalue**2, s, f.std() / f.mean())),
        *(f"{stats.t.ppf(0.975, n - 2):.2f}" for n in (3, 4, 5, 6, 7, 8, 10, 15, 20, 1000000000.0)),
    )
    for value, error in [(line.slope, line.stderr), (line.intercept, line.intercept_stderr)]:
        quotes(f"{error:.3f}", f"{value - t * error:.2f}", f"{value + t * error:.2f}")
    for place, margin in zip(page.line_effort, page.reach, strict=True):
        assert margin == pytest.approx(t * stats.linregress(f - place, Z).intercept_stderr)


def test_the_second_exercise_worked_by_hand():
    line, t = stats.linregress([3, 5, 7, 9], [0.6, 0.6, 0.9, 0.9]), stats.t.ppf(0.975, 2)
    quotes(
        f"{line.rvalue:.4f}",
        f"{line.stderr * sqrt(20):.4f}",
        f"{line.slope:.2f}",
        f"{t * line.stderr:.2f}",
        f"{line.intercept:.2f}",
        f"{t * line.intercept_stderr:.2f}",
    )


def test_the_flatfish_figures(page):
    error, scatter = error_of_M(0.34, 0.31, 0.12, 7), sqrt(7 * 0.34**2 * (1 - 0.31**2) / 5)
    quotes(
        f"{error:.2f}",
        f"{stats.t.ppf(0.975, 5) * error:.1f}",
        f"{scatter:.2f}",
        f"{round((1.96 * 0.38 / 0.1) ** 2 * (1 + 0.12 ** (-2)), -2):,.0f}",
        f"{0.31**2:.0%}",
        f"{1 - exp(-1.14):.2f}",
        f"{5.4 / 7:.2f}",
        f"{1 - exp(-0.2):.0%}",
        f"{exp(1.2):.1f}",
    )
    assert round(1 / (1 - page.exploitation(1.14, 0.4) / page.exploitation(1.14, 0.2))) == 5


def test_the_standard_error_holds_at_the_corners_of_its_sliders(page):
    for settings in product((4, 40), (0.08, 0.56), (0.04, 0.6)):
        M = regress(*page.flatfish(*settings, replicates=4000)).M
        error = page.standard_error(*settings)
        assert M.std() == pytest.approx(error, rel=0.04)
        assert np.mean(M < 0) == pytest.approx(stats.norm.cdf(-0.39 / error), abs=0.025)


def test_students_t_adds_two_or_three_years_to_the_third_exercise(page):
    n = np.arange(3, 100)
    enough = stats.t.ppf(0.975, n - 2) * page.standard_error(n, 0.4, 0.1) <= 0.1
    assert n[enough][0] - 28 in (2, 3)


def test_the_pictured_histories_are_typical(page):
    shown = regress(*page.flatfish(replicates=20, seed=95))
    many = regress(*page.flatfish(replicates=8000))
    assert is_typical(abs(shown.M[0] - 0.39), abs(many.M - 0.39))
    assert is_typical(shown.M_se[0], many.M_se)
    assert is_typical(shown.M.std(), many.M.reshape(-1, 20).std(axis=1))


def test_the_error_with_shared_samples_is_that_of_a_simulation(page):
    random = np.random.default_rng(0)
    for pattern, share, n in product(page.PATTERNS.values(), (0, 0.5, 1), (7, 40)):
        effort = 1 + 0.12 * stats.zscore(pattern(n))
        samples = random.normal(0, 0.38 * sqrt(share / 2), (4000, n + 1))
        deaths = random.normal(0, 0.38 * sqrt(1 - share), (4000, n))
        M = regress(0.39 + 0.75 * effort + deaths - np.diff(samples), effort).M
        assert M.std() == pytest.approx(page.error_with_shared_samples(pattern(n), share), rel=0.04)


def test_the_years_needed_run_from_decades_to_thousands(page):
    years = np.array(list(page.needed.values()))
    assert 20 < years.min() < 100 and years.max() > 5000
    assert_allclose(years[:, page.shares == 0], 3900, rtol=0.02)


def test_shared_samples_do_harm_if_effort_is_high_and_low_in_turn(page):
    for n, share in product((4, 7, 40, 1000), (0.1, 0.5, 1)):
        error = partial(page.error_with_shared_samples, np.arange(n) % 2)
        assert error(share) > error(0)


def test_no_order_of_effort_makes_seven_years_enough(page):
    for values in (range(7), (0, 0, 0, 1, 1, 1, 1), (0, 0, 0, 0, 0, 0, 1)):
        for order in set(permutations(values)):
            assert page.error_with_shared_samples(np.array(order), 1) > 0.39


def test_a_drift_goes_wholly_into_M_whatever_the_effort(page):
    drifts = np.linspace(-0.3, 0.3, 31)
    for effort, jitter in product(in_three_orders(page.SEASON_EFFORT), (0.02, 0.1, 0.3)):
        changes = np.diff(np.log([page.season(drift, jitter, 169)[0] for drift in drifts]))
        fits = regress(0.2 + 0.5 * effort - changes, effort)
        assert np.ptp(fits.M + drifts) < 1e-9 and np.ptp(fits.M_se) < 1e-9
        assert np.ptp(fits.availability, axis=0).max() < 1e-9
        assert_allclose(fits.availability[:, 0], fits.availability[:, -1])


def test_a_drift_can_push_M_either_way_if_F_follows_availability(page):
    within_reach, signs = np.exp(-0.2 * np.arange(12)), set()
    for effort in in_three_orders(page.SEASON_EFFORT):
        Z = 0.2 + 0.5 * effort * within_reach / within_reach.mean() + 0.2
        signs.add(np.sign(stats.linregress(effort, Z).intercept - 0.2))
    assert signs == {-1, 1}


def test_the_pictured_season_is_a_typical_random_walk(page):
    available, Z = zip(*(page.season(0, 0.1, seed) for seed in range(400)), strict=True)
    changes = np.diff(np.log(available))
    assert abs(np.corrcoef(changes[:, 1:].ravel(), changes[:, :-1].ravel())[0, 1]) < 0.05
    fits = regress(list(Z), page.SEASON_EFFORT)
    misses = np.log(fits.availability / available).std(axis=1)
    assert all(is_typical(x[169], x) for x in (abs(fits.M - 0.2), fits.M_se, misses))
    assert_allclose(fits.availability[:, 1:], fits.availability[:, :-1] * np.exp(-fits.residuals))


def test_widrigs_estimate_of_a_random_walk_is_only_rough(page):
    changes = np.random.default_rng(0).normal(0, 0.1, (1000, 12))
    truth = np.insert(changes.cumsum(axis=1), 0, 0, axis=1)
    for effort in in_three_orders(page.SEASON_EFFORT):
        estimate = np.log(regress(0.2 + 0.5 * effort - changes, effort).availability)
        agreement = np.mean(stats.zscore(estimate, axis=1) * stats.zscore(truth, axis=1), axis=1)
        assert np.median(agreement) > 0.6 and np.mean(agreement < 0.5) > 0.1


def test_both_causes_of_the_thought_experiments_miss(page):
    gears = page.table2["F"].to_numpy()[:-1]
    clean = stats.linregress(gears, -np.log(0.5 - 0.001 * gears))
    assert 0.501 < exp(-clean.intercept) < exp(-page.thought.M) - 0.001 < 0.52


def test_the_claims_keep_their_second_readings(page):
    corners = list(product((0.335, 0.345), (0.305, 0.315), (0.115, 0.125)))
    errors = np.array([error_of_M(*corner, 7) for corner in corners])
    implied = [Z - rho * sigma / C for sigma, rho, C in corners for Z in (1.135, 1.145)]
    shrimp = error_of_M(0.53, 0.31, 0.31, 11)
    readings = {
        ("Sohachigarei", "sigma_q"): [f"{min(x):.2f} to {max(x):.2f}" for x in (errors, errors**2)],
        ("Sohachigarei", "q"): [f"{min(implied):.2f} to {max(implied):.2f}"],
        ("Shrimp", "sigma_q"): [
            f"{shrimp**2:.2f}",
            f"gives {shrimp / sqrt(10):.2f}",
            f"at least {error_of_M(0.53, 0.31, np.inf, 11):.2f}",
        ],
        ("California sardine", "sigma_q"): [
            f"{2 + (error_of_M(0.65, 0.63, 0.34, 3) / 0.16) ** 2:.0f}",
            f"needs {2 + error_of_M(0.65, 0.63, 0.34, 3) ** 2 / 0.16:.0f}",
        ],
        ("Availability", "correlation of its change with total mortality"): [
            f"{sqrt(1 - 0.63**2):.2f}",
            "does not prove",
        ],
        ("Thought experiment", "natural survival"): ["0.518 ± 0.019", "30"],
        ("Table 1", "Sohachigarei, q 0.30"): ["No single i"],
        ("Table 1", "Mushigarei, q 0.40"): ["1.84"],
    }
    notes = {(claim.source, claim.item): claim.note for claim in page.claims}
    for key, phrases in readings.items():
        assert all(phrase in notes[key] for phrase in phrases), key


def test_one_Z_gives_the_second_flatfishs_column_and_none_the_firsts(page):
    table, Z = page.yamanaka.table(1), np.arange(1, 1000)[:, None] / 100

    def fitting(fish):
        printed = table[fish].dropna()
        misses = page.exploitation(Z, printed.index.to_numpy()) - printed.to_numpy()
        return Z[(abs(misses) <= 0.005).all(axis=1), 0]

    assert 1.84 in fitting("Mushigarei") and not fitting("Sohachigarei").size
    quotes("1.84", *(f"{-step:.2f}" for step in table["Sohachigarei"].diff().dropna()))


def test_the_tags_mean_number_is_near_that_at_mid_period():
    quotes(f"{(1 - exp(-1)) / exp(-0.5) - 1:.0%}")


def test_the_pond_worked_by_hand(page):
    line = stats.linregress([100, 280, 424], [20, 16, 12.8])
    quotes(f"{-line.slope:.5f}", f"{line.intercept:.2f}", f"{page.leslie.N0:,.0f}")


@pytest.mark.parametrize("method", [yc.leslie, yc.delury])
def test_natural_deaths_shrink_the_pond_without_warning(page, method):
    fit = partial(method, ricker=True, on_infeasible="nan")
    for traps, q, M in product(in_three_orders(page.TRAPS), (0.002, 0.008), (0.01, 0.05, 0.1)):
        Z = q * traps + M
        assert fit(10_000 * np.exp(Z - Z.cumsum()) * page.exploitation(Z, M), traps).N0 < 10_000
    sound, dying = (fit(page.pond(M, 1, (2000,)), page.TRAPS) for M in (0, 0.05))
    assert is_typical(abs(fit(page.pond(0, 48), page.TRAPS).N0 - 10_000), abs(sound.N0 - 10_000))
    assert np.median(dying.q_se / dying.q) < np.median(sound.q_se / sound.q)
    with warnings.catch_warnings(action="error"):
        page.fish_the_pond(0.05)


def test_which_fit_wins_depends_on_the_luck_and_not_on_the_effort(page):
    random = np.random.default_rng(2)
    for days, most in product((6, 20), (15, 60)):
        traps = random.uniform(5, most, (600, days))
        for effort in (traps, np.sort(traps), np.sort(traps)[:, ::-1]):
            assert page.three_fits(effort, 0.1, 0).argmin() == 2
            assert page.three_fits(effort, 0, 0.1).argmin() == 0


def test_even_the_best_fit_has_an_error_about_as_large_as_M(page):
    traps = page.seasons[:1500]
    for effort, luck in product((traps, np.sort(traps)), ((0.1, 0), (0, 0.1))):
        assert page.three_fits(effort, *luck).min() > 0.04
    assert min(page.three_fits(traps, *luck).min() for luck in ((0.1, 0), (0, 0.1))) > 0.05


def test_the_ratios_of_recaptures_give_X_in_spite_of_fixed_losses(page):
    for fleet, X in product(in_three_orders(np.array([1, 1, 2, 4, 5, 5, 3, 1])), (0.1, 0.2, 0.5)):
        Z = 0.1 * fleet + X
        returns = 0.8 * 0.5 * np.exp(Z - Z.cumsum()) * page.exploitation(Z, X)
        line = stats.linregress((fleet[1:] + fleet[:-1]) / 2, -np.diff(np.log(returns / fleet)))
        assert line.intercept == pytest.approx(X, abs=0.01)


def test_errors_in_effort_raise_M(page):
    random = np.random.default_rng(2)
    for years, contrast, size in product((7, 100), (0.12, 0.5), (0.1, 0.3)):
        Z, effort = page.flatfish(years, contrast, 0.05, replicates=2000)
        luck = random.normal(0, size, Z.shape)
        for recorded in (effort * np.exp(luck), abs(effort + luck)):
            assert regress(Z, recorded).M.mean() > 0.39


class TestTheRules(LessonRules):
    prefix = "02"
    answers = [0.5, 0.136, 28, "too high", 2000]
