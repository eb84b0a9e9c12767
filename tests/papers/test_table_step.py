"""A whole table's rounding, on a real paper and on simulated ones."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import yearclass as yc
from assessed import labelled
from yearclass.papers import Review, _table_step

loose_is_expected = pytest.mark.filterwarnings("ignore:In .* cell:yearclass.InputWarning")


def as_text(table, decimals):
    return table.map(lambda x: f"{x:.{decimals}f}")


def stepped_back(catch, printed_N):
    """N and F, exactly, from the printed N of the last year and the oldest age."""
    C, N = catch.to_numpy(), printed_N.to_numpy().copy()
    F = np.full(N.shape, np.nan)
    for age in reversed(range(N.shape[1] - 1)):
        N[:-1, age], F[:-1, age] = yc.equations.catch_equation.step_back(
            C[:, age], N[1:, age + 1], 0.2
        )
    return {
        name: pd.DataFrame(x, *printed_N.axes).iloc[:-1, :-1]
        for name, x in zip("NF", (N, F), strict=True)
    }


def reviewed(catch, N, tables):
    review = Review("cod")
    for name, printed in tables.items():

        def step(catch, N, name=name):
            return stepped_back(catch, N)[name]

        computed = step(catch.astype(float), N.astype(float))
        review.check_table(
            name, printed.loc[computed.index, computed.columns], computed, step=(step, catch, N)
        )
    return review


@loose_is_expected
def test_a_right_paper_is_not_accused_and_a_planted_error_is_found(shared):
    folder = shared / "published-vpa"
    catch, N, F = (
        pd.read_csv(folder / f"{x}age.csv", index_col=0, dtype=str) for x in ("cat", "nat", "fat")
    )
    review = reviewed(catch, N, {"N": N, "F": F})
    assert pd.Series([x.verdict for x in review.claims]).value_counts().to_dict() == {
        "matches": 778,
        "rounding": 402,
    }
    assert review.allowances().at["N", "median"] == pytest.approx(0.26, abs=0.02)
    N.iloc[8, 1] = f"{1.02 * float(N.iloc[8, 1]):.0f}"
    (wrong,) = (x for x in reviewed(catch, N, {"N": N}).claims if x.verdict == "not reproduced")
    assert wrong.printed == N.iloc[8, 1]


@loose_is_expected
@pytest.mark.parametrize("recruits", [300, 3e5])
def test_a_simulated_vpa_that_was_only_rounded_has_no_failure(recruits):
    truth = yc.simulate_stock(
        np.linspace(0.2, 0.9, 9), [0.002, 0.5, 1, 1, 1], 0.2, recruitment_sd=0.5
    )
    catch, N = (as_text(labelled(x * recruits / 1e6), 0) for x in (truth.catch[:-1], truth.N))
    review = reviewed(catch, N, {"N": N, "F": as_text(labelled(truth.F), 3)})
    assert {x.verdict for x in review.claims} == {"matches", "rounding"}


def test_the_range_of_a_linear_step_is_that_of_its_corners():
    parts = pd.DataFrame({"a": ["1.2", "30"], "b": ["0.25", "4.0"]})
    inner = Review("p").check_table(
        "T",
        pd.Series(["1.0", "26"]),
        pd.Series([0.95, 26]),
        step=(lambda x, k: x["a"] - k * x["b"], parts, 1),
    )
    for claim, (a, b), halves in zip(
        inner, [(1.2, 0.25), (30, 4)], [(0.05, 0.005), (0.5, 0.05)], strict=True
    ):
        corners = [a + i * halves[0] - b - j * halves[1] for i, j in product((-1, 1), repeat=2)]
        assert claim._allowed == pytest.approx((min(corners), max(corners)))


def one_cell(printed, function, *operands):
    table = pd.Series([printed])
    computed = pd.Series([function(*map(float, operands))])
    step = (lambda *x: pd.Series([function(*x)]), *operands)
    return Review("p").check_table("T", table, computed, step=step)[0]


def test_a_zero_goes_no_lower_if_the_function_fails_there():
    assert one_cell("10.5", lambda x: 10 + x**0.5, "0")._allowed == pytest.approx(
        (10, 10 + 0.5**0.5)
    )
    assert one_cell("99.6", lambda x: 100 + x, "0").verdict == "rounding"


@pytest.mark.parametrize(
    "printed, function, operands, kind",
    [
        ("0.60", lambda a, b: a / b, ("2", "4"), "wide-allowance"),
        ("100.20", lambda a, b: 100 + a * b, ("0", "0"), "unsure-allowance"),
        ("100.10", lambda a: 100 + (a - 3) ** 2, ("3",), "unsure-allowance"),
        ("100.50", lambda a: 100 + np.sqrt(1 - a), ("1.0",), "unsure-allowance"),
    ],
)
def test_a_range_that_proves_little_or_may_be_wrong_says_so(printed, function, operands, kind):
    with pytest.warns(yc.InputWarning) as caught:
        claim = one_cell(printed, function, *operands)
    assert [x.message.kind for x in caught] == [kind]
    assert ("may be wrong" in claim.note) == (kind == "unsure-allowance")


def test_a_step_that_only_hands_back_the_printed_table_is_pointed_out():
    printed = pd.Series(["1.50", "2.50"])
    with pytest.warns(yc.InputWarning) as caught:
        Review("p").check_table("T", printed, pd.Series([1.9, 2.5]), step=(lambda x: x, printed))
    assert {x.message.kind for x in caught} == {"operand-beyond-rounding", "copied-cells"}


@pytest.mark.parametrize(
    "step, message",
    [
        ((np.sqrt, pd.Series([1.0, 4.0])), "dtype=str"),
        ((np.sqrt, pd.Series(["1", "four"], ["a", "b"])), "Operand 1 of T, b"),
        ((lambda x: x["c"], pd.Series(["1", "4"])), "KeyError"),
        ((lambda x: x[:1], pd.Series(["1", "4"])), "no cell for 1"),
        ((np.sum, pd.Series(["1", "4"])), "must return a table"),
        ((lambda x: x + np.random.default_rng().random(), pd.Series(["1", "4"])), "each time"),
        (np.sqrt, "a function and then its operands"),
    ],
)
def test_a_bad_step_is_named(step, message):
    with pytest.raises(yc.InputError, match=message):
        Review("p").check_table("T", pd.Series(["1", "2"]), pd.Series([1.0, 2.0]), step=step)


def test_hours_of_work_are_refused_after_two_runs(monkeypatch):
    runs = []
    monkeypatch.setattr(_table_step, "perf_counter", lambda: 10.0 * len(runs))
    printed = pd.Series(["2.0"] * 720)
    with pytest.raises(yc.InputError, match="1,440 times, which would take about 4.0 hours"):
        Review("p").check_table(
            "T", printed, printed.astype(float), step=(lambda x: runs.append(1) or x, printed)
        )
    assert len(runs) == 2


@pytest.mark.parametrize(
    "printed, computed, verdict",
    [
        ("10⁴", 10_000, "matches"),
        ("10⁴", 104, "not reproduced"),
        ("10⁻²", 0.01, "matches"),
        ("3.1 × 10⁵", 312_000, "matches"),
        ("− 2.45", -2.451, "matches"),
        ("< 0.05", 1e-9, "matches"),
        ("<0.05", 0.0501, "not reproduced"),
        (">= 99%", 99.7, "matches"),
        ("≥99", 12, "not reproduced"),
    ],
)
def test_powers_signs_and_bounds(printed, computed, verdict):
    assert Review("p").check("T", "x", printed, computed).verdict == verdict


@pytest.mark.parametrize("printed", ["0.37²", "2³", "110³", "¹0.4", "3 × 100", "<"])
def test_what_could_be_misread_is_refused(printed):
    with pytest.raises(yc.InputError):
        Review("p").check("T", "x", printed, 1)


def test_a_step_may_turn_but_not_jump():
    assert (
        Review("p").check("T", "x", "0.97", 1, step=(lambda t: 1 - abs(t), "0.0")).verdict
        == "rounding"
    )
    assert (
        Review("p").check("T", "x", "1.02", 1, step=(lambda t: 1 - abs(t), "0.0")).verdict
        == "not reproduced"
    )
    with pytest.raises(yc.InputError, match="division by zero"):
        Review("p").check("T", "x", "9", 47, step=(lambda a: 1 / (a - 0.9787), "1.0"))


def test_a_fraction_beside_a_percentage_is_pointed_out():
    with pytest.warns(yc.InputWarning, match="multiply it by 100"):
        assert Review("p").check("T", "x", "31%", 0.308).verdict == "not reproduced"


def test_a_correction_is_judged_with_its_tables_step():
    review, step = Review("p"), (lambda x: 10 * x, pd.Series(["4.9"]))
    (claim,) = review.check_table("T", pd.Series(["94.3"]), pd.Series([49.0]), step=step)
    again = review.check("T", claim.item, "94.3", 49.0, correction="49.3", evidence="its sum")
    assert (claim.verdict, again.verdict) == ("not reproduced", "misprint")


@pytest.mark.parametrize("other, value", [("1,200,300", 41_250), ("0,5", 41.25), ("0.5", 41_250)])
def test_one_cell_settles_what_the_commas_of_its_table_mean(other, value):
    printed = pd.Series(["41,250", other])
    claims = Review("p").check_table("T", printed, pd.Series([value, np.nan]))
    assert claims[0].verdict == "matches"
    (half,) = Review("p").check_table(
        "T",
        pd.Series([f"{value / 2}"]),
        pd.Series([value / 2]),
        step=(lambda x: x[:1] / 2, printed),
    )
    assert np.mean(half._allowed) == pytest.approx(value / 2)


def test_shares_that_are_exact_can_be_given_so():
    def SSB(maturity):
        return pd.Series([maturity @ [900, 300, 100]])

    printed, computed = pd.Series(["255"]), pd.Series([250.0])
    with pytest.warns(yc.InputWarning) as caught:
        Review("p").check_table(
            "T", printed, computed, step=(SSB, pd.Series(["0.0", "0.50", "1.0"]))
        )
    assert caught[0].message.kind == "shares-moved"
    (claim,) = Review("p").check_table(
        "T", printed, computed, step=(SSB, pd.Series([0, "0.50", 1]))
    )
    assert claim.verdict == "not reproduced"
