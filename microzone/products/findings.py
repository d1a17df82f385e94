"""What the maps say, in plain sentences: where shaking is strongest, who is there, and how sure it is."""

import math
from collections.abc import Iterator

import numpy as np

from microzone.core.arrays import Bools, Floats
from microzone.core.language import percent
from microzone.core.layers import GEOLOGY, LIQUEFACTION, POPULATION, RESPONSE_FLOOR, ZONE, LayerInfo
from microzone.core.measures import Z90
from microzone.core.scales import CANNOT_TELL, PL_CLASSES, PL_LIMITS
from microzone.products.captions import is_expected
from microzone.products.cautions import assumed_classes
from microzone.products.choices import count_layers, is_composite, sibling, value_layers
from microzone.products.holes import holes_on
from microzone.products.publication import Publication
from microzone.products.strongest_place import strongest_place
from microzone.products.summary import Summaries
from microzone.store.run import DamageRecord

NOTABLE_SHARE = 0.01
# A 90% range across this many classes tells less than a chance does. The open top class counts twice.
WIDE_RANGE = 5
_LEAST_CONTRAST = 0.1  # in intensity, or in a share of the area
_TIE = 0.02
_MOST_NAMED = 3
_SAMPLE_SIDE = 1500
_NEGLIGIBLE_SHARE = 1e-4
_NO_DISTRICT = "所属未定地"  # in MLIT's files, the land that no municipality has yet


def _leading(names: list[str], values: Floats, able: Bools, is_assumed: Bools | None = None) -> list[str]:
    """Return up to three that stand clear of all the others. Ties give none, and nor does assumed ground."""
    rows = np.flatnonzero(able & ~np.isnan(values))
    rows = rows[np.argsort(-values[rows], kind="stable")]
    if len(rows) < 2 or np.ptp(values[rows]) < _LEAST_CONTRAST:
        return []
    middle = (values[rows[0]] + values[rows[-1]]) / 2
    for count in range(min(_MOST_NAMED, len(rows) - 1), 0, -1):
        last = values[rows[count - 1]]
        is_known = is_assumed is None or not is_assumed[rows[:count]].any()
        if is_known and last > middle and last - values[rows[count]] >= _TIE:
            return [names[row] for row in rows[:count]]
    return []


def _real_districts(districts: Summaries) -> Bools:
    return np.array([not name.endswith(_NO_DISTRICT) for name in districts.names]) & (districts.mapped > 0)


def is_assumed_ground(publication: Publication, layer: LayerInfo) -> Bools:
    """Tell, for each class, whether its ground is only assumed."""
    bare = {key for classes in assumed_classes(publication.output, layer).values() for key in classes}
    return np.array([row.key in bare for row in publication.output.run.classes])


def _described_counts(publication: Publication, numbers: Floats) -> str:
    """Describe a part of each count, as in "about 12,000 people (35%)"."""
    words = publication.words
    parts = []
    for layer, entry, number in zip(
        count_layers(publication.output), publication.output.run.counts, numbers, strict=True
    ):
        if layer.method == POPULATION:
            key = "finding.people"
        else:
            key = "finding.things"
        share = percent(number / (entry.mapped or 1))
        parts.append(words(key, count=words.number(round(number)), name=words.counted(layer), share=share))
    return words("mark.semicolon").join(parts)


def step_shares(publication: Publication, layer: LayerInfo) -> Floats:
    areas = publication.by_class.of[layer.name].by_step[0].sum(axis=0)
    return areas / areas.sum()


def top_step(shares: Floats) -> int:
    """Return the highest step that a notable share of the area reaches."""
    return int(np.flatnonzero(np.cumsum(shares[::-1])[::-1] >= NOTABLE_SHARE)[-1])


def step_label(publication: Publication, layer: LayerInfo, number: int) -> str:
    words = publication.words
    return words(f"step.{layer.quantity}", step=words.step(layer, layer.kind.steps[number]))


