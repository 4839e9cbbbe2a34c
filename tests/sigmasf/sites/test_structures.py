"""Plates and interfaces, against closed forms and twins."""

import math

import pytest

import sigmasf
from tests.models import codes, section, soil, translated
from tests.reports import read_back

ELASTIC = {"model": "elastic", "gamma": 0, "E": 3e4, "nu": 0.3}
GRAVITY = [{"name": "g", "type": "gravity"}]
TORGGLER = [[0, 0], [57, 0], [57, 30], [37.32, 30], [20, 20], [0, 20]]


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def swept(model, length, size):
    """The same section between two rollers."""
    base = min(y for zone in model["zones"] for _, y in zone["polygon"])
    valley = {"profile": [[0, base], [length, base]], "ends": "roller", "half": False}
    return model | {"valley": valley, "mesh": model.get("mesh", {}) | {"size": size}}


def readings(results, phase="g", number=0):
    return results.phase(phase)["structures"][number]["readings"]


def span(**keys):
    """A plate 2 m long, hinged at its ends, over soil that is next to nothing."""
    ends = [{"line": [[x, 0], [x, 0.4]], "fix": "xy"} for x in (0, 2)]
    return {
        "format": 1,
        "materials": {"air": ELASTIC | {"E": 0.01}},
        "zones": [{"material": "air", "polygon": box(0, 0, 2, 0.4)}],
        "plates": [{"line": [[0, 0.4], [2, 0.4]], "EA": 1.64e6, "EI": 1200, "nu": 0, **keys}],
        "supports": {"lines": ends},
        "phases": GRAVITY,
    }


@pytest.mark.parametrize("dim", [2, 3])
def test_a_simply_supported_plate_has_timoshenkos_deflection(solve, dim):
    """PL³/48EI + PL/4kGA = 13.96 mm. The force is 5 cm wide, so M = P (L/4 − b/8)."""
    model = span() | {"loads": [{"at": [1, 0.4], "force": 100, "width": 0.05}]}
    found = readings(solve(model if dim == 2 else swept(model, 0.3, 0.1)))
    assert found["deflection"]["greatest"] == pytest.approx(0.01396, rel=0.005)
    assert found["M1"]["greatest"] == pytest.approx(100 * (0.5 - 0.05 / 8), rel=0.01 * (dim - 1))


def test_a_plate_bends_under_its_own_weight(solve):
    found = readings(solve(span(weight=12)))
    assert found["M1"]["greatest"] == pytest.approx(12 * 2**2 / 8, rel=0.005)
    assert found["Q"]["greatest"] == pytest.approx(12, rel=0.005)


def block(push, **contact):
    return {
        "format": 1,
        "materials": {"block": ELASTIC | {"gamma": 25, "E": 3e7}},
        "zones": [{"material": "block", "polygon": box(0, 0, 4, 1)}],
        "interfaces": [{"line": [[0, 0], [4, 0]], "c": 2.5, "phi": 26.6, **contact}],
        "supports": {"left": "free", "right": "free"},
        "loads": [{"at": [2, 1], "force_x": push}],
        "mesh": {"adapt": 0},
        "lem": {"compare": False},
    }


@pytest.mark.parametrize("dim", [2, 3])
def test_a_block_slides_at_coulombs_force(solve, dim):
    model = block(40)
    phase = solve(model if dim == 2 else swept(model, 1, 0.7)).phase()
    resistance = 2.5 * 4 + 100 * math.tan(math.radians(26.6))
    for key in ("msf", "msf_associated"):
        assert 40 * phase[key] == pytest.approx(resistance, rel=0.01)
    assert phase["floor_reason"] == ("structures" if dim == 2 else "3d")


def shaken_block(ground, **safety):
    """By hand F = (2 × 10 + 400 tan 30°) / (0.2 × 400) = 3.137."""
    strong = {"gamma": 20, "E": 1e5, "nu": 0.3, "c": 500, "phi": 35, "k": 1e-8}
    strong |= {"tension_cutoff": False}
    return {
        "format": 1,
        "materials": {"block": strong, "ground": strong | ground},
        "zones": [
            {"material": "block", "polygon": box(5, 0, 15, 2)},
            {"material": "ground", "polygon": box(0, -3, 20, 0)},
        ],
        "interfaces": [{"line": [[5, 0], [15, 0]], "c": 2, "phi": 30}],
        "seismic": {"kh": 0.2},
        "mesh": {"size": 1.5, "adapt": 1},
        "safety": {"flow": "associated", **safety},
    }


