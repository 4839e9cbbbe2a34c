"""The critical surfaces that SLOPE/W has stored, with their factors."""

import re
from dataclasses import dataclass

import numpy as np

from mesh.simplex import Floats
from sigmasf.geostudio.archive import Archive, number
from sigmasf.geostudio.project import GeoAnalysis

FAILED = 900  # A factor such as 994 is the code of a trial that failed.


@dataclass(frozen=True)
class StoredSurface:
    fs: float
    line: Floats  # the bases of its slices, from left to right
    centre: Floats  # of a circle, or else only the axis of moments


def stored_surfaces(archive: Archive, analysis: GeoAnalysis) -> dict[int, StoredSurface]:
    """By time step, where 0 is the start of a transient parent. Empty if it was never solved."""
    found = {}
    for name in sorted(archive.names):
        if step := re.fullmatch(rf"{re.escape(analysis.name)}/(\d+)/slip_surface\.csv", name):
            trials = [row for row in archive.table(name) if 0 < number(row["SlipFOS"]) < FAILED]
            least = min(trials, key=lambda row: number(row["SlipFOS"]), default=None)
            if least and (
                surface := _surface(archive, name.rpartition("/")[0], least, analysis.units.length)
            ):
                found[int(step[1])] = surface
    return found


def _surface(
    archive: Archive, folder: str, trial: dict[str, str], metres: float
) -> StoredSurface | None:
    for kind, base in (("slice", "YBot"), ("column", "YBackBot")):
        if (name := f"{folder}/{kind}_{trial['SlipNum']}.csv") in archive.names:
            ends = [
                [number(row[f"X{side}"]), number(row[base + side])]
                for row in archive.table(name)
                for side in ("Left", "Right")
            ]
            points = metres * np.array(sorted(ends))
            centre = metres * np.array([number(trial["SlipCenterX"]), number(trial["SlipCenterY"])])
            return StoredSurface(
                number(trial["SlipFOS"]), points[np.r_[True, np.diff(points[:, 0]) > 1e-4]], centre
            )
    return None
