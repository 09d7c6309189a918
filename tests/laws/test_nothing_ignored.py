"""Nothing stated is ignored: a change to any column of any table moves a result, or is a warning that says why not.

Most cases are sites of one study, 30 km apart along a parallel, so that one run serves them all. Each is compared with
a site that lacks only its change. The cases that bear on a whole study are read one by one.
"""

import itertools
from collections import defaultdict
from functools import cache

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, box

from pipeqra.flows.runtime.direct import World, compute
from pipeqra.study.loading import load_study
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.schema import TABLES
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import Shards
from pipeqra.tasks.frequency import rates
from pipeqra.warehouse.cache import Cache
from support import OIL, Site, write_study

TOML = """[fault_trees.tree]
top = {or = ["a", "b"]}
a = 0.001
b = 0.002
[parameters.numerics]
footprint_nodes = 16
pool_ladder_ratio = 2
spill_step_m = 1000
break_point_tolerance = 0.2
"""
KEYS = ("id", "pipeline_id", "other_pipeline_id", "series", "steel")
ON_L, STRETCH = {"pipeline_id": "L"}, {"pipeline_id": "L", "from_km": 0.1, "to_km": 0.4}
AXIS, BESIDE = LineString([(-300, 0), (300, 0)]), LineString([(-300, -200), (300, -200)])
NEAR, FURTHER = box(-90, 20, 90, 150), box(-90, 45, 90, 175)


def site(base=None, **tables):
    return (base or {}) | {name: rows if isinstance(rows, list) else [rows] for name, rows in tables.items()}


def changed(base, table, **values):
    """A list gives a value to each row. Any other value goes to the first."""
    rows = [dict(row) for row in base[table]]
    for column, value in values.items():
        for row, own in zip(rows, value if isinstance(value, list) else [value], strict=False):
            row[column] = own
    return base | {table: rows}


def paired(base):
    return site(base, pipelines=[*base["pipelines"], base["pipelines"][0] | {"id": "M", "wkt": BESIDE}])


def hilly(base):
    return site(base, profile=[ON_L | {"km": km, "elevation_m": m} for km, m in ((0, 104), (0.3, 101.5), (0.6, 99))])


LINE = site(pipelines={"id": "L", "wkt": AXIS} | OIL, places={"id": "P", "population": 50, "wkt": NEAR})
GAS = changed(LINE, "pipelines", fluid="gas", diameter_mm=530, wall_mm=9, pressure_mpa=5.4)
ZONE = STRETCH | {"map_a": 7, "map_b": 7, "map_c": 7}
TANK = site(places=LINE["places"], tanks={"id": "T", "mass_t": 300, "wkt": Point(0, 0)})
BUNDED = changed(TANK, "tanks", bund_area_m2=900, bund_height_m=0.3)
STRESS = STRETCH | {"temperature_difference_c": 40, "yield_mean_mpa": 330, "yield_sd_mpa": 25}
READINGS = [ON_L | {"pressure_mpa": 5.8 + i / 100} for i in range(22)]
STEEL = site(
    LINE,
    stress=STRETCH | {"temperature_difference_c": 40, "steel": "A"},
    pressures=READINGS,
    strengths=[
        {"steel": steel, "yield_mpa": mpa + 5 * i} for steel, mpa in (("A", 260), ("B", 280)) for i in range(12)
    ],
)
HOLE = ON_L | {"share": 0.5, "stop_time_s": 600}
BASES = {
    "pipelines": LINE,
    "sections": site(LINE, sections=STRETCH | {"age_factor": 1.5}),
    "places": LINE,
    "valves": site(LINE, valves=ON_L | {"km": 0.1}),
    "stations": site(LINE, stations=ON_L | {"km": 0.2, "discharge_pressure_mpa": 5}),
    "crossovers": site(
        paired(GAS), crossovers=ON_L | {"km": 0.3, "other_pipeline_id": "M", "other_km": 0.3, "diameter_mm": 300}
    ),
    "profile": hilly(LINE),
    "holes": site(LINE, holes=[HOLE | {"hole": "a", "area_share": 0.01}, HOLE | {"hole": "b", "diameter_mm": 200}]),
    "tanks": TANK,
    "waters": site(LINE, waters={"id": "W", "wkt": LineString([(0, -400), (0, 400)])}),
    "roads": site(LINE, roads={"id": "R", "category": "iii", "wkt": LineString([(0, -400), (0, 400)])}),
    "railways": site(LINE, railways={"id": "R", "wkt": LineString([(0, -400), (0, 400)])}),
    "land": site(LINE, land={"id": "F", "kind": "farmland", "wkt": NEAR}),
    "assets": site(LINE, assets={"id": "A", "kind": "timber", "value_rub": 1e8, "wkt": Point(0, 40)}),
    "coverage": site(LINE, coverage={"wkt": box(-900, -900, 900, 900)}),
    "measures": site(LINE, measures=STRETCH | {"variant": "v", "kind": "score", "value": 2}),
    "catalogue": site(LINE, catalogue={"kind": "score", "value": 2, "cost_rub": 1e6}),
    "statistics": site(LINE, statistics=ON_L | {"accidents": 9, "exposure_km_years": 2e4}),
    "scores": site(LINE, scores=STRETCH | {"factor": "F11", "score": 9}),
    "factors": site(
        changed(LINE, "pipelines", cover_m=1),
        scores=STRETCH | {"factor": "a", "score": 9},
        factors=[
            {"fluid": "oil", "cause": cause, "cause_weight": 0.5, "factor": factor, "weight": weight}
            for cause, factor, weight in (("rust", "a", 0.4), ("rust", "b", 0.6), ("frost", "c", 1))
        ],
    ),
    "seismic": site(LINE, seismic=ZONE),
    "earthquakes": site(LINE, earthquakes={"id": "Q", "magnitude": 5, "depth_km": 5, "wkt": Point(0, 9000)}),
    "stress": site(LINE, stress=STRESS, pressures=READINGS),
    "pressures": site(LINE, stress=STRESS, pressures=READINGS),
    "strengths": STEEL,
}


