"""Synthetic recordings over known ground."""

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
