"""The conic program whose answer is a stress field in equilibrium, as far from yield as can be.

Each control value has three unknowns: the centre s of Mohr's circle, d = (σx − σy)/2, and τ. They
are effective stresses, positive in compression, and divided by the cell's scale. The last unknown
is the margin: about the share by which ΣMsf could still rise. A multiplier on the loads would not
serve, because without cohesion it is zero or endless.
"""

from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse

from fem.floor.statics import CONTROLS, Statics
from mesh.simplex import Floats, Ints, linear_gradients

# Of a cell's scale. Bare ground lies on the very edge of the cut-off, and without cohesion on the
# apex, so there the solver is given this much room. Elsewhere it must keep as far from yield.
ROOM = 1e-5
NO_STRENGTH = 1e-3
MOST_MARGIN = 0.5
PROBE = 0.01  # The change of ΣMsf by which the loss of strength is measured.
_AROUND = np.array(
    [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
)  # the controls that give the slope at a corner
_ALONG = np.array([[0, 3, 1], [1, 4, 2], [2, 5, 0]])  # and those on each edge


@dataclass(frozen=True)
class Answer:
    """`stress` is None if no stress at all will do, or if the solver failed."""

    stress: Floats | None  # (cell, control, component): effective σx, σy and τ, in kPa
    reach: float | None  # the estimated ΣMsf that this mesh can prove
    yielding: Floats  # by cell: its share in what holds the margin down, which is the mechanism
    impossible: bool = False  # whether the solver showed that no stress will do


class Program:
    """The equations of one mesh, to be solved at any ΣMsf."""

    def __init__(self, statics: Statics) -> None:
        self.statics = statics
        total, loads = _equilibrium(statics)
        water = np.zeros((*statics.pressure.shape, 3))
        water[..., 0] = statics.pressure
        scaled = total @ sparse.diags_array(np.repeat(statics.scale, water[0].size))
        sizes = abs(scaled).max(axis=1).toarray().ravel()
        self._equations = sparse.diags_array(1 / sizes) @ scaled
        self._loads = (loads - total @ water.ravel()) / sizes

    def solve(self, msf: float, centres: Floats) -> Answer:
        """`centres` is a guess of s, as (cell, control), in kPa. It only weighs the margin."""
        statics, count = self.statics, self._equations.shape[1]
        place, base, slope = _cones(statics, msf)
        _, weaker_base, weaker_slope = _cones(statics, msf * (1 + PROBE), place)
        control, scale = place // 2, statics.scale[place // 2 // len(CONTROLS)]

        def loss(centres: Floats) -> Floats:
            lost = base - weaker_base + (slope - weaker_slope) * centres.ravel()[control]
            return np.asarray(np.maximum(lost, 0.0) / (PROBE * scale))

        # Each cone is: |(d, τ)| ≤ base + slope s − margin × loss.
        rows, size = 3 * np.arange(len(place)), 1 + np.maximum(base / scale - 1, 0)
        entries = np.concatenate([-slope / size, -1 / size, -1 / size, loss(centres) / size])
        at = (
            np.r_[rows, rows + 1, rows + 2, rows],
            np.r_[3 * control, 3 * control + 1, 3 * control + 2, np.full(len(place), count)],
        )
        cones = sparse.coo_array((entries, at), (3 * len(place), count + 1))
        limits = np.zeros(3 * len(place))
        cramped = (place % 2 == 1) | (base + slope * centres.ravel()[control] < NO_STRENGTH * scale)
        limits[rows] = (base / scale + np.where(cramped, ROOM, -ROOM)) / size
        matrix = sparse.vstack([sparse.block_diag([self._equations, [[1.0]]]), cones])
        kinds = [clarabel.ZeroConeT(len(self._loads)), clarabel.NonnegativeConeT(1)]
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((count + 1, count + 1)),
            np.r_[np.zeros(count), -1.0],
            sparse.csc_matrix(matrix),
            np.r_[self._loads, MOST_MARGIN, limits],
            kinds + [clarabel.SecondOrderConeT(3)] * len(place),
            _settings(),
        ).solve()
        global LAST
        LAST = solution

        unknowns, duals = (
            np.array(solution.x),
            np.array(solution.z)[len(self._loads) + 1 :: 3] / size,
        )
        cell = control // len(CONTROLS)
        if "Infeasible" in str(solution.status) or not np.isfinite(unknowns).all():
            yielding = np.bincount(cell, np.nan_to_num(duals), len(statics.scale))
            return Answer(None, None, yielding, "PrimalInfeasible" in str(solution.status))
        s, d, tau = (
            np.moveaxis(unknowns[:-1].reshape(-1, len(CONTROLS), 3), 2, 0) * statics.scale[:, None]
        )
        work = duals * loss(s)
        rise = float(np.clip(unknowns[-1] / max(work.sum(), 0.2), -2, MOST_MARGIN))
        yielding = np.bincount(cell, work + 0.1 * duals * (place % 2), len(statics.scale))
        return Answer(
            np.stack([s + d, s - d, tau], axis=2),
            msf * (1 + rise if rise > 0 else 1 / (1 - rise)),
            yielding,
        )