class On:
    """A value for a column, on another site than the table's usual one."""

    def __init__(self, base, value):
        self.base, self.value = base, value


def with_first(table, value, /, **values):
    return On(changed(BASES[table], table, **values), value)


def to_other_line(table):
    return On(paired(BASES[table]), ["M"] * len(BASES[table][table]))


def along(table):
    return {"pipeline_id": to_other_line(table), "from_km": 0.2, "to_km": 0.5}


def of_a_pipe(table):
    base = BASES[table]
    gas = base | {"pipelines": GAS["pipelines"]}
    return {
        "diameter_mm": 530,
        "pressure_mpa": 4,
        "wall_mm": 14,
        "soil": On(gas, "peat"),
        "laying": On(gas, "above_ground"),
        "status": "designed",
        "flow_m3_h": 1000,
        "accidents_per_1000km_year": 1,
        "ground": "paved",
        "pool_layer_m": 0.05,
        "pool_gap_m": 30,
        "dyked": with_first(table, True, pool_gap_m=30),
        "cross_slope_percent": 5,
        "stop_time_s": 21_600,
        "crew_time_s": On(hilly(base), 60),
        "cover_m": 1.8,
        "design_wall_mm": 8,
        "casing": True,
        "score": 1,
        **dict.fromkeys(("region_factor", "age_factor", "category_factor"), 2),
        "hardened": On(site(base, seismic=ZONE), True),
        "fault_tree": "tree",
        "severity": "negligible",
    }


