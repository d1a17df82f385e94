"""Seyhan and Stewart (2014), the site term of Boore et al. (2014): a linear term and its softening."""

import math

from microzone.amplification.relations import (
    ROCK_VS30_MPS,
    UNSTATED_SIGMA_LOG10,
    NonlinearTerm,
    Relation,
    Vs30Relation,
)
from microzone.core.coefficients import coefficients, pygmm_table
from microzone.core.measures import GAL_PER_G, Measure

NAME = "seyhan-stewart-2014"


def bssa14_coefficients(measure: Measure) -> dict[str, float]:
    return coefficients(pygmm_table("boore_stewart_seyhan_atkinson"), measure)


def linear_term(measure: Measure) -> Relation:
    """Return ln F = c ln(Vs30 / 760), flat above a corner velocity."""
    row = bssa14_coefficients(measure)
    b = -row["c"] * math.log10(ROCK_VS30_MPS)
    return Relation(row["c"], b, UNSTATED_SIGMA_LOG10, ROCK_VS30_MPS, 150, row["V_c"], component="rotd50")


def nonlinear_term(measure: Measure) -> NonlinearTerm:
    row = bssa14_coefficients(measure)
    return NonlinearTerm(NAME, 0.1 * GAL_PER_G, row["f_4"], row["f_5"], 360)


def ln_ground_change(measure: Measure, from_mps: float, to_mps: float) -> float:
    """Return the ln of the motion on one stiff ground over that on another, by the linear term."""
    relation = linear_term(measure)
    return relation.a * math.log(min(to_mps, relation.highest_mps) / min(from_mps, relation.highest_mps))


def _relation(measure: Measure) -> Relation | None:
    return None if measure.kind == "psi" else linear_term(measure)


RELATIONS = (Vs30Relation(NAME, "Seyhan and Stewart (2014)", _relation),)
