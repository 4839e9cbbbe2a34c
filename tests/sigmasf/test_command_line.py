import os
import re
import subprocess
import sys
import tomllib
import unicodedata
from pathlib import Path

import pytest
import tomli_w
from matplotlib.image import imread

import sigmasf
from sigmasf.view import render
from tests.machine import needs_opengl
from tests.models import codes, slope, soil, trench


@pytest.fixture
def command(tmp_path):
    def run(*arguments, model=None, encoding="utf-8"):
        if model is not None:
            (tmp_path / arguments[1]).write_text(tomli_w.dumps(model), encoding="utf-8")
        done = subprocess.run(
            [sys.executable, "-m", "sigmasf", *arguments],
            cwd=tmp_path,
            capture_output=True,
            encoding=encoding,
            env={**os.environ, "PYTHONIOENCODING": encoding},
        )
        assert "Traceback" not in done.stderr
        return done

    return run


def is_drawn(path):
    return imread(path)[..., :3].std() > 0.05


def test_new_check_and_run_a_slope(command, tmp_path):
    assert command("new", "slope").returncode == 0
    assert command("new", "slope").returncode == 2
    assert "valid 2D model" in command("check", "slope.toml").stdout
    done = command("run", "slope.toml")
    msf = sigmasf.open_results(tmp_path / "slope-results").msf
    assert done.returncode == 0 and f"ΣMsf = {msf:.3f} (direct rule; Davis" in done.stdout
    assert len(re.findall(r"rule, ΣMsf = \d", done.stderr)) > 3
    pictures = [
        "slope-mesh.png",
        "slope-results/safety-mechanism.png",
        "slope-results/safety-curve.png",
    ]
    assert all(is_drawn(tmp_path / name) for name in pictures)


def test_wedge_of_the_papers_trench(command):
    done = command(
        "lem", str(Path(__file__).parents[2] / "examples" / "trench.toml"), "--out", "wedge"
    )
    assert done.returncode == 0 and "F = 1.169, 10.1 m deep" in done.stdout


def test_exit_codes(command):
    bad = command("run", "bad.toml", model=slope(material=soil(phi=95)))
    assert (bad.returncode, bad.stdout, bad.stderr.count("\n")) == (2, "", 1)
    assert "bad.toml: materials.soil.phi" in bad.stderr
    assert command("run", "absent.toml").returncode == 2
    assert command("lem", "slope.toml", model=slope()).returncode == 0
    weak = command("run", "weak.toml", "--no-pictures", model=slope(material=soil(c=1)))
    assert weak.returncode == 0 and "UNSTABLE" in weak.stdout
    starved = command("run", "starved.toml", model=slope(safety={"max_iterations": 1}))
    assert starved.returncode == 3 and "NOT CONVERGED" in starved.stdout


def test_vietnamese_and_markup_survive_a_western_console(command, tmp_path):
    model = slope(title=r"Đập [bold]$\frac{$ <b>")
    model["materials"] = {"_đất $x^$": soil()}
    model["zones"][0]["material"] = "_đất $x^$"
    assert command("check", "đập.toml", model=model, encoding="cp1252").returncode == 0
    done = command("run", "đập.toml", "--out", "kết quả", encoding="cp1252")
    assert (
        done.returncode == 0
        and r"Dap [bold]$\frac{$ <b>" in done.stdout
        and "SumMsf" in done.stdout
    )
    assert sigmasf.open_results(tmp_path / "kết quả").summary["title"] == model["title"]


def test_a_users_own_mesh_module_gets_one_clear_line(command, tmp_path):
    (tmp_path / "mesh.py").write_text("", encoding="utf-8")
    done = command("check", "slope.toml", model=slope())
    assert done.returncode == 2 and re.fullmatch(r"Error: .*mesh.py hides .*\n", done.stderr)


def test_3d_picture_and_its_fallback_when_the_renderer_crashes(tmp_path, monkeypatch):
    model = trench(soil(c=15, phi=0), depth=5, length=4) | {"mesh": {"size": 2}}
    with monkeypatch.context() as patch:
        patch.setattr(render, "PROGRAM", "import os; os._exit(139)")
        results = sigmasf.run(model, tmp_path / "out")
    assert results.msf > 1 and "no-3d-picture" in codes(results.phase())
    assert is_drawn(tmp_path / "out" / "safety-mechanism.png")
    needs_opengl()
    assert "no-3d-picture" not in codes(sigmasf.run(model, tmp_path / "out").phase())
    assert is_drawn(tmp_path / "out" / "safety-mechanism.png")


def piped(*arguments):
    """The bytes that a command sends into a pipe that Python opened in cp1252, as on Windows."""
    script = (
        "import sys, sigmasf.cli; sys.stdout.reconfigure(encoding='cp1252'); "
        "sys.stderr.reconfigure(encoding='cp1252'); sigmasf.cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments],
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": ""},
    )
    return done.stdout + done.stderr


def test_redirected_output_is_utf8(tmp_path):
    assert "c, φ, ψ" in piped("soil", "--help").decode()
    assert "đập.toml: cannot be read" in piped("run", "đập.toml").decode()
    tests = Path(__file__).parents[2] / "examples" / "data" / "shear.csv"
    block = piped("soil", "shear", tests, "--name", "đất sét", "--out", tmp_path / "kết quả")
    assert list(tomllib.loads(block.decode())["materials"]) == ["đất sét"]


def test_help_is_spelled_out_for_a_console_without_greek(command):
    assert "c, phi, psi" in command("soil", "--help", encoding="cp1252").stdout


def test_names_match_however_their_accents_are_typed_and_printed(command):
    model = slope(phases=[{"name": "Đắp đập", "type": "gravity"}])
    del model["safety"], model["mesh"]["adapt"]
    command("run", "a.toml", "--no-pictures", model=model)
    apart = unicodedata.normalize("NFD", "Đắp đập")
    done = command("probe", "a-results", "--at", "5,5", "--phase", apart, encoding="cp1258")
    assert "probe,Đắp đập," in unicodedata.normalize("NFC", done.stdout)


def test_a_report_of_earlier_results_is_named(command):
    command("run", "a.toml", "--no-pictures", model=slope())
    command("report", "a-results", "--out", "a-results/a.html")
    assert "a.html" not in command("run", "a.toml", "--no-pictures").stdout
    changed = command("run", "a.toml", "--no-pictures", model=slope(material=soil(c=8)))
    assert "older than these results: a.html" in changed.stdout
