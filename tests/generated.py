"""Invented studies from a seed: what stands on the ground, apart from the many ways in which it can be drawn."""

import os
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely.ops import substring

from support import SITE, feature

FAMILIES = ("gas", "oil", "tank")
SEEDS = int(os.environ.get("PIPEQRA_TEST_SEEDS", 2))
BESIDE_M = 45
"""From a line to its second string."""


def seeded(families=FAMILIES):
    """The first study of the cheapest family always, and the others with --slow."""
    cheapest = "tank" if "tank" in families else "gas"
    cases = [
        pytest.param(family, seed, marks=[pytest.mark.slow] if seed or family != cheapest else [])
        for family in families
        for seed in range(SEEDS)
    ]
    return pytest.mark.parametrize(("family", "seed"), cases)


@dataclass(frozen=True)
class Ground:
    """A line runs from west to east. It bends away from the people, who are all to its north, as they are of a tank."""

    family: str
    source: dict
    axis: tuple
    places: dict
    """By id: the box, or the point as a box of no size, and the columns."""
    road: tuple
    traffic: dict
    strings: int = 1
    valves: tuple = ()
    """Metres along the axis, and seconds."""
    heights: tuple = ()
    tables: dict = field(default_factory=dict)

    def changed(self, **columns):
        return replace(self, source=self.source | columns)

    def peopled(self, **columns):
        return replace(self, places={key: (box, own | columns) for key, (box, own) in self.places.items()})

    def nearer(self, metres):
        places = {key: (np.subtract(box, (0, metres, 0, metres)), own) for key, (box, own) in self.places.items()}
        return replace(self, places=places)

    def having(self, **tables):
        return replace(self, tables=self.tables | tables)

    def km_at(self, x):
        return shapely.LineString(self.axis).project(shapely.Point(x, 0)) / 1e3


@cache
def generated(family, seed):
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    west, east = rng.uniform(2500, 3500, 2)
    axis = ((-west, -rng.uniform(200, 900)), (-900, 0), (900, 0), (east, -rng.uniform(200, 900)))
    length_m, extra = shapely.LineString(axis).length, {}
    if family == "gas":
        diameter_mm = float(rng.choice([325, 530, 720, 1020, 1420]))
        source = {"diameter_mm": diameter_mm, "wall_mm": round(diameter_mm / 60, 1), "pressure_mpa": rng.uniform(4, 7)}
        source["soil"], near_m = str(rng.choice(["loam", "sand", "clay"])), diameter_mm * rng.uniform(0.1, 0.17)
        extra = {"strings": 1 + seed % 2, "valves": ((rng.uniform(300, 1200), 40.0), (length_m - 700, 90.0))}
    elif family == "oil":
        diameter_mm = float(rng.choice([530, 720, 1020]))
        source = {"diameter_mm": diameter_mm, "wall_mm": round(diameter_mm / 60, 1), "pressure_mpa": rng.uniform(4, 6)}
        source["product"], near_m = str(rng.choice(["crude", "diesel", "petrol"])), rng.uniform(16, 24)
        along_m = 0, rng.uniform(0.2, 0.3) * length_m, rng.uniform(0.45, 0.55) * length_m, length_m
        heights_m = 100 + rng.uniform(0, 40), 140 + rng.uniform(0, 20), 100, 120 + rng.uniform(0, 40)
        extra = {"heights": tuple(zip(along_m, heights_m, strict=True)), "valves": ((length_m - 900, 200.0),)}
    else:
        source = {"mass_t": rng.uniform(200, 900), "product": str(rng.choice(["crude", "diesel", "petrol"]))}
        near_m = rng.uniform(40, 60)
    x = rng.uniform(-0.3, 0.3, 3) * near_m
    places = {
        "village": ((x[0] - 150, 1.2 * near_m, x[0] + 150, 1.2 * near_m + 200), {"population": rng.integers(200, 900)}),
        "house": ((x[1], near_m, x[1], near_m), {"population": 4, "presence": 0.7}),
        "depot": ((x[2] + 160, near_m, x[2] + 260, near_m + 60), {"population": 40, "kind": "industrial"}),
    }
    road_x = -1.1 * near_m if family == "tank" else rng.uniform(-700, -400)
    road = ((road_x - 300, -2000), (road_x, 0), (road_x + 100, 2000))
    return Ground(family, source, axis, places, road, {"category": "ii", "vehicles_per_day": 3000}, **extra)


@dataclass(frozen=True)
class Drawing:
    """A cut is its metres along the line, its gap (an overlap if negative), and whether the next row runs back."""

    cuts: tuple = ()
    road_cuts: tuple = ()
    vertex_m: float = 300.0
    splits_places: bool = False
    shuffle: int | None = None


PLAIN = Drawing()


def careless(ground, seed):
    """Cuts fall beside the people, where they matter most."""
    rng = np.random.default_rng(seed)
    middle_m = 1e3 * ground.km_at(0)
    along_m = middle_m + rng.uniform(-60, 60), middle_m + rng.uniform(200, 700)
    cuts = tuple((at_m, rng.uniform(-49, 49), turned) for at_m, turned in zip(along_m, (True, False), strict=True))
    road_cuts = tuple((2022 + at_m, rng.uniform(-49, 49), rng.random() < 0.5) for at_m in (-170, -10, 140))
    return Drawing(cuts, road_cuts, rng.uniform(20, 200), True, seed)


