"""The steps of the worked example.

They are written out afresh, and call none of the stages' functions but those of Z, the view factor and, along the
way of escape, the flame of one instant, so that agreement with the stored results is a check.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from pipeqra.models.fire.radiation import Air, Cylinder, heat_flux_w_m2
from pipeqra.models.gas.state import Gas, compressibility
from pipeqra.models.quantities import ATMOSPHERE_PA
from pipeqra.report.figures.accident import LETHALITY
from pipeqra.report.figures.gas_fire import Moment, flows_at, follows_flow, stored_setup, way_of_escape
from pipeqra.report.results import Results
from pipeqra.report.words import Words

PATH_POINTS = 7
"""Odd, for Simpson's rule."""


class Step(NamedTuple):
    """A step with no `working` heads a group. `stored` is the run's own figure, where it keeps one."""

    title: str
    working: str = ""
    value: float | None = None
    stored: float | None = None


class Sheet:
    def __init__(self, words: Words) -> None:
        self.words = words
        self.steps: list[Step] = []
        self.way: list[Moment] = []

    def group(self, key: str, **values: str) -> None:
        self.steps.append(Step(self.words.term("step_groups", key).format(**values)))

    def add(self, key: str, working: str, terms: Sequence[float], value: float, stored: float | None = None) -> float:
        shown = self.words.decimals(working).format(*(self.words.number(float(term), 4) for term in terms))
        self.steps.append(Step(self.words.term("steps", key), shown, value, stored))
        return value

    def taken(self, key: str, stored: float) -> float:
        """A figure that comes from a numerical solution, and cannot be had by hand."""
        self.steps.append(Step(self.words.term("steps", key), self.words("worked.numerical"), None, stored))
        return stored


def gas_steps(sheet: Sheet, results: Results, scenarios: Sequence[Any], km: float) -> None:
    name, number = scenarios[0].pipeline_id, results.parameter
    ends = results.rows("worked_outflow", line=name, segment=scenarios[0].segment, km=km)
    is_following = follows_flow(results)
    flows = _mean_flows(sheet, results, ends) if is_following else [_steady_flow(sheet, results, end) for end in ends]
    flames = {row.scenario: row for row in results.rows("worked_flames", line=name, km=ends[0].km)}
    sheet.group("mean_flames" if is_following else "flames")
    factor, exponent = number("fire.jet_length_factor"), number("fire.jet_exponent")
    terms = factor, max(flows), exponent
    sheet.add("jet_length", "L = {} × {}^{}^", terms, factor * max(flows) ** exponent, flames["C21"].length_m)
    if "C11" in flames:
        _crater(sheet, results, flames["C11"], sum(flows))
        (_following_dose if is_following else _dose)(sheet, results, flames["C11"])


def _steady_flow(sheet: Sheet, results: Results, end: Any) -> float:
    time_s = results.parameter("outflow.people_time_s")
    sheet.group(end.side, km=sheet.words.fixed(end.km, 2), seconds=sheet.words.number(time_s))
    is_plain = end.model == "bell" and end.valve_time_s >= time_s and end.leg_km > 0
    return _bell(sheet, results, end) if is_plain else sheet.taken("flow", end.people_flow_kg_s)


def _mean_flows(sheet: Sheet, results: Results, ends: Sequence[Any]) -> list[float]:
    delay_s, time_s = results.parameter("fire.ignition_delay_s"), results.parameter("harm.fatal_time_s")
    sheet.group("mean_flows", km=sheet.words.fixed(ends[0].km, 2), seconds=sheet.words.number(time_s))
    means = flows_at(results, ends[0].pipeline_id, ends[0].km).mean_kg_s(delay_s, delay_s + time_s)
    return [sheet.taken(f"{end.side}_flow", mean) for end, mean in zip(ends, means, strict=True)]


