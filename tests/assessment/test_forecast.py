"""Next year's catch, and the factor on the terminal F."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import yearclass as yc
from assessed import labelled, simulate, varied_stock
from yearclass import cli

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
QUICK = {"plus_group": True, "mean_F_ages": (3, 5), "retrospective_years": 0, "progress": False}
PATTERN, M = np.array([0.1, 0.5, 0.9, 1, 1.1, 1.1]), np.array([0.5, 0.3, 0.2, 0.2, 0.2, 0.2])
WEIGHT, MATURITY = np.array([0.1, 0.5, 1, 2, 3, 5]), np.array([0.1, 0.3, 0.8, 1, 1, 1])
COMING = [0.7, 0.0, 0.25]


def future(plus_group, recruits_to_come=1.0):
    """Twenty years without noise, then the coming ones. SSB is at spawning."""
    F = np.outer([*np.linspace(0.2, 0.6, 20), *COMING, COMING[-1]], PATTERN)
    N = np.zeros(F.shape)
    N[0], N[:20, 0] = 500, np.random.default_rng(0).lognormal(7, 0.5, 20)
    N[20:, 0] = recruits_to_come * N[10:20, 0].prod() ** 0.1
    for year in range(1, len(F)):
        left = N[year - 1] * np.exp(-F[year - 1] - M)
        N[year, 1:] = left[:-1]
        N[year, -1] += plus_group * left[-1]
    C = N * F / (F + M) * (1 - np.exp(-F - M))
    stock = yc.Stock(
        labelled(C[:20]),
        M,
        WEIGHT,
        MATURITY,
        fleets={"trawl": labelled(N[:20, :5])},
        catch_weight=1.3 * WEIGHT,
        F_before_spawning=0.2,
        M_before_spawning=0.4,
    )
    SSB = N * np.exp(-0.2 * F - 0.4 * M) @ (WEIGHT * MATURITY)
    return stock, (C @ (1.3 * WEIGHT))[20:-1], SSB[20:]


@pytest.mark.parametrize("plus_group", [True, False])
def test_a_stock_without_noise_is_forecast_exactly(plus_group):
    stock, catch, SSB = future(plus_group)
    analysis = yc.analyse(stock, **QUICK | {"plus_group": plus_group})
    found = analysis.forecast(COMING)
    assert found.index.tolist() == [2011, 2012, 2013, 2014] and np.isnan(found["catch"][2014])
    assert_allclose(found["catch"].iloc[:-1], catch, rtol=1e-6)
    assert_allclose(found["SSB"], SSB, rtol=1e-6)
    _, counted_catch, counted_SSB = future(plus_group, recruits_to_come=0)
    assert_allclose(found["SSB_from_recruits"], 1 - counted_SSB / SSB, rtol=1e-5)
    assert found["catch_from_recruits"][2013] == pytest.approx(1 - counted_catch[2] / catch[2])
    second = analysis.second_opinion.forecast(COMING)
    assert_allclose(second[["catch", "SSB"]], found[["catch", "SSB"]], rtol=0.05)


def test_the_cod_comes_within_a_tenth_of_sams_catches(shared):
    cod = yc.read_stock(shared / "stocks" / "north-sea-cod-2015")
    fit = yc.state_space(cod, plus_group=True, mean_F_ages=(2, 4))
    found = fit.forecast([fit.summary["mean_F"].iloc[-1], 0.33])
    assert_allclose(found["catch"].loc[2015:2016], [53_100, 48_700], rtol=0.1)
    assert 134_000 < found["SSB"][2017] < 251_000


@pytest.mark.parametrize("number", range(16))
def test_a_real_stock_fished_as_before_gives_about_the_catch_that_it_gave(shared, number):
    row = pd.read_csv(shared / "more-stocks/stocks.csv").iloc[number]
    stock = yc.read_stock(shared / "more-stocks" / row["stock"])
    ages = tuple(map(int, row["mean_F_ages"].split("-")))
    fit = yc.state_space(stock, plus_group=row["plus_group"] == "yes", mean_F_ages=ages)
    year, weight = fit.years[-1], stock.weight if stock.catch_weight is None else stock.catch_weight
    fitted = fit.N[-1] * fit.F[-1] / fit.Z[-1] * -np.expm1(-fit.Z[-1])
    last = np.nansum(fitted * (weight.loc[year] if weight.ndim == 2 else weight))
    assert 0.5 < fit.forecast(fit.summary["mean_F"][year])["catch"][year + 1] / last < 2


@pytest.mark.parametrize("F", [-0.1, [0.3, np.nan], 40, [], [[0.3]], "0.3", None])
def test_an_impossible_F(F):
    with pytest.raises(yc.InputError, match="F is"):
        yc.analyse(future(True)[0], **QUICK, second_opinion=False).forecast(F)


def test_what_is_lacking_is_named():
    stock = future(True)[0]
    bare = yc.analyse(replace(stock, weight=None, catch_weight=None), **QUICK)
    for asked in (bare.catch_options, lambda: bare.second_opinion.forecast(0.3)):
        with pytest.raises(yc.InputError, match="weights at age"):
            asked()
    assert "catch options" not in bare.tables() and bare.hangs_on()["catch"].isna().all()
    no_maturity = yc.analyse(replace(stock, maturity=None), **QUICK).catch_options()
    assert no_maturity["SSB"].isna().all() and "F40%" not in no_maturity.loc["VPA"].index
    stock.catch.loc[2010, 6] = np.nan
    gap = yc.analyse(stock, **QUICK)
    with pytest.raises(yc.InputError, match="2010, and they are unknown at age 6"):
        gap.forecast(0.3)
    options = gap.catch_options()
    assert set(options.index.get_level_values("model")) == {"state-space"}
    assert "The VPA has none" in options.attrs["note"]


def test_young_fish_that_were_not_yet_caught_count_as_assumed():
    stock = future(True)[0]
    usual = yc.analyse(stock, **QUICK, second_opinion=False).forecast(0.4)
    stock.catch.loc[2010, 1] = 0
    found = yc.analyse(stock, **QUICK, second_opinion=False).forecast(0.4)
    assert found["catch_from_recruits"][2011] > 3 * usual["catch_from_recruits"][2011]
    assert found["catch"][2011] == pytest.approx(usual["catch"][2011], rel=0.15)


def test_the_options_and_the_tornado_are_what_a_user_gets_one_by_one():
    stock, _ = varied_stock(1)
    run = yc.analyse(stock, **QUICK)
    options, table = run.catch_options(), run.hangs_on()
    values = {"no fishing": 0, "last F": run.summary["mean_F"].iloc[-1], **run.reference_points}
    for option, row in options.loc["VPA"].iterrows():
        ahead = run.forecast(values[option])
        assert_allclose(row[["catch", "SSB"]], [ahead["catch"].iloc[0], ahead["SSB"].iloc[1]])
    assert (
        table.at["the state-space model", "catch"] == options.at[("state-space", "F0.1"), "catch"]
    )
    changes = {"M × 1.25": {"M": 1.25 * stock.M}, "terminal F × 0.7": {"terminal_factor": 0.7}}
    for row, change in changes.items():
        again = yc.analyse(stock, **QUICK, **change, second_opinion=False)
        expected = again.forecast(again.reference_points["F0.1"])["catch"].iloc[0]
        assert table.at[row, "catch"] == pytest.approx(expected)


@pytest.mark.parametrize("survey", [True, False])
def test_the_terminal_factor_scales_the_last_F_and_nothing_else(survey):
    stock = simulate(1, survey_sd=0.3, catch_sd=0.1).stock(survey)
    usual, scaled = (yc.analyse(stock, **QUICK, replicates=30, terminal_factor=x) for x in (1, 1.5))
    assert_allclose(scaled.fit.F[-1], 1.5 * usual.fit.F[-1])
    by_hand = yc.vpa_matrix(stock.catch, 0.2, 1.5 * usual.fit.F[-1], plus_group="accumulate")
    assert_allclose(scaled.fit.N, by_hand.N)
    assert "× 1.5" in scaled.settings["last year's F"]
    if survey:
        ends = ["mean_F_low", "mean_F_high"]
        assert_allclose(scaled.intervals[ends].iloc[-1], 1.5 * usual.intervals[ends].iloc[-1])
        assert scaled.fit.sum_of_squares > usual.fit.sum_of_squares
        assert_allclose(scaled.second_opinion.N, usual.second_opinion.N)
    with pytest.raises(yc.InputError, match="terminal_factor is 0"):
        yc.analyse(stock, **QUICK, terminal_factor=0)


def test_a_chosen_terminal_F_says_that_it_replaces_the_pattern():
    run = yc.analyse(future(True)[0], **QUICK, F_terminal=0.6, second_opinion=False)
    assert "above age 5" in run.settings["last year's pattern"] and "terminal_factor" in repr(run)


def test_the_command_prints_and_saves_the_options(tmp_path, capsys):
    stock = future(True)[0]
    ages = pd.Index(range(1, 7), name="age")
    stock.catch.rename_axis("year").to_csv(tmp_path / "catch.csv")
    pd.Series(WEIGHT, ages, name="weight").to_csv(tmp_path / "weight.csv")
    given = ["analyse", str(tmp_path), "--plus-group", "--m", "0.2", "--terminal-factor", "2"]
    assert cli.main([*given, "--tables", str(tmp_path / "out" / "run.xlsx")]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    run = yc.analyse(yc.Stock(stock.catch, 0.2, WEIGHT), plus_group=True, terminal_factor=2)
    saved = pd.read_excel(tmp_path / "out" / "run.xlsx", "catch_options", engine="calamine")
    assert_allclose(saved["catch"], run.catch_options()["catch"])
    assert "mean F 1." in printed and "no fishing" in printed and "no official advice" in printed
