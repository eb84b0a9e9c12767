import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import yearclass as yc

YEARS, AGES = range(2000, 2012), pd.RangeIndex(2, 8, name="age")
STOCK = yc.simulate_stock(
    np.linspace(0.2, 0.9, 12), [0.2, 0.7, 1, 1, 1, 1], 0.25, recruitment_sd=0.5
)
CATCH = pd.DataFrame(STOCK.catch, YEARS, AGES)
TRUE = {"M": 0.25, "F_last_year": STOCK.F[-1], "F_oldest_age": STOCK.F[:, -1]}
BORN = np.array(YEARS)[:, None] - np.array(AGES)


def with_cells(value, *cells):
    catch = CATCH.copy()
    for cell in cells:
        catch.loc[cell] = value
    return catch


def test_agrees_with_flassess(peer_cases):
    for case, plus_group in zip(peer_cases("vpa_matrix"), (False, True, "accumulate"), strict=True):
        inputs = (case["inputs"][name] for name in ("catch", "M", "F_last_year", "F_oldest_age"))
        fit = yc.vpa_matrix(*inputs, plus_group=plus_group)
        assert_allclose(fit.N, case["outputs"]["N"], rtol=1e-10)
        assert_allclose(fit.F, case["outputs"]["F"], rtol=1e-10)


@pytest.mark.filterwarnings("ignore:In most year classes")  # selectivity is random here
@given(st.integers(0, 10**6), st.integers(1, 15), st.integers(2, 9))
def test_a_simulated_stock_comes_back(seed, years, ages):
    random = np.random.default_rng(seed)
    M = random.uniform(0, 1, ages)
    stock = yc.simulate_stock(
        random.uniform(0.05, 3, years),
        random.uniform(0.01, 1, ages),
        M,
        recruitment_sd=1,
        availability_sd=0.3,
        replicates=3,
        seed=seed,
    )
    fit = yc.vpa_matrix(stock.catch, M, stock.F[:, -1], stock.F[..., -1])
    assert_allclose([fit.N, fit.F], [stock.N, stock.F], rtol=1e-10)


@pytest.mark.parametrize("method, single", [("exact", yc.vpa), ("pope", yc.pope)])
def test_each_diagonal_is_the_single_cohort_method(method, single):
    fit = yc.vpa_matrix(CATCH, 0.3, 0.4, 0.7, method=method)
    cohort = yc.by_year_class(CATCH).loc[2001]
    assert_allclose(yc.by_year_class(fit.table("N")).loc[2001], single(cohort, 0.3, 0.7).N)


def test_the_oldest_F_as_a_ratio_to_younger_ages():
    assert_allclose(yc.vpa_matrix(CATCH, 0.25, STOCK.F[-1]).N, STOCK.N, rtol=1e-10)
    F = yc.vpa_matrix(CATCH, 0.25, 0.5, oldest_ratio=0.8, ratio_ages=2).F
    assert_allclose(F[:-1, -1], 0.8 * F[:-1, -3:-1].mean(axis=1))


@pytest.mark.parametrize("plus_M", [0.25, 0.6])
def test_an_accumulating_plus_group_comes_back(plus_M):
    M = np.array([0.25] * 5 + [plus_M] * 150)
    stock = yc.simulate_stock(np.linspace(0.2, 0.9, 12), np.ones(155), M, recruitment_sd=0.5)
    catch, N = (np.column_stack([x[:, :5], x[:, 5:].sum(axis=1)]) for x in (stock.catch, stock.N))
    assert_allclose(yc.vpa_matrix(catch, M[:6], 0.9, plus_group="accumulate").N, N, rtol=1e-9)
    assert_allclose(yc.vpa_matrix(catch, M[:6], 0.9, plus_group=True).N, N, rtol=1e-9)


