"""The bundled shoreline yields to the user's data, and every product speaks of the same land."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from support import report_text

import microzone
from microzone.store.land import on_land
from microzone.store.output_folder import OutputFolder

URAYASU = {"bounds_lonlat": [139.89, 35.62, 139.95, 35.67]}
INLAND, RECLAIMED, BAY = (139.900, 35.660), (139.930, 35.645), (139.945, 35.622)


def points(*places, **columns):
    return pd.DataFrame(places, columns=["lon", "lat"]).assign(**columns)


def is_shown(output, *places):
    land = on_land(OutputFolder.open(output.folder))
    at = geopandas.GeoSeries(shapely.points(places), crs=4326).to_crs(output.grid.crs)
    rows, columns, _ = output.grid.cells_at(at.x.to_numpy(), at.y.to_numpy())
    return np.isfinite(land.read_part(land.layers["site/vs30"])[rows, columns]).tolist()


def urayasu(tmp_path, stations=(INLAND,), **more):
    project = {"grid": URAYASU, "stations": {"path": points(*stations, vs30_mps=170)}, **more}
    return microzone.build(project, out=tmp_path, rasters_only=True)


def test_a_station_or_people_make_reclaimed_land_land(tmp_path):
    assert is_shown(urayasu(tmp_path), INLAND, RECLAIMED, BAY) == [True, False, False]
    assert is_shown(urayasu(tmp_path, (INLAND, RECLAIMED)), RECLAIMED, BAY) == [True, False]
    output = urayasu(tmp_path, population={"path": points(INLAND, RECLAIMED, population=[1000, 5000])})
    assert is_shown(output, RECLAIMED, BAY) == [True, False] and output.run["counts"][0]["mapped"] == 6000


def test_a_census_square_is_not_pressed_onto_the_old_shore(tmp_path):
    square = shapely.box(139.915, 35.640, 139.927, 35.649)
    people = geopandas.GeoDataFrame({"population": [14_000]}, geometry=[square], crs=4326)
    counts = urayasu(tmp_path, population={"path": people}).read("site/population").values
    assert np.nansum(counts) == pytest.approx(14_000) and np.nanmax(counts) < 40


def test_a_drained_lake_hides_nothing_and_assumed_ground_has_no_class(tmp_path):
    observed = points((36.22, 36.27), (36.47, 36.28), (36.46, 36.43), pgv_cms=[6, 9, 22])
    event = {
        "name": "e",
        "magnitude": 6,
        "lon": 36.45,
        "lat": 36.42,
        "depth_km": 10,
        "observations": observed,
    }
    project = {"grid": {"cell_size_m": 400, "bounds_lonlat": [36.20, 36.25, 36.50, 36.45]}, "event": event}
    output = microzone.build(project, out=tmp_path, rasters_only=True)
    assert is_shown(output, (36.32, 36.35)) == [True] and output.features("sea") is None
    assert {"site/site_class", "site/zone"} <= {entry["layer"] for entry in output.run["left_out"]}


def test_findings_legend_and_polygons_leave_out_the_same_sea(tmp_path):
    """Portugal's straight coast, with a Vs30 grid that gives the sea 180 m/s."""
    lon, lat = (
        part.ravel() for part in np.meshgrid(np.arange(-890, -869) / 100, np.arange(4040, 4051) / 100)
    )
    shore = -8.825 + 0.3 * (lat - 40.4)
    vs30 = np.where(lon < shore - 0.02, 180, np.where((lon > -8.745) & (lat > 40.465), 300, 700))
    pd.DataFrame({"lon": lon, "lat": lat, "vs30": vs30}).to_csv(tmp_path / "vs30.csv", index=False)
    event = {"name": "e", "bedrock": {"pga_g": 0.12, "sa_1.0_g": 0.1}, "bedrock_vs30_mps": 760}
    project = {"grid": {"cell_size_m": 200}, "geology": {"path": tmp_path / "vs30.csv"}, "event": event}
    output = microzone.build(project, out=tmp_path / "out")
    text, zones = report_text(output), output.read("site/zone").values
    assert "in the north-east" in text and "Lowest 300, highest 700" in text
    assert np.nanmin(output.read("site/vs30").values) == pytest.approx(180)
    for layer in ("site_zone", "site_site_class", "events_e_mmi"):
        area_km2 = geopandas.read_file(output.folder / "zones.gpkg", layer=layer)["area_km2"].sum()
        assert area_km2 == pytest.approx(np.isfinite(zones).sum() * 0.04)
    assert f"covering {area_km2:.0f} km²" in text
