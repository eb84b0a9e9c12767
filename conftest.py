"""Keep every test from the network. It is here so that it holds for nbval's notebooks too."""

import os
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

STOCKS = Path(__file__).resolve().parents[1] / "shared/stocks"
COPIES = {"north-sea-cod": "north-sea-cod-2015", "northeast-arctic-cod": "nea-cod"}


def pytest_configure(config):
    """No test, kernel or subprocess may reach the real address of the stocks, or a user's cache."""
    cache = tempfile.TemporaryDirectory()
    config.add_cleanup(cache.cleanup)
    os.environ.update(YEARCLASS_STOCKS_URL="offline://tests", YEARCLASS_CACHE=cache.name)


@contextmanager
def filled_cache():
    """Lesson 11's stocks are in the cache for a while, also for a kernel that has started."""
    if not STOCKS.is_dir():
        pytest.skip("needs the stocks in ../shared, which are not distributed")
    cache = Path(os.environ["YEARCLASS_CACHE"])
    for name, folder in COPIES.items():
        (cache / name).mkdir(exist_ok=True)
        for file in (STOCKS / folder).iterdir():
            shutil.copyfile(file, cache / name / file.name)
    try:
        yield
    finally:
        for name in COPIES:
            shutil.rmtree(cache / name)


@pytest.fixture
def downloaded():
    with filled_cache():
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if item.path.name != "11_north_sea_cod.ipynb":  # nbval's cells can use no fixture
        return (yield)
    with filled_cache():
        return (yield)
