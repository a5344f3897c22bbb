"""One server and one browser for the session. Every request to another host fails its test."""

import os
from contextlib import ExitStack

import pytest

from tests.browser import harness
from tests.browser.driver import App


@pytest.fixture(scope="session")
def browser():
    if reason := harness.missing_browser():
        if os.environ.get("REQUIRE_BROWSER") == "1":
            pytest.fail(reason)
        pytest.skip(reason)
    with harness.browser() as running:
        yield running


@pytest.fixture(scope="session")
def running_server(browser):
    with harness.server() as running:
        yield running


@pytest.fixture(scope="session")
def server(running_server):
    """The address of the running page."""
    return running_server.url


@pytest.fixture
def new_page(browser):
    """Makes blank tabs that share nothing. Takes the options of Playwright's `new_context`."""
    outside = []
    with ExitStack() as tabs:
        yield lambda **options: tabs.enter_context(harness.offline_tab(browser, outside, **options))
    assert not outside, f"The page asked other hosts for {outside}"


@pytest.fixture
def page(new_page):
    """A blank tab of 1366 × 768 that can open only files and the local server."""
    return new_page()


@pytest.fixture
def new_app(new_page, server):
    """Opens the page in a new tab, with a query. No exception may reach a tab, or its scripts."""
    apps, faults = [], []

    def opened(query="", **options):
        apps.append(App(new_page(**options), server))
        apps[-1].page.on("pageerror", lambda error: faults.append(error.stack))
        return apps[-1].open(query)

    yield opened
    for app in apps:
        faults += [] if app.page.is_closed() else app.crashes.all_inner_texts()
    assert not faults
