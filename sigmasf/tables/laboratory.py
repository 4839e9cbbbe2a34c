"""The tables of triaxial, direct shear and oedometer tests."""

from pathlib import Path

import numpy as np

from materials.triaxial_fit import Specimen
from mesh.simplex import Floats
from sigmasf.errors import InputError
from sigmasf.tables.headers import LENGTH, PRESSURE, STRAIN, Column
from sigmasf.tables.table import Table, read_table

_TEST = Column("Test", (r"^(test|specimen|sample|mau|so hieu mau|thi nghiem)( no| id| so)?$",))
_DEVIATOR = Column(
    "Deviator stress (kPa)",
    (r"deviator|\blech\b|(sigma|sig|s)1 - (sigma|sig|s)3|^q ?f?$|delta sigma",),
    PRESSURE,
)
_PORE = Column("Pore pressure (kPa)", (r"pore|lo rong|ke rong|^(delta )?u$",), PRESSURE)
_CELL = Column(
    "Cell pressure (kPa)", (r"(sigma|sig|\bs)3|cell|confin|buong|\bhong\b|^\?3$",), PRESSURE
)
_MAJOR = Column("σ1 (kPa)", (r"(sigma|sig|\bs)1|axial stress|major",), PRESSURE)
_VOLUME = Column("Volumetric strain (%)", (r"volum|the tich|(eps|epsilon|\be) ?v",), STRAIN)
_RADIAL = Column("", (r"radial|lateral|ngang|(eps|epsilon)3",))
_AXIAL = Column(
    "Axial strain (%)",
    (r"axial|doc truc|(eps|epsilon|\be) ?[1a]\b", r"strain|bien dang|^eps"),
    STRAIN,
)

_SLIP = Column("", (r"displacement|chuyen vi|strain|bien dang",))
_NORMAL = Column(
    "Normal stress (kPa)", (r"normal|vertical|phap|\b(nen|dung)\b|sigma|^p$",), PRESSURE
)
_SHEAR = Column(
    "Shear stress (kPa)",
    (r"peak|dinh", r"^(?!.*(resid|\bdu\b)).*(shear|\bcat\b|tiep|tau)"),
    PRESSURE,
)

_VOIDS = Column("Void ratio", (r"void|he so rong|^e$",))
_SETTLEMENT = Column("Settlement (mm)", (r"settlement|do lun|delta h",), LENGTH)
_COMPRESSION = Column("Strain (%)", (r"strain|bien dang|^eps",), STRAIN)
_LOAD = Column(
    "Pressure (kPa)", (r"pressure|stress|ap luc|ung suat|tai trong|sigma|^p$|load",), PRESSURE
)


def read_triaxial(path: Path, sheet: str | None) -> tuple[list[Specimen], list[str]]:
    """The specimens, one after another in the table, and notes on how it was read."""
    columns = (_TEST, _DEVIATOR, _PORE, _CELL, _MAJOR, _VOLUME, _RADIAL, _AXIAL)
    table = read_table(path, columns, [[_CELL], [_DEVIATOR, _MAJOR]], sheet)
    cell = _filled(table, _CELL, repeat=True)
    q = _filled(table, _DEVIATOR) if _DEVIATOR in table else _filled(table, _MAJOR) - cell
    axial, volume, pore = (
        _filled(table, column) if np.isfinite(table.numbers(column)).any() else None
        for column in (_AXIAL, _VOLUME, _PORE)
    )
    table.refuse(cell < 0, _CELL, "is negative. Give compression as positive.")
    # A measured cell pressure wavers a little within a test.
    _, test = np.unique(table.labels(_TEST), return_inverse=True)
    nominal = np.zeros(len(cell))
    for index in np.argsort(cell):
        near = nominal.max()
        nominal[index] = near if cell[index] <= 1.05 * near else cell[index]
    keys = np.column_stack([nominal, test if axial is not None else np.arange(len(q))])
    specimens = []
    for key in np.unique(keys, axis=0):
        own = (keys == key).all(axis=1)
        parts = (None if values is None else values[own] for values in (axial, volume, pore))
        specimens.append(Specimen(float(cell[own].mean()), q[own], *parts))
    return specimens, table.notes


def read_shear(path: Path, sheet: str | None) -> tuple[Floats, Floats, list[str]]:
    """Normal and shear stresses at failure. Of a whole curve, the peak is taken."""
    table = read_table(path, (_TEST, _SLIP, _NORMAL, _SHEAR), [[_NORMAL], [_SHEAR]], sheet)
    normal, shear = _filled(table, _NORMAL, repeat=True), _filled(table, _SHEAR)
    for column, values in ((_NORMAL, normal), (_SHEAR, shear)):
        table.refuse(values < 0, column, "is negative. Give its size.")
    levels, counts = np.unique(normal, return_counts=True)
    if _SLIP not in table and counts.max() <= 3:  # repeated tests
        return normal, shear, table.notes
    table.note("The peak shear stress at each normal stress is taken.")
    return levels, np.array([shear[normal == level].max() for level in levels]), table.notes


def read_oedometer(
    path: Path, sheet: str | None, e0: float | None, height: float | None
) -> tuple[Floats, Floats, list[str]]:
    """Pressures in the order of the test, and the vertical strain at each. `height` is in m."""
    columns = (_VOIDS, _SETTLEMENT, _COMPRESSION, _LOAD)
    table = read_table(path, columns, [[_LOAD], columns[:3]], sheet)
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
            table.note(f"e0 = {e0:g} is the first row's void ratio, at {pressure[0]:g} kPa.")
        return pressure, (e0 - voids) / (1 + e0), table.notes
    if _COMPRESSION in table:
        return pressure, _filled(table, _COMPRESSION), table.notes
    if height is None:
        raise InputError(
            f"{table.place}: has only settlements. Give the specimen's --height in mm."
        )
    return pressure, _filled(table, _SETTLEMENT) / height, table.notes


def _filled(table: Table, column: Column, *, repeat: bool = False) -> Floats:
    values = table.numbers(column, repeat=repeat)
    table.refuse(np.isnan(values), column, "is empty. Fill it in, or remove the row.")
    return values
