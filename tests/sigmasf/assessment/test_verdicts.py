"""Verdicts and design answers that must not read safer than they are, and slips of the hand."""

import math
from dataclasses import asdict

import pytest
import tomli_w

import sigmasf
from sigmasf.assessment.verdict import Evidence, verdict_of
from sigmasf.opened import typed
from sigmasf.studies.cli import design
from sigmasf.studies.design import Question, answer
from sigmasf.studies.study import verdict_of_row
from tests.models import SHELF, codes, section, slope, soil, translated, trench
from tests.reports import read_back

DAM = [[0, -5], [84, -5], [84, 0], [64, 0], [44, 10], [40, 10], [20, 0], [0, 0]]


def strip(c, **tables):
    """Prandtl gives 5.142 c / 100, and the first mesh a fifth more."""
    clay, block = soil(c=c, phi=0, tension_cutoff=False), [[0, -20], [60, -20], [60, 0], [0, 0]]
    loads = [{"line": [[29, 0], [31, 0]], "q": 100}]
    safety = {"required": 1.3, "max_msf": 1.3}
    return section(clay, block, loads=loads, safety=safety, **{"mesh": {}, **tables})


@pytest.mark.parametrize(
    ("c", "adapt", "status", "verdict"),
    [
        pytest.param(24, None, "collapse", "fail", marks=pytest.mark.long),
        (24, 0, "no-failure", "unsettled"),
        (28, None, "no-failure", "pass"),
        (60, None, "no-failure", "pass"),
        (60, 0, "no-failure", "pass"),  # Its floor proves that.
    ],
)
def test_nothing_passes_on_a_first_mesh_that_merely_stood(solve, c, adapt, status, verdict):
    results = solve(strip(c, mesh={"adapt": adapt}))
    phase = results.phase()
    assert (phase["status"], phase["load_case"]["verdict"]) == (status, verdict)
    assert phase["msf"] == (pytest.approx(1.234, rel=0.01) if verdict == "fail" else None)
    assert translated(results)


@pytest.mark.parametrize("tables", [{}, {"seepage": {"reservoir": -1, "tailwater": -1}}])
def test_each_face_is_shaken_outwards(solve, tables):
    safety = {"flow": "associated", "face": "each"}
    material = soil(phi=25, k=1e-6)
    results = solve(section(material, DAM, seismic={"kh": 0.15}, safety=safety, lem={}, **tables))
    left, right = (results.phase(f"safety-{side}")["msf"] for side in ("left", "right"))
    slices = [study["methods"][1]["fs"] for study in results.summary["lem_phases"]]
    assert left == pytest.approx(right, rel=0.01) and slices[0] == pytest.approx(
        slices[1], rel=0.01
    )
    assert left == pytest.approx(slices[0], rel=0.03)
    assert "kh-holds-back" not in codes(results.summary)


def test_a_kh_that_holds_the_slide_back_is_named(solve, tmp_path):
    model = section(seismic={"kh": -0.1})
    results = solve(model)
    assert "kh-holds-back" in codes(results.phase()) and translated(results)
    results = sigmasf.lem(model, tmp_path / "lem", pictures=False)
    assert "kh-holds-back" in codes(results.summary) and translated(results)
    one_face = section(polygon=DAM, seismic={"kh": 0.1}, safety={"face": "left"})
    assert "give kh = -0.1" in sigmasf.check(one_face)["warnings"][0]
    assert "kh-holds-back" not in codes(solve(section(seismic={"kh": 0.1})).phase())


def test_design_looks_inside_its_range():
    question = Question("x", math.nan, 10, 0, 10)

    def dip(x):
        return 1.3 + 0.1 * abs(x - 3.1)

    found = answer(question, 1.32, dip)  # Only 2.9 to 3.3 fails, and no first trial lies there.
    assert 3.3 <= found.value < 3.35 and found.beyond < 3.3 and found.again < 2.9
    assert answer(question, 1.2, dip).factor == pytest.approx(1.3, abs=0.02)
    found = answer(question, 1.28, lambda x: 2.6 - dip(x))
    assert found.factor >= 1.28 and 2.9 <= found.value <= 3.3


def designed(model, tmp_path, capsys, *arguments):
    (tmp_path / "m.toml").write_text(tomli_w.dumps(model), encoding="utf-8")
    design(tmp_path / "m.toml", *arguments)
    return capsys.readouterr().out


def test_a_reservoir_is_worst_part_way_up(tmp_path, capsys):
    bank = [[0, -5], [60, -5], [60, 10], [40, 10], [20, 0], [0, 0]]
    model = section(soil(k=1e-6), bank, seepage={"reservoir": 5}, mesh={"adapt": 0, "size": 2.5})
    said = designed(model, tmp_path, capsys, "seepage.reservoir", 1.32, (0, 10))
    assert "Every value" not in said and "does not move one way" in said and "to 1.30" in said


def sandwich(**changes):
    layers = [("clay", 5), ("sand", 1.5), ("clay", 10)]
    table = {"depth": 12, "slurry_gamma": 10.045, "slurry_depth": 1.5, "water_depth": 2, **changes}
    model = trench(layers=[{"material": m, "thickness": t} for m, t in layers], **table)
    return model | {"materials": {"clay": soil(c=60, phi=0), "sand": soil(c=0, phi=30)}}


