"""Where further investigation would matter most. docs/qgis-and-report.md has the rules."""

from collections.abc import Iterator

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.language import percent
from microzone.core.layers import GEOLOGY, LIQUEFACTION, ZONE, LayerInfo
from microzone.core.scales import CANNOT_TELL
from microzone.products.choices import main_headlines, sibling
from microzone.products.findings import NOTABLE_SHARE, is_assumed_ground, sample_step
from microzone.products.publication import Publication

_OF_THE_GROUND = ("amplification/pgv", "amplification/sa_1.0", "amplification/pga", "site/vs30", "site/t1")
_MOST_NAMED = 2
_STANDING_OUT = 1.1  # times the lowest


def _areas(publication: Publication) -> tuple[dict[int, str], Floats]:
    """Return the names of the classes by code, and a sample of their map.

    Where there is one class, the zones take its place.
    """
    output = publication.output
    words = publication.words
    step = sample_step(publication)
    if len(output.run.classes) == 1 and len(output.run.zones) > 1:
        layer = output.layers[ZONE]
        names = {
            int(one.name): f"{words('report.zone')} {words.step(layer, one)}" for one in layer.kind.steps
        }
        return names, output.read_part(layer, step=step)
    return {row.code: row.name for row in output.run.classes}, output.read_part(
        output.layers[GEOLOGY], step=step
    )


def _sums(codes: Floats, listed: list[int], values: Floats) -> Floats:
    known = ~np.isnan(codes) & ~np.isnan(values)
    return np.bincount(codes[known].astype(int), values[known], max(listed) + 1)[listed].astype(float)


def _of_assumed(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    classes = publication.by_class
    rows = np.flatnonzero(is_assumed_ground(publication, layer) & (classes.mapped > 0))
    if len(rows):
        names = [classes.names[row] for row in rows[np.argsort(-classes.mapped[rows], kind="stable")]]
        share = percent(classes.mapped[rows].sum() / classes.mapped.sum())
        yield publication.words("cover.assumed", names=publication.words.joined(names, 3), share=share)


def _of_uncertain(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    """The error in the amplification itself is its ln sigma times its value."""
    output = publication.output
    names, codes = _areas(publication)
    step = sample_step(publication)
    error = output.read_part(output.layers[f"{layer.name}_sigma"], step=step)
    if layer.group == "amplification":
        error = error * output.read_part(layer, step=step)
    cells = _sums(codes, list(names), np.ones_like(codes))
    means = _sums(codes, list(names), error) / np.maximum(cells, 1)
    able = np.flatnonzero((cells > 0) & (cells >= NOTABLE_SHARE * cells.sum()))
    leading = [
        row
        for row in able[np.argsort(-means[able], kind="stable")]
        if means[row] > _STANDING_OUT * means[able].min()
    ]
    if leading:
        chosen = [
            list(names.values())[row]
            for row in leading[:_MOST_NAMED]
            if means[row] * _STANDING_OUT > means[leading[0]]
        ]
        key = "cover.uncertain" if layer.group == "amplification" else "cover.least_known"
        yield publication.words(key, names=publication.words.joined(chosen))


def _of_liquefaction(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    classes = publication.by_class
    position = [step.name for step in layer.kind.steps].index(CANNOT_TELL)
    undecided = classes.of[layer.name].by_step[0][:, [position, -1]].sum(axis=1)
    rows = np.argsort(-undecided, kind="stable")[:_MOST_NAMED]
    if names := [
        classes.names[row] for row in rows if undecided[row] >= NOTABLE_SHARE * classes.mapped.sum()
    ]:
        yield publication.words("cover.undecided", names=publication.words.joined(names))


def where_to_investigate(publication: Publication) -> list[str]:
    output = publication.output
    found: list[str] = []
    for layer in [output.layers[name] for name in _OF_THE_GROUND if name in output.layers][:1]:
        found += [*_of_assumed(publication, layer), *_of_uncertain(publication, layer)]
    for headline in main_headlines(output)[:1]:
        if liquefaction := sibling(output, headline, LIQUEFACTION):
            found += _of_liquefaction(publication, liquefaction)
    return found or [publication.words("cover.anywhere")]
