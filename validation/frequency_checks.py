"""The check values of the accident rates."""

from layout import Check
from oil_checks import WALL
from studies import DEFAULTS, Studies, keyed, line

from pipeqra.flows import Assessment
from pipeqra.models.frequency.accident_rate import yearly_probability
from pipeqra.models.risk.risk_matrix import matrix_level

REFERENCE, LISANOV, LARIONOV = "Reference", "Lisanov, table 3", "Larionov"
PIPE = {"fluid": "oil", "diameter_mm": 720, "wall_mm": 11, "pressure_mpa": 6.3}
LISTED = {"F11": 0.83, "F12": 6, "F13": 0, "F15": 0, "F21": 1, "F24": 0, "F25": 8, "F33": 9, "F41": 9, "F51": 2.6}
UNLISTED = dict.fromkeys(["F10", "F20", "F30", "F40", "F50", "F60", "F70"], 0)
MAPS = {"A": ("42.5", "3.148e-5"), "B": ("105", "3.889e-5"), "C": ("406.25", "3.009e-5")}
LEVELS = {"5.32e-2": "A", "5.23e-3": "B", "1.71e-7": "C"}


def frequency_checks(studies: Studies, section_26: Assessment) -> list[Check]:
    return [*_rates(studies, section_26), *_earthquakes(studies)] + [
        Check(f"Level of a critical failure at {rate} a year", "Shotsky", level, _level(float(rate)))
        for rate, level in LEVELS.items()
    ]


def _level(rate_per_year: float) -> str:
    return matrix_level(rate_per_year, "critical", DEFAULTS.numbers("matrix.frequency_bounds"))


def _rates(studies: Studies, section_26: Assessment) -> list[Check]:
    where = {"pipeline_id": "listed", "from_km": 0, "to_km": 1}
    run = studies.run(
        "frequency",
        pipelines=[line("counted", **PIPE), line("listed", **PIPE), line("field", service="field", **PIPE)],
        statistics=[{"pipeline_id": "counted", "accidents": 10, "exposure_km_years": 270_700}],
        scores=[where | {"factor": factor, "score": score} for factor, score in (LISTED | UNLISTED).items()],
    )
    sections = run.query("FROM sections").set_index("pipeline_id")
    rates = sections["accidents_per_1000km_year"]
    village = section_26.query("FROM sections WHERE from_km < 1 AND to_km > 1").set_index("variant")
    measured = village["accidents_per_1000km_year"]
    factors = keyed(section_26, "SELECT factor, score FROM section_scores WHERE variant = 'base'")
    return [
        Check("10 accidents in 270,700 km·yr, per 1000 km·yr", LARIONOV, "0.037", rates["counted"]),
        Check(
            "Accident on a km of field line in a year", "Kozlitin", "3.55e-2", yearly_probability(rates["field"] / 1e3)
        ),
        Check("Score of 0.8 m of cover", LISANOV, "0.83", factors["F11"]),
        Check("Score of an 11 mm wall where 6.9 is needed", LISANOV, "2.60", factors["F51"]),
        Check("Weighted sum of the listed scores", REFERENCE, "1.233", sections["score"]["listed"]),
        Check("Rate at a score of 1.481, per 1000 km·yr", LISANOV, "0.0133", measured["base"]),
        Check("Score with a thicker wall and deeper cover", LISANOV, "1.285", village["score"][WALL]),
        Check("Its rate, per 1000 km·yr", LISANOV, "0.0116", measured[WALL]),
    ]


def _earthquakes(studies: Studies) -> list[Check]:
    run = studies.example("seismic", "frequency")
    maps = run.query("SELECT upper(map) AS name, * FROM seismic_maps WHERE variant = 'base'").set_index("name")
    totals = keyed(run, "SELECT variant, sum(accidents_per_year) / max(to_km) FROM sections GROUP BY ALL")
    checks = []
    for name, (broken_km, rate) in MAPS.items():
        checks.append(Check(f"ESPO-1, map {name}: broken length, km", LARIONOV, broken_km, maps["broken_km"][name]))
        checks.append(Check("Its rate, per km·yr", LARIONOV, rate, maps["rate_per_km_year"][name]))
    removed = 100 * (1 - totals.drop("base").item() / totals["base"])
    return [
        *checks,
        Check("ESPO-1, total rate, per km·yr", LARIONOV, "7.889e-5", totals["base"]),
        Check("Share that hardening removes, %", LARIONOV, "49.3", removed),
    ]
