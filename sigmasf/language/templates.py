"""A template in Vietnamese: the same keys and numbers, with its comments and names translated."""

import re
import tomllib
from importlib.resources import files

_NAME = re.compile(r'((?:title|name|material|clause|file) = |\[materials\.)("[^"]+"|\w+)')
_KEY = re.compile(r"\[|\w+ = ")


def in_vietnamese(template: str) -> str:
    words = tomllib.loads((files(__package__) / "templates.toml").read_text(encoding="utf-8"))

    def translated(line: str) -> str:
        off = "# " * line.startswith("# ")  # It may be a key that is switched off.
        if off and not _KEY.match(line[2:]):
            return off + str(words["comments"][line[2:]])
        code, mark, comment = line.removeprefix(off).partition("# ")
        code = _NAME.sub(
            lambda found: f'{found[1]}"{words["names"][found[2].strip(chr(34))]}"', code
        )
        return off + code + mark + (words["comments"][comment] if mark else "")

    return "".join(f"{translated(line)}\n" for line in template.splitlines())
