"""The library as a researcher meets it: frames and streams in, frames and xarray out."""

import inspect
import warnings

import folium
import geopandas
import numpy as np
import obspy
import pandas as pd
import pytest
import rioxarray
import shapely
import waves
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from support import INTERNAL

import microzone
from microzone import DataWarning, InputError, measure

CRS = "EPSG:6677"
GEOLOGY = geopandas.GeoDataFrame(
    {"unit": ["clay", "{{ 7 * 7 }} <b>`sand`"]},
    geometry=[shapely.box(0, 0, 1000, 600), shapely.box(1000, 0, 1500, 300)],
    crs=CRS,
)
STATIONS = geopandas.GeoDataFrame(
    {"t1_s": [0.2, 0.3, 0.5], "gp": [2.0, 3.0, 4.0]},
    geometry=shapely.points([(1225, 125), (725, 325), (125, 425)]),
    index=pd.Index(["a", "b", "c"], name="id"),
    crs=CRS,
)
PROJECT = {
    "geology": {"path": GEOLOGY},
    "stations": {"path": STATIONS},
    "blend": {"preset": "paper"},
    "event": [{"name": "bay", "magnitude": 7, "lon": 139.9, "lat": 35.8, "depth_km": 20}],
}
PROFILE = pd.DataFrame({"thickness_m": [10, 20, 0], "vs_mps": [150, 600, 900], "curve": ["own", "", ""]})
LOG = pd.DataFrame(
    {"id": "B1", "bottom_m": [10, 25], "soil": ["zand", "gravel"], "n_value": [5, 60], "water_depth_m": 1}
)


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    return microzone.build(PROJECT, out=tmp_path_factory.mktemp("library") / "out", rasters_only=True)


@pytest.fixture(scope="module")
def model():
    return microzone.fit(PROJECT)


def saved(folder, name, frame):
    frame.to_csv(folder / name, index=False)
    return folder / name


def without(row, *names):
    return {key: value for key, value in row.items() if key not in names}


@pytest.mark.parametrize("order", [[2, 0, 1], [1, 1, 0]])
def test_values_land_on_the_rows_of_a_sorted_frame(output, model, order):
    points = STATIONS.iloc[order]
    for result in (model.predict(points), microzone.sample(output, points)):
        assert result.index.equals(points.index)
        assert result["id"].tolist() == points.index.tolist()
        assert result["site/t1"].tolist() == pytest.approx(points["t1_s"].tolist(), rel=1e-4)
        assert result.crs == CRS and result.geometry.equals(points.geometry)


def test_plain_rows_come_back_as_points_and_one_without_a_position_has_none(model):
    lon, lat = STATIONS.to_crs(4326).get_coordinates().iloc[0]
    result = model.predict(pd.DataFrame({"lon": [np.nan, lon], "lat": [np.nan, lat]}, index=[7, 3]))
    assert result.geometry[7] is None and np.isnan(result["site/t1"][7])
    assert (result.geometry[3].x, result["site/t1"][3]) == pytest.approx((lon, 0.2), rel=1e-3)


def test_suggested_candidates_keep_their_index():
    places = shapely.points([(-900, 0), (130, 420), (900, 50)])
    candidates = geopandas.GeoDataFrame(geometry=places, index=["at sea", "measured", "far"], crs=CRS)
    best = microzone.suggest(PROJECT, count=1, candidates=candidates)
    assert best.index.tolist() == ["far"]
    assert best.to_crs(CRS).distance(places[2]).item() < 1


