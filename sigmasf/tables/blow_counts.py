"""Blow counts as logs write them: a number, three drives, or a refusal."""

import math
import re

import numpy as np

from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.tables.headers import Column
from sigmasf.tables.table import Table

ENERGY = Column("Energy ratio (%)", (r"energy|erat|nang luong|^er$",))
N60 = Column("N60", (r"^(spt )?n60$",))
CORRECTED = Column("", (r"n1 ?60|n60|correct|hieu chinh",))
DRIVE = Column(
    "N1, N2, N3", (r"\bn[123]$|\b(lan|hiep) [123]\b|(?<!\d)15 ?cm|(?<!\d)(0 - 15|15 - 30|30 - 45)",)
)
BLOWS = Column(
    "N", (r"(^| )n(30|spt| spt| value|val)?$", r"\bn(30|spt| value)?\b|spt|blow|so (bua|nhat)")
)
REPORTED = Column("ISPT_REP", (r"^ispt rep$",))
PENETRATION = Column("ISPT_NPEN", (r"^ispt npen$",))  # mm, with the seating drive
STRUCK = Column("ISPT_MAIN", (r"^ispt main$",))
FULL_DRIVE = 295.0  # mm
_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, '"': 25.4}


def is_corrected(table: Table) -> bool:
    """Whether its only counts are N60."""
    return not any(column in table for column in (BLOWS, DRIVE, REPORTED))


def blow_counts(table: Table) -> tuple[Floats, np.ndarray]:
    """From the first of the columns N, reported result, drives and N60 that a row has."""
    drives = sorted(table.headings.get(DRIVE, []), key=lambda heading: heading.index)
    if len(drives) not in (0, 1, 3) and BLOWS not in table:
        raise InputError(f"{table.place}: has {len(drives)} columns of drives. Give three, or N.")
    parts = zip(*(table.cells(DRIVE, heading) for heading in drives), strict=True)
    joined: list[str | float] = [
        "/".join(_drive(cell, len(drives) == 3) for cell in cells if cell != "") for cells in parts
    ]
    if len(drives) == 1 and BLOWS not in table:
        single = np.array([cell != "" and str(cell).isdigit() for cell in joined])
        table.refuse(single, DRIVE, "is one drive only. Give all three, as in 4/6/9, or N.")
    sources = {column: table.cells(column) for column in (BLOWS, REPORTED)}
    sources |= {DRIVE: joined} if len(drives) == 3 or (BLOWS not in table and drives) else {}
    if is_corrected(table):
        sources = {N60: table.cells(N60)}
    counts = [
        _of_row(
            table, index, {c: cells[index] for c, cells in sources.items() if cells[index] != ""}
        )
        for index in range(len(table.rows))
    ]
    blows, refusal = np.array(counts).T
    if PENETRATION in table:  # AGS4 tells how far the sampler went, whatever its N says.
        struck, driven = table.numbers(STRUCK), table.numbers(PENETRATION)
        # An N that fits a short drive is the blows struck. One far above 50 is extrapolated.
        struck = np.where(np.isnan(struck), np.minimum(blows, 50) * (driven != 300), struck)
        # Some files leave the seating drive out of it, so 300 mm may be a whole test too.
        short = (
            (driven > 0)
            & (driven < 145 + FULL_DRIVE)
            & ((driven != 300) | (struck >= 50))
            & (struck >= 25)
        )
        blows, refusal = np.where(short, np.maximum(struck, 50), blows), refusal + short
    return blows, refusal > 0


def _drive(cell: str | float, alone: bool) -> str:
    """A drive that has a cell of its own and stops short, as in 25/10, is in centimetres."""
    if isinstance(cell, float):
        return f"{cell:g}"
    return cell + "cm" * bool(alone and re.fullmatch(r"\d+/(\d|1[0-4])", cell))


def _of_row(table: Table, index: int, cells: dict[Column, str | float]) -> tuple[float, bool]:
    """Where a row has its count twice, each is held against the other, and the lower is taken."""
    counts = {column: _count(cell, column is REPORTED) for column, cell in cells.items()}
    known = [count for count in counts.values() if count[0] <= 300]
    if not cells:
        return math.nan, False
    column, cell = next(iter(cells.items()))
    if not known and column is REPORTED and not re.search(r"\d", str(cell)):
        return math.nan, False  # a remark, such as "no recovery"
    if counts[column][0] > 300 and not any(refused for _, refused in known):
        what = f"'{str(cell)[:40]}' is not a blow count. Write 15, 4/6/9, >50 or 50/10cm."
        raise table.fault(index, column, what)
    if refusals := [count for count in known if count[1]]:
        return min(refusals)
    if len({count for count, _ in known}) > 1:
        table.note("note.drives", row=table.rows[index][0], count=known[0][0], drives=known[-1][0])
    return min(known)


