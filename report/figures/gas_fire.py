"""The gas fire of a stored run against time: its flow, flames and flux, and one person's way through them."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from pipeqra.models.fire.burning import Burning, Flows
from pipeqra.models.fire.flames import Fire
from pipeqra.models.fire.radiation import heat_flux_w_m2
from pipeqra.models.quantities import Array
from pipeqra.report.figures.drawing import GREY, SERIES, Picture, legend_below, log_axis, number_axis, picture
from pipeqra.report.results import Results
from pipeqra.report.words import Words
from pipeqra.study.parameters.gas_setup import FireSetup, fire_setup_of
from pipeqra.study.parameters.registry import Values, default_parameters, values_of

LEAST_SHOWN = 1e-3
"""The chart ends when the flow falls to this share of its highest."""
FIRST_SHOWN_S, MOST_DISTANCES = 0.5, 3
STANDING_ROWS, RUNNING_ROWS, STEPS_A_ROW = 4, 8, 12


class Moment(NamedTuple):
    """A person and the fire at one time since ignition. `dose` is what they have taken since the moment before."""

    time_s: float
    flow_kg_s: float
    length_m: float
    emissive_kw_m2: float
    distance_m: float
    flux_kw_m2: float
    dose: float


def follows_flow(results: Results) -> bool:
    """A run from before the switch existed has a steady fire."""
    return "fire.follows_flow" in results.parameter_rows and bool(results.parameter("fire.follows_flow"))


def flows_at(results: Results, pipeline_id: str, km: float) -> Flows:
    [curve] = results.rows("gas_curve", line=pipeline_id, km=km)
    return Flows(*map(np.asarray, (curve.time_s, curve.upstream_kg_s, curve.downstream_kg_s)))


def stored_setup(results: Results) -> FireSetup:
    """By the run's own constants."""
    values = dict(values_of(default_parameters()))
    for name in values.keys() & results.parameter_rows.keys():
        numbers = tuple(float(item) for item in results.parameter_rows[name].value.strip("[]").split(",") if item)
        values[name] = numbers if isinstance(values[name], tuple) else numbers[0]
    return fire_setup_of(Values(values))


def way_of_escape(flows: Flows, start_m: float, setup: FireSetup) -> list[Moment]:
    """From a crater fire in calm air. Each instant has its own flame, and none of the stages' tables is read."""
    escape, model = setup.steady.escape, setup.model

    def state(time_s: float) -> tuple[float, Fire, float, float]:
        upstream, downstream = map(float, flows.at(np.array(time_s + model.ignition_delay_s)))
        fire = setup.steady.fire("C11", upstream, downstream)
        distance_m = start_m + escape.speed_m_s * max(time_s - escape.reaction_s, 0)
        [flux] = heat_flux_w_m2(fire.flames, np.zeros(1), np.array([distance_m]), model.air, model.strips)
        return upstream + downstream, fire, distance_m, float(flux)

    def running_s() -> float:
        unsafe_s = 0.0
        safe_w_m2 = escape.safe_flux_w_m2 if escape.speed_m_s else min(escape.safe_flux_w_m2, model.harmless_w_m2)
        for safe_s in np.r_[0, np.geomspace(0.1, model.longest_s, 150)]:
            if state(escape.reaction_s + safe_s)[3] <= safe_w_m2:
                break
            unsafe_s = safe_s
        between_s = np.linspace(unsafe_s, safe_s, 20)
        fluxes = np.array([state(escape.reaction_s + time_s)[3] for time_s in between_s])
        return float(np.interp(-safe_w_m2, -fluxes, between_s))

    standing_s = escape.reaction_s * np.linspace(0, 1, STANDING_ROWS + 1) ** 2
    times_s = np.unique(np.r_[standing_s, escape.reaction_s + running_s() * np.linspace(0, 1, RUNNING_ROWS + 1) ** 1.5])
    moments = []
    for before_s, time_s in zip(np.r_[0, times_s[:-1]], times_s, strict=True):
        steps_s = np.linspace(before_s, time_s, STEPS_A_ROW + 1)
        dose = float(np.trapezoid([state(step_s)[3] ** (4 / 3) for step_s in steps_s], steps_s))
        flow, fire, distance_m, flux = state(time_s)
        moments.append(
            Moment(time_s, flow, fire.length_m, fire.emissive_power_w_m2 / 1e3, distance_m, flux / 1e3, dose)
        )
    return moments


def fire_history(flows: Flows, reaches_m: Mapping[str, list[float]], setup: FireSetup, words: Words) -> Picture:
    """`reaches_m` has the distances at which to show the flux, for the first of C11 and C21 that the pipe has."""
    return picture(partial(_draw_history, flows=flows, reaches_m=reaches_m, setup=setup, words=words), 6.0, panels=3)


def flow_history(flows: Flows, words: Words) -> Picture:
    def draw(axes: Axes) -> None:
        handles = _draw_flows(axes, flows, words)
        log_axis(axes.xaxis, words("gas.chart_x"), words, is_count=True)
        legend_below(axes, handles, words.each("gas.chart_legend"), columns=3)

    return picture(draw, 2.7)


def _draw_flows(axes: Axes, flows: Flows, words: Words) -> list[Artist]:
    time_s, upstream, downstream = flows
    total = upstream + downstream
    handles: list[Artist] = []
    for flow, colour, style in ((total, SERIES[0], "-"), (upstream, SERIES[1], "-"), (downstream, GREY, "--")):
        handles += axes.semilogx(time_s, flow, color=colour, linestyle=style)
    last_s = 2 * time_s[total > LEAST_SHOWN * total.max()].max(initial=50)
    axes.set(xlim=(max(time_s[0], FIRST_SHOWN_S), last_s), ylim=(0, None))
    number_axis(axes.yaxis, words("gas.chart_y"), words)
    return handles


def _draw_history(
    *panels: Axes, flows: Flows, reaches_m: Mapping[str, list[float]], setup: FireSetup, words: Words
) -> None:
    top, middle, bottom = panels
    legend: dict[str, Any] = {"loc": "upper right", "fontsize": 7}
    top.legend(_draw_flows(top, flows, words), words.each("gas.chart_legend"), **legend)
    delay_s = setup.model.ignition_delay_s
    time_s: Array = np.r_[delay_s, flows.time_s[flows.time_s > delay_s]]
    for scenario, colour in zip(reaches_m, SERIES, strict=False):
        lengths_m = [setup.steady.fire(scenario, *ends).length_m for ends in zip(*flows.at(time_s), strict=True)]
        middle.plot(time_s, lengths_m, color=colour, label=words.scenario_title(scenario))
    scenario, distances_m = next(iter(reaches_m.items()))
    fire, across_m = Burning(flows, setup.wind_m_s(scenario), setup.model), np.array(distances_m[:MOST_DISTANCES])
    fluxes = np.array([fire.flux_w_m2(0 * across_m, across_m, at_s - delay_s) for at_s in time_s]) / 1e3
    for distance_m, flux, colour in zip(across_m, fluxes.T, SERIES, strict=False):
        label = words("gas.chart_at", scenario=words.scenario(scenario), distance=words.fixed(distance_m))
        bottom.plot(time_s, flux, color=colour, label=label)
    for axes, key in ((middle, "gas.chart_flame"), (bottom, "accident.flux_axis")):
        axes.set_ylim(0, None)
        number_axis(axes.yaxis, words(key), words)
        axes.legend(**legend)
    for axes in panels:
        axes.xaxis.grid(True)
    log_axis(bottom.xaxis, words("gas.chart_x"), words, is_count=True)
