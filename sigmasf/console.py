"""Text for the terminal: live progress, and output that any console can print."""

import sys
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from sigmasf.progress import Progress

_SPELLED = {
    "Σ": "Sum", "φ": "phi", "ψ": "psi", "γ": "gamma", "ν": "nu", "−": "-", "≤": "<=", "°": " deg",
    "đ": "d", "Đ": "D",
}  # fmt: skip


def printable(text: str, stream: TextIO) -> str:
    """The text without control codes, and spelled out where the stream lacks a letter."""

    def letter(original: str) -> str:
        if unicodedata.category(original) == "Cc" and original != "\n":
            return " "
        try:
            original.encode(stream.encoding or "ascii")
        except UnicodeEncodeError:
            plain = unicodedata.normalize("NFKD", _SPELLED.get(original, original))
            return plain.encode("ascii", "ignore").decode() or "?"
        return original

    return "".join(map(letter, text))


def say(text: str = "", stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    print(printable(text, stream), file=stream, flush=True)


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """One changing line on a terminal; in a log, a line at each change and then one a second."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("", spinner="line") as status:
            yield lambda step: status.update(Text(printable(_line(step), sys.stderr)))
        return
    last: tuple[tuple[str, str, str | None], float] = (("", "", None), 0.0)

    def log(step: Progress) -> None:
        nonlocal last
        topic, now = (step.phase, step.activity, step.flow), time.monotonic()
        if topic != last[0] or now > last[1] + 1:
            say(_line(step), sys.stderr)
            last = topic, now

    yield log


def _line(step: Progress) -> str:
    text = f"{step.phase}: {step.activity}" if step.phase else step.activity
    return text if step.msf is None else f"{text}, {step.flow} rule, ΣMsf = {step.msf:.3f}"
