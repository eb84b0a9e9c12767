"""What lesson 7 says of its simulated example is typical of 200 such stocks."""

import numpy as np
import pandas as pd
import pytest

import lessons
import yearclass as yc

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")


def by_year(stock, **choices):
    return yc.analyse(stock, retrospective_years=0, **choices).summary


def figures_in_the_text(stock):
    usual, low, high = (by_year(stock, F_terminal=F) for F in (None, 0.1, 1.5))
    return {
        "fold": low["SSB"][2024] / high["SSB"][2024],
        "early": (low["SSB"] / high["SSB"]).loc[:2010].max(),
        "one age": by_year(stock, plus_group=False)["SSB"][2000] / usual["SSB"][2000],
        "rise": 100 * (by_year(stock, M=0.3)["recruits"].mean() / usual["recruits"].mean() - 1),
    }


def the_same_for_many(stocks):
    """All at once, as replicates. The terminal F is spread by the true selectivity."""
    catch = np.array([stock.catch for stock in stocks])
    surveys = {
        "trawl": np.array(
            [stock.fleets["Trawl survey"].reindex(columns=range(1, 9)) for stock in stocks]
        )
    }
    pattern = np.array([0.1, 0.4, 0.8, 1, 1, 1, 1, 1]) / 0.95
    low, high = (
        yc.vpa_matrix(catch, 0.2, F * pattern, plus_group="accumulate") for F in (0.1, 1.5)
    )
    usual, one_age, wrong_M = (
        yc.tuned_vpa(catch, M, surveys, plus_group=plus)
        for M, plus in [(0.2, "accumulate"), (0.2, False), (0.3, "accumulate")]
    )

    def SSB(fit):
        return fit.N @ (stocks[0].weight * stocks[0].maturity).to_numpy()

    return pd.DataFrame(
        {
            "fold": (SSB(low) / SSB(high))[:, -1],
            "early": (SSB(low) / SSB(high))[:, :11].max(axis=1),
            "one age": (SSB(one_age) / SSB(usual))[:, 0],
            "rise": 100 * (wrong_M.recruits.mean(axis=1) / usual.recruits.mean(axis=1) - 1),
        }
    )


def test_the_figures_in_the_text_are_the_examples_and_the_median_ones():
    lesson = lessons.run("07").variables
    typical = the_same_for_many([lesson["simulated_stock"](seed) for seed in range(200)]).median()
    for found in (typical, figures_in_the_text(lesson["example"])):
        assert [round(found[name]) for name in ("fold", "rise")] == [8, 45]
        assert found["early"] < 1.01 and found["one age"] > 100
    assert len(yc.analyse(lesson["example"], plus_group=False).warnings) > 2


def test_a_higher_M_gives_more_recruits_in_every_year_along_the_whole_slider():
    explorer = lessons.run("07").explorers["vary_M"]
    plots = map(explorer._function, explorer._controls["factor"]._stops())
    recruits = pd.DataFrame(plot.panels[-1].marks[0]._ys[0] for plot in plots)
    assert (recruits.diff().iloc[1:] > 0).all(axis=None)


def test_the_ages_of_mean_F_leave_a_tuned_stock_alone():
    example = lessons.run("07").variables["example"]
    usual = by_year(example)[["SSB", "recruits"]]
    for youngest in range(1, 7):
        assert by_year(example, mean_F_ages=(youngest, 6))[["SSB", "recruits"]].equals(usual)


def test_tretyaks_curve_is_low_and_lowest_near_maturity():
    lesson = lessons.run("07").variables
    M = lesson["from_tretyak"](lesson["example"])
    assert M.max() < 0.15 and abs(M.idxmin() - lesson["t_s"]) <= 1


def test_the_age_worked_by_hand():
    (N,) = yc.vpa([1000], 0.2, 0.5).N
    assert (round(N), round(N * 2 * 0.6)) == (2781, 3337)
