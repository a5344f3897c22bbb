"""Uses the page as a person does, and reads what it shows."""

import re
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import parse_qs, urlsplit

from tests.browser.harness import PATIENCE_MS

SLIDERS = {
    "p": "Sites to open (p)",
    "rho": "Weight of the worst case (ϱ)",
    "k": "Sites that can fail at once (k)",
    "theta": "Demand lost where a site fails (θ)",
    "disaster_radius": "Radius of a regional disaster",
    "towns": "Number of towns",
}
_IDLE = ".stApp[data-test-script-state='notRunning']"


class Map:
    def __init__(self, page: Any, position: int) -> None:
        self.page = page
        self.frame = page.frame_locator(".st-key-maps iframe").nth(position)
        self.element = self.frame.locator(".plan-map[data-view]")

    def marks(self, kind: str) -> Any:
        return self.frame.locator(f".mark.{kind}")

    def names(self, *kinds: str) -> set[str]:
        self.element.wait_for()
        read = "marks => marks.map(mark => mark.dataset.name)"
        return {name for kind in kinds for name in self.marks(kind).evaluate_all(read)}

    def count(self, what: str) -> int:
        return int(self.element.get_attribute(f"data-{what}"))

    def wait_for(self, stamp: str) -> None:
        """Until a plan for these sliders is drawn. `stamp` is such as "p=8 rho=0.25"."""
        self.frame.locator("".join(f"[data-stamp~='{part}']" for part in stamp.split())).wait_for()

    def timer(self, part: str) -> Callable[[], float]:
        """A function that waits for this part of a stamp, and gives the time when it was painted.

        The browser notes the time. Playwright would look only now and then, and each look would
        slow the page.
        """
        element = self.element.element_handle()
        element.evaluate(
            """(element, [part, patience]) => {
              window.painted = new Promise((resolve, reject) => {
                setTimeout(() => reject(new Error(`No map for ${part}`)), patience);
                new MutationObserver(() => {
                  if (element.dataset.stamp.split(" ").includes(part))
                    requestAnimationFrame(() => setTimeout(() => resolve(Date.now() / 1000)));
                }).observe(element, { attributes: true });
              });
            }""",
            [part, PATIENCE_MS],
        )
        return lambda: element.evaluate("() => window.painted")

    def spot(self, name: str) -> dict[str, float]:
        """Where a place is, in pixels of the map."""
        return self.element.evaluate(
            "(_, name) => { const { drawing, places } = window.map.planMap;"
            " const { x, y } = drawing.points[places.names.indexOf(name)]; return { x, y }; }",
            name,
        )

    def click(self, name: str) -> None:
        self.element.click(position=self.spot(name))

    def tooltip(self, name: str) -> str:
        self.element.hover(position=self.spot(name))
        return self.frame.locator(".tip").inner_text()

    def view(self) -> list[float]:
        return self.element.evaluate(
            "() => [map.getZoom(), map.getCenter().lat, map.getCenter().lng]"
        )


class App:
    def __init__(self, page: Any, address: str) -> None:
        self.page, self.address = page, address
        self.sentence = page.locator("p.sentence")
        self.status = page.locator("p.status")
        self.figures = page.locator(".figure-groups")
        self.alerts = page.get_by_test_id("stAlert")
        self.crashes = page.get_by_test_id("stException")

    def open(self, query: str = "") -> "App":
        self.page.goto(f"{self.address}/?{query}")
        self.sentence.wait_for()
        self.page.locator(".figure-groups").wait_for(state="attached")
        if self.page.locator(".st-key-maps > *").count():
            self.map().element.wait_for()
        return self

    def map(self, position: int = 0) -> Map:
        return Map(self.page, position)

    def settle(self) -> "App":
        """Until no announced work is left and the page is drawn."""
        self.page.locator(f"{_IDLE}:not(:has(p.status.working)) p.sentence").wait_for()
        return self

    def query(self) -> dict[str, list[str]]:
        return parse_qs(urlsplit(self.page.evaluate("location.href")).query)

    def slider(self, name: str) -> Any:
        return self.page.get_by_role("slider", name=SLIDERS.get(name, name))

    def hold(self, name: str, value: float) -> None:
        """Drag a slider to a value, and keep the button down. A list's values are positions."""
        lowest, highest = (float(self.slider(name).get_attribute(end)) for end in ("min", "max"))
        share = (value - lowest) / (highest - lowest)
        widget = self.page.get_by_test_id("stSlider").filter(has=self.slider(name))
        widget.scroll_into_view_if_needed()
        knob = widget.get_by_test_id("stSliderThumbValue").locator("..")
        track, start = knob.locator("..").bounding_box(), knob.bounding_box()
        height = start["y"] + start["height"] / 2
        self.page.mouse.move(start["x"] + start["width"] / 2, height)
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + share * track["width"], height, steps=2)

    def drag(self, name: str, value: float) -> None:
        self.hold(name, value)
        self.page.mouse.up()

    def choose(self, label: str) -> None:
        """A question, a view or another option in a row of them."""
        self.page.get_by_role("radio", name=label, exact=True).click()

    def go(self, *labels: str) -> "App":
        """A tab, and then perhaps one of its questions."""
        for label in labels:
            self.choose(label)
            self.page.locator(_IDLE).wait_for()
        return self

    def button(self, label: str) -> Any:
        name = re.compile(rf"^{re.escape(label)}( Shortcut \S+)?$")
        return self.page.get_by_role("button", name=name)

    def pick(self, label: str, option: str, typed: str = "") -> None:
        """An option of a list. Long lists show it only once it is typed."""
        box = self.page.get_by_role("combobox", name=label)
        takes_many = box.evaluate("box => !!box.closest('[data-testid=stMultiSelect]')")
        box.click()
        if box.is_editable():
            box.fill(typed or option)
        self.page.get_by_role("option", name=option).first.click()
        if takes_many:
            self.page.keyboard.press("Escape")

    def mark_today(self, towns: Iterable[str]) -> None:
        """Click each town on Plan's first map."""
        for town in towns:
            self.settle().map().element.wait_for()
            self.map().click(town)
            today = self.map().frame.locator(".plan-map", has_text="Today's network")
            today.locator(f".mark[data-name='{town}']").first.wait_for()
        self.settle()

    def click_point(self, description: str) -> None:
        """A point of the chart, by part of its text for screen readers."""
        points = f".st-key-side [role='graphics-symbol'][aria-label*='{description}']"
        self.page.locator(points).first.click(force=True)

    def study_menu(self) -> None:
        self.page.locator(".st-key-study-menu button").first.click()
        self.page.get_by_label("Name of this study").wait_for()

    def rename(self, name: str) -> None:
        self.study_menu()
        self.page.get_by_label("Name of this study").fill(name)
        self.page.keyboard.press("Enter")
        self.in_study(name)

    def in_study(self, name: str) -> "App":
        """Until the menu carries this name. It closes whenever the name changes."""
        self.page.locator(".st-key-study-menu").get_by_text(name, exact=True).first.wait_for()
        return self.settle()

    def download(self, label: str) -> Any:
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).click()
        return started.value

    def save(self, name: str) -> None:
        self.button("Save").click()
        self.page.get_by_label("Name of this plan").fill(name)
        self.button("Save plan").click()
        self.page.get_by_test_id("stToast").filter(has_text="Saved as").last.wait_for()
        self.page.get_by_label("Name of this plan").wait_for(state="detached")
        self.settle()
