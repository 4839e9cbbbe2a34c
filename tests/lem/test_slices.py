import math

import numpy as np
import pytest

import sigmasf
from tests.models import BLOCK, GL1, slope, soil, trench

FOUNDED = [[0, -6], [50, -6], [50, 0], [32, 0], [12, 10], [0, 10]]
CIRCLE = {"centre": [26, 22], "radius": 24}
PLANE = {"points": [[6, 10], [32, 0]]}


@pytest.fixture
def study(tmp_path):
    def run(model, **lem):
        summary = sigmasf.lem({**model, "lem": lem}, tmp_path / "lem", pictures=False).summary
        found = summary["lem_phases"][0]
        return {entry["method"]: entry for entry in found["methods"]}, found["surfaces"]

    return run


def on(study, surface, model, **lem):
    return study(model, surfaces=[surface], **lem)[1][0]["factors"]


def wedge(down=0.0, push=0.0, bond=10.0, phi=20.0, weight=600.0, length=math.hypot(26, 10)):  # noqa: B008
    """The statics of the rigid block above PLANE."""
    sin, cos = 10 / math.hypot(26, 10), 26 / math.hypot(26, 10)
    normal = (weight + down) * cos - push * sin
    return (bond * length + normal * math.tan(math.radians(phi))) / (
        (weight + down) * sin + push * cos
    )


@pytest.mark.parametrize(
    ("material", "tables", "expected"),
    [
        ({}, {}, wedge()),
        ({}, {"seismic": {"kh": 0.1, "kv": 0.05}}, wedge(down=-30, push=60)),
        ({}, {"loads": [{"line": [[0, 10], [12, 10]], "q": 15}]}, wedge(down=90)),
        ({}, {"loads": [{"at": [9, 10], "force": 40, "force_x": 25}]}, wedge(down=40, push=25)),
        ({}, {"water": {"line": [[0, 500], [9, 500]], "gamma": 10}}, wedge(weight=300)),
        ({"c_vertical": 30}, {}, wedge(bond=10 + 20 * 100 / 776)),
        ({"phi_vertical": 30}, {}, wedge(phi=20 + 10 * 100 / 776)),
        ({"strength_by_angle": [[0, 0.8], [20, 0.5]]}, {}, wedge() / 2),
        ({"c": None, "phi": None, "shear_normal": [[0, 10], [100, 46.397]]}, {}, wedge()),
        (
            {"phi_b": 15, "max_suction": 20},
            {"water": {"line": [[0, -4], [9, -4]]}},
            wedge(bond=10 + 20 * math.tan(math.radians(15))),
        ),
    ],
)
def test_every_force_method_gives_the_statics_of_a_plane(study, material, tables, expected):
    found = on(study, PLANE, slope(FOUNDED, material=soil(**material), **tables))
    assert (found.pop("bishop"), found.pop("fellenius")) == (None, None)  # they need a centre
    assert [found[m] for m in ("janbu", "corps-1", "corps-2", "lowe-karafiath")] == pytest.approx(
        [expected] * 4, rel=1e-3
    )


def test_a_crack_shortens_the_slide_and_its_water_pushes(study):
    # The plane is 1 m deep at x = 8.6.
    found = on(study, PLANE, slope(FOUNDED), crack_depth=1, crack_water=1)
    assert found["janbu"] == pytest.approx(
        wedge(weight=574, push=9.81 / 2, length=0.9 * math.hypot(26, 10)), rel=1e-3
    )


def test_every_moment_method_agrees_on_a_circle_without_friction(study):
    found = on(study, CIRCLE, slope(FOUNDED, material=soil(c=40, phi=0)))
    x = np.linspace(26 - math.sqrt(24**2 - 12**2), 26 + math.sqrt(24**2 - 22**2), 20_001)
    height = np.interp(x, [12, 32], [10, 0]) - 22 + np.sqrt(24**2 - (x - 26) ** 2)
    arc = math.acos(12 / 24) + math.acos(22 / 24)
    expected = 40 * 24**2 * arc / np.trapezoid(20 * height * (26 - x), x)
    assert [
        found[m] for m in ("fellenius", "bishop", "spencer", "morgenstern-price")
    ] == pytest.approx([expected] * 4, rel=1e-3)


def test_scattered_pressures_give_the_factor_of_their_water_line(study):
    line = on(study, CIRCLE, slope(FOUNDED, water={"line": [[0, -1], [50, -1]]}))
    points = [[x, y, 9.81 * (-1 - y)] for x in (0, 25, 50) for y in (-6, 0, 8)]
    assert on(study, CIRCLE, slope(FOUNDED, water={"points": points})) == pytest.approx(
        line, rel=1e-3
    )


def test_a_mirrored_slope_on_the_map_has_the_same_factors(study):
    moved = [[5e5 - x, 2e3 + y] for x, y in FOUNDED]
    (first, _), (second, _) = (study(slope(polygon)) for polygon in (FOUNDED, moved))
    assert {m: e["fs"] for m, e in second.items()} == pytest.approx(
        {m: e["fs"] for m, e in first.items()}, rel=3e-3
    )
    assert (first["bishop"]["towards"], second["bishop"]["towards"]) == ("right", "left")


def test_sand_slides_in_its_skin_unless_a_depth_is_asked_for(study):
    sand = soil(c=0, phi=35)
    skin = study(slope(material=sand))[0]["bishop"]["fs"]
    assert skin == pytest.approx(2 * math.tan(math.radians(35)), rel=2e-3)
    assert study(slope(material=sand, safety={"min_depth": 3}))[0]["bishop"]["fs"] > 1.03 * skin


