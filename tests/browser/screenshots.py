"""Holds the meeting of docs/meeting.md, and takes its pictures.

python -m tests.browser.screenshots
"""

from tests.browser import harness
from tests.browser.driver import App

FOLDER = harness.ROOT / "docs" / "images"


def hold_meeting(app: App) -> None:
    def picture(name: str, words: str) -> None:
        app.sentence.filter(has_text=words).wait_for()
        app.settle().page.get_by_text("double-checking").wait_for(state="detached")
        app.page.get_by_test_id("stToast").last.wait_for(state="detached")
        app.page.evaluate("document.activeElement.blur()")
        app.page.mouse.move(295, 800)
        app.page.wait_for_timeout(1500)  # charts and fonts give no sign of being drawn
        app.page.screenshot(path=FOLDER / f"{name}.png")
        print(f"{name}: {app.sentence.inner_text()}")

    def ask(question: str, words: str) -> None:
        app.choose(question)
        app.sentence.filter(has_text=words).wait_for()
        app.settle().page.wait_for_timeout(1000)

    picture("page", "Open")
    app.save("Free choice")
    ask("What if?", "goes down")
    app.map().click("Žilina")
    picture("what-if", "If Žilina fails")
    app.button("Restore all").click()
    ask("Our network", "How good")
    for town in ("Bratislava", "Trnava", "Nitra", "Trenčín", "Žilina", "Banská Bystrica"):
        app.pick("Sites that are open today", town)
        app.map().frame.locator(f".mark[data-name='{town}']").wait_for()
    for town in ("Prešov", "Košice"):
        app.settle().map().click(town)
        app.map().frame.locator(f".mark[data-name='{town}']").wait_for()
    picture("network", "8 sites")
    app.choose("Robustness")
    picture("robustness", "Pay")
    ask("Trade-offs", "plans")
    app.choose("Sites (p)")
    picture("trade-offs", "sites")
    app.choose("Weak points")
    picture("weak-points", "weakest")
    app.choose("Who suffers?")
    picture("who-suffers", "within")
    app.choose("Solver")
    picture("solver", "Proven")
    ask("Rules", "Must a site stay")
    rules = {"Must open": "Košice", "Cannot open": "Nitra", "Protected: cannot fail": "Bratislava"}
    for rule, town in rules.items():
        app.pick(rule, town)
        app.page.locator(".st-key-rules", has_text=town).wait_for()
    picture("rules", "these rules")
    app.save("Council's rules")
    app.choose("Compare")
    picture("compare", "Against")
    app.button("Present").click()
    picture("presentation", "normal day")


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    with (
        harness.server() as server,
        harness.browser() as browser,
        harness.offline_tab(browser, [], viewport={"width": 1440, "height": 810}) as page,
    ):
        hold_meeting(App(page, server.url).open())
