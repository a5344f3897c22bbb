"""Uploading files and editing them, as a person does it."""

import pytest

from tests.solver.files.samples import HOSTILE_NAMES, workbook

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

ONE_SITE = "question=data&view=normal&p=1&k=0"
HOSTILE = HOSTILE_NAMES[0]
PLACES = (
    "Naše mestá\nNázov;Šírka;Dĺžka;Obyvatelia 2011;Obyvatelia 2021\n"
    "Žilina;49,22;18,74;1;81 219\nČadca;49,44;18,79;9;22 655\nŠaľa;48,15;17,88;1;20 239\n"
)
SITES = [
    ["name", "lat", "lon", "**x** <b>x</b>"],
    [HOSTILE, 49.3, 18.7, "a"],
    ["Juh", 48.2, 18, "b"],
]
COSTS = [["", HOSTILE, "Juh"], ["Žilina", 1, 3], ["Čadca", 1, 4], ["Šaľa", 3, 0.5]]


def panel(app):
    return app.page.locator(".st-key-own-data-panel")


def upload(app, slot, name, content):
    box = app.page.locator(f".st-key-own-{slot}")
    if box.get_by_role("button", name="Remove").count():
        box.get_by_role("button", name="Remove").click()
        expect(box.get_by_role("button", name="Remove")).to_have_count(0)
    content = content.encode() if isinstance(content, str) else content
    app.settle()
    box.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "", "buffer": content}
    )
    expect(box).to_contain_text(f"file: {name}")
    app.settle()


def use(app, title):
    app.button("Use these data").click()
    expect(panel(app)).to_contain_text(f"In use: {title}")
    app.settle()


def cell(app, column, row):
    """A cell of the first table. It is drawn on a canvas, and kept as text for screen readers."""
    return panel(app).get_by_test_id(f"glide-cell-{column}-{row}").first


def test_three_files_are_asked_about_previewed_used_and_edited(new_app):
    app = new_app(ONE_SITE)
    upload(app, "places", "mestá.csv", PLACES.encode("cp1250"))
    expect(app.button("Use these data")).to_have_count(0)
    app.pick("which column holds the demand", "Obyvatelia 2021")
    expect(panel(app)).to_contain_text("3 candidate sites, with a total demand of 124,113 people")
    expect(cell(app, 0, 2)).to_have_text("Šaľa")

    app.pick("Where sites can open", "second file")
    upload(app, "sites", "{{7*7}} <b>x.xlsx", workbook(Sites=SITES))
    app.pick("Cost of a trip between", "My own cost file")
    upload(app, "costs", "bad.xlsx", workbook(Costs=[*COSTS[:2], ["Čadca", "**x** <b>x</b>", 4]]))
    expect(app.alerts).to_contain_text("row 3")
    expect(panel(app).locator("b, strong, code, .katex")).to_have_count(0)
    upload(app, "costs", "rail.xlsx", workbook(Costs=COSTS))
    app.page.get_by_label("Unit of the costs").fill("hours")
    use(app, "mestá.csv with rail.xlsx")
    expect(app.sentence).to_contain_text(f"Open {HOSTILE}")
    expect(app.sentence).to_contain_text("1.33 hours")
    assert app.map().names("open") == {HOSTILE}

    app.choose("Edit the data in use")
    expect(cell(app, 0, 1)).to_have_text("Juh")
    app.settle()
    table = panel(app).locator(".dvn-scroller")
    table.click(position={"x": 10, "y": 50})
    app.page.keyboard.press("ArrowRight")
    app.page.keyboard.press("Space")
    expect(app.sentence).to_contain_text("Open Juh")
    app.button("Back to the bundled towns").click()
    expect(cell(app, 0, 1)).to_have_text("Košice")
