"""Find the one table in a file that is meant, and tell its data from titles and signatures."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from sigmasf.errors import InputError
from sigmasf.tables.headers import SEARCHED, Column, Header, find_header, is_data, unit_in
from sigmasf.tables.sheets import Cell, Sheet, read_sheets
from sigmasf.tables.table import Table
from sigmasf.text import composed, unaccented

_SIGNED = re.compile(
    r"nguoi (lap|ve|kiem|thi|thuc)|kiem tra|chu nhiem|giam doc|truong phong|(prepared|checked|"
    r"approved|logged) by"
)


def read_table(
    path: Path,
    columns: Sequence[Column],
    needed: Sequence[Sequence[Column]],
    sheet: str | None = None,
) -> Table:
    """The one table in a file that has the needed columns."""
    return choose_table(path, read_sheets(path), columns, needed, sheet)


def choose_table(
    path: Path,
    sheets: list[Sheet],
    columns: Sequence[Column],
    needed: Sequence[Sequence[Column]],
    name: str | None = None,
) -> Table:
    if name is not None:
        names = ", ".join(sheet.name for sheet in sheets if sheet.name) or "none"
        if not (sheets := [sheet for sheet in sheets if composed(sheet.name) == composed(name)]):
            raise InputError(f"{path}: has no sheet '{name}'. Its sheets are: {names}.")
    found = [(sheet, *find_header(sheet.rows, columns, needed)) for sheet in sheets]
    found.sort(key=lambda item: (len(item[2]), -len(item[1].headings)))
    if not found or found[0][2]:
        lacking = found[0][2] if found else needed
        wanted = " and ".join(f"'{choice[0].label}'" for choice in lacking)
        among = f" among its first {SEARCHED}" * any(len(sheet.rows) > SEARCHED for sheet in sheets)
        raise InputError(
            f"{path}: no header row{among} has a column like {wanted}. Add or rename it."
        )
    sheet, header, _ = found[0]
    rivals = [other.name for other, _, lacking in found if other.name and not lacking]
    if len(rivals) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(rivals)} could each be meant. Name the sheet."
        )
    table = Table(
        f"{path}, {sheet.name}" if sheet.name else str(path),
        sheet,
        header.headings,
        header.cells,
        [],
    )
    if sheet.font == "?":
        table.note("note.lost-letters")
    elif sheet.font:
        table.note("note.old-font", font=sheet.font)
    _add_rows(table, header)
    if not table.rows:
        raise InputError(f"{table.place}: has no rows below its header. Add the readings.")
    return table


def transposed(sheet: Sheet, start: int = 0) -> Sheet:
    """With its columns for rows, from that row on. Their numbers are those of the columns."""
    columns = zip_longest(*(cells for _, cells in sheet.rows[start:]), fillvalue="")
    rows = [
        (n, list[Cell](cells)) for n, cells in enumerate(columns, 1) if any(c != "" for c in cells)
    ]
    return Sheet(sheet.name, rows, "", sheet.font, turned=True)


def _add_rows(table: Table, header: Header) -> None:
    sheet = table.sheet
    title = " | ".join(_text(cells) for _, cells in sheet.rows[: header.start])
    table.unit = unit_in(title)
    repeated = [cells for _, cells in sheet.rows[: header.end]]
    signed = False
    for number, cells in sheet.rows[header.end :]:
        if sheet.delimiter == "," and _splits_numbers(cells, len(header.cells)):
            raise InputError(
                f"{table.place}: row {number}: has more cells than the header, as if commas were "
                "both delimiters and decimal marks. Save it with semicolons, "
                "or with decimal points."
            )
        if cells in repeated[header.start :]:
            continue
        has_data = any(map(is_data, cells))
        signed = not has_data and (signed or bool(_SIGNED.search(unaccented(_text(cells)))))
        if signed or cells in repeated or _is_remark(cells):
            if cells not in repeated:
                table.note("note.remark", row=number, text=_text(cells)[:60])
            # The latest title comes first, and the earlier ones stand for what it does not say.
            title = f"{_text(cells)} | {title[:2000]}"
        else:
            table.rows.append((number, cells))
            table.titles[number] = title


def _text(cells: list[Cell]) -> str:
    return " ".join(
        f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells if cell != ""
    )


def _splits_numbers(cells: list[Cell], width: int) -> bool:
    return len(cells) > width and any(re.fullmatch(r"\d+", str(cell)) for cell in cells[1:])


def _is_remark(cells: list[Cell]) -> bool:
    """A comment, one cell of text, or a label with its value, such as "Borehole:" and "BH2"."""
    first, *others = (cell for cell in cells if cell != "")
    if not isinstance(first, str):
        return False
    if re.match(r"#(?![A-Z/0]+[!?]?$)", first) or first.endswith(":"):
        return True
    return not others and bool(re.match(r"[^\W\d]|[*`]", first))
