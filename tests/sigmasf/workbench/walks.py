"""Whole pieces of work in the window. Run one with: walks.py NAME FOLDER [LANG]"""

import json
import os
import sys
from pathlib import Path

import ezdxf
import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sigmasf
from sigmasf.language import tr
from tests.sigmasf.workbench.hands import (
    CONTROL,
    KEY,
    LEFT,
    checked,
    choose,
    click,
    command,
    draw,
    give_file,
    in_dialog,
    named,
    pick,
    shot,
    solved,
    start,
    until,
    write,
)  # fmt: skip

FILL = {"gamma": "19", "c": "10,5", "phi": "28", "E": "30000", "nu": "0,3"}
CLAY = {"gamma": "18", "c": "12", "phi": "18", "E": "12000", "nu": "0.35"}


def fill_in(window, material, values):
    choose(window, "materials", material)
    for key, text in values.items():
        write(window, key, text)


def make_quick(window):
    choose(window, "safety")
    pick(window, "flow", "associated")
    choose(window, "mesh")
    write(window, "adapt", "0")


def run_dialog(dialog, name):
    click(dialog, "go")
    until(dialog.going.isEnabled)
    shot(dialog, name)


def slope(window, folder):
    """A two-layer wet slope from nothing to its report, and then its results."""
    shot(window, "start")
    click(window, "new-")
    draw(window, "zone", [[0, -10], [60, -10], [60, 0], [0, 0]])
    for point in ("0; 0", "40; 0", "20; 10,5", "0; 10,5", ""):
        QTest.keyClick(write(window, "point", point), KEY.Key_Return)
    click(window, "tool-water")
    QApplication.clipboard().setText("x\tz\r\n0\t4,5\r\n40\t-1\r\n")
    QTest.keyClick(window.editor.canvas, KEY.Key_V, CONTROL)
    model, (clay, fill) = window.model, window.model.get("materials")
    assert model.get("zones", 0, "polygon") == [[0, -10], [60, -10], [60, 0], [0, 0]]
    assert model.get("water", "line") == [[0, 4.5], [40, -1]]
    fill_in(window, clay, CLAY)
    fill_in(window, fill, FILL)
    QTest.keyClick(write(window, "material-name", "fill"), KEY.Key_Return)
    assert (
        model.get("zones", 1, "material") == "fill" and model.get("materials", "fill", "c") == 10.5
    )

    canvas = window.editor.canvas
    choose(window, "zones", 1)
    QTest.mousePress(canvas, LEFT, pos=canvas.pixel([20, 10.5]).toPoint())
    QTest.mouseMove(canvas, end := canvas.pixel([18, 10]).toPoint())
    QTest.mouseRelease(canvas, LEFT, pos=end)
    assert model.get("zones", 1, "polygon")[2] == [18, 10]
    command(window, "undo")
    assert model.get("zones", 1, "polygon")[2] == [20, 10.5]
    draw(window, "load", [[0, 10.5], [20, 10.5]])
    write(window, "q", "10")
    make_quick(window)
    assert "error" not in checked(window), window.editor.banner.text()
    choose(window, "materials", "fill")
    shot(window, "model")
    give_file(path := folder / "mái dốc.toml")
    command(window, "solve")
    page = solved(window)
    typed = sigmasf.run(path, folder / "typed", pictures=False)
    assert page.table.item(0, 2).text() == tr("{:.3f}", typed.msf) and window.runner.curves
    assert page.results.summary.safety[0].msf == typed.msf

    def write_report(dialog):
        run_dialog(dialog, "report")
        click(dialog, "close")

    in_dialog(write_report)
    command(window, "report")
    assert (folder / "mái dốc-results" / "report.docx").stat().st_size > 50_000
    _look_at(window, page, typed)
    window.pages.setCurrentWidget(window.editor)
    fill_in(window, "fill", {"c": "5"})
    checked(window)
    assert page.banner.text() == tr("The model has changed since these results. Solve it again.")