@pytest.mark.parametrize("oldest", [TRUE["F_oldest_age"], None])
class TestZerosAndGaps:
    def test_a_zero_at_the_oldest_age_wipes_out_nothing(self, oldest):
        fit = yc.vpa_matrix(
            with_cells(0, (2006, 7), (2008, 7), (2007, 6)), 0.25, STOCK.F[-1], oldest
        )
        if oldest is not None:
            assert_allclose(fit.N[:, :4], STOCK.N[:, :4], rtol=1e-9)
        assert_allclose(fit.recruits, STOCK.N[:, 0], rtol=0.1)
        assert (fit.N > 0).all() and fit.F[6, -1] == 0
        assert "Year classes 1999, 2001 end in zero" in fit.notes[0]

    def test_a_zero_in_the_last_year_wipes_out_nothing(self, oldest):
        fit = yc.vpa_matrix(with_cells(0, (2011, 4)), 0.25, STOCK.F[-1], oldest)
        assert (fit.N > 0).all() and "2007 end in zero" in fit.notes[0]

    def test_a_gap_spoils_only_the_year_classes_that_it_touches(self, oldest):
        fit = yc.vpa_matrix(CATCH.drop([2005, 2006]), 0.25, STOCK.F[-1], oldest)
        untouched = (BORN < 1998) | (BORN > 2004)
        assert np.isfinite(fit.N[untouched]).all() and np.isnan(fit.F[5:7]).all()
        assert_allclose(fit.N[7:], STOCK.N[7:], rtol=1e-10)
        if oldest is not None:
            assert_allclose(fit.N[untouched], STOCK.N[untouched], rtol=1e-10)
        assert "Catches are missing in 2005 to 2006." in fit.notes

    def test_replicates_with_zeros_in_different_places_do_not_mix(self, oldest):
        catches = [CATCH, with_cells(0, (2006, 7)), with_cells(np.nan, (2003, 4))]
        together = yc.vpa_matrix(np.array(catches), 0.25, 0.5, oldest).N
        assert_allclose(together, [yc.vpa_matrix(catch, 0.25, 0.5, oldest).N for catch in catches])


def test_frames_are_lined_up_by_label():
    M = pd.DataFrame(0.25, range(1995, 2013), pd.RangeIndex(10, name="age"))
    M.loc[[1999, 2012]] = M[[1, 8]] = 0.9
    catch = CATCH.reindex(range(2000, 2013)).iloc[::-1, ::-1].rename(columns={7: "age 7"})
    terminal = pd.Series(STOCK.F[-1], AGES)[::-1], pd.Series(STOCK.F[:, -1], YEARS)[::-1]
    fit = yc.vpa_matrix(catch, M, *terminal)
    assert_allclose(fit.table("N").loc[:2011], STOCK.N, rtol=1e-10)
    assert fit.notes == ("There is no catch after 2011, so that is the last year.",)


def test_a_last_year_of_zeros_and_one_column_frames_change_nothing():
    by_age = pd.DataFrame({"F": STOCK.F[-1]}, pd.Index(AGES, name="age"))
    fit = yc.vpa_matrix(CATCH.reindex(range(2000, 2013), fill_value=0), 0 * by_age + 0.25, by_age)
    assert_allclose(fit.N[:-1], STOCK.N, rtol=1e-10)


def test_summaries():
    fit, weight = (
        yc.vpa_matrix(CATCH, **TRUE),
        pd.Series(np.arange(10.0), pd.RangeIndex(1, 11, name="age")),
    )
    w, mature = np.arange(1.0, 7), np.array([0, 0.5, 1, 1, 1, 1])
    assert_allclose(fit.biomass(weight), STOCK.N @ w)
    spawners = STOCK.N * np.exp(-0.2 * STOCK.F - 0.5 * 0.25)
    assert_allclose(
        fit.SSB(weight, mature, F_before_spawning=0.2, M_before_spawning=0.5),
        spawners @ (w * mature),
    )
    assert_allclose(fit.mean_F(4, 6), np.linspace(0.2, 0.9, 12))
    assert fit.to_frame().loc[(2003, 2), "N"] == fit.recruits[3]


