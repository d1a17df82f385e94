"""Vector files: stations beside their mapped values, observations, districts and the boundary."""

from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import shapely

from microzone.core import crs as crs_tools
from microzone.inputs.gis.area import Area
from microzone.inputs.gis.landmarks import Landmarks
from microzone.store.file_names import OBSERVATIONS_FILE
from microzone.store.output_folder import FEATURE_FILES, LANDMARKS, OutputFolder


def write_layer(path: Path, name: str, frame: Any) -> None:
    """Write a layer in GeoPackage 1.2, which older QGIS opens without a warning."""
    frame.to_file(path, layer=name, driver="GPKG", engine="pyogrio", VERSION="1.2")


def _write(folder: Path, name: str, frame: geopandas.GeoDataFrame) -> None:
    write_layer(folder / FEATURE_FILES[name], name, frame)


def _write_points(folder: Path, name: str, table: pd.DataFrame, crs: str) -> None:
    points = geopandas.points_from_xy(*crs_tools.transform(crs_tools.LONLAT, crs, table["lon"], table["lat"]))
    _write(folder, name, geopandas.GeoDataFrame(table, geometry=points, crs=crs))


def write_outlines(folder: Path, area: Area, districts: dict[str, Any]) -> None:
    crs = area.grid.crs
    if districts:
        _write(
            folder,
            "districts",
            geopandas.GeoDataFrame({"name": list(districts)}, geometry=list(districts.values()), crs=crs),
        )
    if area.boundary is not None:
        _write(folder, "boundary", geopandas.GeoDataFrame(geometry=[area.outline], crs=crs))


def write_orientation(
    folder: Path, crs: str, waters: list[Any], sea: Any, landmarks: list[Landmarks]
) -> None:
    """Write what helps a reader to recognise the place."""
    if waters:
        _write(folder, "water", geopandas.GeoDataFrame(geometry=waters, crs=crs))
    if not sea.is_empty:
        _write(folder, "sea", geopandas.GeoDataFrame(geometry=[sea], crs=crs))
    if landmarks:
        every = pd.concat(
            geopandas.GeoDataFrame({"kind": one.title, "name": one.names}, geometry=one.shapes, crs=crs)
            for one in landmarks
        )
        for dimensions, frame in every.groupby(shapely.get_dimensions(every.geometry.array)):
            _write(folder, LANDMARKS[dimensions], frame.reset_index(drop=True))


def write_stations(output: OutputFolder, columns: dict[str, Any]) -> None:
    _write_points(output.folder, "stations", pd.DataFrame(columns), output.grid.crs)
    _write_observations(output)


def renew_points(output: OutputFolder, class_names: dict[str, str]) -> None:
    """Write stations.gpkg again, with today's names of the classes and the events' observations."""
    stations = output.features("stations")
    assert stations is not None
    _write(output.folder, "stations", stations.replace({"class": class_names}))
    _write_observations(output)


def _write_observations(output: OutputFolder) -> None:
    tables = []
    for event in output.run.events:
        if event.observations:
            table = output.event_table(f"events/{event.folder}", OBSERVATIONS_FILE)
            assert table is not None
            table.insert(0, "event", event.name)
            tables.append(table)
    if tables:
        _write_points(output.folder, "observations", pd.concat(tables, ignore_index=True), output.grid.crs)
