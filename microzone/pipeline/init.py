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

from microzone.core import limits
from microzone.errors import InputError, OutputError, collect_warnings, listing
from microzone.inputs import columns
from microzone.inputs.class_table import read_class_table
from microzone.inputs.geology.rasters import RASTER_SUFFIXES, RasterFile
from microzone.inputs.geometry import read_features
from microzone.inputs.project_file import validated
from microzone.inputs.text import class_key, split_header
from microzone.pipeline.check import check_project
from microzone.project import BUILT_IN_CLASS_TABLE, LayerSettings, Project

_WATER = re.compile(r"(?i)(open )?water( ?body)?|sea|ocean|lake|水部|水域|海|海域|湖沼")
_CLASS_WORDS = re.compile("class|unit|geol|lith|landform|code|分類|区分|地質|地形|凡例")
_MOST_CLASSES = 300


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


def _inspect_geology(path: Path) -> dict[str, Any]:
    if path.suffix.lower() in (".csv", ".txt", ".tsv", ".xlsx"):
        return {}
    if path.suffix.lower() not in RASTER_SUFFIXES:
        return _inspect_polygons(path)
    try:
        values = RasterFile(path, None).overview()
    except InputError:
        return {}
    values = values[values > 0]
    return {
        "is_vs30": bool(
            values.size
            and np.median(values) > 80
            and ((values % 1).any() or len(np.unique(values)) > _MOST_CLASSES)
        )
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
        draft = validated(
            Project, tomllib.loads(template.render(facts, findings=[])), str(target), target.parent
        )
        findings = check_project(draft)
        target.write_text(template.render(facts, findings=findings), encoding="utf-8")
    except OSError as error:
        raise OutputError(
            f"{target}: cannot be written ({error.strerror}). Choose another name with --out."
        ) from error
    return [finding["message"] for finding in findings if finding["level"] == "error"]
