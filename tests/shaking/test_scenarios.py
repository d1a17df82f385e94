"""Scenarios: sets of models, site terms and their softening."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from towns import POINTS, predict

import microzone
from microzone import ground_motion

SLAB = towns.SCENARIO | {"magnitude": 7.3, "lon": 139.74, "lat": 35.65, "depth_km": 49, "type": "intraslab"}


def si_midorikawa_pgv(magnitude, depth_km, distance_km):
    level = 0.58 * magnitude + 0.0038 * depth_km - 1.29 - 0.002 * distance_km
    return 10**level / (distance_km + 0.0028 * 10 ** (0.5 * magnitude))


def epicentral_km(event):
    return Geod(ellps="WGS84").inv(
        [event["lon"]] * 6, [event["lat"]] * 6, list(POINTS["lon"]), list(POINTS["lat"])
    )[2] / np.array(1000)


def at_one_place(event, lon=-118.0, lat=34.0, **amplification):
    """Layers on nine grounds side by side, from 110 to 1,300 m/s, so near that distance plays no part."""
    vs30_mps, edges = [110, 140, 170, 220, 280, 350, 500, 760, 1300], lon + np.arange(10) * 1e-6
    ground = geopandas.GeoDataFrame(
        {"unit": vs30_mps}, geometry=shapely.box(edges[:-1], lat - 0.01, edges[1:], lat + 0.01), crs=4326
    )
    project = {
        "geology": {"path": ground, "class_table": pd.DataFrame({"class": vs30_mps, "vs30_mps": vs30_mps})},
        "amplification": amplification,
        "event": [{"name": "e", "lon": lon, "lat": lat, "depth_km": 10} | event],
    }
    return microzone.fit(project).predict(pd.DataFrame({"lon": edges[:-1] + 5e-7, "lat": lat}))


@pytest.mark.parametrize("place", [(-118.0, 34.0), (139.7, 35.6), (13.0, 42.0)])
@given(st.floats(4, 9), st.floats(0, 1), st.sampled_from(["crustal", "interface", "intraslab"]))
def test_softer_ground_never_gets_lower_pgv_or_intensity(place, magnitude, north_deg, kind):
    table = at_one_place({"magnitude": magnitude, "type": kind, "lat": place[1] + north_deg**3}, *place)
    for name in ("pgv", "intensity"):
        values = table[f"events/e/{name}"].to_numpy()
        assert (values[:-1] >= values[1:] - 1e-4 * np.abs(values[1:])).all()
        assert values[0] > values[-1]


@pytest.mark.parametrize("name", ["bssa14", "akkar-2014", "morikawa-fujiwara-2013", "parker-2020"])
@pytest.mark.parametrize("place", [(-118.0, 34.0), (139.7, 35.6)])
def test_a_named_model_with_vs30_is_that_model_as_published(name, place):
    given = {"magnitude": 7, "rake_deg": 0, "type": "interface" if name == "parker-2020" else "crustal"}
    table = at_one_place(given | towns.TRUE_POINT | {"ground_motion_model": name}, *place)
    distance_km = 0 if name in ("bssa14", "akkar-2014") else 10
    for measure in ("pga", "pgv", "sa_0.2", "sa_1.0"):
        published = [
            ground_motion(name, measure, distance_km=distance_km, vs30_mps=v, **given)
            for v in table["site/vs30"]
        ]
        np.testing.assert_allclose(table[f"events/e/{measure}"], published, rtol=1e-3)


def test_the_default_site_term_depends_on_the_region_and_is_stated(tmp_path):
    def pgv_ratio(*place, **amplification):
        factors = at_one_place({"magnitude": 5}, *place, **amplification)["amplification/pgv"]
        return factors[3] / factors[6]

    assert pgv_ratio() == pytest.approx((220 / 500) ** -0.84, rel=1e-4)
    assert pgv_ratio(139.7, 35.6) == pytest.approx((220 / 500) ** -0.55, rel=1e-4)
    assert pgv_ratio(vs30_relation="yokohama") == pytest.approx((220 / 500) ** -0.55, rel=1e-4)
    run = microzone.build(towns.project(), out=tmp_path, rasters_only=True).run
    assert run["amplification"]["vs30_relation_reason"] == "the default in Japan"


def test_a_set_is_the_weighted_mean_and_its_disagreement_widens_sigma():
    """In weak shaking on 400 m/s ground, where the models are evaluated."""
    geology = {"path": towns.geology(), "class_table": towns.CLASSES[["class"]].assign(vs30_mps=400)}
    weights, options = {"bssa14": 3, "morikawa-fujiwara-2013": 1}, {"geology": geology, "stations": None}
    event = towns.SCENARIO | towns.TRUE_POINT | {"component": "larger", "magnitude": 5.5, "lat": 34.8}
    first, second, both = (
        predict(event | {"ground_motion_model": asked}, **options) for asked in (*weights, weights)
    )
    ln_first, ln_second = (np.log(table["events/bay/sa_1.0"]) for table in (first, second))
    np.testing.assert_allclose(
        np.log(both["events/bay/sa_1.0"]), 0.75 * ln_first + 0.25 * ln_second, atol=3e-3
    )
    from_vs30 = (1.028 * both["site/vs30_sigma"]) ** 2  # and no second count of the scatter between sites
    expected = 0.75 * 0.692**2 + 0.25 * (0.4091 * np.log(10)) ** 2 + 0.75 * 0.25 * (ln_first - ln_second) ** 2
    np.testing.assert_allclose(both["events/bay/sa_1.0_sigma"] ** 2, expected + from_vs30, rtol=5e-3)


@pytest.mark.parametrize("asked", ["bssa", {"bssa14": 0}, [], ["bssa14", "records"]])
def test_a_faulty_set_is_refused(asked):
    with pytest.raises(microzone.InputError, match=r"ground_motion_model: .*should"):
        predict(towns.SCENARIO | {"ground_motion_model": asked})


@pytest.mark.parametrize(
    ("relation", "slope"), [("yokohama", -0.55), ("kanagawa", -0.79), ("midorikawa-1994", -0.66)]
)
def test_a_scenario_is_converted_to_each_relations_reference(relation, slope):
    table = predict(
        towns.SCENARIO | towns.TRUE_POINT | {"ground_motion_model": "si-midorikawa-1999"},
        amplification={"vs30_relation": relation},
    )
    bedrock = si_midorikawa_pgv(7, 30, np.hypot(epicentral_km(towns.SCENARIO), 30))
    pgv = table["events/bay/pgv"]
    np.testing.assert_allclose(pgv, bedrock * (table["site/vs30"] / 600) ** slope, rtol=1e-3)
    np.testing.assert_allclose(
        table["events/bay/intensity"], 2.002 + 2.603 * np.log10(pgv) - 0.213 * np.log10(pgv) ** 2, rtol=1e-5
    )
    np.testing.assert_allclose(table["events/bay/si"], 1.18 * pgv, rtol=1e-5)


def test_softening_lowers_soft_ground_only_when_shaking_is_strong(tmp_path):
    def ratio(magnitude):
        event = towns.SCENARIO | {"magnitude": magnitude}
        soft, linear = (predict(event, amplification={"nonlinear": flag}) for flag in (True, False))
        return (soft["events/bay/pga"] / linear["events/bay/pga"])[soft["class"] == "lowland"].mean()

    assert ratio(7.5) < 0.65
    assert ratio(3) > 0.97
    for flag, recorded in ((True, "seyhan-stewart-2014"), (False, None)):
        output = microzone.build(
            towns.project(event=[towns.SCENARIO], amplification={"nonlinear": flag}),
            out=tmp_path,
            rasters_only=True,
        )
        assert output.run["events"][0]["nonlinear"] == recorded


def test_components_are_converted_and_intensity_does_not_depend_on_them():
    larger, mean = (predict(towns.SCENARIO | {"component": name}) for name in ("larger", "geometric-mean"))
    np.testing.assert_allclose(larger["events/bay/pgv"] / mean["events/bay/pgv"], np.exp(0.147), rtol=1e-4)
    np.testing.assert_allclose(larger["events/bay/intensity"], mean["events/bay/intensity"], rtol=1e-5)


@pytest.mark.parametrize("event", [SLAB, towns.SCENARIO | {"lat": 35.65, "depth_km": 10, "magnitude": 7.5}])
@pytest.mark.parametrize("more", [{}, {"vs30_mps": [270, 150]}])
def test_strong_shaking_from_t1_and_gp_is_within_what_records_show(event, more):
    """New Zealand's records over 0.2 g peak at 2 to 3.7 times their PGA, and none passes 3.7 g."""
    classes = pd.DataFrame(
        {"class": ["terrace", "lowland"], "t1_s": [0.164, 0.602], "gp": [4.88, 3.13]} | more
    )
    periods_s = [0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0]
    table = predict(
        event,
        geology={"path": towns.geology(), "class_table": classes},
        stations=None,
        amplification={"periods_s": periods_s},
    )
    highest = table[[f"events/bay/sa_{period_s}" for period_s in periods_s]].max(axis=1)
    assert (highest / table["events/bay/pga"]).between(2, 3.7).all()
    assert highest.max() < 3600
    by_class = table.groupby("class").median(numeric_only=True)
    assert by_class["events/bay/intensity"]["lowland"] > by_class["events/bay/intensity"]["terrace"]
    assert by_class["amplification/sa_0.15"]["terrace"] == pytest.approx(4.88)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"magnitude": 9}, "Mw 9 is outside"),
        ({"lat": 39}, "beyond 300 km"),
        ({"ground_motion_model": "bssa14", "type": "interface"}, "for crustal earthquakes"),
        ({"magnitude": 6}, "yokohama relation is for Mw 6.6"),
    ],
)
def test_use_outside_a_models_range_warns(change, message):
    with pytest.warns(microzone.RangeWarning) as caught:
        predict(towns.SCENARIO | change)
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("model", "magnitude", "reversed_"), [("bssa14", 5, False), ("bssa14", 7.5, True), (None, 7.5, False)]
)
def test_softening_that_reverses_the_ground_is_stated_on_the_map(tmp_path, model, magnitude, reversed_):
    event = towns.SCENARIO | {
        "magnitude": magnitude,
        "lon": 139.745,
        "lat": 35.64,
        "depth_km": 10,
        "ground_motion_model": model,
    }
    output = microzone.build(towns.project(stations=None, event=[event]), out=tmp_path, rasters_only=True)
    terrace, lowland = output.read("events/bay/pgv").values[-1, 39:41]
    assert (lowland < terrace) == reversed_
    assert any("softest class" in warning["message"] for warning in output.run["warnings"]) == reversed_
    assert (
        "not mean that it is safer"
        in str(towns.publication(output).captions.cautions(output.layers["events/bay/intensity"]))
    ) == reversed_


