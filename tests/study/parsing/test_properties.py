"""Random studies in random forms, and random damage. Each case is seeded by its number."""

import csv
import io
import random
import shutil

import pytest
from forms import (
    CLEAN,
    GAS,
    GAS_ROUTE,
    OIL,
    OIL_ROUTE,
    assert_same,
    grid,
    kml,
    pack,
    study_with,
    write_book,
    write_lines,
)

from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from support import write_study

# Written here from the field's usage, and not taken from the product's vocabulary: a header and how many of its
# units make one of ours.
HEADERS = {
    "id": [("Код", 1), ("ID", 1)],
    "name": [("Наименование", 1)],
    "pipeline_id": [("Трубопровод", 1), ("Pipeline ID", 1)],
    "fluid": [("Среда", 1)],
    "soil": [("Грунт", 1)],
    "diameter_mm": [("Диаметр, мм", 1), ("Наружный диаметр (м)", 1e-3), ("Diameter [cm]", 0.1)],
    "pressure_mpa": [("Давление, МПа", 1), ("Рабочее давление, бар", 10), ("pressure_kpa", 1000)],
    "accidents_per_1000km_year": [("Частота аварий, 1/(км·год)", 1e-3)],
    "km": [("Километраж", 1), ("Chainage, m", 1000)],
    "start_km": [("Начало, км", 1)],
    "closing_time_s": [("Время закрытия, мин", 1 / 60)],
    "population": [("Население, чел.", 1)],
    "latitude": [("Широта", 1), ("Lat", 1)],
    "longitude": [("Долгота, град.", 1)],
}
WORDS = {"gas": "газ", "oil": "Нефть", "loam": "суглинок", "peat": "ТОРФ", "sand": "песок"}
DAMAGES = 12
FILES = {"pipelines": "Трубопроводы", "routes": "трассы", "places": "Населённые пункты", "valves": "КРАНЫ"}


def random_study(rng):
    tables = {name: [] for name in FILES}
    for number in range(rng.randint(1, 3)):
        key, start_km = rng.choice(["00{}", "МГ-{}", "{}.10", "L {}"]).format(number), rng.choice([0, 226.6, 1204.25])
        tables["pipelines"].append(
            {
                "id": key,
                "name": rng.choice(['Отвод "Заря"; нитка, вторая', "=1+1", "Ухта", None]),
                "fluid": rng.choice(["gas", "oil"]),
                "diameter_mm": rng.choice([325, 720, 1020, 1420]),
                "pressure_mpa": rng.randint(30, 98) / 10,
                "soil": rng.choice(["loam", "peat", "sand", None]),
                "accidents_per_1000km_year": rng.choice([0.028, 0.15, None]),
                "start_km": start_km,
            }
        )
        for step in range(rng.randint(2, 4)):
            point = {"latitude": 56 + rng.randint(0, 200) / 1e4, "longitude": 50 + step / 10}
            tables["routes"].append({"pipeline_id": key} | point)
        for metres in rng.sample(range(0, 6000, 10), 2):
            valve = {"km": round(start_km + metres / 1e3, 3), "closing_time_s": 30 * rng.randint(1, 50)}
            tables["valves"].append({"pipeline_id": key} | valve)
    for number in range(rng.randint(1, 4)):
        point = {"latitude": 56 + rng.randint(-99, 99) / 1e4, "longitude": 50 + rng.randint(0, 999) / 1e4}
        tables["places"].append({"id": f"0{number}", "population": rng.randint(0, 30_000)} | point)
    return tables


def typed(rng, name, value, scale, decimal):
    if value is None:
        return rng.choice(["", "—", "-", " "])
    if isinstance(value, str):
        return rng.choice(["", " "]) + rng.choice([value, WORDS.get(value, value)]) + rng.choice(["", " ", "\u00a0"])
    options = [f"{value * scale:.12g}", f"{value * scale:.11E}"]
    if float(value * scale).is_integer():
        options.append(f"{value * scale:,.0f}".replace(",", rng.choice(" \u00a0")))
    if name.endswith("km"):
        metres = round(value * 1e3)
        options += [f"{metres // 1000}+{metres % 1000:03}", f"ПК {metres // 100}+{metres % 100:02}"]
    if name in ("latitude", "longitude"):
        hundredths = round(value * 360_000)
        options.append(f"{hundredths // 360_000}°{hundredths // 6000 % 60:02}'{hundredths % 6000 / 100:.2f}\"")
    text = rng.choice(options)
    # 1,234 with nothing else to show the decimal mark is rightly refused.
    return (text + "0" if text[-4:-3] == "." and text[-3:].isdigit() else text).replace(".", decimal)


