"""A Vs30 relation from the coefficients that a user types."""

import math
import re
from typing import Any, get_args

from microzone.amplification.registry import PUBLISHED_RELATIONS, RECORDS
from microzone.amplification.relations import Relation, RelationTable, Vs30Relation
from microzone.core.choices import AmplificationModel
from microzone.core.measures import Component, Measure

_KEYS = ("name", "reference_vs30_mps", "citation", "component", "vs30_range_mps", "magnitudes")
_MEASURE = re.compile(r"pga|pgv|psi|sa_\d+(\.\d+)?")
_TAKEN = (
    *PUBLISHED_RELATIONS,
    RECORDS,
    *get_args(AmplificationModel),
    "t1-gp-band",
    "class-factors",
    "f1-gmax",
)
_MOST_AT_REFERENCE = 1.5  # the factor there should be 1, but published ones reach 1.11


def _numbers(value: Any, count: int) -> tuple[float, ...] | None:
    if not isinstance(value, list | tuple) or len(value) != count:
        return None
    is_number = [
        isinstance(one, int | float) and not isinstance(one, bool) and math.isfinite(one) for one in value
    ]
    return tuple(map(float, value)) if all(is_number) else None


def _range(table: dict[str, Any], key: str, default: tuple[float, float]) -> tuple[float, float]:
    if key not in table:
        return default
    ends = _numbers(table[key], 2)
    if ends is None or not 0 < ends[0] < ends[1]:
        raise ValueError(f"`{key}` should be the lowest and the highest, as in [5.5, 7.5] or [100, 800]")
    return ends[0], ends[1]


def _coefficients(key: str, value: Any, reference_mps: float) -> tuple[float, float, float]:
    numbers = _numbers(value, 3)
    if numbers is None:
        raise ValueError(f"`{key}` should be [a, b, sigma] of log10 AF = a log10 Vs30 + b")
    a, b, sigma_log10 = numbers
    if not (-3 <= a <= 0.5 and 0 < sigma_log10 <= 1):
        raise ValueError(f"`{key}` should have an a from -3 to 0.5, and then b, and a sigma up to 1 in log10")
    neutral_b = -a * math.log10(reference_mps)
    if abs(b - neutral_b) > math.log10(_MOST_AT_REFERENCE):
        raise ValueError(
            f"`{key}` does not give about 1 on the reference ground, as b = {neutral_b:.3f} would."
            " Check `reference_vs30_mps`, and that the coefficients are for log10"
        )
    return a, b, sigma_log10


def given_relation(table: dict[str, Any]) -> Vs30Relation:
    """Raise ValueError, with its remedy, for a table that is no relation."""
    if unknown := [key for key in table if key not in _KEYS and not _MEASURE.fullmatch(str(key))]:
        raise ValueError(
            f'`{unknown[0]}` is unknown. Use pga, pgv, psi, "sa_1.0" and so on, or {", ".join(_KEYS)}'
        )
    name = table.get("name")
    if not isinstance(name, str) or not name.strip() or name in _TAKEN:
        raise ValueError("give it a `name` of its own, which the maps will show")
    reference = _numbers([table.get("reference_vs30_mps")], 1)
    if reference is None or not 100 <= reference[0] <= 4000:
        raise ValueError("give `reference_vs30_mps`, from 100 to 4000: the ground on which it gives 1")
    component = table.get("component")
    if component not in (None, *get_args(Component)):
        raise ValueError(f"`component` should be one of {', '.join(get_args(Component))}")
    range_mps = _range(table, "vs30_range_mps", (0, math.inf))
    magnitudes = _range(table, "magnitudes", (0, 10))
    relations = {
        Measure.parse(key).name: Relation(
            *_coefficients(key, value, reference[0]), reference[0], *range_mps, magnitudes, component
        )
        for key, value in table.items()
        if key not in _KEYS
    }
    if not relations or Measure("sa").name in relations:
        raise ValueError(
            "give coefficients for PGA, PGV or a positive period, as in pga = [-0.6, 1.667, 0.15]"
        )
    return Vs30Relation(name, str(table.get("citation", name)), RelationTable(relations))
