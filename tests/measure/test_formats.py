"""Each format's own word on orientation, quantity and identity. All recordings here are synthetic."""

import numpy as np
import obspy
import pytest
import waves
from scipy import signal
from support import real_data

import microzone
from microzone import DataWarning, InputError

TIME_S = np.arange(3000) / waves.RATE_HZ
PULSE = np.cos(4 * np.pi * (TIME_S - 15)) * np.exp(-(((TIME_S - 15) / 2) ** 2))
WEAK, STRONG, VERTICAL = 100 * PULSE, 200 * PULSE, 300 * PULSE


def pga(paths, **options):
    [row] = microzone.record(paths, **options).rows
    return pytest.approx(row["pga_gal"], rel=0.01)


def stream(channels, start_s=0, dtype="float32", **header):
    header |= {"station": "A", "sampling_rate": waves.RATE_HZ, "starttime": obspy.UTCDateTime(start_s)}
    return obspy.Stream(
        [obspy.Trace(samples.astype(dtype), header | {"channel": code}) for code, samples in channels.items()]
    )


def mseed(path, channels, **options):
    stream(channels, **options).write(str(path), format="MSEED")
    return path


def sac(folder, channels, **headers):
    for index, (code, samples) in enumerate(channels.items()):
        own = {key: values[index] for key, values in headers.items()}
        stream({code: samples}, sac=own).write(str(folder / f"{index}.sac"), format="SAC")
    return folder


@pytest.mark.parametrize(
    "codes", ["HN1 HN2 HNZ", "HN2 HN3 HNZ", "HNR HNT HNZ", "HNN HNE HNU", "HNA HNB HNZ", "NS EW UD"]
)
def test_no_channel_is_dropped_and_the_vertical_is_never_a_horizontal(tmp_path, codes):
    path = mseed(tmp_path / "a.mseed", dict(zip(codes.split(), (WEAK, STRONG, VERTICAL), strict=True)))
    [row] = microzone.record(path, unit="gal").rows
    assert row["pga_gal"] == pytest.approx(200, rel=0.01)
    assert row["jma_intensity"]


@pytest.mark.parametrize("codes", ["123", "UVW"])
def test_channels_that_do_not_say_which_is_vertical(tmp_path, codes):
    channels = {f"HN{code}": samples for code, samples in zip(codes, (VERTICAL, WEAK, STRONG), strict=True)}
    path = mseed(tmp_path / "a.mseed", channels)
    with pytest.raises(InputError, match=r"which of the channels HN.*is vertical.*StationXML"):
        microzone.record(path, unit="gal")
    assert pga(path, unit="gal", columns=["ud", "h1", "h2"]) == 200
    (tmp_path / "a.xml").write_bytes(waves.station_xml(dict(zip(channels, (-90, 0, 0), strict=True))))
    assert pga(tmp_path, unit="gal") == 200
    (tmp_path / "a.xml").write_bytes(waves.station_xml(dict.fromkeys(channels, -35.3)))
    with pytest.raises(InputError, match="neither vertical nor horizontal"):
        microzone.record(tmp_path, unit="gal")


@pytest.mark.parametrize(
    ("codes", "cmpinc"),
    [
        ("HN1 HN2 HN3", (0, 90, 90)),
        ("HN1 HN2 HN3", (180, 90, 90)),
        ("HN1 HN2 HN3", (-90, 0, 0)),
        ("HNZ HNN HNE", (0, 0, 0)),
        ("HNN HNZ HNE", (0, 90, 90)),
        ("UP NORTH EAST", (0, 90, 90)),
    ],
)
def test_sac_inclinations(tmp_path, codes, cmpinc):
    channels = dict(zip(codes.split(), (VERTICAL, WEAK, STRONG), strict=True))
    assert pga(sac(tmp_path, channels, cmpinc=cmpinc), unit="gal") == 200


@pytest.mark.parametrize(("unit", "gain"), [("M/S**2", 4e5), ("nm/s**2", 4e-4)])
def test_station_xml_turns_an_accelerometers_counts_into_gal(tmp_path, unit, gain):
    channels = {"HNN": WEAK * 4e3 + 777, "HNE": STRONG * 4e3, "HNZ": VERTICAL * 4e3}
    path = mseed(tmp_path / "a.mseed", channels, dtype="int32")
    with pytest.raises(InputError, match=r"counts\. Give its StationXML"):
        microzone.record(path)
    (tmp_path / "z.xml").write_bytes(waves.station_xml({"HNN": 0, "HNE": 0, "HNZ": -90}, unit, gain))
    [row] = microzone.record(tmp_path).rows
    assert (row["pga_gal"], row["lon"], row["lat"]) == pytest.approx((200, 15.01, 42.46), rel=0.002)
    mseed(path, {code: samples.clip(-5e5, 5e5) for code, samples in channels.items()}, dtype="int32")
    with pytest.raises(InputError, match="clipped"):
        microzone.record(tmp_path)


