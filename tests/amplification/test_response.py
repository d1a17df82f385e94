"""One-dimensional site response, against closed forms, SHAKE and pystrata."""

import sys

import borings
import numpy as np
import pandas as pd
import pytest
import rasterio
import towns
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, real_data, report_text

import microzone
from microzone import InputError

HEADER = "id,thickness_m,vs_mps,unit_weight_knm3,curve,damping_pct\n"
SOFT = HEADER + "a,20,150,17,,\na,,600,21,,1\n"


def respond(folder, text, **options):
    (folder / "p.csv").write_text(text)
    return microzone.response(folder / "p.csv", **options).rows[0]


@given(thickness_m=st.integers(5, 80), vs_mps=st.integers(80, 400), damping_pct=st.integers(1, 8))
def test_one_damped_layer_has_its_closed_form(tmp_path_factory, thickness_m, vs_mps, damping_pct):
    text = f"{HEADER}a,{thickness_m},{vs_mps},18,,{damping_pct}\na,,1000,22,,0\n"
    row, damping = respond(tmp_path_factory.getbasetemp(), text), damping_pct / 100
    complex_mps = vs_mps * np.sqrt(np.sqrt(1 - 4 * damping**2) + 2j * damping)
    phase = 2 * np.pi * np.array(row["frequency_hz"]) * thickness_m / complex_mps
    exact = abs(1 / (np.cos(phase) + 1j * 18 * complex_mps / 22_000 * np.sin(phase)))
    assert row["transfer"] == pytest.approx(exact, rel=1e-3, abs=1e-5)
    assert row["t1_s"] == pytest.approx(4 * thickness_m / vs_mps, rel=0.04)
    assert row["transfer_peak"] == pytest.approx(1 / (18 * vs_mps / 22_000 + np.pi / 2 * damping), rel=0.02)


def test_a_raster_gives_profiles_their_water_depth(tmp_path):
    transform = rasterio.Affine(0.1, 0, 139.6, 0, -0.1, 35.8)
    with rasterio.open(tmp_path / "w.tif", "w", "GTiff", 3, 3, 1, "EPSG:4326", transform, "float32") as file:
        file.write(np.full((1, 3, 3), 12, "float32"))
    placed = "id,lon,lat,thickness_m,vs_mps\na,139.7,35.65,20,150\na,139.7,35.65,,600\n"
    wet, by_number, by_raster = (
        respond(tmp_path, placed, pga_gal=200, water_depth_m=given)["max_strain_pct"]
        for given in (None, 12, tmp_path / "w.tif")
    )
    assert by_raster == by_number != wet
    with pytest.warns(microzone.DataWarning, match="gives no depth for the profiles a"):
        respond(tmp_path, SOFT, pga_gal=200, water_depth_m=tmp_path / "w.tif")


def test_the_example_of_shake():
    folder = real_data("site-response/shake")
    frequency_hz, sa_g = np.loadtxt(folder / "example.ars", skiprows=3).T
    chosen = (frequency_hz >= 0.5) & (frequency_hz <= 5)
    periods_s = (1 / frequency_hz[chosen]).round(3).tolist()
    options = {
        "curves": folder / "curves.csv",
        "pga_gal": 98.0665,
        "strain_ratio": 0.5,
        "periods_s": periods_s,
    }
    [row] = microzone.response(folder / "profile.csv", motion=folder / "motion.AT2", **options).rows
    assert row["pga_gal"] / 980.665 == pytest.approx(0.1904, rel=0.03)
    assert [row[f"sa_{one}_gal"] / 980.665 for one in periods_s] == pytest.approx(sa_g[chosen], rel=0.05)


@pytest.fixture
def peers(monkeypatch):
    real_data("profiles")
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    yield pytest.importorskip("response")
    del sys.modules["response"]


@pytest.mark.filterwarnings("ignore")
def test_sa_is_that_of_pystrata_and_pl_that_of_liquepy(peers):
    chosen = list(peers.columns())[::50]
    for kind in (peers.by_vibration, peers.by_time_series):
        assert peers.compare(kind, chosen)[1] == pytest.approx(1, abs=0.02)
    assert np.median(abs(peers.cone_ratios() - 1)) < 0.07


