"""Each published equation of liquefaction, at values worked by hand or by liquepy 0.6."""

import numpy as np
import pytest
from pytest import approx

from microzone.core.boreholes import Borehole, Cone, SoilColumn
from microzone.liquefaction import boulanger_idriss, jra, zhang
from microzone.liquefaction.cones import readings_of
from microzone.liquefaction.mapping import Potential
from microzone.liquefaction.potential import Liquefiable, Shock, assess, assess_cone

G = 980.665


def columns(*rows):
    return np.array(rows, dtype=float).T


def test_rod_lengths():
    depths_m = np.array([1.4, 1.6, 2.4, 2.6, 4.4, 4.6, 8.4, 8.6])
    assert boulanger_idriss.rod_factor(depths_m).tolist() == [0.75, 0.8, 0.8, 0.85, 0.85, 0.95, 0.95, 1]


def test_clean_sand_blows():
    *given, expected = columns(
        (10, 50, 0, 14.183), (10, 200, 20, 11.4815), (10, 10, 35, 22.5067), (60, 200, 5, 50.1725)
    )
    assert boulanger_idriss.clean_sand_blows(*given) == approx(expected, abs=1e-4)


def test_resistance_of_a_boring():
    found = boulanger_idriss.resistance(np.array([10, 20, 30, 46, 60]))
    assert found == approx([0.11806, 0.20585, 0.48493, 51.8116, 51.8116], rel=5e-5)


def test_stress_reduction():
    assert boulanger_idriss.stress_reduction(*columns((5, 6), (15, 8))) == approx(
        [0.918334, 0.876864], rel=1e-5
    )


def test_overburden_factor():
    *given, expected = columns((10, 50, 1.06518), (20, 200, 0.90929), (45, 200, 0.79935), (30, 10, 1.1))
    assert boulanger_idriss.overburden_factor(*given) == approx(expected, abs=1e-5)


def test_a_boring_at_magnitude_6():
    """Magnitude scaling is 1.297 at 20 blows. At 40 it is held by its limit."""
    found = boulanger_idriss.critical_g(5, 90, 50, np.array([20, 40]), 6.0)
    assert found == approx([0.271963, 7.29249], rel=1e-5)


def test_clean_sand_resistance_of_a_cone():
    *given, expected = columns(
        (5000, 50, 1.5, 73.483),
        (5000, 200, 2.0, 66.234),
        (5000, 15, 2.4, 154.307),
        (1000, 200, 1.6, 5.8),
        (40000, 200, 1.6, 329.938),
    )
    assert boulanger_idriss.clean_sand_resistance(*given) == approx(expected, abs=1e-3)


def test_a_cone_at_magnitude_6():
    found = boulanger_idriss.cone_critical_g(5, *columns((90, 50, 100), (360, 200, 200)), 6.0)
    assert found == approx([0.159033, 2.489278], rel=1e-5)


def test_the_cyclic_strength_of_the_road_association():
    *given, expected = columns(
        (30, 100, 5, 0.3, 0.78994),
        (14.5, 100, 5, 0.3, 0.25759),
        (13.5, 100, 5, 0.3, 0.24924),
        (5, 100, 10.5, 0.3, 0.17188),
        (5, 100, 40.5, 0.3, 0.24356),
        (10, 100, 30, 2, 0.22024),
        (10, 100, 30, 2.5, 0.21714),
    )
    assert jra.resistance(*given) == approx(expected, abs=1e-5)


def test_inland_motion_raises_the_strength_up_to_twice():
    strength = np.array([0.08, 0.2, 0.39, 0.41])
    load = 0.85 * 2
    assert jra.critical_g(10, 200, 100, strength, inland=False) == approx(strength / load)
    assert jra.critical_g(10, 200, 100, strength, inland=True) == approx(
        strength * [1, 1.33, 1.957, 2] / load
    )


