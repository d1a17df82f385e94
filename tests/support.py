"""Helpers that every test may use."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pypdfium2
import pytest

ROOT = Path(__file__).resolve().parents[1]
# What only our own models use. Their base class marks it as internal.
_OF_MODELS = (
    "deepest_top_km softest_mps softens sigma_holds_site at_least_pga_until_s assumes_japanese_basin"
    " companions own_relation ln_hanging_wall at covers ground_for ln_median outside_range"
)
INTERNAL = {f"GroundMotionModel.{name}" for name in _OF_MODELS.split()}


def real_data(relative):
    """A path in the outside data set, which the repository cannot hold; skips where it is absent."""
    path = Path(os.environ.get("MICROZONE_DATA", ROOT.parent / "shared" / "data")) / relative
    if not path.exists():
        pytest.skip(f"outside data {relative} not found; set MICROZONE_DATA")
    return path


def tool(name):
    """The path of a program; skips where it is not installed."""
    return shutil.which(name) or pytest.skip(f"missing tool: {name}")


def run_cli(*arguments, status=0, **options):
    """Run the real command in a process of its own."""
    command = [sys.executable, "-m", "microzone", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", **options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def cli_json(*arguments):
    return json.loads(run_cli(*arguments, "--json").stdout)


def report_pages(output):
    """The text of each page, with its lines."""
    with closing(pypdfium2.PdfDocument(output.folder / "report.pdf")) as document:
        pages = [page.get_textpage().get_text_bounded() for page in document]
    # PDFium marks a hyphen at a line's end with this code.
    return [text.replace("\r\n", "\n").replace("\x02", "-\n") for text in pages]


def report_text(output):
    return " ".join(" ".join(report_pages(output)).split())


SYSTEM_PYTHON = "/usr/bin/python3"


def qgis_environment():
    """For the Python that has QGIS; skips where there is none."""
    environment = {"QT_QPA_PLATFORM": "offscreen", "PATH": "/usr/bin", "LANG": "C.UTF-8"}
    environment["HOME"] = os.environ.get("HOME", "/")
    command = [tool(SYSTEM_PYTHON), "-c", "import qgis.core"]
    if subprocess.run(command, env=environment, capture_output=True).returncode:
        pytest.skip("missing tool: QGIS for the system Python")
    return environment
