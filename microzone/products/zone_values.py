"""What each microzone holds: its geology, and each event's spectrum with its design shape."""

from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.language import percent
from microzone.core.layers import ZONE, LayerInfo
from microzone.products.choices import value_layers
from microzone.products.publication import Publication
from microzone.site.design_spectrum import DesignShape, can_fit, fit_shape

_MOST_CLASSES = 4
_LEAST_SHARE = 0.05


class ZoneSpectra(NamedTuple):
    layers: list[LayerInfo]  # any PGA, then Sa by period
    periods_s: Floats  # PGA is at 0
    sa_gal: Floats  # (zones, periods): geometric means
    shapes: list[DesignShape]  # none where the periods do not allow them


def spectra_of(publication: Publication, event: str) -> ZoneSpectra:
    zones = publication.by_zone
    assert zones is not None
    own = [
        one
        for one in value_layers(publication.output)
        if one.event == event and one.quantity in ("pga", "sa")
    ]
    own.sort(key=lambda layer: layer.period_s or 0)
    periods_s = np.array([layer.period_s or 0.0 for layer in own])
    sa_gal = np.array([zones.of[layer.name].with_range[0] for layer in own]).T
    is_fitted = bool(own) and periods_s[0] == 0 and can_fit(periods_s[1:])
    if is_fitted:
        shapes = [fit_shape(periods_s[1:], row[1:], float(row[0])) for row in sa_gal]
    else:
        shapes = []
    return ZoneSpectra(own, periods_s, sa_gal, shapes)


def geology_of(publication: Publication) -> list[str]:
    """Return each zone's main classes with their shares, as text; empty where the map has one class."""
    classes = publication.by_class
    words = publication.words
    texts = []
    for areas in classes.of[ZONE].by_step[0].T[:-1]:
        shares = areas / areas.sum()
        main = np.argsort(-shares, kind="stable")[: _MOST_CLASSES if len(shares) > 1 else 0]
        named = [
            f"{classes.names[row]} {percent(shares[row])}"
            for row in main
            if shares[row] >= min(_LEAST_SHARE, shares.max())
        ]
        texts.append(words("mark.semicolon").join(named))
    return texts
