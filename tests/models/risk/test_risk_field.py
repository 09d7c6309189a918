"""The running integral against a plain sum over point sources, in a plane that the product does not use."""

import numpy as np
import pytest
import shapely
from scipy.stats import norm

from pipeqra.models.footprints.exposure import Span, Spans, harmed_m2
from pipeqra.models.footprints.footprint import Footprint, centred_axes
from pipeqra.models.geometry.areas import AreaIndex
from pipeqra.models.geometry.breaks import Breaks
from pipeqra.models.geometry.geodesy import earth_centred_m
from pipeqra.models.geometry.pieces import Stretch
from pipeqra.models.risk.peaks import peaks
from pipeqra.models.risk.risk_field import RiskField
from pipeqra.study.pipes.routes import join
from support import SITE

RATE = 1e-7
YES = np.array([True])
ROUTES = {
    "straight": [(-3000, 0), (3000, 0)],
    "bent": [(-2500, -300), (0, 0), (-900, 700), (-800, 1500), (2000, 1600)],
    "winding": [(x, 400 * np.sin(x / 300)) for x in range(-2500, 2500, 35)],
}


def deviate(s, d):
    """An invented footprint that is lopsided both ways, so that no mirror image passes for it."""
    return 5 - np.hypot((s - 60) / 70, (d - 40) / 45)


def lopsided():
    along, across = centred_axes(850, 550, (129, 129))
    return Footprint(850, 550, deviate(along[:, None], across).clip(-6, 6).astype(np.float32))


def route(points):
    return join(shapely.LineString(SITE.degrees(points))).route


def field_of(line, end_rate=RATE):
    stretch = Stretch(line, 0, line.chainage_m[-1], end_rate != RATE)
    return RiskField([stretch], [lopsided()], np.array([[0, 0]]), np.array([[RATE, end_rate]]))


def ecef(points):
    return earth_centred_m(*np.array(SITE.degrees(points)).T)


def brute_force(vertices, points, rate_at):
    vertices, risk, done_m = np.array(vertices, dtype=float), np.zeros(len(points)), 0
    for start, edge in zip(vertices, np.diff(vertices, axis=0), strict=False):
        length = np.hypot(*edge)
        count, along = int(length / 4) + 1, edge / length
        steps = (np.arange(count) + 0.5) * length / count
        offsets = points[:, None] - (start + steps[:, None] * along)
        lethality = norm.cdf(deviate(offsets @ along, offsets @ (-along[1], along[0])))
        risk += lethality @ rate_at(done_m + steps) * length / count
        done_m += length
    return risk


@pytest.mark.parametrize("name", ROUTES)
@pytest.mark.parametrize("end_rate", [RATE, 1.2 * RATE])
def test_the_field_agrees_with_a_sum_over_point_sources(name, end_rate):
    line = route(ROUTES[name])
    length_m = line.chainage_m[-1]
    points = np.random.default_rng(1).uniform((-3600, -1000), (3600, 2300), (1500, 2))
    expected = brute_force(ROUTES[name], points, lambda at: np.interp(at, [0, length_m], [RATE, end_rate]))
    field = field_of(line, end_rate)
    matters = expected > 0.01 * expected.max()
    assert matters.sum() > 150
    # A rate that rises along the line is constant on each piece, which shows at the line's ends.
    assert field.at(ecef(points))[matters] == pytest.approx(expected[matters], rel=0.01 if end_rate == RATE else 0.02)
    assert field.at(ecef(points))[~matters].max() < 0.011 * expected.max()


def test_a_point_alone_gets_what_it_gets_among_many():
    line = route(ROUTES["bent"])
    field = field_of(line)
    points = ecef(np.random.default_rng(2).uniform((-3000, -900), (3000, 2200), (200, 2)))
    assert [sum(field.by_source(point).values()) for point in points] == pytest.approx(
        field.at(points), rel=1e-9, abs=0
    )


def test_a_gap_in_a_route_carries_no_risk():
    line = join(
        shapely.MultiLineString([SITE.degrees([(-4000, 0), (-2000, 0)]), SITE.degrees([(2000, 0), (4000, 0)])])
    ).route
    field = field_of(line)
    west, gap, east = field.at(ecef([(-3000, 50), (0, 50), (3000, 50)]))
    assert gap == 0
    assert (
        west
        == pytest.approx(east, rel=1e-4)
        == pytest.approx(brute_force(ROUTES["straight"], np.array([[0, 50.0]]), lambda at: at * 0 + RATE)[0], rel=5e-3)
    )


SHAPES = {
    "village": shapely.box(-300, 150, 500, 700),
    "house": shapely.box(0, 280, 8, 290),
    "ribbon": shapely.LineString([(-900, 200), (100, 203), (100, 900)]).buffer(1.5),
    "ring, clockwise": shapely.box(-400, -400, 400, 400).difference(shapely.box(-150, -200, 150, 200)).reverse(),
    "two parts": shapely.MultiPolygon([shapely.box(-300, -250, -200, -100), shapely.box(200, 100, 260, 400)]),
}


