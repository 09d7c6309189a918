"""A methane flame and its heat flux on 10,000 points, against HyRAM+. It is GPL, so the product never uses it.

Both burn the same flow upright, but the models differ: docs/validation.md compares their results.
"""

import math
import sys
import time
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np

from pipeqra.models.fire.radiation import heat_flux_w_m2
from pipeqra.models.quantities import ATMOSPHERE_PA, Array
from pipeqra.study.parameters.registry import default_parameters, values_of
from pipeqra.tasks.zones.gas_effects import setup_of

PRESSURE_PA, KELVIN, HUMIDITY, ORIFICE_M = 7.5e6, 288.0, 0.5, 0.4
LEAST_RATIO = 10


def cpu_s(work: Callable[[], object]) -> float:
    """The best of several calls, so that neither side pays for imports or compilation."""
    return min(timeit.repeat(work, timer=time.process_time, repeat=7, number=1))


def main() -> None:
    try:
        import hyram
    except ModuleNotFoundError:
        sys.exit("This benchmark needs HyRAM+: pip install hyram==6.1")
    phys, setup = hyram.phys, setup_of(values_of(default_parameters()))
    air = phys.Fluid(species="air", T=KELVIN, P=ATMOSPHERE_PA)
    methane = phys.Fluid(species="methane", T=KELVIN, P=PRESSURE_PA)
    radius_m, angle = np.meshgrid(np.linspace(100, 1000, 100), np.linspace(0, 2 * math.pi, 100, endpoint=False))
    x, y = (radius_m * np.cos(angle)).ravel(), (radius_m * np.sin(angle)).ravel()

    def their_flame(chemistry: Any = None) -> Any:
        return phys.Flame(methane, phys.Orifice(ORIFICE_M), air, theta0=math.pi / 2, chem=chemistry)

    def theirs(flame: Any) -> Array:
        return np.asarray(flame.Qrad_multi(x, np.zeros_like(x), y, HUMIDITY))

    solved = their_flame()

    def ours() -> Array:
        fire = setup.fire("C11", solved.mass_flow_rate / 2, solved.mass_flow_rate / 2)
        return heat_flux_w_m2(fire.flames, x, y, setup.air, setup.strips)

    ours_s = cpu_s(ours)
    times_s = {
        "flame and flux": cpu_s(lambda: theirs(their_flame())),
        "with its combustion tables reused": cpu_s(lambda: theirs(their_flame(solved.chem))),
        "flux alone, of a flame already solved": cpu_s(lambda: theirs(solved)),
    }
    print(f"{solved.mass_flow_rate:,.0f} kg/s of methane, {x.size:,} points\npipeqra: {1e3 * ours_s:.1f} ms of CPU")
    for name, their_s in times_s.items():
        print(f"HyRAM+ {hyram.__version__}, {name}: {1e3 * their_s:.0f} ms; ratio {their_s / ours_s:.1f}")
    fluxes = ours() / theirs(solved)
    print(f"our flux over theirs: {fluxes.min():.2f} to {fluxes.max():.2f}")
    print(f"target: a ratio of {LEAST_RATIO} at least, for flame and flux")
    sys.exit(times_s["flame and flux"] < LEAST_RATIO * ours_s)


if __name__ == "__main__":
    main()
