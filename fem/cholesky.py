"""Sparse Cholesky factorisation: CHOLMOD through cvxopt, in an order found by METIS."""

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
    """The factor of a symmetric positive definite matrix whose rows are already well ordered."""

    def __init__(self, lower: sparse.csc_array) -> None:
        size = lower.shape[0]
        entries = lower.tocoo()
        rows, columns = (cvxopt.matrix(i.astype(np.int64)) for i in (entries.row, entries.col))
        matrix = cvxopt.spmatrix(cvxopt.matrix(entries.data), rows, columns, (size, size))
        theirs = dict(cholmod.options)
        cholmod.options.update(nmethods=1, supernodal=2)
        try:
            self._factor = cholmod.symbolic(
                matrix, p=cvxopt.matrix(np.arange(size, dtype=np.int64))
            )
            cholmod.numeric(matrix, self._factor)
        except ArithmeticError as error:
            raise ArithmeticError(
                "the stiffness matrix is singular. Look for stiffnesses that differ by a factor "
                "of a billion, and for zones that are slivers."
            ) from error
        finally:
            cholmod.options.clear()
            cholmod.options.update(theirs)
        self._column = cvxopt.matrix(0.0, (size, 1))
        self._view = np.asarray(self._column)[:, 0]

    def solve(self, load: Floats) -> Floats:
        self._view[:] = load
        cholmod.solve(self._factor, self._column)
        return self._view.copy()
