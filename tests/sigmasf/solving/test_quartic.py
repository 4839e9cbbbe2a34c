"""Quartic elements and their refinement. A section is the twin of a slope between rollers."""

import math

import meshio
import pytest

from sigmasf.assessment.verdict import Evidence, verdict
from sigmasf.model.schema.model import MeshOptions
from sigmasf.planning import ladder
from sigmasf.planning.ladder import Ladder, estimated_error
from sigmasf.planning.limits import memory_needed, unknowns_of
from sigmasf.planning.refinement import cells_in_pass
from sigmasf.results.records.safety import MeshPass
from sigmasf.solving.quartic import QuarticRefinement
from tests.models import GL1, SHELF, any_mesh, codes, plane_mesh, section, soil, translated
from validation.solids import extruded
from validation.suite import model

GL1_EXACT = 1.375  # between the refined section's 1.379 and Bishop's 1.369
NO_CUT_OFF = soil(tension_cutoff=False)


def meshes(*pairs):
    return [MeshPass(elements=1, unknowns=unknowns, msf=msf) for unknowns, msf in pairs]


def test_order_2_gives_the_released_numbers(solve):
    safety = solve(
        model("trench", "row-1") | {"mesh": {"order": 2}, "safety": {"flow": "associated"}}
    ).phase()
    assert safety["msf"] == pytest.approx(1.177, abs=2e-3) and safety["msf_error"] is None


def test_the_estimate_is_exact_for_its_own_rate_and_trusts_no_lucky_change():
    exact = meshes(*((n, 1 + 100 * n**-ladder.RATE) for n in (1e4, 22e3, 5e4)))
    assert estimated_error(exact, ladder.RATE) == pytest.approx(1 - 1 / exact[-1].msf)
    assert estimated_error(meshes((10_000, 1.4)), ladder.RATE) is None
    assert estimated_error(meshes((10_000, 1.4), (22_000, 1.401)), ladder.RATE) is None
    assert estimated_error(meshes((10_000, 1.4), (12_000, 1.3)), ladder.RATE) is None
    assert estimated_error(meshes((10_000, 1.6), (22_000, 1.4), (48_000, 1.4)), ladder.RATE) > 0.02


@pytest.mark.parametrize("cells", [500, 4_000, 90_000])
@pytest.mark.parametrize("adapt", [None, 0, 2])
def test_a_given_size_takes_about_the_memory_of_quadratic_elements(cells, adapt):
    steps = Ladder.of(MeshOptions(size=1.0, adapt=adapt), cells, 3)
    released = memory_needed(unknowns_of(cells_in_pass(cells, adapt or 0), 3), 3)
    assert steps.first <= steps.most and memory_needed(steps.most, 3) < 1.26 * released


def test_short_memory_is_named_and_the_verdict_allows_for_the_error(solve, monkeypatch):
    monkeypatch.setattr(ladder, "memory_to_refine", lambda: memory_needed(14_000, 3))
    data = extruded(
        section(NO_CUT_OFF, GL1, mesh={}, safety={"flow": "associated", "required": 1.2}), 20
    )
    results = solve(data)
    safety = results.phase()
    assert (safety["mesh_stop"], safety["msf_error"]) == ("memory", None) and translated(results)
    assert "memory is too short" in " ".join(results.warnings)
    assert safety["load_case"]["verdict"] == "unsettled"
    assert [verdict(Evidence(1.3, error=e), 1.28) for e in (0.01, 0.03)] == ["pass", "unsettled"]
    grid = results.to_pyvista()
    assert (grid.n_cells, grid.n_points) == (8 * safety["elements"], safety["nodes"])
    assert grid.volume == pytest.approx(220 * 10) and grid["plastic_points"].any()


WET = {"k": 1e-6, "gamma_sat": 21, "B": 0.95}
GRAVITY, SAFETY = {"name": "g", "type": "gravity"}, {"name": "s", "type": "safety"}
LOAD = {"name": "q", "line": [[8, 10], [18, 10]], "q": 30}
TWINS = {
    "seepage": {"seepage": {"reservoir": 8, "tailwater": 0}},
    "undrained load": {
        "water": {"line": [[0, 6], [40, 0], [60, 0]]},
        "loads": [LOAD],
        "phases": [GRAVITY, {"name": "u", "type": "undrained", "activate": ["q"]}, SAFETY],
    },
    "earthquake and unreduced skin": {
        "seismic": {"kh": 0.1},
        "safety": {"flow": "associated", "min_depth": 2},
    },
}


@pytest.mark.parametrize("name", TWINS)
def test_quartic_triangles_agree_with_quadratic_ones(name, solve):
    data = section(soil(c=20, **WET), SHELF, **TWINS[name])
    quadratic, quartic = (solve(data | {"mesh": {"order": order}}).phase() for order in (2, 4))
    assert quartic["order"] == 4 and quartic["msf"] == pytest.approx(quadratic["msf"], rel=0.015)


@pytest.mark.long
def test_a_solid_with_seepage_is_its_section(solve):
    data = section(soil(c=20, **WET), SHELF, mesh={}, **TWINS["seepage"])
    plane, solid = solve(data).phase(), solve(extruded(data, 12)).phase()
    assert solid["msf"] == pytest.approx(plane["msf"], rel=0.02)
    assert "far end" not in " ".join(warning["text"] for warning in solid["warnings"])


def test_a_mesh_from_a_file_is_refined_unless_it_is_to_stay_as_given(solve, tmp_path):
    mesh = any_mesh(3, GL1, size=5)
    meshio.Mesh(mesh.nodes, [("tetra", mesh.corner_nodes)]).write(tmp_path / "a.vtu")
    data = {
        "format": 1,
        "materials": {"soil": NO_CUT_OFF},
        "safety": {"flow": "associated"},
        "supports": {"ends": "roller"},
    }
    given, refined = (
        solve(data | {"mesh": {"file": str(tmp_path / "a.vtu"), **more}}).phase()
        for more in ({"adapt": 0}, {})
    )
    assert given["order"] == 2 and given["msf"] > 1.05 * GL1_EXACT
    assert refined["mesh_stop"] == "converged" and len(refined["passes"]) > 2
    assert -0.005 < 1 - GL1_EXACT / refined["msf"] < refined["msf_error"] < 0.02


def test_only_a_skin_that_can_thin_has_its_closed_form_in_the_error(solve):
    sand = section(soil(c=0, phi=35), GL1, mesh={"order": 4})
    free, held = (
        solve(sand | {"safety": {"flow": "associated", "min_depth": depth}}).phase()
        for depth in (0, 1)
    )
    assert free["msf"] * (1 - free["msf_error"]) <= 2 * math.tan(math.radians(35)) + 1e-3
    assert held["msf"] > 1.1 * free["msf"] and held["msf_error"] < 0.02


def test_a_finer_mesh_that_loses_the_mechanism_is_not_the_result(solve, monkeypatch):
    def ever_coarser(self, solved, cells):
        return plane_mesh(GL1, size=0.7 * solved.number**2)

    monkeypatch.setattr(QuarticRefinement, "_remeshed", ever_coarser)
    safety = solve(section(NO_CUT_OFF, GL1, mesh={"order": 4})).phase()
    assert safety["mesh_stop"] == "rising" and len(safety["passes"]) == 1
    assert safety["msf"] == pytest.approx(GL1_EXACT, rel=0.01) and "mesh-unchecked" in codes(safety)
