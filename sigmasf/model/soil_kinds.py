"""Which correlations suit a soil, from its name in a log."""

import re

from sigmasf.text import unaccented

_SYMBOLS = {"sw": "sand", "sp": "sand", "sm": "silty-sand", "sc": "silty-sand"}
_SYMBOLS |= dict.fromkeys(("cl", "ch", "ol", "oh"), "clay")
# Soils that none of the correlations was made for.
_ROCKS = (
    r"(?:silt|sand|mud|clay|lime|iron|grit)stone|(?:bed)?rock|chalk|shale|slate|granite|basalt|"
    r"dolerite|gneiss|schist|coal|conglomerate|breccia|tuff|marl"
)
_OTHERS = rf"silt|gravel|peat|fill|topsoil|cobbles?|boulders?|made ground|concrete|{_ROCKS}"
_VIETNAMESE = (
    r"\b(than bun|dat (?:dap|lap)|san lap|cat ket|set ket|bot ket|soi|cuoi|dam|san|bui|da|cat|set|"
    r"bun)\b"
)


def kind_of(name: str) -> str | None:
    """One of "sand", "silty-sand" and "clay"; None if the name is of another soil, or unclear."""
    words = unaccented(name)
    if symbol := re.fullmatch(r"(s[wpmc]|[co][lh])(-\w\w)?( \(.*\))?", words):
        return _SYMBOLS[symbol[1]]
    main = _main_noun(name)
    main = {"cat": "sand", "set": "clay", "bun": "clay"}.get(main, main)
    if main == "sand" and re.search(r"\b(silty|clayey|silt|clay|fines|pha|bui|a cat|set)\b", words):
        return "silty-sand"
    return main if main in ("sand", "clay") else None


def is_rock(name: str) -> bool:
    return bool(re.fullmatch(rf"{_ROCKS}|da|\w+ ket", _main_noun(name)))


def _main_noun(name: str) -> str:
    """It comes first in Vietnamese (cát pha sét), and last or in capitals in English."""
    words = unaccented(name)
    nouns = rf"\b(sand|clay|{_OTHERS})s?\b"
    # The main soil is in the first clause that names one; the rest tell what is in it.
    clauses = re.split(
        r"[,.;:(]|\b(?:with|traces?|some|little|occasional|interbedded|containing|over)\b", words
    )
    english = next((found for clause in clauses if (found := re.findall(nouns, clause))), [])
    capitals = [word for word in re.findall(nouns, name, re.IGNORECASE) if word.isupper()]
    if len({word.lower() for word in capitals}) == 1 and not name.isupper():
        return str(capitals[0].lower())
    if english:
        mixed = re.search(rf"{nouns} ?(and|or|/|&) ?(sand|clay|silt)\b", words)
        return "" if mixed else str(english[-1])
    vietnamese = re.search(_VIETNAMESE, re.split(r"\b(?:lan|xen|kep|chua)\b", words)[0])
    return vietnamese[1] if vietnamese and not re.search(r"\bbun (a )?cat\b", words) else ""