def _bell(sheet: Sheet, results: Results, end: Any) -> float:
    number = results.parameter
    k, friction, time_s = map(number, ("gas.heat_capacity_ratio", "outflow.friction_factor", "outflow.people_time_s"))
    bore_m, length_m = (end.diameter_mm - 2 * end.wall_mm) / 1e3, end.leg_km * 1e3
    pressure_pa, area_m2 = end.mean_pressure_mpa * 1e6 + ATMOSPHERE_PA, math.pi / 4 * bore_m**2
    constant, kelvin = number("gas.gas_constant_j_kg_k"), number("gas.temperature_k")
    z = _compressibility(results, pressure_pa)
    terms: tuple[float, ...] = pressure_pa / 1e6, z, constant, kelvin
    density = sheet.add("density", "ρ = {}·10⁶ / ({} × {} × {})", terms, pressure_pa / (z * constant * kelvin))
    terms = k, pressure_pa / 1e6, density
    sound = sheet.add("sound", "c = √({} × {}·10⁶ / {})", terms, math.sqrt(k * pressure_pa / density))
    mass = sheet.add("leg_mass", "M = {} × {} × {}", (density, area_m2, length_m), density * area_m2 * length_m)
    choked = (2 / (k + 1)) ** ((k + 1) / (2 * (k - 1)))
    terms = density, area_m2, sound, choked
    first = sheet.add("first_flow", "G~0~ = {} × {} × {} × {}", terms, math.prod(terms), end.initial_flow_kg_s)
    slow = max(2 / 3 * length_m / sound * math.sqrt(k * friction * length_m / bore_m), mass / first)
    terms = length_m, sound, k, friction, length_m, bore_m, mass / first
    sheet.add("slow", "ε = max(⅔ × {} / {} × √({} × {} × {} / {}); {})", terms, slow)
    eta = sheet.add("eta", "η = {} / ({} × {})", (mass, slow, first), mass / (slow * first))
    flow = first / (1 + eta) * (math.exp(-time_s / (eta**2 * slow)) + eta * math.exp(-time_s / slow))
    # The compressors' flow is part of the stored figure only until they trip.
    feed = end.feed_kg_s if end.people_flow_kg_s - flow > end.feed_kg_s / 2 else 0.0
    terms = first, eta, time_s, eta**2 * slow, eta, time_s, slow, feed
    working = "G = {} / (1 + {}) × (exp(−{} / {}) + {} × exp(−{} / {})) + {}"
    return sheet.add("flow", working, terms, flow + feed, end.people_flow_kg_s)


def _compressibility(results: Results, pressure_pa: float) -> float:
    number = results.parameter
    constants = ("heat_capacity_ratio", "gas_constant_j_kg_k", "standard_density_kg_m3", "temperature_k")
    k, constant, density, kelvin = (number(f"gas.{name}") for name in constants)
    gas = Gas(k, constant, density, kelvin, 1e6 * number("gas.linear_z_limit_mpa"), 1e6 * number("gas.z_blend_mpa"))
    return float(compressibility(np.array(pressure_pa), gas))


def _crater(sheet: Sheet, results: Results, flame: Any, flow_kg_s: float) -> None:
    names = ("power_factor", "exponent", "diameter_factor", "length_to_diameter", "radiant_fraction")
    factor, exponent, shortening, ratio, radiant = (results.parameter(f"fire.crater_{name}") for name in names)
    heat_kj_kg, cap = (
        1e3 * results.parameter("gas.heating_value_mj_kg"),
        results.parameter("fire.crater_emissive_cap_kw_m2"),
    )
    length = factor * (flow_kg_s * heat_kj_kg) ** exponent / (1 + shortening / ratio)
    terms: tuple[float, ...] = factor, flow_kg_s, heat_kj_kg, exponent, shortening, ratio
    sheet.add("crater_length", "L = {} × ({} × {})^{}^ / (1 + {} / {})", terms, length, flame.length_m)
    width = length / ratio
    power = min(cap, radiant * flow_kg_s * heat_kj_kg / (math.pi * width * (length + width / 4)))
    terms = cap, radiant, flow_kg_s, heat_kj_kg, width, length, width
    working = "E = min({}; {} × {} × {} / (π × {} × ({} + {} / 4)))"
    sheet.add("emissive", working, terms, power, flame.emissive_power_kw_m2)


def _edge_m(results: Results, flame: Any) -> float:
    """Of the stored zone of harm, where the probability of death must come out as that zone's level."""
    level, zones = results.parameter("harm.zone_lethality"), results.rows("zones", line=flame.pipeline_id, km=flame.km)
    return float(next(z.across_m for z in zones if (z.scenario, z.effect, z.level) == ("C11", LETHALITY, level)))


def _following_dose(sheet: Sheet, results: Results, flame: Any) -> None:
    start_m, wait_s = _edge_m(results, flame), results.parameter("harm.reaction_s")
    way = way_of_escape(flows_at(results, flame.pipeline_id, flame.km), start_m, stored_setup(results))
    if (
        start_m <= 0.55 * max(now.length_m for now in way) / results.parameter("fire.crater_length_to_diameter")
        or len(way) < 2
    ):
        return
    sheet.way = way
    sheet.group("dose", distance=sheet.words.number(start_m))
    parts = []
    for key, is_standing in (("standing_dose", True), ("running_dose", False)):
        if doses := [now.dose for now in way[1:] if (now.time_s <= wait_s) == is_standing]:
            parts.append(sheet.add(key, " + ".join(["{}"] * len(doses)), doses, sum(doses)))
    _death(sheet, results, sheet.add("dose", "D = " + " + ".join(["{}"] * len(parts)), parts, sum(parts)))


