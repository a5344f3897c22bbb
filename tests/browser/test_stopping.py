"""Long work shows its progress, and ends when nobody wants it."""

import contextlib
import time

import psutil
import pytest

from tests.browser.expected import assert_drawn, best

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

# Neither would finish within its time limit.
SEARCH = "towns=300&p=30&k=5&rho=1&time_limit=3600"
TEXTBOOK = "towns=60&p=12&k=3&rho=1&method=textbook&time_limit=3600"
# Processor time, which unlike the clock does not depend on what else the machine does:
# two seconds on each of two cores.
ALLOWED_SECONDS = 4.0


class Meter:
    """The processor time of the server and its workers."""

    def __init__(self, server):
        self.server, self.seen = psutil.Process(server.process_id), {}

    def read(self):
        for process in [self.server, *self.server.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                self.seen[process.pid] = sum(process.cpu_times()[:2])
        return sum(self.seen.values())

    def is_busy(self):
        before = self.read()
        time.sleep(0.7)
        return self.read() - before > 0.04

    @contextlib.contextmanager
    def falls_idle(self):
        assert self.is_busy()
        start = self.read()
        yield
        while self.is_busy():
            assert self.read() - start < ALLOWED_SECONDS * max(1, psutil.cpu_count() / 2)


@pytest.fixture
def meter(running_server):
    return Meter(running_server)


# Robustness would go on to solve for the classic plan.
@pytest.mark.parametrize(
    "query", [f"{SEARCH}&question=robustness", TEXTBOOK], ids=["regions", "textbook"]
)
def test_stop_keeps_the_best_plan_and_does_not_call_it_optimal(new_app, meter, query):
    app = new_app(query)
    plan_map = app.map(-1)
    plan_map.wait_for("rho=1")
    expect(app.status).to_contain_text("Solving")
    with meter.falls_idle():
        app.button("Stop").click()
        expect(app.status).to_contain_text("Stopped, not proven optimal")
    assert len(plan_map.names("open", "failed")) == int(app.query()["p"][0])
    assert not app.sentence.inner_text().startswith(("Open", "Against"))
    app.button("Run again").click()
    expect(app.status).to_contain_text("Solving")


@pytest.mark.parametrize("query", [SEARCH, TEXTBOOK], ids=["regions", "textbook"])
def test_closing_the_tab_ends_the_work(new_app, meter, query):
    app = new_app(query)
    app.map().wait_for("rho=1")
    with meter.falls_idle():
        app.page.close()


def test_a_moved_slider_ends_the_work(new_app, meter):
    app = new_app(SEARCH)
    app.map().wait_for("k=5")
    app.drag("k", 0)
    app.map().wait_for("k=0")
    expect(app.status).to_have_text("Proven optimal")
    assert not all(meter.is_busy() for _ in range(3))


def test_a_curve_can_be_stopped(new_app, meter):
    app = new_app("question=trade-offs&towns=300&p=30&k=5&theta=-0.5&rho=0&time_limit=3600")
    expect(app.sentence).to_contain_text("so far")
    with meter.falls_idle():
        app.button("Stop").click()
        expect(app.status).to_contain_text("Stopped before the answer was complete")
    expect(app.page.locator(".st-key-side [aria-label*='Best for']").first).to_be_visible()


def test_two_tabs_do_not_disturb_each_other(new_app):
    other = new_app("p=6&k=1")
    assert_drawn(other.map(), best(p=6, k=1))
    running = new_app(TEXTBOOK)
    running.map().wait_for("p=12")
    assert_drawn(other.map(), best(p=6, k=1))
    other.open(TEXTBOOK).button("Stop").click()
    expect(other.status).to_contain_text("Stopped")
    running.choose("Normal day")
    expect(running.map().marks("open")).to_have_count(12)
    expect(running.status).to_contain_text("Solving")
