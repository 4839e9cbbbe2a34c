"""A user's hands on a real window: the mouse, the keys, and waiting for what they bring."""

import os
import sys
import time
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from sigmasf.language import language
from sigmasf.workbench.windows.main_window import Workbench

LEFT, KEY, CONTROL = Qt.MouseButton.LeftButton, Qt.Key, Qt.KeyboardModifier.ControlModifier


def fail(*error):
    sys.__excepthook__(*error)
    sys.stderr.flush()
    os._exit(1)


def start(lang="en"):
    """A fault in any handler ends the process."""
    sys.excepthook = fail
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)  # to type into them
    QApplication.instance() or QApplication([])
    language.set(lang)
    window = Workbench()
    window.resize(window.screen().size())
    window.show()
    QTest.qWaitForWindowExposed(window)
    window.activateWindow()
    return window


def until(condition, seconds=600):
    """The limit only keeps a fault from hanging the tests."""
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "it never happened"
        QApplication.processEvents()
        time.sleep(0.02)
    return found


def named(parent, name):
    return until(
        lambda: next((w for w in parent.findChildren(QWidget, name) if w.isVisible()), None), 10
    )


def click(parent, name):
    widget = named(parent, name)
    QTest.mouseClick(widget, LEFT, pos=QPoint(9, widget.height() // 2))


def command(window, name):
    QTest.mouseClick(window.bar.widgetForAction(window.commands[name]), LEFT)


def write(parent, name, text):
    field = named(parent, name)
    field.setFocus()
    QTest.keyClick(field, KEY.Key_A, CONTROL)
    QTest.keyClick(field, KEY.Key_Delete)
    QTest.keyClicks(field, text)
    return field


def pick(parent, name, value):
    box = named(parent, name)
    while (gap := box.findData(value) - box.currentIndex()) != 0:
        QTest.keyClick(box, KEY.Key_Down if gap > 0 else KEY.Key_Up)


def choose(window, *place):
    tree = window.editor.tree
    tree.scrollToItem(item := tree.rows[place])
    QTest.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(item).center())


def draw(window, tool, points):
    """Each click is two pixels off, so that snapping has work to do."""
    canvas = window.editor.canvas
    click(window, f"tool-{tool}")
    for point in points:
        QTest.mouseClick(canvas, LEFT, pos=canvas.pixel(point).toPoint() + QPoint(2, -2))
    QTest.keyClick(canvas, KEY.Key_Return)


def checked(window):
    return until(lambda: window.editor.verdict)


def in_dialog(action):
    """Do this to the next dialog that opens."""

    def wait():
        dialog = QApplication.activeModalWidget()
        action(dialog) if dialog else QTimer.singleShot(30, wait)

    QTimer.singleShot(0, wait)


def give_file(path):
    def fill(dialog):
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        field.setText(str(path))
        QTest.keyClick(field, KEY.Key_Return)

    in_dialog(fill)


def solved(window):
    until(lambda: window.runner and window.runner.helper.is_busy)
    until(lambda: not window.runner.helper.is_busy)
    assert window.runner.bar.value() == window.runner.bar.maximum(), window.runner.banner.text()
    return until(lambda: window.results and window.results.isVisible() and window.results)


def shot(widget, name):
    """A picture of the screen, if SIGMASF_SHOTS names a folder for them."""
    if folder := os.environ.get("SIGMASF_SHOTS"):
        for _ in range(3):  # A view is laid out anew a moment after its size has changed.
            QTest.qWait(400)
        widget.screen().grabWindow(0).save(str(Path(folder) / f"{name}-{language.get()}.png"))
