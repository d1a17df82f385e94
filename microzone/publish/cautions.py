"""The warnings that bear on a layer. Each follows what that layer was computed from."""

from typing import Any

from microzone.core.language import percent
from microzone.core.layers import FA_BANDS_S, PL_MAPS, RESPONSE_FLOOR, LayerInfo
from microzone.core.measures import FOLLOWING_PGV
from microzone.core.scales import SITE_CLASSES
from microzone.output import OutputFolder
from microzone.publish.choices import value_layers
from microzone.publish.words import Words

FROM_PGV = tuple(measure.name for measure in FOLLOWING_PGV)
_GROUND = ("t1", "gp", "vs30", "f1", "gmax", "terms")
# Every other way of amplifying is a relation to Vs30.
_GROUND_OF_METHOD = {
    "t1-gp": {"t1", "gp"},
    "t1-gp-band": {"t1", "gp"},
    "site-terms": {"terms"},
    "class-factors": {"terms"},
    "site-response": {"terms"},
    "f1-gmax": {"f1", "gmax"},
}


def event_of(output: OutputFolder, layer: LayerInfo) -> dict[str, Any]:
    return next(event for event in output.run["events"] if event["name"] == layer.event)


def measures_of(output: OutputFolder, layer: LayerInfo) -> list[str]:
    """The measures that an event's layer follows from."""
    if band_s := FA_BANDS_S.get(layer.quantity):
        own = (one for one in value_layers(output) if one.event == layer.event and one.period_s)
        return [f"sa_{one.period_s}" for one in own if band_s[0] / 2 < (one.period_s or 0) < 2 * band_s[1]]
    if layer.quantity in PL_MAPS:
        return ["pga"]
    if layer.quantity == RESPONSE_FLOOR:
        return ["pga", "pgv"]
    if layer.quantity in ("damage", "governing"):
        names = event_of(output, layer)["damage"]["measures"] if layer.quantity == "damage" else ["pgv"]
        return ["pgv" if name in FROM_PGV else name for name in names]
    return ["pgv" if layer.quantity in FROM_PGV else layer.name.rpartition("/")[2].removesuffix("_sigma")]


def _of_method(output: OutputFolder, method: str) -> set[str]:
    ground = _GROUND_OF_METHOD.get(method, {"vs30"})
    terms = output.run["site_terms"]
    has_their_reference = "gp" in ground and terms and terms["reference_vs30_mps"] is None
    return {method, *ground, *(["terms"] if has_their_reference else [])}


def computed_from(output: OutputFolder, layer: LayerInfo) -> set[str]:
    """Its quantities of the ground, its methods of amplifying, and its measures."""
    if layer.event:
        event, found = event_of(output, layer), set()
        for measure in measures_of(output, layer):
            found |= {measure, *_of_method(output, event.get("amplified_by", {}).get(measure, ""))}
            if event.get("softening", {}).get(measure) and "vs30" in output.run["blend"]:
                found.add("vs30")
        return found
    if layer.group == "amplification":
        return _of_method(output, layer.method)
    if layer.quantity == "zone":
        return {
            one
            for name in output.run["microzones"]["by"]
            for one in computed_from(output, output.layers[name])
        }
    if layer.quantity.startswith("site_class"):
        return {SITE_CLASSES[layer.method].quantity}
    return set() if layer.role == "prior" else {layer.quantity}


def assumed_classes(output: OutputFolder, layer: LayerInfo) -> dict[str, list[str]]:
    """For each quantity that the layer is computed from, the classes that have no data on it."""
    sources = computed_from(output, layer)
    found = (row.get("on_map") or {} for row in output.run["warnings"])
    return {
        quantity: caution["values"]["classes"]
        for caution in found
        if caution.get("key") == "bare_classes"
        for quantity in _GROUND
        if quantity in sources and quantity in caution["on"]
    }


def _of_assumed_ground(output: OutputFolder, words: Words, layer: LayerInfo) -> list[str]:
    """Each class is named once, with all that it lacks."""
    assumed, by_lack = assumed_classes(output, layer), dict[tuple[str, ...], list[str]]()
    for row in output.run["classes"]:
        if lacks := tuple(quantity for quantity, classes in assumed.items() if row["class"] in classes):
            by_lack.setdefault(lacks, []).append(row["name"])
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
            words("finding.uncovered", name=words.kind(layer), share=percent(entry["uncovered_share"]))
            for entry in output.run["counts"]
            if entry["layer"] == layer.name and entry["uncovered_share"]
        ]
    sources, found = computed_from(output, layer), _of_assumed_ground(output, words, layer)
    events = (None, layer.event, *(event_of(output, layer).get("maximum_of", ()) if layer.event else ()))
    for row in output.run["warnings"]:
        caution = row.get("on_map")
        if not caution or caution["key"] == "bare_classes" or row["event"] not in events:
            continue
        via = caution.get("via")
        if {layer.group, layer.quantity} & set(caution["on"]) and (not via or sources & set(via)):
            found.append(words(f"caution.{caution['key']}", **caution["values"]))
    # Release 1.0 recorded this one with the event alone.
    if layer.event and "pgv" in sources and event_of(output, layer).get("softest_shakes_least"):
        found.append(words("caution.reversed"))
    return list(dict.fromkeys(found))
