"""What a layer's values are, and how the maps are to be read, in whole sentences."""

from collections.abc import Iterator

from microzone.core import crs as crs_tools
from microzone.core.language import percent
from microzone.core.layers import (
    OWN_ZONES,
    ZONE,
    LayerInfo,
)
from microzone.core.scales import LOW_CHANCE
from microzone.products.cautions import FROM_PGV, cautions_on, measures_of, takes_basin
from microzone.products.choices import sibling
from microzone.products.words import Words
from microzone.store.output_folder import OutputFolder
from microzone.store.run import DamageRecord, EventRecord


def uses_measurements(output: OutputFolder) -> bool:
    run = output.run
    at_stations = any(blend["stations"] for blend in run.blend.values())
    return at_stations or any(event.observations for event in run.events)


def is_expected(damage: DamageRecord) -> bool:
    """Return whether an event's damage is the mean over its shaking. Release 1.2 counted at the median."""
    return damage.shaking == "mean"


class Captions:
    def __init__(self, output: OutputFolder, words: Words) -> None:
        self._output = output
        self._words = words

    @property
    def note(self) -> str:
        """How to read all the maps."""
        output = self._output
        keys = ["measured" if uses_measurements(output) else "unmeasured", "site"]
        if any(not (event.observations or event.bedrock or event.maximum_of) for event in output.run.events):
            keys.append("scenario")
        shown = [
            name for name in ("pl", "damage") if any(one.quantity == name for one in output.layers.values())
        ]
        keys.append(f"not_shown_but_{'_and_'.join(shown)}" if shown else "not_shown")
        return self._words.sentences([self._words(f"note.{key}") for key in keys])

    def source(self, layer: LayerInfo) -> str:
        event = self._output.run.event(layer.event)
        words = self._words
        grid = self._output.grid
        if members := event.maximum_of:
            return words("caption.maximum", names=words.joined(list(map(words.event, members))))
        if bedrock := event.bedrock:
            years = bedrock.return_period_years
            key = "caption.return_period" if years else "caption.given_rock"
            return words(key, years=round(years or 0), vs30=bedrock.vs30_mps)
        if event.has_no_source:
            return words("caption.no_source")
        shown = dict(event) | {
            "magnitude": str(round(event.magnitude or 0.0, 2)),
            "type": words(f"type.{event.type}"),
        }
        if event.beneath:
            return words.sentences(
                [words("caption.beneath", **shown), words("caption.beneath_can_be_exceeded")]
            )
        text = words("caption.source", **shown)
        epicentre = crs_tools.transform(crs_tools.LONLAT, grid.crs, event.lon, event.lat)
        if grid.distance_outside_m(*epicentre) == 0:
            return text
        azimuth_deg, _, away_m = crs_tools.GEOD.inv(
            *crs_tools.centre_lonlat(grid.crs, grid.bounds), event.lon, event.lat
        )
        away = words("caption.away", km=words.number(away_m / 1000, 2), direction=words.compass(azimuth_deg))
        return words.sentences([text, away])

    def _basis(self, event: EventRecord, measure: str, base: str, models: str) -> Iterator[str]:
        """Say whether the layer was observed, inferred from what was, or only predicted."""
        words = self._words
        observed = event.observed
        if measure in observed:
            yield words("caption.observed", count=observed[measure], measures=words.symbol(measure))
        elif sources := event.rests_on.get(base):
            count = max(observed[name] for name in sources)
            names = list(map(words.symbol, sources))
            yield words("caption.inferred", count=count, measures=words.joined(names))
        elif event.observations:
            yield words("caption.with_observations")
        else:
            if bedrock := event.bedrock:
                if base == "pgv" != bedrock.pgv_from:
                    yield words("caption.pgv_from", measure=words.symbol(bedrock.pgv_from))
            elif event.maximum_of:
                yield words("caption.sigma_of_governing")
            elif "+" in models:
                yield words("caption.scenario_set", count=models.count("+") + 1)
            else:
                yield words("caption.scenario", model=words.texts["model"].get(models, models))
            if measure in FROM_PGV:
                yield words("caption.converted_from", measure="PGV")

    def _origin(self, method: str) -> str:
        words = self._words
        if method in words.texts["origin"]:
            return words(f"origin.{method}")
        return words("origin.relation", name=words.texts["model"].get(method, method))

    def _of_shaking(self, layer: LayerInfo) -> Iterator[str]:
        words = self._words
        event = self._output.run.event(layer.event)
        (base,) = measures_of(self._output, layer)
        yield from self._basis(event, layer.name.rpartition("/")[2], base, layer.method)
        # Beside a city's own factors, a reader must know which maps take them.
        if {"class-factors", "site-response"} & set(event.amplified_by.values()):
            yield self._origin(event.amplified_by[base])
        yield from self._of_floor(layer)
        is_softened = event.softening.get(base, event.nonlinear)
        if event.amplified_by.get(base) == "class-factors":
            yield words("caption.factors_reduced" if is_softened else "caption.factors_as_given")
        elif is_softened:
            yield words("caption.softened")
        elif not event.nonlinear:
            yield words("caption.linear")
        if layer.component:
            yield words(f"component.{layer.component}")

    def level_of_motion(self, layer: LayerInfo) -> str:
        """Say which motion on rock a layer of FA holds for."""
        words = self._words
        pga = sibling(self._output, layer, "pga")
        sentences = [words("caption.fa", vs30=layer.reference_vs30_mps)]
        if pga and (ends_gal := self._output.run.event(layer.event).rock_pga_gal):
            span = "–".join(dict.fromkeys(words.value(pga, end, 2) for end in ends_gal))
            sentences.append(words("caption.fa_level", pga=f"{span} {words.unit(pga)}"))
        return words.sentences(sentences)

    def _of_zones(self, layer: LayerInfo) -> Iterator[str]:
        record = self._output.run.microzones
        assert record is not None
        if self._output.layers[ZONE].method in OWN_ZONES:
            yield self._words("caption.zones_supplied")
            return
        if len(record.zones) == 1:
            if self._output.run.has_found_zones:
                yield self._words("finding.one_zone")
            return
        by_amplification = record.by[0].startswith("amplification/")
        yield self._words("caption.zones" if by_amplification else "caption.zones_by_ground")
        yield self._words(f"caption.zones_in_order_of_{record.ordered_by}")
        if record.min_area_ha:
            yield self._words("caption.zones_merged", area=record.min_area_ha)

    def _of_damage(self, layer: LayerInfo) -> Iterator[str]:
        words = self._words
        damage = self._output.run.damage_of(layer.event)
        if is_expected(damage):
            key = "caption.expected_damage"
        else:
            key = "caption.damage"
        yield words(key, **words.grade(damage), curves=words.curves(damage.curves))
        yield words("caption.statistical")

    def _of_liquefaction(self, layer: LayerInfo) -> Iterator[str]:
        words = self._words
        record = self._output.run.liquefaction
        assert record is not None
        cones = record.cones
        if not cones or cones < sum(record.holes.values()):
            yield self._origin(layer.method)
        if cones:
            yield words("caption.cones", count=cones)

    def _of_pl_classes(self, layer: LayerInfo) -> Iterator[str]:
        yield from self._of_liquefaction(layer)
        yield self._words("caption.pl_classes", chance=percent(LOW_CHANCE))

    def _of_floor(self, layer: LayerInfo) -> Iterator[str]:
        if floor := self._output.run.event(layer.event).response_floor:
            yield self._words("caption.floor", share=percent(floor))

    def _of_factor(self, layer: LayerInfo) -> Iterator[str]:
        yield self.level_of_motion(layer)

    def _of_ground(self, layer: LayerInfo) -> Iterator[str]:
        if layer.method and not layer.event:
            yield self._origin(layer.method)
        if layer.reference_vs30_mps:
            key = "caption.over_as_given" if layer.method == "class-factors" else "caption.over"
            yield self._words(key, vs30=round(layer.reference_vs30_mps))

    def _of_logged_ground(self, layer: LayerInfo) -> Iterator[str]:
        yield from self._of_ground(layer)
        if self._output.run.liquefaction:
            yield self._words("caption.with_boreholes")

    def _of_count(self, layer: LayerInfo) -> Iterator[str]:
        yield self._words("caption.count", size=self._output.grid.cell_size_m)

    def _of_site_class(self, layer: LayerInfo) -> Iterator[str]:
        yield self._words(f"site_class.{layer.method}")

    def _of_class_chance(self, layer: LayerInfo) -> Iterator[str]:
        yield self._words("caption.class_chance", scheme=self._words(f"layer.{layer.method}"))

    def _sentences(self, layer: LayerInfo) -> Iterator[str]:
        words = self._words
        kind = layer.kind
        if layer.role == "sigma" and kind.is_ln:
            yield words("caption.sigma_ln")
        elif layer.role != "value":
            yield words(f"caption.{layer.role}")
        else:
            if layer.event:
                yield self.source(layer)
            yield from getattr(self, f"_of_{kind.caption or kind.topic}")(layer)
            yield from (words(f"caption.{key}") for key in kind.remarks)
        if layer.role == "value" and takes_basin(self._output, layer):
            yield words("caption.basin")

    def explanation(self, layer: LayerInfo) -> str:
        return self._words.sentences(list(self._sentences(layer)))

    def cautions(self, layer: LayerInfo) -> list[str]:
        return cautions_on(self._output, self._words, layer)
