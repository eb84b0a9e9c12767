"""What lesson 6 says is true of its twelve stocks, and of others that it never saw."""

import re
from functools import cache
from math import exp
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lessons
from lesson_rules import LessonRules

PROSE = lessons.prose(lessons.find("06"))

GUESS, EFFORT = "VPA with a guess", "VPA with effort"
ONE, ALL = "centrifugal, one start", "centrifugal, all starts"
FLEET, SURVEY = "VPA tuned to the fleet", "VPA tuned to the survey"
WEIGHTED, UNWEIGHTED = "weighted mean", "unweighted mean"
CHAPMAN, CURVE = "Chapman-Robson", "catch curve"
INFORMED = ["Jones", FLEET, SURVEY]
LEVEL = 7 / 6


def other_stocks():
    """Every feature is dealt afresh, over the lesson's range."""
    deal = np.random.default_rng(6).permutation
    features = {
        "M": np.geomspace(0.1, 0.4, 8),
        "F": np.linspace(0.3, 0.8, 8),
        "history": ["steady", "rising", "falling", "swinging"] * 2,
        "period": np.linspace(4, 11, 8),
        "phase": np.linspace(0.05, 0.95, 8),
        "recruitment_sd": np.linspace(0.2, 0.7, 8),
        "noise": np.linspace(0.07, 0.13, 8),
        "noise_model": (["separate", "shared", "worse with age"] * 3)[:8],
        "season_date": np.linspace(0.05, 0.95, 8),
    }
    rows = zip(*(deal(values).tolist() for values in features.values()), strict=True)
    return [dict(zip(features, row, strict=True)) for row in rows]


OTHERS = other_stocks()
on_both_sets = pytest.mark.parametrize("stocks", ["own", "other"])


@cache
def variables():
    return SimpleNamespace(**lessons.run("06").variables)


@pytest.fixture
def page():
    return variables()


@cache
def scores(stocks):
    page = variables()
    if stocks == "own":
        return {name: getattr(page, f"{name}_scores") for name in ("N", "now", "F", "Z", "M")}
    options = {"seed": 2, "stocks": OTHERS}
    now, F = page.both_contests(page.now_cases, 30, **options)
    trials = {"N": page.count_fish, "Z": page.total_mortality, "M": page.natural_mortality}
    return {"now": now, "F": F} | {
        name: page.judge(trial, getattr(page, f"{name}_cases"), 120, **options)
        for name, trial in trials.items()
    }


def by_stock(table, case, mark="typical miss"):
    return table[table["case"] == case].pivot(index="stock", columns="method", values=mark)


def tried(trial, changes, stocks=OTHERS, runs=100):
    table = variables().judge(trial, {"": changes}, runs, 3, stocks)
    return by_stock(table, ""), by_stock(table, "", "bias")


def noted(explorer, **settings):
    explorer = lessons.run("06").explorers[explorer]
    start = {key: control.value for key, control in explorer._controls.items()}
    note = explorer._function(**start | settings).note
    return np.array(re.findall(r"([-+]?[\d.]+)%", note), float)


def gives(section, *numbers):
    """Each is in that section's prose in full, whatever the words around it."""
    text = PROSE.partition(f" ## {section}. ")[2].partition(" ## ")[0].replace("−", "-")
    assert set(numbers) <= set(re.findall(r"[-+]?\d+(?:[.,]\d+)*%?", text))


def middle(contest, case, methods, mark="typical miss"):
    return by_stock(scores("own")[contest], case, mark)[methods].median().mean()


def to_nearest(step, percent):
    return f"{step * round(abs(percent) / step)}%"


# The trial itself


def test_a_failure_counts_against_a_method(page):
    assert page.mark([202, 194, 220, np.nan, np.nan], 200) == pytest.approx((10, 1, 40))
    assert page.mark([202, 194, 220], 200)[0] == pytest.approx(3)
    gives(1, "202", "194", "220", "200", "10%", "3%")
    assert page.mark([100, np.nan, np.inf], 100)[0] == np.inf
    found = page.settle(lambda F: np.array([0.4, F[1] / 2, 2 * F[2]]), 3)
    assert_allclose(found, [0.4, np.nan, np.nan], rtol=1e-3)


