"""The tables of a study."""

from dataclasses import replace

from pipeqra.models.risk.risk_matrix import SEVERITIES
from pipeqra.study.notation.columns import (
    ID,
    LINE,
    LINES,
    NAME,
    POINT,
    POLYGONS,
    STRETCH,
    WKT,
    Column,
    TableSpec,
    choice,
    flag,
    km,
    number,
    pressure,
)

FLUIDS = ("gas", "oil")
SOILS = ("loam", "clay", "rocky", "sand", "peat", "icy")
PLACE_KINDS = ("residential", "garden", "industrial", "staff", "school", "hospital")
ASSET_KINDS = ("heavy_frame", "light_frame", "brick", "timber", "vehicle", "equipment_1", "equipment_2", "equipment_3")
MEASURE_KINDS = (
    "wall",
    "cover",
    "casing",
    "dyke",
    "trench",
    "valve",
    "detection",
    "closure",
    "pressure",
    "hardening",
    "score",
)
SERVICES = ("trunk", "field")
TANK_KINDS = ("tank", "tanker")
NOMINAL_M = 1.0
"""The length of the line that stands for a tank."""

_FLUID = choice("fluid", FLUIDS, required=True)
_STATUS = choice("status", ("existing", "designed"))
_PRODUCT = choice("product", ("crude", "diesel", "petrol"))
_SEVERITY = choice("severity", SEVERITIES)
_POOL = (choice("ground", ("ungraded", "graded", "paved")), number("pool_layer_m", 0.001, 10))

OIL_COLUMNS = (
    *_POOL,
    number("pool_gap_m", 2, 10_000),
    flag("dyked"),
    number("cross_slope_percent", -200, 200),
    number("stop_time_s", 0, 2e6),
    number("crew_time_s", 0, 2e6),
)
RATE_COLUMNS = (
    number("cover_m", 0, 50),
    number("design_wall_mm", 0.5, 100),
    flag("casing"),
    number("score", 0, 10),
    *(number(f"{name}_factor", 0, 100) for name in ("region", "age", "category")),
    flag("hardened"),
    Column("fault_tree"),
    _SEVERITY,
)
PIPE_COLUMNS = (
    number("diameter_mm", 25, 2000, required=True),
    pressure("pressure_mpa", required=True),
    number("wall_mm", 1, 100),
    choice("soil", SOILS),
    choice("laying", ("buried", "above_ground")),
    _STATUS,
    number("flow_m3_h", 0, 2e7),
    number("accidents_per_1000km_year", 0, 1000),
    *OIL_COLUMNS,
    *RATE_COLUMNS,
)
"""What a row of `sections` may change."""
LINE_COLUMNS = (*PIPE_COLUMNS, choice("service", SERVICES), _PRODUCT)
"""What `[defaults.FLUID]` may fill in."""

_VERTEX = (number("vertex", 0, 1e9), number("elevation_m", -3000, 6000), *POINT)

