"""The probability that a wall yields, at the study's temperature difference and at others."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pipeqra.models.frequency.stress_strength import (
    BINS,
    Density,
    Wall,
    binned,
    kernel_density,
    log_failure_probability,
)
from pipeqra.study.parameters.registry import Values
from pipeqra.tasks.rows.base import Record
from pipeqra.tasks.rows.condition import InputSample, InputStress

HOTTEST_C = 200.0
CURVE_POINTS = 240
TABLES = ("stress_results", "stress_sweep", "stress_limits", "stress_densities")


def stress_case(
    case: InputStress, samples: dict[tuple[str, str], InputSample], values: Values
) -> dict[str, list[Record]]:
    """The rows that one row of `input_stress` adds to each of TABLES. Stresses are in MPa."""
    readings = samples["series", case.series]
    _, pressures_mpa, counts = binned(np.asarray(readings.values_mpa), np.asarray(readings.counts), 8 * BINS)
    wall = Wall(
        case.diameter_mm / 1e3,
        case.wall_mm / 1e3,
        values.number("stress.poisson_ratio"),
        values.number("stress.expansion_per_k") * values.number("stress.modulus_mpa") * 1e6,
        case.concentration,
        case.defect_depth_mm / 1e3,
        case.defect_length_mm / 1e3,
    )
    if pd.isna(case.steel):
        strength = Density.normal(case.yield_mean_mpa, case.yield_sd_mpa)
    else:
        tests = samples["steel", case.steel]
        strength = kernel_density(np.asarray(tests.values_mpa), np.asarray(tests.counts))

    @cache
    def stress(difference_c: float) -> Density:
        return kernel_density(wall.stress_pa(pressures_mpa * case.pressure_factor * 1e6, difference_c) / 1e6, counts)

    def log_q(difference_c: float) -> float:
        return log_failure_probability(stress(difference_c), strength)

    present, own = stress(case.temperature_difference_c), {"pipeline_id": case.pipeline_id, "from_km": case.from_km}
    m, k1, kn = values.numbers("stress.resistance_factors")
    result = {
        "to_km": case.to_km,
        "readings": counts.sum(),
        "bandwidth_mpa": present.bandwidth,
        "mean_stress_mpa": present.mean,
        "mean_strength_mpa": strength.mean,
        "design_resistance_mpa": strength.mean * m / (k1 * kn),
        "failure_probability": math.exp(log_q(case.temperature_difference_c)),
    }
    sweep_c = sorted({*values.numbers("stress.sweep_c"), case.temperature_difference_c})
    low = min(d.centres.min() - 4 * d.bandwidth for d in (present, strength))
    axis = np.linspace(max(low, 0), max(d.centres.max() + 4 * d.bandwidth for d in (present, strength)), CURVE_POINTS)
    return {
        "stress_results": [own | result],
        "stress_sweep": [
            own | {"temperature_difference_c": c, "failure_probability": math.exp(log_q(c))} for c in sweep_c
        ],
        "stress_limits": [
            own | {"frequency_per_year": bound, "temperature_difference_c": _highest_c(log_q, bound, sweep_c)}
            for bound in values.numbers("matrix.frequency_bounds")
        ],
        "stress_densities": [
            own | {"stress_mpa": axis, "stress_density": present.at(axis), "strength_density": strength.at(axis)}
        ],
    }


def _highest_c(log_q: Callable[[float], float], bound: float, sweep_c: list[float]) -> float | None:
    """The warming up to which the probability stays below a bound. None if it is above it with none."""
    knots_c = sorted({0.0, HOTTEST_C, *(c for c in sweep_c if c > 0)})
    first = next((i for i, c in enumerate(knots_c) if bound < 1 and log_q(c) >= math.log(bound)), None)
    if first is None:
        return HOTTEST_C
    return (
        float(brentq(lambda c: log_q(c) - math.log(bound), knots_c[first - 1], knots_c[first], xtol=0.01))
        if first
        else None
    )
