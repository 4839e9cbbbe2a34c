"""The tables of triaxial, direct shear and oedometer tests."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from materials.calibration.triaxial_fit import Specimen
from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.tables.borehole import LAYER
from sigmasf.tables.finding import choose_table, read_table, transposed
from sigmasf.tables.headers import LENGTH, PRESSURE, STRAIN, Column, is_data
from sigmasf.tables.sheets import Cell, Row, Sheet, read_sheets
from sigmasf.tables.table import Table
from sigmasf.text import unaccented

_TEST = Column("Test", (r"^(test|specimen|sample|mau|so hieu mau|thi nghiem)( no| id| so)?$",))
_SOIL = Column("Layer", (LAYER.patterns[0], r"^(soil|material|stratum|(loai|ten) dat)$"))
_SOIL_TITLE = r"(?:\bl[ớo]p|\blayer)\s*(?:đất|số|no\.?)?\s*:?\s*([^\s|:]*\d[^\s|,;:]*)"
_STAGE = Column("Stage", (r"^(test )?(stage|phase)( no| number)?$|^giai doan",))
_OF_SUMMARY = Column("", (r"luc dinh|goc (noi )?ma sat|cohesion|friction angle",))
_DEVIATOR = Column(
    "Deviator stress (kPa)",
    (r"deviator|\blech\b|(sigma|sig|s)1 - (sigma|sig|s)3|^q ?f?$|delta sigma",),
    PRESSURE,
)
_BACK = Column("Back pressure (kPa)", (r"back|nguoc",), PRESSURE)
_EXCESS = Column("Excess pore pressure (kPa)", (r"excess|^delta u$|(lo|ke) rong du",), PRESSURE)
_PORE = Column("Pore pressure (kPa)", (r"pore|lo rong|ke rong|^u$",), PRESSURE)
_IS_EFFECTIVE = "^(?=.*(prime|effective|huu hieu|hieu qua)).*"
_MINOR, _MAJOR_WORDS = (
    r"((sigma|sig|\bs)3|cell|confin|buong|\bhong\b|^\?3$)",
    r"((sigma|sig|\bs)1|axial stress|major)",
)
_EFFECTIVE = Column("σ3' (kPa)", (_IS_EFFECTIVE + _MINOR,), PRESSURE)
_EFFECTIVE_MAJOR = Column("σ1' (kPa)", (_IS_EFFECTIVE + _MAJOR_WORDS,), PRESSURE)
_CELL = Column("Cell pressure (kPa)", (_MINOR,), PRESSURE)
_MAJOR = Column("σ1 (kPa)", (_MAJOR_WORDS,), PRESSURE)
_VOLUME = Column("Volumetric strain (%)", (r"volum|the tich|(eps|epsilon|\be) ?v",), STRAIN)
_RADIAL = Column(
    "", (r"displacement|load|force|chuyen vi|^luc|radial|lateral|ngang|(eps|epsilon)3",)
)
_AXIAL = Column(
    "Axial strain (%)",
    (r"axial|doc truc|(eps|epsilon|\be) ?[1a]\b", r"strain|bien dang|^eps"),
    STRAIN,
)

_SLIP = Column("", (r"displacement|chuyen vi|strain|bien dang",))
_NORMAL = Column(
    "Normal stress (kPa)", (r"normal|vertical|phap|\b(nen|dung)\b|sigma|^p( prime)?$",), PRESSURE
)
_SHEAR = Column(
    "Shear stress (kPa)",
    (r"peak|dinh", r"^(?!.*(resid|\bdu\b)).*(shear|\bcat\b|tiep|tau)"),
    PRESSURE,
)

_CHANGE = Column("", (r"delta e\b|(giam|bien thien|change).*(rong|void)",))
_VOIDS = Column(
    "Void ratio", (r"^(?!.*(e0|ban dau|initial)).*(void|he so rong)|^e ?[ip]?$", r"void|he so rong")
)
_SETTLEMENT = Column("Settlement (mm)", (r"settlement|do lun|delta h",), LENGTH)
_COMPRESSION = Column("Strain (%)", (r"strain|bien dang|^eps",), STRAIN)
_LOAD = Column(
    "Pressure (kPa)",
    (r"pressure|stress|ap luc|ung suat|tai trong|sigma|^p( prime)?$|load",),
    PRESSURE,
)


def read_triaxial(
    path: Path, sheet: str | None, select: str | None = None
) -> tuple[list[Specimen], list[str]]:
    """The specimens, one after another in the table, and notes on how it was read."""
    stresses = (_DEVIATOR, _BACK, _EXCESS, _PORE, _EFFECTIVE, _EFFECTIVE_MAJOR, _CELL, _MAJOR)
    needed = [[_CELL, _EFFECTIVE], [_DEVIATOR, _MAJOR, _EFFECTIVE_MAJOR]]
    table = read_table(
        path, (_TEST, _SOIL, _STAGE, *stresses, _VOLUME, _RADIAL, _AXIAL), needed, sheet
    )
    table = _sheared(_one_of(table, table.groups(_SOIL, _SOIL_TITLE), "layers", select))
    if _VOLUME in table and table.heading(_VOLUME).unit in ("cm3", "mm3", "ml"):
        del table.headings[_VOLUME]  # no strain, without the specimen's volume
    axial, volume = (_optional(table, column) for column in (_AXIAL, _VOLUME))
    if axial is not None:
        table.refuse(np.abs(axial) >= 1, _AXIAL, "is a strain of 100 % or more. Check its unit.")
    cell, q, pore = _stresses(table)
    table.refuse(
        cell < 0,
        _CELL if _CELL in table else _EFFECTIVE,
        "is negative. Give compression as positive.",
    )
    # A measured cell pressure wavers a little within a test.
    _, test = np.unique(table.labels(_TEST), return_inverse=True)
    nominal = np.zeros(len(cell))
    for index in np.argsort(cell):
        near = nominal.max()
        nominal[index] = near if cell[index] <= 1.05 * near else cell[index]
    keys = np.column_stack([nominal, test if axial is not None else np.arange(len(q))])
    specimens = []
    for key in np.unique(keys, axis=0):
        rows = (keys == key).all(axis=1)
        parts = (None if values is None else values[rows] for values in (axial, volume, pore))
        specimens.append(Specimen(float(cell[rows].mean()), q[rows], *parts))
    return specimens, _remarks(table)


def _one_of(table: Table, labels: list[str], what: str, select: str | None) -> Table:
    """Tests of different soils are never fitted together."""
    names = ", ".join(filter(None, dict.fromkeys(labels))) or "none"
    if select is not None and select not in labels:
        raise InputError(f"{table.place}: has no '{select}'. Its {what} are: {names}.")
    if select is None and len(set(labels)) > 1:
        raise InputError(f"{table.place}: has the {what} {names}. Choose one with --select.")
    return table.part([select in (None, label) for label in labels])


def _sheared(table: Table) -> Table:
    """Without the rows of saturation and consolidation, in which no deviator builds up."""
    if _AXIAL not in table or _DEVIATOR not in table:
        return table
    axial, q = (np.abs(np.nan_to_num(table.numbers(column))) for column in (_AXIAL, _DEVIATOR))
    cell = table.numbers(_CELL if _CELL in table else _EFFECTIVE, repeat=True)
    steps = table.labels(_STAGE) if _STAGE in table else [f"{pressure:.2g}" for pressure in cell]
    _, stage = np.unique([table.labels(_TEST), steps], axis=1, return_inverse=True)
    most = np.zeros((2, stage.max() + 1))
    np.maximum.at(most, (np.arange(2)[:, None], stage.ravel()), [axial, q])
    sheared = most[1] > 0.03 * q.max()
    sheared |= (_STAGE not in table) & (most[0] > 0.1 * axial.max())
    if (kept := sheared[stage.ravel()]).any() and not kept.all():
        rows = [number for (number, _), keep in zip(table.rows, kept, strict=True) if not keep]
        table.note("note.not-sheared", count=len(rows), first=rows[0])
        return table.part(kept.tolist())
    return table


def _stresses(table: Table) -> tuple[Floats, Floats, Floats | None]:
    """The total cell pressure, the deviator, and any pore pressure."""
    pore = _optional(table, _PORE)
    if pore is None:
        parts = [_optional(table, _BACK, repeat=True), _optional(table, _EXCESS)]
        given = [part for part in parts if part is not None]
        pore = np.sum(given, axis=0) if given else None
    if _CELL in table:
        cell = _filled(table, _CELL, repeat=True)
        if pore is None and _EFFECTIVE in table:
            pore = cell - _filled(table, _EFFECTIVE, repeat=True)
    else:
        heading = table.heading(_EFFECTIVE).text
        if (_PORE in table or _EXCESS in table) and not any(mark in heading for mark in "'′’"):
            raise InputError(
                f"{table.place}: '{heading}' may be before or after the pore pressure rose. "
                "Give the total 'Cell pressure', or call the present value σ3'."
            )
        cell = _filled(table, _EFFECTIVE, repeat=True) + (0 if pore is None else pore)
    if _DEVIATOR in table:
        return cell, _filled(table, _DEVIATOR), pore
    effective = _MAJOR not in table
    if pore is None and effective == (_CELL in table):
        raise InputError(
            f"{table.place}: has one total and one effective stress. Add the pore pressure."
        )
    major = _filled(table, _EFFECTIVE_MAJOR if effective else _MAJOR)
    return cell, major + (pore if effective and pore is not None else 0) - cell, pore


def _optional(table: Table, column: Column, *, repeat: bool = False) -> Floats | None:
    return (
        _filled(table, column, repeat=repeat) if np.isfinite(table.numbers(column)).any() else None
    )


def read_shear(path: Path, sheet: str | None) -> tuple[dict[str, tuple[Floats, Floats]], list[str]]:
    """By layer, the normal and shear stresses at failure. Of a whole curve, the peak is taken."""
    sheets, needed = read_sheets(path), [[_NORMAL], [_SHEAR]]
    columns = (_TEST, _SOIL, _SLIP, _NORMAL, _SHEAR)
    try:
        table = choose_table(path, sheets, columns, needed, sheet)
    except InputError as plain:
        found = []
        for turn in (_unfolded, transposed):  # Tests may run across the columns.
            with suppress(InputError):
                found.append(choose_table(path, list(map(turn, sheets)), columns, needed, sheet))
        if not found:
            raise plain from None
        table = found[0]
    layers = table.groups(_SOIL, _SOIL_TITLE)
    tests = {
        name: _failures(table.part([own == name for own in layers]))
        for name in dict.fromkeys(layers)
    }
    return tests, _remarks(table)


def _unfolded(sheet: Sheet) -> Sheet:
    """A row for each sample and a column for each normal stress, as one row for each test."""
    for at, ((_, upper), (_, lower)) in enumerate(pairwise(sheet.rows)):
        spans = [
            n
            for n, cell in enumerate(upper)
            if re.search(r"shear|\bcat\b|τ", unaccented(str(cell)))
        ]
        if not spans:
            continue
        first = spans[0]
        end = next((n for n in range(first + 1, len(upper)) if upper[n] != ""), len(lower))
        stresses = [
            re.sub(r"^\D*= *", "", cell) if isinstance(cell, str) else cell
            for cell in lower[first:end]
        ]
        if len(stresses) < 2 or not all(map(is_data, stresses)) or any(map(is_data, lower[:first])):
            continue
        unit = "".join(
            re.findall(r"\([^()]*\)", str(upper[first]))[-1:]
        )  # It serves both stresses.
        rows: list[Row] = [
            *sheet.rows[:at],
            (sheet.rows[at][0], [*upper[:first], f"Normal stress {unit}", f"Shear stress {unit}"]),
        ]
        for number, cells in sheet.rows[at + 2 :]:
            pairs = [
                (normal, shear)
                for normal, shear in zip(stresses, cells[first:end], strict=False)
                if shear != ""
            ]
            rows += [(number, list[Cell]([*cells[:first], *pair])) for pair in pairs] or [
                (number, cells)
            ]
        return replace(sheet, rows=rows)
    return replace(sheet, rows=[])


def _failures(table: Table) -> tuple[Floats, Floats]:
    normal, shear = _filled(table, _NORMAL, repeat=True), _filled(table, _SHEAR)
    for column, values in ((_NORMAL, normal), (_SHEAR, shear)):
        table.refuse(values < 0, column, "is negative. Give its size.")
    _, sample = np.unique(table.labels(_TEST), return_inverse=True)
    tests, test, counts = np.unique(
        np.column_stack([normal, sample]), axis=0, return_inverse=True, return_counts=True
    )
    if counts.max() > (2 if _SLIP in table else 4):  # else repeated tests
        table.note("note.peak-shear")
        normal, shear = tests[:, 0], np.array([shear[test == n].max() for n in range(len(tests))])
    return normal, shear


def read_oedometer(
    path: Path, sheet: str | None, e0: float | None, height: float | None, select: str | None = None
) -> tuple[Floats, Floats, list[str]]:
    """Pressures in the order of the test, and the vertical strain at each. `height` is in m."""
    columns = (_VOIDS, _SETTLEMENT, _COMPRESSION, _LOAD)
    table = read_table(
        path, (_TEST, _SOIL, _OF_SUMMARY, _CHANGE, *columns), [[_LOAD], columns[:3]], sheet
    )
    if _OF_SUMMARY in table:
        raise InputError(
            f"{table.place}: has '{table.headings[_OF_SUMMARY][0].text}', "
            "so it is a summary of soil "
            "properties and not a test. Use `sigmasf soil summary`."
        )
    samples = len(set(table.labels(_TEST))) > 1
    labels = table.labels(_TEST) if samples else table.groups(_SOIL, _SOIL_TITLE)
    table = _one_of(table, labels, "samples" if samples else "layers", select)
    pressure = _filled(table, _LOAD)
    table.refuse(pressure < 0, _LOAD, "is negative. Give compression as positive.")
    if e0 is not None and _VOIDS not in table:
        raise InputError(f"{table.place}: has no void ratios, so --e0 has no meaning. Remove it.")
    if height is not None and (_VOIDS in table or _COMPRESSION in table):
        raise InputError(f"{table.place}: needs no --height, as it has strains. Remove it.")
    if _VOIDS in table:
        voids = _filled(table, _VOIDS)
        table.refuse((voids <= 0) | (voids > 20), _VOIDS, "is not a void ratio. Give 0 to 20.")
        if e0 is None:
            e0 = float(voids[0])
            table.note("note.first-void-ratio", e0=e0, pressure=float(pressure[0]))
        return pressure, (e0 - voids) / (1 + e0), _remarks(table)
    column = _COMPRESSION if _COMPRESSION in table else _SETTLEMENT
    if column is _SETTLEMENT and height is None:
        raise InputError(
            f"{table.place}: has only settlements. Give the specimen's --height in mm."
        )
    strain = _filled(table, column) / (height or 1.0)
    if re.search("increment|gia so|tung cap|moi cap", unaccented(table.heading(column).text)):
        strain = strain.cumsum()
    table.refuse(np.abs(strain) >= 1, column, "is a strain of 100 % or more. Check its unit.")
    return pressure, strain, _remarks(table)


def _filled(table: Table, column: Column, *, repeat: bool = False) -> Floats:
    values = table.numbers(column, repeat=repeat)
    table.refuse(np.isnan(values), column, "is empty. Fill it in, or remove the row.")
    return values


def _remarks(table: Table) -> list[str]:
    return [*table.account(), *map(str, table.notes)]
