"""The boreholes as the maps of liquefaction draw them: each in the colour of its own PL."""

from dataclasses import dataclass

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats, Ints
from microzone.core.layers import LayerInfo
from microzone.products.choices import sibling
from microzone.products.styles import Style, scale_for, style_for
from microzone.store.output_folder import OutputFolder


@dataclass(frozen=True)
class Holes:
    """In the order of their PL, so that the worst are drawn on top."""

    ids: list[str]
    lon: Floats
    lat: Floats
    pl: Floats
    style: Style

    @property
    def steps(self) -> Ints:
        """Each hole's position among the style's colours."""
        return np.digitize(self.pl, self.style.marks)

    def points(self, crs: str) -> np.ndarray:
        return shapely.points(*crs_tools.transform(crs_tools.LONLAT, crs, self.lon, self.lat))


def holes_on(output: OutputFolder, layer: LayerInfo) -> Holes | None:
    """Return the holes to draw on a map of liquefaction, and None for any other map."""
    pl_layer = sibling(output, layer, "pl")
    if layer.kind.topic != "liquefaction" or pl_layer is None:
        return None
    table = output.event_table(layer.name.rpartition("/")[0], "boreholes.csv")
    if table is None:
        return None
    table = table.sort_values("pl", kind="stable")
    # On the map of PL itself, the holes share its steps, which may be finer.
    if layer == pl_layer:
        style = style_for(output, layer)
    else:
        style = scale_for(output, pl_layer)
    return Holes(
        table["id"].tolist(), table["lon"].to_numpy(), table["lat"].to_numpy(), table["pl"].to_numpy(), style
    )
