"""What a body asks of each of its groups of like elements."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from materials.laws.reduction import Flow
from mesh.simplex import Floats, Ints


@dataclass(frozen=True)
class StrainStep:
    """A trial step of one group. The first three arrays have a row for each of its elements."""

    equations: Ints  # (element, node, direction), into `move`
    material: Floats  # (element, point, parameter)
    stress: Floats  # (element, point, component), before the step
    move: Floats  # on the unknowns, and then the supports' zero
    msf: float
    flow: Flow


class ElementGroup(Protocol):
    """Soil is one such group, and plates and joints are others.

    All groups share the body's arrays of material and stress. One with fewer points or
    components than the soil uses the first of them, and leaves the rest at zero.
    """

    @property
    def nodes(self) -> Ints:
        """As (element, node)."""

    def respond(self, step: StrainStep, stress: Floats, yielding: NDArray[np.int8]) -> Floats:
        """Fill in the state after a step. Returns the forces as (element, node, direction), kN."""

    def add_stiffness(
        self,
        material: Floats,
        step: StrainStep | None,
        keep: float,
        slots: NDArray[np.int32],
        values: Floats,
    ) -> None:
        """Add the elastic stiffness; or with a `step`, its share `keep` and the rest as tangent.

        `slots` is (element, local unknown, local unknown), into `values`.
        """