def in_degrees(shape):
    return shapely.transform(shape, lambda points: np.array(SITE.degrees(points)))


def index_of(*shapes):
    return AreaIndex(list(map(in_degrees, shapes)), np.zeros(len(shapes)))


@pytest.mark.parametrize("name", SHAPES)
def test_deaths_and_injuries_agree_with_a_count_over_people(name):
    shape, line = SHAPES[name], route(ROUTES["straight"])
    side = min(1.0, np.sqrt(shape.area) / 60)
    x0, y0, x1, y1 = shape.bounds
    people = np.mgrid[x0 + side / 2 : x1 : side, y0 + side / 2 : y1 : side].reshape(2, -1).T
    people = people[shapely.contains_xy(shape, people)]
    breaks = Breaks(line, 0, 6000, 200)
    [(meeting, shapes)] = breaks.encounters(index_of(shape), 1000)
    killed, injured = (
        Spans([Span("C", 0, 6000, lopsided(), 1, 1)]).measured(breaks, meeting, harmed_m2(shapes.outlines, 0.01))["C"]
        / shape.area
    )
    lethality = norm.cdf(
        [deviate(people[:, 0] - (at - 3000), people[:, 1]) for at in breaks.chainage_m(meeting.breaks)]
    )
    assert killed == pytest.approx(lethality.mean(axis=1), rel=0.015, abs=2e-4)
    # The zone's edge is sharp, and the table places it to within a cell.
    assert injured.sum() == pytest.approx(((1 - lethality) * (lethality > 0.01)).mean(axis=1).sum(), rel=0.04)


@pytest.mark.parametrize("name", SHAPES)
def test_the_peak_in_a_place_is_the_highest_of_many_points_in_it(name):
    shape, line = SHAPES[name], route(ROUTES["bent"])
    field = field_of(line)
    points = np.random.default_rng(3).uniform(shape.bounds[:2], shape.bounds[2:], (20_000, 2))
    points = np.r_[points[shapely.contains_xy(shape, points)], shapely.get_coordinates(shape.segmentize(1))]
    [point], [risk] = peaks(index_of(shape), field, YES, 20)
    assert index_of(shape).area(0).distances_m(point[None]) < 0.01
    assert risk == pytest.approx(field.at(ecef(points)).max(), rel=2e-3)


def test_the_peaks_of_many_discs_are_the_highest_of_many_points_in_each(monkeypatch):
    """Some hold a bend, some are grazed, and some lie beyond all harm. They are searched in several batches."""
    monkeypatch.setattr("pipeqra.models.risk.peaks.AREAS_AT_ONCE", 7)
    monkeypatch.setattr("pipeqra.models.risk.risk_field.POINTS_AT_ONCE", 5000)
    line, random = route(ROUTES["bent"]), np.random.default_rng(6)
    field = field_of(line, 1.5 * RATE)
    centres, radii = random.uniform((-3000, -2500), (2500, 2500), (30, 2)), random.uniform(30, 1200, 30)
    index = AreaIndex([in_degrees(shapely.Point(centre)) for centre in centres], radii)
    _, risks = peaks(index, field, YES.repeat(30), 20)
    polar = (np.sqrt(np.linspace(0, 1, 80))[:, None] * np.exp(1j * np.linspace(0, 2 * np.pi, 400))).ravel()
    disc = np.c_[polar.real, polar.imag]
    expected = np.array([field.at(ecef(centre + r * disc)).max() for centre, r in zip(centres, radii, strict=True)])
    assert 0 < (expected == 0).sum() < 15
    assert risks == pytest.approx(expected, rel=0.01, abs=1e-12)


def test_the_peaks_of_many_houses_are_the_highest_of_many_points_in_each():
    line, random = route(ROUTES["bent"]), np.random.default_rng(4)
    field = field_of(line)
    corners = random.uniform((-2500, -300), (0, 300), (40, 2))
    index = index_of(*(shapely.box(x, y, x + 12, y + 9) for x, y in corners))
    _, risks = peaks(index, field, YES.repeat(40), 20)
    grid = np.mgrid[0:12:25j, 0:9:19j].reshape(2, -1).T
    assert risks == pytest.approx([field.at(ecef(corner + grid)).max() for corner in corners], rel=2e-3)


def test_the_distances_and_areas_of_a_batch_of_shapes_are_those_of_plane_geometry():
    index = AreaIndex(list(map(in_degrees, [shapely.Point(100, 50), *SHAPES.values()])), [300.0] + [0] * len(SHAPES))
    shapes = index.shapes(np.arange(len(SHAPES) + 1))
    plane = [shapely.Point(100, 50).buffer(300, 512), *SHAPES.values()]
    assert shapes.outlines.areas_m2 == pytest.approx(shapely.area(plane), rel=1e-5)
    points = np.random.default_rng(5).uniform(-900, 900, (600, 2))
    numbers = np.arange(600) % len(plane)
    expected = shapely.distance(np.array(plane)[numbers], shapely.points(points))
    assert shapes.distances_m(ecef(points), numbers) == pytest.approx(expected, abs=0.01)
