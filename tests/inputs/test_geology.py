"""Geology as people really bring it."""

import subprocess
import zipfile

import geopandas
import jismesh.utils
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import towns
from rasterio.transform import from_origin
from support import tool
from towns import CRS, SOUTH, WEST

import microzone
from microzone import InputError, LimitError

NAMES = ["台地髙①", "低地"]
TABLE = towns.CLASSES.assign(**{"class": NAMES})
HALVES = np.repeat([[0.15] * 40 + [0.6] * 40], 60, axis=0)


@pytest.fixture
def build(tmp_path):
    def build(path, table=TABLE, sections=None, **geology):
        project = {"geology": {"path": path, "class_table": table, **geology}, **(sections or {})}
        return microzone.build(project, out=tmp_path / "out", rasters_only=True)

    return build


def named(*shapes, names=NAMES):
    return geopandas.GeoDataFrame({"unit": names}, geometry=list(shapes or towns.geology().geometry), crs=CRS)


def t1(output):
    return output.read("site/t1").values


def said(output, text):
    return any(text in warning["message"] for warning in output.run["warnings"])


def write_raster(path, values, size=100, crs=CRS, nodata=None):
    profile = {
        "width": values.shape[1],
        "height": values.shape[0],
        "count": 1,
        "dtype": values.dtype,
        "nodata": nodata,
    }
    with rasterio.open(
        path, "w", crs=crs, transform=from_origin(WEST, SOUTH + towns.HEIGHT, size, size), **profile
    ) as raster:
        raster.write(values, 1)
    return path


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
@pytest.mark.parametrize("zipped", [False, True])
def test_a_shapefile_without_its_cpg(build, tmp_path, encoding, zipped):
    path = tmp_path / "地 質.shp"
    named().to_file(path, encoding=encoding)
    path.with_suffix(".cpg").unlink()
    if zipped:
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            for part in tmp_path.glob("地 質.*"):
                archive.write(part, f"folder/{part.name}")
    np.testing.assert_allclose(t1(build(tmp_path / "a.zip" if zipped else path)), HALVES, rtol=1e-6)


def test_several_layers_need_a_choice(build, tmp_path):
    for layer in ("old", "new"):
        named(*towns.geology().force_3d(5)).to_file(tmp_path / "a.gpkg", layer=layer)
    with pytest.raises(InputError, match=r"set `layer`.*old, new"):
        build(tmp_path / "a.gpkg")
    np.testing.assert_allclose(t1(build(tmp_path / "a.gpkg", layer="new")), HALVES, rtol=1e-6)


def test_curves_are_read(build, tmp_path):
    ring = f"{WEST} {SOUTH},{WEST + 2000} {SOUTH},{WEST} {SOUTH}"
    (tmp_path / "curve.csv").write_text(
        f'WKT,unit\n"CURVEPOLYGON(CIRCULARSTRING({ring}))",低地\n', encoding="utf-8"
    )
    subprocess.run([tool("ogr2ogr"), "-a_srs", CRS, "a.gpkg", "curve.csv"], cwd=tmp_path, check=True)
    assert np.isfinite(t1(build(tmp_path / "a.gpkg", class_column="unit"))).sum() == pytest.approx(
        np.pi * 20**2, rel=0.02
    )


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_no_crs_is_an_error_until_it_is_given(build, tmp_path):
    named().set_crs(None, allow_override=True).to_file(tmp_path / "a.shp", encoding="utf-8")
    with pytest.raises(InputError, match=r"a\.shp: has no CRS. Set `crs`"):
        build(tmp_path / "a.shp")
    assert build(tmp_path / "a.shp", crs=CRS).grid.crs == CRS


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:3857", "EPSG:4301", "+proj=tmerc +lat_0=36 +lon_0=140 +ellps=GRS80 +units=ft"]
)
def test_any_crs_in_gives_true_metres_inside(build, crs):
    output = build(named().to_crs(crs))
    assert output.grid.crs == "EPSG:32654"
    assert np.isfinite(t1(output)).sum() * 50**2 == pytest.approx(towns.WIDTH * towns.HEIGHT, rel=0.01)
    points = towns.stations(30)
    away = np.abs(towns.positions(30)[0] - WEST - 2000) > 50
    sampled = microzone.sample(output, points[away]).dropna()
    assert (
        sampled["class"]
        == np.where(sampled["lon"] > towns.to_lonlat(WEST + 2000, SOUTH + 1500)[0], "低地", "台地髙①")
    ).all()


