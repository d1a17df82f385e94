"""What the hold-out tests tell: the map's own error and, apart from it, what the ground model adds."""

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
# Two ln errors differ if they lie this share of the lower one apart, and this much: a factor of 1.05.
_LEAST_SHARE = 0.1
_LEAST_DIFFERENCE = 0.05


def _factor(rmse: float) -> str:
    return f"{math.exp(rmse):.2f}"


def _exceeds(rmse: float, other: float) -> bool:
    return rmse - other > max(_LEAST_SHARE * other, _LEAST_DIFFERENCE)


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


def _telling(scores: dict[str, Any]) -> str | None:
    return next((name for name in (*_TELLING, *scores) if name in scores and name != "pl"), None)


def _one_value_rmse(publication: Publication, score: dict[str, Any]) -> float:
    """Return the error of predicting each station by the mean of the others."""
    keys = "target", "source", "scheme"
    pairs = next(
        one for one in publication.validation["pairs"] if all(one[key] == score[key] for key in keys)
    )
    count = len(pairs["observed"])
    return float(np.log(pairs["observed"]).std()) * count / max(count - 1, 1)


def _is_worse_than_one_value(publication: Publication, score: dict[str, Any]) -> bool:
    return _exceeds(score["rmse"], _one_value_rmse(publication, score))


def _own_error(publication: Publication, key: str, score: dict[str, Any]) -> list[str]:
    """Give the map's error beside that of one value."""
    words = publication.words
    sentences = [
        words(key, count=score["n"], quantity=words.symbol(score["target"]), ours=_factor(score["rmse"])),
        words("tested.one_value", none=_factor(_one_value_rmse(publication, score))),
    ]
    if _is_worse_than_one_value(publication, score):
        sentences.append(words("tested.unreliable"))
    return sentences


def _of_ground_model(publication: Publication, scores: dict[str, Any]) -> str:
    """Compare the map with the same map on uniform ground."""
    uniform = scores.get(UNIFORM)
    if uniform is None or uniform["same_map"]:
        return ""
    outcome = "nothing"
    if _exceeds(uniform["rmse"], scores[OURS]["rmse"]):
        outcome = "helps"
    elif _exceeds(scores[OURS]["rmse"], uniform["rmse"]):
        outcome = "harms"
    return publication.words(f"tested.ground_{outcome}", none=_factor(uniform["rmse"]))


def of_event(publication: Publication, name: str) -> Iterator[str]:
    words = publication.words
    scores = _scores(publication, f"event {name}")
    if measure := _telling(scores):
        own_error = _own_error(publication, "tested.shaking", scores[measure][OURS])
        finding = words.sentences([*own_error, _of_ground_model(publication, scores[measure])])
        yield words("cover.of_event", event=words.event(name), finding=finding)


def _of_records(publication: Publication) -> Iterator[str]:
    """One value for many earthquakes would be no fair rival."""
    words = publication.words
    scores = _scores(publication, "records")
    if measure := _telling(scores):
        ours = scores[measure][OURS]
        own_error = words(
            "tested.records", count=ours["n"], quantity=words.symbol(measure), ours=_factor(ours["rmse"])
        )
        yield words.sentences([own_error, _of_ground_model(publication, scores[measure])])


def _of_stations(publication: Publication) -> dict[str, dict[str, Any]]:
    """Return our scores of the quantities that the site class and the amplification are computed from."""
    output = publication.output
    scores = _scores(publication, "stations")
    main = [layer for layer in output.layers.values() if layer.quantity in ("site_class", "zone")]
    used = scores.keys() & {name for layer in main for name in computed_from(output, layer)}
    return {target: scores[target][OURS] for target in scores if target in used or not used}


def why_untested(publication: Publication) -> str:
    if not uses_measurements(publication.output):
        return publication.words("tested.none")
    return publication.words("tested.too_few" if publication.validation else "tested.not_run")


def of_ground(publication: Publication) -> Iterator[str]:
    words = publication.words
    for target, ours in _of_stations(publication).items():
        own_error = _own_error(publication, "tested.places", ours)
        yield words.sentences([*own_error, _far(publication, "stations", target)])
    yield from _of_records(publication)
    if all(score["scheme"] == _UNTRAINED for score in publication.validation.get("scores", ())):
        yield why_untested(publication)


def in_short(publication: Publication, leading_event: str | None) -> list[str]:
    """Return what page 1 says: one test of the ground, any that failed, and one test of the shaking."""
    words = publication.words
    scores = list(_of_stations(publication).values())
    failed = [score for score in scores if _is_worse_than_one_value(publication, score)]
    found = [
        words.sentences(_own_error(publication, "tested.places", score)) for score in failed or scores[:1]
    ]
    names = sorted(
        (event.name for event in publication.output.run.events), key=lambda name: name != leading_event
    )
    of_shaking = [finding for name in names for finding in of_event(publication, name)]
    found += [*of_shaking, *_of_records(publication)][:1]
    return found or [words("cover.untested")]
