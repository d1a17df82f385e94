"""A finished output folder, as users get it."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from microzone.core.grid import Grid
from microzone.core.layers import Layer, LayerInfo
from microzone.output import GEOLOGY, OutputFolder

if TYPE_CHECKING:
    import geopandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Output:
    """An output folder. `run` is its run.json, which docs/outputs.md describes."""

    folder: Path
    run: dict[str, Any]

    @classmethod
    def open(cls, folder: str | PathLike[str]) -> "Output":
        """Open the folder that a build wrote."""
        stored = OutputFolder.open(folder)
        return cls(stored.folder, stored.run)

    @cached_property
    def _stored(self) -> OutputFolder:
        return OutputFolder(self.folder, self.run)

    @property
    def grid(self) -> Grid:
        """The grid that all its rasters share."""
        return self._stored.grid

    @property
    def layers(self) -> dict[str, LayerInfo]:
        """Every raster by name, such as "site/t1" or "events/bay-m7/pgv_sigma"."""
        return self._stored.layers

    def read(self, name: str) -> Layer:
        """One whole raster."""
        return self._stored.read(name)

    def features(self, name: str) -> "geopandas.GeoDataFrame | None":
        """The "stations", "observations", "districts" or "boundary"; None where there are none."""
        return self._stored.features(name)

    def validation(self) -> dict[str, Any] | None:
        """The hold-out scores of validation.json; None where the build made none."""
        return self._stored.validation()

    def plot(self, name: str) -> "Figure":
        """A map of one layer, in the colours of the report's sheets."""
        from microzone.publish.figure import draw_layer

        return draw_layer(self._stored, self._stored.layer(name).name)

    def __repr__(self) -> str:
        return f"<Output {str(self.folder)!r}: {len(self.layers)} layers>"

    def _repr_html_(self) -> str:
        import pandas as pd

        shown = [layer for layer in self.layers.values() if layer.role == "value" and layer.name != GEOLOGY]
        rows = [{"layer": layer.name, "unit": layer.unit, **(layer.statistics or {})} for layer in shown]
        return pd.DataFrame(rows, columns=["layer", "unit", "minimum", "p50", "maximum"]).to_html(
            index=False, float_format="{:.3g}".format
        )
