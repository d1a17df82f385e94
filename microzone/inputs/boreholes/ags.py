"""Boring logs in AGS files."""

import math
import re
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.boreholes import NAN, REFUSAL_N, Borehole, Cone, Stratum, n_value
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs.boreholes.ags_groups import Groups, Row, read_groups
from microzone.inputs.boreholes.cone_files import soundings, uncorrected
from microzone.inputs.boreholes.log_fields import (
    CONE,
    DEPTH,
    TESTS,
    WATER,
    Cells,
    or_nan,
    or_unread,
    water_depth_m,
)
from microzone.inputs.tables.fields import Field, NumberStyle, unit_key
from microzone.inputs.tables.numbers import parse_degrees
from microzone.inputs.tables.text import decode

_NATIONAL_GRIDS = {
    **dict.fromkeys(("OSGB", "OSGB36", "BNG"), "EPSG:27700"),
    **dict.fromkeys(("OSI", "OSNI", "IRISHGRID", "TM65"), "EPSG:29902"),
    "TM75": "EPSG:29903",
    "ITM": "EPSG:2157",
}
_SEATING_MM = 150
_INCREMENT_MM = 75
_MAIN_MM = 300
_STOPPING_N = (50, 100)  # the blows at which a drive is given up
_FINES_SIEVE_MM = 0.06, 0.08
_WATER_GROUPS = ("WSTG", "WSTD", "WSTK", "POBS")
_USED_GROUPS = {
    "LOCA",
    "GEOL",
    "ISPT",
    "GRAG",
    "GRAT",
    "GRAD",
    "LLPL",
    "CLSS",
    "HORN",
    "SCPG",
    "SCPT",
    "STCN",
    *_WATER_GROUPS,
}
_MAIN_HEADINGS = {
    "GEOL_BASE": ("bottom_m", "m"),
    "ISPT_TOP": ("depth_m", "m"),
    "ISPT_NVAL": ("n_value", "blows"),
    "ISPT_MAIN": ("n_value", "blows"),
    "WSTG_DPTH": ("water_depth_m", "m"),
    "SCPG_WAT": ("water_depth_m", "m"),
    "GRAG_FINE": ("fines_pct", "%"),
    "LLPL_PI": ("plasticity_index", "%"),
    "SCPT_DPTH": ("depth_m", "m"),
    "SCPT_RES": ("qc_mpa", "mpa"),
    "SCPT_QT": ("qt_mpa", "mpa"),
    "SCPT_FRES": ("fs_mpa", "mpa"),
    "SCPT_PWP2": ("u2_mpa", "mpa"),
}
_PENETRATION = Field("", {"mm": 1, "cm": 10, "m": 1000, "in": 25.4}, (0, 5000))
_BLOWS = replace(TESTS["n_value"], notation=None)
_COORDINATE = Field("", {"m": 1}, (-1e8, 1e8))
_ENERGY = Field("", {"%": 1}, (0, 100))
_ANGLE = Field("", {"deg": 1, "degrees": 1, "°": 1}, (0, 180))
_AREA_RATIO = Field("", {"-": 1, "%": 0.01}, (0.3, 1))
_LIMIT = replace(TESTS["plasticity_index"], plausible=(0, 1500))


class _Spt(NamedTuple):
    """The numbers of one standard penetration test. Each is NaN where the file gives none."""

    increments: list[float]
    seating_increments: int  # how many of them the seating drive took; 0 if that is not known
    seating_blows: float
    main_blows: float
    main_mm: float
    stated_n: float

    def states_a_whole_n(self, report: str) -> bool:
        """ISPT_NPEN may be of the main drive alone, and some exports put a whole N into one increment."""
        is_lumped = self.stated_n == self.main_blows and not self.increments[0] >= 0 and "/" not in report
        if is_lumped and self.stated_n not in _STOPPING_N:
            return True
        return not self.seating_increments and 0 <= self.stated_n < min(_STOPPING_N)

    @property
    def is_refusal_in_seating(self) -> bool:
        has_no_main_drive = self.main_mm <= 0 and not self.main_blows > 0
        return (
            has_no_main_drive
            and max(self.seating_blows, np.nansum(self.increments[:2])) >= min(_STOPPING_N) / 2
        )


