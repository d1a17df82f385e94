"""The tables of a response analysis: velocity profiles with their soils, and a spectrum on rock."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import PGA, Measure
from microzone.core.soil_profile import (
    ROCK_DAMPING_PCT,
    WATER_KNM3,
    Layers,
    NamedCurves,
    SoilProfile,
    usual_weight_knm3,
)
from microzone.core.soil_types import UNKNOWN, usual_plasticity_index
from microzone.errors import InputError, listing, warn
from microzone.inputs.boreholes.log_fields import TESTS, WATER
from microzone.inputs.boreholes.profiles import Profile
from microzone.inputs.boreholes.soil_curves import DAMPING, curve_key
from microzone.inputs.boreholes.soil_names import joined_names
from microzone.inputs.boreholes.soils import Soils
from microzone.inputs.sources import Source
from microzone.inputs.tables.choosing import ColumnNames, choose, declared, values_of, with_unit
from microzone.inputs.tables.columns import ACCELERATION, ACCELERATION_G
from microzone.inputs.tables.fields import Field
from microzone.inputs.tables.table import Table, read_table

DARENDELI = "darendeli"
_ROCK_MPS = 760.0
_PERIOD = Field("period t", {"s": 1, "sec": 1, "ms": 0.001}, (0, 100))
_SA = Field("p?sa spectralacceleration", ACCELERATION | ACCELERATION_G, (0.001, 20_000))
SPECTRUM_FIELDS = {"period_s": _PERIOD, "sa_gal": _SA}


def layered_ground(table: Table, profile: Profile, curves: NamedCurves, soils: Soils) -> SoilProfile:
    """Return the profile with its soils. `table` holds the profile's rows."""

    def numbers(name: str, kind: Field) -> Floats:
        values = declared(table, name, kind)
        if values is None:
            return np.full(len(profile.vs_mps), np.nan)
        return values[profile.rows]

    def words(*names: str) -> list[str]:
        if header := table.find(*names):
            cells = table.text(header)
        else:
            cells = [""] * len(table)
        return np.array(cells, dtype=object)[profile.rows].tolist()

    soil_names = list(map(joined_names, zip(words("soil"), words("description"), words("uscs"), strict=True)))
    named = list(map(curve_key, words("curve")))
    types = [soils.type_of(name) for name in soil_names]
    if unknown := [name for name in named if name and name not in curves and name != DARENDELI]:
        raise InputError(
            f"{table.source}: no curve is called {listing(map(repr, dict.fromkeys(unknown)))}."
            f" Give it in `curves`, or use {listing([DARENDELI, *curves], 20)}."
        )
    if odd := [name for name, kind in zip(soil_names, types, strict=True) if name and kind.name == UNKNOWN]:
        warn(
            f"{table.name}: the soils {listing(dict.fromkeys(odd))} are not known,"
            " and take the curves of mixed soil."
        )
    is_named = np.array(named) != ""
    index = numbers("plasticity_index", TESTS["plasticity_index"])
    damping_pct = numbers("damping_pct", DAMPING)
    is_rock = (
        np.array([kind.group == "rock" for kind in types])
        | (profile.vs_mps >= _ROCK_MPS)
        | np.isinf(profile.thickness_m)
    )
    damping_pct = np.where(
        is_named, np.nan, np.where(np.isnan(damping_pct) & is_rock, ROCK_DAMPING_PCT, damping_pct)
    )
    weight_knm3 = numbers("unit_weight_knm3", TESTS["unit_weight_knm3"])
    if np.isnan(weight_knm3).all() and np.size(profile.density) == len(weight_knm3) > 1:
        weight_knm3 = (
            np.asarray(profile.density) * WATER_KNM3 / (1 if np.max(profile.density) < 100 else 1000)
        )
    layers = Layers(
        profile.thickness_m,
        profile.vs_mps,
        np.where(np.isnan(weight_knm3), usual_weight_knm3(profile.vs_mps), weight_knm3),
        np.array([name or kind.name for name, kind in zip(named, types, strict=True)]),
        np.where(np.isnan(index), [usual_plasticity_index(kind.name) for kind in types], index),
        damping_pct,
    )
    return SoilProfile(profile.id, layers, float(np.fmin.reduce(np.abs(numbers("water_depth_m", WATER)))))


def read_spectrum(source: Source, names: ColumnNames | None = None) -> dict[Measure, float]:
    """Return the spectrum in gal. A period of 0 is PGA."""
    table = read_table(source, known=lambda header: bool(_PERIOD.named_by(header) or _SA.named_by(header)))
    if names:
        names.applied(table)
    periods_s = declared(table, "period_s", _PERIOD)
    sa = choose(table, "sa_gal", _SA)
    if periods_s is None or sa is None or not sa.unit:
        raise InputError(
            f"{table.source}: a spectrum needs the columns period_s, and sa_g or sa_gal. Name them so."
        )
    sa_gal = values_of(table, _SA, with_unit(table, "sa_gal", _SA, sa))
    if np.isnan(periods_s + sa_gal).any() or len(set(periods_s)) < max(len(periods_s), 3):
        raise InputError(
            f"{table.source}: a spectrum needs three or more different periods, each with its Sa. Correct it."
        )
    pairs = sorted(zip(periods_s.tolist(), sa_gal.tolist(), strict=True))
    return {Measure("sa", period_s) if period_s else PGA: value for period_s, value in pairs}
