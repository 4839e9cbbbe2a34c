"""The page on which a model is drawn and typed, and checked as it changes."""

import re
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QApplication,
    QButtonGroup,
    QLineEdit,
    QListWidget,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QSplitter,
    QTabWidget,
    QToolButton,
    QWidget,
)

from sigmasf.language import language, mark, number, tr
from sigmasf.workbench.document import OpenModel
from sigmasf.workbench.entries import is_ambiguous, typed_row
from sigmasf.workbench.keys import TABLES, Place, is_list, key_at, keys_of, place_of
from sigmasf.workbench.sketch import Shape
from sigmasf.workbench.windows.canvas import Canvas, unused_name
from sigmasf.workbench.windows.form import Form, help_of
from sigmasf.workbench.windows.outline import TableTree, title_of
from sigmasf.workbench.windows.parts import (
    announce,
    button,
    column,
    given,
    hint,
    holding,
    label,
    leave_undo_to_window,
    row,
)
from sigmasf.workbench.windows.processes import Helper

PAUSE = 300  # ms without a change, after which the model is checked
_TOOLS = {
    "": mark("Select"),
    "zone": mark("Zone"),
    "water": mark("Water line"),
    "load": mark("Load"),
    "slip": mark("Slip surface"),
    "plate": mark("Plate"),
}
# The checks speak English. These are the commonest, for a Vietnamese reader.
_GISTS = {
    "is missing": mark("This value is missing."),
    "is out of range": mark("This value is out of range."),
    "is text": mark("This is not a number."),
    "has the wrong form": mark("This value has the wrong form."),
    "has no meaning": mark("This value has no meaning here. Remove it."),
    "overlaps": mark("Two zones overlap."),
    "crosses": mark("The outline crosses itself."),
    "shares no edge": mark("There is a gap between the zones."),
    " m off ": mark("The line does not lie on the ground."),
}