def test_station_xml_removes_a_geophones_response(tmp_path):
    """SciPy simulates the 4.5 Hz geophone in time; at 2 Hz it shows a fifth of the ground's velocity."""
    poles = np.roots([1, 2 * 0.7 * 9 * np.pi, (9 * np.pi) ** 2])
    level = abs(np.prod(20j * np.pi - poles) / (20j * np.pi) ** 2)
    counts = signal.lsim(signal.ZerosPolesGain([0], poles, 1e8 * level), STRONG / 100, TIME_S)[1]
    path = mseed(tmp_path / "a.mseed", {"EHN": counts}, dtype="int32")
    with pytest.raises(InputError, match="velocity, from a seismometer"):
        microzone.record(path, unit="gal")
    (tmp_path / "a.xml").write_bytes(waves.station_xml({"EHN": 0}, "M/S", 1e8, poles, [0j, 0j]))
    assert pga(tmp_path) == 200


def test_a_response_is_not_removed_twice(tmp_path):
    mseed(tmp_path / "a.mseed", {"HNN": STRONG})
    (tmp_path / "a.xml").write_bytes(waves.station_xml({"HNN": 0}))
    assert pga(tmp_path, unit="gal") == 200


def columns_file(path, header):
    np.savetxt(
        path,
        np.transpose([TIME_S, WEAK, STRONG, VERTICAL]),
        "%.5f",
        ",",
        header=header,
        comments="",
        encoding="utf-8",
    )
    return path


@pytest.mark.parametrize(
    ("header", "holds"),
    [
        ("time,ns (cm/s),ew (cm/s),ud (cm/s)", "velocity in cm/s"),
        ("time,ns,ew,ud\n[s],[mm/s],[mm/s],[mm/s]", "velocity in mm/s"),
        ("time,ns_kine,ew_kine,ud_kine", "velocity"),
        ("time,vel_ns,vel_ew,vel_ud", "velocity"),
        ("Units: m/s\ntime,ns,ew,ud", "velocity"),
        ("time,ns [counts],ew [counts],ud [counts]", "counts"),
        ("time,ns (cm),ew (cm),ud (cm)", "displacement"),
    ],
)
@pytest.mark.parametrize("columns", [(), ("time", "ns", "ew", "ud")])
def test_nothing_but_acceleration_is_taken_as_acceleration(tmp_path, header, holds, columns):
    with pytest.raises(InputError, match=f"it holds .*{holds}.*not acceleration"):
        microzone.record(columns_file(tmp_path / "a.csv", header), unit="gal", columns=columns)


def test_sac_velocity_is_refused(tmp_path):
    with pytest.raises(InputError, match="it holds velocity"):
        microzone.record(sac(tmp_path, {"HNN": STRONG}, idep=[7]), unit="gal")


@pytest.mark.parametrize(
    "header",
    [
        "time,NS acc,EW acc,UD acc",
        "t,X-axis,Y-axis,Z-axis",
        "t,acc_n,acc_e,acc_v",
        "t,N,E,V",
        "時間,南北成分,東西成分,上下動",
    ],
)
def test_spellings_of_components(tmp_path, header):
    assert pga(columns_file(tmp_path / "a.csv", header), unit="gal") == 200


def test_a_stated_unit_is_never_overridden_in_silence(tmp_path):
    path = columns_file(tmp_path / "a.csv", "time,a (gal),b (gal),c (gal)")
    with pytest.warns(DataWarning, match="its own unit is used"):
        assert pga(path, unit="m/s2", columns=["time", "ns", "ew", "ud"]) == 200
    with pytest.raises(InputError, match=r"takes 'a \(gal\)' as ns_g"):
        microzone.record(path, columns=["time", "ns_g", "ew_g", "ud_g"])


@pytest.mark.parametrize(
    "labels",
    ["BH100 BH200 BHZ00", "N76W S14W DWN", "L T V", "000 090 -UP", "HN2 HN3 HNZ", "NS WE VERT", "FN FP UD"],
)
def test_peer_labels(tmp_path, labels):
    for label, gal in zip(labels.split(), (WEAK, STRONG, VERTICAL), strict=True):
        header = (
            f"PEER NGA\nSynthetic, 1/2/2020, A, {label}\nACCELERATION IN UNITS OF G\nNPTS= 3000, DT= .01 SEC"
        )
        np.savetxt(tmp_path / f"{label}.AT2", gal / 980.665, header=header, comments="")
    assert pga(tmp_path) == 200


def test_esm_as_downloaded(tmp_path):
    for code, gal in {"HN2": WEAK, "HN3": STRONG, "HNZ": VERTICAL}.items():
        (tmp_path / f"{code}.ACC.ASC").write_text(waves.esm(gal, code))
        (tmp_path / f"{code}.VEL.ASC").write_text(waves.esm(9 * gal, code, "VELOCITY", "cm/s"))
        (tmp_path / f"{code}.SA.ASC").write_text(waves.esm(9 * gal, code, "ACCELERATION RESPONSE SPECTRUM"))
    with pytest.warns(DataWarning, match="6 files .* skipped"):
        [row] = microzone.record(tmp_path).rows
    expected = {
        "lon": 15.01,
        "lat": 42.46,
        "pga_gal": 200,
        "magnitude": 4.5,
    }
    assert (row["id"], row["magnitude_type"]) == ("SYN", "ML")
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=0.001)


