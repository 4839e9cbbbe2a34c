"""What a person types or pastes, as the value of a key; and a value as text to edit.

Text that is no such value stays text. The checks then mark it, and nothing is solved with the value
that stood there before.
"""

import math
import re
from typing import Any

from sigmasf.language import language
from sigmasf.text import composed

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_X_IS_LATER = re.compile(r"(?i)^[yz] +x\b|[\t;] *(x|khoảng cách|distance|offset|station)\b")


def typed_number(text: str) -> float | None:
    """With a decimal point or a decimal comma."""
    text = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        return None
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def is_ambiguous(text: str) -> bool:
    """Whether it could as well be thousands, as 30,000 could."""
    pattern = r"[.,]\d00" if language.get() == "vi" else r"(,\d{3}|\.000)"
    return bool(re.fullmatch(rf"-?[1-9]\d{{0,2}}{pattern}", text.strip()))


def typed_row(text: str) -> list[float] | None:
    """Numbers parted by tabs, semicolons or spaces. A comma parts them only before a space."""
    cells = re.split(r"\s*;\s*|,\s+|\s+", text.strip(" \t\r[](),;"))
    numbers = [number for cell in cells if (number := typed_number(cell)) is not None]
    return numbers if len(numbers) == len(cells) and not _has_both_marks(text) else None


def _has_both_marks(text: str) -> bool:
    """Whether a mark may be one of thousands, because the other is there too."""
    return any(
        re.search(rf"(?<![\d.,])[1-9]\d{{0,2}}[{one}]\d{{3}}(?!\d)", text)
        and re.search(rf"\d[{other}]\d", text)
        for one, other in (".,", ",.")
    )


def typed_points(text: str) -> list[list[float]] | None:
    """One to a line, as Excel copies them. A first line without a digit is a heading.

    None if that heading puts x after the elevation.
    """
    lines = [line for line in text.splitlines() if line.strip()]
    heading = lines.pop(0) if len(lines) > 1 and not re.search(r"\d", lines[0]) else ""
    if _X_IS_LATER.search(heading.strip()) or _has_both_marks(text):
        return None
    rows = [row for line in lines if (row := typed_row(line)) and len(row) > 1]
    return rows if rows and len(rows) == len(lines) else None


def typed_value(kind: str, text: str) -> Any:
    """None for an empty field, which leaves the key out."""
    if not (text := composed(text).strip()):
        return None
    value: Any = text
    if kind in ("number", "integer"):
        value = None if is_ambiguous(text) else typed_number(text)
    elif kind in ("numbers", "point"):
        value = (
            None if any(map(is_ambiguous, text.split(";"))) and kind != "point" else typed_row(text)
        )
    elif kind == "points":
        value = typed_points(text)
    elif kind == "lines":
        value = [typed_points(block) for block in re.split(r"\n\s*\n", text)]
        value = value if all(value) else None
    elif kind == "names":
        value = [name.strip() for name in text.split(";") if name.strip()]
    elif kind == "object":
        pairs = [
            [half.strip() for half in one.split("=")] for one in text.split(";") if one.strip()
        ]
        value = dict(pairs) if all(len(pair) == 2 for pair in pairs) else None
    return text if value is None else value


def shown_value(value: Any) -> str:
    """Typed in again, it gives the same value."""
    if isinstance(value, dict):
        return "; ".join(f"{key} = {item}" for key, item in value.items())
    if isinstance(value, list):
        inner = value[0] if value else None
        deep = isinstance(inner, list) and inner and isinstance(inner[0], list)
        between = "\n\n" if deep else "\n" if isinstance(inner, list) else "; "
        return between.join(map(shown_value, value))
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text.replace(".", ",") if language.get() == "vi" else text
    return "" if value is None else str(value)
