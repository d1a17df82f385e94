"""How far the holes speak. The town is synthetic: loess in the west, and a flood plain in the east."""

import json
import re

import borings
import numpy as np
import pandas as pd
import pytest
import towns
from towns import SOUTH, WEST

import microzone
from microzone.products.investigation import where_to_investigate

LOOSE = [(10, "sand", 5), (20, "clay", 12)]
FIRM = [(20, "clay", 30)]
EVENT = {"name": "e", "beneath": True, "magnitude": 6.6, "depth_km": 4}
AT_THE_FOOT = [(1980, 1500), (1970, 1530)]


def holes(beds_at):
    return pd.concat(
        borings.table(beds, f"B{number}", *towns.to_lonlat(WEST + east, SOUTH + north), 1.0)
        for number, ((east, north), beds) in enumerate(beds_at.items())
    )


def build(folder, beds_at, west="Loess", vs30_mps=520, **settings):
    table = pd.DataFrame({"class": [west, "Flood plain"], "vs30_mps": [vs30_mps, 190]})
    project = {
        "grid": {"cell_size_m": 100},
        "geology": {"path": towns.geology().assign(unit=table["class"]), "class_table": table},
        "boreholes": {"path": holes(beds_at | {(3000, 1000): LOOSE})} | settings,
        "event": EVENT,
    }
    return microzone.build(project, out=folder, rasters_only=True)


def test_soft_holes_do_not_speak_for_far_stiff_ground_and_the_remedy_declares_it_safe(tmp_path):
    with pytest.warns(microzone.DataWarning, match="on the stiff ground of Loess") as caught:
        output = build(tmp_path, dict.fromkeys(AT_THE_FOOT, LOOSE))
    classes = output.read("events/e/liquefaction").values
    assert np.isnan(classes[:, :17]).all()
    assert classes[14, 19] == 5
    assert not np.isnan(classes[:, 20:]).any()
    assert "Loess" not in "".join(where_to_investigate(towns.publication(output)))

    line = re.search(r"cannot_liquefy = (\[.*?\])", " ".join(str(one.message) for one in caught))[1]
    declared = build(tmp_path, dict.fromkeys(AT_THE_FOOT, LOOSE), cannot_liquefy=json.loads(line))
    after = declared.read("events/e/liquefaction").values
    assert (after[:, :19] == 1).all()
    assert after[14, 19] == 5  # the holes' own cell
    assert declared.read("events/e/pl_over_5").values[14, 19] > 0.5
    assert (after[:, 20:] >= 4).all()


def test_holes_speak_for_a_class_that_is_no_stiffer_than_400_mps(tmp_path):
    output = build(tmp_path, dict.fromkeys(AT_THE_FOOT, LOOSE), vs30_mps=400)
    assert not np.isnan(output.read("events/e/pl").values).any()


def test_one_bad_hole_among_good_ones_marks_its_cell(tmp_path):
    beds_at = {(510 + 8 * step, 1520): FIRM for step in range(9)} | {(590, 1590): LOOSE}
    output = build(tmp_path, beds_at, vs30_mps=300)
    worst = pd.read_csv(tmp_path / "events/e/boreholes.csv").query("id == 'B9'").iloc[0]
    assert worst["pl"] > 15
    assert worst["pl_mapped"] == pytest.approx(worst["pl"], rel=1e-4)
    assert output.read("events/e/liquefaction").values[14, 5] == 5


def test_crystalline_ground_is_rock(tmp_path):
    output = build(tmp_path, {}, west="Crystalline", vs30_mps=800)
    assert (output.read("events/e/liquefaction").values[:, :20] == 1).all()


def test_a_value_from_a_log_is_not_called_measured(tmp_path):
    project = towns.project(boreholes={"path": holes({(3000, 1000): LOOSE})})
    stations = microzone.build(project, out=tmp_path, rasters_only=True).features("stations")
    assert stations.loc[stations["vs30_from_log"], "id"].tolist() == ["B0"]