def test_frames_give_what_their_files_give(tmp_path):
    curves = pd.DataFrame(
        {"curve": "own", "strain_pct": [1e-4, 1], "g_ratio": [1, 0.1], "damping_pct": [1, 20]}
    )
    spectrum = pd.DataFrame({"period_s": [0, 0.2, 1, 3], "sa_gal": [200, 480, 200, 50]})
    soils = pd.DataFrame({"name": ["zand"], "type": ["sand"]})
    log = LOG.assign(lon=139.8, lat=35.6)
    calls = [
        (
            microzone.vs30,
            PROFILE.assign(id="P"),
            {"positions": pd.DataFrame({"id": ["P"], "lon": [139], "lat": [35]})},
        ),
        (microzone.response, PROFILE.assign(id="P"), {"curves": curves, "spectrum": spectrum}),
        (microzone.response, log, {"soils": soils, "spectrum": spectrum}),
        (microzone.boreholes, log, {"soils": soils}),
    ]
    for verb, table, others in calls:
        files = {name: saved(tmp_path, f"{name}.csv", frame) for name, frame in others.items()}
        (from_files,) = verb(saved(tmp_path, "table.csv", table), **files).rows
        (from_frames,) = verb(table, **others).rows
        assert without(from_frames, "file") == without(from_files, "file")
    assert microzone.vs30(PROFILE).rows[0]["vs30_mps"] == pytest.approx(30 / (10 / 150 + 20 / 600))


@pytest.mark.parametrize(("verb", "table"), [(microzone.vs30, PROFILE), (microzone.boreholes, LOG)])
def test_a_geodataframe_is_placed_by_its_geometry(verb, table):
    stale = table.assign(lon=10, lat=10)
    points = geopandas.GeoDataFrame(stale, geometry=[shapely.Point(0, 0)] * len(table), crs=CRS)
    point = verb(points).points.geometry[0]
    assert (point.x, point.y) == pytest.approx((139 + 50 / 60, 36))  # the origin of Japan's zone IX
    with pytest.raises(InputError, match="has no CRS"):
        verb(points.set_crs(None, allow_override=True))


@pytest.mark.parametrize("verb", [microzone.vs30, microzone.boreholes, microzone.response, microzone.record])
@pytest.mark.parametrize("wrong", [pd.DataFrame(), np.ones((2, 2)), 3])
def test_something_else_is_refused_plainly(verb, wrong):
    with pytest.raises(InputError, match=r"no rows|is no table|is no recording"):
        verb(wrong)


def stream_of(station, channels=("HNN", "HNE", "HNZ"), seed=0):
    samples = np.random.default_rng(seed).normal(size=(3, 3000)) * np.hanning(3000) * 0.1
    headers = [{"station": station, "channel": channel, "sampling_rate": 100} for channel in channels]
    return obspy.Stream([obspy.Trace(*pair) for pair in zip(samples, headers, strict=True)])


def test_a_stream_gives_what_its_file_gives_and_is_left_as_it_was(tmp_path):
    stream = stream_of("A") + stream_of("B", seed=1)
    before = stream.copy()
    stream.write(tmp_path / "both.mseed", format="MSEED")
    rows = microzone.record(stream, unit="m/s2").rows
    assert rows == microzone.record(tmp_path / "both.mseed", unit="m/s2").rows
    assert [row["id"] for row in rows] == ["A", "B"]
    assert rows == microzone.record(list(stream), unit="m/s2").rows
    assert stream == before
    with pytest.raises(InputError, match="`unit`"):
        microzone.record(stream)


def test_a_stream_that_obspy_read_from_knet_needs_no_unit(tmp_path):
    stream = obspy.Stream()
    for trace, axis in zip(stream_of("A"), ("N-S", "E-W", "U-D"), strict=True):
        path = tmp_path / f"SYN0010001020304.{axis.replace('-', '')}"
        path.write_text(waves.knet(100 * trace.data, axis=axis))
        stream += obspy.read(path, format="KNET")
    assert microzone.record(stream).rows[0] == pytest.approx(microzone.record(tmp_path).rows[0])


def test_the_masked_gap_of_a_merged_stream_is_no_motion():
    stream = stream_of("A")
    for trace in stream:
        trace.data = np.ma.masked_array(trace.data)
        trace.data[1000:1500] = 50
        trace.data[1000:1500] = np.ma.masked
    with pytest.raises(InputError, match="gap"):
        microzone.record(stream, unit="m/s2")


