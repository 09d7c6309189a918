"""The study assessed again with other constants, as far as the risk to people and no further."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pipeqra.flows.runtime.direct import World, compute
from pipeqra.study.checks.skipping import CODE
from pipeqra.study.loading import Study, load_study
from pipeqra.study.messages.faults import Fault, StudyError
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.registry import Value
from pipeqra.tasks.acceptance import limits as acceptance
from pipeqra.tasks.casualties import survey as casualties
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.code_fingerprint import code_fingerprint
from pipeqra.tasks.engine.shards import Shards
from pipeqra.tasks.engine.stage import stored_name
from pipeqra.tasks.risk import lines as risk
from pipeqra.tasks.risk import network as network_risk
from pipeqra.tasks.running.work import OtherCodeError
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.runs.ledger import BASE_VARIANT

PEOPLE_STAGES = (*STAGES[: STAGES.index(casualties.STAGE) + 1], risk.SOURCES_ONLY, network_risk.STAGE, acceptance.STAGE)
READ = {stored_name(table) for stage in PEOPLE_STAGES for table in stage.reads} | {"input_joints"}
KM_IN_A_SHARD = 5000
COARSENING = 3 / 8
STEPS = ("numerics.footprint_nodes", "numerics.flame_strips", "numerics.steps_per_radius")
NETWORK = ("network", "network")
KEYS = ["subject_kind", "subject_id", "criterion"]
_CODE = code_fingerprint(__name__)


@dataclass(frozen=True)
class Outcome:
    """`risks` is the individual risk of each place and way, and the network's collective risk, by kind and id.

    `verdicts` has KEYS and the `ratio` of each value to its limit, and for a dangerous section, where it lies.
    """

    risks: dict[tuple[str, str], float]
    verdicts: pd.DataFrame

    @classmethod
    def of(cls, world: World) -> "Outcome":
        risks = {NETWORK: float(world["group_risk"]["collective_risk_per_year"].sum())}
        for kind, table in (("place", "place_risk"), ("way", "traveller_risk")):
            own = world[table][[f"{kind}_id", "individual_risk_per_year"]]
            risks |= {(kind, name): value for name, value in own.itertuples(index=False)}
        verdicts = world["verdicts"]
        verdicts = verdicts[verdicts["subject_kind"] != "pipeline"].assign(
            ratio=lambda x: x["value"] / x["limit_value"]
        )
        sections = world["dangerous_sections"].rename(columns={"dangerous_section_id": "subject_id"})
        return cls(risks, verdicts.merge(sections.assign(subject_kind="dangerous_section"), how="left"))


@dataclass(frozen=True)
class Origin:
    """As much of a study as another process needs to read it again, and to know it for the same."""

    folder: Path
    has_skipped: bool
    coarse_steps: dict[str, Value]
    files: pd.DataFrame
    line_ids: list[str]
    code: str
    method: str | None = None

    @classmethod
    def of(cls, study: Study) -> "Origin":
        has_skipped = any(notice.code == CODE for notice in study.notices)
        coarse: dict[str, Value] = {
            name: max(COARSENING * study.values.number(name), study.settings.parameters[name].lowest) for name in STEPS
        }
        line_ids = list(study.tables["input_pipelines"]["pipeline_id"])
        return cls(
            study.folder, has_skipped, coarse, study.tables["input_files"], line_ids, _CODE, study.settings.method
        )


def trial(origin: Origin, overrides: dict[str, Value], cache: Cache) -> Outcome:
    """On coarser steps, which halve its time. The files are read again, as constants fill in their defaults."""
    if origin.code != _CODE:
        raise OtherCodeError(say("the worker that got a trial has other code or libraries than this run"))
    varied = load_study(
        origin.folder, skip_invalid=origin.has_skipped, overrides=overrides | origin.coarse_steps, method=origin.method
    )
    if not varied.tables["input_files"].equals(origin.files):
        raise StudyError(
            [Fault(origin.folder.name, None, None, say("the study was changed during its sensitivity run"))]
        )
    if list(varied.tables["input_pipelines"]["pipeline_id"]) != origin.line_ids:
        raise StudyError(
            [
                Fault(
                    origin.folder.name,
                    None,
                    None,
                    say("a line has faults with the constants {overrides}", overrides=overrides),
                )
            ]
        )
    varied = replace(varied, tables={name: table for name, table in varied.tables.items() if name in READ})
    most = int(varied.tables["input_pipelines"]["length_km"].sum() / KM_IN_A_SHARD) + 1
    shards = Shards(varied, cache, variants={}, most_shards=most)
    compute(shards, shards.steps(PEOPLE_STAGES), varied.values, cache)
    return Outcome.of(World(shards.blocks(is_recorded=False)[BASE_VARIANT], cache))
