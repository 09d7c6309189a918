"""A study folder, read and checked whole."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import pandas as pd

from pipeqra.study.checks.gas_pressures import warn_of_pressures
from pipeqra.study.checks.method_limits import warn_of_method
from pipeqra.study.checks.populations import check_populations
from pipeqra.study.checks.skipping import Skipper
from pipeqra.study.checks.slips import check_positions
from pipeqra.study.condition.seismic import add_earthquakes
from pipeqra.study.documents.reading import add_documents
from pipeqra.study.draft import Draft
from pipeqra.study.formats.sources import READERS
from pipeqra.study.measures.reading import read_catalogue, read_variants
from pipeqra.study.messages.faults import Fault, Reading, StudyError
from pipeqra.study.messages.language import either, foreign, say
from pipeqra.study.messages.notices import Notice, notice_table
from pipeqra.study.network import Network
from pipeqra.study.notation.coordinates import LOCAL
from pipeqra.study.parameters.methods import METHODS
from pipeqra.study.parameters.registry import Value, Values, shown, values_of
from pipeqra.study.parsing.fault_trees import check_references
from pipeqra.study.parsing.folder import survey
from pipeqra.study.parsing.settings import FILE, Settings, read_settings
from pipeqra.study.parsing.tables import Table, TableReader
from pipeqra.study.pipes.crossovers import add_crossovers
from pipeqra.study.pipes.joints import join_lines
from pipeqra.study.pipes.lines import Lines, route_record
from pipeqra.study.pipes.measure import Measure
from pipeqra.study.pipes.tanks import add_tanks
from pipeqra.study.pipes.vertices import give_routes
from pipeqra.study.schema import TABLES
from pipeqra.study.surroundings.coverage import add_coverage
from pipeqra.study.surroundings.places import add_places
from pipeqra.study.surroundings.receptors import add_assets, add_land, add_ways
from pipeqra.study.surroundings.waters import add_waters
from pipeqra.study.variants import Planner, Variant


@dataclass(frozen=True)
class Study:
    """`tables` are the warehouse's input tables, with every default filled in; one with no rows is absent.

    `folder` is the study's own path, which for a study in one file is that file; its files are named from `root`.
    Chainage in `tables` runs from 0 on every line.
    """

    folder: Path
    root: Path
    settings: Settings
    values: Values
    tables: dict[str, pd.DataFrame]
    notices: list[Notice]
    readings: list[Reading]
    variants: dict[str, Variant]
    planner: Planner

    @property
    def rows_read(self) -> dict[str, int]:
        return {reading.file: reading.rows for reading in self.readings}

    def own_chainage(self, measure: Measure) -> Measure:
        """A measure as the user would type it, on a line whose chainage may start above zero."""
        line = self.planner.lines.by_id[measure.pipeline_id]
        return replace(measure, from_km=line.own_km(measure.from_km), to_km=line.own_km(measure.to_km))


def load_study(
    folder: str | PathLike[str],
    *,
    skip_invalid: bool = False,
    overrides: Mapping[str, Value] | None = None,
    method: str | None = None,
) -> Study:
    """Read a study: a folder, or one workbook or GeoPackage. Raises StudyError with every fault in it.

    With `skip_invalid` a line that has faults is left out, with a notice, so long as some line remains.
    `overrides` are constants for a trial, which take the place of the study's. So does `method` of its method.
    """
    if method not in (None, *METHODS):
        raise ValueError(say("method must be {names}, not {method!r}", names=either(METHODS), method=method))
    path = Path(folder)
    faults: list[Fault] = []
    notices: list[Notice] = []
    try:
        contents = survey(path, faults, notices)
    except OSError as error:
        message = say("expected a study's folder, workbook or GeoPackage: {cause}", cause=foreign(error.strerror))
        raise StudyError([Fault(str(path), None, None, message)]) from None
    root, own_name = (path.parent, path.stem) if path.is_file() else (path, path.resolve().name)
    settings = read_settings(contents.settings, own_name, faults, method)
    reader = TableReader(settings, faults, notices)
    tables = {
        name: reader.read(contents.tables[name], spec) if name in contents.tables else Table()
        for name, spec in TABLES.items()
    }
    tables["pipelines"].is_whole &= bool(tables["pipelines"].file or tables["tanks"].file)
    converted = {
        (reading.file, column) for reading in reader.readings for _, column, unit in reading.columns if unit != "MPa"
    }
    skipper = Skipper(tables) if skip_invalid else None
    every_fault: list[Fault] = []
    while True:
        # By a second round every fault of reading is that of a line which is left out.
        own_faults = [] if every_fault else list(faults)
        own_notices = [*(skipper.notices if skipper else []), *notices]
        values = Values({**values_of(settings.parameters), **(overrides or {})})
        draft = Draft(values, own_faults, own_notices, converted=converted)
        planner, variants = _assemble(skipper.kept() if skipper else tables, settings, bool(every_fault), path, draft)
        documents = add_documents(root, draft) if contents.owns_folder else []
        if not draft.faults:
            break
        every_fault += draft.faults
        if not skipper or not all(map(skipper.owner, draft.faults)) or not skipper.skip(draft.faults):
            raise StudyError(every_fault, reader.readings)

    warn_of_method(settings.parameters, draft)
    warn_of_pressures(draft)
    _record_provenance(root, settings, contents.files + documents, draft)
    frames = {name: pd.DataFrame(rows) for name, rows in draft.records.items() if rows}
    frames["warnings"] = notice_table(draft.notices)
    own_path = root.resolve() / path.name if path.is_file() else path.resolve()
    found = list(dict.fromkeys(draft.notices))
    return Study(own_path, root.resolve(), settings, draft.values, frames, found, reader.readings, variants, planner)


def _assemble(
    tables: dict[str, Table], settings: Settings, has_skipped: bool, path: Path, draft: Draft
) -> tuple[Planner, dict[str, Variant]]:
    """Check the tables against each other, and fill the draft."""
    faults = draft.faults
    for name, table in tables.items():
        for row in table.rows:
            for column in row.defaulted:
                draft.filled(name, str(row.values.get("id", row.number)), column, row.values[column], FILE)
    give_routes(tables["pipelines"], tables["routes"], draft)
    lines = Lines(tables["pipelines"], settings.defaults, draft)
    join_lines(lines.by_id, draft)
    network = Network(lines, tables, draft)
    for line in lines.by_id.values():
        for name, records in network.records(line).items():
            draft.records[name] += records
        draft.records["input_routes"].append(route_record(line.id, line.route))
    add_crossovers(tables["crossovers"], lines, draft)
    routes = [line.route for line in lines.by_id.values()] + add_tanks(tables["tanks"], lines.declared, draft)
    add_ways(tables["roads"], tables["railways"], draft)
    add_assets(tables["assets"], draft)
    add_places(tables["places"], add_land(tables["land"], draft), draft)
    check_populations(tables["places"], routes, draft)
    add_waters(tables["waters"], draft)
    add_coverage(tables["coverage"], draft)
    is_partial = has_skipped or len(lines.by_id) < len(lines.declared)
    check_positions(tables, lines, routes, settings.is_remote, is_partial, draft)
    add_earthquakes(tables["earthquakes"], draft)
    check_references(
        settings.fault_trees, [row for name in ("pipelines", "sections", "tanks") for row in tables[name].rows], faults
    )
    draft.records["input_fault_trees"] = settings.fault_trees
    planner = Planner(lines, network, draft, read_catalogue(tables["catalogue"], lines, draft))
    variants = {
        name: planner.named_variant(name, own) for name, own in read_variants(tables["measures"], lines, draft).items()
    }
    main_file = tables["pipelines"].file or tables["tanks"].file
    if not main_file:
        faults.append(
            Fault(
                "pipelines",
                None,
                None,
                say("{path} has no such table; expected one of {names}", path=path, names=", ".join(READERS)),
            )
        )
    elif not routes and not any(
        fault.file in (main_file, tables["tanks"].file, tables["routes"].file) for fault in faults
    ):
        faults.append(
            Fault(main_file, None, "geometry", say("expected at least one line that has a length, or a tank"))
        )
    return planner, variants


def _record_provenance(folder: Path, settings: Settings, files: list[Path], draft: Draft) -> None:
    for path in files:
        data = path.read_bytes()
        record = {
            "file": path.relative_to(folder).as_posix(),
            "bytes": len(data),
            "sha256": hashlib.sha256(data).hexdigest(),
        }
        draft.records["input_files"].append(record)
    details = {"name": settings.name, "description": settings.description, "language": settings.language}
    details["method"] = settings.method
    if (grid := settings.systems.get("default", "")).endswith(LOCAL):
        details["local_grid"] = grid
    details |= {f"operator.{key}": value for key, value in settings.operator.items()}
    draft.records["study_details"] = [{"key": key, "value": value} for key, value in details.items()]
    draft.records["parameters"] = [
        vars(parameter)
        | {"position": position, "value": shown(parameter.value), "default_value": shown(parameter.default)}
        for position, parameter in enumerate(settings.parameters.values())
    ]