def strongest_ground(publication: Publication, layer: LayerInfo) -> list[str]:
    """Name the classes that shake most, if some stand out."""
    classes = publication.by_class
    is_main = classes.mapped >= NOTABLE_SHARE * classes.mapped.sum()
    return _leading(
        classes.names, classes.of[layer.name].mean, is_main, is_assumed_ground(publication, layer)
    )


def _where(publication: Publication, layer: LayerInfo, values: Floats, codes: Floats) -> Iterator[str]:
    words = publication.words
    classes = publication.by_class
    districts = publication.by_district
    is_assumed = is_assumed_ground(publication, layer)
    is_main = classes.mapped >= NOTABLE_SHARE * classes.mapped.sum()
    if names := strongest_ground(publication, layer):
        yield words("finding.classes", names=words.joined(names))
    assumed_codes = np.array([row.code for row in publication.output.run.classes])[is_assumed]
    on_assumed = np.isin(codes, assumed_codes)
    if on_assumed[values == np.nanmax(values)].all() and classes.mapped[is_assumed & is_main].any():
        return
    if districts and (
        names := _leading(districts.names, districts.of[layer.name].mean, _real_districts(districts))
    ):
        yield words("finding.districts", names=words.joined(names))
    elif place := strongest_place(publication, values, on_assumed):
        yield place


def _how_sure(publication: Publication, layer: LayerInfo, top: int, values: Floats, sigmas: Floats) -> str:
    from scipy.special import ndtr

    words = publication.words
    steps = layer.kind.steps
    known = ~np.isnan(values)
    typical = float(np.median(values[known]))
    reach = Z90 * float(np.median(sigmas[known]))
    lowest, highest = np.digitize([typical - reach, typical + reach], layer.kind.limits)
    spanned = highest - lowest + 1 + (highest == len(steps) - 1)
    if spanned < WIDE_RANGE or not top:
        sentences = [words("finding.sure", reach=f"{reach:.1f}")]
    else:
        chance = float(np.median(ndtr((values[known] - steps[top].lowest) / sigmas[known])))
        if top < len(steps) - 1:
            key = "finding.chance"
        else:
            key = "finding.chance_of_top"
        sentences = [words(key, step=step_label(publication, layer, top), chance=percent(chance))]
    if layer.quantity == "intensity":
        sentences.append(words("finding.conversion"))
    if publication.output.run.event(layer.event).bedrock:
        sentences.append(words("finding.given_motion"))
    return words.sentences(sentences)


