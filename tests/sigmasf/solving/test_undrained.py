"""Soil that holds its water, up to failure. The origin of most values is Prandtl's (2 + π) su."""

import math
from dataclasses import replace

import numpy as np
import pytest

import sigmasf
from fem.model.pores import Pores
from fem.model.stage import SurfaceLoad
from fem.phases import stepped as stepped_phase
from fem.phases.construction import at_rest, construct
from materials.laws.retention import Hydraulic
from materials.laws.soil import Soil
from tests.models import codes, domain_and_stage, plane_mesh, soil, translated
from tests.reports import read_back

PRANDTL = 2 + math.pi


def footing(q, kind="undrained", days=None, **changes):
    """A strip on weightless clay: su = c cos φ, and the capacity is 46.6 kPa."""
    clay = soil(**{"gamma": 0, "phi": 25, "E": 1e4, "tension_cutoff": False, "k": 1e-9, **changes})
    return {
        "format": 1,
        "materials": {"clay": clay},
        "zones": [{"material": "clay", "polygon": [[0, 0], [10, 0], [10, 5], [0, 5]]}],
        "loads": [{"name": "q", "line": [[0, 5], [2, 5]], "q": q}],
        "phases": [
            {"name": "initial", "type": "k0"},
            {"name": "load", "type": kind, "activate": ["q"], "days": days},
            {"name": "safety", "type": "safety", "required": 1.0},
        ],
        "lem": {"compare": False},
    }


def exact(q, phi=25):
    """c cos φ with both reduced by F is c / √(F² + tan² φ)."""
    return math.sqrt((PRANDTL * 10 / q) ** 2 - math.tan(math.radians(phi)) ** 2)


def coarse(model, **safety):
    return model | {"mesh": {"adapt": 0}, "safety": {"flow": "associated", **safety}}


@pytest.mark.parametrize(
    "q", [48, 80, *(pytest.param(q, marks=pytest.mark.long) for q in (30, 45.2))]
)
def test_a_footing_has_its_closed_form_with_the_default_settings(solve, q):
    results = solve(footing(q))
    safety = results.phase()
    assert safety["msf"] == safety["msf_undrained"] == pytest.approx(exact(q), rel=0.01)
    assert safety["excess_pore_pressure"] == "undrained" and safety["mesh_settled"]
    assert results.phase("load")["status"] == ("converged" if q < 46.6 else "collapse")
    assert safety["load_case"]["verdict"] == ("pass" if q < 46.6 else "fail")
    assert safety["msf_held"] > safety["msf"] if q < 46.6 else safety["msf_held"] is None
    assert translated(results)


def test_refinement_after_an_undrained_phase_finds_no_uplift_beside_the_load(solve):
    model = footing(20, gamma=18, phi=0, tension_cutoff=True) | {
        "water": {"line": [[0, 5], [1, 5]]}
    }
    safety = solve(model).phase()
    for key in ("msf_held", "msf_undrained"):
        assert safety[key] == pytest.approx(PRANDTL * 10 / 20, rel=0.01)


@pytest.mark.parametrize(
    "changes", [{"gamma": 9.81, "phi": 30}, {"psi": 15}, {"tension_cutoff": True}, {"q": 300}]
)
def test_an_overload_collapses_and_cannot_pass(solve, changes):
    """Dilatancy and the cut-off would both draw on suction. At 300 kPa no friction would do."""
    model = coarse(footing(**{"q": 55, **changes}), excess="held")
    results = solve(model | ({"water": {"line": [[0, 5], [1, 5]]}} if "gamma" in changes else {}))
    assert results.phase("load")["status"] == "collapse" and results.msf < 0.85
    assert results.phase()["load_case"]["verdict"] == "fail" and translated(results)


def test_consolidation_collapses_if_it_is_fast_and_stands_if_it_is_slow(solve):
    fast = solve(coarse(footing(60, "consolidation", days=1e-4)))
    assert fast.phase("load")["status"] == "collapse"
    assert fast.msf == pytest.approx(exact(60), rel=0.03) and "after-collapse" in codes(
        fast.phase()
    )
    slow = solve(coarse(footing(60, "consolidation", days=1e7)))
    assert slow.phase("load")["status"] == "converged" and "excess-held" not in codes(slow.phase())
    assert slow.summary["warnings"] == []
    assert slow.msf == pytest.approx(solve(coarse(footing(60, "plastic"))).msf, rel=0.005)


def test_held_pressure_in_soil_that_has_hardly_drained_gets_a_warning(solve):
    model = footing(35, "consolidation", days=1e-4)
    held = solve(coarse(model))
    assert "excess-held" in codes(held.phase()) and held.msf > 1.05 * exact(35) and translated(held)
    assert solve(coarse(model, excess="undrained")).msf == pytest.approx(exact(35), rel=0.03)


