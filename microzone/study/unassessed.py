"""What a user must be told about the ground that the holes do not describe."""

import json
from itertools import compress

import numpy as np

from microzone.core.arrays import Bools
from microzone.core.language import percent
from microzone.core.layers import PL_MAPS
from microzone.core.stations import Places, group_means
from microzone.errors import Caution, listing, warn
from microzone.inputs.geology.class_table import ClassTable
from microzone.inputs.gis.area import Area
from microzone.interpolation import neighbours
from microzone.liquefaction.mapping import AssessedHoles
from microzone.liquefaction.reach import REACH_ON_STIFF_M, STIFF_MPS, is_out_of_reach, is_stiff
from microzone.site.model import SiteModel
from microzone.study.boreholes import TRIAL_SHOCK, named_as_rock
from microzone.study.land import mapped_sample

# This far from the holes, the PL map of Fukui is no better than simpler methods: see docs/validation.md.
_HOLES_REACH_M = 500
_NEARLY_ALL = 0.9


def _warn_if_sparse(ground: AssessedHoles, blended: Places) -> None:
    if not len(blended):
        return
    holes = ground.places[~ground.cannot_liquefy[ground.places.class_index]]
    far_share = float(np.mean(neighbours.nearest(blended, holes).distance_m > _HOLES_REACH_M))
    if far_share > 0.5:
        warn(
            "The holes are too sparse for the liquefaction map to say much:"
            f" {far_share:.0%} of the ground that may liquefy is over {_HOLES_REACH_M} m from a usable hole."
            " There the map is little more than the average of each class. Read its chances, or add holes.",
            on_map=Caution(
                "sparse_holes", PL_MAPS, {"share": percent(far_share), "distance": _HOLES_REACH_M}
            ),
        )


def _how_to_declare(ground: AssessedHoles, classes: list[str], is_offered: Bools) -> str:
    """The setting replaces the classes that are ruled out by name, so the line to copy holds those too."""
    if not is_offered.any():
        ruled_out = listing(compress(classes, ground.cannot_liquefy), 40)
        beside = f", beside {ruled_out}" if ruled_out else ""
        return f"If you know that a whole class cannot liquefy, list it in `cannot_liquefy`{beside}."
    listed = json.dumps(list(compress(classes, ground.cannot_liquefy | is_offered)), ensure_ascii=False)
    return (
        f"If you know that {listing(compress(classes, is_offered))} cannot liquefy,"
        f" set cannot_liquefy = {listed} under [boreholes]."
    )


def firm_classes(ground: AssessedHoles, area: Area, table: ClassTable, site: SiteModel) -> list[str]:
    """Warn of what is not assessed. Return the classes of rock or stiff ground, which need no boring."""
    classes = area.classes
    sample = area.places(*mapped_sample(area))
    mapped_mps = site.ground(sample).vs30_mps()
    stiff_share = group_means(
        sample.class_index, is_stiff(ground, sample, mapped_mps).astype(float), len(classes)
    )
    is_rock = named_as_rock(area, table)
    is_all_firm = (stiff_share >= _NEARLY_ALL) | is_rock

    has_holes = np.isin(np.arange(len(classes)), ground.places.class_index)
    is_bare = ~ground.cannot_liquefy & ~has_holes
    is_out = is_out_of_reach(ground, sample, mapped_mps) & ~ground.is_cleared(TRIAL_SHOCK)[sample.class_index]
    has_gaps = np.isin(np.arange(len(classes)), sample.class_index[is_out])
    sentences = []
    if is_bare.any():
        sentences.append(
            f"Liquefaction is not assessed in the classes {listing(compress(classes, is_bare), 30)},"
            " which have no usable hole."
        )
    if has_gaps.any():
        sentences.append(
            f"Liquefaction is not assessed on the stiff ground of {listing(compress(classes, has_gaps), 30)}:"
            f" its Vs30 is over {STIFF_MPS} m/s, and the holes of its class lie in softer ground,"
            f" over {REACH_ON_STIFF_M} m away."
        )
    if sentences:
        warn(" ".join([*sentences, _how_to_declare(ground, classes, (is_bare | has_gaps) & is_all_firm)]))
    _warn_if_sparse(ground, sample[(has_holes & ~ground.cannot_liquefy)[sample.class_index] & ~is_out])
    return list(compress(classes, (stiff_share > 0.5) | is_rock))
