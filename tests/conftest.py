import json
import os
import shutil
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

# The quick loop, -m "not slow", leaves out each test whose name starts with one of these.
SLOW = (
    *("notebooks/", "tests/notebooks/", "tests/browser/", "tests/views/"),
    *("tests/test_cli", "tests/test_run.py", "tests/test_layout.py::test_lessons_0_to_5"),
    *("tests/assessment/test_command.py", "tests/assessment/test_stock_form.py"),
    *("tests/assessment/test_analyse.py", "tests/assessment/test_door.py"),
    *("tests/methods/test_study.py", "tests/methods/test_labels.py"),
)

# Containers often forbid bytecode, and then each of our many kernels would compile SciPy afresh.
if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
    sys.pycache_prefix = os.environ["PYTHONPYCACHEPREFIX"] = str(ROOT / ".pytest_cache/bytecode")
    sys.dont_write_bytecode = False

# Two workers on two cores gain nothing from more threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

pytest.register_assert_rewrite("lesson_rules")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker("slow")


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


@pytest.fixture
def stock_server(shared, tmp_path, monkeypatch):
    """Serve ../shared on the loopback to fetch_stock, with an empty cache. `.asked` is its log."""
    sam = "/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/stockassessment/tests"
    ices = "/ices-eg/wg_MGWG/3b9378a6ea1a7a7e48862cc9aa0104de41c36aff/selectivity/data"

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            server.asked.append(path)
            folder, _, file = path.rpartition("/")
            return str(shared / "stocks" / server.folders.get(folder, "absent") / file)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        server.folders = {
            f"{ices}/ne_arctic": "nea-cod",
            f"{sam}/nscod": "north-sea-cod-2015",
            f"{sam}/nsher": "north-sea-herring",
        }
        monkeypatch.setenv("YEARCLASS_STOCKS_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("YEARCLASS_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="session")
def chromium_path():
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    for name in filter(None, names):
        if path := shutil.which(name):
            return path
    pytest.skip("needs Chromium or Chrome: put it on PATH, or set CHROMIUM to its path")
