"""What lesson 11 says of the two cod stocks is true, and their data stay out of what we publish."""

import json
import re
import runpy
import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import detrend

import lessons
import yearclass as yc
from lesson_rules import LessonRules
from yearclass.publish import _browser_explorers, _export

PATH = lessons.find("11")
NUMBER = r"\d+(?:[.,]\d+)*%?"


def says(*texts, lesson="11"):
    """The numbers in each text stand in the prose, one after another, whatever the words."""
    numbers = f" {' '.join(re.findall(NUMBER, lessons.prose(lessons.find(lesson))))} "
    lessons.says(numbers, *(f" {' '.join(re.findall(NUMBER, text))} " for text in texts))


def tonnes(value, digits=-3):
    return f"{round(value, digits):,.0f}"


@pytest.fixture
def page(downloaded):
    return SimpleNamespace(**lessons.run("11").variables)


def test_the_data_and_the_papers_methods(page):
    says(f"{tonnes(page.tonnes.max())} {page.tonnes.idxmax()} {tonnes(page.tonnes[2014])} 2014")
    says(f"{page.own_M[1]:.1f} 1 {page.own_M[2]:.1f} 2", f"3 6 {page.own_M.loc[3:].mean():.2f}")
    recruits = page.analysis.summary["recruits"]
    assert recruits.loc[1998:].max() < recruits[1997] / 2

    Z, F, N = (page.analysis.papers[name] for name in ("Rikhter", "Jones", "Borisov"))
    for method in ("weighted", "unweighted"):
        assert (Z[method] < Z["VPA"]).mean() > 0.75
        assert Z[method].loc[2005:].mean() < 0.7 * Z[method].loc[:2004].mean()
    assert page.analysis.fit.q["IBTS_Q1_gam"].is_monotonic_increasing
    assert_allclose(F["Jones"].loc[3:], F["VPA"].loc[3:], rtol=0.02)
    says(f"{N['Borisov'].isna().sum()} {len(N)}")
    assert (N["Borisov"] > N["VPA"]).sum() > 0.9 * N["Borisov"].count()
    assert F["VPA"][2] < 0.9 * F["VPA"][3] and "Yamanaka" in page.analysis.left_out


def test_where_the_two_fits_part(page):
    fits = page.analysis.fit, page.second
    last = [model.summary.loc[2014] for model in page.models.values()]
    says(*(f"{tonnes(x['SSB'])} {x['mean_F']:.2f}" for x in last))
    for model, fit in zip(page.models.values(), fits, strict=True):
        says(tonnes(model.summary["SSB"].min(), -4), f"{fit.table('F')[5][2014]:.2f}")
        assert model.summary["mean_F"].loc[1980:1999].between(0.8, 1.25).all()
        for name in page.cod.fleets:
            signs = np.sign(fit.residuals[name].loc[:, 3:5])
            assert signs.loc[:1999].stack().mean() < -0.3 < 0.3 < signs.loc[2000:].stack().mean()
    extra = (fits[0].table("N") - fits[1].table("N")) * page.cod.weight * page.cod.maturity
    assert extra.loc[2014, 5:].sum() > last[0]["SSB"] - last[1]["SSB"]
    assert fits[0].residuals["IBTS_Q1_gam"][5].idxmin() == 2014

    runs = page.analysis.retrospective["SSB"]
    revised = [runs[year][year] / runs[2014][year] - 1 for year in range(2009, 2014)]
    assert min(revised) > 0 and min(page.revisions) > 0
    says(f"{np.mean(revised):.0%} {np.mean(page.revisions):.0%}")


def test_no_curve_is_fixed_by_either_models_recruits(page):
    for model in page.models.values():
        S, R = model.summary["SSB"].to_numpy()[:-1] / 1000, model.summary["recruits"].to_numpy()[1:]
        misses = np.log(R * (page.halves[:, None] + S) / S)
        assert (np.diff(misses.std(axis=1)) < 0).all()
        assert page.halves[misses[:, -17:].std(axis=1).argmin()] < S.min() / 2
    assert page.fit_curve(500)[1] < 1.03 * page.fit_curve(1e9)[1]


