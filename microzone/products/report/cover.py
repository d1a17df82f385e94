"""Page 1 of the report: a row for each event, a few findings in everyday words, and where to look next."""

import math
from collections.abc import Iterator

import numpy as np

from microzone.core.language import percent
from microzone.core.layers import LIQUEFACTION, LayerInfo
from microzone.products import findings, tested
from microzone.products.captions import is_expected
from microzone.products.choices import event_headlines, is_composite, leading_layer, settings_of, sibling
from microzone.products.investigation import where_to_investigate
from microzone.products.publication import Publication
from microzone.products.report.blocks import Block, bullets, table

_WIDEST_RANGE = 10  # of damage, high over low: a wider one tells a reader nothing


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


def _liquefying_shares(publication: Publication, headline: LayerInfo) -> tuple[float, float]:
    """Return the painted and the expected share. Each is NaN where the event has none."""
    over_5 = sibling(publication.output, headline, "pl_over_5")
    if over_5 is None or not (over_5.statistics or {}).get("cells"):
        return math.nan, math.nan
    classes = sibling(publication.output, headline, LIQUEFACTION)
    painted = findings.painted_share(publication, classes) if classes else math.nan
    return painted, findings.expected_share(publication, over_5)


def _event_table(publication: Publication) -> Iterator[Block]:
    words = publication.words
    run = publication.output.run
    headlines = event_headlines(publication.output)
    if not headlines:
        return
    header = [words(f"cover.{key}") for key in ("event", "usual", "strongest")]
    rows = [[words.group(layer), *_usual_and_strongest(publication, layer)] for layer in headlines]
    shares = [_liquefying_shares(publication, layer) for layer in headlines]
    if not np.isnan(shares).all():
        header.append(words("report.pl_shares"))
        for row, both in zip(rows, shares, strict=True):
            row.append(findings.both_shares(*both))
    totals = [run.event(layer.event).damage for layer in headlines]
    if first := next(filter(None, totals), None):
        header.append(words("cover.damaged", damaged=words.damaged(first)))
        for row, damage in zip(rows, totals, strict=True):
            row.append(words.buildings(findings.damage_total(damage, damage.state)[0]) if damage else "–")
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
    painted, expected = _liquefying_shares(publication, headline)
    if not math.isnan(expected):
        sentences.append(words("cover.pl", painted=percent(painted), share=percent(expected)))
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
    count, low, high = total
    share = percent(count / sum(row.buildings for row in damage.type))
    if not is_expected(damage):
        key = "cover.damage_at_median"
    else:
        key = "cover.damage_count" if count >= 0.5 else "cover.no_damage"
    sentences = [words(key, count=words.buildings(count), share=share, damaged=words.damaged(damage))]
    if low >= 0.5 and high <= _WIDEST_RANGE * low:
        sentences.append(words("cover.damage_range", low=words.buildings(low), high=words.buildings(high)))
    elif high >= 0.5:
        sentences.append(words("cover.damage_uncertain"))
    sentences.append(words("finding.curves_error"))
    if is_composite(event):
        sentences.append(words("finding.not_at_once"))
    return words.sentences(sentences)


def _our_findings(publication: Publication) -> list[str]:
    headlines = event_headlines(publication.output)
    shown = leading_layer(publication.output).event
    of_event = []
    for headline in sorted(headlines, key=lambda layer: layer.event != shown)[:1]:
        of_event = [
            describe(publication, headline) for describe in (_of_shaking, _of_liquefaction, _of_damage)
        ]
    return list(
        filter(None, [*of_event, *findings.of_zones(publication), *tested.in_short(publication, shown)])
    )


def first_page(publication: Publication) -> Iterator[Block]:
    words = publication.words
    settings = settings_of(publication.output)
    yield from _event_table(publication)
    items = _our_findings(publication) if settings.findings is None else settings.findings
    if items := [*items, *settings.more_findings]:
        yield bullets(items, words("report.findings"))
    if places := where_to_investigate(publication):
        yield bullets(places, words("cover.investigate"))
