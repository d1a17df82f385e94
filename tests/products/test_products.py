"""The QGIS project in real QGIS, and the tables."""

import json
import subprocess
from pathlib import Path

import geopandas
import jismesh.utils
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from pyproj import Transformer
from support import SYSTEM_PYTHON, qgis_environment

import microzone
from microzone.core import jis_mesh
from microzone.products.earlier import EarlierProducts
from microzone.products.mesh import write_mesh
from microzone.products.styles import style_for
from microzone.store.output_folder import OutputFolder


def cells_of(output):
    grid = output.grid
    rows, columns = np.indices((grid.rows, grid.columns))
    west, north = grid.west_m + 50 * columns, grid.north_m - 50 * rows
    return shapely.box(west, north - 50, west + 50, north)


@pytest.fixture(scope="module")
def qgis(published):
    environment = qgis_environment()
    command = [
        SYSTEM_PYTHON,
        Path(__file__).with_name("qgis_probe.py"),
        published.folder,
        published.folder.parent / "layout.png",
    ]
    return json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def test_the_moved_project_opens_whole_in_qgis(qgis, published):
    assert qgis["crs"] == "EPSG:6674"
    assert {"bay", towns.HOSTILE, "地盤"} <= set(qgis["groups"])
    assert all(
        layer["valid"]
        and (layer["crs"] == "EPSG:6674" or layer["name"].endswith(".csv"))
        and layer["source"].startswith(str(published.folder))
        for layer in qgis["layers"]
    )
    sources = {Path(layer["source"]).name for layer in qgis["layers"]}
    assert sum("legend" in layer for layer in qgis["layers"]) == len(published.layers)
    assert {
        "stations.gpkg|layername=stations",
        "zones.gpkg|layername=site_t1",
        "zones.gpkg|layername=site_zone",
    } <= sources


