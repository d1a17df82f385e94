"""Microzones: how many, their shapes, their table and their design spectra."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from towns import CRS, SOUTH, WEST

import microzone
from microzone.site.design_spectrum import DesignShape, can_fit, italian_shape
from microzone.site.microzones import find_zones
from microzone.study import tiles
from microzone.study import zones as zoning


def zoned(field, count=None, least_cells=20):
    mapped = ~np.isnan(field)
    return find_zones(field[mapped][None].astype(np.float32), mapped, count, least_cells)


def strips(*levels, width=30):
    return np.repeat([levels], width, axis=1).repeat(40, axis=0).astype(float)


def test_the_count_is_the_fewest_that_keep_nine_tenths():
    """Equal steps of a uniform slope keep 1 − 1/k²: 0.889 with three, and 0.938 with four."""
    zoning = zoned(np.tile(np.linspace(0, 1, 400), (40, 1)))
    assert (zoning.size, zoning.kept_share) == (4, pytest.approx(15 / 16, abs=0.003))
    assert zoned(strips(0, 0.05, 1)).size == 2
    assert zoned(strips(0, 0.05, 1), count=3).size == zoned(strips(0, 0.05, 1), count=6).size == 3
    assert zoned(strips(1, 1.01)) is None


def test_a_thin_ring_goes_but_a_thin_valley_and_a_terrace_stay():
    radius = np.hypot(*(np.indices((160, 160)) - 80))
    field = np.clip((45 - radius) / 10, 0, 1)  # a basin, whose edge is 10 cells wide
    field[:, :12] = 0.5
    field[10:150, 150:152] = 0.5
    zones = zoned(field, count=3).zones
    assert set(zones[(radius < 55)].tolist()) == {0, 2}
    assert (zones[10:150, 150:152] == 1).all()
    terrace = np.hstack([strips(0), strips(0.5, width=4), strips(1)])
    assert (zoned(terrace, count=3).zones[:, 30:34] == 1).all()


@given(st.integers(0, 999), st.integers(2, 60), st.sampled_from([None, 2, 5]))
def test_no_patch_is_small_unless_it_is_an_island(seed, least_cells, count):
    rng = np.random.default_rng(seed)
    field = ndimage.gaussian_filter(rng.normal(0, 3, (60, 70)), rng.uniform(1, 4)) + rng.normal(
        0, 0.03, (60, 70)
    )
    field[ndimage.gaussian_filter(rng.normal(size=field.shape), 2) > 0.12] = np.nan
    zoning, mapped = zoned(field, count, least_cells), ~np.isnan(field)
    assert np.array_equal(zoning.zones >= 0, mapped) and zoning.size <= (count or 8)
    islands = ndimage.label(mapped)[0]
    for zone in range(zoning.size):
        patches, found = ndimage.label(zoning.zones == zone)
        assert found
        for patch in (patches == number for number in range(1, found + 1)):
            assert patch.sum() >= least_cells or patch.sum() == (islands == islands[patch][0]).sum()
    means = ndimage.mean(field, zoning.zones, np.arange(zoning.size))
    assert zoning.kept_share == pytest.approx(
        means[zoning.zones[mapped]].var() / field[mapped].var(), abs=1e-4
    )


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    people = towns.stations(30, seed=3).assign(population=10)
    project = towns.project(
        event=towns.SCENARIO, zones={"count": 3}, amplification={"spectra": True}, population={"path": people}
    )
    return project, microzone.build(project, out=tmp_path_factory.mktemp("zones") / "out", rasters_only=True)


def test_the_table_holds_what_the_rasters_give(town):
    output = town[1]
    table, zones = pd.read_csv(output.folder / "microzones.csv"), output.read("site/zone").values
    spectra = pd.read_csv(output.folder / "zone_spectra.csv")
    assert table["zone"].tolist() == [1, 2, 3] and table["site/vs30_median"].is_monotonic_decreasing
    assert table["name"][0].startswith("terrace (Vs30 ") and table["geology"][0].startswith("terrace")
    for row in table.to_dict("records"):
        own = zones == row["zone"]
        assert row["area_km2"] == pytest.approx(own.sum() * 0.0025, rel=1e-4)
        assert row["population"] == pytest.approx(output.read("site/population").values[own].sum())
        for name in ("site/t1", "amplification/sa_0.5", "events/bay/sa_1.0"):
            ln_values, sigmas = (
                np.log(output.read(name).values[own]),
                output.read(f"{name}_sigma").values[own],
            )
            assert row[f"{name}_median"] == pytest.approx(np.exp(ln_values.mean()), rel=1e-3)
            assert row[f"{name}_spread"] == pytest.approx(ln_values.std(), abs=1e-3)
            reach = 1.645 * np.sqrt(ln_values.var() + (sigmas**2).mean())
            assert row[f"{name}_high_90"] == pytest.approx(np.exp(ln_values.mean() + reach), rel=1e-3)
        peak = spectra.query("zone == @row['zone']")["surface_gal"].max()
        assert row["events/bay/design_plateau_gal"] == peak
    assert table["events/bay/design_tc_s"][2] > table["events/bay/design_tc_s"][0]


def test_zones_depend_on_neither_threads_nor_tiles(town, tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "TILE_SIZE", 16)
    again = microzone.build(town[0], out=tmp_path, rasters_only=True, workers=1)
    for name in ("site/zone.tif", "microzones.csv"):
        assert (again.folder / name).read_bytes() == (town[1].folder / name).read_bytes()


def test_a_large_grid_is_zoned_in_squares(tmp_path, monkeypatch):
    monkeypatch.setattr(zoning, "MOST_CELLS", 400)
    output = microzone.build(towns.project(stations=None), out=tmp_path, rasters_only=True)
    zones = output.read("site/zone").values
    assert output.run["microzones"]["square_m"] == 200
    assert (zones[:, :40] == 1).all() and (zones[:, 40:] == 2).all()


def test_even_ground_has_no_zones_and_too_many_are_reported(tmp_path):
    square = geopandas.GeoDataFrame(
        {"unit": ["terrace"]}, geometry=[shapely.box(WEST, SOUTH, WEST + 900, SOUTH + 900)], crs=CRS
    )
    even = microzone.build(
        {"geology": {"path": square, "class_table": towns.CLASSES}}, out=tmp_path, rasters_only=True
    )
    assert {"layer": "site/zone", "reason": "the ground does not vary"} in even.run["left_out"]
    assert not (tmp_path / "microzones.csv").exists()
    with pytest.warns(microzone.DataWarning, match="asks for 5 zones, but the ground gives 2"):
        microzone.build(towns.project(stations=None, zones={"count": 5}), out=tmp_path, rasters_only=True)


def test_one_zone_makes_every_product(tmp_path):
    output = microzone.build(
        towns.project(stations=None, zones={"count": 1}, event=towns.SCENARIO), out=tmp_path
    )
    polygons = geopandas.read_file(output.folder / "zones.gpkg", layer="site_zone")
    assert polygons["number"].tolist() == [1] and polygons["area_km2"][0] == pytest.approx(12)


def test_the_design_shape_of_closed_forms():
    periods_s = np.geomspace(0.05, 4, 400)
    # Sa peaks at 0.3 s on a plateau, and the pseudo-velocity at 1.5 s on one.
    code = DesignShape(400, 1000, 0.1, 0.6, 2.5).sa_gal(periods_s)
    bumps = (
        1
        + 1e-4 * np.exp(-(np.log(periods_s / 0.3) ** 2) * 50)
        + 1e-4 * np.exp(-(np.log(periods_s / 1.5) ** 2) * 50)
    )
    assert italian_shape(periods_s, code * bumps, 400) == pytest.approx(
        (400, 1000, 0.2, 0.6, 3.2315), rel=1e-3
    )
    # A peak of 1000 at 0.4 s, rising as T and falling as 1/T²: the mean over 0.2 to 0.6 s is 708.3.
    periods_s = np.array([0.1, 0.2, 0.4, 0.8, 1.6, 3.2])
    peaked = 1000 * np.minimum(periods_s / 0.4, (0.4 / periods_s) ** 2)
    assert italian_shape(periods_s, peaked, 200).plateau_gal == pytest.approx(708.3, rel=3e-3)
    assert (
        can_fit(periods_s) and not can_fit(np.array([0.2, 0.5, 1.0])) and not can_fit(np.array([0.1, 1, 2.0]))
    )
