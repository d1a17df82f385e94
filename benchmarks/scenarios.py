"""Scenarios against real earthquakes, as the tables of docs/validation.md. Run through accuracy.py."""

import geopandas
import numpy as np
import pandas as pd
import shapely
from workloads import DATA

import microzone
from microzone.amplification.spectrum import peak_shape
from microzone.inputs.stations import read_stations
from microzone.project import StationSettings

GEONET = DATA / "wellington" / "NZdatabase_flatfile_PSA_05pc_GeoMean.csv"
RIDGECREST = DATA / "california" / "SA_rotd50.0_2020.03.31.csv"
COLUMNS = {"pga": "pga_gal", "pgv": "pgv_cms"} | {f"sa_{t}": f"sa_{t}_gal" for t in (0.3, 1.0, 3.0)}
STRONG_GAL = 250


def project_on(stations, event, **amplification):
    """One class around the stations, each of which has exactly its own Vs30."""
    box = shapely.box(*shapely.MultiPoint(stations[["lon", "lat"]].to_numpy()).buffer(0.05).bounds)
    centre = box.centroid
    return {
        "grid": {"cell_size_m": 2000, "crs": f"+proj=aeqd +lon_0={centre.x} +lat_0={centre.y} +datum=WGS84"},
        "geology": {
            "path": geopandas.GeoDataFrame({"unit": ["all"]}, geometry=[box.segmentize(0.1)], crs=4326)
        },
        "stations": {"path": stations[["id", "lon", "lat", "vs30_mps"]]},
        "blend": {"smoothing_m": 0},
        "amplification": {"periods_s": [0.3, 1.0, 3.0], **amplification},
        "event": [{**event, "name": "e"}],
    }


def long_table(stations, mapped, event):
    """A row for each record and measure, with ln errors as predicted less observed."""
    parts = [
        stations.assign(
            event=event,
            measure=measure,
            observed=np.log(stations[column]),
            ours=np.log(mapped[f"events/e/{measure}"].to_numpy()),
            sigma=mapped[f"events/e/{measure}_sigma"].to_numpy(),
            shakemap=np.log(stations.get(f"shakemap_{column}", np.nan)),
            weight=len(stations) ** -0.5,
        )
        for measure, column in COLUMNS.items()
        if f"events/e/{measure}" in mapped
    ]
    return pd.concat(parts).dropna(subset=["observed", "ours"])


def damaging_earthquakes():
    for event in pd.read_csv(DATA / "earthquakes" / "events.csv").to_dict("records"):
        folder = DATA / "earthquakes" / event["name"]
        yield (
            event | {"rupture": folder / "rupture.json", "component": "larger"},
            pd.read_csv(folder / "stations.csv"),
        )


def rmse(rows, method="ours"):
    return np.sqrt(np.average((rows[method] - rows["observed"]) ** 2, weights=rows["weight"]))


def bias(rows, method="ours"):
    return np.average(rows[method] - rows["observed"], weights=rows["weight"])


def coverage(rows):
    return np.average(
        (rows["ours"] - rows["observed"]).abs() <= 1.645 * rows["sigma"], weights=rows["weight"]
    )


def vs30_slope(rows, method):
    """Of ln motion on ln Vs30, within events and allowing for distance; and its standard error."""
    design = np.column_stack(
        [np.log(rows["vs30_mps"]), np.log(rows["rrup_km"] + 10), pd.get_dummies(rows["event"], dtype=float)]
    )
    slopes, squares = np.linalg.lstsq(design, rows[method], rcond=None)[:2]
    return slopes[0], np.sqrt(np.linalg.inv(design.T @ design)[0, 0] * squares[0] / -np.diff(design.shape)[0])


def earthquakes():
    parts = []
    for event, stations in damaging_earthquakes():
        mapped = microzone.fit(project_on(stations, event)).predict(stations[["id", "lon", "lat"]])
        place = "Japan" if 128 < event["lon"] < 146 else "elsewhere"
        parts.append(long_table(stations, mapped, event["name"]).assign(group=f"{event['type']}, {place}"))
    table = pd.concat(parts)
    for name, rows in [("all", table), *table.groupby("group"), *table.groupby("measure")]:
        print(
            f"| {name} | {rows['event'].nunique()} | {len(rows)} |"
            f" {rmse(rows):.3f} | {rmse(rows, 'shakemap'):.3f} | {bias(rows):.2f}"
            f" | {bias(rows, 'shakemap'):.2f} | {coverage(rows):.0%} |"
        )
    for measure, rows in table[table["group"].str.endswith("Japan")].groupby("measure"):
        print(f"Bias in Japan, {measure}: {bias(rows):.2f}; ShakeMap's {bias(rows, 'shakemap'):.2f}")
    for strength, part in table.groupby(
        pd.cut(table["shakemap_pga_gal"], [0, STRONG_GAL, np.inf]), observed=True
    ):
        for measure, rows in part.groupby("measure"):
            recorded, error = vs30_slope(rows, "observed")
            print(
                f"| {strength} | {measure} | {recorded:.2f} ±"
                f" {error:.2f} | {vs30_slope(rows, 'ours')[0]:.2f} |"
            )