def embankment(height=1.8, **phase):
    """Sand on soft clay, which has little more than its c at the surface."""
    sand = soil(c=2, phi=33, free_draining=True)
    fill = [[0, 0], [12, 0], [12 - 2 * height, height], [0, height]]
    return {
        "format": 1,
        "materials": {"clay": soil(gamma=16, c=3, phi=22, E=3e3, k=1e-9), "sand": sand},
        "zones": [
            {"material": "clay", "polygon": [[0, -8], [30, -8], [30, 0], [0, 0]]},
            {"name": "fill", "material": "sand", "polygon": fill},
        ],
        "water": {"line": [[0, 0], [30, 0]]},
        "phases": [
            {"name": "rest", "type": "k0"},
            {"name": "load", "activate": ["fill"], **phase},
            {"name": "safety", "type": "safety", "required": 1.0},
        ],
        "lem": {"compare": False},
    }


def test_a_fill_placed_in_minutes_falls_as_an_undrained_one(solve):
    expected = solve(coarse(embankment(type="undrained"))).msf
    results = solve(coarse(embankment(type="consolidation", days=1e-3)))
    assert results.phase("load")["status"] == "collapse"
    assert results.msf == pytest.approx(expected, rel=0.02)


def test_a_drained_skin_that_the_mesh_cannot_show_keeps_a_case_from_passing(solve):
    model = embankment(1.0, type="consolidation", days=10) | {"safety": {"flow": "associated"}}
    results = solve(model)
    assert results.msf > 1 and "too-fast" in codes(results.phase()) and translated(results)
    assert results.phase()["load_case"]["verdict"] == "unsettled"


def test_a_lift_that_collapses_fails_the_case_after_it(solve):
    results = solve(coarse(embankment(4, type="undrained", lifts=4)))
    assert (results.phase()["status"], results.phase()["load_case"]["verdict"]) == (
        "skipped",
        "fail",
    )


@pytest.mark.parametrize("phase", [{"type": "undrained"}, {"type": "consolidation", "days": 1e-4}])
def test_a_line_that_falls_gives_no_suction_before_water_moves(solve, phase):
    model = coarse(footing(30, gamma=18, phi_b=15), excess="undrained")
    model["water"], model["phases"][1] = {"line": [[0, 5], [1, 5]]}, model["phases"][1] | phase
    expected = solve(model).msf
    model["phases"][1]["water_line"] = [[0, 0], [1, 0]]
    assert solve(model).msf == pytest.approx(expected, rel=0.01)


def test_the_slices_say_that_their_pressures_are_of_a_collapsed_phase(tmp_path):
    for q, code in ((55, "slices-after-collapse"), (30, "excess-held")):
        results = sigmasf.lem(footing(q) | {"lem": {}}, tmp_path / str(q), pictures=False)
        assert code in codes(results.summary) and translated(results)


def test_the_report_gives_both_factors(solve, tmp_path):
    results = solve(coarse(footing(30)))
    text, _ = read_back(sigmasf.write_report(results, tmp_path / "a.html"))
    both = "lower of {msf_undrained:.3f} with the soil undrained, and {msf_held:.3f} with its"
    assert both.format(**results.phase()) in text


@pytest.mark.parametrize("skempton", [1.0, 0.6])
def test_the_limit_in_total_stress_is_that_of_the_coupled_equations(skempton, monkeypatch):
    """Biot's steps alone, with the check in total stress taken away, are the second opinion."""
    clay = Soil(8, 8, 1e4, 0.3, 10, 25, K0=0.7, water=Hydraulic(B=skempton))
    mesh = plane_mesh([[0, 0], [8, 0], [8, 4], [0, 4]], size=0.3, lines=[[[2, 4]]])
    ground, stage = domain_and_stage(mesh, clay)
    rest = construct(ground, at_rest(ground, stage, Pores().head), stage, lambda _: None).state

    def loaded(q):
        strip = SurfaceLoad(np.array([[0.0, 4], [2, 4]]), np.array([[0, -q], [0, -q]]))
        return construct(
            ground, rest, replace(stage, loads=(strip,), drainage="undrained"), lambda _: None
        )

    low, high = 40.0, 160.0
    for _ in range(7):
        middle = math.sqrt(low * high)
        with monkeypatch.context() as patch:
            patch.setattr(stepped_phase.SteppedPhase, "in_increments", lambda _: None)
            low, high = (low, middle) if loaded(middle).status == "collapse" else (middle, high)

    def coupled(self, _):
        state = self.in_increments()
        return state is not None and state.msf == 1

    monkeypatch.setattr(stepped_phase.SteppedPhase, "_undrained", coupled)
    monkeypatch.setattr(stepped_phase, "strength_increases", lambda msf, flow: [(msf, flow)])
    assert loaded(0.92 * low) and not loaded(1.05 * high)
