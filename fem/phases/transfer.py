"""Carry a state from one mesh to another of the same zones."""

from dataclasses import replace

import numpy as np

from fem.model.assembly import prestressed
from fem.model.domain import Domain
from fem.model.state import State
from mesh.locate import inside, locate
from mesh.simplex import Flags
from mesh.water import head_weights


def transferred(state: State, source: Domain, target: Domain, active: Flags) -> State:
    """The stresses and the water of the source's `active` cells, on the target's mesh.

    They are near equilibrium there, but not in it.
    """
    old, new, fresh = source.mesh, target.mesh, State.unstressed(target.mesh)
    corner_stress = source.element.at_corners(state.stress)
    head, excess = np.zeros((2, len(new.nodes)))
    confining, suction = np.zeros((2, *fresh.peak.shape))
    retained, wetted = np.zeros(len(new.cells)), np.zeros(fresh.peak.shape, dtype=bool)
    places = new.nodes.copy()
    if target.structures:  # A node on a watertight plate must be sought on its own side.
        places[new.cells] += 1e-4 * (new.centres[:, None] - places[new.cells])
    for zone in np.unique(old.zone[active]):
        among, chosen = active & (old.zone == zone), new.zone == zone
        chosen &= new.centres[:, -1] < old.corners[among, :, -1].max()
        points = target.points[chosen]
        cells, at = locate(old, points.reshape(-1, new.dim), among)
        stress = np.einsum("pc,pci->pi", inside(at), corner_stress[cells])
        fresh.stress[chosen] = stress.reshape(*points.shape[:2], 6)
        for values, given in ((confining, state.confining), (suction, state.suction)):
            if given.size:
                linear = (inside(at) * source.element.at_corners(given)[cells]).sum(axis=1)
                values[chosen] = linear.reshape(points.shape[:2])
        if state.wetted.size:
            nearest = (at @ source.element.points.T).argmax(axis=1)
            wetted[chosen] = state.wetted[cells, nearest].reshape(points.shape[:2])
        if state.retained.size:
            retained[chosen] = target.element.mean(state.retained[cells].reshape(points.shape[:2]))
        if state.head.size or state.excess.size:
            nodes = np.unique(new.cells[chosen])
            cells, at = locate(old, places[nodes], among)
            weights = head_weights(old, inside(at))
            for values, given in ((head, state.head), (excess, state.excess)):
                if given.size:
                    values[nodes] = (weights * given[old.cells[cells]]).sum(axis=1)
    excess = new.from_corners(excess) if new.order == old.order else excess
    return replace(
        fresh,
        head=head if state.head.size else state.head,
        excess=excess if state.excess.size else state.excess,
        retained=retained if state.retained.size else state.retained,
        confining=confining if state.confining.size else state.confining,
        suction=np.maximum(suction, 0) if state.suction.size else state.suction,
        wetted=wetted if state.wetted.size else state.wetted,
        structure=prestressed(new, fresh.stress),
        msf=state.msf,
        load=state.load,
    )
