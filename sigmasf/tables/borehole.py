"""A borehole log: SPT readings by depth, and the strata that they lie in."""

import re
from dataclasses import dataclass, replace
from itertools import count, groupby
from pathlib import Path

import numpy as np

from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.language.messages import Message
from sigmasf.tables.blow_counts import (
    BLOWS,
    CORRECTED,
    DRIVE,
    ENERGY,
    N60,
    PENETRATION,
    REPORTED,
    STRUCK,
    blow_counts,
    energy_ratios,
    is_corrected,
)
from sigmasf.tables.finding import choose_table
from sigmasf.tables.headers import LENGTH, WEIGHT, Column, Heading, is_data
from sigmasf.tables.sheets import read_sheets
from sigmasf.tables.strata import SAMPLER, LoggedStratum, named_rows, strata_of
from sigmasf.tables.table import Table

HEAVIEST = 25.0  # kN/m³

HOLE = Column(
    "Borehole",
    (r"^(loca(tion)? ?id|hole ?(id)?|bore ?hole ?(id)?|bh|hk|lk|(ten |so hieu )?(ho|lo) khoan)\b",),
)
_HOLE_TITLE = (
    r"(?:(?:[hl][ốỗo] khoan|bore ?hole|\bhole)\s*(?:s[ốo]|no\.?|id)?\s*:?\s*|^(?=(?:[hl]k|bh)-?\d))"
    r"([^\s|:]*\d[^\s|,;]*)"
)
THICKNESS = Column("Thickness (m)", (r"thickness|be day|chieu day",), LENGTH)
OTHER = Column(
    "",
    (
        r"elevation|cao do|water|muc nuoc|bieu do|^ispt (?!top|nval|rep|erat)|^geol (?!top|base|"
        r"desc)",
        r"sau( lay)? mau|sample depth",
    ),
)
_OF_LAYER, _DEEP = r"(?=.*(\blop\b|layer|strat))", r"depth|\b(do|chieu) sau"
LAYER_BOTTOM = Column(
    "Layer to (m)", (rf"^{_OF_LAYER}.*\b(to|den|bottom|base)$|\bday lop|^(bottom|base) of",), LENGTH
)
LAYER_TOP = Column(
    "Layer from (m)", (rf"^{_OF_LAYER}.*\b(from|tu|top)$|\b(dinh|mat) lop|^top of",), LENGTH
)
_OF_TEST = r"^(?=.*(\bspt|test|thi nghiem)).*"
BOTTOM = Column(
    "To (m)", (_OF_TEST + r"\b(to|den)$", r"\b(to|den|bottom|base)$", r"^bottom|^base"), LENGTH
)
TOP = Column("From (m)", (_OF_TEST + r"\b(from|tu)$", r"\b(from|tu|top)$"), LENGTH)
DEPTH = Column(
    "Depth (m)", (rf"{_OF_TEST}({_DEEP})", rf"^(?!{_OF_LAYER}).*({_DEEP}|^z$)", _DEEP), LENGTH
)
GAMMA_SAT = Column("Saturated unit weight (kN/m3)", (r"gamma ?(sat|bh)|saturated|bao hoa",), WEIGHT)
GAMMA = Column(
    "Unit weight (kN/m3)",
    (
        r"^gamma ?w?$|^(bulk |soil |moist |wet |natural )?(unit weight|density)",
        r"^(dung trong|(khoi|trong) luong the tich)( tu nhien| uot| am)?( gamma ?w?)?$",
        r"trong luong rieng( tu nhien)?( gamma ?w?)?$",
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
    ),
)
LAYER = Column(
    "Layer",
    (
        r"^((ten|so hieu|ky hieu) )?lop( dat| so)?$|^layer( no| id| number| name)?$",
        r"layer|\blop\b",
    ),
)
_COLUMNS = (
    HOLE,
    PENETRATION,
    STRUCK,
    THICKNESS,
    OTHER,
    LAYER_BOTTOM,
    LAYER_TOP,
    BOTTOM,
    TOP,
    DEPTH,
    ENERGY,
    N60,
    CORRECTED,
    DRIVE,
    GAMMA_SAT,
    GAMMA,
    PLASTICITY,
    SOIL,
    LAYER,
    BLOWS,
)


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
    strata: tuple[LoggedStratum, ...]
    notes: tuple[Message, ...]
    columns: tuple[str, ...]  # which were read, and as what
    corrected: bool  # its counts are N60

    def within(self, top: float, bottom: float) -> np.ndarray:
        return np.asarray((self.depth >= top - 1e-6) & (self.depth < bottom - 1e-6))


