"""What a geology file says of itself, for a first project file."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from microzone.errors import InputError, listing
from microzone.inputs.geology.class_table import read_class_table
from microzone.inputs.geology.opening import format_of
from microzone.inputs.geology.polygons import folders_are_classes
from microzone.inputs.geology.raster_legend import read_legend
from microzone.inputs.gis.geometry import read_features
from microzone.inputs.gis.layer_files import KML_FOLDER
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.tables import columns
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import class_key, split_header
from microzone.project import BUILT_IN_CLASS_TABLE, LayerSettings

_WATER = re.compile(r"(?i)(open )?water( ?body)?|sea|ocean|lake|水部|水域|海|海域|湖沼")
_CLASS_WORDS = re.compile("class|unit|geol|lith|landform|code|分類|区分|地質|地形|凡例")
_ANY_CRS = "EPSG:3857"  # for a file that has none, when only its values are wanted
_MOST_CLASSES = 300
_FEW_CODES = 40
_LEAST_VS30_MPS = 150  # for the stiffest ground of a whole map


def _attributes(path: Path) -> Table | None:
    try:
        return read_features(path, LayerSettings(), "Polygon").table
    except InputError as error:
        if "has no CRS" not in str(error):
            return None  # the check of the finished file words it
    return read_features(path, LayerSettings(crs=_ANY_CRS), "Polygon").table


def _could_be_classes(values: Counter[str]) -> bool:
    has_decimals = any(re.fullmatch(r"-?\d+\.\d+", key) for key in values)
    return 0 < len(values) <= _MOST_CLASSES and not has_decimals


def _class_column(table: Table, possible: dict[str, Counter[str]]) -> str | None:
    """Return the class column, if only one can be it."""
    if folders_are_classes(table):
        return KML_FOLDER
    exact = [header for header in possible if split_header(header)[0] in columns.NAMES["class"].split()]
    named = [header for header in possible if _CLASS_WORDS.search(split_header(header)[0])]
    repeating = [header for header, values in possible.items() if 1 < len(values) < len(table)]
    for options in (exact, named, repeating, list(possible)):
        if len(options) == 1:
            return options[0]
    return None


def _inspect_polygons(path: Path) -> dict[str, Any]:
    table = _attributes(path)
    if table is None:
        return {}
    values = {header: Counter(filter(None, map(class_key, table.text(header)))) for header in table.headers}
    possible = {header: own for header, own in values.items() if _could_be_classes(own)}
    chosen = _class_column(table, possible)
    if chosen is None:
        return {"candidates": {header: listing(own, 4) for header, own in possible.items()}}
    classes = set(values[chosen])
    known = classes & read_class_table(BUILT_IN_CLASS_TABLE).rows.keys()
    return {
        "class_column": chosen,
        "exclude": sorted(filter(_WATER.fullmatch, classes)),
        "built_in": len(known) > len(classes) / 2 and not all(map(str.isascii, known)),
    }


def _inspect_raster(path: Path) -> dict[str, Any]:
    """Classes, Vs30 and heights can be the very same numbers, so only the file's own words settle it."""
    try:
        file = RasterFile(path, None, crs_if_none=_ANY_CRS)
        values = file.overview()
        legend = read_legend(file, None, None)
    except InputError:
        return {}
    if legend.names:
        return {"exclude": [key for key, name in legend.names.items() if _WATER.fullmatch(name)]}
    if re.search(r"(?i)vs.?30|\bm/s\b", file.label):
        return {"kind": "vs30"}
    values = values[np.isfinite(values)]
    if not values.size:
        return {}
    span = f"{path.name}: its values, {values.min():g} to {values.max():g},"
    if (values % 1).any():
        question = f'{span} could be Vs30 or heights. Set kind = "vs30" for Vs30 in m/s.'
    elif values.min() >= 0 and values.max() < _LEAST_VS30_MPS and len(np.unique(values)) <= _FEW_CODES:
        return {}
    else:
        remedy = 'Set kind = "vs30" for Vs30 in m/s, or kind = "classes".'
        question = f"{span} could be class codes, Vs30 or heights. {remedy}"
    return {"question": f"{question} Heights cannot serve as geology."}


def inspect_geology(path: Path) -> dict[str, Any]:
    """Return the settings that the file settles, and the `candidates` or `question` where it does not."""
    try:
        kind = format_of(path)
    except InputError:
        return {}
    if kind == "table":
        return {}
    if kind == "raster":
        return _inspect_raster(path)
    return _inspect_polygons(path)