def of_shaking(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    output = publication.output
    words = publication.words
    if not layer.kind.steps:
        low, high = (words.value(layer, (layer.statistics or {})[key]) for key in ("minimum", "maximum"))
        yield words(
            "finding.extremes", name=words.quantity(layer), low=low, high=f"{high} {words.unit(layer)}"
        )
        return
    shares = step_shares(publication, layer)[:-1]
    at_least = np.cumsum(shares[::-1])[::-1]
    usual = int(shares.argmax())
    top = top_step(shares)
    or_more = {step: "_or_more" if shares[step + 1 :].any() else "" for step in sorted({usual, top})}
    sentences = [
        words("finding.share", step=step_label(publication, layer, usual), share=percent(shares[usual]))
    ]
    if top > usual:
        key = "finding.top_or_more" if or_more[top] else "finding.top"
        sentences.append(words(key, step=step_label(publication, layer, top), share=percent(at_least[top])))
    yield words.sentences(sentences)
    every = sample_step(publication)
    values, sigmas, codes = (
        output.read_part(output.layers[name], step=every)
        for name in (layer.name, f"{layer.name}_sigma", GEOLOGY)
    )
    is_sampled = not np.isnan(values).all()
    if is_sampled:
        yield from _where(publication, layer, values, codes)
    if count_layers(output):
        for step, ending in or_more.items():
            numbers = publication.by_class.of[layer.name].counts_by_step[:, step:-1].sum(axis=1)
            counts = _described_counts(publication, numbers)
            yield words(f"finding.exposed{ending}", step=step_label(publication, layer, step), counts=counts)
    if is_sampled:
        yield _how_sure(publication, layer, top, values, sigmas)


def sample_step(publication: Publication) -> int:
    grid = publication.output.grid
    return -(-max(grid.rows, grid.columns) // _SAMPLE_SIDE)


def expected_share(publication: Publication, chance: LayerInfo) -> float:
    """Return the share of the assessed area that is expected to pass the limit: the mean of its chance."""
    summary = publication.by_class.of[chance.name]
    return float(summary.total.sum() / summary.valued.sum())


def first_step_over(classes: LayerInfo, limit: int) -> int:
    """Return the position of the lowest class of liquefaction whose PL is over the limit."""
    name = next(step.name for step in PL_CLASSES if step.lowest == limit)
    return [step.name for step in classes.kind.steps].index(name)


def painted_shares(summaries: Summaries, classes: LayerInfo, limit: int = PL_LIMITS[0]) -> Floats:
    """Return the share of each area's assessed ground that the map of classes paints as over the limit."""
    areas = summaries.of[classes.name].by_step[0][:, :-1]
    assessed = areas.sum(axis=1)
    return areas[:, first_step_over(classes, limit) :].sum(axis=1) / np.where(assessed > 0, assessed, np.nan)


def painted_share(publication: Publication, classes: LayerInfo, limit: int = PL_LIMITS[0]) -> float:
    """Return that share for the whole map."""
    shares = step_shares(publication, classes)[:-1]
    return float(shares[first_step_over(classes, limit) :].sum() / shares.sum())


def both_shares(painted: float, expected: float) -> str:
    """Write a table's cell: the painted share, and the expected one in brackets."""
    if np.isnan(expected):
        return "–"
    return f"{'–' if np.isnan(painted) else percent(painted)} ({percent(expected)})"


def liquefying_cells(publication: Publication, summaries: Summaries, over_5: LayerInfo) -> list[str]:
    expected = summaries.of[over_5.name].mean
    painted = np.full(len(expected), np.nan)
    if classes := sibling(publication.output, over_5, LIQUEFACTION):  # release 1.2 has none
        painted = painted_shares(summaries, classes)
    return list(map(both_shares, painted, expected))


def _of_expected_liquefaction(
    publication: Publication, classes: LayerInfo, over_5: LayerInfo, over_15: LayerInfo
) -> Iterator[str]:
    words = publication.words
    high = expected_share(publication, over_5)
    very_high = expected_share(publication, over_15)
    painted_high, painted_very_high = (painted_share(publication, classes, limit) for limit in PL_LIMITS)
    sentences = [
        words("finding.pl_painted", share=percent(painted_high), very_high=percent(painted_very_high)),
        words("finding.pl", share=percent(high), very_high=percent(very_high)),
    ]
    if high < _NEGLIGIBLE_SHARE and not painted_high:
        sentences = [words("finding.no_pl")]
    if holes := holes_on(publication.output, over_5):
        high_holes, very_high_holes = (percent(float(np.mean(holes.pl > limit))) for limit in PL_LIMITS)
        sentences.append(
            words("finding.pl_holes", count=len(holes.pl), high=high_holes, very_high=very_high_holes)
        )
    districts = publication.by_district
    if high >= NOTABLE_SHARE and districts:
        names = _leading(districts.names, districts.of[over_5.name].mean, _real_districts(districts))
        if names:
            sentences.append(words("finding.pl_districts", names=words.joined(names)))
    yield words.sentences(sentences)
    if high >= _NEGLIGIBLE_SHARE and count_layers(publication.output):
        counts = _described_counts(publication, publication.by_class.of[over_5.name].expected_counts)
        by_step = publication.by_class.of[classes.name].counts_by_step
        painted = _described_counts(
            publication, by_step[:, first_step_over(classes, PL_LIMITS[0]) : -1].sum(axis=1)
        )
        yield words.sentences(
            [
                words("finding.pl_painted_exposed", counts=painted),
                words("finding.pl_exposed", counts=counts),
            ]
        )


def _of_undecided_liquefaction(
    publication: Publication, classes: LayerInfo, over_5: LayerInfo
) -> Iterator[str]:
    position = [step.name for step in classes.kind.steps].index(CANNOT_TELL)
    step = sample_step(publication)
    is_undecided = publication.output.read_part(classes, step=step) == position + 1
    if is_undecided.any():
        chance = float(publication.output.read_part(over_5, step=step)[is_undecided].mean())
        share = step_shares(publication, classes)[position]
        yield publication.words("finding.cannot_tell", share=percent(share), chance=percent(chance))


def of_liquefaction(publication: Publication, classes: LayerInfo) -> Iterator[str]:
    folder = classes.name.rpartition("/")[0]
    over_5, over_15 = (publication.output.layers[f"{folder}/pl_over_{limit}"] for limit in PL_LIMITS)
    not_assessed = step_shares(publication, classes)[-1]
    if not_assessed < 1:
        yield from _of_expected_liquefaction(publication, classes, over_5, over_15)
        yield from _of_undecided_liquefaction(publication, classes, over_5)
    if not_assessed:
        yield publication.words("finding.not_assessed", share=percent(not_assessed))


def of_floor(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    shares = dict(
        zip((step.name for step in layer.kind.steps), step_shares(publication, layer), strict=False)
    )
    if shares["analysis"] < 1:
        in_both = shares["floor-in-pga-and-pgv"]
        pga = percent(shares["floor-in-pga"] + in_both)
        pgv = percent(shares["floor-in-pgv"] + in_both)
        yield publication.words("finding.floor", share=percent(1 - shares["analysis"]), pga=pga, pgv=pgv)


def of_members(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    words = publication.words
    shares = step_shares(publication, layer)
    listed = [
        f"{words.step(layer, step)} ({percent(share)})"
        for step, share in zip(layer.kind.steps, shares, strict=False)
        if share
    ]
    yield words("finding.governing", shares=words("mark.comma").join(listed))


def damage_total(damage: DamageRecord, state: str) -> Floats:
    """Return the count of all types, and its values at the two ends of the shaking's range."""
    return np.sum([row.counts[state] for row in damage.type], axis=0)


def of_damage(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    words = publication.words
    damage = publication.output.run.damage_of(layer.event)
    state = damage.state
    buildings = sum(row.buildings for row in damage.type)
    count, low, high = damage_total(damage, state)
    shown = {
        "count": words.buildings(count),
        "share": percent(count / buildings),
        **words.grade(damage),
    }
    key = "expected_damage" if is_expected(damage) else "damage"
    sentences = [words(f"finding.{key}" if count >= 0.5 else f"finding.no_{key}", **shown)]
    if high >= 0.5:
        sentences.append(words("finding.damage_range", low=words.buildings(low), high=words.buildings(high)))
    sentences.append(words("finding.curves_error"))
    rows = [row for row in damage.district if row.buildings >= NOTABLE_SHARE * buildings]
    shares = np.array([row.counts[state][0] / row.buildings for row in rows])
    if count >= 0.5 and rows:
        able = np.array([not row.name.endswith(_NO_DISTRICT) for row in rows])
        if names := _leading([row.name for row in rows], shares / max(shares.max(), 1e-9), able):
            sentences.append(words("finding.damage_districts", names=words.joined(names)))
    yield words.sentences([*sentences, words("caption.statistical")])


def of_event(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    """Yield an event's findings, from its main layer."""
    output = publication.output
    event = publication.output.run.event(layer.event)
    yield from of_shaking(publication, layer)
    of_stem = {
        "governing": of_members,
        RESPONSE_FLOOR: of_floor,
        LIQUEFACTION: of_liquefaction,
        "damage": of_damage,
    }
    for stem, sentences in of_stem.items():
        if other := sibling(output, layer, stem):
            yield from sentences(publication, other)
    if count_layers(output) and is_composite(event):
        yield publication.words("finding.not_at_once")


def _strongest_factor(publication: Publication, position: int) -> str:
    """Say what a zone amplifies most, and how much."""
    words = publication.words
    assert publication.by_zone is not None
    factors = {
        layer.name: publication.by_zone.of[layer.name].with_range[0, position]
        for layer in value_layers(publication.output)
        if layer.group == "amplification" and layer.quantity != "psi"
    }
    if not factors:
        return ""
    layer = publication.output.layers[max(factors, key=lambda name: round(factors[name], 3))]
    factor = words.number(factors[layer.name], 2)
    if layer.period_s:
        return words("finding.at_period", period=layer.period_s, factor=factor)
    return words("finding.in_peak", measure=words.symbol(layer.quantity), factor=factor)


def of_zones(publication: Publication) -> Iterator[str]:
    """Name the softest zone; or, where nothing measures softness, the one that amplifies most."""
    words = publication.words
    run = publication.output.run
    if run.microzones is None or len(run.zones) == 1:
        if run.has_found_zones and (run.zones or any(entry.layer == ZONE for entry in run.left_out)):
            yield words("finding.one_zone")
        return
    layer = publication.output.layers[ZONE]
    position = int(np.argmax([zone.zone if zone.rank is None else zone.rank for zone in run.zones]))
    areas = publication.by_class.of[ZONE].by_step[0][:, position]
    if (
        run.microzones.ordered_by == "none"
        or areas[is_assumed_ground(publication, layer)].sum() >= areas.sum() / 2
    ):
        return
    zone = run.zones[position]
    shown = {"count": len(run.zones), "number": str(zone.zone), "name": zone.name}
    shown["share"] = percent(step_shares(publication, layer)[position])
    if run.microzones.ordered_by == "factor":
        yield words.sentences(
            [words("finding.zones_amplifying", **shown), _strongest_factor(publication, position)]
        )
    else:
        yield words("finding.zones", **shown)


def _of_site_class(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    words = publication.words
    classes = publication.by_class
    is_assumed = is_assumed_ground(publication, layer)
    areas = classes.of[layer.name].by_step[0][:, :-1] * ~is_assumed[:, None]
    shares = areas.sum(axis=0) / classes.mapped.sum()
    sentences = []
    if shares.any():
        listed = [
            f"{words.step(layer, step)} {percent(share)}"
            for step, share in zip(layer.kind.steps, shares, strict=True)
            if share
        ]
        sentences.append(
            words("finding.site_class", kind=words.kind(layer), shares=words("mark.comma").join(listed))
        )
    if is_assumed.any():
        sentences.append(
            words("finding.assumed", share=percent(classes.mapped[is_assumed].sum() / classes.mapped.sum()))
        )
    yield words.sentences(sentences)
    if shares.any():
        right = publication.output.layers["site/site_class_probability"].statistics or {}
        yield words("finding.site_class_sure", share=percent(right["mean"]))


def of_ground(publication: Publication) -> Iterator[str]:
    words = publication.words
    layers = publication.output.layers
    yield from of_zones(publication)
    if site_class := layers.get("site/site_class"):
        yield from _of_site_class(publication, site_class)
    elif sigma := layers.get("site/t1_sigma"):
        yield words(
            "finding.factor", name="T1", factor=f"{math.exp(Z90 * (sigma.statistics or {})['p50']):.1f}"
        )


def of_counts(publication: Publication, *, with_cautions: bool = True) -> Iterator[str]:
    output = publication.output
    words = publication.words
    for entry, layer in zip(output.run.counts, count_layers(output), strict=True):
        sentences = [words("finding.total", name=words.kind(layer), count=words.whole(entry.mapped))]
        if entry.unmapped >= 0.5:
            sentences.append(words("finding.unmapped", count=words.whole(entry.unmapped)))
        yield words.sentences(sentences)
        if with_cautions:
            yield from publication.captions.cautions(layer)
