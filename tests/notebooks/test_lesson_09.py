"""What lesson 9 says is true across its sliders, and of typical stocks and not just its own."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from scipy.stats import binomtest, norm

import lessons
import yearclass as yc
from lesson_rules import LessonRules

PROSE = lessons.prose(lessons.find("09"))
FRESH = range(1000, 1040)  # none of the 200 stocks that the lesson reports
SEEDS = FRESH[:5]


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("09").variables)


def gives(section, *numbers):
    """Each is in that section's prose in full, whatever the words around it."""
    text = PROSE.partition(f" ## {section}. ")[2].partition(" ## ")[0].replace("−", "-")
    assert set(numbers) <= set(re.findall(r"-?\d+(?:\.\d+)?%?", text))


def gives_median(section, number, sample):
    """The median of 200 stocks must lie in a fresh sample's 99% interval."""
    gives(section, number)
    median = float(number.rstrip("%")) / (100 if "%" in number else 1)
    assert binomtest(int(np.sum(np.less(sample, median))), len(sample)).pvalue > 0.01, number


def gives_count(section, of_200, count, stocks):
    gives(section, str(of_200))
    assert binomtest(int(count), stocks, of_200 / 200).pvalue > 0.01, of_200


def last_errors(page, measure, seeds, **changes):
    """[VPA or model, stock]"""
    runs = [page.assess(seed, **changes) for seed in seeds]
    return np.array([[measure(x[i])[-1] / measure(x[0])[-1] - 1 for x in runs] for i in (1, 2)])


@pytest.mark.parametrize("seed", range(5))
def test_the_sliders_ends_are_the_vpa_and_a_steady_F_for_any_catches(page, seed):
    errors = np.random.default_rng(seed).normal(0, 0.4, 8)
    catches = tuple(page.true_catch * np.exp(errors))
    vpa = yc.vpa(catches, 0.2, 0.4)
    assert_allclose(page.compromise(0, catches), [vpa.N, vpa.F, catches], rtol=1e-6)
    N, F, _ = page.compromise(100, catches)
    assert_allclose(F, 0.4, rtol=1e-4)
    assert_allclose(N / page.true_N, np.exp(errors.mean()), rtol=1e-4)  # one vote in eight


def test_smoothing_doubts_the_bad_catch_most_and_shares_its_error_out(page):
    stops = lessons.stops("09", "share_the_trust", "trust")
    N, F, fitted = np.stack([page.compromise(stop) for stop in stops], axis=1)
    assert (np.abs(np.log(page.reported / fitted))[1:].argmax(axis=1) == 3).all()
    assert (np.diff(F[:, 3]) < 0).all() and (F[0, :3] < 0.4).all()
    errors = np.abs(np.log(N / page.true_N))
    assert (errors[-1, :4] < errors[0, :4]).all() and (errors[-1, 4:] > errors[0, 4:]).all()
    for stop, shown in zip(stops[1:-1], F[1:-1], strict=True):
        assert_allclose(page.fit_F(np.sqrt(stop), np.sqrt(100 - stop)), shown, atol=1e-3)


@pytest.mark.parametrize("sd", [0.1, 0.4])
def test_smoothing_pays_when_every_catch_has_an_error(page, sd):
    errors = []
    for luck in np.random.default_rng(0).lognormal(0, sd, (20, 8)):
        fits = (page.compromise(trust, tuple(page.true_catch * luck)) for trust in (0, 80))
        errors.append([np.mean(np.log(N / page.true_N) ** 2) for N, _, _ in fits])
    by_vpa, smoothed = np.mean(errors, axis=0)
    assert smoothed < by_vpa


@pytest.mark.parametrize("young", [(0.1, 0.5), (0.5, 0.8)])
def test_smoothing_flattens_the_real_climb_of_F_in_young_fish(page, young):
    _, F, catches = page.live(np.log(1000), np.log(0.4 * np.array([*young, 1, 1, 1, 1, 1])))
    smoothed = page.compromise(80, tuple(catches))[1]
    assert smoothed[0] > 1.2 * F[0] and smoothed[2] < F[2]


