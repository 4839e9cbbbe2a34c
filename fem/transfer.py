"""Carry a state from one mesh to another of the same zones."""

from dataclasses import replace

import numpy as np

from fem.elements import gauss_points
from fem.ground import Ground, State
from mesh.locate import inside, locate


def transferred(state: State, source: Ground, target: Ground) -> State:
    """The stresses on the target's mesh. They are near equilibrium there, but not in it."""
    fresh = State.unstressed(target.mesh)
    to_points = np.linalg.inv(gauss_points(source.mesh.dim))
    for zone in np.unique(target.mesh.zone):
        chosen = target.mesh.zone == zone
        points = target.points[chosen]
        cells, at = locate(
            source.mesh, points.reshape(-1, points.shape[2]), source.mesh.zone == zone
        )
        stress = np.einsum("pg,pgi->pi", inside(at) @ to_points, state.stress[cells])
        fresh.stress[chosen] = stress.reshape(*points.shape[:2], 6)
    return replace(fresh, msf=state.msf, load=state.load)
