"""Whose data is bundled: (what, source, licence)."""

CREDITS = (
    ("Towns, regions and populations", "GeoNames (geonames.org)", "CC BY 4.0"),
    ("Main roads", "© OpenStreetMap contributors (openstreetmap.org/copyright)", "ODbL 1.0"),
    ("Borders and rivers", "Natural Earth (naturalearthdata.com)", "public domain"),
)
