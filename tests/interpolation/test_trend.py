"""Class values that vary with their surroundings, on a synthetic valley that deepens from its edges."""

import pickle
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import towns
from rasterio.transform import from_origin
from scipy import ndimage
from support import ROOT
from towns import CRS

import microzone
from microzone.core.stations import Places
from microzone.interpolation.surroundings import SCALES_M, Block, Surroundings, interpolated
from microzone.store.stored_model import load_model

WEST, SOUTH, SIDE = -3000, -28_000, 6000  # across the corner of four of the lattice's blocks
HILLS = shapely.MultiPolygon(
    [
        shapely.Point(WEST + east, SOUTH + north).buffer(1100)
        for east, north in ((900, 900), (5000, 2000), (2000, 5000))
    ]
)
FRAME = shapely.box(WEST, SOUTH, WEST + SIDE, SOUTH + SIDE)
GEOLOGY = geopandas.GeoDataFrame(
    {"unit": ["hill", "valley"]}, geometry=[HILLS & FRAME, FRAME - HILLS], crs=CRS
)


def height_m(easting, northing):
    return 60 * np.exp(1.5 * np.sin(easting / 500) * np.sin(northing / 600))


def sites(count, seed=0, by="edge"):
    rng = np.random.default_rng(seed)
    east, north = WEST + rng.uniform(100, SIDE - 100, count), SOUTH + rng.uniform(100, SIDE - 100, count)
    from_hills_m = shapely.distance(HILLS.boundary, shapely.points(east, north))
    from_hills_m[shapely.contains_xy(HILLS, east, north)] *= -1
    varying = {
        "edge": np.tanh(from_hills_m / 500),
        "height": -0.6 * np.log(height_m(east, north) / 60),
        "none": 0,
    }
    t1_s = np.where(from_hills_m > 0, 0.3, 0.15) * np.exp(varying[by] + rng.normal(0, 0.1, count))
    lon, lat = towns.to_lonlat(east, north)
    return pd.DataFrame(
        {"id": range(count), "lon": lon, "lat": lat, "t1_s": t1_s, "vs30_mps": 100 / t1_s**0.6}
    )


def project(by="edge", **sections):
    return {"geology": {"path": GEOLOGY}, "stations": {"path": sites(50, by=by)}, **sections}


def error(given, by="edge"):
    new = sites(300, seed=1, by=by)
    return np.sqrt((np.log(microzone.fit(given).predict(new)["site/t1"] / new["t1_s"]) ** 2).mean())


def dem(path, columns=300):
    east, north = np.meshgrid(WEST + 10 + 20 * np.arange(columns), SOUTH + SIDE - 10 - 20 * np.arange(300))
    options = {"crs": CRS, "transform": from_origin(WEST, SOUTH + SIDE, 20, 20), "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", columns, 300, 1, **options) as file:
        file.write(height_m(east, north), 1)
    return {"path": path}


def test_shares_equal_scipys_gaussian_filter_by_either_route():
    classes = np.random.default_rng(0).integers(-1, 3, (16, 16)).repeat(16, 0).repeat(16, 1)
    around = Surroundings(3, has_terrain=False, blocks={(0, 0): Block.of(classes[::-1], None)})
    rows, columns = np.random.default_rng(1).integers(0, 256, (2, 200))
    rows, columns = rows[classes[rows, columns] >= 0], columns[classes[rows, columns] >= 0]
    places = Places.unclassified(columns * 100 + 50.0, rows * 100 + 50.0)

    def smooth(where, scale_m):
        radius = int(3 * scale_m / 100)
        return ndimage.gaussian_filter(where * 1.0, scale_m / 100, mode="constant", radius=radius)[
            rows, columns
        ]

    shares = [
        smooth(classes == one, scale) / smooth(classes >= 0, scale) for scale in SCALES_M for one in range(3)
    ]
    np.testing.assert_allclose(around.features(places).T[:9], shares, atol=1e-5)
    np.testing.assert_allclose(
        interpolated(places, lambda key: around.weighted(key, np.eye(13)), 13)[:9], shares, atol=1e-5
    )


def test_the_surroundings_tell_a_valleys_middle_from_its_edge():
    assert error(project()) < 0.7 * error(project(blend={"class_value": "mean"}))


@pytest.mark.parametrize(("columns", "share"), [(300, 0.6), (150, 0.95)])
def test_terrain_helps_where_it_tells_even_if_it_covers_a_part(tmp_path, columns, share):
    with_dem = project("height", terrain=dem(tmp_path / "dem.tif", columns))
    assert error(with_dem, "height") < share * error(project("height"), "height")


