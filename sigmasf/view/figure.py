"""What all figures share."""

import textwrap
import warnings
from pathlib import Path

from matplotlib.figure import Figure

from sigmasf.results.folder import replacing

WATER, SLIP = "#0072b2", "#000000"


def new_figure(width: float, height: float, *titles: str) -> Figure:
    """A figure of that size in inches, with lines of title that are never read as mathematics."""
    figure = Figure(figsize=(width, height), layout="constrained")
    lines = [
        textwrap.shorten(title, int(11 * width), placeholder=" ...") for title in titles if title
    ]
    figure.suptitle("\n".join(lines), fontsize=11, parse_math=False)
    return figure


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as partial, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # drawn as a box; no more to do
        figure.savefig(partial, format="png", dpi=130)
