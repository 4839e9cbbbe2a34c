"""The meshes of a safety phase on quartic elements.

A coarse quadratic mesh finds the mechanism first. Each quartic mesh is then made for the last
mechanism: fine where that shears the soil, and stretched along any axis on which it hardly changes.
"""

import math
from dataclasses import replace

import numpy as np

from fem.elements.catalogue import element_of
from fem.elements.strains import displacement_gradients
from fem.model.stage import Stage
from materials.laws.stress import deviator
from mesh.bisection import bisected_where
from mesh.locate import values_in
from mesh.simplex import Flags, Floats, Mesh
from mesh.sizing import graded, sizes_from_strain
from sigmasf.planning.ladder import (
    GOAL,
    HALVING_RATE,
    MOST_MESHES,
    RATE,
    Ladder,
    estimated_error,
    lost_meshes,
)
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.refinement import STANDING
from sigmasf.planning.setup import Setup
from sigmasf.results.records.safety import MeshStop
from sigmasf.sites.panel import PanelSite
from sigmasf.solving.refinement import FINEST, Solved, cell_strains, decided, unrefined_mesh

PILOT = 1.8  # The first mesh is this much coarser than the model's, as it gives no result.
LARGEST = 3.2  # times the model's size. A larger cell could hide a rival mechanism.
STEEP_GRADING = 1.2  # m of size for each m of distance. Quartic cells bear a quick change of size.
FOCUS = 1.65  # A cell's volume goes inversely as this power of its shear work.
MOST_STRETCH = 8.0
NEAR_ENOUGH = 0.12  # A mesh may have this share more or fewer cells than were asked for.
_UNKNOWNS_OF_CELL = {2: 16.5, 3: 35.0}


class QuarticRefinement:
    order, refines = 4, True

    def __init__(self, setup: Setup, phase: PlannedPhase, stage: Stage | None) -> None:
        self._site, self._phase, self._stage = setup.site, phase, stage
        self._described = unrefined_mesh(setup, stage)
        self._ladder = Ladder.of(setup.model.mesh, len(self._described.cells), setup.site.dim)
        self.stop: MeshStop | None = None

    def first_mesh(self) -> Mesh:
        mesh, site = self._described, self._site
        if not site.remeshes:
            return mesh
        stretch = np.minimum(site.elongation, MOST_STRETCH)
        wanted = PILOT * site.first_sizes(mesh.centres) / stretch.prod() ** (1 / mesh.dim)
        sizes = graded(mesh.stretched(1 / stretch), wanted, STEEP_GRADING)
        return site.mesh(replace(sizes, stretch=stretch), self._stage)

    def next_mesh(self, solved: Solved) -> Mesh | None:
        per_cell = _UNKNOWNS_OF_CELL[solved.mesh.dim]
        self.stop = None if self._ladder.fixed else self._reason_to_stop(solved)
        unknowns = self._ladder.after(solved.number - 1, per_cell * int(solved.active.sum()))
        if self.stop is not None or unknowns is None:
            self.stop = self.stop or self._ladder.limit
            return None
        if self._site.remeshes:
            return self._remeshed(solved, unknowns / per_cell).of_order(4)
        return (
            solved.mesh if solved.number == 1 else _halved(solved, unknowns / per_cell)
        ).of_order(4)

    def _reason_to_stop(self, solved: Solved) -> MeshStop | None:
        if solved.stood:
            return "converged" if solved.stood >= STANDING else None
        error = estimated_error(solved.passes, RATE if self._site.remeshes else HALVING_RATE)
        asked = self._phase.requirement
        if lost := lost_meshes(solved.passes):
            return "rising" if lost > 1 else None
        if error is not None and error < GOAL:
            return "converged"
        # A dam has a dozen load cases, and most of them are far from their required factor.
        # Guide walls and a second side make each of a panel's meshes several times as dear.
        dear = isinstance(self._site, PanelSite)
        early = asked is not None and (dear or asked.combination is not None)
        if (
            early
            and asked
            and error is not None
            and (stop := decided(solved, error, asked.required))
        ):
            return stop
        return "passes" if solved.number > MOST_MESHES else None

    def _remeshed(self, solved: Solved, cells: float) -> Mesh:
        """gmsh makes more cells than a coarse size implies, so it is asked several times."""
        site, mesh = self._site, solved.mesh.quadratic
        active = solved.mesh.in_parts(solved.active)
        work, stretch = _shear_work(solved), _stretch(mesh, solved.move, active)
        # A slide is short where only a short stretch is fine, which must not feed on itself.
        stretch = np.clip(site.elongation, stretch, MOST_STRETCH)
        squeezed, largest = mesh.stretched(1 / stretch), LARGEST * site.first_sizes(mesh.centres)
        tried, asked = [], cells / 2
        for _ in range(5):
            sizes = sizes_from_strain(
                squeezed, work, asked, largest, FINEST * site.size, STEEP_GRADING, FOCUS
            )
            made = site.mesh(replace(sizes, stretch=stretch), self._stage)
            ratio = int(self._phase.stage.cells(made).sum()) / cells
            tried.append((abs(math.log(ratio)), made))
            if tried[-1][0] < NEAR_ENOUGH:
                break
            asked /= ratio**1.3
        return min(tried, key=lambda pair: pair[0])[1]


def _shear_work(solved: Solved) -> Floats:
    """For each cell of the quadratic mesh, per unit of volume. It is what sets ΣMsf.

    Strain alone is greatest at the ground surface, where there is little strength to get wrong.
    """
    mesh, stress = solved.mesh, np.zeros((len(solved.active), solved.stress.shape[1]))
    stress[solved.active] = deviator(solved.stress)
    strain = cell_strains(mesh.quadratic, solved.move, mesh.in_parts(solved.active))
    return np.asarray(strain * (element_of(mesh).in_parts(stress) + 1e-9))


def _stretch(mesh: Mesh, move: Floats, active: Flags) -> Floats:
    """By axis, how many times more slowly the movement changes along it than along the quickest."""
    rates = element_of(mesh).mean(np.linalg.norm(displacement_gradients(mesh, move), axis=2))
    change = (mesh.volumes * active) @ rates + 1e-300
    return np.asarray(
        np.minimum(change.max() / change, MOST_STRETCH) if mesh.dim == 3 else np.ones(2)
    )


def _halved(solved: Solved, cells: float) -> Mesh:
    """A mesh from a file, with those cells cut again and again that do most of the shearing."""
    source, work = solved.mesh.quadratic, _shear_work(solved)

    def need(mesh: Mesh) -> Floats:
        points = element_of(source).at_points(mesh.corners)
        return np.asarray(values_in(source, work, points).mean(axis=1) ** FOCUS * mesh.volumes)

    more = (1 - NEAR_ENOUGH) * cells - int(solved.active.sum())
    return bisected_where(solved.mesh, need, more, 0.04)
