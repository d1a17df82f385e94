"""Each published equation of amplification, at values worked by hand or by pystrata 0.5."""

import numpy as np
import pytest
from pytest import approx

from microzone.amplification import parker, seyhan_stewart
from microzone.amplification.psi import psi_regression
from microzone.amplification.registry import PUBLISHED_RELATIONS
from microzone.amplification.response import darendeli
from microzone.amplification.spectrum import spectral_amplification
from microzone.core.measures import GAL_PER_G, PGA, Measure
from microzone.core.soil_profile import STRAINS_PCT

SA_1 = Measure("sa", 1.0)


def factor(relation, vs30_mps):
    return np.exp(relation.ln_amplification(np.log(vs30_mps)))


@pytest.mark.parametrize(
    ("name", "kind", "a", "b", "sigma", "reference_mps", "valid_mps"),
    [
        ("yokohama", "pga", -0.65, 1.82, 0.12, 633, (114, 633)),
        ("yokohama", "pgv", -0.55, 1.54, 0.11, 633, (114, 633)),
        ("yokohama-microtremor", "pga", -0.54, 1.51, 0.14, 633, (114, 633)),
        ("yokohama-microtremor", "pgv", -0.48, 1.34, 0.12, 633, (114, 633)),
        ("kanagawa", "pga", -0.77, 2.14, 0.14, 600, (60, 600)),
        ("kanagawa", "pgv", -0.79, 2.19, 0.18, 600, (60, 600)),
        ("midorikawa-1994", "pga", -0.47, 1.35, 0.18, 600, (100, 1500)),
        ("midorikawa-1994", "pgv", -0.66, 1.83, 0.18, 600, (100, 1500)),
        ("fujimoto-midorikawa-2006", "pgv", -0.852, 2.367, 0.18, 600, (20, 3000)),
        ("chugoku", "psi", -0.771, 2.515, 0.154, None, (20, 3000)),
    ],
)
def test_japanese_relations_as_printed_and_held_at_their_limits(
    name, kind, a, b, sigma, reference_mps, valid_mps
):
    relation = PUBLISHED_RELATIONS[name].for_measure(Measure(kind))
    used_mps = np.array([valid_mps[0], 200, valid_mps[1]])
    assert factor(relation, [20, 200, 3000]) == approx(10 ** (a * np.log10(used_mps) + b))
    assert (relation.sigma_log10, relation.reference_vs30_mps) == (sigma, reference_mps)


def test_seyhan_and_stewart_for_pga():
    linear = seyhan_stewart.linear_term(PGA)
    assert factor(linear, [200, 760, 100, 3000]) == approx(
        [2.227769, 1, (150 / 760) ** -0.6, (1500 / 760) ** -0.6]
    )
    softening = np.exp(
        seyhan_stewart.nonlinear_term(PGA).ln_factor(np.array([200, 900, 150, 100]), 0.3 * GAL_PER_G)
    )
    assert softening[:2] == approx([0.534863, 1]) and softening[2] == softening[3]
    assert np.exp(seyhan_stewart.ln_ground_change(PGA, 760, 200)) == approx(2.227769)
    assert (
        seyhan_stewart.ln_ground_change(PGA, 1500, 3000)
        == seyhan_stewart.ln_ground_change(PGA, 3000, 1500)
        == 0
    )


def test_parker_at_one_second():
    japan = parker.linear_term(SA_1, japan=True)
    assert factor(japan, [200, 2000]) == approx([3.895323, 0.948637], rel=1e-6)
    assert factor(japan, 100) == factor(japan, 150) > factor(japan, 151)
    assert factor(parker.linear_term(SA_1, japan=False), 200) == approx(3.442545)
    assert np.exp(parker.nonlinear_term(SA_1).ln_factor(200, 0.3 * GAL_PER_G)) == approx(0.539617)


def test_each_branch_of_the_tokyo_papers_spectrum():
    periods_s = np.array([0.15, 0.3, 0.55, 1, 12])
    expected = [1, 2, 3, 3 - 2 * 20 / 47, 1]
    assert spectral_amplification(periods_s, np.array(0.5), np.array(3.0), 0.5) == approx(expected)
    assert spectral_amplification(periods_s[:4], np.array(0.5), np.array(3.0), 0.5) == approx(expected[:4])


def test_psi_from_the_first_peak():
    assert psi_regression(2, 8) == approx(3.55465)


@pytest.mark.parametrize(
    ("index", "stress_kpa", "g_ratios", "dampings_pct"),
    [
        (0, 101.325, (0.963477, 0.276968, 0.044124), (1.17429, 13.79325, 20.71515)),
        (30, 300, (0.985029, 0.488595, 0.103243), (1.008, 8.94981, 18.95907)),
    ],
)
def test_darendelis_curves(index, stress_kpa, g_ratios, dampings_pct):
    at_strains = [np.abs(STRAINS_PCT - strain_pct).argmin() for strain_pct in (0.001, 0.1, 1)]
    g_ratio, damping_pct = darendeli.curves(np.array([index]), np.array([stress_kpa]))[0][:, at_strains]
    assert g_ratio == approx(g_ratios, rel=1e-4)
    assert damping_pct == approx(dampings_pct, rel=1e-4)
