import json
import pickle
import unicodedata

import numpy as np
import pytest

from solver import InputError
from solver.files import AmbiguityError
from tests.solver.files.samples import CLEAN, HEADER, HOSTILE_NAMES, PLACES, load, text, workbook

SLOVAK = (
    "Kód obce;Názov obce;Zemepisná šírka;Zemepisná dĺžka;Dopyt;Kandidát;Kapacita\r\n"
    "ZA;Žilina;49,22;18,74;81 219;áno;120 500\r\n"
    "SL;Stará Ľubovňa;49,3;20,69;1 567,5;nie;\r\n"
    "KE;Košice;48,71;21,26;1\u00a0225\u00a0044;ÁNO;\r\n"
)
HUNGARIAN = (
    "Azonosító;Település neve;Szélesség;Hosszúság;Kereslet;Jelölt;Kapacitás\n"
    "ZA;Žilina;49,220;18,740;81.219;igen;120.500\n"
    "SL;Stará Ľubovňa;49,300;20,690;1.567,5;nem;\n"
    "KE;Košice;48,710;21,260;1.225.044;igen;\n"
)


def feature(row):
    properties = dict(zip(HEADER, row, strict=True))
    point = [properties.pop("longitude"), properties.pop("latitude"), 300]
    properties |= {"candidate": row[5] == "yes", "capacity": row[6] or None}
    geometry = {"type": "Point", "coordinates": point}
    return {
        "type": "Feature",
        "id": properties.pop("id"),
        "geometry": geometry,
        "properties": properties,
    }


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": text([HEADER, *PLACES], "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Slovak Excel": SLOVAK.encode("cp1250"),
    "Hungarian": HUNGARIAN,
    "thousands commas": CLEAN.replace("81219", '"81,219"').replace("120500", '"120,500"'),
    "split accents": unicodedata.normalize("NFD", CLEAN),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "stray spaces": CLEAN.replace(",", " , "),
    "header case": text([[f"{name.upper()} " for name in HEADER], *PLACES], "|"),
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,,\n  \n"),
    "title": "Towns; their latitude, longitude\nExported,2026\n\n" + CLEAN,
    "comments": "# towns\n" + CLEAN + "# end\n",
    "comment with a comma": CLEAN.replace("SL,", "# the east, roughly\nSL,"),
    "footnote": SLOVAK + "\r\nZdroj: sčítanie 2021;;;\r\n",
    "KSH code": HUNGARIAN.replace("Azonosító", "Helység KSH kódja"),
    "declared separator": "sep=;\n" + SLOVAK,
    "column order": text([row[::-1] for row in [HEADER, *PLACES]]),
    "row count": text([["", *HEADER], *([at, *row] for at, row in enumerate(PLACES))]),
    "short rows": CLEAN.replace(",\n", "\n"),
    "total": CLEAN + "Total,,,,1307830.5,,\n",
    "workbook": workbook(Places=[HEADER, *PLACES]),
    "merged header": workbook(
        Places=[[*HEADER[:2], "GPS", None, *HEADER[4:]], [None, None, "lat", "lon"], *PLACES]
    ),
    "later sheet": workbook(
        About=[["Our towns"]], Data=[[], *(["", *row] for row in [HEADER, *PLACES])]
    ),
    "GeoJSON": collection([feature(row) for row in PLACES]),
}


def test_a_clean_file_gives_its_values():
    network = load()
    places = network.places
    assert places.ids == ("ZA", "SL", "KE")
    assert places.names == ("Žilina", "Stará Ľubovňa", "Košice")
    assert places.latitude.tolist() == [49.22, 49.3, 48.71]
    assert places.longitude.tolist() == [18.74, 20.69, 21.26]
    assert network.instance.demand.tolist() == [81219, 1567.5, 1225044]
    assert network.instance.sites.tolist() == [0, 2]
    assert network.instance.capacity.tolist() == [120500, np.inf]
    assert network.instance.costs[0, 1] == pytest.approx(192.5, abs=0.5)
    assert (network.unit, network.notes, network.bundled) == ("km", (), None)


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(form):
    assert load(FORMS[form]).digest == load().digest


