"""An earthquake beneath every place, the maximum of events, and damage against closed forms."""

import borings
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import real_data, report_text
from towns import CRS, NRML, SOUTH, WEST

import microzone
from microzone import InputError, OutputError
from microzone.inputs.exposure.fragility import read_fragility
from microzone.project import BuildingSettings

G = 980.665
BELOW = {
    "name": "below",
    "beneath": True,
    "magnitude": 6.6,
    "depth_km": 4,
    "ground_motion_model": "si-midorikawa-1999",
}
NEAR = {"magnitude": 5.5, "lat": 35.65, "depth_km": 3}
EVENTS = [
    {"name": "west", "lon": 139.70, **NEAR},
    {"name": "east", "lon": 139.79, **NEAR},
    {"name": "worst", "maximum_of": ["west", "east"]},
]
CURVES = pd.DataFrame(
    [
        ("wood", "collapse", 60, 0.5),
        ("wood", "heavy", 30, 0.4),
        ("rc", "heavy", 80, 0.6),
        ("rc", "collapse", 150, 0.6),
    ],
    columns=["type", "state", "median", "beta"],
).assign(measure="pgv_cms")
HALVES = [shapely.box(WEST + west, SOUTH + 2000, WEST + west + 2000, SOUTH + 3000) for west in (0, 2000)]
WIDE = geopandas.GeoDataFrame(
    {"name": ["A", "B"], "wood": [600, 400], "rc": [0, 200]}, geometry=HALVES, crs=CRS
)
LONG = geopandas.GeoDataFrame(WIDE.melt(["name", "geometry"], var_name="type", value_name="count"), crs=CRS)


def town(buildings=WIDE, fragility=CURVES, event=BELOW, **more):
    """All of it has a Vs30 of 600 m/s."""
    return {
        "geology": {"path": towns.geology(), "class_table": towns.CLASSES[["class"]].assign(vs30_mps=600)},
        "amplification": {"vs30_relation": "fujimoto-midorikawa-2006", "nonlinear": False},
        "buildings": {"path": buildings, "fragility": fragility, **more},
        "districts": {"path": WIDE[["name", "geometry"]]},
        "event": event,
    }


def build(tmp_path, project, **options):
    return microzone.build(project, out=tmp_path / "out", **{"rasters_only": True} | options)


def damage(output):
    return pd.read_csv(output.folder / "damage.csv").set_index(["type", "state"])


def mapped(output, name):
    return float(np.nanmean(output.read(f"events/below/{name}").values))


def curves(given):
    return read_fragility(BuildingSettings(path="a.csv", fragility=given)).curves


@pytest.mark.parametrize(
    "buildings", [WIDE, LONG, LONG.assign(geometry=LONG.centroid)], ids=["wide", "long", "points"]
)
def test_damage_beneath_every_place_has_its_closed_form(tmp_path, buildings):
    output = build(tmp_path, town(buildings))
    np.testing.assert_allclose(output.read("events/below/pgv").values, 36.6, rtol=5e-3)
    pgv, sigma, found = mapped(output, "pgv"), mapped(output, "pgv_sigma"), damage(output)
    for row in CURVES.itertuples():
        motions = pgv * np.exp(1.645 * sigma * np.array([0, -1, 1]))
        expected = WIDE[row.type].sum() * stats.lognorm.cdf(motions, row.beta, scale=row.median)
        mean = WIDE[row.type].sum() * stats.lognorm.cdf(pgv, np.hypot(row.beta, sigma), scale=row.median)
        counts = found.loc[(row.type, row.state), ["count", "count_at_median", "low_90", "high_90"]]
        assert counts.tolist() == pytest.approx([mean, *expected], rel=1e-3)
    assert found.columns[-1] == "count_at_median"
    share = stats.lognorm.cdf(pgv, np.hypot(0.5, sigma), scale=60)
    by_area = pd.read_csv(output.folder / "damage_by_area.csv").query("state == 'collapse'").set_index("name")
    assert by_area.loc["A", "count"] == pytest.approx(600 * share, rel=1e-3)
    assert np.nanmax(output.read("events/below/damage").values) == pytest.approx(share, rel=1e-3)
    assert np.isnan(output.read("events/below/damage").values[-1]).all()
    assert output.run["counts"][0]["mapped"] == pytest.approx(1200)


def test_curves_in_intensity_that_were_fitted_to_estimated_shaking(tmp_path):
    normal = {"type": "rc", "median": 6.5, "beta": 0.4}
    table = [
        {"type": "wood", "level": level, "probability": share} for level, share in ((5, "0%"), (7, "50%"))
    ]
    fragility = pd.DataFrame([normal, *table]).assign(state="全壊", measure="jma_intensity")
    output = build(tmp_path, town(fragility=fragility, shaking="median"))
    intensity = mapped(output, "intensity")
    expected = 200 * stats.norm.cdf(intensity, 6.5, 0.4), 1000 * (intensity - 5) / 4
    assert damage(output)["count"].tolist() == pytest.approx(expected, rel=1e-4)
    assert damage(output)["count_at_median"].equals(damage(output)["count"])
    assert "at the mapped shaking" in towns.publication(output).captions.explanation(
        output.layers["events/below/damage"]
    )


