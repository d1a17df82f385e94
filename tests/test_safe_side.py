"""What must hold in every project. These are small, random and synthetic, and combine the features."""

import borings
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns

import microzone

SEEDS = range(6)
COMPONENTS = ["larger", "geometric-mean", "rotd50", "vector-sum"]
STATES = ["slight", "heavy", "collapse"]
COUNTS = ["count", "low_90", "high_90", "count_at_median"]
MEMBERS = ["scenario", "recorded", "hazard"]
# The same event again: 1% stronger, and half as strong again.
FACTORS = {"": 1, " nudged": 1.01, " stronger": 1.5}


def random_holes(rng):
    tables = []
    for number, place in enumerate(
        zip(*towns.positions(rng.integers(4, 20), rng.integers(1000)), strict=True)
    ):
        top_m = int(rng.integers(3, 10))
        beds = [
            (top_m, rng.choice(["sand", "silty sand"]), rng.integers(2, 20)),
            (top_m + int(rng.integers(3, 15)), rng.choice(["sand", "clay"]), rng.integers(2, 25)),
            (32, "gravel", 90),
        ]
        tables.append(borings.table(beds, f"B{number}", *towns.to_lonlat(*place), rng.uniform(0.5, 4)))
    return pd.concat(tables)


def random_curves(rng):
    """The betas differ, so the curves cross."""
    typical = {"pga_gal": 350, "pgv_cms": 35, "sa_0.3_gal": 700}
    rows = []
    for name in ("wood", "rc"):
        measure = rng.choice(list(typical))
        component = rng.choice(["", *COMPONENTS])
        for number, state in enumerate(STATES):
            rows.append(
                (name, state, measure, typical[measure] * 1.6**number, rng.uniform(0.3, 0.8), component)
            )
    return pd.DataFrame(rows, columns=["type", "state", "measure", "median", "beta", "component"])


def random_events(rng):
    source = {"lon": 139.74, "lat": 35.6, "depth_km": rng.uniform(8, 25), "type": "crustal"}
    magnitude = rng.uniform(5.8, 6.8)
    pga_gal = rng.uniform(80, 350)
    recorded = pga_gal * rng.lognormal(0, 0.2, len(towns.POINTS))
    components = dict(zip(MEMBERS, rng.choice(COMPONENTS, 3).tolist(), strict=True))
    events = []
    for ending, factor in FACTORS.items():
        spectrum = {"pga_gal": 1, "sa_0.2_gal": 2.5, "sa_0.5_gal": 2, "sa_1.0_gal": 1, "sa_2.0_gal": 0.5}
        observations = towns.POINTS.assign(pga_gal=factor * recorded, pgv_cms=factor * recorded / 10)
        kinds = {
            "scenario": source | {"magnitude": magnitude + np.log(factor)},
            "recorded": source | {"magnitude": magnitude, "observations": observations},
            "hazard": {
                "bedrock": {key: factor * pga_gal * ratio for key, ratio in spectrum.items()},
                "bedrock_vs30_mps": 600,
                "magnitude": magnitude,
            },
        }
        events += [
            own | {"name": name + ending, "component": components[name]} for name, own in kinds.items()
        ]
    orders = {"worst": MEMBERS, "worst reversed": MEMBERS[::-1]}
    return events + [{"name": name, "maximum_of": order} for name, order in orders.items()]


def random_project(seed):
    rng = np.random.default_rng(seed)
    halves = towns.geology().rename(columns={"unit": "name"})
    blocks = geopandas.GeoDataFrame(geometry=shapely.buffer(halves.geometry.array, -300), crs=towns.CRS)
    amplification = {"model": "site-response" if seed % 2 else "auto", "periods_s": [1.0]}
    if seed % 4 < 2:
        amplification["vs30_relation"] = rng.choice(["kanagawa", "seyhan-stewart-2014"])
    return {
        "grid": {"cell_size_m": 250},
        "geology": {"path": towns.geology(), "class_table": towns.CLASSES[["class", "vs30_mps"]]},
        "boreholes": {
            "path": random_holes(rng),
            "method": rng.choice(["jra-2017", "boulanger-idriss-2014"]),
            "cannot_liquefy": [],
        },
        "amplification": amplification,
        "districts": {"path": halves},
        "buildings": {
            "path": blocks.assign(wood=rng.integers(100, 900, 2), rc=rng.integers(1, 200, 2)),
            "fragility": random_curves(rng),
            "shaking": "median" if seed % 3 == 2 else "mean",
        },
        "event": random_events(rng),
    }


class Town:
    def __init__(self, project, folder):
        self.project = project
        self.output = microzone.build(project, out=folder, rasters_only=True)
        self.by_type = pd.read_csv(folder / "damage.csv").set_index(["event", "type", "state"])
        self.by_area = pd.read_csv(folder / "damage_by_area.csv").set_index(["event", "by", "name", "state"])

    def values(self, event, stem):
        return self.output.read(f"events/{event}/{stem}").values

    def stems(self, event):
        """Of the layers in which more is worse."""
        layers = (
            layer for layer in self.output.layers.values() if layer.event == event and layer.role == "value"
        )
        return [
            layer.name.rpartition("/")[2]
            for layer in layers
            if layer.quantity not in ("governing", "response_floor")
        ]


def assert_at_least(values, least, message):
    assert not (np.asarray(values) < np.asarray(least) * (1 - 1e-5) - 1e-9).any(), message


