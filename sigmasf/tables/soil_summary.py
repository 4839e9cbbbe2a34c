"""A site report's summary of soil properties, with its layers in rows or in columns."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.tables.finding import choose_table, transposed
from sigmasf.tables.headers import PRESSURE, SPEED, WEIGHT, Column, is_data
from sigmasf.tables.sheets import Cell, Sheet, read_sheets
from sigmasf.tables.table import Table
from sigmasf.text import unaccented

_LAYER = Column(
    "Layer",
    (
        r"^((ten|so hieu|ky hieu) )?lop( dat| so)?$|^layer( no| id| number| name)?$",
        r"^(soil|material|(loai|ten) dat)$",
    ),
)
_DESCRIPTION = Column("Description", (r"mo ta|descr",))
_SAMPLE = Column("Sample", (r"\bmau\b|sample",))
_BULK = r"dung trong|(khoi|trong) luong the tich|unit weight|density|\bgamma"
_OTHER = Column(
    "",
    (
        rf"^(?=.*({_BULK})).*(\bkho\b|\bdry|day noi|buoyant|submerged|gamma ?(k|d|c|dn|s|h)\b|"
        r"\bhat\b)",
        r"nen lun|\ba ?1 - 2",
    ),
)
_GRAINS = Column(
    "Specific gravity",
    (r"t[yi] trong|specific gravity|(khoi|trong) luong rieng(?!.*tu nhien)|^gs$",),
)
_SATURATED = Column(
    "Saturated unit weight (g/cm3)",
    (rf"^(?=.*({_BULK})).*(bao hoa|saturated|gamma ?(bh|sat))",),
    WEIGHT,
)
_GAMMA = Column(
    "Unit weight (g/cm3)",
    (rf"^(?=.*({_BULK}|luong rieng)).*(tu nhien|\buot|natural|bulk|gamma ?w)", _BULK),
    WEIGHT,
)
_COHESION = Column("Cohesion (kG/cm2)", (r"luc dinh|cohesion|^c( prime)?$",), PRESSURE)
_FRICTION = Column("Friction angle", (r"goc (noi )?ma sat|friction|^phi( prime)?$",))
_MINUTES = Column("Minutes", ())
_MODULUS = Column(
    "E (kG/cm2)",
    (
        r"mo ?-? ?dun( tong)? bien dang|(deformation|young s?) modulus|modulus of deformation",
        r"mo ?-? ?dun|modulus",
    ),
    PRESSURE,
)
_PERMEABILITY = Column("k (cm/s)", (r"he so tham|permeab|^k$",), SPEED)
_VOIDS = Column("Void ratio", (r"he so rong|void ratio",))
_SYMBOL = Column("E (kG/cm2)", (r"^e ?[0o]?$",), PRESSURE)  # E with a unit, and e without
_COLUMNS = (
    _LAYER,
    _DESCRIPTION,
    _SAMPLE,
    _OTHER,
    _GRAINS,
    _SATURATED,
    _GAMMA,
    _COHESION,
    _FRICTION,
    _MODULUS,
    _PERMEABILITY,
    _VOIDS,
    _SYMBOL,
)
_MEAN = re.compile(r"trung binh|\btb\b|average|\bmean\b|tieu chuan")


@dataclass(frozen=True)
class SoilSummary:
    """By layer, in SigmaSF's units. What the table does not give is NaN."""

    layers: list[str]
    descriptions: list[str]
    values: dict[str, Floats]  # by a material's key
    derived_saturated: bool  # whether gamma_sat follows from the void ratio and the grains
    notes: list[str]


