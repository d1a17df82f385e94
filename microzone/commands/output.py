"""A finished output folder, as users get it."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from microzone.commands.datasets import as_dataset, chosen_layers
from microzone.core.grid import Grid
from microzone.core.layers import GEOLOGY, Layer, LayerInfo
from microzone.inputs.sources import PathName
from microzone.store.output_folder import OutputFolder
from microzone.store.run import Run

if TYPE_CHECKING:
    import folium
    import geopandas
    import xarray
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Output:
    """The folder that a build wrote.

    Attributes
    ----------
    folder : pathlib.Path
        Where it is.
    run : dict
        The content of its run.json, which docs/outputs.md describes.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> _ = microzone.build(project, out="out", rasters_only=True)
    >>> output = microzone.Output.open("out")
    >>> maps = output.to_xarray(["site/t1", "site/gp"])
    >>> dict(maps.sizes), maps["site/t1"].units
    ({'y': 10, 'x': 10}, 's')
    >>> figure = output.plot("site/t1")
    >>> web_map = output.explore("site/t1")
    """

    folder: Path
    run: dict[str, Any]

    @classmethod
    def open(cls, folder: PathName) -> "Output":
        """Open the folder that a build wrote, with this release or an earlier one.

        Parameters
        ----------
        folder : path
            The folder that holds run.json.

        Returns
        -------
        Output
            Its rasters are read only when they are asked for.
        """
        checked = OutputFolder.open(folder).folder
        return cls(checked, json.loads((checked / "run.json").read_text(encoding="utf-8")))

    @cached_property
    def _stored(self) -> OutputFolder:
        return OutputFolder(self.folder, Run.model_validate(self.run))

    @property
    def grid(self) -> Grid:
        """The grid that all its rasters share."""
        return self._stored.grid

    @property
    def layers(self) -> dict[str, LayerInfo]:
        """Every raster by name, such as "site/t1" or "events/bay-m7/pgv_sigma"."""
        return self._stored.layers

    def read(self, name: str) -> Layer:
        """Read one whole raster.

        Parameters
        ----------
        name : str
            A key of `layers`.

        Returns
        -------
        Layer
            It has the `values`, with NaN where nothing is mapped, the `grid`, and the `info` with their unit.
        """
        return self._stored.read(name)

    def to_xarray(self, names: str | Iterable[str] | None = None) -> "xarray.Dataset":
        """Read rasters into an xarray Dataset.

        Parameters
        ----------
        names : str or list of str, optional
            Keys of `layers`. The default is all of them.

        Returns
        -------
        xarray.Dataset
            It has a variable for each layer, with its `units`. The coordinates `x` and `y` are the centres of
            the cells, and `spatial_ref` holds the CRS as rioxarray writes it.
        """
        maps = (self.read(layer.name) for layer in chosen_layers(self.layers, names))
        return as_dataset(self.grid, maps, {row["code"]: row["class"] for row in self.run["classes"]})

    def features(self, name: str) -> "geopandas.GeoDataFrame | None":
        """Read one of the vector layers.

        Parameters
        ----------
        name : {"stations", "observations", "districts", "boundary"}
            Which one.

        Returns
        -------
        geopandas.GeoDataFrame or None
            The features in the grid's CRS, or None if the project has none of that kind.
        """
        return self._stored.features(name)

    def validation(self) -> dict[str, Any] | None:
        """Read the hold-out scores.

        Returns
        -------
        dict or None
            The content of validation.json, or None if the build made none.
        """
        return self._stored.validation()

    def plot(self, name: str, *, ax: "Axes | None" = None) -> "Figure":
        """Draw one layer, in the colours of the report's sheets.

        Parameters
        ----------
        name : str
            A key of `layers`.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default, a new figure is made. The axes are in the grid's CRS, unless
            north is far from up in it; the map is then turned.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that holds the map.
        """
        from microzone.products.figure import draw_layer

        return draw_layer(self._stored, self._stored.layer(name).name, ax)

    def explore(self, name: str, *, tiles: str | None = "OpenStreetMap") -> "folium.Map":
        """Show one layer on an interactive map, with its legend.

        Parameters
        ----------
        name : str
            A key of `layers`.
        tiles : str or None
            The background, by a name that folium knows. The browser fetches it. None gives no background.

        Returns
        -------
        folium.Map
            Add your own layers to it, for example with ``GeoDataFrame.explore(m=...)``.
        """
        from microzone.products.interactive import explore_layer

        return explore_layer(self._stored, self._stored.layer(name).name, tiles)

    def __repr__(self) -> str:
        return f"<Output {str(self.folder)!r}: {len(self.layers)} layers>"

    def _repr_html_(self) -> str:
        import pandas as pd

        shown = [layer for layer in self.layers.values() if layer.role == "value" and layer.name != GEOLOGY]
        rows = [{"layer": layer.name, "unit": layer.unit, **(layer.statistics or {})} for layer in shown]
        table = pd.DataFrame(rows, columns=["layer", "unit", "minimum", "p50", "maximum"])
        return table.to_html(index=False, float_format="{:.3g}".format)


def opened(output: Output | PathName) -> OutputFolder:
    """Return the folder that a verb was given, as an object or by its path."""
    if isinstance(output, Output):
        return output._stored
    return OutputFolder.open(output)
