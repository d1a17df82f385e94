"""Damages valid inputs at random. Each must give a result or one of our errors, and promptly.

python fuzz/fuzz_inputs.py [EXAMPLES]

It stays out of CI. Turn whatever it finds into a test.
"""

import contextlib
import io
import json
import sys
import tempfile
import warnings
from datetime import timedelta
from pathlib import Path

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import microzone

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import towns

WORDS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "null",
    "true",
    "[]",
    "{}",
    '""',
    '"',
    "'",
    ",",
    ";",
    "\n",
    "\r",
    "\t",
    "\0",
    "#",
]
WORDS += [
    "9" * 30,
    "9" * 5000,
    "１",
    "°",
    "<",
    ">",
    "&x;",
    "../",
    "=",
    "(",
    ")",
    "[",
    "]",
    ".",
    "-",
    "é",
    "\ud800",
    "auto",
    "(g)",
    "sa_0",
    "²",
]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1), st.integers(0, 12), st.booleans(), st.sampled_from(WORDS) | st.text(max_size=3)
    ),
    min_size=1,
    max_size=4,
)


def damaged(content, edits):
    """Each edit replaces a few bytes, or one whole word or number."""
    for where, length, whole_word, text in edits:
        start = int(where * len(content))
        end = start + length
        if whole_word:
            start, end = (
                len(content[:start].rstrip(b"0123456789.abcdefghijklmnopqrstuvwxyz_")),
                len(content) - len(content[start:].lstrip(b"0123456789.abcdefghijklmnopqrstuvwxyz_")),
            )
        content = content[:start] + text.encode("utf-8", "surrogatepass") + content[end:]
    return content


def targets(folder):
    """Each file's name, its valid content, and the project settings that read it."""
    channel = {
        "name": "E",
        "amplitudes": [
            {"name": "pga", "value": 14.5, "units": "%g", "flag": "0"},
            {"name": "sa(0.3)", "value": 30},
        ],
    }
    feature = {
        "id": "A",
        "geometry": {"coordinates": [139.73, 35.65]},
        "properties": {"station_type": "seismic", "channels": [channel]},
    }
    station = (
        '<station code="A" lon="139.73" lat="35.65"><comp name="HNE"><pga value="14.5" flag="0"/><psa03'
        ' value="30"/></comp></station>'
    )
    ring = [[139.7, 35.5, 2], [139.9, 35.5, 2], [139.9, 35.4, 15], [139.7, 35.4, 15], [139.7, 35.5, 2]]
    rupture = {
        "metadata": {"mag": 7},
        "features": [{"geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}}],
    }
    workbook = io.BytesIO()
    towns.stations(3).to_excel(workbook, index=False)

    def event(key):
        return lambda path: {"event": [towns.SCENARIO | {key: path}]}

    records = towns.flatfile(4, 4)[0].drop(
        columns=["sa_0.15_gal", "sa_0.4_gal", "sa_0.7_gal", "sa_1.5_gal", "sa_3.0_gal"]
    )
    plane = (
        "strike_deg = 10\ndip_deg = 45\nlength_km = 30\nwidth_km = 15\n[blend]\nzeta = 10\nrg_m ="
        " 100\nradius_m = 5000\n[amplification]\nperiods_s = [0.5]\n"
    )
    return {
        "stations.csv": (
            towns.stations(3).round(4).assign(t1_sigma=0.1).to_csv(index=False),
            lambda path: {"stations": {"path": path}},
        ),
        "stations.xlsx": (workbook.getvalue(), lambda path: {"stations": {"path": path}}),
        "classes.csv": (
            towns.CLASSES.to_csv(index=False),
            lambda path: {"geology": {"path": towns.geology(), "class_table": path}},
        ),
        "mesh.csv": (
            "# CODE, JCODE, AVS, ARV\n5339357811,9,250.5,1.4\n5339357812,20,150,2\n",
            lambda path: {"geology": {"path": path}},
        ),
        "flatfile.csv": (records.round(3).to_csv(index=False), lambda path: {"records": {"path": path}}),
        "observed.csv": (
            "id,lon,lat,pga_gal,sa_0.3_gal,jma_intensity\nA,139.73,35.65,150,300,5.1\nB,139.75,35.65,99,250,4.6\n",
            event("observations"),
        ),
        "list.json": (json.dumps({"features": [feature]}), event("observations")),
        "list.xml": (
            (
                '<shakemap-data><earthquake mag="7"'
                f' depth="9"/><stationlist>{station}</stationlist></shakemap-data>'
            ),
            event("observations"),
        ),
        "rupture.json": (json.dumps(rupture), event("rupture")),
        "fault.txt": ("\n".join(" ".join(map(str, corner)) for corner in ring), event("rupture")),
        "project.toml": (towns.write_project(folder, plane).read_text(), None),
    }


def fuzz(path, content, sections, examples):
    @settings(
        max_examples=examples,
        deadline=timedelta(seconds=20),
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(EDITS)
    def run(edits):
        path.write_bytes(damaged(content if isinstance(content, bytes) else content.encode(), edits))
        with contextlib.suppress(microzone.MicrozoneError):
            table = microzone.fit(towns.project(**sections(path)) if sections else path).predict(
                towns.stations(3)
            )
            assert np.isfinite(table.dropna(subset="class").select_dtypes("number")).all(axis=None)

    run()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    faults = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, (valid, settings_for) in targets(Path(scratch)).items():
            try:
                fuzz(
                    Path(scratch) / f"damaged-{name}",
                    valid,
                    settings_for,
                    int(sys.argv[1]) if sys.argv[1:] else 1000,
                )
                print(f"{name}: no fault", flush=True)
            except Exception as fault:
                faults.append(fault)
    if faults:
        raise ExceptionGroup("faults found", faults)
