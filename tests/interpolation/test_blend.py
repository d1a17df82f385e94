"""The blend against a brute-force sum, GDAL, and its own invariants."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import rasterio
import towns
from hypothesis import given
from hypothesis import strategies as st
from support import tool

import microzone
from microzone import Blend

seeds = st.integers(0, 2**32 - 1)
settings = st.fixed_dictionaries(
    {
        "zeta": st.sampled_from([1, 7, 100, "auto"]),
        "rg_m": st.sampled_from([20, 100, 3000, np.inf, "auto"]),
        "radius_m": st.sampled_from([400, 5000, np.inf, "auto"]),
        "smoothing_m": st.sampled_from([0, 80, "auto"]),
        "averaging": st.sampled_from(["log", "linear"]),
    }
)


def network(seed, count=25):
    rng = np.random.default_rng(seed)
    return *rng.uniform(0, 3000, (2, count)), rng.lognormal(0, 1, count), rng.integers(0, 3, count)


def cell_centres(grid):
    rows, columns = np.indices((grid.rows, grid.columns))
    return grid.west_m + (columns + 0.5) * grid.cell_size_m, grid.north_m - (rows + 0.5) * grid.cell_size_m


@pytest.mark.parametrize(
    "blend",
    [
        towns.PAPER,
        {"zeta": 5, "rg_m": 400, "radius_m": 900, "smoothing_m": 120},
        {"zeta": 100, "rg_m": 100, "radius_m": np.inf, "smoothing_m": 0, "averaging": "linear"},
    ],
)
def test_rasters_equal_the_formula_summed_by_brute_force(tmp_path, blend):
    stations = towns.stations(150)
    output = microzone.build(
        towns.project(stations={"path": stations}, blend=blend), out=tmp_path, rasters_only=True
    )
    east, north = (axis[..., None] for axis in cell_centres(output.grid))
    at_east, at_north = towns.positions(150)
    lowland, station_lowland = east > towns.WEST + towns.WIDTH / 2, at_east > towns.WEST + towns.WIDTH / 2
    r2 = (east - at_east) ** 2 + (north - at_north) ** 2
    taper = np.maximum(1 - r2 / blend["radius_m"] ** 2, 0) ** 2
    weights = (
        np.where(lowland == station_lowland, blend["zeta"], 1) * taper / (r2 + blend["smoothing_m"] ** 2)
    )
    forward, back = (np.array, np.array) if "averaging" in blend else (np.log, np.exp)
    total = weights.sum(axis=-1) + blend["rg_m"] ** -2
    for name, column in (("t1", "t1_s"), ("gp", "gp"), ("vs30", "vs30_mps")):
        prior = forward(towns.CLASSES[column].to_numpy())[lowland[..., 0].astype(int)]
        expected = back((weights @ forward(stations[column].to_numpy()) + prior / blend["rg_m"] ** 2) / total)
        np.testing.assert_allclose(output.read(f"site/{name}").values, expected, rtol=1e-5)
    np.testing.assert_allclose(output.read("site/t1_share").values, weights.sum(axis=-1) / total, atol=1e-5)


def test_plain_idw_limit_equals_gdal_grid(tmp_path):
    stations, (easting, northing) = towns.stations(40), towns.positions(40)
    plain = {"zeta": 1, "rg_m": np.inf, "radius_m": np.inf, "smoothing_m": 0}
    output = microzone.build(
        towns.project(stations={"path": stations}, blend=plain), out=tmp_path / "out", rasters_only=True
    )
    shapes = [
        f"POINT Z ({e} {n} {z})" for e, n, z in zip(easting, northing, np.log(stations["t1_s"]), strict=True)
    ]
    pd.DataFrame({"WKT": shapes, "n": 1}).to_csv(tmp_path / "points.csv", index=False)
    west, south, east, north = map(str, output.grid.bounds)
    size = (
        "-txe",
        west,
        east,
        "-tye",
        north,
        south,
        "-outsize",
        str(output.grid.columns),
        str(output.grid.rows),
    )
    exact = "--config", "GDAL_USE_AVX", "NO", "--config", "GDAL_USE_SSE", "NO"
    subprocess.run(
        [tool("gdal_grid"), "-q", *exact, "-a", "invdist:power=2", *size, "points.csv", "gdal.tif"],
        cwd=tmp_path,
        check=True,
    )
    with rasterio.open(tmp_path / "gdal.tif") as gdal:
        theirs = gdal.read(1)[:: 1 if gdal.transform.e < 0 else -1]
    np.testing.assert_allclose(output.read("site/t1").values, np.exp(theirs), rtol=1e-5)


@given(seeds, settings)
def test_values_lie_between_the_contributing_ones(seed, chosen):
    east, north, values, classes = network(seed)
    at_east, at_north, _, at_classes = network(seed + 1, 200)
    blend = Blend(**chosen).fit(east, north, values, classes=classes, class_values={0: 2.0})
    predicted = blend.predict(at_east, at_north, classes=at_classes)
    assert (
        min(values.min(), 2) * 0.9999 <= predicted.min() <= predicted.max() <= max(values.max(), 2) * 1.0001
    )


@given(seeds, settings, st.floats(0.01, 3000))
def test_a_constant_field_stays_constant(seed, chosen, value):
    east, north, _, classes = network(seed)
    blend = Blend(**chosen).fit(east, north, np.full(25, value), classes=classes)
    np.testing.assert_allclose(blend.predict(north * 3, east, classes=classes + 1), value, rtol=2e-6)


@given(seeds, settings)
def test_translation_and_row_order_change_nothing(seed, chosen):
    east, north, values, classes = network(seed)
    order = np.random.default_rng(seed).permutation(25)
    first = Blend(**chosen).fit(east, north, values, classes=classes).predict(north, east, classes=classes)
    shuffled = Blend(**chosen).fit(east[order], north[order], values[order], classes=classes[order])
    moved = Blend(**chosen).fit(east + 1.7e6, north - 5.4e6, values, classes=classes)
    assert (shuffled.predict(north, east, classes=classes) == first).all()
    np.testing.assert_allclose(moved.predict(north + 1.7e6, east - 5.4e6, classes=classes), first, rtol=1e-4)


@given(seeds)
def test_without_smoothing_the_map_passes_through_each_station(seed):
    east, north, values, classes = network(seed)
    blend = Blend(smoothing_m=0).fit(east, north, values, classes=classes)
    np.testing.assert_allclose(blend.predict(east, north, classes=classes), values, rtol=1e-5)


def test_stations_at_one_place_are_merged_in_ln():
    blend = Blend(**towns.PAPER).fit([0, 0, 900], [0, 0, 0], [1, 4, 9])
    assert blend.predict(0, 0) == pytest.approx(2, rel=1e-5)
    assert blend.predict(450, 0) == Blend(**towns.PAPER).fit([0, 900], [0, 0], [2, 9]).predict(450, 0)


def test_auto_falls_back_to_the_paper_on_few_stations():
    east, north, values, _ = network(0, 8)
    chosen = Blend().fit(east, north, values).settings
    assert chosen.items() >= towns.PAPER.items()
    assert "too few" in chosen["reason"]


def test_auto_beats_the_papers_constants_on_a_sparse_network():
    east, north, at_east, at_north = np.random.default_rng(1).uniform(0, 60_000, (4, 100))

    def error(blend):
        fitted = blend.fit(east, north, np.exp(np.sin(east / 9000) + np.cos(north / 12_000)))
        return np.std(
            np.log(fitted.predict(at_east, at_north)) - np.sin(at_east / 9000) - np.cos(at_north / 12_000)
        )

    assert error(Blend()) < 0.5 * error(Blend(**towns.PAPER))


def test_a_class_of_one_station_is_pulled_toward_the_region():
    east, values = np.arange(21) * 2000, np.r_[np.random.default_rng(0).lognormal(0, 0.4, 20), 5]
    blend = Blend(**towns.PAPER).fit(east, 0 * east, values, classes=["a"] * 10 + ["b"] * 10 + ["lone"])
    assert 1.2 < blend.predict(0, 9000, classes=["lone"]) < 4.5


def test_a_cluster_of_thousands_does_not_drown_its_class():
    rng = np.random.default_rng(2)
    east, north = np.c_[rng.uniform(0, 10_000, (2, 30)), rng.normal(5000, 100, (2, 3000))]
    values = np.r_[np.ones(30), np.full(3000, 4.0)] * rng.lognormal(0, 0.1, 3030)
    blend = Blend().fit(east, north, values)
    assert blend.predict([7500, 90_000], [5000, 5000]).max() < 1.35
    assert blend.predict(5000, 5000) == pytest.approx(4, rel=0.15)


def test_an_uncertain_station_counts_less():
    east, north, values = [0, 400, 3000, 3000], [0, 0, 0, 500], [1, 4, 2, 2]
    even = Blend(**towns.PAPER).fit(east, north, values)
    doubted = Blend(**towns.PAPER).fit(east, north, values, sigma=[0.01, 1.0, 0.01, 0.01])
    assert even.predict(200, 0) == pytest.approx(2, rel=0.01)
    assert doubted.predict(200, 0) < 1.3


def test_sigma_is_small_near_stations_and_wide_for_a_class_without_any():
    east, north, values, classes = network(3, 60)
    blend = Blend(smoothing_m=0).fit(east, north, values, classes=classes)
    near, far, unknown = blend.sigma(
        [east[0], 50_000, 50_000], [north[0], 0, 0], classes=[classes[0], classes[0], 9]
    )
    assert near < 0.75 * far < far < unknown


def test_ninety_percent_intervals_hold_on_a_random_field():
    rng = np.random.default_rng(4)
    east, north = rng.uniform(0, 10_000, (2, 1200))
    covariance = 0.2 * np.exp(-np.hypot(east - east[:, None], north - north[:, None]) / 1500) + 0.03 * np.eye(
        1200
    )
    classes = (east > 5000).astype(int)
    ln_values = np.linalg.cholesky(covariance) @ rng.normal(size=1200) + classes
    blend = Blend().fit(east[:300], north[:300], np.exp(ln_values[:300]), classes=classes[:300])
    errors = np.log(blend.predict(east[300:], north[300:], classes=classes[300:])) - ln_values[300:]
    assert (
        0.85
        <= np.mean(np.abs(errors) < 1.645 * blend.sigma(east[300:], north[300:], classes=classes[300:]))
        <= 0.95
    )


@pytest.mark.parametrize(("length_m", "nugget"), [(1, 1.0), (500, 0.2), (2000, 0.6), (8000, 0.1)])
def test_intervals_hold_with_few_stations_too(length_m, nugget):
    """Tuning on 25 stations flatters their left-out errors, and the sigma must allow for that."""
    rng, inside = np.random.default_rng(0), []
    for _ in range(40):
        east, north = rng.uniform(0, 10_000, (2, 125))
        classes = (east // 2500 + north // 3300) % 3
        alike = np.exp(-np.hypot(east - east[:, None], north - north[:, None]) / length_m)
        covariance = (1 - nugget) * alike * (1 + (classes == classes[:, None])) / 2 + nugget * np.eye(125)
        values = np.exp(0.4 * np.linalg.cholesky(covariance) @ rng.normal(size=125) + classes / 2)
        blend = Blend().fit(east[:25], north[:25], values[:25], classes=classes[:25])
        errors = np.log(blend.predict(east, north, classes=classes) / values)
        inside += list((np.abs(errors) < 1.645 * blend.sigma(east, north, classes=classes))[25:])
    assert 0.85 <= np.mean(inside) <= 0.95


def test_grouping_scattered_places_changes_no_bit(monkeypatch):
    from microzone.core.stations import Places
    from microzone.interpolation import inverse_distance

    rng = np.random.default_rng(0)
    stations = Places(*rng.uniform(0, 20_000, (2, 900)), rng.integers(0, 3, 900, dtype=np.int32))
    given = (
        stations,
        stations,
        np.zeros(900),
        rng.normal(size=(900, 2)),
        inverse_distance.Weighting(9, 1, 1500),
        np.arange(900),
    )
    together = inverse_distance.weighted_sums(*given)
    monkeypatch.setattr(inverse_distance, "_MANY_PAIRS", 0)
    np.testing.assert_array_equal(inverse_distance.weighted_sums(*given), together)


def field(count, seed=0, nugget=0.3):
    """A random field of waves, with noise, on three classes."""
    rng = np.random.default_rng(seed)
    east, north = rng.uniform(0, 6000, (2, count))
    waves = rng.normal(size=(2, 300)) / 700
    smooth = np.cos(np.c_[east, north] @ waves + rng.uniform(0, 7, 300)).sum(axis=1) / 150**0.5
    classes = (east // 900 + north // 700) % 3
    return east, north, np.exp(0.4 * (smooth + nugget * rng.normal(size=count) + classes)), classes


@pytest.mark.parametrize("count", [150, 2500])
def test_a_kriged_class_value_beats_the_class_mean_with_honest_ranges(count):
    east, north, values, classes = field(count + 1000)
    kriged, mean = (
        Blend(class_value=kind).fit(east[1000:], north[1000:], values[1000:], classes=classes[1000:])
        for kind in ("auto", "mean")
    )
    new = {"easting": east[:1000], "northing": north[:1000], "classes": classes[:1000]}
    ours, theirs = (np.log(one.predict(**new) / values[:1000]) for one in (kriged, mean))
    assert ours.std() < theirs.std()
    assert 0.85 < np.mean(np.abs(ours) < 1.645 * kriged.sigma(**new)) < 0.97


def test_a_kriged_map_has_each_stations_own_value_and_sigma_there():
    east, north, values, classes = field(60)
    sigma = np.resize([0.02, 0.1], 60)
    blend = Blend().fit(east, north, values, classes=classes, sigma=sigma)
    np.testing.assert_allclose(blend.predict(east, north, classes=classes), values, rtol=1e-4)
    np.testing.assert_allclose(blend.sigma(east, north, classes=classes), sigma, rtol=1e-2)


def test_far_from_the_stations_a_given_class_value_returns():
    east, north, values, classes = field(60)
    blend = Blend().fit(east, north, values, classes=classes, class_values={0: 0.7})
    assert blend.predict(900_000, 0, classes=[0]) == pytest.approx(0.7, rel=1e-4)
