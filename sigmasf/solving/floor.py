"""The floor of a safety phase, on meshes of its own, and the mesh that looks for what it has seen.

The first mesh is made for the finite elements' mechanism. It is then cut finer wherever the proof
is held down, which may be quite another place.
"""

from dataclasses import replace

import numpy as np

from fem.floor.bound import Bound
from fem.floor.fans import singular_points, with_fans
from fem.floor.proof import LEAST
from fem.floor.statics import Statics
from fem.model.domain import Domain
from mesh.bisection import bisected_where, cut_along
from mesh.locate import values_in
from mesh.simplex import Floats, Mesh
from mesh.sizing import SizeField, graded, sizes_from_strain
from sigmasf.assessment.reduction import Floor
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.refinement import TIGHT, WIDE
from sigmasf.results.records.safety import NoFloor
from sigmasf.sites.site import Site
from sigmasf.solving.inheritance import Inheritance
from sigmasf.solving.refinement import FINEST, Solved, cell_strains

FIRST_CELLS, MOST_CELLS = 400, 5000  # A solve takes about a second for each thousand.
GROWTH = 0.7  # The share of cells that each further mesh adds.
STEEP_GRADING = 0.8  # m of size for each m of distance
# In sizes of the model's mesh. Interpolated pore pressure and friction need the smaller one.
LARGEST, LARGEST_INTERPOLATED = 4.0, 2.0
FIRST_TRIAL = 0.992  # of the associated ΣMsf. It is best to begin just under the truth.
FAN, PLAIN_FAN, FINEST_FAN = 12.0, 65.0, 4.0  # degrees, where soil shears, elsewhere, and at least
STALLED = 0.2  # If a mesh closes less of the gap, the finite elements must close the rest.


