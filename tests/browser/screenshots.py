"""Holds the meeting of docs/guides/meeting.md, and takes its pictures.

python -m tests.browser.screenshots [FOLDER]
"""

import sys
import tempfile
from pathlib import Path

from tests.browser import harness
from tests.browser.driver import App

TODAY = (
    "Bratislava",
    "Trnava",
    "Nitra",
    "Trenčín",
    "Žilina",
    "Banská Bystrica",
    "Prešov",
    "Košice",
)


def hold_meeting(app: App, folder: Path) -> None:
    def picture(name: str, words: str = "") -> None:
        app.sentence.filter(has_text=words).wait_for()
        app.settle().page.get_by_text("double-checking").wait_for(state="detached")
        app.page.get_by_test_id("stToast").last.wait_for(state="detached")
        app.page.evaluate("document.activeElement.blur()")
        app.page.mouse.move(288, 710)
        for position in range(app.page.locator(".st-key-maps iframe").count()):
            app.map(position).element.wait_for()
        app.page.wait_for_timeout(1500)  # charts and fonts give no sign of being drawn
        app.page.screenshot(path=folder / f"{name}.png")
        print(f"{name}: {app.sentence.inner_text()}", flush=True)

    picture("page", "Open")
    app.rename("Ambulance depots")
    app.drag("theta", 0)
    app.map().wait_for("theta=0")
    app.mark_today(TODAY)
    app.go("Worst case", "Stress test", "Who suffers?", "Today")
    picture("who-suffers", "hit hardest")
    app.go("Trade-offs", "Each move")
    picture("moves", "new site")
    app.go("Plan", "Move")
    picture("proposal", "keeps the other 7")
    app.go("Stress test", "Who suffers?", "Proposal").pick("Show by", "Region")
    picture("regions", "By Region")
    app.go("How sure?", "Solver")
    picture("solver", "Proven")
    app.go("Trade-offs", "To meet a standard")
    app.page.get_by_role("textbox", name="Reach (min)").fill("30")
    app.page.keyboard.press("Enter")
    picture("fewest", "No number")
    app.go("Plan").sentence.filter(has_text="The proposal").wait_for()
    app.settle().button("Download").click()
    with tempfile.TemporaryDirectory() as scratch:
        app.download("Report").save_as(report := Path(scratch, "report.html"))
        paper = app.page.context.new_page()
        paper.set_viewport_size({"width": 1000, "height": 1050})
        paper.goto(report.as_uri())
        paper.wait_for_timeout(1500)
        paper.screenshot(path=folder / "report.png")
        paper.close()
    app.page.keyboard.press("Escape")
    app.button("Present").click()
    app.settle().button("Next").click()
    app.page.locator(".slide-title", has_text="worst case").wait_for()
    picture("presentation", "proposal")


if __name__ == "__main__":
    target = Path(sys.argv[1]) if sys.argv[1:] else harness.ROOT / "docs" / "images"
    target.mkdir(parents=True, exist_ok=True)
    with (
        harness.server() as server,
        harness.browser() as browser,
        harness.offline_tab(browser, [], viewport={"width": 1280, "height": 720}) as page,
    ):
        hold_meeting(App(page, server.url).open(), target)
