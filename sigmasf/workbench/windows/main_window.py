"""The workbench's window: its pages, and the commands that lead from one to the next."""

import sys
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QLocale, QSettings, QSize, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QFileDialog, QMainWindow, QTabWidget, QWidget

from sigmasf import api
from sigmasf.errors import CalculationError, InputError
from sigmasf.files import scratch_folder
from sigmasf.language import language, mark, tr
from sigmasf.model.reader import read_text
from sigmasf.results.result_set import ResultSet
from sigmasf.view.render import RenderError, require_opengl
from sigmasf.workbench.document import OpenModel
from sigmasf.workbench.recovery import Recovery, discard, recovered, state_folder
from sigmasf.workbench.windows.dialogs import ReportDialog, SoilDialog, SweepDialog
from sigmasf.workbench.windows.importing import DrawingDialog, ProjectDialog
from sigmasf.workbench.windows.model_page import ModelPage
from sigmasf.workbench.windows.parts import ask
from sigmasf.workbench.windows.run_page import RunPage
from sigmasf.workbench.windows.start_page import StartPage

if TYPE_CHECKING:
    from sigmasf.workbench.windows.results_page import ResultsPage

_PAGES = (mark("Start"), mark("Model"), mark("Run"), mark("Results"))
START, EDIT, RUN, RESULTS = range(4)


