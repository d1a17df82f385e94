"""Counts are conserved, and stay off the water."""

import zipfile

import geopandas
import jismesh.utils
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import towns
from hypothesis import given, settings
from hypothesis import strategies as st
from support import real_data
from towns import CRS, SOUTH, WEST

import microzone
from microzone.inputs.exposure.counts import read_counts
from microzone.inputs.gis.area import read_area
from microzone.inputs.project_file import load_project
from microzone.study.land import find_waters
from microzone.study.population import spread

NORTH = SOUTH + 12_000  # well inland


def strips(*names):
    """A kilometre of each, from the west."""
    boxes = [
        shapely.box(WEST + 1000 * n, NORTH, WEST + 1000 * (n + 1), NORTH + 1000) for n in range(len(names))
    ]
    return geopandas.GeoDataFrame({"unit": names}, geometry=boxes, crs=CRS)


def town(population, **more):
    ground = strips("terrace", "lowland", "lake", "quarry")
    geology = {"path": ground, "class_table": towns.CLASSES, "exclude": ["lake", "quarry"]}
    return {"geology": geology, "population": population, **more}


def build(tmp_path, population, **more):
    return microzone.build(town(population, **more), out=tmp_path / "out", rasters_only=True)


def parts(output, number=0):
    return [output.run["counts"][number][key] for key in ("mapped", "unmapped", "outside")]


def test_polygons_are_shared_among_their_land(tmp_path):
    boxes = [
        shapely.box(WEST + west, NORTH, WEST + east, NORTH + 1000)
        for west, east in ((-9000, 1000), (1000, 4000))
    ]
    people = geopandas.GeoDataFrame({"pop": [1000, 600]}, geometry=boxes, crs=CRS)
    districts = {"path": strips("West", "East"), "name_column": "unit"}
    output = build(tmp_path, {"path": people}, districts=districts, event=towns.SCENARIO)
    assert parts(output) == pytest.approx([100 + 300, 300, 900], rel=1e-3)
    values = output.read("site/population").values
    assert np.isnan(values[:, 40:]).all() and values[:, 20:40] == pytest.approx(300 / 400)
    table = pd.read_csv(output.folder / "districts.csv", index_col="district")
    assert table["population"].to_dict() == {"East": 300, "West": 100}
    intensity = output.read("events/bay/intensity").values
    expected = values[(intensity >= 5) & (intensity < 5.5)].sum()
    assert expected > 0
    assert table["events/bay/intensity_population_5+"].sum() == pytest.approx(expected, abs=0.2)
    totals = pd.read_csv(output.folder / "population.csv").set_index(["layer", "class"])["population"]
    assert totals["events/bay/intensity", "5+"] == pytest.approx(expected, abs=0.1)
    assert totals["events/bay/mmi"].sum() == pytest.approx(400, abs=0.3)


def test_points_come_ashore_and_features_count_one_each(tmp_path):
    lon, lat = towns.to_lonlat(WEST + np.array([500, 2060, 2600, 3500, 9000]), np.full(5, NORTH + 510))
    table = pd.DataFrame({"lon": lon, "lat": lat, "residents": [1, 10, 100, 1000, 10_000]})
    table.to_csv(tmp_path / "homes.csv", index=False)
    counts = [{"path": tmp_path / "homes.csv", "column": "residents"}, {"path": table, "name": "buildings"}]
    with pytest.warns(microzone.DataWarning, match="1,100 of the population"):
        output = build(tmp_path, counts)
    assert (parts(output), parts(output, 1)) == ([11, 1100, 10_000], [2, 2, 1])
    assert output.read("site/population").values[9, 39] == 10
    assert np.nansum(output.read("site/count_buildings").values) == 2
    with pytest.raises(microzone.InputError, match="Set `column`"):
        build(tmp_path, {"path": table})


