"""A borehole log: SPT readings by depth, and the strata that they lie in."""

import math
import re
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.tables.headers import LENGTH, WEIGHT, Column
from sigmasf.tables.sheets import read_sheets
from sigmasf.tables.table import Table, choose_table

SAMPLER = 0.6  # m; a longer range of depth is a stratum, not a test

HOLE = Column("Borehole", (r"^(loca id|hole|bore ?hole|bh|hk|lk|(ten |so hieu )?(ho|lo) khoan)\b",))
OTHER = Column(
    "", (r"elevation|cao do|water|muc nuoc|thickness|be day|chieu day|^ispt (?!top|nval|rep|erat)",)
)
BOTTOM = Column("To (m)", (r"\b(to|den|bottom|base|day lop)$", r"^bottom|^base"), LENGTH)
DEPTH = Column("Depth (m)", (r"\b(from|tu|top)$", r"depth|\b(do|chieu) sau|^z$"), LENGTH)
ENERGY = Column("Energy ratio (%)", (r"energy|erat|nang luong|^er$",))
N60 = Column("N60", (r"^(spt )?n60$",))
CORRECTED = Column("", (r"n1 ?60|n60|correct|hieu chinh",))
DRIVE = Column(
    "N1, N2, N3", (r"\bn[123]$|\b(lan|hiep) [123]\b|(?<!\d)15 ?cm|(?<!\d)(0 - 15|15 - 30|30 - 45)",)
)
BLOWS = Column(
    "N", (r"(^| )n(30|spt| spt| value|val)?$", r"\bn(30|spt| value)?\b|spt|blow|so (bua|nhat)")
)
GAMMA_SAT = Column("Saturated unit weight (kN/m3)", (r"gamma ?(sat|bh)|saturated|bao hoa",), WEIGHT)
GAMMA = Column(
    "Unit weight (kN/m3)",
    (
        r"^gamma ?w?$|^(bulk |soil |moist )?(unit weight|density)",
        r"^dung trong( tu nhien)?( gamma ?w?)?$|trong luong rieng",
    ),
    WEIGHT,
)
PLASTICITY = Column("PI (%)", (r"^(pi|ip)$|plasticity index|chi so deo",))
SOIL = Column(
    "Soil",
    (
        r"^soil( type| name)?$|^(loai|ten) dat",
        r"desc|mo ta",
        r"soil|material|lithology|uscs|strat|^dat$",
        r"layer|\blop\b",
    ),
)
_COLUMNS = (
    HOLE,
    OTHER,
    BOTTOM,
    DEPTH,
    ENERGY,
    N60,
    CORRECTED,
    DRIVE,
    GAMMA_SAT,
    GAMMA,
    PLASTICITY,
    SOIL,
    BLOWS,
)
_REPORTED = Column("ISPT_REP", (r"^ispt rep$",))


@dataclass(frozen=True)
class Stratum:
    name: str
    top: float
    bottom: float


@dataclass(frozen=True)
class Log:
    """Readings from the top down. What the log does not give is NaN."""

    depth: Floats
    blows: Floats
    refusal: np.ndarray  # the count is only a lower bound
    energy: Floats  # %
    gamma: Floats
    gamma_sat: Floats
    plasticity: Floats
    strata: tuple[Stratum, ...]
    notes: tuple[str, ...]

    def within(self, top: float, bottom: float) -> np.ndarray:
        return np.asarray((self.depth >= top - 1e-6) & (self.depth < bottom - 1e-6))


