"""Which column of a table holds which field of a boring log."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from microzone.errors import listing, warn
from microzone.inputs.boreholes.log_fields import (
    ABOVE_SEA_UNITS,
    CONE,
    CORRECTED_QC,
    ELEVATIONS,
    FIELDS,
    TEXTS,
)
from microzone.inputs.tables import columns
from microzone.inputs.tables.choosing import Choice, best_of, candidates, setting
from microzone.inputs.tables.table import Table
from microzone.inputs.tables.text import split_header

DEPTHS = ("top_m", "bottom_m", "depth_m")
LOG_FIELDS = TEXTS | FIELDS | CONE | {"qt_mpa": CORRECTED_QC} | ELEVATIONS
_OF_A_CONE = (*CONE, "qt_mpa")
_LIMITS = ("wp", "pl", "plasticlimit")  # beside one of these, wL is the liquid limit


@lru_cache(maxsize=4096)  # a folder of logs repeats its headers and many of its cells
def is_known(header: str) -> bool:
    return len(header) < 60 and (
        columns.is_known(header) or any(kind.named_by(header) for kind in LOG_FIELDS.values())
    )


def _position_headers(table: Table) -> set[str]:
    """N is the northing where there is an E, unless that E is a void ratio."""
    east = table.find("e")
    if east and np.nanmax(np.abs(table.peek(east)), initial=0) > 10:
        return {east, *(header for header in table.headers if header.lower() == "n")}
    return set()


def _changes_within_holes(table: Table, header: str, id_header: str | None) -> bool:
    values = table.peek(header)
    ids = np.array(table.filled_down(id_header) if id_header else [""] * len(table))
    first_hole = values[(ids == ids[0]) & ~np.isnan(values)]
    return len(set(first_hole)) > 2


def _other_meaning(table: Table, name: str, choice: Choice, id_header: str | None) -> str:
    """Return what else a short header means, where the table shows that it does."""
    kind = LOG_FIELDS[name]
    key = split_header(choice.header)[0]
    if choice.basis == "set" or key not in kind.other_meanings or choice.unit in kind.units:
        return ""
    if name == "n_value":
        values = table.peek(choice.header)
        is_belied = bool(choice.unit) or 0 < float(np.nanmax(values, initial=0)) < 1
    else:
        has_limits = key == "wl" and any(split_header(header)[0] in _LIMITS for header in table.headers)
        is_belied = bool(choice.unit) or has_limits or _changes_within_holes(table, choice.header, id_header)
    if is_belied:
        return kind.other_meanings[key]
    return ""


@dataclass
class LogColumns:
    table: Table
    able: dict[str, list[Choice]]  # for each field that the table has, its columns with the likeliest first
    passed_over: list[str]  # a warning for each short header that means something else here

    @classmethod
    def of(cls, table: Table) -> "LogColumns":
        """Find the candidates. Nothing is said of them until `chosen`, since the table may be no log."""
        found = cls(table, {}, [])
        taken = _position_headers(table)
        for name, kind in LOG_FIELDS.items():
            for choice in candidates(table, name, kind, taken):
                found._add(name, choice)
            taken |= {choice.header for choice in found.able.get(name, [])}
        if "qc_mpa" in found.able:
            found.able.pop("qt_mpa", None)
        if not found.is_cone:  # FS is then a factor of safety, and U a coefficient of uniformity
            found.able = {name: own for name, own in found.able.items() if name not in _OF_A_CONE}
        return found

    def _add(self, name: str, choice: Choice) -> None:
        if name == "water_depth_m" and choice.unit.replace(".", "") in ABOVE_SEA_UNITS:
            name = "water_elevation_m"
            choice = choice._replace(unit="m")
        if meaning := _other_meaning(self.table, name, choice, self.headers.get("id")):
            self.passed_over.append(
                f"{self.table.name}: {choice.header!r} seems to be {meaning}, and is not used."
                f" If it is {name}, set {setting(name, choice.header)}."
            )
            return
        if name == "n_value" and choice.header.strip() == "N":  # the porosity is written small
            choice = choice._replace(unit="blows")
        self.able.setdefault(name, []).append(choice)

    @property
    def headers(self) -> dict[str, str]:
        return {name: own[0].header for name, own in self.able.items()}

    @property
    def is_cone(self) -> bool:
        return "qc_mpa" in self.able or "qt_mpa" in self.able

    @property
    def is_log(self) -> bool:
        """Whether it lists anything by depth."""
        by_depth = self.able.keys() - {"id", "water_depth_m", *DEPTHS, *ELEVATIONS}
        return bool(self.able.keys() & {*DEPTHS} and by_depth)

    @property
    def has_position(self) -> bool:
        names = [*columns.NAMES["lon"].split(), *columns.NAMES["easting"].split()[:-1], "x", "x座標"]
        return bool(self.table.find(*names) or _position_headers(self.table))

    @property
    def has_water(self) -> bool:
        return "water_depth_m" in self.able or "water_elevation_m" in self.able

    def chosen(self) -> dict[str, Choice]:
        """Return the column of each field that holds numbers, and warn of each guess."""
        for message in self.passed_over:
            warn(message)
        numeric = {name: own for name, own in self.able.items() if name not in TEXTS}
        if not self.has_water or self.headers.get("water_depth_m") == "water_depth_m":
            numeric.pop("ground_elevation_m", None)
        return {
            name: best
            for name, own in numeric.items()
            if (best := best_of(self.table, name, LOG_FIELDS[name], own))
        }

    def lacks(self) -> str:
        """Say what a table would need to be a log."""
        missing = []
        if not self.able.keys() & {*DEPTHS}:
            missing.append("bottom_m (or depth_m)")
        if "soil" not in self.able and not self.is_cone:
            missing.append("soil (or qc_mpa)")
        return (
            f"{self.table.source}: no boring log that we read: it has no column {' and no '.join(missing)}"
            f" among {listing(filter(None, self.table.headers), 20)}. Rename yours, or name it in `columns`."
        )
