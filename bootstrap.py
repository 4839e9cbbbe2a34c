"""Set SigmaSF up in .venv, if that is not yet done, and run a command there.

    python bootstrap.py sigmasf run examples/trench.toml
    python bootstrap.py pytest

On Debian and Ubuntu it also installs the system libraries that gmsh, PyVista and Qt need, if
they are missing, through sudo unless it is run as root.
"""

from __future__ import annotations  # so that an old Python gets as far as its message

import ctypes.util
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
# Those for which every dependency has a wheel, as .ci/wheels.py checks. 3.15 has none of cvxopt.
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# Library, and the Debian packages that bring it.
SYSTEM_LIBRARIES = {
    "GLU": ["libglu1-mesa"],
    "GL": ["libgl1"],
    "gomp": ["libgomp1"],
    "Xcursor": ["libxcursor1"],
    "Xft": ["libxft2"],
    "Xinerama": ["libxinerama1"],
    "EGL": ["libegl1", "libgl1-mesa-dri"],
    "dbus-1": ["libdbus-1-3"],
    "xcb-cursor": ["libxcb-cursor0"],
    "xcb-icccm": ["libxcb-icccm4"],
    "xcb-keysyms": ["libxcb-keysyms1"],
    "xcb-shape": ["libxcb-shape0"],
    "xkbcommon-x11": ["libxkbcommon-x11-0"],
}


def install_system_libraries() -> None:
    missing = [
        package
        for library, packages in SYSTEM_LIBRARIES.items()
        if ctypes.util.find_library(library) is None
        for package in packages
    ]
    if not missing:
        return
    print("System libraries are missing. As Debian names them:", *missing, flush=True)
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    if all(shutil.which(program) for program in (*sudo, "apt-get")):
        subprocess.run([*sudo, "apt-get", "update", "-qq"], check=False)
        subprocess.run([*sudo, "apt-get", "install", "-y", "-qq", *missing], check=False)


def python_fault(version: str, build: str, macos: str = "", free_threaded: bool = False) -> str:
    """Why SigmaSF cannot be installed on this Python, and what to install. Empty if it can."""
    if build.startswith("macosx") and version in PYTHONS[2:] and "" < macos < "15":
        return (
            f"Python {version} needs macOS 15 for SigmaSF's libraries. Install Python 3.12 from "
            "python.org, and run: python3.12 bootstrap.py"
        )
    if version not in PYTHONS:
        found = f"Python {version}"
    elif free_threaded or build in ("win32", "win-arm64"):
        found = f"the {'free-threaded' if free_threaded else build} build of Python"
    else:
        return ""
    newest, windows = PYTHONS[-1], build.startswith("win")
    return (
        f"SigmaSF needs Python {PYTHONS[0]} to {newest}, and this is {found}. Install Python "
        f"{newest} from python.org{' (the 64-bit installer, not ARM64)' if windows else ''}; "
        f"it can stand beside this one. Then run: {'py -' if windows else 'python'}{newest} "
        "bootstrap.py"
    )


def made_by_another_python(version: str) -> bool:
    """Whether .venv holds libraries that this Python could not load."""
    settings = ENVIRONMENT / "pyvenv.cfg"
    return settings.is_file() and f"version = {version}.".encode() not in settings.read_bytes()


def install_sigmasf() -> None:
    stamp = ENVIRONMENT / "sigmasf-installed"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.is_file() and stamp.read_text(encoding="ascii") == wanted:
        return
    version = sysconfig.get_python_version()
    free_threaded = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
    fault = python_fault(version, sysconfig.get_platform(), platform.mac_ver()[0], free_threaded)
    if fault:
        sys.exit(fault)
    print(f"Installing SigmaSF into {ENVIRONMENT}. This takes a few minutes, once.", flush=True)
    if Path(sys.prefix).resolve() != ENVIRONMENT:  # Windows cannot replace a running python.exe
        clear = made_by_another_python(version)
        venv.create(ENVIRONMENT, clear=clear, with_pip=True, symlinks=os.name != "nt")
    pip = [str(SCRIPTS / "python"), "-X", "utf8", "-m", "pip", "install", "--quiet"]
    pip += ["--only-binary", ":all:", "--editable", ".[test]"]
    if subprocess.run(pip, cwd=ROOT, check=False).returncode:
        sys.exit("The installation failed: see pip's message above.")
    stamp.write_text(wanted, encoding="ascii")


def main(command: list[str]) -> int:
    for stream in (sys.stdout, sys.stderr):  # in a pipe, Windows would use its ANSI code page
        encoding = None if os.environ.get("PYTHONIOENCODING") else "utf-8"
        stream.reconfigure(encoding=encoding, errors="backslashreplace")
    if sys.platform == "linux":
        install_system_libraries()
    install_sigmasf()
    if not command:
        return 0
    program = shutil.which(command[0], path=str(SCRIPTS))
    if program is None:
        sys.exit(f"There is no '{command[0]}' in {SCRIPTS}. Try sigmasf or pytest.")
    return subprocess.run([program, *command[1:]], check=False).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
