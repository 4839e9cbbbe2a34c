"""Set SigmaSF up in .venv, if that is not yet done, and run a command there.

    python bootstrap.py sigmasf run examples/trench.toml
    python bootstrap.py pytest

On Debian and Ubuntu it also installs the system libraries that gmsh and PyVista need, if they
are missing, through sudo unless it is run as root.
"""

import ctypes.util
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
# Library, and the Debian packages that bring it.
SYSTEM_LIBRARIES = {
    "GLU": ["libglu1-mesa"],
    "GL": ["libgl1"],
    "gomp": ["libgomp1"],
    "Xcursor": ["libxcursor1"],
    "Xft": ["libxft2"],
    "Xinerama": ["libxinerama1"],
    "EGL": ["libegl1", "libgl1-mesa-dri"],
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


def install_sigmasf() -> None:
    stamp = ENVIRONMENT / "sigmasf-installed"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.is_file() and stamp.read_text(encoding="ascii") == wanted:
        return
    print(f"Installing SigmaSF into {ENVIRONMENT}. This takes a few minutes, once.", flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [str(SCRIPTS / "python"), "-m", "pip", "install", "--quiet", "--editable", ".[test]"]
    if subprocess.run(pip, cwd=ROOT, check=False).returncode:
        sys.exit("The installation failed: see pip's message above.")
    stamp.write_text(wanted, encoding="ascii")


def main(command: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file runs before pip can check
        sys.exit("SigmaSF needs Python 3.11 or later.")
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
