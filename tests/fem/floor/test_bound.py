"""The lower bound on one mesh, against closed forms, and its check against false proofs."""

import math
from dataclasses import replace

import numpy as np
import pytest

from fem.floor.bound import Bound
from fem.floor.fans import singular_points, with_fans
from fem.floor.proof import proved_factor
from fem.floor.statics import Statics
from fem.model.stage import SurfaceLoad
from fem.model.supports import Fixities
from fem.safety.restriction import Restriction
from materials.laws.soil import Soil
from mesh.water import WaterLine
from tests.models import BLOCK, domain_and_stage, plane_mesh

UNCONFINED = Fixities(base="roller", right="free")
LOWER, UPPER = [[0, 0], [6, 0], [6, 2], [0, 2]], [[0, 2], [6, 2], [6, 4], [0, 4]]
BANK = [[0, -4], [40, -4], [40, 0], [30, 0], [10, 8], [0, 8]]  # 1 in 2.5


def earth(**changes):
    return Soil(**{"gamma": 0.0, "gamma_sat": 0.0, "E": 1e4, "nu": 0.3, "c": 20.0, **changes})


def load(line, q):
    return (SurfaceLoad(np.array(line, float), np.array([[0.0, -q]] * 2)),)


def statics(mesh, *soils, restriction=None, **changes):
    return Statics.of(*domain_and_stage(mesh, *soils, **changes), restriction or Restriction())


def floor(problem, guess=1.0):
    bound = Bound.near(problem, guess)
    bound.tighten(20)
    return bound.proved


def assert_just_under(found, exact, share=0.005):
    assert (1 - share) * exact <= found <= exact


def pressed(*soils, polygons=(BLOCK,), level=4, **changes):
    """A weightless block under 30 kPa, with a free side."""
    loads = load([[0, level], [6, level]], 30)
    return statics(
        plane_mesh(*polygons, size=2), *soils, supports=UNCONFINED, loads=loads, **changes
    )


@pytest.mark.parametrize("guess", [0.5, 1.7, 6])
def test_unconfined_compression_from_any_guess(guess):
    # q = 2 c tan(45° + φ/2) with both reduced, so F² = 4 c (c + q tan φ) / q².
    exact = math.sqrt(4 * 20 * (20 + 30 * math.tan(math.radians(25)))) / 30
    assert_just_under(floor(pressed(earth(phi=25)), guess), exact)


def test_a_buried_load_acts_once():
    problem = pressed(earth(), earth(), polygons=(LOWER, UPPER), level=2)
    # The soil above it holds the lower part in, as a rough plate would; alone that has F = 2 c / q.
    assert 40 / 30 <= floor(problem) < 2 * 40 / 30


@pytest.mark.parametrize("strong", ["elastic", "unreduced"])
def test_soil_that_is_not_reduced(strong):
    """A weak half beside a strong one, which carries the load on its own half and no more."""
    left, right = [[0, 0], [1, 0], [1, 8], [0, 8]], [[1, 0], [2, 0], [2, 8], [1, 8]]
    first, held = (earth(c=math.inf), ()) if strong == "elastic" else (earth(c=200.0), (0,))
    problem = statics(
        plane_mesh(left, right, size=0.5), first, earth(), supports=UNCONFINED,
        loads=load([[1, 8], [2, 8]], 30), restriction=Restriction(zones=held),
    )  # fmt: skip
    # A 45° wedge under the load fails at 2 c / q, whatever stands beside it.
    assert_just_under(floor(problem), 40 / 30)


def test_unreduced_soil_is_not_reduced():
    assert floor(pressed(earth(), restriction=Restriction(zones=(0,))), 5.0) > 5


@pytest.mark.parametrize(("kh", "level"), [(0.0, None), (0.15, None), (0.0, 50.0)])
def test_sand_slides_as_an_infinite_slope(kh, level):
    water = level and WaterLine.level(level, 10.0)
    sand = earth(gamma=18.0, gamma_sat=20.0, c=0.0, phi=35)
    problem = statics(plane_mesh(BANK, size=3), sand, kh=kh, water=water)
    exact = math.tan(math.radians(35)) / math.tan(math.atan(0.4) + math.atan(kh))
    assert_just_under(floor(problem), exact, 0.02)


def test_a_weak_band_between_the_nodes_is_not_overlooked():
    """A block pushed sideways shears along a 10 cm band of a profile, at F = c L / (kh W)."""
    profile = np.array([1.0, 1.01, 1.1, 1.11]), np.array([200.0, 10.0, 10.0, 200.0])
    clay = earth(gamma=20.0, gamma_sat=20.0, c=200.0, profiles={"c": profile})
    problem = statics(
        plane_mesh(BLOCK, size=2), clay, kh=0.2, supports=Fixities(left="free", right="free")
    )
    assert (floor(problem) or 0.0) <= 10 / (0.2 * 20 * 2.99)


def test_a_cut_with_no_tension_stands_half_as_high():
    """Drucker (1953): 2 c / γ exactly, where soil that takes tension has 3.78 c / γ."""
    clay = earth(gamma=20.0, gamma_sat=20.0, c=100.0, tensile_strength=0.0)
    cut = statics(plane_mesh(BLOCK, size=0.5), clay, supports=Fixities(right="free"))
    assert_just_under(floor(cut), 2 * 100 / (20 * 4))


def test_pore_pressure_that_lifts_the_ground_leaves_no_floor():
    clay = earth(gamma=20.0, gamma_sat=20.0, phi=20, tensile_strength=0.0)
    domain, stage = domain_and_stage(plane_mesh(BLOCK), clay, water=WaterLine.level(5.0, 10.0))
    bound = Bound.near(Statics.of(domain, replace(stage, pond=None), Restriction()), 1.0)
    assert bound.proved is None and bound.impossible


def test_a_fan_turns_the_stress_at_the_edge_of_a_footing():
    mesh = plane_mesh(BLOCK, size=0.8, lines=[[[1.5, 4]]])
    footing = {"loads": load([[0, 4], [1.5, 4]], 80)}
    plain = statics(mesh, earth(), **footing)
    points = singular_points(plain)
    assert [1.5, 4] in points.tolist()
    fanned = statics(with_fans(mesh, points, np.full(len(points), 6.0)), earth(), **footing)
    prandtl = (2 + math.pi) * 20 / 80
    assert 0 <= prandtl - floor(fanned) < (prandtl - floor(plain)) / 2


def test_the_check_refuses_a_field_that_proves_nothing():
    problem = pressed(earth())
    stress = np.zeros((len(problem.scale), 6, 3)) + np.array([0, 30, 0])
    assert proved_factor(problem, stress, 20) == pytest.approx(40 / 30, rel=3e-4)
    for control, component in np.ndindex(6, 3):
        spoilt = stress.copy()
        spoilt[
            np.linalg.norm(problem.mesh.centres - [3, 2], axis=1).argmin(), control, component
        ] += 0.01
        assert proved_factor(problem, spoilt, 20) is None
    for change in (
        {"weight": problem.weight + np.array([0, -0.01])},
        {"pressure": problem.pressure + 0.01},
        {"traction": 1.001 * problem.traction},
        {"supported": np.zeros_like(problem.supported)},
    ):
        assert proved_factor(replace(problem, **change), stress, 20) is None
    assert proved_factor(problem, stress * np.nan, 20) is None
