"""Where excess pore pressure drains to, and how deep that reaches in the time given."""

import numpy as np

from fem.model.domain import Domain
from fem.model.loads import holding_cells
from fem.model.seams import water_nodes
from fem.model.stage import DAY, Stage
from fem.seepage.boundaries import Outlets
from materials.laws.soil import LAME, SHEAR
from mesh.simplex import Flags, Floats, linear_gradients

# A node on a drain stands for soil 0.43 of an element deep, and a drain empties 1.13 √(cv t) of
# soil. So where √(cv t) is at least this share of the element, the node loses all its pressure.
DRAINED_AT_ONCE = 0.43 / 1.13


def drain_nodes(domain: Domain, stage: Stage) -> Flags:
    """Those on open faces, in free-draining soil, and where a dry zone meets tighter soil.

    A dry zone that is the tighter, such as concrete, is no drain.
    """
    mesh, soils, active = domain.mesh, [soil.water for soil in domain.soils], domain.active(stage)
    holding = holding_cells(mesh, domain.soils, stage)
    k = np.array([np.inf if soil.free_draining else soil.k or 0.0 for soil in soils])[mesh.zone]
    water, outlets = water_nodes(mesh, stage), Outlets.of(mesh, stage, domain.supports)
    outlet, cells = np.full(len(mesh.nodes), -1.0), water[mesh.cells[holding]]
    np.maximum.at(outlet, water[mesh.cells[active & ~holding]], k[active & ~holding, None])
    drains = np.zeros(len(mesh.nodes), dtype=bool)
    drains[water[outlets.faces.nodes[outlets.open]]] = True
    drains[cells[outlet[cells] >= k[holding, None]]] = True
    return drains[water]


def drained_skin(domain: Domain, stage: Stage) -> Floats:
    """√(cv t) over the size of each cell that holds water beside a drain; infinite for the rest.

    t is the time of the whole phase, of which the stage may be a lift or another part.
    """
    mesh, rows = domain.mesh, domain.parameters
    on_drain = drain_nodes(domain, stage)[mesh.corner_nodes]
    beside = on_drain.any(axis=1) & holding_cells(mesh, domain.soils, stage)
    # Water runs towards the cell's corners that are on the drain, or any way if all of them are.
    towards = np.einsum("ec,eci->ei", on_drain, linear_gradients(mesh.corners)) ** 2
    towards[on_drain.all(axis=1) | ~beside] = 1.0
    along = np.array([soil.water.conductivity(mesh.dim) for soil in domain.soils])[mesh.zone]
    k = (along * towards).sum(axis=1) / towards.sum(axis=1)
    cv = k * domain.element.mean(rows[..., LAME] + 2 * rows[..., SHEAR]) / stage.water_gamma
    return np.where(beside, np.sqrt(cv * stage.whole_days * DAY) / mesh.sizes, np.inf)
