"""What stands and what acts in one phase."""

from dataclasses import dataclass

from mesh.simplex import Floats
from mesh.water import WaterLine


@dataclass(frozen=True, eq=False)
class SurfaceLoad:
    """A traction along a line of the section, varying linearly between its points."""

    line: Floats  # (x, elevation)
    traction: Floats  # (horizontal, upward) at each point, kPa
    tolerance: float = 0.01  # m, for a face to count as on the line


@dataclass(frozen=True, eq=False)
class Stage:
    """The zones that are present, the water in and on them, and the loads."""

    active: tuple[bool, ...]  # by zone
    groundwater: tuple[WaterLine | None, ...]  # by zone
    pond: WaterLine | None = None  # presses on every exposed face
    slurry: WaterLine | None = None  # takes the pond's place on faces bared by excavation
    loads: tuple[SurfaceLoad, ...] = ()
    kh: float = 0.0  # fractions of the soil's weight, towards +x and upwards
    kv: float = 0.0
    least_steps: int = 1  # in which soil of changing stiffness takes the load
