"""What lesson 9 says is true across its sliders, and of typical stocks and not just its own."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal

import lessons
import yearclass as yc
from lesson_rules import LessonRules

PROSE = lessons.prose(lessons.find("09"))
SEEDS = range(100, 105)


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("09").variables)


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
    lessons.says(PROSE, f"{log_F:.3f}", f"{np.exp(log_F):.2f}")


@pytest.mark.parametrize("trust", [5, 50, 95])
def test_the_smoother_has_the_least_squares_and_its_score_is_a_likelihood(page, trust):
    seen, share, D = page.readings("A")[1], trust / 100, page.difference
    least = np.linalg.solve((1 - share) * np.eye(60) + share * D.T @ D, (1 - share) * seen)
    assert_allclose(page.smooth(seen, trust)[0], least)

    def score(share):
        """From the readings themselves, with a vague start for the walk."""
        walk = np.minimum.outer(np.arange(60), np.arange(60))
        shape = share * np.eye(60) + (1 - share) * walk
        sizes = np.geomspace(0.02, 0.5, 100)
        return -2 * max(multivariate_normal(cov=100 + x * shape).logpdf(seen) for x in sizes)

    gap = page.smooth(seen, trust)[1] - page.smooth(seen, 80)[1]
    assert gap == pytest.approx(score(share) - score(0.8), abs=0.05)


@pytest.mark.parametrize(("fishery", "right"), [("A", 90), ("B", 10)])
def test_the_likelihood_finds_the_weights(page, fishery, right):
    peaks, losses = [], []
    for seed in range(40):
        walk, seen = page.readings(fishery, seed)
        fits = {trust: page.smooth(seen, trust) for trust in page.trusts}
        errors = {trust: np.linalg.norm(line - walk) for trust, (line, _) in fits.items()}
        peaks.append(min(fits, key=lambda trust: fits[trust][1]))
        losses.append(errors[peaks[-1]] / min(errors.values()))
    assert abs(np.median(peaks) - right) <= 5 and np.median(losses) < 1.1
    assert np.mean(np.abs(np.array(peaks) - right) < 40) >= 0.9
    assert abs(page.likelihoods(fishery).idxmax() - right) <= 5


@pytest.mark.parametrize("years", [3, 6])
def test_an_error_that_lasts_is_taken_for_a_real_change(page, years):
    peaks = []
    for seed in range(10):
        random = np.random.default_rng(seed)
        lasting = np.convolve(random.normal(0, 0.3 / years**0.5, 59 + years), [1] * years, "valid")
        seen = page.readings("A", seed + 50)[0] + lasting
        peaks.append(min(page.trusts, key=lambda trust: page.smooth(seen, trust)[1]))
    assert np.median(peaks) < 45  # the right setting is 90


def test_the_model_usually_wins_at_home_and_finds_the_sds(page):
    runs = [page.assess(seed) for seed in range(100, 120)]
    for measure in (page.SSB, page.mean_F):
        errors = np.abs([[page.last_error(measure, x, run[0]) for x in run[1:3]] for run in runs])
        assert 0.5 < np.mean(errors[:, 1] < errors[:, 0]) < 1
    assert all(run[2].converged for run in runs)
    catch, index, F = np.median([run[2].sd[["catch", "index trawl", "F"]] for run in runs], axis=0)
    assert_allclose([catch, index], 0.3, atol=0.05)
    assert 0.1 < F < 0.16 and 0.1 < page.fit.sd["F"] < 0.16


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
    def errors(oldest_seen):
        runs = [page.assess(seed, old_F=25, oldest_seen=oldest_seen) for seed in SEEDS]
        return np.median([[page.last_error(page.SSB, x, r[0]) for x in r[1:3]] for r in runs], 0)

    by_vpa, by_model = errors(4)
    assert by_model < min(by_vpa, -0.25) and abs(errors(7)[1]) < -by_model / 2
    truth, _, fit, warned = page.assess(page.SEED, old_F=25, oldest_seen=4)
    assert page.last_error(page.SSB, fit, truth) == pytest.approx(-0.25, abs=0.03)
    assert np.mean(fit.intervals["SSB_high"] < page.SSB(truth)) > 0.8
    assert not warned and page.assess(page.SEED, old_F=100, oldest_seen=4)[3]
    unseen = truth.N[-1, 4:] @ (page.weight * page.maturity)[4:] / page.SSB(truth)[-1]
    assert unseen > 0.3


class TestTheRules(LessonRules):
    prefix = "09"
    answers = [115, 0.42, 0.3, 30]