@pytest.mark.parametrize(
    ("safety", "strains_pct"),
    [
        (0.4, (4.1252, 2.3367, 1.443)),
        (0.6, (4.1252, 2.3367, 1.2944)),
        (0.7, (4.1252, 2.3367, 1.0671)),
        (0.8, (4.1252, 2.0318, 0.8614)),
        (0.9, (4.1252, 1.568, 0.657)),
        (1.0, (1.6832, 0.8834, 0.5114)),
        (1.1, (0.8651, 0.5513, 0.3762)),
        (1.2, (0.6524, 0.4044, 0.2695)),
        (1.3, (0.4727, 0.2889, 0.1904)),
        (1.65, (0.2363, 0.1445, 0.0952)),
        (2.5, (0, 0, 0)),
    ],
)
def test_volumetric_strain(safety, strains_pct):
    """At 0.8 and 0.9 by hand: liquepy's 1609 and 1403 meet the first curve less well than 1690 and 1430."""
    found = zhang.volumetric_strain(np.full(3, safety), np.array([50.0, 100, 180]))
    assert 100 * found == approx(strains_pct, abs=1e-4)


def test_volumetric_strain_is_held_beyond_the_published_resistances():
    assert 100 * zhang.volumetric_strain(np.full(2, 0.4), np.array([10.0, 300])) == approx(
        [5.79988, 1.3236], rel=1e-5
    )


def one_metre_at_5_m(strength, is_cone):
    one = np.ones(1)
    return Liquefiable(
        np.zeros(1, int), 5 * one, 7.5 * one, 90 * one, 50 * one, strength * one, np.array([is_cone])
    )


def test_pl_settlement_and_lsn_of_one_metre_of_a_cone():
    """Under 0.4 g its factor of safety is 0.398, and its strain 2.34%."""
    layer = one_metre_at_5_m(100, is_cone=True)
    critical_gal = layer.critical_gal("boulanger-idriss-2014", Shock(6, "crustal"))
    pga_gal = np.array([0.4 * G])
    assert layer.pl(critical_gal, pga_gal) == approx([7.5 * (1 - 0.159033 / 0.4)], rel=1e-5)
    assert layer.pl(critical_gal, pga_gal / 3) == [0]
    sums = layer.settlement(critical_gal, pga_gal)
    assert (sums["settlement_mm"][0], sums["lsn"][0]) == approx((23.367, 4.6734), rel=1e-4)
    in_larger_component = layer.critical_gal("jra-2017", Shock(6, "crustal"))
    assert in_larger_component == approx(critical_gal * np.exp(0.126))


@pytest.mark.parametrize(
    ("method", "kind", "strength", "critical_g"),
    [
        ("boulanger-idriss-2014", "crustal", 20, 0.271963),
        ("jra-2017", "interface", 0.2, 0.2 / 1.665),
        ("jra-2017", "crustal", 0.2, 1.33 * 0.2 / 1.665),
    ],
)
def test_one_metre_of_a_boring(method, kind, strength, critical_g):
    found = one_metre_at_5_m(strength, is_cone=False).critical_gal(method, Shock(6, kind))
    assert found == approx([critical_g * G], rel=1e-5)


@pytest.mark.parametrize(
    ("readings_mpa", "expected"),
    [
        ((4, 0.02, 0), (16.9655, 45.945, 1.9469, 147.53)),
        ((0.7, 0.035, 0.2), (16.9622, 45.929, 3.0267, 119.5)),
        ((1, 0.009, 0), (15.5154, 38.622, 2.508, 102.12)),
    ],
    ids=["sand", "clay", "between"],
)
def test_robertsons_weight_index_and_velocity(readings_mpa, expected):
    """At 5.05 m in even ground, with the water at 1 m."""
    depth_m = 0.05 + np.arange(100) / 10
    cone = Cone(depth_m, *(np.full(100, float(value)) for value in readings_mpa))
    found = readings_of(Borehole("C", "", 0, 0, [], water_depth_m=1, cone=cone))
    at_depth = [found.unit_weight_knm3[50], found.effective_kpa[50], found.ic[50], found.vs_mps[50]]
    assert at_depth == approx(expected, rel=1e-4)


def test_a_place_is_low_only_if_its_chance_is():
    pl, chance, expected = columns(
        (0, 0.19, 1), (3, 0.19, 2), (0, 0.2, 3), (4.9, 0.49, 3), (5, 0.5, 4), (15, 0.9, 5), (np.nan,) * 3
    )
    np.testing.assert_array_equal(Potential(pl, pl, np.array([chance, chance / 2])).classes(), expected)


def test_the_limits_of_a_cones_corrections():
    clean, silty = boulanger_idriss.clean_sand_resistance(
        np.array(5000), 50, np.array([[1.0, 1.7], [137 / 80 + 1.25, 3.5]])
    )
    assert clean[0] == clean[1] and silty[0] == approx(silty[1])
    shallow = boulanger_idriss.cone_critical_g(5, *columns((18, 10, 200)), 6.0)
    assert shallow == approx([2.489278 * 1.1 / 0.821301], rel=1e-5)


