"""Runs the page's script without a browser, and reads what it drew."""

import re
import time
from html import unescape
from pathlib import Path
from urllib.parse import parse_qs

from streamlit.testing.v1 import AppTest

BRATISLAVA, KOSICE, NITRA, MARTIN = "3060972", "724443", "3058531", "3058780"
PATIENCE = 120


def opened(query):
    app = AppTest.from_file(Path(__file__).parents[3] / "app.py", default_timeout=PATIENCE)
    app.query_params.update(parse_qs(query))
    return app.run()


def text(app, kind):
    pattern = re.compile(rf"<p class='{kind}[^>]*>(.*)</p>")
    found = (pattern.match(element.proto.body) for element in app.get("html"))
    return unescape(" ".join(match[1] for match in found if match))


def settled(app):
    deadline = time.monotonic() + PATIENCE
    while not app.exception and (text(app, "status working") or "…" in text(app, "status")):
        assert time.monotonic() < deadline
        app.run()
    assert not app.exception
    return app


def memory(app):
    return app.session_state["session"].memory


def study(app):
    return memory(app).workspace.study


def edit(app, change):
    memory(app).workspace.edit(change)
    return settled(app.run())


def change(app, **values):
    return edit(app, lambda study: study.changed(**values))


def click(app, label):
    next(button for button in app.button if button.label.startswith(label)).click()
    return settled(app.run())


def enter(app, kind, label, value):
    next(one for one in app.get(kind) if one.label.startswith(label)).set_value(value)
    return settled(app.run())


def menu(app, key):
    """Open a menu or an expander that is drawn only while it is open, for the next run."""
    app.session_state[key] = True
    return app.run()


def save(app, name=""):
    menu(app, "save").text_input(key="plan-name-menu").set_value(name)
    app.session_state["save"] = True
    next(button for button in app.button if button.label == "Save plan").click()
    return app.run()


def page_text(app):
    """All that the page says, but for its style and scripts."""
    bodies = [one.proto.body for one in app.get("html")]
    said = [re.sub("<[^>]*>", " ", one) for one in bodies if not one.startswith(("<sc", "<st"))]
    kinds = ("button", "button_group", "slider", "selectbox", "text_input", "toggle")
    said += [one.label for kind in kinds for one in app.get(kind)]
    return unescape(" ".join([*said, *(one.value for one in (*app.error, *app.warning))]))
