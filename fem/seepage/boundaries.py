"""Where water enters and leaves the soil."""

from dataclasses import dataclass

import numpy as np

from fem.model.seams import watertight
from fem.model.stage import Stage
from fem.model.supports import Fixities
from mesh.lines import along_line
from mesh.outline import outline_of
from mesh.simplex import Faces, Flags, Floats, Ints, Mesh


@dataclass(frozen=True)
class Outlets:
    """The faces that bound the soil. Each is open or sealed; an open one may lie under water."""

    faces: Faces
    open: Flags
    level: Floats  # of the water against each face; −∞ for none
    prescribed: Flags  # the level is a head that holds even above it
    lined: Flags  # by a watertight plate
    flux: Floats  # m/s into the soil, of rain or as given
    given: Floats  # that of `fluxes` alone, also on a lining

    @classmethod
    def of(cls, mesh: Mesh, stage: Stage, supports: Fixities) -> "Outlets":
        """Bare ground is open. The base and the sides are sealed, unless water stands there."""
        outer, active, seepage = mesh.neighbours < 0, stage.cells(mesh), stage.seepage
        bounding = active[:, None] & (outer | ~active[mesh.neighbours])
        faces, sides = mesh.faces(bounding), {}
        for name, on in outline_of(mesh).parts.items():
            table = np.zeros_like(outer)
            table[outer] = on
            sides[name] = table[bounding]
        is_open, level = np.ones(len(faces), dtype=bool), np.full(len(faces), -np.inf)
        prescribed = np.zeros(len(faces), dtype=bool)
        lined, flux = watertight(mesh, stage, faces), np.zeros(len(faces))
        for name, on in sides.items():
            is_open[on] = supports.is_open(name)
        if seepage is None:
            return cls(faces, is_open & ~lined, level, prescribed, lined, flux, flux)
        end, start = seepage.reach
        reached = faces.centres[:, 0] < end, faces.centres[:, 0] >= start
        for name, on, height in zip(("left", "right"), reached, seepage.levels, strict=True):
            if height is not None:
                is_open |= sides[name] & (name not in supports.sealed)
                level[on & is_open] = height
        if (lowest := faces.corners[..., -1].min(axis=1))[is_open].min(
            initial=np.inf
        ) < lowest.max():
            level[(lowest == lowest.max()) & (level <= lowest + 1e-9)] = -np.inf  # a brimful crest
        if seepage.exits is not None:
            is_open = faces.corners[..., -1].min(axis=1) < level
            for line in seepage.exits:
                is_open |= along_line(faces, line, seepage.tolerance)
        for line, head in seepage.heads:
            on = along_line(faces, line, seepage.tolerance)
            is_open[on], level[on], prescribed[on] = True, head, True
        if seepage.rain:
            # It falls on each square metre of plan. What cannot soak in runs off, as from an exit.
            upward = faces.area_vectors[:, -1] / np.linalg.norm(faces.area_vectors, axis=1)
            bare = ~np.any(list(sides.values()), axis=0) & (
                faces.corners[..., -1].max(axis=1) > level
            )
            flux = seepage.rain * np.maximum(upward, 0.0) * (bare & ~prescribed)
            is_open |= flux > 0
        given = np.zeros(len(faces))
        for line, rate in seepage.fluxes:
            given[along_line(faces, line, seepage.tolerance)] += rate
        return cls(
            faces, is_open & ~lined, level, prescribed, lined, (flux + given) * ~lined, given
        )

    @property
    def supply(self) -> float:
        """The most that is offered from above, in m/s. A head at the ground's level has no end."""
        faces = self.faces
        size = np.ptp(faces.corners, axis=1).max(axis=1)
        shallow = np.abs(self.level - faces.corners[..., -1].min(axis=1)) < size / 4
        level = faces.area_vectors[:, -1] > 0.99 * np.linalg.norm(faces.area_vectors, axis=1)
        # The lowest level of all is where water leaves.
        feeds = self.level > self.level[np.isfinite(self.level)].min(initial=np.inf)
        soaked = (self.prescribed & shallow & level & feeds).any()
        return np.inf if soaked else float(self.flux.max(initial=0.0))

    def at_nodes(self, mesh: Mesh, water: Ints) -> tuple[Floats, Flags]:
        """The head that each node is held at, or NaN; and the nodes of possible seepage faces.

        `water` gives the node that carries each node's water.
        """
        nodes, held = water[self.faces.nodes[self.open]], np.full(len(mesh.nodes), -np.inf)
        level = np.broadcast_to(self.level[self.open, None], nodes.shape)
        wet = (mesh.nodes[nodes, -1] <= level + 1e-9) | self.prescribed[self.open, None]
        np.maximum.at(held, nodes[wet], level[wet])
        exits = np.isin(np.arange(len(held)), nodes) & np.isinf(held)
        # Or the reservoir would enter behind a lining at its last node.
        held[water[self.faces.nodes[self.lined]]] = -np.inf
        return np.where(np.isinf(held), np.nan, held), exits

    def sources(self, mesh: Mesh, water: Ints, flux: Floats) -> Floats:
        """The water that a flux on the faces brings to each node of the network, in m³/s."""
        flows = flux * np.linalg.norm(self.faces.area_vectors, axis=1)
        shares = np.array([1, 1, 2]) / 4 if mesh.dim == 2 else np.ones(3) / 3
        nodes = water[self.faces.nodes[:, :3]]
        return np.asarray(np.bincount(nodes.ravel(), np.outer(flows, shares).ravel(), len(water)))
