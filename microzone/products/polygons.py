"""zones.gpkg: the microzones, and bands of the ground's values and of intensity, as polygons for planning."""

import shutil
from itertools import accumulate, chain, pairwise
from typing import Any

import geopandas
import numpy as np
import shapely
from rasterio.features import shapes
from rasterio.transform import Affine

from microzone.core.colours import ramp_colour
from microzone.core.layers import LIQUEFACTION, ZONE, LayerInfo
from microzone.core.scales import CANNOT_TELL, LIQUEFACTION_CLASSES, PL_CLASSES
from microzone.core.threads import without_collecting
from microzone.errors import warn
from microzone.products.choices import is_secondary, value_layers
from microzone.products.earlier import EarlierProducts
from microzone.products.styles import ranges, scale_for
from microzone.store.features import write_layer
from microzone.store.file_names import ZONES_FILE
from microzone.store.output_folder import OutputFolder
from microzone.study.zones import zoning_step

_MOST_CELLS = 30_000_000


def zoned_layers(output: OutputFolder) -> list[LayerInfo]:
    if output.grid.rows * output.grid.columns > _MOST_CELLS:
        return [layer for layer in value_layers(output) if layer.name == ZONE]
    first = [layer for layer in value_layers(output) if layer.kind.zones == "if first"][:1]
    always = [layer for layer in value_layers(output) if layer.kind.zones == "always"]
    return first + [
        layer for layer in always if not (layer.quantity == "mmi" and is_secondary(output, layer))
    ]


def zone_name(layer: LayerInfo) -> str:
    """Return a layer's name in zones.gpkg. The classes of liquefaction keep the one that programs know."""
    name = layer.name.replace("/", "_")
    if layer.quantity == LIQUEFACTION:
        return f"{name.removesuffix(LIQUEFACTION)}pl"
    return name


def _pl_limits() -> list[tuple[float, float]]:
    """Return the span of the mapped PL in each class of liquefaction."""
    limits = pairwise([np.nan, *(step.lowest for step in PL_CLASSES[1:]), np.nan])
    by_name = {step.name: span for step, span in zip(PL_CLASSES, limits, strict=True)}
    by_name[CANNOT_TELL] = (np.nan, by_name["low"][1])
    return [by_name[step.name] for step in LIQUEFACTION_CLASSES]


def bands(output: OutputFolder, layer: LayerInfo) -> list[dict[str, Any]]:
    """Return each band's label, colour and limits; the outer ones are open."""
    style = scale_for(output, layer)
    limits = list(pairwise([np.nan, *style.marks, np.nan]))
    if layer.quantity == LIQUEFACTION:
        limits = _pl_limits()
    if style.kind == "steps":
        labels = list(style.labels)
        colours = list(style.colours)
    else:
        labels = list(ranges(style.labels))
        colours = [ramp_colour(style.colours, style.position_of(float(np.nanmean(pair)))) for pair in limits]
    if style.gap:
        labels = [*labels, style.gap[1]]
        colours = [*colours, style.gap[0]]
        limits = [*limits, (np.nan, np.nan)]
    return [
        {"zone": label, "colour": colour, "lower": low, "upper": high}
        for label, colour, (low, high) in zip(labels, colours, limits, strict=True)
    ]


def _polygons(outlines: list[dict[str, Any]]) -> np.ndarray:
    """Build the polygons all at once, which is several times quicker than one by one."""
    rings = [ring for outline in outlines for ring in outline["coordinates"]]
    offsets = (
        [0, *accumulate(map(len, rings))],
        [0, *accumulate(len(outline["coordinates"]) for outline in outlines)],
    )
    points = np.fromiter(chain.from_iterable(chain.from_iterable(rings)), float).reshape(-1, 2)
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, tuple(map(np.array, offsets)))


def _traced(output: OutputFolder, layer: LayerInfo, step: int) -> geopandas.GeoDataFrame:
    grid = output.grid
    values = output.read_part(layer, step=step)
    size = Affine.scale(grid.columns / values.shape[1], grid.rows / len(values))
    table = geopandas.GeoDataFrame(bands(output, layer))
    marks = np.array(scale_for(output, layer).marks, dtype=np.float32)
    numbers = np.digitize(values, marks).astype(np.uint8)
    drawn = ~np.isnan(values)
    if layer.kind.without_value and layer.name != ZONE:
        missing = output.gaps(values)
        numbers[missing] = len(table) - 1
        drawn |= missing
    outlines, found = zip(*shapes(numbers, mask=drawn, transform=grid.transform @ size), strict=True)
    positions = np.array(found, dtype=int)
    frame = geopandas.GeoDataFrame(
        table.iloc[positions].reset_index(drop=True), geometry=_polygons(list(outlines)), crs=grid.crs
    )
    frame.insert(4, "area_km2", frame.area / 1e6)
    if layer.name != ZONE:
        return frame
    zones = [output.run.zones[position] for position in positions]
    frame = frame.drop(columns=["lower", "upper"])
    return frame.assign(number=[zone.zone for zone in zones], name=[zone.name for zone in zones])


def _renew(output: OutputFolder, layer: LayerInfo, step: int) -> None:
    """Give the earlier polygons today's labels. They are traced again only if their colours do not tell."""
    path = output.folder / ZONES_FILE
    name = zone_name(layer)
    own = bands(output, layer)
    labels = {band["colour"]: band["zone"] for band in own}
    stored = geopandas.read_file(path, layer=name, columns=["zone", "colour"], ignore_geometry=True)
    if len(labels) < len(own) or not stored["colour"].isin(labels).all():
        write_layer(path, name, _traced(output, layer, step))
    elif not stored["zone"].equals(stored["colour"].map(labels)):
        frame = geopandas.read_file(path, layer=name)
        write_layer(path, name, frame.assign(zone=frame["colour"].map(labels)))


@without_collecting()
def write_polygons(output: OutputFolder, earlier: EarlierProducts) -> None:
    grid = output.grid
    step = 1
    if grid.rows * grid.columns > _MOST_CELLS:
        step = zoning_step(output)
        warn(
            f"{ZONES_FILE} holds at most the microzones: the grid has over {_MOST_CELLS:,} cells."
            " Build a smaller area for the other polygons.",
            minor="products left out",
        )
    path = output.folder / ZONES_FILE
    earlier_file = earlier.current(ZONES_FILE)
    is_renewed = earlier_file is not None and ZONE in output.layers
    if earlier_file and is_renewed:
        shutil.copyfile(earlier_file, path)
    for layer in zoned_layers(output):
        if is_renewed and layer.name != ZONE:
            _renew(output, layer, step)
        else:
            write_layer(path, zone_name(layer), _traced(output, layer, step))
