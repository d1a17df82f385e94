"""The SESAME ASCII format."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import PurePath

from microzone.errors import InputError, warn
from microzone.inputs.waveforms.trace import (
    AZIMUTHS_DEG,
    VERTICAL,
    Trace,
    axis_named,
    header_number,
    sample_values,
)
from microzone.inputs.waveforms.units import gal_per, other_quantity

_USUAL_ORDER = (VERTICAL, "NS", "EW")


def _start_s(text: str) -> float | None:
    with suppress(ValueError, OverflowError):
        year, month, day, hour, minute, second = map(float, text.split())
        return (
            datetime(int(year), int(month), int(day), int(hour), int(minute), tzinfo=UTC).timestamp() + second
        )
    return None


def _axes(header: dict[str, str], source: str) -> list[str]:
    """Some writers put the sensor's band first, as in "S Z"."""
    labels = [header.get(f"CH{index}_ID", "") for index in range(3)]
    axes = [axis_named(label) or axis_named("".join(label.split()[-1:])) for label in labels]
    if len(set(axes) - {""}) == 3 and VERTICAL in axes:
        return axes
    if all(axis in ("", usual) for axis, usual in zip(axes, _USUAL_ORDER, strict=True)):
        warn(f"{source}: CH0_ID to CH2_ID name no components, so read as vertical, north, east.")
        return list(_USUAL_ORDER)
    raise InputError(
        f"{source}: CH0_ID to CH2_ID are {labels}. Set them to V, N and E in the columns' order."
    )


def read_saf(text: str, source: str) -> list[Trace]:
    rule = re.search(r"(?m)^####-.*\n", text)
    if not rule:
        raise InputError(f"{source}: truncated; no '####---' line ends its SAF header. Copy it again.")
    pairs = (line.partition("=") for line in text[: rule.start()].split("\n"))
    header = {key.strip().upper(): value.partition("#")[0].strip() for key, _, value in pairs}
    rows = [row for line in text[rule.end() :].split("\n") if (row := line.split()) and row[0][0] != "#"]
    promised = header_number(header.get("NDAT", "0"), source, "NDAT")
    if truncated := len(rows) < promised or bool(rows and len(rows[-1]) < 3):
        rows = rows[:-1]
        warn(f"{source}: truncated, with {len(rows):,} of {promised:,.0f} samples. The rest is missing.")
    if any(len(row) != 3 for row in rows):
        raise InputError(f"{source}: damaged; a row does not hold three components. Copy it again.")
    values = sample_values([word for row in rows for word in row], source).reshape(-1, 3)
    start_s = _start_s(header.get("START_TIME", ""))
    rotation_deg = header_number(header.get("NORTH_ROT") or "0", source, "NORTH_ROT")
    return [
        Trace(
            source=source,
            station=header.get("STA_CODE") or PurePath(source).stem,
            group=source,
            axis=axis,
            # A turned sensor is left unoriented: we have no file to check the sense of NORTH_ROT on.
            azimuth_deg=float("nan") if rotation_deg else AZIMUTHS_DEG.get(axis),
            samples=samples,
            rate_hz=header_number(header.get("SAMP_FREQ", ""), source, "SAMP_FREQ"),
            start_s=start_s or 0.0,
            clock="" if start_s else str(PurePath(source).parent),
            gal_per_unit=gal_per(header.get("UNITS", "")),
            holds=other_quantity(header.get("UNITS", "")),
            truncated=truncated,
        )
        for axis, samples in zip(_axes(header, source), values.T, strict=True)
    ]
