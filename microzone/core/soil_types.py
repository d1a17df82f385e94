"""The soil types that every log is reduced to, with their usual properties."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

UNKNOWN = "unknown"


class SoilType(NamedTuple):
    name: str
    group: str
    is_plastic: bool
    unit_weight_knm3: float  # below the water table
    d50_mm: float
    fines_pct: float
    colour: str


@cache
def soil_types() -> dict[str, SoilType]:
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {
        row["type"]: SoilType(
            row["type"],
            row["group"],
            is_plastic=row["plastic"] == "1",
            unit_weight_knm3=float(row["unit_weight_knm3"]),
            d50_mm=float(row["d50_mm"] or "nan"),
            fines_pct=float(row["fines_pct"] or "nan"),
            colour=row["colour"],
        )
        for row in rows
    }


def usual_plasticity_index(type_name: str) -> float:
    """Return the index that we assume for curves of modulus and damping, where none was measured."""
    return {"clay": 30, "peat": 50, "silt": 15, "topsoil": 15, UNKNOWN: 15}.get(type_name, 0)
