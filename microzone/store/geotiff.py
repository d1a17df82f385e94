"""Writes Cloud Optimized GeoTIFFs from blocks of cells, with their units, statistics and provenance."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.enums import Resampling

from microzone._version import __version__
from microzone.core.grid import NODATA, Grid, Tile
from microzone.core.layers import LayerInfo
from microzone.core.rasters import BLOCK_SIZE

CACHE_BYTES = 128 << 20
_IN_MEMORY_CELLS = 8_000_000
_SAMPLE_CELLS = 100_000
_PERCENTILES = 2, 10, 50, 90, 98


@dataclass(frozen=True)
class Palette:
    """For a class raster: each code's name and "#rrggbb" colour."""

    names: Mapping[int, str]
    colours: Mapping[int, str]

    @property
    def nodata(self) -> int:
        if max(self.names) < 255:
            return 255
        return 65535

    @property
    def dtype(self) -> str:
        if self.nodata == 255:
            return "uint8"
        return "uint16"


class Statistics:
    def __init__(self, grid: Grid) -> None:
        ratio = grid.rows * grid.columns / _SAMPLE_CELLS
        self._stride = min(2 ** max(0, math.floor(math.log2(ratio) / 2)), 64)
        self._parts: list[tuple[int, float, float, float, float]] = []
        self._samples: list[np.ndarray] = []

    def add(self, block: np.ndarray, nodata: float) -> None:
        mapped = block != nodata
        values = (block.ravel() if mapped.all() else block[mapped]).astype(float)
        if values.size:
            low = values.min()
            high = values.max()
            mean = values.mean()
            values -= mean
            self._parts.append((values.size, low, high, mean, np.einsum("i,i->", values, values)))
            sample = block[:: self._stride, :: self._stride]
            self._samples += [sample[sample != nodata]]

    def result(self) -> dict[str, float]:
        if not self._parts:
            return {"cells": 0}
        sizes, lows, highs, means, squares = np.array(self._parts).T
        mean = float(np.average(means, weights=sizes))
        std = math.sqrt((squares.sum() + sizes @ (means - mean) ** 2) / sizes.sum())
        sample = np.sort(np.concatenate(self._samples))  # the percentiles are then quicker
        # A small layer can slip between the sample's cells.
        few = [lows.min(), lows.min(), mean, highs.max(), highs.max()]
        if sample.size > 50:
            spread = np.percentile(sample, _PERCENTILES).tolist()
        else:
            spread = few
        exact = {
            "cells": int(sizes.sum()),
            "minimum": float(lows.min()),
            "maximum": float(highs.max()),
            "mean": mean,
            "std": std,
        }
        return exact | {f"p{at:02}": float(value) for at, value in zip(_PERCENTILES, spread, strict=True)}


def _describe(
    raster: Any, info: LayerInfo, grid: Grid, provenance: Mapping[str, str], palette: Palette | None
) -> None:
    statistics = info.statistics or {}
    raster.set_band_description(1, info.description)
    raster.set_band_unit(1, info.unit)
    own = {
        key: getattr(info, key)
        for key in (
            "quantity",
            "role",
            "unit",
            "method",
            "period_s",
            "event",
            "reference_vs30_mps",
            "component",
        )
    }
    tags = {
        "TIFFTAG_SOFTWARE": f"microzone {__version__}",
        "TIFFTAG_IMAGEDESCRIPTION": info.description,
        **provenance,
    }
    raster.update_tags(**tags, **{key: value for key, value in own.items() if value is not None})
    if statistics["cells"]:
        names = {"MINIMUM": "minimum", "MAXIMUM": "maximum", "MEAN": "mean", "STDDEV": "std"}
        valid = 100 * statistics["cells"] / (grid.rows * grid.columns)
        raster.update_tags(
            1,
            STATISTICS_VALID_PERCENT=valid,
            **{f"STATISTICS_{tag}": statistics[key] for tag, key in names.items()},
        )
    if palette:
        raster.update_tags(1, **{f"CLASS_{code}": name for code, name in palette.names.items()})
        raster.write_colormap(
            1, {code: (*bytes.fromhex(colour[1:]), 255) for code, colour in palette.colours.items()}
        )


def _quick_overviews(grid: Grid) -> list[int]:
    """An event's map is waited for, so it does without the largest overview."""
    side = max(grid.rows, grid.columns)
    return [level for level in (4, 8, 16, 32) if side > 128 * level]


def write_raster(
    folder: Path,
    info: LayerInfo,
    grid: Grid,
    blocks: Iterable[tuple[Tile, np.ndarray]],
    provenance: Mapping[str, str],
    palette: Palette | None = None,
) -> LayerInfo:
    """Write one layer from its blocks, of which empty ones may be missing. Returns it with its statistics."""
    path = folder / info.path
    path.parent.mkdir(parents=True, exist_ok=True)
    nodata = palette.nodata if palette else NODATA
    profile = {
        "width": grid.columns,
        "height": grid.rows,
        "count": 1,
        "dtype": palette.dtype if palette else "float32",
    }
    profile |= {"crs": grid.crs, "transform": grid.transform, "nodata": nodata}
    # The COG driver only copies a finished raster, and a large one must wait for that on disk.
    large = grid.rows * grid.columns > _IN_MEMORY_CELLS
    holder = {
        "driver": "GTiff",
        "tiled": True,
        "blockxsize": 512,
        "blockysize": 512,
        "sparse_ok": True,
        "bigtiff": "yes",
    }
    draft = path.with_suffix(".draft")
    statistics = Statistics(grid)
    with rasterio.Env(
        GDAL_CACHEMAX=CACHE_BYTES,
        GDAL_PAM_ENABLED="NO",
        CHECK_DISK_FREE_SPACE="NO",
        COG_TMP_COMPRESSION="ZSTD" if large else "NONE",
    ):
        with rasterio.open(draft, "w+", **profile, **(holder if large else {"driver": "MEM"})) as raster:
            if not large and max(grid.rows, grid.columns) > BLOCK_SIZE:
                raster.write(np.full((1, grid.rows, grid.columns), nodata, dtype=raster.dtypes[0]))
            for tile, block in blocks:
                raster.write(block[None], window=tile.window)
                statistics.add(block, nodata)
            info = replace(info, statistics=statistics.result())
            _describe(raster, info, grid, provenance, palette)
            if palette:
                options = {"overview_resampling": "nearest"}
            else:
                options = {"overview_resampling": "average", "predictor": "yes"}
            if info.event and not large and (levels := _quick_overviews(grid)):
                raster.build_overviews(levels, Resampling.nearest)
            rasterio.shutil.copy(
                raster,
                path,
                driver="COG",
                compress="zstd" if info.event else "deflate",  # quicker, though older programs lack it
                level=1,
                blocksize=512 if large else 256,
                bigtiff="if_safer",
                sparse_ok=large,
                **options,
            )
        draft.unlink(missing_ok=True)
        _check_complete(path)
    return info


def _check_complete(path: Path) -> None:
    """GDAL only logs some failed writes, so see that the last block, which a COG stores last, is there."""
    with rasterio.open(path) as raster:
        height, width = raster.block_shapes[0]
        for row in reversed(range(math.ceil(raster.height / height))):
            for column in reversed(range(math.ceil(raster.width / width))):
                offset, size = (
                    raster.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", bidx=1)
                    for item in ("OFFSET", "SIZE")
                )
                if offset and size and int(offset) + int(size) <= path.stat().st_size:
                    return
                if offset or raster.width * raster.height <= _IN_MEMORY_CELLS:
                    raise OSError(f"{path.name} was cut short")
