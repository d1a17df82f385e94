"""Every number in the tables, spectra and findings agrees with the rasters. The towns are synthetic."""

import re

import from_rasters
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from from_rasters import Rasters
from test_safe_side import random_holes
from towns import CRS, HEIGHT, SOUTH, WEST, WIDTH

import microzone
from microzone.products.report import cover, results

MEDIAN_GAL, BETA = 600, 0.5
EVEN = ["beneath", "short", "long", "worst"]  # their motion on rock is the same everywhere
SHARE = r"([<>]?\d+)%"
COUNT = r"(<1|[\d,]+)"


def frame(names, shapes):
    return geopandas.GeoDataFrame({"name": names}, geometry=shapes, crs=CRS)


def random_zones(rng, centre):
    """A pocket of a few cells, on a map of thousands."""
    whole = shapely.box(WEST, SOUTH, WEST + WIDTH, SOUTH + HEIGHT)
    west = shapely.box(WEST, SOUTH, WEST + rng.uniform(0.2, 0.8) * WIDTH, SOUTH + HEIGHT)
    pocket = shapely.Point(centre).buffer(rng.uniform(45, 90))
    return frame(["West", "East", "Pocket"], [west - pocket, whole - west - pocket, pocket])


def random_events(rng):
    pga_gal = rng.uniform(100, 400)
    ratios = {"pga": 1, "sa_0.1": 2, "sa_0.25": 2.5, "sa_1.0": 1.2, "sa_2.0": 0.6}
    short = {f"{name}_gal": pga_gal * ratio for name, ratio in ratios.items()}
    long = {name: 0.6 * gal for name, gal in short.items()} | {
        "sa_2.0_gal": pga_gal,
        "sa_5.0_gal": pga_gal / 3,
    }
    observed = towns.POINTS.assign(pga_gal=pga_gal * rng.lognormal(0, 0.3, 6))
    events = [
        {"name": "beneath", "beneath": True, "magnitude": rng.uniform(5.8, 7), "depth_km": 8},
        {"name": "short", "bedrock": short, "bedrock_vs30_mps": 760, "return_period_years": 475},
        {"name": "long", "bedrock": long, "bedrock_vs30_mps": 600},
        {"name": "worst", "maximum_of": ["beneath", "short", "long"]},
        towns.SCENARIO | {"observations": observed},
    ]
    return [event | {"component": "larger"} for event in events]


def random_project(seed):
    rng = np.random.default_rng(seed)
    centre = WEST + rng.uniform(300, WIDTH - 300), SOUTH + rng.uniform(300, HEIGHT - 300)
    lon, lat = towns.to_lonlat(*(np.array(centre)[:, None] + rng.uniform(-40, 40, (2, 3))))
    soft = pd.DataFrame({"id": list("XYZ"), "lon": lon, "lat": lat, "t1_s": 1.2, "gp": 5, "vs30_mps": 110})
    table = towns.CLASSES
    amplification = {"periods_s": [0.25, 0.7, 1.1], "spectra": seed % 2 == 0}
    if seed % 3 == 1:
        factors = {f"af_{name}": rng.uniform(1, 3, 2) for name in ("pga", "pgv", "sa_0.25", "sa_1.1")}
        table = table[["class"]].assign(**factors, reference_vs30_mps=760)
    elif seed % 3 == 2:
        amplification["model"] = "site-response"
    lon, lat = towns.to_lonlat(*towns.positions(80, seed))
    homes = pd.DataFrame({"lon": lon, "lat": lat})
    # On the cells' edges, since the product measures a cut cell on a lattice, and so only nearly.
    inner = shapely.Point(WEST + 2120, SOUTH + 1400).buffer(40 * rng.integers(12, 30)).envelope
    curve = {"type": ["wood"], "state": "collapse", "measure": "pga_gal", "median": MEDIAN_GAL, "beta": BETA}
    return {
        "grid": {"cell_size_m": 40},
        "geology": {"path": towns.geology(), "class_table": table},
        "stations": {"path": pd.concat([towns.stations(9, seed), soft])},
        "boreholes": {"path": random_holes(rng), "cannot_liquefy": [] if seed % 2 else ["terrace"]},
        "amplification": amplification,
        "zones": {"path": random_zones(rng, centre), "percentile": None if seed % 2 else 84},
        "districts": {"path": frame(["Inner", "Outer"], [inner, inner.buffer(3000) - inner])},
        "population": {"path": homes.assign(population=rng.integers(1, 900, 80))},
        "buildings": {"path": homes.assign(wood=rng.integers(1, 300, 80)), "fragility": pd.DataFrame(curve)},
        "event": random_events(rng),
    }


def is_share(text, share):
    return {"<1": 0 < share < 0.01, ">99": 0.99 < share < 1}.get(text) or abs(int(text) - 100 * share) < 0.51


def is_count(text, count):
    if text == "<1":
        return count < 0.5
    return float(text.replace(",", "")) == pytest.approx(count, rel=0.051, abs=0.51)


