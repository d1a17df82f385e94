"""`suggest`: where to measure next."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from microzone.commands.points import as_asked, as_records, point_settings, with_geometry
from microzone.core.csvfile import write_csv
from microzone.core.progress import silent
from microzone.errors import InputError, OutputError, listing
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import PathName, TableLike, is_frame
from microzone.project import Project, Section, StationSettings
from microzone.study.ground import fit_ground
from microzone.study.survey_plan import suggestions

_MOST_SUGGESTED = 500
_LAYER_DRIVERS = {".gpx": "GPX", ".kml": "KML", ".geojson": "GeoJSON"}


def suggest(
    project: ProjectLike,
    *,
    count: int,
    quantity: str | None = None,
    candidates: "TableLike | None" = None,
    out: PathName | None = None,
    plain: bool | None = None,
) -> geopandas.GeoDataFrame:
    """Find the places where new measurements would most reduce the map's uncertainty.

    Parameters
    ----------
    project : path or dict
        A project file, its folder, or a dict with the same keys. In a dict, each `path` may also be a
        DataFrame or GeoDataFrame.
    count : int
        How many places, up to 500.
    quantity : {"t1", "gp", "vs30", "terms"}, optional
        What will be measured. The default is the quantity with the most stations.
    candidates : path, DataFrame or GeoDataFrame, optional
        The only places to choose from, such as schools.
    out : path, optional
        A CSV file to write. GeoJSON, GPX and KML points are written beside it.
    plain : bool, optional
        True gives a plain DataFrame without geometry, numbered from 0. Left unsaid, there is a warning where
        the kept index is of integers in another order.

    Returns
    -------
    geopandas.GeoDataFrame
        The places, the best first. The sigmas are in ln units, and `gain_percent` is how much each place
        narrows the map's mean sigma. Places from a frame of candidates keep their index.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> microzone.suggest(project, count=2, quantity="t1")[["id", "rank", "class"]]
          id  rank    class
    0  new-1     1  Terrace
    1  new-2     2  Terrace
    """
    if not 1 <= count <= _MOST_SUGGESTED:
        raise InputError(f"`count` is {count}. Ask for 1 to {_MOST_SUGGESTED} places.")
    settings, _ = load_project(project)
    allowed = None if candidates is None else point_settings(candidates, plain=plain)
    paths = _free_paths(Path(out), settings, allowed) if out else []

    columns, rows = suggestions(fit_ground(settings, silent), count, quantity, allowed)
    points = with_geometry(pd.DataFrame(columns))
    if allowed and is_frame(allowed.path):
        points.index = allowed.path.index[rows]

    if paths:
        _save(points, paths)
    return as_asked(points, plain)


def _named_files(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value.resolve()
    elif isinstance(value, Section):
        yield from _named_files(tuple(vars(value).values()))
    elif isinstance(value, tuple):
        for part in value:
            yield from _named_files(part)


def _free_paths(out: Path, project: Project, candidates: StationSettings | None) -> list[Path]:
    """Return the paths of the table and the layers. Only earlier suggestions are overwritten."""
    paths = [out.with_suffix(suffix) for suffix in (".csv", *_LAYER_DRIVERS)]
    is_ours = paths[0].is_file() and b"gain_percent" in paths[0].read_bytes()[:200]
    inputs = set(_named_files((project, candidates)))
    if taken := [path for path in paths if path.exists() and (not is_ours or path.resolve() in inputs)]:
        raise OutputError(f"{listing(taken)}: exists, and would be lost. Choose another name with --out.")
    return paths


def _save(points: geopandas.GeoDataFrame, paths: list[Path]) -> None:
    """Write the table, and beside it points for QGIS, a GPS receiver and Google Earth."""
    points = points.reset_index(drop=True)
    rows = as_records(points)
    write_csv(paths[0], rows)
    notes = [f"{row['quantity']}, {row['class']}, gain {row['gain_percent']:g}%" for row in rows]
    layers = {
        ".geojson": points,
        ".gpx": points[["geometry"]].assign(name=points["id"], desc=notes),
        ".kml": points[["geometry"]].assign(Name=points["id"], Description=notes),
    }
    for path in paths[1:]:
        try:
            path.unlink(missing_ok=True)
            layers[path.suffix].to_file(path, driver=_LAYER_DRIVERS[path.suffix], engine="pyogrio")
        except (OSError, RuntimeError) as error:
            raise OutputError(
                f"{path}: cannot be written ({error}). Choose another name with --out."
            ) from error
