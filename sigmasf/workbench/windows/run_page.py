"""The page of a run: its phases, and ΣMsf as it grows."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QSplitter, QTableWidget, QWidget

from sigmasf.digest.outcome import generated_name, outcome
from sigmasf.errors import InputError
from sigmasf.language import tr
from sigmasf.results.result_set import ResultSet
from sigmasf.view.curve import FLOWS, RULE_STYLES
from sigmasf.view.figure import localise, new_figure
from sigmasf.workbench.windows.parts import announce, button, column, fill_table, label, row
from sigmasf.workbench.windows.processes import Helper


class RunPage(QWidget):
    ended = Signal(bool)  # whether it ran to its end
    resumed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.helper, self.folder = Helper(self), Path()
        self.curves: dict[str, list[float]] = {}  # ΣMsf by flow rule, in the present phase
        self._phases: list[str] = []
        self._typed: set[str] = set()
        self._phase = self._error = self._mesh = ""
        self.banner, self.bar, self.table = label(wrap=True), QProgressBar(), QTableWidget()
        self.stopping = button(tr("Stop"), self.stop, "stop")
        self.going = button(tr("Go on"), self.resumed.emit, "go-on")
        self.chart = FigureCanvasQTAgg(new_figure(6, 4))  # type: ignore[no-untyped-call]
        self._axes = self.chart.figure.add_subplot()
        parts = QSplitter()
        parts.addWidget(self.table)
        parts.addWidget(self.chart)
        parts.setSizes([500, 800])
        self.setLayout(
            whole := column(self.banner, row(self.bar, self.stopping, self.going), parts)
        )
        whole.setStretch(2, 1)
        self._timer = QTimer(self, singleShot=True, interval=300)  # Steps come faster than that.
        self._timer.timeout.connect(self._draw)
        self.helper.answered.connect(self._hear)

    def start(self, path: Path, folder: Path, phases: list[str], typed: set[str]) -> None:
        """`typed` are the names of the user's own phases, which are not translated."""
        self.folder, self._phases, self._typed = folder, phases, typed
        self._phase, self._error, self.curves = "", "", {}
        self.bar.setRange(0, len(phases) + 1)
        self.bar.setValue(0)
        self._list()
        self._draw()
        self._show_state(tr("Starting. The first run of all takes some minutes more."), "", True)
        self.helper.request("solve", path=path, out=folder)

    def stop(self) -> None:
        if self.helper.is_busy:
            self.helper.stop()
            self._phase = ""
            self._list(finished=True)
            self._show_state(tr("Stopped. The finished phases are kept."), "doubt", False)
            self.ended.emit(False)

    def _named(self, phase: str) -> str:
        return phase if phase in self._typed else generated_name(phase)

    def _show_state(self, text: str, tone: str, running: bool) -> None:
        announce(self.banner, text, tone)
        self.stopping.setEnabled(running)
        self.going.setEnabled(not running and tone != "good")

    def _hear(self, answer: dict[str, Any]) -> None:
        self._error = answer.get("error", self._error)
        if "done" in answer:
            self.helper.stop()  # which frees its memory
            self._phase = ""
            self._list(finished=not self._error)
            self.bar.setValue(self.bar.value() if self._error else self.bar.maximum())
            self._show_state(
                self._error or tr("Finished."), "bad" if self._error else "good", False
            )
            self.ended.emit(not self._error)
        elif step := answer.get("progress"):
            self._step(**step)

    def _step(self, phase: str, activity: str, flow: str | None, msf: float | None) -> None:
        if phase != self._phase:
            self.bar.setValue(self._phases.index(phase) if phase else len(self._phases))
            self._phase = phase
            self._list(finished=True)
        text = self._named(phase) or (
            tr("Slices and pictures") if self.bar.value() else tr("Meshing")
        )
        if flow is not None and msf is not None:
            if self._mesh != f"{phase} {activity}":
                self._mesh, self.curves = f"{phase} {activity}", {}
            self.curves.setdefault(flow, []).append(msf)
            text += f": {tr(FLOWS[flow])}, " + tr("ΣMsf = {:.3f}", msf)
            if not self._timer.isActive():
                self._timer.start()
        announce(self.banner, text, "")

    def _list(self, finished: bool = False) -> None:
        """With `finished`, the folder says how each phase has ended."""
        done: dict[str, str] = {}
        with suppress(InputError):
            if finished:
                done = {p.name: outcome(p) for p in ResultSet.of(self.folder).summary.phases}
        states = done | {self._phase: done.get(self._phase, tr("running"))}
        rows = [[self._named(name), states.get(name, "")] for name in self._phases]
        fill_table(self.table, [tr("Phase"), tr("Outcome")], rows)
        if self._phase:
            self.table.selectRow(self._phases.index(self._phase))

    def _draw(self) -> None:
        axes = self._axes
        axes.clear()
        for flow, values in self.curves.items():
            colour, marker = RULE_STYLES[flow]
            axes.plot(
                range(1, len(values) + 1), values, c=colour, marker=marker, label=tr(FLOWS[flow])
            )
        if self.curves:
            axes.legend(loc="lower right")
        axes.set(xlabel=tr("Step on the present mesh"), ylabel="ΣMsf")
        axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)  # type: ignore[call-arg]
        axes.grid(alpha=0.3)
        localise(self.chart.figure)
        self.chart.draw_idle()  # type: ignore[no-untyped-call]
