"""Ctrl-C, full disks, read-only installs, and limits that are met before the costly work."""

import hashlib
import shutil
import signal
import tracemalloc
from contextlib import suppress

import numba
import numpy as np
import pytest
import towns

import microzone
from microzone.core import compiling, limits
from microzone.inputs.tables import table as tables
from microzone.inputs.waveforms import sample_table
from microzone.store import value_rasters


@pytest.mark.parametrize("when", ["Reading the inputs", "Computing cells", "Writing rasters"])
@pytest.mark.parametrize("renamed", [False, True])
def test_ctrl_c_stops_a_build_even_if_a_library_swallows_it(tmp_path, when, renamed):
    def swallow(step, *_):
        if step == when:
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
            if renamed:
                raise ImportError("initialization failed")

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            microzone.build(towns.project(), out=tmp_path / "out", rasters_only=True, progress=swallow)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("error", [SystemError("Unknown GDAL Error"), RuntimeError("database is malformed")])
def test_any_failure_on_a_full_disk_is_named_as_that(tmp_path, monkeypatch, error):
    usage = shutil.disk_usage(tmp_path)

    def fail(*_):
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=0))
        raise error

    monkeypatch.setattr(value_rasters, "write_raster", fail)
    with pytest.raises(microzone.OutputError, match=r"disk is full.*free space"):
        microzone.build(towns.project(), out=tmp_path / "out", rasters_only=True)


def test_the_kernels_compile_where_no_cache_can_be_kept(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    with pytest.raises(RuntimeError, match="no locator"):
        numba.njit(cache=True)(lambda x: x)
    assert compiling.compiled()(lambda x: x + 1)(2) == 3


def test_a_file_over_the_limit_is_refused_before_any_is_hashed(tmp_path, monkeypatch):
    project = towns.write_project(tmp_path)
    monkeypatch.setattr(limits, "TABLE_BYTES", 500)
    monkeypatch.setattr(hashlib, "file_digest", None)
    with pytest.raises(microzone.LimitError, match=r"stations\.csv.*over the limit"):
        microzone.build(project)


def test_rows_past_the_limit_are_never_parsed(tmp_path):
    path = tmp_path / "many.csv"
    path.write_text("lon,lat\n" + "1,2\n" * 101 + "1,2,3,4,5\n")
    with pytest.raises(microzone.LimitError, match="over the limit of 100"):
        tables.read_table(path, most_rows=100)


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("  ", "."), ("\t", ".")])
def test_a_long_recording_is_read_in_pieces_with_the_same_numbers_and_row_numbers(
    monkeypatch, delimiter, mark
):
    monkeypatch.setattr(sample_table, "_FIRST_PIECE", 5000)
    monkeypatch.setattr(sample_table, "_PIECE", 3000)
    values = np.random.default_rng(0).normal(0, 9, (1500, 3)).round(2)
    lines = [
        delimiter.join(["ns", "ew", "ud"]),
        *(delimiter.join(f"{one:.2f}".replace(".", mark) for one in row) for row in values),
    ]
    lines.insert(900, "# a pause")
    headers, columns = sample_table.read_samples("\n".join(lines) + "\n", "day.csv")
    assert headers == ["ns", "ew", "ud"]
    np.testing.assert_array_equal(np.transpose(columns), values)
    lines[1200] = lines[1200].rpartition(delimiter)[0]
    with pytest.raises(microzone.InputError, match="row 1201: truncated"):
        sample_table.read_samples("\n".join(lines), "day.csv")


def test_a_long_recording_is_never_held_as_cells_of_text(monkeypatch):
    monkeypatch.setattr(sample_table, "_FIRST_PIECE", 5000)
    monkeypatch.setattr(sample_table, "_PIECE", 50_000)
    text = "ns,ew,ud\n" + "123,-456,789\n" * 100_000
    tracemalloc.start()
    sample_table.read_samples(text, "day.csv")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 3 * 300_000 * 8
