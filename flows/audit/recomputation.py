"""Repeating a recorded run from its stored input files, with an empty cache, and comparing every table."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

from pipeqra.flows.runtime.direct import compute
from pipeqra.flows.runtime.processes import Processes
from pipeqra.flows.runtime.progress import Progress, silent
from pipeqra.flows.runtime.provenance import versions
from pipeqra.flows.uncertainty.analysis import add_uncertainty
from pipeqra.study.checks import skipping
from pipeqra.study.loading import Study, load_study
from pipeqra.study.messages.faults import StudyError
from pipeqra.study.messages.language import say
from pipeqra.study.parameters.methods import UNNAMED_METHOD
from pipeqra.tasks.catalogue import STAGES
from pipeqra.tasks.engine.shards import Shards
from pipeqra.warehouse import schema
from pipeqra.warehouse.cache import Cache
from pipeqra.warehouse.database import Warehouse
from pipeqra.warehouse.engine import Connection, WarehouseError, records, sql
from pipeqra.warehouse.runs.ledger import RunEntry, now, record_run, stored_files

TOLERANCE = 1e-9
"""Relative. Another processor may round the last digits otherwise."""

# A file that the study did not use is not stored, so the warning about it cannot come again.
_REPEATABLE = {"warnings": "WHERE code <> 'unused_file'"}


@dataclass(frozen=True)
class Recomputation:
    """`other_versions` names the code that is not what the run had, which may explain the `differences`."""

    run_id: int
    differences: list[str]
    other_versions: list[str]


def recompute(warehouse: Warehouse, run_id: int | str | None = None, progress: Progress = silent) -> Recomputation:
    """The work is done in a temporary folder; the warehouse is only read."""
    with warehouse.reading(run_id) as connection:
        [run] = records(connection, "SELECT * FROM run")
        files = stored_files(connection, run["run_id"])
        then = dict(connection.execute("SELECT name, version FROM run_versions").fetchall())
        has_skipped = bool(connection.execute("FROM warnings WHERE code = ?", [skipping.CODE]).fetchall())
        method = dict(connection.execute("SELECT key, value FROM study_details").fetchall()).get("method")
        has_bands = bool(connection.execute("FROM risk_bands LIMIT 1").fetchall())
    others = [
        say("{name} {old} then, {new} now", name=name, old=old, new=new)
        for name, old in then.items()
        if (new := versions().get(name)) != old
    ]
    with TemporaryDirectory(prefix="pipeqra-") as temporary:
        # A study with no name of its own takes its folder's, or that of the one file which it is.
        folder = Path(temporary, "study", PureWindowsPath(run["study_path"]).name)
        _restore(files, folder.parent if folder.name in files else folder)
        try:
            study = load_study(folder, skip_invalid=has_skipped, method=method or UNNAMED_METHOD)
        except StudyError as error:
            return Recomputation(
                run["run_id"], [say("its stored inputs are refused: {fault}", fault=f) for f in error.faults], others
            )
        fresh = Warehouse(Path(temporary, "warehouse"))
        _compute(study, fresh, has_bands, progress)
        with warehouse.reading(run["run_id"]) as recorded, fresh.reading() as repeated:
            return Recomputation(run["run_id"], list(_differences(recorded, repeated)), others)


def _restore(files: dict[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        path = (folder / name).resolve()
        if not path.is_relative_to(folder.resolve()):
            raise WarehouseError(say("the ledger names an input file outside its study: {name}", name=name))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _compute(study: Study, fresh: Warehouse, has_bands: bool, progress: Progress) -> None:
    fresh.prepare()
    cache = Cache(fresh.cache_folder)
    shards = Shards(study, cache)
    with Processes.for_study(study) as processes:
        compute(shards, shards.steps(STAGES), study.values, cache, progress, processes)
    if has_bands:
        add_uncertainty(study, shards, cache, progress)
    record_run(fresh, RunEntry(now(), study.settings.name, str(study.folder), ""), [], shards.blocks())


def _differences(recorded: Connection, repeated: Connection) -> Iterator[str]:
    """Blocks of one name are equal, so only the tables whose blocks differ are read."""
    old_blocks, new_blocks = (
        set(side.execute(sql("shown_tables", "pipeqra.flows")).fetchall()) for side in (recorded, repeated)
    )
    for table in sorted({table for table, *_ in old_blocks ^ new_blocks} & schema.tables().keys()):
        query = f"SELECT * FROM {table} {_REPEATABLE.get(table, '')} ORDER BY ALL"
        old, new = records(recorded, query), records(repeated, query)
        if len(old) != len(new):
            yield say(
                "{table}: {then} rows were recorded, and {now} came out now",
                table=table,
                then=len(old),
                now=len(new),
            )
            continue
        for column in old[0] if old else []:
            pairs = [(a[column], b[column]) for a, b in zip(old, new, strict=True) if not _agree(a[column], b[column])]
            if pairs:
                was, is_now = (repr(cell)[:60] for cell in pairs[0])
                yield say(
                    "{table}.{column} differs in {count} of {total} rows: {was} recorded, {is_now} now",
                    table=table,
                    column=column,
                    count=len(pairs),
                    total=len(old),
                    was=was,
                    is_now=is_now,
                )


def _agree(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_agree, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return isclose(old, new, rel_tol=TOLERANCE)
    return bool(old == new)
