"""The form of one table of the model, made from the schema."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QWidget,
)

from sigmasf.language import language, number, tr
from sigmasf.text import composed
from sigmasf.workbench.document import OpenModel
from sigmasf.workbench.entries import shown_value, typed_value
from sigmasf.workbench.keys import TABLES, Key, Place, keys_of
from sigmasf.workbench.windows.parts import (
    SHADES,
    button,
    choice,
    given,
    hint,
    label,
    leave_undo_to_window,
    row,
)

# Of the tables with very many keys, those that are shown before all are asked for.
_USUAL = {
    "Material": ["model", "gamma", "gamma_sat", "c", "phi", "psi", "E", "nu", "k"],
    "Phase": ["name", "type", "start_from", "activate", "deactivate", "water_line", "required"],
}
_CURVED = ["K", "n", "Rf", "Kur", "Kb", "m", "delta_phi"]


def help_of(key: Key) -> str:
    """The key's own name leads to the manual."""
    limits = (
        [tr("least {}", number(key.least))] if key.least is not None and key.least > -1e8 else []
    )
    limits += [tr("most {}", number(key.most))] if key.most is not None and key.most < 1e6 else []
    ways = {
        "points": tr("One point to a line. You can paste from Excel."),
        "lines": tr("One point to a line, and an empty line between two shapes."),
        "names": tr("Part them with semicolons."),
        "numbers": tr("Part them with semicolons."),
        "point": tr("Part them with semicolons."),
        "object": tr("Write old = new, parted with semicolons."),
    }
    told = key.help if language.get() == "en" and key.kind in ("number", "integer") else key.label
    return " ".join(
        filter(None, [f"{key.name}: {'; '.join([told, *limits])}.", ways.get(key.kind)])
    )


