"""A table of measured settlements: where each was read, and when if that is known."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from materials.laws.creep import YEAR
from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.language.messages import Message
from sigmasf.tables.finding import read_table
from sigmasf.tables.headers import LENGTH, Column

SETTLEMENT = Column("Settlement (mm)", (r"settlement|\blun\b",), LENGTH)
ELEVATION = Column("Elevation (m)", (r"elevation|^z$|\bcao (trinh|do)",), LENGTH)
X = Column("x (m)", (r"^x$|offset|^toa do x$|khoang cach",), LENGTH)
Y = Column("y (m)", (r"^y$|chainage|^toa do y$",), LENGTH)
DAY = Column("Day", (r"^days?$|^(so )?ngay( thu)?$",))
YEARS = Column("Years", (r"^years?$|^(so )?nam( thu)?$",))
TIME = Column(
    "Time", (r"\b(date|time)\b|thoi (gian|diem)|\bngay\b|\b(days?|years?|months?|thang)\b",)
)


@dataclass(frozen=True)
class Settlements:
    rows: list[int]  # of the file
    places: Floats  # (x, y, elevation), with NaN for a y that is not given
    days: Floats | None  # from the start of construction
    settlements: Floats  # m, positive downwards
    notes: list[Message]


def read_settlements(path: Path, sheet: str | None) -> Settlements:
    columns = (SETTLEMENT, ELEVATION, X, Y, DAY, YEARS, TIME)
    table = read_table(path, columns, [[SETTLEMENT], [ELEVATION]], sheet)
    if table.heading(SETTLEMENT).unit is None:
        raise InputError(
            f"{table.place}: the settlement has no unit. Add it, as in 'Settlement (mm)'."
        )
    if TIME in table and DAY not in table and YEARS not in table:
        raise InputError(
            f"{table.place}: '{table.heading(TIME).text}' is not a time that can be used. Give a "
            "column 'Day' or 'Years', counted from the start of construction."
        )
    settled = table.numbers(SETTLEMENT)
    x, y, elevation = (table.numbers(column, repeat=True) for column in (X, Y, ELEVATION))
    read, days = ~np.isnan(settled), None
    if not read.any():
        raise InputError(f"{table.place}: has no settlement. Add the readings.")
    if X not in table:
        x = np.zeros(len(x))
        table.note("note.no-x")
    needed = {X: x, ELEVATION: elevation} | ({Y: y} if Y in table else {})
    if DAY in table or YEARS in table:
        column = DAY if DAY in table else YEARS
        needed[column] = days = table.numbers(column, repeat=True) * (1 if column is DAY else YEAR)
        table.refuse(
            (days < 0) | (days > 1000 * YEAR),
            column,
            "is not a time from the start of construction. Count from there.",
        )
    for column, values in needed.items():
        table.refuse(read & np.isnan(values), column, "is empty. Fill it in.")
    if (settled[read] <= 0).all() and settled[read].any():
        settled = -settled
        table.note("note.downward")
    rows = [number for (number, _), kept in zip(table.rows, read, strict=True) if kept]
    places = np.column_stack([x, y, elevation])[read]
    return Settlements(
        rows, places, None if days is None else days[read], settled[read], table.notes
    )