def test_a_grid_crs_that_is_not_in_true_metres_is_refused(build):
    with pytest.raises(InputError, match=r"not in true metres.*EPSG:32654"):
        build(named(), sections={"grid": {"crs": "EPSG:3857"}})


def test_a_bow_tie_keeps_both_halves_and_null_rows_are_reported(build):
    bow = shapely.Polygon([(0, 0), (2000, 2010), (2000, 0), (0, 2010)])
    output = build(named(bow, None, shapely.box(0, 0, 50, 50), names=["低地", "低地", None]))
    assert np.isfinite(t1(output)).sum() * 50**2 == pytest.approx(2000 * 2010 / 2, rel=0.02)
    assert said(output, "repaired")
    assert said(output, "no polygon")
    assert said(output, "no class")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("cell_size_m", [50, 5])
def test_where_polygons_overlap_the_smaller_wins(build, order, cell_size_m):
    frame = named(shapely.box(0, 0, 2000, 2000), shapely.box(500, 500, 1500, 1500))[::order]
    output = build(frame, sections={"grid": {"cell_size_m": cell_size_m}})
    assert (t1(output) > 0.5).mean() == 0.25
    assert said(output, "overlap")


def test_a_thin_class_is_reported_and_its_station_keeps_that_class(build):
    frame = named(shapely.box(0, 0, 1000, 1000), shapely.box(1000, 0, 1010, 1000))
    stations = {"path": pd.DataFrame({"easting": [1005], "northing": [500], "t1_s": [1]}), "crs": CRS}
    output = build(frame, sections={"stations": stations})
    assert said(output, "低地 are too thin")
    assert output.features("stations")["class"].tolist() == ["低地"]


def test_spellings_of_one_class(build):
    boxes = [shapely.box(100 * index, 0, 100 * index + 100, 100) for index in range(5)]
    output = build(
        named(*boxes, names=["1", "1.0", " １", "ﾃﾗｽ", "テラス "]),
        towns.CLASSES.assign(**{"class": [1, "テラス"]}),
    )
    assert [(row["class"], row["cells"]) for row in output.run["classes"]] == [("1", 12), ("テラス", 8)]


def test_a_class_without_data_takes_the_regional_mean_with_a_wide_sigma(build):
    boxes = [shapely.box(100 * index, 0, 100 * index + 100, 100) for index in range(3)]
    output = build(named(*boxes, names=[*NAMES, "peat"]))
    sigma = output.read("site/t1_sigma").values[0]
    assert t1(output)[0, -1] == pytest.approx(0.3, rel=1e-5)
    assert sigma[-1] > 1.2 * sigma[0]
    assert said(output, "classes peat")


def test_stations_in_water_or_outside_still_count_when_near(build):
    stations = pd.DataFrame(
        {
            "id": ["wet", "out", "far"],
            "easting": [WEST + 2010, WEST - 20, WEST - 90_000],
            "northing": SOUTH + 1525,
            "t1_s": 2,
        }
    )
    output = build(
        named(), exclude=["低地"], sections={"stations": {"path": stations, "crs": CRS}, "blend": towns.PAPER}
    )
    assert t1(output)[29, [0, 39]].min() > 1
    assert np.isnan(t1(output)[:, 40:]).all()
    assert all(said(output, f": {name}.") for name in stations["id"])


def test_a_boundary_masks_the_map(build):
    city = geopandas.GeoDataFrame(
        geometry=[shapely.Point(WEST + 2000, SOUTH + 1500).buffer(1000)], crs=CRS
    ).to_crs(4326)
    output = build(named(), sections={"grid": {"boundary": city}})
    assert np.isfinite(t1(output)).sum() == pytest.approx(np.pi * 20**2, rel=0.02)
    assert output.grid.columns <= 42


@pytest.mark.parametrize(
    "sections",
    [
        {"grid": {"bounds_lonlat": [135, 34, 135.1, 34.1]}},
        {"stations": {"path": pd.DataFrame({"lon": [135], "lat": [34], "t1_s": [1]})}},
    ],
)
def test_inputs_that_do_not_overlap_are_refused_with_both_extents(build, sections):
    with pytest.raises(InputError, match="do not overlap") as caught:
        build(named(), sections=sections)
    assert "lon 139.72" in str(caught.value)
    assert "lon 13" in str(caught.value).replace("lon 139.72", "")


