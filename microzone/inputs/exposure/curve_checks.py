"""The checks of a fragility curve, whichever format it came in."""

from collections import Counter

import numpy as np

from microzone.core.fragility import Curve, Lognormal, Tabulated
from microzone.errors import InputError

# Where a curve's middle must lie, in gal, cm/s or intensity. Beyond that, its unit is wrong.
_MIDDLES = {
    "pga": (10, 3e4),
    "sa": (5, 6e4),
    "pgv": (3, 3000),
    "si": (3, 3000),
    "intensity": (3, 12),
    "mmi": (3, 20),
}
_BETAS = (0.005, 3)


def check_curve(where: str, curve: Curve) -> None:
    low, high = _MIDDLES[curve.measure.kind]
    unit = curve.measure.unit
    if isinstance(curve, Lognormal):
        if not low <= curve.median <= high:
            raise InputError(f"{where}: a median of {curve.median:g} {unit} is implausible. Check its unit.")
        if not _BETAS[0] <= curve.beta <= _BETAS[1]:
            raise InputError(f"{where}: a beta of {curve.beta:g} is implausible. Check its deviation.")
    if isinstance(curve, Tabulated):
        if (np.diff(curve.levels) <= 0).any() or (np.diff(curve.chances) < 0).any():
            raise InputError(
                f"{where}: a level is repeated, or the probability falls as the level rises. Correct it."
            )
        if curve.levels[-1] < low:
            raise InputError(f"{where}: its levels end at {curve.levels[-1]:g} {unit}. Check their unit.")
        if curve.levels[-1] > high and curve.chance(np.array(high)) < curve.chances[-1] / 2:
            raise InputError(
                f"{where}: most of its rise lies beyond {high:g} {unit}. Check the unit of its levels."
            )


def _from_the_slightest(curves: dict[str, Curve], declared: tuple[str, ...]) -> tuple[str, ...]:
    """Order one type's states by its curves. States in different measures cannot be compared."""
    if len({curve.measure for curve in curves.values()}) > 1:
        return declared
    motions = np.geomspace(0.1, 1e5, 2000)
    return tuple(sorted(declared, key=lambda state: -round(float(curves[state].chance(motions).sum()), 6)))


def with_states_in_order(curves: dict[str, dict[str, Curve]]) -> dict[str, dict[str, Curve]]:
    """Keep the file's order of states, so that one odd type changes no other.

    Only an order that no type's curves follow gives way to theirs.
    """
    alike: dict[frozenset[str], list[dict[str, Curve]]] = {}
    for own in curves.values():
        alike.setdefault(frozenset(own), []).append(own)
    orders = {}
    for states, types in alike.items():
        declared = tuple(types[0])
        followed = Counter(_from_the_slightest(own, declared) for own in types)
        orders[states] = declared if declared in followed else followed.most_common(1)[0][0]
    return {name: {state: own[state] for state in orders[frozenset(own)]} for name, own in curves.items()}
