"""The fields of a boring log, for tables, AGS and XML alike, and the reading of their cells."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from microzone.core.boreholes import NAN, UNREAD, Stratum
from microzone.core.soil_profile import WATER_KNM3
from microzone.errors import InputError
from microzone.inputs.boreholes.blows import blow_count
from microzone.inputs.tables.fields import (
    LENGTHS_M,
    NO_VALUE_CODES,
    PLAIN,
    SPEEDS_MPS,
    Field,
    Implausible,
    NumberStyle,
    Unreadable,
)

_DEPTH_UNITS = {unit: LENGTHS_M[unit] for unit in ("m", "cm", "mm", "ft", "in")}
_GRAIN_UNITS = {"mm": 1, "um": 0.001, "cm": 10, "m": 1000, "in": 25.4}
_PERCENT = {"%": 1}
_WEIGHT_UNITS = {
    "kn/m3": 1,
    "knm3": 1,
    "t/m3": WATER_KNM3,
    "tf/m3": WATER_KNM3,
    "g/cm3": WATER_KNM3,
    "mg/m3": WATER_KNM3,
    "kg/m3": WATER_KNM3 / 1000,
    "pcf": 0.15709,
    "lb/ft3": 0.15709,
}
_BLOW_UNITS = dict.fromkeys(
    (
        "blows",
        "bpf",
        "blows/ft",
        "blows/foot",
        "blows/30cm",
        "blows/300mm",
        "blows/0.3m",
        "回",
        "回/30cm",
        "n",
    ),
    1,
)
ABOVE_SEA_UNITS = ("mod", "maod", "masl", "mamsl", "mrl", "mahd", "mnap", "mpd", "tp", "tpm")
_DRY = (
    r"dry( hole)?|n\.?/?e\.?|(ground ?water |water )?not (encountered|observed|found|reached|struck)"
    r"|none (encountered|observed)|no (ground ?)?water( encountered| observed)?|seco|(地下水位?|水位)?(なし"
    r"|無し|無)|(確認|認め)(されず|られず)"
)
_DRY_TO_THE_END_M = 2.0


def _below_ground(text: str, kind: Field, number_style: NumberStyle) -> float | None:
    """GL-6.5 is 6.5 m down, and GL+0.5 is above the ground."""
    found = re.fullmatch(r"g\.?l\.? ?([-+±]?) ?(\d.*)", text)
    return found and (0.0 if found[1] in ("+", "±") else kind.amount(found[2], number_style))


def _water_depth(text: str, kind: Field, number_style: NumberStyle) -> float | None:
    """Read a water depth. Of a range or a bound, take the shallowest that it can be."""
    found = re.fullmatch(r"[>≥~] ?(\d.*)|(\d.*?) ?以深|(\d[\d.,]*) ?(?:-|~|〜|to) ?\d[\d.,]*(\D*)", text)
    if found:
        return kind.amount(found[1] or found[2] or found[3] + found[4], number_style)
    return _below_ground(text, kind, number_style)


DEPTH = Field(
    "depth testdepth sptdepth sampledepth 深度 試験深度 開始深度 深さ",
    _DEPTH_UNITS,
    (0, 5000),
    notation=_below_ground,
)
WATER = Field(
    "water(depth|table|level|tabledepth) groundwater(depth|level|table)?"
    " depthto(ground)?water (mean)?gw[lt]? wl wt water 地下水位 孔内水位 水位",
    _DEPTH_UNITS,
    (-200, 500),
    {_DRY: math.inf, "artesian|flowing|自噴|(at )?surface": 0},
    _water_depth,
    (*NO_VALUE_CODES, 99.99, 999, 999.9),
    {"wl": "the liquid limit", "wt": "a weight", "water": "the water content"},
)
_ELEVATION_UNITS = {"m": 1, "ft": LENGTHS_M["ft"]} | dict.fromkeys(ABOVE_SEA_UNITS, 1)
ELEVATIONS = {
    "ground_elevation_m": Field(
        "ground(surface)?(elevation|elev|level|rl) surface(elevation|elev|level)"
        " (collar)?(elevation|elev|rl) reducedlevel gl altitude cota (孔口|地盤)?標高 地盤高",
        _ELEVATION_UNITS,
        (-500, 9000),
    ),
    "water_elevation_m": Field(
        "(ground)?water(table|level)?(elevation|elev|rl) (gw[lt]?|wl)(elevation|elev|rl) (地下)?水位標高",
        _ELEVATION_UNITS,
        (-500, 9000),
    ),
}
_LABORATORY_CODES = (*NO_VALUE_CODES, 999)
TESTS = {
    "n_value": Field(
        "nvalue sptn(value)? spt(value|blows|blowcounts?)?"
        " nspt n値 blowcounts? blows(perf(oo)?t)? fieldn 打撃回数 n",
        _BLOW_UNITS,
        (0, 1000),
        notation=blow_count,
        no_value=_LABORATORY_CODES,
        other_meanings={"n": "the porosity"},
    ),
    "fines_pct": Field("fines(content)? fc percentfines %fines 細粒分(含有率)?", _PERCENT, (0, 100.5)),
    "unit_weight_knm3": Field(
        "(total|bulk)?unitweight (bulk|wet)density 単位体積重量 湿潤密度", _WEIGHT_UNITS, (9, 30)
    ),
    "d50_mm": Field("d50 平均粒径 50%粒径", _GRAIN_UNITS, (1e-4, 500)),
    "d10_mm": Field("d10 10%粒径", _GRAIN_UNITS, (0, 500)),
    "plasticity_index": Field(
        "plasticity(index)? pi ip 塑性指数", _PERCENT, (0, 500), {r"n\.?/?p\.?|non?[- ]?plastic|非塑性": 0}
    ),
}
FIELDS = {
    "top_m": replace(
        DEPTH, names="top (depth)?from (depth|layer)top topdepth fromdepth (start|upper)depth 上端(深度)?"
    ),
    "bottom_m": replace(
        DEPTH,
        names="bottom base (depth)?to (depth|layer)(bottom|base) (bottom|base)depth todepth"
        " (end|lower)depth 下端(深度)?",
    ),
    "depth_m": DEPTH,
    "water_depth_m": WATER,
    "vs_mps": Field("vs shearwavevelocity s波速度", SPEEDS_MPS, (10, 6000)),
    **TESTS,
}
_PRESSURES_MPA = {
    **dict.fromkeys(("mpa", "mn/m2", "n/mm2"), 1),
    **dict.fromkeys(("kpa", "kn/m2"), 0.001),
    **dict.fromkeys(("kg/cm2", "kgf/cm2", "kgcm2"), 0.0980665),
    **{"bar": 0.1, "tsf": 0.09576, "psi": 0.006895, "psf": 4.788e-5, "ksf": 0.04788},
}
_CONE_CODES = (*NO_VALUE_CODES, -32768)
CONE = {
    "qc_mpa": Field(
        "qc (cone|tip)resistance conetipresistance", _PRESSURES_MPA, (-1, 200), no_value=_CONE_CODES
    ),
    "fs_mpa": Field("fs (sleeve|local)friction", _PRESSURES_MPA, (-0.5, 5), no_value=_CONE_CODES),
    "u2_mpa": Field(
        "u2? porepressure(u2)?", _PRESSURES_MPA | {"m": WATER_KNM3 / 1000}, (-0.5, 20), no_value=_CONE_CODES
    ),
}
CORRECTED_QC = replace(CONE["qc_mpa"], names="qt corrected(cone|tip)resistance")
TEXTS = {
    "id": Field(
        "id (borehole|boring|hole|bh|location|loca|point|cptu?|sounding)(id|no|number|name|#|ref)?"
        " name (cptu?)?filename ボーリング(名|番号|no) 孔名 孔番号? 地点名?",
        {},
        (0, 0),
    ),
    "soil": Field(
        "soil(name|type|description|class|classification)? lithology (material|strat(um|a))?description"
        " material uscs(symbol|class)? (group)?symbol 土質(名|区分|名称)? 地質名?",
        {},
        (0, 0),
    ),
}


@dataclass
class Cells:
    """Reads one hole's cells, and keeps what could not be read."""

    refuses_implausible: bool = False  # in a table, such a value means a whole column in another unit
    faults: list[str] = field(default_factory=list)

    def read(self, kind: Field, text: str, where: str, number_style: NumberStyle = PLAIN) -> float | None:
        """Return the cell's value, NaN if it has none, or None if it cannot be read."""
        try:
            return kind.read(text, number_style)
        except Unreadable as error:
            if self.refuses_implausible and isinstance(error, Implausible):
                raise InputError(
                    f"{where} of {text.strip()[:40]} {error}. Correct it, or its unit."
                ) from None
            self.faults.append(f"{where}: {text.strip()[:40]!r} {error}")
            return None