@pytest.mark.parametrize(
    ("ground", "safety"),
    [({}, {"excess": "undrained"}), ({"c": 400}, {"unreduced": ["ground"]})],
)
def test_a_joints_own_strength_does_not_depend_on_its_neighbours(solve, ground, safety):
    assert solve(shaken_block(ground, **safety)).msf == pytest.approx(3.137, rel=0.01)


def test_a_hinge_in_long_elements_is_warned_of(solve):
    """A clamped span of 4 m collapses unless Mp is wL²/16 = 12."""
    spans = (("rock", 0, 3), ("air", 3, 7), ("rock", 7, 10))
    plate = {"line": [[0, 0], [10, 0]], "E": 25e6, "thickness": 0.2, "weight": 12, "Mp": 10}
    model = {
        "format": 1,
        "materials": {"rock": ELASTIC | {"E": 1e9}, "air": ELASTIC | {"E": 1}},
        "zones": [{"material": name, "polygon": box(a, -2, b, 0)} for name, a, b in spans],
        "plates": [plate],
        "mesh": {"size": 1},
        "phases": GRAVITY,
    }
    assert "hinge-coarse" in codes(solve(model).phase("g"))


def test_water_in_a_joint_lifts_the_block(solve):
    model = block(20) | {"water": {"line": [[0, 3], [4, 3]]}}
    resistance = 2.5 * 4 + (25 - 9.81) * 4 * math.tan(math.radians(26.6))
    assert 20 * solve(model).msf == pytest.approx(resistance, rel=0.01)


def test_a_joint_opens_beyond_the_middle_third_and_closes_again(solve):
    """A rigid block with its load at e = 1 m bears on 3 m, with a peak of 2N / 3."""
    model = block(0, kn=1e4, ks=1e4) | {"loads": [{"name": "p", "at": [3.5, 1], "force": 200}]}
    model["phases"] = [*GRAVITY, {"name": "off", "type": "plastic", "deactivate": ["p"]}]
    del model["mesh"]
    results = solve(model)
    assert readings(results)["pressure"]["greatest"] == pytest.approx(200, rel=0.01)
    assert readings(results)["opening"]["greatest"] == pytest.approx(200 / 3 / 1e4, rel=0.02)
    assert readings(results, "off")["pressure"]["least"] == pytest.approx(25, rel=0.01)


def test_a_bonded_interface_equals_none(solve):
    plain = section(mesh={"adapt": 1}, water={"line": [[0, 4], [40, 0], [60, 0]]})
    bonded = plain | {
        "interfaces": [
            {"line": [[5, 10], [25, -2], [45, -2]], "c": 1e6, "phi": 0, "tensile_strength": 1e6}
        ]
    }
    found = [(r.msf, r.phase("initial")["max_displacement"]) for r in map(solve, (plain, bonded))]
    assert found[1] == pytest.approx(found[0], rel=0.01)


def test_a_wedge_slides_on_a_weak_joint(solve):
    """Culmann's plane in strong soil: F = (c L + W cos α tan φ) / (W sin α)."""
    joint = {"line": [[40, 0], [10, 10]], "c": 2, "phi": 20}
    model = section(soil(c=500, phi=40, tension_cutoff=False), interfaces=[joint], safety={})
    dip, weight = math.atan(1 / 3), 20 * 50
    exact = 2 * math.hypot(30, 10) + weight * math.cos(dip) * math.tan(math.radians(20))
    phase = solve(model).phase()
    assert phase["msf"] == pytest.approx(exact / (weight * math.sin(dip)), rel=0.01)
    assert phase["mechanism"]["volume"] == pytest.approx(50, rel=0.1)


