"""The stiffness matrices of a body: the elastic one, factorised seldom, and tangents on demand."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fem.body import Body
from fem.cholesky import Cholesky
from fem.kernels import add_stiffness, find_slots, soften_moduli
from materials.reduction import Flow
from materials.soil import LAME, SHEAR
from mesh.simplex import Floats, Ints

STALE = 0.4  # drift of ln G
SOLVES = {2: 3, 3: 30}  # by dimension


class Stiffness:
    """Nothing is assembled until it is needed. Matrices are kept as their lower triangles."""

    def __init__(self, body: Body, soil: Floats) -> None:
        self.body, self.soil = body, soil
        self._factorised, self._solves = False, 0

    def solve(self, load: Floats, exactly: bool = True) -> Floats:
        """K⁻¹ load, with the elastic K: `exactly`, or else well enough for an iteration."""
        if not (self._factorised or self._elastic_factor.factorise(self._assemble(self._moduli()))):
            raise ArithmeticError(
                "the stiffness matrix is singular. Look for stiffnesses that differ by a factor "
                "of a billion, and for zones that are slivers."
            )
        self._factorised, self._solves = True, self._solves + 1
        factor = self._elastic_factor
        return factor.solve(load) if exactly else factor.solve_nearly(load)

    def times(self, displacement: Floats) -> Floats:
        """K displacement, with the elastic K."""
        return np.asarray(self._elastic @ displacement)

    def follow(self, soil: Floats, now: bool = False) -> bool:
        """Factorise anew for this soil, once the old factor has cost about as much in solves."""
        drift = np.abs(np.log(soil[..., SHEAR] / self.soil[..., SHEAR])).max()
        worn = not self._factorised or self._solves >= SOLVES[self.body.mesh.dim]
        if renewed := bool(drift > STALE and (now or worn)):
            self.soil, self._factorised, self._solves = soil, False, 0
            vars(self).pop("_elastic", None)
        return renewed

    def rewind(self) -> None:
        """Forget the solves so far, so that a phase rounds alike in a resumed run."""
        if self._factorised:
            self._elastic_factor.rewind()

    def release(self) -> None:
        """Free the matrices and their factors. They are made again if they are needed."""
        self._factorised = False
        for name in ("_pattern", "_elastic", "_elastic_factor", "_tangent_factor"):
            vars(self).pop(name, None)

    def tangent(
        self, soil: Floats, old: Floats, step: Floats, msf: float, flow: Flow, keep: float
    ) -> Cholesky | None:
        """The factor of keep·K + (1 − keep)·tangent, valid until the next call, if it has one."""
        body, moduli = self.body, self._moduli()
        padded = np.append(step, 0.0)
        soften_moduli(
            body.equations, body.gradients, soil, old, padded, msf, int(flow), keep, moduli
        )
        factor = self._tangent_factor
        return factor if factor.factorise(self._assemble(moduli)) else None

    def _moduli(self) -> Floats:
        """The elastic D at each point, as (cell, point, 6, 6)."""
        normal = np.array([1.0, 1, 1, 0, 0, 0])
        per_unit = np.stack([np.outer(normal, normal), np.diag(1 + normal)]).reshape(2, 36)
        moduli = self.soil[..., [LAME, SHEAR]].reshape(-1, 2) @ per_unit
        return np.asarray(moduli.reshape(*self.soil.shape[:2], 6, 6))

    def _assemble(self, moduli: Floats) -> Floats:
        rows, _, slots = self._pattern
        values = np.zeros(len(rows) + 1)  # the last takes the terms that are not kept
        add_stiffness(self.body.gradients, self.body.weights, moduli, slots, values)
        return values[:-1]

    @cached_property
    def _pattern(self) -> tuple[Ints, Ints, NDArray[np.int32]]:
        """Rows and columns of the entries, and the entry that each term of each cell adds to."""
        size, equations = self.body.size, self.body.equations.reshape(len(self.soil), -1)
        starts = np.arange(0, equations.size + 1, equations.shape[1])
        ones = np.ones(equations.size, dtype=bool)
        incidence = sparse.csr_array((ones, equations.ravel(), starts), (len(equations), size + 1))
        upper = sparse.triu((incidence.T @ incidence)[:size, :size], format="csr")  # lower, turned
        upper.sort_indices()
        rows, starts = upper.indices.astype(np.int64), upper.indptr.astype(np.int64)
        slots = np.empty((*equations.shape, equations.shape[1]), dtype=np.int32)
        find_slots(equations, np.argsort(equations.ravel()), starts, rows, slots)
        return rows, np.arange(size).repeat(np.diff(starts)), slots

    @cached_property
    def _elastic(self) -> sparse.csr_array:
        entries = self._assemble(self._moduli()), self._pattern[:2]
        lower = sparse.csr_array(entries, shape=(self.body.size,) * 2)
        return lower + sparse.tril(lower, -1).T

    @cached_property
    def _elastic_factor(self) -> Cholesky:
        return Cholesky(*self._pattern[:2], self.body.size)

    @cached_property
    def _tangent_factor(self) -> Cholesky:
        return Cholesky(*self._pattern[:2], self.body.size)