class _Hole:
    def __init__(self, name: str, groups: Groups) -> None:
        self._name = name
        self._groups = groups
        self._cells = Cells()
        self.units: dict[str, str] = {}  # as the file states them, of the headings that were read

    def _rows(self, *groups: str) -> list[Row]:
        return self._groups.of(self._name, *groups)

    def _read(self, row: Row, heading: str, kind: Field) -> float | None:
        unit = unit_key(row.units.get(heading, ""))
        if row.cells.get(heading, "").strip():
            self.units[heading] = unit
        if (
            kind.our_unit == "blows"
        ):  # the format defines these as counts, whatever the file's row of units says
            unit = ""
        return self._cells.read(
            kind,
            row.cells.get(heading, ""),
            f"row {row.line}, {heading}",
            NumberStyle(unit, ".", unit == "ft"),
        )

    def _number(self, row: Row, heading: str, kind: Field = DEPTH) -> float:
        return or_nan(self._read(row, heading, kind))

    def position(self, crs: str | None, source: str) -> tuple[float, float]:
        row = self._rows("LOCA")[0]
        if grid := crs or grid_of(row):
            grid = crs_tools.parse_crs(grid, source)
            if math.isclose(crs_tools.unit_m(grid) or 1, 0.3048, rel_tol=1e-4):
                feet = {"ft": 1}
            else:
                feet = None
            kind = replace(_COORDINATE, units=feet or _COORDINATE.units)
            east = self._number(row, "LOCA_NATE", kind)
            north = self._number(row, "LOCA_NATN", kind)
            if east or north:  # a hole that was not surveyed is often at 0, 0
                lon, lat = map(float, crs_tools.transform(grid, crs_tools.LONLAT, east, north))
                if math.isfinite(lon):
                    return lon, lat
        try:
            lon, lat = (
                parse_degrees(row.cells.get(key, "").replace(":", " ")) for key in ("LOCA_LON", "LOCA_LAT")
            )
        except ValueError:
            return NAN, NAN
        return lon, lat

    def _drives(self, row: Row, counts: list[float]) -> tuple[float, int]:
        """Return the penetration of the main drive in mm, and how many increments only seat the sampler."""
        lengths_mm = [self._number(row, f"ISPT_PEN{number}", _PENETRATION) for number in range(1, 7)]
        if lengths_mm[0] >= _SEATING_MM > lengths_mm[1] - 1 and math.isnan(lengths_mm[4]) and counts[2] >= 0:
            seating = 1
        else:
            seating = 2
        if any(length_mm >= 0 for length_mm in lengths_mm[seating:]):
            usual_mm = [_INCREMENT_MM if count >= 0 else 0 for count in counts]
            main_mm = np.where(np.isnan(lengths_mm), usual_mm, lengths_mm)[seating : 3 * seating]
            return float(main_mm.sum()), seating
        total_mm = self._number(row, "ISPT_NPEN", _PENETRATION)
        total_mm *= 1000 if total_mm < 1 and not row.units.get("ISPT_NPEN") else 1  # version 3 has it in m
        return total_mm - (np.nansum(lengths_mm[:2]) or _SEATING_MM), 0

    def _penetration_test(self, row: Row) -> _Spt | None:
        """Return the row's numbers, or None if a cell cannot be read."""
        faults_before = len(self._cells.faults)
        increments = [self._number(row, f"ISPT_INC{number}", _BLOWS) for number in range(1, 7)]
        seating_blows = self._number(row, "ISPT_SEAT", _BLOWS)
        main_blows = self._number(row, "ISPT_MAIN", _BLOWS)
        stated_n = self._number(row, "ISPT_NVAL", TESTS["n_value"])
        main_mm, seating_increments = self._drives(row, increments)
        if len(self._cells.faults) > faults_before:
            return None
        first = seating_increments or 2
        driven = [count for count in increments[first : 3 * first] if count >= 0]
        has_no_total = math.isnan(main_blows) and math.isnan(stated_n)
        if driven and (seating_increments or len(driven) == 4 or has_no_total):
            main_blows = sum(driven)
        return _Spt(increments, seating_increments, seating_blows, main_blows, main_mm, stated_n)

    def _blows(self, row: Row) -> float | None:
        """The increments and penetrations decide. A test that stopped short has no N, or the blows so far."""
        test = self._penetration_test(row)
        if test is None:
            return None
        if test.states_a_whole_n(report=row.cells.get("ISPT_REP", "")):
            return test.stated_n
        if test.is_refusal_in_seating:
            return REFUSAL_N
        blows = test.main_blows
        if math.isnan(blows) and test.stated_n in _STOPPING_N:
            blows = test.stated_n
        if blows >= 0 and not math.isnan(test.main_mm):
            return n_value(blows, max(min(test.main_mm, _MAIN_MM), 0) / 10)
        if test.stated_n >= 0 and test.stated_n not in _STOPPING_N:
            return test.stated_n
        reported = self._read(row, "ISPT_REP", TESTS["n_value"])
        if math.isnan(blows) or or_nan(reported) >= 0:
            return reported
        return blows

    def _plasticity(self, row: Row) -> float | None:
        index = self._read(row, "LLPL_PI", TESTS["plasticity_index"])
        if index is None or index >= 0:
            return index
        liquid, plastic = (self._read(row, heading, _LIMIT) for heading in ("LLPL_LL", "LLPL_PL"))
        if liquid is None or plastic is None:
            return None
        if 0 in (liquid, plastic):
            return 0
        return max(liquid - plastic, 0)

    def _water_depth_m(self, bottom_m: float) -> float:
        """Strikes and piezometers come first. The level while drilling counts only if there are none."""
        headings = "WSTG_DPTH", "WSTD_POST", "POBS_DEP"
        levels_m = [
            self._read(row, heading, WATER) for row in self._rows(*_WATER_GROUPS) for heading in headings
        ]
        levels_m += [
            self._read(row, "MOND_RDNG", WATER)
            for row in self._rows("MOND")
            if row.cells.get("MOND_TYPE") == "WDEP" and row.cells.get("MOND_UNIT", "m") == "m"
        ]
        if any(group in _WATER_GROUPS and self._name in cells[:2] for group, _, cells in self._groups.broken):
            return NAN
        if any(level_m is None or level_m < math.inf for level_m in levels_m):
            return water_depth_m(levels_m, (), bottom_m)
        dry_to_m = []
        for group, depths in (("ISPT", ("ISPT_TOP",)), ("PTIM", ("PTIM_DPTH", "PTIM_DEP"))):
            for row in self._rows(group):
                levels_m.append(self._read(row, f"{group}_WAT", WATER))
                dry_to_m += [self._number(row, heading) for heading in depths if levels_m[-1] == math.inf]
        return water_depth_m(levels_m, dry_to_m, bottom_m)

    def _add_tests(self, hole: Borehole) -> None:
        for row in self._rows("ISPT"):
            hole.add("n_value", self._number(row, "ISPT_TOP") + 0.3, or_unread(self._blows(row)))
        for row in self._rows("GRAG"):
            hole.add(
                "fines_pct",
                self._number(row, "SAMP_TOP"),
                or_unread(self._read(row, "GRAG_FINE", TESTS["fines_pct"])),
            )
        if "fines_pct" not in hole.tests:
            for row in self._rows("GRAT", "GRAD"):
                if (
                    _FINES_SIEVE_MM[0]
                    <= self._number(row, "GRAT_SIZE", TESTS["d10_mm"])
                    <= _FINES_SIEVE_MM[1]
                ):
                    hole.add(
                        "fines_pct",
                        self._number(row, "SAMP_TOP"),
                        or_unread(self._read(row, "GRAT_PERP", TESTS["fines_pct"])),
                    )
        for row in self._rows("LLPL", "CLSS"):
            hole.add("plasticity_index", self._number(row, "SAMP_TOP"), or_unread(self._plasticity(row)))
        ratios = [
            ratio for row in self._rows("ISPT") if (ratio := self._number(row, "ISPT_ERAT", _ENERGY)) >= 20
        ]
        hole.energy_ratio_pct = float(np.median(ratios)) if ratios else NAN

    def soundings(self, place: tuple[float, float], source: str, name: str) -> list[Borehole]:
        rows = self._rows("SCPT", "STCN")
        numbers = list(dict.fromkeys(row.cells.get("SCPG_TESN", "") for row in rows))
        rows = sorted(rows, key=lambda row: numbers.index(row.cells.get("SCPG_TESN", "")))
        tests = self._rows("SCPG")
        headings = {
            "SCPT_DPTH": DEPTH,
            **dict(zip(("SCPT_RES", "SCPT_FRES", "SCPT_PWP2"), CONE.values(), strict=True)),
        }
        depth_m, qc, fs, u2 = (
            np.array([self._number(row, key, kind) for row in rows]) for key, kind in headings.items()
        )
        if tests:
            area_ratio = self._number(tests[0], "SCPG_CAR", _AREA_RATIO)
        else:
            area_ratio = NAN
        levels_m = [*(self._read(row, "SCPG_WAT", WATER) for row in tests), self._water_depth_m(0)]
        if np.isnan(qc).all():
            qc = uncorrected(
                np.array([self._number(row, "SCPT_QT", CONE["qc_mpa"]) for row in rows]), u2, area_ratio
            )
        holes = soundings(name, source, place, Cone(depth_m, qc, fs, u2, area_ratio), self._cells.faults)
        for hole in holes:
            hole.water_depth_m = water_depth_m(levels_m, (), 0)
        return holes

    def borehole(self, place: tuple[float, float], source: str) -> Borehole:
        strata = sorted(
            Stratum(top_m, bottom_m, row.cells.get("GEOL_DESC", "").strip())
            for row in self._rows("GEOL")
            if (top_m := self._number(row, "GEOL_TOP")) < (bottom_m := self._number(row, "GEOL_BASE"))
        )
        if not strata or not (abs(place[0]) <= 360 and abs(place[1]) <= 90):
            raise InputError(
                f"{source}, hole {self._name}:"
                f" has no {'position' if strata else 'GEOL rows'} that we can read."
                f" Add them, or leave the hole out. {listing(self._cells.faults, 2)}".strip()
            )
        hole = Borehole(self._name, source, *place, strata, faults=self._cells.faults)
        self._add_tests(hole)
        hole.water_depth_m = self._water_depth_m(strata[-1].bottom_m)
        dips_deg = (self._number(row, "HORN_INCL", _ANGLE) for row in self._rows("HORN", "LOCA"))
        hole.inclination_deg = max((abs(90 - dip) for dip in dips_deg if 0 < dip <= 90), default=0.0)
        return hole


