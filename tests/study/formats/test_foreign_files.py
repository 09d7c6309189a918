"""The files of design institutes, and other people's words."""

import numpy as np
import pyogrio
import pytest
import shapely
from forms import codes, refusal, write_layer

from pipeqra.report.formats.geopackage import write_geopackage
from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from support import feature, write_study

ROUTE = [(40, 57), (40, 57.05)]
KM = pytest.approx([5.568], abs=1e-3)
"""0.05° of the meridian at 57° N, where a degree is 111.36 km."""
GAS = {"id": "G", "fluid": "gas", "diameter_mm": 820, "pressure_mpa": 5.4}
BARE = '[defaults.pipelines]\nid = "G"\nfluid = "gas"\ndiameter_mm = 820\npressure_mpa = 5.4\n'
LINE = "<LineString><coordinates>40,57 40,57.05</coordinates></LineString>"


def line(**values):
    return feature("LineString", ROUTE, GAS | values)


def column(study, table, name):
    return study.tables[f"input_{table}"][name].tolist()


def with_file(folder, name, text, toml=BARE):
    (write_study(folder, toml) / name).write_text(text, encoding="utf-8")
    return load_study(folder)


@pytest.mark.parametrize("kind", ["tab", "mif"])
def test_mapinfo(tmp_path, kind):
    records = [GAS | {"name": "Северная нитка"}]
    write_layer(tmp_path / f"pipelines.{kind}", records, [shapely.LineString(ROUTE)], encoding="cp1251")
    study = load_study(tmp_path)
    assert (column(study, "pipelines", "length_km"), column(study, "pipelines", "name")) == (KM, ["Северная нитка"])


def test_a_drawing_with_an_arc_in_a_local_grid(tmp_path):
    entities = (
        "0 SECTION 2 ENTITIES 0 LINE 8 axis 10 2201000 20 499000 11 2201000 21 500000 "
        "0 ARC 8 axis 10 2200000 20 500000 40 1000 50 0 51 90 0 POINT 8 pins 10 2201000 20 499000 0 ENDSEC 0 EOF "
    ).replace(" ", "\n")
    study = with_file(tmp_path, "pipelines.dxf", entities, 'crs = "local"\n' + BARE)
    assert column(study, "pipelines", "length_km") == pytest.approx([1 + np.pi / 2], rel=1e-3)
    write_study(tmp_path, places="id,population,lat,lon\na,1,57,40\n")
    assert "the study is in a local grid" in refusal(tmp_path)
    write_study(tmp_path, BARE)
    assert "crs = 'local'" in refusal(tmp_path)


def test_a_curve_in_wkt(tmp_path):
    lines = [GAS | {"wkt": "CIRCULARSTRING (0 0, 1000 1000, 2000 0)"}]
    study = load_study(write_study(tmp_path, 'crs = "local"', pipelines=lines))
    assert column(study, "pipelines", "length_km") == pytest.approx([np.pi], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "pipelines.gpx",
            '<gpx><wpt lat="57" lon="40"/><trk><trkseg><trkpt lat="57" lon="40"/>{}</trkseg></trk></gpx>',
        ),
        ("pipelines.kml", f'<kml><Document xsi:schemaLocation="a b"><Placemark>{LINE}</Placemark></Document></kml>'),
        (
            "pipelines.kml",
            "<kml><Placemark><name>A & B</name><gx:Track><gx:coord>40 57 0</gx:coord><gx:coord>40 57.05 0</gx:coord>"
            "</gx:Track></Placemark><Placemark><Point><coordinates>40,57</coordinates></Point></Placemark></kml>",
        ),
        ("pipelines.csv", "lat;long\n[57, 57.05];[40, 40]\n"),
    ],
)
def test_bare_routes(tmp_path, name, text):
    study = with_file(tmp_path, name, text.format('<trkpt lat="57.05" lon="40"/>'))
    assert column(study, "pipelines", "length_km") == KM
    assert ("fluid", "study.toml") in set(study.tables["defaults"][["column_name", "origin"]].itertuples(index=False))


def test_attributes_in_marked_up_text_win_over_defaults(tmp_path):
    about = "<![CDATA[<p><b>Диаметр, мм</b> = 1220</p><p><i>Давление, МПа:</i> 6,3</p>]]>"
    study = with_file(
        tmp_path, "pipelines.kml", f"<kml><Placemark><description>{about}</description>{LINE}</Placemark></kml>"
    )
    assert column(study, "sections", "diameter_mm") + column(study, "sections", "pressure_mpa") == [1220, 6.3]


def test_advice_that_is_followed_is_not_given(tmp_path):
    toml = "[defaults.gas]\ndiameter_mm = 820\npressure_mpa = 5"
    message = refusal(write_study(tmp_path, toml, pipelines=[feature("LineString", ROUTE, {})]))
    assert "[defaults.pipelines]" in message
    assert "[defaults.gas]" not in message


