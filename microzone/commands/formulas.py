"""The published formulas, on plain arrays."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from microzone.amplification import spectrum
from microzone.amplification.registry import PUBLISHED_RELATIONS
from microzone.core import checks
from microzone.core.arrays import Bools, Floats
from microzone.core.measures import Measure
from microzone.errors import InputError, RangeWarning, listing, warn
from microzone.inputs.project_file import validated
from microzone.project import EventSettings
from microzone.shaking.distances import Distances
from microzone.shaking.faults import PointSource
from microzone.shaking.models import PUBLISHED, model_of, resolved
from microzone.shaking.models.base import GroundMotionModel
from microzone.shaking.source import Source


def _measure(name: str, known: tuple[str, ...]) -> Measure:
    try:
        measure = Measure.parse(name)
    except ValueError:
        measure = Measure("")
    if measure.kind not in known or (measure.kind == "sa") != (measure.period_s > 0):
        choices = listing(known).replace("sa", "or Sa with its period, as in sa_0.5")
        raise InputError(f"{name!r} is no measure. Use {choices}.")
    return measure


def spectral_amplification(
    period_s: ArrayLike, t1_s: ArrayLike, gp: ArrayLike, *, t2_ratio: ArrayLike = 0.5
) -> Floats:
    """Compute the Tokyo paper's amplification of Sa from T1 and Gp. All arguments broadcast.

    Parameters
    ----------
    period_s : array_like
        The oscillator's period, in s.
    t1_s : array_like
        The ground's predominant period, in s.
    gp : array_like
        The amplification at that period.
    t2_ratio : array_like
        The period of the second corner, as a share of T1. It lies between 0 and 1.

    Returns
    -------
    numpy.ndarray
        The factor on Sa.

    Examples
    --------
    >>> spectral_amplification([0.1, 0.3, 0.5, 10], t1_s=0.5, gp=3).round(6).tolist()
    [1.0, 2.0, 3.0, 1.0]
    """
    ratio = np.asarray(t2_ratio, dtype=float)
    if not ((ratio > 0) & (ratio < 1)).all():
        raise InputError(f"t2_ratio must lie between 0 and 1, not {t2_ratio!s}.")
    arrays = checks.broadcast(
        period_s=checks.positive("period_s", period_s),
        t1_s=checks.positive("t1_s", t1_s),
        gp=checks.positive("gp", gp),
        t2_ratio=ratio,
    )
    return spectrum.spectral_amplification(*arrays)


def vs30_amplification(vs30_mps: ArrayLike, measure: str, *, relation: str = "yokohama") -> Floats:
    """Compute the weak-motion amplification from Vs30.

    Parameters
    ----------
    vs30_mps : array_like
        Vs30, in m/s. A value outside the relation's range is clamped to it, with a warning.
    measure : str
        "pga", "pgv", "psi", or Sa with its period in s, as in "sa_0.5".
    relation : str
        "yokohama", "chugoku", "seyhan-stewart-2014" or "parker-2020-japan". Only "chugoku" gives PSI, and
        only the last two give Sa.

    Returns
    -------
    numpy.ndarray
        The factor over the relation's own reference ground, shaped as `vs30_mps`.

    Examples
    --------
    >>> vs30_amplification([200, 633], "pgv").round(2).tolist()
    [1.88, 1.0]
    """
    wanted = _measure(measure, ("pga", "pgv", "psi", "sa"))
    able = {name: found for name, one in PUBLISHED_RELATIONS.items() if (found := one.for_measure(wanted))}
    if relation not in able:
        raise InputError(f"The relation {relation!r} does not give {measure}. Choose from {listing(able)}.")
    chosen = able[relation]
    ln_vs30 = np.log(checks.positive("vs30_mps", vs30_mps))
    outside = np.count_nonzero(np.abs(chosen.clamp(ln_vs30) - ln_vs30) > 1e-9)
    if outside:
        valid = f"{chosen.lowest_mps:g} to {chosen.highest_mps:g} m/s"
        warn(f"{outside} values are outside {valid}, and were clamped.", RangeWarning)
    return np.exp(chosen.ln_amplification(ln_vs30))


@overload
def ground_motion(
    model: str | GroundMotionModel,
    measure: str,
    *,
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    depth_km: ArrayLike = ...,
    type: str = ...,
    rake_deg: ArrayLike | None = ...,
    vs30_mps: ArrayLike = ...,
    return_sigma: Literal[False] = ...,
) -> Floats: ...


@overload
def ground_motion(
    model: str | GroundMotionModel,
    measure: str,
    *,
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    depth_km: ArrayLike = ...,
    type: str = ...,
    rake_deg: ArrayLike | None = ...,
    vs30_mps: ArrayLike = ...,
    return_sigma: Literal[True],
) -> tuple[Floats, Floats]: ...


def ground_motion(
    model: str | GroundMotionModel,
    measure: str,
    *,
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    depth_km: ArrayLike = 10,
    type: str = "crustal",
    rake_deg: ArrayLike | None = None,
    vs30_mps: ArrayLike = 600,
    return_sigma: bool = False,
) -> Floats | tuple[Floats, Floats]:
    """Compute a ground-motion model's median as it is published, with its softening.

    The place is off the hanging wall of a plausible fault. All numeric arguments broadcast, and a NaN gives
    NaN, except that a rake of NaN is an unknown mechanism.

    Parameters
    ----------
    model : str or GroundMotionModel
        Its name, such as "bssa14", or a model of your own. docs/methods.md lists ours.
    measure : str
        "pga", "pgv", or Sa with its period in s, as in "sa_0.5".
    magnitude : array_like
        The moment magnitude.
    distance_km : array_like
        The distance to the rupture, in km. For "bssa14" and "akkar-2014" it is the Joyner-Boore distance.
    depth_km : array_like
        The depth of the hypocentre, in km.
    type : {"crustal", "interface", "intraslab"}
        The kind of earthquake.
    rake_deg : array_like, optional
        The rake, in degrees. Without it, the mechanism is unknown.
    vs30_mps : array_like
        Vs30, in m/s. "si-midorikawa-1999" has only 600.
    return_sigma : bool
        Also return the standard deviation.

    Returns
    -------
    median : numpy.ndarray
        In gal, or cm/s for PGV, and in the model's own horizontal component.
    sigma : numpy.ndarray
        Only with `return_sigma`: the total standard deviation of the ln. It is the model's value for stiff
        ground, as the maps use it, and does not fall with softening.

    Examples
    --------
    >>> ground_motion("si-midorikawa-1999", "pgv", magnitude=7, distance_km=[10, 50]).round(1).tolist()
    [32.6, 8.7]
    >>> median, sigma = ground_motion("bssa14", "pga", magnitude=[6, 7], distance_km=10, return_sigma=True)
    >>> sigma.round(2).tolist()
    [0.61, 0.61]
    """
    wanted = _measure(measure, ("pga", "pgv", "sa"))
    try:
        chosen = model_of(resolved(model))
    except InputError as error:
        raise InputError(f"model: {error}.") from None
    if not chosen.covers(wanted):
        able = [name for name, one in PUBLISHED.items() if one.covers(wanted)]
        raise InputError(f"{chosen.name!r} does not give {measure}. Choose from {listing(able)}.")
    magnitudes, depths_km, rakes_deg, distances_km, grounds_mps = checks.broadcast(
        magnitude=magnitude,
        depth_km=depth_km,
        rake_deg=np.nan if rake_deg is None else rake_deg,
        distance_km=distance_km,
        vs30_mps=checks.positive("vs30_mps", vs30_mps),
    )
    _check_places(chosen, distances_km, grounds_mps)

    ln_median = np.full(magnitudes.shape, np.nan)
    sigma = np.full(magnitudes.shape, np.nan)
    faults: list[str] = []
    is_known = ~np.isnan(magnitudes + depths_km + distances_km + grounds_mps)
    # A model takes one earthquake at a time, with any number of places.
    for at, source in _earthquakes(
        chosen.name, type, np.stack([magnitudes, depths_km, rakes_deg], axis=-1), is_known
    ):
        distances = Distances.given(distances_km.flat[at])
        ln_median.flat[at] = chosen.ln_median(wanted, source, distances, grounds_mps.flat[at])
        sigma.flat[at] = chosen.sigma(wanted, source, distances)
        faults += chosen.outside_range(wanted, source, float(distances.rupture_km.max()))
    if faults:
        warn(f"{chosen.name} is used outside its range: {listing(dict.fromkeys(faults), 4)}.", RangeWarning)
    if return_sigma:
        return np.exp(ln_median), sigma[()]
    return np.exp(ln_median)


def _check_places(model: GroundMotionModel, distances_km: Floats, vs30_mps: Floats) -> None:
    if (distances_km < 0).any():
        raise InputError(f"{model.name} takes distances of 0 or more.")
    if model.only_ground_mps and (np.abs(vs30_mps - model.only_ground_mps) > 0).any():
        raise InputError(f"{model.name} has no site term, and takes only vs30_mps={model.only_ground_mps:g}.")
    if (vs30_mps < model.softest_mps).any():
        warn(f"{model.name} holds Vs30 at {model.softest_mps:g} m/s, where its range ends.", RangeWarning)


def _earthquakes(
    model: str, kind: str, parameters: Floats, is_known: Bools
) -> Iterator[tuple[list[int], Source]]:
    """Yield each different earthquake, with its positions in the flattened arrays."""
    rows: list[Any] = parameters.reshape(-1, 3).tolist()
    positions: dict[tuple[float, float, float | None], list[int]] = defaultdict(list)
    for position in np.flatnonzero(is_known).tolist():
        magnitude, depth_km, rake_deg = rows[position]
        if math.isnan(rake_deg):
            rake_deg = None
        positions[magnitude, depth_km, rake_deg].append(position)
    for (magnitude, depth_km, rake_deg), at in positions.items():
        values = {
            "name": model,
            "magnitude": magnitude,
            "depth_km": depth_km,
            "type": kind,
            "rake_deg": rake_deg,
        }
        event = validated(EventSettings, values, model)
        source = Source(magnitude, depth_km, event.type or "crustal", rake_deg)
        yield at, PointSource(source, 0, 0).described(source)