def test_the_prose_gives_the_results_of_the_contests():
    gives(2, to_nearest(1, middle("N", "ordinary", [GUESS])))
    gives(3, to_nearest(1, middle("now", "ordinary", INFORMED)))
    for method in (GUESS, FLEET, SURVEY):
        gives(3, to_nearest(10, middle("now", "fleet and survey improve", [method], "bias")))
    gives(7, to_nearest(5, middle("Z", "rising effort", [CHAPMAN, CURVE], "bias")))
    gives(8, to_nearest(5, middle("M", "large swings", ["Z on effort", "running totals"])))


def test_the_stocks_are_as_described(page):
    M, F = (np.array([stock[name] for stock in page.STOCKS]) for name in "MF")
    assert_allclose([M.min(), M.max(), F.min(), F.max()], [0.1, 0.4, 0.3, 0.8])
    assert abs(np.corrcoef(M, F)[0, 1]) < 0.2
    for model in ("separate", "shared", "worse with age"):
        data = page.simulate(300, noise_model=model)
        assert np.log(data.catch / data.truth.true_catch).std() == pytest.approx(0.1, abs=0.01)
    assert np.mean(abs(np.log(data.F_guess / 0.5)) > np.log(1.6)) == pytest.approx(1 / 3, abs=0.07)
    with pytest.raises(ValueError, match="nosie"):
        page.simulate(nosie=0.3)


def test_no_method_is_handicapped_by_its_set_up(page):
    clean = {"noise": 0, "guess_sd": 0}
    miss, _ = tried(page.count_fish, clean, runs=2)
    assert (miss[[GUESS, EFFORT]] < 0.1).all(axis=None) and (miss < 5).all(axis=None)
    miss, _ = tried(page.whole_stock, clean, OTHERS[:4], runs=2)
    # Catch per effort is only roughly the stock at mid-year, so it is not exact when F changes.
    assert (miss[[GUESS, SURVEY]] < 0.1).all(axis=None) and (miss < 4).all(axis=None)


def test_chance_moves_a_typical_miss_as_the_appendix_says():
    misses = abs(np.random.default_rng(0).standard_normal((2000, 200)))
    spread = [np.log(np.median(misses[:, :runs], axis=1)).std() for runs in (200, 40)]
    assert_allclose(spread, [1 / 12, 1 / 5], rtol=0.12)


# A finished year class


@on_both_sets
def test_a_guess_will_do_for_a_well_fished_year_class(stocks):
    miss = by_stock(scores(stocks)["N"], "ordinary")
    assert miss[GUESS].median() == pytest.approx(3, abs=0.7) and miss[GUESS].max() < 6
    assert (miss[ONE] > miss[GUESS]).all() and 1.5 < (miss[ONE] / miss[GUESS]).median() < 3


def test_a_short_season_does_its_harm_at_the_ends_of_the_year(page):
    usual, _ = tried(page.count_fish, {})
    (_, early), (mid_year, _), (_, late) = (
        tried(page.count_fish, {"short_season": True, "season_date": date}) for date in (0, 0.5, 1)
    )
    assert (early > 0).all(axis=None) and (late < 0).all(axis=None)
    assert (mid_year - usual < 2).all(axis=None)
    assert all((bias[ALL] - bias[GUESS]).median() < 0 for bias in (early, late))


@on_both_sets
def test_with_light_fishing_effort_helps_only_if_it_measures_F(stocks):
    table = scores(stocks)["N"]
    light, escape = (by_stock(table, f"light fishing{x}") for x in ("", ", old fish escape"))
    assert (light / by_stock(table, "ordinary"))[[GUESS, ONE, ALL]].min(axis=None) > 1
    assert (light[EFFORT] < light[GUESS]).mean() > 0.5
    assert light.median().idxmin() == EFFORT and escape.median().idxmin() == GUESS
    assert (escape.idxmin(axis=1) == GUESS).mean() > 0.8


@on_both_sets
def test_no_method_is_safe_from_a_wrong_M(stocks):
    bias = by_stock(scores(stocks)["N"], "an assumed M 25% too high", "bias")
    assert (bias > 3).all(axis=None) and bias.median().max() < 1.3 * bias.median().min()


# The stock now, and the F of the young


@on_both_sets
def test_information_matters_more_than_method(stocks):
    table = scores(stocks)["now"]
    miss = by_stock(table, "ordinary").median()
    assert miss[GUESS] > 18
    assert_allclose(miss[INFORMED], 4, atol=1.3)
    miss = by_stock(table, "ordinary")
    assert (miss[INFORMED].max(axis=1) < miss[GUESS]).all()
    assert (by_stock(table, "availability jumps").idxmin(axis=1) == SURVEY).all()


