"""The pictures that `run` and `check` leave behind."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from mesh.slicing import section_of
from mesh.vtu import Grid, read_vtu
from sigmasf.notice import notice
from sigmasf.results.digest import verdict
from sigmasf.results.folder import Folder
from sigmasf.results.lem_digest import study_of
from sigmasf.results.reader import Results
from sigmasf.view.contours import contour_figure
from sigmasf.view.curve import curve_figure
from sigmasf.view.figure import save
from sigmasf.view.quantities import QUANTITIES
from sigmasf.view.render import NO_OPENGL
from sigmasf.view.section import field_figure, model_figure
from sigmasf.view.solid import solid_figure

_NO_3D = (
    "The 3D view could not be rendered, so the picture shows the section through the middle of the "
    f"panel. {NO_OPENGL}"
)


def draw_results(results: Results) -> None:
    """Draw every phase that has fields, and add the pictures to its files in the summary."""
    geometry, title = results.summary["geometry"], results.summary["title"]
    for phase in results.summary["phases"]:
        number, lifts = phase.get("lift", (1, 1))
        if "fields" not in phase["files"] or phase["type"] == "k0" or number < lifts:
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
            grid = section_of(read_vtu(fields), geometry["section_y"])
            titles = title, phase["name"], _place(geometry, geometry["section_y"])
            if {"lift", "seepage", "core"} & set(phase) or phase["type"] in (
                "undrained",
                "consolidation",
            ):
                figures["fields"] = contour_figure(grid, geometry, phase, *titles)
            else:
                figures["displacement"] = field_figure(grid, geometry, phase, *titles)
        for role, figure in figures.items():
            name = f"{fields.stem}-{role}.png"
            save(figure, results.folder / name)
            phase["files"][f"{role}_picture"] = name


def _place(geometry: dict[str, Any], y: float | None) -> str:
    if y is None or geometry["dimension"] == 2:
        return ""
    return (
        "Section through the middle of the panel"
        if geometry["trench"]
        else f"Section at y = {y:.1f} m"
    )


def _mechanism(results: Results, phase: dict[str, Any], *titles: str) -> Figure:
    geometry, fields = results.summary["geometry"], results.folder / phase["files"]["fields"]
    titles = (*titles, _remarks(results, phase))
    if geometry["dimension"] == 3 and geometry["trench"]:
        figure = solid_figure(results, phase, *titles)
        phase["warnings"] = [old for old in phase["warnings"] if old["code"] != "no-3d-picture"]
        if figure is not None:
            return figure
        phase["warnings"].append(notice("no-3d-picture", _NO_3D))
    plane, y = mechanism_section(read_vtu(fields), geometry)
    study = study_of(results, phase["name"])
    return field_figure(plane, geometry, phase, *titles, _place(geometry, y), study=study)


def mechanism_section(grid: Grid, geometry: dict[str, Any]) -> tuple[Grid, float | None]:
    """The section through the middle of a trench, or where a dam moves most; and its y."""
    y = geometry["section_y"]
    if geometry["dimension"] == 3 and not geometry["trench"]:
        y = float(grid.nodes[QUANTITIES["movement"].of(grid).argmax(), 1])
    return section_of(grid, y), y


def _remarks(results: Results, phase: dict[str, Any]) -> str:
    """What must travel with the picture when it is pasted into a report."""
    remarks = []
    if phase.get("slip_depth") is not None:
        remarks.append(f"slip depth {phase['slip_depth']:.1f} m")
    for entry in results.summary.get("lem", [])[:1]:
        if entry["method"] == "wedge" and entry["fs"] is not None:
            form = "layered wedge" if entry.get("layered") else "wedge as printed"
            remarks.append(f"{form}, F = {entry['fs']:.3f}")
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
    """The zones and first mesh of a model; for a solid, its main section."""
    y = geometry["section_y"]
    save(
        model_figure(section_of(grid, y), geometry, title, "The first mesh", _place(geometry, y)),
        path,
    )


def draw_studies(folder: Folder, grid: Grid) -> None:
    """The surfaces of limit equilibrium on the section, for each phase."""
    summary = folder.summary
    geometry, files = summary["geometry"], summary.setdefault("files", {})
    for number, study in enumerate(summary["lem_phases"], 1):
        role = "lem" if number == 1 else f"lem-{number}"
        caption = f"{study['phase']}: limit equilibrium"
        plane = section_of(grid, geometry["section_y"])
        save(
            model_figure(plane, geometry, summary["title"], caption, study=study),
            folder.path / f"{role}.png",
        )
        files[role] = f"{role}.png"