def test_a_dragged_raster_has_its_colours_and_legend(qgis, published):
    dragged, classes = qgis["dragged"], {row["class"]: row["colour"] for row in published.run["classes"]}
    assert {layer["renderer"] for layer in dragged.values()} == {"paletted", "singlebandpseudocolor"}
    assert set(dragged["site/geology.tif"]["legend"]) == {towns.HOSTILE, "髙砂①"}
    assert dragged["site/geology.tif"]["colours"] == [classes[towns.HOSTILE], classes["髙砂①"]]
    assert all(label.endswith(" cm/s") for label in dragged["events/bay/pgv.tif"]["legend"])
    values = published.read("events/bay/intensity").values
    sampled = values[len(values) // 2, [values.shape[1] // 4, 3 * values.shape[1] // 4]]
    style = style_for(published._stored, published.layers["events/bay/intensity"])
    by_label = dict(zip(dragged["events/bay/intensity.tif"]["legend"], style.colours, strict=True))
    labels = [f"{'5強' if value < 5.5 else '6弱'} ({np.floor(value * 10) / 10:.1f})" for value in sampled]
    assert dragged["events/bay/intensity.tif"]["colours"] == [by_label[label] for label in labels]


def test_the_print_layout_exports_with_its_map_and_legend(qgis, published):
    pixels = np.array(Image.open(published.folder.parent / "layout.png").convert("RGB"))
    assert pixels.shape[:2] == (826, 1169)
    style = style_for(published._stored, published.layers["events/bay/intensity"])
    shown = [(pixels == list(bytes.fromhex(colour[1:]))).all(axis=2) for colour in style.colours]
    assert sum(own[:, :870].sum() for own in shown) > 200_000
    assert all(100 < own[:, 880:].sum() < 600 for own in shown)
    assert "Road [% 1+1 %]" in "".join(qgis["legend"]).replace("\u200b", "")
    assert "bay: 震度" in qgis["labels"]
    assert "6*7" in "".join(qgis["labels"]) and "断層の位置" in "".join(qgis["labels"])
    assert {"震央", "地名"} <= set(qgis["shown"])
    features = {layer["name"]: layer.get("features") for layer in qgis["layers"]}
    assert (features["地震観測値"], features[towns.HOSTILE + "'"]) == (9, 2)


def test_each_main_map_has_a_layout_that_shows_only_it(qgis, published):
    shown = {name: Path(source).stem for name, (source,) in qgis["layouts"].items()}
    assert shown["bay: 震度"] == "intensity" and {"zone", "t1", "pga"} <= set(shown.values())


def test_district_statistics_are_weighted_by_exact_area(published):
    content = (published.folder / "districts.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    table = pd.read_csv(published.folder / "districts.csv")
    assert table["地区"].tolist() == [f"'{towns.HOSTILE}", "東区"]
    t1_s, intensity = published.read("site/t1").values, published.read("events/bay/intensity").values
    for (_, row), shape in zip(table.iterrows(), published.features("districts").geometry, strict=True):
        areas = shapely.area(shapely.intersection(cells_of(published), shape)) * np.isfinite(t1_s)
        assert row["推定範囲の面積 (km2)"] == pytest.approx(areas.sum() / 1e6, rel=2e-3)
        assert row["卓越周期 T1 平均 (s)"] == pytest.approx(np.nansum(t1_s * areas) / areas.sum(), rel=2e-3)
        assert row["bay: 震度 面積割合 5強"] == pytest.approx(
            areas[(intensity >= 5) & (intensity < 5.5)].sum() / areas.sum(), abs=2e-3
        )


def test_wards_of_one_name_in_two_cities_stay_apart(tmp_path):
    wards = towns.geology().assign(N03_001="神奈川県", N03_003=["横浜市", "相模原市"], N03_004="南区")
    microzone.build(towns.project(stations=None, districts={"path": wards}), out=tmp_path, rasters_only=True)
    table = pd.read_csv(tmp_path / "districts.csv", index_col="district")
    assert table["site/t1_mean"].to_dict() == {"神奈川県横浜市南区": 0.15, "神奈川県相模原市南区": 0.6}


def test_zones_cover_the_map_and_hold_their_cells(published):
    zones, values = (
        geopandas.read_file(published.folder / "zones.gpkg", layer="site_t1"),
        published.read("site/t1").values,
    )
    assert zones.area.sum() == np.isfinite(values).sum() * 2500
    centres = shapely.centroid(cells_of(published))
    for zone in zones.itertuples():
        inside = values[shapely.contains(zone.geometry, centres)]
        assert not (inside < zone.lower * 0.999999).any()
        assert not (inside >= zone.upper).any()


@given(st.floats(123, 149), st.floats(24, 45))
def test_mesh_codes_equal_jismeshs(lon, lat):
    row, column = jis_mesh.square_at(np.array([lon]), np.array([lat]))
    centre_lon, centre_lat = jis_mesh.corner(row + 0.5, column + 0.5)
    code = jis_mesh.encode(row, column)
    assert code == jismesh.utils.to_meshcode(centre_lat.item(), centre_lon.item(), 5)
    assert jis_mesh.decode(code) == (row, column)


def test_the_mesh_table_holds_each_squares_mean(tmp_path):
    output = microzone.build(towns.project(), out=tmp_path, rasters_only=True)
    write_mesh(OutputFolder.open(tmp_path), EarlierProducts())
    lon, lat = Transformer.from_crs(towns.CRS, 6668, always_xy=True).transform(
        *shapely.get_coordinates(shapely.centroid(cells_of(output))).T
    )
    codes = [jismesh.utils.to_meshcode(y, x, 5) for y, x in zip(lat.tolist(), lon.tolist(), strict=True)]
    expected = pd.Series(output.read("site/vs30").values.ravel(), dtype=float).groupby(codes).mean()
    table = pd.read_csv(tmp_path / "mesh_250m.csv", index_col="mesh_code")
    assert table["site/vs30"].to_dict() == pytest.approx(expected.to_dict(), rel=1e-3)
