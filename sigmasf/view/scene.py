"""What a PyVista plotter shows of a results folder: one field of one phase, and its extras."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkTextRenderer

from sigmasf.language import number, tr
from sigmasf.results.outcome import Names, outcome
from sigmasf.results.reader import Results, file_of
from sigmasf.view.choice import chosen_field, chosen_phase, fields_of
from sigmasf.view.contours import round_levels
from sigmasf.view.datasets import dataset, whole
from sigmasf.view.figure import SLIP, WATER
from sigmasf.view.quantities import QUANTITIES, offered

FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))  # has Vietnamese
FULL = 0.08  # of the model's size: the largest displacement as drawn, with the slider at its end
ARROWS = 400


def lettering(style: Any, size: int) -> None:
    style.SetFontFamily(4)  # VTK_FONT_FILE
    style.SetFontFile(FONT)
    style.SetFontSize(size)
    style.SetColor(0, 0, 0)
    style.SetBold(False)
    style.SetShadow(False)


class Scene:
    """Change its attributes, then `draw`."""

    def __init__(
        self,
        plotter: Any,
        results: Results,
        phase: str | None,
        field: str | None,
        lettered: bool = True,
    ) -> None:
        self.plotter, self.results, self.lettered = plotter, results, lettered
        self.geometry, self.names = results.summary["geometry"], Names(results)
        self.flat = self.geometry["dimension"] == 2
        self.deformation = 0.0  # from 0 to 1
        self.extras = {"slip", "phreatic"} if self.flat else set()  # or "arrows", "mesh"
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

    def open(self, phase: dict[str, Any]) -> None:
        """Go to another phase, with the same field if it has that."""
        self.phase, self.grid = phase, fields_of(self.results, phase)
        self.fields = offered(self.grid, phase["type"])
        if self.field not in self.fields:
            self.field = chosen_field(self.grid, phase, None)
        stored = "displacement_increment" if phase["type"] == "safety" else "displacement"
        self._moved = self.grid.on_nodes[stored]
        self.size = float(np.ptp(self.grid.nodes, axis=0).max())
        self.largest = float(np.linalg.norm(self._moved, axis=1).max()) or 1.0

    @property
    def magnification(self) -> float:
        return self.deformation * FULL * self.size / self.largest

    def draw(self) -> None:
        plotter, quantity, body = self.plotter, QUANTITIES[self.field], self._body()
        for name in ("soil", "outline", "mesh", "arrows", "slip", "phreatic"):
            plotter.remove_actor(name, render=False)
        for title in list(plotter.scalar_bars.keys()):
            plotter.remove_scalar_bar(title, render=False)
        values = quantity.of(self.grid)
        levels = round_levels(*(self.limits or (np.nanmin(values), np.nanmax(values))), quantity)
        self.skin = body.extract_surface(algorithm="dataset_surface")
        if body.n_cells:
            inner = not self.flat and self.extras & {"slip", "phreatic", "arrows"}
            actor = self._add(
                "soil", self.skin, scalars="shown", cmap=quantity.colours, n_colors=len(levels) - 1,
                clim=(levels[0], levels[-1]), nan_color="#eeeeee", show_scalar_bar=False,
                opacity=0.45 if inner else 1.0, lighting=not self.flat, ambient=0.45, diffuse=0.55,
            )  # fmt: skip
            self._add_lines(body)
            if self.lettered:
                self._add_bar(actor.mapper, levels)
        self._add_surfaces()
        if self.lettered:
            self._add_title()

    def aim(self) -> None:
        """From the front; or from above, towards the trench's wall or the face that slides."""
        self.plotter.enable_parallel_projection()
        if self.flat:
            self.plotter.camera.tight(0.25, adjust_render_window=False)
        else:
            side = 1 if (self.phase.get("mechanism") or {}).get("towards") == "right" else -1
            self.plotter.view_vector((side, -0.7, 0.6), viewup=(0, 0, 1), render=False)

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
        return actor

    def _body(self) -> Any:
        data, quantity = dataset(self.grid, "none"), QUANTITIES[self.field]
        zones = self.grid.on_cells["zone"]
        data.clear_data()
        data.point_data["moved"], data.cell_data["zone"] = self._moved, zones
        on_nodes = quantity.stored in self.grid.on_nodes
        (data.point_data if on_nodes else data.cell_data)["shown"] = quantity.of(self.grid)
        materials = np.array([zone["material"] for zone in self.geometry["zones"]], dtype=object)
        if self.hidden:
            data = data.extract_cells(~np.isin(materials[zones - 1], list(self.hidden)))
        if not data.n_cells:
            return data
        data = whole(data, self.geometry)
        data = data.clip(*self.plane) if self.plane else data
        if data.n_cells:
            data.points = data.points + self.magnification * data["moved"]
        return data

    def _add(self, name: str, data: Any, **style: Any) -> Any:
        return self.plotter.add_mesh(
            data, name=name, render=False, reset_camera=False, pickable=name == "soil", **style
        )

    def lifted(self, data: Any) -> Any:
        """In front of a flat model, which would hide it."""
        return data.translate((0, 0, 1e-3 * self.size)) if self.flat else data

    def _add_lines(self, body: Any) -> None:
        zones = (self.skin.extract_values(zone, scalars="zone") for zone in np.unique(body["zone"]))
        edges = [zone.extract_feature_edges(manifold_edges=False) for zone in zones if zone.n_cells]
        self._add("outline", self.lifted(pv.merge(edges)), color="black")
        if "mesh" in self.extras:
            cells = body.extract_surface(nonlinear_subdivision=0, algorithm="dataset_surface")
            self._add("mesh", self.lifted(cells.extract_all_edges()), color="#555555")
        speed = np.linalg.norm(body["moved"], axis=1)
        if "arrows" in self.extras and (moving := np.flatnonzero(speed > 0.1 * self.largest)).size:
            spacing = np.ptp(body.points[moving], axis=0).max() / ARROWS ** (1 / 2) or self.size
            boxes = np.round(body.points[moving] / spacing / (1 if self.flat else 2))
            chosen = moving[np.unique(boxes, axis=0, return_index=True)[1]]
            tails = pv.PolyData(body.points[chosen])
            tails["moved"] = (
                body["moved"][chosen] * (1 if self.flat else 2) * spacing / self.largest
            )
            arrows = tails.glyph(orient="moved", scale="moved")
            self._add("arrows", self.lifted(arrows), color="#d55e00")

    def _add_surfaces(self) -> None:
        """The slip and phreatic surfaces, where they were before the soil moved."""
        phase, files = self.phase, self.phase["files"]
        wet = self.results.phase(phase["start_from"]) if phase["type"] == "safety" else phase
        found: dict[str, Any] = {}
        if "slip_surface" in files:
            found["slip"] = pv.read(file_of(self.results, phase, "slip_surface"))
        if "phreatic_surface" in wet["files"]:
            found["phreatic"] = pv.read(file_of(self.results, wet, "phreatic_surface"))
        elif lines := self._water_lines(wet):
            found["phreatic"] = pv.merge(lines)
        for name, colour in (("slip", SLIP if self.flat else "#e69f00"), ("phreatic", WATER)):
            if name in self.extras and name in found:
                surface = self.lifted(whole(found[name], self.geometry))
                self._add(name, surface, color=colour, line_width=3, ambient=0.4)

    def _water_lines(self, phase: dict[str, Any]) -> list[Any]:
        lines = [*self.geometry["stages"][phase["name"]]["water_lines"]]
        lines += filter(None, [phase.get("seepage", {}).get("phreatic_line")])
        if self.flat:
            return [pv.lines_from_points(np.pad(line, ((0, 0), (0, 1)))) for line in lines]
        low, high = self.grid.nodes[:, 1].min(), self.grid.nodes[:, 1].max()
        placed = (pv.lines_from_points(np.insert(line, 1, low, axis=1)) for line in lines)
        return [line.extrude((0, high - low, 0), capping=False) for line in placed]

    def _add_bar(self, mapper: Any, levels: Any) -> None:
        bar = self.plotter.add_scalar_bar(
            QUANTITIES[self.field].label, mapper=mapper, n_labels=0, width=0.55, height=0.09,
            position_x=0.28, position_y=0.02, render=False, unconstrained_font_size=True,
        )  # fmt: skip
        mapper.lookup_table.annotations = {float(x): number(round(x, 12)) for x in levels}
        bar.SetDrawAnnotations(True)
        bar.SetFixedAnnotationLeaderLineColor(True)
        for style in (bar.GetTitleTextProperty(), bar.GetAnnotationTextProperty()):
            lettering(style, 15)

    def _add_title(self) -> None:
        lines = [self.results.summary["title"][:90], self.names.of(self.phase["name"])]
        lines[1] += f": {outcome(self.phase)}"
        lines[1] += f", {tr('mesh not settled')}" if self.phase.get("mesh_settled") is False else ""
        if self.deformation and self.phase["type"] == "safety":
            lines.append(tr("The mechanism's shape is drawn. Its size is not a prediction."))
        elif self.deformation:
            lines.append(tr("Displacements are drawn {:.3g} times their size.", self.magnification))
        title = self.write("title", "\n".join(filter(None, lines)), (0.56, 0.985), 17)
        title.GetTextProperty().SetJustificationToCentered()
