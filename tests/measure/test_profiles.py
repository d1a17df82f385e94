"""Vs30 and the SH-wave response of velocity logs."""

import numpy as np
import pandas as pd
import pytest
from support import cli_json, real_data

import microzone
from microzone.measure import sh_transfer

SITE_B = "thickness_m,vs_mps\n5.6,120\n4.2,560\n10.2,640\n"  # of the NIOM paper


@pytest.fixture
def vs30(tmp_path):
    def vs30(content, **options):
        (tmp_path / "log.csv").write_text(content, encoding="utf-8")
        return microzone.vs30(tmp_path / "log.csv", **options).rows

    return vs30


def test_210_real_profiles():
    rows = cli_json("vs30", real_data("profiles/all_velocity_profles.csv"))
    np.testing.assert_allclose(
        [row["vs30_mps"] for row in rows],
        pd.read_csv(real_data("profiles/all_velocity_profles_info.csv"))["Vs30"],
        rtol=0.01,
    )


def test_each_extension_of_a_short_log(vs30):
    time_s = 5.6 / 120 + 4.2 / 560 + 10.2 / 640
    assert vs30(SITE_B, extension="yokohama")[0]["vs30_mps"] == pytest.approx(354.2, abs=0.05)
    assert vs30(SITE_B)[0]["vs30_mps"] == pytest.approx(30 / (time_s + 10 / 640))
    assert vs30(SITE_B, extension="boore-2004")[0]["vs30_mps"] == pytest.approx(
        10**0.025439 * (20 / time_s) ** 1.0095
    )
    made_up = vs30(SITE_B, extension="midorikawa-nogi", coefficients=[20, 0.7, 0.2, 0.3])
    assert made_up[0]["vs30_mps"] == pytest.approx((20 / time_s) ** 0.7 * 640**0.2 * 10**0.3)
    with pytest.raises(microzone.InputError, match="coefficients"):
        vs30(SITE_B, extension="midorikawa-nogi")


@pytest.mark.parametrize(
    "content",
    [
        "top,bottom,vs\n0,5.6,120\n5.6,9.8,560\n9.8,20,640\n",
        "depth,Vs (km/s)\n5.6,0.12\n9.8,0.56\n20,0.64\n",
        "depth,vs\n0,120\n5.6,560\n9.8,640\n",
        "depth,vs\n0,120\n5.6,120\n5.6,560\n9.8,560\n9.8,640\n20,640\n",
        "層厚(m);S波速度(m/s)\n5,6;120\n4,2;560\n-;640\n",
        "id,h,vs\n1,5.6,120\n2,4.2,560\n3,0,640\n",
    ],
)
def test_ways_to_write_one_log(vs30, content):
    assert [row["vs30_mps"] for row in vs30(content)] == [pytest.approx(vs30(SITE_B)[0]["vs30_mps"])]


def test_one_bad_profile_does_not_lose_the_others(vs30):
    with pytest.warns(microzone.DataWarning, match="row 4: a layer of 30 m at 0.2 m/s"):
        rows = vs30("id,h,vs\nA,10,100\n,20,400\nB,30,0.2\n")
    assert [(row["id"], row["vs30_mps"]) for row in rows] == [("A", pytest.approx(200))]


def test_one_layer_has_the_closed_form_response(vs30):
    hz, velocity = np.linspace(0, 20, 200), np.array([150, 900]) * np.sqrt(1 + 0.06j)
    phase, contrast = 2 * np.pi * hz * 25 / velocity[0], 1.6 * 150 / (2.2 * 900)
    ours = sh_transfer(hz, [25, 0], [150, 900], density=[1.6, 2.2], damping=0.03)
    np.testing.assert_allclose(ours, 1 / np.abs(np.cos(phase) + 1j * contrast * np.sin(phase)))
    assert vs30("h,vs\n25,150\n,900\n")[0]["sh_period_s"] == pytest.approx(4 * 25 / 150, rel=0.01)
