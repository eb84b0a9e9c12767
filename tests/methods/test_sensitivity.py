import math
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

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


def test_failures_are_counted_by_cause_and_not_by_wording():
    def N(x):
        if x < 1:
            raise yc.InputError(f"St. Kilda has {'few' if x < 0.5 else 'no'} fish")
        return yc.vpa([9, 5, 3], np.where(np.arange(3) == int(x) - 1, -x, 0.2), 0.5).N[0]

    study = yc.Sensitivity(N, {"x": (0, 4.5, 5)}, progress=False)
    with pytest.warns(yc.InputWarning) as caught:
        x = study.sample(200)["x"]
    (warning,) = (each.message for each in caught)
    assert warning.kind == "infeasible-settings" and "Kilda has" in str(warning)
    assert f'{x.between(1, 4).sum()} as in "M at age' in str(warning)
    assert f'missing"; {(x < 1).sum()} as in' in str(warning)  # with no advice


METHODS = {
    "one_at_a_time": lambda study: study.one_at_a_time(),
    "two_way": lambda study: study.two_way("x", "y", 6),
    "sobol": lambda study: study.sobol(32),
    "ranking": lambda study: study.ranking(200),
    "sample": lambda study: study.sample(200),
    "bands": lambda study: study.bands(draws=200),
}
in_every_method = pytest.mark.parametrize("ask", METHODS.values(), ids=METHODS)
either_way = pytest.mark.parametrize("vectorized", [False, True])


@in_every_method
@either_way
@pytest.mark.parametrize("offset", [0, 1e9])
def test_a_function_with_noise_of_its_own_warns(ask, vectorized, offset):
    random = np.random.default_rng(5)
    study = yc.Sensitivity(
        lambda x, y: offset + random.normal(x, 0.2), RANGES, vectorized=vectorized
    )
    with pytest.warns(yc.InputWarning, match="does not repeat itself"):
        ask(study)


def test_noise_is_measured_even_if_it_is_seeded_afresh_for_each_batch():
    def function(x, y):  # variances of 1/3 and 1/2
        return np.random.default_rng(0).normal(x, 0.5**0.5)

    with pytest.warns(yc.InputWarning, match="roughly 60% of the variance"):
        yc.Sensitivity(function, RANGES, vectorized=True).sobol()


def test_a_failure_that_comes_and_goes_warns():
    random = np.random.default_rng(2)
    study = yc.Sensitivity(lambda x, y: x if random.random() < 0.7 else np.nan, RANGES)
    with pytest.warns(yc.InputWarning, match="failed only once in two calls"):
        study.two_way("x", "y", 20)


@either_way
@pytest.mark.parametrize(
    "constant",
    [
        lambda x, y: 7e8 * (np.sin(x + y / 7) ** 2 + np.cos(x + y / 7) ** 2),
        lambda x, y: (x + 0.1 + y / 7) - x - y / 7 - 0.1,
        lambda x, y: (1e6 + x / 3 + y / 7) - 999_999 - x / 3 - y / 7,
    ],
)
def test_round_off_is_no_effect(constant, vectorized):
    study = yc.Sensitivity(
        constant, {"x": (0.1, 0.7, 2.3), "y": (0.3, 1.1, 2.9)}, vectorized=vectorized
    )
    with pytest.warns(yc.InputWarning, match="round-off|Too few draws differ"):
        assert not study.sobol(32).any(axis=None) and not study.ranking(200).any(axis=None)
        assert not study.one_at_a_time()["swing"].any()
        assert np.ptp(study.two_way("x", "y", 9).to_numpy()) == 0
        assert study.sample(200)["result"].nunique() == 1


def test_round_off_does_not_break_ties_in_the_ranking():
    inputs = RANGES | {"on": stats.bernoulli(0.5)}
    study = yc.Sensitivity(lambda x, y, on: (1 + on) * (x / (x + y) + y / (x + y)), inputs)
    assert study.ranking(500)["result"]["on"] == pytest.approx(1)


@pytest.mark.parametrize("offset, scale", [(0, 1e-30), (1, 1e-13), (1e13, 1), (0, 1e30)])
def test_a_small_real_effect_is_kept(offset, scale):
    study = yc.Sensitivity(lambda x, y: offset + scale * (x + y), RANGES, vectorized=True)
    assert_allclose(study.sobol()["total"], [4 / 13, 9 / 13], atol=0.01)
    assert_allclose(study.one_at_a_time()["swing"], [3 * scale, 2 * scale], rtol=0.01)


@in_every_method
def test_a_solver_that_starts_from_its_last_answer_is_quiet(ask):
    roots = [1.0]

    def solve(x, y):
        roots.append(optimize.newton(lambda z: z + np.exp(z) - x - y, roots[-1], tol=1e-4))
        return roots[-1]

    assert np.isfinite(ask(yc.Sensitivity(solve, RANGES))).all(axis=None)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("chance", [1e-7, 3e-4, 2e-3])
def test_an_event_too_rare_for_the_draws_warns(chance, seed):
    study = yc.Sensitivity(lambda x, y: 5.0 * (x < 2 * chance), RANGES, vectorized=True)
    for ask in study.sobol, study.ranking:
        with pytest.warns(yc.InputWarning, match="(?i)too few"):
            ask(seed=seed)


