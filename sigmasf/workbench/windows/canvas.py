"""Drawing on the section: new shapes, and dragging those that are there."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QApplication

from sigmasf.language import tr
from sigmasf.workbench.document import OpenModel
from sigmasf.workbench.entries import typed_points
from sigmasf.workbench.keys import Place
from sigmasf.workbench.sketch import Points, Shape, listed_shapes
from sigmasf.workbench.windows.sheet import ScaledSheet

REACH = 9  # pixels, within which the pointer takes a point or an edge
GRID = 6  # pixels, at least, between the places that it otherwise snaps to
# By tool: the list that gets a new table, and the key of its points.
TOOLS: dict[str, tuple[Place, str]] = {
    "zone": (("zones",), "polygon"),
    "water": (("water",), "line"),
    "load": (("loads",), "line"),
    "slip": (("lem", "surfaces"), "points"),
    "plate": (("plates",), "line"),
}


class Canvas(ScaledSheet):
    picked = Signal(object)  # the place of a table
    pointed = Signal(object)  # the point under the pointer
    drawn = Signal(object)  # the place of a table that has just got its shape
    refused = Signal()  # what was pasted

    def __init__(self, model: OpenModel) -> None:
        super().__init__()
        self.model, self.tool = model, ""
        self.implied: list[Shape] = []
        self._points: Points = []
        self._held: list[tuple[Shape, list[int]]] = []  # what is being dragged, and by which points
        self._grip: list[float] = []
        self._pressed, self._is_dragging = QPointF(), False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def renew(self) -> None:
        self.shapes = [*listed_shapes(self.model.data), *self.implied]
        self.materials = list(self.model.get("materials") or ())
        self.fit() if self.follows else self.update()

    def use(self, tool: str) -> None:
        self.tool, self._points, self.draft = tool, [], []
        self.setCursor(Qt.CursorShape.CrossCursor if tool else Qt.CursorShape.ArrowCursor)
        self.update()

    def add_points(self, points: Points) -> None:
        for point in points:
            if self.tool == "zone" and len(self._points) > 2 and point == self._points[0]:
                self.finish()
                return
            self._points += [point] * (self._points[-1:] != [point])
        self.draft = list(self._points)
        self.update()

    def finish(self) -> None:
        """Put the shape into the model, if it has enough points."""
        if not self.tool or len(self._points) < 2 + (self.tool == "zone"):
            return
        (place, key), changes = TOOLS[self.tool], list[tuple[Place, Any]]()
        table: dict[str, Any] = {key: self._points}
        if self.tool == "zone":  # It gets a material of its own, which is yet to be given.
            known = self.model.get("materials") or {}
            idle = [name for name in known if name not in {s.material for s in self.shapes}]
            name = idle[0] if idle else unused_name(known)
            changes += [(("materials", name), {})] * (not idle)
            table = {"material": name, **table}
        if self.tool == "water":
            changes.append(((*place, key), self._points))
        else:
            changes.append((place := (*place, len(self.model.get(*place) or ())), table))
        self.use(self.tool)
        self.model.change(changes)
        self.drawn.emit(place)

    def snapped(self, pixel: QPointF) -> list[float]:
        """To a point, else to an edge, else to the grid. What is being dragged attracts nothing."""
        here, reach, step = self.metres(pixel), REACH / self.scale, self.step(GRID)
        moving = {shape.place for shape, _ in self._held}
        still = [shape for shape in self.shapes if shape.place not in moving]
        points = [point for shape in still for point in shape.points] + self._points[:1]
        if (
            points
            and math.dist(near := min(points, key=lambda p: math.dist(p, here)), here) < reach
        ):
            return list(near)
        grid = [_tidy(step * round(x / step)) for x in here]
        edges = [_path(shape) for shape in still if shape.kind == "zone" and len(shape.points) > 2]
        edge = min(edges, key=shapely.Point(here).distance, default=None)
        if edge is None or edge.distance(shapely.Point(here)) > reach:
            return grid
        return list(map(_tidy, edge.interpolate(edge.project(shapely.Point(grid))).coords[0]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._is_dragging = event.position(), False
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self.follows &= not self.tool
        if self.tool:
            self.add_points([self.snapped(self._pressed)])
        elif (shape := self._shape_at(here := self.metres(self._pressed))) is not None:
            self._grip = min(shape.points, key=lambda point: math.dist(point, here))
            if shape.free and math.dist(self._grip, here) < REACH / self.scale:
                # Neighbours share a corner, and must not be torn apart.
                along = [
                    s
                    for s in self.shapes
                    if s.free and (s is shape or s.kind != "water" != shape.kind)
                ]
                self._held = [
                    (s, [s.points.index(self._grip)]) for s in along if self._grip in s.points
                ]
            elif shape.free and shape.place[:-1] == self.chosen:
                self._held = [(shape, list(range(len(shape.points))))]
            self.picked.emit(shape.place[:-1] if shape.free else shape.place)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position()
        if event.buttons() & (Qt.MouseButton.RightButton | Qt.MouseButton.MiddleButton):
            self.centre = self.centre + self.metres(self._pressed) - self.metres(pixel)
            self._pressed, self.follows = pixel, False
        self._is_dragging |= bool(self._held) and (pixel - self._pressed).manhattanLength() > 4
        if self._is_dragging:
            to = self.snapped(self.pixel(self._grip) + pixel - self._pressed)
            moved = {
                shape.place: _moved(shape, which, self._grip, to) for shape, which in self._held
            }
            self.shapes = [
                moved.get(shape.place, shape) if shape.free else shape for shape in self.shapes
            ]
            self.follows = False
        else:
            to = self.snapped(pixel)
        self.draft = [*self._points, to] if self.tool else []
        self.pointed.emit(to)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        moving, self._held = {shape.place for shape, _ in self._held}, []
        if self._is_dragging:
            self._is_dragging = False
            self.model.change(
                [(s.place, s.points) for s in self.shapes if s.free and s.place in moving]
            )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """It ends a new shape. On an edge it adds a point, and on a point it removes that."""
        here = self.metres(event.position())
        if self.tool:
            self.add_points([self.snapped(event.position())])
            self.finish()
        elif (shape := self._shape_at(here)) is not None and shape.free and len(shape.points) > 1:
            points, path = list(shape.points), _path(shape)
            near = min(points, key=lambda point: math.dist(point, here))
            if math.dist(near, here) < REACH / self.scale:
                points.remove(near) if len(points) > 2 + (shape.kind == "zone") else None
            elif path.distance(at := shapely.Point(here)) < REACH / self.scale:
                lengths = np.linalg.norm(np.diff(path.coords, axis=0), axis=1).cumsum()
                points.insert(
                    int(np.searchsorted(lengths, path.project(at))) + 1,
                    self.snapped(event.position()),
                )
            self.model.change([(shape.place, points)])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste) and self.tool:
            points = typed_points(QApplication.clipboard().text()) or []
            if points and {len(point) for point in points} == {2}:
                self.follows = True
                self.add_points(points)
                self.finish()
            else:
                self.refused.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.finish()
        elif event.key() == Qt.Key.Key_Escape:
            self.use(self.tool)
        elif event.key() == Qt.Key.Key_Backspace:
            del self._points[-1:]
            self.add_points([])
        else:
            super().keyPressEvent(event)

    def _shape_at(self, here: list[float]) -> Shape | None:
        """The chosen shape if its edge is near, else a line, else the last area that is drawn."""
        at, reach = shapely.Point(here), REACH / self.scale
        near = [shape for shape in self.shapes if _path(shape).distance(at) < reach]
        areas = [
            s
            for s in self.shapes[::-1]
            if len(s.points) > 2 and s.kind not in TOOLS.keys() - {"zone"}
        ]
        found = [shape for shape in near if shape.place[:-1] == self.chosen]
        found += [shape for shape in near if shape not in areas]
        found += [shape for shape in areas if shapely.Polygon(shape.points).contains(at)]
        return next(iter(found + near), None)


def unused_name(known: dict[str, Any]) -> str:
    return next(name for n in range(1, len(known) + 2) if (name := tr("soil {}", n)) not in known)


def _path(shape: Shape) -> Any:
    closed = shape.kind == "zone" or len(shape.points) == 1
    return shapely.LineString(shape.points + shape.points[:closed])


def _moved(shape: Shape, which: list[int], start: list[float], end: list[float]) -> Shape:
    points = [
        [_tidy(x + b - a) for x, a, b in zip(point, start, end, strict=True)]
        if n in which
        else point
        for n, point in enumerate(shape.points)
    ]
    return replace(shape, points=points)


def _tidy(value: float) -> float:
    """To a millimetre, and without a needless decimal point."""
    return round(value) if (value := round(value, 3)) % 1 == 0 else value
