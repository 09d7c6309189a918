import pytest

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from support import SITE, feature, write_study

PLACES = "id,population,latitude,longitude\n"


def faults(folder, **tables):
    with pytest.raises(StudyError) as caught:
        load_study(write_study(folder, **{"pipelines": [SITE.line()]} | tables))
    return caught.value.faults


def test_every_fault_of_every_file_is_listed_with_its_place(tmp_path):
    found = faults(
        tmp_path,
        pipelines=[SITE.line(), SITE.line("B", diameter_mm="wide", soil="lome"), SITE.line(pressure_mpa=74)],
        places=PLACES + "1,-5,56,50\n\n2,10,156,50\n3,,56,50\n",
        sections="pipeline_id,from_km,to_km\nX,0,1\nB,3,2\nL,0,99\n",
        valves="pipeline_id,km\nL,11\n",
        toml='name = "A"\n[parameters]\nharm.reaction_s = "soon"\n',
    )
    assert sorted((fault.file, fault.row, fault.column) for fault in found) == [
        ("pipelines.geojson", 2, "diameter_mm"),
        ("pipelines.geojson", 2, "soil"),
        ("pipelines.geojson", 3, "id"),
        ("pipelines.geojson", 3, "pressure_mpa"),
        ("places.csv", 2, "population"),
        ("places.csv", 4, "latitude"),
        ("places.csv", 5, "population"),
        ("sections.csv", 2, "pipeline_id"),
        ("sections.csv", 3, "to_km"),
        ("sections.csv", 4, "to_km"),
        ("study.toml", 3, "harm.reaction_s"),
        ("valves.csv", 2, "km"),
    ]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"pipelines": [SITE.line(pressure_mpa=None)]}, "required column is missing"),
        ({"pipelines": [SITE.line(), SITE.line("B", pressure_mpa=None)]}, "is empty"),
        ({"pipelines": [SITE.line(wall_mm=None, wal_mm=9)]}, "did you mean wall_mm"),
        ({"pipelines": [SITE.line(wall_mm=None, wall=9)]}, "did you mean wall_mm"),
        ({"pipelines": [SITE.line(pressure_bar=74)]}, "repeats pressure_mpa"),
        ({"pipelines": [SITE.line(diameter_mm=100, wall_mm=50)]}, "quarter of the diameter"),
        ({"pipelines": [SITE.line(diameter_mm=True)]}, "expected a number"),
        ({"pipelines": [SITE.line(diameter_mm="nan")]}, "expected a number"),
        ({"pipelines": [SITE.line(end_pressure_mpa=9)]}, "exceeds the pressure at the start"),
        ({"pipelines": [SITE.line("network")]}, "stands for all the lines"),
        ({"pipelines": [SITE.line(points=[(0, 0), (0, 0)])]}, "at least one line"),
        ({"pipelines": [feature("Point", [50, 56], SITE.line()["properties"])]}, "got a Point"),
        ({"pipelines": [feature("LineString", [[50, 56]], SITE.line()["properties"])]}, "malformed"),
        (
            {"pipelines": [feature("LineString", [[5e5, 6e6], [6e5, 6e6]], SITE.line()["properties"])]},
            "coordinate system",
        ),
        ({"places": PLACES + "1,5,50,56\n"}, "swapped"),
        ({"places": PLACES + '1,"1,500",56,50\n'}, "ambiguous"),
        ({"places": PLACES + "1,1.000,56,50\n"}, "ambiguous"),
        ({"places": PLACES + "1,5,56,1,50,2\n"}, "more cells than the header"),
        ({"places": PLACES + '1,"5,56,50\n2,5,56,50\n'}, "quotation mark"),
        ({"places": "id,population\n1,5\n"}, "has no geometry"),
        ({"places": ""}, "is empty"),
        ({"place": PLACES}, "did you mean places.csv"),
        ({"sections": "pipeline_id,from_km,to_km,soil\nL,0,5,clay\nL,4,6,peat\n"}, "overlaps row 2"),
        ({"valves": "pipeline_id,km\nL,1\nL,1\n"}, "repeats km 1"),
        ({"stations": "pipeline_id,km,suction_pressure_mpa\nL,5,9\n"}, "exceeds the 7.4 MPa upstream"),
        ({"toml": 'nme = "A"'}, "did you mean 'name'"),
        ({"toml": "name = "}, "not valid TOML"),
        ({"toml": "[defaults.gas]\npressure_mp = 5"}, "did you mean 'pressure_mpa'"),
        ({"toml": "[parameters]\nreaction_s = 5"}, "did you mean 'harm.reaction_s'"),
        ({"toml": "[parameters]\nharm.reaction_s = nan"}, "expected a number from"),
        ({"toml": "[parameters]\nevent_tree.ignition = [0.5]"}, "lists of one length"),
        ({"toml": "[criteria]\nindividual_public = 1e-5"}, "did you mean"),
        ({"toml": '[columns.pipelines]\nname = "Title"'}, "no such column"),
    ],
)
def test_a_slip_gets_a_message_that_names_its_cause(tmp_path, tables, words):
    assert any(words in fault.message for fault in faults(tmp_path, **tables))


@pytest.mark.parametrize(
    "name", ["places.geojson", "places.xlsx", "places.gpkg", "places.shp", "places.kml", "places.csv"]
)
def test_a_file_of_garbage_is_one_fault(tmp_path, name):
    (tmp_path / name).write_bytes(bytes(range(256)) * 3)
    assert {fault.file for fault in faults(tmp_path)} == {name}


def test_one_table_in_two_files_is_a_fault(tmp_path):
    write_study(tmp_path, places=PLACES + "1,5,56,50\n")
    assert "holds places too" in faults(tmp_path, places=[SITE.point("1", 0, 0)])[0].message


@pytest.mark.parametrize("folder", ["", "absent"])
def test_a_folder_with_no_pipelines_is_a_fault(tmp_path, folder):
    with pytest.raises(StudyError, match="expected"):
        load_study(tmp_path / folder)
