"""What OpenStreetMap's tags mean for a private car. docs/reference/roads.md lists the rules."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

# The ranks that other modules need. Motorways have rank 0.
STREET, SERVICE, FERRY = 4, 5, 6
# How reluctantly a road is entered. A route avoids the last two wherever it can, the last most.
PUBLIC, ACCESS_ONLY, LAST_RESORT = 0, 1, 2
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
# These are ordinary roads where a tag lets cars in. With no such tag, a track is a last resort,
# and a pedestrian street is not driven.
_BY_PERMISSION = {"track": (SERVICE, 10), "pedestrian": (SERVICE, 10)}
_FERRY_KMH = {"ferry": 5, "shuttle_train": 10}
WANTED = [
    *(("highway", name) for name in _CLASSES | _BY_PERMISSION),
    *(("route", name) for name in _FERRY_KMH),
    ("type", "restriction"),
    ("type", "restriction:motorcar"),
]

# The keys that can name a car, from the most specific to the least.
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
_OPEN = {"yes", "permissive", "designated", "public"}
_LOCAL = {"destination", "delivery", "customers", "residents", "permit"}
_PRIVATE = {"private"}
_BARRED = {
    *("no", "agricultural", "forestry", "emergency", "military", "official"),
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
        80: "compacted fine_gravel cement",
        60: "paving_stones bricks metal",
        40: "unpaved gravel pebblestone ground dirt grass grass_paver sett wood",
        30: "cobblestone unhewn_cobblestone clay snow",
        20: "earth sand rock rocky stone ice",
        15: "laterite",
        10: "mud",
    },
    "tracktype": {60: "grade1", 40: "grade2", 30: "grade3", 25: "grade4", 20: "grade5"},
    "smoothness": {80: "intermediate", 40: "bad", 20: "very_bad", 10: "horrible"}
    | {5: "very_horrible", 0: "impassable"},
}
# The metres or tonnes that a car needs, and the keys that can limit each. The first key counts.
_CAR_SIZE = (
    (2.0, ("maxheight:physical", "maxheight")),
    (1.9, ("maxwidth:physical", "maxwidth", "width", "est_width")),
    (2.0, ("maxweight",)),
)
_LIMIT_KEYS = ("maxspeed:advisory", "maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed")
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
_NO_OBSTACLE = {
    *("no", "entrance", "cattle_grid", "border_control", "toll_booth", "sally_port", "arch"),
    "height_restrictor",
}
_GATE_SECONDS, _SIGNAL_SECONDS = 60.0, 2.0

# A node with none of these keys is no obstacle.
NODE_KEYS = ("barrier", "highway", "access", *_VEHICLES)
# The keys that any rule reads. The rules run once for all the ways that agree on them.
KEYS = (
    *("highway", "route", "area", "service", "junction", "tunnel", "duration", "impassable"),
    *("barrier", "bollard", "kerb", "locked", "access", "oneway", "restriction", "except"),
    *("foot", "ferry", "hgv", "status", "bridge"),
    *_VEHICLES,
    *_LIMIT_KEYS,
    *_ROUGH_KMH,
    *(key for _, keys in _CAR_SIZE for key in keys),
)


class Driving(NamedTuple):
    """How a car may use one way.

    Attributes:
        forward, backward: The speed in km/h in each direction, and 0 where a car may not go.
        seconds: A ferry's tagged duration, or 0.
        rank: Its class, from 0 for a motorway to `FERRY`.
        reluctance: `PUBLIC`, `ACCESS_ONLY` or `LAST_RESORT`.
        limited_access: Whether no house opens on to it, as on a motorway or in a tunnel.
        bridge: Whether it passes above whatever covers the ground.
    """

    forward: float = 0.0
    backward: float = 0.0
    seconds: float = 0.0
    rank: int = SERVICE
    reluctance: int = PUBLIC
    limited_access: bool = False
    bridge: bool = False


class Obstacle(NamedTuple):
    """What a node does to a car: the seconds lost, which are infinite if it cannot pass."""

    seconds: float = 0.0
    reluctance: int = PUBLIC


def driving(tags: Tags) -> Driving:
    """How a car may use the way that has these tags."""
    highway, access = tags.get("highway", ""), _access(tags)
    is_ferry = tags.get("route") in _FERRY_KMH
    reluctance = LAST_RESORT if access in _PRIVATE else ACCESS_ONLY if access in _LOCAL else PUBLIC
    if is_ferry:
        rank, usual = FERRY, _FERRY_KMH[tags["route"]]
    elif highway in _CLASSES:
        rank, usual = _CLASSES[highway]
    elif highway in _BY_PERMISSION and access in _OPEN:
        rank, usual = _BY_PERMISSION[highway]
    elif highway == "track":
        (rank, usual), reluctance = _BY_PERMISSION[highway], LAST_RESORT
    else:
        return Driving()
    if _is_unfit(tags) or (is_ferry and not _carries_cars(tags)):
        return Driving(rank=rank)
    forward, backward = (
        (usual if is_ferry else _speed(tags, side, usual))
        if is_open and _access(tags, side) not in _BARRED
        else 0.0
        for side, is_open in zip(("forward", "backward"), _directions(tags), strict=True)
    )
    return Driving(
        forward,
        backward,
        seconds=_duration(tags.get("duration", "")) if is_ferry else 0.0,
        rank=rank,
        reluctance=reluctance,
        limited_access=highway.startswith("motorway") or tags.get("tunnel") == "yes",
        # A low-water crossing is built to be flooded.
        bridge=tags.get("bridge", "no") not in ("no", "low_water_crossing"),
    )


def obstacle(tags: Tags) -> Obstacle:
    """What the node that has these tags does to a car."""
    barrier, access = tags.get("barrier"), _access(tags)
    if access in _BARRED:
        return Obstacle(math.inf)
    if barrier is None:
        return Obstacle(_SIGNAL_SECONDS if tags.get("highway") == "traffic_signals" else 0.0)
    if _too_small(tags):
        return Obstacle(math.inf)
    if access in _PRIVATE:  # Those who live behind it have the key.
        return Obstacle(_GATE_SECONDS, LAST_RESORT)
    if tags.get("locked") == "yes":
        return Obstacle(math.inf)
    is_low_kerb = barrier == "kerb" and (
        tags.get("kerb") in ("lowered", "flush") or "highway" in tags
    )
    is_harmless = barrier in _NO_OBSTACLE or tags.get("bollard") == "rising" or is_low_kerb
    if is_harmless or access in _OPEN | _LOCAL:
        return Obstacle()
    return Obstacle(_GATE_SECONDS if barrier in _GATES else math.inf)


def turn_rule(tags: Tags) -> str:
    """A restriction's value for cars, such as "no_left_turn", or "" if it has none."""
    if set(_VEHICLES) & set(re.split(r"\s*;\s*", tags.get("except", ""))):
        return ""
    keys = (*(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction")
    rule = next((tags[key] for key in keys if key in tags), "")
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else ""


def _is_unfit(tags: Tags) -> bool:
    return (
        "yes" in (tags.get("area"), tags.get("impassable"))
        or tags.get("status") == "impassable"
        or tags.get("service") == "emergency_access"
        or _too_small(tags)
    )


def _carries_cars(tags: Tags) -> bool:
    """A ferry takes cars, unless it is tagged for people on foot and shows no sign of vehicles."""
    if (access := _access(tags)) is not None:
        return access not in _PRIVATE
    takes_vehicles = tags.get("ferry") in _CLASSES or tags.get("hgv") in _OPEN
    return takes_vehicles or tags.get("foot") not in _OPEN


def _access(tags: Tags, side: str = "") -> str | None:
    for vehicle in (*_VEHICLES, "access"):
        if value := tags.get(f"{vehicle}:{side}") or tags.get(vehicle):
            values = {part.strip() for part in value.split(";")}
            # Of several values, as in "agricultural;destination", the most generous counts.
            kinds = (_OPEN, _LOCAL, _PRIVATE, _BARRED, values)
            return next(min(values & kind) for kind in kinds if values & kind)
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
    for needed, keys in _CAR_SIZE:
        text = next((tags[key] for key in keys if key in tags), "")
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
    """The seconds in "45", "01:30", "01:30:00" or "P0DT1H30M", and 0 for anything else."""
    number = r"(\d{1,4}(?:\.\d+)?)"
    for pattern in (
        rf"()(){number}()",
        rf"(){number}:{number}(?::{number})?",
        rf"P(?:{number}D)?(?:T(?:{number}H)?(?:{number}M)?(?:{number}S)?)?",
    ):
        if found := re.fullmatch(pattern, text.strip()):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
            return 86_400 * days + 3600 * hours + 60 * minutes + seconds
    return 0.0
