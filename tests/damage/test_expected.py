"""The expected count against closed forms and numerical integration."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from microzone.core.fragility import Fragility, Lognormal, Tabulated
from microzone.core.measures import INTENSITY, PGA
from microzone.damage.expected import AT_MEDIAN, MEAN, CellMotion, count_damage
from microzone.damage.stock import Stock, TypesInUnits, UnitsInCells
from microzone.store.stored_buildings import STOCK_FILE, load_stock, save_stock

G = 980.665


def houses(cells):
    """1,000 in each cell."""
    types = TypesInUnits(np.array(["house"]), np.array([0]), np.array([1.0]))
    return Stock.of([(types, UnitsInCells(np.zeros(cells, int), np.arange(cells), np.full(cells, 1000.0)))])


def counts(curves, *events, component=None):
    """As (states, cells, estimates). Each event is its medians and sigmas."""
    measure = curves[0].measure
    motions = [
        {measure: CellMotion.of(measure, np.atleast_1d(median), np.atleast_1d(sigma), component)}
        for median, sigma in events
    ]
    fragility = Fragility("", {"house": {f"state {number}": curve for number, curve in enumerate(curves)}})
    found = count_damage(houses(np.size(events[0][0])), fragility, motions)
    assert found.by_type[0] == approx(found.by_cell.sum(axis=1), rel=1e-5, abs=1e-20)
    return found.by_cell


def lognormal(median, beta, component=None):
    return Lognormal(PGA, component, median=median, beta=beta)


def test_hazus_wooden_houses():
    """W1.MC is destroyed at a median of 1.34 g."""
    found = counts([lognormal(1.34 * G, 0.4)], (0.4185 * G, 0.672))[0, 0]
    assert found == approx([68.4, 1.81, 7.0e-6, 442], rel=0.01)


@given(st.floats(50, 3000), st.floats(0.15, 1), st.integers(0, 100))
def test_a_lognormal_curve_widens_by_the_sigma(median_gal, beta, seed):
    rng = np.random.default_rng(seed)
    motion_gal = rng.lognormal(5.5, 1, 20)
    sigma = np.r_[0, rng.uniform(0, 1, 19)]
    excess = np.log(motion_gal / median_gal)
    z = [excess / np.hypot(beta, sigma), *((excess + end * sigma) / beta for end in (0, -1.645, 1.645))]
    found = counts([lognormal(median_gal, beta)], (motion_gal, sigma))[0]
    assert approx(1000 * stats.norm.cdf(z), rel=2e-3, abs=0.02) == found.T


@pytest.mark.parametrize(
    "curve",
    [
        Tabulated(PGA, None, levels=(0, 200, 400), chances=(0, 0.3, 0.8)),
        Tabulated(PGA, None, 300, levels=(200, 400), chances=(0.3, 0.8)),
        Lognormal(PGA, None, 150, median=300, beta=0.5, limits=(200, 500)),
    ],
)
def test_other_curves_against_numerical_integration(curve):
    def weighted(z):
        return stats.norm.pdf(z) * curve.chance(np.array(250 * np.exp(0.6 * z)))

    corners = np.log(np.array([150, 200, 300, 400, 500]) / 250) / 0.6
    expected = 1000 * integrate.quad(weighted, -8, 8, points=corners)[0]
    assert counts([curve], (250.0, 0.6))[0, 0, MEAN] == approx(expected, rel=2e-3)


def test_curves_at_worked_values():
    table = Tabulated(PGA, None, levels=(200, 400), chances=(0.3, 0.8))
    assert table.chance(np.array([100, 300, 900])) == approx([0, 0.55, 0.8])
    limited = Lognormal(PGA, None, 150, median=300, beta=0.5, limits=(100, 300 * np.exp(0.5)))
    assert limited.chance(np.array([140, 300, 5000])) == approx([0, 0.5, 0.841345])


def test_an_intensity_is_normal_and_not_lognormal():
    curve = Lognormal(INTENSITY, None, median=6.5, beta=0.3, in_ln=False)
    assert counts([curve], (6.0, 0.4))[0, 0, [MEAN, AT_MEDIAN]] == approx([158.655, 47.790], rel=1e-3)


def test_the_motion_is_converted_to_the_curves_component():
    curve = lognormal(300, 0.4, "geometric-mean")
    assert counts([curve], (300 * np.exp(0.126), 0.5), component="larger")[0, 0, MEAN] == approx(
        500, rel=1e-4
    )
    assert counts([curve], (300.0, 0.5))[0, 0, MEAN] == approx(500, rel=1e-4)


def test_where_curves_cross_the_milder_state_includes_the_worse():
    slight, severe = lognormal(300, 0.2), lognormal(500, 0.9)
    shaking = np.array([100.0, 600]), np.array([0.3, 0.3])
    both = counts([slight, severe], shaking)
    assert both[1] == approx(counts([severe], shaking)[0])
    assert both[0, 0] == approx(both[1, 0]) and both[0, 1] == approx(counts([slight], shaking)[0, 1])


def test_the_event_that_damages_most_need_not_have_the_highest_median():
    curves = [lognormal(1000, 0.4)]
    recorded, scenario = (400.0, 0.2), (350.0, 0.7)
    highest = counts(curves, recorded, scenario)[0, 0]
    assert highest[MEAN] == counts(curves, scenario)[0, 0, MEAN] > 4 * counts(curves, recorded)[0, 0, MEAN]
    assert highest[AT_MEDIAN] == counts(curves, recorded)[0, 0, AT_MEDIAN]


def test_two_files_of_buildings_add_up_and_are_stored_whole(tmp_path):
    district = TypesInUnits(np.array(["wood", "rc"]), np.array([0, 0]), np.array([0.75, 0.25]))
    point = TypesInUnits(np.array(["wood"]), np.array([0]), np.array([1.0]))
    spread = UnitsInCells(np.array([0, 0, 0]), np.array([7, 9, 11]), np.array([40.0, 20, 0]))
    (tmp_path / "site").mkdir()
    save_stock(tmp_path, Stock.of([(district, spread), (point, UnitsInCells(*np.array([[0], [9], [1]])))]))
    stock = load_stock(tmp_path)
    assert (stock.names, stock.cells.tolist(), stock.in_each_cell().tolist()) == (
        ["rc", "wood"],
        [7, 9],
        [40, 21],
    )
    assert dict(zip(*stock.of_type(1), strict=True)) == {0: 30, 1: 16}


def test_the_stored_size_grows_with_cells_plus_types(tmp_path):
    types = TypesInUnits(
        np.array([f"type {n}" for n in range(120)]), np.zeros(120, int), np.full(120, 1 / 120)
    )
    cells = UnitsInCells(np.zeros(50_000, int), np.arange(50_000), np.ones(50_000))
    (tmp_path / "site").mkdir()
    save_stock(tmp_path, Stock.of([(types, cells)]))
    assert (tmp_path / STOCK_FILE).stat().st_size < 30 * 50_000