def rakes():
    """The crustal earthquakes whose mechanism is known, without their rake and with it."""
    rakes_deg = pd.read_csv(DATA / "earthquakes" / "rakes.csv", index_col="name")["rake_deg"].dropna()
    damaging = [
        (event["name"], event | {"rake_deg": rakes_deg[event["name"]]}, stations)
        for event, stations in damaging_earthquakes()
        if event["name"] in rakes_deg
    ]
    for title, events in {"Damaging": damaging, "New Zealand": list(new_zealand_records())}.items():
        crustal = [one for one in events if one[1]["type"] == "crustal"]
        errors = []
        for left_out in ("rake_deg", None):
            parts = []
            for name, event, stations in crustal:
                stated = {key: value for key, value in event.items() if key != left_out}
                mapped = microzone.fit(project_on(stations, stated)).predict(stations[["id", "lon", "lat"]])
                parts.append(long_table(stations, mapped, name))
            errors.append(rmse(pd.concat(parts)))
        print(f"| {title} | {len(crustal)} | {errors[0]:.3f} | {errors[1]:.3f} |")


def _basin_scenarios(basin):
    """New Zealand's records at 1 and 3 s, and the predictions `without` the basin and with it."""
    parts = []
    for name, event, stations in new_zealand_records():
        project = project_on(stations, event)
        places = stations[["id", "lon", "lat"]]
        without = long_table(stations, microzone.fit(project).predict(places), name)
        table = long_table(stations, microzone.fit(project | {"basin": basin}).predict(places), name)
        parts.append(table.assign(without=without["ours"].to_numpy(), type=event["type"]))
    return pd.concat(parts).query("measure in ('sa_1.0', 'sa_3.0')")


def basins():
    """GeoNet's Z2.5, against the stations' terms and in scenarios. Errors of terms are about their mean."""
    basin = {"path": DATA / "wellington" / "Geonet_Metadata_Summary_v1.4.csv", "unit": "m"}
    terms = microzone.site_terms(GEONET).stations.dropna(subset=["vs30_mps"])
    project = project_on(terms, {}) | {"event": []}
    places = terms[["id", "lon", "lat"]]
    without = microzone.fit(project).predict(places)
    with_basin = microzone.fit(project | {"basin": basin}).predict(places)
    for measure in ("sa_1.0", "sa_3.0"):
        errors = [
            np.log(one[f"amplification/{measure}"] / terms[f"af_{measure}"]) for one in (without, with_basin)
        ]
        print(
            f"| terms | {measure} | {errors[0].count()} |"
            f" {errors[0].std(ddof=0):.3f} | {errors[1].std(ddof=0):.3f} |"
        )
    for (kind, measure), rows in _basin_scenarios(basin).groupby(["type", "measure"]):
        print(f"| {kind} | {measure} | {len(rows)} | {rmse(rows, 'without'):.3f} | {rmse(rows):.3f} |")


def new_zealand_records():
    """Each earthquake of Mw 5.5 or more, as the flatfile's plane, with its records within 200 km."""
    names = {
        "SiteCode": "id",
        "StationLon": "lon",
        "StationLat": "lat",
        "Vs30": "vs30_mps",
        "Rrup_km": "rrup_km",
    }
    flatfile = pd.read_csv(GEONET, na_values=-99999).rename(columns=names)
    flatfile = flatfile.query("Mw >= 5.5 and rrup_km <= 200 and vs30_mps > 0").drop_duplicates(
        ["CuspID", "id"]
    )
    for period_s in (0.3, 1.0, 3.0):
        flatfile[f"sa_{period_s}_gal"] = flatfile[f"f{1 / period_s:.4f}SA_GeoMean"] * 980.665
    flatfile = flatfile.assign(
        pga_gal=flatfile["PGA_Geomean"] * 980.665, pgv_cms=flatfile["PGV_Geomean"] * 100
    )
    keys = {
        "magnitude": "Mw",
        "lon": "HypLon",
        "lat": "HypLat",
        "depth_km": "HypDepth_km",
        "rake_deg": "Rake",
    }
    plane = {"strike_deg": "Strike", "dip_deg": "Dip", "length_km": "LENGTH_km", "width_km": "WIDTH_km"}
    for name, stations in flatfile.groupby("CuspID"):
        row = stations.iloc[0]
        event = {ours: float(row[theirs]) for ours, theirs in (keys | plane).items()}
        kind = {"Slab": "intraslab", "Interface": "interface"}.get(row["TectClass"], "crustal")
        # Where one centred plane does not give the listed distances, the fault was more intricate.
        if name not in ("2016p858000", "3366146") and not np.isnan(list(event.values())).any():
            yield name, event | {"type": kind, "component": "geometric-mean"}, stations


