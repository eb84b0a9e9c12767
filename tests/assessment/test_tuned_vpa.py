import json
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import yearclass as yc
from assessed import MATURITY, WEIGHT, labelled, simulate
from yearclass.assessment._tuned_vpa import _search

EXACT, NOISY = simulate(), simulate(seed=3, survey_sd=0.3)


def tune(truth, survey=None, **options):
    survey = labelled(truth.survey).iloc[:, :-1] if survey is None else survey
    options = {"plus_group": "accumulate"} | options
    return yc.tuned_vpa(labelled(truth.catch), 0.2, {"trawl": survey}, **options)


def test_all_six_runs_agree_with_frasyr(shared):
    peer = json.loads((shared / "peers/tuned_vpa.json").read_text())
    cod = shared / "stocks/north-sea-cod-2015"
    catch, M = (yc.read_table(cod / name).loc[1983:2014] for name in ("cn.dat", "nm.dat"))
    with pytest.warns(yc.InputWarning, match="declares"):
        fleets = yc.read_tuning(cod / "survey.dat")
    fit = yc.tuned_vpa(catch, M, fleets, plus_group="accumulate", timing=0)
    assert fit.sum_of_squares == pytest.approx(peer["sum_of_squares"], abs=1e-4)
    runs = {2014: fit, **fit.retrospective(5).runs}
    assert len(peer["runs"]) == 6
    for theirs in peer["runs"]:
        year = 2014 - theirs["years_dropped"]
        for name in "FN":
            assert_allclose(
                runs[year].table(name).loc[year], theirs[f"{name}_last_year"], rtol=1e-4
            )
    their_rho = np.mean(
        [
            run["N_last_year"][0] / fit.recruits[-1 - run["years_dropped"]]
            for run in peer["runs"][1:]
        ]
    )
    rho = fit.retrospective(5).mohn_rho(lambda run: run.recruits)
    assert rho == pytest.approx(their_rho - 1, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_a_truth_without_noise_comes_back_through_timing_and_gaps(seed):
    random = np.random.default_rng(seed)
    truth, timing = simulate(seed, effort=random.uniform(0.1, 1.5, 20)), random.random()
    spring = labelled(truth.survey * np.exp(-timing * (truth.F + 0.2))).iloc[5:, 1:-1]
    spring.iloc[3], spring.iloc[-2, 2] = np.nan, np.nan
    indices = {"spring": spring, "larvae": 7 * labelled(truth.N)[[1]]}
    fit = yc.tuned_vpa(
        labelled(truth.catch), 0.2, indices, plus_group=True, timing={"spring": timing}
    )
    assert_allclose([fit.N, fit.F], [truth.N, truth.F], rtol=1e-6)
    assert_allclose(fit.q["spring"], [3e-4, 5e-4, 6e-4, 6e-4, 5e-4], rtol=1e-6)
    assert fit.q["larvae"].to_dict() == {1: pytest.approx(7)}
    assert_array_equal(fit.residuals["spring"].isna(), spring.isna())


def test_a_fleet_is_timed_at_the_middle_of_its_period():
    index = labelled(EXACT.survey * np.exp(-0.6 * (EXACT.F + 0.2))).iloc[:, :-1]
    fleet = yc.Fleet(pd.Series(4.0, index.index), 4 * index, (0.5, 0.7))
    assert_allclose(tune(EXACT, fleet).N, EXACT.N, rtol=1e-6)


@pytest.mark.parametrize("free_ages", [[4], [2, 5], [1, 2, 3, 4]])
def test_the_other_ages_follow_their_rule_which_is_exact_for_a_steady_pattern(free_ages):
    assert_allclose(tune(EXACT, free_ages=free_ages).F, EXACT.F, rtol=1e-4)
    F = tune(NOISY, free_ages=[4]).F
    assert_allclose(F[-1, 4:], F[-1, 3])
    assert_allclose(F[-1, :3] / F[-1, 3], F[-4:-1, :3].sum(axis=0) / F[-4:-1, 3].sum(), rtol=1e-4)


def test_residuals_are_log_observed_over_fitted_and_no_other_F_fits_better():
    fit, index = tune(NOISY), labelled(NOISY.survey).iloc[:, :-1]
    assert_allclose(fit.fitted["trawl"], fit.q["trawl"] * fit.table("N").iloc[:, :-1])
    assert_allclose(fit.residuals["trawl"], np.log(index / fit.fitted["trawl"]), atol=1e-12)
    others = fit.F[-1] * np.random.default_rng(0).lognormal(0, 0.05, (200, 7))
    logs = np.log(NOISY.survey / yc.vpa_matrix(NOISY.catch, 0.2, others, plus_group="accumulate").N)
    assert (logs[..., :-1].var(axis=1).sum(axis=1) * 30 > fit.sum_of_squares).all()


def test_replicates_fitted_together_equal_scipy_on_each():
    truth = simulate(survey_sd=0.3, catch_sd=0.1, replicates=4)
    for free_ages in (None, [3, 5]):
        options = {"plus_group": "accumulate", "free_ages": free_ages}
        together = yc.tuned_vpa(truth.catch, 0.2, {"a": truth.survey}, **options)
        for i in range(4):
            alone = yc.tuned_vpa(truth.catch[i], 0.2, {"a": truth.survey[i]}, **options)
            assert_allclose(together.N[i], alone.N, rtol=1e-3)
            assert_allclose(together.q["a"][i, :-1], alone.q["a"], rtol=1e-3)


def test_survey_noise_leaves_little_bias_and_the_bootstrap_finds_its_spread():
    truth = simulate(survey_sd=0.3, replicates=300)
    fit = yc.tuned_vpa(truth.catch, 0.2, {"a": truth.survey}, plus_group="accumulate")
    errors = np.log(fit.SSB(WEIGHT, MATURITY) / truth.SSB)[:, -1]
    assert abs(np.median(errors)) < 0.03 and not fit.n_infeasible
    spreads = [
        np.log(
            tune(simulate(seed, 0.3)).bootstrap(60, seed=seed).SSB(WEIGHT, MATURITY)[:, -1]
        ).std()
        for seed in range(8)
    ]
    assert np.mean(spreads) == pytest.approx(errors.std(), rel=0.2)


def test_the_bootstrap_is_seeded_and_keeps_its_labels():
    fit = tune(NOISY)
    first, again, other = (fit.bootstrap(5, seed=seed) for seed in (1, 1, 2))
    assert_array_equal(first.N, again.N)
    assert not np.allclose(first.N, other.N) and first.years[0] == 1991


def test_a_retrospective_run_is_a_fit_to_the_shorter_data():
    short = yc.tuned_vpa(NOISY.catch[:-2], 0.2, {"a": NOISY.survey[:-2]}, plus_group="accumulate")
    table = tune(NOISY).retrospective(2).table(lambda fit: fit.recruits)
    assert_allclose(table[2018].dropna(), short.recruits, rtol=1e-6)
    with pytest.raises(yc.InputError, match="ask for fewer years"):
        tune(NOISY).retrospective(40)


def said(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = call()
    assert all(str(warning.message) in fit.notes for warning in caught)
    return " ".join(str(warning.message) for warning in caught)


def test_an_F_that_no_survey_sees_is_named():
    late = labelled(EXACT.survey).iloc[:, 2:-1]
    assert "determine the last year's F at age 1 to 2:" in said(
        lambda: tune(EXACT, late, free_ages=range(1, 7))
    )
    assert tune(EXACT, late).free_ages.tolist() == [3, 4, 5, 6]


def test_an_F_at_a_bound_is_named():
    index = labelled(EXACT.survey).iloc[:, :-1]
    index.loc[2020, 1] /= 100
    assert "at age 1 is at a bound" in said(lambda: tune(EXACT, index))


def test_a_search_that_stops_short_says_so(monkeypatch):
    fit = tune(NOISY)
    monkeypatch.setattr(_search, "_MOST_STEPS", 2)
    assert "did not converge" in said(lambda: tune(NOISY))
    with pytest.warns(yc.InputWarning, match="4 of 4 refits did not converge"):
        assert np.isnan(fit.bootstrap(4).N).all()


def test_a_survey_of_recruits_alone_cannot_speak_for_the_old_fish():
    assert "Older fish are given" in said(lambda: tune(EXACT, labelled(EXACT.survey)[[1]]))


def test_zeros_and_unusable_surveys_are_left_out_aloud():
    index = labelled(EXACT.survey).iloc[:, :-1]
    index.loc[2000, 6] = 0
    indices = {
        "trawl": index,
        "eggs": pd.DataFrame({-1: 5.0}, index.index),
        "old": index.set_axis(range(1900, 1930)),
        "once": index.tail(1),
    }

    def call():
        fit = yc.tuned_vpa(labelled(EXACT.catch), 0.2, indices, plus_group="accumulate")
        assert_allclose(fit.N, EXACT.N, rtol=1e-6)
        assert "trawl has 1 zero" in " ".join(fit.notes)
        return fit

    for phrase in ["eggs is not split", "old has no year", "once was left out"]:
        assert phrase in said(call)


def test_survey_ages_past_the_plus_age_are_added_into_it():
    N = labelled(EXACT.N)
    split = N.assign(older=0.3 * N[7]).set_axis(range(1, 9), axis="columns")
    split[7] -= split[8]
    assert_allclose(tune(EXACT, split).q["trawl"], 1, rtol=1e-6)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"indices": {}}, "No survey can be used"),
        ({"indices": {"a": EXACT.survey * np.nan}}, "No survey can be used"),
        ({"indices": {"a": labelled(EXACT.survey).head(20)}}, "In the last 3 years no survey"),
        ({"indices": labelled(EXACT.survey)}, "Give a dict"),
        ({"indices": {"a": -EXACT.survey}}, "a at age 1 in year 1991 is -"),
        ({"indices": {"a": EXACT.survey[:, 0]}}, "30 years and 7 ages"),
        ({"timing": 6}, "fraction from 0 to 1"),
        ({"timing": {"b": 0.5}}, "no survey 'b'"),
        ({"free_ages": [7]}, "outside ages 1 to 6"),
        ({"free_ages": []}, "is empty"),
        ({"plus_group": "no"}, "True or False"),
        ({"M": -1}, "M at age 1 in year 1991"),
    ],
)
def test_bad_input(changes, message):
    inputs = {"M": 0.2, "indices": {"a": EXACT.survey}, "plus_group": True} | changes
    with pytest.raises(yc.InputError, match=message):
        yc.tuned_vpa(labelled(EXACT.catch), **inputs)


