"""A building code's site class, and the probability that it is right."""

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.scales import SITE_CLASSES, SiteClasses
from microzone.site.model import SiteModel

_ROUNDING = 1e-5  # in ln: a class table's 760 m/s is on the limit, whatever the arithmetic made of it


def scheme_for(site: SiteModel) -> str:
    """Return the scheme that the project names, or else the region's."""
    if site.settings.site_class != "auto":
        return site.settings.site_class
    if site.region == "japan" and "t1" in site.blends:
        return "japan"
    if site.region == "europe":
        return "eurocode-8"
    return "nehrp"


def classify(scheme: SiteClasses, ln_value: Floats, variance: Floats) -> tuple[np.ndarray, Floats]:
    """Return the number of the estimate's class, and the share of its lognormal that lies in that class.

    A value on a limit is in the softer class, except that the softest class by Vs30 lies below its limit.

    >>> classify(SITE_CLASSES["nehrp"], np.log([760, 180, 179]), np.zeros(3))[0].tolist()
    [3, 4, 5]
    """
    from scipy.special import ndtr

    sign = -1 if scheme.quantity == "vs30" else 1
    softness = sign * ln_value
    limits = sign * np.log(scheme.limits) - _ROUNDING
    limits[-1] += 2 * _ROUNDING * (scheme.quantity == "vs30")
    index = np.digitize(softness, limits)
    edges = np.r_[-np.inf, limits, np.inf]
    sigma = np.sqrt(np.maximum(variance, 1e-18))
    return index + 1, ndtr((edges[index + 1] - softness) / sigma) - ndtr((edges[index] - softness) / sigma)


def mapped_scheme(site: SiteModel) -> str | None:
    name = scheme_for(site)
    if SITE_CLASSES[name].quantity in site.blends:
        return name
    return None
