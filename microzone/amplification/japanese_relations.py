"""The Japanese relations log10 AF = a log10 Vs30 + b. docs/methods.md lists the papers."""

from functools import partial

from microzone.amplification.relations import UNSTATED_SIGMA_LOG10, Relation

# Konno, Suzuki, Kamata and Nagao (the Yokohama paper): for Vs30 from PS logs, and from microtremor arrays.
_yokohama = partial(
    Relation,
    reference_vs30_mps=633,
    lowest_mps=114,
    highest_mps=633,
    magnitudes=(6.6, 7.5),
    component="vector-sum",
)
# The Kanagawa paper.
_kanagawa = partial(Relation, reference_vs30_mps=600, lowest_mps=60, highest_mps=600, magnitudes=(5.5, 7.5))
# Midorikawa (1994), from secondary sources.
_midorikawa = partial(
    Relation, sigma_log10=UNSTATED_SIGMA_LOG10, reference_vs30_mps=600, lowest_mps=100, highest_mps=1500
)

RELATIONS: dict[str, dict[str, Relation]] = {
    "yokohama": {"pga": _yokohama(-0.65, 1.82, 0.12), "pgv": _yokohama(-0.55, 1.54, 0.11)},
    "yokohama-microtremor": {"pga": _yokohama(-0.54, 1.51, 0.14), "pgv": _yokohama(-0.48, 1.34, 0.12)},
    "kanagawa": {"pga": _kanagawa(-0.77, 2.14, 0.14), "pgv": _kanagawa(-0.79, 2.19, 0.18)},
    "midorikawa-1994": {"pga": _midorikawa(-0.47, 1.35), "pgv": _midorikawa(-0.66, 1.83)},
    # Fujimoto and Midorikawa (2006), from secondary sources.
    "fujimoto-midorikawa-2006": {"pgv": Relation(-0.852, 2.367, UNSTATED_SIGMA_LOG10, 600)},
    # Nishikawa, Noguchi, Ikemoto and Miyajima (the Chugoku paper), over seismic bedrock.
    "chugoku": {"psi": Relation(-0.771, 2.515, 0.154, None, component="larger")},
}