def test_counts_with_their_inventory_agree_with_obspys_own_correction():
    stream = obspy.read()
    for trace in stream:
        trace.data = trace.data.round().astype(np.int32)
    inventory = obspy.read_inventory()
    ours = microzone.record([stream, inventory]).rows[0]
    corrected = stream.copy().remove_response(inventory, output="ACC", water_level=60)
    theirs = microzone.record(corrected, unit="m/s2").rows[0]
    assert ours["sa_0.2_gal"] == pytest.approx(theirs["sa_0.2_gal"], rel=0.05)
    assert ours["lon"] == pytest.approx(inventory.get_coordinates("BW.RJOB..EHZ")["longitude"])
    with pytest.raises(InputError, match="holds velocity"):
        microzone.record(stream.copy().remove_response(inventory, output="VEL"), unit="m/s2")


def test_xarray_is_the_raster_as_rioxarray_opens_it(output, model):
    names = ["site/t1", "events/bay/pgv"]
    for maps in (output.to_xarray(names), model.grid(names)):
        assert list(maps.data_vars) == names
        for name in names:
            with rioxarray.open_rasterio(output.folder / f"{name}.tif", masked=True) as theirs:
                assert maps[name].rio.crs == theirs.rio.crs
                assert maps[name].rio.transform() == theirs.rio.transform()
                np.testing.assert_array_equal(maps[name].x, theirs.x)
                np.testing.assert_array_equal(maps[name].y, theirs.y)
                stored_to = 2**-13 if name.startswith("events") else 0
                np.testing.assert_allclose(maps[name], theirs[0], rtol=stored_to)
    assert maps["events/bay/pgv"].units == "cm/s"
    every = output.to_xarray()
    assert np.isnan(every["site/t1"].rio.nodata)
    assert every["amplification/pgv"].units == every["events/bay/intensity"].units == "1"
    classes = every["site/geology"]
    assert dict(zip(classes.flag_values, classes.flag_meanings.split(), strict=True)) == {
        row["code"]: row["class"].replace(" ", "_") for row in output.run["classes"]
    }
    assert every["site/site_class"].flag_values.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="no layer 't1'"):
        model.grid("t1")


@pytest.mark.parametrize("name", ["site/geology", "site/t1", "events/bay/intensity"])
def test_explore_gives_a_folium_map_with_a_legend(output, name):
    web_map = output.explore(name)
    assert isinstance(web_map, folium.Map)
    folium.Marker((36, 139.84), tooltip="my own").add_to(web_map)
    page = web_map.get_root().render()
    assert "my own" in page and "L.imageOverlay" in page and "L.control({position" in page
    assert "<b>`sand" not in page and "49 " not in page.partition("innerHTML")[2].partition("\n")[0]
    (south, west), (north, east) = web_map.get_bounds()
    assert (west, south, east, north) == pytest.approx(GEOLOGY.to_crs(4326).total_bounds, abs=6e-4)


def test_plots_draw_on_the_callers_axes(output):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert output.plot("site/t1", ax=left) is figure
    assert microzone.vs30(PROFILE).figure(ax=right) is figure
    assert left.images and left.get_xlim() == (0, 1500)
    assert [len(panel.lines) for panel in right.child_axes] == [1, 1]


def test_reprs_are_short_and_say_what_is_there(output, model):
    blend = microzone.Blend(preset="paper")
    assert "not fitted" in repr(blend)
    assert "2 stations" in repr(blend.fit([0, 100], [0, 0], [1, 2]))
    assert "1 events" in repr(model)
    assert repr(microzone.vs30(PROFILE)) == "<Survey of 1 rows (1), with 0 problems>"
    assert len(repr(output.read("site/t1"))) < 200


@pytest.mark.parametrize("name", ["bssa14", "ask14", "cb14", "cy14", "akkar-2014"])
@given(st.lists(st.floats(5, 7.5), min_size=2, max_size=2), st.floats(0, 150), st.floats(180, 1000))
def test_ground_motion_broadcasts_as_a_loop_would(name, magnitudes, distance_km, vs30_mps):
    varied = {
        "magnitude": np.array(magnitudes)[:, None],
        "rake_deg": np.array([[90], [0]]),
        "distance_km": np.array([distance_km, 10, 30]),
        "vs30_mps": np.array([300, vs30_mps, 760]),
    }
    median, sigma = microzone.ground_motion(name, "sa_0.2", **varied, return_sigma=True)
    for at in np.ndindex(2, 3):
        one = {key: np.broadcast_to(values, (2, 3))[at] for key, values in varied.items()}
        assert microzone.ground_motion(name, "sa_0.2", **one, return_sigma=True) == pytest.approx(
            (median[at], sigma[at])
        )


