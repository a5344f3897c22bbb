"""Holds the meeting of docs/meeting.md, and takes its pictures.

python -m tests.browser.screenshots [FOLDER]
"""

import sys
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
        app.page.mouse.move(295, 800)
        app.page.wait_for_timeout(1500)  # charts and fonts give no sign of being drawn
        app.page.screenshot(path=folder / f"{name}.png")
        print(f"{name}: {app.sentence.inner_text()}", flush=True)

    picture("page", "Open")
    app.go("Trade-offs", "Sites (p)")
    picture("trade-offs", "sites")
    app.go("Robust or classic?")
    picture("robustness", "classic plan")
    app.go("Solver")
    picture("solver", "Proven")

    app.rename("Ambulance depots")
    app.go("Plan", "Today's network").sentence.filter(has_text="How good").wait_for()
    for town in TODAY:
        app.settle().map().click(town)
        app.map().frame.locator(f".mark[data-name='{town}']").first.wait_for()
    picture("network", "proposal")
    app.save("Today")
    app.go("Stress test").sentence.filter(has_text="goes down").wait_for()
    app.settle().map().click("Žilina")
    picture("what-if", "If Žilina fails")
    app.button("Back to the worst case").click()
    app.go("Weak points")
    picture("weak-points", "weakest")
    app.go("Who suffers?")
    picture("who-suffers", "within")

    app.go("Best", "Plan", "Rules").sentence.filter(has_text="Must a site stay").wait_for()
    app.pick("Cannot open", "Nitra")
    app.page.locator(".st-key-rules", has_text="Nitra").wait_for()
    app.settle().map().click("Prešov")
    app.choose("Must open")
    app.page.locator(".st-key-rules", has_text="Prešov").wait_for()
    picture("rules", "rules")
    app.button("Keep").click()
    app.page.get_by_text("Kept plan stays put.", exact=True).wait_for()
    app.settle().save("Council's rules")
    app.go("Compare")
    picture("compare", "Against")
    app.study_menu()
    picture("study")
    app.page.keyboard.press("Escape")
    app.button("Present").click()
    app.button("Next").click()
    app.page.locator(".slide-title", has_text="worst case").wait_for()
    picture("presentation", "proposal")


if __name__ == "__main__":
    target = Path(sys.argv[1]) if sys.argv[1:] else harness.ROOT / "docs" / "images"
    target.mkdir(parents=True, exist_ok=True)
    with (
        harness.server() as server,
        harness.browser() as browser,
        harness.offline_tab(browser, [], viewport={"width": 1440, "height": 810}) as page,
    ):
        hold_meeting(App(page, server.url).open(), target)
