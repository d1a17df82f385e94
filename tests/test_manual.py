"""The manual's commands and notebooks run, and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib

import nbclient
import nbformat
import pytest
import towns
import waves
from support import ROOT, run_cli

import microzone

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


def run_commands(text, folder):
    """.ci/run runs the lines that install."""
    for line in text.splitlines():
        if line.startswith("microzone "):
            run_cli(*shlex.split(line, comments=True)[1:], cwd=folder)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_anchors_exist(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_tutorial(tmp_path):
    for language, text in blocks("docs/tutorial.md"):
        if language == "toml":
            with (tmp_path / "town/mine.toml").open("a", encoding="utf-8") as project:
                project.write(f"\n{text}")
        run_commands(text, tmp_path)
    assert [event["name"] for event in microzone.Output.open(tmp_path / "town/map").run["events"]] == [
        "coast-m7",
        "today",
    ]
    assert "events/today/pgv" in (tmp_path / "town/values.csv").read_text(encoding="utf-8")


def test_the_readmes_own_data_example(tmp_path):
    towns.geology().to_file(tmp_path / "geology.shp")
    towns.stations().to_excel(tmp_path / "stations.xlsx", index=False)
    for language, text in blocks("README.md"):
        if language == "toml":
            (tmp_path / "project.toml").write_text(text, encoding="utf-8")
        run_commands(text, tmp_path)
    assert "events/bay-m7/intensity" in microzone.Output.open(tmp_path / "out").layers


def test_the_japanese_readme_shows_the_same():
    def content(page):
        return [
            tomllib.loads(text) | {"language": ""} if language == "toml" else shlex.split(text, comments=True)
            for language, text in blocks(page)
        ]

    assert content("README.ja.md") == content("README.md")


def test_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for _, text in blocks("docs/python.md"):
        exec(text, names)
    assert names["figure"]._repr_png_().startswith(b"\x89PNG")
    assert 0.5 < names["t1_s"][0] < 0.6
    assert names["own_maps"]["events/own/pga"].min() > 0


def test_the_field_measurement_page(tmp_path):
    towns.stations(2).to_csv(tmp_path / "sites.csv", index=False)
    for name in ("S000", "S001"):
        waves.write(tmp_path / "survey" / f"{name}.csv", **waves.resonating(20))
    run_commands(blocks("docs/field-measurements.md")[0][1], tmp_path)
    assert len(list((tmp_path / "figures").iterdir())) == 2
    assert (
        microzone.check(towns.project(stations={"path": tmp_path / "stations.csv"}))
        .query("level == 'error'")
        .empty
    )


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_run_and_are_stored_small(path, tmp_path):
    notebook = nbformat.read(shutil.copy(path, tmp_path), as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    assert path.stat().st_size < 300_000
