"""Open the workbench, or make its shortcut. Qt is loaded here, and not before."""

import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sigmasf.errors import CalculationError, InputError
from sigmasf.language import speaking
from sigmasf.packages import refuse_hidden_packages


def open_workbench(
    path: Path | None, lang: str | None, phase: str | None = None, field: str | None = None
) -> None:
    """Returns when its window is closed."""
    refuse_hidden_packages()
    with speaking(lang or "en"):  # which refuses a language that is not known
        if path is not None and not path.exists():
            raise InputError(f"{path}: does not exist. Give a model, a results folder, or nothing.")
    if sys.platform == "linux":
        if not os.environ.get("DISPLAY"):
            raise CalculationError(
                "There is no display for a window. `sigmasf run` and `view --screenshot` need none."
            )
        os.environ.setdefault("QT_QPA_PLATFORM", "xcb")  # VTK draws through X, also under Wayland.
    with _loading_qt():
        from sigmasf.workbench.windows.main_window import run_application
    run_application(path, lang, phase, field)


@contextmanager
def _loading_qt() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise CalculationError(
            f"The window's libraries cannot be loaded ({error}). See docs/install.md."
        ) from None


def make_shortcut() -> Path:
    """In this user's Start menu."""
    if sys.platform != "win32":
        raise InputError("--shortcut: is for the Start menu of Windows. Remove it.")
    with _loading_qt():
        from PySide6.QtCore import QFile, QStandardPaths

    schemes = (sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user"))
    programs = (Path(sysconfig.get_path("scripts", one)) / "sigmasf-gui.exe" for one in schemes)
    if (program := next((one for one in programs if one.is_file()), None)) is None:
        raise InputError("sigmasf-gui.exe is missing. Install SigmaSF again with pip.")
    menu = Path(
        QStandardPaths.writableLocation(QStandardPaths.StandardLocation.ApplicationsLocation)
    )
    menu.mkdir(parents=True, exist_ok=True)
    # Qt writes a link in Unicode. Windows' own scripting would garble a Vietnamese user's folder.
    if not QFile.link(str(program), str(menu / "SigmaSF.lnk")):
        raise InputError(f"{menu}: the shortcut cannot be written there.")
    return menu / "SigmaSF.lnk"


def main() -> None:
    """`sigmasf-gui`, which opens no console on Windows."""
    open_workbench(Path(sys.argv[1]) if sys.argv[1:] else None, None)
