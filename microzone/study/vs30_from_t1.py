"""A rough Vs30 from the map of T1. It serves as a prior map, which measured Vs30 then corrects."""

from dataclasses import replace

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import Places
from microzone.inputs.geology.base import NoGeology
from microzone.inputs.geology.class_table import ClassTable
from microzone.inputs.gis.area import Area
from microzone.interpolation.blend import FittedBlend

# Rounded from measured pairs in New Zealand and California: docs/validation.md has the figures.
_AT_1_HZ_MPS = 300.0
_EXPONENT = 0.3
_F0_RANGE_HZ = 0.5, 20.0
_SIGMA = 0.5


def ln_vs30_of(ln_t1_s: Floats) -> Floats:
    return np.log(_AT_1_HZ_MPS) + _EXPONENT * np.clip(-ln_t1_s, *np.log(_F0_RANGE_HZ))


class Vs30FromT1(NoGeology):
    """Where a grid or the class table gives Vs30, T1 only adds the pattern within each class."""

    has_vs30 = True

    def __init__(self, area: Area, table: ClassTable, blends: dict[str, FittedBlend]) -> None:
        super().__init__(area.grid.crs, area.grid.bounds)
        self.source = "vs30_from_t1"
        self.pixel_m2 = area.pixel_m2
        self._area = area
        self._t1 = blends["t1"]
        listed = table.for_classes(area.classes).get("vs30", np.full(len(area.classes), np.nan))
        self._ln_listed = np.append(listed, np.nan)
        ln_class_t1 = np.log(self._t1.class_mean[0]) if self._t1.linear else self._t1.class_mean[0]
        self._ln_of_class = ln_vs30_of(ln_class_t1)
        self._new_share = self._share_not_in_the_grid()

        # The level, for ground that nothing gives a Vs30 for.
        measured = blends.get("vs30")
        if measured is not None and len(measured.stations):
            ln_ratios = measured.ln_values[0] - self._ln_by_relation(measured.stations)
        else:
            ln_ratios = self._ln_given(self._t1.stations) - self._ln_by_relation(self._t1.stations)
        known = ln_ratios[~np.isnan(ln_ratios)]
        self.has_own_level = bool(known.size) or not np.isnan(listed).all()
        self._ln_level = float(known.mean()) if known.size else 0.0

        self.sigma: float | None = None  # given values keep their own
        if area.prior is None and np.isnan(listed).all():
            t1_variance = float(np.mean(self._t1.class_variance))
            self.sigma = float(np.sqrt(_SIGMA**2 + _EXPONENT**2 * t1_variance))

    def _ln_by_relation(self, places: Places) -> Floats:
        return ln_vs30_of(self._t1.predict(places).ln_value[0])

    def _ln_given(self, places: Places) -> Floats:
        ln_listed = self._ln_listed[places.class_index]
        if self._area.prior is None:
            return ln_listed
        ln_grid = np.log(self._area.prior.vs30_at(places.easting, places.northing))
        return np.where(np.isnan(ln_grid), ln_listed, ln_grid)

    def _share_not_in_the_grid(self) -> float:
        """A grid may show some of the pattern of T1 already, and that must not count twice."""
        stations = self._t1.stations
        pattern = ln_vs30_of(self._t1.ln_values[0]) - self._ln_of_class[stations.class_index]
        ln_given = self._ln_given(stations)
        both = ~np.isnan(pattern + ln_given)
        if both.sum() < 3 or min(pattern[both].std(), ln_given[both].std()) < 1e-6:
            return 1.0
        return 1 - max(float(np.corrcoef(pattern[both], ln_given[both])[0, 1]), 0) ** 2

    def vs30_at(self, easting: Floats, northing: Floats) -> Floats:
        if not len(easting):
            return np.empty(0)
        places = self._area.places(easting, northing)
        ln_relation = self._ln_by_relation(places)
        pattern = self._new_share * (ln_relation - self._ln_of_class[places.class_index])
        ln_given = self._ln_given(places)
        return np.exp(np.where(np.isnan(ln_given), ln_relation + self._ln_level, ln_given + pattern))


def with_vs30_from_t1(area: Area, table: ClassTable, blends: dict[str, FittedBlend]) -> Area:
    if "t1" not in blends:
        return area
    return replace(area, prior=Vs30FromT1(area, table, blends))
