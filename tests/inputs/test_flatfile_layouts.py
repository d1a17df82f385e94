"""Other people's flatfiles and station lists, on small synthetic files in their layouts."""

import json

import pytest

from microzone import DataWarning, InputError
from microzone.core.measures import GAL_PER_G
from microzone.inputs.earthquakes.flatfile import read_records
from microzone.inputs.earthquakes.shakemap import read_event_xml
from microzone.project import EventSettings


@pytest.fixture
def read(tmp_path):
    def read(content, name="a.csv", **settings):
        (tmp_path / name).write_text(content)
        records = read_records(tmp_path / name, EventSettings(name="e", **settings), None, event=("e", False))
        motions = {measure.name: values.tolist() for measure, values in records.motions.items()}
        return records.component, motions

    return read


def about(component, **motions):
    return component, {
        name.replace("sa_0_", "sa_0."): pytest.approx([value]) for name, value in motions.items()
    }


GEONET = "CuspID,SiteCode,lon,lat,{}\n1,AAA,174.8,-41.3,{}\n"
GMPROCESS = (
    "EarthquakeId,StationID,StationLongitude,StationLatitude,PGA,PGV,SA(0.300)\n1,CI.A.HN,-118,34,20,10,50\n"
)


def test_geonets_main_file_holds_two_components(read):
    content = GEONET.format("PGA_RotD50,f2.0000SA_RotD50,PGA_RotD100,f2.0000SA_RotD100", "0.2,0.1,0.25,0.13")
    assert read(content) == about("rotd50", pga=0.2 * GAL_PER_G, sa_0_5=0.1 * GAL_PER_G)
    assert read(content, component="vector-sum") == about(
        "vector-sum", pga=0.25 * GAL_PER_G, sa_0_5=0.13 * GAL_PER_G
    )


@pytest.mark.parametrize(
    ("name", "component"),
    [
        ("e_default_metrics_rotd50.0.csv", "rotd50"),
        ("e_default_metrics_rotd(percentile=100.0).csv", "vector-sum"),
        ("e_default_metrics_greater_of_two_horizontals.csv", "larger"),
        ("e_default_metrics_geometric_mean.csv", "geometric-mean"),
    ],
)
def test_gmprocess_names_its_component_in_the_files_name(read, name, component):
    assert read(GMPROCESS, name) == about(component, pga=0.2 * GAL_PER_G, pgv=10, sa_0_3=0.5 * GAL_PER_G)


def test_nga_west2(read):
    content = "Record Sequence Number,EQID,Station Name,Station Longitude,Station Latitude,"
    content += "PGA (g),PGV (cm/sec),T0.300S\n"
    content += "1,5,El Centro,-115.5,32.8,0.2,10,0.5\n2,5,Other,-115.4,32.7,-999,-999,-999\n"
    assert read(content) == about("rotd50", pga=0.2 * GAL_PER_G, pgv=10, sa_0_3=0.5 * GAL_PER_G)


def test_openquakes_felt_reports_are_left_out(read):
    content = "STATION_ID,LONGITUDE,LATITUDE,STATION_TYPE,PGA_VALUE,PGA_LN_SIGMA,SA(0.3)_VALUE\n"
    with pytest.warns(DataWarning, match="1 felt reports"):
        found = read(content + "A,15,42,seismic,0.2,0,0.4\nB,15.1,42,macroseismic,0.6,0.5,1.2\n")
    assert found == about(None, pga=0.2 * GAL_PER_G, sa_0_3=0.4 * GAL_PER_G)


def test_two_horizontals_give_the_larger_and_the_vertical_counts_for_nothing(read):
    assert read("id,lon,lat,pga_ns_gal,pga_ew_gal,pga_ud_gal\nA,15,42,100,200,300\n") == about(
        "larger", pga=200
    )
    assert read("id,lon,lat,channel,pga_gal\nA,15,42,HNE,100\nA,15,42,HNZ,300\n") == about(None, pga=100)


@pytest.mark.parametrize(
    ("content", "name", "settings", "message"),
    [
        (GEONET.format("PGA_Vert", "0.2"), "a.csv", {}, "vertical"),
        (GEONET.format("PGA_RotD50", "0.2"), "flatfile_PSA_02pc.csv", {}, "2% damping"),
        (GMPROCESS, "e_default_metrics_z.csv", {}, "vertical"),
        (GMPROCESS, "e_default_metrics_channels(component=z).csv", {}, "vertical"),
        (
            "id,lon,lat,peak (cm/s)\nA,15,42,10\n",
            "a.csv",
            {"columns": {"pga_gal": "peak (cm/s)"}},
            "says otherwise",
        ),
        (
            "id,lon,lat,event_id,pga_gal\nA,15,42,e,100\nB,15.1,42,,400\n",
            "a.csv",
            {},
            "row 3: 1 rows have no event id",
        ),
    ],
)
def test_what_would_be_misread_is_refused(read, content, name, settings, message):
    with pytest.raises(InputError, match=message):
        read(content, name, **settings)


def station_list(*channels):
    def channel(name, value, flag):
        return {"name": name, "amplitudes": [{"name": "pga", "value": value, "units": "%g", "flag": flag}]}

    properties = {"code": "A", "station_type": "seismic", "channels": [channel(*one) for one in channels]}
    return json.dumps({"features": [{"geometry": {"coordinates": [15, 42]}, "properties": properties}]})


@pytest.mark.parametrize("vertical", ["HNZ", "01.HNZ", "UD", "BHZ00", "UP"])
def test_shakemap_channels_and_flags(read, vertical):
    content = station_list(
        ("H1", 10, "0"), ("H2", 20, ""), ("X", 5, "UnknownOrientation"), (vertical, 30, "T")
    )
    assert read(content, "a.json") == about("larger", pga=0.2 * GAL_PER_G)


@pytest.mark.parametrize(
    "channels", [[("HNE", 10, "0"), ("HNN", 20, "T")], [(f"HN{n}", 10, "0") for n in "123"]]
)
def test_a_shakemap_station_that_is_flagged_or_unoriented_is_not_used(read, channels):
    with pytest.raises(InputError, match=r"no column of pga_gal|no row has"):
        read(station_list(*channels), "a.json")


def test_shakemap_xml_with_a_namespace_and_its_period_names(read):
    comp = '<comp name="{}" orientation="{}"><acc value="{}"/><psa03 value="40"/></comp>'
    channels = comp.format("1", "v", 30) + comp.format("2", "h", 20)
    listed = f'<stationlist><station code="A" lon="15" lat="42">{channels}</station></stationlist>'
    content = f'<shakemap-data xmlns="ch.ethz.sed.shakemap.usgs.xml">{listed}</shakemap-data>'
    assert read(content, "a.xml") == about("larger", pga=0.2 * GAL_PER_G, sa_0_3=0.4 * GAL_PER_G)


@pytest.mark.parametrize(("stated", "rake"), [('mech="RS"', {"rake_deg": 90}), ('mech="ALL" rake="0"', {})])
def test_event_xml(tmp_path, stated, rake):
    (tmp_path / "event.xml").write_text(f'<earthquake lat="42" lon="15" mag="6.1" depth="9" {stated}/>')
    assert (
        read_event_xml(tmp_path / "event.xml")
        == {"magnitude": 6.1, "lon": 15, "lat": 42, "depth_km": 9} | rake
    )
