"""Boring logs to Vs30, T1 and PL."""

import zipfile

import borings
import numpy as np
import pandas as pd
import pytest
from borings import element, japanese_xml, values
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate
from support import cli_json, real_data

import microzone
from microzone import DataWarning, InputError


def test_one_hole_by_hand(read):
    row, soil_s = read(borings.table(), event_type="interface"), 6 / 160 + 8 / 200
    assert (row["t1_s"], row["vs30_mps"]) == pytest.approx(
        (4 * soil_s, 30 / (soil_s + 16 / (97 * 150**0.314)))
    )
    assert row["ground_type"] == "II"

    def damage(z):
        total = 17.5 * 2 + 19.5 * (z - 2)
        effective = total - 9.81 * (z - 2)
        na = 50 / 30 * (170 * 8 / (effective + 70) + 2.47) - 2.47
        fl = (0.0882 * (na / 1.7) ** 0.5 + 1.6e-6 * (na - 14) ** 4.5) / (
            (1 - 0.015 * z) * 400 / 980.665 * total / effective
        )
        return max(1 - fl, 0) * (10 - 0.5 * z)

    assert row["pl"] == pytest.approx(integrate.quad(damage, 2, 6)[0], rel=0.002)


@pytest.mark.parametrize(
    ("version", "encoding"),
    [("2.10", "cp932"), ("5.00", "utf-8"), ("3.00", "utf-8"), ("4.00", "cp932"), ("4.00", "utf-8-sig")],
)
def test_each_version_of_the_xml_reads_as_the_table(read, version, encoding):
    row = read(japanese_xml(version, encoding=encoding), "BED0001.XML")
    assert (row["id"], row["lon"], row["lat"]) == ("№①", 139.75, 35.65)
    assert values(row) == pytest.approx(values(read(borings.table())))


def test_ags4_reads_as_the_table(read):
    with pytest.raises(InputError, match="Set `crs`"):
        read(borings.AGS, "a.ags")
    row = read(borings.AGS, "a.ags", crs="EPSG:27700", method="jra-2017")
    assert (row["lon"], row["lat"]) == pytest.approx((0.016, 51.502), abs=0.001)
    assert values(row) == pytest.approx(values(read(borings.table())))


def test_tokyo_datum_is_shifted(read):
    row = read(japanese_xml("2.10", datum=0), "a.xml")
    assert ((row["lon"] - 139.75) * 3600, (row["lat"] - 35.65) * 3600) == pytest.approx(
        (-11.6, 11.7), abs=0.3
    )


@pytest.mark.parametrize(
    ("water", "depth_m", "pl"),
    [
        ([(9999.99, "")], None, None),
        ([("-", "")], None, None),
        ([(-99.99, "水位無し")], None, 0),
        ([(12, "")], 12, 0),
    ],
)
def test_an_unknown_water_depth_is_not_called_safe(read, water, depth_m, pl):
    row = read(japanese_xml("3.00", water=water), "a.xml")
    assert (row["water_depth_m"], row["pl"]) == (depth_m, pl)


def test_a_ps_log_outweighs_n_and_older_sand_does_not_liquefy(read):
    extra = element("S波試験", 上端深度=0, 下端深度=10, 速度=100) + element(
        "S波試験", 上端深度=10, 下端深度=20, 速度=400
    )
    row = read(
        japanese_xml("3.00", extra=extra + element("地質時代", 上端深度=1, 地質時代名="更新世")), "a.xml"
    )
    assert (row["vs30_mps"], row["t1_s"], row["pl"]) == pytest.approx((200, 0.4, 0))
    assert row["vs30_sigma"] < read(borings.table())["vs30_sigma"]