def read_summary(path: Path, sheet: str | None, prefer: str | None) -> SoilSummary:
    sheets, needed = read_sheets(path), [[_LAYER], [_COHESION], [_FRICTION]]
    try:
        table = choose_table(path, sheets, _COLUMNS, needed, sheet)
    except InputError:
        turned = list(map(_turned, sheets))
        table = choose_table(
            path, turned if any(own.rows for own in turned) else sheets, _COLUMNS, needed, sheet
        )
    _find_minutes(table)
    _choose_columns(table, prefer)
    table = _one_row_each(table)
    for heading in table.headings.pop(_SYMBOL, []):
        table.headings.setdefault(_MODULUS if heading.unit in PRESSURE else _VOIDS, [heading])
    left_out: list[str] = []

    def optional(column: Column) -> Floats:
        try:
            return table.numbers(column)
        except InputError as error:
            left_out.append(f"Left out: {str(error).removeprefix(f'{table.place}: ')}")
            table.read = {at: read for at, read in table.read.items() if read is not column}
            return np.full(len(table.rows), np.nan)

    values = {"gamma": table.numbers(_GAMMA), "gamma_sat": optional(_SATURATED)}
    values |= {
        "c": table.numbers(_COHESION),
        "phi": _angles(table),
        "E": optional(_MODULUS),
        "k": optional(_PERMEABILITY),
    }
    table.refuse(values["c"] < 0, _COHESION, "is negative. Give 0 or more.")
    table.refuse(
        (values["gamma"] < 5) | (values["gamma"] > 35),
        _GAMMA,
        "is no unit weight of soil. Check its unit.",
    )
    if derived := _SATURATED not in table and _GRAINS in table and _VOIDS in table:
        grains, voids = optional(_GRAINS), optional(_VOIDS)
        grains = np.where(grains > 10, grains / WEIGHT["t/m3"], grains)
        values["gamma_sat"] = np.maximum(
            WEIGHT["t/m3"] * (grains + voids) / (1 + voids), values["gamma"]
        )
    descriptions = [str(cell) for cell in table.cells(_DESCRIPTION)]
    layers = table.labels(_LAYER)
    return SoilSummary(
        layers, descriptions, values, derived, [*table.account(), *left_out, *map(str, table.notes)]
    )


def _turned(sheet: Sheet) -> Sheet:
    """A table with a column for each layer, as one with a row for each."""
    firsts = (
        n
        for n, (_, cells) in enumerate(sheet.rows)
        if re.search(r"chi tieu|dac trung|propert|parameter", unaccented(" ".join(map(str, cells))))
        and sum(c != "" for c in cells) > 1
    )
    if (start := next(firsts, None)) is None:
        return Sheet(sheet.name, [])
    heads = [sheet.rows[start][1]]
    labels = [
        n
        for n, cell in enumerate(heads[0])
        if re.search(
            r"chi tieu|dac trung|propert|param|ky hieu|symbol|don vi|dvt|^unit",
            unaccented(str(cell)),
        )
    ]
    body = sheet.rows[start + 1 :]
    if body and not any(cell != "" for cell in body[0][1][: labels[-1] + 1]):  # the layers' own row
        heads, body = [body[0][1]], body[1:]
    name, rows = "", [(0, ["Layer", *heads[0][labels[-1] + 1 :]])]
    for number, cells in body:
        words = [str(cell) for cell in cells[labels[0] : labels[-1] + 1] if not is_data(cell)]
        name = words[0] or name if words else name  # A merged cell serves the rows below it.
        rows.append(
            (number, list[Cell]([" ".join([name, *words[1:]]).strip(), *cells[labels[-1] + 1 :]]))
        )
    return transposed(Sheet(sheet.name, rows, "", sheet.font))


def _find_minutes(table: Table) -> None:
    """The friction angle may have one column for degrees and the next for minutes."""
    own = table.headings.get(_FRICTION, [])
    minutes = [h for h in own if re.search(r"phut|minute|\('\)", unaccented(h.text))]
    if len(own) == 2 and len(minutes) == 1 and minutes[0].index == min(h.index for h in own) + 1:
        table.headings[_FRICTION] = [h for h in own if h not in minutes]
        table.headings[_MINUTES] = minutes


