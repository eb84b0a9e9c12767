"""An age means the same as a file's heading and as a pandas label."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import yearclass as yc
from yearclass._core.labels import read_labels

CATCH = [640.0, 310, 95]
AGES = ["{}", "0{}", "{}.0", "{},0", "{}.0E+00", "X{}", "age{}", "Age {}", "AGE_{}", "age.{}"]
AGES += ["{} years", "{}yr", "{} years old", "{}-group", "{} wr", "{}*", "Alter {}", "{} ans"]
AGES += ["{} år", "{} года", "возраст {}", "{}歳", "Age group {}", "N at age {}", "{}\u00a0years"]
PLUS = ["5+", "+5", "5 +", "5plus", "5 plus", "X5.", "≥5", ">=5", "5 and older", "Age 5+"]
PLUS += ["5+ years", "+gp", "plusgroup", "PG", "older", "X.gp"]


def in_a_file(labels):
    table = pd.DataFrame([CATCH], pd.Index([2011], name="year"), labels)
    return yc.read_table(io.BytesIO(table.to_csv(sep=";").encode()))


def ages_in_a_vpa(labels):
    return yc.vpa(pd.Series(CATCH, labels), 0.2, 0.5).ages.tolist()


@pytest.mark.parametrize("wording", AGES)
def test_a_plain_age(wording):
    labels = [wording.format(age) for age in (3, 4, 5)]
    assert in_a_file(labels).columns.tolist() == ages_in_a_vpa(labels) == [3, 4, 5]


@pytest.mark.parametrize("last", PLUS)
def test_a_plus_group(last):
    labels = ["X3", "X4", last] if last[0] == "X" else ["3", "4", last]
    assert in_a_file(labels).attrs["plus_age"] == 5
    with pytest.warns(yc.InputWarning, match="Age 5 .* plus group"):
        assert ages_in_a_vpa(labels) == [3, 4, 5]


def test_every_mixture_that_a_file_reads_without_doubt_means_the_same_on_a_series():
    random, compared = np.random.default_rng(2), 0
    before = ["", "", "", "X", "age ", "Edad ", "W", "Fleet", "+", ">", "(", "y"]
    after = ["", "", "", " y", " years", "+", ".", " months", "cm", "%", ")", " or older", " a"]
    for _ in range(300):
        wording = f"{random.choice(before)}{{}}{random.choice(after)}"
        labels = [wording.format(age) for age in (3, 4, 5)]
        own = read_labels("catch", pd.Index(labels))
        try:
            with warnings.catch_warnings(action="error"):
                table = in_a_file(labels)
        except (yc.InputError, yc.InputWarning):
            continue
        compared += 1
        assert (own.values, own.plus_age) == (tuple(table.columns), table.attrs["plus_age"]), labels
    assert compared > 60


@pytest.mark.parametrize(
    "wording", ["Fleet{}", "W{}", "Q{}", "run {}", "{}cm", "{}%", "age {} months", ">{}", "-{}"]
)
def test_other_numbered_labels_are_no_ages(wording):
    with pytest.warns(yc.InputWarning, match="not taken for ages"):
        assert ages_in_a_vpa([wording.format(number) for number in (7, 8, 9)]) == [1, 2, 3]


@pytest.mark.parametrize(
    "labels, kind, values",
    [
        (["X1990", "X1991"], "year", (1990, 1991)),
        (pd.period_range("1990", periods=2, freq="Y"), "year", (1990, 1991)),
        (["age 0.5", "age 1.5"], "unnamed", (0.5, 1.5)),
        ([("age", 1), ("age", 2)], "other", (("age", 1), ("age", 2))),
    ],
)
def test_years_fractions_and_pairs_keep_their_meaning(labels, kind, values):
    own = read_labels("catch", pd.Index(labels))
    assert (own.kind, own.values) == (kind, values)


def test_inputs_that_word_their_ages_differently_are_lined_up():
    catch = pd.Series(CATCH, ["3 years", "4 years", "5 years"])
    M = pd.Series([0.1, 0.2, 0.3, 0.9], ["Alter 5", "Alter 4", "Alter 3", "Alter 2"])
    assert_allclose(yc.vpa(catch, M, 0.5).N, yc.vpa(CATCH, [0.3, 0.2, 0.1], 0.5).N)