TRAFFIC = {"speed_km_h": 20, "vulnerability": 0.1, "trips_per_year": 50, "wkt": LineString([(-400, 30), (400, 30)])}
SERIES = site(
    LINE,
    stress=STRESS | {"series": "A"},
    pressures=[
        {"series": name, "pressure_mpa": mpa + i / 100} for name, mpa in (("A", 6), ("B", 5)) for i in range(12)
    ],
)
THREE_STRINGS = site(
    BASES["crossovers"],
    pipelines=[
        *paired(GAS)["pipelines"],
        GAS["pipelines"][0] | {"id": "N", "wkt": LineString([(-300, 200), (300, 200)])},
    ],
)
MOVES = {
    "pipelines": of_a_pipe("pipelines")
    | {"fluid": "gas", "service": "field", "product": "petrol", "end_pressure_mpa": 6, "wkt": BESIDE}
    | {"start_km": On(BASES["sections"], 0.08)},
    "sections": of_a_pipe("sections") | along("sections"),
    "places": {"population": 80, "kind": "garden", "vulnerability": 0.5, "presence": 0.5, "wkt": FURTHER}
    | {"day_population": 5, "night_population": 5, "indoor_share": 0.9, "night_indoor_share": 0.9}
    | {"reaction_time_s": 300, "escape_speed_m_s": 0.2, "radius_m": with_first("places", 10, wkt=Point(0, 60))},
    "valves": {"pipeline_id": to_other_line("valves"), "km": 0.25, "closing_time_s": On(hilly(BASES["valves"]), 1)},
    "stations": {"pipeline_id": to_other_line("stations"), "km": 0.35, "suction_pressure_mpa": 1}
    | {"discharge_pressure_mpa": 3, "trip_time_s": On(BASES["stations"] | {"pipelines": GAS["pipelines"]}, 1)},
    "crossovers": {"pipeline_id": On(THREE_STRINGS, "N"), "other_pipeline_id": On(THREE_STRINGS, "N"), "km": 0.1}
    | {"other_km": 0.1, "diameter_mm": 100, "state": "closed", "closing_time_s": 1},
    "profile": {"pipeline_id": to_other_line("profile"), "km": [0, 0.1, 0.6], "elevation_m": 120},
    "holes": {"pipeline_id": to_other_line("holes"), "share": [0.2, 0.8], "stop_time_s": 6000, "area_share": 0.002}
    | {"diameter_mm": [None, 50]},
    "tanks": {"kind": "tanker", "product": "petrol", "mass_t": 500, "diameter_m": 12, "count": 3, "ground": "paved"}
    | {"volume_m3": with_first("tanks", 500, mass_t=None, volume_m3=300), "pool_layer_m": 0.05, "value_rub": 1e9}
    | {"bund_area_m2": On(BUNDED, 500), "bund_height_m": On(BUNDED, 2), "overflow_share": On(BUNDED, 0.8)}
    | {"accidents_per_year": 0.01, "fault_tree": "tree", "severity": "negligible", "wkt": Point(0, -30)},
    "waters": {"width_m": 200, "basin_factor": 3, "wkt": LineString([(-400, 40), (400, 40)])},
    "roads": TRAFFIC | {"category": "i", "vehicles_per_day": 99, "people_per_vehicle": 1},
    "railways": TRAFFIC | {"trains_per_day": 3, "cars": 3, "people_per_car": 3},
    "land": {"kind": "forest", "value_rub_ha": 1e8, "people_per_km2": 500, "wkt": FURTHER},
    "assets": {"kind": "equipment_1", "owner": "operator", "value_rub": 1e9, "area_m2": 5000, "wkt": Point(0, 70)}
    | {"mass_t": On(site(GAS, assets={"id": "A", "kind": "equipment_1", "wkt": Point(0, 40)}), 0.01)},
    "measures": along("measures") | {"kind": "cover", "value": 1, "factor": "F11"},
    "statistics": {"pipeline_id": to_other_line("statistics"), "accidents": 12, "exposure_km_years": 9e3},
    "scores": along("scores") | {"factor": "F21", "score": 5},
    "seismic": along("seismic")
    | dict.fromkeys(("map_a", "map_b", "map_c"), 9)
    | {"wkt": On(site(LINE, seismic={"map_b": 9, "wkt": box(-99, -99, 99, 99)}), box(-50, -99, 50, 99))},
    "earthquakes": {"magnitude": 5.4, "depth_km": 30, "wkt": Point(0, 1000)},
    "stress": {
        "from_km": with_first("stress", 0.2, adds_to_rate=True),
        "to_km": with_first("stress", 0.5, adds_to_rate=True),
    }
    | {"pipeline_id": On(paired(SERIES), "M"), "series": On(SERIES, "B"), "steel": On(STEEL, "B")}
    | {"temperature_difference_c": 60, "yield_mean_mpa": 300, "yield_sd_mpa": 35, "concentration": 1.2}
    | {
        column: with_first("stress", value, defect_depth_mm=2, defect_length_mm=100)
        for column, value in (("defect_depth_mm", 4), ("defect_length_mm", 300))
    }
    | {"adds_to_rate": True, "severity": "negligible"},
    "pressures": {"pressure_mpa": 7, "pipeline_id": On(paired(BASES["pressures"]), "M")},
    "strengths": {"steel": "B", "yield_mpa": 200},
}
"""The sites of the one study."""
RESULTS = {
    "pipeline_risk": "pipeline_id accidents_per_year collective_risk_per_year expected_damage_rub_per_year "
    "operator_rub_per_year",
    "place_risk": "place_id individual_risk_per_year collective_risk_per_year",
    "verdicts": "subject_id value limit_value",
    "risk_matrix": "pipeline_id level",
    "spills": "pipeline_id spreading_s",
    "stress_results": "pipeline_id failure_probability",
    "stress_levels": "pipeline_id level",
    "earthquake_sections": "pipeline_id probability",
}
"""What counts as a result, after the column that names its site. None merely repeats an input."""

