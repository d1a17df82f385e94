"""Liquefaction on the map, in a synthetic town of four strips."""

import borings
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from PIL import Image
from scipy import stats
from support import ROOT, report_text
from towns import CRS, SOUTH, WEST

import microzone
from microzone.liquefaction.potential import Shock
from microzone.store.stored_model import load_model

CLASSES = ["Hills", "Reclaimed", "Marsh", "Unsurveyed"]
STRIPS = geopandas.GeoDataFrame(
    {"unit": CLASSES},
    geometry=[shapely.box(WEST + 500 * at, SOUTH, WEST + 500 * (at + 1), SOUTH + 2000) for at in range(4)],
    crs=CRS,
)
EVENT = towns.SCENARIO | {"lon": 139.73, "lat": 35.64, "depth_km": 15}


def holes():
    parts = []
    for number in range(10):
        is_sand = number < 6
        lon, lat = towns.to_lonlat(WEST + (525 if is_sand else 1025), SOUTH + 125 + 350 * (number % 6))
        beds = [(12, "sand" if is_sand else "clay", 4 + number), (20, "gravel", 90)]
        parts.append(borings.table(beds, f"B{number}", lon, lat, 1.0))
    return pd.concat(parts)


def project(**boreholes):
    return {
        "geology": {"path": STRIPS},
        "boreholes": {"path": holes(), **boreholes},
        "districts": {"path": STRIPS, "name_column": "unit"},
        "event": EVENT,
    }


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    return microzone.build(project(), out=tmp_path_factory.mktemp("liquefaction") / "out")


def test_firm_ground_stays_at_none_and_ground_without_holes_is_not_assessed(output):
    for name in ("pl", "pl_over_5", "pl_over_15"):
        hills, reclaimed, marsh, unsurveyed = np.split(output.read(f"events/bay/{name}").values, 4, axis=1)
        assert (
            (hills == 0).all() and (marsh == 0).all() and (reclaimed > 0).all() and np.isnan(unsurveyed).all()
        )
    assert (output.read("events/bay/pl_over_5").values >= output.read("events/bay/pl_over_15").values)[
        :, :30
    ].all()


@pytest.mark.parametrize("method", ["jra-2017", "boulanger-idriss-2014"])
def test_the_map_returns_each_holes_own_pl_under_the_mapped_shaking(tmp_path, method):
    output = microzone.build(project(method=method), out=tmp_path / "out", rasters_only=True)
    listed = pd.read_csv(output.folder / "events/bay/boreholes.csv").set_index("id")
    np.testing.assert_allclose(microzone.sample(output, listed)["events/bay/pl"], listed["pl"], rtol=0.03)
    holes().to_csv(tmp_path / "a.csv", index=False)
    alone = microzone.boreholes(
        tmp_path / "a.csv", pga_gal=listed["pga_gal"]["B0"], method=method, magnitude=7
    )
    assert alone.rows[0]["pl"] == pytest.approx(listed["pl"]["B0"], rel=1e-3)


def test_the_chance_at_a_hole_is_that_of_the_shaking_exceeding_its_threshold():
    fitted = microzone.fit(project())._maps.events[0].liquefaction
    pgas_gal = np.geomspace(50, 2000, 2000)
    threshold_gal = np.interp(15, fitted.ground.pl(fitted.shock, pgas_gal[:, None])[:, 0], pgas_gal)
    found = fitted.model.at(
        fitted.ground.places[[0, 0, 0]], np.log(threshold_gal) + np.array([-0.5, 0, 0.5]), np.full(3, 0.25)
    )
    assert found.chances[1] == pytest.approx(stats.norm.cdf([-1, 0, 1]), abs=0.05)


def test_weak_shaking_liquefies_nothing():
    mapped = microzone.fit(project() | {"event": EVENT | {"magnitude": 4.5, "lon": 140.5}}).predict(holes())
    assert mapped["events/bay/pl"].max() == 0
    assert mapped["events/bay/pl_over_5"].max() < 0.001


def test_the_user_names_the_classes_that_cannot_liquefy():
    with pytest.warns(
        microzone.DataWarning, match="holes have a PL over 5 in classes that are mapped as unable"
    ):
        model = microzone.fit(project(cannot_liquefy=["Reclaimed"]))
    points = pd.DataFrame({"easting": [WEST + 100, WEST + 600], "northing": SOUTH + 900})
    assert model.predict(points, crs=CRS)["events/bay/pl"].tolist() == pytest.approx([np.nan, 0], nan_ok=True)


def test_holes_that_liquefy_outweigh_the_name_of_their_class():
    terraces = STRIPS.replace("Reclaimed", "Terrace")
    with pytest.warns(microzone.DataWarning, match="classes Terrace suggest ground that cannot liquefy"):
        model = microzone.fit(project() | {"geology": {"path": terraces}})
    points = pd.DataFrame({"easting": [WEST + 100, WEST + 600], "northing": SOUTH + 900})
    hills, terrace = model.predict(points, crs=CRS)["events/bay/pl"]
    assert hills == 0 and terrace > 5


