"""The ground's hold-out errors in every region that we have, as ratios to those of another release.

python benchmarks/regions.py [FOLDER]     FOLDER holds that release's source, as from `git worktree add`
"""

import io
import os
import subprocess
import sys
import warnings

import pandas as pd
from workloads import CITIES, DATA, DISTRICTS, FUKUI, TOHOKU, TOKYO, new_zealand

import microzone

FOLDS = 10


def projects():
    every = {
        name: new_zealand("Wellington") | {"grid": {"bounds_lonlat": bounds}}
        for name, bounds in (CITIES | DISTRICTS).items()
    }
    measured = {"stations": {"path": DATA / "surveys" / "christchurch_vs30.csv"}}
    brussels = pd.read_csv(DATA / "surveys" / "brussels_hv.csv")
    bounds = [*(brussels[["lon", "lat"]].min() - 0.005), *(brussels[["lon", "lat"]].max() + 0.005)]
    return every | {
        "Christchurch, measured": new_zealand("Christchurch") | measured,
        "Brussels": {"grid": {"bounds_lonlat": bounds}, "stations": {"path": brussels}},
        "Tokyo": {"geology": TOKYO, "stations": {"path": TOHOKU}},
        "Fukui": FUKUI,
    }


def scores(chosen=None):
    warnings.simplefilter("ignore", microzone.MicrozoneWarning)
    found = {
        name: microzone.validate(project, folds=FOLDS).scores
        for name, project in projects().items()
        if chosen is None or name in chosen
    }
    return pd.concat(found, names=["region"]).reset_index(level=0)


def compare(ours, theirs=None):
    keys = ["region", "target", "scheme"]
    table = ours.pivot_table("rmse", keys, "method", sort=False)
    table = table.join(ours.query("method == 'microzone'").set_index(keys)[["n", "coverage_90"]])
    if theirs is not None:
        table["ratio"] = table["microzone"] / theirs.query("method == 'microzone'").set_index(keys)["rmse"]
    print(table.round(3).to_string())
    ground = table.query("target != 'pl'")
    print(f"90% ranges hold {(ground['coverage_90'] * ground['n']).sum() / ground['n'].sum():.1%}")
    for method in ours["method"].unique()[1:]:
        print(f"mean ratio to {method}: {(ground['microzone'] / ground[method]).mean():.3f}")
    if theirs is not None:
        print(f"{len(ground)} ratios: mean {ground['ratio'].mean():.3f}, largest {ground['ratio'].max():.3f}")


def of_release(folder):
    command, environment = [sys.executable, __file__, "--csv"], os.environ | {"PYTHONPATH": folder}
    return pd.read_csv(io.BytesIO(subprocess.check_output(command, env=environment)))


if __name__ == "__main__":
    if sys.argv[1:] == ["--csv"]:
        scores().to_csv(sys.stdout, index=False)
    else:
        compare(scores(), *map(of_release, sys.argv[1:]))