def test_terrain_may_be_zipped_and_must_overlap(tmp_path):
    with zipfile.ZipFile(tmp_path / "dem.zip", "w") as archive:
        archive.write(dem(tmp_path / "dem.tif")["path"], "dem.tif")
    assert (
        "has heights for 100% of the grid"
        in microzone.check(project(terrain={"path": tmp_path / "dem.zip"}))["message"].tolist()
    )
    with pytest.raises(microzone.InputError, match=r"dem\.tif: has no height in the map"):
        microzone.fit(project(terrain={"path": tmp_path / "dem.tif", "crs": "EPSG:6670"}))


def test_the_papers_constants_keep_the_papers_class_value(tmp_path):
    given = project(blend={"zeta": 100, "rg_m": 100}, terrain=dem(tmp_path / "dem.tif"))
    with pytest.warns(microzone.DataWarning, match=r"\[terrain\] is unused"):
        output = microzone.build(given, out=tmp_path / "out", rasters_only=True)
    assert output.run["blend"]["t1"]["class_value"] == {"by": "class mean", "tried": {}}


def test_a_class_table_still_sets_a_class_without_stations():
    stations = sites(80).query("t1_s > 0.25")
    table = pd.DataFrame({"class": ["hill"], "t1_s": [0.05]})
    given = {
        "geology": {"path": GEOLOGY, "class_table": table},
        "stations": {"path": stations},
        "blend": {"radius_m": 100},
    }
    top = pd.DataFrame({"easting": [WEST + 900], "northing": [SOUTH + 900]})
    assert microzone.fit(given).predict(top, crs=CRS)["site/t1"][0] == pytest.approx(0.05, rel=1e-4)


def test_maps_points_and_shake_agree_whatever_the_cells_and_tiles(tmp_path, monkeypatch):
    given = project("height", terrain=dem(tmp_path / "dem.tif", 200), event=towns.SCENARIO)
    output = microzone.build(given, out=tmp_path / "a", rasters_only=True)
    chosen = output.run["blend"]["t1"]["class_value"]
    assert chosen["by"] == "surroundings and terrain"
    assert chosen["tried"][chosen["by"]]["blend_rmse"] < chosen["tried"]["class mean"]["blend_rmse"]
    built = output.read("events/bay/pgv").values
    np.testing.assert_array_equal(
        microzone.shake(given, event="bay", out=tmp_path / "a").read("events/bay/pgv").values, built
    )
    monkeypatch.setattr("microzone.study.tiles.TILE_SIZE", 32)
    tiled = microzone.build(given, out=tmp_path / "b", rasters_only=True)
    np.testing.assert_array_equal(tiled.read("events/bay/pgv").values, built)
    centres = pd.DataFrame(
        {"easting": WEST + 75 + 150 * np.arange(40), "northing": SOUTH + 2425 + 150 * (np.arange(40) % 3)}
    )
    coarse = microzone.build(given | {"grid": {"cell_size_m": 150}}, out=tmp_path / "c", rasters_only=True)
    model, places = microzone.fit(given), Places(*centres.to_numpy(float).T, np.ones(40, dtype=int))
    maps = model._maps
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(maps)).predict(places).by_layer, maps.predict(places).by_layer
    )
    for other in (microzone.sample(coarse, centres, crs=CRS), model.predict(centres, crs=CRS)):
        np.testing.assert_allclose(
            other["site/t1"], microzone.sample(output, centres, crs=CRS)["site/t1"], rtol=1e-5
        )
    with rasterio.open(tmp_path / "dem.tif", "r+") as file:
        file.write(file.read() + 1)
    with pytest.raises(microzone.OutputError, match=r"dem\.tif changed"):
        microzone.shake(given, event="bay", out=tmp_path / "a")


def test_a_stored_model_of_format_2_predicts_what_it_did():
    """Never regenerate the file: it stands for users' folders."""
    site = load_model(ROOT / "tests/format2/trend").site
    places = Places(WEST + np.array([900.0, 3100]), SOUTH + np.array([900.0, 3000]), np.array([0, 1]))
    assert site.blends["t1"].trend.uses_terrain
    assert site.ground(places)("t1").value == pytest.approx([0.318566, 0.247122], rel=1e-4)


def test_features_are_the_same_one_by_one_or_together():
    rng = np.random.default_rng(0)
    block = Block.of(rng.integers(-1, 4, (32, 32)).repeat(8, 0).repeat(8, 1), rng.uniform(0, 50, (256, 256)))
    places = Places.unclassified(*rng.uniform(100, 25_000, (2, 50)))
    first, second = (Surroundings(4, True, {(0, 0): block}) for _ in range(2))
    singly = np.vstack([first.features(places[[row]]) for row in range(50)])
    np.testing.assert_allclose(singly, second.features(places), atol=1e-5)
    np.testing.assert_array_equal(first.features(places), singly)