def or_nan(value: float | None) -> float:
    if value is None:
        return NAN
    return value


def or_unread(value: float | None) -> float:
    if value is None:
        return UNREAD
    return value


def water_depth_m(levels_m: Iterable[float | None], dry_to_m: Iterable[float], bottom_m: float) -> float:
    """Return the shallowest level.

    A hole that was seen dry only part of the way may have water just below that.
    """
    levels_m = list(levels_m)
    dry_to_m = [depth_m for depth_m in dry_to_m if not math.isnan(depth_m)]
    if None in levels_m:
        return NAN
    known_m = [max(level_m, 0.0) for level_m in map(or_nan, levels_m) if not math.isnan(level_m)]
    if known_m and min(known_m) < math.inf:
        return min(known_m)
    if dry_to_m and max(dry_to_m) < bottom_m - _DRY_TO_THE_END_M:
        return max(dry_to_m)
    if known_m or dry_to_m:
        return math.inf
    return NAN


def strata_from_bases(bases: Iterable[tuple[float | None, str]]) -> list[Stratum]:
    """Start each stratum where the last ended. After a base that could not be read, the ground is unknown."""
    known = []
    is_lost = False
    for base_m, soil in bases:
        if base_m is not None and base_m > 0:
            known.append((base_m, "" if is_lost else soil))
        is_lost = base_m is None or (math.isnan(base_m) and bool(soil))
    known.sort()
    tops_m = [0.0, *(base_m for base_m, _ in known)]
    return [Stratum(top_m, *base) for top_m, base in zip(tops_m, known, strict=False) if base[0] > top_m]
