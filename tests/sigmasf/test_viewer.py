import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from PIL import Image

import sigmasf
from sigmasf.model.editors import json_schema
from sigmasf.view import render
from sigmasf.view.viewer import show
from tests.models import slope, soil

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    model = slope(water={"line": [[0, 0], [40, 0]]})
    model["materials"] = {"fill": soil(), "đất $sét|": soil(c=30)}
    model["zones"][0]["material"] = "fill"
    below = [[0, -6], [40, -6], [40, 0], [0, 0]]
    model["zones"].append({"material": "đất $sét|", "polygon": below})
    return sigmasf.run(model, tmp_path_factory.mktemp("viewer"), pictures=False)


def needs(present, what):
    if not (present or os.environ.get("CI")):
        pytest.skip(f"this machine has no {what}")


def test_the_controls_of_a_real_window(results):
    needs(shutil.which("xvfb-run"), "Xvfb")
    display = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1280x900x24"]
    script = Path(__file__).with_name("drive_viewer.py")
    done = subprocess.run(
        [*display, sys.executable, "-P", script, results.folder], capture_output=True, text=True
    )
    assert done.stdout.strip() == "every control worked", done.stderr


def test_the_failure_is_animated_without_a_display(results, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    needs(render.rendered("trial"), "OpenGL")
    show(results, None, None, "animation", tmp_path / "failure.gif")
    assert Image.open(tmp_path / "failure.gif").n_frames > 10


def test_pyvista_gets_the_summarys_values(results):
    grid, phase = results.to_pyvista("initial"), results.phase("initial")
    assert grid.n_cells == phase["elements"] and np.isclose(grid.area, 220 + 240)
    for name in ("settlement", "sigma1", "pore_pressure"):
        assert grid[name].max() == pytest.approx(phase["peaks"][name]["value"])
    assert "settlement" not in results.to_pyvista().array_names  # a safety phase predicts none


def test_bad_requests_are_refused(results, tmp_path, monkeypatch):
    for phase, field, name, message in (
        ("safty", None, "a.png", "Did you mean"),
        ("safety", "sigma1", "a.png", "Choose from: shear_strain"),
        (None, None, "a.toml", "wrong ending"),
    ):
        with pytest.raises(sigmasf.InputError, match=message):
            show(results, phase, field, "picture", tmp_path / name)
    monkeypatch.setattr(render, "PROGRAM", "import os; os._exit(139)")
    with pytest.raises(sigmasf.CalculationError, match="needs OpenGL"):
        show(results, None, None, "picture", tmp_path / "a.png")
    with pytest.raises(sigmasf.CalculationError, match="needs OpenGL"):
        results.plot()


def test_the_json_schema_takes_every_example_and_no_misspelling():
    checker = jsonschema.Draft202012Validator(json.loads(json_schema()))
    for path in (*ROOT.glob("examples/*.toml"), *ROOT.glob("sigmasf/templates/*.toml")):
        checker.validate(sigmasf.load(path))
    assert not checker.is_valid(slope(material=soil(fi=30)))
    assert not checker.is_valid(slope(material=soil(phi=95)))