def test_laboratory_results_in_a_delivery_and_a_bad_file_beside_it(read, tmp_path):
    sample = element("試験情報", "", 上端深度=3, 下端深度=3.5, シルト分=3, 粘土分=2)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for works in ("one", "two"):
            archive.writestr(f"{works}/DATA/BED0001.XML", japanese_xml("3.00"))
        archive.writestr("two/TEST/STB0001.XML", f"<SOILTESTLIST>{sample}</SOILTESTLIST>")
        archive.writestr("two/DATA/BED0002.XML", japanese_xml("3.00")[:900])
    with pytest.warns(DataWarning, match=r"BED0002\.XML: truncated"):
        found = {row["id"]: row["pl"] for row in microzone.boreholes(tmp_path / "a.zip", pga_gal=400).rows}
    expected = [read(borings.table(fines_pct=[fines, None, None]))["pl"] for fines in (30, 5)]
    assert found == pytest.approx(dict(zip(("one/№①", "two/№①"), expected, strict=True)))


def test_a_hole_that_ends_in_soft_ground_gives_no_t1(read):
    lens = read(borings.table([(5, "sand", 8), (6.5, "gravel", 60), (18, "clay", 2)]))
    short = read(borings.table([(6, "clay", 2)]))
    assert (lens["t1_s"], short["t1_s"], short["pl"]) == (None, None, 0)
    assert short["vs30_sigma"] > lens["vs30_sigma"]
    assert read(borings.table([(2, "clay", 2)]))["pl"] is None


def test_unknown_soils_are_listed_and_can_be_given_a_type(read, tmp_path):
    odd = borings.table().replace("細砂", "Zand")
    with pytest.warns(DataWarning, match="not known.*Zand"):
        assert read(odd, list_soils=tmp_path / "soils.csv")["pl_assessed_share"] < 0.7
    listed = (tmp_path / "soils.csv").read_text(encoding="utf-8-sig")
    (tmp_path / "soils.csv").write_text(listed.replace("unknown", "fine-sand"), encoding="utf-8")
    assert values(read(odd, soils=tmp_path / "soils.csv")) == values(read(borings.table()))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"top_m": [0, 4, 14]}, "row 3, hole B1: its depths"),
        ({"lon": [139.7, 139.7, 139.8]}, "several positions"),
        ({"unit_weight_knm3": 1.8}, "unit_weight_knm3 of 1.8 is implausible"),
    ],
)
def test_faulty_tables(read, changed, message):
    with pytest.raises(InputError, match=message):
        read(borings.table().assign(**changed))


@given(
    st.integers(0, 45),
    st.floats(0, 12),
    st.floats(50, 900),
    st.sampled_from(["jra-2017", "boulanger-idriss-2014"]),
)
def test_pl_rises_with_shaking_and_falls_with_n(tmp_path_factory, blows, water_m, pga_gal, method):
    path = tmp_path_factory.mktemp("holes") / "a.csv"
    pd.concat(
        borings.table([(20, "sand", blows + more)], str(more), water_depth_m=water_m) for more in (0, 3)
    ).to_csv(path, index=False)
    weak, strong = (
        microzone.boreholes(path, pga_gal=gal, method=method).table["pl"] for gal in (pga_gal, 1.5 * pga_gal)
    )
    assert 0 <= weak[1] <= weak[0] <= strong[0] <= 100


def test_the_command_draws_each_log(tmp_path):
    borings.table().to_csv(tmp_path / "a.csv", index=False)
    [row] = cli_json("boreholes", tmp_path / "a.csv", "--pga-gal", "400", "--plot", tmp_path / "figures")
    assert row["t1_s"] == pytest.approx(0.31)
    assert (tmp_path / "figures/001-B1.png").stat().st_size > 10_000


def test_fukuis_positions_are_the_publishers():
    ours = microzone.boreholes(real_data("boreholes/fukui/xml.zip")).table
    ours = ours.set_index(ours["file"].str.split("xml.zip/").str[1])
    theirs = pd.read_csv(real_data("boreholes/fukui/positions.csv"), index_col="file")
    apart_m = np.hypot((ours["lon"] - theirs["lon"]) * 90e3, (ours["lat"] - theirs["lat"]) * 111e3)
    assert ((apart_m < 1).sum(), apart_m.between(420, 450).sum()) == (2388, 9)  # the nine in Tokyo Datum
    assert ours["id"].is_unique
