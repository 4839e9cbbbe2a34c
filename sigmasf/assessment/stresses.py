"""The figures of a construction phase that go into summary.json: peaks, the core, the seepage."""

from collections.abc import Iterator

import numpy as np

from fem.model.domain import Domain
from fem.model.loads import Loading
from fem.model.measures import cell_measures
from fem.model.stage import Stage
from fem.model.state import State
from fem.seepage.solver import FlowField
from mesh.contour import longest_line
from mesh.simplex import Flags, Floats, Mesh
from sigmasf.language.messages import Notice, notice
from sigmasf.model.dam_zones import GROUND
from sigmasf.planning.setup import Setup
from sigmasf.results.records.phases import CoreRecord, Peak, Peaks, PhaseRecord, SeepageRecord

TOP = 0.05  # share of a core's height, below its top, in which ratios of tiny stresses say nothing


def _extreme(values: Floats, places: Floats, least: bool = False) -> Peak:
    index = values.argmin() if least else values.argmax()
    return Peak(value=float(values[index]) + 0.0, at=np.round(places[index], 2).tolist())


def stress_readings(
    setup: Setup, stage: Stage, state: State
) -> tuple[Peaks, CoreRecord | None, dict[str, Floats]]:
    """The peaks, the least ratios of any core, and the fields that they come from."""
    domain, mesh = setup.domain, setup.domain.mesh
    active, core = domain.active(stage), np.isin(mesh.zone, setup.core)
    loads = domain.loading(stage, state.pores)
    upstream = int(setup.model.seepage.upstream == "right")
    reservoir = stage.seepage.levels[upstream] if stage.seepage else None
    fields = cell_measures(domain, stage, state, loads, core, reservoir)
    peaks, core = _peaks(domain, active, state, loads, fields), core & active
    return peaks, _core(mesh, core, upstream, fields) if core.any() else None, fields


def body_peaks(setup: Setup, stage: Stage, state: State, fields: dict[str, Floats]) -> Peaks | None:
    """Without a dam's foundation, or else without elastic zones; None if there are none."""
    domain, zones, active = setup.domain, setup.site.zones, setup.domain.active(stage)
    apart = [z.name in GROUND if setup.model.dam else z.soil.is_elastic for z in zones]
    body = active & ~np.array(apart)[domain.mesh.zone]
    if not 0 < body.sum() < active.sum():
        return None
    return _peaks(domain, body, state, domain.loading(stage, state.pores), fields)


def _core(mesh: Mesh, core: Flags, upstream: int, fields: dict[str, Floats]) -> CoreRecord:
    height = mesh.centres[:, -1]
    deep = core & (height <= height[core].max() - TOP * np.ptp(height[core]))
    record = CoreRecord(arching=_extreme(fields["arching"][deep], mesh.centres[deep], least=True))
    # A crack begins where the reservoir's water meets the core.
    faces = mesh.boundary(core)
    normals = faces.area_vectors
    facing = normals[:, 0] * (2 * upstream - 1) > 0.2 * np.linalg.norm(normals, axis=1)
    ratio = fields.get("fracture_ratio", np.full(len(core), np.nan))
    if (wet := faces.cell[facing & ~np.isnan(ratio[faces.cell])]).size:
        record.fracture_ratio = _extreme(ratio[wet], mesh.centres[wet], least=True)
    return record


def fracture_warnings(core: CoreRecord) -> Iterator[Notice]:
    if (least := core.fracture_ratio) is not None and least.value < 1:
        yield notice("hydraulic-fracture", ratio=least.value, at=least.at)


def _peaks(
    domain: Domain, active: Flags, state: State, loads: Loading, fields: dict[str, Floats]
) -> Peaks:
    mesh = domain.mesh
    nodes = np.unique(mesh.cells[active])
    moved, at, centres = state.displacement[nodes], mesh.nodes[nodes], mesh.centres[active]
    principal = fields["principal_stress"][active]
    return Peaks(
        settlement=_extreme(-moved[:, -1], at),
        heave=_extreme(moved[:, -1], at),
        left=_extreme(-moved[:, 0], at),
        right=_extreme(moved[:, 0], at),
        sigma1=_extreme(principal[:, 0], centres),
        sigma3=_extreme(principal[:, 2], centres, least=True),
        stress_level=_extreme(fields["stress_level"][active], centres),
        local_safety=_extreme(fields["local_safety"][active], centres, least=True),
        pore_pressure=_extreme(domain.element.mean(loads.pore_pressure[active]), centres),
        excess_pore_pressure=_extreme(domain.element.mean(loads.excess[active]), centres),
        tension_volume=float(fields["tension"][active] @ mesh.volumes[active]) * _halves(domain),
    )


def flow_readings(setup: Setup, stage: Stage, flow: FlowField) -> SeepageRecord:
    """Flows are those of the whole dam, also from a half model."""
    assert stage.seepage is not None
    whole, levels = _halves(setup.domain), stage.seepage.levels
    reservoir, tailwater = levels[:: 1 if setup.model.seepage.upstream == "left" else -1]
    gradients: dict[str, float] = {}
    for zone, gradient in flow.gradients.items():
        material = setup.site.zones[zone].material
        if material in setup.model.materials:  # A trench's guide walls and struts are no soil.
            gradients[material] = max(gradient, gradients.get(material, 0.0))
    steepest = flow.exit_gradient
    entry = SeepageRecord(
        steady=stage.seepage.before is None,
        reservoir=reservoir,
        tailwater=tailwater,
        inflow=whole * flow.inflow,
        outflow=whole * flow.outflow,
        stored=whole * flow.stored,
        exit_gradient=None
        if steepest is None
        else Peak(value=steepest[0], at=np.round(steepest[1], 2).tolist()),
        exit_point=None if flow.exit_top is None else np.round(flow.exit_top, 2).tolist(),
        gradients=gradients,
    )
    if setup.site.dim == 2:
        pieces = np.round(flow.phreatic, 6)
        pieces = pieces[(pieces[:, 0] != pieces[:, 1]).any(axis=1)]
        entry.phreatic_line = np.round(longest_line(pieces), 3).tolist() if len(pieces) else []
    return entry


def gradient_warnings(setup: Setup, flow: SeepageRecord) -> Iterator[Notice]:
    for name, gradient in flow.gradients.items():
        if gradient > (allowed := setup.model.materials[name].allowed_gradient or np.inf):
            yield notice("gradient", name=name, gradient=gradient, allowed=allowed)


def _halves(domain: Domain) -> int:
    return 2 if domain.mesh.dim == 3 and domain.supports.mirrored else 1


def add_counts(record: PhaseRecord, domain: Domain, stage: Stage, iterations: int) -> None:
    cells = domain.mesh.cells[domain.active(stage)]
    nodes = np.unique(cells)
    record.nodes, record.elements, record.iterations = len(nodes), len(cells), iterations
    record.unknowns = int((~domain.supports.on_nodes(domain.mesh)[nodes]).sum())
