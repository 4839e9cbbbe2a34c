"""Richards' equation on linear elements, written as flows along their edges.

The flow from node i to node j is T [Φ(hi − z) − Φ(hj − z)], with T from the elements' saturated
matrix, z the elevation of the edge's middle and Φ = ∫ kr dψ. In saturated soil these are the
finite-element equations. Above it still water stays still, no water is lost, and each flow rises
with the head behind it, even in a trickle down a filter a million times as permeable as its core.

With z in the middle, gravity alone draws only k/2 down from a surface of zero pressure. So in soil
that may be soaked from above, z is the edge's lower end, which lets all of k through.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem.seepage.terms import Terms
from materials.laws.retention import Hydraulic, tabulated
from mesh.interpolation import EDGES
from mesh.simplex import Flags, Floats, Mesh, linear_gradients

SHARP = 32.0  # α of a soil with no unsaturated flow, times the size of the elements
LEAK = 1e-4  # the conductivity of dry soil, as a share of the tightest soil's
ITERATIONS = 60


@dataclass(frozen=True)
class Balance:
    """Heads that satisfy the equations, and the flow into the soil at each node."""

    head: Floats
    inflow: Floats  # m³/s; in 2D, per metre
    seeping: Flags


class Network:
    """The active soil. A *site* is one soil at one node: it has its own curve."""

    def __init__(
        self, mesh: Mesh, active: Flags, soils: Sequence[Hydraulic], supply: float = 0.0
    ) -> None:
        """`supply` is the most that the surface offers at zero pressure, in m/s."""
        # A triangle is split at its nodes. In 3D that would give too many unknowns.
        parts = mesh.linear_parts(active) if mesh.dim == 2 else mesh.corner_nodes[active]
        self.zone = np.repeat(mesh.zone[active], len(parts) // active.sum())
        self.nodes, self.parts = np.unique(parts, return_inverse=True)
        self.parts = self.parts.reshape(parts.shape)
        self.elevation, self.size = mesh.nodes[self.nodes, -1], len(self.nodes)
        self.source = np.zeros(self.size)  # m³/s of rain and given flux, at each node
        self.gradients = linear_gradients(mesh.nodes[parts])
        volumes = (
            np.repeat(mesh.volumes[active], len(parts) // active.sum()) * active.sum() / len(parts)
        )
        k = np.array([soil.conductivity(mesh.dim) for soil in soils])

        sites, site = np.unique(self.zone[:, None] * self.size + self.parts, return_inverse=True)
        site, zone, node = site.reshape(parts.shape), sites // self.size, sites % self.size
        first, second = np.array(EDGES[mesh.dim]).T
        terms = -np.einsum(
            "eai,ei,eai,e->ea",
            self.gradients[:, first],
            k[self.zone],
            self.gradients[:, second],
            volumes,
        )
        ends = np.sort(np.stack([site[:, first], site[:, second]]), axis=0).reshape(2, -1)
        edges, edge = np.unique(ends[0] * len(sites) + ends[1], return_inverse=True)
        soil, t = zone[edges // len(sites)], np.bincount(edge, terms.ravel())
        self._ends = node[np.stack([edges // len(sites), edges % len(sites)])]
        middle = self.elevation[self._ends].mean(axis=0)
        self._fade = 0.25 * np.linalg.norm(
            np.diff(mesh.nodes[self.nodes[self._ends]], axis=0)[0], axis=1
        )
        self._obtuse = np.minimum(t, 0.0)

        sharp = SHARP / float(np.median(1 / np.linalg.norm(self.gradients, axis=2)))
        alpha = np.array([soil.alpha or sharp for soil in soils])
        tables = np.concatenate([tabulated(soil.n) for soil in soils])
        leak, t = LEAK * k[zone].min() / k[soil].max(axis=1), np.maximum(t, 0.0)
        level = np.where(k[soil, -1] < 4 * supply, self.elevation[self._ends].min(axis=0), middle)
        twice = np.tile(np.arange(len(t)), 2)
        soil, t, leak = soil[twice], t[twice], leak[twice]
        self._flows = Terms(
            self._ends.ravel(),
            2 * soil,
            alpha[soil],
            level[twice],
            t * (1 - leak),
            t * leak,
            tables,
        )
        self.steepest, self.iterations = float(alpha[zone].max()), 0

        # A node's own water stands in a band of elevation, and is the mean of Se over that band.
        self._low, high = self.elevation.copy(), self.elevation.copy()
        np.minimum.at(self._low, self._flows.node, middle[twice])
        np.maximum.at(high, self._flows.node, middle[twice])
        self._top = high[self._ends].max(axis=0)
        surface = np.isin(self.nodes, mesh.boundary(active).nodes) & (
            self._low < self.elevation - 0.1 * (high - self._low)
        )
        high[surface] = self.elevation[surface]  # a seepage face is saturated
        share = np.bincount(site.ravel(), np.repeat(volumes / parts.shape[1], parts.shape[1]))
        area = (
            share
            * np.array([soil.specific_yield for soil in soils])[zone]
            / (high - self._low)[node]
        )
        below = Terms(node, 2 * zone + 1, alpha[zone], self._low[node], area, 0 * area, tables)
        self._storage = below + replace(below, level=high[node], weight=-area)

    def water(self, head: Floats) -> Floats:
        """The water that gravity can drain from around each node."""
        return self._sum(self._storage.node, self._storage.at(head)[0])

    def solve(
        self,
        head: Floats,
        held: Floats,
        exits: Flags,
        steepest: float,
        past: tuple[Floats, float] | None = None,
    ) -> Balance | None:
        """Newton's method from `head`, with no α above `steepest`.

        `held` is NaN where the head is free. A node of `exits` seeps at zero pressure for as long
        as water leaves there. `past` is the water a step ago and the step in seconds.
        """
        flows = terms = replace(self._flows, alpha=np.minimum(self._flows.alpha, steepest))
        if past is not None:
            terms = flows + replace(self._storage, weight=self._storage.weight / past[1])
        z, fixed = self.elevation, ~np.isnan(held)
        head, height, moved = np.where(fixed, held, head), float(np.ptp(z)), np.inf
        for _ in range(ITERATIONS):
            self.iterations += 1
            flooded = exits & (head > z)
            head = np.where(flooded, z, head)
            inflow, matrix, noise = self._equations(head, flows, past)
            inflow -= self.source
            seeping = flooded | (exits & (head == z) & (inflow <= noise))
            free = ~(fixed | seeping)
            entering = np.where(free, 0.0, inflow) + self.source
            balanced = np.abs(inflow[free]).sum() <= 1e-4 * np.abs(entering).sum() + noise.sum()
            if balanced and moved < 1e-5 * height and not flooded.any():
                return Balance(head, entering, seeping)
            # Columns are scaled: each is its own node's slopes, and so dominated by its diagonal.
            matrix, change = matrix[free][:, free], np.zeros(self.size)
            scale = 1 / np.abs(matrix).sum(axis=0)
            try:
                factor = splu(
                    (matrix * scale).tocsc(), "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True}
                )
            except RuntimeError:
                return None
            change[free] = -scale * factor.solve(inflow[free])
            if not np.isfinite(change).all():
                return None
            following = np.maximum(terms.stepped(head, change), z.min() - height)
            wet = np.maximum(head, following) > self._low
            moved, head = float(np.abs(following - head)[wet].max(initial=0.0)), following
        return None

    def _equations(
        self, head: Floats, flows: Terms, past: tuple[Floats, float] | None
    ) -> tuple[Floats, sparse.csr_array, Floats]:
        """The inflow that each node needs, its derivatives, and its rounding error."""
        (start, end), (potential, slope) = self._ends, np.reshape(flows.at(head), (2, 2, -1))
        # An obtuse element has an edge of negative T. It fades in only once all the edges around
        # it are wet, or it would draw water out of dry soil and stir still water.
        drop = head[start] - head[end]
        wet = np.clip((np.minimum(head[start], head[end]) - self._top) / self._fade, 0, 1)
        weight, rise = wet * wet * (3 - 2 * wet), 6 * wet * (1 - wet) / self._fade * drop
        flow = potential[0] - potential[1] + self._obtuse * weight * drop
        by_start = slope[0] + self._obtuse * (weight + rise * (drop < 0))
        by_end = -slope[1] - self._obtuse * (weight - rise * (drop >= 0))
        inflow, storage = self._sum(start, flow) - self._sum(end, flow), np.zeros(self.size)
        noise = 1e-15 * np.abs(self.elevation).max() * self._sum(flows.node, slope.ravel())
        if past is not None:
            water, storage = (
                self._sum(self._storage.node, x) / past[1] for x in self._storage.at(head)
            )
            inflow, noise = inflow + water - past[0] / past[1], noise + 1e-13 * water
        diagonal = np.arange(self.size)
        rows, columns = (
            np.concatenate([start, start, end, end, diagonal]),
            np.concatenate([start, end, start, end, diagonal]),
        )
        values = np.concatenate([by_start, by_end, -by_start, -by_end, storage])
        return inflow, sparse.csr_array((values, (rows, columns)), shape=(self.size,) * 2), noise

    def _sum(self, nodes: np.ndarray, values: Floats) -> Floats:
        return np.asarray(np.bincount(nodes, values, self.size), dtype=float)
