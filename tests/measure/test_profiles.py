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


@pytest.mark.parametrize(
    "header",
    [
        "Boring",
        "borehole_id",
        "Borehole_No",
        "hole",
        "BH",
        "site_name",
        "location",
        "Name",
        "ボーリング名",
        "孔番",
        "id",
    ],
)
def test_logs_in_one_file_stay_apart(vs30, header):
    rows = vs30(f"{header},h,vs\nA,10,100\nA,20,400\nB,10,600\nB,20,600\n")
    assert {row["id"]: row["vs30_mps"] for row in rows} == pytest.approx({"A": 200, "B": 600})


@pytest.mark.parametrize(
    "content",
    [
        "id,h,vs\nA,10,100\nB,10,600\nA,20,400\nB,20,600\n",
        "id,lon,lat,h,vs\n1,139.7,35.6,30,200\n2,139.8,35.6,30,600\n",
        "borehole,h,vs\nA,30,200\nB,30,600\n",
        "id,top,vs\n1,0,200\n2,0,600\n",
        "Sondaggio,lon,lat,h,vs\nA,139.7,35.6,10,100\nA,,,20,400\nB,139.8,35.6,30,600\n",
        "site,borehole,name,h,vs\nS,A,clay,10,100\nS,A,sand,20,400\nS,B,rock,30,600\n",
    ],
)
def test_other_ways_to_write_two_logs(vs30, content):
    assert [row["vs30_mps"] for row in vs30(content)] == pytest.approx([200, 600])


def test_names_of_layers_do_not_split_a_log(vs30):
    assert vs30("name,h,vs\nclay,5,100\nsand,20,400\nclay,5,100\n")[0]["vs30_mps"] == pytest.approx(200)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("top,bottom,thickness,vs\n0,10,10,100\n10,30,5,400\n", "row 3: its depth of 30 m does not agree"),
        ("depth,h,vs\n10,10,100\n30,20,400\n10,10,600\n", "row 4: its depth of 10 m does not agree"),
        (
            "borehole,lon,lat,h,vs\nA,139.7,35.6,10,100\nA,139.8,35.6,20,400\n",
            "position changes within the log A",
        ),
    ],
)
def test_a_log_that_contradicts_itself_is_refused(vs30, content, message):
    with pytest.raises(microzone.InputError, match=message):
        vs30(content)
