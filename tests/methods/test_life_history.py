import numpy as np
import pytest
from numpy.testing import assert_allclose

import yearclass as yc

OUR_RULE = {
    "FSA_HoenigNLS": "Then (maximum age)",
    "fishmethods_Then_tmax": "Then (maximum age)",
    "FSA_PaulyLNoT": "Then (growth)",
    "fishmethods_Then_growth": "Then (growth)",
    "FSA_HoenigOF": "Hoenig",
    "fishmethods_Hoenig_fish": "Hoenig",
    "NMT_HamelCope": "Hamel-Cope",
    "FSA_JensenK1": "Jensen (growth)",
    "FSA_PaulyL": "Pauly",
    "fishmethods_Pauly_length": "Pauly",
    "FSA_RikhterEfanov1": "Rikhter-Efanov",
    "fishmethods_Lorenzen": "Lorenzen",
    "FSA_Gislason": "Gislason",
    "fishmethods_Gislason": "Gislason",
    "FSA_Charnov": "Charnov",
    "fishmethods_Charnov": "Charnov",
}
OUR_NAME = {
    "tmax": "t_max",
    "Linf": "L_inf",
    "Temp": "temperature",
    "t50": "t_s",
    "L": "length",
    "Wwet": "weight",
}


@pytest.fixture
def cases(peer_cases):
    return {case["id"]: case for case in peer_cases("natural_mortality")}


@pytest.mark.parametrize("species", ["codlike", "shortlived"])
def test_agrees_with_fsa_fishmethods_and_the_natural_mortality_tool(cases, species):
    for peer, rule in OUR_RULE.items():
        case = cases[f"{species}_{peer}"]
        ours = yc.estimate_M(**{OUR_NAME.get(name, name): x for name, x in case["inputs"].items()})
        assert_allclose(
            ours.M[rule], case["outputs"].get("M_unrounded", case["outputs"]["M"]), rtol=1e-12
        )


def test_chen_watanabe_is_fsas_value_with_its_lost_K_restored(cases):
    case = cases["codlike_FSA_ChenWatanabe"]
    K, t0, t_max = (case["inputs"][name] for name in ("K", "t0", "tmax"))
    ages = np.linspace(1, t_max, 20001)
    mean = np.trapezoid(yc.estimate_M(K=K, t0=t0, ages=ages).M["Chen-Watanabe"], ages) / (t_max - 1)
    assert mean == pytest.approx(case["outputs"]["M"] + K, rel=1e-6)


def test_chen_watanabe_turns_up_after_growth_ends():
    K, t0 = 0.5, -1
    end = t0 - np.log(1 - np.exp(K * t0)) / K
    left = np.exp(-K * (end - t0))
    M = yc.estimate_M(K=K, t0=t0, ages=[end, end + 2, end + 4]).M["Chen-Watanabe"]
    # The quadratic peaks 1 / K years on, and is back at its start after twice that.
    assert_allclose(M, K / np.array([1 - left, 1 - left / 2, 1 - left]))


def test_it_returns_every_rule_that_applies_and_no_other():
    assert yc.estimate_M(t_s=5.5).M["Jensen (maturity)"] == pytest.approx(0.3)
    assert list(yc.estimate_M(t_s=5).M) == ["Jensen (maturity)", "Rikhter-Efanov"]
    everything = yc.estimate_M(
        t_max=25, t_s=7, K=0.1, L_inf=130, t0=0, temperature=5, ages=[3, 9], weight=[500, 8000]
    )
    assert everything.to_frame().shape == (12, 2)
    assert_allclose(everything.M["Charnov"], 0.1 * (1 - np.exp([-0.3, -0.9])) ** -1.5)


def test_a_rule_out_of_its_range_warns_and_is_not_clipped():
    with pytest.warns(yc.InputWarning, match="Rikhter-Efanov gives M <= 0"):
        assert yc.estimate_M(t_s=30).M["Rikhter-Efanov"] < 0
    with pytest.warns(yc.InputWarning, match="Pauly"):
        assert "Pauly" not in yc.estimate_M(K=0.1, L_inf=50, temperature=-1).M


@pytest.mark.parametrize(
    "facts, message",
    [
        ({}, "No rule applies"),
        ({"L_inf": 100}, "No rule applies"),
        ({"t_max": -1}, "t_max is -1"),
        ({"K": "0.1"}, "not a number"),
        ({"K": 0.1, "L_inf": 100, "length": 120}, "above L_inf"),
        ({"K": 0.1, "t0": 1, "ages": [0.5]}, "above t0"),
        ({"ages": [1, 2], "weight": [5]}, "one weight for each age"),
        ({"weight": 0}, "grams above 0"),
        ({"t_max": 5, "t_s": 9}, "cannot mature"),
    ],
)
def test_bad_input(facts, message):
    with pytest.raises(yc.InputError, match=message):
        yc.estimate_M(**facts)
