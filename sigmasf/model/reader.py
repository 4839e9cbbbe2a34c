"""Read a model from a file, as any editor saves it, or from a dictionary."""

import hashlib
import json
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sigmasf.errors import BadKey, InputError
from sigmasf.files import read
from sigmasf.language.messages import Notice
from sigmasf.model.attachments import by_content, resolved
from sigmasf.model.consistency import check_consistency, check_materials
from sigmasf.model.ground import with_ground
from sigmasf.model.messages import explain
from sigmasf.model.schema import FORMAT, Model
from sigmasf.text import unicode_encoding

MAX_BYTES = 5_000_000
_NOTES = ("gauges", "measured", "report")


@dataclass(frozen=True)
class ModelFile:
    """A checked model with the text that it came from."""

    name: str
    text: str
    data: dict[str, Any]  # with the absolute paths of the files that it names
    model: Model
    notices: list[Notice]  # what was assumed in reading its ground
    notes: list[Notice]  # and what was read, such as a drawing's unit and size

    @classmethod
    def read(
        cls, source: str | os.PathLike[str] | Mapping[str, Any], *, only_materials: bool = False
    ) -> "ModelFile":
        """With `only_materials`, a file needs no ground and no format."""
        if isinstance(source, Mapping):
            name, text, folder = "model", _as_toml(source), Path()
        else:
            name, text, folder = str(source), read_text(Path(source)), Path(source).parent
        with blaming(name):
            data = ({"format": FORMAT} if only_materials else {}) | parse(name, text)
            validated(data)  # a misspelt key comes before a file that is not found
            model = validated(data := resolved(data, folder))
            model, notices = with_ground(model)
            (check_materials if only_materials else check_consistency)(model)
        notes = [item for item in notices if item.code == "read"]
        return cls(name, text, data, model, [n for n in notices if n not in notes], notes)

    @property
    def digest(self) -> str:
        """A hash of all that can change a result. Gauges, measurements and notes cannot."""
        data = by_content({key: item for key, item in self.data.items() if key not in _NOTES})
        data["materials"] = {
            name: {**table, "source": None} for name, table in data.get("materials", {}).items()
        }
        return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def validated(data: dict[str, Any]) -> Model:
    try:
        return Model.model_validate(data)
    except ValidationError as failure:
        raise explain(failure) from None


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Add the file's name to a fault at one of its keys."""
    try:
        yield
    except BadKey as fault:
        raise InputError(f"{name}: {fault}") from None


def read_text(path: Path) -> str:
    try:
        raw = read(path, MAX_BYTES + 1)
    except OSError as error:
        reason = "is a folder" if path.is_dir() else f"cannot be read ({error.strerror})"
        raise InputError(
            f"{path}: {reason}. Give the path of a model file; `sigmasf new` writes one."
        ) from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: is over the limit of {MAX_BYTES / 1e6:g} MB. Use fewer points.")
    try:
        text = raw.decode(unicode_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}: line {line}: is not UTF-8 or UTF-16 text. Save the file as UTF-8 "
            "(in Notepad: File, Save as, Encoding)."
        ) from None
    return re.sub("\r+\n?", "\n", text).rstrip("\x1a")


def parse(name: str, text: str) -> dict[str, Any]:
    # Vietnamese keyboards type the same letter composed or decomposed; names must still match.
    text = unicodedata.normalize("NFC", text)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(
            f"{name}: brackets are nested too deeply. Check that they close."
        ) from None
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        where = f" in `{line[:80]}`" if line else ""
        raise InputError(f"{name}: {error}{where}. {_syntax_mend(line, str(error))}") from None


def _syntax_mend(line: str, error: str) -> str:
    if "\\" in line:
        return 'Write a path with forward slashes, as in "data/bh1.xlsx".'
    if "overwrite" in error or "twice" in error:
        return "Give each key and table once."
    if re.search("[“”‘’]", line):
        return 'Use straight quotes, as in "sand".'
    if re.search("[\u00a0\u200b\ufeff−–]", line):
        return "Retype the line: it has a space or a minus sign pasted from a document."
    if angle := re.search(r"=\s*(\d+)\s*[°º]\s*(\d*)", line):
        degrees = int(angle[1]) + int(angle[2] or 0) / 60
        return f"Write an angle in decimal degrees, with no sign: {degrees:.4g}."
    if re.search(r"(?i)=.*\d\s*(kg|dan)f?\s*/\s*cm", line):
        return "Write it in kPa, with no unit: 1 kG/cm² is 98.1 kPa."
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write decimals with a point, as in 10.5."
    if line.startswith("[") and not line.isascii():
        return 'Put a name with accents or spaces in quotes, as in [materials."đất đắp"].'
    return "Write key = value, with text in quotes, numbers without units and brackets closed."


def _as_toml(data: Mapping[str, Any]) -> str:
    import tomli_w

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: plain(item) for key, item in value.items() if item is not None}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        return value.tolist() if hasattr(value, "tolist") else value  # numpy numbers and arrays

    try:
        return tomli_w.dumps(plain(data))
    except TypeError as error:
        raise InputError(f"model: {error}. Use numbers, text, lists and dictionaries.") from None
