"""The strata of a log, from the names and the depths of its rows."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from mesh.simplex import Floats

SAMPLER = 0.6  # m; a longer range of depth is a stratum, not a test


@dataclass(frozen=True)
class LoggedStratum:
    name: str
    top: float
    bottom: float


def named_rows(layers: list[str], descriptions: list[str]) -> list[str]:
    """The stratum of each row. A description holds for its own layer, on whichever row it stands.

    Two layers with one description stay two, and each gets its number after it.
    """
    texts: list[str] = []
    for _, run in groupby(zip(layers, descriptions, strict=True), lambda row: row[0].casefold()):
        own = [text for _, text in run]
        last = next(filter(None, own), "") if any(layers) else ""
        texts += [last := text or last for text in own]
    sharing = defaultdict(set)
    for layer, text in zip(layers, texts, strict=True):
        sharing[text.casefold()].add(layer.casefold())
    return [
        f"{text} ({layer})" if text and len(sharing[text.casefold()]) > 1 else text or layer
        for layer, text in zip(layers, texts, strict=True)
    ]


def strata_of(
    names: list[str], top: Floats, bottom: Floats, whole: bool = False
) -> tuple[LoggedStratum, ...]:
    """Runs of one name. They meet where their ranges do, or else halfway between their rows.

    The ranges are `whole` if they are known to be those of the strata.
    """
    rows = [index for index in np.argsort(top, kind="stable") if top[index] >= 0]
    if not any(names) or not rows:
        return ()
    runs = [list(run) for _, run in groupby(rows, lambda index: names[index].casefold())]
    limits = [0.0]
    for above, below in pairwise(runs):
        last, first = above[-1], below[0]
        meets = whole or bottom[last] - top[last] > SAMPLER or bottom[last] >= top[first]
        limits.append(float(top[first] if meets else (top[last] + top[first]) / 2))
    spelt = {names[index].casefold(): names[index] for index in reversed(rows)}
    return tuple(
        LoggedStratum(spelt[names[run[0]].casefold()] or "unnamed", start, end)
        for run, start, end in zip(runs, limits, [*limits[1:], math.inf], strict=True)
    )
