import numpy as np
import pandas as pd
import pytest

import yearclass as yc
from yearclass.papers import tretyak


def test_recovered_recruits_are_the_summed_catches_that_the_fit_never_saw(shared):
    catch = yc.read_table(shared / "stocks" / "nea-cod" / "catage.csv")
    totals = tretyak.compare_with_catches(catch)
    assert totals.notna().all(axis=None) and len(totals) == 46
    assert round(np.log(totals).corr().iloc[0, 1], 2) == 0.99
    assert round((totals["recovered"] / totals["caught"]).median(), 2) == 0.97


def test_only_whole_year_classes_are_summed():
    catch = pd.DataFrame(2.0, index=range(1953, 1967), columns=range(1, 16))
    assert tretyak.compare_with_catches(catch, unit=10)["caught"].dropna().to_dict() == {
        1950: 260,
        1951: 260,
    }


@pytest.mark.parametrize(
    "catch, message",
    [
        (pd.DataFrame(1.0, range(1950, 1970), range(1, 10)), "ages 3 to 15"),
        (pd.DataFrame(1.0, range(20), range(3, 16)), "no whole year class"),
        (pd.DataFrame(-1.0, range(1950, 1970), range(3, 16)), "negative"),
        ("catage.csv", "must be a DataFrame"),
    ],
)
def test_a_wrong_catch_table_is_refused(catch, message):
    with pytest.raises(yc.InputError, match=message):
        tretyak.compare_with_catches(catch)


def test_his_printed_trend_follows_the_recovered_maturity():
    curves = tretyak.recovered_curves()
    t_s = np.array([curve.t_s for curve in curves.values()])
    trend, cycles = tretyak.maturity_trend(list(curves), a6=0.14537)
    assert np.sqrt(np.mean((trend + cycles - t_s) ** 2)) < 0.17
    assert np.corrcoef(cycles, t_s - trend)[0, 1] > 0.8


def test_a_cell_is_a_misprint_only_if_its_column_mean_can_tell():
    table, claims = tretyak.table(), {claim.item: claim for claim in tretyak.claims()}
    gaps = (table.drop(columns="mean").mean(axis="columns") - table["mean"]).abs()
    # Half a unit for the rounding of the mean, and half for that of the cells.
    assert gaps.index[gaps > 0.001].tolist() == [1963]
    assert claims["age 5, year 1963"].verdict == "misprint"
    for item, reading in [("age 7, year 1968", "0.166"), ("age 5, year 1975", "0.186")]:
        assert claims[item].verdict == "not reproduced"
        assert f"misprint for {reading}" in claims[item].note
