"""miniSEED and SAC, through ObsPy."""

import io
import re
import warnings
from pathlib import PurePath
from typing import Any

import numpy as np

from microzone.errors import InputError, listing, warn
from microzone.inputs.waveforms.orientation import Direction, direction_of
from microzone.inputs.waveforms.trace import Earthquake, Trace, place

_SAC_VERSIONS = {number.to_bytes(4, order) for number in (6, 7) for order in ("little", "big")}
_SAC_MAGNITUDES = {52: "mb", 53: "Ms", 54: "ML", 55: "Mw"}
_SAC_QUANTITIES = {6: "displacement", 7: "velocity", 8: "", 50: "a digitiser's volts"}
_WORDS = ("DWN", "VER", "VRT")  # of three letters, but no SEED codes
_SMALLEST_RECORD_BYTES = 128
_OTHER_SENSOR = re.compile(
    "[LBHSE][DKMICE][A-Z0-9]"
)  # pressure, temperature, mass, humidity, calibration, voltage
_MOST_IN_GAL = 10_000


def seismic_format(data: bytes) -> str | None:
    """ObsPy is always told the format: left to guess, it would also try to unpickle the file."""
    if re.match(rb"[0-9 \0]{6}[DRQM][ \0]", data) and b"\0" in data[:64]:
        return "MSEED"
    if data[304:308] in _SAC_VERSIONS:
        return "SAC"
    return None


def _sac_earthquake(stats: Any) -> Earthquake | None:
    sac = stats.get("sac", {})
    if not all(key in sac for key in ("evlo", "evla", "evdp", "mag", "o", "b")):
        return None
    lon, lat, depth_km, magnitude = (round(float(sac[key]), 4) for key in ("evlo", "evla", "evdp", "mag"))
    if not (place(lon, lat) and 0 <= depth_km <= 700 and abs(magnitude) < 10 and abs(sac["o"]) < 1e6):
        return None  # older files hold the depth in metres
    origin = (stats.starttime + float(sac["o"] - sac["b"])).strftime("%Y%m%d-%H%MZ")
    return Earthquake(origin, magnitude, _SAC_MAGNITUDES.get(sac.get("imagtyp")), lon, lat, depth_km)


def _are_counts(samples: Any) -> bool:
    """Tell whether the samples are counts.

    Counts are whole steps apart, even with the mean removed, or too large for any usual unit.
    """
    steps = np.diff(samples[:100_000].astype(float))
    whole = np.abs(steps).max(initial=0) >= 1 and np.abs(steps - steps.round()).max() < 0.02
    return bool(whole or np.ptp(samples.astype(float)) > _MOST_IN_GAL)


def as_trace(stats: Any, samples: Any, source: str, truncated: bool) -> Trace:
    sac = stats.get("sac", {})
    channel = stats.channel.upper()
    station = stats.station
    if kiknet := re.fullmatch("(NS|EW|UD)([12]?)", channel):
        instrument = ""
        # miniSEED cuts NIED's six-letter codes to five; the file's name keeps all six.
        named = re.match(r"([A-Z0-9]{6})[0-9]{10}\.", PurePath(source).name)
        if named and named[1].startswith(station):
            station = named[1]
    else:
        if re.fullmatch("[A-Z]{2}[A-Z1-9]", channel) and channel not in _WORDS:
            instrument = channel[:-1]
        else:
            instrument = ""
    direction = direction_of(kiknet[1] if kiknet else channel)
    if not channel and "cmpinc" in sac:
        if sac["cmpinc"] == 90:
            direction = direction_of(f"{sac.get('cmpaz', 0):03.0f}")
        else:
            direction = Direction("?")
    holds = _SAC_QUANTITIES.get(
        sac.get("idep"), "velocity, from a seismometer" if instrument[1:] in ("H", "P") else ""
    )
    return Trace(
        source=source,
        station=station or PurePath(source).name.partition(".")[0],
        network=stats.network,
        group=f"{stats.network}.{station}.{stats.location}.{instrument}",
        channel=f"{stats.network}.{stats.station}.{stats.location.strip('- ')}.{channel}",
        axis=direction.axis,
        oriented=direction.oriented or not channel,
        azimuth_deg=float(sac["cmpaz"]) if "cmpaz" in sac else direction.azimuth_deg,
        dip_deg=float(sac["cmpinc"]) - 90 if "cmpinc" in sac else None,
        samples=samples,
        holds=holds,
        counts=sac.get("idep") not in (6, 7, 8) and _are_counts(samples),
        rate_hz=float(stats.sampling_rate),
        start_s=float(stats.starttime.timestamp),
        sensor="borehole" if (kiknet and kiknet[2] == "1") or sac.get("stdp", 0) > 5 else "surface",
        position=place(*(round(float(sac.get(key, 0)), 5) for key in ("stlo", "stla"))),
        earthquake=_sac_earthquake(stats),
        continues=True,
        truncated=truncated,
    )


def is_ground_motion(wave: Any) -> bool:
    """Log channels have no rate, or hold text."""
    has_samples = wave.stats.sampling_rate >= 1 and wave.data.dtype.kind in "if"
    return has_samples and not _OTHER_SENSOR.fullmatch(wave.stats.channel)


def warn_of_other_channels(stream: Any, source: str) -> None:
    others = {wave.id for wave in stream} - {wave.id for wave in stream if is_ground_motion(wave)}
    if others:
        warn(f"{source}: the channels {listing(sorted(others))} hold no ground motion, and were left out.")


def read_seismic(data: bytes, source: str, kind: str) -> list[Trace]:
    import obspy

    label = "miniSEED" if kind == "MSEED" else kind
    truncated = kind == "MSEED" and len(data) % _SMALLEST_RECORD_BYTES > 0
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            stream = obspy.read(io.BytesIO(data), format=kind, check_compression=False)
        said = " ".join(str(warning.message) for warning in caught).lower()
        if "integrity check" in said:
            raise ValueError("its samples fail their checksum")
        truncated = truncated or "end of file" in said
        waves = list(filter(is_ground_motion, stream))
        traces = [as_trace(wave.stats, wave.data, source, truncated) for wave in waves if len(wave.data)]
    except InputError:
        raise
    except Exception as error:  # ObsPy raises plain Exception too
        cause = " ".join(str(error).split())[:120]
        raise InputError(
            f"{source}: a truncated or damaged {label} file ({cause}). Copy it again."
        ) from error
    if not traces:
        raise InputError(f"{source}: this {label} file holds no ground motion. Give the sensor's channels.")
    warn_of_other_channels(stream, source)
    if truncated:
        warn(f"{source}: truncated; its last block is incomplete and the rest is missing.")
    return traces
