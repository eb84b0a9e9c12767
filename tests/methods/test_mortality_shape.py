import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import yearclass as yc

AGES = np.arange(9)
WEIGHT = (AGES + 0.5) ** 2.5


@pytest.mark.parametrize("shape", ["flat", "Lorenzen", "Tretyak", np.linspace(3, 1, 9)])
def test_every_shape_has_the_level_at_the_fished_ages(shape):
    M = yc.shape_M(shape, 0.31, AGES, (2, 5), weight=WEIGHT, t_s=4, t_e=20)
    assert M.index.tolist() == AGES.tolist()
    assert np.mean([M[2], M[3], M[4], M[5]]) == pytest.approx(0.31)


def test_lorenzens_shape_is_a_power_of_weight_in_any_unit_and_order():
    backwards = pd.Series(WEIGHT / 1000, pd.Index(AGES, name="age"))[::-1]
    M = yc.shape_M("Lorenzen", 0.2, AGES, (3, 3), weight=backwards)
    assert_allclose(M, 0.2 * (WEIGHT / WEIGHT[3]) ** -0.288)


@pytest.mark.parametrize("recruits, t_r", [(1e3, 1), (1e11, 3)])
def test_tretyaks_shape_is_his_curve_for_a_year_class_of_any_size(recruits, t_r):
    curve = yc.TretyakCurve.from_life_history(4.5, 20, recruits, t_r=t_r)
    means = np.array([quad(curve, age, age + 1)[0] for age in AGES])
    M = yc.shape_M("Tretyak", 0.2, AGES, (3, 3), t_s=4.5, t_e=20)
    assert_allclose(M, 0.2 * means / means[3], rtol=1e-6)
    assert M.idxmin() == 4


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"shape": "U"}, "Choose from: flat"),
        ({"shape": "Lorenzen"}, "needs the weight"),
        ({"shape": "Lorenzen", "weight": AGES}, "weight holds 0"),
        ({"shape": "Tretyak", "t_e": 20}, "t_s is None"),
        ({"shape": "Tretyak", "t_s": 3, "t_e": 7}, "fish of age 8"),
        ({"shape": [0.2, 0.3]}, "9 ages"),
        ({"shape": np.where(AGES > 5, 0.2, 0)}, "above 0 at a fished age"),
        ({"level": -0.2}, "level is -0.2"),
        ({"fished": (5, 2)}, "younger first"),
        ({"fished": (5, 12)}, "two of the ages"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(yc.InputError, match=message):
        yc.shape_M(**{"shape": "flat", "level": 0.2, "ages": AGES, "fished": (2, 5)} | changes)
