"""`publish`, and what the report must hold. The town is synthetic."""

import shutil
import warnings

import geopandas
import numpy as np
import pandas as pd
import pytest
import towns
from support import ROOT, report_pages

import microzone
from microzone.products.report import cover

FAULT = towns.SCENARIO | {"strike_deg": 60, "dip_deg": 50, "length_km": 32, "width_km": 16, "rake_deg": 90}
EVENTS = [
    FAULT | {"magnitude": 6.5},
    {"name": "below", "beneath": True, "magnitude": 6.6, "depth_km": 4},
    {"name": "worst", "maximum_of": ["bay", "below"]},
]
HOUSES = towns.POINTS[["lon", "lat"]].assign(wood=100)
PROJECT = towns.project(
    event=EVENTS,
    buildings={"path": HOUSES, "fragility": "hazus", "types": {"wood": "W1.PC"}},
    publish={"date": "2020-01-01", "more_findings": ["The school stands in zone 2."]},
)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return microzone.build(PROJECT, out=tmp_path_factory.mktemp("built") / "out")


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built.folder, tmp_path / "out")


def pages(output):
    return [" ".join(text.split()) for text in report_pages(output)]


def test_page_1_stands_alone_in_everyday_words(built):
    first, second, *_ = pages(built)
    for part in (
        "Strongest of 2 earthquakes",
        "Mw 6.6 beneath every place",
        "damaged beyond repair",
        "The school",
        "was typically off by a factor",
    ):
        assert part in first
    assert not any(word in first for word in ("worst", "below", "or worse"))
    assert second.startswith("How to read")


def test_the_report_can_be_audited_and_says_each_thing_once(built):
    text = " ".join(pages(built))
    for part in (
        "strike 60°, dip 50°, length 32 km and width 16 km",
        "The rake is 90°",
        "W1.PC",
        "Chiou and Youngs (2014) 0.125",
        "t2_ratio = 0.5",
    ):
        assert part in text
    assert all(
        " ".join(row["message"].replace("`", "").split())[:40] in text for row in built.run["warnings"]
    )
    assert text.count("The amplification formula comes from earthquakes") == 1
    assert "Design shapes" not in text
    assert "beneath every place: Peak" not in text
    assert (built.folder / "sheets/events_below_pga.png").is_file()


def test_publishing_gives_what_a_build_gives(folder, tmp_path):
    titled = [EVENTS[0] | {"title": "Bahía"}, *EVENTS[1:]]
    for changes in ({"language": "es", "event": titled}, {"zones": {"count": 3}}):
        published = microzone.publish(PROJECT | changes, out=folder)
        fresh = microzone.build(PROJECT | changes, out=tmp_path / "fresh")
        assert published.run["files"].keys() == fresh.run["files"].keys()
        for name in fresh.run["files"]:
            if name.endswith((".csv", ".png", ".qml")):
                assert published.run["files"][name] == fresh.run["files"][name], name
        assert pages(published) == pages(fresh)
        for layer in geopandas.list_layers(fresh.folder / "zones.gpkg")["name"]:
            ours, theirs = (
                geopandas.read_file(one.folder / "zones.gpkg", layer=layer) for one in (published, fresh)
            )
            assert ours.equals(theirs)


def test_a_report_can_follow_shake(folder):
    observed = towns.POINTS.assign(pga_gal=np.linspace(100, 200, 6))
    project = PROJECT | {"event": [*EVENTS, towns.SCENARIO | {"name": "new", "observations": observed}]}
    with pytest.raises(microzone.OutputError, match="new are new or changed"):
        microzone.publish(project, out=folder)
    assert microzone.shake(project, event="new", out=folder).run["stale"]
    output = microzone.publish(project, out=folder)
    assert output.run["stale"] == []
    assert len(output.features("observations")) == 6
    text = " ".join(pages(output))
    assert "Recorded Mw 7.0 earthquake" in pages(output)[0]
    assert "still show" not in text
    assert "new" in set(pd.read_csv(folder / "zone_spectra.csv")["event"])


@pytest.mark.parametrize(
    "changes",
    [
        {"blend": {"zeta": 5}},
        {"buildings": None},
        {"districts": {"path": towns.geology(), "name_column": "unit"}},
    ],
)
def test_publish_refuses_what_it_cannot_apply(folder, changes):
    before = (folder / "run.json").read_bytes()
    with pytest.raises(microzone.OutputError, match="microzone build"):
        microzone.publish(PROJECT | changes, out=folder)
    assert (folder / "run.json").read_bytes() == before


def test_shake_names_the_settings_that_it_does_not_apply(folder):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        microzone.shake(PROJECT, event="below", out=folder)
    assert not any("changed" in str(warning.message) for warning in caught)
    changed = PROJECT | {"name": "Other", "language": "ja", "zones": {"count": 2}}
    with pytest.warns(microzone.DataWarning, match="`name`, `language`, `zones` changed"):
        microzone.shake(changed, event="below", out=folder, publish=True)


def test_a_ground_model_that_adds_to_the_error_is_named_and_the_map_is_not_blamed(tmp_path):
    places = towns.stations(40)
    is_lowland = towns.positions(40)[0] > towns.WEST + towns.WIDTH / 2
    observed = places[["lon", "lat"]].assign(pgv_cms=np.where(is_lowland, 10, 14))
    project = towns.project(event=towns.SCENARIO | {"observations": observed}, stations=None)
    output = microzone.build(project, out=tmp_path, rasters_only=True)
    microzone.validate(project, out=tmp_path)
    said = [item for block in cover.first_page(towns.publication(output)) for item in block.get("items", ())]
    assert "the model of the ground adds to the error" in " ".join(said)
    assert "Do not rely" not in " ".join(said)


def test_a_folder_of_an_earlier_release_can_be_published(tmp_path):
    for name in ("format1", "format3"):
        folder = shutil.copytree(ROOT / "tests" / name, tmp_path / name)
    with pytest.warns(microzone.DataWarning, match="An earlier release"):
        output = microzone.publish(folder / "project.toml")
    assert len(pages(output)) > 5
