"""One view of the results, in PyVista, with its controls."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSlider, QWidget
from pyvistaqt import QtInteractor
from vtkmodules.vtkRenderingCore import vtkCellPicker

from mesh.simplex import Floats
from sigmasf.language import mark, tr
from sigmasf.results.result_set import ResultSet
from sigmasf.view.choice import chosen_phase, viewable
from sigmasf.view.quantities import QUANTITIES
from sigmasf.view.scene import Scene
from sigmasf.workbench.windows.parts import choice, column, given, hint, label, row

_EXTRAS = {
    "slip": mark("slip surface"),
    "slices": mark("surfaces of the slices"),
    "phreatic": mark("phreatic line"),
    "arrows": mark("displacement arrows"),
    "mesh": mark("mesh"),
}
STEPS = 100  # of a slider


class Pane(QWidget):
    probed = Signal(object)  # the point of the soil under a right click
    redrawn = Signal()

    def __init__(self, results: ResultSet, phase: str | None, field: str | None) -> None:
        super().__init__()
        self.view = QtInteractor(self, auto_update=False, multi_samples=0)
        self.scene = scene = Scene(self.view, results, phase, field)
        named = ((scene.names.of(one.name), one.name) for one in viewable(results))
        self.phases, self.fields = choice(named, "phase"), choice((), "field")
        self.phases.activated.connect(lambda _: self.open(self.phases.currentData(), aim=False))
        self.fields.activated.connect(lambda _: self._set("field", self.fields.currentData()))
        self.deformation, self.station = self._slider("deformation"), self._slider("depth")
        self.deformation.valueChanged.connect(lambda at: self._set("deformation", at / STEPS))
        across = [(tr("No section"), None), ("x", 0), ("y", 1), ("z", 2)]
        self.cut = choice(across, "cut")
        hint(self.cut, tr("Cut the model across this axis."))
        self.station.setValue(STEPS // 2)
        for signal in (self.cut.activated, self.station.valueChanged):
            signal.connect(self._cut)
        for part in (self.cut, self.station):
            part.setVisible(not scene.flat)
        shown = given(QPushButton(tr("Show")), objectName="show")
        shown.setMenu(self._menu())
        sliders = row(label(tr("Deformation")), self.deformation, self.cut, self.station)
        self.setLayout(
            whole := column(row(self.phases, self.fields, shown), self.view.interactor, sliders)
        )
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setStretch(1, 1)
        if scene.flat:
            self.view.enable_2d_style()
        self.view.iren.interactor.AddObserver("RightButtonPressEvent", self._probe)
        self._follow()
        self._resized = QTimer(self, singleShot=True, interval=200)
        self._resized.timeout.connect(self._draw)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The title and the key are laid out for the size."""
        self._resized.start()

    def open(self, name: str, aim: bool = True) -> None:
        self.scene.open(chosen_phase(self.scene.results, name))
        self._follow()
        if aim:
            self.scene.aim_at_slide()
        self._draw()

    def fit(self) -> None:
        """Once it has its size on the screen."""
        self.scene.aim_at_slide()
        self._draw()

    def close_down(self) -> None:
        self._resized.timeout.disconnect()
        self.view.close()

    def _slider(self, name: str) -> QSlider:
        return given(
            QSlider(Qt.Orientation.Horizontal), objectName=name, maximum=STEPS, tracking=False
        )

    def _menu(self) -> QMenu:
        menu, scene = QMenu(self), self.scene
        boxes = [
            (tr(title), scene.extras, name, name in scene.extras) for name, title in _EXTRAS.items()
        ]
        for name in dict.fromkeys(zone.material for zone in scene.geometry.zones):
            boxes.append((name.replace("&", "&&"), scene.hidden, name, True))
        for count, (title, names, name, on) in enumerate(boxes):
            if count == len(_EXTRAS):
                menu.addSeparator()
            action = menu.addAction(title)
            action.setCheckable(True)
            action.setChecked(on)
            action.toggled.connect(partial(self._toggle, names, name))
        menu.addSeparator()
        menu.addAction(tr("The whole model"), self._aim)
        return menu

    def _follow(self) -> None:
        """Make the two lists say what the scene shows."""
        self.phases.setCurrentIndex(self.phases.findData(self.scene.phase.name))
        self.fields.clear()
        for name in self.scene.fields:
            self.fields.addItem(tr(QUANTITIES[name].title), name)
        self.fields.setCurrentIndex(self.fields.findData(self.scene.field))

    def _set(self, name: str, value: object) -> None:
        setattr(self.scene, name, value)
        self._draw()

    def _toggle(self, names: set[str], name: str, _: bool) -> None:
        names ^= {name}
        self._draw()

    def _aim(self) -> None:
        self.scene.aim()
        self.view.render()

    def _cut(self, _: int) -> None:
        """The part that is nearer to the eye is taken away."""
        if (axis := self.cut.currentData()) is None:
            self._set("plane", None)
            return
        low, high = self.scene.extent
        towards = np.sign(np.subtract(self.view.camera.position, self.view.camera.focal_point))
        normal = np.eye(3)[axis] * (towards[axis] or 1.0)
        self._set("plane", (normal, low + (high - low) * self.station.value() / STEPS))

    def _draw(self) -> None:
        self.scene.draw()
        self.view.render()
        self.redrawn.emit()

    def _probe(self, *_: object) -> None:
        if (place := self._under(*self.view.iren.interactor.GetEventPosition())) is not None:
            self.probed.emit(place)

    def _under(self, x: int, y: int) -> Floats | None:
        """Where the soil at a pixel was before it moved."""
        picker: Any = vtkCellPicker()
        picker.SetTolerance(1e-6)
        if not picker.Pick(x, y, 0, self.view.renderer):
            return None
        scene, seen = self.scene, np.array(picker.GetPickPosition())
        corners = scene.skin.get_cell(picker.GetCellId()).point_ids
        rows = np.vstack(
            [(scene.skin.points[corners] - seen).T / scene.size, np.ones(len(corners))]
        )
        weights = np.linalg.lstsq(rows, np.eye(4)[3])[0]
        place = seen - scene.magnification * (weights @ scene.skin["moved"][corners])
        return np.asarray(place[: scene.geometry.dimension])
