"""What lesson 1 says is true across its sliders, and of typical samples and not just its own."""

import re
from functools import partial
from itertools import combinations, product
from math import exp, log
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lessons
import yearclass as yc
from lesson_rules import LessonRules

PROSE = lessons.prose(lessons.find("01")).replace("−", "-")
FIRST = np.array([2.878, 1.581, 0.727, 0.247, 0.064])
SECOND = np.exp([0.9082, -0.4095, -1.6820, -3.3242, -5.5215])
NUMBERS = set(re.findall(r"-?\d+(?:[.,]\d+)*%?", PROSE))
quotes = partial(lessons.says, NUMBERS)
stops = partial(lessons.stops, "01")


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("01").variables)


def three(first, second):
    """Unweighted, weighted and pooled, without the package."""
    Z = np.log(first / second)
    return Z.mean(), np.average(Z, weights=first), log(first.sum() / second.sum())


def with_age_2(share, Z):
    young = FIRST.sum() * share / (100 - share)
    return three(np.r_[young, FIRST], np.r_[young * exp(-Z), SECOND])


def surveys(page, youngest=3, fish_aged=2000, replicates=4000, **settings):
    """Each estimate in many surveys that the lesson has not drawn, and the truth."""
    stock = page.simulated(seed=77, fish_aged=fish_aged, replicates=replicates, **settings)
    fit, truth = page.estimate(stock, youngest, 8)
    return np.array([fit.Z_unweighted, fit.Z_weighted, fit.Z_pooled]), truth[0]


@pytest.mark.parametrize(
    "name, settings, expected",
    [
        ("choose_ages", {"oldest": 5}, r"is 0\.79; the weighted Z is 0\.54"),
        ("choose_ages", {"youngest": 4}, r"is 1\.73; the weighted Z is 1\.15"),
        ("add_two_year_olds", {}, r"is 1\.60; the weighted Z is 1\.94"),
        ("add_two_year_olds", {"share": 40}, r"is 1\.60; the weighted Z is 1\.38"),
        ("survey_again", {}, r"pooled 0\.\d\d\.$"),
        ("survey_again", {"trend": 0.2}, r"is 0\.57.*unweighted 0\.89, weighted 0\.60"),
        ("survey_again", {"fish_aged": 100}, r"0\.5[2-5], weighted 0\.6[7-9].*In 9\d\d of the"),
        ("survey_again", {"half_caught": 3}, r"is 0\.60.* 0\.49, weighted 0\.39 and pooled 0\.35"),
        ("survey_again", {"half_caught": 3, "youngest": 5}, r"is 0\.60.* weighted 0\.60"),
    ],
)
def test_try_this(name, settings, expected):
    explorer = lessons.run("01").explorers[name]
    message = explorer._function(**explorer.values | settings).note
    assert re.search(expected, message, re.S), message


def test_the_raw_table_and_the_case_by_hand(page):
    assert_allclose(page.raw["CPUE in 1983"], FIRST)
    assert_allclose(page.raw["CPUE in 1984"], page.second_year)
    assert_allclose(page.second_year, SECOND, atol=3e-4)
    Z = np.log(FIRST / page.second_year).round(3)
    table = np.column_stack([FIRST, page.second_year, Z, (FIRST * Z).round(3)])
    for row in [*table, table.sum(axis=0)]:
        quotes(*(f"{x:.3f}" for x in row))
    u, w, p = three(FIRST, SECOND)
    quotes(
        f"{u:.2f}",
        f"{1 - exp(-u):.0%}",
        f"{w:.2f}",
        f"{1 - exp(-w):.0%}",
        f"{p:.2f}",
        f"{1 - exp(-p):.0%}",
        f"{1 - exp(-three(FIRST[1:], SECOND[1:])[2]):.0%}",
    )
    assert round(100 * FIRST[-1] / FIRST.sum()) == 1 and FIRST[0] > FIRST.sum() / 2