def test_chunks_and_failed_replicates():
    M = np.linspace(-0.001, 0.5, 1500)[:, None, None]
    fit = yc.vpa_matrix(CATCH, M, 0.5, 0.5, on_infeasible="nan")
    assert fit.n_infeasible == 3 and np.isnan(fit.N[:3]).all()
    assert fit.reason[0].startswith("M at age 2 in year 2000")
    assert_allclose(fit.N[-1], yc.vpa_matrix(CATCH, 0.5, 0.5, 0.5).N, rtol=1e-13)
    assert_array_equal(CATCH, STOCK.catch)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"catch": with_cells(-1, (2004, 3))}, "catch at age 3 in year 2004 is negative"),
        ({"catch": CATCH * np.nan}, "Every catch is missing"),
        ({"catch": CATCH.T}, "pass catch.T"),
        ({"catch": CATCH.drop(columns=4)}, "no age 4"),
        ({"catch": CATCH.rename(index={2001: 2000})}, "year 2000 twice"),
        ({"catch": CATCH.assign(Total=1)}, "'Total' among its ages"),
        ({"catch": [1, 2, 3]}, "use vpa"),
        ({"M": pd.DataFrame(0.2, range(2001, 2012), AGES)}, "M at age 2 in year 2000.*missing"),
        ({"M": pd.Series(0.2, YEARS)}, "none of the catch's ages"),
        ({"M": [0.2] * 5}, "12 years and 6 ages"),
        ({"F_last_year": [0.5, 0, 0.5, 0.5, 0.5, 0.5]}, "F_last_year at age 3 in year 2011"),
        ({"F_oldest_age": 0}, "F_oldest_age at age 7 in year 2000"),
        ({"oldest_ratio": 2}, "would be ignored"),
        ({"method": "xsa"}, "Choose"),
        ({"plus_group": "yes"}, "Choose"),
        ({"first_age": 1}, "labelled from 2"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(yc.InputError, match=message):
        yc.vpa_matrix(**{"catch": CATCH} | TRUE | changes)


def with_plus_group(F, M=0.3):
    """True N and the catch, for F [year, age]."""
    N = np.tile(700 * np.exp(-0.6 * np.arange(F.shape[1])), (len(F), 1))
    for year in range(1, len(F)):
        alive = N[year - 1] * np.exp(-F[year - 1] - M)
        N[year, 1:] = [*alive[:-2], alive[-2:].sum()]
    caught = N * F / (F + M) * -np.expm1(-F - M)
    return N, pd.DataFrame(caught, range(1981, 1981 + len(F)), range(1, 1 + F.shape[1]))


def test_closed_years_give_the_truth_if_F_is_known_and_otherwise_are_named():
    F = np.outer([0.6, 0.7, 0.4, 0, 0, 0, 0.2, 0.3, 0.3], [0.2, 0.8, 1, 1, 1, 1, 1])
    N, catch = with_plus_group(F)
    fit = yc.vpa_matrix(catch, 0.3, F[-1], F[:, -1], plus_group=True)
    assert_allclose([fit.N, fit.F], [N, F], rtol=1e-9)
    for plus_group in (False, True, "accumulate"):
        with pytest.warns(yc.InputWarning, match="Nothing was caught in 1984 to 1986"):
            assert (yc.vpa_matrix(catch, 0.3, F[-1], plus_group=plus_group).N > 0).all()


@pytest.mark.parametrize("padding", [np.nan, 0])
def test_a_plus_age_that_changes_is_named(padding):
    N, catch = with_plus_group(np.full((9, 6), 0.25))
    assert_allclose(yc.vpa_matrix(catch, 0.3, 0.25, plus_group=True).N, N)
    catch.loc[1986:, 5] += catch.loc[1986:, 6]
    catch.loc[1986:, 6] = padding
    with pytest.warns(yc.InputWarning, match="empty in 1986 to 1989. If the plus age changes"):
        yc.vpa_matrix(catch, 0.3, 0.25, plus_group=True)


@pytest.mark.parametrize("method", ["exact", "pope"])
def test_the_ratio_rule_on_plain_floats_equals_that_on_arrays(method):
    random = np.random.default_rng(5)
    catches = random.lognormal(8 - 0.7 * np.arange(7), 1, (40, 15, 7))
    catches[:, :-1][random.random((40, 14, 7)) < 0.1] = 0
    catches[:, :-1][random.random((40, 14, 7)) < 0.03] = np.nan
    options = {"method": method, "oldest_ratio": 0.8, "on_infeasible": "nan"}
    together = yc.vpa_matrix(catches, 0.3, 0.6, **options).N
    assert_allclose(together, [yc.vpa_matrix(x, 0.3, 0.6, **options).N for x in catches], rtol=1e-9)


@pytest.mark.parametrize("F_last", [0.001, 0.5, 8])
def test_the_plus_group_accumulates_however_wild_the_catches(F_last):
    catch = np.random.default_rng(1).lognormal(0, 2, (30, 60, 3))
    fit = yc.vpa_matrix(
        catch, [0.1, 0.2, 0.7], F_last, plus_group="accumulate", on_infeasible="nan"
    )
    survivors = (fit.N * np.exp(-fit.Z))[:, :-1, 1:].sum(axis=-1)
    assert_allclose(survivors, fit.N[:, 1:, -1], rtol=1e-9)


HISTORIES = {
    "steady": np.full(40, 0.3),
    "light": np.full(40, 0.1),
    "young fishery": np.geomspace(0.01, 0.8, 40),
    "sudden start": np.repeat([0.03, 0.5], 20),
    "near closure": np.interp(range(40), [0, 15, 25, 39], [0.6, 0.03, 0.03, 0.6]),
}


def warnings_of(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yc.vpa_matrix(*arguments, **options)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("history", HISTORIES)
def test_an_unrecognised_plus_group_warns_and_a_sound_run_seldom_does(history):
    stock = yc.simulate_stock(
        HISTORIES[history],
        np.interp(range(60), [0, 2], [0.1, 1]),
        0.2,
        recruitment_sd=0.6,
        catch_sd=0.15,
        replicates=50,
    )
    false_alarms = 0
    for catch, F in zip(stock.catch, stock.F[:, -1, :8], strict=True):
        pooled = np.column_stack([catch[:, :7], catch[:, 7:].sum(axis=1)])
        said = warnings_of(pooled, 0.2, F)
        assert "sinks towards zero" in said and "more fish were caught at age 8" in said
        false_alarms += bool(warnings_of(catch[:, :8], 0.2, F))
        false_alarms += bool(warnings_of(pooled, 0.2, F, plus_group="accumulate"))
    assert false_alarms <= 5  # of 100


@pytest.mark.parametrize(
    "name, files, signs",
    [
        ("north-sea-herring", "cn.dat nm.dat", ["sinks", "more fish"]),
        ("blue-whiting", "cn.dat nm.dat", ["sinks", "more fish"]),
        ("north-sea-whiting", "catch_n.csv m.csv", ["sinks"]),
        ("north-sea-cod-2015", "cn.dat nm.dat", []),
        ("north-sea-cod", "cn.dat nm.dat", []),
        ("north-sea-haddock", "hadivcn.dat hadivnm.dat", []),
        ("nea-cod", "catage.csv natmort.csv", []),
    ],
)
def test_the_same_on_real_stocks(shared, name, files, signs):
    catch, M = (yc.read_table(shared / "stocks" / name / file) for file in files.split())
    for F in (0.2, 0.5, 1):
        assert all(sign in warnings_of(catch, M, F) for sign in signs)
        assert warnings_of(catch, M, F, plus_group="accumulate") == ""
        assert warnings_of(catch, M, F, plus_group=True) == ""