def _dose(sheet: Sheet, results: Results, flame: Any) -> None:
    number, start_m = results.parameter, _edge_m(results, flame)
    radius_m, air = (
        flame.diameter_m / 2,
        Air(number("fire.transmissivity_intercept"), number("fire.transmissivity_slope")),
    )
    column = Cylinder((0, 0, 0), (0, 0, flame.length_m), (radius_m, 0, 0), (0, radius_m, 0), flame.emissive_power_kw_m2)

    def flux_kw_m2(across_m: Any) -> Any:
        return heat_flux_w_m2([column], np.zeros(1), across_m, air, round(number("numerics.flame_strips")))

    if start_m <= 1.1 * radius_m:
        return
    far_m = np.geomspace(start_m, 100 * start_m, 400)
    safe_m = float(np.interp(-number("harm.safe_flux_kw_m2"), -flux_kw_m2(far_m), far_m))
    path_m = np.linspace(start_m, safe_m, PATH_POINTS)
    fluxes = flux_kw_m2(path_m)
    sheet.group("dose", distance=sheet.words.number(start_m))
    terms: Sequence[float] = flame.emissive_power_kw_m2, fluxes[0] / flame.emissive_power_kw_m2
    sheet.add("flux", "q = E·(φ·ν) = {} × {}", terms, fluxes[0])
    sheet.add("path", "{} − {}", (safe_m, start_m), safe_m - start_m)
    powers, weights = (1e3 * fluxes) ** (4 / 3), np.r_[1, np.tile([4, 2], PATH_POINTS // 2)[:-1], 1]
    working = "(" + " + ".join(f"{weight} × {{}}^4/3^" for weight in weights) + f") × 10⁴ / {weights.sum()}"
    mean = sheet.add("mean_power", working, fluxes, float(weights @ powers / weights.sum()))
    wait_s, speed = number("harm.reaction_s"), number("harm.escape_speed_m_s")
    terms = wait_s, powers[0], safe_m - start_m, speed, mean
    dose = sheet.add(
        "dose", "D = {} × {} + {} / {} × {}", terms, wait_s * powers[0] + (safe_m - start_m) / speed * mean
    )
    _death(sheet, results, dose)


def _death(sheet: Sheet, results: Results, dose: float) -> None:
    intercept, slope, level = map(
        results.parameter, ("harm.probit_intercept", "harm.probit_slope", "harm.zone_lethality")
    )
    probit = sheet.add("probit", "Pr = {} + {} × ln {}", (intercept, slope, dose), intercept + slope * math.log(dose))
    sheet.add("lethality", "Φ({} − 5)", (probit,), float(ndtr(probit - 5)), level)


def spill_steps(sheet: Sheet, results: Results, line: Any, hole: str, km: float) -> None:
    def own(name: str) -> float:
        return results.parameter(f"liquid.{line.product}_{name}")

    number, density = results.parameter, own("density_kg_m3")
    [spill] = results.rows("spill_at", line=line.pipeline_id, km=km, hole=hole)
    sheet.group("spill", hole=sheet.words.term("holes", hole).lower())
    mass, area = spill.mass_kg, spill.area_m2
    terms: tuple[float, ...]
    if line.length_km:
        terms = sheet.taken("leak", spill.rate_kg_s), spill.stop_time_s
        pumped = sheet.add("pumped", "{} × {}", terms, math.prod(terms), spill.pumped_kg)
        terms = pumped, sheet.taken("drained", spill.drained_kg)
        mass = sheet.add("spilt", "{} + {}", terms, sum(terms), spill.mass_kg)
    if line.length_km and not number("pool.reutt_factor") and not spill.has_dyke:
        terms = mass, density, spill.pool_layer_m
        area = sheet.add("area", "S = {} / ({} × {})", terms, mass / (density * spill.pool_layer_m), spill.area_m2)
    else:
        sheet.taken("area", area)
    if not area:
        return
    terms = mass, area, own("burning_kg_m2_s")
    sheet.add("burning", "{} / ({} × {})", terms, mass / (area * terms[2]), spill.burning_s)
    terms = number("cloud.evaporation_factor"), own("molar_mass"), own("vapour_pressure_kpa")
    rate = sheet.add("evaporation", "W = {} × √{} × {}", terms, terms[0] * math.sqrt(terms[1]) * terms[2])
    terms = rate, area, number("cloud.evaporation_s"), mass
    vapour = sheet.add("vapour", "m = min({} × {} × {}; {})", terms, min(math.prod(terms[:3]), mass))
    heavy = own("molar_mass") / number("liquid.molar_volume_m3_kmol")
    terms = number("cloud.flash_factor"), vapour, heavy, own("flammable_percent")
    sheet.add("flash", "R = {} × ({} / ({} × {}))^0.33^", terms, terms[0] * (vapour / (heavy * terms[3])) ** 0.33)
