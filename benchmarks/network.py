"""A network's map on real earthquakes: faulty stations, a missing source, and a replay of Tohoku in Tokyo.

python benchmarks/network.py [faults | replay]
"""

import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scenarios import COLUMNS, damaging_earthquakes, long_table, project_on, rmse
from workloads import DATA, TOHOKU, TOKYO

import microzone
from microzone.inputs.earthquakes.flatfile import read_records
from microzone.project import TableSettings

FOLDS, FEWEST_STATIONS, FAULTY_SHARE = 5, 30, 0.03


def with_faults(observed, seed):
    """Half are dead, and read a three-hundredth. The others read 100 times too high."""
    random = np.random.default_rng(seed)
    count = max(round(FAULTY_SHARE * len(observed)), 1)
    gains = pd.Series(1.0, observed.index)
    gains[random.choice(observed.index, count, replace=False)] = random.choice([1 / 300, 100], count)
    motions = observed.columns.difference(["id", "lon", "lat"])
    return observed.assign(**observed[motions].mul(gains, axis=0)), set(
        observed["id"][gains != 1].astype(str)
    )


def fitted(stations, event, observed):
    """Return the model, and the ids that it leaves out."""
    model = microzone.fit(project_on(stations, event | {"observations": observed}))
    (found,) = model._maps.events
    return model, {name for joined in found.shaking.quake.left_out.ids for name in joined.split("+")}


def faults():
    parts = []
    counts = dict.fromkeys(["stations", "clean lost", "faults", "found"], 0)
    for event, stations in damaging_earthquakes():
        every = stations[["id", "lon", "lat", *COLUMNS.values()]].dropna(axis=1, how="all")
        lost = fitted(stations, event, every)[1]
        counts["stations"] += len(stations)
        counts["clean lost"] += len(lost)
        print(f"{event['name']}: {len(stations)} stations; clean ones left out: {sorted(lost)}")
        fold = np.random.default_rng(0).permutation(len(stations)) % FOLDS
        for number in range(FOLDS if len(stations) >= FEWEST_STATIONS else 0):
            held = fold == number
            faulty, planted = with_faults(every[~held], number)
            trials = {
                "clean": (event, every[~held]),
                "faulty": (event, faulty),
                "no source": ({"name": event["name"]}, every[~held]),
            }
            for trial, (source, observed) in trials.items():
                model, left_out = fitted(stations, source, observed)
                predicted = model.predict(stations[held][["id", "lon", "lat"]], plain=False)
                parts.append(long_table(stations[held], predicted, event["name"]).assign(trial=trial))
                if trial == "faulty":
                    counts["faults"] += len(planted)
                    counts["found"] += len(planted & left_out)
    table = pd.concat(parts)
    for name, rows in [("all", table), *table.groupby("event")]:
        print(name, {trial: (len(own), round(float(rmse(own)), 3)) for trial, own in rows.groupby("trial")})
    print(counts)


def replay():
    records = read_records(TOHOKU, TableSettings(), None)
    places = {"id": records.station_ids, "lon": records.places.easting, "lat": records.places.northing}
    observed = pd.DataFrame(places | {measure.column: values for measure, values in records.motions.items()})
    in_tokyo = observed[observed["lon"].between(139.5, 139.95) & observed["lat"].between(35.5, 35.85)]
    faulty, planted = with_faults(in_tokyo, 0)
    with tempfile.TemporaryDirectory() as folder:
        (incoming := Path(folder) / "incoming").mkdir()
        geology = TOKYO | {"class_table": DATA / "tokyo" / "classes.csv"}
        project = {"geology": geology, "incoming": {"path": incoming}}
        out = Path(folder) / "out"
        microzone.build(project, out=out)
        (event := incoming / "tohoku").mkdir()

        def step(title):
            output = microzone.shake(project, event="tohoku", out=out, publish=True)
            (record,) = output.run["events"]
            pgv = output.layers["events/tohoku/pgv"].statistics
            print(
                f"{title}: {record['observations']} used, left out {record['faulty']};"
                f" PGV {pgv['p02']:.0f}, {pgv['p50']:.0f}, {pgv['p98']:.0f} cm/s at 2, 50 and 98% of the area"
            )

        in_tokyo.sample(8, random_state=0).to_csv(event / "observations.csv", index=False)
        step("8 stations, no source")
        pd.concat([faulty, observed.drop(in_tokyo.index)]).to_csv(event / "observations.csv", index=False)
        step(f"all, with faults at {sorted(planted)}")
        shutil.copy(DATA / "tokyo" / "tohoku-2011-rupture.json", event / "rupture.json")
        project["event"] = [{"name": "tohoku", "type": "interface"}]
        step("with the rupture")


if __name__ == "__main__":
    warnings.simplefilter("ignore", microzone.MicrozoneWarning)
    for name in sys.argv[1:] or ("faults", "replay"):
        {"faults": faults, "replay": replay}[name]()