GRID = 'crs = "EPSG:32639"\n'
POSITIONS = {
    ("longitude", "latitude"): (50, 56, 1e-3, ""),
    ("easting", "northing"): (437_000, 6_207_000, 100, GRID),
    ("x", "y"): (437_000, 6_207_000, 100, GRID),
}
VERTICES = [
    {"vertex": i, "longitude": 50 + 0.004 * i, "latitude": 56 + 0.001 * i % 0.002, "elevation_m": 9} for i in range(3)
]
LISTED = site(pipelines=[{"id": "L"} | OIL | row for row in VERTICES])
ROUTED = site(pipelines={"id": "L"} | OIL, routes=[ON_L | row for row in VERTICES])
MEASURED = changed(ROUTED, "routes", vertex=[None] * 3, km=[0, 0.273, 0.546])
TWO_ROUTES = site(
    pipelines=[{"id": name} | OIL for name in "LM"],
    routes=[ON_L | {"wkt": AXIS}, {"pipeline_id": "M", "wkt": BESIDE}],
)
MIXED = site(BASES["catalogue"], pipelines=[*LINE["pipelines"], GAS["pipelines"][0] | {"id": "M", "wkt": BESIDE}])
READ = {
    "pipelines": {"vertex": (On(LISTED, 5), "input_routes"), "elevation_m": (On(LISTED, 30), "input_profiles")},
    "routes": {"vertex": (On(ROUTED, 5), "input_routes"), "elevation_m": (On(ROUTED, 30), "input_profiles")}
    | {"km": (On(MEASURED, [10, 10.273, 10.546]), "input_pipelines")}
    | {"pipeline_id": (On(TWO_ROUTES, ["M", "L"]), "input_routes")}
    | {"wkt": (On(TWO_ROUTES, LineString([(-300, 0), (200, 0)])), "input_routes")},
    "holes": {"service": (with_first("holes", ["field"] * 2, pipeline_id=[None] * 2), "input_holes")},
    "coverage": {"wkt": (NEAR, "input_coverage")},
    "pressures": {"series": (On(SERIES, "B"), "input_samples")},
    "measures": {"variant": ("w", "variants"), "cost_rub": (1e6, "variants")},
    "catalogue": {
        column: (value, "catalogue")
        for column, value in {"fluid": On(MIXED, "oil"), "kind": "cover", "value": 1, "factor": "F11"}.items()
    }
    | {"cost_rub": (5, "catalogue"), "cost_rub_km": (5, "catalogue")},
    "statistics": {
        "fluid": (with_first("statistics", "gas", pipeline_id=None), "sections"),
        "service": (with_first("statistics", "field", pipeline_id=None), "sections"),
    },
    "factors": {
        "fluid": (
            On({name: rows for name, rows in BASES["factors"].items() if name != "scores"}, ["gas"] * 3),
            "section_causes",
        ),
        "cause": (["wear", "wear"], "section_causes"),
        "cause_weight": ([0.8, 0.8, 0.2], "sections"),
        "factor": (["b", "a"], "sections"),
        "weight": ([0.7, 0.3], "sections"),
        "rule": ("cover", "sections"),
    },
}
"""Cases with a study of their own, and the table that must differ: an input that the sites show to count, or a rate."""
POSITIONED = {
    "pipelines": (LISTED, "input_routes"),
    "routes": (ROUTED, "input_routes"),
    "tanks": (TANK, "input_routes"),
    **{name: (BASES[name], f"input_{name}") for name in ("places", "assets", "earthquakes")},
}
REFUSED = {"sections": {"fluid": "gas", "service": "field", "product": "petrol"}}
LABELS = {
    **{name: ["id", "name"] for name in ("pipelines", "places", "tanks", "waters", "roads", "railways", "land")},
    **{name: ["id", "name"] for name in ("assets", "earthquakes")},
    **{name: ["name"] for name in ("valves", "stations", "coverage", "stress")},
    "holes": ["hole"],
    "factors": ["name_en", "name_ru"],
}
"""They name a thing in the warehouse and the report."""
REMARKS = {
    **{name: ["name"] for name in ("sections", "crossovers", "measures", "catalogue", "scores", "seismic")},
    "statistics": ["year"],
    "factors": ["grade"],
}
"""They are for the reader of the file. No result could depend on them."""