def test_the_calculator_case():
    log_F = np.average(np.log([0.8, 0.4, 0.4]), weights=1 / np.array([0.2, 0.1, 0.1]) ** 2)
    gives(2, f"{log_F:.3f}", f"{np.exp(log_F):.2f}")


def test_the_best_bet_is_the_size_of_the_residual(page):
    stops = lessons.stops("09", "bet", "sd")
    won = [float(re.search(r"\d\.\d+", page.bet(sd).note)[0]) for sd in stops]
    assert stops[np.argmax(won)] == pytest.approx(0.2)
    scores = -2 * norm.logpdf(0.2, scale=[0.1, 0.2, 0.4]) - np.log(2 * np.pi)
    gives(4, *(f"{score:.2f}" for score in scores))


def steps_in_F(log_F):
    """Eq. 8: the changes in level, and in pattern."""
    d = np.diff(log_F, axis=0)
    return d.mean(axis=1), np.diff(d, axis=1)


def test_the_model_on_the_page_is_the_one_that_the_package_fits(page):
    fit, index = page.fit, page.stock.fleets["trawl"].to_numpy()
    own_F = len(np.unique(fit.F[0]))
    assert 1 < own_F < 8

    def sd(name, ages):
        return np.array([fit.sd[f"{name}, first age"]] + [fit.sd[name]] * (ages - 1))

    def weighted(x):
        log_N, log_F, log_q = x[:160].reshape(20, 8), x[160:-7].reshape(20, own_F), x[-7:]
        F = np.exp(log_F[:, np.minimum(np.arange(8), own_F - 1)])
        Z, (level, pattern) = F + 0.2, steps_in_F(log_F)
        errors = [
            (np.log(fit.C / (F / Z * (1 - np.exp(-Z)))) - log_N) / sd("catch", 8),
            (np.log(index) - log_q - log_N[:, :7]) / sd("index trawl", 7),
            (log_N[1:, 1:] - (log_N - Z)[:-1, :-1]) / fit.sd["survival"],
            np.diff(log_N[:, 0]) / fit.sd["recruits"],
            level / fit.sd["F"],
            pattern / sd("F pattern", own_F - 1),
        ]
        return np.concatenate(errors, axis=None)

    start = np.log(np.concatenate([page.truth.N, page.truth.F[:, :own_F], [2] * 7], axis=None))
    found = np.exp(least_squares(weighted, start, method="lm", ftol=1e-5).x[:-7])
    assert_allclose(found, np.concatenate([fit.N, fit.F[:, :own_F]], axis=None), rtol=0.01)


def test_the_price_of_each_explanation():
    for ages in (3, slice(None)):
        jump = np.zeros((3, 8))
        jump[1, ages] = np.log(2)
        samples = np.sum((jump / 0.3) ** 2)
        fishing = sum(np.sum((x / 0.2) ** 2) for x in steps_in_F(jump))
        gives(5, f"{samples:.2g}", f"{fishing:.2g}")


def test_a_lone_catch_is_doubted_and_a_real_spike_is_kept(page):
    def moved(seed, doubled):
        now, before = page.assess(seed, doubled=doubled), page.assess(seed)
        in_F = [np.log2(now[i].F[9, 3] / before[i].F[9, 3]) for i in (1, 2)]
        return *in_F, now[2].sd["F"] / before[2].sd["F"]

    for seed in [page.SEED, *SEEDS]:
        (by_vpa, lone, _), (_, real, room) = moved(seed, "catch"), moved(seed, "F")
        assert 0 < lone < by_vpa / 2 and real > 0.5 and room > 1


def test_the_study_of_200_stocks_holds_in_fresh_ones(page):
    study = {page.SSB: ("13%", "8%", 65, 188), page.mean_F: ("21%", "10%", 48, 195)}
    table = page.trial(FRESH)
    for measure, (by_vpa, by_model, closer, held) in study.items():
        misses, shown = abs(last_errors(page, measure, FRESH)), table[measure.__name__].to_numpy()
        gives_median(5, by_vpa, misses[0])
        gives_median(5, by_model, misses[1])
        assert_allclose(shown[:3], [*100 * np.median(misses, axis=1), np.less(*misses).sum()])
        gives_count(5, closer, shown[2], len(FRESH))
        gives_count(5, held, shown[3], len(FRESH))
        assert shown[1] < shown[0]


