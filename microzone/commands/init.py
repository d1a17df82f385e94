"""`init`: a commented project file for a user's own files."""

import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from microzone.commands.check import check_project
from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.language import Language
from microzone.errors import InputError, OutputError, collect_warnings
from microzone.inputs.geology.inspecting import inspect_geology
from microzone.inputs.geology.opening import open_geology
from microzone.inputs.gis.surveyed_area import surveyed_area
from microzone.inputs.project_file import validated
from microzone.inputs.sources import PathName
from microzone.inputs.tables.survey_columns import columns_line
from microzone.project import Project, StationSettings

_CELL_SIZES_M = (50, 100, 250, 500, 1000)
_MOST_CELLS = 4_000_000


def init(
    *,
    geology: PathName | None = None,
    stations: PathName | None = None,
    records: PathName | None = None,
    class_table: PathName | None = None,
    buildings: PathName | None = None,
    fragility: PathName | None = None,
    out: PathName = "project.toml",
    language: str = "en",
) -> list[str]:
    """Inspect your files, and write a commented project file for them.

    Parameters
    ----------
    geology : path, optional
        Class polygons, a raster, or a J-SHIS mesh file. Without it, the map follows the stations.
    stations : path, optional
        A table or point layer of stations.
    records : path, optional
        A flatfile of earthquake records.
    class_table : path, optional
        Values for each class.
    buildings : path, optional
        Buildings by type, for maps of damage.
    fragility : path or "hazus", optional
        Their curves. It is needed with `buildings`.
    out : path
        The project file to write. An existing file is left alone.
    language : {"en", "ja", "es"}
        The language of the maps and the report.

    Returns
    -------
    list of str
        What you must still decide. The file marks those lines with DECIDE.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geopandas.GeoDataFrame({"unit": ["Clay"]}, geometry=[square], crs=6677).to_file("geology.gpkg")
    >>> microzone.init(geology="geology.gpkg")
    ['Nothing gives values for this map. Add [stations], [records], or a class_table whose classes match.']
    """
    if not geology and (class_table or not stations):
        raise InputError("Give `geology`, or `stations` for a map without classes.")
    if bool(buildings) != bool(fragility):
        raise InputError(
            'Damage needs both `buildings` and `fragility`: a file of curves, or "hazus". Give both.'
        )
    target = Path(out)
    if target.exists():
        raise OutputError(f"{target}: exists, and is left alone. Choose another name with --out.")
    given = {
        "geology": geology,
        "stations": stations,
        "records": records,
        "class_table": class_table,
        "buildings": buildings,
    }
    if str(fragility).lower() != "hazus":
        given["fragility"] = fragility
    files = {role: Path(path) for role, path in given.items() if path}
    for path in files.values():
        if not path.is_dir():
            limits.checked_file(path, limits.GEOMETRY_BYTES)

    facts: dict[str, Any] = {}
    if geology:
        with collect_warnings():
            facts = inspect_geology(files["geology"])
    else:
        facts = _of_the_survey(files["stations"])
    facts["name"] = Language(language)("title.study")
    facts["beneath_title"] = Language(language)("title.beneath", magnitude="6.6")
    facts["language"] = language
    facts["paths"] = {role: _relative(path, target.parent) for role, path in files.items()}
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft, findings = _try_out(facts, target)
        target.write_text(
            _template().render(facts | _examples(draft), findings=findings, likely=_likely_columns(findings)),
            encoding="utf-8",
        )
    except OSError as error:
        raise OutputError(
            f"{target}: cannot be written ({error.strerror}). Choose another name with --out."
        ) from error
    return [finding["message"] for finding in findings if finding["level"] == "error"]


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()


def _of_the_survey(path: Path) -> dict[str, Any]:
    """Return the survey's centre, and a size of cell that keeps a regional survey's map small."""
    try:
        with collect_warnings():
            shape, crs = surveyed_area((validated(StationSettings, {"path": path}, "stations"),))
    except InputError:  # `check` will say why
        return {}
    lon, lat = crs_tools.centre_lonlat(crs, shape.bounds)
    fine_enough = (size_m for size_m in _CELL_SIZES_M if shape.envelope.area / size_m**2 <= _MOST_CELLS)
    return {"lon": round(lon, 2), "lat": round(lat, 2), "cell_size_m": next(fine_enough, _CELL_SIZES_M[-1])}


def _likely_columns(findings: list[dict[str, str]]) -> str:
    """Return one `columns` line from those that the errors on the stations suggest."""
    mapping: dict[str, str] = {}
    for finding in findings:
        if finding["input"] == "stations" and finding["level"] == "error":
            for line in re.findall(r"columns = \{ .*? \}", finding["message"]):
                if '"..."' not in line:
                    mapping |= tomllib.loads(line)["columns"]
    return columns_line(mapping) if mapping else ""


def _examples(draft: Project) -> dict[str, Any]:
    """Return bounds, a CRS and an epicentre for the commented lines, from the user's own region."""
    if draft.geology is None:
        return {}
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


def _template() -> jinja2.Template:
    environment = jinja2.Environment(trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True)
    environment.filters["toml"] = _toml
    environment.filters["line"] = lambda text: re.sub(r"[\x00-\x1f\x7f]+", " ", text)
    return environment.from_string(Path(__file__).with_name("project.toml.jinja").read_text(encoding="utf-8"))


def _try_out(facts: dict[str, Any], target: Path) -> tuple[Project, list[dict[str, str]]]:
    """Return the project that the facts give, and what `check` finds in it."""
    values = tomllib.loads(_template().render(facts | {"question": None}, findings=[]))
    question = facts.get("question")
    if question:  # what `check` would find rests on a guess
        values["geology"]["kind"] = "vs30"
    draft = validated(Project, values, str(target), target.parent)
    if question:
        return draft, [{"input": "geology", "level": "error", "message": question}]
    return draft, check_project(draft)
