"""Which symbols, labels and legend a map has, and in which order they get room.

The page and the still pictures only place what is decided here, so they cannot disagree. Both
functions work on the plain data of `scene.py`.
"""

from typing import Any

from dashboard.views.maps.paint import HATCHES
from dashboard.views.maps.symbols import SYMBOLS, swatch
from dashboard.views.wording import is_code, is_long_code

Data = dict[str, Any]

_MOST_LABELS = 300
_MOST_UNSERVED_LABELS = 30
_LONGEST_NAME = 41
_MOST_WITH_LINES = 150
# A sentence is about these, so their labels are placed first, and whether there is room or not.
_NAMED_FIRST = ("opened", "closed", "failed", "struck", "noted")
_MOST_NAMED_FIRST = 12


def annotation(places: Data, plan: Data) -> Data:
    """The `marks`, `labels`, `lines` and `legend` of a plan.

    A mark is a place with its symbols. A label is a place or a (longitude, latitude), its text, its
    style, and whether it must be shown. `lines` says which kinds of trip are drawn one by one.
    """
    marks, lines = _marks(places, plan), _lines(places, plan)
    return {
        "marks": list(marks.items()),
        "labels": _labels(places, plan, marks),
        "lines": lines,
        "legend": _legend(places, plan, marks, lines),
    }


def _marks(places: Data, plan: Data) -> dict[int, list[str]]:
    marks: dict[int, list[str]] = {}
    is_open, failed = set(plan["open"]), set(plan["failed"])
    for place in plan["failed"]:
        marks[place] = ["failed" if place in is_open else "struck"]
    for place in sorted(is_open - failed, key=lambda site: -places["demand"][site]):
        marks[place] = ["opened" if place in plan["opened"] else "open"]
    for place in plan["closed"]:
        marks.setdefault(place, ["closed"])
    for kind in ("noted", "forbidden", "different", "required", "protected"):
        for place in plan[kind]:
            marks.setdefault(place, []).append(kind)
    return marks


def _labels(places: Data, plan: Data, marks: dict[int, list[str]]) -> list[list[Any]]:
    remarks = {
        **dict.fromkeys(plan["opened"], "· new"),
        **dict.fromkeys(plan["closed"], "· closes"),
        **dict.fromkeys(plan["noRoute"], "· no route"),
        **plan["noted"],
    }

    def text(place: int) -> str:
        name = places["names"][place]
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 2]}…"
        return f"{name} {remarks.get(place, '')}".strip()

    first: list[list[Any]] = []
    rest: list[list[Any]] = []
    for place, kinds in marks.items():
        style = kinds[0] if kinds[0] in ("open", *_NAMED_FIRST) else "ruled"
        words, capacity = text(place), places["capacity"].get(place)
        if style in ("open", "opened") and capacity and place in plan["loads"]:
            words += f" · {round(100 * plan['loads'][place] / capacity)} % full"
        if set(kinds) & set(_NAMED_FIRST) and len(first) < _MOST_NAMED_FIRST:
            first.append([place, words, style, True])
        elif not is_long_code(words):
            rest.append([place, words, style, False])
    groups = [[*label, "group", False] for label in (plan["paint"] or {}).get("labels", ())]
    if groups:
        first.insert(0, [*groups.pop(0)[:3], True])
    unserved = sorted(plan["unserved"].keys() - marks.keys(), key=lambda at: -plan["unserved"][at])
    unserved = [place for place in unserved if not is_code(places["names"][place])]
    others = [[at, text(at), "unserved", False] for at in unserved[:_MOST_UNSERVED_LABELS]]
    return first + rest[:_MOST_LABELS] + groups + others


def _lines(places: Data, plan: Data) -> list[str]:
    paint = plan["paint"]
    if paint is None:
        return ["trip", "moved"]
    if paint["palette"] == "catchment":
        return [] if "arrows" in paint else ["moved"]
    few = places["count"] <= _MOST_WITH_LINES and not places["shapes"]
    return ["trip", "moved"] if few and paint["palette"] == "time" else []


def _legend(
    places: Data, plan: Data, marks: dict[int, list[str]], lines: list[str]
) -> list[tuple[str, str]]:
    """Each entry is a symbol, which may be empty, and its meaning. Only what is drawn is listed."""
    paint, hazard, flows = plan["paint"] or {}, plan["hazard"], plan["flows"]
    trips = zip(flows["client"], flows["site"], flows["amount"], flows["moved"], strict=True)
    moved = {bool(moves) for client, site, amount, moves in trips if amount and client != site}
    hatches = {*paint.get("hatches", ()), *(area["hatch"] for area in paint.get("areas", ()))}
    has_ground = bool(places["shapes"] or paint.get("areas"))
    shown = {kind for kinds in marks.values() for kind in kinds}
    shown |= {f"{HATCHES[hatch]}Area" for hatch in hatches if hatch and has_ground}
    drawn = {
        "circle": hazard["circle"],
        "event": hazard["areas"],
        "block": hazard["blocks"],
        "unserved": plan["unserved"],
        "catchment": paint.get("palette") == "catchment",
        "moved": paint.get("arrows") or ("moved" in lines and True in moved),
        "trip": "trip" in lines and False in moved,
        "town": "key" not in paint,
        "candidate": set(places["marked"]) - marks.keys(),
    }
    shown |= {kind for kind, is_drawn in drawn.items() if is_drawn}
    meanings = {"different": plan["ring"], "noted": plan["notedAs"], "event": hazard["name"]}
    meanings |= {"open": "Site that stays"} if plan["today"] else {}
    meanings |= {} if places["geoNames"] else {"town": "Place, sized by demand"}
    legend = [
        (symbol, meanings.get(kind) or meaning)
        for kind, (symbol, meaning) in SYMBOLS.items()
        if kind in shown
    ]
    if "key" in paint:
        heading, *classes = paint["key"]
        legend.append(("", heading))
        legend += [
            (swatch(f"{paint['palette']}-{tone}", paint["opacity"]), text) for tone, text in classes
        ]
    return legend
