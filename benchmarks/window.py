"""Time a change of phase and of field in the workbench, until the picture is drawn.

python benchmarks/window.py RESULTS_FOLDER
"""

import statistics
import sys
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication, QComboBox

from sigmasf.workbench.windows.main_window import Workbench


def timed(name: str, box: QComboBox) -> None:
    seconds = []
    for index in range(box.count()):
        start = time.perf_counter()
        box.setCurrentIndex(index)
        box.activated.emit(index)
        QApplication.processEvents()
        seconds.append(time.perf_counter() - start)
    median = statistics.median(seconds)
    print(f"{len(seconds)} {name}: median {median:.2f} s, longest {max(seconds):.2f} s")


def main() -> None:
    application = QApplication([])
    window = Workbench()
    window.show()
    window.open(Path(sys.argv[1]))
    while window.editor.verdict is None or window.results is None:
        application.processEvents()
        time.sleep(0.05)
    pane = window.results.panes[0]
    timed("fields of a safety phase", pane.fields)
    timed("phases", pane.phases)
    pane.open(pane.scene.phase.start_from)
    timed("fields of a construction phase", pane.fields)
    window.close()


if __name__ == "__main__":
    main()
