"""Collapse on wetting, a change of material, and rain."""

import math
import tomllib

import pytest
from typer.testing import CliRunner

import sigmasf
from sigmasf.cli import app
from tests.models import BLOCK, codes, section, soil

CURVED = {
    "model": "duncan-chang",
    "gamma": 0,
    "c": 0,
    "phi": 45,
    "K": 900,
    "n": 0.35,
    "Rf": 0.75,
    "Kur": 1800,
}
LEVELS = {"flooded": 4, "drained": -1, "again": 4}


def oedometer(material, flooded):
    """Soil of no weight under 600 kPa, in water of next to none."""
    phases = [{"name": "loaded", "type": "gravity", "steps": 20}]
    for name, level in LEVELS.items() if flooded else ():
        phases.append({"name": name, "type": "plastic", "water_line": [[0, level], [6, level]]})
    model = section(material, BLOCK, phases=phases, water={"gamma": 1e-3}, mesh={"size": 3})
    return model | {"safety": {}, "loads": [{"line": [[0, 4], [6, 4]], "q": 600}]}


@pytest.mark.parametrize(
    ("dry", "wet"),
    [
        (soil(gamma=0, phi=40), {"E": 6e4}),
        (CURVED | {"nu": 0.3}, {"K": 600, "n": 0.3, "phi": 42}),
        (CURVED | {"Kb": 450, "m": 0.2}, {"K": 600, "Kb": 250, "phi": 42}),
        (CURVED | {"Kb": 450, "m": 0.2}, {"K": 500, "Kb": 380, "m": 0.1}),
    ],
)
def test_a_flooded_oedometer_settles_by_the_difference_of_its_curves_once(solve, dry, wet):
    curves = [
        solve(oedometer(m, False)).phase("loaded")["crest_settlement"] for m in (dry, dry | wet)
    ]
    results = solve(oedometer(dry | {"wet": wet}, True))
    first, _, second = (results.phase(name)["crest_settlement"] for name in LEVELS)
    assert first == pytest.approx(curves[1] - curves[0], rel=0.02)
    assert abs(second) < 1e-3 * first


def test_a_column_collapses_under_its_dry_weight_and_is_then_lifted(solve):
    """γH²/2 over each constrained modulus, which is E for ν = 0."""
    model = oedometer(soil(nu=0, c=99, wet={"E": 5e4}), True) | {
        "loads": [],
        "water": {"gamma": 10},
    }
    settled = 20 * 8 * (1 / 5e4 - 1 / 1e5) - 10 * 8 / 5e4 * 0.8
    model["materials"]["soil"]["gamma_sat"] = 22
    assert solve(model).phase("flooded")["crest_settlement"] == pytest.approx(settled, abs=1e-6)


def test_wet_strength_stays_after_the_water_has_gone(solve):
    """In the elements, the floor and the slices, as in soil that is weak from the start."""
    water = [
        {"name": n, "type": "plastic", "water_line": [[0, z], [60, z]]}
        for n, z in (("up", 11), ("down", -6))
    ]
    phases = [{"name": "g", "type": "gravity"}, *water, {"name": "safety", "type": "safety"}]
    tables = {"mesh": {"adapt": 1}, "safety": {"flow": "associated", "floor": True}, "lem": {}}
    wetted = section(
        soil(c=20, phi=25, wet={"c": 10, "phi": 20, "E": 5e4}), phases=phases, **tables
    )
    found = [
        (r.msf, r.phase()["msf_floor"], r.summary["lem"][1]["fs"])
        for r in map(solve, (wetted, section(**tables)))
    ]
    assert found[0] == pytest.approx(found[1], rel=0.01)


def test_a_zone_that_changes_its_material_has_that_materials_factor(solve):
    tables = {"mesh": {"adapt": 1}, "lem": {}}
    weak = soil(gamma=22, c=4, c_gradient=1)
    model = section(soil(c=30), **tables)
    model["materials"]["weathered"] = weak
    change = {"name": "years", "type": "plastic", "materials": {"soil": "weathered"}}
    model["phases"] = [
        {"name": "g", "type": "gravity"},
        change,
        {"name": "safety", "type": "safety"},
    ]
    found = [
        (r.msf, r.summary["lem"][1]["fs"]) for r in map(solve, (model, section(weak, **tables)))
    ]
    assert found[0] == pytest.approx(found[1], rel=0.01)


