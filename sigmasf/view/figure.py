"""What all figures share."""

import io
import textwrap
import warnings

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, ScalarFormatter

from sigmasf.language import number

WATER, SLIP = "#0072b2", "#000000"
# Okabe and Ito's colours, which the colour-blind can tell apart.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


def new_figure(width: float, height: float, *titles: str) -> Figure:
    """A figure of that size in inches, with lines of title that are never read as mathematics."""
    figure = Figure(figsize=(width, height), layout="constrained")
    lines = [
        textwrap.shorten(title, int(11 * width), placeholder=" ...") for title in titles if title
    ]
    if lines:
        figure.suptitle("\n".join(lines), fontsize=11, parse_math=False)
    return figure


def localise(figure: Figure) -> None:
    """Write every tick in full, and in the present language."""
    for axes in (child for parent in figure.axes for child in (parent, *parent.child_axes)):
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), ScalarFormatter) or axis.get_scale() == "log":
                axis.set_major_formatter(FuncFormatter(lambda x, _: number(round(x, 12), ".10g")))
                axis.set_minor_formatter(NullFormatter())


def png(figure: Figure, dpi: int = 130, tight: bool = False) -> bytes:
    localise(figure)
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # drawn as a box; no more to do
        figure.savefig(content, format="png", dpi=dpi, bbox_inches="tight" if tight else None)
    return content.getvalue()
