"""A recording as acceleration in gal."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Component
from microzone.core.readings import note_reading
from microzone.errors import InputError, warn
from microzone.inputs.waveforms.align import unbroken
from microzone.inputs.waveforms.recordings import Recording
from microzone.inputs.waveforms.trace import VERTICAL, Trace
from microzone.inputs.waveforms.units import gal_per

_STRONGEST_GAL = 10_000


def _gal_per_unit(trace: Trace, unit: str | None) -> float:
    given = gal_per(unit) if unit else None
    if trace.gal_per_unit:
        if given and given != trace.gal_per_unit:
            warn(f"{trace.source}: its own unit is used, and not `unit` = {unit}.")
        return trace.gal_per_unit
    unused = f"Its StationXML is not applied, since {trace.remark}." if trace.remark else ""
    if trace.holds:
        remedy = "Convert it to acceleration first."
        if "seismometer" in trace.holds and unused:
            remedy = f"{unused} Give the raw counts; if it is already acceleration, make its channels HN."
        elif "seismometer" in trace.holds:
            remedy = "Give its counts and StationXML; if it is already acceleration, make its channels HN."
        raise InputError(f"it holds {trace.holds}, not acceleration. {remedy}")
    if given is None and trace.counts:
        raise InputError(
            "its samples look like a digitiser's counts. Give its StationXML among the files."
            " Set `unit` only if they are truly acceleration."
        )
    if given is None:
        remedy = "Set `unit` to gal, g or m/s2 if that is acceleration; convert velocity or counts first."
        raise InputError(f"the file does not say what it holds. {remedy} {unused}".strip())
    if unused and trace.processing != "converted":
        warn(f"{trace.source}: taken as {unit}. {unused} If they are filtered counts, leave out `unit`.")
    if trace.calib != 1:
        warn(
            f"{trace.source}: its `calib` of {trace.calib:g} is not applied, since `unit` is that of"
            " the samples. If they need it, multiply them by it, and set it to 1."
        )
    return given


def acceleration(
    recording: Recording, unit: str | None, component: Component
) -> tuple[list[str], Floats, float]:
    """Return the components' names, horizontals first, their samples in gal, and the time step."""
    names = recording.horizontals or [axis for axis in recording.channels if not axis]
    if not 1 <= len(names) <= 2 or (len(names) == 1 and component != "larger"):
        raise InputError(
            f"a component is missing or repeated: it has {len(names)} horizontals,"
            f" and `{component}` needs two. Give all the files of one sensor."
        )
    if names == [""]:
        warn(f"{recording.label}: names no component, and is taken as a horizontal.")
    if VERTICAL in recording.channels:
        names.append(VERTICAL)
    channels = [recording.channels[name] for name in names]
    factors = [_gal_per_unit(channel[0], unit) for channel in channels]
    if any(trace.counts for trace in recording.traces):
        warn(
            f"{recording.label}: taken as {unit}, though its samples look like counts."
            " If they are, give its StationXML."
        )
    if recording.first.gal_per_unit:
        note_reading(recording.first.source, "acceleration", "samples", "the file's own")
    else:
        note_reading(recording.first.source, "acceleration", "samples", unit or "", "set")
    aligned = unbroken(channels, recording.label)
    gal = (aligned.samples - aligned.samples.mean(axis=1, keepdims=True)) * np.array(factors)[:, None]
    if np.abs(gal).max() > _STRONGEST_GAL:
        raise InputError(
            f"a peak of {np.abs(gal).max():.3g} gal is implausible."
            " Check `unit`; counts must be converted first."
        )
    return [name or "H" for name in names], gal, 1 / aligned.rate_hz