def test_a_sand_layer_between_clays_is_checked_on_its_own(tmp_path, capsys):
    results = sigmasf.lem(sandwich(), tmp_path / "lem", pictures=False)
    # Rankine, with the mean stresses over the layer: K = net support / σ'v.
    k = (10.045 * 4.25 - 9.81 * 3.75) / (20 * 5.75 - 9.81 * 3.75)
    expected = math.tan(math.radians(30)) * 2 * math.sqrt(k) / (1 - k)
    assert results.summary["layer_support"][0]["fs"] == pytest.approx(expected, rel=1e-3)
    assert "weak-layer" in codes(results.summary) and translated(results)
    said = designed(sandwich(), tmp_path, capsys, "slurry-weight", 1.5, None, "lem")
    assert "No value reaches 1.5" in said and "a layer on its own" in said
    panel = sigmasf.lem(sandwich(length=3), tmp_path / "panel", pictures=False)
    assert panel.summary["layer_support"][0]["fs"] > expected


def test_ru_of_zero_replaces_the_water_table_in_the_wedge(tmp_path):
    model = trench(soil(c=0, phi=32, ru=0), water_depth=1)
    wedge = sigmasf.lem(model, tmp_path, pictures=False).summary["lem"][0]["fs"]
    assert wedge == pytest.approx(2 * math.sqrt(20 * 11) * math.tan(math.radians(32)) / 9, rel=1e-3)


@pytest.mark.parametrize("miss", [0, 4e-7, -4e-7, 9e-4])
def test_a_given_surface_may_end_at_the_toe(tmp_path, miss):
    toe, top = 20 + 10 / math.tan(math.radians(60)), 11.492022624475
    polygon = [[0, -5], [45, -5], [45, 0], [toe, 0], [20, 10], [0, 10]]
    given = {"surfaces": [{"points": [[top, 10], [toe + miss, 0]]}]}
    model = section(soil(c=25, phi=30), polygon, lem=given)
    found = sigmasf.lem(model, tmp_path, pictures=False).summary["lem_phases"][0]["surfaces"][0]
    weight, length = 20 * 5 * (20 - top), math.hypot(toe - top, 10)  # Culmann's wedge
    held = 25 * length + weight * (toe - top) / length * math.tan(math.radians(30))
    assert found["factors"]["spencer"] == pytest.approx(held / (weight * 10 / length), rel=1e-3)


def loaded(**load):
    return section(loads=[load or {"line": [[5, 10], [15, 10]], "q": 20}])


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (trench(soil(c=15, phi=0, c_gradient=2, c_level=4)), "adds 8 kPa to c"),
        (loaded(line=SHELF[-2:], q=[10, -20]), "loads[1].q = -20 pulls upwards"),
        (loaded(at=[10, 10], force=-50), "pulls upwards"),
        (loaded(line=SHELF[-2:], q=20000), "If it is in Pa or N, give 20."),
        (trench(surcharge=10000), "give 10."),
        (section(seismic={"kh": 0.98}), "If it is in m/s², give 0.1."),
        (slope(material=soil(c=10000, E=3e7)), "If it is in Pa, give 10."),
        (slope(material=soil(E=3e7)), "If it is in Pa, give 30000."),
        (slope(material=soil(phi=0, c_gradient=1500)), "give 1.5."),
    ],
)
def test_a_slip_of_the_hand_gets_a_warning(tmp_path, model, words):
    results = sigmasf.lem(model | {"lem": {}}, tmp_path, pictures=False)
    assert any(words in text for text in results.warnings) and translated(results)


def test_rock_and_ordinary_loads_get_none():
    assert sigmasf.check(slope(material=soil(gamma=26, c=2000, E=3e7)))["warnings"] == []
    assert sigmasf.check(loaded())["warnings"] == []


@pytest.mark.parametrize("required", [None, 1.2])
def test_the_summary_the_table_and_the_report_give_one_verdict(required, tmp_path):
    phase = {"name": "s", "type": "safety"} | ({"required": required} if required else {})
    model = slope(phases=[{"name": "i", "type": "gravity"}, phase], lem={"compare": False})
    results = sigmasf.run(model, tmp_path / "r", pictures=False)
    assert verdict_of(typed(results).governing) == "unsettled"  # One mesh proves nothing.
    assert "UNSETTLED" in read_back(sigmasf.write_report(results, tmp_path / "a.html"))[0]
    if required:
        assert results.phase()["load_case"]["verdict"] == "unsettled"
        assert "UNSETTLED" in (results.folder / "load-cases.csv").read_text(encoding="utf-8")


def test_a_study_takes_the_worst_verdict_of_its_phases():
    sound, fallen = asdict(Evidence(1.6)), asdict(Evidence(1.9, fallen=True))
    assert verdict_of_row({"factor": 1.6, "evidence": [sound]}, 1.5) == "pass"
    assert verdict_of_row({"factor": 1.6, "evidence": [sound, fallen]}, 1.5) == "fail"
    assert verdict_of_row({"factor": 1.4}, 1.5) == "fail"
    assert verdict_of_row({"factor": None}, 1.5) == "no-result"


def test_a_table_of_load_cases_leaves_no_failing_phase_out(tmp_path):
    phases = [
        {"name": "i", "type": "gravity"},
        {"name": "a", "type": "safety", "required": 1.3},
        {"name": "b", "type": "safety"},
    ]
    model = slope(material=soil(c=2), phases=phases, lem={"compare": False})
    results = sigmasf.run(model, tmp_path, pictures=False)
    assert (results.folder / "load-cases.csv").read_text(encoding="utf-8").count("FAIL") == 2
