"""The page of results: the verdicts, one or two views, and a chart along a line."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QSplitter, QTableWidget, QWidget

from mesh.simplex import Floats
from sigmasf.assessment.verdict import verdict_of
from sigmasf.digest.outcome import Names, calls_for_action, outcome, rounded_down
from sigmasf.digest.run import every_warning
from sigmasf.language import number, point, tr
from sigmasf.report.conclusion import VERDICTS
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.result_set import ResultSet
from sigmasf.view.choice import viewable
from sigmasf.view.figure import localise, new_figure
from sigmasf.view.quantities import QUANTITIES
from sigmasf.workbench.entries import shown_value, typed_row
from sigmasf.workbench.windows.pane import Pane
from sigmasf.workbench.windows.parts import (
    SHADES,
    announce,
    column,
    fill_table,
    given,
    holding,
    label,
    row,
)

ALONG = 200  # readings on a line


class ResultsPage(QWidget):
    def __init__(
        self, results: ResultSet, no_opengl: str, phase: str | None = None, field: str | None = None
    ) -> None:
        """`no_opengl` is the reason, if the fields cannot be drawn."""
        super().__init__()
        self.results, self.names, self.panes = results, Names(results), list[Pane]()
        self.banner, self.reading = label(wrap=True), label(wrap=True)
        self.table, self.warnings = (
            given(QTableWidget(), objectName="verdicts"),
            given(QListWidget(), wordWrap=True),
        )
        self.warnings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.views = QSplitter(childrenCollapsible=False)
        self.chart = FigureCanvasQTAgg(new_figure(6, 2))  # type: ignore[no-untyped-call]
        self.chart.setFixedHeight(170)
        self.ends = [
            given(QLineEdit(placeholderText=tr("x; elevation")), objectName=name)
            for name in ("from", "to")
        ]
        self.beside = given(QCheckBox(tr("Two side by side")), objectName="beside")
        self._clicks, self._is_fitted = 0, False
        self._probed: tuple[Pane, Floats] | None = None
        self._lay_out()
        self._list_verdicts()
        self.compare_with(None)
        if no_opengl or not viewable(results):
            self.views.addWidget(label(no_opengl or tr("No phase has fields to show."), wrap=True))
            self.beside.setEnabled(False)
        else:
            self._add_pane(phase, field)
            self._show_row()
        self._list_warnings()
        self.table.cellClicked.connect(lambda number, _: self._open(number))
        self.beside.toggled.connect(self._show_two)
        for end in self.ends:
            end.editingFinished.connect(self._plot)

    def compare_with(self, check: dict[str, Any] | None) -> None:
        """Say so if the model in the window, by its last `check`, is not the one solved."""
        summary, text = self.results.summary, ""
        if check is None:
            text = tr("It is not yet checked whether the model has changed since these results.")
        elif check.get("digest") != summary.model_hash:
            text = tr("The model has changed since these results. Solve it again.")
        elif not summary.complete:
            text = tr("The run was stopped, so some phases are missing. Solve it to go on.")
        elif fallen := [
            p for p in summary.phases if p.type != "safety" and p.status != "converged"
        ]:
            names = "; ".join(f"{self.names.of(p.name)} ({outcome(p)})" for p in fallen)
            text = tr("These phases did not reach equilibrium: {}.", names)
        announce(self.banner, text, "doubt" if check is None else "bad")

    def close_down(self) -> None:
        for pane in self.panes:
            pane.close_down()

    def showEvent(self, event: QShowEvent) -> None:
        if self.panes and not self._is_fitted:
            self._is_fitted = True
            QTimer.singleShot(0, self, self.panes[0].fit)

    def _lay_out(self) -> None:
        probe = row(
            label(tr("Along a line, from")),
            self.ends[0],
            label(tr("to")),
            self.ends[1],
            self.beside,
        )
        self.reading.setText(tr("Right-click the soil to read a value. Two clicks give a line."))
        right = column(self.views, self.chart, probe, self.reading)
        right.setStretch(0, 1)
        self.chart.hide()
        left = QSplitter(Qt.Orientation.Vertical)
        left.addWidget(self.table)
        left.addWidget(self.warnings)
        left.setSizes([400, 200])
        parts = QSplitter()
        parts.addWidget(left)
        parts.addWidget(holding(right))
        parts.setSizes([500, 860])
        self.setLayout(whole := column(self.banner, parts))
        whole.setStretch(1, 1)

    def _list_verdicts(self) -> None:
        def cells(phase: SafetyRecord) -> list[str]:
            floor = phase.msf_floor and rounded_down(phase.msf_floor)
            values = (
                (phase.msf_error, ".1%"),
                (phase.required, ".2f"),
                (floor, ".3f"),
                (phase.msf_davis, ".3f"),
                (phase.msf_associated, ".3f"),
            )
            return [
                self.names.of(phase.name),
                tr(VERDICTS[verdict_of(phase)][0]),
                outcome(phase) if phase.msf is None else number(phase.msf, ".3f"),
                *("–" if value is None else number(value, form) for value, form in values),
            ]

        header = [
            tr("Load case"),
            tr("Verdict"),
            "ΣMsf",
            tr("Error"),
            tr("Required"),
            tr("Floor"),
            "Davis",
            tr("Associated"),
        ]
        header = [textwrap.fill(title, 10, break_long_words=False) for title in header]
        fill_table(self.table, header, [cells(phase) for phase in self.results.summary.safety])
        self.table.setColumnWidth(0, min(self.table.columnWidth(0), 230))
        for count, phase in enumerate(self.results.summary.safety):
            if (tone := VERDICTS[verdict_of(phase)][1]) and (item := self.table.item(count, 1)):
                item.setBackground(QColor(SHADES[tone]))
                item.setForeground(QColor("black"))

    def _list_warnings(self) -> None:
        """Those of the chosen load case come first."""
        chosen = self.results.summary.safety[max(self.table.currentRow(), 0) :][:1]
        found = [pair for pair in every_warning(self.results.summary) if calls_for_action(*pair)]
        found.sort(key=lambda pair: not any(pair[0] is phase for phase in chosen))
        self.warnings.clear()
        self.warnings.addItems(
            [f"• {self.names.of(p.name)}: {text}" if p else f"• {text}" for p, text in found]
            or [tr("The run gave no warning.")]
        )

    def _add_pane(self, phase: str | None, field: str | None) -> None:
        self.panes.append(pane := Pane(self.results, phase, field))
        pane.probed.connect(lambda place: self._read(pane, place))
        pane.redrawn.connect(self._plot)
        pane.redrawn.connect(self._show_row)
        pane.redrawn.connect(self._show_reading)
        self.views.addWidget(pane)

    def _show_row(self) -> None:
        names = [phase.name for phase in self.results.summary.safety]
        if (shown := self.panes[0].scene.phase.name) in names:
            self.table.selectRow(names.index(shown))
        else:
            self.table.clearSelection()

    def _open(self, number: int) -> None:
        if self.panes and "fields" in (phase := self.results.summary.safety[number]).files:
            self.panes[0].open(phase.name)
        self._list_warnings()

    def _show_two(self, two: bool) -> None:
        if len(self.panes) == 1:
            self._add_pane(self.panes[0].scene.phase.start_from, None)
        self.panes[1].setVisible(two)
        self.views.setSizes([1000, 1000])
        for pane in self.panes[: 1 + two]:
            QTimer.singleShot(50, self, pane.fit)

    def _read(self, pane: Pane, place: Floats) -> None:
        self._probed = pane, place
        self._show_reading()
        self.ends[self._clicks % 2].setText(shown_value(place.round(2).tolist()))
        self._clicks += 1
        if self._clicks % 2 == 0:
            self._plot()

    def _show_reading(self) -> None:
        if self._probed is not None:
            scene, place = self._probed[0].scene, self._probed[1]
            quantity, value = QUANTITIES[scene.field], scene.values_at(place[None])[0]
            shown = number(value, quantity.form) if np.isfinite(value) else "–"
            where = f"{self.names.of(scene.phase.name)}, {point(place.tolist())}"
            self.reading.setText(f"{where}: {quantity.label} = {shown}")

    def _plot(self) -> None:
        start, end = (typed_row(end.text()) or [] for end in self.ends)
        fits = self.panes and 2 <= len(start) == len(end) <= self.panes[0].scene.geometry.dimension
        self.chart.setVisible(bool(fits))
        if not fits:
            return
        points, figure = np.linspace(start, end, ALONG), self.chart.figure
        distance = np.linalg.norm(points - points[0], axis=1)
        scenes = [pane.scene for pane in self.panes if not pane.isHidden()]
        figure.clear()
        fields = list(dict.fromkeys(scene.field for scene in scenes))
        for axes, field in zip(
            figure.subplots(1, len(fields), squeeze=False)[0], fields, strict=True
        ):
            for scene in (scene for scene in scenes if scene.field == field):
                axes.plot(
                    distance, scene.values_at(points), label=f" {self.names.of(scene.phase.name)}"
                )
            axes.set_title(QUANTITIES[field].label, size="medium")
            axes.set_xlabel(tr("Distance from its first point (m)"))
            axes.grid(alpha=0.3)
            for text in axes.legend(fontsize="small").get_texts():
                text.set_parse_math(False)
        localise(figure)
        self.chart.draw_idle()  # type: ignore[no-untyped-call]
