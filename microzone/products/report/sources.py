"""The sources of the models that a build used, and of no others."""

from collections.abc import Iterator

from microzone.products.choices import is_foreign, settings_of
from microzone.products.publication import Publication
from microzone.products.report.blocks import Block, heading, listed
from microzone.project import HAZUS
from microzone.store.run import EventRecord

# The paper that a layer's method comes from, where that is not its own name.
_PAPER_OF = {
    "t1-gp": "tokyo",
    "t1-gp-band": "tokyo",
    "f1-gmax": "chugoku",
    "yokohama-microtremor": "yokohama",
    "parker-2020-japan": "parker-2020",
    "japan": "jra-2017",
}


def _of_event(event: EventRecord) -> Iterator[tuple[str, str]]:
    yield from (("models", name) for models in event.models.values() for name in models.split("+"))
    yield from (
        ("amplification", name)
        for name in [*event.amplified_by.values(), *filter(None, event.softening.values())]
    )
    if bedrock := event.bedrock:
        yield (
            "conversions",
            ("newmark-hall" if bedrock.pgv_from.startswith("sa") and "pgv" in event.models else ""),
        )
    elif event.has_assumed_faults:
        yield from (
            ("faults", name) for name in ("point", "crustal" if event.type == "crustal" else "subduction")
        )
    if any(sources and measure not in sources for measure, sources in event.rests_on.items()):
        yield "conversions", "correlation"
    yield "conversions", "components"
    if event.damage and event.damage.curves == HAZUS:
        yield "damage", HAZUS


def _used(publication: Publication) -> Iterator[tuple[str, str]]:
    run = publication.output.run
    if any(blend["stations"] for blend in run.blend.values()) or (
        run.settings["geology"] and run.settings["geology"]["class_table"] == "tokyo-gas"
    ):
        yield "blend", "tokyo"
    if run.with_basin:
        yield "amplification", "cb14"
    for event in run.events:
        yield from _of_event(event)
    for layer in publication.output.layers.values():
        if is_foreign(publication.output, layer):
            continue
        if layer.group == "amplification":
            yield "amplification", layer.method
        elif layer.kind.source:
            heading, key = layer.kind.source
            yield heading, key or layer.method
    if holes := run.settings["boreholes"]:
        yield "liquefaction", holes["vs_relation"]
    if run.liquefaction and run.liquefaction.cones:
        yield from (("liquefaction", name) for name in ("boulanger-idriss-2014", "robertson-2009"))


def sources(publication: Publication) -> Iterator[Block]:
    words = publication.words
    output = publication.output
    known = {name: text for name, text in words.texts["model"].items() if name != "records"}
    known |= words.texts["paper"]
    by_use: dict[str, dict[str, None]] = {use: {} for use in words.texts["served"]}
    for use, name in _used(publication):
        if paper := known.get(_PAPER_OF.get(name, name)):
            by_use[use][paper] = None
    by_use["data"] = dict.fromkeys(
        filter(None, [settings_of(output).credits, publication.backdrop.credits(words)])
    )
    yield heading(words("report.sources"))
    yield from (listed(list(papers), words(f"served.{use}")) for use, papers in by_use.items() if papers)