def test_the_pull_leaves_the_sd_of_F_too_high(page, monkeypatch):
    fits = [page.assess(seed)[2] for seed in FRESH]
    catch, index, F = np.transpose([fit.sd[["catch", "index trawl", "F"]] for fit in fits])
    assert all(fit.converged for fit in fits) and F.min() > 0.1
    assert_allclose(np.median([catch, index], axis=1), 0.3, atol=0.05)
    gives_median(5, "0.14", F)
    monkeypatch.setattr("yearclass.assessment._state_space_model._USUAL_SD", 0.1)
    freed = [page.assess.__wrapped__(seed)[2].sd["F"] for seed in SEEDS]
    assert np.median(F[: len(SEEDS)] - freed) > 0.02


def test_an_error_that_the_ages_share_passes_for_fishing(page):
    seeds, passed = FRESH[:20], []
    for seed in seeds:
        now, before = page.assess(seed, shared=0.3), page.assess(seed)
        error = np.log(now[2].C / before[2].C)
        assert_allclose(error.std(axis=1), 0, atol=1e-9)
        in_F = [np.log(page.mean_F(now[i]) / page.mean_F(before[i])) for i in (1, 2)]
        passed.append(np.polyfit(error[:, 0], np.transpose(in_F), 1)[0])
        change = now[2].sd - before[2].sd
        assert change["F"] > abs(change["catch"])
    gives_median(6, "87%", np.transpose(passed)[0])
    gives_median(6, "74%", np.transpose(passed)[1])
    gives_median(6, "29%", abs(last_errors(page, page.mean_F, seeds, shared=0.3)[1]))
    gives_count(6, 130, page.trial(seeds, shared=0.3)["mean_F"].iloc[-1], len(seeds))
    change = page.assess(page.SEED, shared=0.3)[2].sd - page.fit.sd
    assert change["F"] > 0.1 and abs(change["catch"]) < 0.03


def test_a_moderate_cut_is_partly_believed_and_a_deep_one_spoils_the_smoothing(page):
    def believed(cut, model):
        F = np.array([page.mean_F(page.assess(seed, cut=cut)[model]) for seed in SEEDS])
        return np.median(1 - F[:, -1] / F[:, -2]) / (cut / 100)

    assert believed(45, 2) < 0.85 < believed(45, 1) and believed(90, 2) > 0.95
    for seed in [page.SEED, *SEEDS]:
        mild, deep = (page.assess(seed, cut=cut)[2] for cut in (45, 90))
        rough = [np.diff(np.log(page.mean_F(fit)[:-1])).std() for fit in (mild, deep)]
        assert deep.sd["F"] > 2 * mild.sd["F"] and rough[1] > rough[0]
    fits = [page.assess(page.SEED, cut=cut)[2] for cut in (0, 45, 90)]
    assert (np.diff([fit.sd["F"] for fit in fits]) > 0).all() and all(fit.converged for fit in fits)


def test_hidden_old_fish_are_missed_until_a_survey_sees_them(page):
    by_vpa, by_model = last_errors(page, page.SSB, FRESH[:12], old_F=25, oldest_seen=4)
    gives_median(6, "43%", -by_model)
    assert np.median(by_model) < np.median(by_vpa) < 0
    seen = last_errors(page, page.SSB, SEEDS, old_F=25, oldest_seen=7)[1]
    assert abs(np.median(seen)) < -np.median(by_model) / 2
    truth, _, fit, warned = page.assess(page.SEED, old_F=25, oldest_seen=4)
    gives(6, f"{-page.last_error(page.SSB, fit, truth):.0%}")
    assert np.mean(fit.intervals["SSB_high"] < page.SSB(truth)) > 0.8
    assert not warned and page.assess(page.SEED, old_F=100, oldest_seen=4)[3]
    unseen = truth.N[-1, 4:] @ (page.weight * page.maturity)[4:] / page.SSB(truth)[-1]
    assert unseen > 0.3


class TestTheRules(LessonRules):
    prefix = "09"
    answers = [115, 0.42, 0.3, 30]
