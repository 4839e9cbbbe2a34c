"""Sparse Cholesky factorisation: CHOLMOD through cvxopt, in an order found by METIS."""

from collections.abc import Iterator
from contextlib import contextmanager

import cvxopt
import numpy as np
import pymetis
from cvxopt import cholmod
from scipy import sparse

from mesh.simplex import Floats, Ints


def dissection_order(cells: Ints, node_count: int) -> Ints:
    """The nodes in an order that keeps the factor sparse."""
    rows = np.repeat(np.arange(len(cells)), cells.shape[1])
    incidence = sparse.csr_array(
        (np.ones(cells.size, np.float32), (rows, cells.ravel())), shape=(len(cells), node_count)
    )
    graph = (incidence.T @ incidence).tocsr()
    graph = (graph - sparse.diags_array(graph.diagonal())).tocsr()
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))
    return np.asarray(order, dtype=np.int64)


class Cholesky:
    """Factors of positive definite matrices that share one pattern, already well ordered."""

    def __init__(self, rows: Ints, columns: Ints, size: int) -> None:
        """The entries of the lower triangle, sorted by column and then by row."""
        indices = cvxopt.matrix(rows), cvxopt.matrix(columns)
        self._matrix = cvxopt.spmatrix(1.0, *indices, (size, size))
        with _options():
            order = cvxopt.matrix(np.arange(size, dtype=np.int64))
            self._factor = cholmod.symbolic(self._matrix, p=order)
        self._column = cvxopt.matrix(0.0, (size, 1))
        self._view = np.asarray(self._column)[:, 0]

    def factorise(self, values: Floats) -> bool:
        """Factorise the matrix with these entries; False if it is not positive definite."""
        self._matrix.V = cvxopt.matrix(values)
        try:
            with _options():
                cholmod.numeric(self._matrix, self._factor)
        except ArithmeticError:
            return False
        return True

    def solve(self, load: Floats) -> Floats:
        self._view[:] = load
        cholmod.solve(self._factor, self._column)
        return self._view.copy()


@contextmanager
def _options() -> Iterator[None]:
    """Use the given order only; cvxopt's options are global, so put the caller's back."""
    theirs = dict(cholmod.options)
    cholmod.options.update(nmethods=1, supernodal=2)
    try:
        yield
    finally:
        cholmod.options.clear()
        cholmod.options.update(theirs)
