"""The pictures that `run` and `check` leave behind."""

from pathlib import Path

from matplotlib.figure import Figure

from mesh.slicing import section_of
from mesh.vtu import Grid, read_vtu
from sigmasf.digest.outcome import rounded_down
from sigmasf.digest.run import headline
from sigmasf.files import deliver
from sigmasf.language.messages import notice
from sigmasf.results.folder import Folder
from sigmasf.results.records.geometry import GeometryRecord
from sigmasf.results.records.phases import ConstructionRecord, StandingRecord
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.result_set import ResultSet, file_of
from sigmasf.view.contours import contour_figure
from sigmasf.view.curve import curve_figure
from sigmasf.view.figure import png
from sigmasf.view.quantities import QUANTITIES
from sigmasf.view.render import RenderError
from sigmasf.view.section import field_figure, model_figure
from sigmasf.view.solid import solid_figure


def draw_results(folder: Folder) -> None:
    """Draw every phase that has fields, and add the pictures to its files in the summary."""
    results = folder.results
    geometry, title = results.summary.geometry, results.summary.title
    for phase in results.summary.phases:
        if "fields" not in phase.files or phase.type == "k0" or not phase.is_last_lift:
            continue
        fields = file_of(results, phase, "fields")
        figures: dict[str, Figure] = {}
        if isinstance(phase, SafetyRecord):
            caption = f"{phase.name}: {headline(phase)}"
            curve = file_of(results, phase, "curve")
            figures["curve"] = curve_figure(curve, phase, title, caption)
            if phase.status == "collapse":
                figures["mechanism"] = _mechanism(results, phase, title, caption)
        elif isinstance(phase, ConstructionRecord) and phase.status == "converged":
            grid = section_of(read_vtu(fields), geometry.section_y)
            titles = title, phase.name, _place(geometry, geometry.section_y)
            of_dam = not isinstance(phase, StandingRecord) or phase.is_of_dam
            if of_dam or phase.type in ("undrained", "consolidation"):
                figures["fields"] = contour_figure(grid, geometry, phase, *titles)
            else:
                figures["displacement"] = field_figure(grid, geometry, phase, *titles)
        for role, figure in figures.items():
            name = f"{fields.stem}-{role}.png"
            folder.write(name, png(figure))
            phase.files[f"{role}_picture"] = name


def _place(geometry: GeometryRecord, y: float | None) -> str:
    if y is None or geometry.dimension == 2:
        return ""
    return (
        "Section through the middle of the panel"
        if geometry.trench
        else f"Section at y = {y:.1f} m"
    )


def _mechanism(results: ResultSet, phase: SafetyRecord, *titles: str) -> Figure:
    geometry, fields = results.summary.geometry, results.folder / phase.files["fields"]
    titles = (*titles, _remarks(results, phase))
    if geometry.dimension == 3 and geometry.trench and not geometry.trench.in_section:
        phase.warnings = [old for old in phase.warnings if old.code != "no-3d-picture"]
        try:
            return solid_figure(results, phase, *titles)
        except RenderError as error:
            phase.warnings.append(notice("no-3d-picture", error=str(error)))
    plane, y = mechanism_section(read_vtu(fields), geometry)
    study = results.summary.sliced(phase.name)
    return field_figure(plane, geometry, phase, *titles, _place(geometry, y), study=study)


def mechanism_section(grid: Grid, geometry: GeometryRecord) -> tuple[Grid, float | None]:
    """The section through the middle of a trench, or where a dam moves most; and its y."""
    y = geometry.section_y
    if geometry.dimension == 3 and not geometry.trench:
        y = float(grid.nodes[QUANTITIES["movement"].of(grid).argmax(), 1])
    return section_of(grid, y), y


def _remarks(results: ResultSet, phase: SafetyRecord) -> str:
    """What must travel with the picture when it is pasted into a report."""
    remarks = []
    if phase.slip_depth is not None:
        remarks.append(f"slip depth {phase.slip_depth:.1f} m")
    for entry in results.summary.wedges[:1] if results.summary.has_wedge(phase.name) else []:
        if entry.method == "wedge" and entry.fs is not None:
            form = "layered wedge" if entry.layered else "wedge as printed"
            remarks.append(f"{form}, F = {entry.fs:.3f}")
    stage = results.summary.geometry.stages[phase.name]
    remarks += [f"{key} = {k:g}" for key, k in (("kh", stage.kh), ("kv", stage.kv)) if k]
    if phase.mechanism and phase.mechanism.skin_slide:
        remarks.append("skin slide")
    if phase.msf_floor is not None:
        remarks.append(f"proved floor {rounded_down(phase.msf_floor):.3f}")
    if phase.msf_error is not None:
        remarks.append(f"ΣMsf may be {phase.msf_error:.1%} lower")
    elif phase.mesh_settled is False:
        remarks.append("mesh not settled")
    if phase.unreduced:
        remarks.append(f"not reduced: {', '.join(phase.unreduced)}")
    return "; ".join(remarks)


def draw_model(path: Path, title: str, geometry: GeometryRecord, grid: Grid) -> None:
    """The zones and first mesh of a model; for a solid, its main section."""
    y = geometry.section_y
    figure = model_figure(
        section_of(grid, y), geometry, title, "The first mesh", _place(geometry, y)
    )
    deliver(path, png(figure))


def draw_studies(folder: Folder, grid: Grid) -> None:
    """The surfaces of limit equilibrium on the section, for each phase."""
    summary = folder.summary
    geometry = summary.geometry
    for number, study in enumerate(summary.lem_phases, 1):
        role = "lem" if number == 1 else f"lem-{number}"
        caption = f"{study.phase}: limit equilibrium"
        plane = section_of(grid, geometry.section_y)
        figure = model_figure(plane, geometry, summary.title, caption, study=study)
        folder.write(f"{role}.png", png(figure))
        summary.files |= {role: f"{role}.png"}
