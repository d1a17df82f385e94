"""ObsPy's Stream and Trace objects, as a caller holds them."""

import re
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from microzone.errors import InputError
from microzone.inputs.sources import obspy_kind
from microzone.inputs.waveforms.japan import EVENT_ID
from microzone.inputs.waveforms.seismic import as_trace, is_ground_motion, warn_of_other_channels
from microzone.inputs.waveforms.trace import JST, Earthquake, Trace, place

_GAL_PER_MPS2 = 100.0
_ORDERS = {"DISP": 0, "VEL": 1}
_QUANTITIES = {0: "displacement", 1: "velocity", 2: ""}


def _from_knet(trace: Trace, stats: Any) -> Trace:
    """ObsPy keeps K-NET's samples as counts, with their scale in m/s² as `calib`."""
    header = stats.knet
    earthquake = None
    if epicentre := place(header.evlo, header.evla):
        origin = datetime.fromtimestamp(header.evot.timestamp, JST).strftime(EVENT_ID)
        earthquake = Earthquake(origin, header.mag or None, "Mj", *epicentre, header.evdp)
    trace = replace(trace, position=place(header.stlo, header.stla), earthquake=earthquake)
    gal = trace.samples * (stats.calib * _GAL_PER_MPS2)
    # The caller may have scaled the samples already, and then only `unit` can say what they are.
    if 0.5 < np.abs(gal - gal.mean()).max() / max(header.accmax, 1e-9) < 2:
        return replace(trace, samples=gal, gal_per_unit=1.0, counts=False)
    return trace


def _as_processed(trace: Trace, stats: Any) -> Trace:
    """ObsPy notes each step that it takes.

    It does not note a caller's own scaling, so `unit` is still needed.
    """
    steps = " ".join(stats.get("processing", []))
    removed = re.search(r"remove_response\(.*?output='(\w+)'", steps)
    later = steps[removed.end() :] if removed else steps
    derivatives = later.count(" differentiate(") - later.count(" integrate(")
    if " normalize(" in steps:
        return replace(trace, holds="normalised samples", counts=False, processing="converted")
    if removed:
        order = _ORDERS.get(removed[1].upper(), 2) + derivatives
    elif derivatives > 0:  # of what, only the caller knows
        return replace(trace, holds="", counts=False, processing="converted")
    elif derivatives:
        return replace(trace, holds="an integral of its recording", counts=False, processing="converted")
    elif " remove_sensitivity(" in steps or " simulate(" in steps:
        return replace(trace, counts=False, processing="converted")
    else:
        return replace(trace, processing="filtered" if steps else "")
    return replace(
        trace, holds=_QUANTITIES.get(order, "another quantity"), counts=False, processing="converted"
    )


def read_stream(given: Any, name: str) -> list[Trace]:
    """Return the unbroken runs of samples. The caller's object is left as it is."""
    waves = [given] if obspy_kind(given) == "Trace" else list(given)
    traces = []
    for wave in filter(is_ground_motion, waves):
        source = f"{name} {wave.stats.station}".strip()
        for run in wave.copy().split():  # a merged stream has its gaps masked
            if not len(run.data):
                continue
            trace = _as_processed(as_trace(run.stats, np.asarray(run.data), source, False), wave.stats)
            if "knet" in run.stats:
                trace = _from_knet(trace, run.stats)
            elif run.stats.calib != 1:
                trace = replace(trace, calib=float(run.stats.calib))
            if "coordinates" in run.stats:
                where = run.stats.coordinates
                trace = replace(trace, position=place(where.get("longitude", 0), where.get("latitude", 0)))
            traces.append(trace)
    if not traces:
        raise InputError(f"{name}: holds no ground motion. Give the sensor's channels.")
    warn_of_other_channels(waves, name)
    return traces
