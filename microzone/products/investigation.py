"""Where further investigation would matter most. docs/qgis-and-report.md has the rules."""

from collections.abc import Iterator

import numpy as np

from microzone.core.language import percent
from microzone.core.layers import LIQUEFACTION, LayerInfo
from microzone.core.scales import CANNOT_TELL
from microzone.products.choices import main_headlines, sibling
from microzone.products.findings import NOTABLE_SHARE, is_assumed_ground
from microzone.products.publication import Publication

_OF_THE_GROUND = ("amplification/pgv", "amplification/sa_1.0", "amplification/pga", "site/vs30", "site/t1")
_MOST_NAMED = 2


def _of_assumed(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    classes = publication.by_class
    rows = np.flatnonzero(is_assumed_ground(publication, layer) & (classes.mapped > 0))
    if classes.mapped[rows].sum() >= NOTABLE_SHARE * classes.mapped.sum():
        names = [classes.names[row] for row in rows[np.argsort(-classes.mapped[rows], kind="stable")]]
        share = percent(classes.mapped[rows].sum() / classes.mapped.sum())
        yield publication.words("cover.assumed", names=publication.words.joined(names, 3), share=share)


def _of_liquefaction(publication: Publication, layer: LayerInfo) -> Iterator[str]:
    classes = publication.by_class
    position = [step.name for step in layer.kind.steps].index(CANNOT_TELL)
    undecided = classes.of[layer.name].by_step[0][:, [position, -1]].sum(axis=1)
    run = publication.output.run
    assert run.liquefaction is not None
    undecided[[row.key in run.liquefaction.firm for row in run.classes]] = 0
    rows = np.argsort(-undecided, kind="stable")[:_MOST_NAMED]
    if names := [
        classes.names[row] for row in rows if undecided[row] >= NOTABLE_SHARE * classes.mapped.sum()
    ]:
        yield publication.words("cover.undecided", names=publication.words.joined(names))


def where_to_investigate(publication: Publication) -> list[str]:
    output = publication.output
    found: list[str] = []
    for layer in [output.layers[name] for name in _OF_THE_GROUND if name in output.layers][:1]:
        found += _of_assumed(publication, layer)
    for headline in main_headlines(output)[:1]:
        if liquefaction := sibling(output, headline, LIQUEFACTION):
            found += _of_liquefaction(publication, liquefaction)
    return found
