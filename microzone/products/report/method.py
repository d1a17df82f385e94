"""The report's chapters on how the maps were made and tested."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from microzone.liquefaction.reach import REACH_ON_STIFF_M, STIFF_MPS
from microzone.products import tested
from microzone.products.choices import event_headlines, is_foreign, value_layers
from microzone.products.publication import Publication
from microzone.products.report import charts
from microzone.products.report.blocks import Block, bullets, heading, listed, number, table, text
from microzone.products.words import Words

_MOST_PLOTS = 6


def _test_name(test: dict[str, Any], words: Words) -> str:
    target = words.symbol(test["target"])
    source = test["source"]
    folds = test["scheme"].removesuffix("-fold")
    kind, _, event = source.partition(" ")
    if kind == "event":
        source = words.event(event)
    else:
        source = words(f"report.{kind}")
    if kind == "response":
        source = f"{source}, {words.event(event)}"
    if folds.isdigit():
        scheme = words("report.fold", count=folds)
    else:
        scheme = words(f"report.{folds}")
    return f"{target} · {source} · {scheme}"


def tested_findings(publication: Publication) -> Iterator[str]:
    words = publication.words
    run = publication.output.run
    yield from tested.of_ground(publication)
    for event in run.events:
        yield from tested.of_event(publication, event.name)
    if untested := [
        words.event(event.name) for event in run.events if event.name in run.untested and event.observations
    ]:
        yield words("report.untested_events", names=words.joined(untested))


def validation(publication: Publication, folder: Path) -> Iterator[Block]:
    content = publication.validation
    words = publication.words
    yield heading(words("report.validation"))
    if not content.get("verdicts"):
        yield text(tested.why_untested(publication))
        return
    yield bullets(list(tested_findings(publication)))
    yield text(words("report.validation_note"))
    scores = [score for score in content["scores"] if not score["same_map"]]
    methods = list(dict.fromkeys(score["method"] for score in scores))
    rows = []
    for test in content["verdicts"]:
        own = {
            score["method"]: score
            for score in scores
            if all(score[key] == test[key] for key in ("target", "source", "scheme"))
        }
        errors = [f"{own[method]['rmse']:.3f}" if method in own else "–" for method in methods]
        ours = own["microzone"]
        rows.append(
            [
                _test_name(test, words),
                str(ours["n"]),
                *errors,
                words(f"report.{test['outcome']}"),
                f"{ours['coverage_90']:.0%}",
            ]
        )
    yield table(
        [
            words("report.test"),
            "n",
            *(words(f"method.{method}") for method in methods),
            words("report.outcome"),
            "90%",
        ],
        rows,
    )
    shown = sorted(
        (
            pairs
            for pairs in content["pairs"]
            if pairs["scheme"] != "spatial-block" and len(pairs["observed"]) > 4
        ),
        key=lambda pairs: pairs["source"].startswith("event"),
    )
    axes = words("report.held_out"), words("report.predicted")
    drawn = [
        charts.scatter(folder, _test_name(pairs, words), axes, pairs["observed"], pairs["predicted"])
        for pairs in shown[:_MOST_PLOTS]
    ]
    yield {"kind": "charts", "title": "", "charts": drawn}


def _ground(publication: Publication) -> Iterator[Block]:
    words = publication.words
    blends = publication.output.run.blend
    names = words.texts["layer"]
    if blended := {name: blend for name, blend in blends.items() if blend["stations"]}:
        yield text(words("report.blend"))
        keys = "stations", "zeta", "rg_m", "radius_m", "smoothing_m"
        rows = [
            [names.get(name, name), *(number(words, blend[key]) for key in keys)]
            for name, blend in blended.items()
        ]
        yield table(
            ["", words("stations"), "ζ", "rg (m)", words("report.radius"), words("report.smoothing")], rows
        )
    if varied := [
        names.get(name, name) for name, blend in blends.items() if blend["class_value"]["by"] != "class mean"
    ]:
        yield text(words("report.surroundings", names=words.joined(varied)))
    by_caption: dict[str, list[str]] = {}
    for layer in value_layers(publication.output):
        if not layer.event and layer.kind.form == "amount" and not is_foreign(publication.output, layer):
            if layer.group == "site":
                title = words.kind(layer)
            else:
                title = f"{words.group(layer)}: {words.kind(layer)}"
            by_caption.setdefault(publication.captions.explanation(layer), []).append(title)
    yield listed(
        [f"{words.joined(list(dict.fromkeys(own)))} — {caption}" for caption, own in by_caption.items()]
    )


def method(publication: Publication) -> Iterator[Block]:
    output = publication.output
    words = publication.words
    run = publication.output.run
    yield heading(words("report.method"))
    yield from _ground(publication)
    if event_headlines(output):
        yield text(words("report.shaking"))
        if any(event.observations for event in run.events):
            yield text(words("report.conditioning"))
        if any(event.bedrock for event in run.events):
            yield text(words("report.hazard"))
    liquefaction = run.liquefaction
    if liquefaction and any(layer.quantity == "pl" for layer in output.layers.values()):
        names = [row.name for row in run.classes if row.key in liquefaction.cannot_liquefy]
        yield text(
            words(
                "report.liquefaction",
                holes=sum(liquefaction.holes.values()),
                classes=words.joined(names, 50) or "–",
            )
        )
        yield text(words("report.stiff_ground", vs30=STIFF_MPS, distance=REACH_ON_STIFF_M))
    yield heading(words("report.limits"))
    basin = words("report.limits_with_basin" if run.with_basin else "report.limits_without_basin")
    yield text(words.sentences([basin, words("report.limits_text")]))
