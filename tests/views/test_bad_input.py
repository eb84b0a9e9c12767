"""Input that a user could well give either works or raises InputError."""

import warnings

import numpy as np
import pandas as pd
import pytest

import yearclass as yc
from yearclass import views
from yearclass.views import Choice, Explorer, Line, Panel, Plot, Question, Slider

X, Y = [1, 2], [3, 4]
MARKS = {
    "Line": lambda label: Line(X, Y, label),
    "Points": lambda label: views.Points(X, Y, label),
    "Lines": lambda label: views.Lines(X, [Y], label),
    "Bars": lambda label: views.Bars(X, Y, label),
    "Band": lambda label: views.Band(X, 0, Y, label),
    "Bubbles": lambda label: views.Bubbles(X, Y, Y, label),
    "Histogram": lambda label: views.Histogram(Y, 1, label),
    "HeatMap": lambda label: views.HeatMap(X, [1], [Y], label),
}


def panel(marks, title="Title", **options):
    return Panel(title, marks, **{"x": "x", "y": "y"} | options)


def output(*panels, **options):
    return Plot(*panels, **options)._repr_mimebundle_()


@pytest.mark.parametrize("mark", MARKS.values(), ids=MARKS)
def test_a_number_as_a_label_shows_as_its_text(mark):
    numbers = (panel([mark(label)]) for label in (np.int64(1990), 0))
    assert output(*numbers) == output(*(panel([mark(label)]) for label in ("1990", "0")))


def test_numbers_serve_as_titles_names_and_notes():
    numbers = panel([Line([0, 1], Y)], 1990, x=1, y=0.5, x_names=np.array([7, 8]))
    texts = panel([Line([0, 1], Y)], "1990", x="1", y="0.5", x_names=["7", "8"])
    assert output(numbers, note=0.25) == output(texts, note="0.25")


def test_marks_ranges_and_colours_may_come_in_other_containers():
    expected = output(panel([Line(X, Y, color="#ff0000")], y_range=(0, 5)))
    line = Line(X, Y, color=[1, 0, 0])
    for marks in (line, (x for x in [line])):
        assert output(panel(marks, y_range=np.array([0, 5]))) == expected


@pytest.mark.parametrize("named", [False, True], ids=["list", "dict"])
@pytest.mark.parametrize(
    "make",
    [np.array, pd.Series, pd.DataFrame, lambda x: [np.array(x)], lambda x: np.pad(x, 600)],
    ids=["array", "Series", "DataFrame", "nested", "same text"],
)
def test_a_choice_of_arrays_hands_over_the_one_chosen(make, named):
    options = [make([1, 2]), make([1, 5]), make([2, 7])]
    choice = Choice("M", dict(zip("abc", options, strict=True)) if named else options, options[1])
    explorer = Explorer(lambda M: Plot(panel([]), note=f"sum {np.sum(np.array(M))}"), M=choice)
    assert explorer.message == "sum 6"
    explorer._inputs["M"].index = 2  # as the browser does
    assert explorer.message == "sum 9" and explorer.values["M"] is options[2]
    explorer.set(M=options[0].copy())
    assert explorer.message == "sum 3"
    explorer.reset()
    assert explorer.message == "sum 6" and "\n" not in "".join(
        explorer._inputs["M"]._options_labels
    )
    with pytest.raises(yc.InputError, match="has no setting"):
        explorer.set(M=make([9, 9]))


def test_none_may_be_chosen_and_numpy_numbers_set():
    explorer = Explorer(
        lambda cap, F: Plot(panel([]), note=f"{cap} {F}"),
        cap=Choice(1, [5, None]),
        F=Slider(2, 0.5, 0, 2, 0.5),
    )
    explorer.set(cap=None, F=np.int64(1))
    assert explorer.message == "None 1.0" and explorer._inputs["cap"].label == "None"


def test_a_question_takes_its_options_as_an_array():
    quiz = views.Quiz(Question("Which?", "b", options=np.array(["a", "b"])))
    assert quiz.check(1, "b") == "✓ Right."


def test_a_save_form_takes_a_path_and_shows_warnings(tmp_path):
    def results():
        warnings.warn("M is high", yc.InputWarning, stacklevel=1)
        return {"N": pd.DataFrame([[1]])}, {}, None

    form = views.SaveForm(results, tmp_path / "cod")
    form._button.click()
    assert (tmp_path / "cod.xlsx").exists() and "Warning: M is high" in form._report.value


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Line(X, Y, color="bleu"), "Choose from: blue"),
        (lambda: views.Bars(X, Y, width="wide"), "width is 'wide'"),
        (lambda: views.Bubbles(X, Y, [1, -1]), "negative or infinite size"),
        (lambda: views.HeatMap(X, [1], [Y], value_range=(5, 1)), "low below high"),
        (lambda: views.HeatMap([], [], np.empty((0, 0))), "no values"),
        (lambda: panel([X, Y]), "Give a list of marks"),
        (lambda: panel([], y_range=5), "y_range of panel 'Title' is 5"),
        (lambda: panel([], y_range=(None, 5)), "low below high"),
        (lambda: panel([], x_names=3), "Give a list of names"),
        (lambda: Slider("F", "0.5", 0, 1), "value of slider 'F'"),
        (lambda: Slider("F", 1, 0, np.inf), "high of slider 'F'"),
        (lambda: Choice("M", 0.2), "Give a list or a dict"),
        (lambda: Choice("M", []), "Give a list or a dict"),
        (lambda: Explorer(Plot(panel([]))), "is not a function"),
        (lambda: Question("N", None), "The answer to 'N'"),
        (lambda: Question("N", 1, -1), "no answer is right"),
        (lambda: views.Quiz([Question("N", 1)]), "A Quiz takes questions"),
        (lambda: views.SaveForm(({}, {}, None)), "pass results, not"),
        (lambda: views.StockForm(pd.DataFrame()), "Give a Stock"),
    ],
)
def test_what_cannot_work_says_why(call, message):
    with pytest.raises(yc.InputError, match=message):
        call()
