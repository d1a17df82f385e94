"""Motion on rock, as hazard models export it."""

import math

import numpy as np
import pytest
import rasterio

from microzone import DataWarning, InputError
from microzone.inputs.earthquakes.hazard import read_rock_motion
from microzone.project import EventSettings

G = 980.665
OPENQUAKE = "#,,\"generated_by='OpenQuake engine 3.19', kind='mean', investigation_time=50.0, imt='PGA'\"\n"
TWO_PERIODS = "lon,lat,Return period (years),pga_g\n33,38,475,0.3\n33,38,2475,0.5\n"


def motions(bedrock, years=475):
    found = read_rock_motion(EventSettings(name="a", bedrock=bedrock, return_period_years=years), None, [0.3])
    return {measure.name: float(np.exp(values).mean()) for measure, values in found.ln_values.items()}


@pytest.fixture
def file(tmp_path):
    def write(text, name="a.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("text", "years", "expected"),
    [
        (TWO_PERIODS, 2475, {"pga": 0.5 * G}),
        (OPENQUAKE + "lon,lat,PGA\n33,38,0.3\n", 475, {"pga": 0.3 * G}),
        ("lon,lat,Ss,S1 (g)\n33,38,0.7,0.2\n", 475, {"sa_0.2": 0.7 * G, "sa_1.0": 0.2 * G}),
        ("# CODE, T50_P10_BV, T50_P02_BV\n5440006811,45,80\n", 2475, {"pgv": 80}),
        # A chance of 10% lies halfway between these two in ln, and so does its motion.
        (OPENQUAKE + "lon,lat,poe-0.1,poe-0.4\n33,38,0.2,0.05\n", -50 / math.log(0.9), {"pga": 0.2 * G}),
    ],
)
def test_forms_of_a_table(file, text, years, expected):
    assert motions(file(text), years) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (TWO_PERIODS, "a.csv", "return periods are 475, 2475"),
        (OPENQUAKE + "lon,lat,PGA\n33,38,0.3\n", "hazard_map-mean-475y_1.csv", "return periods are 475"),
        (OPENQUAKE.replace("mean", "std") + "lon,lat,0.05~PGA\n33,38,0.3\n", "a.csv", "standard deviations"),
    ],
)
def test_another_return_period_or_a_deviation_is_refused(file, text, name, message):
    with pytest.raises(InputError, match=message):
        motions(file(text, name), 975)


def test_a_period_of_zeros_is_left_out(file):
    with pytest.warns(DataWarning, match="sa_8.0 is 0"):
        found = motions(file(OPENQUAKE + "lon,lat,0.1~PGA,0.1~SA(8.0)\n33,38,0.3,0\n"))
    assert found == pytest.approx({"pga": 0.3 * G})


def test_a_raster_needs_its_unit(tmp_path):
    path, transform = tmp_path / "pga.tif", rasterio.transform.from_origin(33, 38, 0.1, 0.1)
    with rasterio.open(path, "w", "GTiff", 3, 3, 1, "EPSG:4326", transform, "float32") as raster:
        raster.write(np.full((1, 3, 3), 0.3))
    assert motions({"pga_g": path}) == pytest.approx({"pga": 0.3 * G})
    with pytest.raises(InputError, match="does not state its measure and unit"):
        motions(path)
