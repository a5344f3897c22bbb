"""Slovak towns from GeoNames, with nobody counted twice."""

import csv
import json
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from solver.model.geometry import straight_km

# The package drops GeoNames' feature codes, so the parts of a town have to be known by name.
# A part is left out only near its own town: a namesake elsewhere stays.
PARTS = {
    "Bratislava": "Staré Mesto, Podunajské Biskupice, Ružinov, Vrakuňa, Nové Mesto, Rača, Vajnory, "
    "Devín, Devínska Nová Ves, Dúbravka, Karlova Ves, Lamač, Záhorská Bystrica, Čunovo, Jarovce, "
    "Petržalka, Rusovce, Dlhé diely",
    "Košice": "Džungľa, Kavečany, Sever, Sídlisko Ťahanovce, Staré Mesto, Ťahanovce, Lorinčík, "
    "Luník IX, Myslava, Pereš, Poľov, Sídlisko KVP, Šaca, Západ, Dargovských hrdinov, "
    "Košická Nová Ves, Barca, Juh, Krásna, Nad jazerom, Šebastovce, Vyšné Opátske",
    "Lednické Rovne": "Medné",
    "Nitra": "Veľké Janíkovce",
    "Nová Dedinka": "Dedinka pri Dunaji",
    "Poprad": "Spišská Sobota",
    "Vysoké Tatry": "Starý Smokovec, Tatranská Lomnica",
    "Zubák": "Na Starom Majeri",
}
PART_REACH_KM = 15.0
# Namesakes this close in population are one town's figure, attached to a second point.
SAME_POPULATION = 0.03
WELL_KNOWN_NAMES = 10
# Records whose population is far above that of the place at their point. Most carry the figure of
# a namesake that has no record of its own, so the rule for copies misses them.
MISPLACED = {724493: "Klokočov", 3056713: "Vozokany", 3060029: "Horná Poruba", 3060774: "Cerová"}

# The package has GeoNames' codes of the regions, but not their names. Each is named after its seat.
REGIONS = {
    "01": "Banská Bystrica",
    "02": "Bratislava",
    "03": "Košice",
    "04": "Nitra",
    "05": "Prešov",
    "06": "Trenčín",
    "07": "Trnava",
    "08": "Žilina",
}

# Misspelt and foreign names, and villages that carry the population of their municipality.
SLOVAK_NAMES = {
    "Cigelka": "Cigeľka",
    "Čilizská Radvaň": "Čiližská Radvaň",
    "Domaša": "Hronovce",
    "Hrabskě": "Hrabské",
    "Kálna": "Kalná nad Hronom",
    "Kameničcany": "Kameničany",
    "Krížovany nad Dudváhom": "Križovany nad Dudváhom",
    "Malá Maňa": "Maňa",
    "Mnichova Lehota": "Mníchova Lehota",
    "Modra nad CIrochou": "Modra nad Cirochou",
    "Nová ľubovňa": "Nová Ľubovňa",
    "Petrova": "Petrová",
    "Plavecký Svätý Peter": "Plavecký Peter",
    "Poruba pod Vihorlátom": "Poruba pod Vihorlatom",
    "Sl’ažany": "Sľažany",
    "Sokolníky": "Podhorany",
    "Spisska Sobota": "Spišská Sobota",
    "Vágfüzes": "Vrbová nad Váhom",
    "Zariečie": "Záriečie",
}


@dataclass(frozen=True)
class Town:
    id: int
    name: str
    latitude: float
    longitude: float
    population: int
    other_names: int
    region: str = ""


def write(geonames: bytes, path: Path) -> None:
    towns = without_double_counts(_slovak_records(geonames))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["id", "name", "latitude", "longitude", "population", "region"])
        for town in sorted(towns, key=lambda town: (-town.population, town.id)):
            point = town.latitude, town.longitude
            writer.writerow([town.id, town.name, *point, town.population, town.region])


def without_double_counts(towns: list[Town]) -> list[Town]:
    return [
        town
        for town in towns
        if not any(_is_part(town, other) or _is_copy(town, other, towns) for other in towns)
    ]


def _slovak_records(geonames: bytes) -> list[Town]:
    return [
        Town(
            record["geonameid"],
            SLOVAK_NAMES.get(record["name"], record["name"]),
            record["latitude"],
            record["longitude"],
            record["population"],
            len([name for name in record["alternatenames"] if name]),
            REGIONS[record["admin1code"]],
        )
        for record in json.loads(geonames).values()
        if record["countrycode"] == "SK" and record["geonameid"] not in MISPLACED
    ]


def _is_part(town: Town, whole: Town) -> bool:
    listed = town.name in PARTS.get(whole.name, "").split(", ")
    named = town.name.startswith(f"{whole.name} - ")
    return (listed or named) and _km(town, [whole])[0] <= PART_REACH_KM


def _is_copy(town: Town, original: Town, towns: list[Town]) -> bool:
    alike = abs(town.population - original.population) <= SAME_POPULATION * original.population
    if town is original or not alike or _plain(town.name) != _plain(original.name):
        return False
    return _credibility(town, towns) < _credibility(original, towns)


def _credibility(town: Town, towns: list[Town]) -> tuple[int, int, int]:
    """Of two copies, the true one is known in many languages, or else has more people around it."""
    near = _km(town, towns) <= PART_REACH_KM
    around = sum(other.population for other, close in zip(towns, near, strict=True) if close)
    return town.other_names >= WELL_KNOWN_NAMES, around, -town.id


def _km(town: Town, others: list[Town]) -> np.ndarray:
    points = np.array([(other.latitude, other.longitude) for other in others])
    return straight_km(np.array([(town.latitude, town.longitude)]), points)[0]


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
