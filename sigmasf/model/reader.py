"""Read a model from a file, as any editor saves it, or from a dictionary."""

import codecs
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
from sigmasf.model.consistency import check_consistency
from sigmasf.model.messages import explain
from sigmasf.model.schema import Model

MAX_BYTES = 5_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class ModelFile:
    """A checked model with the text that it came from."""

    name: str
    text: str
    model: Model

    @classmethod
    def read(cls, source: str | os.PathLike[str] | Mapping[str, Any]) -> "ModelFile":
        if isinstance(source, Mapping):
            name, text = "model", _as_toml(source)
        else:
            name, text = str(source), _read_text(Path(source))
        with blaming(name):
            try:
                model = Model.model_validate(_parse(name, text))
            except ValidationError as failure:
                raise explain(failure) from None
            check_consistency(model)
        return cls(name, text, model)

    @property
    def data(self) -> dict[str, Any]:
        return _parse(self.name, self.text)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Add the file's name to a fault at one of its keys."""
    try:
        yield
    except BadKey as fault:
        raise InputError(f"{name}: {fault}") from None


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        reason = "is a folder" if path.is_dir() else f"cannot be read ({error.strerror})"
        raise InputError(
            f"{path}: {reason}. Give the path of a model file; `sigmasf new` writes one."
        ) from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: is over the limit of {MAX_BYTES / 1e6:g} MB. Use fewer points.")
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in raw[:2]:  # UTF-16 without its mark
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}: line {line}: is not UTF-8 or UTF-16 text. Save the file as UTF-8 "
            "(in Notepad: File, Save as, Encoding)."
        ) from None
    return re.sub("\r+\n?", "\n", text).rstrip("\x1a")


def _parse(name: str, text: str) -> dict[str, Any]:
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
    if "overwrite" in error or "twice" in error:
        return "Give each key and table once."
    if re.search("[“”‘’]", line):
        return 'Use straight quotes, as in "sand".'
    if re.search("[\u00a0\u200b\ufeff−–]", line):
        return "Retype the line: it has a space or a minus sign pasted from a document."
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
        return value.tolist() if hasattr(value, "tolist") else value  # numpy numbers and arrays

    try:
        return tomli_w.dumps(plain(data))
    except TypeError as error:
        raise InputError(f"model: {error}. Use numbers, text, lists and dictionaries.") from None