def test_the_options_and_the_advice(page):
    F = page.analysis.catch_options()["mean_F"].unstack()
    says(f"{F['F0.1']['VPA']:.2f} {F['F0.1']['state-space']:.2f}")
    says(f"{(peak := page.analysis.reference_points['Fmax']):.2f} 2014")
    assert (F["F0.1"] - F["F40%"]).between(0, 0.02).all() and (F["last F"] > peak).all()

    catches = [page.outlook(model, 0.33)[0] for model in page.models.values()]
    says(" ".join(map(tonnes, [*catches, *page.SAM[0]])))
    assert_allclose(catches, page.SAM[0][0], rtol=0.1)
    first = (x.forecast(F["last F"][name])["catch"][2015] for name, x in page.models.items())
    says("{} 2015 {}".format(*map(tonnes, first)))
    for catch, left in map(np.transpose, page.options.values()):
        assert_allclose(-np.diff(left), np.diff(catch), rtol=0.2)

    SSB = page.second.summary["SSB"]
    assert 2.7 < SSB[2014] / SSB[2006] < 3 and round(F["F0.1"]["state-space"], 3) == page.target
    assert round(F["last F"]["state-space"] / page.target) == 2
    says(f"2006 {tonnes(SSB[2014], -4)}", f"{tonnes(page.quota)} 2016", tonnes(page.left, -4))


@pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
def test_what_the_explorer_does(page):
    def run(shape="in the files", level=1, t_s=3, terminal=1):
        plot = page.to_the_quota(shape, level, t_s, terminal)
        _, quota, fixed = plot.panels[2].marks[0]._ys[-1]
        SSB = plot.panels[1].marks[0]._ys[0][-1]
        return pd.Series({"SSB": SSB, "quota": quota, "fixed": fixed}), plot.note

    (start, before), (higher, after) = run(), run(level=1.3)
    assert start["quota"] == pytest.approx(page.outlook(page.analysis, 0.1913)[0], rel=1e-3)
    says(f"{tonnes(start['quota'])} {tonnes(higher['quota'])}")
    says(" ".join(re.search(r"is (0\.\d+)", note)[1] for note in (before, after)))
    levels = pd.DataFrame(run(level=level)[0] for level in (0.5, 0.8, 1, 1.2, 1.5))
    assert levels["quota"].is_monotonic_increasing and levels["fixed"].is_monotonic_decreasing

    fall = 1 - (harder := run(terminal=1.4)[0]) / start
    says(f"{fall['SSB']:.0%} {fall['quota']:.0%} {tonnes(harder['quota'])}")
    his = pd.DataFrame(run("Tretyak", t_s=t_s)[0] for t_s in (3, 2, 6))
    says("{} 2 6 {} {}".format(*map(tonnes, his["quota"])))
    assert_allclose(his["SSB"], start["SSB"], rtol=0.05)
    steady = yc.analyse(page.cod, M=page.own_M, mean_F_ages=(2, 4), **page.QUICK)
    says(tonnes(page.outlook(steady, steady.reference_points["F0.1"])[0]))


def test_what_lesson_5_quotes_of_the_arctic_cod(page):
    history, table = page.history, page.his_M
    for guess in (0.4, 1.2, 0.8):
        change = history(table, guess) / history(0.2, guess) - 1
        says(*(f"{x.min():.0%} {x.median():.0%} {x.max():.0%}" for x in change.T.iloc), lesson="05")
    by_hand = np.exp((yc.by_year_class(table).loc[1946:1991, 3:6] - 0.2).sum(axis="columns"))
    assert_allclose(by_hand, 1 + change["recruits"].loc[:1994], rtol=0.1)
    assert history(0.2)["mean F"].mean() > 3 * 0.2
    for ages in (2, 5):
        other = history(table, ratio_ages=ages) / history(0.2, ratio_ages=ages) - 1
        assert_allclose(*(x["SSB"].quantile([0, 0.5, 1]) for x in (other, change)), atol=0.01)
    with pytest.warns(yc.InputWarning, match="does not converge"):
        history(table, ratio_ages=1)
    pairs = (page.seen, page.t_s), map(detrend, (page.seen, page.t_s)), np.log(page.totals).T.iloc
    says(" ".join(f"{np.corrcoef(*pair)[0, 1]:.2f}" for pair in pairs), lesson="05")


