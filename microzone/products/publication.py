"""An output folder on its way to the products, with the work that they share."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from microzone.core.grid import Grid
from microzone.core.layers import ZONE, LayerInfo
from microzone.core.stations import COLUMNS
from microzone.products import summary
from microzone.products.captions import Captions
from microzone.products.choices import district_layers, value_layers
from microzone.products.pictures import view_of
from microzone.products.titles import with_titles
from microzone.products.words import Words
from microzone.products.zone_values import ZoneSpectra, zone_spectra
from microzone.store.output_folder import OutputFolder

if TYPE_CHECKING:
    from microzone.products.backdrop import Backdrop


@dataclass(frozen=True)
class Publication:
    output: OutputFolder
    # By layer: the columns of an earlier districts.csv that still hold.
    settled: dict[str, dict[str, list[float]]] = field(default_factory=dict)

    @cached_property
    def words(self) -> Words:
        return Words(self.output)

    @cached_property
    def captions(self) -> Captions:
        return Captions(self.output, self.words)

    @cached_property
    def districts(self) -> Any:
        return self.output.features("districts")

    @cached_property
    def backdrop(self) -> "Backdrop":
        from microzone.products.backdrop import Backdrop

        return Backdrop.of(self.output, self.districts)

    @cached_property
    def spectrum_layers(self) -> list[LayerInfo]:
        return [layer for layer in value_layers(self.output) if summary.has_spectrum(self.output, layer)]

    @cached_property
    def by_district(self) -> summary.Summaries | None:
        layers = [
            layer
            for layer in district_layers(self.output)
            if layer.name not in self.settled or layer in self.spectrum_layers
        ]
        if self.districts is None:
            return None
        return summary.by_district(self.output, self.districts, layers)

    @cached_property
    def by_class(self) -> summary.Summaries:
        layers = [
            layer
            for layer in value_layers(self.output)
            if layer.kind.steps or layer.kind.topic == "liquefaction"
        ]
        return summary.by_class(self.output, layers + self.spectrum_layers)

    @cached_property
    def by_zone(self) -> summary.Summaries | None:
        if ZONE not in self.output.layers:
            return None
        layers = [
            layer
            for layer in value_layers(self.output)
            if layer.kind.form in ("amount", "count") or layer.kind.zone_place
        ]
        return summary.by_zone(self.output, layers)

    @cached_property
    def zone_spectra(self) -> dict[str, ZoneSpectra]:
        return zone_spectra(self.output)

    @cached_property
    def validation(self) -> dict[str, Any]:
        return self.output.validation() or {}

    @cached_property
    def _points(self) -> dict[str, Any]:
        observations = self.output.features("observations")
        if observations is not None:  # earlier releases lack the column
            reasons = observations.get("left_out", [None] * len(observations))
            observations["is_faulty"] = [isinstance(why, str) and why != "" for why in reasons]
        return {"stations": self.output.features("stations"), "observations": observations}

    @cached_property
    def view(self) -> Grid:
        """The grid as it is drawn, with north up."""
        return view_of(self.output.grid)

    def with_titles(self) -> "Publication":
        """Return it with a title for every event. The work that is done already is kept."""
        titled = Publication(replace(self.output, run=with_titles(self.output.run, self.words)))
        worded = {"output", "words", "captions"}
        vars(titled).update({name: value for name, value in vars(self).copy().items() if name not in worded})
        return titled

    def faulty_at(self, layer: LayerInfo) -> np.ndarray:
        """Return the observations that an event's layer leaves out."""
        points = self._points["observations"]
        if points is None:
            return np.empty(0, dtype=object)
        return np.asarray(points.geometry.array[(points["event"] == layer.event) & points["is_faulty"]])

    def measured_at(self, layer: LayerInfo) -> tuple[str, np.ndarray]:
        """Return the "stations" or "observations" that a layer rests on.

        `holes_on` gives those of liquefaction.
        """
        kind = "observations" if layer.event else "stations"
        points = self._points[kind]
        if layer.quantity == "zone":
            layer = self.output.layers[self.output.run.zoned_by[0]]
        if (
            points is None
            or layer.kind.form == "count"
            or layer.kind.topic == "liquefaction"
            or layer.method in ("supplied", "from-t1", "class-table", "class-factors")
        ):
            return kind, np.empty(0, dtype=object)
        if kind == "observations":
            points = points[(points["event"] == layer.event) & ~points["is_faulty"]]
        elif column := COLUMNS.get(layer.quantity):
            if column in points:
                points = points[points[column].notna()]
            else:
                points = points[:0]
        return kind, np.asarray(points.geometry.array)
