"""The transient solver against closed forms, and against the independent solution that docs/validation.md quotes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeqra.models.gas.corridor import Corridor, Crossover, End, Solver, corridor_outflow, network_of
from pipeqra.study.parameters.fluids import natural_gas
from support import DEFAULTS

GAS, SOLVER = natural_gas(DEFAULTS), Solver(friction_factor=0.0095, crossover_loss=3, growth=0.1)
END = End(pressure_pa=7.5e6, length_m=60e3, valve_distance_m=15e3, valve_time_s=3600.0)
LINE = Corridor(1.387, END, END)
# With Z = 0.850 at this pressure.
AREA_M2, SOUND_M_S = math.pi / 4 * 1.387**2, math.sqrt(0.850 * 505 * 288)
DENSITY, LEFT_DENSITY = 7.5e6 / SOUND_M_S**2, 101_325 / SOUND_M_S**2
ESCAPING_KG_M = (DENSITY - LEFT_DENSITY) * AREA_M2


def upstream_kg_s(corridor, times_s, solver=SOLVER):
    run = corridor_outflow(corridor, GAS, solver)
    return np.interp(times_s, run.time_s, run.flow_kg_s[:, 0])


def released_kg(corridor):
    return corridor_outflow(corridor, GAS, SOLVER).released_kg()


def twin(*crossovers, line=LINE):
    return replace(line, neighbour_bores_m=(1.387,), crossovers=crossovers)


def test_the_flow_matches_an_independent_solution():
    assert upstream_kg_s(LINE, [5, 30, 60, 300]) == pytest.approx([8250, 5230, 4260, 2570], rel=0.03)


def test_without_friction_the_end_is_sonic_at_one_eth_of_the_density():
    # The Riemann invariant u + c·ln ρ of a centred isothermal rarefaction, until its echo returns.
    for growth, error in ((0.1, 0.015), (0.025, 0.005)):
        flows = upstream_kg_s(LINE, [1, 10, 100], replace(SOLVER, friction_factor=0, growth=growth))
        assert flows == pytest.approx(DENSITY * SOUND_M_S * AREA_M2 / math.e, rel=error)


def test_halving_the_cells_and_steps_about_halves_the_error():
    flows = np.array([upstream_kg_s(LINE, [5, 60, 300], replace(SOLVER, growth=g)) for g in (0.2, 0.1, 0.05, 0.025)])
    changes = np.abs(np.diff(flows, axis=0))
    assert (changes[1:] < 0.65 * changes[:-1]).all()
    assert flows[1] == pytest.approx(flows[3], rel=0.01)


def test_a_fed_leg_settles_to_its_feed_and_releases_it_all():
    fed = replace(LINE, upstream=End(7.5e6, 5e3, 5e3, 86_400.0, feed_kg_s=700.0, trip_time_s=3000.0))
    assert upstream_kg_s(fed, 2500) == pytest.approx(700, rel=1e-3)
    assert released_kg(fed)[0] == pytest.approx(5e3 * ESCAPING_KG_M + 700 * 3000, rel=2e-3)


def test_a_valve_that_shuts_at_once_loses_only_the_gas_on_its_side():
    shut = replace(END, valve_time_s=0.0, feed_kg_s=700.0, trip_time_s=600.0)
    assert released_kg(Corridor(1.387, shut, replace(shut, valve_distance_m=4e3))) == pytest.approx(
        [15e3 * ESCAPING_KG_M, 4e3 * ESCAPING_KG_M], rel=5e-3
    )


def test_a_crossover_that_stays_open_empties_the_neighbour_once():
    shut = replace(END, valve_time_s=0.0)
    links = Crossover(-15e3, 1.0, 1e6, 0), Crossover(5e3, 1.0, 1e6, 0)
    assert released_kg(twin(*links, line=Corridor(1.387, shut, shut))).sum() == pytest.approx(
        (30e3 + 120e3) * ESCAPING_KG_M, rel=5e-3
    )


def test_a_narrow_crossover_beside_the_break_passes_the_flow_of_its_loss_coefficient():
    stub = End(7.5e6, 60e3, 100.0, 0.0)
    corridor = twin(Crossover(-50.0, 0.05, 3600.0, 0), line=Corridor(1.387, stub, stub))
    assert upstream_kg_s(corridor, 200) == pytest.approx(math.pi / 4 * 0.05**2 * DENSITY * SOUND_M_S / 3**0.5, rel=0.02)


def test_a_crossover_adds_gas_for_as_long_as_it_is_open():
    never, briefly, long = (released_kg(twin(Crossover(-2e3, 1.0, s, 0)))[0] for s in (0.0, 300.0, 3600.0))
    assert never == pytest.approx(released_kg(LINE)[0], rel=2e-3)
    assert 1.05 * never < briefly < long / 1.5


@given(
    pressure_mpa=st.floats(0.5, 25),
    bore_m=st.floats(0.05, 1.4),
    lengths_m=st.tuples(*[st.integers(0, 10).map(lambda n: 3.3**n)] * 3),
    closing_s=st.sampled_from([0.0, 45.0, 3600.0]),
    link_share=st.sampled_from([0.001, 0.5, 1.0]),
)
def test_mass_is_conserved(pressure_mpa, bore_m, lengths_m, closing_s, link_share):
    back_m, on_m, valve_m = lengths_m
    feed_kg_s = 40 * pressure_mpa * bore_m**2
    corridor = Corridor(
        bore_m,
        End(pressure_mpa * 1e6, back_m, min(back_m, valve_m), closing_s + 60, feed_kg_s, 50.0),
        End(pressure_mpa * 0.9e6, on_m, min(on_m, valve_m), closing_s),
        (1.0,),
        (Crossover(link_share * on_m, bore_m / 2, 600.0, 0),),
    )
    network, run = network_of(corridor, GAS, SOLVER), corridor_outflow(corridor, GAS, SOLVER)
    assert network.volume_m3.sum() == pytest.approx(math.pi / 4 * (bore_m**2 + 1) * (back_m + on_m))
    lost_kg = network.volume_m3 @ network.density_kg_m3 + 50 * feed_kg_s - run.remaining_kg
    assert run.released_kg().sum() == pytest.approx(lost_kg, rel=1e-3)
