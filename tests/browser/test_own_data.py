"""Uploading files and editing the bundled towns, as a person does it."""

from pathlib import Path

import pytest

from tests.solver.files.samples import HOSTILE_NAMES, text, workbook

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

ONE_SITE = "question=data&view=normal&p=1&k=0"
KENYA = "name,lat,lon,demand\nNairobi,-1.29,36.82,9\nMombasa,-4.04,39.67,2\nKisumu,-0.09,34.77,1\n"
KENYAN_COSTS = ",Mombasa,Kisumu\nNairobi,8,6\nMombasa,0,14\nKisumu,14,0\n"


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


def test_a_slovak_excel_file_is_asked_about_previewed_and_kept(new_app):
    app = new_app(ONE_SITE)
    saved = (
        "Naše mestá\nNázov;Šírka;Dĺžka;Obyvatelia 2011;Obyvatelia 2021\n"
        "Žilina;49,22;18,74;1;81 219\nČadca;49,44;18,79;9;22 655\nŠaľa;48,15;17,88;1;20 239\n"
    )
    upload(app, "places", "mestá.csv", saved.encode("cp1250"))
    expect(app.button("Use these data")).to_have_count(0)
    app.pick("which column holds the demand", "Obyvatelia 2021")
    expect(panel(app)).to_contain_text(
        "3 places and 3 candidate sites, with a demand of 124,113 people"
    )
    expect(panel(app)).to_contain_text("which column holds the demand")
    expect(cell(app, 0, 2)).to_have_text("Šaľa")
    expect(app.sentence).not_to_contain_text("Žilina")
    use(app, "mestá.csv")
    expect(app.sentence).to_contain_text("Open Žilina")

    app.choose("Plan")
    expect(panel(app)).to_have_count(0)
    app.slider("p").press("ArrowRight")
    app.map().wait_for("p=2")
    assert app.map().names("open") == {"Žilina", "Šaľa"}
    app.choose("Data")
    expect(panel(app)).to_contain_text("Places file: mestá.csv")
    app.button("Back to the bundled towns").click()
    expect(app.sentence).to_contain_text("Košice")


def test_a_cost_file_decides_the_plan_and_a_bad_one_changes_nothing(new_app):
    app = new_app(ONE_SITE)
    upload(app, "places", "kenya.csv", KENYA)
    app.pick("Cost of a trip between", "My own cost file")
    upload(app, "costs", "rail.csv", KENYAN_COSTS)
    app.page.get_by_label("Unit of the costs").fill("hours")
    use(app, "kenya.csv with rail.csv")
    expect(app.sentence).to_contain_text("Open Kisumu")
    expect(app.sentence).to_contain_text("6.83 hours")
    app.save("By rail")

    upload(app, "costs", "bad.csv", KENYAN_COSTS.replace("6", "-6"))
    expect(app.alerts).to_contain_text("row 2, column 'Kisumu'")
    expect(app.sentence).to_contain_text("Open Kisumu")
    upload(app, "costs", "rail.csv", KENYAN_COSTS.replace("6", "7"))
    use(app, "kenya.csv with rail.csv")
    expect(app.sentence).to_contain_text("Open Mombasa")
    app.choose("Compare")
    expect(app.page.get_by_test_id("stMain")).to_contain_text("By rail")


def test_the_template_can_be_uploaded_as_it_is(new_app):
    app = new_app(ONE_SITE)
    with app.page.expect_download() as download:
        app.button("Template").click()
    upload(app, "places", "mine.csv", Path(download.value.path()).read_bytes())
    expect(panel(app)).to_contain_text("12 places and 12 candidate sites")


def test_an_edit_of_the_bundled_towns_changes_the_plan(new_app):
    app = new_app(ONE_SITE + "&towns=10")
    app.choose("Edit the bundled towns")
    expect(cell(app, 0, 1)).to_have_text("Košice")
    table = panel(app).locator(".dvn-scroller")

    def second_row(column):
        app.settle()
        return {"x": table.bounding_box()["width"] * (column + 0.5) / 4, "y": 2.5 * 33}

    table.dblclick(position=second_row(1))
    app.page.locator("#portal input").fill("9000000")
    app.page.keyboard.press("Enter")
    expect(app.sentence).to_contain_text("Open Košice")
    table.click(position=second_row(2))
    expect(app.sentence).to_contain_text("Open Prešov")

    app.choose("Plan")
    expect(panel(app)).to_have_count(0)
    app.choose("Data")
    expect(cell(app, 1, 1)).to_have_text("9000000")
    app.button("Back to the bundled towns").click()
    expect(cell(app, 1, 1)).to_have_text("225044")


def test_names_stay_text(new_app):
    count, every = len(HOSTILE_NAMES), " ".join(HOSTILE_NAMES)
    app = new_app(f"question=data&view=normal&p={count}&k=0")
    rows = [[name, 48 + at / 8, 17 + at / 2, 1] for at, name in enumerate(HOSTILE_NAMES)]
    book = workbook(Towns=[["name", "lat", "lon", "**x** <b>x</b>"], *rows])
    upload(app, "places", "{{7*7}} <b>x.xlsx", book)
    app.pick("which column holds the demand", "**x** <b>x</b>")
    expect(cell(app, 0, 0)).to_have_text(HOSTILE_NAMES[0])
    use(app, "{{7*7}} <b>x.xlsx")
    app.map().wait_for(f"p={count}")
    expect(app.map().marks("open")).to_have_count(count)
    assert app.map().names("open") == set(HOSTILE_NAMES)
    for name in HOSTILE_NAMES:
        expect(app.page.get_by_test_id("stMain")).to_contain_text(name)
        assert name in app.map().tooltip(name)

    upload(app, "places", "bad.csv", text([["name", "lat", "lon"], ["A", every[:58], 1]]))
    expect(app.alerts).to_contain_text("is not a number")
    assert every[:58] in app.alerts.inner_text().replace("\u2060", "")
    expect(panel(app).locator("b, strong, code, .katex")).to_have_count(0)