def test_a_thin_elastic_zone_equals_a_plate(solve):
    common = {
        "format": 1,
        "phases": GRAVITY,
        "materials": {"soil": ELASTIC, "slab": ELASTIC | {"E": 3e7}},
    }
    ground = {"material": "soil", "polygon": box(-10, -8, 10, 0)}
    thin = {"material": "slab", "polygon": box(-4, 0, 4, 0.2), "size": 0.2}
    zone = common | {"zones": [ground, thin], "loads": [{"at": [0, 0.2], "force": 300}]}
    plate = common | {"zones": [ground], "loads": [{"at": [0, 0], "force": 300}]}
    plate["plates"] = [{"line": [[-4, 0], [4, 0]], "E": 3e7, "thickness": 0.2, "nu": 0.3}]
    first, second = (solve(m).phase("g")["max_displacement"] for m in (zone, plate))
    assert second == pytest.approx(first, rel=0.03)


@pytest.mark.long
def test_a_pile_gains_what_torggler_found_unless_it_breaks(solve):
    """Plaxis, in Torggler (2016): 1.111 without the plate and 1.175 with it."""
    bare = section(soil(gamma=16, c=10, phi=15, E=2000, nu=0.4), TORGGLER, mesh={"adapt": 2})
    pile = {"line": [[28.66, 25], [28.66, 17.5]], "EA": 2e6, "EI": 4e4}
    without = solve(bare).msf
    results = solve(bare | {"plates": [pile]})
    assert results.msf / without == pytest.approx(1.175 / 1.111, rel=0.02)
    assert "plate-unbroken" in codes(results.phase()) and translated(results)
    weak = solve(bare | {"plates": [pile | {"Mp": 0.5}]})
    assert weak.msf == pytest.approx(without, rel=0.02) and "plate-unbroken" not in codes(
        weak.phase()
    )


def sheet_pile(**keys):
    return {
        "format": 1,
        "materials": {"sand": soil(k=1e-5)},
        "zones": [{"material": "sand", "polygon": box(-40, -10, 40, 0)}],
        "plates": [{"name": "wall", "line": [[0, 0], [0, -5]], "EA": 1e6, "EI": 1e4, **keys}],
        "seepage": {
            "heads": [
                {"head": 3, "line": [[-40, 0], [0, 0]]},
                {"head": 1, "line": [[0, 0], [40, 0]]},
            ]
        },
        "phases": [{"name": "flow", "type": "seepage"}],
    }


def test_a_watertight_wall_halfway_down_passes_half_of_k_h(solve):
    """The closed form for a sheet pile, in Harr (1962)."""
    flow = solve(sheet_pile(watertight=True)).phase("flow")["seepage"]
    assert flow["outflow"] == pytest.approx(0.5 * 1e-5 * 2, rel=0.01)


def test_water_crosses_an_interface_in_seepage_and_in_consolidation(solve):
    clay = soil(k=1e-9, E=5e3, c=100)
    load = {"name": "q", "line": [[0, 4], [6, 4]], "q": 50}
    phases = [
        {"name": "rest", "type": "k0"},
        {"name": "load", "type": "consolidation", "activate": ["q"], "days": 60},
    ]
    plain = section(
        clay, box(0, 0, 6, 4), loads=[load], phases=phases, seepage={"reservoir": 4, "tailwater": 4}
    )
    del plain["mesh"], plain["safety"]
    cut = plain | {"interfaces": [{"line": [[0, 2], [6, 2]], "strength": 0.5}]}
    peaks = [solve(model).phase("load")["peaks"] for model in (plain, cut)]
    for key in ("excess_pore_pressure", "settlement"):
        assert peaks[1][key]["value"] == pytest.approx(peaks[0][key]["value"], rel=0.02)


def test_a_watertight_lining_takes_the_whole_water_load(solve):
    """Drained soil under it settles by p H / Eoed. Without it the water only seeps."""
    model = section(ELASTIC | {"nu": 0, "k": 1e-4}, box(0, 0, 6, 4), phases=GRAVITY)
    del model["mesh"], model["safety"]
    heads = [{"head": 14, "line": [[0, 4], [6, 4]]}, {"head": 0, "line": [[0, 0], [6, 0]]}]
    model["seepage"] = {"heads": heads}
    model["plates"] = [{"line": [[0, 4], [6, 4]], "EA": 1e6, "EI": 1e4, "watertight": True}]
    phase = solve(model).phase("g")
    assert phase["peaks"]["settlement"]["value"] == pytest.approx(98.1 * 4 / 3e4, rel=0.005)
    assert phase["seepage"]["inflow"] == 0


