"""Warnings about a model that show once it is planned and meshed: outline, water, shaking."""

from collections.abc import Iterator

import numpy as np

from fem.model.domain import Domain
from fem.model.loads import holding_cells
from fem.seepage.boundaries import Outlets
from mesh.lines import along_line
from mesh.outline import outline_of
from mesh.simplex import Floats
from sigmasf.language.messages import Notice, distinct, notice, word
from sigmasf.planning.planned import PlannedPhase
from sigmasf.sites.section import SectionSite
from sigmasf.sites.site import Site

SEEN = 0.05  # m of head on bare ground; less is a slip of the pen and moves no result


def input_warnings(site: Site, domain: Domain, phases: list[PlannedPhase]) -> list[Notice]:
    found = [*_idle_water(site, domain, phases), *_shaken_inwards(phases)]
    if isinstance(site, SectionSite):
        found += _edges(site, domain)
        found += distinct(
            [
                *_zone_lines(site, domain, phases),
                *_unreached_ground(phases),
                *_idle_reservoir(domain, phases),
            ]
        )
    return found


def _stretch(corners: Floats) -> tuple[list[float], list[float]]:
    """The two ends of some faces in the section, the lower first."""
    points = np.unique(corners[..., [0, -1]].reshape(-1, 2), axis=0)
    low, high = points[np.lexsort(points.T)[[0, -1]]]
    return low.tolist(), high.tolist()


def _edges(site: SectionSite, domain: Domain) -> Iterator[Notice]:
    """An edge that the user has given a support of its own is in no doubt."""
    outline = outline_of(domain.mesh)
    faces, open_ = outline.faces, np.ones(len(outline.faces), dtype=bool)
    for line in site.supports.lines:
        open_ &= ~along_line(faces, line.line, site.supports.tolerance)
    across = np.abs(faces.area_vectors).argmax(axis=1) == 0
    for side, sign in (("left", -1), ("right", 1)):
        facing = open_ & across & (sign * faces.area_vectors[:, 0] > 0)
        if (outline.leaning & facing).any() and getattr(site.supports, side) != "free":
            low, high = _stretch(faces.corners[outline.parts[side]])
            yield notice("edge-in-doubt.leaning", low=low, high=high, side=word(side))
        if (steep := outline.steep & facing).any():
            place = faces.centres[steep][0, [0, -1]].tolist()
            yield notice("edge-in-doubt.steep", at=place, side=word(side))
    if (overhang := outline.overhang & open_).any():
        low, high = _stretch(faces.corners[overhang])
        yield notice("edge-in-doubt.overhang", low=low, high=high)


def _zone_lines(site: SectionSite, domain: Domain, phases: list[PlannedPhase]) -> Iterator[Notice]:
    """A zone's own line gives it pore pressure, but puts no water on its bare ground."""
    mesh = domain.mesh
    faces, held = domain.supports.on_faces(mesh)
    supported = np.isin(np.arange(len(mesh.nodes)), faces.nodes[held.any(axis=1)])
    for number, zone in enumerate(site.zones):
        for phase in [p for p in phases if not p.stage.slurry] if zone.water else ():
            assert zone.water is not None
            bare = mesh.boundary(domain.active(phase.stage))
            bare = bare[(mesh.zone[bare.cell] == number) & ~supported[bare.nodes].all(axis=1)]
            lifting = zone.water.pressure(bare.centres)
            lifting -= phase.stage.pond.pressure(bare.centres) if phase.stage.pond else 0.0
            if (head := lifting.max(initial=0.0) / zone.water.gamma) > SEEN:
                place = bare.centres[lifting.argmax(), [0, -1]].tolist()
                yield notice("water-in-doubt.zone-line", number=number + 1, head=head, at=place)
                break


def _unreached_ground(phases: list[PlannedPhase]) -> Iterator[Notice]:
    """A river behind a high bank looks like a valley behind a hillside."""
    for seepage in (phase.stage.seepage for phase in phases):
        if seepage is None or seepage.ground is None or seepage.levels[0] == seepage.levels[1]:
            continue
        if (level := seepage.levels[seepage.upstream]) is None:
            continue
        sign = 1 - 2 * seepage.upstream
        x, y = seepage.ground[::sign].T
        low = y < level
        hollows = np.flatnonzero(low[1:] & ~low[:-1]) + 1
        if not low[0] and len(hollows) > 1 and sign * x[hollows[0]] > sign * seepage.divide:
            yield notice("water-in-doubt.bank", x=float(x[hollows[0]]))


def _idle_reservoir(domain: Domain, phases: list[PlannedPhase]) -> Iterator[Notice]:
    for stage in (phase.stage for phase in phases):
        if (seepage := stage.seepage) is None or seepage.levels[0] == seepage.levels[1]:
            continue
        level = seepage.levels[seepage.upstream]
        if level is not None and level > seepage.floor and not seepage.heads:
            outlets = Outlets.of(domain.mesh, stage, domain.supports)
            if not (outlets.faces.corners[..., -1].min(axis=1) < level)[
                outlets.level == level
            ].any():
                yield notice("water-in-doubt.sealed")
                return


def _idle_water(site: Site, domain: Domain, phases: list[PlannedPhase]) -> Iterator[Notice]:
    held = [p for p in phases if p.stage.drainage != "drained" or p.safety.excess == "undrained"]
    if held and not any(holding_cells(domain.mesh, domain.soils, p.stage).any() for p in held):
        yield notice("unused.excess")
    for phase in phases:
        stage = phase.stage
        without = (zone for zone in stage.seeping if not stage.has_suction(zone))
        if phase.type == "safety" and any(site.zones[zone].soil.phi_b for zone in without):
            yield notice("unused.suction", phase=phase.name)
            break


def _shaken_inwards(phases: list[PlannedPhase]) -> Iterator[Notice]:
    for phase in phases:
        face, kh = phase.safety.face, phase.stage.kh
        if phase.type == "safety" and face is not None and kh * (1 if face == "left" else -1) > 0:
            yield holds_back(kh, face, phase.name)


def holds_back(kh: float, towards: str, phase: str | None = None) -> Notice:
    """`phase` is named in a warning that does not stand under that phase."""
    if phase is None:
        return notice("kh-holds-back.slide", kh=kh, towards=word(towards), reversed=-kh)
    return notice("kh-holds-back.phase", phase=phase, kh=kh, towards=word(towards), reversed=-kh)