@pytest.mark.parametrize("save", [text, lambda rows: workbook(Places=rows)])
def test_names_stay_text(save):
    names = [*HOSTILE_NAMES, "NA", "null", "007", 'say "hi", twice', "# 1"]
    rows = [["name", "lat", "lon"], *([name, 48.5, 19] for name in names)]
    assert load(save(rows)).places.names == tuple(names)


def test_repeated_names_stay_distinct_places():
    network = load("name,lat,lon\nLehota,48,18\nLehota (1),48,19\nLehota,49,20\n")
    assert network.places.ids == ("Lehota (2)", "Lehota (1)", "Lehota (3)")
    assert network.places.names == ("Lehota", "Lehota (1)", "Lehota")


@pytest.mark.parametrize(
    ("latitude", "longitude", "expected"),
    [
        ("48°30′N", "19° 15' 36\" E", (48.5, 19.26)),
        ("S 33,5", "70.25°W", (-33.5, -70.25)),
        ("−0°30'", "+1e1", (-0.5, 10)),
        ("48°30′S", "19°15′V", (48.5, 19.25)),
        ("48,5° s. š.", "19,25° z. d.", (48.5, -19.25)),
        ("33,5 J", "19,25 V", (-33.5, 19.25)),
        ("é. sz. 47° 30′", "k. h. 19° 15′", (47.5, 19.25)),
        ("D 33,5", "Ny 70,25", (-33.5, -70.25)),
        ("33.5 S", "18.25", (-33.5, 18.25)),
    ],
)
def test_coordinates_in_other_notations(latitude, longitude, expected):
    places = load(text([["name", "lat", "lon"], ["A", latitude, longitude]])).places
    assert (places.latitude[0], places.longitude[0]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (SLOVAK.encode("cp1250"), "was read as windows-1250"),
        (FORMS["total"], "row 5 is a total"),
        (FORMS["later sheet"], "the sheet 'Data'"),
        ("name,lat,lon\nA,48,18\n", "every place has a demand of 1"),
        ("name,lat,lon,demand,beds\nA,48,18,1,5\n", "not used: 'beds'"),
        ("name,lat,lon,candidate\nA,48,18,x\nB,48,19,\n", "blank candidate cell are not"),
        ("A,48,18\nname,lat,lon\nB,48,19\n", "row 1 is above the header"),
        ("name,lat,lon\nA,48,18\nLost,0,0\n", "row 3 (Lost): 5,613 km away"),
        (HUNGARIAN.replace("1.567,5", "9").replace("1.225.044", "9"), "'81.219' was read as 81219"),
        ("name;lat;lon;demand\nA;48.5;18;1.087\n", "'1.087' was read as a number under 2"),
        ("name,lat,lon,demand,Capacity used (%)\nA,48,18,1,80\n", "not used: 'Capacity used"),
    ],
)
def test_every_assumption_is_noted(content, note):
    assert note in " ".join(load(content).notes)


@pytest.mark.parametrize(
    ("content", "option", "answer", "demand"),
    [
        ("name,lat,lon,pop 2011,pop 2021\nA,48,18,1,2\n", "demand", "pop 2021", 2),
        ("name,lat,lon,demand,demand\nA,48,18,1,2\n", "demand", "demand (E)", 2),
        ("name,lat,lon,orders\nA,48,18,7\n", "demand", "orders", 7),
        ("name,lat,lon,population density\nA,48,18,7\n", "demand", "", 1),
        ("name,lat,lon,population (%),homes\nA,48,18,1,7\n", "demand", "homes", 7),
        ("name,up,lon,demand\nA,48°30′N,18,7\n", "latitude", "up", 7),
        ('name,up,lon,demand,GPS\nA,48.5,18,7,"48.5, 18.0"\n', "latitude", "up", 7),
        ("name,lat,lon,\nA,48,18,7\n", "demand", "D", 7),
        ("id,code,lat,lon,demand\n1,A,48,18,7\n", "id", "code", 7),
        ("depot,lat,lon,demand\nA,48,18,7\n", "name", "depot", 7),
        ("name,up,lon,demand\nA,48,18,7\n", "latitude", "up", 7),
    ],
)
def test_an_unclear_column_is_asked_about(content, option, answer, demand):
    with pytest.raises(AmbiguityError, match=f'--column {option}="') as asked:
        load(content)
    assert answer in asked.value.choices
    assert load(content, columns={option: answer}).places.demand.tolist() == [demand]


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Latitude (°S),Longitude (°W)", "12,77", (-12, -77)),
        ("lat_north,lon_west", "40,74", (40, -74)),
        ("Déli szélesség,Nyugati hosszúság", "12,77", (-12, -77)),
        ("Latitude (°S),Longitude (°W)", "-12,77 W", (-12, -77)),
        ("Latitude (N/S),Longitude (east or west)", "48,18", (48, 18)),
        ("Šírka (°S),Dĺžka (°V)", "48,18", (48, 18)),
        ("Latitude(s),w_lon", "48,18", (48, 18)),
        ("Šírka (s),Dĺžka", "48,18", (48, 18)),
    ],
)
def test_a_header_can_give_the_hemisphere(header, row, expected):
    places = load(f"name,{header}\nA,{row}\n").places
    assert (places.latitude[0], places.longitude[0]) == expected


