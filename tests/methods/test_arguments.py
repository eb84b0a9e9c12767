"""Seeds, flags, empty inputs and limits, which all methods treat alike."""

import numpy as np
import pytest

import yearclass as yc

RANGES = {"x": (0, 1, 2), "y": (0, 1, 2)}
PRODUCT = yc.Sensitivity(lambda x, y: x * y, RANGES, vectorized=True)
MEANS = yc.weighted_z([90, 60, 40, 22, 9, 7], [50, 20, 19, 5, 5, 2])
AGES = np.arange(3, 16)
COD = yc.TretyakCurve.from_life_history(9, 28, 9e8)
CURVE = yc.TretyakCurve.fit(AGES, COD.mean_at_age(AGES).round(3))


def trial(count, random):
    return {"x": (random.normal(size=count), 0)}


SEEDED = {
    "simulate_stock": lambda seed: yc.simulate_stock([1], [1], 0, catch_sd=1, seed=seed).catch,
    "run_study": lambda seed: yc.run_study(trial, 10, seed=seed).to_frame()["bias"],
    "sobol": lambda seed: PRODUCT.sobol(8, seed=seed),
    "bands": lambda seed: PRODUCT.bands(draws=20, seed=seed),
    "bootstrap": lambda seed: MEANS.bootstrap(0.5, resamples=50, seed=seed),
    "draws": lambda seed: CURVE.draws(3, seed).t_s,
}


@pytest.mark.parametrize("call", SEEDED.values(), ids=SEEDED)
def test_a_seed_is_a_number_a_generator_or_none(call):
    assert np.array_equal(call(np.random.default_rng(4)), call(np.random.default_rng(4)))
    assert not np.array_equal(call(None), call(None))
    for seed in (-1, 0.5, "one"):
        with pytest.raises(yc.InputError, match="seed is"):
            call(seed)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: yc.leslie([9, 6, 4], 1, ricker="no"), "True or False"),
        (lambda: yc.delury([9, 6, 4], 1, ricker="no"), "True or False"),
        (lambda: yc.catch_curve([1, 2, 3], [9, 6, 4], weighted="no"), "True or False"),
        (lambda: yc.vpa([9, 6], 0.2, []), "F_terminal is empty"),
        (lambda: yc.per_recruit([], 0.2, 1, [1, 2]), "F is empty"),
        (lambda: yc.vpa_matrix(np.ones((2, 2)), 0.2, 0.5).SSB(None, 1), "weight is None"),
        (lambda: yc.simulate_stock([1] * 40, [1] * 10, 0.2, replicates=10**7), "limit"),
        (lambda: yc.vpa(np.ones((10**5, 1, 3)), 0.2, np.ones(10**5)), "limit"),
        (lambda: yc.vpa_matrix(np.ones((90, 20)), np.ones((10**6, 1, 1)), 0.5), "limit"),
        (lambda: yc.run_study(trial, 10**12), "limit"),
        (lambda: yc.run_study(trial, 10**9, chunk=10**9), "limit"),
        (lambda: PRODUCT.two_way("x", "y", 10**5), "limit"),
        (lambda: PRODUCT.sobol(2**30), "limit"),
        (lambda: PRODUCT.bands(draws=10**10), "limit"),
        (lambda: MEANS.bootstrap(resamples=10**10), "limit"),
        (lambda: CURVE.draws(10**10), "limit"),
        (lambda: yc.TretyakCurve.from_scan(9, 400, 1e9, K=0.1, last_age=300, step=2e-6), "limit"),
    ],
)
def test_refused(call, message):
    with pytest.raises(yc.InputError, match=message):
        call()


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("ask", ["one_at_a_time", "sobol", "bands"])
def test_a_sensitivity_that_always_fails_says_why(ask, vectorized):
    failing = yc.Sensitivity(lambda x, y: yc.vpa([5, 0], 0.2, 1).N, RANGES, vectorized=vectorized)
    with pytest.raises(yc.InputError, match="terminal age 2 is zero"):
        getattr(failing, ask)()


@pytest.mark.parametrize("method", [yc.leslie, yc.delury])
def test_a_decline_lost_in_noise_warns(method):
    with pytest.warns(yc.InputWarning, match="too weak"):
        method([100, 70, 104, 80], 1)
    assert 400 < method([100, 82, 63, 52], 1, ricker=True).N0 < 600


def test_a_plus_group_that_weighs_nothing_warns():
    with pytest.warns(yc.InputWarning, match="plus group at age 3 weighs 0"):
        yc.per_recruit(0.2, 0.2, 1, [1, 2, 0], plus_group=True)
