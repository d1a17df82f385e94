"""Maps as xarray Datasets."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pyproj

from microzone.core.grid import Grid
from microzone.core.layers import GEOLOGY, Layer, LayerInfo
from microzone.core.measures import UNITS
from microzone.errors import InputError, listing

if TYPE_CHECKING:
    import xarray

_GRID_MAPPING = "spatial_ref"
_PHYSICAL_UNITS = ("s", "Hz", "m/s", "cm/s", "km", "gal", UNITS["psi"])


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


def _class_names(layer: LayerInfo, geology: Mapping[int, str]) -> Mapping[int, str]:
    if layer.name == GEOLOGY:
        return geology
    if layer.kind.form == "class" and layer.role == "value":
        return {math.ceil(max(step.lowest, 1)): step.name for step in layer.kind.steps}
    return {}


def _attributes(layer: Layer, geology: Mapping[int, str]) -> dict[str, Any]:
    """Describe a layer by the CF conventions. `unit_name` keeps our own word, such as "ratio"."""
    unit = layer.info.unit
    described: dict[str, Any] = {
        "long_name": layer.info.description,
        "units": unit if unit in _PHYSICAL_UNITS else "1",
        "unit_name": unit,
    }
    if names := _class_names(layer.info, geology):
        described["flag_values"] = np.array(list(names), dtype=layer.values.dtype)
        described["flag_meanings"] = " ".join("_".join(name.split()) for name in names.values())
    return described


def as_dataset(grid: Grid, layers: Iterable[Layer], geology: Mapping[int, str]) -> "xarray.Dataset":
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
        encoding = {"grid_mapping": _GRID_MAPPING}
        described = _attributes(layer, geology) | {"_FillValue": layer.values.dtype.type(np.nan)}
        variables[layer.info.name] = xarray.Variable(("y", "x"), layer.values, described, encoding=encoding)
    return xarray.Dataset(variables, coordinates)
