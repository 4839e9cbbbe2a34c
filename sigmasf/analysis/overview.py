"""A model in brief: what `check` reports, and what pictures need to know of the geometry."""

from typing import Any

import numpy as np

from fem.stage import Stage
from mesh.vtu import Grid, in_space
from mesh.water import WaterLine
from sigmasf.analysis.limits import memory_needed
from sigmasf.analysis.section_site import SectionSite
from sigmasf.analysis.setup import Setup
from sigmasf.analysis.site import Site


def overview(setup: Setup) -> dict[str, Any]:
    """Counts of the first mesh, the phases and the warnings."""
    mesh = setup.ground.mesh
    unknowns = int((~setup.ground.supports.on_nodes(mesh)).sum())
    return {
        "dimension": mesh.dim,
        "size": setup.site.size,
        "nodes": len(mesh.nodes),
        "elements": len(mesh.cells),
        "unknowns": unknowns,
        "memory": memory_needed(unknowns, mesh.dim),
        "phases": [phase.name for phase in setup.phases],
        "derived": setup.site.soils.derived,
        "warnings": [warning["text"] for warning in setup.warnings],
    }


def geometry(setup: Setup) -> dict[str, Any]:
    """The "geometry" of summary.json. Lines are lists of (x, elevation)."""
    site, mesh, trench = setup.site, setup.ground.mesh, setup.model.trench
    left, right = mesh.nodes[:, 0].min(), mesh.nodes[:, 0].max()

    def lines(stage: Stage) -> dict[str, Any]:
        waters: list[WaterLine] = list(
            dict.fromkeys(w for w in (stage.pond, *stage.groundwater) if w)
        )
        drawn = [
            water.between(left, right).tolist()
            for water in waters
            if not (stage.seepage and water is stage.pond)
        ]
        return {
            "water_lines": drawn + _pools(site, stage),
            "loads": [
                {"line": q.line.tolist(), "traction": q.traction.tolist()} for q in stage.loads
            ],
            "kh": stage.kh,
            "kv": stage.kv,
        }

    return {
        "dimension": mesh.dim,
        "section_y": site.section_y,
        "mirrored": mesh.dim == 3 and site.supports.mirrored,
        "zones": [{"name": zone.name, "material": zone.material} for zone in site.zones],
        "trench": trench
        and trench.model_dump(include={"depth", "length", "width", "slurry_depth"}),
        "stages": {
            phase.name: {"type": phase.type, **lines(phase.stage)} for phase in setup.phases
        },
    }


def _pools(site: Site, stage: Stage) -> list[list[list[float]]]:
    """The surfaces of the reservoir and the tailwater, from beyond the model to their shores."""
    if stage.seepage is None or not isinstance(site, SectionSite):
        return []
    ground, lines = site.section.ground, []
    reach = 0.03 * np.ptp(ground[:, 0])
    for level, line, outwards in zip(
        stage.seepage.levels, (ground, ground[::-1]), (-1, 1), strict=True
    ):
        if level is not None:
            dry = (
                int((line[:, 1] >= level).argmax())
                if (line[:, 1] >= level).any()
                else len(line) - 1
            )
            shore = np.interp(level, *line[max(dry - 1, 0) : dry + 1].T[::-1])
            lines.append([[float(line[0, 0] + outwards * reach), level], [float(shore), level]])
    return lines


def first_mesh(setup: Setup) -> Grid:
    """The mesh with its zones and supports; a trench's panel is left empty."""
    mesh = setup.ground.mesh
    shown = mesh.zone % 2 == 0 if setup.model.trench else np.ones(len(mesh.cells), dtype=bool)
    held = in_space(setup.ground.supports.on_nodes(mesh).astype(float))
    return Grid(
        in_space(mesh.nodes), mesh.cells[shown], {"held": held}, {"zone": mesh.zone[shown] + 1}
    )
