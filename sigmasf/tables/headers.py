"""Find a table's header, and what each of its columns holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from sigmasf.tables.sheets import Cell, Row
from sigmasf.text import unaccented

# Factors to kPa, m, kN/m³ and plain ratios, by the unit in lower case. kG is the kilogram-force.
PRESSURE = {
    "kpa": 1.0, "kn/m2": 1.0, "mpa": 1e3, "mn/m2": 1e3, "n/mm2": 1e3, "pa": 1e-3, "n/m2": 1e-3,
    "kg/cm2": 98.0665, "kgf/cm2": 98.0665, "ksc": 98.0665, "dan/cm2": 100.0, "bar": 100.0,
    "n/cm2": 10.0, "t/m2": 9.80665, "tf/m2": 9.80665, "psi": 6.89476, "psf": 0.0478803,
}  # fmt: skip
LENGTH = {"m": 1.0, "mbgl": 1.0, "cm": 0.01, "mm": 1e-3, "ft": 0.3048, "feet": 0.3048}
WEIGHT = {"kn/m3": 1.0, "t/m3": 9.80665, "g/cm3": 9.80665, "kg/m3": 9.80665e-3}
STRAIN = {"%": 0.01, "-": 1.0, "mm/mm": 1.0, "m/m": 1.0}
SPEED = {"m/s": 1.0, "cm/s": 0.01, "m/ngay": 1 / 86400, "m/ngd": 1 / 86400, "m/day": 1 / 86400}
_UNITS = {*PRESSURE, *LENGTH, *WEIGHT, *STRAIN, *SPEED}
_SYMBOLS = {
    "σ": " sigma", "ε": " eps", "τ": " tau", "γ": " gamma", "δ": " delta ", "φ": " phi ",
    "ϕ": " phi ", "∆": " delta ", "−": "-", "–": "-", "_": " ",
}  # fmt: skip
DEEPEST = 4  # rows of a header
SEARCHED = 60  # rows in which a header is looked for


@dataclass(frozen=True, eq=False)
class Column:
    """One meaning that a column can have."""

    label: str  # as a header that would be understood
    patterns: tuple[str, ...]  # for the header without accents and units; earlier ones win
    units: Mapping[str, float] | None = None


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    unit: str | None
    rank: int


@dataclass(frozen=True)
class Header:
    """The headings of each meaning, best first. It has the rows from `start` to before `end`."""

    headings: dict[Column, list[Heading]]
    start: int
    end: int
    cells: list[Cell]


def find_header(
    rows: list[Row], columns: Sequence[Column], needed: Sequence[Sequence[Column]]
) -> tuple[Header, list[Sequence[Column]]]:
    """The row, or stack of rows, that names most columns; and which of `needed` it lacks.

    Each entry of `needed` lists columns of which one will do. A header takes the first meaning
    in `columns` that fits it.
    """

    def score(header: Header) -> tuple[int, ...]:
        best = [headings[0] for headings in header.headings.values()]
        tied = sum(
            other.rank == own[0].rank
            for own in header.headings.values()
            for other in own[1:]
            if other.text == own[0].text
        )
        count = sum(map(len, header.headings.values())) - tied
        return (
            -len(_lacking(header, needed)),
            len(best),
            count,
            sum(h.unit is not None for h in best),
        )

    best = Header({}, 0, 0, [])
    for start, (_, upper) in enumerate(rows[:SEARCHED]):
        if _is_title(upper):
            continue
        header = Header(_match(upper, columns), start, start + 1, upper)
        best = max(best, header, key=score)
        for end in range(start + 2, min(start + DEEPEST, len(rows)) + 1):
            lower = rows[end - 1][1]
            if (
                len(upper) < 2
                or not (header.headings or end == start + 2)
                or not _goes_on(header, lower)
            ):
                break
            cells = _stacked([row for _, row in rows[start:end]])
            header = Header(_match(cells, columns), start, end, cells)
            # A row of mere symbols names nothing new, and is no data either.
            symbols = best.start == start and all(len(str(cell)) < 8 for cell in lower)
            best = max((header, best) if symbols else (best, header), key=score)
    if best.headings and best.end < len(rows) and _numbers_columns(rows[best.end][1], best):
        best = replace(best, end=best.end + 1)
    return best, _lacking(best, needed)


def _is_title(cells: list[Cell]) -> bool:
    """Such as "Depth of the hole (m):", with its value beside it."""
    return any(str(cell).endswith(":") and is_data(value) for cell, value in pairwise(cells))


def _goes_on(header: Header, lower: list[Cell]) -> bool:
    """Whether a row can be more of the header. It may have the numbers of a chart's axis."""
    named = {
        heading.index for column, own in header.headings.items() if column.label for heading in own
    }
    numbers = {index for index, cell in enumerate(lower) if is_data(cell)}
    words = sum(cell != "" for cell in lower) - len(numbers)
    return not numbers or (words > 1 and bool(named) and min(numbers) > max(named) + 1)


