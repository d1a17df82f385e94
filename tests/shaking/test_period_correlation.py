"""Baker and Jayaram's (2008) correlation, against pygmm's."""

import numpy as np
from pygmm.baker_jayaram_2008 import calc_correls

from microzone.shaking.period_correlation import period_correlation


def test_it_equals_pygmms_in_every_branch():
    periods_s = np.geomspace(0.01, 10, 40)
    for period_s in periods_s:
        ours = [period_correlation(other_s, period_s) for other_s in periods_s]
        np.testing.assert_allclose(ours, calc_correls(periods_s, period_s), rtol=1e-9)
