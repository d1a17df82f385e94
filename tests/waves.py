"""Synthetic recordings over known ground."""

import io

import numpy as np
import pandas as pd

from microzone.measure import sh_transfer

RATE_HZ = 100


def write(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    time_s = np.arange(len(next(iter(columns.values())))) / RATE_HZ
    pd.DataFrame({"time": time_s, **columns}).to_csv(path, index=False, float_format="%.7g")
    return path


def filtered(noise, response):
    return np.fft.irfft(np.fft.rfft(noise) * response(np.fft.rfftfreq(noise.shape[-1], 1 / RATE_HZ)))


def resonating(thickness_m, seconds=400, seed=0):
    """Microtremors on a layer of 200 m/s, whose period is 4 H / 200."""
    ns, ew, ud = np.random.default_rng(seed).normal(size=(3, seconds * RATE_HZ))
    level = filtered(
        np.array([ns, ew]), lambda hz: sh_transfer(hz, [thickness_m, 0], [200, 1000], damping=0.04)
    )
    return {"ns": level[0], "ew": level[1], "ud": ud}


def wavefield(positions_m, velocity_mps, seconds=400, seed=0):
    """Vertical motion of plane waves that come from all sides, given their phase velocity by frequency."""
    rng, hz = np.random.default_rng(seed), np.fft.rfftfreq(seconds * RATE_HZ, 1 / RATE_HZ)
    spectra = np.zeros((len(positions_m), len(hz)), dtype=complex)
    for angle in rng.uniform(0, 2 * np.pi, (6, len(hz))):
        along_m = np.array(positions_m) @ [np.sin(angle), np.cos(angle)]
        spectra += np.exp(2j * np.pi * (rng.random(len(hz)) - hz * along_m / velocity_mps(hz)))
    motion = np.fft.irfft(spectra)
    return motion + rng.normal(0, 0.03 * motion.std(), motion.shape)


def rayleigh(toward_deg, seconds=200):
    """Retrograde motion: the ground moves back toward the source at the top of its orbit."""
    ud = filtered(
        np.random.default_rng(1).normal(size=seconds * RATE_HZ), lambda hz: np.exp(-(((hz - 1) / 0.4) ** 2))
    )
    # With ud = cos ωt, the forward displacement is −sin ωt: at the top (t = 0) it is moving backward.
    forward = filtered(ud, lambda hz: 0.7j)
    return {
        "ns": forward * np.cos(np.radians(toward_deg)),
        "ew": forward * np.sin(np.radians(toward_deg)),
        "ud": ud,
    }


def knet(gal, station="SYN001", lon=139.7, lat=35.6, axis="N-S", day=2, event_lon=139.8):
    """The text of a K-NET file."""
    header = {
        "Origin Time": f"2020/01/{day:02} 03:04:00",
        "Lat.": 35.5,
        "Long.": event_lon,
        "Depth. (km)": 30,
        "Mag.": 5.0,
        "Station Code": station,
        "Station Lat.": lat,
        "Station Long.": lon,
        "Station Height(m)": 10,
        "Record Time": f"2020/01/{day:02} 03:04:20",
        "Sampling Freq(Hz)": f"{RATE_HZ}Hz",
        "Duration Time(s)": len(gal) // RATE_HZ,
        "Dir.": axis,
        "Scale Factor": "2000(gal)/8388608",
        "Max. Acc. (gal)": round(np.abs(gal - gal.mean()).max(), 3),
        "Last Correction": "2020/02/01 00:00:00",
        "Memo.": "",
    }
    counts = np.rint(gal * 8388608 / 2000).astype(int)
    return "\n".join([*(f"{label:18}{value}" for label, value in header.items()), " ".join(map(str, counts))])


def esm(gal, stream, holds="ACCELERATION", unit="cm/s^2"):
    header = {
        "EVENT_NAME": "SYNTHETIC",
        "EVENT_ID": "XX-2020-0001",
        "EVENT_LATITUDE_DEGREE": 42.5,
        "EVENT_LONGITUDE_DEGREE": 15.1,
        "EVENT_DEPTH_KM": 9,
        "MAGNITUDE_W": "",
        "MAGNITUDE_L": 4.5,
        "NETWORK": "XX",
        "STATION_CODE": "SYN",
        "STATION_LATITUDE_DEGREE": 42.46,
        "STATION_LONGITUDE_DEGREE": 15.01,
        "DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS": "20200102_030405.500",
        "SAMPLING_INTERVAL_S": 1 / RATE_HZ,
        "NDATA": len(gal),
        "STREAM": stream,
        "UNITS": unit,
        "DATA_TYPE": holds,
        "USER5": "",
    }
    return "".join(
        [*(f"{key}: {value}\n" for key, value in header.items()), *(f"{one:.6f}\n" for one in gal)]
    )


def v2a(gal):
    """Two horizontals and the vertical. The velocities and displacements are only fillers."""

    def rows(values):
        return ["".join(f"{one:8.1f}" for one in values[at : at + 10]) for at in range(0, len(values), 10)]

    lines = []
    for samples, label in zip(gal, ("S16W", "S74E", "Up"), strict=True):
        lines += [
            "Corrected accelerogram 20200102_030405_SYN_20 GNS Science",
            "Site SYN  41 15 00S  174 45 00E",
        ]
        lines += [
            "Synthetic",
            *["-"] * 5,
            "Epicentre  41 30 00S 174 30 00E  Dist   35km  Depth    9km M  4.17",
        ]
        lines += [
            f"Number of points  {len(samples)}",
            "Instrument corrected data at 0.010 sec intervals",
            "-",
        ]
        lines += [f"Component {label}", *["-"] * 3, "2020 1 2 3 4 50 0 0 2020 1", *rows(np.zeros(90))]
        lines += rows(10 * samples) + 2 * rows(np.full(len(samples), 9999))
    return "\n".join(lines) + "\n"


def geopsy(f0_hz):
    hz = np.geomspace(0.2, 20, 100)
    ratio = 1 + 4 * np.exp(-((np.log(hz / 2) / 0.2) ** 2)) + 3 * np.exp(-((np.log(hz / 8) / 0.2) ** 2))
    rows = "".join(
        f"{one:g}\t{mean:g}\t{mean / 1.2:g}\t{mean * 1.2:g}\n" for one, mean in zip(hz, ratio, strict=True)
    )
    return f"# GEOPSY output version 1.1\n# Number of windows = 20\n# f0 from average\t{f0_hz}\n{rows}"


def station_xml(dips, unit="M/S**2", gain=4e5, poles=(), zeros=()):
    """Station A, whose channels each give `gain` counts for one unit at 10 Hz."""
    from obspy.core import inventory

    at_10_hz = 20j * np.pi
    level = abs(np.prod(at_10_hz - np.array(poles)) / np.prod(at_10_hz - np.array(zeros)))
    stage = inventory.PolesZerosResponseStage(
        1, gain, 10, unit, "COUNTS", "LAPLACE (RADIANS/SECOND)", 10, list(zeros), list(poles), level
    )
    sensitivity = inventory.InstrumentSensitivity(gain, 10, unit, "COUNTS")
    response = inventory.Response(instrument_sensitivity=sensitivity, response_stages=[stage])
    channels = [
        inventory.Channel(code, "", 42.46, 15.01, 0, 0, dip=dip, response=response)
        for code, dip in dips.items()
    ]
    content = io.BytesIO()
    network = inventory.Network("", [inventory.Station("A", 42.46, 15.01, 0, channels)])
    inventory.Inventory([network]).write(content, format="STATIONXML")
    return content.getvalue()