def test_what_is_said_of_table_2(page):
    table = page.table2
    gap = {
        x: (table[f"{x} weighted"] - table[f"{x} unweighted"]).dropna()
        for x in ("fishery", "survey")
    }
    early, late = gap["fishery"].loc[:1976], gap["fishery"].loc[1977:]
    counts = [((x > 0).sum(), len(x)) for x in (early, late, gap["survey"])]
    assert counts == [(5, 7), (1, 6), (7, 9)]
    quotes(f"{gap['survey'].mean():.2f}")
    assert (
        page.averages["weighted"][0.9] < 0.6 + gap["survey"].mean() < page.averages["weighted"][1]
    )
    assert table.loc[1972, "survey unweighted"] < 0

    higher = (gap["fishery"] > 0).to_numpy()
    splits = np.array([sum(years) for years in combinations(higher, len(late))])
    uneven = np.abs(splits - splits.mean()) >= abs((late > 0).sum() - splits.mean()) - 1e-9
    assert round(uneven.mean(), 2) == 0.10
    assert any(f"p is {uneven.mean():.2f}" in claim.note for claim in page.claims)
    early, late = table.loc[:1976].mean(), table.loc[1977:].mean()
    quotes(
        f"{early['fishery weighted']:.2f}",
        f"{early['fishery unweighted']:.2f}",
        f"{late['fishery weighted']:.2f}",
        f"{late['fishery unweighted']:.2f}",
    )


def test_two_year_olds_reverse_the_order_only_if_they_are_many_and_die_fast():
    grid = {
        (share, Z): with_age_2(share, Z)
        for share in stops("add_two_year_olds", "share")
        for Z in stops("add_two_year_olds", "Z_at_2")
    }
    on_top = [key for key, (u, w, _) in grid.items() if w > u]
    assert np.min(on_top, axis=0).tolist() == [45, 1.6]
    assert (70, 2.5) in on_top and (40, 2.5) not in on_top
    assert 60 * FIRST.max() / FIRST.sum() < 40  # so age 2 is still the commonest
    assert all(w > p for _, w, p in grid.values())
    u, w, p = grid[70, 2.5]
    assert p < u < w
    quotes(f"{p:.2f}")


def test_the_recipes_treat_a_zero_as_the_package_does():
    first, second = np.array([40, 22, 9, 3, 1]), np.array([25, 10, 3, 0.6, 0])
    with pytest.warns(UserWarning, match="zero catch"):
        fit = yc.weighted_z(first, second)
    assert_allclose([fit.Z_unweighted, fit.Z_weighted], three(first[:4], second[:4])[:2])
    assert fit.Z_weighted_se == yc.weighted_z(first[:4], second[:4]).Z_weighted_se
    assert fit.Z_pooled == pytest.approx(log(first.sum() / second.sum()))
    x, logs = np.array([0, 1, 2, 4]), np.log([70, 34, 15, 3])
    with pytest.warns(UserWarning):
        line = yc.catch_curve([3, 4, 5, 6, 7], [70, 34, 15, 0, 3])
    assert pytest.approx(-(x - x.mean()) @ logs / np.sum((x - x.mean()) ** 2)) == line.Z


@pytest.mark.parametrize("counts", [[60, 25, 10, 4, 1], [90, 25, 20, 4, 3]])
def test_the_weighted_catch_curve_is_weighted_by_the_fitted_logarithms(counts):
    x, logs = np.arange(5), np.log(counts)
    heights = np.polyval(np.polyfit(x, logs, 1), x)
    dx = x - np.average(x, weights=heights)
    Z = -(heights * dx) @ logs / (heights @ dx**2)
    assert pytest.approx(Z) == yc.catch_curve(x + 3, counts, weighted=True).Z
    if counts[0] == 60:
        quotes(*(f"{value:.2f}" for value in [*heights, Z]))


def test_the_weighted_means_second_form_as_printed():
    quotes(f"{np.log(FIRST / SECOND).sum() / FIRST.sum():.2f}")


def test_no_deal_of_the_errors_by_hand_makes_the_weighted_mean_too_low():
    luck = np.array([[1.5, 0.5], [0.5, 1.5]])
    found = np.array([three(100 * first, 50 * second) for first, second in product(luck, luck)])
    assert_allclose(found[:, [0, 2]], log(2))
    assert_allclose(np.sort(found[:, 1]), [log(2), log(2), found[1, 1], found[1, 1]])
    assert found[1, 1] > log(2)
    quotes(*(f"{x:.2f}" for x in (log(150 / 25), log(50 / 75), log(2), found[1, 1])))


