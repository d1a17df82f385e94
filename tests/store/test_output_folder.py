"""The output folder is whole, reproducible, and ours alone to change."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
import rasterio
import towns
from support import run_cli

import microzone
from microzone import OutputError
from microzone.store import staging
from microzone.study import tiles

SECOND_EVENT = '[[event]]\nname = "second"\nmagnitude = 6.8\nlon = 139.6\nlat = 35.5\ndepth_km = 20\n'


def snapshot(folder, pattern="*"):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob(pattern)
        if path.is_file()
    }


def edit(path, old, new):
    assert old in path.read_text(encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


@pytest.fixture
def project(tmp_path):
    path = towns.write_project(tmp_path / "町 one")
    microzone.build(path, rasters_only=True)
    return path


@pytest.fixture
def out(project):
    return project.parent / "out"


def test_rasters_are_cloud_optimized_and_describe_themselves(out):
    output = microzone.Output.open(out)
    for layer in output.layers.values():
        with rasterio.open(out / layer.path) as raster:
            values, tags = raster.read(1, masked=True).astype(float), raster.tags(1)
            assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
            assert (raster.units[0], raster.descriptions[0]) == (layer.unit, layer.description)
            assert "stations.csv" in raster.tags()["inputs"]
            assert raster.transform[:6] == (50, 0, towns.WEST, 0, -50, towns.SOUTH + towns.HEIGHT)
            found = [float(tags[f"STATISTICS_{name}"]) for name in ("MINIMUM", "MAXIMUM", "MEAN", "STDDEV")]
            assert found == pytest.approx([values.min(), values.max(), values.mean(), values.std()])
            assert layer.unit == "class" or (raster.dtypes[0], raster.nodata) == ("float32", -9999)
        assert (
            layer.role != "value"
            or layer.unit in ("class", "share")
            or f"{layer.name}_sigma" in output.layers
        )
    assert set(snapshot(out)) == {*output.run["files"], "run.json"}
    assert str(out.parent) not in (out / "run.json").read_text(encoding="utf-8")


def test_a_large_sparse_grid_has_overviews_that_invent_no_classes(tmp_path):
    geology = towns.geology()
    geology["unit"], geology.geometry = (
        [10, 30],
        [geology.geometry[0], geology.translate(160_000, 160_000)[1]],
    )
    table = towns.CLASSES[["t1_s"]].assign(**{"class": [10, 30]})
    output = microzone.build(
        {"geology": {"path": geology, "class_table": table}}, out=tmp_path, rasters_only=True
    )
    with rasterio.open(tmp_path / "site/geology.tif", overview_level=1) as overview:
        assert set(np.unique(overview.read(1))) == {10, 30, 255}
    assert (
        output.layers["site/t1"].statistics["cells"]
        == np.isfinite(output.read("site/t1").values).sum()
        == 4800
    )


def test_row_order_tile_size_and_threads_change_no_byte(tmp_path, monkeypatch):
    stations = towns.stations(300)
    observed = towns.stations(40, seed=4).rename(columns={"vs30_mps": "pga_gal"})

    def rasters(name, order, tile_size, workers):
        monkeypatch.setattr(tiles, "TILE_SIZE", tile_size)
        project = towns.project(
            stations={"path": stations[::order]}, event=[towns.SCENARIO | {"observations": observed[::order]}]
        )
        project["geology"]["path"] = towns.geology()[::order]
        microzone.build(
            project | {"blend": {"radius_m": 900}}, out=tmp_path / name, workers=workers, rasters_only=True
        )
        return snapshot(tmp_path / name, "*.tif")

    assert rasters("a", 1, 256, 1) == rasters("b", -1, 7, 3) == rasters("c", 1, 33, 2)


def test_a_rebuild_drops_stale_layers_and_keeps_the_users_files(project, out):
    (out / "events/bay/notes.txt").write_text("mine")
    (out / "site/t1.qml").write_text("restyled")
    (out / "site/t1.tif.aux.xml").write_text("<PAMDataset>old statistics</PAMDataset>")
    edit(project, '"bay"', '"renamed"')
    microzone.build(project, rasters_only=True)
    assert snapshot(out / "events/bay") == {"notes.txt": b"mine"}
    assert (out / "site/t1.edited-1.qml").read_text() == "restyled"
    assert "old statistics" not in str(snapshot(out / "site", "*.aux.xml"))


@pytest.mark.parametrize("name", ["index.html", "run.json", "site/t1.tif", "site"])
def test_a_file_that_we_did_not_write_is_never_overwritten(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(OutputError, match="--out"):
        microzone.build(towns.project(), out=tmp_path, rasters_only=name != "index.html")
    assert snapshot(tmp_path) == {name: b"mine"}


def test_a_tampered_file_list_deletes_nothing_outside(project, out):
    run = json.loads((out / "run.json").read_text(encoding="utf-8"))
    run["files"]["../stations.csv"] = staging.checksum(project.parent / "stations.csv")
    (out / "run.json").write_text(json.dumps(run))
    microzone.build(project, rasters_only=True)
    assert (project.parent / "stations.csv").exists()


def test_an_event_cannot_write_outside_the_folder(tmp_path):
    output = microzone.build(
        towns.project(event=[towns.SCENARIO | {"name": "../../x"}]), out=tmp_path / "a/out", rasters_only=True
    )
    assert {name.split("/")[1] for name in snapshot(tmp_path)} == {"out"}
    assert output.run["events"][0]["name"] == "../../x"


@pytest.mark.parametrize("moves", [0, 1, 30, 70])
def test_an_interrupted_commit_leaves_the_previous_output_whole(project, out, monkeypatch, moves):
    before, move, count = snapshot(out), staging._move, iter(range(10_000))

    def interrupted(source, target):
        if next(count) == moves:
            raise KeyboardInterrupt
        move(source, target)

    monkeypatch.setattr(staging, "_move", interrupted)
    edit(project, "7.0", "6.7")
    with pytest.raises(KeyboardInterrupt):
        microzone.build(project, rasters_only=True)
    assert snapshot(out) == before


KILLED = """
import os, sys, microzone
from microzone.store import staging
move, count = staging._move, iter(range(10_000))
staging._move = lambda *paths: os._exit(9) if next(count) == 40 else move(*paths)
microzone.build(sys.argv[1], rasters_only=True, progress=lambda step, *_: step == sys.argv[2] and os._exit(9))
"""


@pytest.mark.parametrize("when", ["Writing rasters", "in the commit"])
def test_a_killed_build_never_looks_finished_and_is_undone(project, out, when):
    before = snapshot(out)
    edit(project, "7.0", "6.7")
    assert subprocess.run([sys.executable, "-c", KILLED, project, when]).returncode == 9
    assert snapshot(out) == before if when == "Writing rasters" else not (out / "run.json").exists()
    with staging.staging(out):
        assert snapshot(out) == before


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on file size")
@pytest.mark.parametrize("most_bytes", [900, 500_000])
def test_a_full_disk_leaves_the_previous_output_whole(project, out, most_bytes):
    import resource

    before = snapshot(out)
    done = run_cli(
        "build",
        project,
        "--rasters-only",
        status=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes,) * 2),
    )
    assert "previous output is untouched" in done.stderr
    assert snapshot(out) == before


def test_two_builds_into_one_folder_do_not_mix(project, out):
    with staging.staging(out):
        assert "another microzone is writing" in run_cli("build", project, status=2).stderr


def test_shake_gives_the_rasters_of_a_build_and_touches_nothing_else(project, out, tmp_path):
    observed = towns.stations(20, seed=4).rename(columns={"vs30_mps": "pga_gal"})
    observed.loc[0, "lon"] += 0.1  # off the map
    observed.to_csv(project.parent / "observed.csv")
    before = snapshot(out)
    project.write_text(project.read_text() + SECOND_EVENT + 'observations = "observed.csv"\n')
    output = microzone.shake(project, event="second")
    microzone.build(project, out=tmp_path / "whole", rasters_only=True)
    assert snapshot(out / "events") == snapshot(tmp_path / "whole/events")
    assert [name for name, content in before.items() if snapshot(out)[name] != content] == ["run.json"]
    assert set(output.layers) == set(microzone.Output.open(tmp_path / "whole").layers)
    assert microzone.shake(project, event="second").run["layers"] == output.run["layers"]


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("stations.csv", "S001", "S999"), ("project.toml", "[stations]", "[blend]\nzeta = 3\n[stations]")],
)
def test_shake_refuses_a_site_model_whose_inputs_changed(project, file, old, new):
    edit(project.parent / file, old, new)
    with pytest.raises(OutputError, match="out of date"):
        microzone.shake(project, event="bay")


def test_shake_works_after_the_project_is_moved(project, tmp_path):
    moved = project.parent.rename(tmp_path / "elsewhere")
    assert microzone.shake(moved / "project.toml", event="bay").run["stale"] == []


@pytest.mark.parametrize(
    ("driver", "name", "side"),
    [("MapInfo File", "geo.mif", "geo.mid"), ("MapInfo File", "geo.tab", "geo.dat")],
)
def test_shake_notices_a_change_in_a_side_file(project, driver, name, side):
    towns.geology().to_file(project.parent / name, driver=driver)
    edit(project, "geology.gpkg", name)
    microzone.build(project, rasters_only=True)
    path = project.parent / side
    path.write_bytes(path.read_bytes().replace(b"terrace", b"lowland"))
    with pytest.raises(OutputError, match=f"since {side} changed"):
        microzone.shake(project, event="bay")


def test_a_rasters_side_files_count_but_the_statistics_of_a_gis_do_not(project):
    folder, grid = (
        project.parent,
        "ncols 2\nnrows 1\nxllcorner -10000\nyllcorner -40000\ncellsize 500\n200 400\n",
    )
    (folder / "vs30.asc").write_text(grid)
    (folder / "vs30.prj").write_text(rasterio.CRS.from_string(towns.CRS).to_wkt())
    edit(
        project,
        'path = "geology.gpkg"\nclass_column = "unit"\nclass_table = "classes.csv"',
        'path = "vs30.asc"\nkind = "vs30"',
    )
    microzone.build(project, rasters_only=True)
    band = '<PAMDataset><PAMRasterBand band="1">{}</PAMRasterBand></PAMDataset>'
    (folder / "vs30.asc.aux.xml").write_text(
        band.format('<Metadata><MDI key="STATISTICS_MEAN">300</MDI></Metadata>')
    )
    microzone.shake(project, event="bay")
    (folder / "vs30.asc.aux.xml").write_text(band.format("<Scale>2</Scale>"))
    edit(folder / "vs30.prj", "PROJCS", "PROJCS ")
    with pytest.raises(OutputError, match=r"vs30\.asc\.aux\.xml, vs30\.prj changed"):
        microzone.shake(project, event="bay")
