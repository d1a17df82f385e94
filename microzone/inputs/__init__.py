"""Users' files to clean, typed values."""

from pathlib import Path

RASTER_SUFFIXES = {
    ".tif",
    ".tiff",
    ".gtiff",
    ".asc",
    ".img",
    ".grd",
    ".nc",
    ".bil",
    ".sdat",
    ".flt",
    ".rst",
    ".hgt",
}
TABLE_SUFFIXES = {".csv", ".txt", ".tsv", ".xyz", ".xlsx", ".xls", ".ods"}
LOG_SUFFIXES = TABLE_SUFFIXES | {
    ".xml",
    ".ags",
    ".gef",
    ".zip",
    ".tar",
    ".tgz",
    ".gz",
}  # what a folder of logs is read for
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
    ".gpx",
    ".mif",
    ".sqlite",
    ".spatialite",
    ".db",
}


def attribute_table_beside(raster: Path) -> Path | None:
    """Return the raster's attribute table, where ArcGIS or QGIS has written one beside it."""
    names = (f"{raster.name}.vat.dbf", f"{raster.stem}.vat.dbf")
    return next((path for path in map(raster.with_name, names) if path.is_file()), None)
