"""OpenQuake's fragility models, in NRML 0.4 and 0.5. Accelerations are in g, of the geometric mean."""

import math
import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from microzone.core.fragility import Curve, Fragility, Lognormal, Tabulated
from microzone.core.measures import GAL_PER_G, MMI, PGA, PGV, Measure
from microzone.core.readings import note_reading
from microzone.errors import InputError, listing, warn
from microzone.inputs.exposure.curve_checks import check_curve, with_states_in_order
from microzone.inputs.known_formats import refuse_known_format
from microzone.inputs.tables.columns import recognise
from microzone.inputs.xml_files import parse_xml

_LIMITS = ("noDamageLimit", "minIML", "maxIML")
_MEASURES = {"PGA": (PGA, GAL_PER_G), "PGV": (PGV, 1.0), "MMI": (MMI, 1.0)}


def _measure(imt: str) -> tuple[Measure, float] | None:
    found = re.fullmatch(r"SA\((\d*\.?\d+)\)", imt)
    if found and 0.01 <= float(found[1]) <= 20:
        return Measure("sa", float(found[1])), GAL_PER_G
    return _MEASURES.get(imt)


def _number(text: str | None, factor: float = 1) -> float:
    if not 0 <= (value := float(text or 0)) < 1e9:
        raise ValueError(f"{text!r} is out of range")
    return value * factor


def _discrete(imls: Element, poes: Element, shape: Curve, factor: float) -> Tabulated:
    levels = [_number(text, factor) for text in (imls.text or "").split()]
    chances = list(map(_number, (poes.text or "").split()))
    if not 1 < len(levels) == len(chances) or max(chances) > 1 or any(a >= b for a, b in pairwise(levels)):
        raise ValueError("it needs rising levels, and a probability for each")
    if shape.no_damage_limit < levels[0]:  # as in OpenQuake, the curve starts there, or else at no motion
        levels = [shape.no_damage_limit, *levels]
        chances = [0, *chances]
    return Tabulated(
        shape.measure, shape.component, shape.no_damage_limit, levels=tuple(levels), chances=tuple(chances)
    )


def _continuous(imls: Element, params: Element, shape: Curve, factor: float) -> Lognormal:
    """NRML gives the mean and deviation of the motion itself, not of its ln."""
    mean, deviation = (_number(params.get(key), factor) for key in ("mean", "stddev"))
    if not min(mean, deviation) > 1e-6:
        raise ValueError("it needs a mean and a stddev above 0")
    ratio = 1 + (deviation / mean) ** 2
    return Lognormal(
        shape.measure,
        shape.component,
        shape.no_damage_limit,
        median=mean / math.sqrt(ratio),
        beta=math.sqrt(math.log(ratio)),
        limits=(_number(imls.get("minIML"), factor) or 1e-9, _number(imls.get("maxIML"), factor) or math.inf),
    )


def _curves(function: Element, states: list[str]) -> dict[str, Curve] | None:
    """Return the curves, or None for a measure that we do not map."""
    imls = function.find("imls")
    if imls is None or function.get("shape", "logncdf") != "logncdf":
        raise ValueError("it needs `imls`, and the shape logncdf")
    if (known := _measure(imls.get("imt", "").strip().upper())) is None:
        return None
    if unit := imls.get("unit", "").lower():  # only NRML 0.4 states one
        column = recognise(known[0].name)
        if column and unit not in column.kind.units:
            raise ValueError(f"its unit {unit!r} is not known")
        if column:
            known = known[0], column.kind.units[unit]
    shape = Curve(known[0], "geometric-mean", _number(imls.get("noDamageLimit"), known[1]))
    if function.get("format") == "discrete":
        tag = "poes"
        make: Callable[..., Any] = _discrete
    else:
        tag = "params"
        make = _continuous
    parts = {part.get("ls"): part for part in function.findall(tag)}
    if set(states) != parts.keys():
        raise ValueError(f"it needs `{tag}` for each of {listing(states)}")
    return {state: make(imls, parts[state], shape, known[1]) for state in states}


def _as_in_0_5(old: Element, model_format: str) -> Element:
    """Return an <ffs> of NRML 0.4 as a <fragilityFunction>."""
    function = Element("fragilityFunction", id=old.findtext("taxonomy") or "", format=model_format)
    if old.get("type", "lognormal") != "lognormal":
        function.set("shape", old.get("type", ""))
    for levels in old.findall("IML")[:1]:
        attributes = {key: value for key, value in (old.attrib | levels.attrib).items() if key in _LIMITS}
        SubElement(
            function, "imls", attributes, imt=levels.get("IMT", ""), unit=levels.get("imlUnit", "")
        ).text = levels.text
    for state in old:
        for params in state.findall("params"):
            SubElement(function, "params", params.attrib, ls=state.get("ls", ""))
        for chances in state.findall("poEs"):
            SubElement(function, "poes", ls=state.get("ls", "")).text = chances.text
    return function


def _functions(root: Element) -> list[Element]:
    old = [
        _as_in_0_5(one, model.get("format", ""))
        for model in root.iter("fragilityModel")
        for one in model.iter("ffs")
    ]
    return [*root.iter("fragilityFunction"), *old]


def read_nrml(data: bytes, path: Path) -> Fragility:
    root = parse_xml(data, path)
    states = (root.findtext(".//limitStates") or "").replace(",", " ").split()
    curves = {}
    passed_over = []
    for function in _functions(root):
        name = function.get("id", "").strip()
        try:
            if name in curves:
                raise ValueError("its id is repeated")
            if own := _curves(function, states):
                for state, curve in own.items():
                    check_curve(f"{path}, function {name!r}, state {state!r}", curve)
                curves[name] = own
            else:
                passed_over.append(name)
        except ValueError as error:
            raise InputError(f"{path}, function {name!r}: {error}. Correct it.") from None
    if not curves:
        refuse_known_format(data, path)
        raise InputError(
            f"{path}: holds no fragilityFunction in PGA, PGV, SA or MMI. Give a fragility model."
        )
    if passed_over:
        warn(f"{path.name}: {listing(passed_over)} are in a measure that we do not map, and cannot be used.")
    note_reading(str(path), "curves", "imls", "g, or cm/s for PGV")
    fragility = Fragility(path.name, with_states_in_order(curves))
    if fragility.states != states:
        warn(
            f"{path.name}: none of its curves follows the order of <limitStates>,"
            f" so the states are taken as {listing(fragility.states)}. List them from the slightest."
        )
    return fragility
