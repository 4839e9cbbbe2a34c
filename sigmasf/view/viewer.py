"""Show a results folder in PyVista: as a picture or an animation, or in Jupyter."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sigmasf.errors import InputError
from sigmasf.files import deliver, read, require_free, scratch_folder
from sigmasf.results.result_set import ResultSet
from sigmasf.view.choice import chosen_field, chosen_phase, fields_of
from sigmasf.view.render import render, require_opengl

_ENDINGS = {"picture": (".png", ".jpg", ".jpeg"), "animation": (".gif",)}


def show(
    results: ResultSet, phase: str | None, field: str | None, kind: str, picture: Path
) -> None:
    """As a "picture" or an "animation" in the named file."""
    entry = chosen_phase(results, phase)
    field = chosen_field(fields_of(results, entry), entry, field)
    job = {"folder": results.folder, "phase": entry.name, "field": field}
    if picture.suffix.lower() not in _ENDINGS[kind]:
        raise InputError(f"{picture}: has the wrong ending. Give it {_ENDINGS[kind][0]}.")
    require_free([picture])
    with scratch_folder() as scratch:
        made = scratch / f"made{picture.suffix.lower()}"
        render(kind, picture=made, **job)
        deliver(picture, read(made))


def plot(results: ResultSet, phase: str | None, field: str | None, deformation: float) -> Any:
    """In this process, so that a notebook can show it."""
    if not 0 <= deformation <= 1:
        raise InputError(f"deformation: {deformation} is out of range. Give 0 to 1.")
    require_opengl()
    import pyvista as pv

    from sigmasf.view.scene import Scene

    scene = Scene(pv.Plotter(window_size=(1100, 700)), results, phase, field)
    scene.deformation = deformation
    scene.draw()
    # Its own default would warn that the interactive widgets are not installed.
    static = scene.plotter.notebook and find_spec("trame") is None
    return scene.plotter.show(jupyter_backend="static" if static else None)