def biases(first, second, Z):
    """How far the unweighted mean, the weighted mean and the pooled ratio are out, on average."""
    rates = np.log(first / second)
    pooled = np.log(first.sum(axis=1) / second.sum(axis=1))
    return np.mean([rates.mean(axis=1), np.average(rates, 1, first), pooled], axis=1) - Z


NOISE = {
    "lognormal": lambda random, sd, shape: random.lognormal(0, sd, shape),
    "gamma": lambda random, sd, shape: random.gamma(sd**-2, sd**2, shape),
    "uniform": lambda random, sd, shape: 1 + sd * random.uniform(-(3**0.5), 3**0.5, shape),
    "two values": lambda random, sd, shape: np.exp(random.choice([-sd, sd], shape)),
}


@pytest.mark.parametrize("noise", NOISE)
def test_noise_lifts_only_the_weighted_mean_and_by_about_eq_R6(noise):
    random = np.random.default_rng(77)
    for Z, k, sd in product([0.2, 0.6, 1.2], [2, 5, 12], [0.2, 0.4]):
        alive, luck = np.exp(-Z * np.arange(k)), NOISE[noise](random, sd, (2, 20_000, k))
        luck = np.concatenate([luck, luck[::-1]], axis=1)  # so that chance favours neither year
        u, w, p = biases(alive * luck[0], alive * exp(-Z) * luck[1], Z)
        expected = np.log(luck).var() * (1 - alive @ alive / alive.sum() ** 2)
        assert 0.7 * expected < w < 1.1 * expected and max(abs(u), abs(p)) < expected / 10


def test_noise_lifts_the_weighted_mean_when_Z_changes_with_age_or_fish_are_counted():
    random = np.random.default_rng(77)
    for Z in (np.log(FIRST / SECOND), np.log(FIRST / SECOND)[::-1], np.full(5, 0.3)):
        expected = np.array([FIRST, FIRST * np.exp(-Z)])[:, None].repeat(40_000, axis=1)
        truth = three(*expected[:, 0])[1]
        assert biases(*expected * random.lognormal(0, 0.4, expected.shape), truth)[1] > 0.05
    for Z, fish in product([0.3, 0.6], [50, 150]):
        alive = fish * np.exp(-Z * np.arange(4))
        first, second = random.poisson([alive[:-1], alive[1:]], (40_000, 2, 3)).swapaxes(0, 1)
        seen = (first * second).all(axis=1)
        _, w, p = biases(first[seen], second[seen], Z)
        assert w > 1 / fish > abs(p)


def test_only_errors_of_the_first_year_that_differ_by_age_and_do_not_last_bias_it():
    luck, second = np.random.default_rng(77).lognormal(0, 0.5, (40_000, 5)), FIRST * exp(-0.6)
    exact = np.ones_like(luck)
    for one, two in [(exact, luck), (luck[:, :1] * exact, exact), (luck, luck)]:
        assert abs(biases(FIRST * one, second * two, 0.6)[1]) < 0.01
    assert biases(FIRST * luck, second * exact, 0.6)[1] > 0.1


def test_the_figure_of_the_bias(page):
    bracket = 1 - FIRST @ FIRST / FIRST.sum() ** 2
    quotes(f"{bracket:.2f}", f"{0.3**2 * bracket:.2f}")
    assert_allclose(page.averages[["unweighted", "pooled"]], 0.6, atol=0.01)
    assert_allclose(
        page.averages["weighted"].iloc[:7].to_numpy(),
        0.6 + page.sigmas[:7] ** 2 * bracket,
        atol=0.02,
    )


def test_ages_with_no_survivors_drag_the_means_down(page):
    u, w, p = np.nanmean(surveys(page, 3, 100)[0], axis=1)
    assert u < 0.55 and 0.65 < w < 0.7 and p == pytest.approx(0.6, abs=0.02)
    assert np.nanmean(surveys(page, 6, 100)[0][1]) < 0.5


