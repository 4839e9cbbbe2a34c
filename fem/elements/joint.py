"""Joints without thickness: they bear pressure, slide by Coulomb's law, and open.

The six numbers of a point are its effective pressure and two shear stresses in kPa, and then its
gap and two slips in m. Its row of parameters is a soil's, with the normal stiffness in the column
LAME and the shear stiffness in SHEAR, both in kPa/m.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fem.elements.facets import Facets, TabulatedGroup
from fem.elements.group import StrainStep
from fem.elements.kernels import strength_at
from materials.compiled import kernel
from materials.laws.mohr_coulomb import ELASTIC, SHEAR_YIELD, TENSION_YIELD
from materials.laws.reduction import Flow
from materials.laws.soil import COHESION, CONFINING, HELD, LAME, SHEAR, SKEMPTON, TAN_PHI
from mesh.simplex import Floats, Ints

GAP, SLIPS = 3, slice(4, 6)


@dataclass(frozen=True, eq=False)
class JointGroup(TabulatedGroup):
    """Its strain is the movement of the nodes behind it, less that of the nodes ahead."""

    @classmethod
    def between(cls, behind: Ints, ahead: Ints, facets: Facets) -> "JointGroup":
        """A face with more points than a cell has is several elements, one after another."""
        at, shares = facets.full_rule()
        points, values = facets.shape.order + 1, facets.shape.values(at)
        strains = _relative(np.broadcast_to(values, (len(ahead), *values.shape)), facets.axes)
        weights = np.outer(facets.areas, shares)[..., None] * np.ones(3)
        tables = (
            x.reshape(-1, points, *x.shape[2:]) for x in (strains, weights, at @ facets.corners)
        )
        return cls(np.hstack([behind, ahead]).repeat(len(at) // points, axis=0), *tables)

    @classmethod
    def at_nodes(cls, pairs: Ints, axes: Floats, lengths: Floats, places: Floats) -> "JointGroup":
        """Each pair of nodes stands for a length of an edge, so its stresses are in kN/m."""
        strains = _relative(np.ones((len(pairs), 1, 1)), axes)
        return cls(pairs, strains, lengths[:, None, None] * np.ones(3), places[:, None])

    def law(self, step: StrainStep, strain: Floats) -> tuple[Floats, NDArray[np.int8]]:
        state, modes = np.empty((*strain.shape[:2], 6)), np.empty(strain.shape[:2], np.int8)
        moved = np.ascontiguousarray(strain)
        _update(step.material, step.stress, moved, float(step.msf), int(step.flow), state, modes)
        return state, modes

    def moduli(self, material: Floats) -> Floats:
        diagonal = material[:, : self.weights.shape[1], [LAME, SHEAR, SHEAR]]
        return np.asarray(diagonal[..., None] * np.eye(3))


def _relative(values: Floats, axes: Floats) -> Floats:
    """B from shape functions as (element, point, node). A section has no third axis."""
    axes = np.pad(axes, ((0, 0), (0, 3 - axes.shape[1]), (0, 0)))
    table = np.einsum("epn,eai->epani", np.concatenate([values, -values], axis=2), axes)
    return np.asarray(table.reshape(*table.shape[:3], -1))


@kernel(borrows=True)
def _strength(
    rows: Floats, e: int, g: int, msf: float, flow: int
) -> tuple[float, float, float, float]:
    """c, tan φ, tan ψ and the tensile strength."""
    cohesion, sin_phi, sin_psi, tensile = strength_at(rows, e, g, msf, flow)
    skempton = rows[e, g, SKEMPTON]
    if skempton > 0.0:
        # Its plane is given, so the strength rests on its own pressure and not on Mohr's circle.
        scale = 1.0 / (min(msf, 1.0) if rows[e, g, HELD] > 0.0 else msf)
        c = max(rows[e, g, COHESION] + skempton * rows[e, g, CONFINING] * rows[e, g, TAN_PHI], 0.0)
        tan_phi = scale * (1.0 - skempton) * rows[e, g, TAN_PHI]
        if flow == Flow.DAVIS.value:
            lowered = 1.0 / math.sqrt(1.0 + tan_phi * tan_phi)
            scale, tan_phi = scale * lowered, tan_phi * lowered
        return scale * c, tan_phi, 0.0 if flow == Flow.DIRECT.value else tan_phi, tensile
    cos_phi, cos_psi = math.sqrt(1.0 - sin_phi * sin_phi), math.sqrt(1.0 - sin_psi * sin_psi)
    return cohesion / cos_phi, sin_phi / cos_phi, sin_psi / cos_psi, tensile


@kernel(borrows=True)
def _update(
    rows: Floats,
    old: Floats,
    moved: Floats,
    msf: float,
    flow: int,
    state: Floats,
    modes: NDArray[np.int8],
) -> None:
    for e in range(moved.shape[0]):
        for g in range(moved.shape[1]):
            kn, ks = rows[e, g, LAME], rows[e, g, SHEAR]
            c, tan_phi, tan_psi, tensile = _strength(rows, e, g, msf, flow)
            least = -min(tensile, c / tan_phi if tan_phi > 0.0 else math.inf)
            # A gap must close before the joint bears again.
            pressed = old[e, g, 0] + kn * (moved[e, g, 0] - old[e, g, GAP])
            first, second = old[e, g, 1] + ks * moved[e, g, 1], old[e, g, 2] + ks * moved[e, g, 2]
            trial = math.sqrt(first * first + second * second)
            slip = max(trial - c - pressed * tan_phi, 0.0) / (ks + kn * tan_phi * tan_psi)
            pressure, shear = pressed + kn * tan_psi * slip, trial - ks * slip
            gap, modes[e, g] = 0.0, SHEAR_YIELD if slip > 0.0 else ELASTIC
            if pressure < least:
                pressure, shear = least, min(trial, max(c + least * tan_phi, 0.0))
                gap = max((least - pressed) / kn - tan_psi * (trial - shear) / ks, 0.0)
                modes[e, g] = TENSION_YIELD
            share = shear / trial if trial > 0.0 else 0.0
            state[e, g, 0], state[e, g, 1], state[e, g, 2] = pressure, share * first, share * second
            state[e, g, GAP] = gap
            state[e, g, 4] = old[e, g, 4] + moved[e, g, 1]
            state[e, g, 5] = old[e, g, 5] + moved[e, g, 2]