@pytest.mark.parametrize(
    ("header", "used"),
    [
        ("Not a candidate", False),
        ("Nem jelölt", False),
        ("Nie je kandidát", False),
        ("Jelölt igen/nem", True),
        ("Candidate or not", True),
    ],
)
def test_a_negated_header_does_not_mark_the_candidates(header, used):
    network = load(f"name,lat,lon,{header}\nA,48,18,yes\nB,48,19,no\n")
    assert network.places.candidate.tolist() == [True, not used]
    assert (header in " ".join(network.notes)) != used


def test_an_answer_that_goes_against_the_coordinates_is_noted():
    network = load("name,lat,lon,demand\nA,48.5,18,1.087\n", decimal=",")
    assert network.places.demand.tolist() == [1087]
    assert "'1.087' was read as 1087" in network.notes[0]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Population 2000", "people"),
        ("Population (thousands)", "units"),
        ("Population ('000)", "units"),
        ("Počet obyvateľov v tis.", "units"),
        ("Népesség (ezer fő)", "units"),
    ],
)
def test_thousands_of_people_are_not_called_people(header, unit):
    assert load(f"name,lat,lon,{header}\nA,48,18,5\n").places.demand_unit == unit


def test_two_cells_in_a_full_row_are_not_taken_for_one_number():
    places = load("name,lat,lon,demand,capacity\nA,48,18,81,219\nB,48,19,5,\n").places
    assert (places.demand[0], places.capacity[0]) == (81, 219)


def test_a_file_with_no_header_is_read_by_column_letters():
    content = "Žilina;49,22;18,74;81 219\n".encode("cp1250")
    with pytest.raises(AmbiguityError) as asked:
        load(content)
    assert list(asked.value.choices) == ["B", "C", "D"]
    assert str(pickle.loads(pickle.dumps(asked.value))) == str(asked.value)
    places = load(
        content, columns={"name": "A", "latitude": "B", "longitude": "C", "demand": "D"}
    ).places
    assert (places.names, places.latitude[0], places.demand[0]) == (("Žilina",), 49.22, 81219)


@pytest.mark.parametrize(
    ("name", "point", "encoding"),
    [
        ("Genève", "46.2,6.14", "windows-1252"),
        ("Москва", "55.75,37.6", "windows-1251"),
        ("Банско", "42.8,23.5", "windows-1251"),
        ("北京", "39.9,116.4", "gbk"),
        ("東京", "35.7,139.7", "cp932"),
        ("Muğla", "37.2,28.4", "windows-1254"),
        ("Rīga", "56.9,24.1", "windows-1257"),
        ("Panevėžys", "54.9,24.4", "windows-1257"),
        ("Zürich", "47.4,8.5", "mac-roman"),
    ],
)
def test_an_unclear_encoding_is_asked_about(name, point, encoding):
    content = f"name,lat,lon\n{name},{point}\n".encode(encoding)
    with pytest.raises(AmbiguityError, match="line 2") as asked:
        load(content)
    assert f'--encoding "{encoding}" ({name}' in str(asked.value)
    assert load(content, encoding=encoding).places.names == (name,)


def test_western_letters_are_not_taken_for_central_european_ones():
    assert load("name,lat,lon\nA Coruña,43,-8\nSão Brás,37,-8\n".encode("cp1252")).places.names == (
        "A Coruña",
        "São Brás",
    )


