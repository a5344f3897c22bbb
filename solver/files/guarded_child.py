"""What `guard` runs in its child. It imports nothing of the project's, so it starts quickly."""

import sys
from pathlib import Path
from typing import Any

DRIVERS = {"ESRI Shapefile", "GPKG", "LIBKML"}
# A shapefile's byte for its language: none, and that which programs write whatever the text is.
_VAGUE_LANGUAGES = (b"\x00", b"\x57")


def workbook(folder: Path, wanted: str | None) -> list[tuple[str, bool, Any]]:
    """Each sheet's title, whether it is visible, and its rows if they are needed."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with (folder / "book").open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = []
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            visible = sheet.visible == SheetVisibleEnum.Visible
            needed = visible if wanted is None else wanted.casefold() == sheet.name.casefold()
            rows = book.get_sheet_by_name(sheet.name).to_python(False) if needed else []
            sheets.append((sheet.name, visible, rows))
    return sheets


def layers(folder: Path, request: tuple[int, str | None, bool]) -> list[dict[str, Any]]:
    """Every layer of every file, with its features if it is wanted and they are few enough.

    `request` has the most features to read, the wanted layer if one is named, and whether the
    caller knows the encoding. Text in a shapefile is then passed on byte for byte.
    """
    most, wanted, knows_encoding = request
    pyogrio = _restricted_gdal()
    found = [
        {"path": path, "name": str(name), **_about(pyogrio, path, name)}
        for path in sorted(folder.iterdir())
        if path.suffix in (".shp", ".gpkg", ".kml")
        for name, _ in pyogrio.list_layers(path)
    ]
    named = [one for one in found if wanted and one["name"].casefold() == wanted.casefold()]
    needed = [one for one in named or found if one["features"] <= most]
    if not wanted and sum(one["features"] for one in found) > most:
        needed = []
    return [
        {"name": one["name"], "file": one["path"].name, "count": one["features"]}
        | (_features(pyogrio, one, knows_encoding) if any(one is own for own in needed) else {})
        for one in found
    ]


def _about(pyogrio: Any, path: Path, name: str) -> Any:
    encoding = "ISO-8859-1" if path.suffix == ".shp" else None  # Any bytes are valid in it.
    return pyogrio.read_info(path, name, encoding=encoding, force_feature_count=True)


def _features(pyogrio: Any, layer: dict[str, Any], knows_encoding: bool) -> dict[str, Any]:
    path = layer["path"]
    raw = path.suffix == ".shp" and (
        knows_encoding or path.with_suffix(".dbf").read_bytes()[29:30] in _VAGUE_LANGUAGES
    )
    about, ids, shapes, fields = pyogrio.raw.read(
        path,
        layer=layer["name"],
        encoding="ISO-8859-1" if raw else None,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
    )
    columns = {str(key): cells.tolist() for key, cells in zip(about["fields"], fields, strict=True)}
    if path.suffix == ".gpkg":  # Its key is no field to GDAL, and may hold the user's ids.
        columns.setdefault(layer["fid_column"] or "fid", ids.tolist())
    shapes = None if shapes is None else shapes.tolist()
    return {"crs": about["crs"], "columns": columns, "shapes": shapes, "raw": raw}


def _restricted_gdal() -> Any:
    """GDAL with no driver that follows a reference to another file or to a server."""
    for slow in ("geopandas", "pandas", "pyarrow", "pyproj", "shapely"):
        sys.modules[slow] = None  # type: ignore[assignment]
    import pyogrio

    others = set(pyogrio.list_drivers()) - DRIVERS
    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(others)})
    pyogrio.core._register_drivers()  # GDAL drops the skipped drivers when it registers them.
    if set(pyogrio.list_drivers()) - DRIVERS:
        raise RuntimeError("GDAL kept drivers that it was told to skip")
    return pyogrio
