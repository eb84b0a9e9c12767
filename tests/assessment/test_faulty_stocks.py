"""A simulated stock with one thing wrong in its tables: the truth, or a warning of why not."""

import tracemalloc
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import yearclass as yc
from assessed import MATURITY, WEIGHT, labelled, simulate
from yearclass.assessment._tuned_vpa import _search

TRUTH = simulate(seed=4)


def analysed(stock=None, options=None, **tables):
    stock = replace(stock or TRUTH.stock(), **tables)
    with warnings.catch_warnings(action="ignore", category=yc.InputWarning):
        options = {
            "plus_group": True,
            "mean_F_ages": (3, 6),
            "second_opinion": False,
            **(options or {}),
        }
        return yc.analyse(stock, **options)


def said(analysis):
    return " ".join(analysis.warnings)


def by_year(values):
    return labelled(np.tile(values, (30, 1))).rename_axis(index="year", columns="age")


def fleet(table, period=(0, 0)):
    return yc.Fleet(pd.Series(1.0, table.index), table, period)


@pytest.mark.parametrize("before, after", [(0.2, 0.7), (0.9, 0.3)])
@pytest.mark.parametrize("years", [[1998], [2003, 2004, 2005, 2006], [2011, 2012]])
@pytest.mark.parametrize("ages", [slice(None), slice(6, 7)], ids=["all ages", "old ages"])
def test_a_gap_across_which_F_changes_does_not_reach_the_last_year(before, after, years, ages):
    truth = simulate(seed=1, effort=np.where(np.arange(1991, 2021) < years[0], before, after))
    catch = labelled(truth.catch)
    catch.loc[years, ages] = np.nan
    analysis = analysed(truth.stock(), {"retrospective_years": 0}, catch=catch)
    assert analysis.summary["mean_F"].iloc[-1] == pytest.approx(after, rel=0.01)
    wrong = (analysis.summary["mean_F"] / truth.F[:, 3] - 1).abs() > 0.3
    assert "rest on an F borrowed" in said(analysis) or not wrong.any()


def test_a_closed_year_does_not_reach_the_last_year():
    truth = simulate(seed=1, effort=np.repeat([0.8, 0, 0.3], [10, 3, 17]))
    assert analysed(truth.stock()).summary["SSB"].iloc[-1] == pytest.approx(truth.SSB[-1], rel=0.01)


def test_a_year_without_catch_costs_only_the_earlier_runs_that_need_it():
    catch = labelled(TRUTH.catch)
    catch.loc[2018] = np.nan
    analysis = analysed(catch=catch)
    runs = analysis.retrospective["recruits"].columns.tolist()
    assert runs[0] == 2020 and {2017, 2016} <= set(runs) and 2018 not in runs
    notes = analysis.settings["notes"]
    assert "No run can end in 2018" in notes and "fewer years" not in said(analysis) + notes


def pooled_survey(truth, age):
    counts, seen = labelled(truth.N / 1000), labelled(truth.survey / truth.N).iloc[:, :age]
    noise = seen / seen.mean()
    counts[age] = counts.loc[:, age:].sum(axis="columns")
    return {"trawl": fleet(counts.iloc[:, :age] * noise)}


@pytest.mark.parametrize("age", [3, 5])
def test_a_surveys_plus_group_is_suspected_and_can_be_declared(age):
    fleets = pooled_survey(TRUTH, age)
    assert f"Age {age} of trawl" in said(analysed(fleets=fleets))
    declared = analysed(options={"survey_plus_groups": ["trawl"]}, fleets=fleets)
    assert "trawl" not in said(declared)
    if age > 3:  # below that, no fully caught age is left to tune
        assert_allclose(declared.summary["SSB"], TRUTH.SSB, rtol=1e-4)
    with pytest.raises(yc.InputError, match="no survey 'trowl'"):
        analysed(options={"survey_plus_groups": "trowl"}, fleets=fleets)


def test_noise_seldom_passes_for_a_plus_group_or_hides_one():
    def suspected(truth, fleets):
        with warnings.catch_warnings(action="ignore"):
            fit = yc.tuned_vpa(labelled(truth.catch), 0.2, fleets, plus_group=True)
        return "may be a plus group" in " ".join(fit.notes)

    truths = [simulate(seed, survey_sd=0.3, catch_sd=0.1) for seed in range(20)]
    assert sum(suspected(x, {"trawl": labelled(x.survey).iloc[:, :4]}) for x in truths) <= 1
    assert sum(suspected(x, pooled_survey(x, 4)) for x in truths) >= 15


@pytest.mark.parametrize(
    "period, middle", [((0.9, 0.1), 0), ((0.7, 0.1), 0.9), ((0.95, 0.25), 0.1)]
)
def test_a_survey_over_the_new_year_is_not_put_in_summer(period, middle):
    fleets = {"winter": fleet(labelled(TRUTH.survey).iloc[:, :-1], period)}
    analysis = analysed(fleets=fleets)
    assert analysis.fit.timing["winter"] == pytest.approx(middle) and "timing=" in said(analysis)
    assert "timing=" not in said(analysed(options={"timing": 0}, fleets=fleets))


