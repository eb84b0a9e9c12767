import base64
import io
import warnings

import numpy as np
import pytest
from PIL import Image
from tqdm import tqdm

import yearclass as yc
from yearclass.notebook_saving import WIDGET_VIEW, before_save
from yearclass.views import (
    Band,
    Bars,
    Choice,
    Explorer,
    HeatMap,
    Histogram,
    Line,
    Lines,
    Panel,
    Plot,
    Points,
    Slider,
)
from yearclass.views._explorer_data import Frames
from yearclass.views._scene import Scene

BLUE = (0x00, 0x72, 0xB2)


def level(height=1, kind="line"):
    if height == 3:
        raise yc.InputError("<b>three</b> is impossible")
    if height == 4:
        raise ZeroDivisionError("a bug")
    if height == 5:
        warnings.warn("five is odd", yc.InputWarning, stacklevel=1)
    marks = {
        "line": Line([0, 1], [height, height]),
        "points": Points([0.5], [height]),
        "lines": Lines([0, 1], [[height, height], [0, height]]),
        "map": HeatMap([0.25, 0.75], [5], [[height, np.nan]], value_range=(0, 10)),
        "bars": Bars([0.5], height),
        "band": Band([0, 1], 0, height),
    }
    panel = Panel("Level", [marks[kind]], x="x", y="y", x_range=(0, 1), y_range=(0, 10))
    return Plot(panel, note=f"Height <{height}>")


@pytest.fixture
def explorer():
    kinds = Choice("Kind", ["line", "points", "bars", "band"])
    return Explorer(level, height=Slider("Height", 1, -100, 1000), kind=kinds)


def shown(explorer):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(explorer._picture.frame["png"]))))


def blue_rows(explorer):
    return np.flatnonzero((shown(explorer)[..., :3] == BLUE).all(axis=-1).any(axis=1))


def test_moving_a_widget_moves_the_line_and_keeps_the_axes(explorer):
    before = blue_rows(explorer)
    explorer._inputs["height"].value = 8
    assert blue_rows(explorer).max() < before.min()
    assert explorer._painter.scenes_built == 1
    assert explorer.message == "Height <8>" and explorer._picture.frame["caption"] == "Height <8>"


def test_the_starting_case_stays_as_a_ghost(explorer):
    row = int(blue_rows(explorer).mean())
    explorer.set(height=8)
    red, _, blue = shown(explorer)[row, 400, :3].astype(int)
    assert 20 < blue - red < 80


def test_only_a_bar_that_has_moved_leaves_a_ghost():
    def bars(second):
        return Plot(Panel("Bars", [Bars([0, 1], [5, second])], x="x", y="y", y_range=(0, 10)))

    explorer = Explorer(bars, second=Slider("Second", 5, 0, 10))
    start = shown(explorer)
    assert np.array_equal(start, bars(5)._pixels)
    explorer.set(second=2)
    ghosted = np.flatnonzero((shown(explorer) != bars(2)._pixels).any(axis=(0, 2)))
    assert ghosted.size and ghosted.min() > start.shape[1] / 2
    explorer.reset()
    assert np.array_equal(shown(explorer), start) and explorer._painter.scenes_built == 1


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("top", [3e-3, 40, 2e4, 3e5, 1.1e6, 2.5e9, 7e12])
def test_ticks_are_short_and_mean_their_value(top, log):
    line = Line([top / 30, top], [top / 30, top])
    figure = Plot(Panel("Large", [line], x="x", y="y", log_x=log, log_y=log)).figure()
    words = {"": 1, "thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
    for axis in (figure.axes[0].xaxis, figure.axes[0].yaxis):
        for value, label in zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True):
            number, _, word = label.get_text().replace("\N{MINUS SIGN}", "-").partition(" ")
            if 0 < value <= top:
                assert float(number.replace(",", "")) * words[word] == pytest.approx(value)
                assert len(number) <= 6


def test_a_long_label_breaks_before_its_unit():
    panel = Panel("", [], x="", y="Natural mortality n (fraction a year)")
    assert Plot(panel).figure().axes[0].get_ylabel() == "Natural mortality n\n(fraction a year)"


@pytest.mark.parametrize("kind", ["line", "lines", "points", "bars", "band", "map"])
def test_a_frame_is_what_a_fresh_figure_would_show(kind):
    explorer = Explorer(lambda height: level(height, kind), height=Slider("Height", 1, 0, 10))
    first = shown(explorer)
    for height in (9, 2, 7):
        explorer.set(height=height)
    plot = level(7, kind)
    fresh = Scene(plot.panels, plot._limits(), level(1, kind).panels).frame(plot.panels)
    assert np.array_equal(shown(explorer), fresh) and not np.array_equal(fresh, first)


@pytest.mark.parametrize("height", [11, 1000, -100])
def test_data_never_leave_the_axes_unnoticed(explorer, height):
    start = explorer._picture.frame["png"]
    explorer.set(height=height)
    assert blue_rows(explorer).size and "widened" in explorer.message
    explorer.reset()
    assert explorer._picture.frame["png"] == start and "widened" not in explorer.message