def random_grid(rng, records, decimal):
    names = rng.sample(list(records[0]), len(records[0]))
    headers = [rng.choice([(name, 1), (f" {name.upper()} ", 1), *HEADERS[name]]) for name in names]
    rows = [
        [typed(rng, n, record[n], h[1], decimal) for n, h in zip(names, headers, strict=True)] for record in records
    ]
    rows.insert(rng.randint(0, len(rows)), [""] * len(names))
    rows = [[header for header, _ in headers], *rows, *[["Итого"] + [""] * (len(names) - 1)] * rng.randint(0, 1)]
    gap = rng.randint(0, len(names))
    titles = rng.choice([[], [["Приложение 2"], []], [["Объект:", "МГ, участок 3"]]])
    return titles + [[*row[:gap], "", *row[gap:]] for row in rows]


@pytest.mark.parametrize("seed", range(60))
def test_a_random_study_in_a_random_form_reads_back_equal(tmp_path, seed):
    rng = random.Random(seed)
    tables = random_study(rng)
    expected = load_study(write_study(tmp_path / "clean", **tables))
    folder, sheets = write_study(tmp_path / "typed"), {}
    for table, records in tables.items():
        name, rows = rng.choice([table, FILES[table]]), random_grid(rng, records, rng.choice(",."))
        if rng.random() < 0.3:
            sheets[name] = rows
        else:
            text = io.StringIO()
            csv.writer(text, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n"])).writerows(rows)
            encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1251"])
            (folder / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    if sheets:
        write_book(folder / "study.xlsx", **sheets)
    assert_same(load_study(folder), expected)


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 8])):
        at = rng.randrange(len(data) or 1)
        harm = rng.randrange(5)
        if harm == 0:
            del data[at : at + rng.choice([1, 5, len(data)])]
        elif harm == 1:
            data[at : at + 1] = rng.randbytes(1)
        elif harm == 2:
            data[at:at] = data[max(at - 30, 0) : at]
        else:
            data[at : at + harm - 3] = rng.choice([*b'0 9 - , ; " [ { . e999 NaN null \\ud800'.split(), b"\n", b"\0"])
    return bytes(data)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    toml = 'crs = 4326\n[defaults.gas]\nwall_mm = 16\n[parameters]\nharm.reaction_s = 5\n[columns.places]\nid = "id"\n'
    study_with(folder / "text", toml=toml)
    for name in ("shp", "zip", "gpkg"):
        write_lines(study_with(folder / name, pipelines=None) / f"pipelines.{'gpkg' if name == 'gpkg' else 'shp'}")
    pack(folder / "zip" / "pipelines.zip", list((folder / "zip").glob("pipelines.*")))
    study_with(folder / "kml", {"pipelines.kml": kml([(GAS, GAS_ROUTE), (OIL, OIL_ROUTE)])}, pipelines=None)
    write_book(study_with(folder / "xlsx", places=None) / "places.xlsx", places=grid(CLEAN["places"]))
    return folder


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "file",
    [
        *(f"text/{name}" for name in ("pipelines.geojson", "places.csv", "valves.csv", "study.toml")),
        *(f"shp/pipelines.{suffix}" for suffix in ("shp", "shx", "dbf", "prj")),
        *(f"{suffix}/pipelines.{suffix}" for suffix in ("zip", "gpkg", "kml")),
        "xlsx/places.xlsx",
    ],
)
def test_random_damage_gives_a_study_or_a_fault_that_names_a_file(tmp_path, samples, file):
    folder = shutil.copytree((samples / file).parent, tmp_path / "study")
    refused = 0
    for seed in range(DAMAGES):
        (folder / (samples / file).name).write_bytes(damaged(random.Random(seed), (samples / file).read_bytes()))
        try:
            assert (load_study(folder, skip_invalid=seed % 3 == 0).tables["input_pipelines"]["length_km"] > 0).all()
        except StudyError as error:
            refused += 1
            assert all((folder / fault.file).is_file() and fault.message for fault in error.faults), seed
    assert refused
