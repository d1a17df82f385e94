"""Whatever is edited, and whichever verb follows: each file is a clean build's, or is listed as stale.

Or else the verb refuses, and changes nothing. The town is synthetic.
"""

import copy
import json
import re
import shutil
import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import towns
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule
from support import ROOT, report_text

import microzone
from microzone.core.language import built_in
from microzone.products.webmap import page

LANDFORMS = towns.geology().assign(unit=["Terrace", "Reclaimed land"])  # their names follow the language
OBSERVED = towns.stations(8, seed=4)[["id", "lon", "lat"]].assign(pgv_cms=np.linspace(10, 30, 8))
START = {
    "name": "Town",
    "grid": {"cell_size_m": 500},
    "geology": {"path": LANDFORMS, "class_table": "tokyo-gas"},
    "stations": {"path": towns.stations(3)},
    "amplification": {"periods_s": [1.0]},
    "districts": {"path": towns.geology(), "name_column": "unit"},
    "buildings": {
        "path": towns.POINTS[["lon", "lat"]].assign(wood=100),
        "fragility": "hazus",
        "types": {"wood": "W1.PC"},
    },
    "publish": {"date": "2020-01-01", "sheets": ["site/zone"]},
    "event": [
        towns.SCENARIO | {"name": "a", "ground_motion_model": "bssa14"},
        towns.SCENARIO | {"name": "b", "observations": OBSERVED},
        {"name": "both", "maximum_of": ["a", "b"]},
    ],
}


def switched(table, key, other):
    """An edit can be undone, and the folder is then current again."""
    if table.get(key) == other:
        del table[key]
    else:
        table[key] = other


def rename(project):
    event = project["event"][1]
    event["name"] = "c" if event["name"] == "b" else "b"
    project["event"][2]["maximum_of"] = ["a", event["name"]]


def observe_again(project):
    event = project["event"][1]
    is_first = event["observations"]["pgv_cms"].iloc[0] == 10
    event["observations"] = OBSERVED.assign(pgv_cms=OBSERVED["pgv_cms"].to_numpy()[:: -1 if is_first else 1])


def add_or_remove(project):
    project["event"][3:] = [] if project["event"][3:] else [towns.SCENARIO | {"name": "new", "magnitude": 6}]


def draw_zones(project):
    zones = project.setdefault("zones", {})
    if zones.pop("path", None) is None:
        zones["path"] = (
            towns.geology().assign(name=["West", "East"]).set_geometry(towns.geology().translate(500, 0))
        )


EDITS = {
    "magnitude": lambda project: project["event"][0].update(
        magnitude=13.5 - project["event"][0]["magnitude"]
    ),
    "observations": observe_again,
    "rename": rename,
    "event": add_or_remove,
    "title": lambda project: switched(project["event"][0], "title", "The bay"),
    "language": lambda project: switched(project, "language", "ja"),
    "name": lambda project: switched(project, "name", "Town"),
    "credits": lambda project: switched(project["publish"], "credits", "The council"),
    "unit": lambda project: switched(project["publish"], "acceleration_unit", "g"),
    "zones": draw_zones,
    "percentile": lambda project: switched(project.setdefault("zones", {}), "percentile", 84),
    "relation": lambda project: switched(project["amplification"], "vs30_relation", "yokohama"),
    "districts": lambda project: switched(project["districts"], "crs", towns.CRS),
}
HARMED = [
    "outlines.gpkg",
    "site/model.json",
    "site/t1.tif",
    "site/zone.tif",
    "events/a/intensity.tif",
    "events/a/damage.tif",
    "events/a/ground_spectra.npz",
    "districts.csv",
    "index.html",
    "validation.json",
]


def content_of(path):
    """What a reader gets from a file. A raster's tags also name the project, as it was then called."""
    if path.suffix == ".tif":
        with rasterio.open(path) as raster:
            return raster.read().tobytes(), raster.tags(1)
    if path.suffix == ".gpkg":
        return {
            name: geopandas.read_file(path, layer=name).to_csv()
            for name in geopandas.list_layers(path)["name"]
        }
    if path.suffix == ".npz":
        with np.load(path) as file:
            return {name: values.tobytes() for name, values in file.items()}
    if path.suffix == ".html":
        content = page._embedded(path.read_text(encoding="utf-8"), "content")
        return {key: value for key, value in content.items() if key != "first"}
    if path.suffix == ".pdf":
        output = microzone.Output.open(path.parent)
        words = built_in(output.run["language"])["inputs"]
        # The warnings at its end are those of the verbs that were run.
        return re.split(f"{re.escape(words['warnings'])}|{words['no_warnings']}", report_text(output))[0]
    return path.read_bytes()


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Folder:
    """An output folder under edits and verbs."""

    def __init__(self, root, clean):
        self.root, self.clean = Path(root), clean
        self.project = copy.deepcopy(START)
        self.edits = frozenset()
        self.out = shutil.copytree(self.clean_build().folder, self.root / "out")

    def clean_build(self):
        builds, folder = self.clean
        if self.edits not in builds:
            builds[self.edits] = microzone.build(self.project, out=folder / str(len(builds)))
        return builds[self.edits]

    def edit(self, name):
        EDITS[name](self.project)
        self.edits ^= {name}

    def harm(self, file, is_removed):
        path = self.out / file
        if is_removed:
            path.unlink(missing_ok=True)
        elif path.is_file():
            data = bytearray(path.read_bytes())
            data[24 if file.endswith(".gpkg") else -2] ^= 1  # of a database, only its count of changes
            path.write_bytes(data)

    def run(self, verb, **options):
        """Return whether the verb went ahead."""
        before = snapshot(self.out)
        try:
            getattr(microzone, verb)(self.project, out=self.out, **options)
        except microzone.OutputError:
            assert snapshot(self.out) == before
            return False
        if verb == "validate" and snapshot(self.out) == before:  # it has not saved its scores
            return False
        self.check()
        return True

    def check(self):
        run = microzone.Output.open(self.out).run
        clean = self.clean_build()
        untested = ("validation.json", "report.pdf") if run.get("untested") else ()  # both say so
        for file in set(run["files"]) - {*run["stale"], *untested, "project.qgz"}:
            assert file in clean.run["files"], file
            assert content_of(self.out / file) == content_of(clean.folder / file), file
        if not run["stale"]:
            assert run["files"].keys() == clean.run["files"].keys()


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return {}, tmp_path_factory.mktemp("clean")


