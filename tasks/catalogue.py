"""The stages, in the order of the report. Gas lines, oil lines and tanks have their own form of some."""

from pipeqra.tasks import acceptance, casualties, close_calls, effectiveness, network_risk, risk, setbacks, verdict
from pipeqra.tasks.frequency import fault_trees
from pipeqra.tasks.frequency import rates as frequency
from pipeqra.tasks.gas import damage as gas_damage
from pipeqra.tasks.gas import hazards as gas_hazards
from pipeqra.tasks.gas import releases as gas_releases
from pipeqra.tasks.gas import scenarios as gas_scenarios
from pipeqra.tasks.gas import zones as gas_zones
from pipeqra.tasks.oil import damage as oil_damage
from pipeqra.tasks.oil import hazards as oil_hazards
from pipeqra.tasks.oil import releases as oil_releases
from pipeqra.tasks.oil import scenarios as oil_scenarios
from pipeqra.tasks.oil import tanks
from pipeqra.tasks.oil import zones as oil_zones

STAGES = (
    *(gas_hazards.STAGE, oil_hazards.STAGE, tanks.HAZARDS),
    *(fault_trees.STAGE, frequency.STAGE),
    *(gas_scenarios.STAGE, oil_scenarios.STAGE),
    *(gas_releases.STAGE, oil_releases.STAGE, tanks.RELEASES),
    *(gas_zones.STAGE, oil_zones.STAGE),
    casualties.STAGE,
    *(gas_damage.STAGE, oil_damage.STAGE),
    *(risk.STAGE, network_risk.STAGE),
    *(acceptance.STAGE, setbacks.STAGE, effectiveness.STAGE, verdict.STAGE, close_calls.STAGE),
)