def test_two_sheets_of_places_are_asked_about():
    book = workbook(Old=[HEADER, PLACES[0]], New=[HEADER, *PLACES])
    with pytest.raises(AmbiguityError, match='--sheet "Old" or --sheet "New"'):
        load(book)
    assert load(book, sheet="new").digest == load().digest


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("49.3", "94.3"),
            "places.csv, row 3, column 'latitude'.*'94.3' is out of range",
        ),
        (CLEAN.replace("21.26", "-181"), "row 4, column 'longitude'.*out of range"),
        (CLEAN.replace("49.3", "nan"), "row 3, column 'latitude'.*'nan' is not a number"),
        (CLEAN.replace("49.3", "49.3E"), "row 3, column 'latitude'.*not a number"),
        ("\n" + CLEAN.replace("49.3", ""), "row 4, column 'latitude'.*blank"),
        (CLEAN.replace("KE", "ZA"), "row 4, column 'id': the id 'ZA' is repeated from row 2"),
        (CLEAN.replace("KE", ""), "row 4, column 'id': the id is blank"),
        (CLEAN.replace("1567.5", "few"), "row 3, column 'demand'.*not a number"),
        (CLEAN.replace("120500", "-1"), "row 2, column 'capacity'.*negative"),
        (CLEAN.replace("no", "maybe"), "row 3, column 'candidate': 'maybe' is neither"),
        (CLEAN.replace("yes", "", 1), "row 2, column 'candidate': a blank is neither"),
        (CLEAN.replace("yes", "no"), "no candidate site"),
        (CLEAN.replace("49.22", "49,22"), "row 2: it has 8 cells, but the header has 7"),
        (CLEAN.replace("Žilina", '"Žilina'), "row 2: a quotation mark"),
        (CLEAN.encode().replace(b"ice", b"\xe9ce"), "line 4: a character is not valid UTF-8"),
        ("name,lat,lon,demand\nA,48,18,0\n", "demand is 0 here and in every other row"),
        ("name,lat\nA,48\n", "no column for the longitude"),
        ("name,GPS\nA,x\n", "no column for the latitude"),
        ("name;GPS;pop\nA;49.22, 18.74;5\nB;49.22;5\n", "row 3, column 'GPS'.*not two coordinates"),
        ("WKT,name\nPOINT (18.74),A\n", "row 2, column 'WKT'.*neither one point nor an area"),
        (workbook(S=[["name,lat,lon"], ["A,48,18"]]), "row 2 has only one cell"),
        ("Obec;Šírka;Dĺžka\nA;49,2 S;18,7\n", "row 2, column 'Šírka'.*south, or north"),
        ("name,lat,lon\nApia,-13.8,188.2\n", "write -171.8"),
        ("name,x,y\nA,-443000,-1172000\n", "metres on a map grid"),
        ("name,lat,lon,demand,capacity\nA,48,18,81,219,\n", "'81,219' can be one number or two"),
        ("name,lat,lon,demand,capacity\nA,48,18,5\nB,48,19,1,087\n", "row 3.*'1,087' can be one"),
        ("name,lat,lon,demand,\nA,48,18,81,219\n", "column 'demand': '81,219' can be one"),
        ("<html><table></table></html>", "is a web page"),
        (text([HEADER]), "no places"),
        (" \n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", "is not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is damaged, has a password"),
        (FORMS["workbook"][:900], "is damaged"),
        (workbook(S=[HEADER, [*PLACES[0][:6], "=2*E2"]]), "sheet 'S', row 2.*no saved result"),
        (workbook(S=[HEADER, [*PLACES[0][:6], "#REF!"]]), "row 2, column 'capacity'.*'#REF!'"),
        (FORMS["GeoJSON"][:-3], "line 1, column .*not valid JSON"),
        ("// saved\n" + FORMS["GeoJSON"], "not valid JSON"),
        (FORMS["GeoJSON"].replace("Point", "Polygon"), "feature 1.*neither one point nor an area"),
        (FORMS["GeoJSON"].replace("49.3", "149.3"), "feature 2.*out of range"),
        (collection([feature(PLACES[0])], crs={"properties": {"name": "EPSG:1"}}), "not known"),
        (collection([]), "no places"),
        ('{"towns": 1}', "is not GeoJSON"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        load(content)
