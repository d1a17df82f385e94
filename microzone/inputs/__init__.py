"""Users' files to clean, typed values."""

VECTOR_SUFFIXES = {
    ".gpkg",
    ".shp",
    ".zip",
    ".geojson",
    ".json",
    ".fgb",
    ".gml",
    ".kml",
    ".kmz",
    ".tab",
    ".gdb",
}
