"""The state-space model's algebra, against loops, differences and dense matrices."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import yearclass as yc
from yearclass.assessment._covariance import Blocks, Covariance
from yearclass.assessment._state_space_model import Model

YEARS, AGES, TIMING = 9, 6, {"spring": 0.2, "autumn": 0.8}


def made_up(years=YEARS, ages=AGES):
    """C, M and two surveys, of which the second has gaps and misses the old fish."""
    random = np.random.default_rng(0)
    N = 1000 * np.exp(-3 * np.arange(ages) / ages)
    C, *indices = N * random.lognormal(-1, 0.2, (3, years, ages))
    indices[1][:, 3:] = indices[1][::4] = np.nan
    surveys = {
        name: SimpleNamespace(log_index=np.log(index), timing=timing)
        for (name, timing), index in zip(TIMING.items(), indices, strict=True)
    }
    return C, random.uniform(0.1, 0.3, C.shape), surveys


@pytest.fixture(params=[(True, 4), (True, 2), (False, 3), (False, 0)], ids=str)
def model(request):
    """With a closed year, a blank and a zero."""
    C, M, surveys = made_up()
    C[4], C[2, 1], C[6, 5] = 0, np.nan, 0
    return Model(C, M, surveys, *request.param)


def anywhere(model):
    return np.random.default_rng(1).normal(-0.5, 0.5, len(model.each_unknown_in_all_years()))


@pytest.mark.parametrize("plus_group", [True, False])
def test_the_residuals_are_those_of_the_stated_equations(plus_group):
    C, M, surveys = made_up()
    model = Model(C, M, surveys, plus_group, 3)
    x = anywhere(model)
    log_N, log_F = np.split(x[: YEARS * 10].reshape(YEARS, 10), [AGES], axis=1)
    log_q = x[YEARS * 10 :]
    N, F = np.exp(log_N), np.exp(log_F[:, [0, 1, 2, 3, 3, 3]])
    Z, d = F + M, np.diff(log_F, axis=0)
    left = N * np.exp(-Z)
    left[:, -2] += plus_group * left[:, -1]
    errors = [
        log_q[:AGES] + log_N - 0.2 * Z - surveys["spring"].log_index,
        log_q[AGES:] + (log_N - 0.8 * Z - surveys["autumn"].log_index)[:, :3],
        np.log(N * F / Z * (1 - np.exp(-Z)) / C),
        np.log(N[1:, 1:] / left[:-1, :-1]),
        np.diff(log_N[:, 0]),
        d.mean(axis=1),
        np.diff(d, axis=1),
    ]
    expected = np.concatenate([e[np.isfinite(e)] for e in errors])
    assert_allclose(model.residuals(x)[:-10], expected, atol=1e-12)
    assert_allclose(model.misses(x)["catch"], -errors[2], atol=1e-12)


def test_the_jacobian_agrees_with_finite_differences(model):
    x = anywhere(model)
    changes = [model.residuals(x + h) - model.residuals(x - h) for h in 1e-5 * np.eye(x.size)]
    assert_allclose(model.jacobian(x).toarray().T, np.array(changes) / 2e-5, atol=1e-8)


def test_the_covariance_agrees_with_a_dense_inverse(model):
    x, random = anywhere(model), np.random.default_rng(2)
    width = model.each_unknown_in_all_years().shape[1]
    J = model.jacobian(x)
    J.data *= random.uniform(1, 10, J.shape[0])[J.row]
    # The blocks are laid out at another x, as in a fit.
    covariance = Covariance(Blocks(model.jacobian(0 * x), YEARS, width), J.data)
    dense = J.toarray()
    S = np.linalg.inv(dense.T @ dense)
    assert_allclose(covariance.leverage(), np.diag(dense @ S @ dense.T), atol=1e-8)
    assert_allclose(covariance.times(x), S @ x, rtol=1e-7, atol=1e-8)
    slopes = random.normal(size=(YEARS - 1, width))
    own = S[: slopes.size, : slopes.size].reshape(slopes.shape * 2)
    expected = [row @ own[y, :, y] @ row for y, row in enumerate(slopes)]
    assert_allclose(covariance.within_years(slopes), expected, rtol=1e-7)


def test_the_fit_is_a_least_squares_whose_SDs_follow_the_stated_rule():
    C, M, surveys = made_up()
    model = Model(C, M, surveys, True, 4)
    x, sd, _, converged = model.fit()
    W = 1 / np.append(sd[model._group], [5] * 11)
    r, J = model.residuals(x), W[:, None] * model.jacobian(x).toarray()
    assert converged and np.abs(np.linalg.lstsq(J, W * r)[0]).max() < 2e-3
    freedom = 1 - np.diag(J @ np.linalg.pinv(J))
    for group, found in enumerate(sd):
        own = np.flatnonzero(model._group == group)
        expected = np.sqrt((np.sum(r[own] ** 2) + 0.3**2) / (freedom[own].sum() + 1))
        assert found == pytest.approx(max(expected, 0.05), rel=2e-3)


@pytest.mark.parametrize(
    "catch, closed",
    [
        ([0, 0, 0, 0, 0, 0], True),
        ([np.nan, 0, 0, 0, 0, 0], True),
        ([np.nan, np.nan, np.nan, 0, 0, 0], True),
        ([np.nan, np.nan, np.nan, np.nan, 0, 0], False),
        ([np.nan] * 6, False),
        ([0, 0, 50, 0, 0, 0], False),
    ],
)
def test_a_year_is_closed_if_it_has_no_catch_and_at_least_half_is_zeros(catch, closed):
    C, M, surveys = made_up()
    C[4] = catch
    model = Model(C, M, surveys, True, 4)
    assert model.closed.tolist() == [closed and y == 4 for y in range(YEARS)]
    F = model.N_and_F(anywhere(model))[1].reshape(C.shape)
    assert ((F == 0) == model.closed[:, None]).all()


def test_memory_grows_in_proportion_to_the_years():
    peaks = []
    for years in (15, 60):
        tracemalloc.start()
        Model(*made_up(years), True, 4).fit()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 5 * peaks[0]


def test_a_model_too_large_for_memory_is_refused_before_the_fit():
    Model(*made_up(100, 200), True, 198)
    with pytest.raises(yc.InputError, match=r"400 ages.*limit is 50,000,000.*pool_from"):
        Model(*made_up(100, 400), True, 398)
