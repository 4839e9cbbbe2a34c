"""What every `sigmasf soil` command gives: a table, a plot and a block to paste into a model."""

import csv
import io
import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from matplotlib.figure import Figure

from sigmasf.console import say
from sigmasf.errors import InputError
from sigmasf.files import deliver, read, require_free
from sigmasf.text import inert
from sigmasf.view.figure import png

_MARK = "# Written by sigmasf soil."
_FILES = ("materials.toml", "table.csv", "plot.png")
LONGEST_PRINT = 80  # rows


@dataclass
class Findings:
    header: list[str]
    rows: list[list[str | float | None]]
    figure: Figure
    block: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    values: Mapping[str, tuple[object, str]] = field(default_factory=dict)  # those of the block

    def publish(self, source: Path, out: Path | None) -> None:
        """Print them, then save them. Files that this command did not write are never replaced."""
        folder = out or source.with_name(f"{source.stem}-soil")
        block, table, plot = (folder / name for name in _FILES)
        ours = block.is_file() and read(block).startswith(_MARK.encode())
        for path in (block, table, plot):
            if path.exists() and (not ours or path.samefile(source)):
                raise InputError(f"{path}: would be replaced. Give --out another folder.")
        # All that is not the block is a comment, so the whole output can be pasted.
        lines = [*self._aligned(), *self.notes, *(f"Warning: {text}" for text in self.warnings)]
        text = "".join(f"# {' '.join(line.splitlines())}\n" for line in lines) + f"\n{self.block}"
        say(text)
        cells = (
            [inert(c) if isinstance(c, str) else shown(c, 6) for c in row] for row in self.rows
        )
        csv.writer(rows := io.StringIO()).writerows([self.header, *cells])
        require_free((block, table, plot))  # All three are renewed, or none.
        deliver(block, f"{_MARK}\n{text}".encode())
        # With the mark, Excel reads the Greek and Vietnamese letters.
        deliver(table, rows.getvalue().encode("utf-8-sig"))
        deliver(plot, png(self.figure))
        say(f"# Table and plot: {folder}")

    def _aligned(self) -> Iterator[str]:
        if len(self.rows) > LONGEST_PRINT:
            return
        rows = [
            self.header,
            *([c[:28] if isinstance(c, str) else shown(c) for c in row] for row in self.rows),
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield from ("  ".join(map(str.rjust, row, widths)) for row in rows)
        yield ""


def shown(value: float | None, digits: int = 4) -> str:
    """A number to so many digits and without an exponent; nothing for none."""
    if value is None or math.isnan(value):
        return ""
    return f"{round(float(f'{value:.{digits}g}'), 8) + 0.0:.12g}"


def material_block(name: str, values: Mapping[str, tuple[object, str]]) -> str:
    """A [materials] table from each key's value and remark. A value of None is left to the user."""
    lines = [f"[materials.{name if re.fullmatch('[A-Za-z0-9_-]+', name) else _literal(name)}]"]
    for key, (value, remark) in values.items():
        line = f"# {key} =" if value is None else f"{key} = {_literal(value)}"
        lines.append(f"{line:<24} # {remark}" if remark else line)
    return "\n".join(lines) + "\n"


def _literal(value: object) -> str:
    if isinstance(value, float):
        return shown(value)
    if isinstance(value, Decimal):  # which may be far smaller than `shown` shows
        return f"{value:e}"
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_literal(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)