class ModelPage(QWidget):
    checked = Signal()

    def __init__(self, model: OpenModel) -> None:
        super().__init__()
        self.model, self.place = model, Place()
        self.fault: Place | None = None
        self.verdict: dict[str, Any] | None = None  # all that the last check said, once it is done
        self._heard: dict[str, Any] = {}
        self._layers: dict[str, str] = {}  # the material of each layer of a drawing
        self.tree, self.form, self.canvas = TableTree(model), Form(model), Canvas(model)
        self.text = given(QPlainTextEdit(undoRedoEnabled=False), objectName="text")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.banner, self.title, self.help = label(wrap=True), label(size=1.1), label(wrap=True)
        self.goto = button(tr("Show the fault"), self._go_to_fault, "show-fault")
        self.notes = given(QListWidget(), wordWrap=True, maximumHeight=70)
        self.adding = given(QPushButton(tr("Add")), objectName="add")
        self.adding.clicked.connect(self._add)
        self.removing = button(tr("Remove"), self._remove, "remove")
        self.raising = button(tr("Move up"), self._move_up, "move-up")
        self._lay_out()

        self.helper, self._timer = Helper(self), QTimer(self, singleShot=True, interval=PAUSE)
        self._timer.timeout.connect(self._check)
        self.helper.answered.connect(self._hear)
        for signal in (self.tree.chosen, self.canvas.picked):
            signal.connect(self.select)
        self.canvas.drawn.connect(self._drawn)
        self.canvas.refused.connect(self._refuse_paste)
        leave_undo_to_window(self.text)
        self.form.renamed.connect(self._rename)
        self.text.textChanged.connect(lambda: model.rewrite(self.text.toPlainText(), run="text"))
        QApplication.instance().focusChanged.connect(self._explain)  # type: ignore[union-attr]
        model.listeners.append(self._changed)
        self._changed()

    def _lay_out(self) -> None:
        self.tools, buttons = QButtonGroup(self), []
        for tool, title in _TOOLS.items():
            buttons.append(
                given(QToolButton(), objectName=f"tool-{tool}", checkable=True, checked=not tool)
            )
            buttons[-1].setText(tr(title))
            buttons[-1].clicked.connect(partial(self._use, tool))
            self.tools.addButton(buttons[-1])
        self.point = given(QLineEdit(placeholderText=tr("x; elevation")), objectName="point")
        self.point.setFixedWidth(120)
        hint(self.point, tr("Type a point and press Enter. Enter alone ends the shape."))
        self.point.returnPressed.connect(self._type_point)
        self.advice, where = label(wrap=True), label()
        self.canvas.pointed.connect(
            lambda at: where.setText("; ".join(number(x, ".10g") for x in at))
        )
        fit = given(QToolButton(), objectName="fit")
        fit.setText(tr("Fit"))
        fit.clicked.connect(self.canvas.fit)
        drawing = column(row(*buttons, None, fit), self.canvas, row(self.point, self.advice, where))
        drawing.setStretch(1, 1)
        drawing.itemAt(2).layout().setStretch(1, 1)  # type: ignore[union-attr]
        self.views = QTabWidget()
        self.views.addTab(holding(drawing), tr("Section"))
        self.views.addTab(self.text, tr("Text of the file"))
        actions = row(self.adding, self.raising, self.removing, None)
        parts = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        for part in (
            self.tree,
            self.views,
            holding(column(self.title, actions, self.form, self.help)),
        ):
            parts.addWidget(part)
        parts.setSizes([180, 720, 380])
        self.form.setMinimumWidth(320)
        self.tree.setMinimumWidth(130)
        verdict = row(self.banner, self.goto)
        verdict.setStretch(0, 1)
        self.setLayout(whole := column(parts, verdict, self.notes))
        whole.setStretch(0, 1)
        self._use("")

    def select(self, place: Place) -> None:
        self.place = self.canvas.chosen = place = self.tree.renew(place)
        self.title.setText(title_of(self.model, place))
        self.form.show_table(place)
        key, inside = key_at(place), bool(place) and is_list(place[:-1])
        self.adding.setEnabled(is_list(place) or inside or bool(self._addable()))
        self.removing.setEnabled(key is not None and self.model.get(*place) is not None)
        self.raising.setVisible(inside and isinstance(place[-1], int))
        self._mark()

    def close_down(self) -> None:
        self.model.listeners.remove(self._changed)
        self._timer.stop()
        self.helper.stop()

    def _changed(self) -> None:
        if self.text.toPlainText() != self.model.text:
            self.text.blockSignals(True)
            self.text.setPlainText(self.model.text)
            self.text.blockSignals(False)
        self.verdict = None
        self.canvas.renew()
        self.select(self.place)
        self.form.setEnabled(not self.model.fault)
        if self.model.fault:
            self.views.setCurrentWidget(self.text)
        announce(self.banner, tr("Checking…"), "")
        self._timer.start()

    def _check(self) -> None:
        self._heard = {}
        self.helper.request("check", text=self.model.text, folder=self.model.folder)

    def _hear(self, answer: dict[str, Any]) -> None:
        if self._timer.isActive():  # The model has changed since.
            return
        self._heard |= answer
        self._layers = answer.get("layers", self._layers)
        if "shapes" in answer:
            self.canvas.implied = [
                Shape(**one | {"place": tuple(one["place"])}) for one in answer["shapes"]
            ]
            self.canvas.renew()
        if "done" in answer:
            self.verdict = self._heard
            self._show_verdict(self._heard.get("error", "").removeprefix("model: "))
            self.checked.emit()

    def _show_verdict(self, error: str) -> None:
        found, (key, _, cause) = self._heard.get("overview"), error.partition(": ")
        is_key = re.split(r"[.\[]", key)[0] in keys_of(()) and not self.model.fault
        self.fault = place_of(key, self.model.data) if is_key else None
        spot = re.search(r"\((-?[\d.]+), (-?[\d.]+)\)", cause)
        self.canvas.spot = [float(spot[1]), float(spot[2])] if spot else None
        self.goto.setVisible(self.fault is not None)
        typed = self.model.get(*self.fault) if self.fault else None
        if isinstance(typed, str) and is_ambiguous(typed):
            error = tr("{}: {} could be thousands or decimals. Write 30000, or 30.", key, typed)
        elif language.get() != "en":
            error = next(
                (f"{tr(gist)} {error}" for words, gist in _GISTS.items() if words in cause), error
            )
        text = tr("The model is valid.")
        if found:
            minutes = max(round(found["seconds"] / 60), 1)
            text += " " + tr("{:,} unknowns. A run takes about {} min.", found["unknowns"], minutes)
        announce(self.banner, error or text, "bad" if error else "good")
        self.notes.clear()
        self.notes.addItems([*found["notes"], *found["warnings"]] if found else [])
        if self.model.lost_layout:
            self.notes.addItem(
                tr("A change could not keep the file's comments. Undo brings them back.")
            )
        self.notes.setVisible(self.notes.count() > 0)
        self._mark()

    def _mark(self) -> None:
        fault, depth = self.fault, len(self.place)
        here = fault is not None and fault[:depth] == self.place and len(fault) > depth
        self.form.mark(str(fault[depth]) if fault and here else None)
        self.tree.mark(fault)
        drawn = next(
            (
                n
                for n in range(len(fault or ()), 1, -1)
                if any(fault and s.place[:n] == fault[:n] for s in self.canvas.shapes)
            ),
            0,
        )
        self.canvas.wrong = fault[:drawn] if fault and drawn else None
        self.canvas.update()

    def _go_to_fault(self) -> None:
        if (fault := self.fault) is not None:
            self.select(fault)
            if field := self.form.fields.get(
                str(fault[len(self.place) :][:1] and fault[len(self.place)])
            ):
                self.form.ensureWidgetVisible(field)
                field.setFocus()

    def _explain(self, _: QWidget | None, field: QWidget | None) -> None:
        keys = keys_of(self.place)
        name = next((name for name, one in self.form.fields.items() if one is field), None)
        self.help.setText(help_of(keys[name]) if name in keys else "")

    def _use(self, tool: str, *_: object) -> None:
        self.canvas.use(tool)
        self.canvas.setFocus()
        self.point.setVisible(bool(tool))
        self.advice.setText(
            tr("Click each point, or paste from Excel. Enter ends the shape, and Esc drops it.")
            if tool
            else tr("Drag a point. A double click adds or removes one. The right button pans.")
        )

    def _type_point(self) -> None:
        if not self.point.text().strip():
            self.canvas.finish()
        elif (point := typed_row(self.point.text())) is not None and len(point) == 2:
            self.point.clear()
            self.canvas.follows = True
            self.canvas.add_points([point])
        else:
            self.point.selectAll()

    def _refuse_paste(self) -> None:
        self.advice.setText(
            tr("Not pasted. Copy two columns, x and then elevation, with one kind of decimal mark.")
        )

    def _drawn(self, place: Place) -> None:
        self.select(place)
        if self.canvas.tool != "zone":  # Zones come several in a row.
            self.tools.buttons()[0].click()

    def _addable(self) -> list[Place]:
        inner = (
            (*self.place, name) for name, key in keys_of(self.place).items() if key.kind in TABLES
        )
        return [place for place in inner if is_list(place) or self.model.get(*place) is None]

    def _add(self) -> None:
        if is_list(self.place):
            self._add_table(self.place)
            return
        menu = QMenu(self)
        beside = [self.place[:-1]] if self.place and is_list(self.place[:-1]) else []
        for place in beside + self._addable():
            menu.addAction(title_of(self.model, place), partial(self._add_table, place))
        menu.popup(self.adding.mapToGlobal(self.adding.rect().bottomLeft()))

    def _add_table(self, place: Place) -> None:
        """It is empty, as no value is safe to suppose."""
        if is_list(place):
            known = self.model.get(*place) or {}
            place = (*place, unused_name(known) if place == ("materials",) else len(known))
        self.model.change([(place, {})])
        self.select(place)

    def _remove(self) -> None:
        self.model.change([(self.place, None)])

    def _move_up(self) -> None:
        """The two swap their keys, so each comment stays on its line."""
        if isinstance(position := self.place[-1], int) and position:
            places = self.place, (*self.place[:-1], position - 1)
            tables = [self.model.get(*place) for place in places]
            names = {**tables[0], **tables[1]}
            pairs = zip(places, tables[::-1], strict=True)
            self.model.change(
                [((*place, n), other.get(n)) for place, other in pairs for n in names]
            )
            self.select(places[1])

    def _rename(self, name: str) -> None:
        if self.place[:1] == ("materials",) and len(self.place) == 2 and name != self.place[1]:
            old = str(self.place[1])
            if not name or name in self.model.get("materials"):
                self.select(self.place)
                announce(self.banner, tr("Each material needs a name of its own."), "doubt")
                return
            # Until the drawing has been read, it may well have a layer of that name.
            drawn = self._layers or ({old: old} if self.model.get("drawing") else {})
            self._layers = {layer: name if its == old else its for layer, its in drawn.items()}
            self.place = ("materials", name)
            self.model.rename_material(old, name, [x for x, its in drawn.items() if its == old])
            self.select(("materials", name))
