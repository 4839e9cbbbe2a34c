"""Copies of unsaved models, which outlive a crash."""

import json
import os
import uuid
from contextlib import suppress
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

from sigmasf.errors import InputError
from sigmasf.files import deliver
from sigmasf.workbench.document import OpenModel


def state_folder() -> Path:
    return Path(os.environ.get("SIGMASF_STATE") or platformdirs.user_state_dir("sigmasf", False))


class Recovery:
    """One window's copy. It holds a lock for as long as its process lives."""

    def __init__(self) -> None:
        self._file = state_folder() / f"unsaved-{uuid.uuid4().hex}.json"
        self._lock = FileLock(self._file.with_suffix(".lock"))

    def keep(self, model: OpenModel) -> None:
        """It may raise `InputError`."""
        if not model.is_changed:
            self.drop()
            return
        content = {"text": model.text, "folder": str(model.folder), "path": str(model.path or "")}
        deliver(self._file, json.dumps(content).encode())
        if not self._lock.is_locked:
            self._lock.acquire()

    def drop(self) -> None:
        self._lock.release()
        discard(self._file)


def left_behind() -> dict[Path, dict[str, str]]:
    """The copies of windows that are gone, the newest first."""
    found = {}
    for file in sorted(state_folder().glob("unsaved-*.json"), key=lambda f: -f.stat().st_mtime):
        with suppress(Timeout, OSError, ValueError), FileLock(file.with_suffix(".lock"), timeout=0):
            found[file] = json.loads(file.read_bytes())
    return found


def recovered(content: dict[str, str]) -> OpenModel:
    """Its file as it is now, with the unsaved text as a change that can be undone."""
    model = OpenModel(folder=Path(content["folder"]))
    if content["path"]:
        with suppress(InputError):
            model = OpenModel.of_file(Path(content["path"]))
    model.rewrite(content["text"])
    return model


def discard(file: Path) -> None:
    for path in (file, file.with_suffix(".lock")):
        with suppress(OSError):
            path.unlink()
