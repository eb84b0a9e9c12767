import numpy as np
import pandas as pd
import pytest

import yearclass as yc
from yearclass.views import Figures

pytestmark = pytest.mark.filterwarnings("ignore::yearclass.InputWarning")
YEARS, AGES = pd.Index(range(2001, 2016), name="year"), pd.Index(range(1, 7), name="age")
EFFORT = pd.Series(np.linspace(0.3, 0.7, 15), YEARS)
TRUTH = yc.simulate_stock(EFFORT, [0.2, 0.7, 1, 1, 1, 1], M=0.2, recruitment_sd=0.4)
CATCH, SURVEY = (pd.DataFrame(x, YEARS, AGES) for x in (TRUTH.catch, TRUTH.survey))
BIOLOGY = {"weight": pd.Series(AGES, AGES), "maturity": pd.Series([0, 0, 1, 1, 1, 1], AGES)}


def figures(catch=CATCH, quick=False, **parts):
    stock = yc.Stock(catch, **parts)
    return Figures(yc.analyse(stock, plus_group=False, M=0.2, replicates=20), quick=quick)


def marks(panel):
    return {mark._label: mark for mark in panel.marks}


def test_with_exact_data_the_figures_show_the_truth():
    found = figures(fleets={"trawl": SURVEY}, effort=EFFORT, **BIOLOGY)
    assert list(found.left_out) == ["Tretyak"] and len(found.names) == 12
    SSB, _, recruits = found.plot("Stock").panels
    assert np.allclose(marks(SSB)["VPA"]._ys, TRUTH.N[:, 2:] @ [3, 4, 5, 6], rtol=1e-4)
    assert np.allclose(marks(recruits)["95% interval"]._ys, TRUTH.N[:, 0], rtol=1e-4)
    ends = marks(found.plot("Retrospective").panels[-1])["their last year"]
    assert np.allclose(ends._ys[0], TRUTH.N[ends._x.astype(int) - 2001, 0], rtol=1e-4)
    assert np.allclose(marks(found.plot("Survey trawl").panels[2])["observed"]._ys, SURVEY[3])
    points, line = found.plot("Yamanaka").panels[0].marks
    assert np.allclose(line._ys[0], np.polyval(np.polyfit(points._x, points._ys[0], 1), line._x))
    assert all(found.plot(name)._pixels.any() for name in found.names)


def test_a_residuals_sign_shows_by_its_fill_and_both_signs_share_a_scale():
    survey = SURVEY.copy()
    survey.loc[2004, 2] *= 9
    survey.loc[2006, 4] /= 3
    bubbles = marks(figures(fleets={"trawl": survey}).plot("Surveys").panels[1])
    above, below = bubbles["survey above fit"], bubbles["survey below fit"]
    high, low = (x._numbers()[:, x._areas.argmax()] for x in (above, below))
    assert (*high[:2], above._hollow) == (2004, 2, False)
    assert (*low[:2], below._hollow) == (2006, 4, True)
    assert high[2] / low[2] == pytest.approx(2, rel=0.05)


def test_a_catch_alone_gives_what_it_can_and_says_why_not_the_rest():
    found = figures()
    assert found.names == ["Stock", "Hangs on", "Catch", "F at age", "Rikhter", "Jones", "Borisov"]
    for name, reason in [("Surveys", "not tuned"), ("Per recruit", "weights"), ("x", "Catch")]:
        with pytest.raises(yc.InputError, match=reason):
            found.plot(name)
    plot = found.plot("Stock")
    hanging = marks(plot.panels[0])["hangs on the guess"]._ys[0]
    assert np.isnan(hanging[0]) and hanging[-1] == pytest.approx(0.5)
    assert "Warning: With no survey" in plot.note and "no confidence interval" in plot.note


@pytest.mark.parametrize(
    "catch", [CATCH.iloc[:2, :2], CATCH.iloc[:3], CATCH.drop(2010), CATCH.where(CATCH > 3e4, 0)]
)
def test_every_figure_on_offer_draws_for_an_awkward_catch(catch):
    found = figures(catch, weight=BIOLOGY["weight"])
    for name in found.names:
        plot = found.plot(name)
        assert plot._pixels.any() and "nan" not in plot.note.split(), name


def test_a_quick_figure_runs_no_bootstrap(monkeypatch):
    monkeypatch.delattr(yc.TunedResult, "bootstrap")
    panel = figures(quick=True, fleets={"trawl": SURVEY}).plot().panels[0]
    assert list(marks(panel)) == ["VPA", "state-space"]
