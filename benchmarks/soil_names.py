"""How often a soil name's type confuses liquefiable and safe ground, on a random sample of real names.

python benchmarks/soil_names.py
"""

import zlib
from pathlib import Path

import pandas as pd
from workloads import DATA

from microzone.inputs.boreholes.column_names import ground_column_names
from microzone.inputs.boreholes.reading import read_boreholes
from microzone.inputs.boreholes.soils import Soils
from microzone.project import BoreholeSettings

LOGS = DATA / "boreholes" / "fukui" / "xml.zip", DATA / "boreholes" / "dlr_city_airport.ags"


def verdict(name):
    kind = Soils().type_of(name)
    if kind.group == "unknown":
        return "not assessed"
    return "liquefiable" if kind.group in ("granular", "cohesive") and not kind.is_plastic else "safe"


if __name__ == "__main__":
    holes = read_boreholes(
        LOGS, BoreholeSettings(path=list(LOGS), crs="EPSG:27700"), ground_column_names(None)
    ).holes
    names = {one.soil for hole in holes for one in hole.strata}
    by_key = {f"{zlib.crc32(''.join(name.split()).encode()):08x}": name for name in sorted(names)}
    labels = pd.read_csv(Path(__file__).with_name("soil_labels.csv"), comment="#")
    labels = labels.assign(name=labels["names"].str.split()).explode("name", ignore_index=True)
    labels["name"] = labels["name"].map(by_key.__getitem__)
    labels["ours"] = labels["name"].map(verdict)
    print(pd.crosstab([labels["logs"], labels["label"]], labels["ours"]))
    print(labels.loc[labels["label"] != labels["ours"], ["label", "ours", "name"]].to_string())
