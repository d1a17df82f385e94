"""The two methods against worked values and case histories."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import real_data

from microzone.liquefaction import boulanger_idriss, jra


@pytest.mark.parametrize(
    ("blows", "fines_pct", "inland", "fl"),
    [(8, 20, False, 0.54066), (8, 20, True, 0.84409), (4, 45, False, 0.56215), (15, 5, True, 1.12665)],
)
def test_fl_equals_an_outside_implementations(blows, fines_pct, inland, fl):
    rl = jra.resistance(np.array(blows), 50, np.array(fines_pct), np.array(0.2))
    assert jra.critical_g(5, 90, 50, rl, inland=inland) / 0.3 == pytest.approx(fl, abs=1e-5)


def test_gravel_is_corrected_by_its_grain_size():
    assert jra.resistance(np.array(10), 100, np.array(30), np.array(6.0)) == pytest.approx(
        0.0882 * ((0.85 * 8.2824 + 2.1) / 1.7) ** 0.5, rel=1e-4
    )


def test_crr():
    assert boulanger_idriss.resistance(np.array([10, 20])) == pytest.approx([0.11806, 0.20585], abs=1e-5)


def test_the_case_histories():
    cases = pd.read_excel(real_data("liquefaction/spt_cases_idriss_boulanger.xlsx"), engine="calamine")
    depth_m, total, effective, fines = (cases[name].to_numpy() for name in ("Avg Depth", "Vv", "V'v", "FC"))
    n60 = cases[["avg Nm", "CB", "CE", "CR", "CS"]].prod(axis=1).to_numpy()
    blows = boulanger_idriss.clean_sand_blows(n60, effective, fines)
    for ours, theirs in {
        "(N1)60cs": blows,
        "rd": boulanger_idriss.stress_reduction(depth_m, cases["M"]),
        "K": boulanger_idriss.overburden_factor(blows, effective),
        "CR": boulanger_idriss.rod_factor(depth_m),
    }.items():
        assert np.quantile(np.abs(theirs / cases[ours] - 1), 0.75) < 0.015, ours
    safety = boulanger_idriss.critical_g(depth_m, total, effective, blows, cases["M"]) / cases["amax"]
    held, failed = safety[cases["Liq"] == 0], safety[cases["Liq"] == 1]
    assert stats.mannwhitneyu(held, failed).statistic / len(held) / len(failed) > 0.93
