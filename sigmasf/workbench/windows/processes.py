"""The window's side of its other processes."""

import json
import sys
from contextlib import suppress
from subprocess import list2cmdline
from typing import Any

import psutil
from PySide6.QtCore import QObject, QProcess, Signal

from sigmasf.language import tr
from sigmasf.workbench.worker import PROGRAM


class _Child(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._process = QProcess(self)

    def _start(self, *arguments: str) -> None:
        self._process.start(sys.executable, ["-P", "-c", PROGRAM, *arguments])

    @property
    def is_alive(self) -> bool:
        return self._process.state() != QProcess.ProcessState.NotRunning

    def stop(self) -> None:
        """A results folder bears this at any moment: it lists only what is whole."""
        if not self.is_alive:
            return
        self._process.blockSignals(True)
        # On Windows the Python of an environment only starts the real one, and a sweep has workers.
        with suppress(psutil.Error, ValueError):
            for child in psutil.Process(self._process.processId() or -1).children(recursive=True):
                child.kill()
        self._process.kill()
        self._process.waitForFinished(3000)
        self._process.readAllStandardOutput()
        self._process.blockSignals(False)


class Helper(_Child):
    """Does the jobs of worker.py, one at a time. Of those that wait, only the last is done."""

    answered = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.is_busy = False
        self._waiting: dict[str, Any] | None = None
        self._process.readyReadStandardOutput.connect(self._read)
        self._process.finished.connect(self._died)
        self._process.errorOccurred.connect(lambda _: None if self.is_alive else self._died())

    def request(self, job: str, **values: Any) -> None:
        self._waiting = {"job": job, **values}
        if not self.is_busy:
            self._send()

    def stop(self) -> None:
        super().stop()
        self.is_busy, self._waiting = False, None

    def _send(self) -> None:
        request, self._waiting, self.is_busy = self._waiting, None, True
        if not self.is_alive:
            self._start()
        self._process.write(json.dumps(request, default=str).encode() + b"\n")

    def _read(self) -> None:
        while self._process.canReadLine():
            if (line := bytes(self._process.readLine().data())).startswith(b"{"):
                self._take(json.loads(line))

    def _take(self, answer: dict[str, Any]) -> None:
        """An answer is stale if a newer request waits."""
        self.is_busy = "done" not in answer
        if self._waiting is None:
            self.answered.emit(answer)
        elif not self.is_busy:
            self._send()

    def _died(self) -> None:
        if self.is_busy:
            said = bytes(self._process.readAllStandardError().data()).decode(errors="replace")
            self._take(
                {
                    "error": tr(
                        "The calculating process ended, perhaps for lack of memory. {}", said[-300:]
                    )
                }
            )
            self._take({"done": True})


class Command(_Child):
    """One run of the command line."""

    printed = Signal(str)
    ended = Signal(int)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        self._process.readyReadStandardOutput.connect(self._read)
        self._process.finished.connect(self._end)

    def run(self, *arguments: object) -> None:
        """It prints the command first, for those who want to type it."""
        self.stop()
        words = list(map(str, arguments))
        self.printed.emit(f"> {list2cmdline(['sigmasf', *words])}")
        self._start(*words)

    def _read(self) -> None:
        while self._process.canReadLine():
            self.printed.emit(
                bytes(self._process.readLine().data()).decode(errors="replace").rstrip()
            )

    def _end(self, code: int, status: QProcess.ExitStatus) -> None:
        self.ended.emit(code if status == QProcess.ExitStatus.NormalExit else 3)
