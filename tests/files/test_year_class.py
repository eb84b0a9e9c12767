import numpy as np
import pandas as pd
import pytest

import yearclass as yc

YEARS, AGES = pd.Index(range(2001, 2009), name="year"), pd.Index(range(2, 7), name="age")
# Each cell spells its year of birth and its age, as in 19992.
CATCH = pd.DataFrame([[10.0 * (year - age) + age for age in AGES] for year in YEARS], YEARS, AGES)


def test_a_file_gives_the_diagonal_and_leaves_out_a_marked_plus_group(tmp_path):
    CATCH.rename(columns={6: "6+"}).to_csv(file := tmp_path / "catch.csv")
    found = yc.read_year_class(file, 2000, M=[0.5, 0.4, 0.3, 0.2, 0.1])
    assert found["catch"].to_dict() == {2: 20002, 3: 20003, 4: 20004, 5: 20005}
    assert found["M"].tolist() == [0.5, 0.4, 0.3, 0.2]
    assert "Age 6" in found.attrs["notes"][-1]
    with pytest.warns(yc.InputWarning, match="marked as a plus group"):
        assert yc.read_year_class(file, 2000, plus_group=False, M=0.2)["catch"][6] == 20006


def test_a_file_of_one_year_class(tmp_path):
    (file := tmp_path / "catch.csv").write_text("age,catch\n2,90\n3,40\n4,10\n5+,7")
    assert yc.read_year_class(file, M=0.2)["catch"].to_dict() == {2: 90, 3: 40, 4: 10}


def test_replacing_the_stocks_own_M_is_never_silent():
    with pytest.warns(yc.InputWarning, match="averages 0.1, is replaced by yours.* 0.3"):
        found = yc.read_year_class(yc.Stock(CATCH, 0.1), 2004, plus_group=True, M=0.3)
    assert "replaced" in found.attrs["notes"][1] and "plus" not in str(found.attrs["notes"])


@pytest.mark.parametrize("born, ages", [(1997, [4, 5, 6]), (2004, [2, 3, 4])])
def test_a_year_class_at_the_edge_keeps_its_own_ages_M_and_weights(born, ages):
    stock = yc.Stock(CATCH, M=CATCH / 1e5, weight=pd.Series(AGES**2, AGES))
    found = yc.read_year_class(stock, born, plus_group=False)
    assert found["catch"].to_dict() == {age: 10 * born + age for age in ages}
    assert np.allclose(found["M"], found["catch"] / 1e5)
    assert found["weight"].tolist() == [age**2 for age in ages]


def test_typed_catches_in_any_order_with_n_by_age_and_zeros_at_both_ends():
    n = {age: age / 10 for age in range(8)}
    found = yc.read_year_class({3: 30, 0: 0, 1: 10, 2: 0, 4: 0}, n=n)
    assert found["catch"].to_dict() == {0: 0, 1: 10, 2: 0, 3: 30}
    assert np.allclose(np.exp(-found["M"]), [1, 0.9, 0.8, 0.7])
    assert "age 4" in found.attrs["notes"][0]


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"catches": [9, 5, 2]}, "no ages"),
        ({"catches": {}}, "at least"),
        ({"catches": {1: 9, 2: 5}}, "at least 3"),
        ({"catches": {1: 0, 2: 0, 3: 0}}, "at least 3"),
        ({"catches": {1: 9, 2: 5, 4: 2}}, "no age 3"),
        ({"catches": {1: 9, 2: None, 3: 2}}, "age 2 is missing"),
        ({"catches": {1: 9, 2: 5, 3: -1}}, "age 3 is negative"),
        ({"catches": {1: 9, 2: "5 t", 3: 2}}, "not a number"),
        ({"catches": {1.5: 9, 2.5: 5, 3.5: 2}}, "whole years"),
        ({"catches": {"young": 9, "middle": 5, "old": 2}}, "whole years"),
        ({"catches": {2001: 9, 2002: 5, 2003: 2}}, "year of the catch"),
        ({"catches": "absent.csv"}, "absent.csv"),
        ({"catches": CATCH[:1], "year_class": 1999}, "at least 3"),
        ({"catches": CATCH}, "from 1999 to 2002"),
        ({"catches": CATCH, "year_class": 2020}, "no catch of year class 2020"),
        ({"catches": CATCH, "year_class": 2000}, "Is age 6 a plus group"),
        ({"year_class": 2000}, "set it to None"),
        ({"plus_group": "yes"}, "True or False"),
        ({"n": 0.2}, "Both M and n"),
        ({"M": None}, "no natural mortality"),
        ({"M": None, "n": 28}, "n is 28"),
        ({"M": [0.2] * 10}, "10 values, but the catches have 3 ages"),
        ({"M": {1: 0.2, 2: 0.2}}, "M at age 3"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(yc.InputError, match=message):
        yc.read_year_class(**{"catches": {1: 9, 2: 5, 3: 2}, "M": 0.2} | changes)