def test_level_ground_has_no_factor_and_a_footing_has_that_of_the_best_circle(study):
    assert study(slope(BLOCK))[0]["bishop"]["fs"] is None
    ground, load = [[0, 0], [40, 0], [40, 12], [0, 12]], {"line": [[18, 12], [22, 12]], "q": 100}
    found = study(slope(ground, material=soil(c=20, phi=0), loads=[load]))[0]
    assert found["bishop"]["fs"] == pytest.approx(5.52 * 20 / 100, rel=0.01)  # Fellenius's 5.52 c


def test_a_run_compares_and_names_the_cause(solve):
    seam = [[0, -1], [50, -1], [50, -0.5], [0, -0.5]]
    model = slope(
        [[0, -0.5], [50, -0.5], *FOUNDED[2:]],
        material=soil(c=25),
        size=1.0,
        adapt=1,
        lem={"surfaces": [{**PLANE, "fs": 2.8}]},
    )
    model["materials"]["seam"] = soil(c=0, phi=8)
    model["zones"] += [
        {"material": "seam", "polygon": seam},
        {"material": "soil", "polygon": [*FOUNDED[:2], [50, -1], [0, -1]]},
    ]
    results = solve(model)
    (found,), least = (
        results.summary["lem_phases"],
        {e["method"]: e for e in results.summary["lem"]},
    )
    assert least["spencer"]["fs"] == pytest.approx(results.msf, rel=0.05)
    assert least["bishop"]["difference"] > 0.05 and [c["code"] for c in found["causes"]] == [
        "non-circular"
    ]
    (given,) = found["surfaces"]
    # On a plane, any stresses in equilibrium give the block's own factor.
    assert given["worse_exists"] and given["fs_stress"] == pytest.approx(wedge(bond=25), rel=0.02)


def test_suction_strengthens_both_methods_alike(solve):
    water = {"line": [[0, -2], [32, -2]]}
    results = solve(slope(GL1, adapt=2, material=soil(phi_b=15, tension_cutoff=False), water=water))
    bishop = next(e["fs"] for e in results.summary["lem"] if e["method"] == "bishop")
    assert results.msf > 1.8 and results.msf == pytest.approx(bishop, rel=0.02)


@pytest.mark.parametrize(
    ("run", "model", "message"),
    [
        (
            sigmasf.run,
            slope(material=soil(c_vertical=5)),
            "c_vertical: cannot be honoured in the finite",
        ),
        (
            sigmasf.lem,
            slope(safety={"unreduced_regions": [BLOCK]}),
            "unreduced_regions: cannot be honoured",
        ),
        (
            sigmasf.lem,
            slope(lem={"surfaces": [{"centre": [20, 90], "radius": 5}]}),
            r"surfaces\[1\]: bounds no slide",
        ),
        (
            sigmasf.run,
            slope(lem={"surfaces": [{"centre": [20, 90], "radius": 5}]}),
            r"surfaces\[1\]: bounds no slide",
        ),
        (sigmasf.lem, slope(lem={"surfaces": [{"centre": [20, 20]}]}), "radius: is missing"),
        (sigmasf.lem, trench(soil(phi_b=10), water_depth=3), "the wedge cannot take phi_b"),
    ],
)
def test_what_a_method_cannot_honour_is_refused_by_name(tmp_path, run, model, message):
    with pytest.raises(sigmasf.InputError, match=message):
        run(model, tmp_path)


def test_an_infinite_slope_is_judged_by_its_road(tmp_path):
    table = {
        "material": "soil",
        "angle": 20,
        "depth": 2,
        "saturated_depth": 2,
        "road": "expressway",
    }
    model = {"format": 1, "materials": {"soil": soil(c=0, phi=35)}, "infinite_slope": table}
    (entry,) = sigmasf.lem(model, tmp_path).summary["lem"]
    assert entry["fs"] == pytest.approx(
        10.19 / 20 * math.tan(math.radians(35)) / math.tan(math.radians(20))
    )
    assert (entry["required"], entry["verdict"]) == (1.3, "fail")


def test_the_layered_wedge_is_the_integrated_one_and_feels_a_surcharge(tmp_path):
    def factor(model):
        return sigmasf.lem(model, tmp_path).summary["lem"][1]["fs"]

    one = trench(soil(gamma=18, gamma_sat=20, c=3, phi=30), length=6, water_depth=2)
    two = {**one, "materials": {**one["materials"], "twin": {**one["materials"]["soil"], "E": 1e4}}}
    two["trench"] = {
        **one["trench"],
        "layers": [{"material": "soil", "thickness": 3}, {"material": "twin"}],
    }
    assert factor(two) == pytest.approx(factor(one), rel=1e-4)
    # An endless trench in clay: F = 4 c / [(γ − γs) H + 2 q].
    assert factor(trench(soil(c=30, phi=0), surcharge=20)) == pytest.approx(
        120 / (90 + 40), rel=1e-3
    )


def test_a_thin_slide_at_a_shore_is_not_floated(study):
    """Water that has risen into dry sand and come to rest is the twin of a level water line."""
    model = {
        "format": 1,
        "materials": {"sand": soil(c=0, phi=45, k=1e-2, specific_yield=0.2)},
        "zones": [{"material": "sand", "polygon": [[0, 0], [200, 0], [80, 80], [0, 80]]}],
    }
    phases = [
        {"name": "dry", "type": "gravity"},
        {"name": "wet", "type": "plastic", "days": 300, "tailwater": 23.3},
        {"name": "safety", "type": "safety", "face": "right"},
    ]
    risen, _ = study(model | {"seepage": {}, "phases": phases})
    still, _ = study(model | {"water": {"line": [[0, 23.3], [200, 23.3]]}})
    assert risen["bishop"]["fs"] == pytest.approx(still["bishop"]["fs"], rel=0.005)