def _reported(text: str) -> tuple[float, bool] | None:
    """A British result, such as N=20 (3,4/5,5,5,5): two seating drives and four of the test."""
    text = re.sub(r"\s*n ?= ?\d+$", "", text)
    found = re.search(r"(?:^|\()([^()/=]*(?:/\d+ ?mm[^()/]*)?)/([^()]*)\)?$", text)
    if not found or not re.search(r",|for", found[0]):
        return None
    test = found[2]
    if driven := re.search(r"(?:for|/) *(\d+(?:\.\d+)?) *mm", test):
        drives = [int(blows) for blows in re.findall(r"\d{1,4}", test[: driven.start()])]
        whole = float(driven[1]) + 75 * (len(drives) - 1) >= FULL_DRIVE
    else:
        drives = [int(blows) for blows in re.findall(r"\d{1,4}", test)]
        whole = len(drives) == 4 or (len(drives) == 2 and "," not in found[1] and sum(drives) < 50)
    if whole:
        return sum(drives), False
    seating = sum(int(blows) for blows in re.findall(r"\d{1,4}", found[1].partition("for")[0]))
    return (max(sum(drives), 50) if max(sum(drives), seating) >= 25 else sum(drives)), True


def _count(cell: str | float, is_report: bool) -> tuple[float, bool]:
    """N, and whether it is a refusal. A refusal counts as its blows, at least 50.

    N is infinite if the cell is no blow count.
    """
    text = f"{cell:g}" if isinstance(cell, float) else cell.lower().lstrip("'")
    text = re.sub(r"\b(woh|wor|wh|wr)\b", "0", text)
    if (is_report or "(" in text) and (reported := _reported(text)):
        return reported
    if is_report:  # There, a penetration needs no unit.
        text = re.sub(r"^(?:n ?= ?)?(\d+)/(\d+)$", r"\1/\2mm", text)
    if total := re.search(r"(?:^|n\s*)=\s*(\d+)(?:\s*\(|$)|=\s*(\d+)$", text):
        text = total[1] or total[2]
    drives = [int(blows) for blows in re.findall(r"\d{1,9}", text)]
    stopped = re.search(
        r"(\d+)\s*(?:/|for|blows|búa)[/\s]*(?:for\s*)?(\d+(?:[.,]\d+)?)\s*(cm|mm|\"|in)", text
    )
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        count, refused = float(text.replace(",", ".")), False
    elif re.fullmatch(r"\d+(\s*[-/+,; ]\s*\d+){2}", text) and not drives[1] >= 50 > 15 > drives[2]:
        count, refused = drives[1] + drives[2], False
    elif re.fullmatch(r"\d+,\d+/\d+,\d+,\d+,\d+", text):  # by 75 mm
        count, refused = sum(drives[2:]), False
    elif stopped:
        blows, driven = int(stopped[1]), float(stopped[2].replace(",", ".")) * _MM[stopped[3]]
        if driven >= FULL_DRIVE:  # the sampler went all the way, or farther
            count, refused = blows * min(300 / driven, 1.0), False
        else:  # few blows over a short way are no refusal, and no count either
            count, refused = (
                max(blows, 50) if blows >= 25 or sum(drives[:-1]) >= 50 else math.inf,
                True,
            )
    elif re.fullmatch(r"[>≥]=?\s*\d+|\d+\s*\+", text):
        count, refused = drives[0], True
    elif re.fullmatch(r"r|ref(usal)?\.?|chối|(\d+/)*(>?50|100)(/\d+)?", text):
        count, refused = 50, True
    else:
        count, refused = math.inf, False
    return count, refused


def energy_ratios(table: Table, overruled: bool) -> Floats:
    """In %. They are `overruled` if the user gives the hammer's own."""
    if is_corrected(table):
        table.note("note.n60")
        return np.full(len(table.rows), 60.0)
    if overruled:
        return np.full(len(table.rows), np.nan)
    energy = table.numbers(ENERGY)
    if (energy == 0).any():
        table.note("note.no-energy")
    energy = np.where(energy == 0, np.nan, energy)
    energy = np.where(energy <= 1, 100 * energy, energy)
    what = "is out of range. Give 20 to 100 %, or the hammer's own ratio as energy."
    table.refuse((energy < 20) | (energy > 100), ENERGY, what)
    if 0 < (given := np.flatnonzero(energy > 0)).size < len(energy):
        table.note("note.same-energy")
        above = np.searchsorted(given, np.arange(len(energy)), side="right") - 1
        energy = energy[given[np.maximum(above, 0)]]
    return energy
