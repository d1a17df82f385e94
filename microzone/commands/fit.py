"""`fit`: a project's models, to predict with and write nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from html import escape
from typing import TYPE_CHECKING, Any

import geopandas
import numpy as np
import pandas as pd

from microzone.commands.datasets import as_dataset, chosen_layers
from microzone.commands.points import as_asked, place_on, point_settings, values_at_points
from microzone.core import limits
from microzone.core.layers import Layer, LayerInfo
from microzone.core.progress import silent
from microzone.core.threads import one_blas_thread
from microzone.errors import LimitError
from microzone.inputs.gis.area import Area
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import TableLike
from microzone.project import Project
from microzone.study.events import fit_events
from microzone.study.ground import fit_ground
from microzone.study.maps import Maps
from microzone.study.tiles import Workers, evaluate, geology_tiles

if TYPE_CHECKING:
    import xarray


class Model:
    """A fitted project, as `microzone.fit` returns it.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> model = microzone.fit(project)
    >>> places = geopandas.GeoDataFrame(geometry=[shapely.Point(120, 340)], index=["school"], crs=6677)
    >>> model.predict(places)["site/t1"].round(3).to_dict()
    {'school': 0.164}
    >>> model.grid("site/t1")["site/t1"].shape
    (10, 10)
    """

    def __init__(self, area: Area, maps: Maps) -> None:
        self._area = area
        self._maps = maps

    @property
    def layers(self) -> dict[str, LayerInfo]:
        """Every layer that it can predict, by name, such as "site/t1"."""
        return {layer.name: layer for layer in self._maps.layers}

    @property
    def settings(self) -> pd.DataFrame:
        """The constants of each quantity's blend, and why they were chosen."""
        blends = self._maps.site.blends
        return pd.DataFrame([{"quantity": name, **asdict(blend.weights)} for name, blend in blends.items()])

    def predict(
        self,
        points: TableLike,
        *,
        crs: str | None = None,
        columns: Mapping[str, str] | None = None,
        plain: bool | None = None,
    ) -> geopandas.GeoDataFrame:
        """Predict every layer at the very points, and not at the centres of their cells.

        Parameters
        ----------
        points : path, DataFrame or GeoDataFrame
            The points. They are read as a table of stations is.
        crs : str, optional
            Their CRS, if they are not longitude and latitude and do not carry one.
        columns : dict, optional
            Our name for a column, and yours, as in ``{"lon": "Longitude"}``.
        plain : bool, optional
            True gives a plain DataFrame without geometry, numbered from 0. Left unsaid, there is a warning
            where the kept index is of integers in another order.

        Returns
        -------
        geopandas.GeoDataFrame
            A row for each point, with its `id`, `lon`, `lat` and `class`, and a column for each layer in that
            layer's unit. A frame keeps its index, and a GeoDataFrame its geometry. A point outside the map
            has NaN.
        """
        settings = point_settings(points, crs, columns, plain)
        given = place_on(self._area.grid, settings)
        placed_rows = np.flatnonzero(~np.isnan(given.easting))
        places = self._area.places(given.easting[placed_rows], given.northing[placed_rows])
        is_mapped = places.class_index >= 0
        rows = placed_rows[is_mapped]

        classes = np.full(len(given.ids), None, dtype=object)
        classes[rows] = np.array(self._area.classes, dtype=object)[places.class_index[is_mapped]]
        by_layer = np.full((len(self.layers), len(given.ids)), np.nan)
        by_layer[:, rows] = self._maps.predict(places[is_mapped]).by_layer
        values: dict[str, Any] = {"class": classes, **dict(zip(self.layers, by_layer, strict=True))}
        return as_asked(values_at_points(given, self._area.grid, values, settings.path), plain)

    @one_blas_thread()
    def grid(self, names: str | Iterable[str] | None = None) -> "xarray.Dataset":
        """Compute maps in memory, on the grid that a build would use.

        Parameters
        ----------
        names : str or list of str, optional
            Keys of `layers`. The default is all of them.

        Returns
        -------
        xarray.Dataset
            It has a variable for each layer, with its `units`, and NaN where nothing is mapped. The
            coordinates `x` and `y` are the centres of the cells, and `spatial_ref` holds the CRS as rioxarray
            writes it.
        """
        grid = self._area.grid
        layers = chosen_layers(self.layers, names)
        if len(layers) * grid.rows * grid.columns > limits.VALUES_IN_MEMORY:
            raise LimitError(
                f"{len(layers)} layers of {grid.rows * grid.columns:,} cells are too many to hold in memory."
                " Name fewer layers, narrow [grid], or use `build`."
            )
        rows = [list(self.layers).index(layer.name) for layer in layers]
        values = np.full((len(layers), grid.rows, grid.columns), np.nan, dtype=np.float32)
        for result in evaluate(self._maps, grid, geology_tiles(self._area), Workers()):
            in_rows, in_columns = np.nonzero(result.mapped)
            values[:, in_rows + result.tile.row, in_columns + result.tile.column] = result.values[rows]
        maps = [Layer(own, grid, layer) for own, layer in zip(values, layers, strict=True)]
        return as_dataset(grid, maps, geology={})

    def __repr__(self) -> str:
        site = self._maps.site
        return (
            f"<Model of {', '.join(site.blends)} in {len(self._area.classes)} classes:"
            f" {len(self.layers)} layers, {len(self._maps.events)} events, amplification by {site.model}>"
        )

    def _repr_html_(self) -> str:
        site = self._maps.site
        amplification = escape(f"{site.model} ({site.model_reason})")
        return f"{self.settings.to_html(index=False)}<p>Amplification: {amplification}</p>"


def fit(project: ProjectLike) -> Model:
    """Fit a project's site model and its events, and write nothing.

    Parameters
    ----------
    project : path or dict
        A project file, its folder, or a dict with the same keys. In a dict, each `path` may also be a
        DataFrame or GeoDataFrame.

    Returns
    -------
    Model
        It predicts at any points, or on the whole grid.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> microzone.fit(project).layers["site/t1"].unit
    's'
    """
    settings, _ = load_project(project)
    return fit_model(settings)


def fit_model(project: Project) -> Model:
    study = fit_ground(project, silent)
    site = study.fit.model
    events = fit_events(study.project, site, study.area.grid, study.area.places, study.liquefiable)
    return Model(study.area, Maps(site, events, origins=study.origins))
