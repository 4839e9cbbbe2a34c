import json
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import numpy as np
import pytest
from PIL import Image

import sigmasf
from sigmasf.model.editors import json_schema
from sigmasf.opened import typed
from sigmasf.view import font, render
from sigmasf.view.viewer import show
from tests.machine import needs_opengl
from tests.models import slope, soil

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    model = slope(water={"line": [[0, 0], [40, 0]]})
    model["materials"] = {"fill": soil(), "đất $sét|": soil(c=30)}
    model["zones"][0]["material"] = "fill"
    below = [[0, -6], [40, -6], [40, 0], [0, 0]]
    model["zones"].append({"material": "đất $sét|", "polygon": below})
    return sigmasf.run(model, tmp_path_factory.mktemp("viewer"), pictures=False)


def test_the_failure_is_animated_without_a_display(results, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    needs_opengl()
    show(typed(results), None, None, "animation", tmp_path / "failure.gif")
    assert Image.open(tmp_path / "failure.gif").n_frames > 10


def test_pyvista_gets_the_summarys_values(results):
    grid, phase = results.to_pyvista("initial"), results.phase("initial")
    assert grid.n_cells == phase["elements"] and np.isclose(grid.area, 220 + 240)
    for name in ("settlement", "sigma1", "pore_pressure"):
        assert grid[name].max() == pytest.approx(phase["peaks"][name]["value"])
    assert "settlement" not in results.to_pyvista().array_names  # a safety phase predicts none


def test_bad_requests_are_refused(results, tmp_path):
    for phase, field, name, message in (
        ("safty", None, "a.png", "Did you mean"),
        ("safety", "sigma1", "a.png", "Choose from: shear_strain"),
        (None, None, "a.toml", "wrong ending"),
    ):
        with pytest.raises(sigmasf.InputError, match=message):
            show(typed(results), phase, field, "picture", tmp_path / name)


CRASH = "import os; os._exit(139)"


@pytest.mark.parametrize(("system", "mend"), [("win32", "graphics driver"), ("linux", "apt-get")])
def test_without_opengl_the_advice_suits_the_system(results, tmp_path, monkeypatch, system, mend):
    monkeypatch.setattr(render, "PROGRAM", CRASH)
    monkeypatch.setattr(render, "sys", SimpleNamespace(platform=system, executable=sys.executable))
    render.require_opengl.cache_clear()
    for step in (
        lambda: show(typed(results), None, None, "picture", tmp_path / "a.png"),
        results.plot,
    ):
        with pytest.raises(sigmasf.CalculationError, match=f"no working OpenGL.*{mend}"):
            step()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("os._exit(139)", "died with code 139, though OpenGL works"),
        ("[][0]", "The drawing failed: IndexError"),
    ],
)
def test_other_failures_are_not_blamed_on_opengl(results, tmp_path, monkeypatch, fault, cause):
    broken = f"import os; r._draw = lambda job: job['kind'] == 'trial' or {fault}; r.main()"
    monkeypatch.setattr(render, "PROGRAM", render.PROGRAM.replace("r.main()", broken))
    with pytest.raises(sigmasf.CalculationError, match=cause):
        show(typed(results), None, None, "picture", tmp_path / "a.png")


def test_a_missing_file_is_named_by_the_picture_process(results, tmp_path):
    needs_opengl()
    folder = shutil.copytree(results.folder, tmp_path / "copy")
    (folder / "slip-surfaces" / "safety.vtu").unlink()
    with pytest.raises(sigmasf.InputError, match=r"safety\.vtu: is missing"):
        show(typed(sigmasf.open_results(folder)), None, None, "picture", tmp_path / "a.png")


def test_vtk_draws_vietnamese_and_greek_letters():
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkRenderingCore import vtkTextProperty, vtkTextRenderer

    from sigmasf.view.scene import lettering

    def drawn(letter):
        lettering(style := vtkTextProperty(), 20)
        vtkTextRenderer.GetInstance().RenderString(
            style, letter, image := vtkImageData(), [0, 0], 72
        )
        pixels = image.GetPointData().GetScalars()
        return b"" if pixels is None else np.array(pixels).tobytes()

    # A font that lacks them draws them all alike, or not at all.
    assert len({drawn(letter) for letter in "ậổΣφ"}) == 4


def test_a_font_under_a_vietnamese_path_is_copied_where_there_is_no_short_name(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(font, "_short_path", str)
    monkeypatch.chdir(tmp_path)
    Path("Đức").mkdir()
    original = Path(shutil.copy(font.DEJAVU, "Đức"))
    monkeypatch.setenv("PROGRAMDATA", str(original))
    monkeypatch.setenv("PUBLIC", "Public")
    for _ in range(2):
        copy = font.ascii_path(original)
        assert copy.isascii() and Path(copy).read_bytes() == original.read_bytes()
        Path(copy).write_bytes(b"damaged")
    monkeypatch.delenv("PUBLIC")
    with pytest.raises(sigmasf.CalculationError, match="no accents"):
        font.ascii_path(original)


def test_the_json_schema_takes_every_example_and_no_misspelling():
    checker = jsonschema.Draft202012Validator(json.loads(json_schema()))
    for path in (*ROOT.glob("examples/*.toml"), *ROOT.glob("sigmasf/templates/*.toml")):
        checker.validate(sigmasf.load(path))
    assert not checker.is_valid(slope(material=soil(fi=30)))
    assert not checker.is_valid(slope(material=soil(phi=95)))
