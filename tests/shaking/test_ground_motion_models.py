"""Ground-motion models against outside implementations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import real_data

from microzone import ground_motion
from microzone.core.measures import Measure
from microzone.shaking.distances import Distances, HangingWall
from microzone.shaking.models import PUBLISHED
from microzone.shaking.source import Source


@pytest.mark.parametrize(
    ("file", "kind"), [("ASC", "crustal"), ("SInter", "interface"), ("SSlab", "intraslab")]
)
def test_si_midorikawa_reproduces_gems_tables(file, kind):
    for row in pd.read_csv(real_data(f"si-midorikawa/SM99{file}_MEAN.csv")).itertuples():
        ours = ground_motion(
            "si-midorikawa-1999",
            "pgv",
            magnitude=row.rup_mag,
            depth_km=row.rup_hypo_depth,
            distance_km=row.dist_rrup,
            type=kind,
        )
        assert ours * 1.41 == pytest.approx(row.pgv, rel=1e-6)


def test_si_midorikawa_pga_is_for_rock():
    on_soil = 10 ** (0.5 * 7 + 0.0043 * 20 + 0.22 + 0.61 - 0.003 * 40) / (40 + 0.0055 * 10**3.5)
    ours = ground_motion(
        "si-midorikawa-1999", "pga", magnitude=7, depth_km=20, distance_km=40, type="intraslab"
    )
    assert ours == pytest.approx(on_soil / 1.4)


# Computed with OpenQuake 3.26, with its basin depth at the neutral 300 m: crustal, interface, intraslab.
@pytest.mark.parametrize(
    ("measure", "magnitude", "distance_km", "vs30_mps", "expected"),
    [
        ("pga", 7.0, 20, 600, (316.0, 346.93, 821.08)),
        ("pgv", 9.0, 150, 400, (10.663, 9.3796, 16.449)),
        ("sa_0.2", 6.0, 5, 760, (588.97, 658.89, 1620.6)),
        ("sa_0.75", 8.0, 100, 350, (233.11, 209.92, 412.42)),
        ("sa_1.0", 7.3, 60, 600, (108.49, 85.259, 180.26)),
        ("sa_3.0", 6.5, 40, 600, (16.538, 9.9195, 18.728)),
    ],
)
def test_morikawa_fujiwara_agrees_with_openquake(measure, magnitude, distance_km, vs30_mps, expected):
    given = {"magnitude": magnitude, "distance_km": distance_km, "vs30_mps": vs30_mps}
    ours = [
        ground_motion("morikawa-fujiwara-2013", measure, type=kind, **given)
        for kind in ("crustal", "interface", "intraslab")
    ]
    np.testing.assert_allclose(ours, expected, rtol=1e-4)


MEASURES = [Measure.parse(name) for name in ("pga", "pgv", "sa_0.1", "sa_1.0", "sa_3.0")]
# Computed with OpenQuake 3.26: on soft ground over a thrust, then on rock far from a small normal fault, with
# the latter's sigma of PGA. Intraslab sources are four times as deep.
OPENQUAKE = [
    (
        "ask14",
        "crustal",
        (491.36, 86.671, 588.27, 897.86, 246.94),
        (3.2498, 0.14865, 5.2735, 1.0949, 0.18007),
        0.766,
    ),
    (
        "bssa14",
        "crustal",
        (481.33, 75.838, 687.6, 729.1, 280.37),
        (2.8854, 0.10846, 5.457, 0.85755, 0.1258),
        0.663,
    ),
    (
        "cy14",
        "crustal",
        (599.59, 71.613, 768.69, 1043.5, 288.04),
        (2.5502, 0.15452, 4.69, 1.1052, 0.14052),
        0.744,
    ),
    (
        "akkar-2014",
        "crustal",
        (468.96, 52.136, 792.59, 446.54, 116.14),
        (1.8705, 0.12032, 3.3314, 0.99031, 0.17705),
        0.712,
    ),
    (
        "parker-2020",
        "interface",
        (326.27, 25.493, 605.87, 285.66, 64.069),
        (1.9934, 0.10523, 3.9881, 1.4848, 0.20211),
        0.791,
    ),
    (
        "parker-2020",
        "intraslab",
        (581.71, 44.392, 1276.5, 577.45, 157.41),
        (1.9757, 0.11895, 3.9896, 0.79998, 0.14022),
        0.791,
    ),
    (
        "kuehn-2020",
        "interface",
        (506.55, 30.221, 664.36, 360.62, 66.95),
        (1.3003, 0.082331, 2.1952, 0.92148, 0.10121),
        0.771,
    ),
    (
        "kuehn-2020",
        "intraslab",
        (754.24, 109.44, 754.24, 823.77, 278.11),
        (2.9967, 0.13027, 6.5226, 1.1571, 0.15879),
        0.771,
    ),
]


def at(rupture_km, joyner_boore_km, rx_km, ry0_km=0):
    rupture, joyner_boore, rx, ry0 = np.array(
        [[rupture_km], [joyner_boore_km], [rx_km], [ry0_km]], dtype=float
    )
    return Distances(rupture, joyner_boore, HangingWall(rx, ry0))


@pytest.mark.parametrize(("name", "kind", "near", "far", "sigma"), OPENQUAKE)
def test_models_agree_with_openquake(name, kind, near, far, sigma):
    model, deeper = PUBLISHED[name], 4 if kind == "intraslab" else 1
    thrust = Source(7.2, 9 * deeper, kind, 90, 45, 2 * deeper, 18), at(7.1, 0, 8), 220
    normal = Source(5.2, 10 * deeper, kind, -90, 60, 8 * deeper, 5), at(108.5, 108, -60, 90), 900
    for case, expected in ((thrust, near), (normal, far)):
        ours = [np.exp(model.ln_median(measure, *case))[0] for measure in MEASURES]
        np.testing.assert_allclose(ours, expected, rtol=2e-3)
    assert model.sigma(MEASURES[0], *normal[:2]) == pytest.approx(sigma, abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*recommended limit")
@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("ask14", "AbrahamsonSilvaKamai2014"),
        ("bssa14", "BooreStewartSeyhanAtkinson2014"),
        ("cb14", "CampbellBozorgnia2014"),
        ("akkar-2014", "AkkarSandikkayaBommer2014"),
    ],
)
@given(
    st.floats(4, 7),
    st.floats(-100, 12),
    st.floats(150, 1200),
    st.sampled_from([(0, "SS"), (-90, "NS"), (90, "RS")]),
)
def test_models_agree_with_pygmm(name, theirs, magnitude, rx_km, vs30_mps, mechanism):
    import pygmm

    joyner_boore_km = max(-rx_km, 0)
    rupture_km = np.hypot(joyner_boore_km, 5)
    geometry = {
        "dip": 45,
        "depth_tor": 3,
        "width": 18,
        "depth_hyp": 9,
        "dist_y0": 0,
        "on_hanging_wall": rx_km > 0,
    }
    distances = {"dist_rup": rupture_km, "dist_jb": joyner_boore_km, "dist_x": rx_km}
    model = getattr(pygmm, theirs)(
        pygmm.Scenario(mag=magnitude, v_s30=vs30_mps, mechanism=mechanism[1], **geometry, **distances)
    )
    source = Source(magnitude, 9, "crustal", mechanism[0], 45, 3, 18)
    for measure, expected in {
        "pga": model.pga * 980.665,
        "pgv": model.pgv,
        "sa_1.0": model.interp_spec_accels(1.0) * 980.665,
    }.items():
        ours = PUBLISHED[name].ln_median(
            Measure.parse(measure), source, at(rupture_km, joyner_boore_km, rx_km), vs30_mps
        )
        assert np.exp(ours[0]) == pytest.approx(expected, rel=1e-3)


def test_the_public_function_softens_as_the_model_does():
    """OpenQuake 3.26 gives 386 gal; the linear term alone would give 758."""
    ours = ground_motion("bssa14", "pga", magnitude=7, distance_km=5, vs30_mps=200, rake_deg=0)
    assert ours == pytest.approx(386, abs=1)


@pytest.mark.parametrize(
    ("place", "interface", "intraslab"),
    [
        ((25, 35), (224.25, 312.45), (215.54, 162.81)),
        ((139.7, 35.7), (300.84, 310.71), (290.17, 162.28)),
        ((174.8, -41.3), (251.19, 360.72), (241.92, 188.2)),
        ((-70.6, -33.4), (255.74, 304.36), (246.35, 158.82)),
        ((-90.5, 14.6), (150.29, 222.67), (143.89, 115.77)),
        ((121.5, 25), (171.3, 281.4), (162.72, 145.4)),
        ((-122.3, 47.6), (222.89, 331.56), (213.58, 172.46)),
        ((-149.9, 61.2), (190.67, 305.73), (182.96, 159.14)),
    ],
)
def test_each_form_of_abrahamson_and_gulerce_agrees_with_openquake(place, interface, intraslab):
    model, distances = PUBLISHED["abrahamson-gulerce-2020"].at(*place), at(80, 80, 0)
    sources = Source(8.4, 20, "interface", top_km=10), Source(6.8, 80, "intraslab", top_km=70)
    for source, expected in zip(sources, (interface, intraslab), strict=True):
        ours = [np.exp(model.ln_median(one, source, distances, 220))[0] for one in MEASURES[::3]]
        assert ours == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("place", "distance_km", "sigmas"),
    [
        ((25, 35), 80, (0.7389, 0.7354, 0.7389, 0.7389, 0.7389)),
        ((25, 35), 350, (0.7983, 0.798, 0.7983, 0.7983, 0.7983)),
        ((139.7, 35.7), 80, (0.8284, 0.8909, 0.8627, 0.77, 0.7389)),
        ((139.7, 35.7), 350, (0.9389, 1.0199, 1.0075, 0.8726, 0.7983)),
        ((-90.5, 14.6), 80, (0.7389, 0.7767, 0.8093, 0.77, 0.7389)),
        ((-90.5, 14.6), 350, (0.8609, 0.9183, 0.9622, 0.8726, 0.7983)),
    ],
)
def test_the_sigma_of_abrahamson_and_gulerce_agrees_with_openquake(place, distance_km, sigmas):
    """On 1,000 m/s ground. At 0.05 s that ground softens a little, which our sigma leaves out."""
    model, source = PUBLISHED["abrahamson-gulerce-2020"].at(*place), Source(8.4, 20, "interface", top_km=10)
    for name, expected in zip(("pga", "sa_0.05", "sa_0.2", "sa_0.5", "sa_1.0"), sigmas, strict=True):
        (ours,) = model.sigma(Measure.parse(name), source, at(distance_km, distance_km, 0))
        assert ours == pytest.approx(expected, rel=0.01 if name == "sa_0.05" else 1e-4)


def test_cy14_is_no_lower_than_pga_at_short_periods():
    scenario = {"magnitude": 5.5, "distance_km": 200, "vs30_mps": 160}
    assert ground_motion("cy14", "sa_0.05", **scenario) == ground_motion("cy14", "pga", **scenario)
