"""Japan's boring exchange XML, versions 2.10 to 5.00, and its lists of laboratory results."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import PurePath
from xml.etree.ElementTree import Element

from microzone.core import crs as crs_tools
from microzone.core.boreholes import NAN, UNREAD, Borehole, n_value
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs.boreholes.blows import AT_REFUSAL_N, REFUSAL, SINKING
from microzone.inputs.boreholes.log_fields import (
    DEPTH,
    FIELDS,
    TESTS,
    WATER,
    Cells,
    or_nan,
    or_unread,
    strata_from_bases,
    water_depth_m,
)
from microzone.inputs.tables.fields import Field, NumberStyle
from microzone.inputs.tables.text import decode, decodes, detect_encoding, fold_width, id_key
from microzone.inputs.xml_files import parse_xml

# By major version: a stratum's element, its name's ending, and the cm in one unit of penetration.
_VERSIONS = {
    "2": ("土質岩種区分", "土質岩種区分1", 1.0),
    "3": ("岩石土区分", "岩石土名", 1.0),
    "4": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 0.1),
    "5": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 0.1),  # as other public readers take it
}
# Tokyo Datum, then JGD2000, JGD2011 and JGD2024.
_DATUMS: dict[float, str] = {0: "EPSG:4301", **dict.fromkeys((1, 2, 3), crs_tools.LONLAT)}
_OLDER = re.compile("更新|洪積|鮮新|中新|漸新|始新|暁新|三紀|白亜|ジュラ|三畳|ペルム|二畳|石炭|中生|古生")
_PLEISTOCENE_CODE = 11200  # and all higher codes are older still
_UNKNOWN_AGE_CODE = 90_000
_NUMBER = Field("", {"-": 1}, (-1e6, 1e6))
_BLOWS = replace(TESTS["n_value"], notation=None, words={SINKING: 0, REFUSAL: AT_REFUSAL_N})
_PENETRATION = Field("", {"-": 1}, (0, 5000))
# In laboratory results, -1 is "cannot be found", which for a plasticity index is non-plastic.
_GRAINS = {
    name: replace(TESTS[name], no_value=(-1, 0) if name == "d50_mm" else (-1,))
    for name in ("d50_mm", "d10_mm")
}
_PART = replace(TESTS["fines_pct"], no_value=(-1,))
_DENSITY = replace(TESTS["unit_weight_knm3"], no_value=(-1, 0))
_PLASTICITY = replace(TESTS["plasticity_index"], words={**TESTS["plasticity_index"].words, r"-1(\.0*)?": 0})


@dataclass
class Laboratory:
    source: str
    name: str
    samples: list[tuple[float, dict[str, float]]]  # by depth
    faults: list[str]


def _read(cells: Cells, parent: Element, path: str, kind: Field, unit: str = "") -> float | None:
    return cells.read(kind, parent.findtext(path) or "", path.lstrip("./"), NumberStyle(unit))


def _number(cells: Cells, parent: Element, path: str, kind: Field = _NUMBER) -> float:
    return or_nan(_read(cells, parent, path, kind))


def _part(cells: Cells, element: Element, ending: str, kind: Field = DEPTH) -> float | None:
    return _read(cells, element, f"{element.tag}_{ending}", kind)


def _words(element: Element, ending: str) -> str:
    return (element.findtext(f"{element.tag}_{ending}") or "").strip()


def _position(cells: Cells, root: Element, source: str) -> tuple[float, float]:
    stated = next(root.iter("経度緯度情報"), root)
    lon, lat = (
        sum(_number(cells, stated, f"{axis}_{unit}") / 60**power for power, unit in enumerate("度分秒"))
        for axis in ("経度", "緯度")
    )
    datum = _DATUMS.get(_number(cells, stated, "測地系"))
    if unread := [fault for fault in cells.faults if fault.startswith(("経度", "緯度", "測地系"))]:
        raise InputError(f"{source}, {unread[0]}. Correct it.")
    if not (120 < lon < 156 and 20 < lat < 47):
        raise InputError(
            f"{source}: its position (lon {lon:g}, lat {lat:g}) is not in Japan. Correct 経度緯度情報."
        )
    if datum is None:
        raise InputError(
            f"{source}: its datum is not stated, so its position could be 450 m off."
            " Set 測地系 to 0, 1, 2 or 3."
        )
    lon, lat = map(float, crs_tools.transform(datum, crs_tools.LONLAT, lon, lat))
    return lon, lat


def _water_depth_m(cells: Cells, root: Element, bottom_m: float) -> float:
    """Return the shallowest reading; drilling mud and confined water count only if there is no other.

    A code's first digit 2 is mud. Its second is 1 for no water, down to any depth given, and 3 for confined.
    """
    free = []
    others = []
    dry_to_m = []
    for reading in root.iter("孔内水位"):
        code = fold_width(_words(reading, "水位種別コード"))
        remark = _words(reading, "水位種別備考")
        level_m = _part(cells, reading, "孔内水位", WATER)
        if code and not re.fullmatch("[0-9]{1,2}", code):
            cells.faults.append(f"孔内水位_水位種別コード: {code[:40]!r} is not understood")
        if code[1:] == "1" or re.search("水位(無|な)し", remark):
            dry_to_m.append(level_m if level_m and level_m > 0 else math.inf)
        elif code[:1] == "2" or code[1:] == "3" or re.search("泥水|被圧", remark):
            others.append(level_m)
        else:
            free.append(level_m)
    has_free = any(level_m is None or level_m < math.inf for level_m in free)
    return water_depth_m(free if has_free else free + others, dry_to_m, bottom_m)


def _older_below_m(cells: Cells, root: Element) -> float:
    tops = [math.inf]
    for age in (*root.iter("地質時代"), *root.iter("地層岩体区分")):
        text = "".join(age.itertext())
        code = _words(age, "コード")
        is_older = _OLDER.search(text) or (
            code.isdecimal() and _PLEISTOCENE_CODE <= int(code) < _UNKNOWN_AGE_CODE
        )
        if is_older and not re.search("完新|沖積", text):
            tops.append(or_nan(_part(cells, age, "上端深度")))
    return min(top_m for top_m in tops if top_m >= 0)


def _add_blows(cells: Cells, hole: Borehole, test: Element, cm_per_unit: float) -> None:
    blows = _part(cells, test, "合計打撃回数", _BLOWS)
    length = _part(cells, test, "合計貫入量", _PENETRATION)
    penetration_cm = or_nan(length) * cm_per_unit
    remark = _words(test, "備考")
    if blows is None or length is None:
        value = UNREAD
    elif not blows > 0 and "自沈" in remark:
        value = 0
    else:
        value = n_value(
            AT_REFUSAL_N if not blows > 0 and re.search("不能|反発", remark) else blows, penetration_cm
        )
    below_m = min(penetration_cm, 30) / 200 if penetration_cm > 0 else 0.005
    hole.add("n_value", or_nan(_part(cells, test, "開始深度")) + below_m, value)


def _borehole(root: Element, source: str) -> Borehole:
    version = root.get("DTD_version", "")
    cells = Cells()
    if version[:1] not in _VERSIONS:
        raise InputError(f"{source}: version {version!r} is not one that we read. Convert it to 4.00.")
    tag, name, cm_per_unit = _VERSIONS[version[0]]
    strata = strata_from_bases((_part(cells, one, "下端深度"), _words(one, name)) for one in root.iter(tag))
    if not strata:
        unread = f" that we can read: {cells.faults[0]}" if cells.faults else ""
        raise InputError(f"{source}: lists no strata ({tag}){unread}. Ask for the complete file.")
    angles = [
        _number(cells, one, key) for one in root.iter("ボーリング基本情報") for key in ("角度", "掘進角度")
    ]
    note_reading(source, "soil", name)
    note_reading(source, "bottom_m", "下端深度", "m")
    note_reading(source, "n_value", "標準貫入試験", "blows")
    note_reading(source, "water_depth_m", "孔内水位", "m")
    hole = Borehole(
        id_key(root.findtext(".//ボーリング名") or "") or PurePath(source).stem,
        source,
        *_position(cells, root, source),
        strata,
        water_depth_m=_water_depth_m(cells, root, strata[-1].bottom_m),
        older_below_m=_older_below_m(cells, root),
        inclination_deg=next((abs(angle) for angle in angles if abs(angle) <= 180), 0.0),
        faults=cells.faults,
    )
    for layer in root.iter("S波試験"):
        top_m, bottom_m = (or_nan(_part(cells, layer, end)) for end in ("上端深度", "下端深度"))
        hole.velocities.append((top_m, bottom_m, or_nan(_part(cells, layer, "速度", FIELDS["vs_mps"]))))
    for test in root.iter("標準貫入試験"):
        _add_blows(cells, hole, test, cm_per_unit)
    return hole


def _sample(cells: Cells, test: Element) -> tuple[float, dict[str, float]]:
    parts = [_read(cells, test, f".//{name}分", _PART) for name in ("礫", "砂", "シルト", "粘土")]
    gravel, sand, silt, clay = map(or_nan, parts)
    # Where the fines were not split, only the coarse parts are listed.
    fines_pct = silt + clay if silt + clay >= 0 else 100 - gravel - sand
    if None in parts:
        fines_pct = UNREAD
    elif not 0 <= fines_pct <= 100.5:
        fines_pct = NAN
    top_m = _number(cells, test, ".//上端深度", DEPTH)
    bottom_m = _number(cells, test, ".//下端深度", DEPTH)
    depth_m = (top_m + bottom_m) / 2 if bottom_m > top_m else top_m
    return depth_m, {
        "fines_pct": fines_pct,
        "d50_mm": or_unread(_read(cells, test, ".//D50", _GRAINS["d50_mm"])),
        "d10_mm": or_unread(_read(cells, test, ".//D10", _GRAINS["d10_mm"])),
        "plasticity_index": or_unread(_read(cells, test, ".//塑性指数", _PLASTICITY)),
        "unit_weight_knm3": or_nan(_read(cells, test, ".//湿潤密度", _DENSITY, "g/cm3")),
    }


def read_xml(data: bytes, source: str) -> Borehole | Laboratory | None:
    """Read a log or a laboratory's tests. Return None for XML of another kind, such as a delivery's index."""
    # Files that were re-encoded often keep their old declaration, so the bytes decide.
    if decodes(data, "utf-8") or b"\0" in data[:4]:
        encoding = detect_encoding(data)
    else:
        encoding = "cp932"
    if encoding == "cp932":
        text = data.decode(encoding, errors="replace")
    else:
        text = decode(data, source)[0]
    if not re.search("<(ボーリング情報|SOILTESTLIST)[ >]", text[:5000]) and not re.match(
        "(?i)BED", PurePath(source).name
    ):
        return None
    root = parse_xml(re.sub(r"^\s*<\?xml[^>]*>", "", text), source)
    if root.tag == "SOILTESTLIST":
        cells = Cells()
        samples = [_sample(cells, test) for test in root.iter("試験情報")]
        return Laboratory(source, root.findtext(".//地点名") or "", samples, cells.faults)
    return _borehole(root, source)


def attach(laboratories: list[Laboratory], holes: list[Borehole]) -> None:
    """TEST/STB0001.XML belongs to the hole of its name in the same delivery, else to DATA/BED0001.XML."""

    def keys(source: str, name: str) -> list[tuple[PurePath, str, str]]:
        path = PurePath(source)
        if path.parent.name.upper() in ("DATA", "TEST"):
            delivery = path.parent.parent
        else:
            delivery = path.parent
        return [
            (delivery, "name", re.sub(r"\s", "", fold_width(name).casefold())),
            (delivery, "number", path.stem[3:]),
        ]

    listed: dict[tuple[PurePath, str, str], list[Borehole]] = {}
    if laboratories:
        for hole in holes:
            for key in keys(hole.source, hole.id):
                listed.setdefault(key, []).append(hole)
    orphans = []
    for laboratory in laboratories:
        matches = [
            found[0]
            for key in keys(laboratory.source, laboratory.name)
            if len(found := listed.get(key, [])) == 1
        ]
        if not matches:
            orphans.append(PurePath(laboratory.source).name)
            continue
        matches[0].faults += (f"{PurePath(laboratory.source).name}, {fault}" for fault in laboratory.faults)
        for depth_m, results in laboratory.samples:
            for name, value in results.items():
                matches[0].add(name, depth_m, value)
    if orphans:
        warn(
            f"{len(orphans)} files of laboratory results belong to no hole that was read:"
            f" {listing(orphans, 4)}."
        )
