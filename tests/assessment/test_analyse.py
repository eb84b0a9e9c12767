import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import yearclass as yc
from assessed import EFFORT, MATURITY, WEIGHT, labelled, simulate

EXACT = simulate()


def quietly(stock, **options):
    """The analysis, once it is known to keep every warning that it gave."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        analysis = yc.analyse(stock, **{"plus_group": True, "second_opinion": False} | options)
    assert tuple(str(warning.message) for warning in caught) == analysis.warnings[: len(caught)]
    return analysis


@pytest.fixture
def real(shared):
    def read(name):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", yc.InputWarning)
            return yc.read_stock(shared / "stocks" / name)

    return read


def test_a_simulated_stock_comes_back_with_nothing_to_warn_of():
    stock = replace(EXACT.stock(), F_before_spawning=0.25, M_before_spawning=0.5)
    spawners = EXACT.N * np.exp(-0.25 * EXACT.F - 0.1)
    truth = [EXACT.N[:, 0], EFFORT, EXACT.N @ WEIGHT, spawners @ (WEIGHT * MATURITY)]
    chosen = yc.analyse(stock, plus_group=True, mean_F_ages=(3, 6), replicates=5)
    assert_allclose(chosen.summary[["recruits", "mean_F", "biomass", "SSB"]].T, truth, rtol=1e-6)
    assert_allclose(chosen.intervals["SSB_low"], truth[-1], rtol=1e-4)
    assert chosen.tuned and max(map(abs, chosen.mohn_rho.values())) < 1e-6


@pytest.mark.parametrize(
    "name, since, most", [("north-sea-cod-2015", 1963, 0.1), ("north-sea-herring", 1980, 0.2)]
)
def test_ssb_is_near_that_of_sam_with_nothing_set_by_hand(shared, real, name, since, most):
    analysis = quietly(real(name))
    theirs = pd.read_csv(shared / "stocks" / name / "sam_results.csv", index_col="year")["SSB"]
    differences = (analysis.summary["SSB"] / theirs - 1).loc[since:2014].abs()
    assert differences.notna().all() and differences[2014] < 0.2 and differences.median() < most


def test_herring_weighed_millions_of_tonnes_in_1947_or_there_is_a_warning(real):
    herring = real("north-sea-herring")
    with pytest.raises(yc.InputError, match="Is age 8 a plus group"):
        yc.analyse(herring)
    sound = quietly(herring)
    assert 5e6 < sound.summary.loc[1947, "biomass"] < 12e6
    assert sound.mean_F_ages == (2, 6) and sound.settings["Borisov's start age"] >= 2
    assert "sinks towards zero" in " ".join(quietly(herring, plus_group=False).warnings)


def test_the_published_arctic_cod_lies_inside_the_range_of_guesses(shared, real):
    analysis, folder = quietly(real("nea-cod"), plus_group=None), shared / "stocks/nea-cod"
    published = {"recruits": yc.read_table(folder / "natage.csv")[3]}
    published["SSB"] = yc.read_series(folder / "SSB.csv")
    for name, series in published.items():
        low, high = analysis.intervals.loc[2017, [f"{name}_low", f"{name}_high"]]
        assert low < series[2017] < high
        assert (analysis.summary[name] / series - 1).abs().median() < 0.1
    assert analysis.summary["hangs_on_guess"][2017] and "is a guess" in analysis.warnings[0]


def test_the_pattern_of_fishing_uses_the_stocks_own_M():
    M = np.array([2.0, 1.2, 0.4, 0.2, 0.2, 0.2])
    truth = yc.simulate_stock(EFFORT, [0.02, 0.3, 1, 1, 1, 1], M, recruitment_sd=0.8)
    stock = yc.Stock(labelled(truth.catch), M)
    analysis = yc.analyse(stock, plus_group=False, F_terminal=EFFORT[-1], mean_F_ages=(3, 5))
    assert_allclose(analysis.fit.N, truth.N, rtol=1e-3)


@pytest.mark.parametrize("guess", [0.25, 0.4, 0.7])
@pytest.mark.parametrize("seed", range(3))
def test_years_not_marked_are_right_whatever_the_guess(seed, guess):
    truth = simulate(seed)  # its last F is 0.4
    analysis = yc.analyse(truth.stock(survey=False), plus_group=True, F_terminal=guess)
    summary, settled = analysis.summary, ~analysis.summary["hangs_on_guess"]
    assert 15 < settled.sum() < 29 and not settled[2020]
    assert (summary["SSB"] / truth.SSB - 1).abs()[settled].max() < 0.1
    low, high = analysis.intervals.loc[2020, ["SSB_low", "SSB_high"]]
    assert low < truth.SSB[-1] < high


def test_a_drifting_survey_gives_the_retrospective_warning_and_a_sound_one_does_not():
    def warned(seed, drift):
        truth = simulate(seed, survey_sd=0.3, catch_sd=0.1)
        truth.survey *= np.exp(drift * np.maximum(np.arange(30) - 17, 0))[:, None]
        analysis = quietly(truth.stock(), replicates=20)  # the bootstrap plays no part in this
        return "retrospective bias is large" in " ".join(analysis.warnings)

    assert not any(warned(seed, 0) for seed in range(10))
    assert sum(warned(seed, -0.15) for seed in range(10)) >= 7


def test_each_real_stock_gets_the_warnings_that_it_should(real):
    expected = {
        "north-sea-cod-2015": "",
        "north-sea-herring": "1971 to 1978 rest on an F borrowed",
        "north-sea-haddock": "",
        "north-sea-cod": "retrospective bias is large",
        "blue-whiting": "at a bound",
        "north-sea-whiting": "is a guess",
    }
    for name, phrase in expected.items():
        analysis = quietly(real(name))
        said = " ".join(analysis.warnings)
        assert phrase in said and bool(said) == bool(phrase), (name, said)
        assert list(analysis.papers) == ["Rikhter", "Jones", "Borisov"]
        assert "effort" in analysis.left_out["Yamanaka"]


def test_the_papers_methods_find_the_truth_of_a_steady_stock():
    truth = simulate(effort=np.full(30, 0.5))
    papers = yc.analyse(truth.stock(), plus_group=True, mean_F_ages=(3, 4)).papers
    assert_allclose(papers["Borisov"]["Borisov"], papers["Borisov"]["VPA"], rtol=0.05)
    assert_allclose(papers["Jones"]["Jones"], truth.F[0, :6], rtol=0.05)
    unsurveyed = yc.analyse(truth.stock(False), plus_group=True, mean_F_ages=(3, 4), F_terminal=0.5)
    assert_allclose(unsurveyed.papers["Rikhter"], 0.7, rtol=1e-3)


def test_varying_effort_offers_yamanakas_M():
    stock = replace(EXACT.stock(), effort=100 * EFFORT)
    analysis = yc.analyse(stock, plus_group=True, F_terminal=0.4, mean_F_ages=(3, 5))
    assert analysis.papers["Yamanaka"].attrs["M"] == pytest.approx(0.2, abs=0.02)


def test_zero_catches_do_not_count_as_no_fishing_beside_jones():
    truth = simulate(effort=np.full(30, 0.5))
    truth.catch[2:26:3, 5] = 0  # the oldest age, not found in a third of the samples
    stock = yc.Stock(labelled(truth.catch[:, :6]), 0.2)
    analysis = quietly(stock, plus_group=False, F_terminal=0.5, mean_F_ages=(3, 5))
    F = analysis.fit.F[:, -1]
    assert (F == 0).sum() == 8
    assert_allclose(analysis.papers["Jones"].loc[6], F.sum() / (30 - 8))


def test_reference_points_are_those_of_the_true_stock():
    analysis = yc.analyse(EXACT.stock(), plus_group=True, mean_F_ages=(3, 5))
    true = yc.per_recruit(0, 0.2, EXACT.F[-1] / 0.4, WEIGHT, MATURITY, plus_group=True)
    expected = [true.F01, true.Fmax, true.F_at_SPR(40)]
    assert_allclose(list(analysis.reference_points.values()), expected, rtol=1e-5)


def test_what_is_assumed_or_lacking_is_stated():
    old = {"trawl": labelled(EXACT.survey).head(15)}
    analysis = quietly(yc.Stock(labelled(EXACT.catch), fleets=old, name="<b>"))
    for phrase in ("no M, so 0.2", "is a guess"):
        assert phrase in analysis._repr_html_() and phrase in analysis.settings["warnings"]
    assert "not tuned" in analysis.settings["notes"]
    assert "SSB" not in analysis.summary and analysis.per_recruit is None
    assert {"Biomass and SSB", "Per recruit"} <= analysis.left_out.keys()
    short = replace(EXACT.stock(), weight=labelled(np.ones((28, 7))))
    assert "no SSB in 2019 to 2020" in " ".join(quietly(short).warnings)


def test_its_tables_save_and_read_back(tmp_path):
    analysis = yc.analyse(simulate(survey_sd=0.2).stock(), plus_group=True, replicates=10)
    (book,) = yc.save_results(tmp_path / "run.xlsx", analysis.tables(), analysis.settings)
    assert_allclose(yc.read_table(book, sheet="N"), analysis.fit.N)
    assert_allclose(yc.read_series(book, sheet="by_year", column="SSB"), analysis.summary["SSB"])


@pytest.mark.parametrize(
    "options, message",
    [
        ({"stock": "cod.csv"}, "Give a Stock"),
        ({"stock": replace(EXACT.stock(), fleets=labelled(EXACT.survey))}, "must be a dict"),
        ({"plus_group": "no"}, "True or False"),
        ({"mean_F_ages": 3}, "youngest and oldest"),
        ({"mean_F_ages": (5, 3)}, "youngest first"),
        ({"mean_F_ages": (3, 30)}, "outside ages"),
        ({"F_terminal": 0}, "above 0"),
        ({"F_terminal": 0.5, "M": -0.2}, "M at age 1 in year 1991"),
        ({"M": np.ones((2, 1, 1))}, "no replicates"),
        ({"retrospective_years": -1}, "0 or more"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(yc.InputError, match=message):
        yc.analyse(**{"stock": EXACT.stock(), "plus_group": True} | options)


@pytest.mark.parametrize(
    "cell, phrase",
    [
        ((-1, 6), "catch is 0 at age 7 in 2020"),
        ((-6, 3), "catch is 0 at age 4 in 2015"),
        ((-1, 0), "no recruits in 2020"),
        ((-3, 0), "rho leaves out 2018"),
    ],
)
def test_a_zero_catch_that_changes_a_result_is_named(cell, phrase):
    truth = simulate(effort=np.full(30, 0.3))
    truth.catch[cell] = 0
    analysis = quietly(truth.stock())
    kind = "notes" if "rho" in phrase else "warnings"
    assert phrase in analysis.settings[kind] and np.isfinite(analysis.mohn_rho["SSB"])


def test_a_weight_of_zero_for_many_fish_is_named():
    weight = labelled(np.tile(WEIGHT, (30, 1)))
    weight.loc[2020, 4:] = 0
    assert (
        "weight is 0 at age 4 to 7 in 2020"
        in quietly(replace(EXACT.stock(), weight=weight)).warnings[0]
    )


def test_survey_timing_is_used_and_stated():
    late = replace(EXACT, survey=EXACT.survey * np.exp(-0.75 * (EXACT.F + 0.2)))
    analysis = yc.analyse(late.stock(), plus_group=True, timing=0.75)
    assert_allclose(analysis.summary["SSB"], EXACT.SSB, rtol=1e-6)
    assert "trawl at 0.75 of the year" in repr(analysis)


@pytest.mark.parametrize("years, runs", [(5, 0), (8, 2)])
def test_a_short_survey_gets_a_short_retrospective(years, runs):
    stock = EXACT.stock()
    analysis = quietly(replace(stock, fleets={"a": stock.fleets["trawl"].tail(years)}))
    assert "so short" in analysis.settings["notes"]
    assert [x.shape[1] - 1 for x in analysis.retrospective.values()] == [runs] * 4 * bool(runs)


def test_the_interval_leaves_out_one_refit_in_forty_at_each_end():
    truth = simulate(2, survey_sd=0.3)
    analysis = quietly(truth.stock(), replicates=81, seed=5, progress=False)
    refits = analysis.fit.bootstrap(81, seed=5, progress=False).N @ (WEIGHT * MATURITY)
    third_from_each_end = np.sort(refits, axis=0)[[2, -3]].T
    assert_allclose(analysis.intervals[["SSB_low", "SSB_high"]], third_from_each_end)