def grid_of(row: Row) -> str | None:
    return _NATIONAL_GRIDS.get(re.sub(r"\W", "", row.cells.get("LOCA_GREF", "")).upper())


def _places(
    readers: dict[str, _Hole], groups: Groups, source: str, crs: str | None
) -> dict[str, tuple[float, float]]:
    own_grids = {grid for rows in groups.rows.get("LOCA", {}).values() if (grid := grid_of(rows[0]))}
    if crs and (others := own_grids - {crs_tools.parse_crs(crs, source)}):
        warn(
            f"{PurePath(source).name}: its LOCA_GREF says {listing(sorted(others))}, but `crs` is used."
            " Remove `crs` if the file is right."
        )
    places = {hole: reader.position(crs, source) for hole, reader in readers.items()}
    if not (crs or own_grids) and all(math.isnan(lon) for lon, _ in places.values()):
        raise InputError(
            f"{source}: no hole has a position in a known CRS."
            " Set `crs` to the EPSG code of the grid that the survey used, or check LOCA_NATE and LOCA_NATN."
        )
    return places


def _note_units(source: str, units: dict[str, str]) -> None:
    """A heading without a unit has the one that the format gives it."""
    for heading, (field, usual_unit) in _MAIN_HEADINGS.items():
        if heading in units:
            unit = usual_unit if field == "n_value" else units[heading]
            note_reading(source, field, heading, unit or usual_unit, "stated" if unit else "assumed")
    name = PurePath(source).name
    if bare := [heading for heading in ("SCPT_RES", "SCPT_FRES") if units.get(heading) == ""]:
        warn(
            f"{name}: no unit is given for {listing(bare)}, so MPa is assumed."
            " Correct its row of units if that is wrong."
        )
    counts = {
        heading: unit
        for heading, unit in units.items()
        if re.fullmatch(r"ISPT_(NVAL|MAIN|SEAT|INC\d|REP)", heading)
    }
    if odd := [
        f"{heading} ({unit})"
        for heading, unit in counts.items()
        if unit.strip("-") and unit not in _BLOWS.units
    ]:
        warn(f"{name}: {listing(odd, 4)} is read as a count of blows, as the format defines it.")


