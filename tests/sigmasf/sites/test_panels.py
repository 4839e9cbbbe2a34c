"""Trenches with guide walls, loads and their own water, in level ground and in a section."""

import math

import numpy as np
import pytest

import sigmasf
from sigmasf.model.reader import ModelFile
from sigmasf.planning.setup import Setup
from sigmasf.studies.design import question_of
from tests.models import codes, soil, translated, trench
from tests.reports import read_back

SAND, CLAY = soil(gamma=19, c=0, phi=30), soil(gamma=19, c=12, phi=22, k=1e-6)
QUICK = {"safety": {"flow": "associated"}, "mesh": {"adapt": 2}}
WALL = {"depth": 1.2, "height": 0.5}
RIG = {"q": 30, "offset": 1, "width": 2}


def dyke(**keys):
    polygon = [[-20, -10], [20, -10], [20, 0], [12, 0], [3, 4], [-3, 4], [-12, 0], [-20, 0]]
    return {
        "format": 1,
        "materials": {"soil": CLAY},
        "zones": [{"material": "soil", "polygon": polygon}],
        "trench": {"x": 0, "depth": 8, "width": 0.8, "slurry_gamma": 11, **keys},
    }


def factor_for(ratio, phi=30):
    """The factor on tan φ at which Rankine's Ka is that ratio."""
    return math.tan(math.radians(phi)) * 2 * math.sqrt(ratio) / (1 - ratio)


def wedge(results):
    return next(e["fs"] for e in results.summary["lem"] if e["method"] == "wedge-integrated")


def test_raised_slurry_under_a_surcharge_has_coulombs_factor(solve):
    model = trench(SAND, surcharge=10, slurry_depth=-1, guide_wall={"depth": 0.1, "height": 1})
    model["trench"] |= {"water_depth": 0, "slurry_gamma": 12}
    results = solve(model | {"safety": {"flow": "associated", "floor": True}, "mesh": {"adapt": 2}})
    net = 12 * (11**2 - 1) / 2 - 9.81 * 10**2 / 2
    exact, phase = factor_for(net / (10 * 10 + 9.19 * 10**2 / 2)), results.phase()
    assert wedge(results) == pytest.approx(exact, rel=1e-3)
    assert phase["msf_floor"] < phase["msf"] == pytest.approx(exact, rel=0.03)


def test_artesian_sand_fails_where_the_net_support_is_the_active_pressure(solve):
    """Under 5 m of clay that only weighs on it, the net support is least at the sand's top."""
    model = trench(SAND, depth=12, slurry_gamma=13, water_depth=1) | QUICK
    model["materials"]["clay"] = soil(gamma=19, c=20, phi=0)
    layers = [{"material": "clay", "thickness": 5}, {"material": "soil", "water_depth": -0.5}]
    model["trench"]["layers"] = layers
    results, pressure = solve(model), 9.81 * 5.5
    (alone,) = results.summary["layer_support"]
    exact = factor_for((13 * 5 - pressure) / (19 * 5 - pressure))
    assert alone["fs"] == pytest.approx(exact, rel=0.01)
    model["trench"]["layers"][1]["water_depth"] = 1
    assert exact < results.msf < 0.85 * solve(model).msf


def test_guide_walls_hold_sand_above_the_slurry(solve):
    bare, walled = (
        solve(trench(SAND, slurry_depth=0.8, **keys) | {"safety": QUICK["safety"]}).msf
        for keys in ({}, {"guide_wall": WALL})
    )
    assert (bare or 0) < 1 < walled


def test_the_wedge_takes_a_strip_as_a_surcharge_and_a_far_load_as_none(tmp_path):
    def factor(**keys):
        model = trench(CLAY, length=6, water_depth=2, **keys)
        return wedge(sigmasf.lem(model, tmp_path / "wedge", pictures=False))

    assert factor(loads=[{"q": 20, "width": 99}]) == pytest.approx(factor(surcharge=20), rel=2e-3)
    assert factor(loads=[RIG | {"offset": 30}]) == pytest.approx(factor(), rel=2e-3)
    assert factor(loads=[RIG]) < factor(loads=[RIG | {"length": 2}]) < factor()


