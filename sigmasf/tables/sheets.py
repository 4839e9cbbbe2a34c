"""A file as grids of cells, before any cell has a meaning."""

import csv
import datetime
import io
import logging
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sigmasf.errors import InputError
from sigmasf.files import read
from sigmasf.tables.old_fonts import FONTS, converter, font_of, sense, with_lost_letters
from sigmasf.text import composed, decoded, unicode_encoding

MAX_BYTES = 20_000_000
MAX_UNPACKED = 200_000_000
MAX_ROWS, MAX_COLUMNS = 200_000, 1000

Cell = str | float | datetime.date
Row = tuple[int, list[Cell]]  # with its number in the file


@dataclass(frozen=True)
class Sheet:
    """A worksheet, an AGS4 group, or a text file cut at one delimiter. Empty rows are left out."""

    name: str
    rows: list[Row]
    delimiter: str = ""
    font: str = ""  # "TCVN3" or "VNI" if its text was converted; "?" if lost letters were restored
    turned: bool = False  # whether its rows are the file's columns


def read_sheets(path: Path) -> list[Sheet]:
    """The file's content decides its kind, not its ending."""
    try:
        raw = read(path, MAX_BYTES + 1)
    except OSError as error:
        reason = "is a folder" if path.is_dir() else f"cannot be read ({error.strerror})"
        raise InputError(f"{path}: {reason}. Give a CSV, Excel or AGS4 file.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: is over the limit of {MAX_BYTES / 1e6:g} MB. Keep fewer rows.")
    if raw.startswith(b"PK\x03\x04"):
        return list(map(_legible, _workbook(path, raw)))
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        return list(map(_legible, _old_workbook(path, raw)))
    text, font = _text(path, raw)
    if re.search(r'^"\*\*[A-Z?]{3,5}"', text, re.MULTILINE):
        raise InputError(f"{path}: is AGS3. Convert it to AGS4, or save the log as CSV.")
    if re.search(r'^"?GROUP"?,', text, re.MULTILINE) and "HEADING" in text:
        return _groups(path, text)
    if text.rstrip().count("\n") >= MAX_ROWS:
        raise _too_long(path)
    sheets = (_delimited(path, text, delimiter) for delimiter in ";\t,|")
    return [replace(sheet, font=font) if font else _legible(sheet) for sheet in sheets]


def _text(path: Path, raw: bytes) -> tuple[str, str]:
    """And its old font, if it has one. Windows-1258 would turn that font's signs into others."""
    if unicode_encoding(raw) == "utf-8-sig" and "\ufffd" in raw.decode("utf-8", "replace"):
        western = raw.decode("latin-1")
        if (font := font_of([western])) and sense([text := FONTS[font](western)]) > sense(
            [composed(raw.decode("cp1258", "replace"))]
        ):
            return re.sub("\r+\n?", "\n", text), font
    return decoded(path, raw), ""


def _legible(sheet: Sheet) -> Sheet:
    texts = {cell for _, cells in sheet.rows for cell in cells if isinstance(cell, str)}
    font = font_of(texts)
    convert = converter(font) if font else with_lost_letters
    changed = {text: new for text in texts if (new := convert(text)) != text}
    if not changed:
        return sheet
    rows: list[Row] = [
        (number, [changed.get(cell, cell) if isinstance(cell, str) else cell for cell in cells])
        for number, cells in sheet.rows
    ]
    return replace(sheet, rows=rows, font=font or "?")


def _too_long(path: Path) -> InputError:
    return InputError(
        f"{path}: is over the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns. Keep fewer."
    )


def _row(number: int, values: Sequence[object]) -> list[Row]:
    def cell(value: object) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return float(value)
        if isinstance(value, datetime.date):
            return value
        text = unicodedata.normalize("NFC", "" if value is None else str(value))
        return " ".join(text.replace("\u200b", "").split())

    cells = [cell(value) for value in values]
    while cells and cells[-1] == "":
        cells.pop()
    return [(number, cells)] if cells else []


