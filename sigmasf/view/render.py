"""Whatever needs OpenGL runs in a process of its own, because VTK can crash without it."""

import ctypes
import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

from sigmasf.errors import CalculationError, InputError
from sigmasf.files import scratch_folder
from sigmasf.language import language, mark, speaking, tr
from sigmasf.packages import ROOT

# The same SigmaSF as this process has, and nothing from the user's working folder.
PROGRAM = f"import sys; sys.path.insert(0, {str(ROOT)!a}); import {__name__} as r; r.main()"
MINUTES = 30  # after which a picture is given up
_OPENGL_MENDS = {
    "win32": mark(
        "Update the graphics driver. Remote Desktop and virtual machines often have no OpenGL."
    ),
    "darwin": mark("Log in at the Mac's own screen: a remote shell has no OpenGL."),
    "linux": mark("On Debian or Ubuntu: sudo apt-get install libegl1 libgl1-mesa-dri"),
}


class RenderError(CalculationError):
    """The picture process failed. The message gives the cause, in the present language."""


def render(kind: str, **job: Any) -> None:
    """Do a job of `main`. OpenGL is blamed only if a plain cube cannot be drawn either."""
    code, fault = _run(kind, job)
    if code == 0:
        return
    if "input" in fault:
        raise InputError(fault["input"])
    if "error" in fault:
        raise RenderError(tr("The drawing failed: {}", fault["error"]))
    if kind == "trial" or _run("trial", {})[0]:
        mend = _OPENGL_MENDS.get(sys.platform, _OPENGL_MENDS["linux"])
        raise RenderError(tr("This machine has no working OpenGL. {}", tr(mend)))
    raise RenderError(
        tr(
            "The drawing process died with code {}, though OpenGL works. "
            "Close other programs to free memory, and try again.",
            f"{code:#x}" if code > 255 else str(code),  # as Windows writes its own
        )
    )


@cache
def require_opengl() -> None:
    """Tried in a child, so that a crash does not take a notebook with it."""
    render("trial")


def _run(kind: str, job: dict[str, Any]) -> tuple[int, dict[str, str]]:
    """The child's exit code, and the error that it left if it did not crash."""
    with scratch_folder() as scratch:
        order, fault = scratch / "job.json", scratch / "fault.json"
        content = {"kind": kind, "language": language.get(), "fault": fault, **job}
        order.write_text(json.dumps(content, default=str), encoding="utf-8")
        try:
            done = subprocess.run(
                [sys.executable, "-P", "-c", PROGRAM, str(order)],
                capture_output=True,
                timeout=60 * MINUTES,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return 1, {"error": tr("it was not finished after {} minutes.", MINUTES)}
        except OSError as error:
            return 1, {"error": f"{sys.executable}: {error.strerror}"}
        return done.returncode, json.loads(fault.read_bytes()) if fault.is_file() else {}


def main() -> None:
    job = json.loads(Path(sys.argv[1]).read_bytes())
    if sys.platform == "win32":  # A crash must not wait behind a dialog: SEM_NOGPFAULTERRORBOX.
        ctypes.windll.kernel32.SetErrorMode(0x0002)
    try:
        with speaking(job["language"]):
            _draw(job)
    except Exception as error:  # The parent reports it.
        fault = {"error": f"{type(error).__name__}: {error}"}
        if isinstance(error, InputError | CalculationError):
            fault = {"input" if isinstance(error, InputError) else "error": str(error)}
        Path(job["fault"]).write_text(json.dumps(fault), encoding="utf-8")
        sys.exit(1)


def _draw(job: dict[str, Any]) -> None:
    import pyvista as pv

    from sigmasf.results.result_set import ResultSet
    from sigmasf.view.animation import animate
    from sigmasf.view.scene import Scene
    from sigmasf.view.trench_views import render_trench

    if (kind := job["kind"]) == "trench":
        render_trench(job)
        return
    plotter = pv.Plotter(off_screen=True, window_size=(1280, 800))
    if kind == "trial":
        plotter.add_mesh(pv.Cube())
        plotter.screenshot()
        return
    scene = Scene(
        plotter, ResultSet.of(Path(job["folder"])), job["phase"], job["field"], kind != "bare"
    )
    if kind == "animation":
        animate(scene, Path(job["picture"]))
    else:
        plotter.screenshot(job["picture"])