@on_both_sets
def test_a_wrong_M_spoils_an_F_that_comes_from_the_data(stocks):
    bias = by_stock(scores(stocks)["now"], "an assumed M 25% too high", "bias")[INFORMED]
    assert (bias > 0).all(axis=None) and (bias.median() > 5).all()


def test_it_does_so_most_when_fishing_is_light(page):
    def harm(fishing):
        """Beyond the small bias that catch per effort has even with the right M."""
        cases = ({"noise": 0, "fishing": fishing, "M_factor": x} for x in (1, 1.25))
        right, wrong = (tried(page.whole_stock, case, OTHERS[:3], runs=1)[1] for case in cases)
        return (wrong - right)[INFORMED]

    heavy, light = harm(1.5), harm(0.5)
    assert ((heavy > 0) & (light > 2 * heavy)).all(axis=None)


@pytest.mark.parametrize("changes", [{"noise": 0.3}, {"oldest_selected": 0.5}, {"guess_sd": 0.2}])
def test_tuning_keeps_its_lead_in_cases_that_are_not_shown(page, changes):
    miss, _ = tried(page.whole_stock, changes, OTHERS[:4], runs=20)
    assert miss[SURVEY].median() < miss[GUESS].median()


@on_both_sets
def test_a_drifting_survey_is_as_bad_as_a_drifting_fleet(stocks):
    table, case = scores(stocks)["now"], "fleet and survey improve"
    bias, miss = by_stock(table, case, "bias"), by_stock(table, case).median()
    assert (bias[INFORMED] > 10).all(axis=None)
    assert_allclose(bias[[FLEET, SURVEY]].median(), 40, atol=6)
    assert (bias[FLEET] - bias[SURVEY]).abs().median() < 4
    assert miss[GUESS] == pytest.approx(miss[[FLEET, SURVEY]].mean(), rel=0.2)
    assert bias[GUESS].median() == pytest.approx(40, abs=8)


def test_the_guess_knows_of_the_last_year_only_its_effort(page):
    for drift in (0, 0.05):
        data = page.simulate(2, history="rising", guess_sd=0, fleet_drift=drift)
        assert_allclose(data.F_guess, data.truth.F[:, -1, -1] * exp(-9 * drift))


@on_both_sets
def test_the_F_of_young_fish(stocks):
    table, now = scores(stocks)["F"], scores(stocks)["now"]
    for case in table["case"].unique():
        miss = by_stock(table, case).median()
        assert miss[GUESS] < by_stock(now, case).median()[GUESS]
        assert miss["Jones"] < 1.7 * miss[FLEET]
        if case in ("ordinary", "availability jumps"):
            assert (miss[INFORMED] < miss[GUESS]).all()
        else:
            assert (by_stock(table, case, "bias")[INFORMED] < 0).all(axis=None)


# Total and natural mortality


@on_both_sets
def test_chapman_robson_needs_a_steady_stock(stocks):
    table = scores(stocks)["Z"]
    steady = by_stock(table, "a steady stock")
    assert steady.median().idxmin() == CHAPMAN
    assert steady[CURVE].median() < 1.5 * steady[CHAPMAN].median()
    lead = steady[WEIGHTED] / steady[CHAPMAN]
    assert lead.min() > 1 and lead.median() > 3
    unequal = by_stock(table, "very unequal year classes").median()
    assert unequal[WEIGHTED] < LEVEL * unequal[[CHAPMAN, CURVE]].min()
    bias = by_stock(table, "rising effort", "bias")
    assert_allclose(bias[[CHAPMAN, CURVE]].median(), -20, atol=3)
    assert (bias[[CHAPMAN, CURVE]] < -10).all(axis=None) and (bias[WEIGHTED].abs() < 8).all()


@on_both_sets
def test_following_year_classes_is_paid_for_in_noise(stocks):
    table = scores(stocks)["Z"]
    assert by_stock(table, "rising effort").median().idxmin() == WEIGHTED
    for case in ("rising effort, light fishing", "rising effort, 100 fish aged"):
        miss = by_stock(table, case).median()
        assert miss[CHAPMAN] < LEVEL * miss[WEIGHTED]
    jumps = by_stock(table, "availability jumps")
    assert (jumps[CHAPMAN] < jumps[WEIGHTED]).all()
    miss = table.pivot(index=["case", "stock"], columns="method", values="typical miss")
    assert (miss[WEIGHTED] < miss[UNWEIGHTED]).mean() > 2 / 3