def test_a_plate_bears_only_what_comes_after_it(solve):
    model = section(polygon=box(-10, -8, 10, 0), loads=[{"name": "p", "at": [0, 0], "force": 20}])
    del model["mesh"], model["safety"]
    model["plates"] = [
        {
            "name": "raft",
            "line": [[-4, 0], [4, 0]],
            "EA": 1e6,
            "EI": 1e4,
            "interface": {"strength": 1},
        }
    ]
    model["phases"] = [
        *GRAVITY,
        *({"name": n, "type": "plastic", "activate": [n]} for n in ("raft", "p")),
    ]
    results = solve(model)
    assert "structures" not in results.phase("g")
    assert (
        abs(readings(results, "raft")["M1"]["greatest"])
        < 0.01
        < 1
        < readings(results, "p")["M1"]["greatest"]
    )


def faced_dam(**tables):
    dam = {"height": 30, "crest_width": 6, "upstream": 1.5, "downstream": 1.5, "material": "rock"}
    phases = [
        {"name": "fill", "type": "plastic", "activate": ["shell"], "lifts": 2},
        {"name": "slab", "type": "plastic", "activate": ["face slab"]},
        {"name": "full", "type": "plastic", "reservoir": 28},
    ]
    return {
        "format": 1,
        "materials": {"rock": soil(c=0, phi=45, psi=10, E=6e4, k=1e-2, free_draining=True)},
        "dam": dam | {"face": {"thickness": 0.4}},
        "phases": phases,
        **tables,
    }


def test_a_faced_dam_swept_between_rollers_is_its_section(solve, tmp_path):
    plane = readings(solve(faced_dam()), "full")
    results = solve(
        faced_dam(valley={"profile": [[0, 0], [8, 0]], "ends": "roller"}, mesh={"size": 4})
    )
    solid = readings(results, "full")
    assert solid["deflection"]["greatest"] == pytest.approx(
        plane["deflection"]["greatest"], rel=0.02
    )
    ends = ([one["N1"]["least"], one["N1"]["greatest"]] for one in (solid, plane))
    assert next(ends) == pytest.approx(next(ends), abs=0.05 * -plane["N1"]["least"])
    assert results.phase("full")["peaks"]["pore_pressure"]["value"] < 1
    text, _ = read_back(sigmasf.write_report(results, tmp_path / "a.html", lang="vi"))
    assert "Khớp nối chu vi" in text and "face slab" not in text


def test_fill_that_slips_on_its_banks_settles_more(solve):
    def settlement(**valley):
        model = faced_dam(
            valley={"profile": [[-25, 30], [-8, 0], [8, 0], [25, 30]], **valley}, mesh={"size": 9}
        )
        return solve(model).phase("full")["peaks"]["settlement"]["value"]

    bonded = settlement()
    glued = settlement(
        interface={"c": 1e5, "phi": 0, "tensile_strength": 1e5, "kn": 1e7, "ks": 1e7}
    )
    assert glued == pytest.approx(bonded, rel=0.02)
    assert settlement(interface={"phi": 15}) > settlement(interface={"phi": 35}) > bonded


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"plates": [{"line": [[30, 5], [30, 9]], "EA": 1, "EI": 1}]}, "is outside the soil"),
        ({"plates": [{"line": [[30, 5], [30, 0]], "EA": 1}]}, r"plates\[1\].EI: is missing"),
        ({"plates": [{"line": [[0, -5], [9, -5]], "EA": 1, "EI": 1}]}, "lies on a support"),
        ({"interfaces": [{"line": [[0, 10], [9, 10]], "phi": 9}]}, "on bare ground"),
        ({"interfaces": [{"line": [[0, 1], [9, 1]], "c": 9}]}, "phi: is missing"),
        ({"interfaces": [{"line": [[0, 1], [9, 1]], "phi": 9}] * 2}, "runs along"),
    ],
)
def test_what_cannot_act_is_refused(tables, message):
    with pytest.raises(sigmasf.InputError, match=message):
        sigmasf.check(section(**tables))
