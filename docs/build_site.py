"""MkDocs's hooks. They add the pages from outside docs/, and the reference from docstrings and help."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from mkdocs.structure.files import File, Files

import microzone
import microzone.measure
from microzone.cli import app

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
OTHER_PAGES = {
    "benchmarks/README.md": "data.md",
    "README.md": "index.md",
    "README.ja.md": "index.ja.md",
    "CONTRIBUTING.md": "contributing.md",
}
_LINK = re.compile(r"\]\((?!https?:|#)([^)#]+)")


def _in_site(path: Path) -> str:
    """Return where a file of the repository stands in the site."""
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    name = path.relative_to(ROOT).as_posix()
    return OTHER_PAGES.get(name, f"repository/{name}")


def _linked_files() -> Iterator[Path]:
    for page in [*DOCS.glob("*.md"), *(ROOT / name for name in OTHER_PAGES)]:
        for target in _LINK.findall(page.read_text(encoding="utf-8")):
            path = (page.parent / target).resolve()
            if path.is_file() and not path.is_relative_to(DOCS):
                yield path


def _python_reference() -> str:
    names = [f"microzone.{name}" for name in microzone.__all__ if not name.startswith("_")]
    names += [f"microzone.measure.{name}" for name in microzone.measure.__all__]
    return "# Functions and classes\n\n" + "\n\n".join(f"::: {name}" for name in names)


def _command_reference() -> str:
    from typer.testing import CliRunner

    parts = ["# Commands"]
    for name in typer.main.get_command(app).commands:
        shown = CliRunner().invoke(
            app, [name, "--help"], env={"COLUMNS": "90", "TERM": "dumb"}, catch_exceptions=False
        )
        text = re.sub(r"Usage: \S+", "Usage: microzone", shown.output)
        parts.append(f"## {name}\n\n```text\n{text.strip()}\n```")
    return "\n\n".join(parts)


def on_files(files: Files, config: Any) -> Files:
    for path in {*_linked_files(), *(ROOT / name for name in OTHER_PAGES)}:
        files.append(File.generated(config, _in_site(path), abs_src_path=str(path)))
    files.append(File.generated(config, "reference.md", content=_python_reference()))
    files.append(File.generated(config, "commands.md", content=_command_reference()))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """The links are written for the repository, so that the pages also read well as plain files."""
    folder = Path(page.file.abs_src_path or DOCS / page.file.src_uri).parent
    # MkDocs wants four spaces within a list, where other readers take two or three.
    markdown = re.sub(r"(?m)^(?=(   |       )\S)", " ", markdown)
    markdown = re.sub(r"(?m)^  - ", "    - ", markdown)
    return _LINK.sub(lambda link: f"]({_in_site((folder / link[1]).resolve())}", markdown)
