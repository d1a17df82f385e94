"""Formats that we know but do not read, so that a message can name them and say what to export."""

import re

from microzone.errors import InputError

_AS_CSV = "Export its table as CSV."
_AS_PROFILE = "Save its layers as CSV, with the columns thickness_m and vs_mps."
_FORMATS = [
    (
        rb"(?s).{4}Standard (Jet|ACE) DB",
        "an Access or gINT database",
        "Export it as AGS, or its tables as CSV.",
    ),
    (
        rb"SQLite format 3",
        "an SQLite database",
        "Name it .sqlite or .gpkg if it is a layer, or export it as CSV.",
    ),
    (rb"PAR1", "a Parquet file", "Read it with pandas and give the frame, or export it as CSV."),
    (rb"%PDF", "a PDF", "Ask for the data as AGS, GEF or a table."),
    (rb"\x89HDF", "an HDF5 file, such as OpenQuake's datastore", _AS_CSV),
    (rb"MATLAB \d", "a MATLAB file", _AS_CSV),
    (rb"(?s).*<.*broservices\.nl", "XML of the Dutch registry BRO", "Download the same test as GEF."),
    (rb"(?is).*<.*diggsml", "a DIGGS file", "Export it as AGS, or its logs as CSV."),
    (rb"(?s)\$\s+H[A-Z]=.*", "a cone test in the Swedish SGF format", "Export depth, qc and fs as CSV."),
    (rb"(?s).*<[\w:]*CityModel", "a CityGML model", "Export its buildings' footprints as a GeoPackage."),
    (rb"(#.*\n)*# Layered model", "a layered model of Geopsy", _AS_PROFILE),
    (rb"\s*No\s+Thickness\s+Depth\s+Vp\s+Vs\s+\(m\)[^,]*\n\s*1,", "a soil profile of KiK-net", _AS_PROFILE),
    (rb"\[FILE_VERSION\]", "a DEEPSOIL project", _AS_PROFILE),
    (rb"(?s).*<vulnerabilityModel", "OpenQuake's vulnerability model", "Give a fragility model."),
    (
        rb"(?s).*<siteModel",
        "OpenQuake's site model as XML",
        "Give it as CSV, with the columns lon, lat and vs30. [basin] takes it as it is.",
    ),
    (
        rb"(?s).*<(sourceModel|logicTree)",
        "a model of OpenQuake's sources",
        "Give one rupture, or the hazard map.",
    ),
    (rb"(?s).*<(hazardMap|hazardCurves|uniformHazardSpectra)", "OpenQuake's XML export", "Export it as CSV."),
]


def refuse_known_format(data: bytes, source: object) -> None:
    start = data[:2000].removeprefix(b"\xef\xbb\xbf")
    for opening, name, remedy in _FORMATS:
        if re.match(opening, start):
            raise InputError(f"{source}: this is {name}, which we do not read here. {remedy}")
