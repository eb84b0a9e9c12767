from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import yearclass as yc
from assessed import labelled, varied_stock
from yearclass import cli

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
QUICK = {"plus_group": True, "retrospective_years": 0, "second_opinion": False}


@pytest.fixture(scope="module")
def stock():
    stock, _ = varied_stock(1)
    survey = stock.fleets["trawl"]
    noise = np.random.default_rng(0).lognormal(0, 0.3, (len(survey), 3))
    return replace(stock, fleets={"trawl": survey, "young": survey.iloc[:, :3] * noise})


def test_each_row_is_what_a_user_gets_by_changing_that_alone(stock):
    run = yc.analyse(stock, plus_group=True, retrospective_years=0)
    table, kept = run.hangs_on(), {"mean_F_ages": run.mean_F_ages, "free_ages": run.fit.free_ages}
    changes = {
        "M × 1.25": {"M": 1.25 * stock.M},
        "oldest age's F × 0.7": {"oldest_ratio": 0.7},
        "without trawl": {"leave_out": ["trawl"]},
    }
    for row, change in changes.items():
        again = yc.analyse(stock, **QUICK | kept | change)
        assert np.array_equal(again.fit.free_ages, run.fit.free_ages)
        assert table.at[row, "SSB"] == pytest.approx(again.summary["SSB"].iloc[-1])
    assert table.at["the state-space model", "SSB"] == run.second_opinion.summary["SSB"].iloc[-1]
    assert table.at["M × 0.8", "SSB"] < run.summary["SSB"].iloc[-1] < table.at["M × 1.25", "SSB"]
    assert {"hangs on", "second opinion"} <= run.tables().keys()


def test_the_true_oldest_ratio_gives_back_a_plus_group_that_is_fished_less():
    selectivity = [0.2, 0.7, 1, 1, 1] + [0.5] * 200
    whole = yc.simulate_stock(np.linspace(0.3, 0.6, 20), selectivity, 0.2, recruitment_sd=0.5)
    N, catch = (np.c_[x[:, :5], x[:, 5:].sum(axis=1)] for x in (whole.N, whole.catch))
    stock = yc.Stock(labelled(catch), 0.2, fleets={"trawl": labelled(N[:, :5])})
    assert_allclose(yc.analyse(stock, **QUICK, oldest_ratio=0.5).fit.N, N, rtol=1e-5)
    assert yc.analyse(stock, **QUICK).fit.N[-1, -1] < 0.7 * N[-1, -1]


def test_pooling_is_the_same_as_adding_the_old_catches_by_hand(stock):
    catch = stock.catch.loc[:, :6].copy()
    catch[6] = stock.catch.loc[:, 6:].sum(axis="columns")
    fleets = {name: survey.loc[:, :5] for name, survey in stock.fleets.items()}  # none has 9+
    by_hand = yc.analyse(yc.Stock(catch, stock.M, fleets=fleets), **QUICK)
    assert_allclose(yc.analyse(stock, **QUICK, pool_from=6).fit.N, by_hand.fit.N, rtol=1e-6)


@pytest.mark.parametrize(
    "choice, message",
    [
        ({"leave_out": ["trowl"]}, "trawl"),
        ({"pool_from": 2}, "two ages below"),
        ({"oldest_ratio": -1}, "oldest_ratio"),
    ],
)
def test_a_bad_choice_is_named(stock, choice, message):
    with pytest.raises(yc.InputError, match=message):
        yc.analyse(stock, **QUICK | choice)


def test_flags_make_the_same_choices(stock, tmp_path, capsys):
    stock.catch.rename_axis("year").to_csv(path := tmp_path / "catch.csv")
    flags = [
        "--plus-group",
        "--m",
        "0.2",
        "--terminal-f",
        "0.4",
        "--oldest-ratio",
        "0.6",
        "--pool-from",
        "7",
    ]
    cli.main(["analyse", str(path), *flags])
    choices = {"F_terminal": 0.4, "oldest_ratio": 0.6, "pool_from": 7}
    run = yc.analyse(yc.Stock(stock.catch, 0.2), plus_group=True, **choices)
    printed = capsys.readouterr().out
    assert printed.startswith("For 2023, the VPA gives mean F 0.4.")
    assert f"{run.summary['recruits'].iloc[0]:,.0f}" in printed


def test_leaving_out_the_only_survey_of_young_fish_says_what_else_must_change(stock):
    fleets = {1: stock.fleets["trawl"].loc[:, 3:], 2: stock.fleets["young"]}
    run = yc.analyse(replace(stock, fleets=fleets), **QUICK)
    table = run.hangs_on()["SSB"] / run.summary["SSB"].iloc[-1]
    assert 0.7 < table["without 2, tuned from age 3"] < 1.4 and "without 1" in table
    assert yc.analyse(run.stock, **QUICK, leave_out=[1]).settings["free ages"] == "1 to 3"
