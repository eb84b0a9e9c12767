import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import yearclass as yc
from yearclass import views

RANGES = {"x": (0, 1, 2), "y": (0, 1, 3)}


def line(x, y):
    if x > 1.5:
        raise yc.InputError("too far")
    return math.fsum([x, -2 * y])  # takes no arrays


def test_one_at_a_time_and_two_way_mark_the_infeasible():
    study = yc.Sensitivity(line, RANGES)
    table = study.one_at_a_time()
    assert_allclose(
        table[["at_low", "at_usual", "at_high", "swing"]], [[1, -1, -5, 6], [-2, -1, np.nan, 1]]
    )
    assert_allclose(
        study.two_way("x", "y", 3), [[0, 1, np.nan], [-3, -2, np.nan], [-6, -5, np.nan]]
    )
    assert views.tornado(table, "title", "result").marks[-1]._label == "infeasible"


def test_sobol_indices_of_ishigamis_function():
    def ishigami(a, b, c):
        return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)

    table = yc.Sensitivity(
        ishigami, dict.fromkeys("abc", (-np.pi, 0, np.pi)), vectorized=True
    ).sobol(2048)
    assert_allclose(
        table[["alone", "total"]], [[0.3139, 0.5576], [0.4424, 0.4424], [0, 0.2437]], atol=0.01
    )
    assert table.filter(like="_se").max(axis=None) < 0.01


def test_one_input_causes_all_the_variance():
    assert yc.Sensitivity(lambda x: x, {"x": (0, 1, 2)}).sobol(64)["total"]["x"] == pytest.approx(
        1, abs=0.05
    )


def test_bands_honour_their_level_and_count_failures():
    table = yc.Sensitivity(lambda x, y: [y, line(x, 0)], RANGES).bands(0.8)
    assert_allclose(table, [[0.3, 1.5, 2.7, 0.25], [0.15, 0.75, 1.35, 0.25]], atol=0.06)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.Sensitivity(line, {"x": (0, 2)}), r"Give \(low, usual, high\)"),
        (lambda: yc.Sensitivity(line, {"x": (3, 2, 1)}), "in that order"),
        (lambda: yc.Sensitivity(line, RANGES).sobol(64), "25.0% of the settings are infeasible"),
        (lambda: yc.Sensitivity(line, RANGES).sobol(100), "power of 2"),
        (lambda: yc.Sensitivity(line, RANGES).two_way("x", "z"), "from: x, y"),
        (lambda: yc.Sensitivity(lambda x, y: [x, y], RANGES).one_at_a_time(), "returns 2 numbers"),
        (
            lambda: yc.Sensitivity(lambda x, y: 1, RANGES, vectorized=True).bands(),
            "one result for each",
        ),
        (lambda: yc.Sensitivity(lambda x, y: np.nan, RANGES).bands(draws=5), "Every setting"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(yc.InputError, match=message):
        call()
