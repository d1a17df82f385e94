"""The units of a log's columns. One that the table leaves unsaid must survive the evidence of the others."""

import numpy as np

from microzone.errors import InputError
from microzone.inputs.boreholes.log_fields import ELEVATIONS
from microzone.inputs.boreholes.table_columns import DEPTHS, LOG_FIELDS
from microzone.inputs.tables.choosing import Choice, refuse_unit, with_unit
from microzone.inputs.tables.fields import Unreadable
from microzone.inputs.tables.table import UNIT_REMEDY, Table

_LENGTHS = (*DEPTHS, "water_depth_m", *ELEVATIONS)
_IMPERIAL = {"ft", "in", "ft/s", "fps", "pcf", "lb/ft3", "tsf", "psf", "ksf", "psi"}
_NEAR_MPA = ("kg/cm2", "kgf/cm2", "kgcm2", "bar", "tsf")  # a tenth of an MPa, so their numbers pass for MPa
# By our judgement, soil is seldom harder than these: in its top 3 m, and over a whole survey.
_HARDEST_TOP_MPA = 12.0
_HARDEST_MPA = 25.0
_FRICTION_RATIOS_PCT = (0.15, 12.0)


def _median(values: np.ndarray) -> float:
    values = values[values > 0]
    if values.size:
        return float(np.median(values))
    return np.nan


def _refuse_beside_imperial(table: Table, chosen: dict[str, Choice], name: str, likely_unit: str) -> None:
    for other in chosen.values():
        if other.unit in _IMPERIAL and other.basis != "assumed":
            refuse_unit(
                table,
                name,
                LOG_FIELDS[name],
                chosen[name].header,
                f"{other.header!r} is in {other.unit}",
                likely_unit,
            )


def _length_unit(table: Table, chosen: dict[str, Choice], name: str) -> str:
    """A depth that states no unit has that of the other depths."""
    for other in _LENGTHS:
        if (
            other in chosen
            and chosen[other].unit in LOG_FIELDS[name].units
            and chosen[other].basis != "assumed"
        ):
            return chosen[other].unit
    _refuse_beside_imperial(table, chosen, name, "ft")
    return "m"


def _resistance_unit(table: Table, chosen: dict[str, Choice], name: str) -> str:
    header = chosen[name].header
    friction = chosen.get("fs_mpa")
    if friction and friction.unit in _NEAR_MPA:
        return friction.unit
    _refuse_beside_imperial(table, chosen, name, "tsf")
    values = table.peek(header)
    top_mpa = np.nan
    if depth := chosen.get("depth_m"):
        top_mpa = _median(
            values[np.abs(table.peek(depth.header)) * LOG_FIELDS["depth_m"].factor(depth.unit) <= 3]
        )
    if top_mpa > _HARDEST_TOP_MPA or _median(values) > _HARDEST_MPA:
        usual = np.nanmax([top_mpa, _median(values)])
        evidence = f"in MPa its usual {usual:.3g} would be as hard as rock"
        refuse_unit(table, name, LOG_FIELDS[name], header, evidence, "kpa" if usual > 300 else "kg/cm2")
    return "mpa"


def _friction_unit(table: Table, chosen: dict[str, Choice]) -> str:
    """Take the first usual unit that gives the friction ratio of a soil."""
    kind = LOG_FIELDS["fs_mpa"]
    resistance = chosen.get("qc_mpa") or chosen["qt_mpa"]
    header = chosen["fs_mpa"].header
    qc_mpa = table.peek(resistance.header) * kind.factor(resistance.unit)
    ratio_pct = _median(100 * table.peek(header) / np.where(qc_mpa > 0, qc_mpa, np.nan))
    for unit in (resistance.unit, "mpa", "kpa"):
        if _FRICTION_RATIOS_PCT[0] <= ratio_pct * kind.factor(unit) <= _FRICTION_RATIOS_PCT[1]:
            return unit
    refuse_unit(table, "fs_mpa", kind, header, "in no usual one is it the friction of a soil", "kpa")


def _likely_unit(table: Table, chosen: dict[str, Choice], name: str) -> str:
    if name in _LENGTHS:
        return _length_unit(table, chosen, name)
    if name in ("qc_mpa", "qt_mpa"):
        return _resistance_unit(table, chosen, name)
    if name == "fs_mpa":
        return _friction_unit(table, chosen)
    if name == "u2_mpa" and _median(table.peek(chosen[name].header)) > 2:
        return "kpa"
    if name == "vs_mps":
        _refuse_beside_imperial(table, chosen, name, "ft/s")
    return ""


def with_units(table: Table, chosen: dict[str, Choice]) -> dict[str, Choice]:
    """Return the columns, each with its unit."""
    for name, choice in chosen.items():
        try:
            LOG_FIELDS[name].factor(choice.unit)
        except Unreadable as error:
            raise InputError(f"{table.source}, column {choice.header!r}: {error}. {UNIT_REMEDY}") from None
    settled = dict(chosen)
    # The cone's friction is judged against its resistance, and that against the depth.
    for name in sorted(chosen, key=lambda name: (name not in _LENGTHS, name == "fs_mpa")):
        likely_unit = ""
        if not chosen[name].unit.strip("-") and table.has_cells(chosen[name].header):
            likely_unit = _likely_unit(table, settled, name)
        settled[name] = with_unit(table, name, LOG_FIELDS[name], chosen[name], likely_unit)
    return settled
