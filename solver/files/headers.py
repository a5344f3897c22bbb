"""What column headers mean, in English, Slovak and Hungarian, and the main ones in a few others."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

from solver.errors import InputError
from solver.files.source import AmbiguityError, listed, quoted
from solver.files.table import Row, Table, column_letter, tidy

SITE_FACTS = ("candidate", "capacity", "existing", "opening_cost")
AXES = ("latitude", "longitude")
PLACE_ROLES = ("id", "name", *AXES, "geometry", "demand", "region", *SITE_FACTS)
SITE_ROLES = tuple(role for role in PLACE_ROLES if role != "demand")
DEMAND_ROLES = tuple(role for role in PLACE_ROLES if role not in SITE_FACTS)
TRIP_ROLES = ("from", "to", "cost")
REQUIRED_ROLES = ("latitude", "longitude", *TRIP_ROLES)
Columns = Mapping[str, str | None]

_PLACE = (
    "place|town|city|village|municipality|settlement|location|locality|site|facility|node|customer"
    "|client|obec|obce|mesto|mesta|miesto|miesta|sidlo|sidla|lokalita|lokality"
    "|telepules|varos|kozseg|helyseg|hely|helyszin|loc"
)
_ID = "id|code|identifier|kod|kodja|identifikator|azonosito|azonositoja"
_NAME = "name|nazov|meno|nev|neve|megnevezes|megnevezese"
_NAME_ELSEWHERE = "nazev|nazwa|nom|nombre|nome|gemeinde|ort|commune|comune|municipio"
_PEOPLE = (
    "population|pop|inhabitants|residents|people|obyvatelia|obyvatelov|obyvatelstvo|obyv|populacia"
    "|nepesseg|lakonepesseg|lakossag|lakosok|lakos|lakossagszam|lakosszam|lelekszam|nepessegszam"
    "|obyvatel|ludnosc|ludnosci|einwohner|einwohnerzahl|bevolkerung|habitants|poblacion|abitanti"
)
_DEMAND = "demand|demands|dopyt|poziadavka|poziadavky|kereslet|igeny"
_RATES = (
    "density|growth|change|share|percent|percentage|pct|rank|rate|ratio|used|usage|utili[sz]ation"
    "|hustota|prirastok|podiel|vyuzitie|vyuzita|suruseg|aranya|kihasznaltsag|kihasznaltsaga"
)
_MULTIPLES = re.compile(r"thousand|million|\b(tis|mil|ezer|millió)|\btisíc|000", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)2000(?!\d)")
_SPLIT_NUMBER = re.compile(r"\d{1,3},\d{3}(\.\d+)?")
_NEGATED = "(.* )?(not|non|excluded|nie je|ne|nem) (a )?(candidate|kandidat|jelolt)"
_GRID = "point|gps|coord|coords|coordinate|centroid|center|centre|pos|grid|utm|bng|osgb|jtsk|eov|m"
_GRID += r"|km|\d{4,5}"
_SITE = "site|facility|depot|store|warehouse|candidate|plant|hospital|station|supply"
_CLIENT = "client|customer|demand|place|patient"
_LATITUDE = "lat|latitude|zemepisna sirka|szelesseg|szelessegi|breitengrad|latitud|intptlat"
_LONGITUDE = "lon|lng|longitude|zemepisna d(lz|el)ka|hosszusagi?|langengrad|longitud|intptlong?"
_FROM = "from|origin|source|input|start|z|od|odkial|zdroj|honnan|kiindulas|indulas|forras"
_FROM += "|orig|src|von|origen|origine|in fid"
_TO = "to|destination|dest|target|end|do|kam|ciel|hova|cel|erkezes|dst|nach|destino|near fid"
_COST = (
    "cost|costs|distance|dist|time|duration|minutes|min|seconds|hours|km|miles|naklad|naklady|cena"
    "|vzdialenost|cas|minuty|trvanie|koltseg|tavolsag|ido|menetido|perc"
)
_TOTAL = "totals?|sum|spolu|celkom|celkem|sucet|osszesen|summe|(ins)?gesamt|razem|suma|totale|σ"


def _containing(words: str) -> str:
    return rf"(.* )?({words})( .*)?"


def _an_amount(pattern: str) -> str:
    return f"(?!{_containing(_RATES)}$)({pattern})"


def _on_a_grid(axis: str) -> str:
    return f"(({_GRID}) ?)*({axis})( ?({_GRID}))*"


def _of_a_place(words: str) -> str:
    return rf"(({_PLACE}) ?)?(ksh ?)?({words})( ({_PLACE}))?"


# For each role, patterns from the surest down. A later one counts only if no earlier one matches.
_PATTERNS = {
    "id": [_of_a_place(_ID)],
    "name": [_of_a_place(_NAME), f"{_PLACE}|label|title", _NAME_ELSEWHERE],
    "latitude": [
        f"{_LATITUDE}|sirka",
        _containing(f"{_LATITUDE}|sirka"),
        "(point |gps )?y",
        _on_a_grid("y|north(ings?)?|hochwert|(?<=utm )n"),
    ],
    "longitude": [
        f"{_LONGITUDE}|long|dlzka",
        _containing(f"{_LONGITUDE}|(gps|zem) (dlzka|long)|long (deg|dd|degrees)"),
        "(point |gps )?x",
        _on_a_grid("x|east(ings?)?|rechtswert|(?<=utm )e"),
    ],
    "region": [
        _containing("state|region|province|kraj|megye|varmegye|bundesland|canton|estado|provincia")
    ],
    "geometry": ["geometry|geom|the geom|wkt|wkb|shape|coordinates|coords|gps|lat lon|lat lng"],
    "demand": [_an_amount(f"{_containing(f'{_DEMAND}|{_PEOPLE}')}|weight|vaha|suly")],
    "candidate": [
        f"(?!{_NEGATED}){_containing('candidate|candidates|kandidat|jelolt')}",
        "eligible|is site",
    ],
    "capacity": [_an_amount(_containing("capacity|kapacita|kapacitas|befogadokepesseg"))],
    "existing": [
        "existing",
        "(is )?(existing|current|already open|open today|existujuce|existuje|meglevo)"
        f"( ({_SITE}|sites))?",
    ],
    "opening_cost": [
        "opening co(st)?",  # A shapefile cuts its headers short.
        "(opening|open|fixed|setup|set up|build|building|construction|investment)"
        " ?costs?( [a-z]{3})?"
        "|cost (to open|of opening)|capex|naklady na otvorenie|nyitasi koltseg",
    ],
    "from": [rf"({_FROM})( ({_ID}|{_NAME}|{_PLACE}))*", f"(client|customer)( ({_ID}))?"],
    "to": [rf"({_TO})( ({_ID}|{_NAME}|{_PLACE}))*", f"(site|facility)( ({_ID}))?"],
    "cost": [
        _containing(_COST),
        _containing("length|meters|metres|impedance|mins|secs"),
        "value|hodnota|ertek",
    ],
}
_MEANINGS = {
    "from": "place that is served (from)",
    "to": "site (to)",
    "candidate": "candidate mark",
    "existing": "mark of today's sites",
    "opening_cost": "opening cost",
}


@lru_cache(maxsize=2**14)
def words_of(text: str) -> str:
    """Lower-case words with no accents, punctuation, or remarks in brackets."""
    letters = unicodedata.normalize("NFKD", text[:200])
    letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    letters = re.sub(r"(?<=\w)\s*(\(.*?\)|\[.*?\])", " ", letters)
    letters = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", letters)
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def columns_for(role: str, headers: Sequence[str]) -> list[int]:
    """The columns whose headers suggest the role equally well."""
    return next(_proposals(role, headers), [])


def _proposals(role: str, headers: Sequence[str]) -> Iterator[list[int]]:
    words = [words_of(text) + " percent" * ("%" in text) for text in headers]
    for pattern in map(re.compile, _PATTERNS[role]):
        if found := [at for at, text in enumerate(words) if pattern.fullmatch(text)]:
            yield found


def names_degrees(header: str) -> bool:
    """Whether this is a latitude or a longitude by name, and no mere x or y."""
    words = f"{_LATITUDE}|{_LONGITUDE}|sirka|dlzka|long|gps"
    return re.fullmatch(_containing(words), words_of(header)) is not None


def counts_people(header: str) -> bool:
    """Whether 1 in this column is one person, which it is not in "Population (thousands)"."""
    if "%" in header or _MULTIPLES.search(_YEAR.sub("", header)):
        return False
    return re.fullmatch(_an_amount(_containing(_PEOPLE)), words_of(header)) is not None


def is_total(label: str, *, alone: bool = False) -> bool:
    """Such as "Total", or unless the word must stand `alone`, "Row sum"."""
    pattern = f"(grand )?({_TOTAL})" if alone else _containing(_TOTAL)
    return re.fullmatch(pattern, words_of(label)) is not None


def runs_from_sites(origin: str, target: str) -> bool:
    """Whether the headers of a long table are like "from site" and "to customer"."""
    ends = (_SITE, origin), (_CLIENT, target)
    return all(re.fullmatch(_containing(kind), words_of(header)) for kind, header in ends)


class Header:
    """The names of a table's columns, each made unique, and which column plays which role."""

    def __init__(self, table: Table, cells: Sequence[str], width: int) -> None:
        self.table = table
        self.texts = [tidy(cell) for cell in cells] + [""] * (width - len(cells))
        self.names = _unique_names(self.texts)
        self.roles: dict[str, int] = {}
        table.source.layout.headers, table.source.layout.roles = tuple(self.names), self.roles
        tags = table.tags + [""] * len(self.texts)
        self._tag_words = [re.sub(r"#(geo|loc|adm\d)\b", "", tag) for tag in tags]

    def assign(
        self,
        roles: Sequence[str],
        columns: Columns,
        borne_out: Callable[[str, list[int]], list[int]] = lambda role, found: found,
    ) -> None:
        """Give each role the column that the user named, or else the one whose header says so.

        A header only proposes: `borne_out` keeps those columns that their values speak for.
        """
        given = {**self.table.known_columns, **columns}
        if columns.get("geometry") or (columns.get("latitude") and columns.get("longitude")):
            given = {"latitude": None, "longitude": None, "geometry": None, **columns}
        for role in roles:
            if name := given.get(role):
                self.roles[role] = self.find(name)
        for one, other in (("latitude", "longitude"), ("from", "to")):
            if one in self.roles and self.roles[one] == self.roles.get(other):
                raise InputError(
                    f"{self.table.name}: the column {quoted(self.chosen[one])} cannot be both "
                    f"'{one}' and '{other}'. Choose another for one of them."
                )
        for one, other in (AXES, AXES[::-1]):
            # To swap x and y, it is enough to name one of them.
            if one in self.roles and other in roles and other not in given:
                swapped = columns_for(one, self.texts)
                if columns_for(other, self.texts) == [self.roles[one]] and len(swapped) == 1:
                    given[other], self.roles[other] = self.names[swapped[0]], swapped[0]
        for role in roles:
            if role not in given:
                free = self.unused()
                tiers = (
                    borne_out(role, [free[at] for at in tier])
                    for labels in (self.texts, self._tag_words)
                    for tier in _proposals(role, [labels[at] for at in free])
                )
                found = next(filter(None, tiers), [])
                if len(found) > 1:
                    raise self.question(role, found, "More than one column could be meant.")
                if found:
                    self.roles[role] = found[0]

    @property
    def chosen(self) -> dict[str, str]:
        return {role: self.names[column] for role, column in self.roles.items()}

    def unused(self) -> list[int]:
        return sorted(set(range(len(self.names))) - set(self.roles.values()))

    def counts_rows(self, column: int) -> bool:
        """Whether it stands to the left of all the headers, as the rows' numbers from R do."""
        return any(self.texts) and not any(self.texts[: column + 1])

    def question(
        self, role: str, options: Sequence[int], cause: str, *, optional: bool = False
    ) -> InputError:
        """Ask which of `options` plays the role. With none, say that it has no column."""
        meaning = _MEANINGS.get(role, role)
        if not options:
            return InputError(
                f"{self.table.name} has no column for the {meaning}. Its columns are "
                f"{listed(self.names, 12)}. Add one with the header '{role}'."
            )
        choices = {self.names[column]: self.names[column] for column in options}
        if optional or role not in REQUIRED_ROLES:
            choices[""] = "none of them"
        question = f"{self.table.name}: which column holds the {meaning}? {cause}"
        return AmbiguityError(question, role, choices)

    def check_width(self, row: Row) -> None:
        """In text, a cell too many means that the cells before it may have slipped."""
        if self.table.separator and row.width > len(self.names):
            raise self.table.too_wide(row, len(self.names))

    def check_unsplit(self, rows: Sequence[Row], role: str) -> None:
        """With commas between cells, a bare 81,219 is two cells, and can hide in a spare column."""
        column, width = self.roles[role], len(self.names)
        if self.table.separator != "," or column + 1 == width:
            return
        spare = any(self.texts) and not self.texts[column + 1]
        shortest = min(len(row.cells) for row in rows)
        for row in rows:
            if spare or len(row.cells) > min(width, shortest):
                joined = f"{row.cell(column)},{row.cell(column + 1).rstrip()}"
                if _SPLIT_NUMBER.fullmatch(joined):
                    raise InputError(
                        f"{self.table.where(row.number, self.names[column])}: {quoted(joined)} "
                        "can be one number or two cells. If it is one, remove its comma. If not, "
                        "give every column a header, and every row the same number of cells."
                    )

    def has(self, name: str) -> bool:
        return len(self._called(name)) == 1

    def _called(self, name: str) -> list[int]:
        """By header, else by header in other letter case, else by the column's letter."""
        if name in self.names:
            return [self.names.index(name)]
        alike = [at for at, own in enumerate(self.names) if own.casefold() == tidy(name).casefold()]
        return alike or [at for at in range(len(self.names)) if column_letter(at) == name]

    def find(self, name: str) -> int:
        """The column that the user means by a name."""
        if len(alike := self._called(name)) != 1:
            raise InputError(
                f"{self.table.name} has no column {quoted(name)}. "
                f"Choose one of {listed(self.names, 20)}."
            )
        return alike[0]


def _unique_names(texts: list[str]) -> list[str]:
    """A column with no header goes by its letter, and a repeated header gets its letter too."""
    names = [text or column_letter(column) for column, text in enumerate(texts)]
    repeats = Counter(names)
    return [
        name if repeats[name] == 1 else f"{name} ({column_letter(column)})"
        for column, name in enumerate(names)
    ]
