"""The model that is being edited. Its text is the one truth, and every change is a change of it."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from sigmasf.errors import BadKey, InputError
from sigmasf.files import deliver, read
from sigmasf.model.attachments import resolved
from sigmasf.model.reader import parse, read_text
from sigmasf.results.reader import MODEL
from sigmasf.text import unicode_encoding
from sigmasf.workbench.keys import Place, value_at
from sigmasf.workbench.rewriting import with_value

BLANK = "format = 1\n"


class OpenModel:
    """`folder` is where the files that it names are sought."""

    def __init__(self, text: str = BLANK, folder: Path | None = None) -> None:
        self.path: Path | None = None
        self.folder = folder or Path.cwd()
        self.listeners: list[Callable[[], None]] = []
        self.lost_layout = False  # whether a change could not keep the comments
        self._saved, self._bytes = BLANK, b""  # the text on the disk, and its bytes
        self._past, self._future = list[str](), list[str]()
        self._run: Hashable = None
        self._stamps: list[object] = []
        self._take(text)

    @classmethod
    def of_file(cls, path: Path) -> "OpenModel":
        model = cls(read_text(path), path.resolve().parent)
        model.path, model._saved, model._bytes = path.resolve(), model.text, read(path)
        model._take(model.text)
        return model

    @classmethod
    def of_results(cls, folder: Path) -> "OpenModel":
        """The model that was run, to be saved elsewhere: a change there would spoil the folder."""
        model = cls(read_text(folder / MODEL), folder.resolve())
        with suppress(BadKey):  # It finds the copies of its files.
            found = resolved(model.data, folder)
            model.change([(place, value_at(found, place)) for place in _files(model.data)])
        model.folder, model._saved, model._past = folder.resolve().parent, model.text, []
        return model

    @property
    def is_changed(self) -> bool:
        """Also if its file is gone, as this is then the only copy."""
        return self.text != self._saved or (self.path is not None and not self.path.exists())

    def get(self, *place: str | int) -> Any:
        return value_at(self.data, place)

    def change(self, changes: Iterable[tuple[Place, Any]], run: Hashable = None) -> None:
        """Set keys, or with None remove them. Changes in one `run`, as of typing, undo as one."""
        if self.fault:
            return
        text = self.text
        for place, value in changes:
            text, kept = with_value(text, place, value)
            self.lost_layout |= not kept
        self.rewrite(text, run)

    def rewrite(self, text: str, run: Hashable = None) -> None:
        if text != self.text:
            if run is None or run != self._run:
                self._past.append(self.text)
            self._run, self._future = run, []
            self._take(text)

    def undo(self) -> None:
        self._step(self._past, self._future)

    def redo(self) -> None:
        self._step(self._future, self._past)

    def rename_material(self, old: str, new: str, layers: Iterable[str] = ()) -> None:
        """With every key that names it. Its heading is reworded in place, to keep its comments.

        `layers` of the drawing are of this material, perhaps only because they have its name.
        """
        if not new or new in self.get("materials"):
            return
        quoted = '"' + new.replace("\\", "\\\\").replace('"', '\\"') + '"'
        name = re.escape(old)
        heading = re.compile(
            rf"""^(\s*\[\s*materials\s*\.\s*)({name}|"{name}"|'{name}')(?=\s*[.\]])""", re.M
        )
        text, count = heading.subn(lambda found: found[1] + quoted, self.text)
        changes: list[tuple[Place, Any]] = [(place, new) for place in _naming(self.data, old)]
        listed = {name.casefold() for name in self.get("drawing", "layers") or ()}
        changes += [(("drawing", "layers", x), new) for x in layers if x.casefold() not in listed]
        if all(zone.get("name") != old for zone in self.get("zones") or ()):
            changes += [
                (place, [new if name == old else name for name in names])
                for place, names in _lists_of_soils(self.data)
                if old in names
            ]
        if not count:
            changes += [
                (("materials", new), self.get("materials", old)),
                (("materials", old), None),
            ]
        run = object()
        self.rewrite(text, run)
        self.change(changes, run)

    def save(self, path: Path | None = None) -> None:
        """In the file's own encoding and line endings. Unchanged text gives the same bytes."""
        target = path.resolve() if path else self.path
        assert target is not None
        if target.parent != self.folder and not self.fault:
            # A whole path holds in any folder.
            paths = {place: self.folder / self.get(*place) for place in _files(self.data)}
            self.change([(at, p.resolve().as_posix()) for at, p in paths.items() if p.is_file()])
        content = self._bytes
        if self.text != self._saved or not content:
            encoding = unicode_encoding(content)
            if encoding == "utf-8-sig" and not content.startswith(b"\xef\xbb\xbf"):
                encoding = "utf-8"
            ending = "\r\n" if "\r\n" in content.decode(encoding) else "\n"
            content = self.text.replace("\n", ending).encode(encoding)
        deliver(target, content)
        self.path, self.folder, self._saved, self._bytes = target, target.parent, self.text, content
        self._take(self.text)

    def differs_on_disk(self) -> bool:
        """Whether another program has written its file since it was read or saved."""
        try:
            return self.path is not None and self.path.read_bytes() != self._bytes
        except OSError:  # It is being replaced just now, or is gone and can be saved anew.
            return False

    def notice_files(self) -> None:
        """Tell the listeners if a file that the model names has changed, or its own is gone."""
        stamps: list[object] = [self.is_changed]
        for place in _files(self.data):
            with suppress(OSError, ValueError):
                status = (self.folder / self.get(*place).replace("\\", "/")).stat()
                stamps.append((status.st_mtime_ns, status.st_size))
        known, self._stamps = self._stamps, stamps
        if known and known != stamps:
            self._tell()

    def accept_disk(self, load: bool) -> None:
        """Take note of the file as it now is. If it is loaded, undo brings the old text back."""
        assert self.path is not None
        self._saved, self._bytes = read_text(self.path), read(self.path)
        self.rewrite(self._saved) if load else self._take(self.text)

    def _step(self, source: list[str], target: list[str]) -> None:
        if source:
            target.append(self.text)
            self._run = None
            self._take(source.pop())

    def _take(self, text: str) -> None:
        """While the text is no TOML, `fault` says why, and `data` is empty."""
        self.text, self.fault, self.data = text, "", dict[str, Any]()
        try:
            self.data = parse("", text)
        except InputError as error:
            self.fault = str(error).removeprefix(": ")
        self._stamps = []
        self.notice_files()
        self._tell()

    def _tell(self) -> None:
        for listener in self.listeners:
            listener()


def _files(data: Any, place: Place = ()) -> Iterator[Place]:
    for key, value in data.items() if isinstance(data, dict) else ():
        if key == "file" and isinstance(value, str):
            yield (*place, key)
        yield from _files(value, (*place, key))


def _lists_of_soils(data: Any, place: Place = ()) -> Iterator[tuple[Place, list[Any]]]:
    """Those that take the names of zones and of materials alike."""
    for key, value in _items(data):
        if key in ("unreduced", "drains", "core") and isinstance(value, list):
            yield (*place, key), value
        else:
            yield from _lists_of_soils(value, (*place, key))


def _items(data: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(data, dict):
        return data.items()
    return enumerate(data) if isinstance(data, list) else ()


def _naming(data: Any, material: str, place: Place = ()) -> Iterator[Place]:
    for key, value in _items(data):
        mapped = place[-1:] in (("layers",), ("groups",), ("materials",)) and isinstance(key, str)
        if value == material and (key == "material" or mapped):
            yield (*place, key)
        elif place[:1] != ("materials",):
            yield from _naming(value, material, (*place, key))