def test_the_verdict_on_Z_in_cases_that_are_not_shown(page):
    for fishing in (0.25, 1):
        steady = {"history": "steady", "recruitment_sd": 0.3, "fishing": fishing}
        miss, _ = tried(page.total_mortality, steady)
        assert (miss[CHAPMAN] < miss[WEIGHTED]).all()
    miss, bias = tried(page.total_mortality, {"history": "falling"})
    assert miss.median().idxmin() == WEIGHTED and (bias[CHAPMAN] > 10).all()


@on_both_sets
def test_M_is_hard_to_find(stocks):
    table = scores(stocks)["M"]
    wide = by_stock(table, "large swings")
    for miss in (wide, by_stock(table, "effort climbs")):
        assert_allclose(miss.median(), 15, atol=4)
    assert wide.max(axis=None) > 25
    for case in ("small swings", "large swings, and jumps"):
        assert (by_stock(table, case) > 1.5 * wide).all(axis=None)
    bias = by_stock(table, "effort climbs, gear improves", "bias")
    assert (bias < -50).all(axis=None) and (bias.median() < -100).all()


@pytest.mark.parametrize("stock", [{"period": 7}, {"period": 9, "M": 0.3, "F": 0.4}])
def test_the_harm_of_better_gear_hangs_on_the_timing_of_the_swings(page, stock):
    phases = [stock | {"phase": phase} for phase in np.arange(8) / 8]
    miss, _ = tried(page.natural_mortality, page.M_cases["large swings, gear improves"], phases, 60)
    assert (miss.max() > 3 * miss.min()).all()


# Wrong inputs


def test_the_case_worked_by_hand():
    def alive(catch=1e5, F=0.5, M=0.2):
        return catch / (F / (F + M) * (1 - exp(-F - M)))

    gives(4, f"{1e5 / alive():.4f}", f"{round(alive(), -2):,.0f}")
    for name, value in {"catch": 1e5, "F": 0.5, "M": 0.2}.items():
        low, high = (alive(**{name: factor * value}) for factor in (0.9, 1.1))
        change = (high - low) / alive()
        gives(4, f"{round(low, -2):,.0f}", f"{round(high, -2):,.0f}")
        gives(4, f"{change:+.1%}", f"{5 * change:+.2f}")
    low, high = (alive(F=0.7 - M, M=M) for M in (0.18, 0.22))
    gives(4, f"{5 * (high - low) / alive():.2f}")


def test_which_input_matters_more_at_every_F_and_M(page):
    (past_M, now_M), (past_F, now_F) = abs(page.sensitivity).transpose(2, 3, 0, 1)
    assert (past_M > past_F).all() and (now_F > 3 * now_M).all() and (past_M > 3 * now_M).all()
    for to_F in (past_F, now_F):  # so that one line can stand for every M
        assert np.ptp(to_F, axis=0).max() < 0.03


@pytest.mark.parametrize("M", [0.1, 0.4])
@pytest.mark.parametrize("history", [(0.1, 0.1), (0.15, 0.8), (0.8, 0.15), (0.8, 0.8)])
def test_the_rules_for_wrong_inputs_under_other_histories(page, M, history):
    F = np.linspace(*history, 10)
    catch = page.yc.simulate_stock(F, page.selectivity, M).catch
    factors = np.array([1, 0.9, 1.1, 0.8, 1.2])
    runs, ones = np.stack([catch] * 5), np.ones(5)
    found = []
    for on_M, on_F in [(factors, ones), (ones, factors)]:
        N = page.guessed_vpa(runs, on_F * F[-1], on_M[:, None, None] * M).N
        answers = np.column_stack([N[:, 0, 0], page.adults(N), N[:, 6, 0]])
        change = answers / answers[0] - 1
        found.append(abs(change[2] - change[1]) / 0.2)
        # Up to 20%, the cost by step 4 is the mean of the two true errors.
        assert_allclose(0.2 * found[-1], abs(change[3:]).mean(axis=0), rtol=0.1, atol=0.002)
    past, now, part_way = found[0] / found[1]
    assert now < 1 < past and now < part_way < past
    usual = page.guessed_vpa(catch, F[-1], M).N
    assert_allclose(page.guessed_vpa(0.9 * catch, F[-1], M).N, 0.9 * usual)