@pytest.mark.parametrize("away_m", [9e5, 6e6])
def test_a_stray_coordinate_is_refused(build, away_m):
    with pytest.raises(LimitError, match="stray coordinate"):
        build(named(shapely.box(0, 0, 2000, 2000), shapely.box(away_m, -away_m, away_m + 9, -away_m + 9)))


def test_a_class_raster_keeps_its_codes(build, tmp_path):
    path = write_raster(
        tmp_path / "a.tif", np.repeat([[7] * 20 + [12] * 19 + [255]], 30, axis=0).astype("uint8"), nodata=255
    )
    output = build(path, towns.CLASSES.assign(**{"class": [7, 12]}))
    np.testing.assert_allclose(t1(output)[:, :78], HALVES[:, :78], rtol=1e-6)
    np.testing.assert_array_equal(output.read("site/geology").values[0, [0, 77, 79]], [7, 12, np.nan])


def test_a_vs30_raster_is_the_prior_of_each_cell(build, tmp_path):
    values = np.random.default_rng(0).uniform(150, 600, (60, 80)).astype("float32")
    path = write_raster(tmp_path / "vs30.tif", values, size=50)
    with pytest.raises(InputError, match='kind = "vs30"'):
        build(path, None)
    np.testing.assert_allclose(build(path, None, kind="vs30").read("site/vs30").values, values, rtol=1e-5)
    station = {
        "path": pd.DataFrame({"easting": [WEST + 25], "northing": [SOUTH + 25], "vs30_mps": [99]}),
        "crs": CRS,
    }
    blended = build(
        named(), vs30_raster=path, sections={"stations": station, "blend": towns.PAPER | {"radius_m": 500}}
    )
    assert blended.read("site/vs30").values[-1, 0] == pytest.approx(99, rel=1e-5)
    np.testing.assert_allclose(blended.read("site/vs30").values[:40], values[:40], rtol=1e-5)


def test_a_jshis_mesh_file_is_the_geology(build, tmp_path):
    lat, lon = (
        axis.ravel()
        for axis in np.meshgrid(35.6 + (np.arange(4) + 0.5) / 480, 139.7 + (np.arange(4) + 0.5) / 320)
    )
    codes = [jismesh.utils.to_meshcode(float(y), float(x), 5) for y, x in zip(lat, lon, strict=True)]
    rows = [
        f"{codes[0]},0,-,-",
        f"{codes[1]},9,-,-",
        *(f"{code}, {9 + index % 2 * 11}, {200 + index}.5, 1.5" for index, code in enumerate(codes[2:])),
    ]
    (tmp_path / "Z-V4.csv").write_text(
        "#\n# VER. = 1.0\n# DATE = 2022-05-30\n#\n# CODE, JCODE, AVS, ARV\n" + "\n".join(rows)
    )
    output = build(tmp_path / "Z-V4.csv", None)
    vs30_mps = microzone.sample(output, pd.DataFrame({"lon": lon, "lat": lat}))["site/vs30"]
    np.testing.assert_allclose(vs30_mps[2:], 200.5 + np.arange(14), rtol=1e-5)
    assert np.isnan(vs30_mps[0])  # water
    # Its class's mean.
    assert vs30_mps[1] == pytest.approx(np.exp(np.log(200.5 + np.arange(0, 14, 2)).mean()), rel=0.01)
    assert [row["name"] for row in output.run["classes"]] == ["Volcanic-ash terrace", "Filled land"]


def test_a_virtual_file_cannot_read_another(build, tmp_path):
    named().to_file(tmp_path / "private.gpkg")
    layer = (
        "<OGRVRTLayer"
        f' name="private"><SrcDataSource>{tmp_path / "private.gpkg"}</SrcDataSource></OGRVRTLayer>'
    )
    (tmp_path / "a.geojson").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with pytest.raises(InputError, match="virtual file"):
        build(tmp_path / "a.geojson")


def test_an_archive_that_expands_too_far_is_refused(build, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(40 << 20))
    with pytest.raises(LimitError, match="expands to 40 MiB"):
        build(tmp_path / "a.zip")
