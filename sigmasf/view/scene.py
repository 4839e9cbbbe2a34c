"""What a PyVista plotter shows of a results folder: one field of one phase, and its extras."""

import textwrap
from typing import Any

import matplotlib
import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkTextRenderer

from mesh.locate import inside, locate
from mesh.simplex import Floats
from mesh.slicing import mesh_of
from sigmasf.digest.outcome import Names, outcome
from sigmasf.language import number, tr
from sigmasf.results.probe import in_model
from sigmasf.results.records.phases import PhaseRecord
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.result_set import ResultSet, file_of
from sigmasf.view.choice import chosen_field, chosen_phase, fields_of
from sigmasf.view.contours import round_levels
from sigmasf.view.datasets import dataset, slip_surface, whole
from sigmasf.view.figure import SLIP, WATER
from sigmasf.view.font import font_file
from sigmasf.view.quantities import QUANTITIES, offered
from sigmasf.view.section import Overlay
from sigmasf.view.slices import DRAWN

FULL = 0.08  # of the model's size: the largest displacement as drawn, with the slider at its end


def lettering(style: Any, size: int) -> None:
    style.SetFontFamily(4)  # VTK_FONT_FILE
    style.SetFontFile(font_file())
    style.SetFontSize(size)
    style.SetColor(0, 0, 0)
    style.SetBold(False)
    style.SetShadow(False)


