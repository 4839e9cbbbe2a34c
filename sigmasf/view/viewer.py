"""Open a results folder in PyVista: in a window, as a picture or an animation, or in Jupyter."""

import os
import sys
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sigmasf.errors import CalculationError, InputError
from sigmasf.results.folder import deliver
from sigmasf.results.reader import Results
from sigmasf.view.choice import chosen_field, chosen_phase, fields_of
from sigmasf.view.render import NO_OPENGL, rendered

_ENDINGS = {"picture": (".png", ".jpg", ".jpeg"), "animation": (".gif",)}


def show(
    results: Results, phase: str | None, field: str | None, kind: str, picture: Path | None
) -> None:
    """In a "window", or as a "picture" or an "animation" in the named file."""
    entry = chosen_phase(results, phase)
    field = chosen_field(fields_of(results, entry), entry, field)
    job = {"folder": results.folder, "phase": entry["name"], "field": field}
    if picture is None:
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            raise CalculationError("There is no display for a window. Use --screenshot FILE.png.")
        if not rendered("window", **job):
            raise CalculationError(f"The window failed. {NO_OPENGL}")
        return
    if picture.suffix.lower() not in _ENDINGS[kind]:
        raise InputError(f"{picture}: has the wrong ending. Give it {_ENDINGS[kind][0]}.")
    with tempfile.TemporaryDirectory() as scratch:
        made = Path(scratch, f"made{picture.suffix.lower()}")
        if not rendered(kind, picture=made, **job):
            raise CalculationError(f"{picture}: could not be rendered. {NO_OPENGL}")
        deliver(picture, made.read_bytes())


def plot(results: Results, phase: str | None, field: str | None, deformation: float) -> Any:
    """In this process, so that a notebook can show it."""
    if not 0 <= deformation <= 1:
        raise InputError(f"deformation: {deformation} is out of range. Give 0 to 1.")
    if not _can_render():
        raise CalculationError(f"PyVista cannot draw here. {NO_OPENGL}")
    import pyvista as pv

    from sigmasf.view.scene import Scene

    scene = Scene(pv.Plotter(window_size=(1100, 700)), results, phase, field)
    scene.deformation = deformation
    scene.draw()
    # Its own default would warn that the interactive widgets are not installed.
    static = scene.plotter.notebook and find_spec("trame") is None
    return scene.plotter.show(jupyter_backend="static" if static else None)


@cache
def _can_render() -> bool:
    """Tried in a child, so that a crash does not take the notebook with it."""
    return rendered("trial")
