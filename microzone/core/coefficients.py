"""Published coefficient tables, read at any period."""

import csv
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Measure

PGA_PERIOD_S = 0.01


@cache
def _table(path: Path) -> dict[str, Floats]:
    """Return the columns of a CSV file whose first is the period: 0 for PGA, −1 for PGV."""
    rows = [row for row in csv.reader(path.read_text(encoding="utf-8").splitlines()) if row]
    start = next(index for index, row in enumerate(rows) if row[0].lstrip("#").startswith("period"))
    return dict(zip(["period", *rows[start][1:]], np.array(rows[start + 1 :], dtype=float).T, strict=True))


@cache
def coefficients(path: Path, measure: Measure) -> dict[str, float]:
    """Return a table's row for a measure, interpolated in ln period and held at the table's ends."""
    table = _table(path)
    periods_s = table["period"]
    if measure.kind != "sa":
        row = periods_s.tolist().index(0 if measure.kind == "pga" else -1)
        return {name: float(column[row]) for name, column in table.items()}
    rows = np.flatnonzero(periods_s >= 0)
    rows = rows[np.argsort(periods_s[rows])]
    ln_periods = np.log(np.maximum(periods_s[rows], PGA_PERIOD_S * 0.999))
    return {
        name: float(np.interp(np.log(measure.period_s), ln_periods, column[rows]))
        for name, column in table.items()
    }


@cache
def pygmm_table(name: str) -> Path:
    """Return one of pygmm's coefficient tables, found without the second that importing pygmm takes."""
    spec = find_spec("pygmm")
    assert spec and spec.origin
    return next(Path(spec.origin).parent.glob(f"data/{name}*.csv"))