def read_log(path: Path, borehole: str | None = None, sheet: str | None = None) -> Log:
    sheets = read_sheets(path)
    groups = {item.name for item in sheets} if sheet is None else set()
    needed = [[DEPTH], [BLOWS, DRIVE, N60, _REPORTED]]
    columns = (_REPORTED, *_COLUMNS)
    table = choose_table(path, sheets, columns, needed, "ISPT" if "ISPT" in groups else sheet)
    hole = _select(table, borehole)
    top, bottom = _depths(table)
    blows, refusal = _blows(table)
    tested = ~np.isnan(blows)
    if not tested.any():
        raise InputError(f"{table.place}: has no blow count. Fill in the column N.")
    table.refuse(tested & np.isnan(top), DEPTH, "is empty beside a blow count. Give the depth.")
    if not tested.all():
        rows = ", ".join(str(table.rows[index][0]) for index in np.flatnonzero(~tested)[:12])
        table.note(f"No blow count in row {rows}.")
    depth = np.where(bottom - top > SAMPLER, (top + bottom) / 2, top)
    order = np.flatnonzero(tested)[np.argsort(depth[tested], kind="stable")]
    for index in order[1:][np.diff(depth[order]) == 0]:
        what = "repeats an earlier depth. Keep one borehole, or add a column 'Borehole'."
        raise table.fault(index, DEPTH, what)
    if {"ISPT", "GEOL"} <= groups:
        geology = choose_table(path, sheets, _COLUMNS, [[DEPTH], [BOTTOM], [SOIL]], "GEOL")
        geology.keep([label in (hole, "") for label in geology.labels(HOLE)])
        strata = _strata(geology.labels(SOIL), *_depths(geology))
    else:
        strata = _strata(table.labels(SOIL), top, bottom)
    given = (GAMMA, GAMMA_SAT, PLASTICITY)
    gamma, gamma_sat, plasticity = (table.numbers(column)[order] for column in given)
    return Log(
        depth[order], blows[order], refusal[order], _energy(table)[order], gamma, gamma_sat,
        plasticity, strata, tuple(table.notes),
    )  # fmt: skip


def _select(table: Table, borehole: str | None) -> str:
    labels = table.labels(HOLE)
    holes = [name for name in dict.fromkeys(labels) if name]
    if borehole is None and len(holes) > 1:
        raise InputError(f"{table.place}: has the boreholes {', '.join(holes)}. Name the borehole.")
    if borehole is not None and borehole not in holes:
        known = ", ".join(holes) or "no column 'Borehole'"
        raise InputError(f"{table.place}: has no borehole '{borehole}'. It has {known}.")
    table.keep([borehole in (None, label) for label in labels])
    return borehole or (holes[0] if holes else "")


def _depths(table: Table) -> tuple[Floats, Floats]:
    """The top and the bottom of each row: one number, a range in one cell, or two columns."""
    ranges = []
    for index, cell in enumerate(table.cells(DEPTH)):
        parts: list[str | float] = [cell]
        if isinstance(cell, str):
            text = re.sub(r"(?<=\d) ?m\b", "", cell)
            parts = [*re.split(r"(?<=\d)\s*(?:[-–—÷~]|->|to|đến)\s*(?=\d)", text, maxsplit=1)]
        ranges.append([table.number(part, index, DEPTH) for part in (parts[0], parts[-1])])
    top, bottom = np.reshape(ranges, (-1, 2)).T * table.scale(DEPTH, 0.0)
    if BOTTOM in table:
        bottom = np.fmax(bottom, table.numbers(BOTTOM))
    table.refuse(
        (top < 0) | (bottom < top) | (bottom > 1000),
        DEPTH,
        "is not a depth from 0 to 1,000 m. Measure down from the top.",
    )
    return top, bottom


