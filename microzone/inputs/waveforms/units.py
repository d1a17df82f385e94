"""What a recording's unit says that it holds."""

import re

from microzone.core.measures import GAL_PER_G

_CM_PER = {"m": 100.0, "cm": 1.0, "mm": 0.1, "um": 1e-4, "nm": 1e-7, "in": 2.54, "ft": 30.48}
_GAL_PER = {"gal": 1.0, "mgal": 1e-3, "g": GAL_PER_G, "%g": GAL_PER_G / 100, "mg": GAL_PER_G / 1000}
_RAW = r"counts?|cnts?|digits?|lsb|adc|bits?|[mu]?v|volts?|カウント"


def _key(unit: str) -> str:
    key = re.sub(r"(?<=.)\(.*|[\s^*()\[\]]", "", unit.casefold()).replace("sec", "s").replace("²", "2")
    return re.sub("[µμ]", "u", key).replace("/s/s", "/s2").replace("s-2", "/s2").replace("kine", "cm/s")


def motion_unit(unit: str) -> tuple[float, int] | None:
    """Return a unit's size in cm, and its power of s: 2 for acceleration, 1 for velocity, 0 for displacement.

    >>> motion_unit("M/S**2"), motion_unit("[mm/s]"), motion_unit("counts")
    ((100.0, 2), (0.1, 1), None)
    """
    key = _key(unit)
    if key in _GAL_PER:
        return _GAL_PER[key], 2
    length, _, time = key.partition("/")
    powers = {"": 0, "s": 1, "s2": 2}
    if length in _CM_PER and time in powers:
        return _CM_PER[length], powers[time]
    return None


def gal_per(unit: str) -> float | None:
    """Return the gal in one unit, or None for anything but a unit of acceleration.

    >>> gal_per("m/s^2"), gal_per("gal(cm/s/s)"), gal_per("counts")
    (100.0, 1.0, None)
    """
    size, power = motion_unit(unit) or (None, 0)
    if power == 2:
        return size
    return None


def other_quantity(unit: str, name: str = "") -> str:
    """Say in words what a unit or a column's name holds, unless that is acceleration.

    >>> other_quantity("cm/sec"), other_quantity("", "vel_ns"), other_quantity("gal")
    ('velocity in cm/s', 'velocity', '')
    """
    if known := motion_unit(unit):
        if known[1] == 2:
            return ""
        return f"{('displacement', 'velocity')[known[1]]} in {_key(unit)}"
    if re.fullmatch(_RAW, _key(unit)):
        return f"a digitiser's {_key(unit)}"
    words = {"velocity": "vel|(?<!加)速度", "displacement": "disp|変位", "a digitiser's counts": "count"}
    return next((what for what, word in words.items() if re.search(word, f"{unit} {name}".casefold())), "")
