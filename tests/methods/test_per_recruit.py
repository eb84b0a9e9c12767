import numpy as np
import pytest
from numpy.testing import assert_allclose

import yearclass as yc


def test_agrees_with_fishmethods(peer_cases):
    cases = peer_cases("per_recruit")
    assert len(cases) == 6
    for case in cases:
        given, outputs, exact = case["inputs"], case["outputs"], case["exact_check"]
        weight = given.get("catch_weight", given.get("stock_weight"))
        stock = yc.per_recruit(
            outputs["F"],
            given["M"],
            given["selectivity"],
            weight,
            given.get("maturity", 1),
            plus_group=case["options"]["plus"],
            F_before_spawning=given.get("pF", 0),
            M_before_spawning=given.get("pM", 0),
        )
        # The peer cuts its plus group off at age 100, which loses exp(-0.2 * 86) = 3e-8 of it.
        if "YPR" in outputs:
            assert_allclose(stock.Y, outputs["YPR"], rtol=1e-7)
            assert_allclose([stock.F01, stock.Fmax], [exact["F01"], exact["Fmax"]], rtol=1e-7)
        else:
            assert_allclose(stock.SSB, outputs["SSB_per_recruit"], rtol=1e-7)
            found = [stock.F_at_SPR(percent) for percent in outputs["spr_percent"]]
            assert_allclose(found, exact["F_at_spr_percent"], rtol=1e-7)


def test_fish_that_do_not_grow_by_algebra():
    F = np.array([0, 0.1, 0.6])
    stock = yc.per_recruit(F, 0.2, 1, [2, 2, 2], plus_group=True)
    assert_allclose(stock.Y, 2 * F / (F + 0.2))
    assert_allclose(stock.SSB, 2 / (1 - np.exp(-F - 0.2)))
    assert pytest.approx(0.2 * (np.sqrt(10) - 1)) == stock.F01
    assert stock.F_at_SPR(50) == pytest.approx(-np.log(1 - 2 * (1 - np.exp(-0.2))) - 0.2)
    with pytest.warns(yc.InputWarning, match="still rising"):
        assert np.isnan(stock.Fmax)


def test_stocks_broadcast_but_reference_points_need_one():
    stocks = yc.per_recruit(0.3, [[0.1], [0.2]], 1, [1, 2, 3])
    assert stocks.Y[1] == pytest.approx(yc.per_recruit(0.3, 0.2, 1, [1, 2, 3]).Y)
    with pytest.raises(yc.InputError, match="one stock at a time"):
        stocks.F_at_SPR(40)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"F": -1}, "F is negative"),
        ({"maturity": [0, 50, 100]}, "maturity at age 2.*fraction"),
        ({"weight": [1, np.nan, 3]}, "weight at age 2"),
        ({"selectivity": 0}, "No age has both selectivity"),
        ({"M": 0, "plus_group": True}, "plus group at age 3"),
        ({"M": [0.2, 0.2]}, "M has 2 values"),
        ({"F_before_spawning": 20}, "fraction"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(yc.InputError, match=message):
        yc.per_recruit(**{"F": 0.2, "M": 0.2, "selectivity": 1, "weight": [1, 2, 3]} | changes)


def test_a_fraction_for_a_percentage_is_refused():
    with pytest.raises(yc.InputError, match="such as 40"):
        yc.per_recruit(0.2, 0.2, 1, [1, 2, 3]).F_at_SPR(0.4)