@pytest.mark.parametrize("pixel_m", [20, 100, 500])
def test_a_raster_of_any_pixel_size(tmp_path, pixel_m):
    values = np.full((1, 1000 // pixel_m, 2000 // pixel_m), pixel_m**2 / 1e4, dtype="float32")
    transform = rasterio.Affine(pixel_m, 0, WEST, 0, -pixel_m, NORTH + 1000)
    with rasterio.open(
        tmp_path / "people.tif", "w", "GTiff", values.shape[2], values.shape[1], 1, CRS, transform, "float32"
    ) as raster:
        raster.write(values)
    assert parts(build(tmp_path, {"path": tmp_path / "people.tif"})) == pytest.approx([200, 0, 0], abs=1e-3)


@pytest.mark.parametrize("level", [3, 4, 5])
def test_e_stats_mesh_lands_where_jismesh_puts_it(tmp_path, level):
    lon, lat = towns.to_lonlat(WEST + 1000, NORTH + 500)
    code = jismesh.utils.to_meshcode(lat, lon, level)
    text = (
        f"KEY_CODE,HTKSYORI,HTKSAKI,GASSAN,T001142001,T001142002\n,,,,　人口（総数）,　男\n{code},2,,,840,*\n"
    )
    with zipfile.ZipFile(tmp_path / "tbl.zip", "w") as archive:
        archive.writestr("tbl.txt", text.encode("cp932"))
    output = build(tmp_path, {"path": tmp_path / "tbl.zip"})
    rows, columns = np.nonzero(output.read("site/population").values > 0)
    lons, lats = towns.to_lonlat(*output.grid.centres(rows, columns))
    assert {
        jismesh.utils.to_meshcode(float(y), float(x), level) for y, x in zip(lats, lons, strict=True)
    } == {code}
    assert sum(parts(output)) == pytest.approx(840)
    assert not output.run["warnings"]


def test_without_a_water_class_the_shoreline_keeps_people_off_the_sea(tmp_path):
    bounds = [174.76, -41.30, 174.84, -41.26]  # Wellington's centre and harbour
    people = geopandas.GeoDataFrame({"population": [5000]}, geometry=[shapely.box(*bounds)], crs=4326)
    station = pd.DataFrame({"lon": [174.77], "lat": [-41.28], "vs30_mps": [400]})
    project = {
        "grid": {"bounds_lonlat": bounds},
        "stations": {"path": station},
        "population": {"path": people},
    }
    output = microzone.build(project, out=tmp_path, rasters_only=True)
    found = microzone.sample(output, pd.DataFrame({"lon": [174.77, 174.82], "lat": [-41.28, -41.27]}))
    assert found["site/population"][0] > 0 == found["site/population"][1]
    assert parts(output)[0] == pytest.approx(5000, rel=0.01)


@settings(max_examples=10)
@given(st.integers(0, 999))
def test_any_shapes_are_conserved(seed):
    rng = np.random.default_rng(seed)
    middles = shapely.points(WEST + rng.uniform(-1000, 5000, 30), NORTH + rng.uniform(-500, 1500, 30))
    people = geopandas.GeoDataFrame(
        {"pop": rng.integers(1, 99, 30)}, geometry=shapely.buffer(middles, rng.lognormal(4, 1.5, 30)), crs=CRS
    )
    project = load_project(town({"path": people}))[0]
    area = read_area(project)
    counts = read_counts(people, project.population[0], area.grid)
    placed = spread(counts, area, find_waters(area, [], [counts]))
    assert placed.values.sum() + placed.unmapped + placed.outside == pytest.approx(people["pop"].sum())
    assert (area.class_and_water_on(area.grid)[0][placed.rows, placed.columns] >= 0).all()


def test_tokyos_wards_have_about_their_census_counts(tmp_path):
    """The 2020 census counted 943,664 in Setagaya and 752,608 in Nerima."""
    wards = geopandas.read_file(real_data("tokyo/N03-21_13_210101.json")).query(
        "N03_004.str.endswith('区', na=False)"
    )
    project = {
        "grid": {"cell_size_m": 100},
        "geology": {"path": wards.assign(unit="terrace")[["unit", "geometry"]], "class_table": towns.CLASSES},
        "districts": {"path": wards},
        "population": {"path": real_data("population/tblT001100S5339.zip")},
    }
    output = microzone.build(project, out=tmp_path, rasters_only=True)
    assert sum(parts(output)) == pytest.approx(30_215_026, abs=1)
    table = pd.read_csv(tmp_path / "districts.csv", index_col="district")["population"]
    assert table[["世田谷区", "練馬区"]].tolist() == pytest.approx([943_664, 752_608], rel=0.03)


def test_a_file_that_covers_only_a_part_is_reported(tmp_path):
    with pytest.warns(microzone.DataWarning, match=r"does not cover 4\d% of the mapped area"):
        build(tmp_path, {"path": strips("terrace").assign(population=5)})


def table_of(tmp_path, header, *cells):
    path = tmp_path / "people.csv"
    rows = (f'{WEST + 300 + 170 * n * n},{NORTH + 500},"{cell}"\n' for n, cell in enumerate(cells))
    path.write_text(f"easting,northing,{header}\n" + "".join(rows))
    return {"path": path, "crs": CRS}


@pytest.mark.parametrize(
    ("header", "cells"),
    [("population", ("1,250", "12,400")), ("Population (thousands)", ("1.25", "12.4"))],
)
def test_thousands(tmp_path, header, cells):
    assert parts(build(tmp_path, table_of(tmp_path, header, *cells))) == pytest.approx([13_650, 0, 0])


def test_a_density_is_no_count(tmp_path):
    with pytest.raises(microzone.InputError, match="holds a density"):
        build(tmp_path, table_of(tmp_path, "Population (per km2)", 1250, 900))
    people = strips("West").assign(**{"Population (per ha)": 30})
    assert parts(build(tmp_path, {"path": people})) == pytest.approx([3000, 0, 0], rel=1e-3)


def test_a_grid_as_a_table_and_as_a_raster_with_an_undeclared_fill_value(tmp_path):
    rows, columns = np.indices((4, 4)).reshape(2, -1)
    table = pd.DataFrame({"x": WEST + 250 + 500 * columns, "y": NORTH + 1750 - 500 * rows, "z": 100})
    pixels = np.full((1, 4, 4), 100)
    pixels[0, 0, 0] = 2**31 - 1
    transform = rasterio.transform.from_origin(WEST, NORTH + 2000, 500, 500)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 4, 4, 1, CRS, transform, "int32") as raster:
        raster.write(pixels)
    for source in ({"path": table, "crs": CRS, "column": "z"}, {"path": tmp_path / "a.tif"}):
        assert build(tmp_path, source).read("site/population").values[:, :40] == pytest.approx(1)
