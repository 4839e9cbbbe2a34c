"""Anderson mixing for the iteration u ← u + K⁻¹ r."""

import numpy as np

from mesh.simplex import Floats

MEMORY = 20
OVER_RELAXATION = 1.5  # yielding soil is softer than K, never stiffer


class Anderson:
    """Combines recent iterates so that the residual is least in the energy norm.

    Every vector is a pair (u, K u), so energy products need no multiplication by K.
    """

    def __init__(self, size: int) -> None:
        self._targets = np.empty((MEMORY, 2 * size))
        self._corrections = np.empty((MEMORY, size))
        self._products = np.zeros((MEMORY, MEMORY))
        self._projections = np.zeros(MEMORY)
        self.restart()

    def restart(self) -> None:
        self._last: tuple[Floats, Floats] | None = None
        self._count = 0

    def advance(self, step: Floats, correction: Floats, stretch: float) -> Floats:
        """The next step, given the present one and its correction (K⁻¹ r, r).

        `stretch` lengthens the step by that share, on top of the correction.
        """
        target = (1 + stretch) * step + OVER_RELAXATION * correction
        last, self._last = self._last, (target, correction)
        if last is None:
            return target
        slot = self._count % MEMORY
        self._count += 1
        used = min(self._count, MEMORY)
        np.subtract(target.ravel(), last[0].ravel(), out=self._targets[slot])
        np.subtract(correction[0], last[1][0], out=self._corrections[slot])
        # Products with the change of residual are differences of products with the residual.
        projections = self._corrections[:used] @ correction[1]
        self._projections[slot] = self._corrections[slot] @ last[1][1]
        self._products[slot, :used] = projections - self._projections[:used]
        self._products[:used, slot] = self._products[slot, :used]
        self._projections[:used] = projections
        products = self._products[:used, :used]
        ridge = np.diag(1e-8 * np.abs(np.diag(products)) + 1e-300)
        weights = np.linalg.solve(products + ridge, projections)
        return np.asarray(target - (weights @ self._targets[:used]).reshape(step.shape))
