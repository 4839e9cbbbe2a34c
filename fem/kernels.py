"""The compiled loops over cells: stresses with their nodal forces, and the elastic stiffness."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from materials.compiled import kernel, prange
from materials.mohr_coulomb import update_stress
from materials.reduction import Flow, reduced_strength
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
            xx = yy = zz = xy = yz = xz = 0.0
            for n in range(nodes):
                u, v = step[equations[e, n, 0]], step[equations[e, n, 1]]
                dx, dy = gradients[e, g, n, 0], gradients[e, g, n, 1]
                xx -= dx * u
                yy -= dy * v
                xy -= dy * u + dx * v
                if dim == 3:
                    w, dz = step[equations[e, n, 2]], gradients[e, g, n, 2]
                    zz -= dz * w
                    yz -= dz * v + dy * w
                    xz -= dz * u + dx * w
            # Held soil is never weakened, but shares any strength lent to an unstable model.
            held = soil[e, g, HELD] > 0.0
            strength = reduced_strength(
                soil[e, g, COHESION],
                soil[e, g, TAN_PHI],
                soil[e, g, SIN_PSI],
                soil[e, g, TENSILE],
                min(msf, 1.0) if held else msf,
                Flow.ASSOCIATED.value if held and flow == Flow.DAVIS.value else flow,
            )
            s, yielding[e, g] = update_stress(
                (
                    old[e, g, 0],
                    old[e, g, 1],
                    old[e, g, 2],
                    old[e, g, 3],
                    old[e, g, 4],
                    old[e, g, 5],
                ),
                (xx, yy, zz, xy, yz, xz),
                soil[e, g, LAME],
                soil[e, g, SHEAR],
                strength,
            )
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
def cell_stiffness(gradients: Floats, weights: Floats, soil: Floats) -> Floats:
    """Elastic stiffness as (cell, node × direction, node × direction), in kN/m."""
    cells, points, nodes, dim = gradients.shape
    stiffness = np.zeros((cells, nodes * dim, nodes * dim))
    for e in range(cells):
        for g in range(points):
            lame, shear = weights[e] * soil[e, g, LAME], weights[e] * soil[e, g, SHEAR]
            d = gradients[e, g]
            for a in range(nodes):
                for b in range(nodes):
                    for i in range(dim):
                        for j in range(dim):
                            stiffness[e, a * dim + i, b * dim + j] += (
                                lame * d[a, i] * d[b, j] + shear * d[a, j] * d[b, i]
                            )
                            stiffness[e, a * dim + j, b * dim + j] += shear * d[a, i] * d[b, i]
    return stiffness
