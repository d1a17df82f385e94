"""StationXML: each channel's place and orientation, and its response to turn counts into acceleration."""

import io
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from defusedxml import ElementTree
from scipy import fft

from microzone.core.arrays import Floats
from microzone.errors import InputError, warn
from microzone.inputs.waveforms.align import clipped_samples
from microzone.inputs.waveforms.trace import Trace, place
from microzone.inputs.waveforms.units import motion_unit

_WATER_LEVEL = 1e-3  # of the sensitivity: the least response that is divided by
_HIGH_CUT = (0.8, 0.95)  # of the Nyquist frequency, where recorders' filters leave only noise
_TAPER_S = 0.5
_LEAST_COUNTS = 20


def is_station_xml(data: bytes) -> bool:
    return b"FDSNStationXML" in data[:2000]


def _acceleration_gal(trace: Trace, response: Any, cm_per_unit: float, power: int) -> Floats:
    """The stages give the response's shape, and the overall sensitivity its level."""
    sensitivity = response.instrument_sensitivity
    count = len(trace.samples)
    counts = trace.samples - trace.samples.mean(dtype=float)
    if not response.response_stages:
        return counts / sensitivity.value * cm_per_unit
    padded = fft.next_fast_len(2 * count, real=True)
    frequency_hz = fft.rfftfreq(padded, 1 / trace.rate_hz)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shape = response.get_evalresp_response_for_frequencies(
            np.r_[sensitivity.frequency or 0.0, frequency_hz],
            output=("DISP", "VEL", "ACC")[power],
            hide_sensitivity_mismatch_warning=True,
        )
    shape = shape[1:] / abs(shape[0])
    inverse = np.exp(-1j * np.angle(shape)) / np.maximum(np.abs(shape), _WATER_LEVEL)
    inverse *= (2j * np.pi * frequency_hz) ** (2 - power)
    inverse *= np.interp(frequency_hz / frequency_hz[-1], _HIGH_CUT, (1, 0))
    from_end_s = np.minimum(np.arange(count), np.arange(count)[::-1]) / trace.rate_hz
    tapered = counts * np.sin(np.pi / 2 * np.minimum(from_end_s / _TAPER_S, 1)) ** 2
    gal = (
        fft.irfft(fft.rfft(tapered, padded) * inverse, padded)[:count] * cm_per_unit / abs(sensitivity.value)
    )
    if not np.isfinite(gal).all():
        raise ValueError("it is zero at the frequency of its sensitivity")
    return gal


def _corrected(trace: Trace, response: Any, source: str) -> Trace:
    sensitivity = response and response.instrument_sensitivity
    unit = sensitivity and sensitivity.value and motion_unit(sensitivity.input_units or "")
    # One number describes an accelerometer, but not a seismometer.
    if not unit or not (response.response_stages or unit[1] == 2):
        warn(
            f"{source}: has no full response to ground motion for {trace.channel}."
            " Download it at level=response."
        )
        return trace
    try:
        gal = _acceleration_gal(trace, response, *unit)
    except Exception as error:  # ObsPy raises plain Exception too
        raise InputError(
            f"{source}: the response of {trace.channel} cannot be used ({str(error)[:120]})."
            " Download it again."
        ) from error
    clipped = clipped_samples(trace.samples.astype(float))
    samples = np.where(clipped, np.nan, gal)
    return replace(
        trace, samples=samples, gal_per_unit=1.0, holds="", counts=False, clipped=bool(clipped.any())
    )


class Inventory:
    def __init__(self, has_unit: bool = False) -> None:
        self._has_unit = has_unit
        self._epochs: dict[str, list[tuple[Any, str]]] = {}

    def add(self, data: bytes, source: str) -> None:
        import obspy

        try:
            ElementTree.fromstring(data)  # refuses entities, so the file cannot pull in others
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                networks = obspy.read_inventory(io.BytesIO(data), format="STATIONXML")
        except Exception as error:  # ObsPy raises plain Exception too
            raise InputError(
                f"{source}: not readable StationXML ({str(error)[:120]}). Download it again."
            ) from error
        self.add_networks(networks, source)

    def add_networks(self, networks: Any, source: str) -> None:
        """Take the channels of ObsPy's own Inventory."""
        if not networks.get_contents()["channels"]:
            raise InputError(f"{source}: this StationXML lists no channels. Download it at level=response.")
        for network in networks:
            for station in network:
                for channel in station:
                    code = f"{network.code}.{station.code}.{channel.location_code.strip('- ')}.{channel.code}"
                    self._epochs.setdefault(code, []).append((channel, source))

    def described(self, trace: Trace) -> Trace:
        """Return the trace with what the StationXML says of its channel at that time."""
        if not self._epochs:
            return trace
        current = [
            (channel, source)
            for channel, source in self._epochs.get(trace.channel, ())
            if (not channel.start_date or channel.start_date.timestamp <= trace.start_s)
            and (not channel.end_date or trace.start_s < channel.end_date.timestamp)
        ]
        if not current:
            warn(f"{trace.source}: no StationXML describes {trace.channel} at the time of this recording.")
            return trace
        channel, source = current[0]
        if any((other.dip, other.response) != (channel.dip, channel.response) for other, _ in current[1:]):
            raise InputError(
                f"{source}: {trace.channel} is described twice for that time, differently. Keep one."
            )
        trace = replace(
            trace,
            dip_deg=trace.dip_deg if channel.dip is None else float(channel.dip),
            azimuth_deg=trace.azimuth_deg if channel.azimuth is None else float(channel.azimuth),
            position=place(float(channel.longitude), float(channel.latitude)) or trace.position,
            sensor="borehole" if (channel.depth or 0) > 5 else trace.sensor,
        )
        if trace.counts:
            return _corrected(trace, channel.response, source)
        if trace.gal_per_unit:
            return trace
        if trace.processing == "converted":
            return replace(trace, remark="ObsPy's record says that its samples are counts no longer")
        # Filtered counts are not whole numbers. But `unit` may tell of a scaling, which ObsPy does not note.
        if trace.processing == "filtered" and np.ptp(trace.samples) > _LEAST_COUNTS and not self._has_unit:
            return _corrected(trace, channel.response, source)
        return replace(trace, remark="its samples are not whole numbers, as counts are")
