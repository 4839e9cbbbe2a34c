"""The flow of water through the soil of a stage: steady, or from one moment to a later one.

The soil is rigid here, and stores water only by filling and draining its pores. What its
compression adds is the excess pressure of consolidation.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem.model.domain import Domain
from fem.model.seams import water_nodes
from fem.model.stage import DAY, SeepageConditions, Stage
from fem.seepage.boundaries import Outlets
from fem.seepage.network import Balance, Network
from materials.laws.retention import Hydraulic
from mesh.contour import contour
from mesh.simplex import Flags, Floats, Ints, Mesh

TIME_STEPS = 8  # at least, in each part of a phase


@dataclass(frozen=True)
class FlowField:
    """Flows are in m³/s, and in 2D per metre."""

    head: Floats  # on every node of the mesh
    inflow: float
    outflow: float
    stored: float  # the rate at which the soil gains water
    exit_gradient: tuple[float, Floats] | None  # the greatest, and where
    exit_top: Floats | None  # the highest point of a seepage face
    gradients: dict[int, float]  # the greatest in each zone's saturated soil
    phreatic: Floats  # segments or triangles
    iterations: int
    refused: float = 0.0  # the share of the given fluxes that does not pass


def solve_seepage(domain: Domain, stage: Stage, start: Floats) -> FlowField | None:
    """The flow at the end of a stage, from any heads `start`. None if not found."""
    assert stage.seepage is not None
    mesh, active, seepage = domain.mesh, domain.active(stage), stage.seepage
    joined = water_nodes(mesh, stage)
    porous = (
        Mesh(mesh.nodes, joined[mesh.cells], mesh.zone, mesh.order) if domain.structures else mesh
    )
    final = Outlets.of(mesh, replace(stage, seepage=seepage.at(1.0)), domain.supports)
    network = Network(porous, active, _soils(domain, active, seepage), final.supply)

    def boundaries(share: float) -> tuple[Floats, Flags]:
        outlets = Outlets.of(mesh, replace(stage, seepage=seepage.at(share)), domain.supports)
        held, exits = outlets.at_nodes(mesh, joined)
        network.source = outlets.sources(mesh, joined, outlets.flux)[network.nodes]
        return held[network.nodes], exits[network.nodes]

    head = start[network.nodes] if start.size else None
    if seepage.before is None or head is None:
        table = max((level for level in seepage.levels if level is not None), default=None)
        balance, stored = _steady(network, head, *boundaries(1.0), table), 0.0
    else:
        longest = 1 / max(TIME_STEPS, stage.least_steps)
        done, size, balance = 0.0, longest, None
        while done < 1 - 1e-9 and size > 1e-9:
            size, water = min(size, 1 - done), network.water(head)
            seconds = size * stage.days * DAY
            balance = network.solve(head, *boundaries(done + size), np.inf, (water, seconds))
            if balance is None:
                size /= 4
                continue
            head, done, size = balance.head, done + size, min(2 * size, longest)
            stored = float((network.water(head) - water).sum() / seconds)
    if balance is None:
        return None
    field = _described(domain, joined, network, balance, stored)
    if not (whole := final.sources(mesh, joined, np.abs(final.given)).sum()):
        return field
    given = final.sources(mesh, joined, final.given * ~final.lined)[network.nodes]
    passing = np.where(balance.seeping & (given > 0), balance.inflow.clip(0, given), np.abs(given))
    return replace(field, refused=float(1 - passing[np.isnan(boundaries(1.0)[0])].sum() / whole))


def _steady(
    network: Network, head: Floats | None, held: Floats, exits: Flags, table: float | None
) -> Balance | None:
    """Begin with soil that hardly dries, and steepen its curves by stages.

    `table` is the level of water that touches no open face, as when it lies below the model.
    """
    z, levels = network.elevation, held[~np.isnan(held)]
    level = float(levels.max()) if levels.size else float(z.min()) if table is None else table
    if not levels.size:  # No water comes in, as behind a lining, so none stands above an exit.
        level = min(level, float(z[exits].min(initial=np.inf)))
    still = not (levels < level).any() and not (z[exits] < level).any()
    if network.source.any():
        level = level if levels.size else float(z.max())
    elif still or not levels.size:
        return Balance(np.full(network.size, level), np.zeros(network.size), np.zeros_like(exits))
    if head is not None and (found := network.solve(head, held, exits, np.inf)):
        return found
    head, reached, ratio = np.full(network.size, level), 0.1 / float(np.ptp(z)), 3.0
    while ratio > 1.05:
        if (found := network.solve(head, held, exits, reached * ratio)) is None:
            ratio = ratio**0.5
        elif reached * ratio >= network.steepest:
            return found
        else:
            head, reached, ratio = found.head, reached * ratio, min(ratio**1.5, 3.0)
    return None


def _soils(domain: Domain, active: Flags, seepage: SeepageConditions) -> list[Hydraulic]:
    """A failed drain is as tight as the tightest soil above or beside it."""
    mesh, soils = domain.mesh, [soil.water for soil in domain.soils]
    if not seepage.clogged:
        return soils
    drain = np.isin(mesh.zone, seepage.clogged) & active
    shared = drain[:, None] & (mesh.neighbours >= 0) & (active & ~drain)[mesh.neighbours]
    normals = mesh.faces(shared).area_vectors
    beside = mesh.zone[mesh.neighbours[shared]][
        normals[:, -1] > -0.5 * np.linalg.norm(normals, axis=1)
    ]
    for zone in seepage.clogged:
        tightest = min(
            (soils[other] for other in (zone, *set(beside))), key=lambda soil: soil.k or 0.0
        )
        soils[zone] = replace(soils[zone], k=tightest.k, k_vertical=tightest.k_vertical)
    return soils


def _described(
    domain: Domain,
    joined: Ints,
    network: Network,
    balance: Balance,
    stored: float,
) -> FlowField:
    mesh, parts = domain.mesh, network.parts
    points, pressure = mesh.nodes[network.nodes], balance.head - network.elevation
    head = np.full(len(mesh.nodes), np.nan)
    head[network.nodes] = balance.head
    if np.isnan(head := head[joined]).any():
        from scipy.spatial import cKDTree

        # Soil that is yet to be placed will begin with the water of the ground nearest to it.
        absent = np.isnan(head)
        head[absent] = balance.head[cKDTree(points).query(mesh.nodes[absent])[1]]
    if mesh.dim == 3:
        head = mesh.from_corners(head)
    gradient = np.linalg.norm(
        np.einsum("ea,eai->ei", balance.head[parts], network.gradients), axis=1
    )
    gradient *= (pressure[parts] >= -1e-9).all(axis=1)
    inflow, outflow = (float(np.maximum(sign * balance.inflow, 0).sum()) for sign in (1, -1))
    leaving = balance.inflow < -1e-4 * outflow
    at_exit = np.where(leaving[parts].sum(axis=1) >= mesh.dim, gradient, 0.0)
    steepest, seeping = int(at_exit.argmax()), points[leaving & balance.seeping]
    return FlowField(
        head=head,
        inflow=inflow,
        outflow=outflow,
        stored=stored,
        exit_gradient=(float(at_exit[steepest]), points[parts[steepest]].mean(axis=0))
        if at_exit.any()
        else None,
        exit_top=seeping[seeping[:, -1].argmax()] if len(seeping) else None,
        gradients={
            int(zone): float(gradient[network.zone == zone].max())
            for zone in np.unique(network.zone)
        },
        phreatic=contour(points, parts, pressure, -1e-9),
        iterations=network.iterations,
    )
