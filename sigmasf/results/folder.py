"""Write a results folder so that an interruption leaves only whole files and finished phases."""

import json
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sigmasf.errors import InputError
from sigmasf.model.attachments import COPIES, attached
from sigmasf.model.reader import ModelFile
from sigmasf.packages import code_digest
from sigmasf.results.reader import FORMAT, MODEL, PROGRAM, SUMMARY, Results, read_summary
from sigmasf.version import __version__

_PARTIAL = ".sigmasf-part"
_LITTER = {"desktop.ini", "thumbs.db", ".ds_store"}  # what file managers leave in an empty folder
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # no file may have these names on Windows


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only once it is wholly on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}{_PARTIAL}")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def deliver(path: Path, content: bytes) -> None:
    """Write a file that the user named, whole or not at all."""
    try:
        with replacing(path) as partial:
            partial.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Close it if it is open, "
            "or choose another name."
        ) from None


def is_empty(folder: Path) -> bool:
    names = (item.name.lower() for item in folder.iterdir())
    return all(name in _LITTER or name.endswith(_PARTIAL) for name in names)


def require_usable(path: Path) -> dict[str, Any] | None:
    """Refuse a folder that holds anything but results; return its summary if it has one."""
    if not path.exists():
        return None
    if not path.is_dir():
        raise InputError(f"{path}: is a file. Give --out the name of a folder.")
    summary = read_summary(path)
    if summary is None and not is_empty(path):
        raise InputError(
            f"{path}: is not empty and is not a results folder, so it is left as it is. "
            "Give --out a new or empty folder."
        )
    return summary


def _indented(value: Any, margin: str) -> str:
    """JSON with a row for each key. What holds no further table stays on its row."""
    inner = margin + " "
    if isinstance(value, dict) and any(isinstance(item, dict | list) for item in value.values()):
        rows = (
            f"{inner}{json.dumps(key)}: {_indented(item, inner)}" for key, item in value.items()
        )
        return f"{{{','.join(rows)}{margin}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return f"[{','.join(inner + _indented(item, inner) for item in value)}{margin}]"
    return json.dumps(value, allow_nan=False)


class Folder:
    """The folder of one model. summary.json is written last and lists only what is whole."""

    def __init__(self, path: Path, source: ModelFile, *, fresh: bool = False) -> None:
        """Keep what the same code found for the same model; remove other results, nothing else."""
        self.path = path
        old = require_usable(path)
        identity = {"model_hash": source.digest, "code_hash": code_digest()}
        self.summary: dict[str, Any] = {
            "format": FORMAT,
            "program": PROGRAM,
            "version": __version__,
            **identity,
            "title": source.model.title,
            "complete": False,
            "warnings": [],
            "phases": [],
        }
        if old and not fresh and all(old.get(key) == value for key, value in identity.items()):
            self.summary = old
            self._drop_damaged_phases()
        try:
            self.save()
        except (PermissionError, NotADirectoryError, FileNotFoundError) as error:
            raise InputError(
                f"{path}: cannot be written ({error.strerror}). Choose another."
            ) from None
        self._remove_stale(old, self.summary)
        for name, file in attached(source.data).items():
            with replacing(path / COPIES / name) as partial:
                partial.write_bytes(file.read_bytes())
        with replacing(path / MODEL) as partial:
            partial.write_text(source.text, encoding="utf-8")

    @property
    def results(self) -> Results:
        return Results(self.path, self.summary)

    def save(self) -> None:
        text = _indented(self.summary, "\n")
        with replacing(self.path / SUMMARY) as partial:
            partial.write_text(text + "\n", encoding="utf-8")

    def holds(self, name: str) -> bool:
        return any(phase["name"] == name for phase in self.summary["phases"])

    def entry(self, name: str) -> dict[str, Any]:
        return self.results.phase(name)

    def add_phase(self, entry: dict[str, Any]) -> None:
        """Phases stand in the model's order, in whatever order they end."""
        self.summary["phases"].append(entry)
        if order := list(self.summary.get("geometry", {}).get("stages", [])):
            self.summary["phases"].sort(key=lambda phase: order.index(phase["name"]))
        self.save()

    def replace_texts(self, texts: dict[str, str]) -> None:
        """Save tables and the like by their file names, in place of those of the run before."""
        files: dict[str, str] = self.summary.get("files", {})
        kept = {role: name for role, name in files.items() if name.endswith(".png")}
        self._remove_stale({"phases": [], "files": files}, {"phases": [], "files": kept})
        for name, text in texts.items():
            with replacing(self.path / name) as partial:
                # With the mark, Excel reads any letter.
                partial.write_text(text, encoding="utf-8-sig" if name.endswith(".csv") else "utf-8")
        self.summary["files"] = kept | {Path(name).stem: name for name in texts}

    def stem(self, name: str) -> str:
        """A file name for a phase that is safe on every system and not yet taken."""
        plain = unicodedata.normalize("NFKD", name.lower().replace("đ", "d"))
        base = re.sub("[^a-z0-9]+", "-", plain.encode("ascii", "ignore").decode()).strip("-")[:40]
        base = base if base and not _DEVICES.fullmatch(base) else "phase"
        taken = {phase["files"].get("fields") for phase in self.summary["phases"]}
        numbered = (base if n == 1 else f"{base}-{n}" for n in range(1, len(taken) + 2))
        return next(stem for stem in numbered if f"{stem}.vtu" not in taken)

    def _drop_damaged_phases(self) -> None:
        """Solve again from the first phase whose data someone has deleted."""
        for index, phase in enumerate(self.summary["phases"]):
            data = [name for name in phase["files"].values() if not name.endswith(".png")]
            if not all((self.path / name).is_file() for name in data):
                self.summary = {**self.summary, "phases": self.summary["phases"][:index]}
                self.summary["complete"] = False
                return

    def _remove_stale(self, old: dict[str, Any] | None, new: dict[str, Any]) -> None:
        def listed(summary: dict[str, Any]) -> set[Path]:
            names = (
                name for phase in summary["phases"] for name in phase.get("files", {}).values()
            )
            return {
                (self.path / name).resolve()
                for name in (*names, *summary.get("files", {}).values())
            }

        stale = listed(old) - listed(new) if old else set()
        for file in (*stale, *self.path.resolve().rglob(f".*{_PARTIAL}")):
            if file.is_relative_to(self.path.resolve()):  # whatever an edited summary names
                file.unlink(missing_ok=True)
