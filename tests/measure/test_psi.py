import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microzone.errors import InputError
from microzone.measure.psi import psi_from_modes, psi_from_peak


@given(
    st.floats(0.05, 5), st.lists(st.tuples(st.floats(0.3, 20), st.floats(0.02, 0.5)), min_size=1, max_size=3)
)
def test_closed_form_equals_the_integral_that_defines_it(corner, modes):
    f = np.geomspace(1e-4, 1e6, 40_000)
    source = (f / (1 + (f / corner) ** 2)) ** 2
    site = 1 + sum(fi**2 * f**2 / ((fi**2 - f**2) ** 2 + (2 * h * fi * f) ** 2) for fi, h in modes)
    expected = np.sqrt(np.sum(source * site * f) / np.sum(source * f))  # df is proportional to f
    assert psi_from_modes(*zip(*modes, strict=True), corner_hz=corner) == pytest.approx(expected, rel=1e-4)


def test_approximation_holds_only_for_large_earthquakes():
    exact, rough = (psi_from_modes(2, 0.05, corner_hz=[0.05, 2], approximate=flag) for flag in (False, True))
    assert rough[0] == pytest.approx(exact[0], rel=0.01)
    assert rough[1] > 1.5 * exact[1]


def test_regression_on_a_map_keeps_its_gaps():
    values = psi_from_peak([[1, 10], [np.nan, 1]], [[1, 1], [5, 10]])
    np.testing.assert_allclose(np.log10(values), [[0.201, -0.206], [np.nan, 0.724]])
    with pytest.raises(InputError, match="f1_hz"):
        psi_from_peak(0, 5)