def _look_at(window, page, typed):
    QTest.mouseClick(page.table.viewport(), LEFT, pos=QPoint(20, 8))
    pane = page.panes[0]
    assert {"bishop", "spencer", "slip"} <= set(pane.view.actors)
    shot(window, "results")
    click(page, "beside")
    pick(page.panes[1], "field", "pore_pressure")
    write(page, "from", "50; -9")
    QTest.keyClick(write(page, "to", "50; -3"), KEY.Key_Return)
    _, pressure = page.chart.figure.axes[1].lines[0].get_data()
    assert np.abs(pressure - 9.81 * np.linspace(8, 2, len(pressure))).max() < 9.81  # by cell
    shot(window, "two")
    click(page, "beside")
    pick(pane, "phase", "initial")
    pick(pane, "field", "settlement")
    QTest.keyClick(named(pane, "deformation"), KEY.Key_End)
    assert pane.scene.magnification > 1
    QTest.qWait(100)
    QTest.mouseClick(pane.view.interactor, Qt.MouseButton.RightButton)
    assert tr("Settlement") in page.reading.text()
    assert np.isclose(
        pane.scene.skin["shown"].max(), typed.phase("initial")["peaks"]["settlement"]["value"]
    )


def trench(window, folder):
    """Change a panel's length and solve again; stop that run and go on; cut through it; sweep."""
    path = folder / "trench.toml"
    example = (Path(sigmasf.__file__).parents[1] / "examples/trench.toml").read_text(
        encoding="utf-8"
    )
    path.write_text(example, encoding="utf-8")
    give_file(path)
    click(window, "open-file")
    make_quick(window)
    pick(window, "order", 2)
    write(window, "size", "2,5")
    command(window, "solve")
    short = solved(window).results.summary.safety[0].msf
    window.pages.setCurrentWidget(window.editor)
    choose(window, "trench")
    write(window, "length", "6")
    checked(window)
    shot(window, "trench")
    command(window, "solve")
    runner = until(lambda: window.runner.helper.is_busy and window.runner)
    until(lambda: runner.curves)
    click(runner, "stop")
    shot(window, "run")
    summary = json.loads((folder / "trench-results/summary.json").read_bytes())
    assert summary["phases"][0]["name"] == "initial"
    assert not summary["complete"] and not runner.helper.is_alive
    click(runner, "go-on")
    page = solved(window)
    assert page.results.summary.phases[0].seconds == summary["phases"][0]["seconds"]
    assert page.results.summary.safety[0].msf < short
    comments = [line for line in example.splitlines() if line.startswith("#")]
    assert [
        line for line in path.read_text(encoding="utf-8").splitlines() if line.startswith("#")
    ] == comments
    pane = page.panes[0]
    whole = pane.scene.skin.bounds
    pick(pane, "cut", 1)
    assert np.ptp(pane.scene.skin.bounds[2:4]) < 0.6 * np.ptp(whole[2:4])
    shot(window, "solid")

    def vary(dialog):
        pick(dialog, "key", "trench.length")
        write(dialog, "values", "4,5; 9")
        pick(dialog, "method", "lem")
        run_dialog(dialog, "sweep")
        assert dialog.table.rowCount() == 2, dialog.log.toPlainText()
        click(dialog, "close")

    in_dialog(vary)
    command(window, "sweep")


