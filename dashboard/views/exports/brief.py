"""The brief: the findings on two pages of PDF. `brief.typ` lays them out."""

from importlib.resources import files
from typing import Any

from dashboard.views import typesetting
from dashboard.views.exports.paper import byline, credit_lines, paper_table, unbroken
from dashboard.views.findings import Section, Subject, findings
from dashboard.views.maps import Scene, still
from dashboard.views.plots import plot_svg

# Sizes in pixels, at which a map's labels can still be read on A4.
_PAGE_WIDTH, _MAPS_HEIGHT, _TABLE_HEIGHT, _EXHIBIT = 900, 750, 200, (470, 250)
_MOST_ROWS, _MOST_BARS = 40, 6


def write(subject: Subject) -> bytes:
    """The first finding fills the first page. The others share the second, as far as they fit."""
    lead, *rest = (section for section in findings(subject) if section.in_brief)
    maps = [scene for section in (lead, *rest) for scene in section.maps][:2]
    is_wide = still.aspect(subject.network) > 1.25
    height = _MAPS_HEIGHT + _TABLE_HEIGHT * (lead.table is None)
    size = (_PAGE_WIDTH, height / len(maps)) if is_wide else (_PAGE_WIDTH / len(maps), height)
    data = {
        "title": unbroken(subject.heading),
        "author": unbroken(subject.author),
        "byline": unbroken(byline(subject)),
        "note": unbroken(subject.note.strip()),
        "lead": _words(lead),
        "maps": [still.svg(scene, *size) for scene in maps],
        "stacked": is_wide,
        "sections": [_words(one) | {"exhibit": _exhibit(one, maps)} for one in rest],
        "credits": " ".join(credit_lines(subject.network)),
    }
    return typesetting.pdf((files(__package__) / "brief.typ").read_bytes(), data)


def _words(section: Section) -> dict[str, Any]:
    table = section.table
    return {
        "heading": unbroken(section.heading),
        "sentence": unbroken(section.sentence),
        "figures": [list(map(unbroken, figure)) for figure in section.figures],
        "notes": unbroken(" ".join(section.notes)),
        "table": None if table is None else paper_table(table, _MOST_ROWS)._asdict(),
    }


def _exhibit(section: Section, shown: list[Scene]) -> str | None:
    """One small picture, to stand beside the sentence."""
    if section.plot is not None:
        return plot_svg(section.plot.shortened(_MOST_BARS), *_EXHIBIT)
    if section.maps and section.maps[-1] not in shown:
        return still.svg(section.maps[-1], _EXHIBIT[0], 300)
    return None
