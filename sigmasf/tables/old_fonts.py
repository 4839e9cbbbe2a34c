"""Vietnamese that was typed for the fonts of TCVN3 (ABC) or VNI, or saved without its letters.

Those fonts put their letters in the places of Western ones, so "Độ sâu" is stored as "§é s©u".
"""

import re
import unicodedata
from collections.abc import Callable, Iterable

from sigmasf.text import composed, unaccented

_TCVN3 = str.maketrans(
    "µ¶·¸¹¨»¼½¾Æ©ÇÈÉÊËÌÎÏÐÑªÒÓÔÕÖ×ØÜÝÞßáâãä«åæçèé¬êëìíîïñòóô\xadõö÷øùúûüýþ®¡¢£¤¥¦§",
    "àảãáạăằẳẵắặâầẩẫấậèẻẽéẹêềểễếệìỉĩíịòỏõóọôồổỗốộơờởỡớợùủũúụưừửữứựỳỷỹýỵđĂÂÊÔƠƯĐ",
)
_TONES = ("", "\u0301", "\u0300", "\u0309", "\u0303", "\u0323")
# VNI follows a vowel with one sign for both its hat and its tone.
_VNI_SIGNS = {
    sign: hat + tone
    for hat, signs in (("", " ùøûõï"), ("\u0302", "âáàåãä"), ("\u0306", "êéèúüë"))
    for sign, tone in zip(signs, _TONES, strict=True)
    if sign != " "
}
_VNI_LETTERS = dict(zip("ôöñæóòî", "ơưđỉĩịỵ", strict=True))
_SYLLABLE = re.compile(r"(ngh?|[cgknpt]h|tr|[bcdghklmnqrstvx]?)[aeiouy]{1,3}(ng|nh|ch|[cmnpt]?)")
_WORD = re.compile(r"[A-Za-z\x80-\uffff]+")
# The words of logs, which can be known again when Excel has put ? for some of their letters.
_PHRASES = (
    "độ sâu", "chiều sâu", "số búa", "số nhát", "mô tả", "tên lớp", "hố khoan", "lỗ khoan",
    "cao độ", "bề dày", "loại đất", "tên đất", "đất lấp", "đất đắp", "cát kết", "sét kết",
    "dung trọng", "chỉ số dẻo", "áp lực", "ứng suất", "cắt", "lớp", "dẻo", "mềm", "cứng", "chảy",
    "hạt", "mịn", "chặt", "vừa", "sỏi", "cuội", "lẫn", "kẹp",
)  # fmt: skip


def from_tcvn3(text: str) -> str:
    # Alone, a sign such as ÷ or × is itself.
    return _WORD.sub(
        lambda word: (
            word[0].translate(_TCVN3) if word[0].isalpha() or len(word[0]) > 1 else word[0]
        ),
        text,
    )


def from_vni(text: str) -> str:
    letters = ""
    for letter in text:
        small = letter.lower()
        if small in _VNI_SIGNS and letters[-1:].lower() in tuple("aeouyơư"):
            letters += _VNI_SIGNS[small]
        else:
            own = _VNI_LETTERS.get(small, small)
            letters += own if letter == small else own.upper()
    return composed(letters)


FONTS = {"TCVN3": from_tcvn3, "VNI": from_vni}


def sense(texts: Iterable[str]) -> int:
    """How many more of the words with accents are Vietnamese syllables than are not."""
    words = (word for text in texts for word in _WORD.findall(text) if not word.isascii())
    return sum(1 if _is_syllable(word) else -1 for word in words)


def _is_syllable(word: str) -> bool:
    marks = [
        letter for letter in unicodedata.normalize("NFD", word) if unicodedata.combining(letter)
    ]
    tones = sum(mark in _TONES for mark in marks)
    known = set(marks) <= {*_TONES, "\u0302", "\u0306", "\u031b"} and word.isalpha()
    in_one_case = word[1:].islower() or word.isupper() or len(word) == 1
    return known and tones < 2 and in_one_case and bool(_SYLLABLE.fullmatch(unaccented(word)))


def font_of(texts: Iterable[str]) -> str | None:
    """The old font in which these texts make most sense, if they make more than as they stand."""
    western = [text for text in set(texts) if not text.isascii() and max(text) < "\u0100"]
    gains = {name: sense(map(convert, western)) for name, convert in FONTS.items()}
    best = max(gains, key=lambda name: gains[name])
    return best if gains[best] > max(sense(western), 0) + 1 else None


def converter(font: str) -> Callable[[str], str]:
    """A cell with true Vietnamese letters, or one that would lose by it, is left as it is."""

    def convert(text: str) -> str:
        if text.isascii() or max(text) >= "\u0100":
            return text
        return new if sense([new := FONTS[font](text)]) >= sense([text]) else text

    return convert


def with_lost_letters(text: str) -> str:
    for phrase in _PHRASES if "?" in text else ():
        pattern = "".join(
            letter if letter < "\u0100" else f"[?ð{unaccented(letter)}{letter}]"
            for letter in phrase
        )
        for found in re.finditer(rf"(?<![\w?]){pattern}(?![\w?])", text, re.IGNORECASE):
            known = phrase.capitalize() if found[0][0].isupper() else phrase
            text = (
                text[: found.start()]
                + (known if "?" in found[0] else found[0])
                + text[found.end() :]
            )
    return text