def read_ags(data: bytes, source: str, crs: str | None, problems: list[str]) -> list[Borehole]:
    text, _ = decode(data, source)
    groups = read_groups(text)
    locations = groups.rows.get("LOCA", {})
    if broken := [f"{line} ({group})" for group, line, _ in groups.broken if group in _USED_GROUPS]:
        warn(
            f"{PurePath(source).name}:"
            f" the rows {listing(broken)} do not fit their group's headings, and are left out."
        )
    if strays := groups.rows.get("GEOL", {}).keys() - locations.keys():
        problems.append(
            f"{source}: the holes {listing(sorted(strays))} have no row in LOCA. Add their positions."
        )
    readers = {hole: _Hole(hole, groups) for hole in locations}
    places = _places(readers, groups, source, crs)
    if not locations:
        problems.append(f"{source}: has no LOCA rows, and so no holes. Ask for the complete file.")
    holes = []
    for hole, reader in readers.items():
        is_cone = bool(groups.of(hole, "SCPT", "STCN"))
        is_bored = bool(groups.of(hole, "ISPT"))
        try:
            if is_bored or not is_cone:
                holes.append(reader.borehole(places[hole], source))
            if is_cone:
                holes += reader.soundings(places[hole], source, f"{hole} cone" if is_bored else hole)
        except InputError as error:
            problems.append(str(error))
    _note_units(
        source, {heading: unit for reader in readers.values() for heading, unit in reader.units.items()}
    )
    return holes
