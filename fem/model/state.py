"""The state that one phase hands on to the next."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fem.elements.catalogue import element_of
from fem.model.pores import Pores
from mesh.simplex import Flags, Floats, Mesh


@dataclass(frozen=True)
class State:
    """Equilibrium at the end of a phase, on the whole mesh; inactive cells hold zeros."""

    displacement: Floats  # (node, direction), m
    stress: Floats  # (cell, point, component), kPa
    yielding: NDArray[np.int8]  # (cell, point)
    peak: Floats  # (cell, point): the highest stress state so far, for Duncan-Chang
    steady: Floats  # (cell, corner): pore pressure without its excess, kPa
    head: Floats  # by node: of seepage, m; empty without it
    excess: Floats  # by node: pore pressure above that, kPa; empty when drained
    wet: Floats  # by cell: its share below the water line or phreatic surface; NaN if inactive
    retained: Floats  # by cell: the share that is wet beyond that, as no water could move; or empty
    confining: Floats  # (cell, point): see undrained.py; empty unless water is held
    suction: Floats  # (cell, point), kPa; empty unless a soil has phi_b
    msf: float = 1.0  # below 1, the soil stands only with more strength than it has
    days: float = 0.0  # of consolidation, since the soil was last drained
    load: float = 0.0  # energy norm of the last load that moved the soil
    travel: float = 0.0  # and of the plastic flow that it caused
    error: float = 0.0  # estimated, in the strain of the last load, where stiffness changes
    # (element, point, component) of plates and joints, in the order of `courses`; or empty.
    structure: Floats = field(default_factory=lambda: np.empty(0))
    # (cell, point): where soil with a wet form has been under water; or empty.
    wetted: Flags = field(default_factory=lambda: np.empty(0, dtype=bool))

    @property
    def pores(self) -> Pores:
        # Where no water is held, the water table alone gives the suction.
        held = self.excess.size or self.confining.size
        return Pores(self.head, self.excess, self.retained, self.suction if held else np.empty(0))

    @classmethod
    def unstressed(cls, mesh: Mesh) -> "State":
        points = (len(mesh.cells), len(element_of(mesh).points))
        stress, yielding = np.zeros((*points, 6)), np.zeros(points, np.int8)
        none, still = np.empty(0), np.zeros(mesh.nodes.shape)
        peak, steady = np.zeros(points), np.zeros(mesh.corner_nodes.shape)
        wet = np.full(len(mesh.cells), np.nan)
        return cls(still, stress, yielding, peak, steady, none, none, wet, none, none, none)
