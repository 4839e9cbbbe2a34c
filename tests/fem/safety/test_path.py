import numpy as np
import pytest

from fem.model.loads import loading
from fem.model.state import State
from fem.model.supports import Fixities
from fem.nonlinear.equilibrium import find_equilibrium, iterate_elastically
from fem.nonlinear.newton import iterate_on_tangent
from fem.nonlinear.system import Control, Tolerance
from fem.phases.loading import carry_load
from fem.safety import path as safety
from fem.safety import stepper
from fem.safety.flow_rules import FlowRules
from fem.safety.path import Start
from materials.laws.reduction import Flow
from materials.laws.soil import Soil
from tests.models import GL1, domain_and_stage, extruded, plane_mesh

SOIL = Soil(20, 20, 1e5, 0.3, c=10, phi=20)


def loaded(mesh, *soils, supports=None):
    domain, stage = domain_and_stage(mesh, *(soils or [SOIL]), supports=supports)
    system = domain.system(stage, loading(mesh, domain.soils, stage).force)
    state = carry_load(system, State.unstressed(mesh), Flow.DIRECT)
    return system, Start.of(state, system.body)


def reduce(system, start, flow=Flow.ASSOCIATED):
    return safety.reduce_strength(system, start, flow, 20.0, lambda _: None)


def test_extruded_slope_on_rollers_gives_the_plane_strain_factor():
    plane = plane_mesh(GL1, size=2)
    expected = reduce(*loaded(plane)).msf
    solid = extruded(plane, 1.5, 1)
    # Tetrahedra have more integration points for their nodes, and so are a little stiffer.
    assert reduce(*loaded(solid)).msf == pytest.approx(expected, rel=0.015)


def test_fixed_ends_add_strength_that_fades_with_length():
    plane = plane_mesh(GL1, size=3.5)
    short, long = (
        reduce(*loaded(extruded(plane, length, 4), supports=Fixities(ends="fixed"))).msf
        for length in (20, 80)
    )
    assert short > long > reduce(*loaded(plane)).msf


@pytest.mark.parametrize("flow", list(Flow))
def test_a_rejected_step_leaves_no_trace(flow):
    system, start = loaded(plane_mesh(GL1, size=2))
    stress, force, still = start.stress.copy(), system.force.copy(), np.zeros((2, system.body.size))

    def attempt(msf):
        control = Control.constant(np.log(msf))
        return find_equilibrium(system, start.stress, still, control, flow, Tolerance(1e-3))

    damping, before = system.damping, attempt(1.2)
    system.damping = damping
    assert attempt(3.0) is None
    after = attempt(1.2)
    assert np.array_equal(start.stress, stress) and np.array_equal(system.force, force)
    assert not still.any()
    assert np.array_equal(after.response.stress, before.response.stress)


def test_a_failed_step_is_retried_smaller_from_the_same_stresses(monkeypatch):
    system, start = loaded(plane_mesh(GL1, size=2))
    expected, calls = reduce(system, start).msf, []

    def every_third_fails(system, stress, move, control, *rest):
        calls.append((stress, control.reach))
        step = find_equilibrium(system, stress, move, control, *rest)
        return None if len(calls) % 3 == 0 else step

    monkeypatch.setattr(stepper, "find_equilibrium", every_third_fails)
    assert reduce(system, start).msf == pytest.approx(expected, rel=0.005)
    assert calls[3][0] is calls[2][0] and calls[3][1] < calls[2][1]


def test_running_out_of_iterations_is_not_a_collapse():
    system, start = loaded(plane_mesh(GL1, size=2))
    system.max_iterations = 1
    for flow in Flow:
        path = reduce(system, start, flow)
        assert (path.status, path.msf) == ("not-converged", None)


def test_both_iterations_find_the_same_equilibrium():
    system, start = loaded(plane_mesh(GL1, size=2))
    problem = start.stress, np.zeros((2, system.body.size)), Control.constant(np.log(1.3))
    mixed, newton = (
        iterate(system, *problem, Flow.ASSOCIATED, Tolerance(1e-5))
        for iterate in (iterate_elastically, iterate_on_tangent)
    )
    assert mixed.move[0] == pytest.approx(newton.move[0], abs=1e-3 * np.abs(newton.move[0]).max())


def test_a_slope_that_starts_elastic_is_not_mistaken_for_a_plateau():
    """Strength times three must give ΣMsf times three."""
    mesh = plane_mesh(GL1, size=2)
    phi = np.degrees(np.arctan(3 * np.tan(np.radians(20))))
    system, start = loaded(mesh, Soil(20, 20, 1e5, 0.3, c=30, phi=phi))
    assert start.travel == 0
    assert reduce(system, start).msf == pytest.approx(3 * reduce(*loaded(mesh)).msf, rel=0.004)


def test_flow_in_a_thin_weak_layer_is_not_collapse_while_its_neighbours_hold():
    """The answer must not depend on how near to it the reduction starts."""
    weak = [[6, 20], [38, 4], [48, 4], [54, 10], [52, 10], [48, 6], [36, 6], [8, 20]]
    upper = [[36, 6], [48, 6], [52, 10], [40, 10], [20, 20], [8, 20]]
    lower = [[0, 20], [0, 0], [60, 0], [60, 10], [54, 10], [48, 4], [38, 4], [6, 20]]
    mesh, factors = plane_mesh(upper, weak, lower, size=2.5), []
    for scale in (1.55, 1.9, 5):
        clay, layer = (Soil(20, 20, 1e5, 0.3, c=scale * c) for c in (50, 10))
        factors.append(reduce(*loaded(mesh, clay, layer, clay)).msf / scale)
    assert factors == pytest.approx([factors[-1]] * 3, rel=0.005)


def test_davis_taken_from_the_associated_path_equals_its_own_run():
    system, start = loaded(plane_mesh(GL1, size=2), Soil(20, 20, 1e5, 0.3, c=5, phi=35, psi=5))
    rules = FlowRules(system, 20.0, lambda *_: None)
    associated = rules.associated(start)
    derived, solved = rules.davis(start, associated).msf, rules.davis(start, None).msf
    assert derived == pytest.approx(solved, rel=0.004)
    assert derived < 0.98 * associated.msf
