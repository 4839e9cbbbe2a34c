"""The distribution's own top-level packages, whose common names a user's file can hide."""

import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from sigmasf.errors import InputError

ROOT = Path(__file__).resolve().parent.parent
INTERNAL = ("materials", "mesh", "fem", "lem")


def refuse_hidden_packages() -> None:
    """Stop with one clear line if `import mesh` or the like would find someone else's code."""
    for name in INTERNAL:
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parent != ROOT / name:
            raise InputError(f"{spec.origin} hides SigmaSF's own '{name}' package. Rename it.")


@cache
def code_digest() -> str:
    """A hash of the solver's sources: results are resumed only by the code that began them."""
    digest = hashlib.sha256()
    for package in (*INTERNAL, "sigmasf"):
        for source in sorted((ROOT / package).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
