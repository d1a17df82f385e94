"""The building codes' classes, against their tables and by simulation."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st

import microzone
from microzone.core.scales import SITE_CLASSES
from microzone.site.site_class import classify

FOOT = 0.3048


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("nehrp", {179: "E", 180: "D", 360: "D", 361: "C", 760: "C", 761: "B", 1501: "A"}),
        ("eurocode-8", {179: "D", 200: "C", 361: "B", 800: "B", 801: "A"}),
        ("japan", {0.19: "I", 0.2: "II", 0.59: "II", 0.6: "III"}),
        (
            "asce-7-22",
            {
                499 * FOOT: "E",
                700 * FOOT: "DE",
                701 * FOOT: "D",
                1001 * FOOT: "CD",
                1451 * FOOT: "C",
                2101 * FOOT: "BC",
                3001 * FOOT: "B",
                5001 * FOOT: "A",
            },
        ),
    ],
)
def test_limits(name, expected):
    scheme = SITE_CLASSES[name]
    numbers, _ = classify(scheme, np.log(list(expected), dtype=np.float32), np.zeros(len(expected)))
    assert [scheme.steps[number - 1].name for number in numbers] == list(expected.values())


@given(st.sampled_from(list(SITE_CLASSES)), st.floats(-1, 1), st.floats(0.05, 0.8))
def test_the_probability_is_how_often_a_draw_has_that_class(name, offset, sigma):
    scheme = SITE_CLASSES[name]
    ln_value = np.log([scheme.limits[1]]) + offset
    (number,), (probability,) = classify(scheme, ln_value, np.array([sigma**2]))
    drawn, _ = classify(scheme, np.random.default_rng(0).normal(ln_value, sigma, 20_000), np.zeros(20_000))
    assert probability == pytest.approx(np.mean(drawn == number), abs=0.015)


@pytest.mark.parametrize(
    ("lon", "lat", "columns", "stated", "scheme", "name"),
    [
        (139.7, 35.7, ["t1_s", "vs30_mps"], "auto", "japan", "III"),
        (139.7, 35.7, ["vs30_mps"], "auto", "nehrp", "E"),
        (12.5, 41.9, ["t1_s", "vs30_mps"], "auto", "eurocode-8", "D"),
        (-118.2, 34.1, ["vs30_mps"], "asce-7-22", "asce-7-22", "DE"),
    ],
)
def test_the_regions_scheme_is_a_raster_that_names_its_classes(
    tmp_path, lon, lat, columns, stated, scheme, name
):
    polygon = geopandas.GeoDataFrame(
        {"unit": ["lowland"]}, geometry=[shapely.box(lon, lat, lon + 0.01, lat + 0.01)], crs=4326
    )
    project = {
        "geology": {"path": polygon, "class_table": towns.CLASSES[["class", *columns]]},
        "districts": {"path": polygon, "name_column": "unit"},
        "amplification": {"site_class": stated},
    }
    output = microzone.build(project, out=tmp_path, rasters_only=True)
    with rasterio.open(tmp_path / "site/site_class.tif") as raster:
        assert raster.tags(1)[f"CLASS_{raster.read(1, masked=True).max()}"] == name
    assert output.layers["site/site_class"].method == scheme
    assert pd.read_csv(tmp_path / "districts.csv")[f"site/site_class_share_{name}"].item() == 1
