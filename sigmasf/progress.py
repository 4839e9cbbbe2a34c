"""What a running analysis tells its caller."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The latest step. `msf` and `flow` are set while strength is being reduced."""

    phase: str
    activity: str
    flow: str | None = None
    msf: float | None = None
