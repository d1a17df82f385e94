"""Tokyo and Wellington, from their files as they are."""

import numpy as np
import pandas as pd
import pytest
from support import real_data

import microzone
from microzone.commands.example import write_example


def sample(output, **places):
    table = pd.DataFrame(
        [(name, *position) for name, position in places.items()], columns=["id", "lon", "lat"]
    )
    return microzone.sample(output, table).set_index("id")


def assert_observations_are_returned(output, layer, column, least):
    observed = output.features("observations").dropna(subset=column)
    ratios = (
        microzone.sample(output, observed[["id", "lon", "lat"]].reset_index())[layer]
        / observed[column].to_numpy()
    ).dropna()
    assert len(ratios) >= least
    assert np.abs(np.log(ratios)).max() < 0.1  # a cell's centre is up to 35 m from its station


def test_tokyo(tmp_path):
    data = real_data("tokyo")
    tohoku = {
        "rupture": data / "tohoku-2011-rupture.json",
        "observations": data / "tohoku-2011-stationlist.json",
    }
    project = {
        "geology": {
            "path": data / "landform.gpkg",
            "class_column": "code",
            "class_table": data / "classes.csv",
            "exclude": ["水部"],
        },
        "event": [
            {"name": "tohoku", "type": "interface", **tohoku},
            {
                "name": "m7.3",
                "magnitude": 7.3,
                "lon": 139.74,
                "lat": 35.6,
                "depth_km": 40,
                "type": "intraslab",
            },
        ],
    }
    output = microzone.build(project, out=tmp_path, rasters_only=True)
    assert output.grid.rows * output.grid.columns == 1060 * 1260
    found = sample(
        output,
        musashino=(139.566, 35.7178),
        katsushika=(139.8470, 35.7430),
        haneda=(139.785, 35.553),
        bay=(139.85, 35.5),
    )
    assert found["site/t1"].tolist() == pytest.approx([0.164, 0.448, 0.602, np.nan], rel=1e-5, nan_ok=True)
    classes, codes = (
        output.read("site/geology").values,
        {row["name"]: row["code"] for row in output.run["classes"]},
    )
    for layer in ("amplification/pgv", "events/tohoku/pgv", "events/m7.3/pgv", "events/m7.3/sa_1.0"):
        values = output.read(layer).values
        terrace, lowland, reclaimed = (
            np.median(values[classes == codes[name]]) for name in ("Terrace", "Flood plain", "Reclaimed land")
        )
        assert 1.15 * terrace < lowland < reclaimed
    assert_observations_are_returned(output, "events/tohoku/pgv", "pgv_cms", 28)


@pytest.fixture
def wellington(tmp_path):
    return write_example("wellington", tmp_path, str(real_data("wellington")), print)


def test_wellington(wellington):
    output = microzone.build(wellington, rasters_only=True)
    found = sample(output, petone=(174.88, -41.224), hills=(174.82, -41.17))
    assert found["site/t1"]["petone"] > 5 * found["site/t1"]["hills"]
    assert (
        found["events/kaikoura-2016/sa_1.0"]["petone"] > 1.5 * found["events/kaikoura-2016/sa_1.0"]["hills"]
    )
    assert_observations_are_returned(output, "events/kaikoura-2016/pgv", "pgv_cms", 30)


def test_wellingtons_ground_beats_the_baselines(wellington):
    project = {
        "grid": {"bounds_lonlat": [174.70, -41.36, 175.10, -41.08]},
        "geology": {"path": wellington.parent / "gid_nz.tif", "exclude": [0]},
        "stations": {"path": wellington.parent / "Geonet_Metadata_Summary_v1.4.csv"},
    }
    scores = (
        microzone.validate(project).scores.query("scheme == 'leave-one-out'").set_index(["target", "method"])
    )
    for target in ("t1", "vs30"):
        rmse = scores["rmse"][target]
        assert rmse["microzone"] <= 0.85 * min(rmse["class-mean"], rmse["plain-idw"])
        assert rmse["microzone"] < rmse["ordinary-kriging"]
        assert 0.85 <= scores["coverage_90"][target, "microzone"] <= 0.95