def test_nrml_as_openquake_takes_it(tmp_path):
    (tmp_path / "a.xml").write_text(NRML)
    wood, rc = (own["heavy"].chance for own in curves(tmp_path / "a.xml").values())
    assert wood(G * np.array([0.05, 0.15, 0.3, 5])) == pytest.approx([0, 0.05, 0.3, 0.9])
    beta = np.log(1 + 0.36) ** 0.5
    lognormal = stats.lognorm(beta, scale=0.5 * np.exp(-(beta**2) / 2))
    assert (lognormal.mean(), lognormal.std()) == pytest.approx((0.5, 0.3))
    assert rc(G * np.array([0.09, 0.4, 3])) == pytest.approx([0, *lognormal.cdf([0.4, 1])])


def test_a_discrete_curve_without_a_limit_starts_at_no_motion(tmp_path):
    """As OpenQuake 3.26 reads it."""
    (tmp_path / "a.xml").write_text(NRML.replace(' noDamageLimit="0.1">', ">"))
    assert curves(tmp_path / "a.xml")["wood"]["heavy"].chance(G * np.array([0.15, 0.19])) == pytest.approx(
        [0.075, 0.095]
    )


def many_curves(count):
    periods_s = 2 + np.arange(count) / 100
    rows = [
        (f"type {number}", "collapse", f"sa_{period_s:.2f}_g", 0.5, 0.5)
        for number, period_s in enumerate(periods_s)
    ]
    return pd.DataFrame(rows, columns=["type", "state", "measure", "median", "beta"])


def test_only_the_curves_in_use_add_periods_and_the_zones_ignore_them(tmp_path):
    buildings = {"path": towns.POINTS.assign(type="type 1"), "fragility": many_curves(250)}
    project = towns.project(buildings=buildings, event=towns.SCENARIO)
    output = build(tmp_path, project)
    assert output.run["settings"]["amplification"]["periods_s"] == [0.2, 0.5, 1.0, 2.01]
    assert output.run["microzones"]["by"] == [f"amplification/sa_{period_s}" for period_s in (0.2, 0.5, 1.0)]
    assert "events/bay/damage" in microzone.shake(project, event="bay", out=output.folder).layers
    every_type = towns.stations(250)[["lon", "lat"]].assign(type=many_curves(250)["type"])
    findings = microzone.check(project | {"buildings": buildings | {"path": every_type}})
    assert "253 periods. The limit is 200" in findings.query("level == 'error'")["message"].item()


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"fragility": CURVES.assign(beta=[1.0, 0.2, 0.6, 0.6])}, r"wood \(collapse over heavy\)"),
        (
            {"fragility": "hazus", "types": {"wood": "W1.PC", "rc": "W1.HC"}, "shaking": "median"},
            "too little damage",
        ),
    ],
)
def test_doubtful_curves_are_warned_of(tmp_path, changed, message):
    with pytest.warns(microzone.DataWarning, match=message):
        build(tmp_path, town(**changed))


def test_a_maximum_names_each_layer_that_it_cannot_have(tmp_path):
    rock = {"name": "rock", "bedrock": {"pga_gal": 300}, "bedrock_vs30_mps": 600}
    project = town(event=[BELOW, rock, {"name": "worst", "maximum_of": ["below", "rock"]}])
    project["boreholes"] = {"path": borings.table(lon=139.74), "method": "boulanger-idriss-2014"}
    with pytest.warns(microzone.DataWarning, match="this maximum has no pgv, .* member 'rock'"):
        output = build(tmp_path, project)
    reasons = {entry["layer"]: entry["reason"] for entry in output.run["left_out"]}
    stems = {name.rpartition("/")[2] for name in output.layers if "/below/" in name and "_sigma" not in name}
    for name in (f"events/worst/{stem}" for stem in stems):
        assert (name in output.layers) != (name in reasons), name
    assert "'rock'" in reasons["events/worst/pl"] and "magnitude" in reasons["events/rock/pl"]
    assert reasons["events/worst/damage"] == "the curves need pgv"


def test_the_curves_periods_are_mapped_and_their_component_is_converted(tmp_path):
    (tmp_path / "a.xml").write_text(NRML)
    event = BELOW | {"ground_motion_model": "bssa14", "magnitude": 5.5}
    larger, own = (
        build(
            tmp_path / component, town(fragility=tmp_path / "a.xml", event=event | {"component": component})
        )
        for component in ("larger", "geometric-mean")
    )
    expected = 1000 * np.interp(mapped(own, "sa_0.3") / G, [0.1, 0.2, 0.4, 0.8], [0, 0.1, 0.5, 0.9])
    assert mapped(larger, "sa_0.3") > 1.1 * mapped(own, "sa_0.3")
    assert [damage(one).loc[("wood", "heavy"), "count_at_median"] for one in (larger, own)] == pytest.approx(
        [expected] * 2, rel=1e-3
    )


