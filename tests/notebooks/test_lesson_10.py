"""Lesson 10's methods agree with closed forms, and its conclusions survive other set-ups."""

import re
from itertools import product
from math import exp
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import lessons
import yearclass as yc
from lesson_rules import LessonRules

PROSE = lessons.prose(lessons.find("10"))
CURVES = ["beverton_holt", "ricker"]
INVENTS, HIDES = ["M too high", "terminal F too low"], ["M too low", "terminal F too high"]


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("10").variables)


def life_at(page, M):
    return yc.per_recruit(page.EVERY_F, **page.cod | {"M": M})


class TestLesson(LessonRules):
    prefix = "10"
    answers = [60, 100, 8.3, 68]


def test_it_keeps_to_its_length():
    assert len(PROSE.split()) <= 4750
    assert len(PROSE.partition("**End of the core.**")[0].split()) <= 3000


def test_the_game_can_be_won_but_only_by_letting_the_stock_recover(page):
    def game(*quotas):
        biomass, catches = page.play(lambda year, B: quotas[year // 7])
        assert biomass.min() > 0
        return catches.sum(), biomass[-1] / biomass[0]

    stops = lessons.stops("10", "manage_by_hand", "first")
    games = {quotas: game(*quotas) for quotas in product(stops, repeat=3)}
    wins = [quotas for quotas, (score, left) in games.items() if score > page.rival and left >= 1.5]
    assert (40, 100, 120) in wins and max(first for first, *_ in wins) < 60
    assert games[80, 60, 60][0] < games[60, 60, 60][0] / 2 and games[80, 60, 60][1] < 0.05
    assert games[40, 100, 100][1] > 2
    too_greedy = max((x for x in games if games[x][1] < 1.5), key=games.get)
    for quotas in (wins[0], (40, 100, 120), (40, 40, 40), too_greedy):
        last_line = page.manage_by_hand(*quotas).note.splitlines()[-1]
        assert last_line.endswith(f"{page.rival:,.0f}.") == (quotas not in wins)
    biomass, catches = page.play(lambda year, B: page.harvest_rule(B, 0.2, 0.8 * 500) * B)
    assert catches.sum() == pytest.approx(page.rival) and biomass[-1] > 1.5 * biomass[0]


@pytest.mark.parametrize(("r", "K"), [(0.1, 50), (0.4, 1000), (0.9, 7000)])
def test_schaefers_best_share_gives_rK_over_4_and_a_fixed_MSY_is_a_trap(page, r, K):
    shares = np.linspace(0.05, 0.95, 19) * r
    B, fixed = np.full(19, 0.45 * K), 0.45 * K
    for _ in range(3000):
        B += page.production(B, r, K) - shares * B
        fixed = max(fixed + page.production(fixed, r, K) - r * K / 4, 0)
    best = (shares * B).argmax()
    assert_allclose([shares[best], B[best], (shares * B)[best]], [r / 2, K / 2, r * K / 4])
    assert fixed == 0


@pytest.mark.parametrize("name", CURVES)
def test_the_equilibrium_is_where_the_curve_meets_the_replacement_line(page, name):
    curve = getattr(page, name)
    for a, b, s in product([0.3, 2], [0.001, 0.05], [4, 16]):
        crossing = brentq(lambda S, a, b, s: curve(S, a, b) - S / s, 1e-6, 1e6, (a, b, s))
        assert page.equilibrium(curve, a, b, s) == pytest.approx(crossing)
    assert page.equilibrium(curve, 0.3, 0.01, 3) == 0


@pytest.mark.parametrize(
    ("name", "M", "plus"), [(x, M, M > 0.2) for x in CURVES for M in (0.1, 0.35)]
)
def test_F_MSY_is_the_best_F_of_a_long_simulation(page, name, M, plus):
    curve, F = getattr(page, name), np.arange(0.01, 0.8, 0.005)[:, None]
    fish = page.cod | {"M": M, "plus_group": plus}
    N, mature = np.ones((len(F), 12)), page.weight * page.maturity
    for _ in range(600):
        N = page.one_year_on(N, F * page.selectivity + M, curve(N @ mature, 0.5, 0.004), plus)
    landed = page.forecast_catch(N, F, fish)
    best, life = landed.argmax(), yc.per_recruit(page.EVERY_F, **fish)
    expected = F[best, 0], N[best] @ mature, landed[best]
    assert_allclose(page.reference_points(curve, 0.5, 0.004, life), expected, rtol=1e-4)


@pytest.mark.parametrize("a", [1.5, 4, 12])
def test_F_MSY_of_a_fish_that_is_fished_once_and_then_spawns(page, a):
    """With no natural deaths, s = exp(-F) and y = 1 - s, so the best F is half of ln a."""
    F = np.arange(0.001, 2, 0.001)
    life = yc.per_recruit(F, 0, [1, 0], [1, 1], [0, 1])
    expected = np.log(a) / 2, (a**0.5 - 1) / 0.01, (a**0.5 - 1) ** 2 / 0.01
    assert_allclose(page.reference_points(page.beverton_holt, a, 0.01, life), expected, rtol=5e-3)


def test_what_the_replacement_explorer_shows(page):
    F, Y = page.swept.F.round(2).tolist(), page.swept_Y
    S = page.equilibrium(page.beverton_holt, 0.75, 0.011, page.swept.SSB)
    low, high = F.index(0.1), F.index(0.4)
    assert Y[high] == pytest.approx(Y[low], rel=0.05) and S[high] < S[low] / 3
    assert F[Y.argmax()] == 0.22 and Y[F.index(0.14) : F.index(0.34) + 1].min() > 0.9 * Y.max()
    assert F[np.flatnonzero(S == 0)[0]] == pytest.approx(0.85, abs=0.025)
    assert page.swept.Y.max() < 1.1 * page.swept.Y[F.index(0.2)]


@pytest.mark.parametrize("name", CURVES)
def test_the_fit_recovers_a_curve_without_scatter(page, name):
    curve, S = getattr(page, name), np.linspace(20, 900, 25)[None]
    assert_allclose(np.ravel(page.fit_curve(curve, S, curve(S, 0.7, 0.004))), [0.7, 0.004], 0.1)


@pytest.mark.parametrize(("low", "high", "sd"), [(150, 450, 0.5), (300, 700, 0.3), (100, 300, 0.7)])
def test_a_scatter_says_little_outside_its_range(page, low, high, sd):
    def spread(values):
        return np.ptp(np.percentile(np.log(values), [5, 95]))

    for curve in (page.beverton_holt, page.ricker):
        a, b = page.fit_curve(curve, *page.scatters(2, low, high, sd))
        inside = spread(curve((low + high) / 2, a, b))
        assert spread(a) > 2 * inside and spread(curve(3 * high, a, b)) > 2 * inside
        assert spread(page.reference_points(curve, a, b, page.cod_life)[0]) > np.log(1.7)


def test_a_stock_fished_nearly_to_nothing_shows_its_slope(page):
    S = np.tile(np.geomspace(5, 450, 25), (200, 1))
    R = page.beverton_holt(S, 0.75, 0.011) * np.random.default_rng(0).lognormal(0, 0.5, S.shape)
    a, _ = page.fit_curve(page.beverton_holt, S, R)
    assert np.log(a).std() < np.log(page.fits[page.beverton_holt][0]).std() / 3


@pytest.mark.parametrize(("F", "M"), [(0.05, 0.4), (0.3, 0.2), (1.8, 0.1)])
def test_the_forecast_solves_the_catch_equation(page, F, M):
    N, at_age = np.linspace(60, 1, 12), F * page.selectivity

    def change(_, state):
        return np.append(-(at_age + M) * state[:12], at_age * state[:12] @ page.weight)

    *left, landed = solve_ivp(change, (0, 1), np.append(N, 0), rtol=1e-9, atol=1e-9).y[:, -1]
    assert page.forecast_catch(N, F, page.cod | {"M": M}) == pytest.approx(landed)
    assert_allclose(page.one_year_on(N, at_age + M, 7), [7, *left[:-1]], rtol=1e-6)
    pooled = [7, *left[:-2], sum(left[-2:])]
    assert_allclose(page.one_year_on(N, at_age + M, 7, plus_group=True), pooled, rtol=1e-6)


def test_the_harvest_rule(page):
    assert_allclose(page.harvest_rule(np.array([0, 25, 50, 90]), 0.4, 50), [0, 0.2, 0.4, 0.4])
    assert page.harvest_rule(3, 0.4, 0) == pytest.approx(0.4)
    half, full = (page.forecast_catch(x * page.mix, x * page.F_MSY, page.cod) for x in (0.5, 1))
    assert half / full == pytest.approx(0.25, abs=0.02)


def test_the_calculator_case(page):
    selectivity, weight, maturity = np.array([[0.5, 1, 1], [1, 2, 3], [0, 1, 1]])
    fish = {"selectivity": selectivity, "weight": weight, "maturity": maturity}
    fish |= {"M": 0.4, "plus_group": True}
    life = yc.per_recruit([0.2, 0.4, 0.6], **fish)
    S = page.equilibrium(page.beverton_holt, 0.9, 0.01, life.SSB)
    Y = life.Y * S / life.SSB
    alive = np.array([1, exp(-0.6), np.exp(-1.4 - 0.8 * np.arange(60)).sum()])
    caught = page.share_caught(0.4 * selectivity, 0.4)
    N = np.array([32, 30 * exp(-0.7), 12 * exp(-1)])
    SSB = N @ (weight * maturity)
    shares = page.share_caught((F := 0.4 * SSB / 50) * selectivity, 0.4)
    landed = N * shares * weight
    by_decimals = {
        0: Y,
        1: [S[1], S[1] / life.SSB[1], N[1], SSB, landed.sum()],
        2: [N[2]],
        3: [*alive[1:], *caught, *alive * caught * weight, *(alive * weight)[1:], *shares],
        4: [exp(-1.4)],
    }
    by_decimals[3] += [(alive * caught * weight).round(3).sum(), life.SSB[1], F, F / 2]
    computed = {f"{x:.{decimals}f}" for decimals, values in by_decimals.items() for x in values}
    assert computed <= set(re.findall(r"\d+(?:\.\d+)?", PROSE))
    assert Y.argmax() == 1 and 1 / 4 < landed[0] / landed.sum() < 1 / 3
    last_year = np.array([30, 9, 3]), 0.6 * selectivity + 0.4, np.array([16, 64])
    assert page.next_quota(*last_year, fish, 0.4, 50) == pytest.approx(landed.sum())


def test_nearly_all_the_scatters_fall_back_and_lose_little(page):
    targets = [page.target(page.seen_S[i], page.seen_R[i], page.cod) for i in range(30)]
    rates = [F for F, _, source in targets if source not in CURVES]
    assert len(rates) >= 27
    assert np.interp(rates, page.swept.F, page.swept_Y).min() > 0.95 * page.MSY


@pytest.mark.parametrize("name", CURVES)
def test_a_clear_curve_passes_the_check_only_if_the_data_reach_its_S_MSY(page, name):
    curve, (a, b) = getattr(page, name), (0.75, 0.011 if name == CURVES[0] else 0.003)
    F_MSY, S_MSY, _ = page.reference_points(curve, a, b, page.cod_life)
    wide, short = (np.geomspace(10, reach * S_MSY, 40) for reach in (4, 0.4))
    F, trigger, source = page.target(wide, curve(wide, a, b), page.cod)
    if source == name:
        assert_allclose([F, trigger], [F_MSY, 0.8 * S_MSY], rtol=0.1)
    else:  # the other curve passed too, and is the more cautious
        assert source in CURVES and F < F_MSY
    assert page.target(short, curve(short, a, b), page.cod)[2] != name


@pytest.mark.parametrize(("power", "n"), list(product([0, 1], [12, 50])))
def test_luck_seldom_bends_a_straight_line(page, power, n):
    S, luck = np.random.default_rng(n).lognormal(0, 0.6, (2, 400, n))
    R = S**power * luck
    for curve in (page.beverton_holt, page.ricker):
        a, b = page.fit_curve(curve, S, R)
        lines = np.minimum(page.misfit(1, R), page.misfit(S, R))
        assert (lines > (1 + 4 / n) * page.misfit(curve(S, a[:, None], b[:, None]), R)).mean() < 0.1


def test_the_fallback_never_asks_more_than_a_poor_breeder_can_replace(page):
    S = np.linspace(100, 300, 21)
    s = float(yc.per_recruit(0.1025, **page.cod).SSB)
    assert page.target(S, S / s, page.cod) == (pytest.approx(0.1), 200, "Fmed")
    assert page.target(S, S / 100, page.cod)[0] == 0
    assert page.target(S, S, page.cod) == (pytest.approx(page.cod_life.F01), 200, "F0.1")


def test_the_pages_vpa_is_the_packages(page):
    sea = page.Sea(copies=3)
    F = 0.7 * sea.catch_over_survey
    theirs = yc.vpa_matrix(sea.catch, 0.3, F[:, -1:] * page.selectivity, F, method="pope")
    assert_allclose(page.vpa(sea.catch, 0.3, F), theirs.N)


@pytest.mark.parametrize("M", [0.1, 0.2, 0.3])
def test_tuning_forgets_its_first_guess_and_the_surveys_unit(page, M):
    sea = page.Sea(copies=10)
    settled = page.tune(sea.catch, sea.catch_over_survey, M, 1, 100)
    for unit in (0.2, 5):
        q = page.tune(sea.catch, unit * sea.catch_over_survey, M, 1, 30)
        assert_allclose(unit * q, settled, rtol=0.01)


def test_the_boats_land_the_quota_or_stop_at_an_F_of_2(page):
    sea = page.Sea(copies=4)
    quota = page.forecast_catch(sea.N, np.array([[0.01], [0.3], [1.5], [50]]), page.cod)
    sea.take(quota)
    landed = sea.catch[:, -1] @ page.weight
    assert_allclose(landed[:3], quota[:3], rtol=0.002)
    assert sea.F[3, -1] == 2 and landed[3] < quota[3]


@pytest.mark.parametrize(
    ("name", "steepness", "M"),
    [(CURVES[0], 0.75, 0.2), (CURVES[0], 0.5, 0.1), ("ricker", 0.9, 0.3)],
)
def test_a_right_assessment_without_noise_converges_on_MSY(page, name, steepness, M):
    curve = getattr(page, name)
    sea = page.Sea(curve, steepness, M, recruit_sd=0, survey_sd=0, copies=1, years=100)
    assert curve(200, sea.a, sea.b) / curve(1000, sea.a, sea.b) == pytest.approx(steepness)
    page.closed_loop(sea, M)
    assert sea.catch[0, -1] @ page.weight == pytest.approx(sea.MSY, rel=0.005)
    # The fit's grid and Pope's step keep F from being exact.
    assert_allclose([sea.F[0, -1], sea.S[0, -1]], [sea.F_MSY, sea.S_MSY], rtol=0.05)


@pytest.mark.parametrize("seed", [1, 2])
def test_what_the_loops_explorer_shows(page, seed):
    def run(*mistake):
        return page.scores(page.closed_loop(page.Sea(seed=seed), *mistake))

    right, high_M, low_F = run(0.2), run(0.3), run(0.2, 0.7)
    assert right["risk"] < 0.07 and high_M["risk"] == pytest.approx(0.3, abs=0.07)
    assert 0.9 < high_M["late"] / right["late"] < 1
    assert low_F["risk"] == pytest.approx(0.4, abs=0.07)
    high_F, no_trigger = run(0.2, 1.5), run(0.2, 0.7, 0)
    assert high_F["risk"] < 0.01
    assert high_F["early"] / right["early"] == pytest.approx(0.6, abs=0.05)
    assert 2 / 3 < low_F["risk"] / no_trigger["risk"] < 1


def test_the_trigger_needs_both_the_true_SSB_and_its_own_true_value(page, monkeypatch):
    def risk(true_trigger):
        sea = page.Sea()

        def told(_, F_MSY, trigger):
            S = sea.N @ (page.weight * page.maturity)
            return page.harvest_rule(S, F_MSY, 0.8 * sea.S_MSY if true_trigger else trigger)

        monkeypatch.setitem(lessons.run("10").variables, "harvest_rule", told)
        return page.scores(page.closed_loop(sea, 0.3))["risk"]

    assert 0.2 < risk(False) < 0.27 and risk(True) == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize(("M", "factor", "rho"), [(0.2, 0.7, 0.2), (0.3, 1, 0)])
def test_a_retrospective_shows_a_wrong_terminal_F_but_not_a_wrong_M(page, M, factor, rho):
    sea = page.closed_loop(page.Sea(copies=30), M, factor)

    def SSB(years):
        catch, ratio = sea.catch[:, :years], sea.catch_over_survey[:, :years]
        terminal_F = factor * page.tune(catch, ratio, M, 1, 15) * ratio
        return page.vpa(catch, M, terminal_F) @ (page.weight * page.maturity)

    now = SSB(55)
    found = np.mean([SSB(years)[:, -1] / now[:, years - 1] - 1 for years in range(50, 55)])
    assert found == pytest.approx(rho, abs=0.04)


def test_a_high_M_raises_F_MSY_if_the_steepness_is_fixed_but_not_if_it_is_fitted(page):
    sea = page.Sea()

    def best_F(M):
        q = page.tune(sea.catch, sea.catch_over_survey, M, 1, 30)
        N = page.vpa(sea.catch, M, q * sea.catch_over_survey)
        pairs = N[:, :-1] @ (page.weight * page.maturity), N[:, 1:, 0]
        fits = [
            fit(sea.curve, *pairs) for fit in (page.fit_with_steepness(0.75, M), page.fit_curve)
        ]
        life = life_at(page, M)
        return np.array([np.median(page.reference_points(sea.curve, *x, life)[0]) for x in fits])

    fixed, fitted = best_F(0.3) / best_F(0.2)
    assert fixed > 1.2 and fitted < 1.05


def test_a_small_mistake_that_hides_fish_costs_catch_only_at_first(page):
    right, *hides = (
        page.scores(page.closed_loop(page.Sea(seed=3), *mistake))
        for mistake in [(0.2, 1), (0.2 / 1.15, 1), (0.2, 1.15)]
    )
    for score in hides:
        assert score["early"] < 0.95 * right["early"]
        assert score["late"] == pytest.approx(right["late"], rel=0.01)


def check_the_three_conclusions(table):
    right, invents, hides = table.loc["no mistake"], table.loc[INVENTS], table.loc[HIDES]
    assert (invents["early"] > 0).all() and (invents["risk"] > right["risk"]).all()
    assert (invents["late"] < 2).all()
    assert (hides[["early", "late"]] < 0).all(axis=None) and (hides["risk"] <= right["risk"]).all()
    assert table["late"]["terminal F too low"] > -33 and table["risk"]["terminal F too low"] > 33


def test_the_conclusions_hold_in_all_twelve_set_ups(page):
    assert len(page.SET_UPS) == 12
    for name in page.SET_UPS:
        check_the_three_conclusions(page.results.loc[name])
        hides = page.results.loc[name].loc[HIDES]
        assert (hides["late"] > hides["early"]).all()
    risk = page.results["risk"].unstack()
    assert (risk.max() - risk.min()).idxmax() == "M too high"
    order = risk["M too high"].sort_values().index
    assert order[0] == "Ricker" and set(order[-2:]) == {"steepness 0.5", "steepness known"}
    healthy = page.closed_loop(page.Sea(**page.SET_UPS["healthy start"], years=1), 0.2)
    assert healthy.S[:, -1].mean() == pytest.approx(healthy.S_MSY, rel=0.15)


@pytest.mark.parametrize(
    "changes",
    [
        ("Ricker", "healthy start", "steepness known", "true M 0.35"),
        ("steepness 0.9", "scatter 0.8", "no trigger"),
        ("steepness 0.5", "runs", "true M 0.1"),
    ],
    ids=", ".join,
)
def test_the_conclusions_hold_with_several_changes_and_new_luck(page, changes):
    set_up = {key: value for name in changes for key, value in page.SET_UPS[name].items()}
    check_the_three_conclusions(page.trial(seed=7, **set_up))


# The ages of mean F. All these have a plus group.
STOCKS = {
    "blue-whiting": (3, 7),
    "nea-cod": (5, 10),
    "north-sea-cod": (2, 4),
    "north-sea-cod-2015": (2, 4),
    "north-sea-haddock": (2, 4),
    "north-sea-herring": (2, 6),
    "north-sea-whiting": (2, 6),
}


def real_stocks(shared):
    for name, ages in STOCKS.items():
        yield shared / "stocks" / name, True, ages
    for row in pd.read_csv(shared / "more-stocks/stocks.csv").itertuples():
        ages = tuple(map(int, row.mean_F_ages.split("-")))
        yield shared / "more-stocks" / row.stock, row.plus_group == "yes", ages


def follow_the_recipe(page, folder, plus_group, ages, **options):
    stock, quick = yc.read_stock(folder), {"second_opinion": False, "retrospective_years": 0}
    analysis = yc.analyse(stock, plus_group=plus_group, mean_F_ages=ages, **quick | options)
    stock, summary, lately = analysis.stock, analysis.summary, analysis.per_recruit._biology
    fish = {name: getattr(lately, name) for name in ("M", "selectivity", "weight", "plus_group")}
    fish |= {"stock_weight": lately.spawning_weight, "maturity": 1}
    N, F, M = (analysis.fit.table(name).loc[summary.index] for name in ("N", "F", "M"))
    S = (N * stock.weight * stock.maturity).sum(axis=1).where(summary["SSB"].notna())
    pairs = pd.DataFrame({"S": S, "R": summary["recruits"].shift(-N.columns[0])}).dropna()
    S, R = pairs.to_numpy().T
    aim, trigger, source = page.target(S, R, fish)

    recruits = summary["recruits"].tail(10).dropna().to_numpy()
    usual = np.exp(np.log(recruits).mean())  # for a year class that has not yet been caught
    last_year = N.iloc[-1].fillna(usual).to_numpy(), (F + M).fillna(M).iloc[-1].to_numpy(), recruits
    at_aim = page.next_quota(*last_year, fish, aim, 0)
    assert at_aim == pytest.approx(analysis.forecast(aim)["catch"].iloc[0]), folder.name
    weight = stock.weight if stock.catch_weight is None else stock.catch_weight
    curve = page.beverton_holt
    life = yc.per_recruit(page.EVERY_F, **fish)
    return {
        "source": source,
        "F": aim,
        "last F": summary["mean_F"].iloc[-1],
        "quota": (quota := page.next_quota(*last_year, fish, aim, trigger)),
        "last catch": (stock.catch * weight).sum(axis=1)[summary.index[-1]],
        "cut": quota / at_aim,
        "trigger": trigger / S.max(),
        "unchecked": page.reference_points(curve, *page.fit_curve(curve, S, R), life)[1] / S.max(),
    }


@pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
def test_no_real_stock_gets_an_absurd_quota(page, shared):
    found = {x[0].name: follow_the_recipe(page, *x) for x in real_stocks(shared)}
    table = pd.DataFrame(found).T.infer_objects()
    change = table["quota"] / table["last catch"]
    print(table.assign(change=change).to_string(float_format="%.2f"))
    assert len(table) == 23 and table["trigger"].max() < 1 and table["cut"].min() > 0.4
    # A quota may be far from the last catch only where the last F was far from the aim.
    assert (change[change < 1 / 3].index.isin(table.query("`last F` > 1.5 * F").index)).all()
    assert (change[change > 3].index.isin(table.query("`last F` < F / 1.5").index)).all()

    cod = table.loc["north-sea-cod-2015"]
    assert cod["unchecked"] > 100 and cod["source"] == "F40%"
    assert cod["quota"] == pytest.approx(29_500, rel=0.02)

    # Until it is pooled as its warning asks, its early SSB is swollen and its Fmed far too low.
    assert change.drop("icelandic-haddock").between(1 / 6, 6).all()
    pooled = follow_the_recipe(
        page, shared / "more-stocks/icelandic-haddock", True, (4, 7), pool_from=11
    )
    print(pooled)
    assert 1 / 3 < pooled["quota"] / pooled["last catch"] < 3