@pytest.mark.parametrize("cost", [40, 1e4])
def test_a_rare_disaster_among_ordinary_variation_warns(cost):
    study = yc.Sensitivity(lambda x, y: cost * (x < 0.001) + y, RANGES, vectorized=True)
    with pytest.warns(yc.InputWarning, match="Too few settings differ"):
        study.sobol()


@pytest.mark.parametrize("chance", [0.01, 0.03, 0.07])
def test_an_uncommon_event_is_put_down_to_its_one_cause(chance):
    study = yc.Sensitivity(lambda x, y: 1.0 * (abs(x - 1) > 1 - chance), RANGES, vectorized=True)
    assert_allclose(study.sobol()["total"], [1, 0], atol=0.05)
    assert_allclose(study.ranking()["result"], [1, 0], atol=0.08)


@pytest.mark.parametrize("on", [0.01, 0.5, 0.99])
def test_a_switch_is_seen_however_seldom_it_is_thrown(on):
    inputs = RANGES | {"x": stats.bernoulli(on)}
    study = yc.Sensitivity(lambda x, y: 3 * x, inputs, vectorized=True)
    assert study.one_at_a_time()["swing"].tolist() == [3, 0]
    assert list(views.two_way_map(study.two_way("x", "y"), "title", "result").x_names) == ["0", "1"]
    assert study.ranking()["result"]["x"] == pytest.approx(1)
    failing = yc.Sensitivity(lambda x, y: np.where(x, y, np.nan), inputs, vectorized=True)
    with pytest.warns(yc.InputWarning, match="hang most on x"):
        assert failing.ranking()["failure"]["x"] == pytest.approx(1)


def test_each_value_of_a_discrete_input_is_a_class_of_its_own():
    study = yc.Sensitivity(lambda x: x % 2, {"x": stats.randint(0, 60)}, vectorized=True)
    assert study.ranking()["result"]["x"] == pytest.approx(1)


@in_every_method
@either_way
def test_whole_numbers_can_index_and_others_keep_to_their_values(ask, vectorized):
    meshes = [0.5, 0.6, 0.75, 1.1, 1.3, 2.2, 2.5, 4.5]

    def function(x, y):
        assert np.isin(y, meshes).all()
        return np.arange(20.0)[x] * y

    inputs = {"x": stats.randint(3, 17), "y": stats.rv_discrete(values=(meshes, [1 / 8] * 8))}
    assert np.isfinite(ask(yc.Sensitivity(function, inputs, vectorized=vectorized))).all(axis=None)


@either_way
@pytest.mark.parametrize("function", [lambda x: 10**x, lambda x: np.int64(2) ** -x])
def test_whole_numbers_do_not_spoil_a_function_that_needs_floats(function, vectorized):
    sample = yc.Sensitivity(function, {"x": stats.randint(17, 25)}, vectorized=vectorized).sample(9)
    assert sample["x"].dtype.kind == "i"
    assert_allclose(sample["result"], function(sample["x"].astype(float)))


@in_every_method
def test_a_function_may_change_its_arguments(ask):
    def in_place(x, y):
        x *= -12
        y += x
        return y

    tables = [
        ask(yc.Sensitivity(function, RANGES, vectorized=True))
        for function in (in_place, lambda x, y: y - 12 * x)
    ]
    pd.testing.assert_frame_equal(*tables)


@pytest.mark.parametrize(
    "function, vectorized",
    [
        (lambda x, y: pd.Series({1990: x, 1995: y}), False),
        (lambda x, y: pd.Series({1990: x, 1995: y}).sort_values(), False),
        (lambda x, y: pd.DataFrame({1990: x, 1995: y}), True),
    ],
)
def test_bands_keep_the_results_labels(function, vectorized):
    table = yc.Sensitivity(function, RANGES, vectorized=vectorized).bands(0.8, draws=1000)
    assert_allclose(table["high"].loc[[1990, 1995]], [1.8, 2.7], atol=0.06)


def test_bands_of_a_table_and_of_labels_that_change():
    table = yc.Sensitivity(lambda x, y: pd.DataFrame({"a": [x, 5], "b": [7, y]}), RANGES)
    assert table.bands(draws=20)["median"][[(1, "a"), (0, "b")]].tolist() == [5, 7]
    with pytest.warns(yc.InputWarning, match="labels"):
        study = yc.Sensitivity(lambda x, y: pd.Series([x, y], [round(x), 9]), RANGES)
        assert study.bands(draws=20).index.tolist() == [0, 1]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_bands_too_large_for_the_memory_are_refused_at_the_first_batch():
    code = (
        "import resource, numpy as np, yearclass as yc\n"
        "resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9,) * 2)\n"
        "def function(x): print('call'); return np.outer(x, np.ones(90))\n"
        "yc.Sensitivity(function, {'x': (0, 1, 2)}, vectorized=True).bands(draws=5_000_000)"
    )
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves memory
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=one_thread
    )
    assert done.stdout == "call\n" and "InputError: 5,000,000 settings of 90" in done.stderr


def test_a_tornados_label_keeps_a_small_end():
    table = yc.Sensitivity(lambda x: x, {"x": (0.00123, 1, 456.7)}).one_at_a_time()
    assert views.tornado(table, "title", "result").y_names[0] == "x\n0.0012 to 457"


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.Sensitivity(3.0, RANGES), "without brackets"),
        (lambda: yc.Sensitivity(line, [(0, 1, 2)]), "by name"),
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
