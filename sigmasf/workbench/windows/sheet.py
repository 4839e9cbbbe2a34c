"""A section drawn to scale, with a grid, that can be panned and zoomed."""

import math
from itertools import cycle, pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from sigmasf.language import number
from sigmasf.view.colours import FILLS
from sigmasf.workbench.keys import Place
from sigmasf.workbench.sketch import Points, Shape

_AREAS = {"zone": "#eeeeee", "air": "#ffffff", "slurry": "#b9a887", "concrete": "#999999"}
_LINES = {
    "water": "#0072b2",
    "load": "#882255",
    "slip": "#332288",
    "plate": "#444444",
    "interface": "#aa3377",
}
_WRONG, _CHOSEN = "#d01000", "#e69f00"


class ScaledSheet(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.shapes: list[Shape] = []
        self.materials: list[str] = []
        self.chosen: Place | None = None
        self.wrong: Place | None = None
        self.spot: list[float] | None = None  # the point that a fault names
        self.draft: Points = []  # of a shape that is being drawn
        self.centre, self.scale = np.array([30.0, 5.0]), 8.0  # m, and pixels for each m
        self.follows = True  # whether it fits itself to the model, as until the user moves it
        self.setMinimumSize(200, 160)

    def pixel(self, point: list[float]) -> QPointF:
        x, y = self.scale * (np.array(point) - self.centre)
        return QPointF(self.width() / 2 + x, self.height() / 2 - y)

    def metres(self, pixel: QPointF) -> list[float]:
        offset = [pixel.x() - self.width() / 2, self.height() / 2 - pixel.y()]
        return list((self.centre + np.array(offset) / self.scale).tolist())

    def step(self, pixels: float) -> float:
        """The least round length, in m, that is drawn so long."""
        power = 10.0 ** math.floor(math.log10(pixels / self.scale))
        return next(n * power for n in (1, 2, 5, 10) if n * power * self.scale >= pixels)

    def fit(self) -> None:
        self.follows = True
        soil = [shape for shape in self.shapes if shape.kind in _AREAS] or self.shapes
        points = np.array(
            [point for shape in soil for point in shape.points] or [[0, -10], [60, 20]]
        )
        size = np.maximum(np.ptp(points, axis=0), 1.0)
        self.centre = (points.min(axis=0) + points.max(axis=0)) / 2
        self.scale = float(min(0.84 * self.width() / size[0], 0.78 * self.height() / size[1]))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.follows:
            self.fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        under = np.array(self.metres(event.position()))
        self.scale = float(np.clip(self.scale * 1.2 ** (event.angleDelta().y() / 120), 1e-3, 1e4))
        self.centre, self.follows = self.centre + under - self.metres(event.position()), False
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor("white"))
            self._grid(painter)
            for shape in sorted(self.shapes, key=lambda shape: shape.kind not in _AREAS):
                self._shape(painter, shape)
            for place, colour in ((self.chosen, _CHOSEN), (self.wrong, _WRONG)):
                for shape in self.shapes:
                    if (
                        place
                        and shape.place[: len(place)] == place
                        and (len(place) > 1 or shape.free or colour == _WRONG)
                    ):
                        self._outline(
                            painter, shape.points, shape.kind in _AREAS, colour, shape.free
                        )
            self._outline(painter, self.draft, False, "#000000", True)
            if self.spot is not None:
                painter.setPen(QPen(QColor(_WRONG), 3))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(self.pixel(self.spot), 13, 13)
            self._key(painter)

    def _grid(self, painter: QPainter) -> None:
        step, size = self.step(55), [self.width(), self.height()]
        low, high = self.metres(QPointF(0, size[1])), self.metres(QPointF(size[0], 0))
        for axis in (0, 1):
            for count in range(math.ceil(low[axis] / step), math.floor(high[axis] / step) + 1):
                at, text = self.pixel([count * step] * 2), number(round(count * step, 6), ".10g")
                painter.setPen(QColor("#c8c8c8" if count == 0 else "#ececec"))
                ends = (
                    (QPointF(0, at.y()), QPointF(size[0], at.y()))
                    if axis
                    else (QPointF(at.x(), 0), QPointF(at.x(), size[1]))
                )
                painter.drawLine(*ends)
                painter.setPen(QColor("#666666"))
                if not axis or at.y() < size[1] - 20:
                    painter.drawText(
                        QPointF(3, at.y() - 2) if axis else QPointF(at.x() + 2, size[1] - 4), text
                    )

    @property
    def _colours(self) -> dict[str, str]:
        return dict(zip(self.materials, cycle(FILLS)))

    def _shape(self, painter: QPainter, shape: Shape) -> None:
        path = QPolygonF([self.pixel(point) for point in shape.points])
        if shape.kind in _AREAS:
            painter.setPen(QPen(QColor("#333333"), 1))
            painter.setBrush(QColor(self._colours.get(shape.material, _AREAS[shape.kind])))
            painter.drawPolygon(path)
            return
        style = Qt.PenStyle.DashLine if shape.kind == "slip" else Qt.PenStyle.SolidLine
        painter.setPen(QPen(QColor(_LINES[shape.kind]), 4 if shape.kind == "plate" else 2, style))
        painter.drawPolyline(path)
        for start, end in (
            pairwise([*shape.points, shape.points[-1]]) if shape.kind == "load" else ()
        ):
            count = min(int(math.dist(start, end) * self.scale / 16) + 2, 100)
            for tip in map(self.pixel, np.linspace(start, end, count).tolist()):
                for x, y in ((0, -20), (-3, -7), (3, -7)):
                    painter.drawLine(tip, tip + QPointF(x, y))

    def _outline(
        self, painter: QPainter, points: Points, closed: bool, colour: str, handles: bool
    ) -> None:
        pixels = [self.pixel(point) for point in points]
        painter.setPen(QPen(QColor(colour), 2.5))
        painter.drawPolyline(QPolygonF(pixels + pixels[:closed]))
        painter.setPen(QPen(QColor(colour), 1.5))
        painter.setBrush(QColor("white"))
        for at in pixels if handles else ():
            painter.drawRect(QRectF(at.x() - 3.5, at.y() - 3.5, 7, 7))

    def _key(self, painter: QPainter) -> None:
        x, y, metrics = 44.0, 6.0, painter.fontMetrics()
        used = {shape.material for shape in self.shapes}
        for name, colour in ((n[:30], c) for n, c in self._colours.items() if n in used):
            if x + (width := metrics.horizontalAdvance(name) + 32) > self.width():
                x, y = 44.0, y + metrics.height() + 2
            painter.setPen(QColor("#333333"))
            painter.setBrush(QColor(colour))
            painter.drawRect(QRectF(x, y + 2, 12, 12))
            painter.drawText(QPointF(x + 17, y + metrics.ascent()), name)
            x += width
