"""The ladder of quartic meshes: how many unknowns each has, and what is left to gain after it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sigmasf.model.schema.model import MeshOptions
from sigmasf.planning.limits import memory_needed, memory_to_refine, unknowns_of, unknowns_within
from sigmasf.planning.refinement import cells_in_pass
from sigmasf.results.records.safety import MeshPass, MeshStop

GOAL = 0.02  # Refinement stops once the estimated error of ΣMsf is under this.
FIRST = 0.55  # The first quartic mesh has this share of the unknowns of the quadratic one.
LEAST_FIRST = 13_000  # With fewer unknowns, a solid says more of its mesh than of its soil.
GROWTH = 2.2  # of the unknowns from mesh to mesh. With less, noise would hide the gain.
LEAST_GROWTH = 1.4  # Two meshes nearer than this tell nothing of the error.
MOST_MESHES = 7
NOISE = 0.003  # Two runs on one mesh end this far apart, as their plateaus still rise a little.
LEAST_ERROR = 2 * NOISE  # A difference of two meshes has the noise of both.
UNPROVEN_ERROR = 0.75 * GOAL  # No less is claimed without a third mesh.
# The error falls as the unknowns to this negative power. Trenches and slopes show 0.9 to 1.5.
RATE = 0.8
HALVING_RATE = 0.6  # Cells that are only cut cannot be stretched, and gain less.
SPARE = 1.25  # A model with its own mesh.size may take this times the memory of quadratic cells.


def order_of(options: MeshOptions, dim: int) -> int:
    """A mesh from a file cannot be made coarser, so with adapt = 0 it stays quadratic."""
    as_given = options.file is not None and options.adapt == 0
    return options.order or (4 if dim == 3 and not as_given else 2)


def estimated_error(passes: Sequence[MeshPass], rate: float) -> float | None:
    """The share of the last ΣMsf that further refinement would still take off.

    It is Richardson's extrapolation from the mesh before. One small change may be luck, so half of
    what the mesh before that gives counts too. Without that mesh, no small error is claimed.
    """
    coarser = [p for p in passes if p.unknowns * LEAST_GROWTH <= passes[-1].unknowns][-2:]
    if not coarser or (len(coarser) == 1 and coarser[0].msf < (1 + NOISE) * passes[-1].msf):
        return None
    last = passes[-1]
    *earlier, latest = (
        abs(p.msf / last.msf - 1) / ((last.unknowns / p.unknowns) ** rate - 1) for p in coarser
    )
    return float(max(latest, LEAST_ERROR, earlier[0] / 2 if earlier else UNPROVEN_ERROR))


def lost_meshes(passes: Sequence[MeshPass]) -> int:
    """How many of the last meshes are clearly above an earlier one. ΣMsf can only be too high."""
    least = min((done.msf for done in passes), default=0.0)
    return next(
        (n for n, done in enumerate(passes[::-1]) if done.msf <= (1 + LEAST_ERROR) * least), 0
    )


@dataclass(frozen=True)
class Ladder:
    """`fixed` is the unknowns of each mesh, if the user has said how many there are."""

    first: float
    most: float
    limit: MeshStop  # what sets the most
    fixed: tuple[float, ...] = ()

    @classmethod
    def of(cls, options: MeshOptions, cells: float, dim: int) -> "Ladder":
        """`cells` is the count of the quadratic mesh that the model describes."""
        quadratic = unknowns_of(cells, dim)
        first, most = FIRST * quadratic, unknowns_within(memory_to_refine(), dim)
        if options.file is not None:
            first = 2**dim * quadratic
        if options.adapt is not None and options.file is not None:
            rungs = tuple(first * GROWTH**n for n in range(options.adapt + 1))
            return cls(first, rungs[-1], "adapt", rungs)
        if options.adapt is not None:  # The last is as large as quadratic refinement would make it.
            last = unknowns_of(cells_in_pass(cells, options.adapt), dim)
            rungs = tuple(np.geomspace(last, first, options.adapt + 1)[::-1].tolist())
            return cls(rungs[0], last, "adapt", rungs)
        allowed = unknowns_within(SPARE * memory_needed(quadratic, dim), dim)
        if options.size is not None and options.order is None and allowed < most:
            return cls(first, allowed, "size")
        if options.size is None and options.file is None and dim == 3:
            first = max(first, min(LEAST_FIRST, most))
        return cls(first, max(most, 0 if options.file else first), "memory")

    def after(self, number: int, unknowns: float) -> float | None:
        """The unknowns of the mesh after `number` of them, of which the last had so many."""
        if self.fixed:
            return self.fixed[number] if number < len(self.fixed) else None
        wanted = min(GROWTH * unknowns, self.most) if number else self.first
        fits = wanted >= LEAST_GROWTH * unknowns if number else wanted <= self.most
        return wanted if fits else None
