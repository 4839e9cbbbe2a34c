"""Run the commands that the tutorials print, and check what they leave behind."""

import csv
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import pyvista as pv
from PIL import Image

import sigmasf
from tests.machine import needs_opengl
from tests.models import translated
from tests.reports import FORMATS, read_back

ROOT = Path(__file__).parents[1]


def follow(page, folder):
    needs_opengl()
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    # The window waits for its user, and has tests of its own.
    for command in re.findall(r"^    (sigmasf (?!gui).*)$", text, re.MULTILINE):
        done = subprocess.run(
            [sys.executable, "-m", *shlex.split(command)], cwd=folder, capture_output=True
        )
        assert done.returncode == 0, (command, done.stderr[-2000:])


def test_the_trench_tutorial(tmp_path):
    shutil.copy(ROOT / "examples" / "trench.toml", tmp_path)
    follow("tutorial-trench", tmp_path)
    results = sigmasf.open_results(tmp_path / "trench-results")
    text, _ = read_back(tmp_path / "trench.docx")
    assert f"ΣMsf is {results.msf:.3f}" in text and "The mechanism in 3D" in text
    # With four times the unknowns it is 1.08 (docs/validation/trench-mesh.md).
    safety = results.phase()
    assert safety["order"] == 4 and safety["mesh_stop"] == "converged"
    assert 0 < 1 - 1.08 / safety["msf_associated"] < safety["mesh_error"] < 0.02
    assert len(Image.open(tmp_path / "wall.png").getcolors(10**6)) > 50


def test_the_vietnamese_quick_start(tmp_path):
    follow("bat-dau", tmp_path)
    msf = sigmasf.open_results(tmp_path / "mai-doc-results").msf
    assert f"nhỏ nhất bằng {msf:.3f}".replace(".", ",") in read_back(tmp_path / "bao-cao.docx")[0]


@pytest.mark.long
def test_the_dam_tutorial(tmp_path):
    shutil.copy(ROOT / "examples" / "small-dam.toml", tmp_path)
    follow("tutorial-dam", tmp_path)
    results = sigmasf.open_results(tmp_path / "small-dam-results")
    phases = results.summary["phases"]
    cases = [phase for phase in phases if "load_case" in phase]
    assert {phase["load_case"]["verdict"] for phase in cases} == {"pass"}  # as the page says
    for ending in FORMATS:
        text, _ = read_back(tmp_path / f"dam{ending}")
        point = "." if ending == ".xlsx" else ","
        for phase, study in zip(cases, results.summary["lem_phases"], strict=True):
            lem = {entry["method"]: entry["fs"] for entry in study["methods"]}
            row = "{0:.3f} – {0:.3f} {bishop:.3f} {spencer:.3f} {required:.2f} ".format(
                phase["msf"], **lem, **phase["load_case"]
            )
            assert row.replace(".", point) + "Đạt" in text
        for name in ("fill", "normal level"):
            settled = results.phase(name)["peaks"]["settlement"]["value"]
            assert f"Độ lún lớn nhất (m) {settled:.3f}".replace(".", point) in text
    assert translated(results)

    assert Image.open(tmp_path / "filling.gif").n_frames == 6  # one for each lift
    reader = pv.get_reader(results.folder / "phases.pvd")
    reader.set_active_time_value(6)
    assert len(reader.time_values) == len(phases)
    assert reader.read()[0].n_cells == results.phase("fill")["elements"]
    with (results.folder / "load-cases.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == len(cases)
