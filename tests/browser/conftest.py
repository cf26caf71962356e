import os

import pytest
from playwright.sync_api import expect

from benchmarks import dashboard
from tests.browser import holding

# Waits end as soon as they can. This only bounds those that never will, on the busiest machine.
expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def chromium_found():
    if dashboard.find_chromium() is None:
        notice = "no Chromium on PATH: install it, or name it in SIGCCA_CHROMIUM"
        if os.environ.get("CI"):
            pytest.fail(notice)
        pytest.skip(f"THE DASHBOARD IS NOT TESTED, {notice}")


@pytest.fixture(scope="module")
def browser(chromium_found):
    with dashboard.chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(chromium_found, tmp_path_factory):
    with dashboard.serving(tmp_path_factory.mktemp("server"), command=holding.COMMAND) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def new_tab(browser):
    """Opens tabs, each a new visitor, none of which may ask anything of another host."""
    tabs, requests = [], []

    def opened(url):
        tabs.append(dashboard.Tab(browser))
        tabs[-1].page.on("request", lambda request: requests.append(request.url))
        return tabs[-1].open(url)

    yield opened
    for tab in tabs:
        tab.page.close()
    local = ("http://127.0.0.1:", "blob:", "data:", "file:")
    assert not [url for url in requests if not url.startswith(local)]
