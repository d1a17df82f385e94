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
_CLEAR_GAIN = 0.1  # that page 1 may claim without giving figures


def _factor(rmse: float) -> str:
    return f"{math.exp(rmse):.2f}"


def _outcome(rmse: float, without_map: float, least_gain: float = _LEAST_GAIN) -> str:
    if rmse < (1 - least_gain) * without_map:
        return "gain"
    if rmse > (1 + _LEAST_GAIN) * without_map:
        return "worse"
    return "no_gain"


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


def _of_shaking(publication: Publication, source: str, key: str) -> Iterator[str]:
    words = publication.words
    scores = _scores(publication, source)
    measure = _telling(scores)
    if measure is None:
        return
    ours = scores[measure][OURS]
    uniform = scores[measure].get(UNIFORM)
    sentences = [words(key, count=ours["n"], quantity=words.symbol(measure), ours=_factor(ours["rmse"]))]
    if uniform and not uniform["same_map"]:
        outcome = _outcome(ours["rmse"], uniform["rmse"])
        sentences.append(words(f"tested.{outcome}", none=_factor(uniform["rmse"])))
    yield words.sentences(sentences)


def of_event(publication: Publication, name: str) -> Iterator[str]:
    yield from _of_shaking(publication, f"event {name}", "tested.shaking")


def _one_value_rmse(publication: Publication, score: dict[str, Any]) -> float:
    """Return the error of predicting each station by the mean of the others."""
    keys = "target", "source", "scheme"
    pairs = next(
        one for one in publication.validation["pairs"] if all(one[key] == score[key] for key in keys)
    )
    count = len(pairs["observed"])
    return float(np.log(pairs["observed"]).std()) * count / max(count - 1, 1)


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
        one_value = _one_value_rmse(publication, ours)
        errors = {"ours": _factor(ours["rmse"]), "none": _factor(one_value)}
        sentences = [words("tested.ground", count=ours["n"], quantity=words.symbol(target), **errors)]
        if _outcome(ours["rmse"], one_value) == "worse":
            sentences.append(words("tested.worse_than_one_value"))
        yield words.sentences([*sentences, _far(publication, "stations", target)])
    yield from _of_shaking(publication, "records", "tested.records")
    if all(score["scheme"] == _UNTRAINED for score in publication.validation.get("scores", ())):
        yield why_untested(publication)


def outcomes(publication: Publication) -> dict[str, str]:
    """Return how each tested map did against no map: "gain", "no_gain" or "worse", by its everyday name."""
    words = publication.words
    found = {
        words(f"layer.{target}"): _outcome(ours["rmse"], _one_value_rmse(publication, ours), _CLEAR_GAIN)
        for target, ours in _of_stations(publication).items()
    }
    sources = {f"event {event.name}": words.event(event.name) for event in publication.output.run.events}
    for source, name in (sources | {"records": words("group.amplification")}).items():
        scores = _scores(publication, source)
        if (
            (measure := _telling(scores))
            and (uniform := scores[measure].get(UNIFORM))
            and not uniform["same_map"]
        ):
            found[name] = _outcome(scores[measure][OURS]["rmse"], uniform["rmse"], _CLEAR_GAIN)
    return found