def strip(**seepage):
    """20 m of soil between two ditches, with 4 m of water in each."""
    model = section(
        soil(k=1e-5, allowed_gradient=0.02),
        [[0, 0], [40, 0], [40, 7], [0, 7]],
        phases=[{"name": "flow", "type": "seepage"}],
    )
    return model | {
        "seepage": {"reservoir": 4, "tailwater": 4, **seepage},
        "mesh": {},
        "safety": {},
    }


@pytest.mark.parametrize(
    "water", [{"rain": 8.64}, {"fluxes": [{"line": [[0, 7], [40, 7]], "q": 1e-7}]}]
)
def test_rain_raises_dupuits_mound(solve, water):
    phase = solve(strip(**water)).phase("flow")
    top = max(y for _, y in phase["seepage"]["phreatic_line"])
    assert top - 4 == pytest.approx(math.sqrt(16 + 0.01 * 20**2) - 4, rel=0.1)
    assert phase["seepage"]["outflow"] == pytest.approx(40e-7, rel=1e-3)
    assert codes(phase) == ["gradient"]


TOP = [[0, 5], [2, 5]]


def column(head=1, **seepage):
    model = section(soil(k=1e-5), [[0, 0], [2, 0], *TOP[::-1]])
    seepage["heads"] = [{"line": [[0, 0], [2, 0]], "head": head}, *seepage.get("heads", [])]
    phases = [{"name": "flow", "type": "seepage"}]
    return model | {"seepage": seepage, "mesh": {"size": 1}, "safety": {}, "phases": phases}


@pytest.mark.parametrize(
    ("water", "gradient"),
    [({"rain": 8640}, 0.8), ({"rain": 604.8}, 0.7), ({"heads": [{"line": TOP, "head": 5}]}, 0.8)],
)
def test_gravity_draws_darcys_flow_down_from_the_surface(solve, water, gradient):
    flow = solve(column(**water)).phase("flow")["seepage"]
    assert flow["inflow"] == pytest.approx(2e-5 * gradient, rel=0.02)


def test_a_given_flux_that_runs_off_is_warned_of(solve):
    phase = solve(column(4, fluxes=[{"line": TOP, "q": 1e-5}])).phase("flow")
    assert codes(phase) == ["flux-refused"] and "80%" in str(phase["warnings"])


def test_rain_that_cannot_soak_in_runs_off(solve):
    flows = [solve(strip(rain=rain)).phase("flow")["seepage"] for rain in (2000, 4000)]
    assert flows[0]["outflow"] == pytest.approx(flows[1]["outflow"], rel=0.01)
    assert flows[0]["inflow"] < 40 * 1e-5


@pytest.mark.parametrize(
    ("wet", "message"),
    [({"E": 2e5}, "wetting only softens"), ({"K": 9}, "wet.K: has no meaning"), ({}, "is empty")],
)
def test_a_wet_form_that_cannot_be_is_refused(wet, message):
    with pytest.raises(sigmasf.InputError, match=message):
        sigmasf.check(section(soil(wet=wet)))


def test_dry_and_wet_tests_give_back_their_soil(tmp_path):
    """The tables are hyperbolas of known K, with n = 0.4, Rf = 0.8, c = 0 and a known φ."""
    for name, number, phi in (("dry", 900, 45), ("wet", 600, 42)):
        rows = ["cell pressure (kPa),axial strain (%),deviator stress (kPa)"]
        for cell in (100, 300, 900):
            start = 100 * number * (cell / 100) ** 0.4
            peak = cell * (math.tan(math.radians(45 + phi / 2)) ** 2 - 1)
            strains = (0.002 * step for step in range(1, 100))
            rows += [
                f"{cell},{100 * e},{min(e / (1 / start + 0.8 * e / peak), peak)}" for e in strains
            ]
        (tmp_path / f"{name}.csv").write_text("\n".join(rows))
    dry, wet = (str(tmp_path / f"{name}.csv") for name in ("dry", "wet"))
    done = CliRunner().invoke(app, ["soil", "triaxial", dry, "--wet", wet, "--gamma", "20"])
    material = tomllib.loads(done.output)["materials"]["soil"]
    found = material["K"], material["wet"]["K"], material["wet"]["phi"]
    assert found == pytest.approx((900, 600, 42), rel=0.02)
    sigmasf.check(section(material, water={"line": [[0, 0], [60, 0]]}))
    swapped = CliRunner().invoke(app, ["soil", "triaxial", wet, "--wet", dry])
    assert "not swapped" in str(swapped.exception)
