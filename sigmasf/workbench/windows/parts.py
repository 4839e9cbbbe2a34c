"""Small widgets that every page uses. A user's text is never read as markup in them."""

import html
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMessageBox,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

SHADES = {"good": "#ddeedd", "doubt": "#fff0c2", "bad": "#f8d0c8", "": "transparent"}
Part = QWidget | QBoxLayout | None  # None is a stretch of empty space
Widget = TypeVar("Widget", bound=QWidget)


def given(widget: Widget, **properties: object) -> Widget:
    """The widget with these of Qt's properties. Its constructor's types know only a few."""
    for name, value in properties.items():
        widget.setProperty(name, value)
    return widget


def label(text: str = "", wrap: bool = False, size: float = 0) -> QLabel:
    made = QLabel(text, wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    if size:
        font = made.font()
        font.setPointSizeF(size * font.pointSizeF())
        font.setBold(True)
        made.setFont(font)
    return made


def announce(banner: QLabel, text: str, tone: str) -> None:
    """A banner without text takes no room."""
    banner.setText(text)
    banner.setStyleSheet(f"background: {SHADES[tone]}; color: black; padding: 5px")
    banner.setVisible(bool(text))


def hint(widget: QWidget, text: str) -> None:
    widget.setToolTip(f"<p>{html.escape(text)}</p>" if text else "")


def button(text: str, action: Callable[[], object], name: str = "") -> QPushButton:
    made = given(QPushButton(text.replace("&", "&&"), autoDefault=False), objectName=name)
    made.clicked.connect(lambda: action())
    return made


def choice(items: Iterable[tuple[str, object]], name: str = "") -> QComboBox:
    """Of (text, value). The wheel does not change it, so scrolling a form changes nothing."""
    made = given(_SteadyCombo(), objectName=name)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(8)
    for text, value in items:
        made.addItem(text, value)
    return made


class _SteadyCombo(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def row(*parts: Part) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts)


def column(*parts: Part) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts)


def holding(layout: QBoxLayout) -> QWidget:
    made = QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    made.setLayout(layout)
    return made


def _filled(layout: QBoxLayout, parts: Sequence[Part]) -> QBoxLayout:
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return layout


def fill_table(table: QTableWidget, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """To be read and chosen from, row by row."""
    table.clear()
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
    table.setColumnCount(len(header))
    table.setRowCount(len(rows))
    table.setHorizontalHeaderLabels(list(header))
    for number, cells in enumerate(rows):
        for place, text in enumerate(cells):
            table.setItem(number, place, QTableWidgetItem(text))
    table.resizeColumnsToContents()
    table.horizontalHeader().setStretchLastSection(True)


def ask(parent: QWidget, text: str, *answers: str) -> int:
    """The number of the answer that was chosen. Closing the box gives the last."""
    box = QMessageBox(QMessageBox.Icon.Warning, "SigmaSF", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setEscapeButton(buttons[-1])
    box.exec()
    return next(
        (n for n, one in enumerate(buttons) if one is box.clickedButton()), len(answers) - 1
    )


class _UndoPasser(QObject):
    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        keys = QKeySequence.StandardKey
        return (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and (event.matches(keys.Undo) or event.matches(keys.Redo))
        )


def leave_undo_to_window(field: QWidget) -> None:
    """A field would keep Ctrl+Z for its own text, and so hide the model's history."""
    field.installEventFilter(_UndoPasser(field))