def drawing(window, folder):
    """Import a DXF, take a soil from its tests, type wrong values, and survive a crash."""
    file = ezdxf.new(units=6)
    for layer, points in (
        ("SET", [(0, -8), (50, -8), (50, 0), (0, 0)]),
        ("DAP", [(0, 0), (30, 0), (14, 9), (0, 9)]),
    ):
        file.modelspace().add_lwpolyline(points, close=True, dxfattribs={"layer": layer})
    file.modelspace().add_lwpolyline([(0, 3), (30, -1), (50, -1)], dxfattribs={"layer": "NUOC"})
    file.saveas(folder / "section.dxf")

    def assign(dialog):
        until(dialog.taking.isEnabled)
        pick(dialog, "layer-NUOC", "water")
        shot(dialog, "drawing")
        click(dialog, "take")

    in_dialog(assign)
    window.open(folder / "section.dxf")
    editor = window.editor
    assert "is missing" in checked(window)["error"]
    assert sorted(shape.kind for shape in editor.canvas.shapes) == ["water", "zone", "zone"]
    fill_in(window, "SET", CLAY)
    fill_in(window, "DAP", FILL)
    assert "overview" in checked(window), editor.banner.text()
    for text, words in (("95", "out of range"), ("abc", "is text"), ("30,000", "30000")):
        field = write(window, "phi", text)
        checked(window)
        assert field.property("wrong") and words in editor.banner.text()
    shot(window, "fault")
    command(window, "solve")
    assert window.runner is None
    QTest.keyClick(field, KEY.Key_Z, CONTROL)
    assert window.model.get("materials", "DAP", "phi") != "30,000"
    write(window, "phi", "28")
    assert not checked(window).get("error") and not field.property("wrong")
    QTest.keyClick(name := write(window, "material-name", "SET"), KEY.Key_Return)
    assert name.text() == "DAP" and window.model.get("materials", "DAP", "c") == 10.5

    (folder / "shear.csv").write_text(
        "normal stress (kPa),shear stress (kPa)\n100,60\n200,110\n300,160\n"
    )

    def read(dialog):
        pick(dialog, "kind", "shear")
        write(dialog, "file", "shear.csv")
        run_dialog(dialog, "soil")
        write(dialog, "file", "other.csv")
        assert not dialog.taking.isEnabled()
        write(dialog, "file", "shear.csv")
        run_dialog(dialog, "soil")
        assert "soil" not in window.model.get("materials")
        click(dialog, "take")

    in_dialog(read)
    command(window, "soil")
    assert window.model.get("materials", "soil", "c") == 10
    command(window, "undo")
    draw(window, "plate", [[20, -2], [20, -12]])
    write(window, "EA", "1e6")
    write(window, "EI", "1e4")
    assert "outside the soil" in checked(window)["error"]
    assert editor.canvas.wrong[:2] == ("plates", 0) and editor.canvas.spot[1] < -8
    until(lambda: any("10000" in f.read_text() for f in folder.glob("state/*.json")))
    editor.helper.stop()
    print("done", flush=True)
    os._exit(0)


def crashed(window, folder):
    """After `drawing`: take up its work, save it, and notice a change from outside."""
    shot(window, "recovery")
    click(window, "recover")
    assert window.model.get("plates", 0, "EI") == 10000
    give_file(path := folder / "kept.toml")
    command(window, "save")
    assert not list(folder.glob("state/*.json"))
    path.write_text(path.read_text().replace("10000", "20000"))
    until(lambda: window.model.get("plates", 0, "EI") == 20000)
    choose(window, "plates", 0)
    write(window, "EI", "5")
    in_dialog(lambda box: QTest.mouseClick(box.buttons()[1], LEFT))
    path.write_text(path.read_text().replace("20000", "30000"))
    until(lambda: not window.model.differs_on_disk())
    assert window.model.get("plates", 0, "EI") == 5 and "30000" in path.read_text()
    before = window.commands["save"].text()
    command(window, "language")
    assert window.commands["save"].text() != before and window.model.get("plates", 0, "EI") == 5


if __name__ == "__main__":
    name, place, *lang = sys.argv[1:]
    os.environ["SIGMASF_STATE"] = str(Path(place) / "state")
    os.chdir(place)
    main = start(*lang)
    globals()[name](main, Path(place))
    in_dialog(lambda box: QTest.mouseClick(box.buttons()[1], LEFT))
    assert main.close()
    print("done", flush=True)
