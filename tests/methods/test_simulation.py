import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import yearclass as yc

FISHERY = {
    "effort": [0.3, 0.5, 0.9, 0.4],
    "selectivity": [0.1, 0.6, 1, 1],
    "M": [0.5, 0.3, 0.2, 0.2],
}


def test_a_year_class_against_its_differential_equation():
    stock = yc.simulate_stock(**FISHERY, recruitment_sd=0.5, availability_drift=0.1)
    for i in range(3):
        F, M = FISHERY["effort"][i] * FISHERY["selectivity"][i] * np.exp(0.1 * i), FISHERY["M"][i]
        solved = solve_ivp(
            lambda _, y, F=F, M=M: [-(F + M) * y[0], F * y[0]],
            (0, 1),
            [stock.N[i, i], 0],
            rtol=1e-10,
        )
        assert_allclose([stock.N[i + 1, i + 1], stock.true_catch[i, i]], solved.y[:, -1], rtol=1e-8)
    assert_array_equal(stock.catch, stock.true_catch)


def test_steady_effort_gives_a_steady_stock_and_a_first_day_pulse_meets_every_fish():
    stock = yc.simulate_stock(**FISHERY | {"effort": [0.4] * 3}, pulse=0)
    assert_allclose(stock.N[0], stock.N[2])
    assert_allclose(stock.catch, stock.N * (1 - np.exp(-stock.F)))


def test_noise_has_the_stated_size_and_no_bias():
    stock = yc.simulate_stock(
        **FISHERY, recruitment_sd=0.4, catch_sd=[0, 0.1, 0.2, 0.3], replicates=5000
    )
    assert (stock.N[..., 0].mean(), np.log(stock.N[..., 0]).std()) == pytest.approx(
        (1e6, 0.4), rel=0.02
    )
    ratio = stock.catch / stock.true_catch
    assert_allclose(ratio.mean(axis=(0, 1)), 1, atol=0.01)
    assert_allclose(np.log(ratio).std(axis=(0, 1)), [0, 0.1, 0.2, 0.3], atol=0.005)


def test_misreading_and_sampling_move_fish_between_ages_but_lose_none():
    stock = yc.simulate_stock(**FISHERY, ageing_error=[0, 0, 0.2, 0])
    assert_allclose(
        stock.catch - stock.true_catch, stock.true_catch[:, 2:3] * [0, 0.1, -0.2, 0.1], atol=1e-6
    )
    sampled = yc.simulate_stock(**FISHERY, ageing_error=0.3, fish_aged=50)
    assert_allclose(sampled.catch.sum(axis=-1), stock.true_catch.sum(axis=-1))
    assert sampled.aged.sum(axis=-1).tolist() == [50] * 4


def test_a_seed_fixes_everything_whichever_is_looked_at_first():
    first, second, other = (
        yc.simulate_stock(**FISHERY, catch_sd=0.2, seed=seed) for seed in (1, 1, 2)
    )
    survey = second.survey
    assert_array_equal([first.catch, first.survey], [second.catch, survey])
    assert not np.array_equal(first.catch, other.catch)
    assert first.to_frame().loc[(2, 3), "catch"] == first.catch[2, 2]


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"effort": [1, -1]}, "none negative"),
        ({"ageing_error": 20}, "ageing_error at age 1"),
        ({"pulse": 2}, "pulse is 2"),
        ({"replicates": 0}, "replicates is 0"),
        ({"M": [0.2, 0.2]}, "M has 2 values"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(yc.InputError, match=message):
        yc.simulate_stock(**FISHERY | changes)