def test_large_errors_do_not_scale():
    start, doubled = noted("wrong_inputs"), noted("wrong_inputs", factor=2)
    gives(4, *(f"{x:.0f}%" for x in (start[0], doubled[0], start[4], doubled[4])))
    reach = []
    for F in lessons.stops("06", "wrong_inputs", "true_F"):
        start, doubled = (noted("wrong_inputs", true_F=F, factor=x) for x in (1.5, 2))
        assert doubled[0] > 2 * start[0] and doubled[4] > 2 * start[4]
        reach.append(abs(doubled[:2]))
    assert (np.diff(reach, axis=0) <= 0).all()


def test_the_papers_inputs(page):
    his, vpa, jones, tretyak = (
        (table["at_high"] - table["at_low"]) / 20 for table in page.paper_tables.values()
    )
    assert his["C4"] > his["n"] > 0 and abs(vpa["C4"]) < his["C4"] / 10
    assert jones["catches"] > 4 * jones["M"] > 40 * abs(jones["F_terminal"])
    assert tretyak[["t_s", "t_e"]].abs().min() > 1 and abs(tretyak["recruits"]) < 0.1
    assert page.navaga["C"][10] == 2


def test_the_cost_of_a_constant_M_at_every_F(page):
    early, late = page.costs.values()
    assert_allclose(early[:, 0], -100 / 3, atol=4.5)
    assert (early < 0).all() and (page.cod_ages[late.argmin(axis=1)] > 10).all()


# Borisov's claims, and the reader's own trial


def test_borisov_wins_with_light_fishing_and_exact_catches(page):
    ahead, level, behind = (
        np.divide(*noted("thousand_cohorts", noise=noise, F=0.15)) for noise in (1, 2, 3)
    )
    assert ahead < 0.6 and 1 / LEVEL < level < LEVEL < behind
    exact, rough = (tried(page.count_fish, page.light | {"noise": x})[0] for x in (0.01, 0.1))
    assert exact[ONE].median() < exact[GUESS].median() and (rough[ONE] > rough[GUESS]).all()


def test_borisov_wins_when_the_catches_stop_early(page):
    def to_age_5(changes, runs, random):
        data = page.simulate(runs, random, n_years=5, n_ages=5, **changes)
        catch, truth = data.year_class_catch, data.true_year_class
        return {
            GUESS: (page.yc.vpa(catch, data.M, data.F_guess).N[:, 0], truth),
            ONE: (page.centrifugal_from(4, catch, data.effort, data.M), truth),
        }

    for stocks in (page.STOCKS, OTHERS):
        miss, _ = tried(to_age_5, {}, stocks, runs=400)
        assert (miss[ONE] < miss[GUESS]).mean() > 2 / 3


def test_his_check_works_on_one_side_only(page):
    others = np.array([page.objections(stock, seed=20) for stock in OTHERS])
    for shares in (page.objected, others):
        sound, faster, slower = shares[:, :1], shares[:, 1:3], shares[:, 3:]
        assert (faster > sound).all() and (np.median(faster, axis=0) > 60).all()
        assert (np.median(slower, axis=0) < np.median(sound) / 2).all() and sound.min() > 0


def test_the_home_made_method_does_well_until_fishing_is_light(page):
    mine, rival = page.trial(F=0.5)["typical miss"]
    assert mine < LEVEL * rival
    light = page.trial(F=0.15)
    assert light.loc["my method", "bias"] == pytest.approx(-30, abs=2)
    gives(12, to_nearest(5, light.loc["my method", "bias"]))
    assert light["typical miss"].idxmin() == GUESS
    suggested = re.findall(r"`(trial\(.*?\))`", PROSE)
    assert len(suggested) == 3
    for call in suggested:
        assert np.isfinite(eval(call, vars(page))).all(axis=None)


def test_the_core_keeps_to_its_length():
    assert len(PROSE.partition("End of the core")[0].split()) <= 1500


class TestTheRules(LessonRules):
    prefix = "06"
    answers = [8, "the weighted mean", 68, 0.72, 11]