def test_any_order_of_edits_and_verbs(clean):
    edits = st.lists(st.sampled_from(sorted(EDITS.keys() - {"relation", "districts"})), max_size=2)

    class Machine(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.temporary = tempfile.TemporaryDirectory()
            self.folder = Folder(self.temporary.name, clean)

        def teardown(self):
            self.temporary.cleanup()

        @rule(names=edits, number=st.integers(0, 3), publish=st.booleans())
        def shake(self, names, number, publish):
            for name in names:
                self.folder.edit(name)
            events = self.folder.project["event"]
            self.folder.run("shake", event=events[number % len(events)]["name"], publish=publish)

        @rule(names=edits, verb=st.sampled_from(["publish", "publish", "validate"]))
        def publish_or_validate(self, names, verb):
            for name in names:
                self.folder.edit(name)
            self.folder.run(verb)

        @rule(file=st.sampled_from(HARMED), is_removed=st.booleans())
        def harm(self, file, is_removed):
            self.folder.harm(file, is_removed)

        @rule(name=st.sampled_from(["relation", "districts"]), verb=st.sampled_from(["publish", "validate"]))
        def try_other_ground(self, name, verb):
            self.folder.edit(name)
            self.folder.run(verb)
            self.folder.edit(name)

    Machine.TestCase.settings = settings(
        max_examples=8,
        stateful_step_count=6,
        phases=[Phase.generate],
    )
    Machine.TestCase().runTest()


def test_the_remedies_bring_a_folder_up_to_date(clean, tmp_path):
    folder = Folder(tmp_path, clean)
    for name in ("observations", "language", "zones", "title"):
        folder.edit(name)
    folder.harm("events/a/intensity.tif", is_removed=False)
    assert not folder.run("publish")
    assert folder.run("shake", event="b")  # it renews the harmed member of their maximum too
    assert folder.run("validate")
    assert folder.run("publish")
    run = microzone.Output.open(folder.out).run
    assert not run["stale"] and not run["untested"]


def test_naming_the_default_relation_changes_the_method(clean, tmp_path):
    folder = Folder(tmp_path, clean)
    folder.edit("relation")
    with pytest.raises(microzone.OutputError, match=r"since \[amplification\] changed"):
        microzone.shake(folder.project, event="a", out=folder.out)


@pytest.mark.parametrize(
    ("file", "is_removed", "remedy"),
    [("outlines.gpkg", True, "microzone build"), ("events/a/intensity.tif", False, "microzone shake` on a")],
)
def test_publish_refuses_a_stored_file_that_is_not_ours(clean, tmp_path, file, is_removed, remedy):
    folder = Folder(tmp_path, clean)
    folder.harm(file, is_removed)
    with pytest.raises(microzone.OutputError, match=f"{file}: missing or changed.*{remedy}"):
        microzone.publish(folder.project, out=folder.out)


def test_validate_saves_no_scores_of_another_event(clean, tmp_path):
    folder = Folder(tmp_path, clean)
    folder.edit("observations")
    with pytest.warns(microzone.DataWarning, match="not saved.*the event 'b'"):
        assert not folder.run("validate")


def test_shake_with_new_credits_lists_the_report_as_stale(clean, tmp_path):
    folder = Folder(tmp_path, clean)
    folder.edit("credits")
    with pytest.warns(microzone.DataWarning, match=r"\[publish\] changed"):
        stale = microzone.shake(folder.project, event="a", out=folder.out, publish=True).run["stale"]
    assert {"report.pdf", "project.qgz", "sheets/site_zone.png"} <= set(stale)
    assert "index.html" not in stale


def test_publish_counts_the_damage_of_release_1_2_again(tmp_path):
    for name in ("format1", "format3"):
        folder = shutil.copytree(ROOT / "tests" / name, tmp_path / name)
    before = pd.read_csv(folder / "out/damage.csv")
    output = microzone.publish(folder / "project.toml")
    after = pd.read_csv(folder / "out/damage.csv")
    assert after["count_at_median"].to_numpy() == pytest.approx(before["count"], rel=1e-3, abs=1e-3)
    assert after["count"].iloc[-1] > 1.2 * before["count"].iloc[-1]
    assert "An earlier release of this program made this map" in report_text(output)
    assert "events/bay/pga.tif" in json.loads((folder / "out/run.json").read_text(encoding="utf-8"))["stale"]
