"""A table with known columns: its numbers in m, kPa and kN/m³, or a message with the row."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.language.messages import Message, Value, message
from sigmasf.tables.headers import PRESSURE, SPEED, STRAIN, WEIGHT, Column, Heading
from sigmasf.tables.sheets import Cell, Row, Sheet

_BLANK = {"", "-", "--", "–", "—", "n/a", "na"}
_DITTO = re.compile(
    r"-? ?(n\.? ?t\.?|như trên|ditto|do\.|(same )?as above|//|[\"”“〃]|'') ?-?", re.I
)
_FACTOR = re.compile(r"(\bx|[×*]) ?\d|\b10 ?[-^⁻¹²³⁴⁵]|/ ?[23]\b|\b0[.,]0*1\b|1/10")
_POWER = re.compile(r"(\d(?:[.,]\d+)?) ?[x×*.·] ?10\^?(-\d\d?)")  # 2,5x10-6, as k is written
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_GROUPED = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"  # 1,234 or 1.234: a thousand, or one?


@dataclass
class Table:
    """The rows below a header. `notes` collects every assumption made in reading them."""

    place: str
    sheet: Sheet
    headings: dict[Column, list[Heading]]
    header: list[Cell]
    rows: list[Row]
    read: dict[int, Column] = field(default_factory=dict)  # the columns that were asked for
    notes: list[Message] = field(default_factory=list)
    titles: dict[int, str] = field(
        default_factory=dict
    )  # by row: the text above it that is no data
    unit: str | None = None  # which a title gives for the whole table

    def __contains__(self, column: Column) -> bool:
        return column in self.headings

    def heading(self, column: Column) -> Heading:
        first, *others = self.headings[column]
        if others and others[0].rank == first.rank:
            raise InputError(
                f"{self.place}: both '{first.text}' and '{others[0].text}' could be the column "
                f"'{column.label}'. Rename or remove one."
            )
        return first

    def fault(self, index: int, column: Column, what: str) -> InputError:
        """The error for one cell."""
        heading = self.headings[column][0].text
        number, cells = self.rows[index]
        where = f"under '{cells[0]}'" if self.sheet.turned else f"row {number}"
        return InputError(f"{self.place}: {where}, '{heading}': {what}")

    def refuse(self, wrong: np.ndarray, column: Column, what: str) -> None:
        """Stop at the first row that is marked."""
        if wrong.any():
            raise self.fault(int(wrong.argmax()), column, what)

    def cells(self, column: Column, heading: Heading | None = None) -> list[str | float]:
        """The column as it stands, with "" for a blank; all blank if the table lacks it."""
        if column not in self:
            return [""] * len(self.rows)
        at, cells = (heading or self.heading(column)).index, list[str | float]()
        self.read[at] = column
        for index, (_, row) in enumerate(self.rows):
            cell = row[at] if at < len(row) else ""
            if isinstance(cell, datetime.date):
                raise self.fault(
                    index,
                    column,
                    "is a date. Excel makes one of entries such as 4/6/9 or 1-2: format the "
                    "column as text and type it again.",
                )
            if cells and isinstance(cell, str) and _DITTO.fullmatch(cell):
                cell = next((above for above in cells[::-1] if above != ""), "")
            cells.append("" if isinstance(cell, str) and cell.lower() in _BLANK else cell)
        return cells

    def labels(self, column: Column) -> list[str]:
        """Text, in which a blank repeats the cell above, as in merged cells."""
        labels = [""]
        for cell in self.cells(column):
            labels.append(f"{cell:g}" if isinstance(cell, float) else cell or labels[-1])
        return labels[1:]

    def groups(self, column: Column, title: str) -> list[str]:
        """The label of each row: in that column, or else in a title above it with this pattern."""
        if column in self:
            return self.labels(column)
        found = (
            re.search(title, self.titles.get(number, ""), re.IGNORECASE) for number, _ in self.rows
        )
        return [match[1] if match else "" for match in found]

    def part(self, chosen: Sequence[bool]) -> "Table":
        """Some of its rows. It shares the notes, and the account of what was read."""
        return replace(
            self, rows=[row for row, kept in zip(self.rows, chosen, strict=True) if kept]
        )

    def numbers(self, column: Column, *, repeat: bool = False) -> Floats:
        """The column in SigmaSF's units. A blank is NaN, or with `repeat` the value above."""
        cells = self.cells(column)
        values: Floats = np.array(
            [self.number(cell, index, column) for index, cell in enumerate(cells)]
        )
        for index in np.flatnonzero(np.isnan(values[1:])) + 1 if repeat else ():
            values[index] = values[index - 1]
        if np.isnan(values).all():
            return values
        if any(str(cell).endswith("%") for cell in cells) and column.units is STRAIN:
            return values / 100
        return values * self.scale(column, float(np.nanmax(np.abs(values))))

    def number(self, cell: str | float, index: int, column: Column) -> float:
        """One number, with either decimal mark."""
        if isinstance(cell, float):
            return cell
        text = re.sub(r"(?<=\d)[ ](?=\d{3}\b)|^'|\s*%$", "", cell.replace("−", "-"))
        if not text:
            return math.nan
        if power := _POWER.fullmatch(text.translate(_LOWERED)):
            return float(f"{power[1].replace(',', '.')}e{power[2]}")
        marks = re.findall("[.,]", text)
        if re.fullmatch(_GROUPED, text):
            if (decimal := self._decimal_mark(marks[0])) is None:
                raise self.fault(
                    index,
                    column,
                    f"{cell} may have a decimal mark or a thousands mark. Write "
                    f"{re.sub('[.,]', '', text)}, or {text}0.",
                )
        elif re.fullmatch(r"[-+]?\d{1,3}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", text) and marks[1:]:
            decimal = "," if marks[0] == "." else "."
        else:
            decimal = marks[0] if marks else "."
            text = text if len(marks) < 2 else "?"
        text = text.replace("," if decimal == "." else ".", "").replace(",", ".")
        if not re.fullmatch(r"[-+]?(\d{1,15}\.?\d*|\.\d+)([eE][-+]?\d\d?)?", text):
            mend = "Open and save the file in Excel." if cell[0] == "=" else "Type a number."
            raise self.fault(index, column, f"'{cell[:40]}' is not a number. {mend}")
        return float(text)

    def scale(self, column: Column, largest: float) -> float:
        """The factor to SigmaSF's unit. Without a unit, the size of the numbers must settle it."""
        heading, units = self.heading(column), column.units
        if units is None:
            return 1.0
        if _FACTOR.search(heading.text):
            raise InputError(
                f"{self.place}: '{heading.text}' has a factor in it. "
                f"Give the plain values, as '{column.label}'."
            )
        unit = heading.unit or (self.unit if self.unit in units else None)
        if unit is None:
            unit = _implied_unit(column, largest)
            if unit is None:
                raise InputError(
                    f"{self.place}: '{heading.text}' has no unit, and numbers up to {largest:g} "
                    f"could be in several. Add it to the header, as in '{column.label}'."
                )
            shown = {"kpa": "kPa", "-": "plain ratios", "kn/m3": "kN/m³"}.get(unit, unit)
            self.note("note.no-unit", heading=heading.text, unit=shown)
        if unit not in units:
            raise InputError(
                f"{self.place}: the unit '{unit}' of '{heading.text}' is not known. "
                f"Use one of: {', '.join(units)}."
            )
        return units[unit]

    @property
    def bare_columns(self) -> list[int]:
        """Those that have data and no header."""
        filled = {at for _, cells in self.rows for at, cell in enumerate(cells) if cell != ""}
        return sorted(filled - {at for at, cell in enumerate(self.header) if cell != ""})

    def account(self) -> list[str]:
        """What each column was read as, and which were not."""
        named = [(at, cell) for at, cell in enumerate(self.header) if cell != ""]
        taken = (
            f"'{cell}' as {self.read[at].label.partition(' (')[0]}"
            for at, cell in named
            if at in self.read
        )
        unread = [f"'{cell}'" for at, cell in named if at not in self.read]
        left = ", ".join(unread + [f"column {at + 1}, with no header" for at in self.bare_columns])
        return [f"Read: {'; '.join(taken)}.", *([f"Left out: {left}."] if left else [])]

    def note(self, key: str, /, **values: Value) -> None:
        if (note := message(key, **values)) not in self.notes:
            self.notes.append(note)

    def keep(self, chosen: Sequence[bool]) -> None:
        self.rows = [row for row, kept in zip(self.rows, chosen, strict=True) if kept]

    def _decimal_mark(self, doubtful: str) -> str | None:
        """The mark that the table's other numbers show, or else that its delimiter implies."""
        if len(self._marks) == 1:
            return next(iter(self._marks))
        usual = "," if self.sheet.delimiter == ";" else "."
        return doubtful if doubtful == usual and not self._marks else None

    @cached_property
    def _marks(self) -> set[str]:
        cells = (cell for _, row in self.rows for cell in row if isinstance(cell, str))
        plain = (re.fullmatch(r"[-+]?[\d.,]*\d([.,])\d+%?", cell) for cell in cells)
        return {found[1] for found in plain if found and not re.fullmatch(_GROUPED, found[0])}


def _implied_unit(column: Column, largest: float) -> str | None:
    if column.units is PRESSURE:
        return "kpa" if largest > 20 or largest == 0 else None
    if column.units is STRAIN:
        return "%" if largest > 1 else "-" if largest <= 0.5 else None
    if column.units is WEIGHT:
        return "kn/m3" if 9 < largest < 35 else "t/m3" if largest < 3.5 else None
    return None if column.units is SPEED else "mm" if "mm" in column.label else "m"
