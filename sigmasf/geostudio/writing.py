"""A model file with comments, built one table at a time."""

import json
import re
import textwrap
from collections.abc import Mapping

import numpy as np


class ModelText:
    def __init__(self) -> None:
        self._lines: list[str] = []

    def __str__(self) -> str:
        return "\n".join(self._lines) + "\n"

    def comment(self, text: str) -> None:
        """Any text stays a comment: a name from the project cannot start a line of its own."""
        self._lines += [f"# {line}" for line in textwrap.wrap(_printable(text), 98)]

    def table(self, header: str, values: Mapping[str, object], *comments: str) -> None:
        """Keys whose value is None are left out."""
        self._lines += ["", header] if header else []
        for text in filter(None, comments):
            self.comment(text)
        for key, value in values.items():
            if value is not None:
                line = f"{key} = {literal(value)}"
                self._lines += [line] if isinstance(value, str) else _wrapped(line)


def literal(value: object) -> str:
    if isinstance(value, np.ndarray | list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, float):
        return f"{value:.4g}" if 0 < abs(value) < 1e-3 else f"{round(value, 5) + 0.0:.12g}"
    return json.dumps(_printable(value) if isinstance(value, str) else value, ensure_ascii=False)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _wrapped(line: str) -> list[str]:
    """Between points, and never within one."""
    joined = re.sub(r"(?<=\d), (?=[-\d][^\[\]]*\](?:,|\]))", ",\0", line)
    return [
        part.replace("\0", " ")
        for part in textwrap.wrap(joined, 100, subsequent_indent="  ", break_on_hyphens=False)
    ]
