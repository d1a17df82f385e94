"""`shake --publish` gives the page and tables of a full build, all or nothing."""

import shutil

import pandas as pd
import pytest
import towns
from support import ROOT

import microzone
from microzone.products.webmap import packing, page
from microzone.store import staging

MORE = """[districts]
path = "geology.gpkg"
name_column = "unit"
[population]
path = "people.csv"
"""
SECOND = '[[event]]\nname = "second"\nmagnitude = 6.2\nlon = 139.6\nlat = 35.5\ndepth_km = 20\n'


def embedded(out, name):
    return page._embedded((out / "index.html").read_text(encoding="utf-8"), name)


def files(out):
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()}


@pytest.fixture
def project(tmp_path):
    path = towns.write_project(tmp_path, MORE)
    towns.stations(9, seed=3).assign(population=100).to_csv(tmp_path / "people.csv")
    towns.stations(9, seed=4).rename(columns={"vs30_mps": "pga_gal"}).to_csv(tmp_path / "observed.csv")
    microzone.build(path, rasters_only=True)
    return path


def add(project, text):
    project.write_text(project.read_text(encoding="utf-8") + text, encoding="utf-8")


def test_what_is_reused_equals_what_is_made_afresh(project, tmp_path):
    out = tmp_path / "out"
    microzone.shake(project, event="bay", publish=True)
    project.write_text(project.read_text().replace("7.0", "6.6"))
    microzone.shake(project, event="bay")  # which leaves the page and the table stale
    add(project, SECOND + 'observations = "observed.csv"\n')
    microzone.shake(project, event="second", publish=True)
    output = microzone.shake(project, event="second", publish=True)
    fresh = microzone.build(project, out=tmp_path / "fresh", rasters_only=True)
    page.write_web_map(towns.publication(fresh), "second")
    assert output.run["stale"] == ["stations.gpkg"]
    assert sorted(embedded(out, "chunks").values()) == sorted(embedded(fresh.folder, "chunks").values())
    content = embedded(out, "content")
    assert content["first"] == "events/second/intensity"
    assert content["points"] == embedded(fresh.folder, "content")["points"]
    for name in ("districts.csv", "population.csv", "microzones.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(out / name), pd.read_csv(fresh.folder / name))


def test_a_served_page_always_has_all_its_data(project, tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "MOST_INLINE_BYTES", 10)
    out, move, seen = tmp_path / "out", staging._move, []
    before = set(microzone.shake(project, event="bay", publish=True).run["files"])

    def watched(source, target):
        move(source, target)
        content = embedded(out, "content")
        needed = [
            f"web/{place}/{layer['mark']}.js" for place in content["places"] for layer in content["layers"]
        ]
        seen.append(all((out / name).is_file() for name in [*needed, "districts.csv"]))

    monkeypatch.setattr(staging, "_move", watched)
    project.write_text(project.read_text().replace("7.0", "6.6"))
    after = microzone.shake(project, event="bay", publish=True)
    assert len(seen) > 50 and all(seen)
    assert len(before - set(after.run["files"])) == 16
    assert set(files(out)) == {*after.run["files"], "run.json"}


def test_if_the_page_fails_the_rasters_stay_as_they_were_too(project, tmp_path, monkeypatch):
    before = files(tmp_path / "out")
    add(project, SECOND)
    monkeypatch.setattr(page, "page_content", lambda *_: (tmp_path / "none").read_text())
    with pytest.raises(microzone.OutputError):
        microzone.shake(project, event="second", publish=True)
    assert files(tmp_path / "out") == before


def test_a_folder_of_release_1_can_be_published_to(tmp_path):
    stored = shutil.copytree(ROOT / "tests/format1", tmp_path / "format1")
    add(stored / "project.toml", "\n" + SECOND)
    output = microzone.shake(stored / "project.toml", event="second", publish=True)
    layers = embedded(output.folder, "content")["layers"]
    assert [layer["name"] for layer in layers] == list(output.layers)
    assert "events/second/mmi" in output.layers and "events/bay/mmi" not in output.layers
    assert len(microzone.sample(output, stored / "stations.csv")) == 8