def read_log(
    path: Path, borehole: str | None = None, sheet: str | None = None, *, own_energy: bool = False
) -> Log:
    """With `own_energy` the user gives the hammer's ratio, and the log's is not read."""
    sheets = read_sheets(path)
    groups = {item.name for item in sheets} if sheet is None else set()
    if groups & {"PROJ", "LOCA", "GEOL"} and "ISPT" not in groups:
        raise InputError(f"{path}: has no group ISPT, and so no SPT readings. Export it with them.")
    needed = [[DEPTH, TOP, LAYER_TOP], [BLOWS, DRIVE, N60, REPORTED]]
    if "ISPT" in groups:
        sheet = "ISPT"
    elif borehole in groups:  # Offices keep a sheet for each.
        sheet = borehole
    table = choose_table(path, sheets, (REPORTED, *_COLUMNS), needed, sheet)
    _share_headers(table)
    hole = _select(table, borehole)
    depths = _settle_depths(table)
    top, bottom = _depths(table, depths, BOTTOM)
    blows, refusal = blow_counts(table)
    tested = ~np.isnan(blows) & ~(np.isnan(top) & (blows == 0))  # A blank form adds up to 0.
    if not tested.any():
        raise InputError(f"{table.place}: has no blow count. Fill in the column N.")
    table.refuse(tested & np.isnan(top), depths, "is empty beside a blow count. Give the depth.")
    if not tested.all():
        rows = ", ".join(str(table.rows[index][0]) for index in np.flatnonzero(~tested)[:12])
        table.note("note.no-blows", rows=rows)
    depth = np.where(bottom - top > SAMPLER, (top + bottom) / 2, top)
    order = np.flatnonzero(tested)[np.argsort(depth[tested], kind="stable")]
    for index in order[1:][np.diff(depth[order]) == 0]:
        what = "repeats an earlier depth. Keep one borehole, or add a column 'Borehole'."
        raise table.fault(index, depths, what)
    _refuse_restart(table, depths, depth, tested)
    if {"ISPT", "GEOL"} <= groups:
        geology = choose_table(path, sheets, _COLUMNS, [[TOP], [BOTTOM], [SOIL]], "GEOL")
        strata = _geology(geology, hole, depth[order])
        for stratum in (stratum for stratum in strata if stratum.name == "unnamed"):
            table.note("note.unlogged", top=stratum.top)
    else:
        strata = _logged_strata(table, top, bottom)
    given = (GAMMA, GAMMA_SAT, PLASTICITY)
    gamma, gamma_sat, plasticity = (table.numbers(column)[order] for column in given)
    for column in (GAMMA, GAMMA_SAT):
        heavy = tested & (table.numbers(column) > HEAVIEST)
        table.refuse(
            heavy, column, "is too heavy for soil. Give the bulk weight, not that of the grains."
        )
    energy = energy_ratios(table, own_energy)[order]
    return Log(
        depth[order], blows[order], refusal[order], energy, gamma, gamma_sat, plasticity, strata,
        tuple(table.notes), tuple(table.account()), is_corrected(table),
    )  # fmt: skip


def _share_headers(table: Table) -> None:
    """A header that is merged over several columns stands above only the first of them."""
    bare = table.bare_columns
    for column, shared in (
        (DEPTH, {1: (TOP, BOTTOM)}),
        (BLOWS, {2: (DRIVE,) * 3, 3: (DRIVE, DRIVE, DRIVE, BLOWS)}),
    ):
        if column not in table:
            continue
        heading = table.headings[column][0]
        more = next(n for n in count() if heading.index + n + 1 not in bare)
        cells = [row[heading.index + 1 : heading.index + 1 + more] for _, row in table.rows]
        if not any(is_data(cell) for row in cells for cell in row):
            continue
        if more not in shared:
            raise InputError(
                f"{table.place}: '{heading.text}' stands over {more + 1} columns. "
                "Give each its own header."
            )
        table.headings[column] = table.headings[column][1:]
        table.header = [*table.header, *[""] * more]
        for at, meaning in enumerate(shared[more], heading.index):
            table.headings.setdefault(meaning, []).insert(0, replace(heading, index=at))
            table.header[at] = heading.text
        table.headings = {meaning: own for meaning, own in table.headings.items() if own}
        table.note(
            "note.shared-header",
            heading=heading.text,
            columns=", ".join(c.label for c in dict.fromkeys(shared[more])),
        )


def _settle_depths(table: Table) -> Column:
    """The column of the tests' depths. Where there are others too, they are those of the layers."""
    found = table.headings

    def move(source: Column, target: Column, keep: int) -> None:
        own: list[Heading] = found.pop(source, [])
        if own[keep:] and (not keep or own[keep].rank > own[0].rank):
            found.setdefault(target, own[keep : keep + 1])
            own = own[:keep]
        found.update({source: own} if own else {})

    if DEPTH in table and TOP in table and found[TOP][0].rank == 0 < found[DEPTH][0].rank:
        move(DEPTH, LAYER_BOTTOM, 0)
    if DEPTH in table:
        move(DEPTH, LAYER_BOTTOM, 1)
        if TOP in table:
            move(TOP, LAYER_TOP, 0)
            move(BOTTOM, LAYER_BOTTOM, 0)
        return DEPTH
    if TOP not in table:  # One count for each layer.
        move(LAYER_TOP, TOP, 0)
        move(LAYER_BOTTOM, BOTTOM, 0)
    move(TOP, LAYER_TOP, 1)
    move(BOTTOM, LAYER_BOTTOM, 1)
    return TOP


