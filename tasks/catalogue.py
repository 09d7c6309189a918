"""The stages, in the order of the report. Gas lines, oil lines and tanks have their own form of some."""

from pipeqra.tasks.acceptance import close_calls, effectiveness, open_ends, setbacks, verdict
from pipeqra.tasks.acceptance import limits as acceptance
from pipeqra.tasks.casualties import survey as casualties
from pipeqra.tasks.damage import gas as gas_damage
from pipeqra.tasks.damage import oil as oil_damage
from pipeqra.tasks.frequency import fault_trees
from pipeqra.tasks.frequency import rates as frequency
from pipeqra.tasks.hazards import gas as gas_hazards
from pipeqra.tasks.hazards import oil as oil_hazards
from pipeqra.tasks.hazards import tanks as tank_hazards
from pipeqra.tasks.releases import gas as gas_releases
from pipeqra.tasks.releases import oil as oil_releases
from pipeqra.tasks.releases import tanks as tank_releases
from pipeqra.tasks.risk import lines as risk
from pipeqra.tasks.risk import network as network_risk
from pipeqra.tasks.scenarios import gas as gas_scenarios
from pipeqra.tasks.scenarios import oil as oil_scenarios
from pipeqra.tasks.zones import gas as gas_zones
from pipeqra.tasks.zones import oil as oil_zones

STAGES = (
    *(gas_hazards.STAGE, oil_hazards.STAGE, tank_hazards.HAZARDS),
    *(fault_trees.STAGE, frequency.STAGE),
    *(gas_scenarios.STAGE, oil_scenarios.STAGE),
    *(gas_releases.STAGE, oil_releases.STAGE, tank_releases.RELEASES),
    *(gas_zones.STAGE, oil_zones.STAGE),
    casualties.STAGE,
    *(gas_damage.STAGE, oil_damage.STAGE),
    *(risk.STAGE, network_risk.STAGE),
    *(acceptance.STAGE, setbacks.STAGE, effectiveness.STAGE, verdict.STAGE, close_calls.STAGE),
    open_ends.STAGE,
)
