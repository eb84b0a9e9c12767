import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import yearclass as yc


def known(count, random):
    """Bias 0.3, spread 0.4, a 90% interval, and one failure in five."""
    estimate = np.where(random.random(count) < 0.2, np.nan, random.normal(5.3, 0.4, count))
    half = 0.4 * stats.norm.ppf(0.95)
    return {
        "known": (estimate, 5, (estimate - 0.3 - half, estimate - 0.3 + half)),
        "lost": (np.nan, 5),
    }


def test_scores_and_their_monte_carlo_errors_against_theory():
    runs = [yc.run_study(known, 1100, seed=seed).to_frame() for seed in range(150)]
    for name, truth in {"bias": 0.3, "rmse": 0.5, "coverage": 0.9, "failed": 0.2}.items():
        values, errors = (
            np.array([run.loc["known", column] for run in runs]) for column in (name, f"{name}_se")
        )
        assert values.mean() == pytest.approx(truth, abs=0.005)
        assert errors.mean() == pytest.approx(values.std(), rel=0.2)
    assert runs[0].loc["lost", "failed"] == 1 and np.isnan(runs[0].loc["lost", "bias"])


@contextmanager
def dask_on_loopback():
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client.get_executor()


@pytest.mark.parametrize(
    "pool",
    [
        lambda: ThreadPoolExecutor(3),
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
        dask_on_loopback,
    ],
    ids=["threads", "processes", "dask"],
)
def test_results_are_identical_on_any_executor(pool):
    def trial(count, random):  # local, like a function in a notebook: plain pickle cannot send it
        stock = yc.simulate_stock(
            [0.5] * 4, [0.3, 1, 1], 0.2, catch_sd=0.1, replicates=count, seed=random
        )
        return {"VPA": (yc.vpa_matrix(stock.catch, 0.2, 0.5).N[:, 0, 0], stock.N[:, 0, 0])}

    def results(executor):
        survival = yc.Sensitivity(lambda Z: np.exp(-Z), {"Z": (0, 1, 2)}, executor=executor)
        return yc.run_study(
            trial, 405, seed=3, chunk=10, executor=executor
        ).to_frame(), survival.bands(draws=200)

    with pool() as executor:
        for there, here in zip(results(executor), results(None), strict=True):
            assert_frame_equal(there, here, check_exact=True)


def test_an_interrupt_keeps_what_is_done():
    calls = []

    def interrupted(count, random):
        calls.append(count)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return known(count, random)

    with pytest.warns(yc.InputWarning, match="of 200 replicates, not 10,000"):
        study = yc.run_study(interrupted, 10_000, chunk=100)
    assert not study.complete
    assert_frame_equal(study.to_frame(), yc.run_study(known, 200, chunk=100).to_frame())


def test_an_error_stops_the_rest_of_the_work():
    calls = []

    def broken(count, random):
        calls.append(count)
        raise ZeroDivisionError

    with ThreadPoolExecutor(1) as pool, pytest.raises(ZeroDivisionError):
        yc.run_study(broken, 10**9, chunk=1, executor=pool)
    assert len(calls) < 2000


def test_memory_does_not_grow_with_the_replicates():
    def peak(replicates):
        tracemalloc.start()
        yc.run_study(known, replicates, chunk=5000, progress=False)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(500_000) < 1.5 * peak(10_000)


def test_a_long_study_shows_its_progress(capsys, monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr("tqdm.std.time", lambda: next(ticks))
    yc.run_study(known, 50, chunk=10)
    assert "5/5" in capsys.readouterr().err


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"replicates": 0}, "replicates is 0"),
        ({"executor": "dask"}, "get_executor"),
        ({"trial": lambda count, random: 1}, "must return a dict"),
        (
            {"trial": lambda count, random: {"a": (np.ones(count - 1), 1)}},
            "one for every replicate",
        ),
        ({"trial": lambda count, random: {"a": (1, np.nan)}}, "truth of 'a' is missing"),
        ({"trial": lambda count, random: {count: (1, 1)}, "chunk": 7}, "names changed"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(yc.InputError, match=message):
        yc.run_study(**{"trial": known, "replicates": 10} | changes)