def _numbers_columns(cells: list[Cell], header: Header) -> bool:
    """Whether a row is 1, 2, 3 and so on across the table. With few columns that could be data."""
    texts = [f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells if cell != ""]
    numbers = [re.sub(r"^[-(\[]|[)\]]$", "", text) for text in texts]  # Excel makes −1 of (1).
    counts = numbers == [str(n) for n in range(1, len(texts) + 1)]
    return counts and (
        numbers != texts or len(texts) >= max(4, sum(c != "" for c in header.cells) - 1)
    )


def _lacking(header: Header, needed: Sequence[Sequence[Column]]) -> list[Sequence[Column]]:
    return [choice for choice in needed if not set(choice) & set(header.headings)]


def is_data(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(re.fullmatch(r"[-+>]?[\d.,/ %-]*\d[\d.,/ %-]*", cell))


def _stacked(rows: list[list[Cell]]) -> list[Cell]:
    """Header rows as one. An empty cell above a filled one is merged with the one to its left."""
    stacked: list[Cell] = []
    spanning: list[Cell] = [""] * len(rows)
    for column in zip_longest(*rows, fillvalue=""):
        filled = [level for level, cell in enumerate(column) if cell != ""]
        first = filled[0] if filled else 0
        spanning = [*spanning[:first], *column[first:]]
        stacked.append(
            " ".join(f"{c:g}" if isinstance(c, float) else str(c) for c in spanning if c != "")
        )
    return stacked


def unit_in(text: str) -> str | None:
    """The known unit that a title gives for the whole table, as in "Đơn vị: T/m²"."""
    found = re.search(r"(?:don vi(?: tinh)?|dvt|\bunits?)\b:? *\(?([^\s)]+)", _plain(text))
    return found[1] if found and found[1] in _UNITS else None


def _plain(text: str) -> str:
    plain = unaccented(text).translate(str.maketrans(_SYMBOLS)).replace("^", "").lstrip("# ")
    return re.sub(r"\s*/\s*", "/", plain)


def _match(cells: list[Cell], columns: Sequence[Column]) -> dict[Column, list[Heading]]:
    found: dict[Column, list[Heading]] = {}
    for index, cell in enumerate(cells):
        words, unit = _split(str(cell))
        for column in columns:
            ranks = [n for n, pattern in enumerate(column.patterns) if re.search(pattern, words)]
            if ranks:
                found.setdefault(column, []).append(Heading(index, str(cell), unit, ranks[0]))
                break
    return {column: sorted(headings, key=lambda h: h.rank) for column, headings in found.items()}


def _split(text: str) -> tuple[str, str | None]:
    """A heading's words, and its unit: a known one, or else what looks like one in brackets."""
    plain, primes = re.subn("(?<=\\w)['′’]", "", _plain(text))
    plain = re.sub(r"(n\w* ?= ?)?\(?n2 ?\+ ?n3\)?", "n30", plain)
    unit = None
    brackets = list(re.finditer(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]", plain))
    known = [found for found in brackets if found[1].replace(" ", "") in _UNITS]
    strange = [found for found in brackets if not re.search(r"sigma|eps|tau|s1|^.?\d?$", found[1])]
    last = re.search(r"[\s,:]([^\s,:]+)\s*$", plain)
    if found := (known[-1] if known else last if last and last[1] in _UNITS else None):
        unit, plain = found[1].replace(" ", ""), plain[: found.start()] + " " + plain[found.end() :]
    elif strange:
        unit, plain = strange[-1][1], plain.replace(strange[-1][0], " ")
    words = " ".join(re.findall(r"[a-z0-9]+|-|\?", plain)) + " prime" * bool(primes)
    return re.sub(
        r"\b(sigma|sig|eps|epsilon|gamma|n) (?=[13]\b|[2vn]\b|[36]0\b)", r"\1", words
    ), unit
