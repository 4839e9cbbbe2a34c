"""Two views of a trench's mechanism by PyVista, without text: matplotlib letters them."""

from typing import Any

import numpy as np
import pyvista as pv

from sigmasf.results.records.geometry import TrenchRecord
from sigmasf.view.datasets import slip_surface


def render_trench(job: dict[str, Any]) -> None:
    """Two views of the whole panel: one wall from inside the trench, and the slides of both."""
    trench = TrenchRecord.model_validate(job["trench"])
    assert trench.length is not None
    half_width, half_length, depth = trench.width / 2, trench.length / 2, trench.depth
    quarter, slip = pv.read(job["fields"]), slip_surface(job["slip_surface"])
    speed = np.linalg.norm(quarter["displacement_increment"], axis=1)
    quarter.clear_data()
    quarter.point_data["speed"] = speed / speed.max()
    centre = np.insert(trench.centre, 1, 0.0)
    quarter, slip = quarter.translate(-centre), slip.translate(-centre)
    if slip.center[0] < 0:  # The wall that slides is always shown on the right.
        quarter, slip = (part.reflect((1, 0, 0), point=(0, 0, 0)) for part in (quarter, slip))
    # Frame the panel and whatever slides, not the whole block.
    reach = np.array([half_width + 0.3 * depth, half_length + 0.2 * depth, 1.12 * depth])
    reach = np.maximum(reach, 1.1 * np.abs(slip.points).max(axis=0))
    near = quarter.triangulate().clip_box(
        (-1.0 * trench.symmetric, reach[0], -1, reach[1], -reach[2], 100), invert=False
    )
    panel = pv.Box((-half_width, half_width, -half_length, half_length, -depth, 0))

    plotter = _plotter()
    plotter.add_mesh(
        _mirrored(near, 1), scalars="speed", cmap="YlGnBu", clim=(0, 1), n_colors=10,
        show_scalar_bar=False, ambient=0.5, diffuse=0.5,
    )  # fmt: skip
    for box in (
        (0, half_width, -half_length, half_length, -depth, 0),
        (0, near.bounds[1], -near.bounds[3], near.bounds[3], near.bounds[4], 0),
    ):
        plotter.add_mesh(pv.Box(box).outline(), color="black", line_width=2)
    _shoot(plotter, (-1, -0.55, 0.5), job["pictures"][0])

    plotter = _plotter()
    slides = _mirrored(_mirrored(slip, 1), 0) if trench.symmetric else _mirrored(slip, 1)
    plotter.add_mesh(slides, color="#e69f00", ambient=0.25, smooth_shading=True)
    plotter.add_mesh(panel, color="#b9a887", opacity=0.3)
    plotter.add_mesh(panel.outline(), color="black", line_width=2)
    _shoot(plotter, (-0.6, -1, 0.45), job["pictures"][1])


def _mirrored(part: Any, axis: int) -> Any:
    return part.merge(part.reflect(np.eye(3)[axis], point=(0, 0, 0)))


def _plotter() -> Any:
    plotter = pv.Plotter(off_screen=True, window_size=(900, 1000))
    plotter.set_background("white")
    return plotter


def _shoot(plotter: Any, eye: tuple[float, float, float], path: str) -> None:
    plotter.enable_parallel_projection()
    plotter.view_vector(eye, viewup=(0, 0, 1))
    plotter.screenshot(path)
    plotter.close()
