"""Pictures of a 3D trench: rendered by PyVista in a child process, lettered by matplotlib."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import imread

from sigmasf.view.figure import new_figure

RENDERER = Path(__file__).with_name("render.py")


def trench_figure(
    fields: Path, slip_surface: Path, trench: dict[str, Any], *titles: str
) -> Figure | None:
    """The mechanism, mirrored to the whole panel. None if this machine cannot render it."""
    views = _render(fields, slip_surface, trench)
    if views is None:
        return None
    figure = new_figure(10, 7, *titles)
    captions = (
        f"One wall, seen from the trench's centre plane\n(panel {trench['length']:g} m long, "
        f"{trench['depth']:g} m deep)",
        "The slip surfaces behind both walls",
    )
    for index, view in enumerate(views):
        axes = figure.add_subplot(1, len(views), index + 1)
        axes.imshow(view)
        axes.set_title(captions[index], fontsize=10)
        axes.set_axis_off()
        if index == 0:
            scale = ScalarMappable(Normalize(0, 1), colormaps["YlGnBu"].resampled(10))
            figure.colorbar(
                scale, ax=axes, label="Movement in the last step (relative)", shrink=0.6
            )
    return figure


def _render(fields: Path, slip_surface: Path, trench: dict[str, Any]) -> list[np.ndarray] | None:
    with tempfile.TemporaryDirectory() as scratch:
        pictures = [str(Path(scratch, f"{n}.png")) for n in range(2)]
        job = {
            "fields": str(fields),
            "slip_surface": str(slip_surface),
            "trench": trench,
            "pictures": pictures,
        }
        Path(scratch, "job.json").write_text(json.dumps(job), encoding="utf-8")
        command = [sys.executable, "-P", str(RENDERER), str(Path(scratch, "job.json"))]
        try:
            subprocess.run(command, capture_output=True, timeout=600, check=True)
        except (subprocess.SubprocessError, OSError):
            return None
        return [_cropped(imread(picture)) for picture in pictures]


def _cropped(image: np.ndarray) -> np.ndarray:
    drawn = np.asarray(image[..., :3].min(axis=2) < 0.99)
    if not drawn.any():
        return image
    rows, columns = np.flatnonzero(drawn.any(axis=1)), np.flatnonzero(drawn.any(axis=0))
    return image[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