def _refuse_restart(table: Table, column: Column, depth: Floats, tested: np.ndarray) -> None:
    """Two boreholes, one under the other with no names, would be mixed by sorting."""
    rows = np.flatnonzero(tested)
    starts = np.flatnonzero(np.diff(depth[rows]) < 0) + 1
    runs = np.split(depth[rows], starts)
    if (
        len(runs) > 1
        and min(map(len, runs)) > 2
        and runs[0][0] < runs[1][-1]
        and table.sheet.name != "ISPT"
    ):
        what = (
            "begins again from the top, as a second borehole would. Keep one, "
            "or add a column 'Borehole'."
        )
        raise table.fault(int(rows[starts[0]]), column, what)


def _geology(table: Table, hole: str, tests: Floats) -> tuple[LoggedStratum, ...]:
    table.keep([label in (hole, "") for label in table.labels(HOLE)])
    names = [str(cell) for cell in table.cells(SOIL)]  # A blank is no ditto here.
    top, bottom = _depths(table, TOP, BOTTOM)
    # A test below a stratum's base and above the next one's top is of neither.
    for base in bottom[bottom > top]:
        following = top[top > base - 1e-6].min(initial=np.inf)
        if ((tests > base + 1e-6) & (tests < following - 1e-6)).any() and not (
            (top < base) & (bottom > base)
        ).any():
            names, top, bottom = [*names, ""], np.append(top, base), np.append(bottom, base)
    return strata_of(names, top, bottom, whole=True)


def _logged_strata(table: Table, top: Floats, bottom: Floats) -> tuple[LoggedStratum, ...]:
    texts = [f"{cell:g}" if isinstance(cell, float) else cell for cell in table.cells(SOIL)]
    names = named_rows(table.labels(LAYER), texts)
    if LAYER_TOP in table:
        tops = _depths(table, LAYER_TOP, None)[0]
        table.numbers(LAYER_BOTTOM)
    elif LAYER_BOTTOM in table:
        tops, bases = _depths(table, LAYER_BOTTOM, None)
        if not (bases > tops).any() and not (bases == 0).any():  # Else they are ranges, or tops.
            known = np.unique(np.append(bases[bases > 0], 0.0))
            tops = np.where(
                bases > 0, known[np.searchsorted(known, np.nan_to_num(bases)) - 1], np.nan
            )
    elif THICKNESS in table and _one_for_each(names, thickness := table.numbers(THICKNESS)):
        tops = np.nancumsum(thickness) - thickness
    else:
        return strata_of(names, top, bottom)
    # A layer's depth is written once, on any of its rows.
    for _, run in groupby(range(len(names)), names.__getitem__):
        rows = list(run)
        tops[rows] = (
            np.nanmin(tops[rows])
            if np.isfinite(tops[rows]).any()
            else np.nanmin(np.append(top[rows], np.inf))
        )
    return strata_of(names, np.where(np.isinf(tops), np.nan, tops), tops, whole=True)


def _one_for_each(names: list[str], values: Floats) -> bool:
    runs = (list(run) for _, run in groupby(range(len(names)), names.__getitem__))
    return all(np.isfinite(values[rows]).sum() == 1 for rows in runs)


def _select(table: Table, borehole: str | None) -> str:
    labels = table.groups(HOLE, _HOLE_TITLE)
    if borehole == table.sheet.name and len(set(labels)) == 1:
        return borehole
    holes = [name for name in dict.fromkeys(labels) if name]
    if borehole is None and len(holes) > 1:
        raise InputError(f"{table.place}: has the boreholes {', '.join(holes)}. Name the borehole.")
    if borehole is not None and borehole not in holes:
        known = ", ".join(holes) or "no column 'Borehole'"
        raise InputError(f"{table.place}: has no borehole '{borehole}'. It has {known}.")
    table.keep([borehole in (None, label) for label in labels])
    return borehole or (holes[0] if holes else "")


def _depths(table: Table, column: Column, lower: Column | None) -> tuple[Floats, Floats]:
    """The top and the bottom of each row: one number, a range in one cell, or two columns."""
    ranges = []
    for index, cell in enumerate(table.cells(column)):
        parts: list[str | float] = [cell]
        if isinstance(cell, str):
            text = re.sub(r"(?<=\d) ?m\b", "", cell)
            parts = [*re.split(r"(?<=\d)\s*(?:[-–—÷~]|->|to|đến)\s*(?=\d)", text, maxsplit=1)]
        ranges.append([table.number(part, index, column) for part in (parts[0], parts[-1])])
    top, bottom = np.reshape(ranges, (-1, 2)).T * table.scale(column, 0.0)
    if lower is not None and lower in table:
        bottom = np.fmax(bottom, table.numbers(lower))
    table.refuse(
        (top < 0) | (bottom < top) | (bottom > 1000),
        column,
        "is not a depth from 0 to 1,000 m. Measure down from the top.",
    )
    return top, bottom