def _choose_columns(table: Table, prefer: str | None) -> None:
    """Reports give c and φ from several tests, or for several limit states."""
    preferred = False
    for column in (_COHESION, _FRICTION, _MODULUS, _GAMMA):
        own = table.headings.get(column, [])
        pattern = rf"(?<!\w){re.escape(unaccented(prefer or ''))}(?!\w)"
        if prefer and (
            chosen := [heading for heading in own if re.search(pattern, unaccented(heading.text))]
        ):
            table.headings[column], own, preferred = chosen, chosen, True
        if len(own) > 1 and column in (_COHESION, _FRICTION):
            texts = " and ".join(f"'{heading.text}'" for heading in own)
            raise InputError(
                f"{table.place}: has {texts}. Give words of the one to take as --prefer."
            )
    if prefer and not preferred:
        raise InputError(
            f"{table.place}: no header of c, φ, E or the weight has '{prefer}'. Remove --prefer."
        )


def _one_row_each(table: Table) -> Table:
    """Of a layer with a row for each sample, its row of means. The samples are never pooled."""
    tested = table.part(
        [
            c != "" or phi != ""
            for c, phi in zip(table.cells(_COHESION), table.cells(_FRICTION), strict=True)
        ]
    )
    is_mean = {
        number: bool(_MEAN.search(unaccented(" ".join(map(str, cells)))))
        for number, cells in table.rows
    }
    at, layer, layers = table.heading(_LAYER).index, "", {}
    for (number, _), label in zip(table.rows, table.labels(_LAYER), strict=True):
        layers[number] = layer = layer if _MEAN.search(unaccented(label)) else label
    chosen = []
    for name in dict.fromkeys(layers.values()):
        rows = [row for row in tested.rows if layers[row[0]] == name] or [
            next(row for row in table.rows if layers[row[0]] == name)
        ]
        rows = [row for row in rows if is_mean[row[0]]] or rows
        if len(rows) > 1:
            raise InputError(
                f"{table.place}: rows {rows[0][0]} and {rows[1][0]} are both of layer '{name}'. "
                "Keep one, or give the layer one row named 'Trung bình' or 'Mean'."
            )
        chosen.append((rows[0][0], [*rows[0][1][:at], name, *rows[0][1][at + 1 :]]))
    if len(chosen) < len(table.rows):
        table.note("note.means", count=len(table.rows) - len(chosen))
    table.rows = chosen
    return table


def _angles(table: Table) -> Floats:
    """In degrees, from 18.5 or 18°30'. A raised zero or o often stands for the degree sign."""
    angles = []
    in_minutes = re.search(r"phut|minute", unaccented(table.heading(_FRICTION).text))
    for index, cell in enumerate(table.cells(_FRICTION)):
        text = str(cell).replace(" ", "")
        found = re.fullmatch(r"(\d{1,2})(?:[°º˚⁰oO]|0(?=\d\d['’′]))(?:(\d{1,2})['’′]?)?", text)
        if found and int(found[2] or 0) < 60:
            angles.append(int(found[1]) + int(found[2] or 0) / 60)
            continue
        angles.append(
            table.number(cell.rstrip("°º") if isinstance(cell, str) else cell, index, _FRICTION)
        )
        if in_minutes and angles[-1] % 1 > 0:
            raise table.fault(
                index, _FRICTION, f"{cell} may have minutes or decimals. Write 18°30'."
            )
    degrees, heading = np.array(angles), table.heading(_FRICTION)
    if re.search(r"\brad", unaccented(heading.text)):
        degrees = np.degrees(degrees)
    elif (degrees > 0).any() and not (degrees > 1.2).any():
        what = "is too small for degrees. Give the angle itself, or put (rad) in its header."
        table.refuse(degrees > 0, _FRICTION, what)
    minutes = np.nan_to_num(table.numbers(_MINUTES))
    table.refuse(
        (minutes < 0) | (minutes >= 60), _MINUTES, "is no number of minutes. Give 0 to 59."
    )
    what = "is no friction angle. Write 18.5 or 18°30'."
    table.refuse((degrees < 0) | (degrees > 60), _FRICTION, what)
    return np.asarray(degrees + minutes / 60)
