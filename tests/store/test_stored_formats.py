"""What users stored with each release still opens. Never regenerate the stored files."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from support import ROOT, report_text

import microzone


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests/format1", tmp_path / "format1")


def test_an_output_folder_opens_whole(stored):
    output = microzone.Output.open(stored / "out")
    assert all((output.folder / name).is_file() for name in output.run["files"])
    for name, layer in output.layers.items():
        assert np.nanmax(output.read(name).values) == pytest.approx(layer.statistics["maximum"])
    assert output.features("stations")["id"].nunique() == 8
    assert output.validation()["scores"]
    sampled, expected = microzone.sample(output, stored / "stations.csv"), pd.read_csv(stored / "sampled.csv")
    pd.testing.assert_frame_equal(sampled[list(output.layers)[1:]], expected[list(output.layers)[1:]])


def test_shake_reuses_its_site_model(stored):
    """The ground-motion models have been corrected since, but the observations still hold the map."""
    before = microzone.Output.open(stored / "out").read("events/bay/pgv").values
    after = microzone.shake(stored / "project.toml", event="bay").read("events/bay/pgv").values
    rebuilt = microzone.build(stored / "project.toml", out=stored / "new", rasters_only=True)
    np.testing.assert_allclose(after, rebuilt.read("events/bay/pgv").values, rtol=1e-4)
    assert np.median(after / before) == pytest.approx(1, abs=0.1)


def test_its_project_builds_the_same_ground_over_it(stored):
    before = microzone.Output.open(stored / "out")
    values = {name: before.read(name).values for name, layer in before.layers.items() if not layer.event}
    after = microzone.build(stored / "project.toml", rasters_only=True)
    assert before.layers.keys() <= after.layers.keys()
    for name, expected in values.items():
        np.testing.assert_allclose(after.read(name).values, expected, rtol=2e-3, err_msg=name)
    assert not list(stored.rglob("*.edited-*"))


def test_a_site_term_file_is_a_station_table(stored):
    terms = pd.read_csv(stored / "terms.csv")
    project = {
        "geology": {"path": stored / "geology.geojson", "class_column": "unit"},
        "stations": {"path": stored / "terms.csv"},
        "amplification": {"model": "site-terms"},
    }
    mapped = microzone.fit(project).predict(terms[["id", "lon", "lat"]])
    for name in ("pga", "sa_0.5"):
        assert mapped[f"amplification/{name}"].tolist() == pytest.approx(
            terms[f"af_{name}"].tolist(), rel=1e-3
        )


def test_the_site_model_is_written_back_with_the_same_keys_and_values(stored):
    from microzone.store.stored_model import MODEL_FILE, load_model, save_model

    before = json.loads((stored / "out" / MODEL_FILE).read_text())
    save_model(stored / "out", load_model(stored / "out"))
    after = json.loads((stored / "out" / MODEL_FILE).read_text())
    assert after == before
    assert list(after["model"]["site"]["blends"]["t1"]) == list(before["model"]["site"]["blends"]["t1"])


def test_a_folder_with_planners_layers_opens_samples_and_shakes(stored):
    folder = shutil.copytree(ROOT / "tests/release-1.1", stored.with_name("release-1.1"))
    output = microzone.Output.open(folder / "out")
    assert all((output.folder / name).is_file() for name in output.run["files"])
    before = microzone.sample(output, folder / "people.csv")
    assert before["site/population"].tolist() == [120, 80, 45]
    assert {"site/site_class", "events/475-years/fa_0.4-0.8", "events/475-years/mmi"} <= set(before)
    after = microzone.shake(folder / "project.toml", event="475-years", publish=True)
    after_values = microzone.sample(after, folder / "people.csv")
    # The gap between the relation's 633 m/s and this rock's 760 m/s has been bridged since.
    bridged = [name for name in before if name.startswith(("events/475-years/pg", "events/475-years/si"))]
    bridged += ["events/475-years/intensity", "events/475-years/mmi"]
    bridged += [f"{name}_sigma" for name in bridged[-2:]]
    pd.testing.assert_frame_equal(after_values.drop(columns=bridged), before.drop(columns=bridged), rtol=1e-3)
    gain = after_values["events/475-years/pgv"] / before["events/475-years/pgv"]
    assert gain.tolist() == pytest.approx([(760 / 633) ** 0.84] * 3, rel=1e-3)
    assert "Shelters" in (after.folder / "index.html").read_text(encoding="utf-8")


def test_a_scenario_that_changes_with_the_release_marks_the_tables_stale(stored):
    for _ in range(2):
        with pytest.warns(microzone.MicrozoneWarning, match="still show"):
            run = microzone.shake(stored / "project.toml", event="bay").run
    assert run["stale"] and run["microzone_version"] == "1.0.0"
    assert run["events"][0]["microzone_version"] == microzone.__version__


def test_a_folder_with_zones_damage_and_site_response_gives_its_scenario_again(stored):
    folder = shutil.copytree(ROOT / "tests/format3", stored.with_name("format3"))
    output = microzone.Output.open(folder / "out")
    assert all((output.folder / name).is_file() for name in output.run["files"])
    assert json.loads((output.folder / "site/model.json").read_text())["format"] == 3
    before = microzone.sample(output, folder / "buildings.csv")
    assert {"site/zone", "events/bay/damage", "events/bay/pl"} <= set(before)
    buildings = pd.read_csv(output.folder / "damage.csv")[["type", "state", "buildings"]]
    # Its damage and its floor have been corrected since, so a new build is the measure for the event.
    shaken = microzone.shake(folder / "project.toml", event="bay", publish=True)
    rebuilt = microzone.build(folder / "project.toml", out=folder / "new", rasters_only=True)
    after, expected = (microzone.sample(one, folder / "buildings.csv") for one in (shaken, rebuilt))
    # A new build also maps liquefaction on the terrace, whose holes speak against its name.
    same = [name for name in expected if not name.startswith(("events/bay/pl", "events/bay/liquefaction"))]
    pd.testing.assert_frame_equal(after[same], expected[same], rtol=1e-3)
    ground = [name for name in before if not name.startswith("events/")]
    pd.testing.assert_frame_equal(after[ground], before[ground])
    for name in ("events/bay/pgv", "events/bay/pl", "events/bay/damage"):
        assert (after[name] >= before[name] * 0.999).all()
    tables = [pd.read_csv(one.folder / "damage.csv") for one in (shaken, rebuilt)]
    pd.testing.assert_frame_equal(*tables, rtol=1e-3)
    pd.testing.assert_frame_equal(tables[0][buildings.columns], buildings)


def test_another_event_on_that_folder_leaves_its_damage_and_says_that_it_is_too_low(stored):
    folder = shutil.copytree(ROOT / "tests/format3", stored.with_name("format3"))
    before = pd.read_csv(folder / "out/damage.csv")
    with (folder / "project.toml").open("a") as file:
        file.write('[[event]]\nname = "new"\nbeneath = true\nmagnitude = 6\ndepth_km = 9\n')
    with pytest.warns(microzone.DataWarning, match="counted the damage of bay at the median"):
        microzone.shake(folder / "project.toml", event="new", publish=True)
    after = pd.read_csv(folder / "out/damage.csv").query("event == 'bay'")
    pd.testing.assert_frame_equal(after, before.assign(count_at_median=before["count"]))


def test_a_folder_with_kriged_values_and_a_maximum_gives_its_events_and_tables_again(stored):
    folder = shutil.copytree(ROOT / "tests/release-1.2", stored.with_name("release-1.2"))
    output = microzone.Output.open(folder / "out")
    assert all((output.folder / name).is_file() for name in output.run["files"])
    assert output.run["blend"]["t1"]["class_value"]["by"] == "surroundings"
    before = microzone.sample(output, folder / "stations.csv")
    tables = {name: pd.read_csv(output.folder / name) for name in ("districts.csv", "microzones.csv")}
    for event in ("bay", "below"):
        after = microzone.shake(folder / "project.toml", event=event, publish=True)
    pd.testing.assert_frame_equal(microzone.sample(after, folder / "stations.csv"), before, rtol=1e-3)
    for name, table in tables.items():
        again = pd.read_csv(after.folder / name)
        pd.testing.assert_frame_equal(again.iloc[:, : table.shape[1]], table, rtol=2e-3)


def test_a_folder_with_a_floor_from_supplied_factors_gives_its_scenario_again(stored):
    folder = shutil.copytree(ROOT / "tests/format4", stored.with_name("format4"))
    assert json.loads((folder / "out/site/model.json").read_text())["format"] == 4
    before = microzone.sample(microzone.Output.open(folder / "out"), folder / "buildings.csv")
    after = microzone.shake(folder / "project.toml", event="bay")
    pd.testing.assert_frame_equal(microzone.sample(after, folder / "buildings.csv"), before, rtol=1e-3)


def test_a_folder_with_own_zones_and_spectra_is_published_and_shaken_as_it_was(stored):
    for name in ("release-1.2", "release-1.3", "format4", "format5"):  # its inputs lie in several
        shutil.copytree(ROOT / "tests" / name, stored.with_name(name))
    folder = stored.with_name("release-1.3")
    output = microzone.Output.open(folder / "out")
    assert all((output.folder / name).is_file() for name in output.run["files"])
    assert "events/bay/ground_spectra.npz" in output.run["files"]
    before = microzone.sample(output, stored / "stations.csv")
    names = "zone_spectra.csv", "microzones.csv", "damage.csv", "damage_by_area.csv"
    tables = {name: pd.read_csv(output.folder / name) for name in names}

    # These spectra end before TD, which that release gave all the same.
    tables["microzones.csv"]["events/bay/design_td_s"] = np.nan
    tables["zone_spectra.csv"] = tables["zone_spectra.csv"].drop(columns="design_gal")

    def assert_as_before(after):
        pd.testing.assert_frame_equal(microzone.sample(after, stored / "stations.csv"), before, rtol=1e-3)
        for name, table in tables.items():
            pd.testing.assert_frame_equal(pd.read_csv(after.folder / name)[table.columns], table, rtol=2e-3)

    published = microzone.publish(folder / "project.toml")  # from the stored spectra
    assert_as_before(published)
    text = report_text(published)
    assert all(part in text for part in ("The bay fault", "Old town", "The harbour needs more boreholes."))

    shaken = microzone.shake(folder / "project.toml", event="bay", publish=True)
    rebuilt = microzone.build(folder / "project.toml", out=folder / "new", rasters_only=True)
    after, expected = (microzone.sample(one, stored / "stations.csv") for one in (shaken, rebuilt))
    pd.testing.assert_frame_equal(after, expected, rtol=1e-3)
    with_basin = [name for name in before if name.startswith("events/bay/sa_")]  # corrected since
    pd.testing.assert_frame_equal(after.drop(columns=with_basin), before.drop(columns=with_basin), rtol=1e-3)
    for name in names:
        pd.testing.assert_frame_equal(
            *(pd.read_csv(one.folder / name) for one in (shaken, rebuilt)), rtol=2e-3
        )
