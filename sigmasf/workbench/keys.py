"""The keys of the model file as a form needs them, read from the schema itself."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from sigmasf.language import LANGUAGES, language
from sigmasf.model.schema import Model

Place = tuple[str | int, ...]  # in a model: keys, and positions in lists from 0
TABLES = ("table", "tables", "named")  # the kinds that have forms of their own
_NAMES_MATERIAL = "the name of one of the [materials]"


@dataclass(frozen=True)
class Key:
    table: str  # the schema's class that has it
    name: str
    kind: str
    help: str
    required: bool
    default: Any
    choices: tuple[Any, ...]
    least: float | None
    most: float | None
    inner: str  # the class of the tables that it holds, if it does

    @property
    def label(self) -> str:
        both = _labels().get(f"{self.table}.{self.name}") or _labels()[self.name]
        return both[LANGUAGES.index(language.get())]


@cache
def _labels() -> dict[str, list[str]]:
    return tomllib.loads((files("sigmasf.language") / "keys.toml").read_text(encoding="utf-8"))


@cache
def tables() -> dict[str, dict[str, Key]]:
    """Every key of every table of the schema."""
    root = Model.model_json_schema()
    return {
        table: {
            name: _key(table, name, node, name in schema.get("required", ()))
            for name, node in schema["properties"].items()
        }
        for table, schema in {"Model": root, **root["$defs"]}.items()
    }


def key_at(place: Place) -> Key | None:
    """The last key on the way to a place; None for the model itself, or an unknown key."""
    table, key, named = "Model", None, False
    for part in place:
        if named or isinstance(part, int):
            named = False
        elif (key := tables().get(table, {}).get(part)) is None:
            return None
        else:
            table, named = key.inner, key.kind == "named"
    return key


def is_list(place: Place) -> bool:
    """Whether the place holds several tables, and is not one itself."""
    key = key_at(place)
    return key is not None and key.kind in ("tables", "named") and key_at(place[:-1]) is not key


def keys_of(place: Place) -> dict[str, Key]:
    """Those of the table at a place."""
    key = key_at(place)
    return {} if is_list(place) else tables().get(key.inner if key else "Model", {})


def written(place: Place) -> str:
    """As messages name it, such as zones[2].polygon."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in place).lstrip(".")


def place_of(text: str, data: Any) -> Place:
    """The place that a message names, as far as it can be followed in the model."""
    place: list[str | int] = []
    while text:
        if number := re.match(r"\[(\d+)\]", text):
            part: str | int = int(number[1]) - 1
            text = text[number.end() :]
        else:
            text = text.removeprefix(".")
            # A material's name may have a full stop in it.
            known = (
                k
                for k in (data if isinstance(data, dict) else ())
                if re.match(rf"{re.escape(k)}($|[.\[])", text)
            )
            part = max(known, key=len, default=re.split(r"[.\[]", text)[0] or text)
            text = text[len(part) :]
        place.append(part)
        data = value_at(data, (part,))
    return tuple(place)


def value_at(data: Any, place: Place) -> Any:
    """None if there is none."""
    for part in place:
        fits = isinstance(data, list) and isinstance(part, int) and part < len(data)
        data = data[part] if fits else data.get(part) if isinstance(data, dict) else None
    return data


def _key(table: str, name: str, node: dict[str, Any], required: bool) -> Key:
    options = [one for one in node.get("anyOf", [node]) if one.get("type") != "null"]
    inner = {**node, **max(options, key=_depth)}
    held = inner.get("items") or inner.get("additionalProperties") or {}
    kind, depth = str(inner.get("type")), _depth(inner)
    if "$ref" in inner or "$ref" in held:
        kind = "table" if "$ref" in inner else "tables" if depth else "named"
    elif "enum" in inner or kind == "boolean":
        kind = "choice"
    elif node.get("description") == _NAMES_MATERIAL:
        kind = "material"
    elif depth == 1:
        kind = (
            "names"
            if held["type"] == "string"
            else "point"
            if "maxItems" in inner and inner["maxItems"] <= 3
            else "numbers"
        )
    elif depth:
        kind = "points" if depth == 2 else "lines"
    default = node.get("default")
    return Key(
        table, name, kind, node.get("description", ""), required,
        None if default in ([], {}, "") or kind in TABLES else default,
        tuple(inner.get("enum", (True, False))) if kind == "choice" else (),
        inner.get("minimum", inner.get("exclusiveMinimum")),
        inner.get("maximum", inner.get("exclusiveMaximum")),
        (inner.get("$ref") or held.get("$ref") or "").rpartition("/")[2],
    )  # fmt: skip


def _depth(node: dict[str, Any]) -> int:
    return 1 + _depth(node["items"]) if "items" in node else 0