def test_geonet_v2a(tmp_path):
    text = waves.v2a([WEAK, -10 * STRONG, VERTICAL])  # strong enough to fill its fields
    (tmp_path / "a.V2A").write_text(text)
    [row] = microzone.record(tmp_path).rows
    expected = {
        "lon": 174.75,
        "lat": -41.25,
        "pga_gal": 2000,
        "peak_ud_gal": 300,
        "event_lat": -41.5,
    }
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=0.001)
    (tmp_path / "a.V2A").write_text(text[:5000])
    with pytest.raises(InputError, match="truncated"):
        microzone.record(tmp_path)


@pytest.mark.parametrize(
    ("opening", "name"),
    [
        ("Uncorrected acceleration data (Format v01.20 with 13 text lines)", "COSMOS"),
        ("2 CORRECTED ACCELEROGRAM", "SMC"),
        ("CORRECTED ACCELEROGRAM  12345-S1234", "CSMIP"),
        ("Uncorrected accelerogram 2020 GNS Science", "V1A"),
        ("Some agency's own header", "agency's own format"),
    ],
)
def test_a_format_that_we_do_not_read_is_named_and_never_called_damaged(tmp_path, opening, name):
    np.savetxt(
        tmp_path / "a.txt", STRONG.reshape(-1, 8), "%9.3f", header=opening, footer="1.0 2.0", comments=""
    )
    with pytest.raises(InputError, match=name) as raised:
        microzone.record(tmp_path / "a.txt", unit="gal", rate_hz=100)
    assert "damaged" not in str(raised.value).replace(str(tmp_path), "")


def test_a_geopsy_curve_gives_its_picked_peak(tmp_path):
    (tmp_path / "a.hv").write_text(waves.geopsy(8.0))
    [row] = microzone.hvsr(tmp_path).rows
    assert (row["id"], row["t1_s"], row["other_peaks"]) == ("a", 0.125, 1)
    with pytest.warns(DataWarning, match="f0 of 8 Hz"):
        assert microzone.hvsr(tmp_path, band_hz=(0.2, 5)).rows[0]["t1_s"] == pytest.approx(0.5, rel=0.03)


def test_a_real_geopsy_curve():
    [row] = microzone.hvsr(real_data("microtremor/hvsr/UT_STN11_c050.hv")).rows
    assert (row["f0_hz"], row["hv_peak"]) == pytest.approx((0.707604, 4.33723), rel=0.001)


def site(thickness_m, start_s=0):
    noise = waves.resonating(thickness_m)
    return stream({"HHN": noise["ns"], "HHE": noise["ew"], "HHZ": noise["ud"]}, start_s)


def test_one_logger_at_two_sites(tmp_path):
    (site(10) + site(30, 700)).write(str(tmp_path / "day.mseed"), format="MSEED")
    site(10).write(str(tmp_path / "L1-11.mseed"), format="MSEED")
    site(30, 700).write(str(tmp_path / "L11-1.mseed"), format="MSEED")
    whole = microzone.hvsr(tmp_path / "day.mseed").rows
    assert [row["id"] for row in whole] == ["day-1", "day-2"]
    assert whole[1]["t1_s"] / whole[0]["t1_s"] == pytest.approx(3, rel=0.1)
    table = tmp_path / "places.csv"
    table.write_text("id,lon,lat\nL1-11,15,42\nL11-1,241,34\n")
    parts = microzone.hvsr(sorted(tmp_path.glob("L*")), positions=table).rows
    assert [(row["id"], row["lon"], row["t1_s"]) for row in parts] == [
        ("L1-11", 15, whole[0]["t1_s"]),
        ("L11-1", -119, whole[1]["t1_s"]),
    ]
    table.write_text("id,lon,lat\nA,15,42\n")
    with pytest.warns(DataWarning, match="list them in `positions` as day-1, day-2"):
        microzone.hvsr(tmp_path / "day.mseed", positions=table)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,lon,lat\nA,15,42\nA,15.1,42\n", "A is listed at two places"),
        ("id,x,y\nA,1,2\n", "no CRS. Give one table of id, lon"),
    ],
)
def test_faulty_positions(tmp_path, content, message):
    (tmp_path / "a.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        microzone.hvsr(tmp_path, positions=tmp_path / "a.csv")


def test_two_recordings_are_copies_only_if_their_samples_are_the_same(tmp_path):
    for start, factor in (("RSN1_a", 1), ("RSN2_a", 2), ("RSN1_b", 1)):
        for label, gal in zip(("000", "090", "UP"), (WEAK, STRONG, VERTICAL), strict=True):
            header = f"PEER NGA\nS, 1/2/2020, A, {label}\nACCELERATION IN UNITS OF G\nNPTS= 3000, DT= .01 SEC"
            np.savetxt(tmp_path / f"{start}{label}.AT2", factor * gal / 980.665, header=header, comments="")
    with pytest.warns(DataWarning, match="copy"):
        assert sorted(microzone.record(tmp_path).table["pga_gal"]) == pytest.approx([200, 400], rel=0.01)