def test_the_cones_own_area_ratio_corrects_its_resistance():
    """qt is 740 kPa in both."""
    depth_m = 0.05 + np.arange(100) / 10
    cone = Cone(depth_m, np.full(100, 0.7), np.full(100, 0.035), np.full(100, 0.1), area_ratio=0.6)
    assert readings_of(Borehole("C", "", 0, 0, [], water_depth_m=1, cone=cone)).ic[50] == approx(
        3.0267, rel=1e-4
    )


def one_metre_of_a_log(**changed):
    """Clean sand with N = 12, at 5 m."""
    values = {"depth_m": 5.0, "thickness_m": 1.0, "soil": "sand", "group": "granular", "n_value": 12.0}
    values |= {"fines_pct": 0.0, "d50_mm": 0.3, "is_plastic": False, "is_unread": False}
    values |= {"unit_weight_knm3": 18.0, "total_stress_kpa": 90.0, "effective_stress_kpa": 50.0}
    values |= dict.fromkeys(["logged_vs_mps", "d10_mm", "plasticity_index"], np.nan)
    return SoilColumn(**{name: np.array([value]) for name, value in (values | changed).items()})


@pytest.mark.parametrize(
    ("method", "energy_pct", "in_japan", "blows", "strength"),
    [
        ("jra-2017", np.nan, True, 12, 0.0882 * 10**0.5 + 1.6e-6 * 3**4.5),
        ("jra-2017", np.nan, False, 14.4, 0.0882 * 10**0.5 + 1.6e-6 * 3**4.5),
        ("boulanger-idriss-2014", 75, True, 10 / 0.95 / 1.25, 14.183),
    ],
)
def test_a_logs_weight_in_pl_and_its_hammers_energy(method, energy_pct, in_japan, blows, strength):
    hole = Borehole("B", "", 0, 0, [], water_depth_m=1, energy_ratio_pct=energy_pct)
    found = assess(hole, one_metre_of_a_log(n_value=blows), method, in_japan=in_japan, ends_firm=False)
    slices = found.slices
    assert [*slices.weight, *slices.total_kpa, *slices.strength] == approx([7.5, 90, strength], rel=1e-5)
    assert (found.assessed_share, found.unknown_share) == approx((0.075, 0))


@pytest.mark.parametrize(
    ("changed", "by_road_association", "by_boulanger_idriss"),
    [
        ({"fines_pct": 35, "plasticity_index": 30}, True, False),
        ({"fines_pct": 36, "plasticity_index": 15}, True, False),
        ({"fines_pct": 36, "plasticity_index": 16}, False, False),
        ({"plasticity_index": 7}, True, False),
        ({"plasticity_index": 6.9, "group": "cohesive"}, True, True),
        ({"fines_pct": 60, "is_plastic": True}, False, False),
        ({"fines_pct": 60}, True, True),
        ({"d50_mm": 10, "d10_mm": 1}, True, True),
        ({"d50_mm": 10.5}, False, True),
        ({"d10_mm": 1.5}, False, True),
        ({"group": "rock"}, False, False),
        ({"depth_m": 1}, False, False),
        ({"depth_m": 20}, False, False),
    ],
)
def test_which_soils_can_liquefy(changed, by_road_association, by_boulanger_idriss):
    hole = Borehole("B", "", 0, 0, [], water_depth_m=1)
    for method, expected in (
        ("jra-2017", by_road_association),
        ("boulanger-idriss-2014", by_boulanger_idriss),
    ):
        found = assess(hole, one_metre_of_a_log(**changed), method, in_japan=True, ends_firm=True)
        assert len(found.slices.weight) == expected


def test_the_weights_of_a_wet_cone_add_up_to_100():
    depth_m = 0.05 + np.arange(250) / 10
    cone = Cone(depth_m, np.full(250, 8.0), np.full(250, 0.02), np.zeros(250))
    hole = Borehole("C", "", 0, 0, [], water_depth_m=0, cone=cone)
    slices = assess_cone(hole, readings_of(hole), ends_firm=False).slices
    assert slices.weight.sum() == approx(100) and slices.weight[50] == approx(0.7475)
