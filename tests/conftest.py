import os

# The tests run in two processes; more threads in each would only fight over the cores.
os.environ.setdefault("NUMBA_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

import sigmasf


@pytest.fixture
def solve(tmp_path):
    """Run a model given as a dictionary, without pictures."""
    return lambda model: sigmasf.run(model, tmp_path / "results", pictures=False)