_SPECS = (
    TableSpec(
        "pipelines",
        (ID, NAME, _FLUID, *LINE_COLUMNS, pressure("end_pressure_mpa"), number("start_km", 0, 40_000), *_VERTEX),
        LINES,
    ),
    TableSpec("routes", (LINE, number("km", 0, 40_000), *_VERTEX), ("Point", *LINES)),
    TableSpec("sections", (*STRETCH, NAME, *(replace(column, required=False) for column in (_FLUID, *LINE_COLUMNS)))),
    TableSpec(
        "places",
        (
            ID,
            NAME,
            Column("population", "count", required=True, highest=5e7),
            choice("kind", PLACE_KINDS),
            number("vulnerability", 0, 1),
            number("presence", 0, 1),
            *(Column(f"{period}_population", "count", highest=5e7) for period in ("day", "night")),
            number("indoor_share", 0, 1),
            number("night_indoor_share", 0, 1),
            number("reaction_time_s", 0, 3600),
            number("escape_speed_m_s", 0, 10),
            number("radius_m", 0.1, 100_000),
            *POINT,
        ),
        ("Point", *POLYGONS),
    ),
    TableSpec("valves", (LINE, km("km"), NAME, number("closing_time_s", 0, 86_400))),
    TableSpec(
        "stations",
        (
            LINE,
            km("km"),
            NAME,
            number("suction_pressure_mpa", 0, 32),
            pressure("discharge_pressure_mpa"),
            number("trip_time_s", 0, 86_400),
        ),
    ),
    TableSpec(
        "crossovers",
        (
            LINE,
            km("km"),
            Column("other_pipeline_id", required=True),
            km("other_km"),
            NAME,
            number("diameter_mm", 25, 2000, required=True),
            choice("state", ("open", "closed")),
            number("closing_time_s", 0, 86_400),
        ),
    ),
    TableSpec("profile", (LINE, km("km"), number("elevation_m", -3000, 6000, required=True))),
    TableSpec(
        "holes",
        (
            Column("hole", required=True),
            Column("pipeline_id"),
            choice("service", SERVICES),
            number("share", 0, 1, required=True),
            number("area_share", 1e-6, 1),
            number("diameter_mm", 0.5, 2000),
            number("stop_time_s", 0, 2e6, required=True),
        ),
    ),
    TableSpec(
        "tanks",
        (
            ID,
            NAME,
            choice("kind", TANK_KINDS),
            _PRODUCT,
            _STATUS,
            number("mass_t", 0.01, 200_000),
            number("volume_m3", 0.01, 200_000),
            number("diameter_m", 0.3, 150),
            number("count", 1, 1000),
            number("bund_area_m2", 1, 1e6),
            number("bund_height_m", 0.05, 20),
            number("overflow_share", 0, 1),
            *_POOL,
            number("accidents_per_year", 0, 10),
            number("value_rub", 0, 1e12),
            Column("fault_tree"),
            _SEVERITY,
            *POINT,
        ),
        ("Point",),
    ),
    TableSpec(
        "waters", (ID, NAME, number("width_m", 0.1, 10_000), number("basin_factor", 0.5, 5), WKT), (*LINES, *POLYGONS)
    ),
)
_TRAFFIC = (number("speed_km_h", 1, 400), number("vulnerability", 0, 1), number("trips_per_year", 0, 10_000), WKT)
_RECEPTOR_SPECS = (
    TableSpec(
        "roads",
        (
            ID,
            NAME,
            choice("category", ("i", "ii", "iii", "iv")),
            Column("vehicles_per_day", "count", highest=1e6),
            number("people_per_vehicle", 0, 100),
            *_TRAFFIC,
        ),
        LINES,
    ),
    TableSpec(
        "railways",
        (
            ID,
            NAME,
            number("trains_per_day", 0, 1000),
            number("cars", 1, 150),
            number("people_per_car", 0, 300),
            *_TRAFFIC,
        ),
        LINES,
    ),
    TableSpec(
        "land",
        (
            ID,
            NAME,
            choice("kind", ("forest", "farmland"), required=True),
            number("value_rub_ha", 0, 1e10),
            number("people_per_km2", 0, 10_000),
            WKT,
        ),
        POLYGONS,
    ),
    TableSpec(
        "assets",
        (
            ID,
            NAME,
            choice("kind", ASSET_KINDS, required=True),
            choice("owner", ("operator", "other")),
            number("value_rub", 0, 1e13),
            number("mass_t", 0.01, 1e6),
            number("area_m2", 0.1, 1e6),
            *POINT,
        ),
        ("Point", *POLYGONS),
    ),
    TableSpec("coverage", (NAME, WKT), POLYGONS),
)
_MEASURE = (
    choice("kind", MEASURE_KINDS, required=True),
    number("value", 0, 2e6),
    Column("factor"),
    number("cost_rub", 0, 1e15),
    NAME,
)
_MEASURE_SPECS = (
    TableSpec(
        "measures",
        (Column("variant", required=True), LINE, *(replace(c, required=False) for c in STRETCH[1:]), *_MEASURE),
    ),
    TableSpec("catalogue", (choice("fluid", FLUIDS), *_MEASURE, number("cost_rub_km", 0, 1e15))),
)
_FREQUENCY_SPECS = (
    TableSpec(
        "statistics",
        (
            Column("pipeline_id"),
            choice("fluid", FLUIDS),
            choice("service", SERVICES),
            Column("year"),
            Column("accidents", "count", required=True, highest=1e6),
            Column("exposure_km_years", "count", required=True, lowest=1e-3, highest=1e9),
        ),
    ),
    TableSpec("scores", (*STRETCH, Column("factor", required=True), NAME, number("score", 0, 10))),
    TableSpec(
        "factors",
        (
            _FLUID,
            Column("cause", required=True),
            number("cause_weight", 0, 1, required=True),
            Column("factor", required=True),
            number("weight", 0, 1, required=True),
            choice("rule", ("cover", "wall", "wall_change")),
            choice("grade", ("published", "secondary", "assumed", "study")),
            Column("name_en"),
            Column("name_ru"),
        ),
    ),
    TableSpec(
        "seismic",
        (
            *(replace(column, required=False) for column in STRETCH),
            NAME,
            *(number(f"map_{x}", 0, 12) for x in "abc"),
            WKT,
        ),
        POLYGONS,
        is_drawn_or_measured=True,
    ),
    TableSpec(
        "earthquakes",
        (ID, NAME, number("magnitude", 3, 10, required=True), number("depth_km", 0.5, 700, required=True), *POINT),
        ("Point",),
    ),
    TableSpec(
        "stress",
        (
            *STRETCH,
            NAME,
            Column("series"),
            number("temperature_difference_c", -150, 200, required=True),
            number("yield_mean_mpa", 100, 1200),
            number("yield_sd_mpa", 0.1, 200),
            Column("steel"),
            number("concentration", 1, 10),
            number("defect_depth_mm", 0, 100),
            number("defect_length_mm", 0, 20_000),
            flag("adds_to_rate"),
            _SEVERITY,
        ),
    ),
    TableSpec(
        "pressures",
        (Column("series"), Column("pipeline_id"), number("pressure_mpa", 0, 40, required=True)),
        is_bulk=True,
    ),
    TableSpec(
        "strengths", (Column("steel", required=True), number("yield_mpa", 100, 1200, required=True)), is_bulk=True
    ),
)
TABLES = {table.name: table for table in (*_SPECS, *_RECEPTOR_SPECS, *_FREQUENCY_SPECS, *_MEASURE_SPECS)}
