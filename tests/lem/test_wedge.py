import math
from dataclasses import replace

import pytest

import sigmasf
from lem.infinite_slope import infinite_slope
from lem.wedge import WedgeTrench, critical_wedge
from validation.suite import answers, model

# The paper's formulas with the end thrust integrated exactly, evaluated independently.
INTEGRATED = [1.031, 1.006, 1.102, 1.057, 1.043, 1.190, 1.124, 1.122]
SAND = WedgeTrench(20, 5, 19, 20, 0, 30, 10.5, water_depth=1, water_gamma=10)


@pytest.mark.parametrize(
    ("row", "integrated"), list(zip(answers("trench"), INTEGRATED, strict=True))
)
def test_table_3(row, integrated, tmp_path):
    printed, exact, *_ = sigmasf.lem(model("trench", row), tmp_path).summary["lem"]
    paper = answers("trench")[row]
    assert (printed["method"], exact["method"]) == ("wedge", "wedge-integrated")
    assert printed["fs"] == pytest.approx(paper["lem_fs"], abs=0.0005)
    assert printed["slip_depth"] == pytest.approx(paper["lem_slip_depth"])
    assert exact["fs"] == pytest.approx(integrated, abs=0.0005)


def test_factor_falls_with_the_panel_length():
    factors = [
        critical_wedge(replace(SAND, length=20 * n)).fs for n in (0.1, 0.5, 1, 3, 10, math.inf)
    ]
    assert factors == pytest.approx([1.785, 0.880, 0.693, 0.559, 0.512, 0.492], abs=0.001)


def test_endless_trench_gives_the_closed_forms():
    sand = critical_wedge(WedgeTrench(10, math.inf, 18, 18, 0, 30, 11))
    k = 11 / 18  # Morgenstern and Amir-Tahmasseb
    assert sand.fs == pytest.approx(2 * math.sqrt(k) * math.tan(math.radians(30)) / (1 - k), 1e-4)
    clay = critical_wedge(WedgeTrench(10, math.inf, 18, 18, 25, 0, 11))  # Nash and Jones
    assert (clay.fs, clay.depth, clay.angle) == pytest.approx((4 * 25 / (7 * 10), 10, 45))


def test_mobilised_friction_is_its_own_fixed_point():
    fs = critical_wedge(SAND, mobilised=True).fs
    weakened = replace(SAND, phi=math.degrees(math.atan(math.tan(math.radians(30)) / fs)))
    assert critical_wedge(weakened).fs == pytest.approx(1, abs=1e-4)


def test_slurry_heavier_than_the_soil_holds_every_wedge():
    assert critical_wedge(replace(SAND, slurry_gamma=21)) is None


def test_infinite_slope_closed_forms():
    slope = {"angle": 25, "c": 0, "phi": 35, "weight": 40}
    dry = math.tan(math.radians(35)) / math.tan(math.radians(25))
    assert infinite_slope(**slope) == pytest.approx(dry)
    assert infinite_slope(**slope, pore_pressure=20, submerged=True) == pytest.approx(dry)
    parallel = 20 * math.cos(math.radians(25)) ** 2  # seepage along the face, γ = 2 γw
    assert infinite_slope(**slope, pore_pressure=parallel) == pytest.approx(dry / 2)
    assert infinite_slope(**slope, kh=math.tan(math.radians(10))) == pytest.approx(1)
    assert infinite_slope(**{**slope, "angle": 0}) is None
