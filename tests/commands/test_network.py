"""A network's map, with nobody at the keyboard. The network is synthetic."""

import math

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from pytest import approx
from scipy.stats import norm
from support import report_text

import microzone
from microzone.core.measures import PGV
from microzone.core.stations import Places
from microzone.shaking.faulty_stations import faults_by_neighbours

PLACES = towns.stations(30, seed=2)[["id", "lon", "lat"]]
GRID = {"cell_size_m": 250}
TRUTH = microzone.fit(towns.project(event=[towns.SCENARIO | {"component": "larger"}])).predict(PLACES)
OBSERVED = PLACES.assign(pga_gal=TRUTH["events/bay/pga"], pgv_cms=TRUTH["events/bay/pgv"])
ORIGIN = '<earthquake id="x" lat="35.5" lon="139.8" depth="30" mag="7.0" time="2020-01-01T00:00:00Z"/>'


def with_gains(gains):
    factors = pd.Series(gains).reindex(OBSERVED.index, fill_value=1)
    return OBSERVED.assign(pga_gal=OBSERVED["pga_gal"] * factors, pgv_cms=OBSERVED["pgv_cms"] * factors)


def pgv_with(observed, source=towns.SCENARIO, **keys):
    project = towns.project(event=[source | {"observations": observed, **keys}])
    return microzone.fit(project).predict(PLACES)["events/bay/pgv"].to_numpy()


def table_of(output, name):
    return pd.read_csv(output.folder / "events" / name, keep_default_na=name.endswith("facilities.csv"))


@pytest.mark.parametrize("source", [towns.SCENARIO, {"name": "bay"}], ids=["source", "no source"])
def test_faulty_stations_are_named_and_leave_the_map_as_it_was(tmp_path, source):
    event = source | {"observations": with_gains({3: 300, 7: 1 / 300, 11: 0, 20: 25})}
    output = microzone.build(towns.project(grid=GRID, event=[event]), out=tmp_path)
    table = table_of(output, "bay/observations.csv")
    assert table.columns[-1] == "left_out"
    reasons = table.set_index("id")["left_out"]
    assert set(reasons.index[reasons != ""]) == set(PLACES["id"][[3, 7, 11, 20]])
    for row, reason in {3: "impossible", 7: "below", 11: "zero", 20: "above"}.items():
        assert reason in reasons[PLACES["id"][row]]
    assert output.run["events"][0]["observations"] == 26
    assert "Stations left out as faulty: 4" in " ".join(report_text(output).split())
    assert pgv_with(event["observations"], source) == approx(OBSERVED["pgv_cms"], rel=0.1)


def test_keep_and_exclude_override_the_rule_and_a_real_peak_stays():
    dead = with_gains({7: 1 / 30})
    assert pgv_with(dead, keep=[PLACES["id"][7]])[7] == approx(dead["pgv_cms"][7], rel=0.02)
    assert pgv_with(with_gains({3: 300}), exclude=[PLACES["id"][3]]) == approx(OBSERVED["pgv_cms"], rel=0.02)
    assert pgv_with(with_gains({5: 8}))[5] == approx(8 * OBSERVED["pgv_cms"][5], rel=0.02)


@pytest.mark.parametrize(("gain", "cause"), [(300, "implausible"), (0.01, "one unit")])
def test_so_many_faults_that_the_unit_is_wrong_are_refused(gain, cause):
    with pytest.raises(microzone.InputError, match=cause):
        pgv_with(with_gains(dict.fromkeys(range(11), gain)))


@pytest.mark.parametrize("seed", range(5))
def test_a_cluster_of_dead_sensors_does_not_hide_itself(seed):
    random = np.random.default_rng(seed)
    easting, northing = random.uniform(0, 20_000, (2, 300))
    dead = np.argsort(np.hypot(easting - 5000, northing - 9000))[:12]
    residuals = easting / 15_000 + random.normal(0, 0.45, 300)
    residuals[dead] -= math.log(100)
    faults = faults_by_neighbours(Places.unclassified(easting, northing), {PGV: residuals})
    assert set(np.flatnonzero(faults != "")) == set(dead)


def test_without_a_source_one_bedrock_motion_is_amplified_as_the_ground_is():
    sections = {"amplification": {"nonlinear": False}}
    factors = microzone.fit(towns.project(**sections)).predict(PLACES)["amplification/pgv"]
    observed = PLACES.assign(pgv_cms=12 * factors)[:20]
    model = microzone.fit(towns.project(event=[{"name": "e", "observations": observed}], **sections))
    assert model.predict(PLACES)["events/e/pgv"].to_numpy() == approx(12 * factors, rel=1e-3)
    assert {"events/e/intensity", "events/e/si"} <= model.layers.keys()
    assert not {"events/e/pga", "events/e/sa_1.0"} & model.layers.keys()


def test_without_a_source_nothing_is_guessed():
    with pytest.raises(microzone.InputError, match="states no unit"):
        pgv_with(OBSERVED.rename(columns={"pga_gal": "pga"}), {"name": "bay"})
    with pytest.raises(microzone.InputError, match="only 2 observations"):
        pgv_with(OBSERVED[:2], {"name": "bay"})
    with pytest.raises(microzone.InputError, match="depth_km is given neither"):
        pgv_with(OBSERVED, {"name": "bay", "magnitude": 7, "lon": 139.8, "lat": 35.5})