def test_a_Z_that_rises_with_age_puts_the_unweighted_mean_on_top():
    for k, start, rise in product([5, 30], [0.05, 0.6], [0.005, 0.1]):
        Z = start + rise * np.arange(k)
        u, w, _ = three(np.exp(Z - Z.cumsum()), np.exp(-Z.cumsum()))
        assert u > w


def test_a_net_that_hides_deaths_at_age_3_lowers_all_three_estimates_for_the_hake():
    for caught in np.linspace(0.05, 0.95, 19):
        assert np.less(three(FIRST, SECOND), three(FIRST / [caught, 1, 1, 1, 1], SECOND)).all()


def test_the_standard_error(page):
    Z, weights = np.log(FIRST / SECOND), FIRST / FIRST.sum()
    w = three(FIRST, SECOND)[1]
    se, t = np.sqrt(5 / 4 * np.sum(weights**2 * (Z - w) ** 2)), stats.t.ppf(0.95, 4)
    assert_allclose(page.intervals(page.hake)["weighted"], [w - t * se, w + t * se], atol=1e-3)
    parts = weights * (Z - w)
    quotes(
        f"{weights[0]:.3f}",
        f"{Z[0]:.3f}",
        f"{w:.3f}",
        f"{parts[0]:.3f}",
        *(f"{x:.3f}" for x in parts[1:]),
        f"{parts @ parts:.3f}",
        f"{se:.2f}",
        f"{t:.2f}",
        f"{w:.2f}",
        f"{t * se:.2f}",
        *(f"{stats.t.ppf(0.95, k - 1):.2f}" for k in range(2, 9)),
    )


def test_the_single_sample_by_hand():
    counts, x = np.array([60, 25, 10, 4, 1]), np.arange(5)
    n, T = counts.sum(), counts @ x
    S, slope = T / (n + T - 1), np.polyfit(x, np.log(counts), 1)[0]
    corrected = -log(S) - (n - 1) * (n - 2) / (n * (T + 1) * (n + T - 1))
    assert pytest.approx(corrected) == yc.chapman_robson(x + 3, counts).Z
    quotes(
        *(f"{value:.2f}" for value in np.log(counts[:4])),
        f"{-log(1 - counts[0] / n):.2f}",
        f"{-slope:.2f}",
        f"{T}",
        f"{n + T - 1}",
        f"{S:.3f}",
        f"{-log(S):.2f}",
        f"{corrected:.2f}",
    )
    with pytest.raises(yc.InputError, match="counts of fish"):
        yc.chapman_robson(x + 3, FIRST)


def test_leaving_ages_out():
    young, old = three(FIRST[:3], SECOND[:3]), three(FIRST[1:], SECOND[1:])
    quotes(f"{young[0]:.2f}", f"{young[1]:.2f}")
    quotes(f"{old[0]:.2f}", f"{old[1]:.2f}")


@pytest.mark.parametrize("Z", [0.3, 0.6, 1.0])
def test_weighting_helps_when_the_ages_are_fully_caught_and_well_sampled(page, Z):
    for trend, fish in product([-0.1, 0, 0.1, 0.3], [1000, 10_000]):
        found, truth = surveys(page, 3, fish, 400, Z_at_4=Z, trend=trend, half_caught=0)
        unweighted, weighted, _ = np.nanmean((found - truth) ** 2, axis=1)
        assert weighted < unweighted, (trend, fish)


def test_the_unweighted_mean_scatters_less_if_every_age_is_equally_uncertain():
    random = np.random.default_rng(77)
    for Z, error, k in product([0.3, 0.6, 1.2], [0.05, 0.3, 0.6], [4, 8]):
        alive = np.exp(-Z * np.arange(k + 1))
        first, second = (x * random.lognormal(0, error, (4000, k)) for x in (alive[:-1], alive[1:]))
        rates = np.log(first / second)
        weighted = np.average(rates, axis=1, weights=first)
        assert rates.mean(axis=1).std() < weighted.std(), (Z, error, k)


def test_two_year_olds_need_only_lead_if_the_older_ages_die_alike():
    for Z, lead, extra in product([0.2, 0.8, 1.5], [1.01, 2, 10], [0.01, 1]):
        first = np.r_[lead * FIRST.max(), FIRST]
        u, w, _ = three(first, first * np.exp(-np.r_[Z + extra, [Z] * 5]))
        assert w > u