@pytest.mark.parametrize("name", ["weight", "maturity", "M"])
def test_biology_that_goes_on_beyond_the_plus_group_is_not_cut_off_in_silence(name):
    own = {"weight": WEIGHT, "maturity": MATURITY * 0.8, "M": np.full(7, 0.2)}[name]
    for older, warns in [(1.2 * own[-1], True), (own[-1], False)]:
        table = by_year(np.append(own, [older, older]))
        for given in (table, table.iloc[0]):
            assert (f"{name} goes on changing" in said(analysed(**{name: given}))) == warns


@pytest.mark.parametrize("years, named", [([2020], "in 2020"), ([1991, 1992], "in 1991 to 1992")])
@pytest.mark.parametrize(
    "name, factor",
    [
        ("weight", 1000),
        ("catch_weight", 1e-3),
        ("M", 10),
        ("maturity", 0.01),
        ("catch", 1000),
        ("trawl", 1e-3),
    ],
)
def test_a_year_in_another_unit_is_named(name, factor, years, named):
    tables = {"catch": labelled(TRUTH.catch), "trawl": labelled(TRUTH.survey).iloc[:, :-1]}
    tables |= {"weight": by_year(WEIGHT), "catch_weight": by_year(WEIGHT)}
    tables |= {"M": by_year(np.full(7, 0.2)), "maturity": by_year(MATURITY)}
    tables[name].loc[years] *= factor
    analysis = analysed(
        None, {"retrospective_years": 0}, fleets={"trawl": tables.pop("trawl")}, **tables
    )
    (warning,) = (x for x in analysis.warnings if "one unit" in x)
    assert f"{name} {named} is about" in warning


@pytest.mark.parametrize(
    "years, named", [(2020, "weight in 2020"), (slice(None), "age to the next")]
)
def test_one_age_in_grams_is_found(years, named):
    weight = by_year(WEIGHT)
    weight.loc[years, 7] *= 1000
    assert named in said(analysed(weight=weight))


@pytest.mark.parametrize("replicates", [1, 12])
@pytest.mark.parametrize("blank", [0, np.nan])
def test_a_young_year_class_without_its_last_catch_does_not_start_from_the_oldest_F(
    blank, replicates
):
    truth = yc.simulate_stock(np.full(12, 0.6), [0.1, 0.5, 1, 1, 1, 1], 0.2, recruitment_sd=0.5)
    catch = np.tile(truth.catch, (replicates, 1, 1))
    catch[:, -1, 1] = blank
    assert_allclose(yc.vpa_matrix(catch, 0.2, truth.F[-1]).N[-1], truth.N, rtol=1e-6)


def test_choosing_a_season_does_not_take_its_M_for_the_years_in_silence(tmp_path):
    for name, value in [("cn", 50), ("nm", 0.1)]:
        rows = [f"{y},{s},{a},{value}" for y in (2001, 2002) for s in (1, 2) for a in (1, 2)]
        (tmp_path / f"{name}.csv").write_text("\n".join(["year,season,age,value", *rows]))
    with pytest.warns(yc.InputWarning, match="fish die all year"):
        yc.read_stock(tmp_path, where={"season": 2})


def test_a_maturity_in_per_cent_is_refused_by_its_year():
    maturity = by_year(MATURITY)
    maturity.loc[2005] *= 100
    with pytest.raises(yc.InputError, match="in year 2005 is 20.*per cent"):
        analysed(maturity=maturity)


def test_a_blank_maturity_is_blamed_and_not_the_catch():
    text = said(analysed(maturity=np.where(MATURITY > 0, MATURITY, np.nan)))
    assert "maturity at age 1" in text and "catch" not in text


def test_each_age_spawns_after_its_own_share_of_F():
    shares = np.array([0, 0, 0.1, 0.1, 0.9, 0.9, 0.9])
    F40 = analysed(F_before_spawning=shares, M_before_spawning=0.3).reference_points["F40%"]

    def spawners(F):
        age = np.minimum(np.arange(400), 6)
        fishing = F * TRUTH.F[0, age] / TRUTH.F[0, -1]
        dead = np.cumsum(fishing + 0.2) - (1 - shares[age]) * fishing - 0.7 * 0.2
        return np.exp(-dead) @ (WEIGHT * MATURITY)[age]

    assert spawners(F40) / spawners(0) == pytest.approx(0.4, rel=1e-5)


@pytest.mark.parametrize("share", [1e-4, 1e-7])
def test_recruits_that_are_barely_fished_are_still_counted(share):
    truth = yc.simulate_stock(
        np.linspace(0.3, 0.5, 15), [share, 0.5, 1, 1, 1], 0.2, recruitment_sd=0.5
    )
    fit = yc.tuned_vpa(truth.catch, 0.2, {"trawl": truth.N / 100}, plus_group=False)
    assert_allclose(fit.N, truth.N, rtol=1e-4)
    assert_allclose(fit.bootstrap(3).recruits[:, -1], truth.N[-1, 0], rtol=1e-3)


def test_the_bootstraps_memory_is_that_of_a_chunk_and_its_result_is_the_same(monkeypatch):
    fit = analysed(simulate(seed=2, survey_sd=0.2).stock()).fit

    def run():
        tracemalloc.start()
        N, peak = fit.bootstrap(100).N, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return N, peak

    whole, most = run()
    monkeypatch.setattr(_search, "_CELLS_A_CHUNK", 15_000)
    in_parts, less = run()
    assert less < most / 3
    assert_allclose(in_parts, whole, rtol=1e-6)
