"""Whatever needs OpenGL runs in a process of its own, because VTK can crash without it."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from sigmasf.language import language, speaking
from sigmasf.packages import ROOT

NO_OPENGL = "It needs OpenGL; on Debian or Ubuntu: sudo apt-get install libegl1 libgl1-mesa-dri"
# The same SigmaSF as this process has, and nothing from the user's working folder.
PROGRAM = f"import sys; sys.path.insert(0, {str(ROOT)!r}); import {__name__} as r; r.main()"


def rendered(kind: str, **job: Any) -> bool:
    """Do a job of `main`, and say whether it ended well."""
    with tempfile.TemporaryDirectory() as scratch:
        order = Path(scratch, "job.json")
        content = {"kind": kind, "language": language.get(), **job}
        order.write_text(json.dumps(content, default=str), encoding="utf-8")
        try:
            subprocess.run(
                [sys.executable, "-P", "-c", PROGRAM, str(order)],
                capture_output=kind != "window",
                timeout=None if kind == "window" else 1800,
                check=True,
            )
        except (subprocess.SubprocessError, OSError):
            return False
    return True


def main() -> None:
    import pyvista as pv

    from sigmasf.results.reader import open_results
    from sigmasf.view.animation import animate
    from sigmasf.view.scene import Scene
    from sigmasf.view.trench_views import render_trench
    from sigmasf.view.window import Window

    job = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    if (kind := job["kind"]) == "trench":
        render_trench(job)
        return
    plotter = pv.Plotter(off_screen=kind != "window", window_size=(1280, 800), title="SigmaSF")
    if kind == "trial":
        plotter.add_mesh(pv.Cube())
        plotter.screenshot()
        return
    with speaking(job["language"]):
        results, lettered = open_results(job["folder"]), kind != "bare"
        scene = Scene(plotter, results, job["phase"], job["field"], lettered)
        if kind == "window":
            Window(scene).show()
        elif kind == "animation":
            animate(scene, Path(job["picture"]))
        else:
            plotter.screenshot(job["picture"])
