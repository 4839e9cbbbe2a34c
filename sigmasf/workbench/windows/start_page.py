"""The first page: templates, files to open, and work that a crash left unsaved."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from sigmasf.language import mark, tr
from sigmasf.workbench.recovery import discard, left_behind
from sigmasf.workbench.windows.parts import button, column, holding, label, row

TEMPLATES = {
    "": mark("An empty section, to draw"),
    "slope": mark("A slope"),
    "trench": mark("A slurry trench"),
    "dyke-trench": mark("A trench in a dyke"),
    "dam": mark("A dam with a clay core"),
    "faced-dam": mark("A dam with a concrete face"),
    "valley-dam": mark("A dam in its valley, in 3D"),
}


class StartPage(QWidget):
    def __init__(
        self,
        begin: Callable[[str], object],
        open_file: Callable[[], object],
        open_folder: Callable[[], object],
        recover: Callable[[Path, dict[str, str]], object],
    ) -> None:
        super().__init__()
        new = [
            button(tr(title), partial(begin, kind), f"new-{kind}")
            for kind, title in TEMPLATES.items()
        ]
        old = [
            button(tr("A model, a DXF drawing or a GeoStudio file…"), open_file, "open-file"),
            button(tr("A results folder…"), open_folder, "open-folder"),
        ]
        for one in (*new, *old):
            one.setMinimumSize(300, 34)
        lost: list[QWidget] = []
        for file, content in list(left_behind().items())[:4]:
            when = datetime.fromtimestamp(file.stat().st_mtime).strftime("%Y-%m-%d %H:%M")
            name = Path(content["path"]).name or tr("untitled")
            taking = button(f"{name}, {when}", partial(recover, file, content), "recover")
            lost.append(line := holding(both := row(taking)))
            both.addWidget(button(tr("Discard"), partial(_discard, file, line)))
            both.setStretch(0, 1)
        lost = [label(tr("Unsaved work"), size=1.2), *lost] if lost else []
        lists = row(
            None,
            column(label(tr("Start from"), size=1.2), *new, None),
            column(label(tr("Open"), size=1.2), *old, *lost, None),
            None,
        )
        lists.insertSpacing(2, 40)
        about = label(tr("The factor of safety of slopes, dams and slurry trenches"))
        self.setLayout(
            column(
                None,
                row(None, label("SigmaSF", size=2.4), None),
                row(None, about, None),
                None,
                lists,
                None,
            )
        )


def _discard(file: Path, line: QWidget) -> None:
    discard(file)
    line.hide()