def test_vs_from_cones_is_nearer_the_measured_than_a_constant(peers):
    errors, ln_vs = peers.cone_vs_errors()
    assert np.sqrt(np.mean(errors**2)) < ln_vs.std()


def test_strong_motion_softens_and_large_strains_are_reported(tmp_path):
    weak, linear = respond(tmp_path, SOFT, pga_gal=0.01), respond(tmp_path, SOFT, pga_gal=900, linear=True)
    with pytest.warns(UserWarning, match="beyond the method's range"):
        strong = respond(tmp_path, SOFT, pga_gal=900)
    assert linear["pga_gal"] / 900 == pytest.approx(weak["pga_gal"] / 0.01, rel=0.01)
    assert strong["pga_gal"] < 0.6 * linear["pga_gal"] and "beyond" in strong["note"]


def test_the_users_division_of_a_layer_does_not_matter(tmp_path):
    divided = HEADER + "a,2,150,17,,\n" * 10 + "a,,600,21,,1\n"
    one, many = (respond(tmp_path, text, pga_gal=100) for text in (SOFT, divided))
    assert one["sa_0.5_gal"] == pytest.approx(many["sa_0.5_gal"], rel=0.02)


def test_a_log_without_firm_ground_is_extended_or_left_out(tmp_path):
    assert "extended" in respond(tmp_path, HEADER + "a,15,150,17,,\n")["note"]
    with pytest.raises(InputError, match="ends in soft ground"):
        respond(tmp_path, HEADER + "a,5,150,17,,\n")
    with pytest.raises(InputError, match="no curve is called 'typo'"):
        respond(tmp_path, SOFT.replace("17,,", "17,typo,"))


@pytest.mark.filterwarnings("ignore")
def test_a_map_has_each_holes_own_response_and_softens_once(tmp_path):
    places = [towns.to_lonlat(*place) for place in zip(*towns.positions(10), strict=True)]
    beds = [(20, "clay", 4), (30, "gravel", 90)]
    holes = pd.concat(borings.table(beds, f"B{at}", *place) for at, place in enumerate(places))
    holes.to_csv(tmp_path / "holes.csv", index=False)
    spectrum = {0: 200, 0.1: 400, 0.2: 500, 0.5: 400, 1.0: 200, 2.0: 100}
    pd.DataFrame({"period_s": list(spectrum), "sa_gal": spectrum.values()}).to_csv(
        tmp_path / "s.csv", index=False
    )
    rock = {"pga_gal": 200} | {f"sa_{period}_gal": gal for period, gal in spectrum.items() if period}
    strong = {
        "name": "strong",
        "bedrock": {key: 8 * gal for key, gal in rock.items()},
        "bedrock_vs30_mps": 760,
    }
    project = {
        "geology": {"path": towns.geology()},
        "boreholes": {"path": holes},
        "amplification": {"model": "site-response", "vs30_relation": "seyhan-stewart-2014"},
        "event": [{"name": "code", "bedrock": rock, "bedrock_vs30_mps": 760}, strong, towns.SCENARIO],
    }
    output = microzone.build(project, out=tmp_path / "out")
    alone = microzone.response(tmp_path / "holes.csv", spectrum=tmp_path / "s.csv", bedrock_vs_mps=760).rows[
        0
    ]
    for name in ("pga", "sa_1.0"):
        assert np.nanmedian(output.read(f"events/code/{name}").values) == pytest.approx(
            alone[f"{name}_gal"], rel=0.03
        )
    assert len(pd.read_csv(output.folder / "events/code/response.csv")) == 10
    # Beyond the method's range, PGA is no lower than by Vs30.
    project_by_vs30 = project | {"amplification": {"vs30_relation": "seyhan-stewart-2014"}}
    by_vs30 = microzone.fit(project_by_vs30).predict(holes)["events/strong/pga"].median()
    assert np.nanmedian(output.read("events/strong/pga").values) == pytest.approx(by_vs30, rel=0.1)
    assert "1-D response" in report_text(output)
    before = output.read("events/bay/pga").values
    microzone.shake(project, event="bay", out=output.folder)
    assert microzone.Output.open(output.folder).read("events/bay/pga").values == pytest.approx(
        before, rel=1e-3
    )