def test_hazus_is_as_published_and_gems_curves_are_read():
    theirs = pd.read_csv(real_data("damage/hazus61_fragility.csv")).query("ID.str.startswith('LF')")
    ours = [[curve.median / G for curve in own.values()] for own in curves("hazus").values()]
    np.testing.assert_allclose(ours, theirs.filter(like="Theta_0"))
    assert len(curves(real_data("damage/gem_structural_fragility.xml"))) == 544


@given(st.sampled_from(sorted(curves("hazus"))), st.floats(1, 3000), st.floats(1.01, 3))
def test_damage_rises_with_shaking_and_falls_with_the_state(name, pga_gal, factor):
    chances = np.array(
        [curve.chance(np.array([pga_gal, factor * pga_gal])) for curve in curves("hazus")[name].values()]
    )
    assert (np.diff(chances, axis=1) >= 0).all() and (np.diff(chances, axis=0) <= 0).all()


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (
            {"buildings": LONG.replace("wood", "wod")},
            "no curve for 'wod'. The names nearest to 'wod' are wood",
        ),
        ({"buildings": WIDE.assign(adobe=5)}, "no curve for 'adobe'"),
        ({"fragility": "hazus", "types": {"wood": "W1-PC", "rc": "C1L-XC"}}, "nearest to 'C1L-XC' are C1.L"),
        ({"fragility": CURVES[1:]}, "wood lack one of the states"),
        ({"fragility": CURVES.assign(measure="pgv")}, "not a measure with a unit"),
        ({"fragility": CURVES.assign(measure="pga_g")}, "implausible"),
        ({"fragility": CURVES.assign(beta="wide")}, "'wide' in row 1 is not understood"),
        ({"state": "slight"}, "not one of heavy, collapse"),
        ({"event": BELOW | {"lon": 139.7}}, "has no position; remove lon"),
        ({"event": [BELOW, {"name": "worst", "maximum_of": ["belw"]}]}, "'belw', which is not one of below"),
    ],
)
def test_faults_are_named(tmp_path, changed, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, town(**changed))


def test_a_maximum_leads_the_products_and_follows_its_members(tmp_path):
    def check(output):
        for name in ("pga", "intensity"):
            west, east, worst = (output.read(f"events/{event['name']}/{name}").values for event in EVENTS)
            np.testing.assert_array_equal(worst, np.maximum(west, east))
        np.testing.assert_array_equal(output.read("events/worst/governing").values, 1 + (east > west))
        sigmas = [output.read(f"events/{event['name']}/intensity_sigma").values for event in EVENTS]
        np.testing.assert_array_equal(sigmas[2], np.where(east > west, sigmas[1], sigmas[0]))
        return (east > west).mean()

    output = build(tmp_path, town(event=EVENTS), rasters_only=False)
    assert 0.1 < check(output) < 0.9
    text = report_text(output)
    assert (
        text.index("earthquakes: JMA") < text.index("Mw 5.5 crustal scenario (1)")
        and "nothing of any one house" in text
    )
    moved = town(event=[EVENTS[0], EVENTS[1] | {"magnitude": 6.0}, EVENTS[2]])
    with pytest.warns(microzone.DataWarning, match="report.pdf.* still show"):
        shaken = microzone.shake(moved, event="east", out=output.folder, publish=True)
    assert check(shaken) > 0.5 and "sheets/events_worst_damage.png" in shaken.run["stale"]
    tables = (
        damage(one).sort_values(["event", "type", "state"]) for one in (shaken, build(tmp_path / "b", moved))
    )
    pd.testing.assert_frame_equal(*tables)
    with pytest.raises(OutputError, match="buildings or their curves differ"):
        microzone.shake(town(WIDE.assign(rc=1), event=EVENTS), event="east", out=output.folder)


def test_init_starts_a_project_of_damage(tmp_path):
    towns.geology().to_file(tmp_path / "geology.gpkg")
    towns.CLASSES.to_csv(tmp_path / "classes.csv", index=False)
    WIDE.rename(columns={"wood": "W1.PC", "rc": "C1.L.MC"}).to_file(tmp_path / "houses.gpkg")
    files = {
        "geology": "geology.gpkg",
        "class_table": "classes.csv",
        "buildings": "houses.gpkg",
        "out": "a.toml",
    }
    assert microzone.init(**{key: tmp_path / name for key, name in files.items()}, fragility="hazus") == []
    assert len(damage(microzone.build(tmp_path / "a.toml", rasters_only=True))) == 8
