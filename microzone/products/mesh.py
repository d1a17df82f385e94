"""mesh_250m.csv: the maps on Japan's standard 250 m squares (JIS X 0410)."""

import shutil
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core import jis_mesh
from microzone.core.csvfile import write_columns, write_csv
from microzone.core.layers import LayerInfo
from microzone.core.rasters import mapped_blocks
from microzone.core.regions import region_of
from microzone.errors import warn
from microzone.products.choices import mapped_cells, value_layers
from microzone.products.earlier import EarlierProducts
from microzone.products.words import Words
from microzone.store.file_names import MESH_FILE
from microzone.store.output_folder import OutputFolder

_MOST_CELLS = 25_000_000
_COARSEST_M = 200


def _codes(layer: LayerInfo) -> list[int]:
    """Return the raster's value for each step. Only the microzones can have numbers of their own."""
    return sorted(layer.colours or range(1, len(layer.kind.steps) + 1))


def _copy_under(headers: list[str], earlier: Path, path: Path) -> None:
    """The cells hold no words, so only the headers can have changed."""
    write_csv(path, [], headers)
    with earlier.open("rb") as source, path.open("ab") as target:
        source.readline()
        shutil.copyfileobj(source, target)


def write_mesh(output: OutputFolder, earlier: EarlierProducts) -> None:
    """Write each square's mean over the mapped cells whose centres lie in it.

    This is only for maps in Japan.
    """
    grid = output.grid
    words = Words(output)
    layers = [layer for layer in value_layers(output) if layer.kind.in_mesh]
    if region_of(grid) != "japan":
        return
    if mapped_cells(output) > _MOST_CELLS or grid.cell_size_m > _COARSEST_M:
        warn(
            "mesh_250m.csv is left out:"
            f" it needs cells of at most {_COARSEST_M} m, and at most {_MOST_CELLS:,} of them.",
            minor="products left out",
        )
        return
    headers = [words(f"column.{key}") for key in ("mesh_code", "lon", "lat", "cells")] + list(
        map(words.header, layers)
    )
    earlier_file = earlier.current(MESH_FILE)
    # A line break in a name would hide where the earlier header ends.
    if (
        earlier_file
        and earlier.has_same_zones
        and len(set(headers)) == len(headers)
        and "\n" not in "".join(headers)
    ):
        _copy_under(headers, earlier_file, output.folder / MESH_FILE)
    else:
        _write_means(output, layers, words)


def _write_means(output: OutputFolder, layers: list[LayerInfo], words: Words) -> None:
    grid = output.grid
    codes = []
    sums = []
    for block, classes in mapped_blocks(output):
        mapped = ~np.isnan(classes)
        lon, lat = crs_tools.transform(grid.crs, "EPSG:6668", *grid.part(block).centres(*np.nonzero(mapped)))
        own, squares = np.unique(jis_mesh.encode(*jis_mesh.square_at(lon, lat)), return_inverse=True)
        codes.append(own)
        own_sums = [np.bincount(squares)]
        for layer in layers:
            values = output.read_part(layer, block)[mapped]
            if layer.kind.form == "class":
                own_sums += [np.bincount(squares, values == code) for code in _codes(layer)]
            elif layer.kind.without_value:
                own_sums += [
                    np.bincount(squares, part) for part in (np.nan_to_num(values), ~np.isnan(values))
                ]
            else:
                own_sums += [np.bincount(squares, values), own_sums[0]]
        sums.append(own_sums)
    code, squares = np.unique(np.concatenate(codes), return_inverse=True)  # a square can straddle two blocks
    cells, *totals = (np.bincount(squares, row) for row in np.concatenate(sums, axis=1))
    row, column = jis_mesh.decode(code)
    lon, lat = jis_mesh.corner(row + 0.5, column + 0.5)
    columns = {
        words("column.mesh_code"): code,
        words("column.lon"): lon.round(6),
        words("column.lat"): lat.round(6),
        words("column.cells"): cells.astype(int),
    }
    rest = iter(totals)
    for layer in layers:
        if layer.kind.form == "class":
            by_step = np.array([next(rest) for _ in layer.kind.steps])
            commonest = np.array([step.name for step in layer.kind.steps])[by_step.argmax(axis=0)]
            columns[words.header(layer)] = np.where(by_step.any(axis=0), commonest, "")
            continue
        total = next(rest)
        count = next(rest)
        if layer.kind.form == "count":
            means: np.ndarray = total
        else:
            means = total / np.where(count > 0, count, np.nan)
        if layer.kind.without_value or layer.kind.form == "count":
            typical = 1
        else:
            typical = np.median(np.abs(means))
        columns[words.header(layer)] = means.round(3 - int(np.floor(np.log10(typical + 1e-9))))
    write_columns(output.folder / MESH_FILE, columns)
