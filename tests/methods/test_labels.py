"""The rule for labels, which every public method keeps."""

import inspect
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import yearclass as yc

AGES, YEARS = [2, 3, 4, 5, 6], [2001, 2002, 2003, 2004, 2005]
CATCH = [410.0, 260, 130, 70, 22]


def by_age(values, ages=AGES):
    return pd.Series(values, pd.Index(ages, name="age"), dtype=float)


def by_year(values):
    return pd.Series(values, pd.RangeIndex(2001, 2001 + len(values), name="year"), dtype=float)


def table(row, growth=0.1):
    """Square, so that a turned table still fits."""
    values = np.outer(1 + growth * np.array([0, 3, 1, 4, 2]), row) * (1 + 0.1 * np.eye(5))
    return pd.DataFrame(values, pd.Index(YEARS, name="year"), pd.Index(AGES, name="age"))


def rows_sorted(values):
    """Runs come back in the order of the first input's rows, whichever that is."""
    values = np.squeeze(values)
    return values[np.argsort(values.reshape(len(values), -1)[:, 0])]


M, WEIGHT = by_age([0.5, 0.35, 0.3, 0.25, 0.2]), by_age([0.2, 0.6, 1.1, 1.9, 2.4])
SHARE, F = by_age([0.1, 0.4, 0.7, 0.9, 0.8]), by_year([0.3, 0.5, 0.4, 0.7, 0.6])
FALLING, EFFORT = by_year([500, 420, 260, 230, 130]), by_year([10, 11, 9, 10.5, 8])
MEAN_M = yc.TretyakCurve.from_life_history(5, 20, 1e8, t_r=2).mean_at_age(AGES)
J = np.arange(14)
W, T = 1.0 + J % 4, 2.0 + J % 5
FIT = yc.vpa_matrix(table(CATCH), 0.2, 0.5)

# For each public method: a call, and the labelled inputs to give it.
CASES = {
    "analyse": (
        lambda c, m, w: (
            yc.analyse(yc.Stock(c, m, w), plus_group=False, F_terminal=1).summary.biomass
        ),
        [table(CATCH), table(M), WEIGHT],
    ),
    "age_at_length": (
        lambda *x: rows_sorted(yc.age_at_length(*x)),
        [40 * F, FALLING, EFFORT / 50],
    ),
    "age_composition": (lambda x: yc.age_composition(x).share, [M]),
    "by_year_class": (lambda x: yc.by_year_class(x).to_numpy(), [table(CATCH)]),
    "catch_curve": (lambda x: yc.catch_curve(AGES, x).Z, [by_age(CATCH)]),
    "catch_curve, by year": (lambda x: rows_sorted(yc.catch_curve(AGES, x).Z), [table(CATCH)]),
    "catch_curve, two columns": (lambda *x: yc.catch_curve(*x).Z, [by_year(AGES), FALLING]),
    "centrifugal": (lambda c, n: yc.centrifugal(c, n, 4).N, [by_age(CATCH), M / 3]),
    "chapman_robson": (lambda x: yc.chapman_robson(AGES, x).Z, [by_age(CATCH)]),
    "correct_apparent_z": (lambda z, m: yc.correct_apparent_z(z, m, 0.6).F, [1 + SHARE, M]),
    "delury": (lambda *x: yc.delury(*x).N0, [FALLING, EFFORT]),
    "estimate_M": (lambda x: yc.estimate_M(ages=AGES, weight=x).M["Lorenzen"], [WEIGHT]),
    "heincke": (lambda x: yc.heincke(AGES, x).Z, [by_age(CATCH)]),
    "leslie": (lambda *x: yc.leslie(*x).N0, [FALLING, EFFORT]),
    "per_recruit": (lambda *x: yc.per_recruit(0.4, *x).SSB, [M, SHARE, WEIGHT, SHARE**2]),
    "pope": (lambda *x: yc.pope(*x, 0.5).N, [by_age(CATCH), M]),
    "pope, through the years": (lambda *x: yc.pope(*x, 0.5).N, [FALLING, F]),
    "population_from_landings": (
        lambda *x: yc.population_from_landings(*x).N,
        [by_age(CATCH), SHARE, M],
    ),
    "regress_mortality": (
        lambda *x: rows_sorted(yc.regress_mortality(*x).fitted),
        list(map(by_year, [0.3 * W**-0.4 * np.exp(0.02 * J + 2 * np.exp(-0.3 * T)), W, J, T])),
    ),
    "shape_M": (lambda x: yc.shape_M(x, 0.2, AGES, (3, 5)).to_numpy(), [M]),
    "simulate_stock": (lambda *x: yc.simulate_stock(*x).catch, [F, SHARE, M]),
    "TretyakCurve": (
        lambda *x: rows_sorted(yc.TretyakCurve.from_life_history(*x).a1),
        [EFFORT, 20 + 10 * F, 1e6 * FALLING],
    ),
    "TretyakCurve.fit": (lambda x: yc.TretyakCurve.fit(AGES, x, t_r=2).t_s, [by_age(MEAN_M)]),
    "tuned_vpa": (
        lambda c, m, index: (
            yc.tuned_vpa(c, m, {"trawl": index}, plus_group=False, oldest_ratio=1).N
        ),
        [table(CATCH), M, yc.vpa_matrix(table(CATCH), M, 0.5).table("N")],
    ),
    "vpa": (lambda *x: rows_sorted(yc.vpa(*x).N), [table(CATCH), table(M), F]),
    "vpa_matrix": (lambda *x: yc.vpa_matrix(*x).N, [table(CATCH), table(M), SHARE, F]),
    "vpa_matrix, SSB": (FIT.SSB, [table(WEIGHT), SHARE]),
    "weighted_z": (
        lambda *x: yc.weighted_z(*x).Z_weighted,
        [by_age(CATCH), by_age([300, 120, 70, 20, 9], [3, 4, 5, 6, 7])],
    ),
    "z_on_effort": (lambda *x: yc.z_on_effort(*x).availability, [0.05 * EFFORT + F / 9, EFFORT]),
}
SLOW = {"analyse", "regress_mortality", "tuned_vpa"}
TAKES_NO_LABELS = {"run_study"}


