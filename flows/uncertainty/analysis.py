"""The trials of a sensitivity run: both ends of each range, and then seeded samples of all ranges at once."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from scipy.stats import qmc

from pipeqra.flows.runtime.direct import World
from pipeqra.flows.runtime.processes import Processes
from pipeqra.flows.runtime.progress import Progress, silent
from pipeqra.flows.uncertainty import bands
from pipeqra.flows.uncertainty.trials import PEOPLE_STAGES, Origin, Outcome, trial
from pipeqra.study.loading import Study
from pipeqra.study.parameters.registry import Value
from pipeqra.study.parameters.uncertainty import Range, plausible_ranges
from pipeqra.study.pipes.lines import NETWORK
from pipeqra.tasks.engine.code_fingerprint import code_fingerprint
from pipeqra.tasks.engine.cores import cores
from pipeqra.tasks.engine.shards import Shards
from pipeqra.warehouse.cache import Block, Cache
from pipeqra.warehouse.digests import digest
from pipeqra.warehouse.engine import scratch
from pipeqra.warehouse.runs.ledger import BASE_VARIANT, StageRun

NAME = "uncertainty"
_CODE = code_fingerprint(__name__)
LEAST_TRIALS = 10
"""Fewer are done in threads before processes would have paid for their start."""
NEEDS = {"traffic": "input_ways", "people.farmland_per_km2": "input_land"}
"""Constants that do nothing in a study that lacks a table."""


def add_uncertainty(study: Study, shards: Shards, cache: Cache, progress: Progress = silent) -> StageRun:
    """Add its tables to the base of a run whose stages are done."""
    ranges, blocks = _ranges(study), shards.blocks(is_recorded=False)[BASE_VARIANT]
    ends = [(own.parameter.name, own.low, own.high, own.grade) for own in ranges]
    code = [stage.key(dict.fromkeys(stage.reads, ()), study.values) for stage in PEOPLE_STAGES]
    key = digest(NAME, _CODE, code, ends, sorted(block.id for block in blocks))
    outputs, started = cache.recall(key), time.perf_counter()
    status = "computed" if outputs is None else "cached"
    if outputs is None:
        outputs = _analyse(study, ranges, Outcome.of(World(blocks, cache)), cache, progress)
        cache.remember(key, outputs)
    shards.add(NETWORK, outputs)
    return StageRun(NAME, NETWORK, status, time.perf_counter() - started, key)


def _ranges(study: Study) -> list[Range]:
    fluids = {None, *study.tables["input_pipelines"]["fluid"]}
    idle = tuple(prefix for prefix, table in NEEDS.items() if table not in study.tables)
    return [
        own
        for name, own in plausible_ranges(study.settings.parameters, study.settings.own_ranges).items()
        if own.parameter.fluid in fluids and not name.startswith(idle)
    ]


def _analyse(study: Study, ranges: list[Range], base: Outcome, cache: Cache, progress: Progress) -> list[Block]:
    if not ranges:
        return []
    sobol = qmc.Sobol(len(ranges), rng=round(study.values.number("uncertainty.seed")))
    ends = [{own.parameter.name: own.at(quantile)} for own in ranges for quantile in (0, 1)]
    samples = [
        {own.parameter.name: own.at(quantile) for own, quantile in zip(ranges, point, strict=True)}
        for point in sobol.random_base2(round(study.values.number("uncertainty.samples_log2")))
    ]
    coarse, *outcomes = _outcomes(study, [{}, *ends, *samples], progress)
    tables = {
        "sensitivities": bands.sensitivities(base, coarse, ranges, outcomes[: len(ends)]),
        "risk_bands": bands.risk_bands(base, coarse, outcomes[len(ends) :]),
        "verdict_bands": bands.verdict_bands(base, coarse, outcomes[len(ends) :]),
    }
    with scratch() as connection:
        return [cache.put(connection, name, table) for name, table in tables.items() if len(table)]


def _outcomes(study: Study, trials: Sequence[dict[str, Value]], progress: Progress) -> list[Outcome]:
    """Their thousands of files are of no use afterwards, so they have a cache of their own."""
    origin, outcomes = Origin.of(study), list[Outcome]()
    with TemporaryDirectory(prefix="pipeqra-") as temporary:
        pool, cache = ThreadPoolExecutor(cores()), Cache(Path(temporary))
        try:
            with Processes(len(trials) >= LEAST_TRIALS) as processes:
                for outcome in pool.map(lambda overrides: processes.call(trial, origin, overrides, cache), trials):
                    outcomes.append(outcome)
                    progress(NAME, len(outcomes), len(trials))
        finally:
            pool.shutdown(cancel_futures=True)
    return outcomes
