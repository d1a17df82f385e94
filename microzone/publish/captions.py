"""What a layer's values are, and the warnings that bear on it, in the reader's words."""

from typing import Any

from microzone.core import crs as crs_tools
from microzone.core.layers import KINDS, LayerInfo
from microzone.core.measures import FOLLOWING_PGV, Measure
from microzone.core.scales import SITE_CLASSES
from microzone.output import OutputFolder
from microzone.publish.words import Words, percent, rounded

_FROM_PGV = tuple(measure.name for measure in FOLLOWING_PGV)
_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")


def compass(words: Words, azimuth_deg: float) -> str:
    return words(f"compass.{_COMPASS[round(azimuth_deg / 45) % 8]}")


class Captions:
    def __init__(self, output: OutputFolder, words: Words) -> None:
        self._output, self._words = output, words
        self._events = {event["name"]: event for event in output.run["events"]}

    def _measure(self, name: str) -> str:
        measure = Measure.parse(name)
        label = self._words("jma") if measure.kind == "intensity" else KINDS["event", measure.kind].label
        return self._words("period", quantity=label, period=measure.period_s) if measure.period_s else label

    def source(self, name: str) -> str:
        event, words, grid = self._events[name], self._words, self._output.grid
        if bedrock := event.get("bedrock"):
            years = bedrock["return_period_years"]
            return words("return_period" if years else "given_rock", years=years, vs30=bedrock["vs30_mps"])
        text = words("source", **event | {"type": words(f"type.{event['type']}")})
        epicentre = crs_tools.transform(crs_tools.LONLAT, grid.crs, event["lon"], event["lat"])
        if grid.distance_outside_m(*epicentre) == 0:
            return text
        azimuth_deg, _, away_m = crs_tools.GEOD.inv(
            *crs_tools.centre_lonlat(grid.crs, grid.bounds), event["lon"], event["lat"]
        )
        return text + words("away", km=rounded(away_m / 1000, 2), direction=compass(words, azimuth_deg))

    def _basis(self, event: dict[str, Any], measure: str, base: str, models: str) -> list[str]:
        """Whether the layer was observed, inferred from what was, or only predicted."""
        words, observed = self._words, event.get("observed", {})
        if bedrock := event.get("bedrock"):
            is_converted = base == "pgv" and bedrock["pgv_from"] != "pgv"
            return [words("converted_from", measures=self._measure(bedrock["pgv_from"]))] * is_converted
        if not event["observations"]:
            count = models.count("+") + 1
            return [
                words("scenario_set", count=count)
                if count > 1
                else words("scenario", model=words.texts["model"].get(models, models))
            ]
        if measure in observed:
            return [words("observed", count=observed[measure], measures=self._measure(measure))]
        if sources := event.get("rests_on", {}).get(base):
            count = max(observed[name] for name in sources)
            return [words("inferred", count=count, measures=words.joined(list(map(self._measure, sources))))]
        return [words("with_observations")]

    def _of_shaking(self, layer: LayerInfo) -> list[str]:
        assert layer.event
        words, event, measure = self._words, self._events[layer.event], layer.name.rpartition("/")[2]
        base = "pgv" if measure in _FROM_PGV else measure
        parts = [self.source(layer.event), *self._basis(event, measure, base, layer.method)]
        if measure in _FROM_PGV and not (event["observations"] or event.get("bedrock")):
            parts.append(words("converted_from", measures="PGV"))
        if event.get("softening", {}).get(base, event["nonlinear"]):
            parts.append(words("softened"))
        elif not event["nonlinear"]:
            parts.append(words("linear"))
        return parts + ([words(f"component.{layer.component}")] if layer.component else [])

    def _parts(self, layer: LayerInfo) -> list[str]:
        words, kind = self._words, layer.kind
        if layer.role in ("sigma", "share", "prior"):
            return [words("sigma_ln" if layer.role == "sigma" and kind.is_ln else layer.role)]
        if kind.form == "count":
            return [words("count", size=self._output.grid.cell_size_m)]
        if layer.quantity == "site_class":
            return [words(f"site_class.{layer.method}")]
        if layer.quantity == "site_class_probability":
            return [words("class_chance", scheme=SITE_CLASSES[layer.method].title(words.language))]
        if layer.event and layer.method == "fa":
            return [self.source(layer.event), words("fa", vs30=layer.reference_vs30_mps)]
        if layer.event and kind.has_gaps:
            meaning = words("pl_classes" if kind.steps else "pl_chance")
            return [self.source(layer.event), words(f"method.{layer.method}"), meaning]
        if layer.event:
            return self._of_shaking(layer)
        if not layer.method:
            return []
        relation = words.texts["model"].get(layer.method, layer.method)
        parts = [words.texts["method"].get(layer.method) or words("method.relation", name=relation)]
        if layer.quantity in ("t1", "vs30") and self._output.run.get("liquefaction"):
            parts.append(words("with_boreholes"))
        return parts + ([words("over", vs30=layer.reference_vs30_mps)] if layer.reference_vs30_mps else [])

    def explanation(self, layer: LayerInfo) -> str:
        return self._words("separator").join(self._parts(layer))

    def cautions(self, layer: LayerInfo) -> list[str]:
        names, found = {row["class"]: row["name"] for row in self._output.run["classes"]}, []
        for row in self._output.run["warnings"]:
            caution = row.get("on_map")
            if not caution or row["event"] not in (None, layer.event) or layer.kind.form == "count":
                continue
            if {layer.group, layer.quantity} & set(caution["on"]):
                classes = [names.get(key, key) for key in caution["values"].get("classes", ())]
                found.append(
                    self._words(
                        f"caution.{caution['key']}",
                        **caution["values"] | {"classes": self._words.joined(classes)},
                    )
                )
        for entry in self._output.run.get("counts", ()):
            if entry["layer"] == layer.name and (share := entry["uncovered_share"]):
                found.append(
                    self._words("finding.uncovered", name=self._words.kind(layer), share=percent(share))
                )
        # Release 1.0 recorded this one with the event alone.
        if self._events.get(layer.event, {}).get("softest_shakes_least") and layer.quantity in (
            "pgv",
            *_FROM_PGV,
        ):
            found.append(self._words("caution.reversed"))
        return list(dict.fromkeys(found))
