"""Users' own ground-motion models and Vs30 relations. All coefficients here are made up."""

import math
import re
import tomllib

import numpy as np
import pytest
import towns
from pytest import approx
from support import ROOT, report_text

import microzone
from microzone.shaking.model_check import check_model
from microzone.shaking.models import PUBLISHED

PLUGIN = """
import microzone, numpy
class Shield(microzone.GroundMotionModel):
    name, citation, component, distance = "shield", "A made-up model", "rotd50", "rupture"
    measures, magnitudes, farthest_km, only_ground_mps = ("pga", "pgv"), (5, 7.5), 300, 760
    levels = {"pga": -3.0, "pgv": 1.2}
    def ln_rock(self, measure, source, distances):
        return self.levels[measure.kind] + 0.8 * source.magnitude - 1.2 * numpy.log(distances.rupture_km + 10)
    def sigma(self, measure, source, distances):
        return 0.6
"""
NAMES = {}
exec(PLUGIN, NAMES)
MANUAL = (ROOT / "docs/project-file.md").read_text(encoding="utf-8")
RELATION = tomllib.loads(re.search(r"(\[amplification.vs30_relation\].*?)```", MANUAL, re.S)[1])[
    "amplification"
]


def shield(**changes):
    return type("Changed", (NAMES["Shield"],), changes)()


def project_with(model):
    return towns.project(event=[towns.SCENARIO | {"ground_motion_model": model}], grid={"cell_size_m": 500})


@pytest.mark.parametrize("name", PUBLISHED)
def test_our_models_pass_the_check_and_have_a_citation(name):
    check_model(PUBLISHED[name])
    assert re.search(r"\(\d{4}\)", PUBLISHED[name].citation)


def test_a_model_gives_its_own_formula():
    found = microzone.ground_motion(shield(), "pga", magnitude=7, distance_km=20, vs30_mps=760)
    assert found == approx(980.665 * math.exp(2.6) / 30**1.2)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"distance": "joyner-boore"}, "may read only its `distance`"),
        ({"distance": "epicentral"}, "`distance` should be one of"),
        ({"levels": {"pga": 3.9, "pgv": 1.2}}, "natural logarithm of g"),
        ({"measures": ("pga", "sa")}, "raises KeyError"),
        ({"only_ground_mps": None}, "either `ln_site`"),
        ({"sigma": lambda *_: 0.05}, "`sigma` should lie"),
        ({"ln_rock": lambda self, measure, source, distances: -np.log(distances.rupture_km)}, "finite"),
        ({"name": "bssa14"}, "one of ours"),
    ],
)
def test_a_faulty_model_is_refused_before_its_use(changes, cause):
    with pytest.raises(microzone.MicrozoneError, match=cause):
        microzone.fit(project_with(shield(**changes)))


def test_the_map_follows_the_model_and_the_folder_records_it(tmp_path):
    output = microzone.build(project_with(shield()), out=tmp_path)
    assert output.run["events"][0]["models"]["pga"] == "shield"
    assert "A made-up model" in report_text(output)
    before = output.read("events/bay/pgv").values

    doubled = project_with(shield(levels={"pga": -3.0, "pgv": 1.2 + math.log(2)}))
    with pytest.raises(microzone.OutputError, match="shield"):
        microzone.publish(doubled, out=tmp_path)
    with pytest.raises(microzone.MicrozoneError, match=r"no model 'shield'.*install its package"):
        microzone.shake(project_with("shield"), event="bay", out=tmp_path)
    after = microzone.shake(doubled, event="bay", out=tmp_path).read("events/bay/pgv").values
    np.testing.assert_allclose(after, 2 * before, rtol=2e-3)


def test_an_installed_model_is_found_by_its_name(tmp_path, monkeypatch):
    (tmp_path / "shield_model.py").write_text(PLUGIN)
    info = tmp_path / "shield_model-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: shield-model\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[microzone.ground_motion_models]\nshield = shield_model:Shield\n")
    monkeypatch.syspath_prepend(tmp_path)
    named, given = (
        microzone.fit(project_with({model: 2, "bssa14": 1})).predict(towns.POINTS)
        for model in ("shield", shield())
    )
    assert named["events/bay/pga"].equals(given["events/bay/pga"])


def test_the_manuals_relation_gives_its_formula():
    found = microzone.fit(towns.project(amplification=RELATION | {"model": "vs30"})).predict(towns.POINTS)
    log_vs30 = np.log10(found["site/vs30"].to_numpy().clip(120, 800))
    assert found["amplification/pgv"].to_numpy() == approx(10 ** (1.945 - 0.7 * log_vs30), rel=1e-4)
    share = math.log(0.5 / 0.2) / math.log(1 / 0.2)
    between = 10 ** (1.389 + 1.111 * share - (0.5 + 0.4 * share) * log_vs30)
    assert found["amplification/sa_0.5"].to_numpy() == approx(between, rel=1e-4)


def test_coefficients_for_natural_logarithms_are_refused():
    relation = RELATION["vs30_relation"] | {"pga": [-0.6, 3.84, 0.3]}
    with pytest.raises(microzone.MicrozoneError, match="for log10"):
        microzone.fit(towns.project(amplification={"vs30_relation": relation}))
