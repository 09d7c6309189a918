"""A run's geometry as a GeoPackage, styled for QGIS."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely
from shapely.geometry.base import BaseGeometry

from pipeqra.models.geometry.geodesy import LocalPlane
from pipeqra.report.figures.accident import LETHALITY, POOL, in_degrees, key_zones
from pipeqra.report.figures.contours import risk_contours
from pipeqra.report.figures.drawing import GREEN, GREY, RED
from pipeqra.report.figures.ground import Ground
from pipeqra.report.figures.maps import BANDS
from pipeqra.report.formats.layer_styles import Category, categorized
from pipeqra.report.formats.saving import saving
from pipeqra.report.results import Results
from pipeqra.report.standing import Standing
from pipeqra.report.words import Words
from pipeqra.study.messages.language import say
from pipeqra.study.notation.coordinates import Coordinates
from pipeqra.warehouse.codecs import decode_geometries, rows
from pipeqra.warehouse.database import Warehouse

VERTEX_STEP_M = 1000.0
_SYMBOLS = {"MultiLineString": "line", "MultiPolygon": "fill", "Point": "marker"}
_LINE_COLOURS = ("#a50f15", "#e6550d", "#e6ab02", "#66a61e", "#1b9e77", "#2b8cbe")


class Layer(NamedTuple):
    """It is drawn by the `categories` of its `field`."""

    name: str
    kind: str
    table: pd.DataFrame
    shapes: Sequence[BaseGeometry]
    field: str = ""
    categories: Sequence[Category] = ()


def write_geopackage(
    warehouse: Warehouse, out: Path, run_id: int | str | None = None, pipeline_id: str | None = None
) -> list[str]:
    """The base variant, in WGS 84 or in the study's local grid. Returns warnings."""
    with warehouse.reading(run_id) as connection:
        results = Results(connection, pipeline_id)
        ground, words = Ground(results), Words(results.details["language"])
        levels = sorted(set(results.parameter_list("risk.levels_per_year")), reverse=True)
        layers = [*_sources(results, ground, levels, words), *_places(results, words), _zones(results, ground, words)]
        stretches = results.rows("contour_stretches")
        run = results.table("run")[["run_id", "study_name", "input_fingerprint", "product_version"]]
        run = run.assign(method=results.method)
        run["verdict"] = Standing.of(results).verdict
        contours = risk_contours(ground, stretches, levels)
    # The lowest level goes first, so that the higher ones are drawn over it.
    shown = sorted(contours.areas)
    table = pd.DataFrame({"level_per_year": shown, "risk_class": [f"{level:g}" for level in shown]})
    shapes = [contours.areas[level] for level in shown]
    layers.append(Layer("risk_contours", "MultiPolygon", table, shapes, "risk_class", _classes(levels, BANDS, words)))
    if not contours.is_whole:
        layers.append(Layer("contour_extent", "MultiPolygon", run[["run_id"]], [contours.extent]))
    _write(out, [layer for layer in layers if len(layer.table)], run, ground.grid)
    cut = say(
        "the contours cover only the layer contour_extent, which starts from the most dangerous sections; "
        "`lines` has the risk distances of every section, and --pipeline gives the contours of one line"
    )
    return [] if contours.is_whole else [cut]


def _classes(levels: Sequence[float], colours: Sequence[str], words: Words) -> list[Category]:
    return [
        (f"{level:g}", words("map.level", value=words.scientific(level, trim=True)), colours[min(i, len(colours) - 1)])
        for i, level in enumerate(levels)
    ]


def _sources(results: Results, ground: Ground, levels: Sequence[float], words: Words) -> list[Layer]:
    """Sections and tanks by the highest level that their own potential risk reaches, and the dangerous sections."""
    table = results.frame("section_layer")
    distances_m = np.array(table.pop("distances_m").tolist())
    table["risk_class"] = [f"{levels[(row > 0).argmax()]:g}" if row.any() else "lower" for row in distances_m]
    table = table.assign(**{f"distance_m_at_{level:g}": distances_m[:, i] for i, level in enumerate(levels)})
    classes = [*_classes(levels, _LINE_COLOURS, words), ("lower", words("map.lower"), GREY)]
    is_tank = table.pop("is_tank")
    lines, tanks, dangerous = table[~is_tank], table[is_tank], results.frame("dangerous_layer")
    points = [shapely.Point(ground.routes[name].degrees[0]) for name in tanks["pipeline_id"]]

    def stretches(frame: pd.DataFrame) -> list[BaseGeometry]:
        return [
            shapely.MultiLineString(
                ground.routes[row.pipeline_id].parts(VERTEX_STEP_M, row.from_km * 1e3, row.to_km * 1e3)
            )
            for row in rows(frame)
        ]

    return [
        Layer("lines", "MultiLineString", lines, stretches(lines), "risk_class", classes),
        Layer("tanks", "Point", tanks, points, "risk_class", classes),
        Layer("dangerous_sections", "MultiLineString", dangerous, stretches(dangerous), "verdict", _verdicts(words)),
    ]


