"""A stock is copied and checked once, and each fault is a warning with a kind and a place."""

import ast
import pickle
import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import yearclass as yc
from assessed import EFFORT, labelled, simulate, varied_stock
from run import ROOT
from yearclass._core.grid import Grid
from yearclass.assessment._analyse import _ranking

AGES = {"plus_group": True, "mean_F_ages": (3, 5)}
TRUTH = simulate(3, survey_sd=0.3, catch_sd=0.1)
OF_THE_DOOR = {
    *("blank-age", "change-of-unit", "results-end-early", "shares-for-numbers"),
    *("survey-listed-twice", "survey-too-exact", "token-for-zero", "zeros-at-old-ages"),
    *("stray-value", "unclear-closure"),
}
both_models = pytest.mark.parametrize("model", [yc.analyse, yc.state_space])


def heard(model, stock, **options):
    """The result, and its warnings by kind."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = model(stock, **AGES | options)
    assert len({(x.message.kind, x.message.place) for x in caught}) == len(caught)
    return result, {x.message.kind: x.message for x in caught}


def with_catch(year, age, value, truth=TRUTH):
    stock = truth.stock()
    stock.catch.loc[year, age] = value
    return stock


@both_models
def test_an_M_in_per_cent_is_named_once_in_the_users_own_years(model):
    _, said = heard(model, replace(TRUTH.stock(), M=[0.2, 0.2, 0.2, 15, 0.2, 0.2, 0.2]))
    assert "age 4 in year 1991" in str(said["implausible-M"])
    assert said["implausible-M"].place == ("M", tuple(range(1991, 2021)), (4,))


def test_later_edits_to_the_tables_change_nothing():
    def results(edit):
        stock, M, free = TRUTH.stock(), np.full(7, 0.2), [1, 2, 3, 4]
        stock = replace(
            stock, weight=stock.weight.copy(), effort=pd.Series(EFFORT, stock.catch.index)
        )
        run, _ = heard(yc.analyse, stock, M=M, free_ages=free, replicates=20, progress=False)
        if edit:
            stock.weight[:], stock.catch[:], stock.effort[:], M[:], free[:] = 9, 9, 9, 9, [2]
            survey = stock.fleets.pop("trawl")
            survey[:] = 9
        return run.tables() | {"earlier": run.fit.retrospective(1).to_frame()}

    edited = results(True)
    for name, table in results(False).items():
        assert_frame_equal(edited[name], table)


def test_more_refits_lay_out_no_more_tables(monkeypatch):
    calls, lay_out = [], Grid.lay_out
    monkeypatch.setattr(Grid, "lay_out", lambda *x, **y: calls.append(1) or lay_out(*x, **y))
    counts = []
    for years in (0, 5):
        run, _ = heard(yc.analyse, TRUTH.stock(), retrospective_years=years, replicates=20)
        assert years == 0 or len(run.intervals)
        counts.append(len(calls) - sum(counts))
    assert counts[0] == counts[1] < 12


@both_models
@pytest.mark.parametrize("unit", [1, 3600, [1, 2, 3, 4, 5, 6]])
def test_a_survey_listed_twice_in_any_unit_and_for_some_years(model, unit):
    stock = TRUTH.stock()
    copy = (stock.fleets["trawl"] * unit).loc[2005:].map(lambda x: float(f"{x:.3g}"))
    copy.loc[2020] *= 1.3  # a year that was revised
    _, said = heard(model, replace(stock, fleets={**stock.fleets, "winter": copy}))
    assert said["survey-listed-twice"].place.name == "trawl, winter"
    assert said["survey-listed-twice"].place.years == tuple(range(2005, 2021))
    assert "survey-too-exact" not in said


def test_a_survey_that_the_model_fits_exactly():
    fit, said = heard(yc.state_space, simulate(3, catch_sd=0.2).stock())
    assert fit.sd["index trawl"] == 0.05 and said["survey-too-exact"].place.name == "trawl"


@both_models
@pytest.mark.parametrize("total, digits", [(1, 3), (100, 0), (500, 0)])
@pytest.mark.parametrize("name", ["catch", "trawl"])
def test_shares_in_place_of_numbers(model, total, digits, name):
    stock = TRUTH.stock()
    table = stock.catch if name == "catch" else stock.fleets["trawl"]
    table[:] = (total * table.div(table.sum(axis="columns"), axis="index")).round(digits)
    assert heard(model, stock)[1]["shares-for-numbers"].place.name == name


@both_models
@pytest.mark.parametrize("years, token", [([2003], 0.01), ([1995, 1996, 2010], 1e-6), ([2020], 1)])
def test_a_token_for_a_zero_is_placed(model, years, token):
    found = heard(model, with_catch(years, 4, token))[1]["token-for-zero"]
    assert found.place == ("catch", tuple(years), (4,)) and str(years[-1]) in str(found)


@pytest.mark.parametrize("age", [1, 2])
def test_a_blank_age_is_unknown_with_the_younger_ones_and_spoils_no_other(age):
    fit, said = heard(yc.state_space, with_catch(slice(None), age, np.nan))
    assert said["blank-age"].place.ages == (age,)
    assert np.isnan(fit.N[:, :age]).all() and fit.intervals["recruits_low"].isna().all()
    assert_allclose(np.median(fit.N[:, age:] / TRUTH.N[:, age:], axis=0), 1, atol=0.1)


def test_a_blank_in_a_closed_year_is_no_fishing():
    closed = simulate(3, 0.3, 0.1, effort=np.where(np.arange(30) == 20, 0, EFFORT))
    plain, blank = (heard(yc.state_space, with_catch(2011, 2, x, closed))[0] for x in (0, np.nan))
    assert blank.summary["mean_F"][2011] == 0
    assert_frame_equal(blank.summary, plain.summary)


@both_models
@pytest.mark.parametrize("closed, kept_as_zeros", [(1, True), (3, True), (3, False)])
def test_results_that_end_years_before_the_data(model, closed, kept_as_zeros):
    stock = simulate(3, 0.3, 0.1, effort=np.where(np.arange(30) < 30 - closed, EFFORT, 0)).stock()
    stock = stock if kept_as_zeros else replace(stock, catch=stock.catch.iloc[:-closed])
    _, said = heard(model, stock)
    years = said["results-end-early"].place.years if "results-end-early" in said else ()
    assert years == ((2018, 2019, 2020) if closed > 1 else ())


def test_zeros_at_old_ages_name_the_pooling_that_cures_them():
    ratios = []
    for seed in range(4):
        truth = yc.simulate_stock(
            np.full(24, 0.8), [0.3] + [1] * 12, 0.2, recruitment_sd=0.4, seed=seed
        )
        random, weight = np.random.default_rng(seed), np.arange(1, 14) ** 1.5
        aged = [random.multinomial(250, x / x.sum()) / 250 * x.sum() for x in truth.catch]
        survey = labelled(truth.N[:, :5] * random.lognormal(0, 0.2, (24, 5)))
        stock = yc.Stock(
            labelled(np.array(aged)), 0.2, weight, 1.0 * (weight > 3), fleets={"trawl": survey}
        )
        whole, said = heard(yc.state_space, stock, plus_group=False)
        age = int(re.search(r"pool_from=(\d+)", str(said["zeros-at-old-ages"]))[1])
        pooled, said = heard(yc.state_space, stock, plus_group=False, pool_from=age)
        assert "zeros-at-old-ages" not in said
        true = truth.N[-1] @ (weight * stock.maturity)
        ratios.append([fit.summary["SSB"].iloc[-1] / true for fit in (whole, pooled)])
    whole, pooled = np.mean(ratios, axis=0)
    assert whole > 1.15 and pooled == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_a_sound_stock_sets_off_none_of_these(seed):
    stock, _ = varied_stock(seed, catch_sd=0.25 * (seed % 2), shared_sd=0.2 * (seed % 3))
    first = stock.fleets["trawl"]
    second = first * np.random.default_rng(seed).lognormal(0, 0.3, first.shape)
    fit, _ = heard(yc.state_space, replace(stock, fleets={**stock.fleets, "other": second}))
    assert not OF_THE_DOOR & {getattr(note, "kind", "") for note in fit.notes}


def test_an_unchanging_stock_is_not_taken_for_shares():
    steady = yc.simulate_stock(np.full(15, 0.4), [0.3, 1, 1, 1, 1], 0.2)
    stock = yc.Stock(steady.catch, 0.2, fleets={"a": steady.survey, "b": 2 * steady.survey})
    assert not heard(yc.state_space, stock, plus_group=False)[1]


def test_all_doubts_are_kept_in_order_and_two_are_shown():
    stock, _ = varied_stock(6, shared_sd=0.6, oldest_seen=3)
    run, said = heard(yc.analyse, replace(stock, M=None), mean_F_ages=None)
    kinds = [doubt.kind for doubt in run.warnings]
    assert kinds[0] == "M-assumed" and "ages-err-together" in kinds[2:] and list(said) == kinds[:2]
    assert run.settings["warnings"] == " ".join(run.warnings)
    for position, doubt in enumerate(run.warnings):
        assert (doubt in repr(run)) == (doubt not in run.settings["notes"]) == (position < 2)
    assert [(x.kind, x.place) for x in pickle.loads(pickle.dumps(run.warnings))] == [
        (x.kind, x.place) for x in run.warnings
    ]


def test_the_brief_compares_only_what_is_known_and_invents_no_doubt():
    run, said = heard(yc.analyse, TRUTH.stock())
    assert not said and "agree" in run.settings["in brief"]
    assert "doubt" not in run.settings["in brief"]
    run, _ = heard(yc.analyse, with_catch(2020, 7, np.nan))
    assert np.isnan(run.summary["SSB"].iloc[-1]) and np.isfinite(run.summary["mean_F"].iloc[-1])
    assert "agree" not in run.settings["in brief"]


def test_borisovs_failures_are_counted_for_his_start_and_for_his_whole_method():
    noisy = simulate(3, survey_sd=0.3, catch_sd=0.25)
    run, _ = heard(yc.analyse, noisy.stock())
    start, failed = run.settings["Borisov's start age"], 0
    for born in range(25):
        try:
            yc.centrifugal(np.diagonal(noisy.catch[:, :6], -born), 1 - np.exp(-0.2), start)
        except yc.InputError:
            failed += 1
    assert failed > (run.papers["Borisov"]["why not"] != "").sum()
    assert f"{failed} of the 25" in run.papers["Borisov"].attrs["note"]


def test_a_terminal_F_of_zero_is_blamed_and_not_the_catch():
    catch = labelled(np.array([[80, 40, 9], [70, 45, 0], [60, 35, 0], [90, 30, 15.0]]))
    notes = " ".join(yc.vpa_matrix(catch, 0.2, 0.5, [0.5, 0, 0, 0.5]).notes)
    assert "1992, where the terminal F is 0" in notes and "through a missing catch" not in notes


def test_the_manual_lists_every_ranked_kind_and_the_code_gives_each():
    sources = (ROOT / "helpers/yearclass").rglob("*.py")
    trees = (ast.parse(x.read_text(encoding="utf-8")) for x in sources if x.stem != "_ranking")
    texts = {x.value for tree in trees for x in ast.walk(tree) if isinstance(x, ast.Constant)}
    manual = (ROOT / "docs/warnings.md").read_text(encoding="utf-8")
    for kind in [*_ranking._IN_ORDER, *OF_THE_DOOR]:
        assert kind in texts and f"`{kind}`" in manual, kind


@pytest.mark.parametrize("factor", [1e3, 1e5])
def test_one_value_that_is_too_large_is_blamed_and_not_the_rest(factor):
    _, said = heard(yc.analyse, with_catch(2005, 4, factor * TRUTH.catch[14, 3]))
    assert said["stray-value"].place == ("catch", (2005,), (4,)) and "token-for-zero" not in said


def test_the_vpa_reports_nothing_that_rests_on_a_blank_age():
    run, said = heard(yc.analyse, with_catch(slice(None), 4, np.nan), replicates=10)
    assert "age 1 to 4" in str(said["blank-age"])
    assert run.summary.isna().all(axis=None) and run.intervals.isna().all(axis=None)


def test_an_unknown_last_mean_F_and_a_year_that_may_be_closed_are_named():
    assert "last-result-unknown" in heard(yc.analyse, with_catch(2020, 4, np.nan))[1]
    _, said = heard(yc.state_space, with_catch(2005, slice(None), [np.nan] * 5 + [0, 0]))
    assert said["unclear-closure"].place.years == (2005,)


@both_models
def test_a_masked_survey_is_one_with_gaps_and_an_empty_one_is_passed_over(model):
    coded = np.where(np.arange(30)[:, None] > 26, 9999, TRUTH.survey)
    masked = np.ma.masked_equal(coded, 9999)
    empty = TRUTH.stock().fleets["trawl"].loc[2030:]
    first, second = (
        heard(model, replace(TRUTH.stock(), fleets=fleets, unused=None))[0].summary
        for fleets in ({"a": masked, "b": empty}, {"a": masked.filled(np.nan)})
    )
    assert_frame_equal(first, second)


def test_the_result_holds_the_callers_own_stock_and_takes_any_iterable_of_ages():
    stock = TRUTH.stock()
    run, _ = heard(yc.analyse, stock, free_ages=(age for age in (2, 3)))
    assert run.stock is stock and run.fit.free_ages.tolist() == [2, 3]
