"""What OpenStreetMap's tags mean for a private car. docs/reference/roads.md lists the rules."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

STREET, SERVICE, FERRY = 4, 5, 6
# Each class's rank on the map, and its km/h where no limit is tagged.
_CLASSES = {
    "motorway": (0, 90),
    "motorway_link": (0, 45),
    "trunk": (0, 85),
    "trunk_link": (0, 40),
    "primary": (1, 65),
    "primary_link": (1, 30),
    "secondary": (2, 55),
    "secondary_link": (2, 25),
    "tertiary": (3, 40),
    "tertiary_link": (3, 20),
    "unclassified": (STREET, 25),
    "residential": (STREET, 25),
    "road": (STREET, 25),
    "living_street": (STREET, 10),
    "service": (SERVICE, 15),
}
# Driven only where a tag lets cars in. Otherwise they just show that two roads share their land.
_BY_PERMISSION = {"track": (SERVICE, 10), "pedestrian": (SERVICE, 10)}
_FERRY_KMH = {"ferry": 5, "shuttle_train": 10}
WANTED = [
    *(("highway", name) for name in _CLASSES | _BY_PERMISSION),
    *(("route", name) for name in _FERRY_KMH),
    ("type", "restriction"),
    ("type", "restriction:motorcar"),
]

# From the most specific to the least.
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
_OPEN = {"yes", "permissive", "designated", "public"}
_LOCAL = {"destination", "delivery", "customers", "residents", "permit"}
_BARRED = {
    *("no", "private", "agricultural", "forestry", "emergency", "military", "official"),
    *("psv", "bus", "taxi", "restricted"),
}
_SHARE_OF_LIMIT = 0.8
_UNIT_KMH = {None: 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_ZONE_KMH = {
    **{"urban": 50, "rural": 90, "trunk": 110, "expressway": 110, "motorway": 130},
    **{"living_street": 10, "bicycle_road": 30, "walk": 7, "none": 140},
    **{"nsl_restricted": 48, "nsl_single": 97, "nsl_dual": 113},
}
_NATIONAL_KMH = {
    "urban": {60: "by ru", 48: "gb uk", 40: "ar ph", 30: "be-bru"},
    "rural": {110: "ar", 100: "at de za", 80: "ch dk fi fr li nl no ph", 70: "be-bru be-vlg se"},
    "trunk": {100: "at ch nl ro", 90: "es sk"},
    "motorway": {140: "bg de pl", 120: "be ch es fi pt", 113: "gb uk", 110: "by no ru se"},
}
_ROUGH_KMH = {
    "surface": {
        80: "compacted fine_gravel",
        60: "paving_stones bricks metal",
        40: "unpaved gravel pebblestone ground dirt grass grass_paver sett wood",
        30: "cobblestone unhewn_cobblestone clay snow",
        20: "earth sand rock rocky stone ice",
        10: "mud",
    },
    "tracktype": {60: "grade1", 40: "grade2", 30: "grade3", 25: "grade4", 20: "grade5"},
    "smoothness": {80: "intermediate", 40: "bad", 20: "very_bad", 10: "horrible"}
    | {5: "very_horrible", 0: "impassable"},
}
_CAR_SIZE = {"maxheight": 2.0, "maxwidth": 1.9, "maxweight": 2.0}
_LIMIT_KEYS = ("maxspeed:advisory", "maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed")
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
_NO_OBSTACLE = {
    *("no", "entrance", "cattle_grid", "border_control", "toll_booth", "sally_port", "arch"),
    "height_restrictor",
}
_GATE_SECONDS, _SIGNAL_SECONDS = 60.0, 2.0

# The keys that any rule reads. Ways that agree on them are judged once.
KEYS = (
    *("highway", "route", "area", "service", "junction", "tunnel", "duration", "impassable"),
    *("barrier", "bollard", "kerb", "locked", "access", "oneway", "restriction", "except"),
    "foot",
    *_VEHICLES,
    *_LIMIT_KEYS,
    *_ROUGH_KMH,
    *_CAR_SIZE,
)


class Driving(NamedTuple):
    """Speeds are km/h, and 0 where a car may not go. `seconds` is a ferry's tagged duration.

    `local` roads are for access only. A `sealed` one has no doors on it.
    """

    forward: float = 0.0
    backward: float = 0.0
    seconds: float = 0.0
    rank: int = SERVICE
    local: bool = False
    sealed: bool = False


def driving(tags: Tags) -> Driving:
    highway, access = tags.get("highway", ""), _access(tags)
    is_ferry = tags.get("route") in _FERRY_KMH
    if is_ferry:
        rank, usual = FERRY, _FERRY_KMH[tags["route"]]
    elif highway in _CLASSES:
        rank, usual = _CLASSES[highway]
    elif highway in _BY_PERMISSION and access in _OPEN:
        rank, usual = _BY_PERMISSION[highway]
    else:
        return Driving()
    # A ferry that is tagged for people on foot, and not for cars, takes none.
    on_foot = is_ferry and access is None and tags.get("foot") in _OPEN
    unfit = "yes" in (tags.get("area"), tags.get("impassable")) or _too_small(tags)
    if on_foot or unfit or tags.get("service") == "emergency_access":
        return Driving(rank=rank)
    forward, backward = (
        (usual if is_ferry else _speed(tags, side, usual))
        if is_open and _access(tags, side) not in _BARRED
        else 0.0
        for side, is_open in zip(("forward", "backward"), _directions(tags), strict=True)
    )
    sealed = highway.startswith("motorway") or tags.get("tunnel") == "yes"
    seconds = _duration(tags.get("duration", "")) if is_ferry else 0.0
    return Driving(forward, backward, seconds, rank, access in _LOCAL, sealed)


def node_delay(tags: Tags) -> float:
    """The seconds lost at a node. Infinite where a car cannot pass."""
    barrier, access = tags.get("barrier"), _access(tags)
    if barrier is None:
        return _SIGNAL_SECONDS if tags.get("highway") == "traffic_signals" else 0.0
    if access in _BARRED or tags.get("locked") == "yes" or _too_small(tags):
        return math.inf
    if access in _OPEN | _LOCAL or barrier in _NO_OBSTACLE or tags.get("bollard") == "rising":
        return 0.0
    if barrier == "kerb" and (tags.get("kerb") in ("lowered", "flush") or "highway" in tags):
        return 0.0
    return _GATE_SECONDS if barrier in _GATES else math.inf


def turn_rule(tags: Tags) -> str:
    """A restriction's value for cars, such as "no_left_turn", or "" if it has none."""
    if set(_VEHICLES) & set(re.split(r"\s*;\s*", tags.get("except", ""))):
        return ""
    keys = (*(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction")
    rule = next((tags[key] for key in keys if key in tags), "")
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else ""


def _access(tags: Tags, side: str = "") -> str | None:
    for vehicle in (*_VEHICLES, "access"):
        if value := tags.get(f"{vehicle}:{side}") or tags.get(vehicle):
            values = {part.strip() for part in value.split(";")}
            return min(values & _OPEN or values & _LOCAL or values & _BARRED or values)
    return None


def _directions(tags: Tags) -> tuple[bool, bool]:
    keys = (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
    circular = tags.get("junction") in ("roundabout", "circular")
    implied = "yes" if circular or tags.get("highway") == "motorway" else "no"
    oneway = next((tags[key] for key in keys if key in tags), implied)
    return (
        oneway not in ("-1", "reverse", "reversible"),
        oneway not in ("yes", "true", "1", "reversible"),
    )


def _speed(tags: Tags, side: str, usual: float) -> float:
    limits = (_limit(tags.get(f"{key}:{side}") or tags.get(key, "")) for key in _LIMIT_KEYS)
    speed = next((_SHARE_OF_LIMIT * limit for limit in limits if limit), usual)
    caps = (_look_up(table, tags.get(key, "")) for key, table in _ROUGH_KMH.items())
    return min([speed, *(cap for cap in caps if cap is not None)])


def _limit(text: str) -> float | None:
    """The km/h in "50", "30 mph", "DE:rural" or "FR:zone30"."""
    country, _, zone = text.lower().split(";")[0].strip().replace("zone:", "zone").rpartition(":")
    if found := re.fullmatch(r"(?:zone)?(\d{1,3}(?:\.\d+)?) ?(km/h|kmh|kph|mph|knots)?", zone):
        unit = found[2] or ("mph" if country in ("gb", "uk", "us") else None)
        limit = float(found[1]) * _UNIT_KMH[unit]
        return limit if limit >= 1 else None
    return _look_up(_NATIONAL_KMH.get(zone, {}), country) or _ZONE_KMH.get(zone)


def _look_up(table: Mapping[int, str], word: str) -> int | None:
    return next((speed for speed, words in table.items() if word in words.split()), None)


def _too_small(tags: Tags) -> bool:
    for key, needed in _CAR_SIZE.items():
        text = tags.get(key, "")
        if metric := re.fullmatch(r"(\d+(?:\.\d+)?) ?[mt]?", text):
            size = float(metric[1])
        elif imperial := re.fullmatch(r"(\d{1,3})' ?(?:(\d{1,3})\")?", text):
            size = 0.3048 * int(imperial[1]) + 0.0254 * int(imperial[2] or 0)
        else:
            continue
        if 0 < size < needed:
            return True
    return False


def _duration(text: str) -> float:
    """The seconds in "45", "01:30", "01:30:00" or "PT1H30M", and 0 for anything else."""
    number = r"(\d{1,4}(?:\.\d+)?)"
    for pattern in (
        rf"(){number}()",
        rf"{number}:{number}(?::{number})?",
        rf"PT(?:{number}H)?(?:{number}M)?(?:{number}S)?",
    ):
        if found := re.fullmatch(pattern, text.strip()):
            hours, minutes, seconds = (float(part or 0) for part in found.groups())
            return 3600 * hours + 60 * minutes + seconds
    return 0.0
