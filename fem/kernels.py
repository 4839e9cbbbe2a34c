"""The compiled loops over cells: stresses with their nodal forces, and stiffness."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from materials.compiled import kernel, prange
from materials.mohr_coulomb import ELASTIC, update_stress
from materials.principal import Tensor
from materials.reduction import Flow, Strength, reduced_strength
from materials.soil import COHESION, HELD, LAME, SHEAR, SIN_PSI, TAN_PHI, TENSILE
from mesh.simplex import Floats, Ints

_numba: Any = numba


@contextmanager
def threads_for(gradient_entries: int) -> Iterator[None]:
    """Keep a small mesh on one thread: waking the others would cost more than they save."""
    available = _numba.get_num_threads()
    _numba.set_num_threads(available if gradient_entries > 200_000 else 1)
    try:
        yield
    finally:
        _numba.set_num_threads(available)


@kernel(inline=True)
def _strain(equations: Ints, gradients: Floats, step: Floats, e: int, g: int) -> Tensor:
    """Strain at point g of cell e: positive in compression, with engineering shears."""
    xx = yy = zz = xy = yz = xz = 0.0
    for n in range(gradients.shape[2]):
        u, v = step[equations[e, n, 0]], step[equations[e, n, 1]]
        dx, dy = gradients[e, g, n, 0], gradients[e, g, n, 1]
        xx -= dx * u
        yy -= dy * v
        xy -= dy * u + dx * v
        if gradients.shape[3] == 3:
            w, dz = step[equations[e, n, 2]], gradients[e, g, n, 2]
            zz -= dz * w
            yz -= dz * v + dy * w
            xz -= dz * u + dx * w
    return xx, yy, zz, xy, yz, xz


@kernel(inline=True)
def _strength(soil: Floats, e: int, g: int, msf: float, flow: int) -> Strength:
    # Held soil is never weakened, but shares any strength lent to an unstable model.
    held = soil[e, g, HELD] > 0.0
    return reduced_strength(
        soil[e, g, COHESION],
        soil[e, g, TAN_PHI],
        soil[e, g, SIN_PSI],
        soil[e, g, TENSILE],
        min(msf, 1.0) if held else msf,
        Flow.ASSOCIATED.value if held and flow == Flow.DAVIS.value else flow,
    )


@kernel(inline=True)
def _tensor(t: Floats, e: int, g: int) -> Tensor:
    return t[e, g, 0], t[e, g, 1], t[e, g, 2], t[e, g, 3], t[e, g, 4], t[e, g, 5]


@kernel(parallel=True)
def update_cells(
    equations: Ints,
    gradients: Floats,
    weights: Floats,
    soil: Floats,
    old: Floats,
    step: Floats,
    msf: float,
    flow: int,
    stress: Floats,
    yielding: NDArray[np.int8],
    forces: Floats,
) -> None:
    """Fill `stress`, `yielding` and each cell's `forces` for a displacement step from `old`.

    `equations` is (cell, node, direction) into `step`, whose last entry is the supports' zero.
    """
    cells, points, nodes, dim = gradients.shape
    for e in prange(cells):
        for n in range(nodes):
            for i in range(dim):
                forces[e, n, i] = 0.0
        for g in range(points):
            s, mode = update_stress(
                _tensor(old, e, g),
                _strain(equations, gradients, step, e, g),
                soil[e, g, LAME],
                soil[e, g, SHEAR],
                _strength(soil, e, g, msf, flow),
            )
            yielding[e, g] = mode
            for i in range(6):
                stress[e, g, i] = s[i]
            for n in range(nodes):
                dx, dy = weights[e] * gradients[e, g, n, 0], weights[e] * gradients[e, g, n, 1]
                forces[e, n, 0] -= dx * s[0] + dy * s[3]
                forces[e, n, 1] -= dx * s[3] + dy * s[1]
                if dim == 3:
                    dz = weights[e] * gradients[e, g, n, 2]
                    forces[e, n, 0] -= dz * s[5]
                    forces[e, n, 1] -= dz * s[4]
                    forces[e, n, 2] -= dx * s[5] + dy * s[4] + dz * s[2]


@kernel()
def soften_moduli(
    equations: Ints,
    gradients: Floats,
    soil: Floats,
    old: Floats,
    step: Floats,
    msf: float,
    flow: int,
    keep: float,
    moduli: Floats,
) -> None:
    """Turn elastic `moduli` into the step's symmetric tangent, but for a share `keep` of them.

    The tangent is a difference quotient of the stress update, so any soil law has one.
    """
    cells, points, _, dim = gradients.shape
    tangent = np.zeros((6, 6))
    for e in range(cells):
        for g in range(points):
            start, d = _tensor(old, e, g), _strain(equations, gradients, step, e, g)
            lame, shear = soil[e, g, LAME], soil[e, g, SHEAR]
            strength = _strength(soil, e, g, msf, flow)
            stress, mode = update_stress(start, d, lame, shear, strength)
            if mode == ELASTIC:
                continue
            scale = 1e-12
            for i in range(6):
                scale += abs(d[i]) + abs(start[i]) / shear
            h = (1e-8 if dim == 2 else 1e-6) * scale  # principal values are less exact in 3D
            for j in range(6):
                if dim == 3 or j in (0, 1, 3):
                    nudged = (
                        d[0] + h * (j == 0), d[1] + h * (j == 1), d[2] + h * (j == 2),
                        d[3] + h * (j == 3), d[4] + h * (j == 4), d[5] + h * (j == 5),
                    )  # fmt: skip
                    other, _ = update_stress(start, nudged, lame, shear, strength)
                    for i in range(6):
                        tangent[i, j] = (other[i] - stress[i]) / h
            for i in range(6):
                for j in range(6):
                    soft = 0.5 * (tangent[i, j] + tangent[j, i])
                    moduli[e, g, i, j] = keep * moduli[e, g, i, j] + (1.0 - keep) * soft


@kernel()
def add_stiffness(
    gradients: Floats, weights: Floats, moduli: Floats, slots: NDArray[np.int32], values: Floats
) -> None:
    """Add ∫ Bᵀ D B to `values`. `slots` is (cell, local unknown, local unknown) into it."""
    cells, points, nodes, dim = gradients.shape
    stress = np.empty(6)
    for e in range(cells):
        for g in range(points):
            for b in range(nodes):
                bx, by = weights[e] * gradients[e, g, b, 0], weights[e] * gradients[e, g, b, 1]
                bz = weights[e] * gradients[e, g, b, 2] if dim == 3 else 0.0
                for j in range(dim):
                    # The stress under a unit displacement of node b along axis j.
                    x, y, z = (0, 3, 5) if j == 0 else (3, 1, 4) if j == 1 else (5, 4, 2)
                    for row in range(6):
                        stress[row] = moduli[e, g, row, x] * bx + moduli[e, g, row, y] * by
                        stress[row] += moduli[e, g, row, z] * bz
                    xx, yy, zz, xy, yz, xz = (
                        stress[0],
                        stress[1],
                        stress[2],
                        stress[3],
                        stress[4],
                        stress[5],
                    )
                    for a in range(nodes):
                        ax, ay = gradients[e, g, a, 0], gradients[e, g, a, 1]
                        az = gradients[e, g, a, 2] if dim == 3 else 0.0
                        values[slots[e, b * dim + j, a * dim]] += ax * xx + ay * xy + az * xz
                        values[slots[e, b * dim + j, a * dim + 1]] += ax * xy + ay * yy + az * yz
                        if dim == 3:
                            values[slots[e, b * dim + j, a * dim + 2]] += (
                                ax * xz + ay * yz + az * zz
                            )
