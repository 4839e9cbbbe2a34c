"""The compiled loops over cells: stresses with their nodal forces, and stiffness."""

import numpy as np
from numpy.typing import NDArray

from materials.compiled import kernel
from materials.laws.mohr_coulomb import ELASTIC, update_stress
from materials.laws.principal import Tensor
from materials.laws.reduction import Flow, Strength, reduced_strength, undrained_strength
from materials.laws.soil import (
    COHESION,
    CONFINING,
    HELD,
    LAME,
    SHEAR,
    SIN_PSI,
    SKEMPTON,
    SLACK,
    TAN_PHI,
    TENSILE,
)
from mesh.simplex import Floats, Ints


@kernel(inline=True)
def _strain(equations: Ints, gradients: Floats, step: Floats, e: int, g: int) -> Tensor:
    """Strain at point g of cell e: positive in compression, with engineering shears."""
    xx = yy = zz = xy = yz = xz = 0.0
    for n in range(gradients.shape[2]):
        u, v = step[np.uintp(equations[e, n, 0])], step[np.uintp(equations[e, n, 1])]
        dx, dy = gradients[e, g, n, 0], gradients[e, g, n, 1]
        xx -= dx * u
        yy -= dy * v
        xy -= dy * u + dx * v
        if gradients.shape[3] == 3:
            w, dz = step[np.uintp(equations[e, n, 2])], gradients[e, g, n, 2]
            zz -= dz * w
            yz -= dz * v + dy * w
            xz -= dz * u + dx * w
    return xx, yy, zz, xy, yz, xz


@kernel(inline=True)
def strength_at(soil: Floats, e: int, g: int, msf: float, flow: int) -> Strength:
    # Held soil is never weakened, but shares any strength added to an unstable model.
    held = soil[e, g, HELD] > 0.0
    msf = min(msf, 1.0) if held else msf
    flow = Flow.ASSOCIATED.value if held and flow == Flow.DAVIS.value else flow
    skempton = soil[e, g, SKEMPTON]
    strength = reduced_strength(
        soil[e, g, COHESION],
        soil[e, g, TAN_PHI],
        soil[e, g, SIN_PSI],
        soil[e, g, TENSILE],
        msf,
        Flow.ASSOCIATED.value if skempton > 0.0 else flow,
    )
    if skempton > 0.0:
        strength = undrained_strength(strength, skempton, soil[e, g, CONFINING], msf, flow)
    return strength[0], strength[1], strength[2], strength[3] + soil[e, g, SLACK]


@kernel(inline=True)
def _tensor(t: Floats, e: int, g: int) -> Tensor:
    return t[e, g, 0], t[e, g, 1], t[e, g, 2], t[e, g, 3], t[e, g, 4], t[e, g, 5]


