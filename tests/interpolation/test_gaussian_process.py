"""The Gaussian process against ordinary kriging, refitting, and the likelihood itself."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from microzone.core.stations import Places
from microzone.interpolation import gaussian_process
from microzone.interpolation.gaussian_process import GaussianProcess
from microzone.interpolation.kernels import Exponential, Inputs, Linear
from microzone.interpolation.lattice import predict_on_lattice

PROCESS = GaussianProcess(Linear("level", 1000) + Exponential(6000, 0.3), 0.1)


def survey(seed, count=25):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(2, count))
    values[1, :5] = np.nan
    return Inputs.of(Places.unclassified(*rng.uniform(-2e4, 2e4, (2, count)))), values


def test_with_a_vague_level_it_is_ordinary_kriging():
    inputs, values = survey(0)
    east, north = np.r_[inputs.easting[5:], -1500], np.r_[inputs.northing[5:], 3000]
    shared = 0.3 * np.exp(-np.hypot(east[:, None] - east, north[:, None] - north) / 6000)
    system = np.pad(shared[:-1, :-1] + 0.1 * np.eye(20), (0, 1), constant_values=1)
    system[-1, -1] = 0
    weights = np.linalg.solve(system, right := np.r_[shared[:-1, -1], 1])
    found = PROCESS.fit(inputs, values).predict(Inputs.of(Places.unclassified(east[-1:], north[-1:])))
    expected = weights[:-1] @ values[1, 5:], 0.4 - weights @ right
    assert (found.mean[1, 0], found.variance[1, 0]) == pytest.approx(expected, abs=1e-4)


@given(st.integers(0, 1000), st.integers(5, 24), st.booleans())
def test_leaving_one_out_equals_fitting_without_it(seed, row, averaged):
    (inputs, values), noise = survey(seed), np.linspace(0, 0.3, 25)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gaussian_process, "_MOST_SINGLY", 10 if averaged else 100)
        patch.setattr(gaussian_process, "_MOST_SQUARES", 10)
        posterior = PROCESS.fit(inputs, values, noise)
    here = posterior.inputs[posterior.groups[[row]]]
    without = posterior.without(np.arange(25) == row).predict(here)
    assert posterior.is_averaged == averaged
    np.testing.assert_allclose(
        np.array(posterior.leave_one_out())[..., row], np.array(without)[..., 0], atol=2e-4
    )
    pull = posterior.predict(here).mean - without.mean
    np.testing.assert_allclose(
        posterior.own_pull(posterior.leave_one_out().mean)[:, row], pull[:, 0], atol=2e-4
    )


def test_variances_are_those_of_greatest_likelihood():
    rng = np.random.default_rng(0)
    along = rng.uniform(0, 120_000, 60)
    alike = np.exp(-np.abs(along[:, None] - along) / 6000)
    values = rng.multivariate_normal(np.full(60, 5), 0.5 * alike + 0.2 * np.eye(60), 4)
    found = PROCESS.with_likeliest_variances(Inputs.of(Places.unclassified(along, 0 * along)), values, 1e-6)

    def likelihood(shared, own):
        covariance = 1000 + shared * found.kernel.variances[1] * alike + own * found.nugget * np.eye(60)
        return stats.multivariate_normal(cov=covariance).logpdf(values).sum()

    assert likelihood(1, 1) > max(
        likelihood(*other) for other in ([1.15, 1], [0.87, 1], [1, 1.15], [1, 0.87])
    )


@given(st.integers(0, 1000))
def test_pairs_of_position_and_class_follow_the_textbooks_equations(seed):
    rng, (inputs, values) = np.random.default_rng(seed), survey(seed)

    def of_class(at, classes):
        return Inputs(at.easting, at.northing, {"class": np.eye(3)[classes]})

    inputs, kernel = of_class(inputs, rng.integers(0, 3, 25)), Linear("class", 0.4) + Exponential(6000, 0.3)
    positions, position, kind = survey(seed + 1)[0], rng.integers(0, 25, 40), rng.integers(0, 3, 40)
    found = (
        GaussianProcess(kernel, 0.1)
        .fit(inputs, values)
        .predict_pairs(positions, of_class(positions[:3], np.arange(3)), position, kind)
    )
    shared = kernel(inputs, of_class(positions[position], kind))
    solved = np.linalg.solve(kernel(inputs, inputs) + 0.1 * np.eye(25), shared)
    np.testing.assert_allclose(found.mean[0], values[0] @ solved, atol=1e-4)
    np.testing.assert_allclose(found.variance[0], 0.8 - (shared * solved).sum(axis=0), atol=1e-4)


def test_the_lattice_is_close_to_the_exact_values():
    posterior = PROCESS.fit(*survey(1))
    places = Places.unclassified(*np.random.default_rng(2).uniform(-3e4, 3e4, (2, 500)))
    np.testing.assert_allclose(
        predict_on_lattice(posterior, places, Inputs.of, 100), posterior.predict(Inputs.of(places)), atol=5e-3
    )
