"""A soil's type from its name. The expected types are model-labelled."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from microzone.inputs.boreholes.soil_names import type_by_words

NAMES = {
    "sand": (
        "sand with clay",
        "Loose sand, trace clay",
        "sand, little silt",
        "sand w/ clay",
        "sand, shell and rock fragments",
        "sand and brick fragments",
        "Loose SAND with pockets of soft CLAY",
        "interbedded clay and sand",
        "Fill: sand",
        "FILL - clay, sand and gravel",
        "sand < 5% clay",
        "SP",
        "SP-SM",
        "粘土混り砂",
        "砂・粘土互層",
        "砂（粘土混じり）",
    ),
    "silty-sand": ("礫混じりシルト質砂", "Silty sand", "SAND, silty, loose", "clayey SAND (SC)", "SM"),
    "gravel": (
        "MADE GROUND: fine to coarse gravel sized fragments of brick",
        "盛土(岩砕)",
        "岩ズリ",
        "埋土（コンクリートガラ）",
        "シルト質砂礫",
        "GW",
    ),
    "non-plastic-silt": ("non-plastic SILT", "SILT, nonplastic", "Silt (NP)", "ML", "CL-ML", "非塑性シルト"),
    "sandy-silt": ("SILT, sandy", "盛土(砂質シルト)"),
    "clay": ("砂混り粘土", "Soft clay, some sand", "CLAY, sandy", "Lean clay with sand (CL)", "CH"),
    "rock": ("強風化岩（シルト質砂）", "シルト岩", "Green SANDSTONE"),
    "fill": ("埋土", "MADE GROUND"),
    "unknown": ("Zand", "その他", "", "no recovery"),
}


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for kind, names in NAMES.items() for name in names])
def test_soil_names(name, kind):
    assert type_by_words(name) == kind


@given(
    st.sampled_from(["sand", "clay", "gravel", "peat"]),
    st.permutations(["loose", "grey", "wet"]),
    st.integers(0, 3),
    st.sampled_from(
        [", trace {}", ", some {}", " with {}", " w/ {}", ", few {} lenses", ". Rare {} fragments"]
    ),
    st.sampled_from(["sand", "clay", "silt", "rock", "brick"]),
    st.sampled_from([str.lower, str.upper, str.capitalize]),
)
def test_minor_parts_and_the_order_of_qualifiers_change_nothing(main, words, before, minor, other, case):
    name = ", ".join([" ".join([*words[:before], main]), *words[before:]]) + minor.format(other)
    assert type_by_words(case(name)) == main
