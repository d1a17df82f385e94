"""Japan's boring exchange XML, versions 2.10, 3.00 and 4.00, and its lists of laboratory results."""

import math
import re
from dataclasses import dataclass
from pathlib import PurePath
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from microzone.core import crs as crs_tools
from microzone.core.boreholes import NAN, Borehole, Stratum, n_value
from microzone.errors import InputError, listing, warn
from microzone.inputs.text import decode, decodes, detect_encoding, fold_width

# By major version: a stratum's element, its name's ending, and the cm in one unit of penetration.
_VERSIONS = {
    "2": ("土質岩種区分", "土質岩種区分1", 1.0),
    "3": ("岩石土区分", "岩石土名", 1.0),
    "4": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 0.1),
}
# Tokyo Datum, JGD2000 and JGD2011.
_DATUMS: dict[float, str] = {0: "EPSG:4301", 1: crs_tools.LONLAT, 2: crs_tools.LONLAT}
_OLDER = re.compile("更新|洪積|鮮新|中新|漸新|始新|暁新|三紀|白亜|ジュラ|三畳|ペルム|二畳|石炭|中生|古生")
_PLEISTOCENE_CODE = 11200  # and all higher codes are older still
_UNKNOWN_AGE_CODE = 90_000
_KNM3_PER_GCM3 = 9.81


@dataclass
class Laboratory:
    source: str
    name: str
    samples: list[tuple[float, dict[str, float]]]  # by depth


def _number(parent: Element, path: str) -> float:
    try:
        value = float(fold_width(parent.findtext(path) or ""))
    except ValueError:
        return NAN
    return value if math.isfinite(value) else NAN


def _part(element: Element, ending: str) -> float:
    return _number(element, f"{element.tag}_{ending}")


def _words(element: Element, ending: str) -> str:
    return (element.findtext(f"{element.tag}_{ending}") or "").strip()


def _position(root: Element, source: str) -> tuple[float, float]:
    stated = next(root.iter("経度緯度情報"), root)
    lon, lat = (
        sum(_number(stated, f"{axis}_{unit}") / 60**power for power, unit in enumerate("度分秒"))
        for axis in ("経度", "緯度")
    )
    if not (120 < lon < 156 and 20 < lat < 47):
        raise InputError(
            f"{source}: its position (lon {lon:g}, lat {lat:g}) is not in Japan. Correct 経度緯度情報."
        )
    if (datum := _DATUMS.get(_number(stated, "測地系"))) is None:
        raise InputError(
            f"{source}: its datum is not stated, which leaves 450 m in doubt. Set 測地系 to 0, 1 or 2."
        )
    lon, lat = map(float, crs_tools.transform(datum, crs_tools.LONLAT, lon, lat))
    return lon, lat


def _water_depth_m(root: Element) -> float:
    """The shallowest reading; drilling mud and confined water count only if there is no other."""
    readings = [(_part(one, "孔内水位"), _words(one, "水位種別備考")) for one in root.iter("孔内水位")]
    is_dry = [bool(re.search("水位(無|な)し", remark)) for _, remark in readings]
    real = [
        (depth_m, remark)
        for (depth_m, remark), dry in zip(readings, is_dry, strict=True)
        if -10 < depth_m < 99 and not dry
    ]
    free = [depth_m for depth_m, remark in real if not re.search("泥水|被圧", remark)]
    if real:
        return max(min(free or [depth_m for depth_m, _ in real]), 0.0)
    return math.inf if any(is_dry) else NAN


def _older_below_m(root: Element) -> float:
    tops = [math.inf]
    for age in (*root.iter("地質時代"), *root.iter("地層岩体区分")):
        text = "".join(age.itertext())
        if (
            _OLDER.search(text) or _PLEISTOCENE_CODE <= _part(age, "コード") < _UNKNOWN_AGE_CODE
        ) and not re.search("完新|沖積", text):
            tops.append(_part(age, "上端深度"))
    return min(top_m for top_m in tops if top_m >= 0)


