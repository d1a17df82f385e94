"""The classes of a study's geology, with their codes, names, colours and mean values."""

import math
from typing import Any, NamedTuple

import numpy as np

from microzone.core.language import BUILT_IN
from microzone.core.stations import COLUMNS
from microzone.study.class_colours import class_colours
from microzone.study.ground import Study


class GeologyClass(NamedTuple):
    """A row of the Tokyo paper's table 2."""

    code: int  # in the raster
    key: str
    name: str
    colour: str
    stations: int
    means: dict[str, Any]  # each quantity's mean, sigma and number of stations
    names: dict[str, str]  # in each language, since `publish` may change that


def _codes(keys: list[str]) -> list[int]:
    """Classes that are small whole numbers keep them in the raster. Others are numbered from 1."""
    if all(key.isascii() and key.isdigit() and len(key) < 6 and int(key) < 65535 for key in keys):
        return [int(key) for key in keys]
    return list(range(1, len(keys) + 1))


def _name(study: Study, key: str, language: str) -> str:
    # The built-in table's names are English, and a Japanese key already is the better name.
    is_built_in = isinstance(study.project.class_table, str)
    keeps_its_key = language == "ja" and (is_built_in or not key.isascii())
    if not keeps_its_key and study.table.name(key):
        return study.table.name(key)
    return study.area.geology.class_name(key, language)


def _means(study: Study, index: int) -> dict[str, Any]:
    means: dict[str, Any] = {}
    for quantity, column in COLUMNS.items():
        blend = study.fit.model.blends.get(quantity)
        if blend is None:
            continue
        if quantity == "vs30" and study.area.prior:
            means[column] = None
        elif blend.linear:
            means[column] = float(blend.class_mean[0, index])
        else:
            means[column] = math.exp(blend.class_mean[0, index])
        means[f"{quantity}_sigma"] = math.sqrt(blend.class_variance[0, index])
        means[f"{quantity}_stations"] = int((blend.stations.class_index == index).sum())
    return means


def describe_classes(study: Study) -> list[GeologyClass]:
    keys = study.area.classes
    stations = study.fit.stations
    has_value = np.zeros(len(stations), dtype=bool)
    for values in stations.ln_values.values():
        has_value |= ~np.isnan(values)
    station_classes = stations.places.class_index[has_value]
    means = [_means(study, index) for index in range(len(keys))]
    colours = [study.area.geology.class_colour(key) or "" for key in keys]
    if not all(colours) or len(set(colours)) == 1:
        colours = class_colours(means)
    return [
        GeologyClass(
            code,
            key,
            _name(study, key, study.project.language),
            colours[index],
            int((station_classes == index).sum()),
            means[index],
            {language: _name(study, key, language) for language in BUILT_IN},
        )
        for index, (code, key) in enumerate(zip(_codes(keys), keys, strict=True))
    ]
