"""What the hold-out tests tell: the typical error, and what the map of the ground gains over none."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from microzone.products.captions import uses_measurements
from microzone.products.cautions import computed_from
from microzone.products.publication import Publication
from microzone.validation.scores import OURS, UNIFORM

_FAR = "spatial-block"
_UNTRAINED = "scenario"
_TELLING = ("pgv", "sa_1.0", "pga")  # the measures to speak of, the first by choice
_LEAST_GAIN = 0.02  # of the ln error


def _factor(rmse: float) -> str:
    return f"{math.exp(rmse):.2f}"


def _scores(publication: Publication, source: str, *, far: bool = False) -> dict[str, dict[str, Any]]:
    """Return the scores by target, and then by method."""
    found: dict[str, dict[str, Any]] = {}
    for score in publication.validation.get("scores", ()):
        if score["source"] == source and score["scheme"] != _UNTRAINED and (score["scheme"] == _FAR) == far:
            found.setdefault(score["target"], {})[score["method"]] = score
    return found


def _far(publication: Publication, source: str, target: str) -> str:
    scores = _scores(publication, source, far=True).get(target)
    if scores:
        return publication.words("tested.far", ours=_factor(scores[OURS]["rmse"]))
    return ""


def _of_shaking(publication: Publication, source: str, key: str) -> Iterator[str]:
    words = publication.words
    scores = _scores(publication, source)
    measures = [name for name in (*_TELLING, *scores) if name in scores and name != "pl"]
    if not measures:
        return
    ours = scores[measures[0]][OURS]
    uniform = scores[measures[0]].get(UNIFORM)
    sentences = [words(key, count=ours["n"], quantity=words.symbol(measures[0]), ours=_factor(ours["rmse"]))]
    if uniform and not uniform["same_map"]:
        gains = ours["rmse"] < (1 - _LEAST_GAIN) * uniform["rmse"]
        sentences.append(words("tested.gain" if gains else "tested.no_gain", none=_factor(uniform["rmse"])))
    yield words.sentences(sentences)


def of_event(publication: Publication, name: str) -> Iterator[str]:
    source = f"event {name}"
    yield from _of_shaking(publication, source, "tested.shaking")
    if pl := _scores(publication, source).get("pl"):
        yield publication.words("tested.pl", count=pl[OURS]["n"], ours=_factor(pl[OURS]["rmse"]))


def _one_value_rmse(publication: Publication, score: dict[str, Any]) -> float:
    """Return the error of predicting each station by the mean of the others."""
    keys = "target", "source", "scheme"
    pairs = next(
        one for one in publication.validation["pairs"] if all(one[key] == score[key] for key in keys)
    )
    count = len(pairs["observed"])
    return float(np.log(pairs["observed"]).std()) * count / max(count - 1, 1)


def of_ground(publication: Publication) -> Iterator[str]:
    """Say how the quantities tested that the site class and the amplification are computed from."""
    output = publication.output
    words = publication.words
    scores = _scores(publication, "stations")
    main = [layer for layer in output.layers.values() if layer.quantity in ("site_class", "zone")]
    used = scores.keys() & {name for layer in main for name in computed_from(output, layer)}
    for target in (target for target in scores if target in used or not used):
        ours = scores[target][OURS]
        errors = {"ours": _factor(ours["rmse"]), "none": _factor(_one_value_rmse(publication, ours))}
        near = words("tested.ground", count=ours["n"], quantity=words.symbol(target), **errors)
        yield words.sentences([near, _far(publication, "stations", target)])
    yield from _of_shaking(publication, "records", "tested.records")
    if all(score["scheme"] == _UNTRAINED for score in publication.validation.get("scores", ())):
        yield words("tested.too_few" if uses_measurements(output) else "tested.none")
