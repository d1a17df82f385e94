"""Programs written for each release still run, and the tables that they get keep their shape.

released-programs/ has the code of the notebooks and the Python page, under the first release that had it.
"""

import json
import subprocess
import sys
import warnings

import geopandas
import pandas as pd
import pytest
import towns
from support import ROOT

import microzone

PROGRAMS = ROOT / "tests/released-programs"
POINTS = towns.POINTS.set_axis([5, 3, 4, 0, 1, 2])


@pytest.mark.parametrize("path", sorted(PROGRAMS.glob("*.txt")), ids=lambda path: path.stem)
def test_a_released_program_runs(path, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    done = subprocess.run([sys.executable, str(path)], cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-2000:]


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    project = towns.project(event=[towns.SCENARIO], grid={"cell_size_m": 500})
    output = microzone.build(project, out=tmp_path_factory.mktemp("released"), rasters_only=True)
    model = microzone.fit(project)
    flatfile = tmp_path_factory.mktemp("records") / "records.csv"
    towns.flatfile()[0].to_csv(flatfile, index=False)
    return {
        "sample": lambda **options: microzone.sample(output, POINTS, **options),
        "predict": lambda **options: model.predict(POINTS, **options),
        "suggest": lambda **options: microzone.suggest(project, count=3, candidates=POINTS, **options),
        "check": lambda: microzone.check(project),
        "validate": lambda: microzone.validate(project).scores,
        "settings": lambda: model.settings,
        "features": lambda: output.features("stations"),
        "site_terms": lambda: microzone.site_terms(flatfile).stations,
    }


def shape_of(table):
    return {"type": type(table).__name__, "index": type(table.index).__name__, "columns": list(table.columns)}


def test_each_table_keeps_the_type_index_and_columns_of_release_1_3(calls):
    pinned = json.loads((PROGRAMS / "tables-of-1.3.json").read_text())
    assert {name: shape_of(call()) for name, call in calls.items()} == pinned


@pytest.mark.parametrize("name", ["sample", "predict", "suggest"])
def test_plain_gives_the_table_of_release_1_2_and_silence_warns(calls, name):
    with pytest.warns(microzone.MicrozoneWarning, match="plain=True") as caught:
        kept = calls[name]()
    assert sum("plain=True" in str(one.message) for one in caught) == 1
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*plain=True")
        plain = calls[name](plain=True)
        pd.testing.assert_frame_equal(calls[name](plain=False), kept)
    assert isinstance(kept, geopandas.GeoDataFrame)
    assert kept["id"].equals(POINTS["id"][kept.index])
    assert shape_of(plain) == {"type": "DataFrame", "index": "RangeIndex", "columns": list(kept.columns[:-1])}
    assert plain["id"].tolist() == kept["id"].tolist()


def test_the_class_table_is_the_same_where_each_release_had_it():
    inputs = ROOT / "microzone/inputs"
    assert (inputs / "tokyo_gas.csv").read_bytes() == (inputs / "geology/tokyo_gas.csv").read_bytes()
