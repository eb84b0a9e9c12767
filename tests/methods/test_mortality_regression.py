import numpy as np
import pytest
from numpy.testing import assert_allclose

import yearclass as yc


def simulated(seed, count=30):
    random = np.random.default_rng(seed)
    w, T, dt = random.uniform([0.5, 2.5, -0.6], [2, 5.5, 0.6], (count, 3)).T
    return w, np.arange(1, count + 1), T, dt


def eq_38(a, w, j, T, dt):
    return a[0] * w ** a[1] * np.exp(a[2] * j + a[3] * np.exp(a[4] * T + a[5] * np.exp(a[6] * dt)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("truth", [(0.3, -0.4, -0.01, 0.02, 0.6), (0.2, 0.3, 0.005, -2, -0.5)])
def test_eq_39_comes_back(seed, truth):
    w, j, T, _ = simulated(seed)
    fit = yc.regress_mortality(eq_38((*truth, 0, 0), w, j, T, 0), w, j, T)
    assert list(fit.coefficients) == ["a15", "a16", "a17", "a18", "a19"]
    assert_allclose(list(fit.coefficients.values()), truth, rtol=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_eq_38_comes_back_and_predicts(seed):
    truth = (0.3, -0.4, -0.01, 0.03, 0.5, 0.4, 1.5)
    fit = yc.regress_mortality(eq_38(truth, *simulated(seed)), *simulated(seed))
    assert_allclose(list(fit.coefficients.values()), truth, rtol=1e-4)
    assert_allclose(fit.predict(*simulated(9, 5)), eq_38(truth, *simulated(9, 5)), rtol=1e-6)


def test_coefficients_that_the_data_cannot_settle_warn_but_still_fit():
    w, j, T, _ = simulated(0)
    M = 0.2 * w**-0.3 * np.exp(0.1 * T)  # eq. 39 reaches this only as a18 grows without bound
    with pytest.warns(yc.InputWarning, match="do not settle"):
        assert yc.regress_mortality(M, w, j, T).rms_error < 1e-3


def test_bad_input():
    w, j, T, _ = simulated(0)
    for arguments, message in [
        ((w[:5], w[:5], j[:5], T[:5]), "too few for 5"),
        ((w, -w, j, T), "of weight"),
        ((-w, w, j, T), "of M"),
        ((w, w, j, 0 * T), "temperature never changes"),
        ((w[1:], w, j, T), "one length"),
    ]:
        with pytest.raises(yc.InputError, match=message):
            yc.regress_mortality(*arguments)