OPT = {}


def _settings() -> clarabel.DefaultSettings:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, 80
    settings.direct_solve_method = "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = 2e-4
    settings.tol_feas = 1e-6
    settings.tol_ktratio = 1e-3
    settings.iterative_refinement_max_iter = 1
    for k, v in OPT.items():
        setattr(settings, k, v)
    return settings


def _cones(statics: Statics, msf: float, place: Ints | None = None) -> tuple[Ints, Floats, Floats]:
    """Each control has a cone for shear and one for tension. These are the ones that can act."""
    cohesion, sine, tensile = statics.strength(msf).reshape(3, -1)
    base, slope = np.column_stack([cohesion, tensile]), np.column_stack([sine, np.ones_like(sine)])
    if place is None:
        acts = np.isfinite(base) & np.isfinite(cohesion)[:, None]
        acts[:, 1] &= np.where(acts[:, 1], tensile, 0.0) * sine < cohesion + 1e-9 * (sine == 0)
        place = np.flatnonzero(acts)
    return place, base.ravel()[place], slope.ravel()[place]


def _equilibrium(statics: Statics) -> tuple[sparse.csr_array, Floats]:
    """The equations of total stress, with their loads: in each cell, and across each edge."""
    mesh, count = statics.mesh, len(statics.scale)
    first = len(CONTROLS) * np.arange(count)
    # The divergence is linear, so it equals the body force everywhere if it does at the corners.
    gradients = np.broadcast_to(2 * linear_gradients(mesh.corners)[:, None], (count, 3, 3, 2))
    inside = _times(first[:, None, None] + _AROUND, gradients, count)

    cell, edge = np.nonzero(mesh.neighbours < np.arange(count)[:, None])
    other, shared = mesh.neighbours[cell, edge], mesh.neighbours[cell, edge] >= 0
    back = (mesh.neighbours[other] == cell[:, None]).argmax(axis=1)
    along = mesh.corners[cell, (edge + 1) % 3] - mesh.corners[cell, edge]
    normal = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)
    controls = np.stack(
        [first[cell, None] + _ALONG[edge], first[other, None] + _ALONG[back, ::-1]], axis=2
    )
    normals = np.stack([normal, -normal * shared[:, None]], axis=1)[:, None].repeat(3, axis=1)
    across = _times(controls, normals, count)
    ends = (
        statics.traction[cell, edge] + statics.traction[other, back, ::-1] * shared[:, None, None]
    )
    applied = np.stack([ends[:, 0], ends.mean(axis=1), ends[:, 1]], axis=1)
    free = ~statics.supported[cell, edge][:, None].repeat(3, axis=1).ravel()
    loads = np.r_[statics.weight[:, None].repeat(3, axis=1).ravel(), -applied.ravel()[free]]
    return sparse.vstack([inside, across[free]], "csr"), loads


def _times(controls: Ints, vectors: Floats, cells: int) -> sparse.csr_array:
    """For each set of controls, the two rows of the sum of their stresses times their vectors."""
    s = 3 * controls.reshape(-1, controls.shape[-1])
    x, y = np.moveaxis(vectors.reshape(*s.shape, 2), 2, 0)
    columns = np.hstack([s, s + 1, s + 2]).repeat(2, axis=0)
    entries = np.hstack([x, x, y, y, -y, x]).reshape(columns.shape)
    rows = np.arange(len(columns)).repeat(columns.shape[1])
    matrix = sparse.csr_array(
        (entries.ravel(), (rows, columns.ravel())), (len(columns), 3 * len(CONTROLS) * cells)
    )
    matrix.eliminate_zeros()
    return matrix
