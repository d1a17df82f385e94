"""The plugin in real QGIS, and the files for OpenQuake and ShakeMap."""

import ast
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import borings
import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import towns
from support import SYSTEM_PYTHON, qgis_environment, run_cli

import microzone
from microzone.site.basin_depths import usual_depths


def save_points(table, path):
    points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"), crs="EPSG:4326")
    geopandas.GeoDataFrame(table, geometry=points).to_crs(towns.CRS).to_file(path)


def test_the_plugin_makes_checks_and_cancels_in_qgis(tmp_path):
    environment = qgis_environment() | {"HOME": str(tmp_path)}
    run_cli("qgis-plugin", "--out", tmp_path / "plugin.zip")
    zipfile.ZipFile(tmp_path / "plugin.zip").extractall(tmp_path)
    for file in (tmp_path / "microzone_qgis").glob("*.py"):
        ast.parse(file.read_text(encoding="utf-8"), feature_version=(3, 7))
    towns.geology().to_file(tmp_path / "geology.gpkg")
    save_points(towns.stations(), tmp_path / "points.gpkg")
    save_points(borings.table().assign(remark="=1+1", level="-1.5"), tmp_path / "holes.gpkg")
    (tmp_path / "faulty.toml").write_text("geologi = 1")
    probe, command = Path(__file__).with_name("plugin_probe.py"), Path(sys.executable).with_name("microzone")
    done = subprocess.run([SYSTEM_PYTHON, probe, tmp_path, command], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["made"]["ok"] and "step: " in found["made"]["log"] and "warning: " in found["made"]["log"], (
        found
    )
    assert found["groups"][0] == 'A "town"' and "scenario" in found["groups"]
    assert found["shown"] == ["singlebandpseudocolor"]
    saved = pd.read_csv(tmp_path / "町 1/inputs/boreholes.csv")
    assert (saved["remark"][0], saved["level"][0]) == ("'=1+1", -1.5)
    assert "qgisMaximumVersion=4.99" in (tmp_path / "microzone_qgis/metadata.txt").read_text()
    output = microzone.Output.open(tmp_path / "町 1/out")
    assert output.run["blend"]["gp"]["stations"] == 8  # filtered, then selected
    assert output.run["events"][0]["lon"] == pytest.approx(139.8) and "events/scenario/pl" in output.layers
    assert found["survey"]["ok"] and "site/t1" in microzone.Output.open(tmp_path / "survey/out").layers
    assert not found["cancelled"]["ok"] and "Cancelled" in found["cancelled"]["log"] and found["unchanged"]
    assert len(geopandas.read_file(found["suggested"]["loads"][0])) == 3
    assert not found["faulty"]["ok"] and "geologi" in found["faulty"]["log"]
    assert "Locate the microzone command" in found["missing"]["log"] and found["located"]["ok"]


@pytest.mark.parametrize("spacing_m", [50, 400])
def test_exports_hold_the_maps_vs30_at_their_own_positions(tmp_path, spacing_m):
    project = towns.project(
        stations=None, event=None, geology={"path": towns.geology(), "class_table": towns.CLASSES}
    )
    output = microzone.build(project, out=tmp_path / "out", rasters_only=True)
    run_cli("export", output.folder, "--spacing-m", spacing_m)
    path = tmp_path / "export/site_model.csv"
    assert path.read_bytes().startswith(b"lon,lat,vs30,z1pt0,z2pt5,vs30measured\n")
    sites = pd.read_csv(path)
    assert len(sites) == pytest.approx(towns.WIDTH * towns.HEIGHT / spacing_m**2, rel=0.4)
    assert not sites.duplicated(["lon", "lat"]).any()
    mapped = microzone.sample(output, sites[["lon", "lat"]])["site/vs30"]
    assert np.isclose(sites["vs30"], mapped, rtol=0.01).mean() > 0.8
    with rasterio.open(tmp_path / "export/vs30.grd") as grid:
        assert [one[0] for one in grid.sample(sites[["lon", "lat"]].to_numpy())] == pytest.approx(
            sites["vs30"], rel=1e-3
        )
        assert np.isnan(grid.read(1)[0]).all()
    with pytest.raises(microzone.InputError, match="spacing_m"):
        microzone.export(output, out=tmp_path, spacing_m=10)


def test_basin_depths_are_those_of_openquakes_manual():
    z1_m, z25_km = usual_depths(np.array([368.0, 600.0]), in_japan=False)
    assert z1_m == pytest.approx([393.6, 125.8], rel=1e-3) and z25_km == pytest.approx(
        [1.391, 0.7953], rel=1e-3
    )