@kernel(borrows=True)
def update_cells(
    first: int,
    end: int,
    equations: Ints,
    gradients: Floats,
    volumes: Floats,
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
    """Fill `stress`, `yielding` and `forces` of a stretch of cells, for a step from `old`.

    `equations` is (cell, node, direction) into `step`, whose last entry is the supports' zero.
    Point g of cell e stands for the volume `volumes[e] * weights[g]`.
    """
    _, points, nodes, dim = gradients.shape
    for e in range(first, end):
        for g in range(points):
            s, yielding[e, g] = update_stress(
                _tensor(old, e, g),
                _strain(equations, gradients, step, e, g),
                soil[e, g, LAME],
                soil[e, g, SHEAR],
                strength_at(soil, e, g, msf, flow),
            )
            stress[e, g, 0], stress[e, g, 1], stress[e, g, 2] = s[0], s[1], s[2]
            stress[e, g, 3], stress[e, g, 4], stress[e, g, 5] = s[3], s[4], s[5]
        for n in range(nodes):
            x = y = z = 0.0
            for g in range(points):
                s, weight = _tensor(stress, e, g), weights[g]
                dx, dy = weight * gradients[e, g, n, 0], weight * gradients[e, g, n, 1]
                x, y = x + dx * s[0] + dy * s[3], y + dx * s[3] + dy * s[1]
                if dim == 3:
                    dz = weight * gradients[e, g, n, 2]
                    x, y, z = x + dz * s[5], y + dz * s[4], z + dx * s[5] + dy * s[4] + dz * s[2]
            forces[e, n, 0], forces[e, n, 1] = -volumes[e] * x, -volumes[e] * y
            if dim == 3:
                forces[e, n, 2] = -volumes[e] * z


@kernel(borrows=True)
def update_points(
    inverses: Floats,
    volumes: Floats,
    soil: Floats,
    old: Floats,
    msf: float,
    flow: int,
    stress: Floats,
    yielding: NDArray[np.int8],
    table: Floats,
) -> None:
    """As `update_cells`, for tetrahedra whose work on the nodes is done by matrix products.

    `table` is (cell, direction, point, edge). It comes with the derivatives of the step along the
    edges from a cell's first corner, and goes with the forces that do work on those derivatives.
    `inverses` is (cell, edge, coordinate): the gradients of the barycentric coordinates.
    """
    for e in range(len(old)):
        ax, ay, az = inverses[e, 0, 0], inverses[e, 0, 1], inverses[e, 0, 2]
        bx, by, bz = inverses[e, 1, 0], inverses[e, 1, 1], inverses[e, 1, 2]
        cx, cy, cz = inverses[e, 2, 0], inverses[e, 2, 1], inverses[e, 2, 2]
        for g in range(old.shape[1]):
            ua, ub, uc = table[e, 0, g, 0], table[e, 0, g, 1], table[e, 0, g, 2]
            va, vb, vc = table[e, 1, g, 0], table[e, 1, g, 1], table[e, 1, g, 2]
            wa, wb, wc = table[e, 2, g, 0], table[e, 2, g, 1], table[e, 2, g, 2]
            strain = (
                -(ua * ax + ub * bx + uc * cx),
                -(va * ay + vb * by + vc * cy),
                -(wa * az + wb * bz + wc * cz),
                -(ua * ay + ub * by + uc * cy + va * ax + vb * bx + vc * cx),
                -(va * az + vb * bz + vc * cz + wa * ay + wb * by + wc * cy),
                -(ua * az + ub * bz + uc * cz + wa * ax + wb * bx + wc * cx),
            )
            s, yielding[e, g] = update_stress(
                _tensor(old, e, g),
                strain,
                soil[e, g, LAME],
                soil[e, g, SHEAR],
                strength_at(soil, e, g, msf, flow),
            )
            stress[e, g, 0], stress[e, g, 1], stress[e, g, 2] = s[0], s[1], s[2]
            stress[e, g, 3], stress[e, g, 4], stress[e, g, 5] = s[3], s[4], s[5]
            for edge in range(3):
                x = -volumes[e, g] * inverses[e, edge, 0]
                y = -volumes[e, g] * inverses[e, edge, 1]
                z = -volumes[e, g] * inverses[e, edge, 2]
                table[e, 0, g, edge] = x * s[0] + y * s[3] + z * s[5]
                table[e, 1, g, edge] = x * s[3] + y * s[1] + z * s[4]
                table[e, 2, g, edge] = x * s[5] + y * s[4] + z * s[2]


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
            strength = strength_at(soil, e, g, msf, flow)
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
def find_slots(
    equations: Ints, by_column: Ints, starts: Ints, rows: Ints, slots: NDArray[np.int32]
) -> None:
    """Where each term of each cell lies in a lower triangle that is stored by columns.

    `by_column` sorts the flattened `equations`. A term that is not kept goes past the end.
    """
    size = len(starts) - 1
    place = np.full(size + 1, len(rows))  # of each row of the present column
    last = -1
    for entry in by_column:
        e, local = divmod(entry, equations.shape[1])
        column = equations[e, local]
        if last != column and column < size:
            for at in range(starts[column], starts[column + 1]):
                place[rows[at]] = at
        last = column
        for other in range(equations.shape[1]):
            row = equations[e, other]
            slots[e, local, other] = place[row] if row >= column else len(rows)


@kernel(reorders=True)
def add_stiffness(
    gradients: Floats, volumes: Floats, moduli: Floats, slots: NDArray[np.int32], values: Floats
) -> None:
    """Add ∫ Bᵀ D B to `values`. `slots` is (cell, local unknown, local unknown) into it."""
    cells, points, nodes, dim = gradients.shape
    stress = np.empty((points, 6))
    for e in range(cells):
        for b in range(nodes):
            for j in range(dim):
                # The stress under a unit displacement of node b along axis j.
                x, y, z = (0, 3, 5) if j == 0 else (3, 1, 4) if j == 1 else (5, 4, 2)
                for g in range(points):
                    bx, by = gradients[e, g, b, 0], gradients[e, g, b, 1]
                    bz = gradients[e, g, b, 2] if dim == 3 else 0.0
                    for row in range(6):
                        in_plane = moduli[e, g, row, x] * bx + moduli[e, g, row, y] * by
                        stress[g, row] = volumes[e, g] * (in_plane + moduli[e, g, row, z] * bz)
                for a in range(nodes):
                    to_x, to_y = slots[e, b * dim + j, a * dim], slots[e, b * dim + j, a * dim + 1]
                    to_z = slots[e, b * dim + j, a * dim + 2] if dim == 3 else len(values) - 1
                    if to_x == to_y == to_z:  # none of them is kept
                        continue
                    fx = fy = fz = 0.0
                    for g in range(points):
                        ax, ay = gradients[e, g, a, 0], gradients[e, g, a, 1]
                        az = gradients[e, g, a, 2] if dim == 3 else 0.0
                        fx += ax * stress[g, 0] + ay * stress[g, 3] + az * stress[g, 5]
                        fy += ax * stress[g, 3] + ay * stress[g, 1] + az * stress[g, 4]
                        fz += ax * stress[g, 5] + ay * stress[g, 4] + az * stress[g, 2]
                    values[to_x] += fx
                    values[to_y] += fy
                    values[to_z] += fz