def check_the_maximum(town):
    assert {"pga", "pgv", "pl", "pl_over_5", "liquefaction", "damage"} <= set(town.stems("worst"))
    for stem in town.stems("worst"):
        np.testing.assert_array_equal(town.values("worst", stem), town.values("worst reversed", stem), stem)
        for member in MEMBERS:
            assert_at_least(town.values("worst", stem), town.values(member, stem), f"{stem} of {member}")
    for table in (town.by_type, town.by_area):
        pd.testing.assert_frame_equal(table.loc["worst"], table.loc["worst reversed"])
        for member in MEMBERS:
            assert_at_least(table.loc["worst", COUNTS], table.loc[member, COUNTS], member)


def check_the_order_of_states(town):
    for table in (town.by_type, town.by_area):
        slight, heavy, collapse = (table.xs(state, level="state")[COUNTS] for state in STATES)
        assert_at_least(table.xs("slight", level="state")[["buildings"]], slight, "all buildings")
        assert_at_least(slight, heavy, "slight")
        assert_at_least(heavy, collapse, "heavy")
    for event in (*MEMBERS, "worst"):
        over_5 = town.values(event, "pl_over_5")
        assert_at_least(over_5, town.values(event, "pl_over_15"), "chances")
        assert (over_5[town.values(event, "liquefaction") <= 2] < 0.2).all()


def check_that_counts_are_conserved(town):
    given = town.project["buildings"]["path"][["wood", "rc"]].sum().sum()
    totals = town.by_type.groupby(["event", "state"])[["buildings", *COUNTS]].sum()
    assert totals["buildings"].to_numpy() == pytest.approx(given)
    for _, rows in town.by_area.groupby("by"):
        sums = rows.groupby(["event", "state"])[totals.columns].sum()
        assert sums.to_numpy() == pytest.approx(totals.to_numpy(), rel=1e-4, abs=1e-6)
    on_map = town.values("worst", "damage") * town.output.read("site/count_buildings").values
    assert np.nansum(on_map) == pytest.approx(totals.loc[("worst", "collapse"), "count"], rel=1e-4, abs=1e-6)


def assert_no_jump(before, after, stem):
    if stem == "pl":
        np.testing.assert_allclose(after, before, atol=1, err_msg=stem)
    elif stem in ("pl_over_5", "pl_over_15", "damage"):
        np.testing.assert_allclose(after, before, atol=0.07, err_msg=stem)
    elif stem != "liquefaction":  # a class steps by its nature
        np.testing.assert_allclose(after, before, rtol=0.03, err_msg=stem)


def check_that_a_little_more_shaking_makes_no_jump(town):
    for event in MEMBERS:
        for stem in town.stems(event):
            assert_no_jump(town.values(event, stem), town.values(f"{event} nudged", stem), stem)


def check_that_slightly_other_ground_makes_no_jump(town):
    holes = town.project["boreholes"]["path"]
    firmer = town.project["boreholes"] | {"path": holes.assign(n_value=1.01 * holes["n_value"])}
    events = [event for event in town.project["event"] if event["name"] in MEMBERS]
    rows, columns = np.indices((town.output.grid.rows, town.output.grid.columns))
    easting, northing = town.output.grid.centres(rows.ravel(), columns.ravel())
    model = microzone.fit(town.project | {"boreholes": firmer, "event": events})
    after = model.predict(pd.DataFrame({"easting": easting, "northing": northing}), crs=town.output.grid.crs)
    for event in MEMBERS:
        for stem in set(town.stems(event)) - {"damage"}:
            assert_no_jump(town.values(event, stem).ravel(), after[f"events/{event}/{stem}"], stem)


def check_that_a_stronger_earthquake_is_no_milder(town):
    """Softening may lower the motion at short periods. Where it does not, nothing that follows may fall."""
    for event in MEMBERS:
        stronger = f"{event} stronger"
        assert_at_least(town.values(stronger, "pgv"), town.values(event, "pgv"), "pgv")
        measures = [stem for stem in town.stems(event) if stem.startswith(("pg", "sa"))]
        ratios = {stem: town.values(stronger, stem) / town.values(event, stem) for stem in measures}
        assert min(ratio.min() for ratio in ratios.values()) > 0.9
        is_no_weaker = np.all([ratio >= 1 for ratio in ratios.values()], axis=0)
        assert is_no_weaker.mean() > 0.5
        for stem in ("pl", "pl_over_5", "pl_over_15", "damage"):
            fall = (town.values(event, stem) - town.values(stronger, stem))[is_no_weaker]
            assert not (fall > 0.005).any(), f"{stem} of {event}"


def check_the_floor(town, folder):
    other = town.project["amplification"] | {"model": "auto"}
    events = [event for event in town.project["event"] if event["name"] in MEMBERS]
    without = microzone.build(
        town.project | {"amplification": other, "event": events}, out=folder, rasters_only=True
    )
    for event in MEMBERS:
        for stem in ("pga", "pgv", "sa_0.3", "sa_1.0"):
            if (name := f"events/{event}/{stem}") in without.layers:
                least = 0.8 * without.read(name).values * (1 - 2**-12)  # both are stored with four digits
                assert_at_least(town.values(event, stem), least, name)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_town(seed, tmp_path):
    town = Town(random_project(seed), tmp_path / "out")
    check_the_maximum(town)
    check_the_order_of_states(town)
    check_that_counts_are_conserved(town)
    check_that_a_little_more_shaking_makes_no_jump(town)
    check_that_slightly_other_ground_makes_no_jump(town)
    check_that_a_stronger_earthquake_is_no_milder(town)
    if town.project["amplification"]["model"] == "site-response":
        check_the_floor(town, tmp_path / "without")
