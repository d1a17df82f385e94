"""Ground-motion measures: their names, units and component definitions."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

GAL_PER_G = 980.665
Z90 = 1.645  # sigmas to each end of a 90% range
RIGID_S = 0.02  # where Sa has become PGA

Component: TypeAlias = Literal["larger", "vector-sum", "geometric-mean", "rotd50"]

UNITS = {
    "pga": "gal",
    "pgv": "cm/s",
    "sa": "gal",
    "si": "cm/s",
    "psi": "cm/s^0.5",
    "intensity": "JMA",
    "mmi": "MMI",
}
_COLUMNS = {
    "pga": "pga_gal",
    "pgv": "pgv_cms",
    "si": "si_cms",
    "psi": "psi",
    "intensity": "jma_intensity",
    "mmi": "mmi",
}


@dataclass(frozen=True, order=True)
class Measure:
    """One measure of shaking; only Sa has a period.

    >>> Measure("sa", 1.0).name, Measure("sa", 0.075).column, Measure.parse("pgv").column
    ('sa_1.0', 'sa_0.075_gal', 'pgv_cms')
    """

    kind: str
    period_s: float = 0.0

    @classmethod
    def parse(cls, name: str) -> "Measure":
        kind, _, period = name.partition("_")
        return cls(kind, float(period or 0))

    @property
    def name(self) -> str:
        """The stem of its raster."""
        if self.kind == "sa":
            return f"sa_{float(self.period_s)!r}"
        return self.kind

    @property
    def column(self) -> str:
        """Its header in our tables."""
        if self.kind == "sa":
            return f"{self.name}_gal"
        return _COLUMNS[self.kind]

    @property
    def unit(self) -> str:
        return UNITS[self.kind]


PGA, PGV, SI, PSI, INTENSITY, MMI = map(Measure, ("pga", "pgv", "si", "psi", "intensity", "mmi"))
FOLLOWING_PGV = (SI, INTENSITY, MMI)