def _delimited(path: Path, text: str, delimiter: str) -> Sheet:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [row for values in reader for row in _row(reader.line_num, values)]
    except csv.Error as error:
        raise InputError(f"{path}: row {reader.line_num}: {error}. Check its quotes.") from None
    return Sheet("", rows, delimiter)


def _workbook(path: Path, raw: bytes) -> list[Sheet]:
    import openpyxl

    sheets = []
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
                raise InputError(
                    f"{path}: unpacks to over the limit of {MAX_UNPACKED / 1e6:g} MB. "
                    "Keep fewer sheets."
                )
        with warnings.catch_warnings(action="ignore"):  # of styles that it does not know
            results = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            typed = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
            for pair in zip(results.worksheets, typed.worksheets, strict=True):
                for sheet in pair:
                    sheet.reset_dimensions()  # other programs state them wrongly
                values = (
                    list(map(_shown, cells, formulas))
                    for cells, formulas in zip(*pair, strict=True)
                )
                sheets.append(Sheet(pair[0].title, _rows(path, values)))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML raise
        raise InputError(f"{path}: is not a whole XLSX file ({error}). Save it again.") from None
    return sheets


def _old_workbook(path: Path, raw: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (
        BaseException
    ) as error:  # A damaged file can make its Rust code panic, which is no Exception.
        if isinstance(error, KeyboardInterrupt):
            raise
        raise InputError(
            f"{path}: is a locked or a damaged Excel file ({error}). Save it as .xlsx, "
            "with no password."
        ) from None
    return [Sheet(name, _rows(path, grid)) for name, grid in grids.items()]


def _rows(path: Path, grid: Iterable[Sequence[object]]) -> list[Row]:
    """Empty rows that are only formatted do not count against the limit."""
    rows: list[Row] = []
    for number, values in enumerate(grid, 1):
        if values and (row := _row(number, values)):
            if number > MAX_ROWS or len(row[0][1]) > MAX_COLUMNS:
                raise _too_long(path)
            rows += row
    return rows


def _shown(cell: object, formula: object) -> object:
    """What the user sees: a percentage as such, and a formula that was never calculated."""
    value = getattr(cell, "value", None)
    # A per cent sign in quotes, or after a backslash, is only lettering.
    form = re.sub(r'"[^"]*"|[\\_*].', "", getattr(cell, "number_format", "") or "")
    if isinstance(value, int | float) and "%" in form:
        return f"{100 * value:.10f}%"
    never_calculated = value is None and getattr(cell, "data_type", "") != "str"
    return getattr(formula, "value", None) if never_calculated else value


def _groups(path: Path, text: str) -> list[Sheet]:
    """Each AGS4 group, with its units in its headings."""
    from python_ags4 import AGS4

    logging.getLogger("python_ags4").addHandler(logging.NullHandler())
    lines = (line.strip().rstrip(",") for line in text.split("\n"))
    try:
        groups, _, starts = AGS4.AGS4_to_dict(io.StringIO("\n".join(lines)), get_line_numbers=True)
    except (AGS4.AGS4Error, LookupError, csv.Error) as error:
        raise InputError(f"{path}: is not valid AGS4: {error} Export it again.") from None
    sheets = []
    for name, columns in groups.items():
        kinds, numbers = columns.pop("HEADING", []), columns.pop("line_number", [])
        records = list(zip(kinds, numbers, zip(*columns.values(), strict=True), strict=False))
        units = next((cells for kind, _, cells in records if kind == "UNIT"), [""] * len(columns))
        header = [
            f"{key} ({unit})" if unit else key for key, unit in zip(columns, units, strict=True)
        ]
        rows = _row(starts[name]["GROUP"] + 1, header)
        rows += [
            row for kind, n, cells in records if kind == "DATA" for row in _row(n, list(cells))
        ]
        sheets.append(Sheet(name, rows))
    return sheets
