"""The check values of the oil method."""

from dataclasses import replace

import numpy as np
from layout import Check
from studies import DEFAULTS, Studies, one, point

from pipeqra.flows import Assessment
from pipeqra.models.fire.pool_fire import pool_flames
from pipeqra.models.fire.radiation import Air, heat_flux_w_m2
from pipeqra.models.harm.environment import WaterTariff
from pipeqra.models.oil.pool import Pool
from pipeqra.study.parameters.fluids import liquid
from pipeqra.tasks.zones.oil_effects import setup_of

REFERENCE, LISANOV = "Reference", "Lisanov, section 26"
TABLE_4, TABLE_6, TABLE_7, TABLE_8 = (f"Kozlitin, table {number}" for number in (4, 6, 7, 8))
FLUX_REACHES = {"tank": {7.0: "50", 3.5: "77", 1.4: "123"}, "tanker": {7.0: "9.5", 3.5: "14", 1.4: "24"}}
WALL, DYKE = "Стенка и заглубление", "Обвалование"
"""The variants of the example `setback`."""


def oil_checks(studies: Studies, section_26: Assessment) -> tuple[list[Check], dict[str, float]]:
    """The checks, and the figures that explain their misses."""
    shares = section_26.query("FROM place_risk_shares WHERE variant = 'base'")
    by_outcome = shares.groupby(shares["scenario"].str.split(".").str[-1])["potential_risk_per_year"].sum()
    notes = {"flash_share": by_outcome["flash_fire"] / by_outcome.sum(), "pool_fire_risk": by_outcome["pool_fire"]}
    return [*_pools(), *_tanks(studies), *_petrol_fire(), *_section_26(section_26)], notes


def _pools() -> list[Check]:
    area_m2 = 41_060 / liquid(DEFAULTS, "crude").density_kg_m3 / DEFAULTS.number("defaults.pool_layer_m")
    checks = [Check("Pool of 41.06 t, m²", TABLE_4, "480.41", area_m2)]
    for area_m2, ratio, axes in ((480.41, 3.5, ("46.27", "13.22")), (635.39, 1.5, ("34.84", "23.22"))):
        for name, theirs, half_m in zip(("Length", "Width"), axes, Pool(area_m2, ratio).half_axes_m, strict=True):
            checks.append(Check(f"{name} of {area_m2} m² with axes {ratio} to 1, m", TABLE_4, theirs, 2 * half_m))
    return checks


def _tanks(studies: Studies) -> list[Check]:
    tank = {"mass_t": 680, "diameter_m": 10.4}
    tanks = [
        point("tank", 0, 0, count=3, bund_area_m2=7325, bund_height_m=1.6, **tank),
        point("open", 5000, 0, pool_layer_m=0.11, **tank),
        point("tanker", 10_000, 0, kind="tanker", mass_t=11.2),
    ]
    run = studies.run("zones", tanks=tanks)
    spills = run.query("FROM spills").set_index("pipeline_id")
    area_m2, spreading_s = spills["area_m2"], spills["spreading_s"]
    rate = one(run, "SELECT sum(accidents_per_year) FROM sections WHERE pipeline_id = 'tank'")

    def reach_m(name: str, level: float) -> float:
        where = f"pipeline_id = '{name}' AND effect = 'heat_flux_kw_m2' AND level = {level}"
        return one(run, f"SELECT from_edge_m FROM zones WHERE {where} AND scenario LIKE '%pool_fire'")

    return [
        Check("Collapses of three tanks, a year", "Kozlitin", "3.45e-4", rate),
        Check("Pool of 680 t in its bund, m²", TABLE_6, "7,325", area_m2["tank"]),
        Check("The same pool, m²", TABLE_7, "7,025", area_m2["tank"]),
        Check("Spreading of 680 t to the paper's layer of 0.11 m, s", TABLE_7, "32.3", spreading_s["open"]),
        Check("Spreading of 680 t to its bund at the default layer, s", TABLE_7, "32.3", spreading_s["tank"]),
        Check("Pool of an 11.2 t tanker, m²", TABLE_7, "129", area_m2["tanker"]),
        Check("Its radius, m", TABLE_7, "6.4", spills["length_m"]["tanker"] / 2),
        Check("Its spreading, s", TABLE_7, "3.8", spreading_s["tanker"]),
        Check("Its spreading by the corrected eq. 14, s", REFERENCE, "4.5", spreading_s["tanker"]),
        Check("Burn-out of the tank's pool, h", TABLE_8, "0.65", spills["burning_s"]["tank"] / 3600),
        *(
            Check(f"{level} kW/m² from the edge of the {name}'s fire, m", TABLE_8, theirs, reach_m(name, level))
            for name, reaches in FLUX_REACHES.items()
            for level, theirs in reaches.items()
        ),
    ]


def _petrol_fire() -> list[Check]:
    setup = setup_of(DEFAULTS, "petrol", is_tank_farm=False)
    petrol = replace(setup.liquid, emissive_power_w_m2=(47e3,) * len(setup.liquid.emissive_power_w_m2))
    fire = pool_flames(Pool(300), petrol, setup.fire, (0, 0))
    clear, hazy = (
        heat_flux_w_m2(fire.flames, np.array([40.0]), np.zeros(1), air, setup.fire.strips)[0]
        for air in (Air(), setup.fire.air)
    )
    view = f"{np.hypot(0.0923, 0.0322):.4f}"
    return [
        Check("Flame over 300 m² of petrol, m", REFERENCE, "26.57", fire.length_m),
        Check("Its view factor at 40 m, the norm of 0.0923 and 0.0322", REFERENCE, view, clear / 47e3),
        Check("Its flux there at Ef = 47 kW/m², kW/m²", REFERENCE, "4.50", hazy / 1e3),
    ]


def _section_26(run: Assessment) -> list[Check]:
    rows = run.query("FROM setback_results WHERE object_kind = 'place'").set_index("variant")
    risks = rows["individual_risk_per_year"]
    tariff = WaterTariff(*map(DEFAULTS.numbers, ("environment.water_masses_t", "environment.water_charges_mln_rub")))
    [contact] = run.query("FROM water_contacts WHERE variant = 'base'").itertuples()
    own, large = tariff.charge_rub(np.array([contact.most_kg / 1e3, 1400]))
    billions = contact.most_damage_rub / 1e9 * large / own / DEFAULTS.number("environment.price_index")
    return [
        Check("Risk at 27 m from an oil line, a year", LISANOV, "2.8e-8", risks["base"]),
        Check("With a thicker wall and deeper cover", LISANOV, "2.4e-8", risks[WALL]),
        Check("With earthworks", LISANOV, "3.2e-9", risks[DYKE]),
        Check("With all measures", LISANOV, "2.8e-9", risks["all"]),
        Check("Setback by the code, m", LISANOV, "150", rows["required_m"]["base"]),
        Check("Safe distance with all measures, m", "Lisanov", "25", rows["safe_distance_m"]["all"]),
        Check("Damage by 1,400 t in water, billion RUB with no price index", "Lisanov", "2.0", billions),
    ]
