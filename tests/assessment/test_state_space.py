import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import yearclass as yc
from assessed import simulate, varied_stock
from yearclass.assessment import _state_space_model
from yearclass.assessment._state_space_model import Model

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
SETTINGS = {"plus_group": True, "mean_F_ages": (3, 6)}


def said(stock, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        yc.state_space(stock, **SETTINGS | options)
    return " ".join(str(warning.message) for warning in caught)


def test_the_interval_is_1_96_standard_errors_by_a_dense_inverse(monkeypatch):
    fitted, fit = [], Model.fit
    monkeypatch.setattr(
        Model, "fit", lambda model: fitted.append((model, fit(model))) or fitted[0][1]
    )
    stock, _ = varied_stock(2)
    result = yc.state_space(stock, **SETTINGS)
    ((model, (x, sd, *_)),) = fitted
    J = model.jacobian(x).toarray()
    J /= np.append(sd[model._group], np.full(len(J) - model._group.size, 5))[:, None]

    def log_SSB(x):
        N = model.N_and_F(x)[0].reshape(model.C.shape)[:-1]
        return np.log(N @ (stock.weight * stock.maturity))

    slopes = np.array([log_SSB(x + 1e-6 * unit) - log_SSB(x) for unit in np.eye(x.size)]) / 1e-6
    error = np.sqrt(np.diag(slopes.T @ np.linalg.solve(J.T @ J, slopes)))
    reach = np.log(result.intervals[["SSB_low", "SSB_high"]].div(result.summary["SSB"], axis=0))
    assert_allclose(reach, np.outer(error, [-1.96, 1.96]), rtol=0.005)


def test_data_without_noise_give_back_the_truth():
    truth = simulate()
    fit = yc.state_space(truth.stock(), plus_group=True)
    assert fit.converged
    assert_allclose(fit.summary["SSB"], truth.SSB, rtol=0.04)
    assert_allclose(fit.N, truth.N, rtol=0.08)


def test_it_beats_the_vpa_on_noisy_catches_and_finds_the_size_of_the_noise():
    errors, covered, sds = [], [], []
    for seed in range(20):
        stock, truth = varied_stock(seed)
        run, true = yc.analyse(stock, **SETTINGS, retrospective_years=0), truth["SSB"]
        second = run.second_opinion
        errors.append([x.summary["SSB"].iloc[-1] / true.iloc[-1] - 1 for x in (run, second)])
        covered.append(true.between(*(second.intervals[f"SSB_{x}"] for x in ("low", "high"))))
        sds.append(second.sd[["catch", "index trawl"]])
    of_vpa, of_model = np.abs(errors).mean(axis=0)
    assert of_model < of_vpa and 0.9 <= pd.concat(covered).mean() < 1
    # Some of the catch's noise passes for changes in F and survival, so its SD comes out low.
    assert_allclose(np.mean(sds, axis=0), [0.25, 0.4], atol=0.04)


def test_a_sudden_halving_of_F_is_understated_more_than_by_the_vpa():
    ratios = []
    for seed in range(9):
        stock, truth = varied_stock(seed, last_F=0.5)
        run = yc.analyse(stock, **SETTINGS, retrospective_years=0)
        found = [x.summary["mean_F"].iloc[-1] for x in (run, run.second_opinion)]
        ratios.append(found / truth["mean_F"].iloc[-1])
    of_vpa, of_model = np.median(ratios, axis=0)
    assert of_model > max(of_vpa, 1)


def test_missing_catches_are_bridged():
    stock, truth = varied_stock(3)
    catch = stock.catch.copy()
    catch.iloc[10], catch.iloc[14, 2:5] = np.nan, np.nan
    fit = yc.state_space(replace(stock, catch=catch), **SETTINGS)
    assert fit.residuals["catch"].iloc[10].isna().all()
    assert_allclose(fit.summary["SSB"].iloc[8:16], truth["SSB"].iloc[8:16], rtol=0.25)


def test_a_survey_after_the_last_catch_is_used():
    stock, _ = varied_stock(4)
    short, survey = replace(stock, catch=stock.catch.iloc[:-1]), stock.fleets["trawl"]
    doubled = survey.mul(np.where(survey.index == survey.index[-1], 2, 1), axis="index")
    usual, high = (
        yc.state_space(replace(short, fleets={"trawl": x}), **SETTINGS).summary["SSB"]
        for x in (survey, doubled)
    )
    assert usual.index.equals(short.catch.index) and high.iloc[-1] > 1.1 * usual.iloc[-1]


def test_units_change_nothing_but_the_scale():
    stock, _ = varied_stock(5)
    other = replace(stock, catch=stock.catch / 1000, fleets={"trawl": stock.fleets["trawl"] * 1e6})
    first, second = (yc.state_space(x, **SETTINGS) for x in (stock, other))
    assert_allclose([second.N * 1000, second.F], [first.N, first.F], rtol=1e-4)


def test_it_warns_of_unseen_fish_shared_errors_and_a_fit_that_did_not_settle(monkeypatch):
    sound, _ = varied_stock(6)
    assert not said(sound)
    assert "No survey sees ages above 3" in said(varied_stock(6, oldest_seen=3)[0])
    assert "err together" in said(varied_stock(6, shared_sd=0.5)[0])
    monkeypatch.setattr(_state_space_model, "_MOST_ROUNDS", 2)
    assert "did not converge" in said(sound)


def test_no_survey_is_an_error_alone_and_no_opinion_in_an_analysis():
    stock = replace(varied_stock(0)[0], fleets={})
    with pytest.raises(yc.InputError, match="needs .* a survey"):
        yc.state_space(stock, plus_group=True)
    assert yc.analyse(stock, plus_group=True).second_opinion is None


def test_sixteen_real_stocks_are_near_their_published_results_and_sam(shared):
    errors, folder = [], shared / "more-stocks"
    for row in pd.read_csv(folder / "stocks.csv").itertuples():
        ages = tuple(map(int, row.mean_F_ages.split("-")))
        stock = yc.read_stock(folder / row.stock)
        fit = yc.state_space(stock, plus_group=row.plus_group == "yes", mean_F_ages=ages)
        last = fit.summary.iloc[-1]
        theirs = pd.read_csv(folder / row.stock / "published.csv", index_col="year").loc[last.name]
        errors.append([*(last / theirs)[["SSB", "mean_F"]], last["SSB"] / row.sam_SSB])
        assert fit.converged
    assert (np.nanmedian(np.abs(np.subtract(errors, 1)), axis=0) <= [0.17, 0.15, 0.1]).all()


def test_it_warns_of_a_survey_that_ended_and_of_faults_in_the_catch():
    stock, _ = varied_stock(6)
    ended = replace(stock, fleets={"trawl": stock.fleets["trawl"].iloc[:-8]})
    assert "No survey has a value after" in said(ended)
    assert "agree" not in yc.analyse(ended, **SETTINGS).settings["in brief"].replace("disagree", "")
    for factor, phrase in [(1000, "in one unit"), (0, "F is taken to be 0 in 2000")]:
        catch = stock.catch.copy()
        catch.loc[2000] *= factor
        assert phrase in said(replace(stock, catch=catch))


def test_a_survey_that_only_the_second_opinion_refuses_does_not_stop_the_analysis():
    stock, _ = varied_stock(6)
    run = yc.analyse(replace(stock, fleets={1: -stock.fleets["trawl"]}), **SETTINGS, F_terminal=0.4)
    assert run.second_opinion is None and "no second opinion" in " ".join(run.warnings)