def _blows(table: Table) -> tuple[Floats, np.ndarray]:
    """From the first of the columns N, reported result, drives and N60 that a row has."""
    drives = sorted(table.headings.get(DRIVE, []), key=lambda heading: heading.index)
    if len(drives) not in (0, 1, 3) and BLOWS not in table:
        raise InputError(f"{table.place}: has {len(drives)} columns of drives. Give three, or N.")
    parts = zip(*(table.cells(DRIVE, heading) for heading in drives), strict=True)
    joined: list[str | float] = [
        "/".join(f"{cell:g}" if isinstance(cell, float) else cell for cell in cells if cell != "")
        for cells in parts
    ]
    if len(drives) == 1 and BLOWS not in table:
        single = np.array([cell != "" and str(cell).isdigit() for cell in joined])
        table.refuse(single, DRIVE, "is one drive only. Give all three, as in 4/6/9, or N.")
    sources = {column: table.cells(column) for column in (BLOWS, _REPORTED)}
    sources |= {DRIVE: joined} if len(drives) == 3 or (BLOWS not in table and drives) else {}
    if not any(column in table for column in sources):
        sources = {N60: table.cells(N60)}
    counts = []
    for index in range(len(table.rows)):
        column = next((column for column in sources if sources[column][index] != ""), None)
        counts.append(
            _count(table, index, column, sources[column][index]) if column else (math.nan, False)
        )
    blows, refusal = np.array(counts).T
    return blows, refusal > 0


def _count(table: Table, index: int, column: Column, cell: str | float) -> tuple[float, bool]:
    """N, and whether it is a refusal. A refusal counts as its blows, at least 50."""
    text = f"{cell:g}" if isinstance(cell, float) else cell.lower().lstrip("'")
    text = re.sub(r"\b(woh|wor|wh|wr)\b", "0", text)
    if total := re.search(r"(?:^|n\s*)=\s*(\d+)(?:\s*\(|$)|=\s*(\d+)$", text):
        text = total[1] or total[2]
    drives = [int(blows) for blows in re.findall(r"\d{1,9}", text)]
    stopped = re.search(
        r"(\d+)\s*(?:/|for|blows|búa)[/\s]*(?:for\s*)?\d+([.,]\d+)?\s*(cm|mm|\"|in)", text
    )
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        count, refused = float(text.replace(",", ".")), False
    elif re.fullmatch(r"\d+(\s*[-/+,; ]\s*\d+){2}", text) and not drives[1] >= 50 > 15 > drives[2]:
        count, refused = drives[1] + drives[2], False
    elif re.fullmatch(r"\d+,\d+/\d+,\d+,\d+,\d+", text):  # by 75 mm
        count, refused = sum(drives[2:]), False
    elif stopped:
        count, refused = max(int(stopped[1]), 50), True
    elif re.fullmatch(r"[>≥]=?\s*\d+|\d+\s*\+", text):
        count, refused = drives[0], True
    elif re.fullmatch(r"r|ref(usal)?\.?|chối|(\d+/)*(>?50|100)(/\d+)?", text):
        count, refused = 50, True
    else:
        count, refused = math.inf, False
    if count > 300:
        raise table.fault(
            index, column, f"'{text[:40]}' is not a blow count. Write 15, 4/6/9, >50 or 50/10cm."
        )
    return count, refused


def _energy(table: Table) -> Floats:
    if not any(column in table for column in (BLOWS, DRIVE, _REPORTED)):
        table.note("The counts are N60 already.")
        return np.full(len(table.rows), 60.0)
    energy = table.numbers(ENERGY)
    table.refuse((energy < 20) | (energy > 100), ENERGY, "is out of range. Give 20 to 100 %.")
    return energy


def _strata(names: list[str], top: Floats, bottom: Floats) -> tuple[Stratum, ...]:
    """Runs of one name. They meet where their ranges do, or else halfway between their rows."""
    rows = [index for index in np.argsort(top, kind="stable") if top[index] >= 0]
    if not any(names):
        return ()
    runs = [list(run) for _, run in groupby(rows, lambda index: names[index].casefold())]
    limits = [0.0]
    for above, below in pairwise(runs):
        last, first = above[-1], below[0]
        whole = bottom[last] - top[last] > SAMPLER or bottom[last] >= top[first]
        limits.append(float(top[first] if whole else (top[last] + top[first]) / 2))
    spelt = {names[index].casefold(): names[index] for index in reversed(rows)}
    return tuple(
        Stratum(spelt[names[run[0]].casefold()] or "unnamed", start, end)
        for run, start, end in zip(runs, limits, [*limits[1:], math.inf], strict=True)
    )