@pytest.mark.parametrize("length", [2, 4, 7])
def test_a_patch_and_the_slurry_put_their_whole_force_on_a_solid(length):
    loads = [RIG | {"length": length, "side": "left"}]
    model = trench(CLAY, length=4, guide_wall=WALL, slurry_depth=-0.3, loads=loads)
    setup = Setup.of(ModelFile.read(model | {"mesh": {"size": 2}}))
    stage, mesh = setup.phases[1].stage, setup.domain.mesh
    loading = setup.domain.loading(stage)
    weight, beyond = loading.gamma @ mesh.volumes, mesh.nodes[:, 1].max() - 2
    # The lower struts lie in the slurry, and displace it. This is half of the model.
    slurry = 11 * 1.0 * (2 * (10.3 - 0.1) + beyond * 0.3)
    assert -loading.force[:, 2].sum() - weight == pytest.approx(30 * length + slurry)


def test_a_dyke_is_dug_after_its_seepage_and_both_walls_are_judged(solve, tmp_path):
    model = dyke(guide_wall=WALL, loads=[RIG], slurry_loss=[1.5]) | {"seepage": {"reservoir": 2}}
    results = solve(
        model | {"safety": {"flow": "associated", "required": 1.1}, "mesh": {"adapt": 0}}
    )
    left, right, both, lost = (
        results.phase(name)["msf"]
        for name in ("left wall", "right wall", "safety", "safety, slurry at 1.5 m")
    )
    assert lost < both <= 1.005 * min(left, right) and "seepage" not in results.phase("excavation")
    before, after = (
        results.to_pyvista(name)["pore_pressure"] for name in ("initial", "excavation")
    )
    assert np.nanmax(after) == pytest.approx(np.nanmax(before)) and translated(results)
    text, _ = read_back(sigmasf.write_report(results, tmp_path / "a.html", lang="vi"))
    assert all(part in text for part in ("vách trái", "vữa ở độ sâu 1,5 m", "hạ thấp"))


def test_a_load_that_sinks_is_not_called_the_walls_failure(solve):
    model = trench(
        CLAY, slurry_gamma=14, loads=[{"q": 250, "offset": 9, "width": 2, "side": "both"}]
    )
    phase = solve(model | QUICK).phase()
    assert phase["slip_depth"] is None and "load-sinks" in codes(phase)


def test_the_limits_of_the_report_reach_the_factor(solve, tmp_path):
    model = trench(CLAY, water_depth=2, loads=[RIG | {"side": "both"}])
    results = solve(
        model | {"safety": {"flow": "associated", "required": 1.3}, "mesh": {"adapt": 1}}
    )
    _, rows = read_back(sigmasf.write_report(results, tmp_path / "a.xlsx"))
    weight = next(row for row in rows if str(row[0]).startswith("Least unit weight"))[2]
    model["trench"]["slurry_gamma"] = float(weight)
    assert 1.3 < solve(model | QUICK).msf < 1.15 * 1.3


def test_loads_give_one_wedge_however_they_are_written(tmp_path):
    def factors(**keys):
        model = trench(CLAY, length=6, water_depth=2, guide_wall=WALL, **keys)
        model["materials"]["sand"] = SAND
        model["trench"]["layers"] = [{"material": "soil", "thickness": 4}, {"material": "sand"}]
        results = sigmasf.lem(model, tmp_path / "wedge", pictures=False)
        return wedge(results), results.summary["layer_support"][0]["fs"]

    assert factors(loads=[{"q": 30, "width": 99}]) == pytest.approx(factors(surcharge=30), rel=2e-3)
    halves = [RIG | {"width": 1, "offset": offset} for offset in (1, 2)]
    assert factors(loads=halves) == pytest.approx(factors(loads=[RIG]))