class Scene:
    """Change its attributes, then `draw`."""

    def __init__(
        self,
        plotter: Any,
        results: ResultSet,
        phase: str | None,
        field: str | None,
        lettered: bool = True,
    ) -> None:
        self.plotter, self.results, self.lettered = plotter, results, lettered
        self.geometry, self.names = results.summary.geometry, Names(results)
        self.flat = self.geometry.dimension == 2
        self.deformation = 0.0  # from 0 to 1
        self.extras = {"slip", "phreatic", "slices"} if self.flat else set()  # or "arrows", "mesh"
        self.hidden: set[str] = set()  # materials
        self.plane: tuple[Any, Any] | None = None  # the normal and a point of a clipping plane
        self.limits: tuple[float, float] | None = None  # of the colours, in place of the field's
        self.texts: dict[str, Any] = {}
        self.field = ""
        self.open(chosen_phase(results, phase))
        self.field = chosen_field(self.grid, self.phase, field)
        # Else "$" and "|" in a user's names would be read as mathematics.
        vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)
        plotter.set_background("white")
        self.draw()
        self.aim()

    def open(self, phase: PhaseRecord) -> None:
        """Go to another phase, with the same field if it has that."""
        self.phase, self.grid = phase, fields_of(self.results, phase)
        self.fields = offered(self.grid, phase.type)
        if self.field not in self.fields:
            self.field = chosen_field(self.grid, phase, None)
        stored = "displacement_increment" if phase.type == "safety" else "displacement"
        self._moved = self.grid.on_nodes[stored]
        self.size = float(np.ptp(self.grid.nodes, axis=0).max())
        self.largest = float(np.linalg.norm(self._moved, axis=1).max()) or 1.0

    @property
    def magnification(self) -> float:
        return self.deformation * FULL * self.size / self.largest

    @property
    def extent(self) -> tuple[Floats, Floats]:
        """Two corners of the whole model, with its mirror image."""
        low, high = self.grid.nodes.min(axis=0), self.grid.nodes.max(axis=0)
        if self.geometry.mirrored:
            low[1] = 2 * (self.geometry.section_y or 0.0) - high[1]
        return low, high

    def values_at(self, points: Floats) -> Floats:
        """Of the field that is shown, in the soil before it moved; NaN outside it."""
        mesh, quantity = mesh_of(self.grid), QUANTITIES[self.field]
        cells, at = locate(mesh, in_model(self.geometry, points), np.ones(len(mesh.cells), bool))
        values = quantity.of(self.grid)
        if quantity.stored in self.grid.on_nodes:
            found = (mesh.interpolation.values(inside(at)) * values[mesh.cells[cells]]).sum(axis=1)
        else:
            found = values[cells]
        return np.where(at.min(axis=1) < -1e-3, np.nan, found)

    def draw(self) -> None:
        plotter, quantity, unclipped = self.plotter, QUANTITIES[self.field], self._body()
        body = self._clipped(unclipped)
        for name in ("soil", "outline", "mesh", "arrows", "slip", "phreatic", "plates", *DRAWN):
            plotter.remove_actor(name, render=False)
        values = quantity.of(self.grid)
        levels = round_levels(*(self.limits or (np.nanmin(values), np.nanmax(values))), quantity)
        self.skin = body.extract_surface(algorithm="dataset_surface")
        if body.n_cells:
            inner = not self.flat and self.extras & {"slip", "phreatic", "arrows"}
            self._add(
                "soil", self.skin, scalars="shown", cmap=quantity.colours, n_colors=len(levels) - 1,
                clim=(levels[0], levels[-1]), nan_color="#eeeeee", show_scalar_bar=False,
                opacity=0.45 if inner else 1.0, lighting=not self.flat, ambient=0.45, diffuse=0.55,
            )  # fmt: skip
            self._add_lines(unclipped)
            self._add_arrows(body)
            if self.lettered:
                self._add_key(levels)
        self._add_surfaces()
        self._add_slices()
        if self.lettered:
            self._add_title()

    def aim(self) -> None:
        """From the front; or from above, towards the trench's wall or the face that slides."""
        self.plotter.enable_parallel_projection()
        if self.flat:
            self.plotter.camera.tight(padding=0.25, adjust_render_window=False)
        else:
            slide = self.phase.mechanism if isinstance(self.phase, SafetyRecord) else None
            side = 1 if slide and slide.towards == "right" else -1
            self.plotter.view_vector((side, -0.7, 0.6), viewup=(0, 0, 1), render=False)
            self.plotter.camera.zoom(0.95)

    def aim_at_slide(self) -> None:
        """Close on the mechanism of a safety phase; in any other phase, on the whole model."""
        self.aim()
        if "slip_surface" not in self.phase.files:
            return
        slide = whole(pv.read(file_of(self.results, self.phase, "slip_surface")), self.geometry)
        points = np.vstack([slide.points, *(line.points for _, line in self._slices().values())])
        low, high, camera = points.min(axis=0), points.max(axis=0), self.plotter.camera
        width, height = self.plotter.window_size
        size = max((high - low)[1], (high - low)[0] * height / width)
        size = size if self.flat else float(np.linalg.norm(high - low))
        if 0 < 0.85 * size < camera.parallel_scale:
            shift = (low + high) / 2 - camera.focal_point
            camera.position, camera.focal_point = camera.position + shift, (low + high) / 2
            camera.parallel_scale = 0.85 * size
            self.plotter.reset_camera_clipping_range()

    @property
    def _room(self) -> tuple[float, float]:
        """The window's width and height, in the units of its letters."""
        scale = 72 / self.plotter.render_window.GetDPI()
        width, height = self.plotter.window_size  # 0 in a window that is not shown yet
        return max(width * scale, 200), max(height * scale, 200)

    def write(self, name: str, text: str, at: tuple[float, float], size: int = 15) -> Any:
        """Put text at a place, given in shares of the window, in place of that of the same name."""
        if name not in self.texts:
            self.texts[name] = actor = pv.Text()
            actor.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
            actor.GetTextProperty().SetVerticalJustificationToTop()
            self.plotter.add_actor(actor, pickable=False, render=False, reset_camera=False)
        actor = self.texts[name]
        actor.SetInput(text)
        actor.SetPosition(*at)
        lettering(actor.GetTextProperty(), size)
        actor.GetTextProperty().SetLineSpacing(1.3)
        return actor

    def _body(self) -> Any:
        data, quantity = dataset(self.grid, "none"), QUANTITIES[self.field]
        zones = self.grid.on_cells["zone"]
        data.clear_data()
        data.point_data["moved"], data.cell_data["zone"] = self._moved, zones
        on_nodes = quantity.stored in self.grid.on_nodes
        (data.point_data if on_nodes else data.cell_data)["shown"] = quantity.of(self.grid)
        materials = np.array([zone.material for zone in self.geometry.zones], dtype=object)
        if self.hidden:
            data = data.extract_cells(~np.isin(materials[zones - 1], list(self.hidden)))
        if not data.n_cells:
            return data
        data = whole(data, self.geometry)
        data.points = data.points + self.magnification * data["moved"]
        return data

    def _clipped(self, data: Any) -> Any:
        if self.plane is None or not data.n_cells:
            return data
        return data.clip(normal=self.plane[0], origin=self.plane[1])

    def _add(self, name: str, data: Any, **style: Any) -> Any:
        return self.plotter.add_mesh(
            data, name=name, render=False, reset_camera=False, pickable=name == "soil", **style
        )

    def lifted(self, data: Any) -> Any:
        """In front of a flat model, which would hide it."""
        return data.translate((0, 0, 1e-3 * self.size)) if self.flat else data

    def _add_lines(self, body: Any) -> None:
        skin = body.extract_surface(algorithm="dataset_surface")
        zones = (skin.extract_values(zone, scalars="zone") for zone in np.unique(skin["zone"]))
        lines = {
            "outline": pv.merge([z.extract_feature_edges(manifold_edges=False) for z in zones])
        }
        if "mesh" in self.extras:
            cells = body.extract_surface(nonlinear_subdivision=0, algorithm="dataset_surface")
            lines["mesh"] = cells.extract_all_edges()
        for name, edges in lines.items():
            if (shown := self._clipped(edges)).n_cells:
                self._add(name, self.lifted(shown), color="#333333")

    def _add_arrows(self, body: Any) -> None:
        """One in each box of a grid over the soil that moves."""
        moving = np.flatnonzero(np.linalg.norm(body["moved"], axis=1) > 0.1 * self.largest)
        if "arrows" not in self.extras or not moving.size:
            return
        spacing = np.ptp(body.points[moving], axis=0).max() / (16 if self.flat else 9) or self.size
        chosen = moving[np.unique(body.points[moving] // spacing, axis=0, return_index=True)[1]]
        tails = pv.PolyData(body.points[chosen])
        tails["moved"] = body["moved"][chosen] * 1.3 * spacing / self.largest
        arrow = pv.Arrow(tip_length=0.35, tip_radius=0.16, shaft_radius=0.06)
        arrows = tails.glyph(orient="moved", scale="moved", geom=arrow)
        self._add("arrows", self.lifted(arrows), color="#882255", lighting=not self.flat)

    def _add_surfaces(self) -> None:
        """The slip and phreatic surfaces, where they were before the soil moved."""
        phase, files = self.phase, self.phase.files
        wet = (self.results.parent(phase) if phase.type == "safety" else None) or phase
        found: dict[str, Any] = {}
        if "slip_surface" in files:
            found["slip"] = slip_surface(file_of(self.results, phase, "slip_surface"))
        if "phreatic_surface" in wet.files:
            found["phreatic"] = pv.read(file_of(self.results, wet, "phreatic_surface"))
        elif lines := self._water_lines(wet):
            found["phreatic"] = pv.merge(lines)
        for name, colour in (("slip", SLIP if self.flat else "#e69f00"), ("phreatic", WATER)):
            if name in self.extras and name in found:
                surface = self.lifted(whole(found[name], self.geometry))
                self._add(name, surface, color=colour, line_width=3, ambient=0.4)

    def _slices(self) -> dict[str, tuple[float, Any]]:
        """By method, the factor and the critical surface in the main section."""
        study, found = self.results.summary.sliced(self.phase.name), {}
        for entry in study.methods if study and "slices" in self.extras else ():
            if entry.method in DRAWN and entry.fs is not None:
                found[entry.method] = entry.fs, self._in_section(entry.line)
        return found

    def _in_section(self, line: Any) -> Any:
        at = (2, 0.0) if self.flat else (1, self.geometry.section_y or 0.0)
        return self.lifted(pv.lines_from_points(np.insert(np.array(line, float), *at, axis=1)))

    def _add_slices(self) -> None:
        found, absent = self._slices(), self.geometry.stages[self.phase.name].absent
        for row, (method, (colour, _)) in enumerate(DRAWN.items()):
            told = (
                tr("{}, F = {:.3f}", method.capitalize(), found[method][0])
                if method in found
                else ""
            )
            if self.lettered:
                at = 0.01, (118 - 20 * row) / self._room[1]
                style = self.write(method, told, at, 14).prop
                style.color, style.background_color, style.background_opacity = colour, "white", 0.8
            if method in found:
                self._add(method, found[method][1], color=colour, line_width=3)
        standing = (one for n, one in enumerate(self.geometry.structures) if n not in absent)
        if self.flat and (plates := [self._in_section(one.line) for one in standing if one.plate]):
            self._add("plates", pv.merge(plates), color="#555555", line_width=5)

    def _water_lines(self, phase: PhaseRecord) -> list[Any]:
        lines = [*self.geometry.stages[phase.name].water_lines]
        lines += filter(None, [list(Overlay.of(self.geometry, phase).phreatic_line)])
        if self.flat:
            return [pv.lines_from_points(np.pad(line, ((0, 0), (0, 1)))) for line in lines]
        low, high = self.grid.nodes[:, 1].min(), self.grid.nodes[:, 1].max()
        placed = (pv.lines_from_points(np.insert(line, 1, low, axis=1)) for line in lines)
        return [line.extrude((0, high - low, 0), capping=False) for line in placed]

    def _add_key(self, levels: Any) -> None:
        """Made of text, because VTK's own bar drops labels and knows no decimal comma."""
        quantity, bands = QUANTITIES[self.field], len(levels) - 1
        for name, actor in self.texts.items():
            actor.SetInput("" if name.startswith("key") else actor.GetInput())
        across, high = self._room
        share = min(0.9, max(0.55, 440 / across))
        left, width = min(0.56 - share / 2, 0.95 - share), share / bands
        title = self.write("key", quantity.label, (left + share / 2, 76 / high))
        title.prop.SetJustificationToCentered()
        labels = [number(round(level, 12)) for level in levels]
        every = 1 + int(9 * max(map(len, labels)) / (width * across))
        for band in range(0, len(levels), every):
            label = self.write(f"key {band}", labels[band], (left + band * width, 20 / high), 13)
            label.prop.SetJustificationToCentered()
        colours = matplotlib.colormaps[quantity.colours].resampled(bands)
        for band in range(bands):
            blocks = "█" * round(width * across / 15 + 0.3)
            swatch = self.write(f"key colour {band}", blocks, (left + band * width, 52 / high), 20)
            swatch.prop.SetColor(*colours(band)[:3])

    def _add_title(self) -> None:
        lines = [self.results.summary.title[:90], self.names.of(self.phase.name)]
        lines[1] += f": {outcome(self.phase)}"
        if isinstance(self.phase, SafetyRecord) and self.phase.mesh_settled is False:
            lines[1] += f", {tr('mesh not settled')}"
        if self.deformation and self.phase.type == "safety":
            lines.append(tr("The mechanism's shape is drawn. Its size is not a prediction."))
        elif self.deformation:
            lines.append(tr("Displacements are drawn {:.3g} times their size.", self.magnification))
        size = 17 if (across := self._room[0]) > 800 else 13
        lines = [textwrap.fill(line, int(1.7 * across / size)) for line in lines if line]
        title = self.write("title", "\n".join(lines), (0.5, 0.985), size)
        title.GetTextProperty().SetJustificationToCentered()
