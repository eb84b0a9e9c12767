import pytest

import lab


@pytest.fixture(scope="session")
def server(chromium_path, tmp_path_factory):
    with lab.serve(tmp_path_factory.mktemp("lab")) as description:
        yield description


@pytest.fixture
def page(chromium_path):
    with lab.browser_page(chromium_path) as page:
        yield page
