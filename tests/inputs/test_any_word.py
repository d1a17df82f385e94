"""Put any word or unit into any used cell: the result is the same, or there is a message."""

import io
import re
import warnings

import borings
import pandas as pd
import pytest
import towns
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import microzone
from microzone.core.grid import Grid
from microzone.inputs.boreholes.response_inputs import read_spectrum
from microzone.inputs.boreholes.soil_curves import read_curves
from microzone.inputs.earthquakes.hazard import read_rock_motion
from microzone.inputs.exposure.counts import read_counts
from microzone.inputs.stations import read_stations
from microzone.project import EventSettings, PopulationSettings, StationSettings

# None of these has a meaning in any field. Words and units that have one are tested for it elsewhere.
WORDS = st.one_of(
    st.sampled_from(
        ["see note", "kPa", "psf", "yd", "approx", "tbc", "不明", "欠測", "#REF!", "lost", "Hz/s", "?x"]
    ),
    st.text("bjqvxz", min_size=2, max_size=5),
)
NUMBER = r"-?[\d.]+"
IN_CSV, IN_AGS, IN_XML = rf"(?m)(?:^|(?<=,)){NUMBER}(?=,|$)", rf'(?<="){NUMBER}(?=")', rf"(?<=>){NUMBER}(?=<)"
LABORATORY = {"fines_pct": 20, "unit_weight_knm3": 18, "d50_mm": 0.2, "plasticity_index": 5, "vs_mps": 150}
AGS = (
    borings.AGS
    + borings.group("GRAG", "SAMP_TOP GRAG_FINE", [(3, 12)])
    + borings.group("LLPL", "SAMP_TOP LLPL_LL LLPL_PL", [(8, 30, 25)])
)


def holes(path):
    rows = microzone.boreholes(path, pga_gal=400, crs="EPSG:27700" if path.suffix == ".ags" else None).rows
    return [(row["lon"], row["lat"], *borings.values(row)) for row in rows]


def stations(path):
    return repr(read_stations(StationSettings(path=path), None).stations)


def counts(path):
    grid = Grid(towns.CRS, towns.WEST, towns.SOUTH + 20_000, 1000, 20, 20)
    return repr(read_counts(path, PopulationSettings(path=path), grid))


def hazard(path):
    return repr(read_rock_motion(EventSettings(name="a", bedrock=path, return_period_years=475), None, []))


def profiles(path):
    return microzone.response(path).rows


def curves(path):
    return repr(read_curves(path))


CONE = "id,lon,lat,depth_m,qc_mpa,fs_mpa,u2_mpa,water_depth_m\n" + "".join(
    f"C,139.7,35.6,{at / 2},4.5,0.02,0.01,1\n" for at in range(1, 45)
)
GEF = (
    "#GEFID= 1,1,0\n#XYID= 31000, 120000, 480000\n#COLUMNSEPARATOR= ;\n#COLUMNINFO= 1, m, length, 1\n"
    "#COLUMNINFO= 2, MPa, qc, 2\n#COLUMNINFO= 3, MPa, fs, 3\n#EOH=\n"
) + "".join(f"{at / 2};4.5;0.02\n" for at in range(1, 45))
PROFILE = "id,thickness_m,vs_mps,unit_weight_knm3,damping_pct\na,9,150,17,3\na,9,250,18,2\na,,700,21,1\n"
READERS = {
    "cones.csv": (CONE, IN_CSV, holes),
    "cone.gef": (GEF, rf"(?m)(?:^|(?<=;)){NUMBER}(?=;|$)", holes),
    "profiles.csv": (PROFILE, IN_CSV, profiles),
    "curves.csv": (
        "curve,strain_pct,g_ratio,damping_pct\na,0.001,1,1\na,0.1,0.5,9\na,1,0.1,20\n",
        IN_CSV,
        curves,
    ),
    "spectrum.csv": ("period_s,sa_g\n0,0.2\n0.2,0.5\n1,0.2\n2,0.1\n", IN_CSV, read_spectrum),
    "logs.csv": (borings.table(**LABORATORY).to_csv(index=False), IN_CSV, holes),
    "logs.ags": (AGS, IN_AGS, holes),
    "logs.xml": (borings.japanese_xml("3.00", encoding="utf-8").decode(), IN_XML, holes),
    "stations.csv": (towns.stations(3).round(4).assign(t1_sigma=0.2).to_csv(index=False), IN_CSV, stations),
    "people.csv": ("lon,lat,population\n139.73,35.65,120\n139.75,35.66,80\n", IN_CSV, counts),
    "rock.csv": ("lon,lat,rp,pga_g\n139.7,35.6,475,0.3\n139.8,35.7,475,0.4\n", IN_CSV, hazard),
}


