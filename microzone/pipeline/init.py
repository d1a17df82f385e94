"""`microzone init`: a commented project file for a user's own files."""

import json
import os
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.errors import InputError, OutputError, collect_warnings, listing
from microzone.inputs import columns
from microzone.inputs.class_table import read_class_table
from microzone.inputs.geology import format_of, open_geology
from microzone.inputs.geology.polygons import folders_are_classes
from microzone.inputs.geology.raster_legend import read_legend
from microzone.inputs.geometry import read_features
from microzone.inputs.layer_files import KML_FOLDER
from microzone.inputs.project_file import validated
from microzone.inputs.raster_file import RasterFile
from microzone.inputs.text import class_key, split_header
from microzone.pipeline.check import check_project
from microzone.project import BUILT_IN_CLASS_TABLE, LayerSettings, Project

_WATER = re.compile(r"(?i)(open )?water( ?body)?|sea|ocean|lake|水部|水域|海|海域|湖沼")
_CLASS_WORDS = re.compile("class|unit|geol|lith|landform|code|分類|区分|地質|地形|凡例")
_MOST_CLASSES, _FEW_CODES = 300, 40
_LEAST_VS30_MPS = 150  # for the stiffest ground of a whole map


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()


def _inspect_polygons(path: Path) -> dict[str, Any]:
    """The class column where only one can be it; else the candidates, for the user to decide."""
    try:
        table = read_features(path, LayerSettings(), "Polygon").table
    except InputError as error:
        if "has no CRS" not in str(error):
            return {}  # the check of the finished file words it
        table = read_features(
            path, LayerSettings(crs="EPSG:3857"), "Polygon"
        ).table  # only the attributes are wanted
    values = {header: Counter(filter(None, map(class_key, table.text(header)))) for header in table.headers}
    possible = [
        header
        for header, found in values.items()
        if 0 < len(found) <= _MOST_CLASSES and not any(re.fullmatch(r"-?\d+\.\d+", key) for key in found)
    ]
    exact = [header for header in possible if split_header(header)[0] in columns.NAMES["class"].split()]
    named = [header for header in possible if _CLASS_WORDS.search(split_header(header)[0])]
    repeating = [header for header in possible if 1 < len(values[header]) < len(table)]
    chosen = next((options[0] for options in (exact, named, repeating, possible) if len(options) == 1), None)
    chosen = KML_FOLDER if folders_are_classes(table) else chosen
    if chosen is None:
        return {"candidates": {header: listing(values[header], 4) for header in possible}}
    classes = set(values[chosen])
    water = sorted(filter(_WATER.fullmatch, classes))
    known = classes & read_class_table(BUILT_IN_CLASS_TABLE).rows.keys()
    return {
        "class_column": chosen,
        "exclude": water,
        "built_in": len(known) > len(classes) / 2 and not all(map(str.isascii, known)),
    }


def _inspect_raster(path: Path) -> dict[str, Any]:
    """Classes, Vs30 and heights can be the very same numbers, so only the file's own words settle it."""
    try:
        file = RasterFile(path, None, crs_if_none="EPSG:3857")  # only the values are wanted
        values, legend = file.overview(), read_legend(file, None, None)
    except InputError:
        return {}
    values = values[np.isfinite(values)]
    if legend.names:
        return {"exclude": [key for key, name in legend.names.items() if _WATER.fullmatch(name)]}
    if re.search(r"(?i)vs.?30|\bm/s\b", file.label):
        return {"kind": "vs30"}
    is_whole = not (values % 1).any()
    if not values.size or (
        is_whole
        and values.min() >= 0
        and values.max() < _LEAST_VS30_MPS
        and len(np.unique(values)) <= _FEW_CODES
    ):
        return {}
    return {
        "question": (
            f"{path.name}: its values, {values.min():g} to {values.max():g}, could be"
            f" {('class codes, ' if is_whole else '')}Vs30"
            ' or heights. Set kind = "vs30" for Vs30 in m/s'
            + (', or kind = "classes"' if is_whole else "")
            + ". Heights cannot serve as geology."
        )
    }


def _inspect_geology(path: Path) -> dict[str, Any]:
    try:
        kind = format_of(path)
    except InputError:
        return {}
    return {} if kind == "table" else _inspect_raster(path) if kind == "raster" else _inspect_polygons(path)


def _examples(draft: Project) -> dict[str, Any]:
    """Bounds, a CRS and an epicentre for the commented lines, from the user's own region."""
    assert draft.geology is not None
    try:
        with collect_warnings():
            geology = open_geology(draft.geology)
    except InputError:
        return {}
    bounds = crs_tools.transform_bounds(geology.crs, crs_tools.LONLAT, geology.bounds)
    if not np.isfinite(bounds).all():
        return {}
    lon, lat = crs_tools.centre_lonlat(geology.crs, geology.bounds)
    is_plane = not crs_tools.is_geographic(geology.crs) and len(geology.crs) < 20
    return {
        "bounds": [round(edge, 3) for edge in bounds],
        "lon": round(float(crs_tools.wrapped(lon)), 2),
        "lat": round(lat, 2),
        "crs": geology.crs if is_plane else crs_tools.local_zone(lon, lat),
    }


def write_project_file(target: Path, files: dict[str, Path | None], language: str) -> list[str]:
    """Write the project file, and return what the user must still decide, which the file marks too."""
    if target.exists():
        raise OutputError(f"{target}: exists, and is left alone. Choose another name with --out.")
    given = {role: path for role, path in files.items() if path is not None}
    for path in given.values():
        if not path.is_dir():
            limits.checked_file(path, limits.GEOMETRY_BYTES)
    environment = jinja2.Environment(trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True)
    environment.filters |= {"toml": _toml, "line": lambda text: re.sub(r"[\x00-\x1f\x7f]+", " ", text)}
    template = environment.from_string(
        Path(__file__).with_name("project.toml.jinja").read_text(encoding="utf-8")
    )
    with collect_warnings():
        facts = _inspect_geology(given["geology"])
    facts |= {
        "name": given["geology"].stem,
        "language": language,
        "paths": {role: _relative(path, target.parent) for role, path in given.items()},
    }
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        values = tomllib.loads(template.render(facts | {"question": None}, findings=[]))
        draft = validated(Project, values, str(target), target.parent)
        findings = check_project(draft)
        if question := facts.get("question"):  # what `check` found rests on a guess
            findings = [{"input": "geology", "level": "error", "message": question}]
            draft = validated(
                Project,
                values | {"geology": values["geology"] | {"kind": "vs30"}},
                str(target),
                target.parent,
            )
        facts |= _examples(draft)
        target.write_text(template.render(facts, findings=findings), encoding="utf-8")
    except OSError as error:
        raise OutputError(
            f"{target}: cannot be written ({error.strerror}). Choose another name with --out."
        ) from error
    return [finding["message"] for finding in findings if finding["level"] == "error"]