@pytest.fixture(scope="module")
def patchy(tmp_path_factory):
    """A few loose holes among dense ones, all in the west of one class."""
    easting, northing = towns.positions(16)
    places = zip(*towns.to_lonlat(WEST + (easting - WEST) / 4, northing), strict=True)
    tables = [
        borings.table([(12, "sand", 3 if number % 4 == 0 else 30), (20, "gravel", 90)], f"B{number}", *place)
        for number, place in enumerate(places)
    ]
    given = {
        "grid": {"cell_size_m": 100},
        "geology": {"path": towns.geology().assign(unit="plain")},
        "boreholes": {"path": pd.concat(tables)},
        "amplification": {"periods_s": []},
        "event": EVENT | {"magnitude": 6.3},
    }
    return microzone.build(given, out=tmp_path_factory.mktemp("patchy") / "out")


def test_no_product_calls_a_place_low_against_its_chance(patchy):
    pl, over_5, over_15 = (
        patchy.read(f"events/bay/{name}").values for name in ("pl", "pl_over_5", "pl_over_15")
    )
    is_doubtful = (pl < 5) & (over_5 >= 0.2)
    assert is_doubtful.mean() > 0.5
    zones = geopandas.read_file(patchy.folder / "zones.gpkg", layer="events_bay_pl")
    areas_km2 = zones.groupby("zone")["area_km2"].sum()
    assert areas_km2["Cannot tell"] == pytest.approx(is_doubtful.sum() / 100)
    assert "low" not in (patchy.folder / "events/bay/pl.qml").read_text().lower()
    text = report_text(patchy)
    assert f"the expected shares are {over_5.mean():.0%} and {over_15.mean():.0%}" in text
    assert f"a high or very high risk on {(pl >= 5).mean():.0%} of the assessed area" in text
    assert "Of the 16 boreholes, 25% are high or very high, and 25% very high" in text
    assert f"On {is_doubtful.mean():.0%} of the area, the data cannot tell" in text
    assert "too sparse for this map to say much" in text
    # The holes show on the map of the chance, whose own colours are others.
    picture = np.asarray(Image.open(patchy.folder / "sheets/events_bay_pl_over_5.png"))[..., :3]
    assert (picture == (0xB8, 0x1D, 0x2C)).all(axis=2).sum() > 4 * 30


def test_zones_districts_and_sheets_show_what_is_not_assessed(output):
    zones = (
        geopandas.read_file(output.folder / "zones.gpkg", layer="events_bay_pl")
        .groupby("zone")["area_km2"]
        .sum()
    )
    assert (zones["Very low"], zones["Not assessed"], zones.sum()) == pytest.approx((2, 1, 4))
    table = pd.read_csv(output.folder / "districts.csv").set_index("district")
    assert table["events/bay/pl_share_not-assessed"].to_dict() == {
        "Hills": 0,
        "Marsh": 0,
        "Reclaimed": 0,
        "Unsurveyed": 1,
    }
    assert np.isnan(table["events/bay/pl_max"]["Unsurveyed"])
    picture = np.asarray(Image.open(output.folder / "sheets/events_bay_pl.png"))[..., :3]
    assert (picture == (0x9A, 0xA0, 0xA6)).all(axis=2).mean() > 0.1


def test_shake_needs_no_logs_read_again(tmp_path):
    built = microzone.build(project(), out=tmp_path / "out", rasters_only=True).read("events/bay/pl").values
    np.testing.assert_array_equal(
        microzone.shake(project(), event="bay", out=tmp_path / "out").read("events/bay/pl").values, built
    )


def test_a_measured_station_outweighs_a_hole():
    lon, lat = towns.to_lonlat(WEST + np.array([525, 525, 525]), SOUTH + np.array([125, 325, 525]))
    places = pd.DataFrame({"lon": lon, "lat": lat})
    given = project() | {
        "boreholes": {"path": holes()[:2]},
        "stations": {"path": places[2:].assign(vs30_mps=600)},
    }
    _, midway, at_station = microzone.fit(given).predict(places)["site/vs30"]
    assert at_station == pytest.approx(600, rel=1e-3)
    assert midway > 1.2 * (at_station * 230) ** 0.5  # the hole alone gives 230 m/s


def test_stored_boreholes_of_format_2_give_what_they_did():
    """Never regenerate the file: it stands for users' folders."""
    ground = load_model(ROOT / "tests/format2/boreholes").liquefiable
    assert ground.pl(Shock(7, "crustal"), np.array([[400.0]]))[0, 0] == pytest.approx(47.131, abs=0.001)


def test_a_hole_that_ends_in_soft_ground_raises_t1_to_its_bound():
    """30 m of clay at 100 m/s has a period of at least 1.2 s, whatever lies below."""
    places = towns.stations(24)
    firm, short = [(5, "sand", 8), (12, "gravel", 80)], [(30, "clay", 1)]
    holes = [
        borings.table(
            short if row.Index < 3 else [(4 + row.Index % 5, "sand", 8), *firm[1:]], row.id, row.lon, row.lat
        )
        for row in places.itertuples()
    ]
    project = {"geology": {"path": towns.geology()}, "boreholes": {"path": pd.concat(holes)}}
    t1_s = microzone.fit(project).predict(places[["lon", "lat"]])["site/t1"]
    assert t1_s[:3].between(1.2, 2).all() and (t1_s[3:] < 0.25).all()