class FloorSearch:
    """Keeps its best proof from one call of `approach` to the next."""

    def __init__(self, site: Site, phase: PlannedPhase, inheritance: Inheritance) -> None:
        self._site, self._phase, self._inheritance = site, phase, inheritance
        self._bound: Bound | None = None
        self._mesh: Mesh | None = None  # the bound's, with the cells that are not present
        self._uncut: Mesh | None = None  # the same, before it was cut along the water table
        self._points, self._fans = np.empty((0, 2)), np.empty(0)
        self._stalled = False
        self.proved: float | None = None

    @property
    def floor(self) -> Floor:
        bound = self._bound
        assert bound is not None
        weakest = bound.statics.mesh.centres[_densities(bound).argmax()]
        reason: NoFloor = "tension" if bound.impossible else "not-found"
        reason = "too-weak" if bound.reach and bound.reach < 1.1 * LEAST else reason
        return Floor(
            self.proved, None if self.proved else reason, (float(weakest[0]), float(weakest[1]))
        )

    def gap(self, msf: float) -> float:
        """The share of that ΣMsf which is not proved."""
        return 1 - (self.proved or 0.0) / msf

    def approach(
        self, solved: Solved, domain: Domain, msf: float, patient: bool, enough: float
    ) -> None:
        """Raise the floor towards the finite elements' associated `msf`, while that pays.

        Unless `patient`, one mesh must do, as theirs may yet come down to meet it. No solve
        is spent on a gap that is within `enough`.
        """
        aim, allowed = min(FIRST_TRIAL, 1 - 0.75 * enough) * msf, max(TIGHT, enough)
        if self._bound is None:
            self._solve(self._first_mesh(solved, domain), aim)
        while (bound := self._bound) and patient and self._wants_more(bound, msf, allowed):
            before = bound.reach or 0.0
            near = enough and before > (1 - 2 * enough) * msf  # Then one solve may end it.
            after = self._solve(self._finer_mesh(bound), aim if near else min(before or msf, aim))
            self._stalled = (after.reach or 0.0) - before <= STALLED * (msf - before)
        assert bound is not None
        if self.gap(msf) > max(TIGHT / 2, enough) or (bound.reach or 0.0) > msf:
            bound.tighten(max(self._phase.safety.max_msf, msf))
            self._keep(bound)

    def resume(self) -> None:
        """The finite elements have had their turn, so it is the floor's again."""
        self._stalled = False

    def mesh_for_elements(self, solved: Solved, cells: float) -> Mesh:
        """One that is fine where either they or the floor find the soil shearing."""
        assert self._bound is not None
        mesh, site = self._whole_mesh, self._site
        seen = np.zeros(len(mesh.cells))
        seen[self._bound.statics.cells] = _densities(self._bound)
        source, strain = _strains(solved)
        own = values_in(source, strain, mesh.centres)
        both = seen / (seen @ mesh.volumes) + 0.5 * own / (own @ mesh.volumes or 1.0)
        if not site.remeshes:
            return _cut(solved.mesh, mesh, both, GROWTH * len(solved.mesh.cells)).of_order(
                solved.mesh.order
            )
        sizes = sizes_from_strain(
            mesh, both, cells, site.first_sizes(mesh.centres), FINEST**2 * site.size
        )
        return site.mesh(sizes, self._inheritance.stage).of_order(solved.mesh.order)

    @property
    def _whole_mesh(self) -> Mesh:
        assert self._mesh is not None
        return self._mesh

    def _wants_more(self, bound: Bound, msf: float, allowed: float) -> bool:
        if allowed > TIGHT and self.gap(msf) <= allowed:
            return False
        gap, cells = 1 - (bound.reach or 0.0) / msf, len(bound.statics.cells)
        # A gap that is only not tight gets one cheap mesh more.
        most = MOST_CELLS if gap > 0.8 * WIDE else 3 * FIRST_CELLS
        return gap > 0.8 * allowed and not self._stalled and (1 + GROWTH) * cells < most

    def _statics(self, domain: Domain) -> Statics:
        return Statics.of(domain, self._phase.stage, self._phase.restriction)

    def _solve(self, mesh: Mesh, msf: float) -> Bound:
        self._uncut = with_fans(mesh, self._points, self._fans)
        self._mesh = self._along_water_table(self._uncut)
        self._bound = Bound.near(self._statics(self._inheritance.domain_on(self._mesh)), msf)
        self._keep(self._bound)
        return self._bound

    def _along_water_table(self, mesh: Mesh) -> Mesh:
        """A cell across it would have pore pressure above it. At a shore no refining cures that."""
        if (head := self._inheritance.head_on(mesh)).size:
            return cut_along(mesh, head - mesh.nodes[:, 1])
        pond = self._phase.stage.pond
        return (
            mesh if self._site.remeshes or pond is None else cut_along(mesh, pond.head(mesh.nodes))
        )

    def _keep(self, bound: Bound) -> None:
        self.proved = max(self.proved or 0.0, bound.proved or 0.0) or None

    def _first_mesh(self, solved: Solved, domain: Domain) -> Mesh:
        site, (source, strain) = self._site, _strains(solved)
        mesh = source
        if site.remeshes:
            points = singular_points(
                self._statics(domain.on(source) if source is not domain.mesh else domain)
            )
            lines = self._phase.restriction.borders(solved.mesh, solved.active)
            mesh = site.mesh_along(
                lines, self._first_sizes(source, strain, points), self._phase.stage
            )
        self._points = singular_points(self._statics(domain.on(mesh)))
        shears = values_in(source, strain, self._points) > 0.1 * np.average(
            strain, weights=strain * source.volumes
        )
        self._fans = np.where(shears, FAN, PLAIN_FAN)
        return mesh

    def _first_sizes(self, source: Mesh, strain: Floats, points: Floats) -> SizeField:
        site = self._site
        largest = LARGEST if self._inheritance.replays else LARGEST_INTERPOLATED
        limit = largest * site.first_sizes(source.centres)
        if len(points) > 1:  # A small step or a narrow load gets cells of its own size.
            apart = np.sort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, 1]
            away = np.linalg.norm(source.corners[:, :, None] - points, axis=3).min(axis=1)
            limit = np.minimum(limit, (np.maximum(apart, FINEST * site.size) + away).min(axis=1))
        plain = graded(source, limit, STEEP_GRADING).cell_count
        cells = max(FIRST_CELLS, plain + FIRST_CELLS / 2)
        sizes = sizes_from_strain(source, strain, cells, limit, FINEST * site.size, STEEP_GRADING)
        return replace(sizes, stretch=np.ones(2))  # which lets cells be larger than the model's

    def _finer_mesh(self, bound: Bound) -> Mesh:
        present, density = bound.statics.mesh, _densities(bound)
        around = (present.corners[:, :, None] == self._points).all(axis=3).any(axis=1)
        busy = bound.yielding @ around > 0.005 * bound.yielding.sum()
        self._fans = np.where(busy, np.clip(self._fans / 2, FINEST_FAN, FAN), self._fans)
        whole = np.zeros(len(self._whole_mesh.cells))
        whole[bound.statics.cells] = density
        return _cut(
            self._uncut or self._whole_mesh,
            self._whole_mesh,
            whole,
            GROWTH * min(len(density), 1500),
        )


def _densities(bound: Bound) -> Floats:
    """The shear strain of the floor's mechanism in each cell, to some scale."""
    return np.asarray(bound.yielding / bound.statics.mesh.volumes + 1e-300)


def _strains(solved: Solved) -> tuple[Mesh, Floats]:
    mesh = solved.mesh.quadratic
    return mesh, cell_strains(mesh, solved.move, solved.mesh.in_parts(solved.active))


def _cut(mesh: Mesh, source: Mesh, density: Floats, more: float) -> Mesh:
    """With `more` cells, where a density that is given on the source is greatest."""
    return bisected_where(
        mesh, lambda cut: values_in(source, density, cut.centres) * cut.volumes, more, 0.08
    )