def test_water_above_the_slurry_is_named_and_cannot_pass(solve):
    model = trench(soil(c=10, phi=30), slurry_gamma=13, slurry_depth=0.6, water_depth=0.5)
    results = solve(model | {"safety": {"flow": "associated", "required": 1}})
    assert "water-enters" in codes(results.phase()) and "water-enters" in codes(results.summary)
    assert results.phase()["load_case"]["verdict"] != "pass"
    (stretch,) = results.summary["layer_support"]
    # 9.81 (z − 0.5) = 13 (z − 0.6) at z = 0.91.
    assert (stretch["top"], stretch["bottom"], stretch["fs"]) == (0.5, 0.91, 0)


def test_water_under_the_floor_lifts_its_plug(tmp_path):
    model = trench(SAND, width=0.8, water_depth=2) | {"water": {"gamma": 10}}
    model["materials"]["clay"] = soil(gamma=18, c=30, phi=0)
    layers = [{"material": "clay", "thickness": 10.5}, {"material": "soil", "water_depth": -6}]
    model["trench"]["layers"] = layers
    summary = sigmasf.lem(model, tmp_path / "wedge", pictures=False).summary
    by_hand = 2 * 30 * 0.5 / (0.8 * (10 * 16.5 - 11 * 10 - 18 * 0.5))
    assert summary["layer_support"][0]["fs"] == pytest.approx(by_hand, rel=0.01)
    assert "weak-layer" in codes(summary)


def test_the_wedge_says_that_a_phase_has_another_slurry_level(solve, tmp_path):
    dig = {"name": "dig", "type": "plastic", "deactivate": ["trench"], "slurry_depth": 1}
    phases = [{"name": "rest", "type": "k0"}, dig, {"name": "safety", "type": "safety"}]
    model = trench(CLAY) | {"phases": phases, "safety": {"flow": "associated", "required": 1.3}}
    results = solve(model)
    text, _ = read_back(sigmasf.write_report(results, tmp_path / "a.html"))
    assert "other-wedge" in codes(results.summary) and "so it gives no limits" in text
    with pytest.raises(sigmasf.InputError, match=r"remove phases\[2\]"):
        question_of("slurry-level", ModelFile.read(model).model, None)


def test_a_wall_is_not_given_the_fall_of_the_other_in_silence(solve):
    model = dyke(loads=[{"q": 120, "offset": 0.2, "width": 2, "side": "left"}])
    results = solve(model | {"safety": {"flow": "associated"}, "mesh": {"adapt": 0}})
    assert results.phase("left wall")["msf"] < 1 and "other-face" in codes(
        results.phase("right wall")
    )


def test_a_rigs_tracks_move_together():
    model = ModelFile.read(trench(loads=[RIG | {"offset": 4}, RIG])).model
    moved = question_of("load-offset", model, None).case(2.5)
    assert moved == {"trench.loads[2].offset": 2.5, "trench.loads[1].offset": 5.5}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (dyke(x=6), r"trench\.x: is on a slope"),
        (dyke(x=25), "not inside the section"),
        (dyke(depth=15), "reaches the section's base"),
        (dyke(water_depth=1), "has its own soils, water"),
        (trench(slurry_depth=-1, guide_wall=WALL), "above the trench's rim"),
        (trench(slurry_loss=[2, 1]), r"slurry_loss\[2\]"),
        (trench(loads=[RIG | {"length": 3}]), "in plane strain"),
        (trench(layers=[{"material": "soil", "water_depth": -1}]), "would lift"),
        (trench() | {"safety": {"wall": "left"}}, "two sides differ"),
    ],
)
def test_what_cannot_be_dug_is_refused(model, message):
    with pytest.raises(sigmasf.InputError, match=message):
        sigmasf.check(model)


def test_a_load_off_the_model_is_named():
    (warning,) = sigmasf.check(trench(loads=[RIG | {"offset": 40}]))["warnings"]
    assert "trench.loads[1] lies beyond" in warning