def test_the_allowable_catch_of_the_arctic_cod(page):
    usual, his = page.allowable["M = 0.2"], page.allowable["his M"]
    base = usual.iloc[0], his.iloc[0]
    says(" ".join(tonnes(1000 * x["catch"]) for x in base))
    says(*(" ".join(f"{x[name]:.2f}" for x in base) for name in ("F0.1", "F40%")))
    says(tonnes((page.arctic.catch * page.arctic.catch_weight).loc[2001].sum()))
    says(f"{page.rises['plus group at 11']:.0%} 11", f"{usual['F0.1']['no cod over 12']:.2f}")
    assert_allclose(page.rises.iloc[[0, 2, 3]], [1 / 3, 0, 0], atol=0.02)
    says(" ".join(tonnes(1000 * usual["catch"][f"terminal F of {F}"]) for F in (1.2, 0.4)))

    def run(M):
        stock = page.replace(page.arctic, catch=page.catch)
        return yc.analyse(stock, M=M, F_terminal=0.8, mean_F_ages=(5, 10), **page.QUICK)

    fixed = [run(M).forecast(0.4)["catch"][2001] for M in (0.2, page.his_M)]
    says(f"0.4 {fixed[1] / fixed[0] - 1:.0%}")
    assert (page.arctic.M.loc[1998:2000, 3:5] > 0.2).all(axis=None)
    says(tonnes(1000 * page.advise(page.arctic.M.loc[1949:2000])["catch"]))

    # The target again, from a plain sum over 200 years of life.
    for M, found in zip((0.2, page.his_M), base, strict=True):
        fit = run(M).fit
        tables = fit.table("F"), fit.table("M"), page.arctic.catch_weight
        F, M, weight = (np.pad(x.loc[1998:2000].mean(), (0, 200), "edge") for x in tables)
        F = F / F[2:8].mean() * (np.array([[0], [found["F0.1"]]]) + [[[0]], [[1e-7]]])
        alive = np.exp(-np.cumsum(F + M, axis=-1) + F + M)
        slopes = np.diff((alive * F / (F + M) * -np.expm1(-F - M)) @ weight, axis=0)[0]
        assert slopes[1] / slopes[0] == pytest.approx(0.1, rel=1e-3)


def test_it_holds_no_table_of_the_data():
    for cell in lessons.read(PATH).cells:
        for output in cell.get("outputs", ()):
            shown = {x: y for x, y in output.get("data", {}).items() if x != "image/png"}
            assert set(shown) <= {"text/plain", "text/html"}
            text = json.dumps([shown, output.get("text"), output.get("metadata")])
            assert len(re.findall(r"\b(?:19|20)\d\d\b", text)) < 12, cell.id  # no rows of years
            assert len(text) < 4000, cell.id
    assert len(lessons.prose(PATH).split()) <= 3000


def test_without_the_data_a_refresh_keeps_it(tmp_path):
    copy = tmp_path / PATH.name
    shutil.copy(PATH, copy)
    refresh = runpy.run_path(str(lessons.ROOT / "tools/refresh.py"))["refresh"]
    assert "could not be downloaded" in refresh(copy) and copy.read_bytes() == PATH.read_bytes()


def test_a_live_export_shows_the_stored_pictures_and_runs_nothing(tmp_path, monkeypatch):
    shutil.copy(PATH, tmp_path)
    monkeypatch.setattr(_browser_explorers, "assets", dict)
    monkeypatch.setattr(_browser_explorers, "live_outputs", pytest.fail)
    monkeypatch.setattr(_export, "claims", list)  # the report is slow, and is tested elsewhere
    monkeypatch.setattr(_export, "report_page", lambda *_: b"")
    html = _export.site(tmp_path, solutions=False, live=True)[f"{PATH.stem}.html"].decode()
    assert html.count("data:image/png") == PATH.read_text("utf-8").count('"image/png": "') > 8
    assert not re.search(r'class="[^"]*live-explorer', html) and "A model answer" not in html


@pytest.mark.usefixtures("downloaded")
class TestTheRules(LessonRules):
    prefix = "11"
    answers = [89, 19, 0.79]
    needs_another_control = frozenset({("to_the_quota", "t_s")})
