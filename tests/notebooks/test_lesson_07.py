"""What lesson 7 says of its simulated example is true of it, and typical of 100 such stocks."""

import re
from functools import partial
from math import exp, log
from types import SimpleNamespace

import numpy as np
import pytest

import lessons
import yearclass as yc
from lesson_rules import LessonRules
from yearclass.views import Figures

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
PROSE = lessons.prose(lessons.find("07")).replace("−", "-")
says = partial(lessons.says, PROSE)


@pytest.fixture(scope="module")
def page():
    return SimpleNamespace(**lessons.run("07").variables)


@pytest.fixture(scope="module")
def many(page):
    """The catches and surveys of 100 stocks like the example, as replicates."""
    stocks = [page.simulated_stock(seed)[1] for seed in range(100)]
    surveys = [stock.fleets["Trawl survey"].reindex(columns=range(1, 9)) for stock in stocks]
    return np.array([stock.catch for stock in stocks]), {"trawl": np.array(surveys)}


def analyse(stock, **choices):
    return yc.analyse(stock, retrospective_years=0, second_opinion=False, progress=False, **choices)


def shaped(page, name, t_s=3):
    return page.shapes_of_M(page.example)[name](0.2, t_s=t_s)


def test_the_numbers_of_section_5_are_its_explorers(page):
    explorer = page.board.current

    def last(**choices):
        """SSB and recruits, as multiples of those at the start."""
        now, start = (explorer._function(**explorer._start | x) for x in (choices, {}))
        return [
            now.panels[i].marks[0]._ys[0][-1] / start.panels[i].marks[0]._ys[0][-1] for i in (0, 2)
        ]

    SSB, recruits = last(shape="Lorenzen's")
    early, late = (last(shape="Tretyak's", t_s=t_s)[0] for t_s in (3, 7))
    says(f" {recruits:.1f}", *(f" {x:.2f}" for x in (SSB, early, late)))
    says(f" {last(terminal=0.25)[0] / last(terminal=4)[0]:.0f} ")


def test_the_terminal_F_leaves_the_early_years_and_a_false_last_age_does_not(page):
    low, high = (analyse(page.example, terminal_factor=x).summary["SSB"] for x in (0.25, 4))
    assert (low / high).loc[:2010].max() < 1.01
    one_age = analyse(page.example, plus_group=False)
    assert one_age.summary["SSB"][2000] > 1000 * low[2000] and one_age.warnings


def test_the_comparisons_are_the_median_ones(page, many):
    per_fish = (page.example.weight * page.example.maturity).to_numpy()

    def tuned(M, plus_group=True):
        return yc.tuned_vpa(many[0], M, many[1], plus_group=plus_group, progress=False)

    def SSB_ratio(fit, year=-1):
        # A fit that ran to its bound is NaN among replicates, and is counted against the claim.
        return np.median(np.nan_to_num((fit.N @ per_fish) / (usual.N @ per_fish))[:, year])

    usual = tuned(0.2)
    lorenzen, tretyak = (tuned(shaped(page, x).to_numpy()) for x in ("Lorenzen's", "Tretyak's"))
    assert SSB_ratio(tuned(0.2, False), 0) > 1000
    assert np.median((lorenzen.recruits / usual.recruits)[:, -1]) == pytest.approx(1.5, abs=0.05)
    assert [SSB_ratio(lorenzen), SSB_ratio(tretyak)] == pytest.approx([0.97, 1.19], abs=0.05)


def test_the_tornado_and_the_catch_options_are_as_described(page):
    analysis = page.assess(page.example)
    SSB, catch = analysis.summary["SSB"][2024], analysis.catch_options()["catch"]["VPA", "F0.1"]
    moved = analysis.hangs_on()[["SSB", "catch"]] / [SSB, catch] - 1
    assert moved.abs().idxmax().tolist() == ["terminal F × 0.7"] * 2
    says(*(f" {x:.0%}" for x in (moved["SSB"].max(), *moved.loc["M × 1.25"])))
    says(f"{SSB / 1e6:.2f} million", shown := f"{round(catch, -3):,.0f}")
    assert page.catch_options(page.example).loc["F0.1", "catch, VPA"] == shown
    assert catch / (page.example.catch.loc[2024] @ page.example.weight) == pytest.approx(0.5, 0.1)


def test_what_is_saved_is_on_show_even_if_the_facts_have_been_edited_since(page):
    explorer, variables = page.board.current, lessons.run("07").variables
    try:
        explorer.set(shape="my list by age", level=0.3, ages="4 to 7", terminal=2)
        variables["M_by_age"] = {1: 9}
        tables, settings, _ = page.results()
        drawn = explorer.plot.panels[0].marks[0]._ys[0]
        assert settings["source of M"] in page.board._in_words.value
    finally:
        variables["M_by_age"] = page.M_by_age
        explorer.reset()
    assert tables["M"].loc[2024].tolist() == pytest.approx([0.75, 0.45] + [0.3] * 6)
    assert tables["by year"]["SSB"].to_numpy() == pytest.approx(drawn)