@pytest.mark.parametrize("Z", [0.3, 0.6, 1.0])
def test_what_the_net_the_trend_and_a_small_sample_do(page, Z):
    leaky, repaired = (surveys(page, age, 2000, 1000, Z_at_4=Z, half_caught=3)[0] for age in (3, 5))
    assert (leaky.mean(axis=1) < Z - 0.05).all() and leaky.mean(axis=1).argmax() == 0
    assert leaky.mean(axis=1).argmin() == 2
    assert_allclose(np.nanmean(repaired, axis=1), Z, atol=0.04)
    assert (np.nanstd(repaired, axis=1) > leaky.std(axis=1)).all()
    for trend in (-0.1, 0.1, 0.2, 0.3):
        found, truth = surveys(page, replicates=400, Z_at_4=Z, trend=trend)
        assert np.abs(found.mean(axis=1) - truth).argmax() == 0
    few, _ = surveys(page, fish_aged=100, replicates=1000, Z_at_4=Z)
    assert (np.ptp(np.nanpercentile(few, [5, 95], axis=1), axis=0) > Z).all()


def test_a_year_past_the_peak_is_a_good_rule_only_for_a_net_that_tightens_quickly():
    age = np.arange(1, 25)

    def least_held(yearly_odds):
        """The share that the net holds at the first age, at worst."""
        nets = (1 / (1 + yearly_odds ** (half - age)) for half in np.arange(2, 4, 0.1))
        cases = product(nets, [0.2, 0.6, 1.0])
        return min(net[np.argmax(net * np.exp(-Z * age)) + 1] for net, Z in cases)

    assert least_held(30) > 0.95 and least_held(9) > 0.75 and least_held(3) < 0.5


@pytest.mark.parametrize("Z", [0.3, 0.9])
@pytest.mark.parametrize("noise", ["small", "large", "counts"])
def test_only_the_unweighted_interval_keeps_its_promise(page, Z, noise):
    random = np.random.default_rng(77)
    expected = np.array([FIRST, FIRST * exp(-Z)])[:, None].repeat(1000, axis=1)
    if noise == "counts":
        seen = random.poisson(1000 * expected)
    else:
        seen = expected * random.lognormal(0, {"small": 0.1, "large": 0.6}[noise], expected.shape)
    held = page.coverage(*seen, Z)
    assert held.pop("unweighted") > 87 and max(held.values()) < 87


def test_even_weights_mend_the_intervals_but_not_the_bootstrap(page):
    first, second = np.random.default_rng(77).lognormal(0, 0.2, (2, 1000, 5))
    held = page.coverage(first, second * exp(-0.6), 0.6)
    assert held.pop("weighted, by bootstrap") < 85 and min(held.values()) > 87


@pytest.mark.parametrize("Z, fish", list(product([0.3, 0.6, 1.0], [100, 1000])))
def test_what_is_said_of_the_methods_for_one_sample(page, Z, fish):
    answers = [page.one_sample_methods(Z, fish, spread, seed=77) for spread in (0, 0.4, 0.8)]
    equal, *unequal = ({name: np.nanstd(x) for name, x in found.items()} for found in answers)
    assert all(np.nanmean(found["catch curve"]) < 0.95 * Z for found in answers)
    assert min(equal, key=equal.get) == "Chapman-Robson"
    for scatter in unequal:
        assert all(scatter[name] > equal[name] for name in equal)
        assert max(scatter, key=scatter.get) == "Heincke"


def test_it_is_the_old_ages_that_flatten_the_catch_curve():
    ages = np.arange(3, 41)
    expected = 300 * (1 - exp(-0.6)) * np.exp(-0.6 * (ages - 3))
    samples, common = np.random.default_rng(77).poisson(expected, (2000, len(ages))), expected > 3
    assert yc.catch_curve(ages, samples, on_infeasible="nan").Z.mean() < 0.55
    assert yc.catch_curve(ages[common], samples[:, common], on_infeasible="nan").Z.mean() > 0.6


class TestTheRules(LessonRules):
    prefix = "01"
    answers = [0.87, 0.86, 0.81, 0.347]