def outcome(call, inputs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return call(*inputs), [str(x.message) for x in caught if x.category is yc.InputWarning]
        except yc.InputError as error:
            return None, [str(error)]


def shuffled(values, random):
    axis = random.integers(values.ndim)
    return values.take(random.permutation(values.shape[axis]), axis=axis)


CHANGES = {
    "shuffle": shuffled,
    "reverse": lambda x, _: x.iloc[::-1],
    "transpose": lambda x, _: x.T if x.ndim == 2 else x.to_frame(),
    "forget names": lambda x, _: (
        x.rename_axis(None).rename_axis(columns=None) if x.ndim == 2 else x.rename_axis(None)
    ),
    "as text": lambda x, _: x.rename(str, axis=x.ndim - 1),
}


def test_every_public_method_is_a_case():
    methods = {
        name
        for name in yc.__all__
        if inspect.isfunction(item := getattr(yc, name)) and ".methods." in item.__module__
    }
    assert methods - TAKES_NO_LABELS <= CASES.keys()


@pytest.mark.parametrize("case", CASES)
def test_rearranging_an_input_never_changes_the_answer_in_silence(case):
    call, inputs = CASES[case]
    expected, said = outcome(call, inputs)
    assert not said
    random = np.random.default_rng(0)
    for _ in range(12 if case in SLOW else 60):
        changes = random.choice(list(CHANGES), random.integers(1, 4))
        changed, everywhere = list(inputs), random.random() < 0.3
        for i in range(len(inputs)) if everywhere else [random.integers(len(inputs))]:
            for change in changes:
                changed[i] = CHANGES[change](changed[i], random)
        found, said = outcome(call, changed)
        if not said:
            assert_allclose(np.squeeze(found), expected, rtol=1e-6, err_msg=str(changes))


@pytest.mark.parametrize("case", [name for name in CASES if len(CASES[name][1]) > 1])
def test_labels_that_disagree_between_inputs_are_never_passed_over(case):
    call, inputs = CASES[case]
    for i, values in enumerate(inputs):
        if (case, i) in [("simulate_stock", 0), ("tuned_vpa", 2)]:
            continue  # effort is the one input by year, and a survey has ages of its own
        moved = values.rename(lambda label: label + 2, axis=values.ndim - 1)
        found, said = outcome(call, [*inputs[:i], moved, *inputs[i + 1 :]])
        assert said or np.isnan(found).any(), i


@pytest.mark.parametrize(
    "case", [name for name in CASES if CASES[name][1][0].axes[-1].name == "age"]
)
def test_a_plus_label_is_remarked_on_unless_the_method_allows_for_it(case):
    call, (first, *rest) = CASES[case]
    marked = first.rename({6: "6+"}, axis=first.ndim - 1)
    said = " ".join(outcome(call, [marked, *rest])[1])
    assert ("plus group" in said) != (case in ("heincke", "population_from_landings", "shape_M"))


def test_counts_are_lined_up_by_their_own_ages():
    counts = pd.Series(np.repeat([2, 3, 4, 5], [20, 44, 3, 9]), name="age").value_counts()
    assert pytest.approx(77 / (76 + 77 - 1)) == yc.chapman_robson([2, 3, 4, 5], counts).S
    assert pytest.approx(12 / 56) == yc.heincke([3, 4, 5], counts).S
    with pytest.warns(yc.InputWarning, match=r"\(3, 2, 5, 4\).*taken for ages"):
        assert pytest.approx(56 / 76) == yc.heincke([2, 3, 4, 5], counts.rename_axis(None)).S
    with pytest.raises(yc.InputError, match="no age 6"):
        yc.catch_curve([3, 4, 5, 6], counts)


def test_columns_of_one_table_go_together_whatever_its_row_numbers():
    sample = pd.DataFrame({"age": [4, 2, 3], "fish": [25, 100, 50]}, [7, 3, 4])
    assert pytest.approx(np.log(2)) == yc.catch_curve(sample.age, sample.fish).Z


def test_row_numbers_are_not_taken_for_ages_in_silence():
    with pytest.warns(yc.InputWarning, match="taken for ages"):
        assert yc.vpa(pd.Series([9, 5, 2], [6, 7, 8]), 0.2, 0.5).ages.tolist() == [6, 7, 8]
    with pytest.warns(yc.InputWarning, match="taken for ages"):
        assert yc.vpa_matrix(pd.DataFrame(np.ones((2, 3)), [1990, 1991]), 0.2, 0.5).ages[0] == 0
    with pytest.warns(yc.InputWarning, match="taken for ages"):
        yc.vpa_matrix(table(CATCH), pd.Series(np.linspace(0.9, 0.2, 8)), 0.5)


def test_labels_that_the_first_release_read_rightly_give_its_answer_with_a_warning():
    catch, rates = by_age([9, 5, 2], range(3)), [0.5, 0.3, 0.2]
    with pytest.warns(yc.InputWarning, match="every age"):
        assert yc.vpa(catch, by_age([0.3], [0]), 0.5).M.tolist() == [0.3] * 3
    with pytest.warns(yc.InputWarning, match="order given"):  # rows numbered from 1, as R does
        assert yc.vpa(catch, pd.Series(rates, [1, 2, 3]), 0.5, first_age=0).M.tolist() == rates
    with pytest.warns(yc.InputWarning, match="taken for years"):
        years_from_1 = pd.DataFrame(np.ones((2, 3)), [1, 2])
        fit = yc.vpa_matrix(years_from_1, by_age([*rates, 9], range(4)), 0.5)
    assert fit.M[0].tolist() == rates


def test_biology_at_more_ages_than_the_catch_is_picked_by_label():
    wide = by_age([9, *M, 9], range(1, 8))[::-1]
    assert_allclose(yc.vpa(by_age(CATCH), wide, 0.5).N, yc.vpa(CATCH, M.tolist(), 0.5).N)


def test_a_plus_on_every_age_is_a_notation_and_in_the_middle_an_error():
    assert yc.vpa(pd.Series([9, 5, 2], ["1+", "2+", "3+"]), 0.2, 0.5).ages[0] == 1
    with pytest.raises(yc.InputError, match="older ages too"):
        yc.vpa(pd.Series([9, 5, 2], ["1", "2+", "3"]), 0.2, 0.5)


def test_two_slices_of_one_table_a_year_apart_need_no_warning():
    index = table(CATCH)
    first, second = index.iloc[:-1, :-1], index.iloc[1:, 1:]
    assert_allclose(yc.weighted_z(first, second).Z, np.log(first.to_numpy() / second.to_numpy()))


def test_a_list_beside_an_input_that_had_to_be_sorted_warns():
    with pytest.warns(yc.InputWarning, match="catch was sorted by age, but M has no labels"):
        yc.vpa(by_age(CATCH)[::-1], M[::-1].to_numpy(), 0.5)
    newest_first = yc.vpa_matrix(table(CATCH)[::-1], M.tolist(), 0.5)
    with pytest.warns(yc.InputWarning, match="sorted by year, but weight has no labels"):
        newest_first.biomass(table(WEIGHT)[::-1].to_numpy())


@pytest.mark.parametrize("corner", ["Year/Age", "Age"])
def test_years_under_a_corner_cell_that_says_age_are_years(corner):
    catch = table(CATCH).rename(columns=str).rename_axis(index=corner, columns=None)
    assert_allclose(yc.vpa_matrix(catch, 0.2, 0.5).table("N"), FIT.N)


def test_recoded_ages_are_used_with_a_warning():
    expected = yc.catch_curve(AGES, CATCH).Z
    for ages in (range(5), np.add(AGES, 0.5)):
        with pytest.warns(yc.InputWarning, match="order given"):
            assert_allclose(yc.catch_curve(ages, by_age(CATCH)).Z, expected)


@pytest.mark.parametrize("method", [yc.heincke, yc.chapman_robson])
def test_older_fish_are_not_dropped_in_silence(method):
    with pytest.warns(yc.InputWarning, match="older than age 5"):
        method(AGES[:-1], by_age(CATCH).rename({6: "6+"}))


@pytest.mark.parametrize(
    "periods", [[f"W{i}" for i in range(8, 13)], ["March", "April", "May", "June", "July"]]
)
def test_periods_that_were_sorted_as_text_warn(periods):
    catch = pd.Series(900 * 0.8 ** np.arange(5), periods)
    assert_allclose(yc.leslie(catch, 1).N0, 4500)
    assert "out of order" in " ".join(outcome(yc.leslie, [catch.sort_index(), 1])[1])


def test_a_frames_value_counts_are_lined_up_and_year_classes_are_no_years():
    counts = pd.DataFrame({"age": [3, 2, 3, 4]}).value_counts()
    assert yc.heincke([2, 3, 4], counts).S == 0.75
    with pytest.raises(yc.InputError, match="rows of catch are year classes"):
        yc.vpa_matrix(yc.by_year_class(table(CATCH)), 0.2, 0.5)


@pytest.mark.parametrize("first_age", [0, 1, 2])
def test_a_series_keyed_from_0_that_is_too_long_for_a_list_goes_by_age(first_age):
    ages = list(range(first_age, first_age + 4))
    catch = pd.DataFrame([[90, 60, 30, 10]] * 5, range(2001, 2006), pd.Index(ages, name="age"))
    keyed = pd.Series(dict(enumerate(np.linspace(0.9, 0.1, 9))))
    listed = keyed[ages].to_numpy()
    expected = yc.vpa_matrix(catch, listed, listed)
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = yc.vpa_matrix(catch, keyed, keyed)
        SSB = fit.SSB(keyed, keyed, F_before_spawning=keyed)
    assert np.array_equal(fit.N, expected.N)
    assert np.array_equal(SSB, expected.SSB(listed, listed, F_before_spawning=listed))
    assert bool(caught) == bool(first_age)
    with pytest.raises(yc.InputError, match="weight has shape"):
        fit.biomass(keyed[:3])
