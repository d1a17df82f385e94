"""Lays a project's geology and terrain on the lattice that class values vary by."""

from functools import partial

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.stations import NO_CLASS
from microzone.inputs.gis.area import REACH_M, Area
from microzone.inputs.gis.terrain import Terrain
from microzone.interpolation.surroundings import Block, Key, Surroundings, block_grid, keys_within
from microzone.project import Project
from microzone.site.model import SiteModel

_MOST_CLASSES = 300


def _block(area: Area, terrain: Terrain | None, key: Key) -> Block | None:
    grid = block_grid(area.grid.crs, key)
    rows, columns = np.indices((grid.rows, grid.columns))
    # Farther out, the geology has not been read.
    near = area.grid.distance_outside_m(*grid.centres(rows, columns)) <= REACH_M
    if not near.any() or (classes := np.where(near, area.geology_on(grid), NO_CLASS)).max() < 0:
        return None
    return Block.of(classes, terrain.heights_m(grid, near) if terrain else None)


def surroundings_of(project: Project, area: Area) -> Surroundings | None:
    if project.terrain:
        terrain = Terrain(project.terrain, area.grid)
    else:
        terrain = None
    if len(area.classes) > _MOST_CLASSES or not (terrain or len(area.classes) > 1):
        return None
    return Surroundings(len(area.classes), terrain is not None, read=partial(_block, area, terrain))


def on_lattice(site: SiteModel, area: Area) -> SiteModel:
    """Return the model with all the surroundings that it can need.

    It then maps without the user's files.
    """
    if not (trends := [blend.trend for blend in site.blends.values() if blend.trend]):
        return site
    partly = trends[0].surroundings
    has_terrain = any(trend.uses_terrain for trend in trends)
    blocks = {key: partly.block(key) for key in keys_within(crs_tools.padded(area.grid.bounds, REACH_M))}
    kept = {
        key: block if has_terrain else block._replace(heights_m=None)
        for key, block in blocks.items()
        if block
    }
    return site.with_surroundings(Surroundings(partly.class_count, has_terrain, {**kept}))
