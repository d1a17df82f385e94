"""The commands as a user runs them, and the project file."""

import hashlib
import http.server
import os
import re
import shutil
import subprocess
import sys
import threading
from functools import partial

import pandas as pd
import pytest
import towns
from support import cli_json, real_data, run_cli

import microzone
from microzone import InputError
from microzone.commands.example import write_example


def test_help_and_import_leave_the_numerical_stack_alone():
    code = (
        "import sys, microzone.cli\nsys.argv[1:] = ['--help']\ntry: microzone.cli.main()\nfinally:"
        " print(*sys.modules)"
    )
    printed = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, encoding="utf-8"
    ).stdout.split()
    assert "site-terms" in printed
    assert not {"numpy", "pandas", "rasterio", "scipy", "pydantic"} & set(printed)


def test_build_shake_and_sample_on_a_console_that_is_not_utf_8(tmp_path):
    project = towns.write_project(tmp_path / "町 one")
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "run.json" in run_cli("build", project, "--rasters-only", env=narrow).stdout
    assert "16 rasters" in run_cli("shake", project, "--event", "bay", env=narrow).stdout
    rows = cli_json("sample", project.parent / "out", project.parent / "stations.csv")
    output, (easting, northing) = microzone.Output.open(project.parent / "out"), towns.positions(12)
    cells = (
        ((towns.SOUTH + towns.HEIGHT - northing) // 50).astype(int),
        ((easting - towns.WEST) // 50).astype(int),
    )
    assert [row["events/bay/pgv"] for row in rows] == output.read("events/bay/pgv").values[cells].tolist()


def test_check_reports_the_reading_and_computes_nothing(tmp_path):
    printed = run_cli("check", towns.write_project(tmp_path)).stdout
    for expected in ("utf-8 text", "EPSG:6677", "12 rows: 12 used", "lowland: 8, terrace: 4", "Mw 7 crustal"):
        assert expected in printed
    assert not (tmp_path / "out").exists()


def test_check_reports_all_problems_at_once(tmp_path):
    project = towns.write_project(tmp_path, 'observations = "absent.csv"\n')
    (tmp_path / "geology.gpkg").write_text("not a map")
    (tmp_path / "stations.csv").write_text("lon,lat,vs30\n139.73,35.65,0.2\n")
    errors = run_cli("check", project, status=2).stderr
    assert all(name in errors for name in ("geology.gpkg", "stations.csv", "absent.csv"))


@pytest.mark.parametrize(
    ("extra", "messages"),
    [
        (
            "[blend]\nzeta = -1\nradius = 3\n",
            [r"\[blend\] zeta: should be greater than 0", "Did you mean `radius_m`"],
        ),
        ("[amplifcation]\n", ["Did you mean `amplification`"]),
        ("periods_s = [1]\n", [r"belongs under \[amplification\]"]),
        ("strike_deg = 3\n", ["also needs dip_deg, length_km, width_km"]),
        ("[blend]\nrg_m = nan\nzeta = true\n", ["rg_m", "zeta: should be a number"]),
        ('[[event]]\nname = "BAY"\n', ["would share a folder"]),
        ('[[event]]\nname = "other"\n', ["magnitude, lon, lat, depth_km is given neither"]),
        ('rupture = "C:\\data\\r.json"\n', ["not valid TOML.*single quotes"]),
    ],
)
def test_faults_in_the_project_file(tmp_path, extra, messages):
    with pytest.raises(InputError) as caught:
        microzone.build(towns.write_project(tmp_path, extra))
    assert all(caught.match(message) for message in messages)


def test_a_project_from_a_newer_release_says_so(tmp_path):
    (tmp_path / "project.toml").write_text("format = 2\nnovelty = 1\n")
    assert "needs a newer microzone" in run_cli("build", tmp_path / "project.toml", status=2).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_project_saved_by_notepad(tmp_path, encoding):
    project = towns.write_project(tmp_path)
    project.write_bytes(
        project.read_text().replace("Synthetic town", "架空の町").replace("\n", "\r\n").encode(encoding)
    )
    assert microzone.build(project, rasters_only=True).run["name"] == "架空の町"


def test_init_writes_a_project_that_builds(tmp_path):
    towns.geology().assign(area=[1.5, 2.5], unit=["terrace", "Water"]).to_file(tmp_path / "g.shp")
    towns.stations().rename(columns={"lon": "経度", "lat": "緯度"}).to_excel(tmp_path / "s.xlsx", index=False)
    run_cli("init", "--geology", "g.shp", "--stations", "s.xlsx", cwd=tmp_path)
    assert [
        row["class"] for row in microzone.build(tmp_path / "project.toml", rasters_only=True).run["classes"]
    ] == ["terrace"]
    assert "left alone" in run_cli("init", "--geology", "g.shp", cwd=tmp_path, status=2).stderr


def test_init_marks_exactly_what_is_left_to_decide(tmp_path):
    towns.geology().rename(columns={"unit": "a"}).assign(b=["x", "y"]).to_file(tmp_path / "g.gpkg")
    pd.DataFrame({"X": [-39_000], "Y": [-9000], "vs30": [200]}).to_csv(tmp_path / "s.csv", index=False)
    project = tmp_path / "work/p.toml"
    assert len(microzone.init(geology=tmp_path / "g.gpkg", stations=tmp_path / "s.csv", out=project)) == 2
    marked = [line for line in project.read_text().splitlines() if line.startswith("# DECIDE")]
    assert "class_column" in marked[0]
    assert "`crs`" in marked[1]
    assert '# class_column = "a"   # terrace, lowland' in project.read_text()


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A loopback server with one file, and an example that wants it."""
    source, example = towns.write_project(tmp_path / "source").parent, tmp_path / "examples/town"
    shutil.copytree(source, example, ignore=shutil.ignore_patterns("stations.csv"))
    served = tmp_path / "served/some/repo/abc/two  spaces.csv"
    served.parent.mkdir(parents=True)
    digest = hashlib.sha256(shutil.copy(source / "stations.csv", served).read_bytes()).hexdigest()
    entry = (
        'name = "stations.csv"\nrepository = "some/repo"\ncommit = "abc"\npath = "two  spaces.csv"\nsha256 ='
        f' "{digest}"'
    )
    (example / "downloads.toml").write_text(f"[[file]]\n{entry}\n")
    monkeypatch.setattr("microzone.commands.example.EXAMPLES", example.parent)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", served
        server.shutdown()


def test_an_example_is_downloaded_by_commit_and_hash(tmp_path, mirror):
    address, served = mirror
    project = write_example("town", tmp_path / "a", address, print)
    assert (project.parent / "stations.csv").read_bytes() == served.read_bytes()
    served.write_text("tampered")
    with pytest.raises(InputError, match=r"cannot be downloaded.*--source"):
        write_example("town", tmp_path / "b", address, print)
    assert not (tmp_path / "b/stations.csv").exists()


def test_an_edited_example_is_not_overwritten(tmp_path):
    (tmp_path / "project.toml").write_text("mine")
    with pytest.raises(microzone.OutputError, match="left alone"):
        microzone.demo(tmp_path)
    assert (tmp_path / "project.toml").read_text() == "mine"


def test_from_raw_recordings_to_a_finished_map(tmp_path):
    import geopandas
    import shapely

    folder = real_data("records/knet")
    measured = pd.DataFrame(cli_json("record", folder, "--out", tmp_path / "observed.csv"))
    west, south, east, north = (
        measured["lon"].min() - 0.05,
        measured["lat"].min() - 0.05,
        measured["lon"].max() + 0.05,
        measured["lat"].max() + 0.05,
    )
    geology = geopandas.GeoDataFrame(
        {"unit": ["terrace"]}, geometry=[shapely.box(west, south, east, north)], crs=4326
    )
    events = [
        {"name": "folder", "observations": folder},
        {"name": "table", "observations": tmp_path / "observed.csv"},
    ]
    project = {
        "grid": {"cell_size_m": 200},
        "geology": {"path": geology, "class_table": towns.CLASSES},
        "event": events,
    }
    output = microzone.build(project, out=tmp_path / "out")
    mapped = microzone.sample(output, measured[["id", "lon", "lat"]])
    for name in ("folder", "table"):
        assert mapped[f"events/{name}/pga"].tolist() == pytest.approx(measured["pga_gal"].tolist(), rel=0.03)
    assert (output.run["events"][0]["magnitude"], output.run["events"][0]["lat"]) == (6.2, 41.0)
    assert (output.folder / "index.html").is_file()


def test_a_commands_messages_name_its_flags(tmp_path):
    (tmp_path / "a.txt").write_text("1\n2\n" * 50)
    assert "or set --rate-hz." in run_cli("record", tmp_path / "a.txt", status=2).stderr


def test_warnings_that_change_the_map_come_first_and_minor_ones_are_summed_up(tmp_path):
    project = towns.write_project(tmp_path)
    sites = towns.stations().assign(id=list("あいうえおかきくけこさし"))
    sites.loc[0, "lon"] = None
    sites.to_csv(tmp_path / "stations.csv", index=False, encoding="cp932")
    lines = [
        line for line in run_cli("build", project, "--rasters-only").stderr.splitlines() if "warning" in line
    ]
    assert "no fault" in lines[0] and "no position" in lines[1]
    assert "minor warnings, in full in run.json: guessed encodings" in lines[2] and len(lines) == 3
    assert "cp932" in (tmp_path / "out/run.json").read_text(encoding="utf-8")
    table = run_cli("validate", project).stdout.splitlines()
    assert len(table) == 10 and max(map(len, table)) <= 100 and table[-2].startswith("In all,")
    assert re.fullmatch(
        r"stations +t1 +leave-one-out +11 +(better|tie|WORSE) +[\d.]+ +[\d.]+ [a-z-]+ +\d+%", table[1]
    )
