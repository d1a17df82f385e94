"""What every ground-motion model offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.choices import EventType
from microzone.core.measures import GAL_PER_G, PGA, Component, Measure
from microzone.shaking.distances import DistanceKind, Distances
from microzone.shaking.source import Source

# A measure's motion on the model's own rock, in g or cm/s: what drives its softening.
OnRock: TypeAlias = Callable[[Measure], Floats | float]
Vs30: TypeAlias = Floats | float


def ln_unit(measure: Measure) -> float:
    """Return what turns ln g into ln gal. PGV is in cm/s already."""
    if measure.kind == "pgv":
        return 0.0
    return math.log(GAL_PER_G)


class GroundMotionModel(ABC):
    """The base class of a ground-motion model. Subclass it, and give an instance as `ground_motion_model`.

    A model describes itself by the attributes below. It gives `ln_rock` and `sigma`, and either `ln_site` or
    `only_ground_mps`. Motions are natural logarithms of g, or of cm/s for PGV. It is checked before its use.

    Attributes
    ----------
    name : str
        What project files and run.json call it.
    citation : str
        What the report calls it.
    component : {"larger", "vector-sum", "geometric-mean", "rotd50"}
        Its horizontal component.
    distance : {"rupture", "joyner-boore"}
        The one distance that `ln_rock` and `sigma` read.
    measures : tuple of str
        Those of "pga", "pgv" and "sa" that it gives. PGA is needed, since it drives the softening.
    periods_s : tuple of float
        Its shortest and longest period. It must give Sa at any period between them.
    types : tuple of str
        Those of "crustal", "interface" and "intraslab" that it is for.
    magnitudes : tuple of float
        Its lowest and highest Mw. A use beyond a range gives a warning.
    farthest_km : float
        Its greatest distance.
    only_ground_mps : float, optional
        The Vs30 that its motions are for, if it has no site term.

    Examples
    --------
    >>> import numpy, microzone
    >>> class MadeUp(microzone.GroundMotionModel):
    ...     name, citation, component, distance = "made-up", "An example", "rotd50", "rupture"
    ...     measures, magnitudes, farthest_km, only_ground_mps = ("pga",), (5, 7.5), 200, 760
    ...     def ln_rock(self, measure, source, distances):
    ...         return 0.8 * source.magnitude - 3 - 1.2 * numpy.log(distances.rupture_km + 10)
    ...     def sigma(self, measure, source, distances):
    ...         return 0.6
    >>> microzone.ground_motion(MadeUp(), "pga", magnitude=7, distance_km=20, vs30_mps=760).round()
    np.float64(223.0)
    """

    name: str
    citation: str
    component: Component
    distance: DistanceKind
    measures: tuple[str, ...] = ("pga", "pgv", "sa")
    periods_s: tuple[float, float] = (0.01, 10.0)
    types: tuple[EventType, ...] = ("crustal", "interface", "intraslab")
    magnitudes: tuple[float, float]
    farthest_km: float
    only_ground_mps: float | None = None

    # The rest of the description is internal, and may change.
    deepest_top_km = math.inf
    softest_mps = 150.0  # Vs30 is held here: below it the softening terms run away
    softens = True
    sigma_holds_site = True  # the scatter between sites of one Vs30 is part of a published sigma
    at_least_pga_until_s = 0.0
    assumes_japanese_basin = False  # else its motions are for the depth that is usual in California
    companions: tuple[str, ...] = ()  # the models that give the measures which it lacks
    own_relation: str | None = None  # the Vs30 relation that is its own site term

    @abstractmethod
    def ln_rock(self, measure: Measure, source: Source, distances: Distances) -> Floats:
        """Return the ln of the median motion, without the site term.

        Parameters
        ----------
        measure : Measure
            Its `kind` is "pga", "pgv" or "sa", and Sa has a `period_s`.
        source : Source
            It has `magnitude`, `depth_km`, `type`, `rake_deg` (or None), `dip_deg`, `top_km` and `width_km`.
        distances : Distances
            It has the arrays `rupture_km` and `joyner_boore_km`. They start at 0.

        Returns
        -------
        numpy.ndarray
            The ln of g, or of cm/s for PGV, at each distance.
        """

    @abstractmethod
    def sigma(self, measure: Measure, source: Source, distances: Distances) -> Floats | float:
        """Return the total standard deviation, for stiff ground.

        Parameters
        ----------
        measure, source, distances
            As for `ln_rock`.

        Returns
        -------
        float or numpy.ndarray
            In natural-log units.
        """

    def ln_site(self, measure: Measure, vs30_mps: Vs30, on_rock: OnRock) -> Floats | float:
        """Return the site term, which is added to `ln_rock`.

        Parameters
        ----------
        measure : Measure
            As for `ln_rock`.
        vs30_mps : float or numpy.ndarray
            Vs30, in m/s.
        on_rock : callable
            It takes a measure, and gives the model's motion without the site term, in g or cm/s. Softening
            follows that. It gives 0 where the linear term is wanted.

        Returns
        -------
        float or numpy.ndarray
            In natural-log units.
        """
        return 0.0

    def ln_hanging_wall(self, measure: Measure, source: Source, distances: Distances) -> Floats | float:
        return 0.0

    def at(self, lon: float, lat: float) -> "GroundMotionModel":
        """Return its regional form for a map at this place."""
        return self

    def covers(self, measure: Measure) -> bool:
        is_within = measure.kind != "sa" or self.periods_s[0] <= measure.period_s <= self.periods_s[1]
        return measure.kind in self.measures and is_within

    def ground_for(self, wanted_mps: float) -> float:
        """Return the Vs30 nearest to the wanted one for which the model gives motions."""
        return self.only_ground_mps or wanted_mps

    def ln_median(
        self, measure: Measure, source: Source, distances: Distances, vs30_mps: Vs30, *, linear: bool = False
    ) -> Floats:
        """Return the ln of gal or cm/s, on ground that `ground_for` gave.

        With `linear`, it does not soften.
        """

        def ln_on_rock(wanted: Measure) -> Floats:
            return self.ln_rock(wanted, source, distances) + self.ln_hanging_wall(wanted, source, distances)

        def on_rock(wanted: Measure) -> Floats | float:
            if linear:
                return 0.0
            return np.exp(ln_on_rock(wanted))

        site = self.ln_site(measure, np.maximum(vs30_mps, self.softest_mps), on_rock)
        ln_motion = ln_on_rock(measure) + site + ln_unit(measure)
        if measure.kind == "sa" and measure.period_s <= self.at_least_pga_until_s:
            return np.maximum(ln_motion, self.ln_median(PGA, source, distances, vs30_mps, linear=linear))
        return ln_motion

    def outside_range(self, measure: Measure, source: Source, farthest_km: float) -> list[str]:
        """Return each way in which this use goes beyond the model's data."""
        faults = []
        if source.type not in self.types:
            faults.append(f"it is for {' and '.join(self.types)} earthquakes, not {source.type} ones")
        if not self.magnitudes[0] <= source.magnitude <= self.magnitudes[1]:
            faults.append("Mw {:g} is outside {:g} to {:g}".format(source.magnitude, *self.magnitudes))
        if farthest_km > self.farthest_km:
            faults.append(
                f"the map reaches {farthest_km:.0f} km from the source, beyond {self.farthest_km:.0f} km"
            )
        if source.top_km > self.deepest_top_km:
            faults.append(
                f"the rupture's top is {source.top_km:.0f} km deep, below {self.deepest_top_km:g} km"
            )
        if measure.kind == "sa" and not self.periods_s[0] <= measure.period_s <= self.periods_s[1]:
            faults.append("{:g} s is outside {:g} to {:g} s".format(measure.period_s, *self.periods_s))
        return faults


class TabulatedModel(GroundMotionModel):
    """One of ours. Its coefficients are held at the ends of their table, so it serves at any period."""

    def covers(self, measure: Measure) -> bool:
        return measure.kind in self.measures


def ln_site_walling(
    vs30_over_linear: Vs30, rock: Floats | float, slope: float, b: float, c: float, n: float
) -> Floats:
    """Return the site term of Walling, Silva and Abrahamson (2008), which three of the models share.

    Ground softens only below the velocity that `vs30_over_linear` is relative to.
    """
    ln_ratio = np.log(vs30_over_linear)
    softened = b * np.log((rock + c * vs30_over_linear**n) / (rock + c))
    return slope * ln_ratio + np.where(ln_ratio < 0, softened, b * n * ln_ratio)
