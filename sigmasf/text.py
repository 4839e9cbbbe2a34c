"""Text as people's programs save it, and in a form for comparing words."""

import codecs
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unicode_encoding(raw: bytes) -> str:
    """The encoding that the first bytes show; UTF-8 if they show none."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in raw[:2]:  # UTF-16 without its mark
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return encoding


def unaccented(text: str) -> str:
    """Lower case without accents, so that "Độ sâu" and "DO SAU" compare equal."""
    letters = unicodedata.normalize("NFKD", text.lower().replace("đ", "d").replace("ð", "d"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def inert(text: str) -> str:
    """Text for a CSV cell, which a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
