"""The floor of a run, the slides that it uncovers, and the error that the verdict rests on."""

import math

import pytest

import sigmasf
from fem.floor.program import Program
from tests.models import GL1, codes, section, slope, soil, translated, trench

PROVED = {"flow": "associated", "floor": True}
# A 2 m cut beyond the toe of a 36 m slope. Culmann's wedge gives it at most 1.18.
STEPPED = [[0, -15], [200, -15], [200, -2], [150.3, -2], [150, 0], [140, 0], [50, 36], [0, 36]]


def narrow_load(**tables):
    """0.5 m of 100 kPa on weak clay, far behind a slope of strong soil."""
    return {
        "format": 1,
        "materials": {"clay": soil(c=20, phi=0, tension_cutoff=False), "rock": soil(c=60, phi=25)},
        "zones": [
            {
                "material": "rock",
                "polygon": [
                    [0, 0],
                    [150, 0],
                    [150, 10],
                    [120, 10],
                    [70, 40],
                    [30, 40],
                    [30, 37],
                    [0, 37],
                ],
            },
            {"material": "clay", "polygon": [[0, 37], [30, 37], [30, 40], [0, 40]]},
        ],
        "loads": [{"line": [[15, 40], [15.5, 40]], "q": 100}],
        "safety": {**PROVED, "required": 1.1},
        "lem": {"compare": False},
        **tables,
    }


def test_the_floor_leads_the_elements_to_a_narrow_load(solve):
    safety, prandtl = solve(narrow_load()).phase(), (2 + math.pi) * 20 / 100
    assert 0.99 * prandtl <= safety["msf_floor"] <= prandtl <= safety["msf"] <= 1.03 * prandtl
    assert all(13 < x < 18 for x, _ in safety["mechanism"]["slip_line"])
    assert safety["load_case"]["verdict"] == "fail"


def test_without_more_meshes_the_gap_bars_a_pass_and_names_the_place(solve):
    results = solve(narrow_load(mesh={"adapt": 0}))
    safety = results.phase()
    assert safety["msf"] > 1.1 and safety["load_case"]["verdict"] == "unsettled"
    assert safety["msf"] * (1 - safety["msf_error"]) == pytest.approx(safety["msf_floor"])
    (warning,) = (w for w in safety["warnings"] if w["code"] == "floor-gap")
    assert warning["values"]["place"] == pytest.approx([15.25, 40], abs=0.5)
    assert translated(results)


def test_the_first_mesh_and_the_circles_notice_a_small_steep_face(solve):
    model = slope(STEPPED, material=soil(c=6, phi=28)) | {"mesh": {"adapt": 0}}
    results = solve(model | {"lem": {"compare": False}})
    sliced = sigmasf.lem(model, results.folder.with_name("slices"), pictures=False)
    bishop = next(entry for entry in sliced.summary["lem"] if entry["method"] == "bishop")
    assert results.phase()["msf"] < 1.18 and bishop["fs"] < 1.18


def test_one_mesh_can_pass_on_its_floor(solve):
    results = solve(slope(safety={**PROVED, "required": 1.3}, lem={"compare": False}))
    safety = results.phase()
    # Bishop and Morgenstern's chart gives 1.380 for this slope.
    assert 1.36 < safety["msf_floor"] < 1.38 and safety["load_case"]["verdict"] == "pass"
    assert "mesh-unchecked" not in codes(safety)
    header, row = (results.folder / "load-cases.csv").read_text("utf-8-sig").splitlines()
    shown = float(row.split(",")[header.split(",").index("Floor")])
    assert 0 <= safety["msf_floor"] - shown < 0.001


def test_soil_that_stands_at_max_msf_is_proved_to(solve):
    safety = solve(slope(safety={**PROVED, "max_msf": 1.2, "required": 1.15})).phase()
    assert safety["status"] == "no-failure" and safety["load_case"]["verdict"] == "pass"
    assert 1.19 < safety["msf_floor"] < 1.38


def test_the_direct_values_own_drift_and_spread_are_in_its_error(solve):
    """Davis's steep slope with ψ = 0, whose direct value falls far faster than the associated."""
    steep = [[0, 0], [40, 0], [40, 10], [25, 10], [15, 20], [0, 20]]
    model = slope(
        steep, flow="all", material=soil(c=6, phi=45, tension_cutoff=False), lem={"compare": False}
    )
    coarse, fine = (solve(model | {"mesh": {"size": 2, "adapt": n}}).phase() for n in (0, 1))
    change = fine["msf"] / coarse["msf"] - 1
    assert fine["mesh_change"] == pytest.approx(change, abs=0.01)  # Rounding moves each value.
    assert fine["msf_error"] >= max(
        abs(fine["mesh_change"]), fine["mesh_error"] + fine["direct_spread"]
    )


def test_a_spread_that_is_not_measured_reaches_the_davis_value(solve):
    safety = solve(slope(GL1, adapt=1, flow="all", safety={"floor": False})).phase()
    assert (safety["msf_floor"], safety["floor_reason"]) == (None, "off")
    assert safety["direct_spread"] == pytest.approx(1 - safety["msf_davis"] / safety["msf"])


def test_an_elastic_footing_on_clay(solve):
    materials = {
        "clay": soil(c=30, phi=0),
        "block": {"model": "elastic", "gamma": 24, "E": 3e7, "nu": 0.2},
    }
    zones = [
        {"material": "clay", "polygon": [[0, 0], [24, 0], [24, 8], [0, 8]]},
        {"material": "block", "polygon": [[10, 8], [14, 8], [14, 12], [10, 12]]},
    ]
    safety = solve(section(materials=materials, zones=zones, safety=PROVED)).phase()
    assert 0.97 < safety["msf_floor"] / ((2 + math.pi) * 30 / 96) <= 1


def test_a_shore_on_sand_under_seepage_does_not_hold_the_floor_down(solve):
    """Still water by seepage has the floor of the same water as a line, which the mesh follows."""
    sand, tables = soil(c=0, phi=36, k=1e-4), {"safety": PROVED, "mesh": {"adapt": 0, "size": 2}}
    seeping = solve(section(sand, seepage={"reservoir": 4.3, "tailwater": 4.3}, **tables)).phase()
    lined = solve(section(sand, water={"line": [[0, 4.3], [1, 4.3]]}, **tables)).phase()
    assert seeping["msf_floor"] == pytest.approx(lined["msf_floor"], rel=0.01)
    assert 0.98 < seeping["msf_floor"] / seeping["msf"] <= 1


def test_a_field_that_rounding_has_spoilt_is_found_again(solve, monkeypatch):
    exact = Program.solve

    def rounded(program, msf, centres, careful=False):
        answer = exact(program, msf, centres, careful)
        answer.stress[...] += 0.0 if careful else 0.1
        return answer

    monkeypatch.setattr(Program, "solve", rounded)
    phase = solve(section(polygon=GL1, safety=PROVED)).phase()
    assert 0.9 * phase["msf"] < phase["msf_floor"] < phase["msf"]


def test_a_solid_has_no_floor():
    with pytest.raises(sigmasf.InputError, match=r"safety\.floor: is for 2D"):
        sigmasf.check(trench(length=5) | {"safety": {"floor": True}})
