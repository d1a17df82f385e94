"""What differs on Windows and macOS, as far as it can be simulated."""

import os
from pathlib import Path

import pytest
import towns
from support import run_cli

import microzone


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("held", ["site/t1.tif", "events/bay/pga.tif", "stations.gpkg"])
def test_a_file_that_qgis_holds_open_gives_a_message_and_loses_nothing(tmp_path, monkeypatch, held):
    project, out, replace = towns.project(event=[towns.SCENARIO]), tmp_path / "out", Path.replace
    microzone.build(project, out=out, rasters_only=True)
    before = contents(out)

    def as_on_windows(source, target):
        if out / held in (source, target):
            raise PermissionError(13, "The file is being used by another process", str(out / held))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(microzone.OutputError, match=f"{held}.*close programs"):
        microzone.build(project | {"stations": {"path": towns.stations(seed=1)}}, out=out, rasters_only=True)
    assert contents(out) == before
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_event_folders_have_names_that_windows_takes(tmp_path):
    names = ["CON", "aux.1", "m7.", 'a<b>:"c|?*', "long" * 50]
    project = towns.project(event=[towns.SCENARIO | {"name": name} for name in names])
    microzone.build(project, out=tmp_path / "out", rasters_only=True)
    folders = [path.name for path in (tmp_path / "out/events").iterdir()]
    assert len(folders) == len(names)
    for name in folders:
        assert name.split(".")[0].upper() not in ("CON", "AUX") and name[-1] not in ". "
        assert not set(name) & set('<>:"|?*') and len(name) <= 80


def test_events_that_differ_only_in_case_are_refused():
    with pytest.raises(microzone.InputError, match=r"(?i)bay"):
        microzone.fit(towns.project(event=[towns.SCENARIO | {"name": name} for name in ("bay", "Bay")]))


def test_a_long_path_and_a_console_that_is_not_utf8(tmp_path):
    project = towns.write_project(tmp_path.joinpath(*["地図" + "x" * 60] * 5))
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "run.json" in run_cli("build", project, "--rasters-only", env=environment).stdout
