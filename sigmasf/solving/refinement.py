"""The meshes of a safety phase, one after another, on quadratic elements."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from fem.elements.catalogue import element_of
from fem.elements.strains import shear_strain
from fem.model.stage import Stage
from mesh.simplex import Flags, Floats, Mesh
from mesh.sizing import sizes_from_strain
from sigmasf.planning.refinement import cells_in_pass, most_passes, wants_another_pass
from sigmasf.planning.setup import Setup
from sigmasf.results.records.safety import MeshPass, MeshStop, SkinSlide

FINEST = 1 / 50  # of the first mesh's size
CLEAR = 2.0  # A load case is decided if it passes with this many times its estimated error.


@dataclass(frozen=True)
class Solved:
    """What the associated rule has found so far, from which the next mesh is chosen."""

    mesh: Mesh
    active: Flags
    move: Floats  # of the nodes, in the last step
    stress: Floats  # (active cell, point, component)
    number: int  # of this mesh, from 1
    passes: list[MeshPass]
    stood: int  # the last meshes in a row on which no mechanism was found
    least_msf: float  # by any flow rule, on this mesh
    skin_slide: Callable[[], SkinSlide | None]  # It is dear to find, and seldom asked for.


class Refinement(Protocol):
    order: int
    stop: MeshStop | None  # why there is no next mesh

    @property
    def refines(self) -> bool:
        """Whether there may be more than one mesh."""

    def first_mesh(self) -> Mesh: ...

    def next_mesh(self, solved: Solved) -> Mesh | None: ...


class QuadraticRefinement:
    """Each mesh is fine where the last mechanism shears it, and nowhere coarser than the first.

    Coarsening elsewhere would save little and would hide any rival mechanism.
    """

    order = 2
    stop: MeshStop | None = None

    def __init__(self, setup: Setup, stage: Stage | None) -> None:
        """With a `stage`, the meshes need follow only its levels."""
        self._setup, self._stage, self._site = setup, stage, setup.site
        self._adapt = setup.model.mesh.adapt if setup.site.remeshes else 0
        self._first = unrefined_mesh(setup, stage)

    @property
    def refines(self) -> bool:
        return most_passes(self._adapt, self._site.dim) > 0

    def first_mesh(self) -> Mesh:
        return self._first

    def next_mesh(self, solved: Solved) -> Mesh | None:
        site, mesh, factors = self._site, solved.mesh, [done.msf for done in solved.passes]
        if not wants_another_pass(factors, solved.number, solved.stood, self._adapt, site.dim):
            return None
        cells = cells_in_pass(len(self._first.cells), solved.number)
        strain = cell_strains(mesh, solved.move, solved.active)
        sizes = sizes_from_strain(
            mesh, strain, cells, site.first_sizes(mesh.centres), FINEST * site.size
        )
        return site.mesh(sizes, self._stage)


def decided(solved: Solved, error: float, required: float | None) -> MeshStop | None:
    """Why no finer mesh could change a pass, where there is no floor to show it."""
    if solved.least_msf * (1 - CLEAR * error) >= (required or 1.0):
        return "verdict"
    skin = solved.skin_slide()
    return "skin" if skin is not None and skin.fs >= (required or 1.0) else None


def unrefined_mesh(setup: Setup, stage: Stage | None) -> Mesh:
    """The phases' own mesh, or if that has lifts, one without their thin elements."""
    if stage is not None and setup.site.remeshes and any(phase.lift for phase in setup.phases):
        return setup.site.mesh(stage=stage)
    return setup.domain.mesh


def cell_strains(mesh: Mesh, move: Floats, active: Flags) -> Floats:
    """The mean shear strain of each active cell; the same in all, if nothing has moved."""
    strain = element_of(mesh).mean(shear_strain(mesh, move)) * active
    return strain if strain.any() else active.astype(float)
