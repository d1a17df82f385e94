"""The Japanese relations log10 AF = a log10 Vs30 + b. docs/methods.md lists the papers."""

from functools import partial

from microzone.amplification.relations import UNSTATED_SIGMA_LOG10, Relation, RelationTable, Vs30Relation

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


def _source(name: str, citation: str, **relations: Relation) -> Vs30Relation:
    return Vs30Relation(name, citation, RelationTable(relations))


RELATIONS = (
    _source(
        "yokohama",
        "Konno et al. (Yokohama)",
        pga=_yokohama(-0.65, 1.82, 0.12),
        pgv=_yokohama(-0.55, 1.54, 0.11),
    ),
    _source(
        "yokohama-microtremor",
        "Konno et al. (Yokohama, by microtremors)",
        pga=_yokohama(-0.54, 1.51, 0.14),
        pgv=_yokohama(-0.48, 1.34, 0.12),
    ),
    _source(
        "kanagawa", "the Kanagawa study", pga=_kanagawa(-0.77, 2.14, 0.14), pgv=_kanagawa(-0.79, 2.19, 0.18)
    ),
    _source(
        "midorikawa-1994",
        "Midorikawa et al. (1994)",
        pga=_midorikawa(-0.47, 1.35),
        pgv=_midorikawa(-0.66, 1.83),
    ),
    # From secondary sources.
    Vs30Relation(
        "fujimoto-midorikawa-2006",
        "Fujimoto and Midorikawa (2006)",
        RelationTable({"pgv": Relation(-0.852, 2.367, UNSTATED_SIGMA_LOG10, 600)}),
        companions=("midorikawa-1994",),
    ),
    # Nishikawa, Noguchi, Ikemoto and Miyajima (the Chugoku paper), over seismic bedrock.
    Vs30Relation(
        "chugoku",
        "Nishikawa et al. (Chugoku)",
        RelationTable({"psi": Relation(-0.771, 2.515, 0.154, None, component="larger")}),
        is_selectable=False,
    ),
)
