"""Page 1 of the report: a row for each event, a few findings in everyday words, and where to look next."""

from collections.abc import Iterator

import numpy as np

from microzone.core.language import percent
from microzone.core.layers import LIQUEFACTION, LayerInfo
from microzone.products import findings, tested
from microzone.products.choices import event_headlines, is_composite, leading_layer, settings_of, sibling
from microzone.products.investigation import where_to_investigate
from microzone.products.publication import Publication
from microzone.products.report.blocks import Block, bullets, table


def _usual_and_strongest(publication: Publication, layer: LayerInfo) -> list[str]:
    words = publication.words
    if layer.kind.steps:
        shares = findings.step_shares(publication, layer)[:-1]
        positions = int(shares.argmax()), int(np.flatnonzero(shares)[-1])
        return [findings.step_label(publication, layer, position) for position in positions]
    statistics = layer.statistics or {}
    symbol = words.symbol(layer.name.rpartition("/")[2])
    return [
        f"{symbol} {words.value(layer, statistics[key], 2)} {words.unit(layer)}" for key in ("p50", "maximum")
    ]


def _liquefying_share(publication: Publication, headline: LayerInfo) -> float | None:
    over_5 = sibling(publication.output, headline, "pl_over_5")
    if over_5 and (over_5.statistics or {}).get("cells"):
        return findings.expected_share(publication, over_5)
    return None


def _event_table(publication: Publication) -> Iterator[Block]:
    words = publication.words
    run = publication.output.run
    headlines = event_headlines(publication.output)
    if not headlines:
        return
    header = [words(f"cover.{key}") for key in ("event", "usual", "strongest")]
    rows = [[words.group(layer), *_usual_and_strongest(publication, layer)] for layer in headlines]
    shares = [_liquefying_share(publication, layer) for layer in headlines]
    if any(share is not None for share in shares):
        header.append(words("cover.liquefaction"))
        for row, share in zip(rows, shares, strict=True):
            row.append("–" if share is None else percent(share))
    totals = [run.event(layer.event).damage for layer in headlines]
    if first := next(filter(None, totals), None):
        header.append(words("cover.damaged", damaged=words.damaged(first)))
        for row, damage in zip(rows, totals, strict=True):
            row.append(
                "–"
                if damage is None
                else words.number(round(findings.damage_total(damage, damage.state)[0]), 2)
            )
    yield table(header, rows) | {"wrapped": True}


def _of_shaking(publication: Publication, layer: LayerInfo) -> str:
    words = publication.words
    sentences = [
        words(
            "cover.of_event", event=words.group(layer), finding=next(findings.of_shaking(publication, layer))
        )
    ]
    if layer.kind.steps:
        shares = findings.step_shares(publication, layer)[:-1]
        top = findings.top_step(shares)
        meaning = words.texts[layer.quantity][layer.kind.steps[top].name]
        sentences.append(
            words("cover.felt", step=findings.step_label(publication, layer, top), meaning=meaning)
        )
        if names := findings.strongest_ground(publication, layer):
            sentences.append(words("finding.classes", names=words.joined(names)))
    elif long_period := sibling(publication.output, layer, "sa_1.0"):  # soft ground can be calm in PGA alone
        sentences += findings.of_shaking(publication, long_period) if long_period != layer else ()
    return words.sentences(sentences)


def _of_liquefaction(publication: Publication, headline: LayerInfo) -> str:
    words = publication.words
    classes = sibling(publication.output, headline, LIQUEFACTION)
    if classes is None:
        return ""
    sentences = []
    if (share := _liquefying_share(publication, headline)) is not None:
        sentences.append(words("cover.pl", share=percent(share)))
        if any(row.on_map and row.on_map.key == "sparse_holes" for row in publication.output.run.warnings):
            sentences.append(words("cover.sparse"))
    if not_assessed := findings.step_shares(publication, classes)[-1]:
        sentences.append(words("finding.not_assessed", share=percent(not_assessed)))
    return words.sentences(sentences)


def _of_damage(publication: Publication, headline: LayerInfo) -> str:
    words = publication.words
    event = publication.output.run.event(headline.event)
    damage = event.damage
    if damage is None:
        return ""
    total = findings.damage_total(damage, damage.state)
    count, low, high = (words.number(round(value), 2) for value in total)
    share = percent(total[0] / sum(row.buildings for row in damage.type))
    key = "cover.damage" if total[0] >= 0.5 else "cover.no_damage"
    sentences = [words(key, count=count, share=share, damaged=words.damaged(damage), low=low, high=high)]
    if is_composite(event):
        sentences.append(words("finding.not_at_once"))
    return words.sentences(sentences)


def _how_reliable(publication: Publication) -> str:
    words = publication.words
    outcomes = tested.outcomes(publication)
    if worse := [name for name, outcome in outcomes.items() if outcome == "worse"]:
        verdict = words("cover.worse", names=words.joined(worse))
    elif "gain" in outcomes.values():
        verdict = words("cover.gain")
    else:
        verdict = words("cover.no_gain" if outcomes else "cover.untested")
    return words.sentences([verdict, words("cover.site")])


def _our_findings(publication: Publication) -> list[str]:
    headlines = event_headlines(publication.output)
    shown = leading_layer(publication.output).event
    of_event = []
    for headline in sorted(headlines, key=lambda layer: layer.event != shown)[:1]:
        of_event = [
            describe(publication, headline) for describe in (_of_shaking, _of_liquefaction, _of_damage)
        ]
    return list(filter(None, [*of_event, *findings.of_zones(publication), _how_reliable(publication)]))


def first_page(publication: Publication) -> Iterator[Block]:
    words = publication.words
    settings = settings_of(publication.output)
    yield from _event_table(publication)
    items = _our_findings(publication) if settings.findings is None else settings.findings
    if items := [*items, *settings.more_findings]:
        yield bullets(items, words("report.findings"))
    yield bullets(where_to_investigate(publication), words("cover.investigate"))