def test_values_that_no_axis_can_hold_are_counted():
    plot = Plot(Panel("Log", [Line(range(4), [1, 0, np.inf, np.nan])], x="x", y="y", log_y=True))
    assert '2 value(s) in "Log" are not drawn' in plot._repr_mimebundle_()[0]["text/plain"]


@pytest.mark.parametrize(
    "height, reason", [(3, "<b>three</b> is"), (4, "ZeroDivisionError: a bug")]
)
def test_a_failure_shows_its_reason_and_no_stale_data(explorer, height, reason):
    explorer.set(height=height)
    assert (
        reason in explorer._picture.frame["problem"]
        and "Height" not in explorer._picture.frame["caption"]
    )
    assert blue_rows(explorer).size == 0
    explorer.set(height=2)
    assert explorer._picture.frame["problem"] == "" and blue_rows(explorer).size


def test_it_can_open_on_an_infeasible_setting():
    explorer = Explorer(level, height=Slider("Height", 3, 0, 10))
    assert "impossible" in explorer._repr_mimebundle_()[0]["text/plain"]
    explorer.set(height=2)
    assert blue_rows(explorer).size


def test_a_warning_shows_under_the_figure(explorer):
    explorer.set(height=5)
    assert "Warning: five is odd" in explorer.message


@pytest.mark.parametrize("notice", [DeprecationWarning, FutureWarning])
def test_a_users_own_words_show_unchanged_but_a_programmers_notice_does_not(notice):
    def own(height):
        warnings.warn("a library will change", notice, stacklevel=1)
        warnings.warn("my t_s <= F_terminal", stacklevel=1)
        if height == 2:
            raise yc.InputError("my t0 is late")
        return Plot(*level().panels, note="Settings: mine")

    with pytest.warns(notice, match="will change"):
        explorer = Explorer(own, height=Slider("Height", 1, 1, 2))
    assert explorer.message == "Settings: mine Warning: my t_s <= F_terminal"
    assert "\nSettings: mine\n" in explorer._repr_mimebundle_()[0]["text/plain"]
    with warnings.catch_warnings(action="ignore"):
        explorer.set(height=2)
    assert explorer.message == "No result: my t0 is late"


@pytest.mark.parametrize("same_axes", [True, False])
def test_the_key_to_the_ghost_shows_only_with_a_ghost(same_axes):
    def step(height):
        top = 5 if same_axes else 2 * height
        return Plot(Panel("Level", [Line([0, 1], height)], x="x", y="y", y_range=(0, top)))

    explorer = Explorer(step, height=Slider("Height", 1, 1, 2))
    assert not explorer._key.value
    explorer.set(height=2)
    (frames := Frames(explorer)).frame((1,))
    assert bool(explorer._key.value) == bool(frames.ghost_key) == same_axes


def test_it_is_live_when_run_and_a_picture_when_saved(explorer):
    data, _ = explorer._repr_mimebundle_()
    other = {WIDGET_VIEW: {}, "text/plain": "IntSlider()"}
    assert data[WIDGET_VIEW]["model_id"] == explorer._widget.model_id
    outputs = [{"data": data}, {"data": other}, {"text": "printed"}]
    before_save({"type": "notebook", "content": {"cells": [{"outputs": outputs}, {}]}})
    assert set(data) == {"image/png", "text/plain"} and WIDGET_VIEW in other
    assert Image.open(io.BytesIO(base64.b64decode(data["image/png"]))).height > len(shown(explorer))
    assert "Height <1>" in data["text/plain"]


def test_a_plot_can_be_saved_through_matplotlib():
    svg = io.StringIO()
    level().figure().savefig(svg, format="svg")
    assert "#0072b2" in svg.getvalue()


def test_a_log_slider_has_round_stops_and_its_start():
    stops = Slider("F", 0.106, 0.05, 0.3, log=True)._stops()
    assert stops == [0.05, 0.06, 0.08, 0.1, 0.106, 0.12, 0.15, 0.2, 0.25, 0.3]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda e: e.set(height=1001), "run from -100 to 1000"),
        (lambda e: e.set(width=1), "Choose from: height, kind"),
        (lambda e: Explorer(level, height=(0, 1)), "Give a Slider or a Choice"),
        (lambda e: Slider("x", 5, 0, 1), "low <= value <= high"),
        (lambda e: Slider("x", 0.106, 0, 1, 0.01), "could never return"),
        (lambda e: Slider("x", 1, 0, 2, log=True), "above 0"),
        (lambda e: Choice("x", [1, 2], 3), "not among its options"),
        (lambda e: Line([1, 2], [1, 2, 3], "N"), "one y for each x"),
        (lambda e: Panel("", [], x="", y="", y_range=(0, 1), log_y=True), "above 0 on a log"),
        (lambda e: HeatMap([1, 2], [1], [[1], [2]]), "one row for each y"),
        (lambda e: Plot(), "one or more panels"),
    ],
)
def test_bad_input(explorer, call, message):
    with pytest.raises(yc.InputError, match=message):
        call(explorer)