def outcome(reader, path, text):
    path.write_text(text, encoding="utf-8", newline="")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return reader(path), {str(one.message) for one in caught}
        except microzone.InputError as error:
            return None, {str(error)}


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=100)
@given(
    data=st.data(),
    word=WORDS,
    form=st.sampled_from(["{word}", "{cell} {word}", "{cell}{word}", "{word} {cell}"]),
)
def test_any_word_in_any_cell(tmp_path_factory, name, data, word, form):
    assume(word not in ("kPa", "psf") or "cone" not in name)  # a cone's own unit
    (text, cells, reader), path = READERS[name], tmp_path_factory.getbasetemp() / name
    cell = data.draw(st.sampled_from(list(re.finditer(cells, text))))
    changed = text[: cell.start()] + form.format(cell=cell[0], word=word) + text[cell.end() :]
    (before, said_before), (after, said) = (outcome(reader, path, one) for one in (text, changed))
    assert before is not None
    assert after == before or any(word in message for message in said - said_before), said


@pytest.mark.parametrize("name", [name for name in READERS if name.endswith(".csv")])
@settings(max_examples=40)
@given(data=st.data(), unit=st.sampled_from(["kPa", "yd", "psf", "phi", "qz"]))
def test_any_unit_in_any_header(tmp_path_factory, name, data, unit):
    assume(unit not in ("kPa", "psf") or "cone" not in name)
    (text, _, reader), path = READERS[name], tmp_path_factory.getbasetemp() / name
    header = data.draw(
        st.sampled_from(sorted(set(text.splitlines()[0].split(",")) - {"id", "soil", "curve"}))
    )
    changed = re.sub(rf"\b{header}\b", f"{header} ({unit})", text, count=1)
    (_, said_before), (_, said) = (outcome(reader, path, one) for one in (text, changed))
    assert any(unit.lower() in message.lower() for message in said - said_before), said


# For each unit that ends one of our headers, other common ones, with how many of them make one of ours.
OTHER_UNITS = {
    "m": {"ft": 1 / 0.3048, "cm": 100},
    "mps": {"ft/s": 1 / 0.3048, "km/s": 0.001},
    "mpa": {"kPa": 1000, "kg/cm2": 1 / 0.0980665, "tsf": 1 / 0.09576, "bar": 10},
    "knm3": {"pcf": 1 / 0.15709, "t/m3": 1 / 9.81},
    "mm": {"um": 1000},
    "s": {"ms": 1000},
    "g": {"gal": 980.665},
}
LOOK_ALIKES = {
    "logs.csv": [
        "wL",
        "WT",
        "water",
        "n",
        "FS",
        "GWL",
        "Water level",
        "depth",
        "Top",
        "Vs",
        "PI",
        "FC",
        "Longitude",
    ],
    "cones.csv": ["FS", "qt", "Tip resistance", "GWL", "u", "Depth", "wL", "Latitude"],
    "profiles.csv": ["h", "Velocity", "Vs", "d", "Thickness", "Unit weight"],
    "stations.csv": ["Period", "Vs30", "f0", "Longitude"],
    "curves.csv": ["Strain", "D", "G/Gmax"],
    "spectrum.csv": ["T", "PSA (gal)"],
    "people.csv": ["pop"],
}


def same_or_said(reader, path, text, table):
    """Whether the changed table was read as the first, once it is sure that any difference has a message."""
    before, said_before = outcome(reader, path, text)
    after, said = outcome(reader, path, table.to_csv(index=False))
    assert before is not None
    numbers = [list(map(float, re.findall(r"\d+\.?\d*(?:e-?\d+)?", repr(one)))) for one in (before, after)]
    is_same = numbers[1] == pytest.approx(numbers[0], rel=2e-3, abs=1e-5)
    assert is_same or said - said_before, (list(table.columns), before, after)
    return is_same


@pytest.mark.parametrize("name", [name for name in LOOK_ALIKES if name not in ("curves.csv", "people.csv")])
@settings(max_examples=60)
@given(data=st.data(), says_so=st.booleans())
def test_any_column_in_any_common_unit(tmp_path_factory, name, data, says_so):
    text, _, reader = READERS[name]
    table = pd.read_csv(io.StringIO(text))
    able = [header for header in table if header.rpartition("_")[2] in OTHER_UNITS]
    for header in data.draw(st.lists(st.sampled_from(able), min_size=1, max_size=3, unique=True)):
        stem, _, ours = header.rpartition("_")
        unit, factor = data.draw(st.sampled_from([(ours, 1), *OTHER_UNITS[ours].items()]))
        table[header] = table[header] * factor
        table = table.rename(columns={header: f"{stem} ({unit})" if says_so else stem})
    is_same = same_or_said(reader, tmp_path_factory.getbasetemp() / name, text, table)
    assert is_same or not says_so


@pytest.mark.parametrize(
    ("name", "header"), [(name, one) for name, own in LOOK_ALIKES.items() for one in own]
)
@settings(max_examples=8)
@given(value=st.sampled_from([0.4, 3, 26, 45.5]), is_first=st.booleans(), has_our_names=st.booleans())
def test_any_look_alike_column(tmp_path_factory, name, header, value, is_first, has_our_names):
    text, _, reader = READERS[name]
    table = pd.read_csv(io.StringIO(text))
    if not has_our_names:
        table = table.rename(columns=lambda one: re.sub(r"_(m|mps|mpa|knm3|s|g)$", r" (\1)", one))
    text = table.to_csv(index=False)
    table.insert(1 if is_first else len(table.columns), header, value)
    same_or_said(reader, tmp_path_factory.getbasetemp() / name, text, table)