def test_the_verdicts_on_the_example(page):
    analysis = page.analysis
    assert not analysis.warnings and analysis.summary["recruits"].rank(pct=True)[2003] > 0.85
    F = analysis.summary.loc[2024, "mean_F"]
    rho = analysis.settings["Mohn's rho, SSB"]
    says(f"{rho:.2f}", f"{F:.2f}")
    plot = Figures(analysis).plot("Per recruit")
    *points, last = (
        float(x.split("= ")[1].rstrip(".")) for x in plot.note.split("\n")[0].split(";")
    )
    assert len(points) == 3 and max(points) < last


def test_yamanakas_interval_holds_the_truth_but_is_wide(page, many):
    effort = page.example.effort.to_numpy()
    per_effort = many[0] / effort[:, None]
    Z = yc.weighted_z(per_effort[:, :-1, 2:6], per_effort[:, 1:, 3:7], first_age=3).Z_weighted
    low, high = yc.z_on_effort(Z, (effort[1:] + effort[:-1]) / 2).interval("M")
    assert ((low < 0.2) & (high > 0.2)).mean() > 0.9
    says(f" {np.median(high - low):.1f} ")
    note = page.analysis.papers["Yamanaka"].attrs["note"]
    low, high = map(float, re.search(r"(-?\d\.\d\d) to (-?\d\.\d\d)", note).groups())
    assert low < 0.2 < high and round(high - low, 1) == 0.6


def test_borisov_fails_for_one_of_the_examples_year_classes(page):
    assert "fails for 1 of" in page.analysis.papers["Borisov"].attrs["note"]


def test_the_truth_is_drawn_and_the_early_shading_misses_it(page):
    analysis = page.assess(page.example)
    for panel, name in zip(
        page.with_truth(analysis).panels, ["SSB", "mean_F", "recruits"], strict=True
    ):
        (true,) = (mark._ys[0] for mark in panel.marks if mark._label == "truth")
        assert abs(np.log(analysis.summary[name] / true).mean()) < 0.05
        low, high = (analysis.intervals[f"{name}_{end}"] for end in ("low", "high"))
        assert ((true < low) | (true > high)).loc[:2010].mean() > 0.8
    young = page.with_truth(analyse(page.example, mean_F_ages=(1, 2)), quick=True).panels[1]
    assert young.marks[-1]._ys[0] == pytest.approx(0.01 * page.example.effort * (0.1 + 0.4) / 2)


def F_and_target(stock, M):
    found = analyse(stock, M=M, mean_F_ages=(3, 6))
    return found.summary["mean_F"].iloc[-1], found.reference_points["F0.1"]


def test_doubling_M_reverses_the_examples_verdict(page):
    F, target = F_and_target(page.example, 0.4)
    assert target > F
    says(f"{F:.2f}", f"{target:.2f}")
    plot = lessons.run("07").explorers["vary_M"]._function(2.0)
    assert plot.panels[1].marks[-1]._ys[0] == pytest.approx(target)


@pytest.mark.parametrize(
    "efforts", [(30, 80, 35, 50), (25,) * 4, (20, 40, 60, 90), (90, 70, 50, 30)]
)
def test_a_higher_M_lowers_F_and_raises_its_target_whatever_the_fishing(page, efforts):
    stock = page.simulated_stock(1, efforts)[1]
    F, target = np.transpose([F_and_target(stock, M) for M in (0.1, 0.2, 0.4)])
    assert (np.diff(F) < 0).all() and (np.diff(target) > 0).all()


def test_the_shapes_share_a_level_and_the_rules_do_not(page):
    for name in ("Lorenzen's", "Tretyak's", "my list by age"):
        assert shaped(page, name).loc[3:6].mean() == pytest.approx(0.2)
    assert shaped(page, "Tretyak's", t_s=5).idxmin() in (4, 5)
    lorenzen = 3 * (1000 * page.example.weight.loc[3:6]) ** -0.288
    curve = yc.TretyakCurve.from_life_history(3, page.t_e, 1e6, t_r=1)
    says(f" {lorenzen.mean():.2f}", f" {curve.mean_at_age(range(3, 7)).mean():.2f}")


def test_the_year_class_worked_by_hand():
    before, last = yc.vpa([800, 1000], 0.2, 0.5).N
    pope = round(round(last) * exp(0.2) + 800 * exp(0.1))
    says(f"{last:.0f}", f"{last * 2 * 0.6:,.0f}", f"{pope}")
    says(f"{log(pope / last) - 0.2:.2f}")
    assert pope == pytest.approx(before, rel=0.005)


def test_the_recipe_for_a_plus_group_is_the_packages(page):
    fit = page.analysis.fit
    following = fit.N[1:, -1]
    both = following * exp(0.2) + fit.C[:-1, -2:].sum(axis=1) * exp(0.1)
    share_caught = fit.F / fit.Z * (1 - np.exp(-fit.Z))
    assert (fit.C / share_caught)[:, -2:] == pytest.approx(fit.N[:, -2:])
    for F in fit.F[:-1, -2:].T:
        assert np.log(both / following) - 0.2 == pytest.approx(F, rel=0.02)


class TestTheRules(LessonRules):
    prefix = "07"
    answers = [2.9, 5502, 4]
    needs_another_control = frozenset({("my_choices", "t_s")})