def test_a_histogram_holds_every_value_and_counts_failures_in_its_total():
    outline = Histogram([0.1, 0.2, 1.5, 99.5, np.nan], 1)
    assert (outline._x.min(), outline._x.max(), outline._ys[0].max()) == (0, 100, 40)
    assert np.trapezoid(outline._ys[0], outline._x) == 80


def test_our_progress_bar_is_not_saved_as_a_dead_widget():
    def bar(unit):
        return {"data": {WIDGET_VIEW: {}, "text/plain": tqdm.format_meter(1, 5, 2, unit=unit)}}

    notebook = {"cells": [{"outputs": [bar("chunk"), bar("fish")]}]}
    before_save({"type": "notebook", "content": notebook})
    assert notebook["cells"][0]["outputs"] == [bar("fish")]


@pytest.mark.parametrize("log", [False, True])
def test_rescaled_axes_keep_their_labels_whole_and_do_not_depend_on_the_path(log):
    def grow(power):
        line = Line([1, 10.0 ** (power / 2)], [1, 10.0**power])
        return Plot(*[Panel("t", [line], x="x", y="Fish", log_x=log, log_y=log)] * 2)

    direct, roundabout = (Explorer(grow, power=Slider("p", 1, 1, 12)) for _ in range(2))
    start = shown(direct)
    for power in [*range(12, 1, -1), 1]:
        roundabout.set(power=power)
        assert (shown(roundabout)[:, [0, -1], :3] == 255).all()  # no text runs off an edge
    assert np.array_equal(shown(roundabout), start)
    for power in (4, 9):
        direct.set(power=power)
        roundabout.set(power=power)
        assert np.array_equal(shown(direct), shown(roundabout))


def test_a_methods_refusal_names_symbols_on_the_page_and_arguments_in_python():
    def life(t_s):
        yc.TretyakCurve.from_life_history(t_s, 20, 1e6, t_r=3)
        return level(1, "line")

    explorer = Explorer(life, t_s=Slider("Maturity", 8, 1, 12))
    explorer.set(t_s=1)
    assert "tᵣ ≤ tₛ ≤ tₑ" in explorer.message and "_" not in explorer.message
    with pytest.raises(yc.InputError, match="t_r <= t_s <= t_e"):
        life(1)


def two_scales():
    def height(M):
        return level(M)

    slider = Slider("M", 0.2345, 0.1, 1, 0.1, also=("n", lambda M: 1 - np.exp(-M)))
    explorer = Explorer(height, M=slider)
    return explorer, *(row.children for row in explorer._inputs["M"].children)


@pytest.mark.parametrize(
    "typed, stop",
    [("0.01", 0.01), ("0,031", 0.03), ("1,000", 2), ("1e300", 2), ("-1", 0.01), ("0.1061", 0.106)]
    + [(text, 0.106) for text in ("", "high", "nan")],
)
def test_typing_beside_a_logarithmic_slider_goes_to_the_nearest_stop(typed, stop):
    explorer = Explorer(level, height=Slider("Height", 0.106, 0.01, 2, log=True))
    _, box = explorer._inputs["height"].children[0].children
    box.value = typed
    assert (explorer.message, box.value) == (f"Height <{stop}>", str(stop))
    explorer.reset()
    assert box.value == "0.106"


def test_a_slider_and_its_second_scale_move_together():
    explorer, (M, M_box), (n, n_box) = two_scales()
    assert (M_box.value, n_box.value) == ("0.2345", "0.209")
    n_box.value = "0.5"
    assert (explorer.values, M.value, M_box.value, n_box.value) == ({"M": 0.7}, 0.7, "0.7", "0.503")
    M.index = 0
    assert (explorer.values, n.label) == ({"M": 0.1}, "0.0952")
    explorer.reset()
    assert explorer.message == "Height <0.2345>" and n_box.value == "0.209"
    with pytest.raises(yc.InputError, match="a label and a function"):
        Slider("M", 0.2, 0.1, 1, 0.1, also="n")


@pytest.mark.parametrize(
    ("call", "name", "symbol"),
    [
        (lambda: yc.vpa([9, 5], 0.2, 0), "F_terminal", "terminal F"),
        (lambda: yc.estimate_M(t_max=-1), "t_max", "tₘₐₓ"),
        (lambda: yc.estimate_M(t_max=3, t_s=4), "t_s", "tₛ"),
        (lambda: yc.age_at_length(50, 40, 0.2, 0), "L_inf", "L∞"),
        (lambda: yc.TretyakCurve.from_life_history(8, 20, 1e6)(30), "t_e", "tₑ"),
        (lambda: yc.centrifugal([5, 9, 3], 0.2, 1), "<=", "≤"),
    ],
)
def test_each_method_names_its_symbols(call, name, symbol):
    message = Explorer(lambda x: call(), x=Slider("x", 1, 1, 2)).message
    assert symbol in message and name not in message
    with pytest.raises(yc.InputError, match=name):
        call()