class Form(QScrollArea):
    """Every keystroke is a change of the model."""

    renamed = Signal(str)

    def __init__(self, model: OpenModel) -> None:
        super().__init__(widgetResizable=True)
        self.model, self.place = model, Place()
        self.fields: dict[str, QWidget] = {}
        self._whole = self._is_typing = False
        self._marked: str | None = None
        self._name: QLineEdit | None = None  # of a material
        self._layout: tuple[object, ...] = ()

    def show_table(self, place: Place) -> None:
        """Also after a change from elsewhere. The field that is being typed in is left alone."""
        if self._is_typing:
            return
        self.place, keys = place, self._keys(place)
        layout = place, [key.name for key in keys], list(self.model.get("materials") or ())
        if layout != self._layout:
            self._layout = layout
            self._build(keys)
        for key in keys:
            self._show(self.fields[key.name], self.model.get(*place, key.name))
        if self._name is not None:
            self._name.setText(str(place[1]))

    def commit(self) -> None:
        """Take a name that has been typed, but not yet entered."""
        if self._name is not None and self._name.isModified():
            self._name.setModified(False)
            self.renamed.emit(composed(self._name.text()).strip())

    def mark(self, name: str | None) -> None:
        """The one field that is at fault."""
        self._marked = name
        if name in keys_of(self.place) and name not in self.fields:
            self.show_table(self.place)
        for key, field in self.fields.items():
            field.setProperty("wrong", key == name)
            style = f"background: {SHADES['bad']}; color: black; border: 2px solid #a01800"
            field.setStyleSheet(f"#{key} {{{style}}}" * (key == name))

    def _keys(self, place: Place) -> list[Key]:
        keys = {n: key for n, key in keys_of(place).items() if key.kind not in TABLES}
        table = self.model.get(*place)
        typed = [*table] if isinstance(table, dict) else []
        usual = next((_USUAL.get(key.table) for key in keys.values()), None)
        if usual is None:
            return list(keys.values())
        usual = usual + _CURVED * (self.model.get(*place, "model") == "duncan-chang")
        # A field stays when it is emptied, for as long as its table is shown.
        shown = [*self.fields] if self._layout[:1] == (place,) and not self._whole else []
        names = [*usual, *(n for n in keys if self._whole or n in (*typed, *shown, self._marked))]
        return [keys[name] for name in dict.fromkeys(names)]

    def _build(self, keys: list[Key]) -> None:
        self.fields, self._name, sheet = {}, None, QWidget()
        rows = QFormLayout(sheet)
        rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        if len(self.place) == 2 and self.place[0] == "materials":
            self._name = given(QLineEdit(), objectName="material-name")
            self._name.editingFinished.connect(self.commit)
            rows.addRow(label(tr("Name")), self._name)
        for key in keys:
            self.fields[key.name] = field = self._field(key)
            field.setObjectName(key.name)
            leave_undo_to_window(field)
            hint(field, help_of(key))
            title = label(key.label + " *" * key.required)
            if isinstance(field, QPlainTextEdit):
                rows.addRow(title)
                rows.addRow(field)
            elif key.name == "file":
                rows.addRow(title, row(field, button("…", partial(self._browse, key))))
            else:
                rows.addRow(title, field)
        if keys and keys[0].table in _USUAL:
            whole = given(QCheckBox(tr("Show every key")), objectName="every-key")
            whole.setChecked(self._whole)
            whole.toggled.connect(self._show_whole)
            rows.addRow(whole)
        if old := self.takeWidget():  # It may be the sender of this very change.
            old.deleteLater()
        self.setWidget(sheet)

    def _field(self, key: Key) -> QWidget:
        words = {True: tr("yes"), False: tr("no")}

        def worded(value: Any) -> str:
            return words[value] if isinstance(value, bool) else shown_value(value)

        default = "" if key.default is None else tr("{} (default)", worded(key.default))
        if key.kind in ("choice", "material"):
            values = key.choices or list(self.model.get("materials") or ())
            box = choice([(default, None), *((worded(value), value) for value in values)])
            box.activated.connect(lambda _: self._put(key, box.currentData(), typing=False))
            return box
        if key.kind in ("points", "lines"):
            block = QPlainTextEdit(tabChangesFocus=True, undoRedoEnabled=False)
            block.setFixedHeight((8 if key.required else 4) * block.fontMetrics().height() + 12)
            block.textChanged.connect(
                lambda: self._put(key, typed_value(key.kind, block.toPlainText()))
            )
            return block
        line = QLineEdit(placeholderText=default)
        line.textEdited.connect(lambda text: self._put(key, typed_value(key.kind, text)))
        line.editingFinished.connect(partial(self._show_as_read, key, line))
        return line

    def _show_as_read(self, key: Key, line: QLineEdit) -> None:
        """So 10,20 is seen to be one number."""
        if self.fields.get(key.name) is line:
            self._show(line, self.model.get(*self.place, key.name))

    def _show(self, field: QWidget, value: Any) -> None:
        field.blockSignals(True)
        text = shown_value(value)
        if isinstance(field, QComboBox):
            if value is not None and field.findData(value) < 0:
                field.addItem(text, value)
            field.setCurrentIndex(0 if value is None else field.findData(value))
        elif isinstance(field, QPlainTextEdit) and field.toPlainText() != text:
            field.setPlainText(text)
        elif isinstance(field, QLineEdit) and field.text() != text:
            field.setText(text)
            field.setCursorPosition(0)
        field.blockSignals(False)

    def _put(self, key: Key, value: Any, typing: bool = True) -> None:
        place, self._is_typing = (*self.place, key.name), typing
        try:
            self.model.change([(place, value)], run=place if typing else None)
        finally:
            self._is_typing = False

    def _browse(self, key: Key) -> None:
        if name := QFileDialog.getOpenFileName(self, key.label, str(self.model.folder))[0]:
            path = Path(name).resolve()
            near = path.is_relative_to(self.model.folder)
            self._put(
                key, (path.relative_to(self.model.folder) if near else path).as_posix(), False
            )

    def _show_whole(self, whole: bool) -> None:
        self._whole, self._layout = whole, ()
        self.show_table(self.place)
        self.mark(self._marked)