def sentence_checks(rasters, event):
    """Of liquefaction and damage. tests/products/test_findings.py has those of the shaking and the ground."""
    classes, over_5, over_15 = (
        rasters.values(f"events/{event}/{stem}") for stem in ("liquefaction", "pl_over_5", "pl_over_15")
    )
    assessed = classes[~np.isnan(classes)]
    holes = rasters.table(f"events/{event}/boreholes.csv")["pl"]
    people, buildings = (rasters.values(f"site/{name}") for name in ("population", "count_buildings"))
    damage = {key: own.sum() for key, own in from_rasters.damaged(rasters, event, MEDIAN_GAL, BETA).items()}
    both_counts = rf"about {COUNT} people \({SHARE}\); about {COUNT} buildings \({SHARE}\)"

    def exposed(weights):
        return [part for own in (people, buildings) for part in (own @ weights, own @ weights / own.sum())]

    return {
        f"risk of liquefaction on {SHARE} of the assessed area, and a very high risk on {SHARE}": [
            (assessed >= 4).mean(),
            (assessed == 5).mean(),
        ],
        f"a high or very high risk on {SHARE} of the assessed area": [(assessed >= 4).mean()],
        f"the expected shares are {SHARE} and {SHARE}": [np.nanmean(over_5), np.nanmean(over_15)],
        f"the expected share is {SHARE}": [np.nanmean(over_5)],
        f"Of the {COUNT} boreholes, {SHARE} are high or very high, and {SHARE} very": [
            len(holes),
            (holes > 5).mean(),
            (holes > 15).mean(),
        ],
        f"On {SHARE} of the area, the data cannot tell .* is {SHARE} on average": [
            (classes == 3).mean(),
            over_5[classes == 3].sum() / max((classes == 3).sum(), 1),
        ],
        f"not assessed on {SHARE} of the area": [np.isnan(classes).mean()],
        f"painted high or very high holds {both_counts}": exposed(classes >= 4),
        f"expected number on such ground is {both_counts}": exposed(np.nan_to_num(over_5)),
        rf"About {COUNT} (?:of the )?buildings \({SHARE}\) are expected": [
            damage["count"],
            damage["count"] / buildings.sum(),
        ],
        f"The number is {COUNT} if .* and {COUNT} at the high end": [damage["low_90"], damage["high_90"]],
        f"stronger shaking gives {COUNT} to {COUNT}": [damage["low_90"], damage["high_90"]],
    }


def check_the_sentences(rasters, event, items):
    checks = sentence_checks(rasters, event)
    for item in (item for item in items if re.search("iquefaction|damage curves|painted", item)):
        unchecked = item
        for pattern, expected in checks.items():
            if found := re.search(pattern, item):
                for group, value in enumerate(expected, 1):
                    is_percent = item[found.end(group)] == "%"
                    assert (is_share if is_percent else is_count)(found[group], value), (item, value)
                unchecked = unchecked.replace(found[0], "")
        assert not re.search(r"\d", unchecked), unchecked


def check_the_report(rasters):
    publication = towns.publication(rasters.output)
    table, findings, *_ = cover.first_page(publication)
    for event, *_, shares, count in table["rows"]:
        checks = sentence_checks(rasters, event)
        painted, expected = re.fullmatch(rf"{SHARE} \({SHARE}\)", shares).groups()
        assert is_share(painted, *checks[f"a high or very high risk on {SHARE} of the assessed area"])
        assert is_share(expected, *checks[f"the expected share is {SHARE}"])
        assert is_count(count, from_rasters.damaged(rasters, event, MEDIAN_GAL, BETA)["count"].sum())
    check_the_sentences(rasters, "worst", findings["items"])
    details = [block for block in results.main_findings(publication) if block.get("note")]
    assert {block["title"] for block in details} == {"worst", "short", "bay"}
    for block in details:
        check_the_sentences(rasters, block["title"], block["items"])


def check_that_the_maximum_covers_its_members(rasters):
    spectra = rasters.table("zone_spectra.csv")
    worst = spectra.query("event == 'worst'").set_index(["zone", "period_s"])
    members = spectra[spectra["event"].isin(EVEN[:-1])].join(
        worst["design_gal"].rename("worst"), on=["zone", "period_s"]
    )
    assert members["period_s"].max() == 5
    assert (members["worst"] >= members["surface_gal"] * 0.9999).all()


def check_everything(output):
    rasters = Rasters(output)
    from_rasters.check_the_zones(rasters)
    from_rasters.check_the_design_shapes(rasters)
    for event in EVEN:
        from_rasters.check_the_spectra(rasters, event)
    from_rasters.check_the_districts(rasters)
    from_rasters.check_the_counts(rasters)
    from_rasters.check_the_damage(rasters, MEDIAN_GAL, BETA)
    from_rasters.check_the_points(output)
    if "spectra.csv" in output.run["files"]:
        from_rasters.check_the_mapped_spectra(rasters)
    check_that_the_maximum_covers_its_members(rasters)
    check_the_report(rasters)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_town(seed, tmp_path):
    project = random_project(seed)
    if seed:
        check_everything(microzone.build(project, out=tmp_path, rasters_only=True))
    else:  # its zones are drawn after the maps
        microzone.build(project | {"zones": {}}, out=tmp_path, rasters_only=True)
        check_everything(microzone.publish(project | {"publish": {"sheets": []}}, out=tmp_path))
