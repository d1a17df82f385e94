"""Each part of each sigma, worked out by hand."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from microzone.amplification.amplifiers import FromPeak, FromTerms, FromVs30, PsiFromPeak, SiteValues
from microzone.amplification.relations import Relation
from microzone.core.measures import INTENSITY, MMI, PGV, PSI, SI, Measure
from microzone.interpolation.blend import Estimate
from microzone.shaking.bedrock import Bedrock
from microzone.shaking.distances import Distances
from microzone.shaking.event import Shaking
from microzone.shaking.model_sets import ModelSet
from microzone.shaking.models.base import GroundMotionModel
from microzone.shaking.motion import Motion, following_pgv
from microzone.shaking.residuals import Residuals
from microzone.shaking.scenario import Scenario
from microzone.shaking.source import Source

LN10 = math.log(10)
BY_VS30 = FromVs30(PGV, "made up", "", 600, None, Relation(-0.5, 0.5 * math.log10(600), 0.1, 600))


def ground(**values):
    """Each quantity is a value, or a list of bands, with its sigma in ln."""

    def estimate(name):
        value, sigma = values[name]
        ln_value, variance = (
            np.reshape(part, (-1, 1)).astype(float) for part in (np.log(value), np.square(sigma))
        )
        return Estimate(ln_value, variance, variance, np.zeros_like(variance))

    return SiteValues(estimate, lambda: np.array([np.nan]), has_vs30="vs30" in values)


def variance_of(amplifier, **values):
    return amplifier.at(ground(**values)).variance.item()


class Flat(GroundMotionModel):
    """A made-up model, whose ln motion is `level`, less `decay` for each km."""

    name = "flat"
    component = "rotd50"
    only_ground_mps = 600

    def __init__(self, level, sigma, distance="rupture", decay=0.0):
        self.level, self._sigma, self.distance, self.decay = level, sigma, distance, decay

    def ln_rock(self, measure, source, distances):
        return self.level - self.decay * distances.rupture_km

    def sigma(self, measure, source, distances):
        return self._sigma


def bedrock(weights):
    return Bedrock(Source(7, 10, "crustal"), ModelSet.of(weights), BY_VS30, "rotd50", None)


def at_km(distance_km):
    return Distances.given(np.array([float(distance_km)]))


@pytest.mark.parametrize("second_distance", ["rupture", "joyner-boore"])
def test_a_set_has_its_models_variances_and_that_between_them(second_distance):
    models = {Flat(3.0, 0.5): 3, Flat(3.8, 0.7, second_distance): 1}
    within = 0.75 * 0.5**2 + 0.25 * 0.7**2
    between = 0.75 * 0.2**2 + 0.25 * 0.6**2
    assert bedrock(models).variance(at_km(20)).item() == pytest.approx(within + between, rel=1e-5)


def test_an_unknown_fault_adds_half_the_difference_between_its_near_and_far_distance():
    distances = Distances(np.array([20.0]), np.array([20.0]), bounds=(at_km(10), at_km(30)))
    found = bedrock({Flat(3.0, 0.5, decay=0.02): 1}).variance(distances).item()
    assert found == pytest.approx(0.5**2 + 0.2**2, rel=1e-4)


def test_a_scenario_adds_the_doubt_about_the_ground_but_not_its_scatter_again():
    site_variance = variance_of(BY_VS30, vs30=(300, 0.4))
    assert site_variance == pytest.approx((0.5 * 0.4) ** 2 + (0.1 * LN10) ** 2)
    scenario = Scenario(bedrock({Flat(3.0, 0.5): 1}))
    assert scenario.variance(at_km(20), np.array([site_variance])).item() == pytest.approx(0.5**2 + 0.2**2)


def test_t1_and_gp_each_add_their_variance():
    def at(period_s, t1_sigma, gp_sigma):
        amplifier = FromPeak(Measure("sa", period_s), "t1-gp", "", 600, None, 0.5, 0.3)
        return variance_of(amplifier, t1=(1.0, t1_sigma), gp=(4.0, gp_sigma)) - 0.3**2

    def rising(t1_s):
        """The Tokyo paper's second branch at 0.6 s, with T2 at half of T1."""
        return 1 + 3 * (0.6 - 0.4 * t1_s) / (0.4 * t1_s)

    assert at(1.0, 0, 0.2) == pytest.approx(0.2**2, rel=1e-4)
    # At 0.6 s the factor is 1 + (Gp - 1) / 2 = 2.5, so its ln moves by 2 / 2.5 of that of Gp.
    assert at(0.6, 0, 0.2) == pytest.approx((0.8 * 0.2) ** 2, rel=1e-4)
    from_t1 = np.mean([math.log(rising(math.exp(shift)) / 2.5) ** 2 for shift in (-0.1, 0.1)])
    assert at(0.6, 0.1, 0) == pytest.approx(from_t1, rel=1e-4)
    assert at(0.6, 0.1, 0.2) == pytest.approx(from_t1 + (0.8 * 0.2) ** 2, rel=1e-4)


def test_terms_between_two_periods_take_their_mean_variance():
    amplifier = FromTerms(Measure("sa", 0.5), "site-terms", "", 600, None, {0: 0.25, 1: 0.75})
    assert variance_of(amplifier, terms=([2, 3], [0.2, 0.4])) == pytest.approx(0.25 * 0.04 + 0.75 * 0.16)


def test_psi_has_the_variances_of_f1_gmax_and_the_regression():
    found = variance_of(PsiFromPeak(PSI, "f1-gmax", "", None, None), f1=(2, 0.3), gmax=(8, 0.2))
    assert found == pytest.approx((0.407 * 0.3) ** 2 + (0.523 * 0.2) ** 2 + (0.112 * LN10) ** 2, rel=1e-4)


def test_what_follows_from_pgv_carries_its_sigma_by_the_slope():
    found = following_pgv(Motion(np.log([100.0]), np.array([0.5**2])), "larger")
    assert found[SI].variance.item() == pytest.approx(0.5**2)
    assert found[INTENSITY].variance.item() == pytest.approx(((2.603 - 2 * 0.213 * 2) * 0.5 / LN10) ** 2)
    assert found[MMI].variance.item() == pytest.approx((3.16 * 0.5 / LN10) ** 2 + 0.63**2)


@pytest.mark.parametrize("correlation", [1, 0.6])
def test_an_observed_map_adds_the_doubt_about_ground_that_is_less_known_than_its_stations(correlation):
    field = SimpleNamespace(variance=lambda band, residuals: np.array([0.09]))
    shaking = Shaking(
        None,
        "rotd50",
        [PGV],
        {PGV: Scenario(bedrock({Flat(3.0, 0.5): 1}))},
        residuals=field,
        inferences={PGV: SimpleNamespace(main_band=0, correlation=correlation)},
        station_site_variance={PGV: 0.06},
    )
    residuals = Residuals(np.zeros((1, 1)), np.array([[150.0]]), None)
    found = shaking._variance(PGV, at_km(20), np.array([0.1]), residuals).item()
    observed = 0.09 + (0.1 - 0.06) * 150 / (150 + 50)
    scenario = 0.5**2 + 0.1 - (0.1 * LN10) ** 2
    assert found == pytest.approx(correlation**2 * observed + (1 - correlation**2) * scenario, rel=1e-5)
