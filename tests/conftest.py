import json
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI", "").lower() in ("true", "1"):
        report.outcome, report.longrepr = "failed", f"CI may skip nothing. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "peers").is_dir():
        pytest.skip("needs the peer results and stocks in ../shared, which are not distributed")
    return folder


@pytest.fixture(scope="session")
def peer_cases(shared):
    return lambda topic: json.loads((shared / "peers" / f"{topic}.json").read_text())["cases"]


@pytest.fixture(scope="session")
def chromium_path():
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    for name in filter(None, names):
        if path := shutil.which(name):
            return path
    pytest.skip("needs Chromium or Chrome: put it on PATH, or set CHROMIUM to its path")