def _verdicts(words: Words) -> list[Category]:
    colours = {"exceeded": RED, "met": GREEN, "unjudged": GREY}
    return [(name, words(f"common.{name}"), colour) for name, colour in colours.items()]


def _places(results: Results, words: Words) -> list[Layer]:
    """The outlines that were assessed, in which a point with people is a disc; and the worst point of each."""
    table = results.frame("place_layer")
    shapes = [
        shapely.transform(shapely.Point(0, 0).buffer(radius_m, quad_segs=16), LocalPlane(*shape.coords[0]).to_degrees)
        if radius_m
        else shape
        for shape, radius_m in zip(decode_geometries(table), table["disc_radius_m"], strict=True)
    ]
    table = table.drop(columns="geometry")
    has_area = np.array([shape.area > 0 for shape in shapes], dtype=bool)
    areas = [shape for shape in shapes if shape.area > 0]
    points = [shapely.Point(row.longitude, row.latitude) for row in rows(table)]
    return [
        Layer("places", "MultiPolygon", table[has_area], areas, "verdict", _verdicts(words)),
        Layer("place_points", "Point", table, points, "verdict", _verdicts(words)),
    ]


def _zones(results: Results, ground: Ground, words: Words) -> Layer:
    """Of the worst and the likeliest accident of every line and tank."""
    records: list[dict[str, Any]] = []
    shapes = []
    for key in results.rows("key_scenarios"):
        for zone in sorted(key_zones(results, key), key=lambda zone: -zone.shape.area):
            title = words("oil.pool") if zone.effect == POOL else words.effect(zone.effect, zone.level)
            where = {"pipeline_id": key.pipeline_id, "role": key.role, "scenario": key.scenario, "km": key.km}
            records.append(where | {"effect": zone.effect, "level": zone.level, "title": title})
            shapes.append(in_degrees(zone.shape, ground.routes[key.pipeline_id], key.km))
    colours = {LETHALITY: BANDS[0], POOL: "#3a2a20", "heat_flux_kw_m2": BANDS[2], "overpressure_kpa": "#1f6fb5"}
    titles = {record["title"]: colours.get(record["effect"], GREY) for record in records}
    categories = [(title, title, colour) for title, colour in sorted(titles.items())]
    return Layer("zones", "MultiPolygon", pd.DataFrame(records), shapes, "title", categories)


def _write(out: Path, layers: list[Layer], run: pd.DataFrame, grid: Coordinates | None) -> None:
    styles = [
        {"f_table_catalog": "", "f_table_schema": "", "f_table_name": layer.name, "f_geometry_column": "geom"}
        | {"styleName": layer.name, "styleQML": _style(layer), "styleSLD": "", "useAsDefault": True}
        | {"description": "", "owner": "", "ui": "", "update_time": ""}
        for layer in layers
        if layer.categories
    ]
    crs = 'LOCAL_CS["Local grid",UNIT["metre",1]]' if grid else "EPSG:4326"
    # GDAL wants a name that ends in .gpkg.
    with TemporaryDirectory(prefix="pipeqra-") as folder, saving(out) as draft:
        path = Path(folder, "export.gpkg")
        for layer in layers:
            shapes = np.array(layer.shapes, dtype=object)
            wkb = shapely.to_wkb(shapely.transform(shapes, grid.own) if grid else shapes)
            where = {"geometry_type": layer.kind, "crs": crs, "promote_to_multi": layer.kind != "Point"}
            _add(path, layer.name, layer.table, wkb, **where)
        _add(path, "run", run, None)
        _add(path, "layer_styles", pd.DataFrame(styles), None)
        shutil.copyfile(path, draft)


def _style(layer: Layer) -> str:
    opacity = {"zones": 0.25, "risk_contours": 0.6, "places": 0.6}.get(layer.name, 1.0)
    return categorized(_SYMBOLS[layer.kind], layer.field, layer.categories, opacity)


def _add(path: Path, name: str, table: pd.DataFrame, wkb: Any, **options: Any) -> None:
    columns = [
        column.to_numpy() if pd.api.types.is_numeric_dtype(column) else np.array(column.tolist(), dtype=object)
        for _, column in table.items()
    ]
    # Older GDAL warns of the newest version of the format.
    settings = {"driver": "GPKG", "dataset_options": {"VERSION": "1.2"}}
    pyogrio.raw.write(path, wkb, columns, list(table.columns), layer=name, **settings, **options)
