"""Every field that can be shown: its name, unit and colours, and how it follows from the file."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mesh.simplex import Floats
from mesh.vtu import Grid
from sigmasf.language import mark, tr

DIVERGING = "PuOr"  # like all maps here, safe for the colour-blind


@dataclass(frozen=True)
class Quantity:
    title: str
    unit: str
    colours: str
    stored: str  # the field of the VTU file that it comes from
    take: Callable[[Floats, int], Floats] = lambda values, _: values  # given the upward axis
    form: str = ".0f"
    least: bool = False  # its peak is its least value

    @property
    def label(self) -> str:
        return f"{tr(self.title)} ({tr(self.unit)})"

    def is_in(self, grid: Grid) -> bool:
        return self.stored in grid.on_nodes or self.stored in grid.on_cells

    def of(self, grid: Grid) -> Floats:
        """By node or by cell, as it is stored."""
        values = {**grid.on_nodes, **grid.on_cells}[self.stored].astype(float)
        return self.take(values, 1 if grid.cells.shape[1] == 6 else 2)


def _size(vectors: Floats, _: int) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=1))


def _relative(values: Floats, percentile: float) -> Floats:
    return np.asarray(np.minimum(values / (np.percentile(values, percentile) or 1), 1))


_M, _KPA, _RATIO, _RELATIVE = "m", "kPa", "–", mark("relative")
QUANTITIES = {
    "displacement": Quantity(mark("Displacement"), _M, "YlGnBu", "displacement", _size, ".3f"),
    "settlement": Quantity(
        mark("Settlement"), _M, "YlGnBu", "displacement", lambda u, up: -u[:, up], ".3f"
    ),
    "horizontal": Quantity(
        mark("Horizontal movement"), _M, DIVERGING, "displacement", lambda u, _: u[:, 0], ".3f"
    ),
    "sigma1": Quantity(
        mark("Effective σ1"), _KPA, "viridis_r", "principal_stress", lambda s, _: s[:, 0]
    ),
    "sigma3": Quantity(
        mark("Effective σ3"), _KPA, "viridis_r", "principal_stress", lambda s, _: s[:, 2]
    ),
    "pore_pressure": Quantity(mark("Pore pressure"), _KPA, "Blues", "pore_pressure"),
    "excess_pore_pressure": Quantity(
        mark("Excess pore pressure"), _KPA, DIVERGING, "excess_pore_pressure"
    ),
    "head": Quantity(mark("Total head"), _M, "Blues", "head", form=".1f"),
    "stress_level": Quantity(mark("Stress level"), _RATIO, "YlOrRd", "stress_level", form=".2f"),
    "local_safety": Quantity(
        mark("Local factor of safety"), _RATIO, "viridis", "local_safety", form=".2f", least=True
    ),
    "tension": Quantity(mark("Share in tension"), _RATIO, "YlOrRd", "tension", form=".2f"),
    "arching": Quantity(
        mark("Arching ratio"), _RATIO, "viridis", "arching", form=".2f", least=True
    ),
    "fracture_ratio": Quantity(
        mark("Fracture ratio"), _RATIO, "viridis", "fracture_ratio", form=".2f", least=True
    ),
    "plastic_points": Quantity(
        mark("Plastic points"), mark("1 shear, 2 tension"), "YlOrRd", "plastic_points"
    ),
    # Of a mechanism only the pattern has a meaning, and a singular point would hide it.
    "shear_strain": Quantity(
        mark("Shear strain"),
        _RELATIVE,
        "YlOrRd",
        "shear_strain_increment",
        lambda strain, _: _relative(strain, 98),
        ".2f",
    ),
    "movement": Quantity(
        mark("Movement"),
        _RELATIVE,
        "YlGnBu",
        "displacement_increment",
        lambda move, up: _relative(_size(move, up), 100),
        ".2f",
    ),
}
_OF_MECHANISM = ("shear_strain", "movement")
_OF_WATER = ("pore_pressure", "excess_pore_pressure", "head")


def offered(grid: Grid, kind: str) -> list[str]:
    """The quantities that mean something in a phase of that type."""
    names = {
        "safety": [*_OF_MECHANISM, "plastic_points", *_OF_WATER],
        "seepage": ["head", "pore_pressure"],
    }.get(kind, [name for name in QUANTITIES if name not in _OF_MECHANISM])
    return [name for name in names if QUANTITIES[name].is_in(grid)]
