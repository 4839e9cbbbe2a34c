"""Pictures of a 3D mechanism: rendered by PyVista in a child process, lettered by matplotlib."""

import io

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import imread

from sigmasf.files import read, scratch_folder
from sigmasf.language import tr
from sigmasf.results.records.geometry import TrenchRecord
from sigmasf.results.records.safety import SafetyRecord
from sigmasf.results.result_set import ResultSet, file_of
from sigmasf.view.figure import new_figure
from sigmasf.view.quantities import QUANTITIES
from sigmasf.view.render import render


def solid_figure(
    results: ResultSet, phase: SafetyRecord, *titles: str, size: tuple[float, float] = (10, 7)
) -> Figure:
    """The mechanism, mirrored to the whole panel or dam. It may raise `RenderError`."""
    trench, movement = _wall_of(results, phase), QUANTITIES["movement"]
    views = _render(results, phase)
    figure = new_figure(*size, *titles)
    for index, view in enumerate(views):
        axes = figure.add_subplot(1, len(views), index + 1)
        axes.imshow(view)
        axes.set_axis_off()
        if index == 0:
            scale = ScalarMappable(Normalize(0, 1), colormaps[movement.colours].resampled(10))
            figure.colorbar(scale, ax=axes, label=movement.label, shrink=0.6)
        if trench:
            captions = (
                tr("One wall, seen from the trench's centre plane")
                + "\n"
                + tr("(panel {} m long, {} m deep)", trench.length, trench.depth),
                tr("The slip surfaces behind both walls")
                if trench.symmetric
                else tr("Its slip surface"),
            )
            axes.set_title(captions[index], size="medium")
    return figure


def _wall_of(results: ResultSet, phase: SafetyRecord) -> TrenchRecord | None:
    """The trench, unless something else than its wall has failed."""
    trench = results.summary.geometry.trench
    return trench if phase.mechanism is None or phase.mechanism.towards == "trench" else None


def _render(results: ResultSet, phase: SafetyRecord) -> list[np.ndarray]:
    trench = _wall_of(results, phase)
    with scratch_folder() as scratch:
        pictures = [scratch / f"{n}.png" for n in range(2 if trench else 1)]
        if trench:
            files = {key: file_of(results, phase, key) for key in ("fields", "slip_surface")}
            render("trench", trench=trench.plain(), pictures=pictures, **files)
        else:
            shown = {"folder": results.folder, "phase": phase.name, "field": "movement"}
            render("bare", picture=pictures[0], **shown)
        return [_cropped(imread(io.BytesIO(read(picture)))) for picture in pictures]


def _cropped(image: np.ndarray) -> np.ndarray:
    drawn = np.asarray(image[..., :3].min(axis=2) < 0.99)
    if not drawn.any():
        return image
    rows, columns = np.flatnonzero(drawn.any(axis=1)), np.flatnonzero(drawn.any(axis=0))
    return image[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