def test_each_incoming_folder_is_an_event_that_grows(tmp_path):
    folder = tmp_path / "incoming" / "quake"
    folder.mkdir(parents=True)
    facilities = {"path": PLACES, "thresholds": {"si_cms": 30}}
    project = towns.project(grid=GRID, incoming={"path": folder.parent}, facilities=[facilities])
    out = tmp_path / "out"
    microzone.build(project, out=out)

    def shaken():
        return microzone.shake(project, event="quake", out=out, publish=True)

    with pytest.raises(microzone.InputError, match="holds no data yet"):
        shaken()
    path = folder / "observations.csv"
    PLACES.assign(si_cms=30)[:8].to_csv(path, index=False)
    first = shaken().run
    assert (first["events"][0]["observations"], first["events"][0]["magnitude"]) == (8, None)
    assert "magnitude" in next(
        one["reason"] for one in first["left_out"] if one["layer"] == "events/quake/pga"
    )
    microzone.publish(project, out=out)
    before = (out / "run.json").read_bytes()

    path.write_text(OBSERVED.to_csv(index=False)[:-9])
    with pytest.raises(microzone.InputError, match="still be being written"):
        shaken()
    assert (out / "run.json").read_bytes() == before

    OBSERVED.to_csv(path, index=False)
    (folder / "event.xml").write_text(ORIGIN)
    output = shaken()
    (event,) = output.run["events"]
    assert (event["observations"], event["magnitude"]) == (30, 7)
    clean = microzone.build(project, out=tmp_path / "clean", rasters_only=True)
    assert table_of(output, "quake/facilities.csv").equals(table_of(clean, "quake/facilities.csv"))


def test_seiscomps_files_are_read_and_a_cut_one_is_refused(tmp_path):
    folder = tmp_path / "quake" / "input"
    folder.mkdir(parents=True)
    (folder / "event.xml").write_text(ORIGIN)
    project = towns.project(incoming={"path": tmp_path})
    assert "events/quake/pgv" in microzone.fit(project).layers  # the origin alone is a scenario
    stations = "".join(
        f'<station code="{row.id}" name="{row.id}" netid="X" lat="{row.lat}" lon="{row.lon}">'
        + "".join(f'<comp name="HN{axis}"><vel value="{2 * row.pgv_cms}" flag="0"/></comp>' for axis in "EN")
        + "</station>"
        for row in OBSERVED.itertuples()
    )
    text = f'<?xml version="1.0"?><stationlist>{stations}</stationlist>'
    (folder / "event_dat.xml").write_text(text)
    found = microzone.fit(project).predict(PLACES)["events/quake/pgv"]
    assert found.to_numpy() == approx(2 * OBSERVED["pgv_cms"], rel=0.01)
    (folder / "event_dat.xml").write_text(text[:-300])
    with pytest.raises(microzone.InputError, match=r"event_dat\.xml"):
        microzone.fit(project)


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    west, south, east, north = towns.geology().total_bounds
    middle = (south + north) / 2 + 10
    shapes = {
        "school": shapely.Point(west + 300, middle),
        "main": shapely.LineString([(west + 100, middle), (east - 100, middle)]),
        "block": shapely.box(west, south, west + 1000, south + 1000),
        "abroad": shapely.Point(east + 9000, middle),
    }
    frame = geopandas.GeoDataFrame(
        {"name": list(shapes), "limit": [0.2, 0.3, 0.25, 0.1], "value": ["007", "b", "c", "d"]},
        geometry=list(shapes.values()),
        crs=towns.CRS,
    )
    facilities = {"path": frame, "thresholds": {"pga_g": "limit", "intensity": 5.5}}
    project = towns.project(grid=GRID, event=[towns.SCENARIO], facilities=[facilities])
    return microzone.build(project, out=tmp_path_factory.mktemp("ranked")), frame


def test_facilities_take_the_chance_of_their_worst_cell(ranked):
    output, frame = ranked
    table = table_of(output, "bay/facilities.csv")
    assert list(table.columns[:7]) == [
        "name",
        "measure",
        "value",
        "threshold",
        "chance",
        "limit",
        "own_value",
    ]
    assert table["chance"].dropna().is_monotonic_decreasing
    assert table["name"][-2:].tolist() == ["abroad"] * 2 and table["chance"][-2:].isna().all()

    maps = output.to_xarray()
    half_m = GRID["cell_size_m"] / 2 - 0.1
    x, y = np.meshgrid(maps.x, maps.y)
    cells = shapely.box(x - half_m, y - half_m, x + half_m, y + half_m)
    pga, intensity = (maps[f"events/bay/{name}"].to_numpy() for name in ("pga", "intensity"))
    for row in table.dropna(subset="chance").itertuples():
        if row.measure == "pga_g":
            chances = norm.cdf(np.log(pga / 980.665 / row.threshold) / maps["events/bay/pga_sigma"])
        else:
            chances = norm.cdf((intensity - row.threshold) / maps["events/bay/intensity_sigma"])
        touched = shapely.intersects(cells, frame.set_index("name").geometry[row.name])
        assert row.chance == approx(chances[touched].max(), abs=1e-4)
    worst = table.query("measure == 'pga_g'").dropna(subset="chance")
    there = microzone.sample(
        output,
        worst[["worst_lon", "worst_lat"]],
        columns={"lon": "worst_lon", "lat": "worst_lat"},
        plain=True,
    )
    assert there["events/bay/pga"].to_numpy() / 980.665 == approx(worst["value"], rel=1e-3)

    assert "Not assessed: 2" in " ".join(report_text(output).split())
    assert any(
        name.startswith("facilities")
        for name in geopandas.list_layers(output.folder / "backdrop.gpkg")["name"]
    )


def test_sample_reads_along_a_line_and_keeps_the_columns(ranked):
    output, frame = ranked
    line = frame[1:2]
    found = microzone.sample(output, line, keep_columns=True)
    assert found["chainage_m"].tolist() == approx(
        [*np.arange(0, line.length.item(), 250), line.length.item()]
    )
    assert set(found["value"]) == {"b"} and set(found["id"]) == {"main"}
    assert found["class"].nunique() == 2
