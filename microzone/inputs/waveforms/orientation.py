"""Which way each channel points, from its label or its stated dip."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from microzone.errors import InputError, listing, warn
from microzone.inputs.waveforms.trace import VERTICAL, Trace, axis_named

_SEED_CODE = re.compile(r"(?:[A-Z][A-Z]|[0-9][A-Z])?([A-Z1-9])(?:[0-9]{2})?")
_UPRIGHT = r"(?:UP|DWN|DOWN|DN|VER[A-Z]*|VRT|VT|V[0-9]|UD[0-9]?|DU|Z[0-9])"
_LEVEL = r"[LT][0-9]?|LN|TR|LONG[A-Z]*|TRAN[A-Z]*|RAD[A-Z]*|F[NP]|S[NP]|WE|[SW]|SOUTH|WEST|H[12]"
_WITHIN_DEG = 10


class Direction(NamedTuple):
    axis: str
    azimuth_deg: float | None = None
    oriented: bool = True
    sign: int = 1


def _bearing(azimuth_deg: int) -> Direction:
    azimuth_deg %= 360
    return Direction({0: "NS", 90: "EW"}.get(azimuth_deg, f"{azimuth_deg:03d}"), float(azimuth_deg))


def direction_of(label: str) -> Direction:
    """Return the direction that a channel's label gives.

    >>> [direction_of(label).axis for label in ("BHZ00", "S16W", "270", "DWN", "HN2", "EAST")]
    ['UD', '196', '270', 'UD', 'H2', 'EW']
    """
    label = label.upper().strip("-_ ")
    if re.fullmatch("[0-9]{2,3}|0", label):
        return _bearing(int(label))
    if compass := re.fullmatch("([NS])([0-9]{1,2})([EW])", label):
        turn = int(compass[2]) * (1 if compass[1] + compass[3] in ("NE", "SW") else -1)
        return _bearing(180 * (compass[1] == "S") + turn)
    if re.fullmatch(_UPRIGHT, label):
        return Direction(VERTICAL, sign=-1 if label.startswith("D") else 1)
    if (axis := axis_named(label)) or re.fullmatch(_LEVEL, label):
        return Direction(axis or label)
    code = seed[1] if (seed := _SEED_CODE.fullmatch(label)) else ""
    if code and code in "NEZXY":
        return Direction(axis_named(code))
    # By SEED's custom 1 and 2 are horizontal. With a 3, any of them may be the vertical.
    return Direction(f"H{code}" if code else label, oriented=code in ("1", "2", "R", "T"))


def _by_dip(trace: Trace) -> Trace:
    if trace.dip_deg is None:
        return trace
    if abs(abs(trace.dip_deg) - 90) < _WITHIN_DEG:
        if trace.dip_deg > 0:
            samples = -trace.samples.astype(float)
        else:
            samples = trace.samples
        return replace(trace, axis=VERTICAL, oriented=True, samples=samples)
    if abs(trace.dip_deg) > _WITHIN_DEG:
        raise InputError(
            f"{trace.source}: {trace.channel} dips {trace.dip_deg:g}°,"
            " so it is neither vertical nor horizontal. Rotate the channels to Z, N and E first."
        )
    return replace(trace, axis="HZ" if trace.axis == VERTICAL else trace.axis, oriented=True)


def sac_dips(traces: list[Trace]) -> list[Trace]:
    """Correct one sensor's dips. Some writers put the dip in cmpinc, and some leave it 0 throughout."""
    if any(trace.dip_deg == -180 for trace in traces):
        return [replace(one, dip_deg=None if one.dip_deg is None else one.dip_deg + 90) for one in traces]
    upright = {trace.axis for trace in traces if trace.dip_deg == -90}
    unset = len(upright) > 1 or (upright & {"NS", "EW"} and not any(one.dip_deg == 0 for one in traces))
    if unset:
        return [replace(trace, dip_deg=None) for trace in traces]
    return traces


def oriented(traces: list[Trace], names: Sequence[str]) -> list[Trace]:
    """Orient one sensor's traces by their dips.

    The user's `names` are for channels that nothing else orients.
    """
    turned = list(map(_by_dip, traces))
    if crossed := {
        new.channel
        for old, new in zip(traces, turned, strict=True)
        if old.axis in ("NS", "EW", VERTICAL) and new.axis != old.axis
    }:
        warn(
            f"{traces[0].source}:"
            f" the stated dips of {listing(sorted(crossed))} contradict their names; the dips are used."
        )
    axes = sorted({trace.axis for trace in turned})
    unknown = {trace.axis for trace in turned if not trace.oriented}
    if not unknown or VERTICAL in axes:
        if names:
            warn(f"{traces[0].source}: its channels are oriented already, so `columns` is unused there.")
        return turned
    if len(names) == len(axes) and len(set(given := list(map(axis_named, names))) - {""}) == len(axes):
        return [replace(trace, axis=given[axes.index(trace.axis)], oriented=True) for trace in turned]
    if unknown in ({"HU"}, {"HV"}) and len(axes) == 3:  # up, or vertical; with a W they are a tilted triad
        return [trace if trace.oriented else replace(trace, axis=VERTICAL, oriented=True) for trace in turned]
    return turned
