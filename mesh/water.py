"""A water line: the head that gives pore pressure below it and ponded water above the ground."""

from dataclasses import dataclass

import numpy as np

from mesh.simplex import Floats


@dataclass(frozen=True, eq=False)
class WaterLine:
    """Elevation against x, level beyond its ends and constant along any other direction."""

    points: Floats  # (x, elevation), x rising
    gamma: float  # kN/m³

    @classmethod
    def level(cls, elevation: float, gamma: float) -> "WaterLine":
        return cls(np.array([[0.0, elevation]]), gamma)

    def head(self, at: Floats) -> Floats:
        """Height of the line above each point; negative above the line."""
        return np.asarray(np.interp(at[..., 0], *self.points.T) - at[..., -1])

    def pressure(self, at: Floats) -> Floats:
        """Hydrostatic pressure in kPa; no suction."""
        return self.gamma * np.maximum(self.head(at), 0.0)

    def between(self, left: float, right: float) -> Floats:
        """The line cut or extended to run from x = left to x = right."""
        x = self.points[:, 0]
        x = np.concatenate([[left], x[(x > left) & (x < right)], [right]])
        return np.column_stack([x, np.interp(x, *self.points.T)])
