"""The lower bound on one mesh: solve the program near the ΣMsf that it can reach, and check it."""

from dataclasses import dataclass

import numpy as np

from fem.floor.program import Program
from fem.floor.proof import LEAST, proved_factor
from fem.floor.statics import CONTROLS, Statics
from mesh.interpolation import EDGES
from mesh.overburden import overburden
from mesh.simplex import Floats

BELOW = 0.002  # A new trial lies this far under the estimate, where a field is sure to be found.
NEAR = 0.004  # A proof this near the estimate is not worth another solve.
SURE = 0.05  # An estimate is good only if the trial lay this near it.
MOST_SOLVES = 5


@dataclass
class Bound:
    """What is known on one mesh. It can be tightened by solving again."""

    statics: Statics
    program: Program
    centres: Floats  # of Mohr's circles: the best guess so far
    yielding: Floats  # by cell: its share in the mechanism that holds the bound down
    proved: float | None = None
    reach: float | None = None  # the estimated ΣMsf that this mesh can prove
    impossible: bool = False  # whether no strength will do, as the soil would need tension
    tried: float = 0.0
    solves: int = 0
    careful: bool = False  # whether the next solve is a more exact one

    @classmethod
    def near(cls, statics: Statics, msf: float) -> "Bound":
        bound = cls(
            statics, Program(statics), _first_centres(statics), np.zeros(len(statics.scale))
        )
        bound.solve(msf)
        while bound.reach and abs(bound.reach / bound.tried - 1) > 4 * SURE and bound.can_solve:
            bound.solve(bound.reach)
        return bound

    @property
    def can_solve(self) -> bool:
        return self.solves < MOST_SOLVES and (self.reach or 0.0) > LEAST

    def tighten(self, most: float) -> None:
        """Until the proof is as high as this mesh allows, or at `most`."""
        while (
            self.reach
            and self.can_solve
            and (self.proved or 0.0) < min(most, (1 - NEAR) * self.reach)
        ):
            trial, before = min((1 - BELOW) * self.reach, most), (self.tried, self.proved)
            self.solve(trial)
            if (
                abs(trial / before[0] - 1) < BELOW / 4
                and self.proved == before[1]
                and not self.careful
            ):
                return

    def solve(self, msf: float) -> None:
        answer = self.program.solve(msf, self.centres, self.careful)
        was_careful, self.careful = self.careful, False
        self.tried, self.solves = msf, self.solves + 1
        self.reach, self.yielding, self.impossible = (
            answer.reach,
            answer.yielding,
            answer.impossible,
        )
        if answer.stress is None:
            return
        if (proved := proved_factor(self.statics, answer.stress, 1.5 * msf)) is not None:
            self.proved = max(proved, self.proved or 0.0)
        elif (answer.reach or 0.0) >= msf:  # Only the solver's rounding has spoilt the field.
            self.careful = not was_careful
        # Ground that is bare keeps its zero. The rest keeps some weight, to stay clear of the apex.
        found = answer.stress[..., :2].mean(axis=2)
        self.centres = np.where(self.centres > 0, np.maximum(found, 0.1 * self.centres), 0.0)


def _first_centres(statics: Statics) -> Floats:
    """From the effective overburden, and from the pressure on the ground."""
    mesh = statics.mesh
    inset = mesh.corners + 1e-6 * (mesh.centres[:, None] - mesh.corners)
    total = overburden(mesh, -statics.weight[:, 1], inset)
    centres = (
        0.6 * np.maximum(total - statics.pressure[:, :3], 0.3 * total)
        + 0.02 * statics.scale[:, None]
    )
    cell, edge = np.nonzero((mesh.neighbours < 0) & ~statics.supported.any(axis=2))
    ends = cell[:, None], np.array(EDGES[2])[edge]
    pressed = np.linalg.norm(statics.traction[cell, edge], axis=2) - statics.pressure[ends]
    on_ground = np.full(len(mesh.nodes), np.inf)
    np.minimum.at(
        on_ground, mesh.corner_nodes[ends], pressed * (pressed > 1e-3 * statics.scale[cell, None])
    )
    given = on_ground[mesh.corner_nodes]
    return np.asarray(np.where(np.isfinite(given), given, centres) @ CONTROLS.T)