@pytest.mark.parametrize(
    "selectivity, options",
    [
        ([0.5, 1, 1], {}),
        ([0.2, 0.6, 1, 1, 1], {}),
        ([0.2, 1, 1, 1, 0.6], {"oldest_ratio": 0.6}),
        ([0.2, 0.8, 1.2, 1, 1], {"ratio_ages": 3}),
    ],
)
def test_without_a_plus_group_the_truth_comes_back_if_the_oldest_age_obeys(selectivity, options):
    truth = yc.simulate_stock(np.linspace(0.3, 0.7, 20), selectivity, 0.2, recruitment_sd=0.5)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "F still")
        fit = yc.tuned_vpa(truth.catch, 0.2, {"a": truth.survey}, plus_group=False, **options)
    assert_allclose(fit.N, truth.N, rtol=1e-6)
    assert f"F at age {len(selectivity)} is assumed" in " ".join(fit.notes)


@pytest.mark.parametrize("old, word", [([0.8, 0.6, 0.45], "falls"), ([1.3, 1.7, 2.2], "rises")])
def test_old_ages_that_are_not_level_are_doubted(old, word):
    truth = yc.simulate_stock(np.linspace(0.3, 0.7, 20), [0.1, 0.5, 1, 1, *old], 0.2)
    indices = {"a": truth.survey}
    assert f"F still {word}" in said(
        lambda: yc.tuned_vpa(truth.catch, 0.2, indices, plus_group=False)
    )