def test_openstreetmap(tmp_path):
    tags = {"@id": "way/1", "substance": "gas", "diameter": "820", "pressure": "63", "location": "overground"}
    lines = [tags | {"flow_direction": "backward"}, {"@id": "way/2", "substance": "sewage"}]
    ways = [{"@id": "way/3", "highway": "secondary", "maxspeed": "70"}, {"@id": "way/4", "highway": "footway"}]
    places = [{"@id": "node/1", "population": "90", "population:date": "2020"}, {"@id": "node/2"}]
    write_study(
        tmp_path,
        "[defaults.places]\npopulation = 25",
        pipelines=[feature("LineString", ROUTE, own) for own in lines],
        roads=[feature("LineString", [(39.99, 57.01), (40.01, 57.01)], own) for own in ways],
        places=[feature("Point", (40.01, 57), own) for own in places],
    )
    study = load_study(tmp_path)
    assert column(study, "sections", "pressure_mpa") + column(study, "sections", "laying") == [6.3, "above_ground"]
    assert column(study, "routes", "latitude")[0][0] == 57.05
    assert column(study, "places", "population") == [90, 25]
    assert column(study, "ways", "speed_km_h") == [70]
    assert {"substance_passed_over", "paths_passed_over", "category_from_osm"} <= {code for code, _ in codes(study)}


def test_global_energy_monitor(tmp_path):
    row = {"ProjectID": "P1", "PipelineName": "North", "Fuel": "Gas", "Status": "Operating", "StartYear1": 1990}
    row |= {"Diameter": 48, "DiameterUnits": "in", "Pressure": 75, "PressureUnits": "bar", "Owner": "x"}
    row |= {"WKTFormat": shapely.LineString(ROUTE).wkt}
    study = load_study(write_study(tmp_path, pipelines=[row, row | {"ProjectID": "P2", "Status": "Cancelled"}]))
    found = study.tables["input_sections"][["pipeline_id", "diameter_mm", "pressure_mpa", "status"]]
    assert found.to_numpy().tolist() == [["P1", 1219.2, 7.5, "existing"]]


@pytest.mark.parametrize(
    "name",
    [
        "sour gas",
        "LPG",
        "NGL",
        "Hydrogen",
        "газовый конденсат",
        "СУГ",
        "водород",
        "сернистый природный газ",
        "liquid petroleum gas",
    ],
)
@pytest.mark.parametrize("key", ["fluid", "product"])
def test_other_fluids_are_refused_with_the_scope(tmp_path, key, name):
    assert "sweet natural gas, crude, diesel and petrol" in refusal(
        write_study(tmp_path, pipelines=[line(**{key: name})])
    )


def test_no_hint_offers_the_opposite(tmp_path):
    assert "did you mean" not in refusal(write_study(tmp_path, pipelines=[line(laying="under_grund")]))
    study = load_study(write_study(tmp_path, pipelines=[line(laying="underground", id="1.0")]))
    assert column(study, "sections", "laying") + column(study, "sections", "pipeline_id") == ["buried", "1"]


def test_like_faults_are_grouped_and_kept(tmp_path):
    places = "id,population,lat,lon\n" + "".join(f"p{i},-{i + 1},57,40\n" for i in range(40))
    with pytest.raises(StudyError) as caught:
        load_study(write_study(tmp_path, pipelines=[line()], places=places))
    assert (len(caught.value.faults), len(str(caught.value).splitlines())) == (40, 4)
    assert "37 more faults like this, in rows 5, 6" in str(caught.value)


@pytest.mark.parametrize(("cpg", "toml"), [("ISO-8859-1", ""), ("1252", ""), ("866", 'encoding = "cp1251"')])
def test_a_wrong_code_page(tmp_path, cpg, toml):
    write_study(tmp_path, toml, pipelines=[line()])
    place = {"id": "a", "name": "село Покровское", "population": 5}
    write_layer(tmp_path / "places.shp", [place], [shapely.Point(40.01, 57)], encoding="cp1251")
    (tmp_path / "places.cpg").write_text(cpg)
    assert column(load_study(tmp_path), "places", "name") == ["село Покровское"]


@pytest.mark.parametrize("name", ["Зона\0", "Зоны.\0"])
def test_a_stray_nul_does_not_turn_a_table_into_utf_16(tmp_path, name):
    coverage = f'name,wkt\n{name},"POLYGON ((39 56, 41 56, 41 58, 39 56))"\n'
    assert "line 2 holds a NUL" in refusal(write_study(tmp_path, pipelines=[line()], coverage=coverage))


@pytest.mark.parametrize(
    ("header", "cell"), [("escape_speed_m_s", "2"), ("Скорость эвакуации (км/ч)", "7.2"), ("escape_speed", "120 m/min")]
)
def test_an_escape_speed_takes_the_units_of_a_speed(tmp_path, header, cell):
    write_study(tmp_path, pipelines=[line()], places=f"id,population,lat,lon,{header}\na,5,57,40.01,{cell}\n")
    assert column(load_study(tmp_path), "places", "escape_speed_m_s") == [2]


@pytest.mark.slow
def test_a_local_grid_is_exported_in_its_own_metres(tmp_path, warehouse, assessed):
    lines = [GAS | {"wkt": "LINESTRING (2200000 480000, 2201000 480000)"}]
    places = "id,population,easting,northing\na,5,2200500,480200\n"
    run = assessed(toml='crs = "local"', pipelines=lines, places=places)
    write_geopackage(warehouse, tmp_path / "out.gpkg", run.run_id)
    drawn = shapely.from_wkb(pyogrio.raw.read(tmp_path / "out.gpkg", layer="lines")[2])
    assert shapely.total_bounds(drawn) == pytest.approx([2200000, 480000, 2201000, 480000], abs=0.01)
