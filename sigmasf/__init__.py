"""SigmaSF: finite-element strength reduction for slopes, dams and slurry trenches.

The names in `__all__` are the whole public API; docs/python.md describes them.
"""

from sigmasf.api import check, import_project, lem, load, new, run, write_report
from sigmasf.errors import CalculationError, InputError
from sigmasf.opened import Results, open_results
from sigmasf.progress import Progress
from sigmasf.version import __version__

__all__ = [
    "CalculationError",
    "InputError",
    "Progress",
    "Results",
    "__version__",
    "check",
    "import_project",
    "lem",
    "load",
    "new",
    "open_results",
    "run",
    "write_report",
]