def gas_with(table):
    return BASES[table] | {"pipelines": GAS["pipelines"]}


WARNED = [
    ("tanks", "status", "designed"),
    ("tanks", "ground", with_first("tanks", "paved", pool_layer_m=0.2)),
    ("pipelines", "status", with_first("pipelines", "designed", accidents_per_1000km_year=1)),
    ("pipelines", "soil", "peat"),
    ("pipelines", "laying", "above_ground"),
    ("pipelines", "ground", with_first("pipelines", "paved", pool_layer_m=0.2)),
    ("pipelines", "cover_m", On(changed(GAS, "pipelines", laying="above_ground"), 1.8)),
    ("pipelines", "cover_m", with_first("pipelines", 1.8, casing=True)),
    ("pipelines", "design_wall_mm", with_first("pipelines", 8, score=2)),
    ("pipelines", "hardened", True),
    ("sections", "stop_time_s", On(gas_with("sections"), 60)),
    ("sections", "pool_gap_m", On(gas_with("sections"), 60)),
    ("stations", "suction_pressure_mpa", with_first("stations", 1, km=0)),
    ("crossovers", "closing_time_s", with_first("crossovers", 1, state="closed")),
    ("places", "population", with_first("places", 900, day_population=50, night_population=20)),
    ("roads", "vehicles_per_day", 99),
    ("land", "people_per_km2", with_first("land", 50, kind="forest")),
    ("assets", "mass_t", 5),
    ("waters", "width_m", with_first("waters", 50, wkt=NEAR)),
    ("waters", "basin_factor", On(gas_with("waters"), 2)),
    ("holes", "service", with_first("holes", ["field"] * 2, pipeline_id=[None] * 2)),
    ("statistics", "service", with_first("statistics", "field", pipeline_id=None)),
    ("seismic", "from_km", On(site(LINE, seismic={"map_b": 9, "wkt": NEAR}), 0.1)),
    ("measures", "kind", "hardening"),
    ("measures", "kind", with_first("measures", "wall", value=10)),
    ("strengths", "steel", with_first("strengths", "B", steel=["A"] * 24)),
]
"""Values that no result takes in, in the setting where that is so."""


def both(table, column, value):
    base, value = (value.base, value.value) if isinstance(value, On) else (BASES[table], value)
    return base, changed(base, table, **{column: value})


def placed(tables, number=0, prefix=""):
    where = Site(50 + number / 2)

    def cell(column, value):
        if isinstance(value, shapely.Geometry):
            return shapely.transform(value, lambda xy: np.array(where.degrees(xy))).wkt
        return prefix + value if column in KEYS and value else value

    return {name: [{c: cell(c, v) for c, v in row.items()} for row in rows] for name, rows in tables.items()}


def pairs(cases):
    return [(table, column) for table, columns in cases.items() for column in columns]


COORDINATES = [(table, column) for table in POSITIONED for axes in POSITIONS for column in axes]


def test_every_column_has_a_case():
    cased = {*COORDINATES, *(case[:2] for case in WARNED)}
    cased |= {pair for cases in (MOVES, READ, REFUSED, LABELS, REMARKS) for pair in pairs(cases)}
    assert cased == {(name, column.name) for name, table in TABLES.items() for column in table.columns}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("ignored"), itertools.count()
    return lambda tables, toml="": load_study(write_study(folder / str(next(numbers)), toml + TOML, **tables))


def world(study, warehouse, stages):
    store = Cache(warehouse.cache_folder)
    shards = Shards(study, store)
    compute(shards, shards.steps(stages), study.values, store)
    return {variant: World(blocks, store) for variant, blocks in shards.blocks(is_recorded=False).items()}


