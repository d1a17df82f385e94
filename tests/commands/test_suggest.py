"""Where to measure next."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from support import cli_json, run_cli
from towns import CRS, SOUTH, WEST

import microzone
from microzone.core.stations import Places
from microzone.interpolation import survey_design
from microzone.interpolation.gaussian_process import GaussianProcess
from microzone.interpolation.kernels import Exponential, Linear
from microzone.study import survey_plan


def in_metres(table):
    return geopandas.GeoSeries.from_xy(table["lon"], table["lat"], crs=4326).to_crs(CRS)


def southern_survey():
    stations = towns.stations(60)
    return towns.project(stations={"path": stations[in_metres(stations).y < SOUTH + 1000]}, blend={})


def test_suggestions_fill_the_gap_and_narrow_the_maps_own_sigma_more_than_random_places():
    project = southern_survey()
    chosen = microzone.suggest(project, count=4)
    points = in_metres(chosen)
    assert (points.y > SOUTH + 1300).all()
    assert min(points[one].distance(points[other]) for one in range(4) for other in range(one)) > 500
    assert chosen["map_sigma_after"].is_monotonic_decreasing

    def sigma_with(places):
        added = (
            microzone.fit(project).predict(places).rename(columns={"site/t1": "t1_s"})[["lon", "lat", "t1_s"]]
        )
        fixed = {"stations": [project["stations"], {"path": added}], "blend": towns.PAPER}
        return microzone.fit(project | fixed).predict(towns.stations(300, seed=9))["site/t1_sigma"].mean()

    assert sigma_with(chosen) < np.median([sigma_with(towns.stations(4, seed)) for seed in range(1, 6)])


def test_the_gains_are_those_of_solving_afresh_for_each_choice(monkeypatch):
    seen = []
    monkeypatch.setattr(
        survey_plan, "choose", lambda *given: seen.append(given) or survey_design.choose(*given)
    )
    process = GaussianProcess(Linear("level", 0.64) + Linear("class", 0.1) + Exponential(1000, 0.2), 0.05)
    monkeypatch.setattr(GaussianProcess, "with_likeliest_variances", lambda *_: process)
    chosen = microzone.suggest(southern_survey(), count=3)
    (blend, _, cells, weights, *_), sigma = seen[0], 0.8
    points = in_metres(chosen)
    new = np.hypot(
        cells.easting - points.x.to_numpy()[:, None], cells.northing - points.y.to_numpy()[:, None]
    ).argmin(axis=1)
    known = Places(
        *(
            np.r_[getattr(blend.stations, name), getattr(cells, name)[new]]
            for name in ("easting", "northing", "class_index")
        )
    )

    def covariance(one):
        apart_m = np.hypot(known.easting[:, None] - one.easting, known.northing[:, None] - one.northing)
        return (
            sigma**2 + 0.1 * (known.class_index[:, None] == one.class_index) + 0.2 * np.exp(-apart_m / 1000)
        )

    told = covariance(cells) * np.linalg.solve(
        covariance(known) + 0.05 * np.eye(len(known)), covariance(cells)
    )
    assert chosen["map_sigma_after"].iloc[-1] == pytest.approx(
        np.sqrt(sigma**2 + 0.35 - told.sum(axis=0) @ weights), abs=1e-4
    )


def test_only_mapped_ground_inside_the_boundary_is_suggested():
    outline = shapely.Point(WEST + 2000, SOUTH + 1500).buffer(900)
    project = southern_survey() | {
        "grid": {"boundary": [geopandas.GeoDataFrame(geometry=[outline], crs=CRS)]}
    }
    water = towns.CLASSES["class"][1]
    project["geology"] = project["geology"] | {"exclude": [water]}
    points = in_metres(microzone.suggest(project, count=12))
    assert points.within(outline & towns.geology().geometry[0]).all()
    with pytest.warns(microzone.DataWarning, match="outside the mapped area"):
        named = microzone.suggest(project, count=2, candidates=towns.stations(80, seed=4))
    assert named["id"].str.startswith("S").all()
    with pytest.raises(microzone.InputError, match="Lower `count`"):
        microzone.suggest(project, count=50, candidates=towns.stations(80, seed=4))


def test_a_first_survey_visits_every_class():
    bare = {key: value for key, value in towns.project().items() if key != "stations"}
    bare["geology"] = bare["geology"] | {"class_table": towns.CLASSES}
    assert microzone.suggest(bare, count=2)["class"].nunique() == 2


def test_the_command_writes_points_for_a_crew_and_overwrites_nothing_else(tmp_path):
    project = towns.write_project(tmp_path)
    for _ in range(2):
        rows = pd.DataFrame(cli_json("suggest", project, "--count", "3"))
    for suffix in ("geojson", "gpx", "kml"):
        points = geopandas.read_file(tmp_path / f"suggested.{suffix}", layer=0)
        np.testing.assert_allclose(points.get_coordinates(), rows[["lon", "lat"]])
    assert "would be lost" in run_cli("suggest", project, "--out", tmp_path / "stations.csv", status=2).stderr
