"""Each finding is recomputed from the rasters of seeded random towns."""

import re
import tempfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

import microzone
from microzone.products import tested
from microzone.products.report.results import main_findings

WEST, SOUTH, SIDE = -10_000, -25_000, 3000
LIMITS = {"4": 3.5, "5 lower": 4.5, "5 upper": 5.0, "6 lower": 5.5, "6 upper": 6.0, "7": 6.5}
STEP, SHARE = r"JMA intensity (\d(?: lower| upper)?)", r"([<>]?\d+)%"
DIRECTIONS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def findings(output):
    return [item for block in main_findings(towns.publication(output)) for item in block.get("items", ())]


def squares(names, across):
    side = SIDE / across
    corners = [(WEST + side * (n % across), SOUTH + side * (n // across)) for n in range(across**2)]
    return geopandas.GeoDataFrame(
        {"name": names}, geometry=[shapely.box(x, y, x + side, y + side) for x, y in corners], crs=towns.CRS
    )


def random_town(seed):
    """With ties among its classes, often a class without data, and even or uneven motion on rock."""
    rng = np.random.default_rng(seed)
    across = int(rng.choice([2, 3, 5]))
    table = pd.DataFrame({"class": list("ABCD"), "vs30_mps": rng.choice([150, 250, 250, 400, 600], 4)})
    lon, lat = towns.to_lonlat(*(np.array([[WEST], [SOUTH]]) + rng.uniform(0, SIDE, (2, 60))))
    event = {"bedrock": {"pga_gal": 400, "pgv_cms": rng.uniform(8, 80)}, "bedrock_vs30_mps": 600}
    if seed % 2:
        event = {
            "magnitude": rng.uniform(5.5, 7.5),
            "lon": lon[0] + rng.normal(0, 0.03),
            "lat": lat[0],
            "depth_km": 3,
        }
    return {
        "grid": {"cell_size_m": 100},
        "geology": {
            "path": squares(["A", *rng.choice(list("ABCDE"), across**2 - 1)], across),
            "class_table": table,
        },
        "districts": {"path": squares(["SW", "SE", "NW", "NE"], 2)},
        "population": {
            "path": pd.DataFrame({"lon": lon, "lat": lat, "population": rng.integers(1, 900, 60)})
        },
        "amplification": {"periods_s": [1.0]},
        "event": {"name": "e", **event},
    } | ({} if seed % 3 else {"districts": None})


class Truth:
    def __init__(self, output):
        self.intensity, self.sigma, self.people, self.site_class, self.right, self.zone, codes = (
            output.read(name).values
            for name in (
                "events/e/intensity", "events/e/intensity_sigma", "site/population", "site/site_class",
                "site/site_class_probability",
                "site/zone" if "site/zone" in output.layers else "site/geology", "site/geology",
            )
        )  # fmt: skip
        self.zone_count = len((output.run["microzones"] or {}).get("zones", ()))
        self.classes = {row["name"]: codes == row["code"] for row in output.run["classes"]}
        self.assumed = self.classes.get("E", np.zeros(codes.shape, bool))
        south, east = np.indices(codes.shape) - 14.5
        self.districts = {
            "NS"[s] + "WE"[e]: ((south > 0) == s) & ((east > 0) == e) for s in (0, 1) for e in (0, 1)
        }
        self.offsets = (-south + 1j * east) / 15
        self.strongest = self.intensity >= self.intensity.max() - 1e-4

    def within(self, step, or_more=""):
        above = [limit for limit in LIMITS.values() if limit > LIMITS[step]]
        assert not or_more or (self.intensity >= above[0]).any()
        return (self.intensity >= LIMITS[step]) & (
            self.intensity < (above[0] if above and not or_more else 99)
        )

    def is_share(self, text, share):
        return {"<1": 0 < share < 0.01, ">99": 0.99 < share < 1}.get(text) or abs(
            int(text) - 100 * share
        ) < 0.51

    def lead(self, parts, names):
        named = re.split(", | and ", names)
        means = {name: self.intensity[cells].mean() for name, cells in parts.items()}
        return "E" not in named and min(means.pop(name) for name in named) > max(means.values()) + 0.01

    def top(self):
        return self.intensity >= min(np.quantile(self.intensity, 0.95), self.intensity.max()) - 1e-4

    def exposed(self, step, or_more, count, share):
        people = self.people[self.within(step, or_more)].sum()
        is_near = float(count.replace(",", "")) == pytest.approx(people, rel=0.006)
        return is_near and self.is_share(share, people / self.people.sum())

    def class_shares(self, listed):
        shares = dict(re.findall(rf"([A-E]) \(.*?\) {SHARE}", listed))
        known = self.site_class[~self.assumed]
        return {"ABCDE"[int(code) - 1] for code in known} == set(shares) and all(
            self.is_share(share, (known == "ABCDE".index(name) + 1).sum() / 900)
            for name, share in shares.items()
        )

    def toward(self, direction):
        turned = self.offsets / np.exp(1j * np.pi / 4 * DIRECTIONS.index(direction))
        return (turned.real[self.top()] > 0).mean() > 0.5 and not self.assumed[self.top()].all()

    def checks(self):
        intensity, share = self.intensity, self.is_share
        return {
            rf"(?:The map|It) gives {STEP}( or more|) on {SHARE}(?: of the area)?": (
                lambda step, more, text: share(text, self.within(step, more).mean())
            ),
            "Of the main kinds of ground, .* on: (.*)": lambda names: self.lead(self.classes, names),
            "Of the districts, .* in: (.*)": lambda names: self.lead(self.districts, names),
            "Most of the strongest shaking is in the (.*)": self.toward,
            "Most of the strongest shaking is near the middle.*": lambda: (
                np.median(abs(self.offsets[self.top()])) < 0.5
            ),
            "Most of the strongest shaking is around .*": lambda: self.offsets[self.top()].std() < 0.5,
            rf"The area of {STEP}( or more|) holds about ([\d,]+) people \({SHARE}\)": self.exposed,
            r"At a typical place, the error in intensity is less than ([\d.]+),.*": (
                lambda reach: abs(float(reach) - 1.645 * np.median(self.sigma)) < 0.051
            ),
            rf"At a typical place, the chance of {STEP}(?: or more)? is {SHARE}": (
                lambda step, text: share(text, np.median(norm.sf(LIMITS[step], intensity, self.sigma)))
            ),
            r"The ground is divided into (\d) microzones": lambda count: int(count) == self.zone.max(),
            r"The data support only one zone: .*": lambda: self.zone_count < 2,
            rf"The softest is zone (\d), on {SHARE} of .*": lambda zone, text: share(
                text, (self.zone == int(zone)).mean()
            ),
            r"Site class \(NEHRP\), by share of the area: (.*)": self.class_shares,
            f"On {SHARE} of the area, the ground is only assumed.*": lambda text: share(
                text, self.assumed.mean()
            ),
            f"A measurement would confirm .* about {SHARE} of places": lambda text: share(
                text, self.right.mean()
            ),
            r"Population on the mapped ground: ([\d,]+)": lambda count: (
                int(count.replace(",", "")) == self.people.sum()
            ),
            ".* (very uncertain|not included|counted there|test these maps against|assumed value)": (
                lambda _: True
            ),
        }


@settings(max_examples=40)
@given(st.integers(0, 9999))
def test_every_finding_is_true_of_the_rasters(seed):
    with tempfile.TemporaryDirectory() as folder:
        output = microzone.build(random_town(seed), out=f"{folder}/out", rasters_only=True)
        checks, items = Truth(output).checks(), findings(output)
    assert "7 or more" not in "".join(items)
    for sentence in (one for item in items for one in item.removesuffix(".").split(". ")):
        (found,) = filter(None, (re.fullmatch(pattern, sentence) for pattern in checks))
        assert checks[found.re.pattern](*found.groups()), sentence


def even_town(tmp_path, names, vs30_mps, pgv_cms=30, **more):
    table = pd.DataFrame({"class": list(vs30_mps), "vs30_mps": list(vs30_mps.values())})
    event = {"name": "e", "bedrock": {"pga_gal": 400, "pgv_cms": pgv_cms}, "bedrock_vs30_mps": 600}
    project = {"geology": {"path": squares(list(names), 3), "class_table": table}, "event": event, **more}
    return microzone.build(project, out=tmp_path, rasters_only=True)


def test_one_soft_corner_has_a_direction_and_two_have_none(tmp_path):
    assert "Most of the strongest shaking is in the north-east." in findings(
        even_town(tmp_path, "RRRRRRRRS", {"R": 600, "S": 200})
    )
    assert "Most of the strongest" not in "".join(
        findings(even_town(tmp_path, "SRRRRRRRS", {"R": 600, "S": 200}))
    )


def test_four_classes_that_tie_are_not_ranked(tmp_path):
    output = even_town(tmp_path, "ABCDRRRRR", dict.fromkeys("ABCD", 200) | {"R": 600})
    assert "strongest on" not in "".join(findings(output))


def test_a_caution_follows_what_the_layer_is_computed_from(tmp_path):
    lon, lat = towns.to_lonlat(WEST + np.array([500, 1500]), SOUTH + np.array([500, 500]))
    stations = pd.DataFrame({"lon": lon, "lat": lat, "vs30_mps": [190, 420], "t1_s": [0.7, None]})
    project = {
        "geology": {"path": squares(["Clay", "Gravel", "Peat"] * 3, 3)},
        "stations": {"path": stations},
        "event": towns.SCENARIO | {"magnitude": 6.0},
    }
    output = microzone.build(project, out=tmp_path, rasters_only=True)

    def cautions(name):
        return [
            text.partition(". ")[0]
            for text in towns.publication(output).captions.cautions(output.layers[name])
        ]

    of_vs30, of_t1 = "There are no data on Vs30 for Peat", "There are no data on T1 for Gravel and Peat"
    assert cautions("site/t1") == cautions("site/site_class") == [of_t1]
    assert cautions("site/vs30") == cautions("site/zone") == cautions("events/bay/sa_1.0") == [of_vs30]
    assert cautions("events/bay/intensity") == [
        of_vs30,
        "The amplification formula comes from earthquakes of magnitude 6.6 to 7.5.",
    ]
    assert cautions("site/geology") == []


def test_the_gain_of_the_grounds_map_is_said_and_its_twins_are_no_rivals(tmp_path):
    rng = np.random.default_rng(0)
    east, north = rng.uniform(0, SIDE, (2, 40))
    lon, lat = towns.to_lonlat(WEST + east, SOUTH + north)
    is_soft = (east // 1000 + 3 * (north // 1000)) % 2 == 1
    observed = pd.DataFrame(
        {"lon": lon, "lat": lat, "pgv_cms": np.where(is_soft, 18.3, 10) * rng.lognormal(0, 0.05, 40)}
    )
    table = pd.DataFrame({"class": ["R", "S"], "vs30_mps": [600, 200]})
    project = {
        "geology": {"path": squares(list("RSRSRSRSR"), 3), "class_table": table},
        "event": towns.SCENARIO | {"observations": observed},
    }
    output = microzone.build(project, out=tmp_path, rasters_only=True)
    scores = (
        microzone.validate(project, out=tmp_path)
        .scores.query("scheme == 'spatial-block'")
        .set_index("method")
    )
    assert scores["same_map"]["class-mean"] and set(scores["outcome"]) == {"win"}
    (sentence,) = tested.of_event(towns.publication(output), "bay")
    ours, one_value, uniform = map(float, re.findall(r"\d\.\d\d", sentence))
    assert "40 observations" in sentence and ours == pytest.approx(np.exp(0.05), abs=0.02) and uniform > 1.2
    assert one_value == pytest.approx(np.exp(np.log(observed["pgv_cms"]).std()), abs=0.02)
