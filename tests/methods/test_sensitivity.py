import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import yearclass as yc
from yearclass import views

RANGES = {"x": (0, 1, 2), "y": (0, 1, 3)}


def line(x, y):
    if x > 1.5:
        raise yc.InputError("too far")
    return math.fsum([x, -2 * y])  # takes no arrays


def test_one_at_a_time_and_two_way_mark_the_infeasible():
    study = yc.Sensitivity(line, RANGES)
    with pytest.warns(yc.InputWarning, match=r"x at its high end \(too far\)"):
        table = study.one_at_a_time()
    assert_allclose(
        table[["at_low", "at_usual", "at_high", "swing"]], [[-2, -1, np.nan, 1], [1, -1, -5, 6]]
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
    with pytest.warns(yc.InputWarning, match="hang most on x"):
        table = yc.Sensitivity(lambda x, y: [y, line(x, 0)], RANGES).bands(0.8)
    assert_allclose(table, [[0.3, 1.5, 2.7, 0.25], [0.15, 0.75, 1.35, 0.25]], atol=0.06)


def test_an_input_that_fails_at_both_ends_comes_first_and_has_no_swing():
    study = yc.Sensitivity(lambda x, y: y if abs(x - 1) < 0.5 else np.nan, RANGES)
    with pytest.warns(yc.InputWarning, match="x at its low end.*x at its high end"):
        table = study.one_at_a_time()
    assert table["infeasible"].to_dict() == {"x": "both ends", "y": ""}
    assert_allclose(table["swing"], [np.nan, 3])


@pytest.mark.parametrize("normal", [stats.norm(1, 2), stats.Normal(mu=1, sigma=2)])
def test_distributions_and_ranges_give_the_variances_of_a_sum(normal):
    inputs = {"a": normal, "b": stats.expon(scale=3), "c": (0, 1, 6), "d": stats.bernoulli(0.5)}
    study = yc.Sensitivity(lambda a, b, c, d: a + b + c + 4 * d, inputs, vectorized=True)
    assert_allclose(study.sobol()["alone"], np.array([4, 9, 3, 4]) / 20, atol=0.01)
    sample = study.sample(40_000)
    assert list(sample) == [*"abcd", "result"] and sample.equals(study.sample(40_000, seed=0))
    assert_allclose(sample["result"].agg(["mean", "var"]), [9, 20], rtol=0.03)
    ends = study.one_at_a_time().loc["a", ["low", "high"]]
    assert_allclose(ends, [1 - 3.92, 1 + 3.92], atol=1e-3)
    assert_allclose(study.two_way("a", "c", 2).columns, ends)


def test_a_map_keeps_to_the_values_of_a_discrete_input():
    table = yc.Sensitivity(line, RANGES | {"y": stats.randint(2, 5)}).two_way("x", "y", 5)
    assert table.index.tolist() == [2, 3, 4] and table[1].tolist() == [-3, -5, -7]


def test_a_product_of_lognormals_has_lognormal_bands():
    inputs = {"x": stats.lognorm(0.3), "y": stats.lognorm(0.4, scale=5)}
    table = yc.Sensitivity(lambda x, y: x * y, inputs, vectorized=True).bands(draws=100_000)
    assert_allclose(table.iloc[0, :3], 5 * np.exp([-0.98, 0, 0.98]), rtol=0.01)


def test_the_ranking_tells_what_sets_the_result_from_what_makes_it_fail():
    def function(size, gate, idle):
        return np.where(abs(gate) < 1, np.exp(size), np.nan)  # no correlation would show this gate

    study = yc.Sensitivity(
        function, dict.fromkeys(["idle", "gate", "size"], stats.norm()), vectorized=True
    )
    with pytest.warns(yc.InputWarning, match=r"3[12]\.\d% of the draws .* most on gate"):
        table = study.ranking(20_000)
    assert_allclose(table.loc[["size", "gate", "idle"]], [[1, 0], [0, 0.94], [0, 0]], atol=0.05)
    assert table.index[-1] == "idle"


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_methods_own_reason_is_given_though_the_function_drops_it(vectorized):
    def N(F):
        return yc.vpa([9, 5], 0.2, F, on_infeasible="nan").N[..., 0]

    study = yc.Sensitivity(N, {"F": stats.norm(0.1, 0.1)}, vectorized=vectorized, progress=False)
    with pytest.warns(yc.InputWarning, match="F_terminal at age 2 is not a positive number"):
        sample = study.sample(200)
    assert sample["result"].isna().equals(sample["F"] <= 0)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.Sensitivity(line, {"x": (0, 2)}), r"Give \(low, usual, high\)"),
        (lambda: yc.Sensitivity(line, {"x": (3, 2, 1)}), "in that order"),
        (lambda: yc.Sensitivity(line, RANGES).sobol(64), "25.0% of the settings are infeasible"),
        (lambda: yc.Sensitivity(line, RANGES).sobol(64), r"too far.*most on x.*Call ranking"),
        (lambda: yc.Sensitivity(line, {"x": stats.lognorm}), "missing or impossible parameters"),
        (lambda: yc.Sensitivity(line, {"x": stats.norm(0, -1)}), "impossible parameters"),
        (lambda: yc.Sensitivity(line, {"x": stats.norm([0, 1, 2])}), "Give one distribution"),
        (lambda: yc.Sensitivity(abs, {"result": (0, 1, 2)}).sample(), "Rename it"),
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