class Workbench(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.model, self.recovery = OpenModel(), Recovery()
        self.folder: Path | None = None  # of the results that are shown
        self.editor: ModelPage | None = None
        self.results: ResultsPage | None = None
        self.runner: RunPage | None = None
        self.commands: dict[str, QAction] = {}
        self._wants_run = self._is_asking = False
        # PyVista takes seconds to load, and OpenGL to try.
        self._drawing = ThreadPoolExecutor(1).submit(_no_opengl)
        self.bar, self.pages = self.addToolBar(""), QTabWidget(documentMode=True)
        self.bar.setMovable(False)
        self.bar.toggleViewAction().setVisible(False)
        self.setCentralWidget(self.pages)
        for _ in _PAGES:
            self.pages.addTab(QWidget(), "")
        self._watch = QTimer(self, interval=1000)
        self._watch.timeout.connect(self._look_after_file)
        self._watch.start()
        self._is_kept = True  # whether the recovery copy has the latest change
        self._furnish()
        self.resize(self.screen().availableSize().boundedTo(QSize(1366, 860)))

    def open(self, path: Path, phase: str | None = None, field: str | None = None) -> None:
        """A model, a results folder, a drawing or a GeoStudio project."""
        if not self._may_leave():
            return
        if path.is_dir():
            ResultSet.of(path)
            self._edit(OpenModel.of_results(path))
            self._show_results(path, True, phase, field)
        elif kind := {".dxf": DrawingDialog, ".gsz": ProjectDialog}.get(path.suffix.lower()):
            if (dialog := kind(self, path)).exec():
                self._edit(dialog.model())
        else:
            self._edit(OpenModel.of_file(path))
            with suppress(InputError):  # It has no results yet.
                self._show_results(_results_of(path), False)

    def save(self, rename: bool = False) -> bool:
        path = self.model.path
        if rename or path is None:
            start = str(path or self.model.folder / "model.toml")
            dialog = QFileDialog(self, tr("Save as"), start, "SigmaSF (*.toml)")
            dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            dialog.setDefaultSuffix("toml")
            if not dialog.exec():
                return False
            path = Path(dialog.selectedFiles()[0])
        elif not self._settle_with_disk():
            return False
        self.model.save(path)
        self.recovery.drop()
        return True

    def solve(self) -> None:
        """It waits for the check, and saves first: what is solved is always a file."""
        if self.editor is None or (self.runner and self.runner.helper.is_busy):
            return
        self._wants_run = (found := self.editor.verdict) is None
        if found is None or "overview" not in found:
            self.pages.setCurrentIndex(EDIT)
            if found is not None:
                self.editor.goto.click()
            return
        text = self.model.text
        if (
            self.model.path is None or self.model.is_changed or self.model.differs_on_disk()
        ) and not self.save():
            return
        if self.model.text != text:  # It was loaded anew, or its paths were changed.
            self.solve()
            return
        assert self.model.path is not None
        self._close_results()
        self.runner = self._put(RUN, RunPage())
        self.runner.ended.connect(self._run_ended)
        self.runner.resumed.connect(self.solve)
        typed = {phase["name"] for phase in self.model.get("phases") or ()}
        self.runner.start(
            self.model.path, _results_of(self.model.path), found["overview"]["phases"], typed
        )
        self.pages.setCurrentIndex(RUN)
        self._enable()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._may_leave():
            self._watch.stop()
            self._close_pages()
            self.recovery.drop()
        else:
            event.ignore()

    def _furnish(self) -> None:
        """All that is worded in the window's language."""
        keys, other = (
            QKeySequence.StandardKey,
            "English" if language.get() == "vi" else "Tiếng Việt",
        )
        commands: dict[str, tuple[str, Callable[[], object], Any]] = {
            "open": (tr("Open…"), self._open_file, keys.Open),
            "save": (tr("Save"), self.save, keys.Save),
            "save-as": (tr("Save as") + "…", lambda: self.save(rename=True), "Ctrl+Shift+S"),
            "undo": (tr("Undo"), lambda: self.model.undo(), "Ctrl+Z"),
            "redo": (tr("Redo"), lambda: self.model.redo(), "Ctrl+Y"),
            "soil": (tr("Soil tests…"), lambda: SoilDialog(self, self.model).exec(), ""),
            "solve": ("▶ " + tr("Solve"), self.solve, "F5"),
            "report": (tr("Report") + "…", self._report, ""),
            "sweep": (tr("Sweep") + "…", self._sweep, ""),
            "language": (other, self._switch_language, ""),
        }
        for old in self.commands.values():
            self.bar.removeAction(old)
        self.bar.clear()
        for name, (title, action, shortcut) in commands.items():
            if name in ("undo", "soil", "solve", "language"):
                self.bar.addSeparator()
            self.commands[name] = made = self.bar.addAction(title)
            made.setShortcut(QKeySequence(shortcut))
            made.triggered.connect(lambda _=False, action=action: self._do(action))
        self._put(START, StartPage(self._begin, self._open_file, self._open_folder, self._recover))
        for number, title in enumerate(_PAGES):
            self.pages.setTabText(number, tr(title))
        self._enable()

    def _do(self, action: Callable[[], object]) -> None:
        """A button of the bar takes no focus, so a field may not have been left."""
        if self.editor is not None:
            self.editor.form.commit()
            self.model.notice_files()
        action()

    def _put(self, number: int, page: Any) -> Any:
        old, shown = self.pages.widget(number), self.pages.currentIndex()
        self.pages.removeTab(number)
        self.pages.insertTab(number, page, tr(_PAGES[number]))
        self.pages.setCurrentIndex(shown)
        if old is not None:
            old.deleteLater()
        return page

    def _enable(self) -> None:
        running = self.runner is not None and self.runner.helper.is_busy
        for number, page in ((EDIT, self.editor), (RUN, self.runner), (RESULTS, self.results)):
            self.pages.setTabEnabled(number, page is not None)
        for name in ("save", "save-as", "undo", "redo", "soil", "sweep", "solve"):
            self.commands[name].setEnabled(
                self.editor is not None and not (running and name == "solve")
            )
        self.commands["report"].setEnabled(self.results is not None)
        self.commands["language"].setEnabled(not running)
        name = self.model.path.name if self.model.path else tr("untitled")
        self.setWindowTitle(
            f"{name}{' *' * self.model.is_changed} – SigmaSF" if self.editor else "SigmaSF"
        )

    def _edit(self, model: OpenModel) -> None:
        self._close_pages()
        self.model, self._wants_run = model, False
        model.listeners[:] = [self._changed]
        self.editor = self._put(EDIT, ModelPage(model))
        self.editor.checked.connect(self._checked)
        self._changed()
        self.pages.setCurrentIndex(EDIT)

    def _changed(self) -> None:
        self._is_kept = False
        self._enable()
        if self.results:
            self.results.compare_with(None)

    def _checked(self) -> None:
        if self.results and self.editor:
            self.results.compare_with(self.editor.verdict)
        if self._wants_run:
            self.solve()

    def _run_ended(self, whole: bool) -> None:
        assert self.runner is not None
        self._enable()
        with suppress(InputError):  # It was stopped before it had a folder.
            self._show_results(self.runner.folder, whole and self.pages.currentIndex() == RUN)

    def _show_results(self, folder: Path, go: bool, *shown: str | None) -> None:
        results = ResultSet.of(folder)
        if not self._drawing.done():  # If the model is closed meanwhile, so is this wait.
            assert self.editor is not None
            QTimer.singleShot(100, self.editor, lambda: self._show_results(folder, go, *shown))
            return
        from sigmasf.workbench.windows.results_page import ResultsPage

        self._close_results()
        self.folder = folder
        self.results = self._put(RESULTS, ResultsPage(results, self._drawing.result(), *shown))
        self._enable()
        self._checked()
        if go:
            self.pages.setCurrentIndex(RESULTS)

    def _close_results(self) -> None:
        if self.results is not None:
            self.results.close_down()
            self.results = self.folder = None
            self._put(RESULTS, QWidget())

    def _close_pages(self) -> None:
        if self.runner is not None:
            self.runner.helper.stop()
        if self.editor is not None:
            self.editor.close_down()
        self._close_results()
        self.editor = self.runner = None

    def _may_leave(self) -> bool:
        if self.runner is not None and self.runner.helper.is_busy:
            if ask(
                self,
                tr("A run is going on. Its finished phases are kept."),
                tr("Stop"),
                tr("Cancel"),
            ):
                return False
            self.runner.stop()
        if not self.model.is_changed:
            return True
        answer = ask(
            self, tr("The model has unsaved changes."), tr("Save"), tr("Discard"), tr("Cancel")
        )
        return answer == 1 or (answer == 0 and self.save())

    def _look_after_file(self) -> None:
        if self._is_asking or self.editor is None or QApplication.activeModalWidget():
            return
        self.model.notice_files()
        if not self._is_kept:
            self._is_kept = True
            self.recovery.keep(self.model)
        self._settle_with_disk()

    def _settle_with_disk(self) -> bool:
        """Neither text is lost without a word. False if the file cannot be read just now."""
        if not self.model.differs_on_disk():
            return True
        load, self._is_asking = not self.model.is_changed, True
        try:
            if not load:
                told = tr(
                    "Another program has changed {}, and you have unsaved changes.",
                    str(self.model.path),
                )
                load = ask(self, told, tr("Load the file"), tr("Keep mine")) == 0
            self.model.accept_disk(load)
        except InputError as error:
            self.statusBar().showMessage(str(error), 5000)
            return False
        finally:
            self._is_asking = False
        if load:
            self.statusBar().showMessage(
                tr("The file was changed outside, and is loaded anew."), 8000
            )
        return True

    def _begin(self, kind: str) -> None:
        if self._may_leave():
            model = OpenModel(folder=self.model.folder)
            if kind:
                with scratch_folder() as scratch:
                    model = OpenModel(
                        read_text(api.new(kind, scratch / "new", lang=language.get())), model.folder
                    )
            self._edit(model)

    def _recover(self, file: Path, content: dict[str, str]) -> None:
        if self._may_leave():
            self._edit(recovered(content))
            self.recovery.keep(self.model)
            discard(file)
            self._furnish()

    def _open_file(self) -> None:
        kinds = "SigmaSF, DXF, GeoStudio (*.toml *.dxf *.gsz)"
        if name := QFileDialog.getOpenFileName(self, tr("Open"), str(self.model.folder), kinds)[0]:
            self.open(Path(name))

    def _open_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, tr("Open"), str(self.model.folder)):
            self.open(Path(name))

    def _report(self) -> None:
        if self.results is not None and self.folder is not None:
            doubt = self.results.banner.text()
            if not doubt or ask(self, doubt, tr("Write it"), tr("Cancel")) == 0:
                ReportDialog(self, self.folder.resolve()).exec()

    def _sweep(self) -> None:
        if self.save() and self.model.path is not None:
            SweepDialog(self, self.model, self.model.path).exec()

    def _switch_language(self) -> None:
        language.set("en" if language.get() == "vi" else "vi")
        settings().setValue("language", language.get())
        folder, shown = self.folder, self.pages.currentIndex()
        self._furnish()
        if self.editor is not None:
            self._edit(self.model)
        if folder is not None:
            self._show_results(folder, False)
        self.pages.setCurrentIndex(EDIT if shown == RUN else shown)


def _results_of(path: Path) -> Path:
    """As `sigmasf run` names it."""
    return path.with_name(f"{path.stem}-results")


def _no_opengl() -> str:
    import pyvista  # noqa: F401

    try:
        require_opengl()
    except RenderError as error:
        return str(error)
    return ""


def settings() -> QSettings:
    return QSettings(str(state_folder() / "workbench.ini"), QSettings.Format.IniFormat)


def run_application(
    path: Path | None, lang: str | None, phase: str | None, field: str | None
) -> None:
    application = QApplication(["SigmaSF"])
    usual = "vi" if QLocale.system().language() == QLocale.Language.Vietnamese else "en"
    language.set(lang or ("vi" if settings().value("language", usual) == "vi" else "en"))
    window = Workbench()

    def tell(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        """The window goes on, so that the model can still be saved."""
        foreseen = isinstance(error, InputError | CalculationError)
        text = str(error) if foreseen else "".join(traceback.format_exception(error)[-4:])
        ask(window, text, tr("Close"))

    sys.excepthook = tell
    window.show()
    if path is not None:
        QTimer.singleShot(0, window, lambda: window.open(path, phase, field))
    application.exec()
