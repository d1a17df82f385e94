"""What the maps say, in plain sentences: where shaking is strongest, who is there, and how sure it is."""

import math
from collections.abc import Iterator

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.layers import POPULATION, LayerInfo
from microzone.publish.captions import compass
from microzone.publish.publication import Publication
from microzone.publish.reading import count_layers, read_part
from microzone.publish.summary import Z90, Summaries
from microzone.publish.words import percent, rounded

_NOTABLE_SHARE, _TOP_SHARE = 0.01, 0.05
_ALIKE = 0.1  # in intensity: less than this ranks nothing
_HIGH_PL = slice(2, 4)


def _leading(summaries: Summaries, values: Floats, alike: float, least_share: float = 0) -> list[str]:
    """Up to three zones that stand out."""
    able = np.flatnonzero((summaries.mapped > least_share * summaries.mapped.sum()) & ~np.isnan(values))
    if len(able) < 2 or np.ptp(values[able]) < alike:
        return []
    middle = (values[able].max() + values[able].min()) / 2
    return [
        summaries.names[row]
        for row in able[np.argsort(-values[able], kind="stable")][:3]
        if values[row] > middle
    ]


def _strongest_place(publication: Publication, layer: LayerInfo) -> str:
    output, words, grid = publication.output, publication.words, publication.output.grid
    values = read_part(output, layer, step=-(-max(grid.rows, grid.columns) // 200))
    if np.isnan(values).all() or np.nanmax(values) - np.nanmin(values) < 2 * _ALIKE:
        return ""
    rows, columns = np.nonzero(values >= np.nanquantile(values, 1 - _TOP_SHARE))
    easting, northing = grid.centres(rows * grid.rows / len(values), columns * grid.columns / values.shape[1])
    points, reach_m = easting + 1j * northing, 0.1 * max(grid.rows, grid.columns) * grid.cell_size_m
    middle = points[(np.abs(points[:, None] - points) < reach_m).sum(axis=1).argmax()]
    for name in publication.backdrop.names:
        if name.kind == "town" and abs(complex(name.point.x, name.point.y) - middle) < reach_m:
            return words("finding.near", place=name.text)
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, middle.real, middle.imag)
    centre = crs_tools.centre_lonlat(grid.crs, grid.bounds)
    azimuth_deg, _, away_m = crs_tools.GEOD.inv(*centre, float(lon), float(lat))
    return (
        words("finding.toward", direction=compass(words, azimuth_deg))
        if away_m > 1.5 * reach_m
        else words("finding.middle")
    )


def _counted(publication: Publication, layer: LayerInfo, steps: slice) -> str:
    """Such as "12,000 people (35%)"."""
    words, parts = publication.words, []
    totals = publication.by_class.of[layer.name].counts_by_step
    for counted, own in zip(count_layers(publication.output), totals, strict=True):
        key = "finding.people" if counted.method == POPULATION else "finding.things"
        share = percent(own[steps].sum() / (own.sum() or 1))
        parts.append(words(key, count=rounded(round(own[steps].sum())), name=counted.method, share=share))
    return words.joined(parts)


def _shares(publication: Publication, layer: LayerInfo) -> Floats:
    areas = publication.by_class.of[layer.name].by_step[0].sum(axis=0)
    return areas / areas.sum()


def of_intensity(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    words, shares = publication.words, _shares(publication, layer)
    labels = [words(f"scale.{layer.quantity}", step=step.label(words.language)) for step in layer.kind.steps]
    at_least = np.cumsum(shares[::-1])[::-1]
    usual, top = int(shares.argmax()), int(np.flatnonzero(at_least >= _NOTABLE_SHARE)[-1])
    yield words("finding.usual", step=labels[usual], share=percent(shares[usual]))
    if top > usual:
        yield words("finding.top", step=labels[top], share=percent(at_least[top]))
    classes, districts = publication.by_class, publication.by_district
    if names := _leading(classes, classes.of[layer.name].mean, _ALIKE, _NOTABLE_SHARE / 2):
        yield words("finding.classes", names=words.joined(names))
    if districts and (names := _leading(districts, districts.of[layer.name].mean, _ALIKE)):
        yield words("finding.districts", names=words.joined(names))
    elif place := _strongest_place(publication, layer):
        yield place
    for step in sorted({usual, top}) if count_layers(publication.output) else ():
        yield words(
            "finding.exposed", step=labels[step], counts=_counted(publication, layer, slice(step, -1))
        )
    sigma = (publication.output.layers[f"{layer.name}_sigma"].statistics or {})["p50"]
    yield words(f"finding.sure_{layer.quantity}", reach=Z90 * sigma)


def high_pl_shares(summaries: Summaries, layer_name: str) -> Floats:
    """Of each zone's mapped area."""
    return summaries.of[layer_name].by_step[0][:, _HIGH_PL].sum(axis=1) / np.maximum(summaries.mapped, 1e-9)


def of_liquefaction(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    words, shares, districts = publication.words, _shares(publication, layer), publication.by_district
    if shares[-1] < 1:
        yield words(
            "finding.pl" if shares[_HIGH_PL].any() else "finding.no_pl", share=percent(shares[_HIGH_PL].sum())
        )
    if shares[_HIGH_PL].any() and districts:
        own = high_pl_shares(districts, layer.name)
        if names := _leading(districts, own, _NOTABLE_SHARE):
            yield words("finding.pl_districts", names=words.joined(names))
    if shares[_HIGH_PL].any() and count_layers(publication.output):
        yield words("finding.pl_exposed", counts=_counted(publication, layer, _HIGH_PL))
    if shares[-1]:
        yield words("finding.not_assessed", share=percent(shares[-1]))


def of_ground(publication: Publication) -> Iterator[str]:
    words, layers = publication.words, publication.output.layers
    if layer := layers.get("site/site_class"):
        shares = _shares(publication, layer)
        softest = int(np.flatnonzero(shares >= _NOTABLE_SHARE)[-1])
        step, classes = layer.kind.steps[softest].label(words.language), publication.by_class
        yield words("finding.ground", kind=words.kind(layer), step=step, share=percent(shares[softest]))
        areas = classes.of[layer.name].by_step[0][:, softest]
        if shares[softest] < 0.9 and (names := _leading(classes, areas, 1)):
            yield words("finding.ground_classes", names=words.joined(names))
        yield words(
            "finding.ground_sure",
            share=percent((layers["site/site_class_probability"].statistics or {})["mean"]),
        )
    elif sigma := layers.get("site/t1_sigma"):
        yield words("finding.factor", name="T1", factor=math.exp(Z90 * (sigma.statistics or {})["p50"]))


def of_unmapped(publication: Publication) -> Iterator[str]:
    for entry, layer in zip(
        publication.output.run.get("counts", ()), count_layers(publication.output), strict=True
    ):
        words = publication.words
        text = words("finding.total", name=words.kind(layer), count=f"{entry['mapped']:,.0f}")
        yield text + words("finding.unmapped", count=f"{entry['unmapped']:,.0f}") * (entry["unmapped"] >= 0.5)
        if entry["uncovered_share"]:
            yield words("finding.uncovered", name=words.kind(layer), share=percent(entry["uncovered_share"]))
