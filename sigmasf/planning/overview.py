"""A model in brief: what `check` reports, and what pictures need to know of the geometry."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from fem.model.stage import Stage
from fem.seepage.boundaries import Outlets
from mesh.vtu import Grid, in_space
from mesh.water import WaterLine
from sigmasf.planning.cost import largest_unknowns, seconds_needed
from sigmasf.planning.limits import memory_needed
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.setup import Setup
from sigmasf.results.records.geometry import (
    GeometryRecord,
    LineRecord,
    LoadRecord,
    StageRecord,
    TrenchRecord,
    ZoneRecord,
)


def overview(setup: Setup) -> dict[str, Any]:
    """Counts of the first mesh, the phases and the warnings."""
    mesh = setup.domain.mesh
    unknowns = int((~setup.domain.supports.on_nodes(mesh)).sum())
    return {
        "dimension": mesh.dim,
        "size": setup.site.size,
        "nodes": len(mesh.nodes),
        "elements": len(mesh.cells),
        "unknowns": unknowns,
        "memory": memory_needed(largest_unknowns(setup), mesh.dim),
        "seconds": seconds_needed(setup),
        "phases": [phase.name for phase in setup.phases],
        "derived": [entry.plain() for entry in setup.site.soils.derived],
        "warnings": [warning.text for warning in setup.warnings],
    }


def geometry(setup: Setup) -> GeometryRecord:
    """The "geometry" of summary.json."""
    site, mesh, trench = setup.site, setup.domain.mesh, setup.model.trench
    left, right = mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max()

    def described(phase: PlannedPhase) -> StageRecord:
        stage = phase.stage
        waters: list[WaterLine] = list(
            dict.fromkeys(w for w in (stage.pond, *stage.groundwater) if w)
        )
        drawn = [
            water.between(left, right).tolist()
            for water in waters
            if not (stage.seepage and water is stage.pond)
        ]
        record = StageRecord(
            type=phase.type,
            generated=phase.generated,
            role=phase.role,
            water_lines=drawn + _pools(stage),
            loads=[
                LoadRecord(line=q.line.tolist(), traction=q.traction.tolist()) for q in stage.loads
            ],
            kh=stage.kh,
            kv=stage.kv,
        )
        if phase.slurry_depth is not None:
            record.slurry_depth = phase.slurry_depth
        if stage.absent or phase.materials:
            record.absent, record.materials = list(stage.absent), list(phase.materials)
        return record

    panel = None
    if trench is not None and site.trench is not None:
        panel = TrenchRecord(
            **trench.model_dump(include={"depth", "length", "width", "slurry_depth"}),
            centre=list(site.trench.centre),
            symmetric=trench.is_symmetric,
            in_section=trench.x is not None,
        )

    return GeometryRecord(
        dimension=mesh.dim,
        section_y=site.section_y,
        mirrored=mesh.dim == 3 and site.supports.mirrored,
        zones=[ZoneRecord(name=zone.name, material=zone.material) for zone in site.zones],
        trench=panel,
        structures=[
            LineRecord(
                name=one.name,
                line=[] if (line := one.structure.line) is None else line.tolist(),
                plate=one.structure.plate is not None,
            )
            for one in site.structures
        ],
        stages={phase.name: described(phase) for phase in setup.phases},
    )


def _pools(stage: Stage) -> list[list[list[float]]]:
    """The surfaces of the reservoir and the tailwater, between their shores."""
    if (seepage := stage.seepage) is None or seepage.ground is None:
        return []
    ground, lines = seepage.ground, []
    beyond = 0.03 * np.ptp(ground[:, 0])  # so that a level at the model's side shows
    left, right = ground[0, 0] - beyond, ground[-1, 0] + beyond
    sky = [[right, 1e10], [left, 1e10]]
    air = shapely.make_valid(
        shapely.Polygon(
            [
                [left, -1e10],
                [ground[0, 0], -1e10],
                *ground,
                [ground[-1, 0], -1e10],
                [right, -1e10],
                *sky,
            ]
        )
    )
    spans = (left, seepage.reach[0]), (seepage.reach[1], right)
    for level, (start, end) in zip(seepage.levels, spans, strict=True):
        if level is not None:
            wet = shapely.line_merge(
                air.intersection(shapely.LineString([(start, level), (end, level)]))
            )
            lines += [shapely.get_coordinates(part).tolist() for part in shapely.get_parts(wet)]
    return lines


def first_mesh(setup: Setup) -> Grid:
    """The mesh with its zones, and how its outline is held and drained. A trench's panel is empty.

    An edge is under water, or sealed, if it is so in any phase.
    """
    domain, mesh = setup.domain, setup.domain.mesh
    shown = np.array([zone.stands(dug=True) for zone in setup.site.zones])[mesh.zone]
    faces, held = domain.supports.on_faces(mesh)
    in_section = np.abs(faces.area_vectors[:, [0, -1]]).sum(axis=1) > 1e-9  # not a solid's ends
    count = held[:, [0, -1]].sum(axis=1)
    edges = {"fixed": count == 2, "roller": count == 1, "free": count == 0}
    edges["under water"], edges["sealed"] = np.zeros((2, len(faces)), dtype=bool)
    for stage in dict.fromkeys(phase.stage for phase in setup.phases):
        if stage.pond is not None:
            edges["under water"] |= edges["free"] & (stage.pond.head(faces.centres) > 1e-6)
        if stage.seepage is not None or stage.drainage == "consolidation":
            whole = replace(stage, active=(True,) * len(stage.active), filling=())
            outlets = Outlets.of(mesh, whole, domain.supports)
            edges["sealed"] |= ~outlets.open
            edges["under water"] |= outlets.open & (outlets.level > faces.centres[:, -1] + 1e-6)
    on_nodes = {
        name: np.isin(np.arange(len(mesh.nodes)), faces.nodes[on & in_section]).astype(float)
        for name, on in edges.items()
    }
    return Grid(in_space(mesh.nodes), mesh.cells[shown], on_nodes, {"zone": mesh.zone[shown] + 1})
