"""The pictures that `run` and `check` leave behind."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from mesh.vtu import Grid, read_vtu
from sigmasf.notice import notice
from sigmasf.results.digest import verdict
from sigmasf.results.reader import Results
from sigmasf.view.curve import curve_figure
from sigmasf.view.figure import save
from sigmasf.view.section import field_figure, model_figure
from sigmasf.view.solid import trench_figure

_NO_3D = (
    "The 3D view could not be rendered, so the picture shows the section through the middle of the "
    "panel. It needs OpenGL; on Debian or Ubuntu: sudo apt-get install libegl1 libgl1-mesa-dri"
)
_MIDDLE = "Section through the middle of the panel"


def draw_results(results: Results) -> None:
    """Draw every phase that has fields, and add the pictures to its files in the summary."""
    geometry, title = results.summary["geometry"], results.summary["title"]
    for phase in results.summary["phases"]:
        if "fields" not in phase["files"] or phase["type"] == "k0":
            continue
        fields = results.folder / phase["files"]["fields"]
        figures: dict[str, Figure] = {}
        if phase["type"] == "safety":
            caption = f"{phase['name']}: {verdict(phase)}"
            curve = results.folder / phase["files"]["curve"]
            figures["curve"] = curve_figure(curve, phase, title, caption)
            if phase["status"] == "collapse":
                figures["mechanism"] = _mechanism(results, phase, title, caption)
        elif phase["status"] == "converged":
            place = _MIDDLE if geometry["dimension"] == 3 else ""
            grid = read_vtu(fields)
            figures["displacement"] = field_figure(
                grid, geometry, phase, title, phase["name"], place
            )
        for role, figure in figures.items():
            name = f"{fields.stem}-{role}.png"
            save(figure, results.folder / name)
            phase["files"][f"{role}_picture"] = name


def _mechanism(results: Results, phase: dict[str, Any], *titles: str) -> Figure:
    geometry, fields = results.summary["geometry"], results.folder / phase["files"]["fields"]
    titles = (*titles, _remarks(results, phase))
    if geometry["dimension"] == 2:
        return field_figure(read_vtu(fields), geometry, phase, *titles)
    surface = results.folder / phase["files"]["slip_surface"]
    figure = trench_figure(fields, surface, geometry["trench"], *titles)
    phase["warnings"] = [old for old in phase["warnings"] if old["code"] != "no-3d-picture"]
    if figure is None:
        phase["warnings"].append(notice("no-3d-picture", _NO_3D))
    return figure or field_figure(read_vtu(fields), geometry, phase, *titles, _MIDDLE)


def _remarks(results: Results, phase: dict[str, Any]) -> str:
    """What must travel with the picture when it is pasted into a report."""
    remarks = []
    if phase.get("slip_depth") is not None:
        remarks.append(f"slip depth {phase['slip_depth']:.1f} m")
    for entry in results.summary.get("lem", [])[:1]:
        if entry["fs"] is not None:
            remarks.append(f"wedge as printed, F = {entry['fs']:.3f}")
    stage = results.summary["geometry"]["stages"][phase["name"]]
    remarks += [f"{key} = {stage[key]:g}" for key in ("kh", "kv") if stage[key]]
    if phase["mechanism"]["skin_slide"]:
        remarks.append("skin slide")
    if phase["mesh_settled"] is False:
        remarks.append("mesh not settled")
    if phase["unreduced"]:
        remarks.append(f"not reduced: {', '.join(phase['unreduced'])}")
    return "; ".join(remarks)


def draw_model(path: Path, title: str, geometry: dict[str, Any], grid: Grid) -> None:
    """The zones and first mesh of a model; for a 3D trench, its middle section."""
    caption = "The first mesh"
    place = _MIDDLE if geometry["dimension"] == 3 else ""
    save(model_figure(grid, geometry, title, caption, place), path)
