"""The author's own findings, sections, titles and sheets, and the languages."""

import re

import pandas as pd
import pypdf
import pytest
import towns
from support import ROOT, report_text

import microzone
from microzone.amplification.registry import PUBLISHED_RELATIONS
from microzone.core.language import BUILT_IN, SLOT, built_in
from microzone.shaking.models import PUBLISHED


@pytest.mark.parametrize("language", BUILT_IN)
def test_each_language_has_every_text_with_the_same_slots(language):
    english, own = built_in("en"), dict(built_in(language))
    citations = own["model"].keys() - english["model"].keys()  # those that differ from the registries'
    assert citations <= {*PUBLISHED, *PUBLISHED_RELATIONS}
    own["model"] = {key: text for key, text in own["model"].items() if key not in citations}
    assert {part: list(entries) for part, entries in own.items()} == {
        part: list(one) for part, one in english.items()
    }
    for part, entries in english.items():
        for key, text in entries.items():
            assert set(SLOT.findall(own[part][key])) == set(SLOT.findall(text)), (part, key)


def test_every_key_in_the_code_has_its_text():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "microzone/products").rglob("*.py"))
    assert source
    english = built_in("en")
    for part, key in re.findall(rf'"({"|".join(english)})\.([a-z_0-9]+)"', source):
        assert key in english[part] or key in ("pdf", "typ", "html", "css", "csv"), (part, key)


def test_a_spanish_report_with_the_authors_own_parts(tmp_path):
    (tmp_path / "words.toml").write_text('[report]\nsubtitle = "Estudio de nivel 2"\n', encoding="cp1252")
    project = towns.project(
        language="es",
        stations=None,
        amplification={"spectra": True},
        event=towns.SCENARIO | {"title": "Sismo de la bahía"},
        publish={
            "words": tmp_path / "words.toml",
            "findings": ["La vega es la zona #más blanda."],
            "section": [{"title": "Encargo", "text": "Primer\npárrafo.\n\nDatos:\n- sondeos\n- geología"}],
            "design_shapes": "all",
            "sheets": ["site/zone", "events/*/fa_0.1-0.5"],
        },
    )
    output = microzone.build(project, out=tmp_path / "out")
    first, text = pypdf.PdfReader(output.folder / "report.pdf").pages[0].extract_text(), report_text(output)
    assert all(
        part in first for part in ("Estudio de nivel 2", "La vega es la zona #más blanda.", "Microzonas")
    )
    assert "El mapa da" not in text and "Primer párrafo. Datos: • sondeos • geología" in text
    assert "Sismo de la bahía: Factor de amplificación" in text and "Formas de diseño" in text
    assert re.search(r"con un PGA en esa roca de unos [\d–]+ gal", text)
    assert {path.stem for path in (output.folder / "sheets").iterdir()} == {
        "site_zone",
        "events_bay_fa_0.1-0.5",
    }
    assert pd.read_csv(output.folder / "microzones.csv")["zona"].tolist() == [1, 2]


def test_a_language_of_ones_own_reports_what_it_lacks(tmp_path):
    project = towns.project(language="pt", publish={"words": {"layer": {"t1": "Período predominante"}}})
    with pytest.warns(microzone.DataWarning, match=r"lacks \d+ texts, which stay in English"):
        output = microzone.build(project, out=tmp_path, rasters_only=True)
    assert output.plot("site/t1").axes[0].get_title("left") == "Período predominante"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"language": "pt"}, "give your own `words`"),
        ({"publish": {"words": {"finding": {"shares": "x"}}}}, "Did you mean finding.share"),
        (
            {"publish": {"words": {"finding": {"share": "{area}"}}}},
            r"has \{area\}, but can have only: \{step\}",
        ),
        ({"publish": {"words": {"subtitle": "x"}}}, "stands in no part"),
        ({"publish": {"sheets": ["site/vs3"]}}, "Did you mean 'site/vs30'"),
    ],
)
def test_faults_in_the_authors_settings_are_named(tmp_path, change, message):
    with pytest.raises(microzone.InputError, match=message):
        microzone.build(towns.project(**change), out=tmp_path, rasters_only=True)