def _borehole(root: Element, source: str) -> Borehole:
    version = root.get("DTD_version", "")
    if version[:1] not in _VERSIONS:
        raise InputError(
            f"{source}: version {version!r} is not one that we read. Convert it to 2.10, 3.00 or 4.00."
        )
    tag, name, cm_per_unit = _VERSIONS[version[0]]
    bases = sorted(
        (base_m, _words(one, name)) for one in root.iter(tag) if 0 < (base_m := _part(one, "下端深度")) < 5000
    )
    if not bases:
        raise InputError(f"{source}: lists no strata ({tag}). Ask for the complete file.")
    tops_m = [0.0, *(base_m for base_m, _ in bases)]
    angles = [_number(one, key) for one in root.iter("ボーリング基本情報") for key in ("角度", "掘進角度")]
    hole = Borehole(
        (root.findtext(".//ボーリング名") or "").strip() or PurePath(source).stem,
        source,
        *_position(root, source),
        [Stratum(top_m, *base) for top_m, base in zip(tops_m, bases, strict=False) if base[0] > top_m],
        water_depth_m=_water_depth_m(root),
        velocities=[
            (_part(one, "上端深度"), _part(one, "下端深度"), _part(one, "速度"))
            for one in root.iter("S波試験")
        ],
        older_below_m=_older_below_m(root),
        inclination_deg=next((abs(angle) for angle in angles if abs(angle) <= 180), 0.0),
    )
    for test in root.iter("標準貫入試験"):
        blows, penetration_cm = _part(test, "合計打撃回数"), _part(test, "合計貫入量") * cm_per_unit
        blows = 50 if not blows > 0 and re.search("不能|反発", _words(test, "備考")) else blows
        middle_m = _part(test, "開始深度") + (min(penetration_cm, 30) / 200 if penetration_cm > 0 else 0.005)
        hole.add("n_value", middle_m, n_value(blows, penetration_cm))
    return hole


def _sample(test: Element) -> tuple[float, dict[str, float]]:
    gravel, sand, silt, clay = (_number(test, f".//{name}分") for name in ("礫", "砂", "シルト", "粘土"))
    # Where the fines were not split, only the coarse parts are listed.
    fines_pct = (
        silt + clay if silt >= 0 and clay >= 0 else 100 - gravel - sand if gravel >= 0 and sand >= 0 else NAN
    )
    plasticity, density = _number(test, ".//塑性指数"), _number(test, ".//湿潤密度")
    top_m, bottom_m = (_number(test, f".//{end}端深度") for end in "上下")
    return (top_m + bottom_m) / 2 if bottom_m > top_m else top_m, {
        "fines_pct": fines_pct if fines_pct <= 100.5 else NAN,
        "d50_mm": _number(test, ".//D50") or NAN,
        "d10_mm": _number(test, ".//D10"),
        "plasticity_index": 0 if plasticity == -1 else plasticity,  # which stands for non-plastic
        "unit_weight_knm3": density * _KNM3_PER_GCM3 if 1 <= density <= 3 else NAN,
    }


def read_xml(data: bytes, source: str) -> Borehole | Laboratory | None:
    """None for XML of another kind, such as a delivery's index."""
    # Files that were re-encoded often keep their old declaration, so the bytes decide.
    encoding = detect_encoding(data) if decodes(data, "utf-8") or b"\0" in data[:4] else "cp932"
    text = data.decode(encoding, errors="replace") if encoding == "cp932" else decode(data, source)[0]
    if not re.search("<(ボーリング情報|SOILTESTLIST)[ >]", text[:5000]) and not re.match(
        "(?i)BED", PurePath(source).name
    ):
        return None
    if "<!ENTITY" in text:
        raise InputError(f"{source}: declares XML entities, which could pull in other files. Remove them.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(
            f"{source}: truncated or damaged XML ({error}). Copy or download it again."
        ) from error
    if root.tag == "SOILTESTLIST":
        return Laboratory(source, root.findtext(".//地点名") or "", list(map(_sample, root.iter("試験情報"))))
    return _borehole(root, source)


def attach(laboratories: list[Laboratory], holes: list[Borehole]) -> None:
    """TEST/STB0001.XML belongs to the hole of its name in the same delivery, else to DATA/BED0001.XML."""

    def keys(source: str, name: str) -> list[tuple[PurePath, str, str]]:
        path = PurePath(source)
        delivery = path.parent.parent if path.parent.name.upper() in ("DATA", "TEST") else path.parent
        return [
            (delivery, "name", re.sub(r"\s", "", fold_width(name).casefold())),
            (delivery, "number", path.stem[3:]),
        ]

    listed: dict[tuple[PurePath, str, str], list[Borehole]] = {}
    for hole in holes if laboratories else ():
        for key in keys(hole.source, hole.id):
            listed.setdefault(key, []).append(hole)
    orphans = []
    for laboratory in laboratories:
        matches = [
            found[0]
            for key in keys(laboratory.source, laboratory.name)
            if len(found := listed.get(key, [])) == 1
        ]
        orphans += [PurePath(laboratory.source).name] * (not matches)
        for depth_m, results in laboratory.samples if matches else ():
            for name, value in results.items():
                matches[0].add(name, depth_m, value)
    if orphans:
        warn(
            f"{len(orphans)} files of laboratory results belong to no hole that was read:"
            f" {listing(orphans, 4)}."
        )
