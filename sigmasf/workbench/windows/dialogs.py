"""The dialogs that run one command each: the report, a sweep, and a table of tests."""

import csv
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QFontDatabase, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFileDialog,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QSizePolicy,
    QTableWidget,
    QTabWidget,
    QWidget,
)

from sigmasf.language import language, mark, tr
from sigmasf.workbench.document import OpenModel
from sigmasf.workbench.entries import is_ambiguous, shown_value, typed_row
from sigmasf.workbench.keys import Place, is_list, keys_of, value_at
from sigmasf.workbench.windows.outline import title_of
from sigmasf.workbench.windows.parts import (
    announce,
    button,
    choice,
    column,
    fill_table,
    given,
    label,
    row,
)
from sigmasf.workbench.windows.processes import Command


class CommandDialog(QDialog):
    """A form, the button that runs its command, and what that command gave."""

    def __init__(self, parent: QWidget, title: str, action: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form, self.banner, self.command = QFormLayout(), label(wrap=True), Command(self)
        self.log, self.table = QPlainTextEdit(readOnly=True), QTableWidget()
        self.log.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.picture = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.tabs = QTabWidget(tabBarAutoHide=True)
        self.tabs.addTab(self.log, tr("Messages"))
        self.going = button(action, self._go, "go")
        self.buttons = row(self.going, None, button(tr("Close"), self.reject, "close"))
        self.setLayout(whole := column(self.banner, self.tabs, self.buttons))
        whole.insertLayout(0, self.form)
        announce(self.banner, "", "")
        self.command.printed.connect(self.log.appendPlainText)
        self.command.ended.connect(self._ended)
        self.finished.connect(self.command.stop)
        self.resize(min(820, parent.width() - 30), min(600, parent.height() - 30))

    def arguments(self) -> list[object] | str:
        """Those of the command; or else what is wrong with the form."""
        raise NotImplementedError

    def succeeded(self) -> None:
        announce(self.banner, tr("Finished."), "good")

    def show_findings(self, table: Path, picture: Path) -> None:
        with table.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        fill_table(self.table, header, rows)
        self.tabs.addTab(self.table, tr("Table"))
        self.tabs.addTab(self.picture, tr("Figure"))
        ratio, pixels = self.devicePixelRatio(), QPixmap(str(picture))
        pixels = pixels.scaled(
            self.log.size() * ratio,
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        pixels.setDevicePixelRatio(ratio)
        self.picture.setPixmap(pixels)

    def _go(self) -> None:
        self.log.clear()
        while self.tabs.count() > 1:
            self.tabs.removeTab(1)
        if isinstance(arguments := self.arguments(), str):
            announce(self.banner, arguments, "bad")
            return
        self.going.setEnabled(False)
        announce(self.banner, tr("Working…"), "")
        self.command.run(*arguments)

    def _ended(self, code: int) -> None:
        self.going.setEnabled(True)
        if code:
            announce(self.banner, self.log.toPlainText().rpartition("\n")[2], "bad")
        else:
            self.succeeded()


class ReportDialog(CommandDialog):
    def __init__(self, parent: QWidget, folder: Path) -> None:
        super().__init__(parent, tr("Report"), tr("Write it"))
        self.folder, self.files = folder, list[Path]()
        self.language = choice([("Tiếng Việt", "vi"), ("English", "en")], "language")
        self.language.setCurrentIndex(self.language.findData(language.get()))
        self.stem = given(QLineEdit(str(folder / "report")), objectName="file")
        self.formats = [
            given(QCheckBox(name), objectName=name) for name in ("docx", "pdf", "html", "xlsx")
        ]
        self.formats[0].setChecked(True)
        self.form.addRow(tr("Language"), self.language)
        self.form.addRow(tr("File, without its ending"), self.stem)
        self.form.addRow(tr("Formats"), row(*self.formats, None))
        self.opening = button(tr("Open it"), self._open, "open")
        self.opening.setEnabled(False)
        self.buttons.insertWidget(1, self.opening)
        self.resize(self.width(), 340)

    def arguments(self) -> list[object] | str:
        stem = self.folder / self.stem.text().strip()
        self.files = [Path(f"{stem}.{box.text()}") for box in self.formats if box.isChecked()]
        if not self.files:
            return tr("Choose a format.")
        outs = (word for file in self.files for word in ("--out", file))
        return ["report", self.folder, "--lang", self.language.currentData(), *outs]

    def succeeded(self) -> None:
        super().succeeded()
        self.opening.setEnabled(True)

    def _open(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self.files[0]))


class SweepDialog(CommandDialog):
    def __init__(self, parent: QWidget, model: OpenModel, path: Path) -> None:
        super().__init__(parent, tr("Sweep"), tr("Solve each"))
        self.path, self.out = path, path.with_name(f"{path.stem}-study")
        self.key = choice(_numbers(model, ()), "key")
        self.values = given(QLineEdit(placeholderText="3; 4,5; 6"), objectName="values")
        methods = [(tr("Finite elements"), "fem"), (tr("Limit equilibrium"), "lem")]
        self.method = choice(methods, "method")
        self.form.addRow(tr("What to vary"), self.key)
        self.form.addRow(tr("Its values"), self.values)
        self.form.addRow(tr("Method"), self.method)

    def arguments(self) -> list[object] | str:
        text = self.values.text()
        values = typed_row(text) or []
        if len(values) < 2 or any(map(is_ambiguous, text.replace(";", " ").split())):
            return tr("Give numbers parted by semicolons, with no mark between thousands.")
        vary = f"{self.key.currentData()}={','.join(map(str, values))}"
        return [
            "sweep",
            self.path,
            "--vary",
            vary,
            "--method",
            self.method.currentData(),
            "--out",
            self.out,
        ]

    def succeeded(self) -> None:
        super().succeeded()
        self.show_findings(self.out / "sweep.csv", self.out / "sweep.png")
        self.tabs.setCurrentWidget(self.picture)


def _numbers(model: OpenModel, place: Place) -> Iterator[tuple[str, str]]:
    """Each number of the model in words, and as the command line names it."""
    table, keys = model.get(*place), keys_of(place)
    for part in (
        range(len(table)) if isinstance(table, list) else table if isinstance(table, dict) else ()
    ):
        key, value = keys.get(str(part)), value_at(table, (part,))
        if is_list(place) or (key and key.inner):
            yield from _numbers(model, (*place, part))
        elif key and place and type(value) in (int, float):
            parts = (
                f"[{p + 1}]" if isinstance(p, int) else f".{p}" if p.isidentifier() else f'."{p}"'
                for p in (*place, part)
            )
            titles = " › ".join(title_of(model, place[: n + 1]) for n in range(len(place)))
            yield f"{titles} › {key.label} = {shown_value(value)}", "".join(parts)[1:]


_TESTS = {
    "summary": mark("Summary of soil properties"),
    "spt": mark("Borehole log (SPT)"),
    "triaxial": mark("Triaxial tests"),
    "shear": mark("Direct shear tests"),
    "oedometer": mark("Oedometer test"),
}


class SoilDialog(CommandDialog):
    """Shows what was read from a table. Only then can its materials go into the model."""

    def __init__(self, parent: QWidget, model: OpenModel) -> None:
        super().__init__(parent, tr("Soil from a log or a laboratory table"), tr("Read it"))
        self.model, self.found = model, dict[str, Any]()
        self._scratch = tempfile.TemporaryDirectory(prefix="sigmasf-", ignore_cleanup_errors=True)
        self.kind = choice(((tr(title), kind) for kind, title in _TESTS.items()), "kind")
        self.file, self.sheet = given(QLineEdit(), objectName="file"), QLineEdit()
        self.part = QLineEdit()
        self.form.addRow(tr("Kind"), self.kind)
        self.form.addRow(tr("File"), row(self.file, button("…", self._browse)))
        self.form.addRow(tr("Worksheet, if there are several"), self.sheet)
        self.form.addRow(tr("Borehole or sample, if there are several"), self.part)
        self.taking = button(tr("Add these materials"), self._take, "take")
        self.taking.setEnabled(False)
        self.buttons.insertWidget(1, self.taking)
        self.finished.connect(lambda _: self._scratch.cleanup())
        self._source = ""  # the file that is being read, or was read, as the form still has it
        for field in (self.file, self.sheet, self.part):
            field.textChanged.connect(self._forget)
        self.kind.currentIndexChanged.connect(self._forget)

    def arguments(self) -> list[object] | str:
        self.taking.setEnabled(False)
        kind, file = self.kind.currentData(), self.model.folder / self.file.text().strip()
        self._source = file.name
        part = {"spt": "--borehole", "summary": "--prefer"}.get(kind, "--select")
        typed = {"--sheet": self.sheet.text().strip(), part: self.part.text().strip()}
        options = (word for pair in typed.items() if pair[1] for word in pair)
        return ["soil", kind, file, "--out", self._scratch.name, *options]

    def succeeded(self) -> None:
        folder = Path(self._scratch.name)
        text = (folder / "materials.toml").read_text(encoding="utf-8")
        self.found = tomllib.loads(text).get("materials", {})
        self.show_findings(folder / "table.csv", folder / "plot.png")
        doubts = text.count("# Warning:")
        told = tr(
            "Materials read: {}. Warnings: {}. Look them over before you add them.",
            len(self.found),
            doubts,
        )
        announce(self.banner, told, "doubt" if doubts else "good")
        self.taking.setEnabled(bool(self.found and self._source))

    def _forget(self, _: object) -> None:
        self._source = ""
        self.taking.setEnabled(False)

    def _browse(self) -> None:
        name = QFileDialog.getOpenFileName(self, tr("File"), str(self.model.folder))[0]
        self.file.setText(name or self.file.text())

    def _take(self) -> None:
        """A material that the model has already is never overwritten."""
        known, changes = set(self.model.get("materials") or ()), list[tuple[Place, Any]]()
        for name, table in self.found.items():
            names = (name if n == 1 else f"{name} ({n})" for n in range(1, len(known) + 2))
            known.add(free := next(one for one in names if one not in known))
            changes.append((("materials", free), table | {"source": self._source}))
        self.model.change(changes)
        self.accept()
