"""Our flames and heat flux against those of HyRAM+, at the same mass flow. HyRAM+ is GPL: the product never uses it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from layout import figure, table
from scipy.optimize import brentq
from studies import DEFAULTS, Studies, keyed, line

from pipeqra.models.fire.flames import Fire
from pipeqra.models.fire.radiation import heat_flux_w_m2
from pipeqra.study.parameters.gas_setup import Setup, setup_of
from pipeqra.tasks.common.units import absolute_pa

DIAMETERS_MM, PRESSURE_MPA = (108, 325, 720, 1420), 7.4
KELVIN, HUMIDITY = 288.0, 0.5
LENGTHS = (0.5, 1, 2)
"""Distances across the line, in our flame's lengths."""
LEVEL_W_M2 = 7e3

Flux = Callable[[float], float]


def compare_flux(studies: Studies) -> dict[str, Any]:
    import hyram

    pipelines = [line(size, fluid="gas", diameter_mm=size, pressure_mpa=PRESSURE_MPA) for size in DIAMETERS_MM]
    run = studies.run("releases", pipelines=pipelines)
    flows = keyed(run, "SELECT pipeline_id, people_flow_kg_s FROM gas_outflows WHERE side = 'upstream'")
    setup, rows, flux_ratios, reach_ratios = setup_of(DEFAULTS), [], [], []
    for scenario, name, flames, angle in (("C11", "Crater", 1, math.pi / 2), ("C21", "Two jets", 2, 0.0)):
        for size in DIAMETERS_MM:
            end_kg_s = flows[str(size)]
            fire, flame = setup.fire(scenario, end_kg_s, end_kg_s), _flame(hyram.phys, 2 * end_kg_s / flames, angle)
            fluxes: list[Flux] = [partial(_ours, fire, setup), partial(_theirs, flame, flames)]
            at_w_m2 = np.array([[flux(share * fire.length_m) for flux in fluxes] for share in LENGTHS])
            reaches_m = [_reach_m(flux, fire) for flux in fluxes]
            flux_ratios += list(at_w_m2[:, 0] / at_w_m2[:, 1])
            reach_ratios.append(reaches_m[0] / reaches_m[1])
            fraction = _radiated_w(fire) / (2 * end_kg_s * setup.crater.heating_value_j_kg)
            pairs = [(fire.length_m, flame.Lvis), (100 * fraction, 100 * flame.Xrad), *at_w_m2 / 1e3, reaches_m]
            cells = [f"{figure(ours, 2)} / {figure(theirs, 2)}" for ours, theirs in pairs]
            rows.append([f"{name}, {size} mm", figure(2 * end_kg_s), *cells, figure(reach_ratios[-1], 2)])
    heads = ["Fire", "Flow, kg/s", "Flame L, m", "Heat radiated, %", *(f"kW/m² at {n:g} L" for n in LENGTHS)]
    return {
        "version": hyram.__version__,
        "pressure_mpa": PRESSURE_MPA,
        "table": table([*heads, "7 kW/m², m", "Ratio of reaches"], rows),
        "flux": np.array(flux_ratios),
        "reach": np.array(reach_ratios),
    }


def _flame(phys: Any, flow_kg_s: float, angle_rad: float) -> Any:
    """From an orifice at the line's pressure, whose size gives the flow."""
    air = phys.Fluid(species="air", T=KELVIN, P=absolute_pa(0.0))
    methane = phys.Fluid(species="methane", T=KELVIN, P=absolute_pa(PRESSURE_MPA))
    bore_m = math.sqrt(flow_kg_s / phys.NozzleFlow(methane, phys.Orifice(1.0), air.P).mdot)
    flame = phys.Flame(methane, phys.Orifice(bore_m), air, theta0=angle_rad)
    if not math.isclose(flame.mass_flow_rate, flow_kg_s, rel_tol=1e-3):
        raise ValueError(f"HyRAM+ burns {flame.mass_flow_rate} kg/s in place of {flow_kg_s}")
    return flame


def _ours(fire: Fire, setup: Setup, across_m: float) -> float:
    return float(heat_flux_w_m2(fire.flames, np.zeros(1), np.array([across_m]), setup.air, setup.strips)[0])


def _theirs(flame: Any, count: int, across_m: float) -> float:
    """Its y is up. Abreast of the break, two opposed jets give twice the flux of one."""
    return float(count * flame.Qrad_multi(np.zeros(1), np.zeros(1), np.array([across_m]), HUMIDITY)[0])


def _reach_m(flux: Flux, fire: Fire) -> float:
    return float(brentq(lambda across_m: flux(across_m) - LEVEL_W_M2, 0.51 * fire.diameter_m, 20 * fire.length_m))


def _radiated_w(fire: Fire) -> float:
    """From the side and the free end of each flame. The flames are alike."""
    surface_m2 = math.pi * fire.diameter_m * (fire.length_m + fire.diameter_m / 4)
    return len(fire.flames) * surface_m2 * fire.emissive_power_w_m2
