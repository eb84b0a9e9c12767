import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import yearclass as yc

CATCH = [100, 50, 20]


def series(labels, name=None, values=CATCH):
    return pd.Series(values, index=pd.Index(labels, name=name))


@pytest.mark.parametrize(
    "catch",
    [
        tuple(CATCH),
        np.array(CATCH, dtype=np.uint8),
        np.ma.array(CATCH),
        pd.Series(CATCH, dtype="Int64"),
        pd.Series(CATCH, dtype=object),
        pd.DataFrame([CATCH]),
    ],
)
def test_every_container_gives_the_same_answer(catch):
    assert_array_equal(yc.vpa(catch, 0.2, 0.5).N.ravel(), yc.vpa(CATCH, 0.2, 0.5).N)


@pytest.mark.parametrize(
    "catch, first_age",
    [
        (pd.Series(CATCH), 1),
        (series([5, 3, 4], "age"), 3),
        (series([3, 4, 5], "Alter").to_frame(), 3),
        (series([0, 1, 2], "Age"), 0),
        (series(["3", "4", "5"]), 3),
        (series(["age 0", "age 1", "age 2"]), 0),
        (series([1990, 1991, 1992]), 1),
        (pd.DataFrame([CATCH], columns=[2, 3, 4]), 2),
    ],
)
def test_ages_come_from_pandas_labels(catch, first_age):
    assert yc.vpa(catch, 0.2, 0.5).ages[0] == first_age


@pytest.mark.parametrize(
    "catch, options, message",
    [
        ([100, None, 20], {}, "age 2 is missing"),
        (pd.Series([100, pd.NA, 20], dtype="Int64"), {}, "age 2 is missing"),
        (np.ma.array(CATCH, mask=[0, 1, 0]), {}, "age 2 is missing"),
        ([100, "1,234", 20], {}, "catch at age 2 is '1,234', which is not a number"),
        ([True, False, True], {}, "not a number"),
        ([1j, 2, 3], {}, "not a number"),
        ({1: 100}, {}, "not a number"),
        ([], {}, "at least 1"),
        (7, {}, "at least 1"),
        ([[1, 2], [3]], {}, "unequal lengths"),
        ([CATCH] * 2, {"F_terminal": [1, 2, 3]}, "replicate axes do not fit"),
        (series([1, 2, 4]), {}, "age 2 is followed by age 4"),
        (series([3, 2, 1]), {}, "youngest first"),
        (series([1, 2, 3], "age").to_frame().assign(b=1), {}, "ages down its rows"),
        (series([1, 2, 3], "age"), {"first_age": 2}, "labelled from age 1"),
        (
            series([1, 2, 3], "age"),
            {"M": series([2, 3, 4], values=0.2)},
            "M is labelled from age 2",
        ),
        (CATCH, {"on_infeasible": "skip"}, 'Choose "raise" or "nan"'),
    ],
)
def test_nothing_is_silently_misread(catch, options, message):
    with pytest.raises(yc.InputError, match=message):
        yc.vpa(catch, **{"M": 0.2, "F_terminal": 0.5} | options)


def test_inputs_are_neither_changed_nor_shared():
    catch = np.array(CATCH, dtype=float)
    fit = yc.vpa(catch, 0.2, 0.5)
    assert catch.tolist() == CATCH
    catch[0] = 0
    assert fit.C[0] == 100


def test_a_result_is_frozen_but_its_frame_is_the_users():
    fit = yc.vpa(CATCH, 0.2, 0.5)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.N = None
    with pytest.raises(ValueError, match="read-only"):
        fit.N[0] = 0
    frame = fit.to_frame()
    frame.loc[1, "C"] = 0
    assert fit.C[0] == 100


def test_a_result_shows_as_a_table_and_survives_pickling():
    fit = pickle.loads(pickle.dumps(yc.vpa([CATCH] * 2, 0.2, [0.5, 0.7], first_age=3)))
    assert fit.to_frame().loc[(1, 5), "F"] == 0.7
    assert "<td>0.7</td>" in fit._repr_html_() and "replicate" in repr(fit)
    assert issubclass(yc.InputError, ValueError)