@pytest.fixture(scope="module")
def results(load, warehouse):
    """The results of a site, in the variant that has every site's measures. `LINE` stands twice."""
    sites = {repr(own): own for table, column in pairs(MOVES) for own in both(table, column, MOVES[table][column])}
    sites["again"], tables = LINE, defaultdict(list)
    prefixes = {key: f"s{number}-" for number, key in enumerate(sites)}
    for number, (key, own) in enumerate(sites.items()):
        for name, rows in placed(own, number, prefixes[key]).items():
            tables[name] += rows
    found = world(load(tables), warehouse, STAGES)["v"]

    @cache
    def of(key):
        figures = {}
        for table, columns in RESULTS.items():
            subject, *names = columns.split()
            rows = found[table][found[table][subject].str.contains(prefixes[key], regex=False)]
            for (name, own), column in itertools.product(rows.groupby(subject), names):
                values = own[column].dropna().map(lambda x: ord(x) if isinstance(x, str) else x)
                figures[table, name.replace(prefixes[key], ""), column] = values.sum()
        return figures

    return lambda own: of(own if isinstance(own, str) else repr(own))


def alike(one, other):
    return one == pytest.approx(other, rel=1e-4, abs=0)


@pytest.mark.slow
def test_the_place_of_a_site_moves_nothing(results):
    assert results(LINE)["place_risk", "P", "individual_risk_per_year"] > 0
    assert alike(results(LINE), results("again"))


@pytest.mark.slow
@pytest.mark.parametrize(("table", "column"), pairs(MOVES))
def test_a_change_moves_a_result(results, table, column):
    assert not alike(*map(results, both(table, column, MOVES[table][column])))


def contents(study, name, warehouse):
    if name in ("variants", "catalogue"):
        return repr({"variants": study.variants, "catalogue": study.planner.catalogue}[name])
    if name.startswith("input_"):
        frame = study.tables[name]
    else:
        frame = world(study, warehouse, STAGES[: STAGES.index(rates.STAGE) + 1])["base"][name]
    kept = pd.DataFrame(frame).drop(columns=["source_file", "source_row", "source_rows"], errors="ignore")
    return repr(kept.to_dict("list"))


@pytest.mark.parametrize(("table", "column"), pairs(READ))
def test_a_change_to_the_whole_study_is_taken_in(load, warehouse, table, column):
    value, name = READ[table][column]
    before, after = (contents(load(placed(own)), name, warehouse) for own in both(table, column, value))
    assert before != after


@pytest.mark.parametrize("axes", POSITIONS, ids="-".join)
@pytest.mark.parametrize("table", POSITIONED)
def test_each_coordinate_moves_its_feature(load, table, axes):
    (base, name), (east, north, step, toml) = POSITIONED[table], POSITIONS[axes]
    bare = [{c: v for c, v in row.items() if c not in ("wkt", "longitude", "latitude")} for row in base[table]]
    rows = [row | dict(zip(axes, (east + 3 * step * i, north), strict=True)) for i, row in enumerate(bare)]
    line = [{"id": "L", "wkt": f"LINESTRING ({east} {north - step}, {east + 9 * step} {north - step})"} | OIL]
    own = {"pipelines": base["pipelines"] if table == "routes" else line, table: rows}
    studies = [own, *(changed(own, table, **{axis: rows[0][axis] + step}) for axis in axes)]
    assert len({contents(load(study, toml), name, None) for study in studies}) == 3


@pytest.mark.parametrize(("table", "column"), pairs(REFUSED))
def test_what_cannot_change_along_a_line_is_refused(load, table, column):
    with pytest.raises(StudyError, match=f"column {column}"):
        load(placed(both(table, column, REFUSED[table][column])[1]))


@pytest.mark.parametrize("table", LABELS)
def test_a_label_is_kept(load, table):
    labels = {column: f"my-{column}" for column in LABELS[table]}
    name = {"roads": "ways", "railways": "ways", "tanks": "pipelines"}.get(table, table)
    kept = contents(load(placed(changed(BASES[table], table, **labels))), f"input_{name}", None)
    assert [label for label in labels.values() if f"{label}'" not in kept] == []


@pytest.mark.parametrize(("table", "column", "value"), WARNED, ids=[f"{case[0]}-{case[1]}" for case in WARNED])
def test_a_value_that_nothing_takes_in_is_a_warning(load, table, column, value):
    def unused(tables):
        warnings = load(placed(tables)).tables["warnings"]
        return {(row.code, row.subject_id) for row in warnings.itertuples() if row.code.startswith("unused")}

    before, after = map(unused, both(table, column, value))
    assert {file for _, file in after - before} == {f"{table}.csv"}
