"""The warnings that bear on a layer. Each follows what that layer was computed from."""

from microzone.core.language import percent
from microzone.core.layers import BASIN, LayerInfo
from microzone.core.measures import FOLLOWING_PGV
from microzone.core.scales import SITE_CLASSES
from microzone.products.choices import value_layers
from microzone.products.words import Words
from microzone.store.output_folder import OutputFolder
from microzone.store.parts import Part, is_by_earlier_method

FROM_PGV = tuple(measure.name for measure in FOLLOWING_PGV)
_GROUND = ("t1", "gp", "vs30", "f1", "gmax", "terms", "hv_peak")
# Every other way of amplifying is a relation to Vs30.
_GROUND_OF_METHOD = {
    "t1-gp": {"t1", "gp"},
    "t1-gp-band": {"t1", "gp"},
    "site-terms": {"terms"},
    "class-factors": {"terms"},
    "site-response": {"terms"},
    "f1-gmax": {"f1", "gmax"},
}


def measures_of(output: OutputFolder, layer: LayerInfo) -> list[str]:
    """Return the measures that an event's layer follows from."""
    if band_s := layer.kind.band_s:
        own = (one for one in value_layers(output) if one.event == layer.event and one.period_s)
        return [f"sa_{one.period_s}" for one in own if band_s[0] / 2 < (one.period_s or 0) < 2 * band_s[1]]
    if layer.kind.follows:
        return list(layer.kind.follows)
    if layer.kind.topic == "damage":
        return ["pgv" if name in FROM_PGV else name for name in output.run.damage_of(layer.event).measures]
    return [layer.name.rpartition("/")[2].removesuffix("_sigma")]


def _of_method(output: OutputFolder, method: str) -> set[str]:
    ground = _GROUND_OF_METHOD.get(method, {"vs30"})
    terms = output.run.site_terms
    if "gp" in ground and terms and terms["reference_vs30_mps"] is None:  # Gp has the terms' reference
        return {method, *ground, "terms"}
    return {method, *ground}


def takes_basin(output: OutputFolder, layer: LayerInfo) -> bool:
    if not output.run.with_basin or layer.group == "site":
        return False
    measures = set(measures_of(output, layer)) & set(output.run.with_basin)
    if layer.event:
        models = output.run.event(layer.event).models
        return any(models.get(measure) != "records" for measure in measures)
    return bool(measures)


def computed_from(output: OutputFolder, layer: LayerInfo) -> set[str]:
    """Return a layer's quantities of the ground, its methods of amplifying, and its measures."""
    found = set()
    if takes_basin(output, layer):
        found.add(BASIN)
    if layer.event:
        event = output.run.event(layer.event)
        for measure in measures_of(output, layer):
            found |= {measure, *_of_method(output, event.amplified_by.get(measure, ""))}
            if event.softening.get(measure) and "vs30" in output.run.blend:
                found.add("vs30")
        return found
    if layer.group == "amplification":
        return found | _of_method(output, layer.method)
    if layer.quantity == "zone":
        return {one for name in output.run.zoned_by for one in computed_from(output, output.layers[name])}
    if layer.quantity.startswith("site_class"):
        return {SITE_CLASSES[layer.method].quantity}
    if layer.role == "prior":
        return set()
    return set(layer.kind.follows or [layer.quantity])


def assumed_classes(output: OutputFolder, layer: LayerInfo) -> dict[str, list[str]]:
    """Return, for each quantity that the layer is computed from, the classes that have no data on it."""
    sources = computed_from(output, layer)
    found = (row.on_map for row in output.run.warnings if row.on_map)
    return {
        quantity: caution.values["classes"]
        for caution in found
        if caution.key == "bare_classes"
        for quantity in _GROUND
        if quantity in sources and quantity in caution.on
    }


def of_assumed_ground(output: OutputFolder, words: Words, layers: list[LayerInfo]) -> list[str]:
    """Each class is named once, with all that it lacks for these layers."""
    assumed = {
        quantity: classes for layer in layers for quantity, classes in assumed_classes(output, layer).items()
    }
    by_lack = dict[tuple[str, ...], list[str]]()
    for row in output.run.classes:
        if lacks := tuple(quantity for quantity, classes in assumed.items() if row.key in classes):
            by_lack.setdefault(lacks, []).append(row.name)
    return [
        words(
            "caution.bare_classes",
            quantities=words.joined(list(map(words.symbol, lacks))),
            classes=words.joined(names),
        )
        for lacks, names in by_lack.items()
    ]


def cautions_on(output: OutputFolder, words: Words, layer: LayerInfo) -> list[str]:
    if layer.kind.form == "count":
        return [
            words("finding.uncovered", name=words.kind(layer), share=percent(entry.uncovered_share))
            for entry in output.run.counts
            if entry.layer == layer.name and entry.uncovered_share
        ]
    sources = computed_from(output, layer)
    found = of_assumed_ground(output, words, [layer])
    events = [None, layer.event]
    if layer.event:
        events += output.run.event(layer.event).maximum_of
    for row in output.run.warnings:
        caution = row.on_map
        if not caution or caution.key == "bare_classes" or row.event not in events:
            continue
        via = caution.via
        if {layer.group, layer.quantity} & set(caution.on) and (not via or sources & set(via)):
            found.append(words(f"caution.{caution.key}", **caution.values))
    if layer.event and is_by_earlier_method(Part("event", layer.event), output.run):
        found.append(words("caution.earlier_method"))
    # Release 1.0 recorded this one with the event alone.
    if layer.event and "pgv" in sources and output.run.event(layer.event).softest_shakes_least:
        found.append(words("caution.reversed"))
    return list(dict.fromkeys(found))