def test_an_equation_fitted_on_jma_magnitudes_says_so():
    records = towns.flatfile(count=8, events=6)[0].drop(columns="vs30_mps").assign(magnitude_type="Mj")
    with pytest.warns(microzone.DataWarning, match="taken as Mj, not Mw"):
        predict(towns.SCENARIO, geology={"path": towns.geology()}, stations=None, records={"path": records})


def test_a_measure_that_the_named_model_lacks_comes_from_the_regions_own_models_with_a_warning():
    site = pd.DataFrame({"lon": [-122.33], "lat": 47.6, "vs30_mps": 300})
    event = {"name": "e", "magnitude": 8.5, "lon": -124.5, "lat": 47.5, "depth_km": 20, "type": "interface"}
    project = {"grid": {"bounds_lonlat": [-122.35, 47.59, -122.31, 47.61]}, "stations": {"path": site}}
    with pytest.warns(microzone.DataWarning, match="has no pgv, which so comes from parker-2020, kuehn-2020"):
        model = microzone.fit(project | {"event": event | {"ground_motion_model": "abrahamson-gulerce-2020"}})
    assert model.layers["events/e/pgv"].method == "parker-2020+kuehn-2020"
    assert model.layers["events/e/pga"].method == "abrahamson-gulerce-2020"