def test_ground_motion_and_its_sigma_are_pygmms():
    import pygmm

    ours, sigma = microzone.ground_motion(
        "bssa14", "pga", magnitude=7, distance_km=10, vs30_mps=[400, 760, np.nan], return_sigma=True
    )
    for at, vs30_mps in enumerate([400, 760]):
        theirs = pygmm.BooreStewartSeyhanAtkinson2014(
            pygmm.Scenario(mag=7, dist_jb=10, v_s30=vs30_mps, mechanism="U")
        )
        assert (ours[at], sigma[at]) == pytest.approx((theirs.pga * 980.665, theirs.ln_std_pga), rel=1e-3)
    assert np.isnan(ours[2])
    with pytest.raises(InputError, match="do not broadcast"):
        microzone.ground_motion("bssa14", "pga", magnitude=[6, 7], distance_km=[1, 2, 3])


def test_the_second_corner_broadcasts():
    factors = microzone.spectral_amplification(0.3, 0.5, 3, t2_ratio=[0.5, 0.25])
    assert factors == pytest.approx([1 + 2 * (0.3 - 0.2) / 0.2, 1 + 2 * (0.3 - 0.1) / 0.3])


def test_the_papers_blend_is_its_closed_form():
    blend = microzone.Blend(preset="paper").fit(
        [0, 400], [0, 0], [1, 4], classes=["a", "b"], class_values={"a": 2}
    )
    # Weights of 1 / r², times zeta in the same class. The class value is a station at rg.
    weights = np.array([100 / 200**2, 1 / 200**2, 1 / 100**2])
    expected = np.exp(weights @ np.log([1, 4, 2]) / weights.sum())
    assert blend.predict(200, 0, classes="a") == pytest.approx(expected, rel=1e-3)


def test_an_unknown_class_is_a_warning():
    blend = microzone.Blend(preset="paper").fit([0, 400], [0, 0], [1, 4], classes=["clay", "rock"])
    with pytest.warns(DataWarning, match="'Clay' have no station"):
        blend.predict([9], [0], classes=["Clay"])
    with pytest.warns(DataWarning, match="No `classes` were given"):
        blend.predict([9], [0])
    with warnings.catch_warnings(action="error"):
        blend.predict([9, 20], [0, 0], classes="clay")


def test_warnings_point_at_the_callers_line(tmp_path):
    bare = PROJECT | {"stations": {"path": STATIONS.iloc[1:]}}
    with warnings.catch_warnings(record=True, action="always", category=microzone.MicrozoneWarning) as caught:
        microzone.build(bare, out=tmp_path / "out", rasters_only=True)
        microzone.response(LOG.assign(lon=139, lat=35, odd=1))
        microzone.vs30_amplification(50, "pgv")
    ours = [warning for warning in caught if issubclass(warning.category, microzone.MicrozoneWarning)]
    assert {warning.filename for warning in ours} == {__file__}
    assert len({warning.lineno for warning in ours}) == 3


def public_functions():
    for module in (microzone, measure):
        for name in sorted(set(module.__all__) - {"__version__"}):
            value = getattr(module, name)
            yield value
            members = inspect.getmembers(value, inspect.isroutine) if inspect.isclass(value) else []
            yield from (one for key, one in members if key in vars(value) and not key.startswith("_"))


@pytest.mark.parametrize(
    "public",
    [one for one in dict.fromkeys(public_functions()) if one.__qualname__ not in INTERNAL],
    ids=lambda one: one.__qualname__,
)
def test_each_public_name_explains_its_parameters_and_has_an_example(public):
    text = inspect.getdoc(public)
    if "." not in public.__qualname__:
        assert ">>>" in text.partition("Examples\n--------")[2]
    if inspect.isclass(public) and public is not microzone.Blend:
        return
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    described = [
        name for line in section.splitlines() if line[0] != " " for name in line.split(" : ")[0].split(", ")
    ]
    assert described == [name for name in inspect.signature(public).parameters if name != "self"]
