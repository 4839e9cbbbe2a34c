"""The workbench in a real window, by mouse and keys. Each walk has a process of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.machine import needs, needs_opengl

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    ("walks", "lang"), [(["slope"], "vi"), (["trench"], "en"), (["drawing", "crashed"], "en")]
)
def test_a_walk_through_the_window(walks, lang, tmp_path):
    display = []
    if sys.platform == "linux":
        needs(shutil.which("xvfb-run"), "Xvfb")
        number = f"--server-num={200 + os.getpid() % 500}"  # Two tests may start at once.
        display = ["xvfb-run", number, "--auto-servernum", "--server-args=-screen 0 1366x768x24"]
    else:
        needs_opengl()
    for walk in walks:
        command = [sys.executable, "-m", "tests.sigmasf.workbench.walks", walk, tmp_path, lang]
        done = subprocess.run(
            [*display, *command], cwd=ROOT, capture_output=True, encoding="utf-8", errors="replace"
        )
        assert (done.returncode, done.stdout.strip()) == (0, "done"), done.stderr


def test_without_a_display_the_window_says_so(tmp_path):
    if sys.platform == "linux":
        bare = {key: value for key, value in os.environ.items() if key != "DISPLAY"}
        done = subprocess.run(
            [sys.executable, "-m", "sigmasf", "gui"], env=bare, capture_output=True
        )
        assert done.returncode == 3 and b"no display" in done.stderr
    else:
        pytest.skip("only Linux can be without one")
