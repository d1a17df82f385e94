"""Cone tests: each format, and what counts as assessed."""

import borings
import numpy as np
import pandas as pd
import pytest
import rasterio
import towns
from support import real_data

import microzone
from microzone.liquefaction.zhang import volumetric_strain

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DEPTHS_M = np.arange(1, 221) / 10


def cone(qc_mpa=4.0, fs_mpa=0.02, depth_m=DEPTHS_M, **more):
    place = {"id": "C1", "lon": 139.75, "lat": 35.65}
    return pd.DataFrame(place | {"depth_m": depth_m, "qc_mpa": qc_mpa, "fs_mpa": fs_mpa} | more)


def test_loose_sand_liquefies_and_dense_sand_and_clay_do_not(read):
    loose, dense, clay = (
        read(cone(*soil, water_depth_m=1), magnitude=7) for soil in ((4, 0.02), (35, 0.15), (0.7, 0.035))
    )
    assert loose["pl"] > 15 and loose["settlement_mm"] > 200 and loose["lsn"] > 20
    assert dense["pl"] == clay["pl"] == 0


def test_the_water_depth_is_a_value_or_a_raster_or_the_cone_is_not_assessed(read, tmp_path):
    transform = rasterio.Affine(0.1, 0, 139.6, 0, -0.1, 35.8)
    with rasterio.open(tmp_path / "w.tif", "w", "GTiff", 3, 3, 1, "EPSG:4326", transform, "float32") as file:
        file.write(np.full((1, 3, 3), 2, "float32"))
    own = read(cone(water_depth_m=2), magnitude=7, water_depth_m=9)["pl"]
    for given in (2, tmp_path / "w.tif"):
        assert read(cone(), magnitude=7, water_depth_m=given)["pl"] == own
    assert read(cone(), magnitude=7)["pl"] is None


@pytest.mark.parametrize("kept", [DEPTHS_M > 5, abs(DEPTHS_M - 5) > 2])
def test_a_gap_or_a_pre_drilled_depth_is_not_counted_as_safe(read, kept):
    row = read(cone(35, 0.15, DEPTHS_M[kept], water_depth_m=1), magnitude=7)
    assert row["pl_assessed_share"] < 0.75 and row["pl"] is None


def test_ags_and_other_units_give_what_our_table_gives(read):
    expected = read(cone(water_depth_m=1), magnitude=7)["pl"]
    in_kpa = cone(4000, 20, water_depth_m=1).rename(columns={"qc_mpa": "qc (kPa)", "fs_mpa": "fs (kPa)"})
    assert read(in_kpa, magnitude=7)["pl"] == pytest.approx(expected)
    ags = borings.group("LOCA", "LOCA_LON LOCA_LAT", [(139.75, 35.65)]) + borings.group(
        "SCPT", "SCPT_DPTH SCPT_RES SCPT_FRES", [(depth_m, 4, 0.02) for depth_m in DEPTHS_M]
    )
    assert read(ags, "a.ags", magnitude=7, water_depth_m=1)["pl"] == pytest.approx(expected)
    with pytest.raises(microzone.InputError):
        read(cone(4000, 20))


@pytest.mark.parametrize(
    ("name", "count", "place"), [("alameda", 21, (-122.28, 37.77)), ("gef", 4, (5.0, 52.0))]
)
def test_real_files_are_read_and_placed(name, count, place):
    rows = microzone.boreholes(real_data(f"cones/{name}")).rows
    assert len(rows) == count and all(100 < row["vs30_mps"] < 350 for row in rows)
    assert np.median([(row["lon"], row["lat"]) for row in rows], axis=0) == pytest.approx(place, abs=0.5)


def test_strains_have_the_published_form_and_fall_with_safety():
    strains = volumetric_strain(np.linspace(0.3, 2.2, 40), np.full(40, 100.0))
    assert strains[0] == pytest.approx(1.02 * 100**-0.82) and strains[-1] == 0
    assert (np.diff(strains) <= 1e-12).all()


def test_cones_and_borings_share_a_map(tmp_path):
    lon, lat = towns.to_lonlat(towns.WEST + 200, towns.SOUTH + 200)
    cone(water_depth_m=1).assign(lon=lon, lat=lat).to_csv(tmp_path / "cone.csv", index=False)
    borings.table(lon=lon + 0.005, lat=lat).to_csv(tmp_path / "spt.csv", index=False)
    project = {"geology": {"path": towns.geology()}, "boreholes": {"path": tmp_path}, "event": towns.SCENARIO}
    output = microzone.build(project, out=tmp_path.with_name("cones_out"), rasters_only=True)
    assert sum(output.run["liquefaction"]["holes"].values()) == 2
    assert "events/bay/pl" in output.layers
