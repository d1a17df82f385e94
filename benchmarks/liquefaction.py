"""Christchurch's maps of liquefaction against what was observed in 2010 and 2011. Run through accuracy.py."""

import tempfile

import pandas as pd
from scenarios import GEONET
from scipy import stats
from workloads import DATA, new_zealand

import microzone
from microzone.core.scales import LIQUEFACTION_CLASSES

FOLDER = DATA / "liquefaction"
# The flatfile's own source for 2011. One plane does not describe 2010, so that takes ShakeMap's fault.
EVENTS = [
    {
        "name": "2010",
        "event_id": "3366146",
        "rupture": DATA / "earthquakes" / "20100904-canterbury" / "rupture.json",
    },
    {"name": "2011", "event_id": "3468575", "rake_deg": 135}
    | {"strike_deg": 59, "dip_deg": 67, "length_km": 11.44, "width_km": 11.44},
]
CHANCE_BINS = [0, 0.2, 0.4, 0.6, 0.8, 1]


def christchurch_project():
    """From 27 cones, measured Vs30 and the recorded shaking. Of the classes, only rock is ruled out."""
    return new_zealand("Christchurch") | {
        "grid": {"bounds_lonlat": [172.52, -43.62, 172.80, -43.36]},
        "stations": {"path": DATA / "surveys" / "christchurch_vs30.csv"},
        "boreholes": {"path": FOLDER / "christchurch_cones.csv", "cannot_liquefy": [15]},
        "event": [event | {"type": "crustal", "observations": GEONET} for event in EVENTS],
    }


def auc(score, liquefied):
    """The share of pairs in which the site that liquefied has the higher score."""
    above, below = score[liquefied], score[~liquefied]
    return stats.mannwhitneyu(above, below).statistic / len(above) / len(below)


def observed_shares(liquefied, groups):
    table = liquefied.groupby(groups, observed=True).agg(["size", "mean"])
    return "; ".join(f"{name}: {row['mean']:.0%} of {row['size']:.0f}" for name, row in table.iterrows())


def canterbury():
    observed = pd.read_csv(FOLDER / "canterbury_manifestation.csv")
    with tempfile.TemporaryDirectory() as out:
        output = microzone.build(christchurch_project(), out=out, rasters_only=True)
        mapped = microzone.sample(output, observed[["lon", "lat"]])
    class_names = dict(enumerate((step.name for step in LIQUEFACTION_CLASSES), 1))
    for event in EVENTS:
        of_year = observed["year"] == int(event["name"])
        sites = mapped[of_year].rename(
            columns=lambda name, year=event["name"]: name.removeprefix(f"events/{year}/")
        )
        sites = sites.assign(liquefied=observed["manifestation"] > 0).dropna(subset="pl")
        liquefied = sites["liquefied"]
        print(f"{event['name']}: {len(sites)} of {of_year.sum()} assessed; {liquefied.mean():.0%} liquefied")
        print(f"  mean chance of a PL over 5: {sites['pl_over_5'].mean():.0%}")
        print(
            "  AUC: "
            + ", ".join(f"{name} {auc(sites[name], liquefied):.2f}" for name in ("pl", "pl_over_5", "pga"))
        )
        print("  by class:", observed_shares(liquefied, sites["liquefaction"].map(class_names)))
        print(
            "  by chance:",
            observed_shares(liquefied, pd.cut(sites["pl_over_5"], CHANCE_BINS, include_lowest=True)),
        )
        print("  by a PL under 5:", observed_shares(liquefied, sites["pl"] < 5))
