"""Change one key in the text of a model, and leave every other line as it was written."""

import copy
import tomllib
from itertools import pairwise
from typing import Any

import tomli_w
import tomlkit
from tomlkit.items import AoT, Array, InlineTable, Table

from sigmasf.workbench.keys import Place, key_at, value_at

_GONE = "sigmasf_gone"  # marks a table whose heading is to be removed


def with_value(text: str, place: Place, value: Any) -> tuple[str, bool]:
    """The new text, and whether it has kept its layout. None removes the key or the table.

    A position just past the end of a list adds to it.
    """
    wanted = copy.deepcopy(tomllib.loads(text))
    _put(wanted, place, copy.deepcopy(value))
    try:
        changed = _edited(text, place, value)
        if _bare(tomllib.loads(changed)) == _bare(wanted):
            return changed, True
    except (ValueError, LookupError, TypeError, AttributeError):
        pass
    return tomli_w.dumps(wanted), False


def _put(data: Any, place: Place, value: Any) -> None:
    for part, following in pairwise(place):
        if value_at(data, (part,)) is None:
            if value is None:
                return
            data[part] = [] if isinstance(following, int) else {}
        data = data[part]
    if value is None and value_at(data, place[-1:]) is not None:
        del data[place[-1]]
    elif value is not None and place[-1] == len(data):
        data.append(value)
    elif value is not None:
        data[place[-1]] = value


def _bare(data: Any) -> Any:
    """Without what only held a table that is now gone."""
    if isinstance(data, dict):
        return {
            k: _bare(v) for k, v in data.items() if not (k == "materials" and not v) and v != []
        }
    return list(map(_bare, data)) if isinstance(data, list) else data


def _edited(text: str, place: Place, value: Any) -> str:
    document = tomlkit.parse(text)
    holder: Any = document
    for depth, part in enumerate(place[:-1], 1):
        if not isinstance(part, int) and part not in holder:
            if value is None:
                return text
            inline = isinstance(holder, InlineTable)
            if isinstance(place[depth], int):
                holder[part] = tomlkit.array() if inline else tomlkit.aot()
            else:
                holder[part] = tomlkit.inline_table() if inline else tomlkit.table()
        holder = holder[part]
    last = place[-1]
    if value is None:
        if isinstance(last, int) or last in holder:
            _remove(holder, last)
        return _without_gone(tomlkit.dumps(document))
    item = _item(place, value, isinstance(holder, InlineTable | Array))
    if isinstance(last, int) and last == len(holder):
        holder.append(item)
    else:
        holder[last] = item
    return tomlkit.dumps(document)


def _item(place: Place, value: Any, inline: bool) -> Any:
    if not isinstance(value, dict):
        return value
    key = key_at(place)
    inline = inline or key is None or key.kind == "object"
    table = tomlkit.inline_table() if inline else tomlkit.table()
    for name, item in value.items():
        table[name] = _item((*place, name), item, True)
    return table


def _remove(holder: Any, part: str | int) -> None:
    """tomlkit would take with a table the comments after it, which belong to the next one."""
    item = holder[part]
    if isinstance(item, AoT):
        for index in range(len(item)):
            _remove(item, index)
    elif isinstance(item, Table) or type(item).__name__ == "OutOfOrderTableProxy":
        for name in list(item):
            _remove(item, name)
        item[_GONE] = True
    else:
        del holder[part]


def _without_gone(text: str) -> str:
    lines: list[str] = []
    for line in text.splitlines(keepends=True):
        if _GONE not in line:
            lines.append(line)
        elif line.lstrip().startswith(_GONE):
            del lines[max(n for n, old in enumerate(lines) if old.lstrip().startswith("["))]
    return "".join(lines)
