"""The tables of a model as a tree."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from sigmasf.language import tr
from sigmasf.workbench.document import OpenModel
from sigmasf.workbench.keys import TABLES, Place, is_list, key_at, keys_of
from sigmasf.workbench.windows.parts import given

# These are offered before the model has them. A section's are not, beside a trench.
_ALWAYS = ("materials", "phases", "safety", "mesh")
_OF_SECTION = ("zones", "water", "loads")


def title_of(model: OpenModel, place: Place) -> str:
    if (key := key_at(place)) is None:
        return tr("Model")
    if key_at(place[:-1]) is not key:
        return key.label
    if isinstance(place[-1], str):
        return place[-1]
    name = model.get(*place, "name") or model.get(*place, "material") or key.label
    return f"{place[-1] + 1}. {name}"


class TableTree(QTreeWidget):
    chosen = Signal(object)

    def __init__(self, model: OpenModel) -> None:
        super().__init__()
        given(self, headerHidden=True, indentation=12, objectName="outline")
        self.opened, self.rows = model, dict[Place, QTreeWidgetItem]()
        self.currentItemChanged.connect(self._choose)

    def renew(self, place: Place) -> Place:
        """Returns the nearest place to that one which is in the tree, and shows it as chosen."""
        self.blockSignals(True)
        places = [(), *self._within(())]
        if places != list(self.rows):
            self.clear()
            self.rows = {}
            for one in places:
                holder: Any = self.rows[one[:-1]] if len(one) > 1 else self
                self.rows[one] = QTreeWidgetItem(holder)
            self.expandAll()
        for one, item in self.rows.items():
            item.setText(0, title_of(self.opened, one))
        while place not in self.rows:
            place = place[:-1]
        self.setCurrentItem(self.rows[place])
        self.blockSignals(False)
        return place

    def mark(self, fault: Place | None) -> None:
        for place, item in self.rows.items():
            wrong = bool(place) and fault is not None and fault[: len(place)] == place
            item.setData(
                0, Qt.ItemDataRole.ForegroundRole, QBrush(QColor("#c01800")) if wrong else None
            )

    def _within(self, place: Place) -> list[Place]:
        value, parts = self.opened.get(*place), list[str | int]()
        if is_list(place):
            parts += (
                value
                if isinstance(value, dict)
                else range(len(value))
                if isinstance(value, list)
                else ()
            )
        else:
            made = {"dam", "trench", "drawing"} & self.opened.data.keys()
            offered = () if place else _ALWAYS + _OF_SECTION * (not made)
            parts += [
                name
                for name, key in keys_of(place).items()
                if key.kind in TABLES
                and (name in offered or self.opened.get(*place, name) is not None)
            ]
        return [one for part in parts for one in ((*place, part), *self._within((*place, part)))]

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        for place in (place for place, row in self.rows.items() if row is item):
            self.chosen.emit(place)
            return
