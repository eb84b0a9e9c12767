import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import yearclass as yc
from yearclass.views import Figures, Line, Panel, Plot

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


WORDY = Panel(
    "A title so long that it needs a second line in half of a figure",
    [Line(AGES, AGES * i, f"the fleet numbered {i}") for i in (1, 2, 3)],
    x="Age (years)",
    y="Catch (fish)",
)


def test_a_figure_is_saved_at_the_size_asked_for(tmp_path):
    png, svg, pdf = (
        Plot(WORDY).save(tmp_path / f"a.{x}", size=(8, 4.5)) for x in ("png", "svg", "pdf")
    )
    assert imread(png).shape[:2] == (900, 1600)
    assert 'width="576pt" height="324pt"' in svg.read_text(encoding="utf-8")
    assert re.search(rb"(?s)^%PDF.*/MediaBox \[ 0 0 576 324 \]", pdf.read_bytes())


@pytest.mark.parametrize(
    ("count", "size", "points"),
    [(1, (6, 5), 14), (2, (13.33, 7.5), 15), (2, (10, 5.63), 11), (3, (13.33, 7.5), 10)],
)
def test_on_a_slide_the_text_is_large_and_whole(count, size, points):
    figure = Plot(*[WORDY] * count)._at_size(size)
    figure.draw_without_rendering()
    boxes = [axes.get_tightbbox() for axes in figure.axes]
    for axes, box in zip(figure.axes, boxes, strict=True):
        assert figure.bbox.count_contains(box.corners()) == 4 and box.count_overlaps(boxes) == 1
        assert min(x.get_size() for x in [axes.xaxis.label, *axes.get_yticklabels()]) >= points
        assert axes.get_legend().get_window_extent().y1 < axes.xaxis.label.get_window_extent().y0


@pytest.mark.parametrize("size", [(1280, 720), (0, 5), (np.nan, 5), 8, "95", (9, 5, 1), (3, 2)])
def test_a_size_that_cannot_be_meant_is_refused(size, tmp_path):
    with pytest.raises(yc.InputError, match=r"in inches|at least size=\(5.9, 2.5\)"):
        Plot(WORDY, WORDY).save(tmp_path / "a.png", size=size)
