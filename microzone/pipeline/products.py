"""Which products follow from the rasters, and in what order."""

from microzone.grid import LayerInfo
from microzone.output import Output
from microzone.pipeline.progress import Progress


def publish_styles(output: Output, layers: list[LayerInfo]) -> None:
    """A QGIS style beside each of the rasters."""


def publish(output: Output, progress: Progress, *, rasters_only: bool) -> None:
    publish_styles(output, list(output.layers.values()))