def new_zealand():
    """Strong is by the mapped PGA, since choosing by the recorded one would favour the higher prediction."""
    tables = {}
    for nonlinear in (True, False):
        parts = []
        for name, event, stations in new_zealand_records():
            model = microzone.fit(project_on(stations, event, nonlinear=nonlinear))
            mapped = model.predict(stations[["id", "lon", "lat"]])
            stations = stations.assign(type=event["type"], mapped_gal=mapped["events/e/pga"].to_numpy())
            parts.append(long_table(stations, mapped, name))
        tables[nonlinear] = pd.concat(parts, ignore_index=True)
    on, off = tables[True], tables[False]
    for name, rows in [("all", on), *on.groupby("type")]:
        print(
            f"| {name} | {rows['event'].nunique()} | {len(rows)} |"
            f" {rmse(rows):.3f} | {bias(rows):.2f} | {coverage(rows):.0%} |"
        )
    strong = on[on["mapped_gal"] >= 100]
    for name, rows in [("all", strong), *strong.groupby("measure")]:
        linear = off.loc[rows.index]
        print(
            f"| strong, {name} | {len(rows)} | {rmse(rows):.3f} |"
            f" {rmse(linear):.3f} | {bias(rows):.2f} | {bias(linear):.2f} |"
        )
    flatfile = pd.read_csv(GEONET, na_values=-99999).query("PGA_Geomean > 0.2")
    ratios = flatfile.filter(like="SA_GeoMean").max(axis=1) / flatfile["PGA_Geomean"]
    print(
        f"Highest Sa over PGA in {len(ratios)} records over 0.2 g:"
        f" {ratios.quantile([0.05, 0.5, 0.95]).round(1).tolist()}"
    )


def tokyo_paths():
    """Tokyo's ground by the paper's table and by Vs30: their biases tell what Gp is relative to."""
    folder = DATA / "tokyo"
    geology = {"path": folder / "landform.gpkg", "class_column": "code", "exclude": ["水部"]}
    event = {"name": "e", "type": "interface", "rupture": folder / "tohoku-2011-rupture.json"}
    event["observations"] = folder / "tohoku-2011-stationlist.json"
    for name, sections in {
        "T1 and Gp": {"geology": geology | {"class_table": folder / "classes.csv"}},
        "Vs30": {"geology": geology, "stations": {"path": event["observations"]}},
    }.items():
        project = sections | {"event": [event], "amplification": {"periods_s": [0.3, 1.0, 3.0]}}
        scores = microzone.validate(project, folds=2).scores.query(
            "scheme == 'scenario' and method == 'microzone'"
        )
        print(
            f"| {name} | " + " | ".join(f"{row.target} {row.bias:.2f}" for row in scores.itertuples()) + " |"
        )


def t1_with_vs30():
    """Whether the Tokyo paper's peak at a measured T1 improves on Vs30, its height fitted in the other
    region.
    """
    periods_s, regions = np.array([0.1, 0.2, 0.3, 0.5, 1, 2, 3]), {}
    surveys = {
        "New Zealand": (GEONET, DATA / "wellington" / "Geonet_Metadata_Summary_v1.4.csv"),
        "Ridgecrest": (RIDGECREST, DATA / "california" / "HVSR_tian.xlsx"),
    }
    for region, (flatfile, survey) in surveys.items():
        terms, measured = (
            microzone.site_terms(flatfile).stations,
            read_stations(StationSettings(path=survey), None).stations,
        )
        ln_t1 = pd.Series(measured.ln_values["t1"], index=measured.ids).groupby(level=0).mean()
        terms = terms.assign(ln_t1=terms["id"].str.split(".").str[-1].map(ln_t1)).dropna(
            subset=["ln_t1", "vs30_mps"]
        )
        columns = {round(float(column[6:]), 2): column for column in terms.filter(regex=r"af_sa_[0-9.]+$")}
        by_vs30 = [
            microzone.vs30_amplification(terms["vs30_mps"], f"sa_{t}", relation="seyhan-stewart-2014")
            for t in periods_s
        ]
        missed = np.log(terms[[columns[t] for t in periods_s]].to_numpy().T / by_vs30)
        shape = peak_shape(np.exp(terms["ln_t1"].to_numpy()), 0.5)(periods_s[:, None])
        known = ~np.isnan(missed)
        regions[region] = (
            len(terms),
            *((part - np.nanmean(part, axis=1, keepdims=True))[known] for part in (missed, shape)),
        )
    for (region, (count, missed, shape)), (_, other, other_shape) in zip(
        regions.items(), reversed(regions.values()), strict=True
    ):
        height = other @ other_shape / (other_shape @ other_shape)
        print(f"| {region} | {count} | {missed.std():.3f} | {(missed - height * shape).std():.3f} |")
