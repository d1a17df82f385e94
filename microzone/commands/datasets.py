"""Maps as xarray Datasets."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pyproj

from microzone.core.grid import Grid
from microzone.core.layers import Layer, LayerInfo
from microzone.errors import InputError, listing

if TYPE_CHECKING:
    import xarray

_GRID_MAPPING = "spatial_ref"


def chosen_layers(layers: Mapping[str, LayerInfo], names: str | Iterable[str] | None) -> list[LayerInfo]:
    """Return the named layers, or all of them."""
    if names is None:
        return list(layers.values())
    if isinstance(names, str):
        names = [names]
    wanted = list(dict.fromkeys(names))
    if unknown := [name for name in wanted if name not in layers]:
        raise InputError(
            f"There is no layer {listing(map(repr, unknown))}. Choose from {listing(layers, 30)}."
        )
    return [layers[name] for name in wanted]


def as_dataset(grid: Grid, layers: Iterable[Layer]) -> "xarray.Dataset":
    """Gather the layers on the centres of their cells, with the CRS as rioxarray writes it."""
    import xarray

    easting, _ = grid.centres(np.zeros(grid.columns), np.arange(grid.columns))
    _, northing = grid.centres(np.arange(grid.rows), np.zeros(grid.rows))
    crs = pyproj.CRS(grid.crs)
    reference = crs.to_cf() | {
        "spatial_ref": crs.to_wkt(),
        "GeoTransform": " ".join(map(str, grid.transform.to_gdal())),
    }
    axes = {axis["axis"]: axis for axis in crs.cs_to_cf()}
    coordinates = {
        "y": ("y", northing, axes.get("Y", {})),
        "x": ("x", easting, axes.get("X", {})),
        _GRID_MAPPING: ((), 0, reference),
    }
    variables = {}
    for layer in layers:
        described = {"long_name": layer.info.description, "units": layer.info.unit}
        variables[layer.info.name] = xarray.Variable(
            ("y", "x"), layer.values, described, encoding={"grid_mapping": _GRID_MAPPING}
        )
    return xarray.Dataset(variables, coordinates)