def _pieces(points, cuts, vertex_m):
    """Each with its points, the metres of the whole at which it starts and ends, and the metres that are its own."""
    whole = shapely.LineString(points)
    for (from_m, before_m, is_turned), (to_m, after_m, _) in pairwise([(0, 0, False), *cuts, (whole.length, 0, False)]):
        ends_m = from_m + before_m / 2, to_m - after_m / 2
        own = shapely.get_coordinates(substring(whole, *ends_m).segmentize(vertex_m))
        yield (own[::-1], ends_m[::-1], (from_m, to_m)) if is_turned else (own, ends_m, (from_m, to_m))


def _lines(ground, drawing):
    tables = {"pipelines": [], "valves": [], "profile": []}
    for string in range(ground.strings):
        axis = np.subtract(ground.axis, (0, string * BESIDE_M))
        for number, (points, (start_m, end_m), own_m) in enumerate(_pieces(axis, drawing.cuts, drawing.vertex_m)):
            key = "LM"[string] + str(number or "")
            columns = {"fluid": ground.family, "accidents_per_1000km_year": None} | ground.source
            tables["pipelines"].append(SITE.line(key, points, **columns))
            tables["valves"] += [
                {"pipeline_id": key, "km": abs(at_m - start_m) / 1e3, "closing_time_s": closing_s}
                for at_m, closing_s in ground.valves
                if own_m[0] <= at_m < own_m[1]
            ]
            if ground.heights:
                along_m, heights_m = np.array(ground.heights).T
                inner_m = along_m[(along_m > min(start_m, end_m)) & (along_m < max(start_m, end_m))]
                tables["profile"] += [
                    {"pipeline_id": key, "km": abs(m - start_m) / 1e3, "elevation_m": np.interp(m, along_m, heights_m)}
                    for m in sorted((start_m, *inner_m, end_m), reverse=start_m > end_m)
                ]
    return tables


def _places(ground, drawing):
    for key, ((x0, y0, x1, y1), columns) in ground.places.items():
        people, columns = float(columns["population"]), {k: v for k, v in columns.items() if k != "population"}
        if x0 == x1:
            yield SITE.point(key, x0, y0, people, **columns)
        elif drawing.splits_places:
            share = round(0.4 * people) / people
            x = x0 + share * (x1 - x0)
            yield SITE.box(f"{key} west", x0, y0, x, y1, round(share * people), **columns)
            yield SITE.box(f"{key} east", x, y0, x1, y1, people - round(share * people), **columns)
        else:
            yield SITE.box(key, x0, y0, x1, y1, people, **columns)


def drawn(ground, drawing=PLAIN):
    """The study's tables, as `write_study` takes them."""
    if ground.family == "tank":
        tables = {"tanks": [feature("Point", SITE.degrees([(0, 0)])[0], {"id": "L"} | ground.source)]}
    else:
        tables = _lines(ground, drawing)
    tables["places"] = list(_places(ground, drawing))
    tables["roads"] = [
        feature("LineString", SITE.degrees(points), {"id": f"road {number}"} | ground.traffic)
        for number, (points, *_) in enumerate(_pieces(ground.road, drawing.road_cuts, drawing.vertex_m))
    ]
    for name, rows in ground.tables.items():
        tables[name] = [*tables.get(name, []), *rows]
    if drawing.shuffle is not None:
        for name in {"pipelines", "places", "roads", "valves"} & tables.keys():
            tables[name] = list(np.random.default_rng(drawing.shuffle).permutation(tables[name]))
    return {name: rows for name, rows in tables.items() if rows}


def risks(run, variant="base"):
    """Every risk to people, by what it is of on the ground: the pieces of a place or a road count as one."""
    query = """
        WITH borne AS (
            SELECT split_part(place_id, ' ', 1) AS subject, individual_risk_per_year, collective_risk_per_year
            FROM place_risk WHERE variant = $1
            UNION ALL
            SELECT 'road', individual_risk_per_year, collective_risk_per_year FROM traveller_risk WHERE variant = $1
        )
        SELECT subject || ': individual', max(individual_risk_per_year) FROM borne GROUP BY subject
        UNION ALL
        SELECT subject || ': collective', sum(collective_risk_per_year) FROM borne GROUP BY subject
    """
    return run.mapping(query, variant)


def ratios(run, variant="base"):
    """For each criterion, the highest value over its limit."""
    return run.mapping("SELECT criterion, max(value / limit_value) FROM verdicts WHERE variant = ? GROUP BY 1", variant)


NEGLIGIBLE = 1e-11
"""A risk a year far below every limit, in the tail where a table of lethality ends."""


def lower(found, before, tolerance):
    """The figures that have fallen by more than a share, with their two values."""
    return {
        name: (value, found.get(name, 0))
        for name, value in before.items()
        if found.get(name, 0) < (1 - tolerance) * value - NEGLIGIBLE
    }
