"""The models of a gas rupture's fire and cloud, set up with a study's constants."""

import math
from dataclasses import dataclass
from functools import cached_property

from pipeqra.models.fire.burning import FatalFlux, FireModel
from pipeqra.models.fire.flames import CraterModel, Fire, JetModel, crater_fire, jet_fire
from pipeqra.models.fire.radiation import Air
from pipeqra.models.fire.thermal_harm import Escape, Probit
from pipeqra.models.gas.dispersion import Dispersion
from pipeqra.study.parameters.registry import Values

LEAST_FLOW_KG_S = 0.01
"""A flow that has died away is held here, where its flame is two metres long."""


@dataclass(frozen=True)
class Setup:
    crater: CraterModel
    jet: JetModel
    crosswind_m_s: float
    air: Air
    escape: Escape
    probit: Probit
    nodes: int
    strips: int
    lethality_levels: tuple[float, ...]
    flux_levels_kw_m2: tuple[float, ...]
    overpressure_levels_kpa: tuple[float, ...]
    dispersion: Dispersion
    flammable_percent: float
    suffocating_percent: float

    def fire(self, scenario: str, upstream_kg_s: float, downstream_kg_s: float) -> Fire:
        """C12 is given as C13, whose mirror image it is."""
        if scenario == "C21":
            return jet_fire(max(upstream_kg_s, LEAST_FLOW_KG_S), downstream_kg_s, self.jet)
        wind_m_s = 0.0 if scenario == "C11" else self.crosswind_m_s
        return crater_fire(max(upstream_kg_s + downstream_kg_s, LEAST_FLOW_KG_S), wind_m_s, self.crater)


@dataclass(frozen=True)
class FireSetup:
    steady: Setup
    model: FireModel
    fatal: FatalFlux
    mean_s: float
    tolerance: float

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.steady, self.model, self.fatal, self.mean_s, self.tolerance))

    def wind_m_s(self, scenario: str) -> float | None:
        """C12 is given as C13, whose mirror image it is. Jets have no wind."""
        return None if scenario == "C21" else 0.0 if scenario == "C11" else self.steady.crosswind_m_s


def fire_setup_of(values: Values) -> FireSetup:
    steady, number = setup_of(values), values.number
    times_s = number("fire.ignition_delay_s"), 3600 * number("fire.longest_burning_h")
    harmless_w_m2 = 1e3 * number("harm.harmless_flux_kw_m2")
    model = FireModel(steady.crater, steady.jet, steady.air, steady.strips, *times_s, harmless_w_m2)
    fatal = FatalFlux(1e3 * number("harm.fatal_flux_kw_m2"), number("harm.fatal_time_s"))
    return FireSetup(steady, model, fatal, number("fire.mean_flux_time_s"), number("numerics.fire_sharing_tolerance"))


def setup_of(values: Values) -> Setup:
    number = values.number
    heating_value_j_kg = number("gas.heating_value_mj_kg") * 1e6
    return Setup(
        crater=CraterModel(
            power_factor=number("fire.crater_power_factor"),
            exponent=number("fire.crater_exponent"),
            diameter_factor=number("fire.crater_diameter_factor"),
            length_to_diameter=number("fire.crater_length_to_diameter"),
            radiant_fraction=number("fire.crater_radiant_fraction"),
            emissive_cap_w_m2=number("fire.crater_emissive_cap_kw_m2") * 1e3,
            heating_value_j_kg=heating_value_j_kg,
            standard_density_kg_m3=number("gas.standard_density_kg_m3"),
        ),
        jet=JetModel(
            length_factor=number("fire.jet_length_factor"),
            exponent=number("fire.jet_exponent"),
            diameter_to_length=number("fire.jet_diameter_to_length"),
            radiant_fraction=number("fire.jet_radiant_fraction"),
            emissive_cap_w_m2=number("fire.jet_emissive_cap_kw_m2") * 1e3,
            heating_value_j_kg=heating_value_j_kg,
        ),
        crosswind_m_s=number("fire.crosswind_m_s"),
        air=Air(number("fire.transmissivity_intercept"), number("fire.transmissivity_slope")),
        escape=Escape(number("harm.reaction_s"), number("harm.escape_speed_m_s"), number("harm.safe_flux_kw_m2") * 1e3),
        probit=Probit(number("harm.probit_intercept"), number("harm.probit_slope")),
        nodes=round(number("numerics.footprint_nodes")),
        strips=round(number("numerics.flame_strips")),
        lethality_levels=tuple(sorted({*values.numbers("harm.lethality_levels"), number("harm.zone_lethality")})),
        flux_levels_kw_m2=tuple(sorted(set(values.numbers("fire.flux_levels_kw_m2")))),
        overpressure_levels_kpa=tuple(sorted(set(values.numbers("blast.levels_kpa")))),
        dispersion=dispersion_of(values),
        flammable_percent=number("dispersion.flammable_percent"),
        suffocating_percent=number("dispersion.suffocating_percent"),
    )


def dispersion_of(values: Values) -> Dispersion:
    number = values.number
    return Dispersion(
        gas_density_kg_m3=number("gas.standard_density_kg_m3"),
        air_density_kg_m3=number("dispersion.air_density_kg_m3"),
        sound_m_s=math.sqrt(number("gas.gas_constant_j_kg_k") * number("gas.temperature_k")),
        wind_m_s=number("dispersion.wind_m_s"),
        entrainment=number("dispersion.entrainment"),
        spreads=values.numbers("dispersion.spreads"),
        jet_decay=number("dispersion.jet_decay"),
        jet_spread=number("dispersion.jet_spread"),
    )
