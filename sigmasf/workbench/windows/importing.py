"""The dialogs that make a model of a drawing or of a GeoStudio project."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDialog, QFormLayout, QListWidget, QScrollArea, QWidget

from sigmasf.language import tr
from sigmasf.workbench.document import OpenModel
from sigmasf.workbench.keys import Place, tables
from sigmasf.workbench.windows.parts import announce, button, choice, column, label, row
from sigmasf.workbench.windows.processes import Helper


class ImportDialog(QDialog):
    """Reads its file in another process. Once it is accepted, `model` gives the model."""

    def __init__(self, parent: QWidget, path: Path, job: str, body: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(path.name)
        self.path, self.banner, self.helper = path.resolve(), label(wrap=True), Helper(self)
        self.taking = button(tr("Open"), self.accept, "take")
        self.taking.setEnabled(False)
        self.setLayout(
            column(self.banner, body, row(None, self.taking, button(tr("Cancel"), self.reject)))
        )
        announce(self.banner, tr("Working…"), "")
        self.helper.answered.connect(self._hear)
        self.helper.request(job, path=self.path)
        self.finished.connect(self.helper.stop)
        self.resize(560, 380)

    def offer(self, answer: dict[str, Any]) -> None:
        raise NotImplementedError

    def model(self) -> OpenModel:
        raise NotImplementedError

    def _hear(self, answer: dict[str, Any]) -> None:
        if "error" in answer:
            announce(self.banner, answer["error"], "bad")
        elif "done" not in answer:
            self.offer(answer)


class DrawingDialog(ImportDialog):
    def __init__(self, parent: QWidget, path: Path) -> None:
        area = QScrollArea(widgetResizable=True)
        super().__init__(parent, path, "layers", area)
        area.setWidget(sheet := QWidget())
        self.rows, self.roles = QFormLayout(sheet), dict[str, Any]()
        units = tables()["Drawing"]["units"].choices
        self.unit = choice([(tr("as the drawing says"), None), *((u, u) for u in units)], "unit")

    def offer(self, answer: dict[str, Any]) -> None:
        announce(self.banner, tr("Say what each layer is. Then check the size of the section."), "")
        self.rows.addRow(label(tr("Unit ({} in the drawing)", answer["unit"] or "–")), self.unit)
        roles = [(tr("Soil"), "soil"), (tr("Water line"), "water"), (tr("Left out"), None)]
        for name in answer["layers"]:
            self.roles[name] = choice(roles, f"layer-{name}")
            self.rows.addRow(label(name), self.roles[name])
        self.taking.setEnabled(bool(self.roles))

    def accept(self) -> None:
        if [box.currentData() for box in self.roles.values()].count("water") > 1:
            announce(self.banner, tr("Only one layer can be the water line."), "bad")
        else:
            super().accept()

    def model(self) -> OpenModel:
        roles = {name: box.currentData() for name, box in self.roles.items()}
        soils = [name for name, role in roles.items() if role == "soil"]
        water = next((name for name, role in roles.items() if role == "water"), None)
        table = {"file": self.path.name, "units": self.unit.currentData(), "water": water}
        changes: list[tuple[Place, Any]] = [(("drawing", key), x) for key, x in table.items()]
        changes += [(("drawing", "layers"), {name: name for name in soils})]
        model = OpenModel(folder=self.path.parent)
        model.change(changes + [(("materials", name), {}) for name in soils])
        return model


class ProjectDialog(ImportDialog):
    def __init__(self, parent: QWidget, path: Path) -> None:
        self.analyses, self.files = QListWidget(), list[Path]()
        super().__init__(parent, path, "import", self.analyses)
        self.analyses.itemDoubleClicked.connect(self.accept)

    def offer(self, answer: dict[str, Any]) -> None:
        self.files = list(map(Path, answer["models"]))
        self.analyses.addItems([file.name for file in self.files])
        self.analyses.setCurrentRow(0)
        told = [
            tr(
                "Each analysis is now a model in {}. Read its comments under Text of the file.",
                str(self.files[0].parent),
            )
        ]
        told += [tr("Refused '{}': {}", *pair) for pair in answer["refused"].items()]
        announce(self.banner, "\n".join(told), "doubt" if answer["refused"] else "")
        self.taking.setEnabled(True)

    def model(self) -> OpenModel:
        return OpenModel.of_file(self.files[self.analyses.currentRow()])
