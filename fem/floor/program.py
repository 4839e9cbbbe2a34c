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
ROOM = 2e-7
NO_STRENGTH = 1e-3
MOST_MARGIN = 0.5
CRACKING = 0.1  # Opening a crack does no work, but counts this much for where to refine.
PROBE = 0.01  # The change of ΣMsf by which the loss of strength is measured.
_AROUND = np.array(
    [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
)  # the controls that give the slope at a corner
_ALONG = np.array([[0, 3, 1], [1, 4, 2], [2, 5, 0]])  # and those on each edge


@dataclass(frozen=True)
class ConicAnswer:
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

    def solve(self, msf: float, centres: Floats, careful: bool = False) -> ConicAnswer:
        """`centres` is a guess of s, as (cell, control), in kPa. It only weighs the margin."""
        scale, count = self.statics.scale, self._equations.shape[1]
        cones = _Cones(self.statics, msf)
        matrix, limits = cones.rows(centres, count)
        kinds = [clarabel.ZeroConeT(len(self._loads)), clarabel.NonnegativeConeT(1)]
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((count + 1, count + 1)),
            np.r_[np.zeros(count), -1.0],
            sparse.csc_matrix(
                sparse.vstack([sparse.block_diag([self._equations, [[1.0]]]), matrix])
            ),
            np.r_[self._loads, MOST_MARGIN, limits],
            kinds + [clarabel.SecondOrderConeT(3)] * (len(limits) // 3),
            _settings(careful),
        ).solve()
        unknowns, status = np.array(solution.x), str(solution.status)
        # The dual of a cone is the plastic flow there.
        flow = np.nan_to_num(solution.z)[len(self._loads) + 1 :: 3] / cones.size
        if "Infeasible" in status or not np.isfinite(unknowns).all():
            return ConicAnswer(None, None, cones.by_cell(flow), "PrimalInfeasible" in status)
        s, d, tau = np.moveaxis(unknowns[:-1].reshape(len(scale), -1, 3), 2, 0) * scale[:, None]
        # The margin was weighed by a guess of the loss of strength. Now the true loss is known.
        work = flow * cones.loss(s)
        rise = float(np.clip(unknowns[-1] / max(work.sum(), 0.2), -2, MOST_MARGIN))
        reach = msf * (1 + rise if rise > 0 else 1 / (1 - rise))
        yielding = cones.by_cell(work + CRACKING * flow * cones.of_tension)
        return ConicAnswer(np.stack([s + d, s - d, tau], axis=2), reach, yielding)


class _Cones:
    """Each is |(d, τ)| ≤ base + slope s − margin × loss. A control has one for shear, and one for
    tension unless the first keeps it from the cut-off. Elastic soil has neither."""

    def __init__(self, statics: Statics, msf: float) -> None:
        base, slope = _lines(statics, msf)
        acts = np.isfinite(base) & np.isfinite(base[:, :1])
        acts[:, 1] &= np.where(acts[:, 1], base[:, 1], 0.0) * slope[:, 0] < base[:, 0]
        self._control, self.of_tension = np.nonzero(acts)
        self._cell, self._cells = self._control // len(CONTROLS), len(statics.scale)
        self._scale, self._base, self._slope = statics.scale[self._cell], base[acts], slope[acts]
        self._weaker = [values[acts] for values in _lines(statics, msf * (1 + PROBE))]
        self.size = np.maximum(self._base / self._scale, 1.0)  # A rock's cone is divided by this.

    def loss(self, centres: Floats) -> Floats:
        """Of strength at these s, in scales, for a unit rise of ln ΣMsf."""
        base, slope = self._weaker
        lost = self._base - base + (self._slope - slope) * centres.ravel()[self._control]
        return np.asarray(np.maximum(lost, 0.0) / (PROBE * self._scale))

    def rows(self, centres: Floats, margin: int) -> tuple[sparse.coo_array, Floats]:
        """Clarabel's A and b, of which b − A x is to lie in the cones. `margin` is its column."""
        row, s, ones = 3 * np.arange(len(self.size)), 3 * self._control, np.ones(len(self.size))
        entries = np.array([-self._slope, -ones, -ones, self.loss(centres)]) / self.size
        at = np.r_[row, row + 1, row + 2, row], np.r_[s, s + 1, s + 2, np.full_like(s, margin)]
        strength = (self._base + self._slope * centres.ravel()[self._control]) / self._scale
        room = np.where((self.of_tension == 1) | (strength < NO_STRENGTH), ROOM, -ROOM)
        limits = np.zeros(3 * len(row))
        limits[row] = (self._base / self._scale + room) / self.size
        return sparse.coo_array((entries.ravel(), at), (len(limits), margin + 1)), limits

    def by_cell(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._cell, values, self._cells), dtype=float)


def _lines(statics: Statics, msf: float) -> tuple[Floats, Floats]:
    """The base and the slope of the cones, as (control, shear or tension)."""
    cohesion, sine, tensile = statics.strength(msf).reshape(3, -1)
    return np.column_stack([cohesion, tensile]), np.column_stack([sine, np.ones_like(sine)])


def _settings(careful: bool) -> clarabel.DefaultSettings:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, 80
    # The gap is loose, because the proof rests on the check of the field and not on the solver.
    settings.direct_solve_method = "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = 2e-4
    settings.tol_feas = 2e-8
    settings.tol_ktratio = 1e-3
    # Elastic soil has unknowns in no cone. With the usual 1e-8, their pivots vanish.
    settings.static_regularization_constant, settings.iterative_refinement_max_iter = 1e-7, 3
    if careful:  # This is less robust, but leaves a tenth of the imbalance.
        settings.static_regularization_constant, settings.iterative_refinement_max_iter = 1e-8, 10
        settings.tol_feas = 2e-9
    return settings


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
