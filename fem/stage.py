"""What stands and what acts in one phase."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mesh.simplex import Flags, Floats, Mesh
from mesh.water import WaterLine

DAY = 86_400.0  # s
Levels = tuple[float | None, float | None]  # of the water on the left and on the right


@dataclass(frozen=True, eq=False)
class SurfaceLoad:
    """A traction along a line of the section, varying linearly between its points."""

    line: Floats  # (x, elevation)
    traction: Floats  # (horizontal, upward) at each point, kPa
    tolerance: float = 0.01  # m, for a face to count as on the line


@dataclass(frozen=True, eq=False)
class Seepage:
    """The boundaries of the flow at the end of a phase."""

    gamma: float  # of water
    levels: Levels
    divide: float  # the x at which the left water ends and the right begins
    floor: float  # the model's lowest elevation, where a reservoir begins to fill
    heads: tuple[tuple[Floats, float], ...] = ()  # lines of the outline, each with its head
    exits: tuple[Floats, ...] | None = None  # where water may leave; None for all bare ground
    clogged: tuple[int, ...] = ()  # zones of drains that have failed
    before: Levels | None = None  # at the phase's start; None for steady flow
    tolerance: float = 0.01

    def at(self, share: float) -> "Seepage":
        """The boundaries part of the way through the phase: levels change at a steady rate."""

        def level(start: float | None, end: float | None) -> float | None:
            first = self.floor if start is None else start
            return None if end is None else first + share * (end - first)

        (left, right), (left_0, right_0) = self.levels, self.before or self.levels
        return replace(self, levels=(level(left_0, left), level(right_0, right)))

    @property
    def pond(self) -> WaterLine:
        left, right = (self.floor - 1 if level is None else level for level in self.levels)
        return WaterLine(
            np.array([[self.divide - 1e-4, left], [self.divide + 1e-4, right]]), self.gamma
        )


@dataclass(eq=False)
class Amplification:
    """The factor on kh against the elevation. Phases are planned before their modes give it."""

    profile: tuple[Floats, Floats] | None = None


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
    amplification: Amplification | None = None
    creep: tuple[float, float] | None = None  # the years of creep at its start and its end
    least_steps: int = 1  # in which time passes, or soil of changing stiffness takes the load
    seepage: Seepage | None = None  # gives the pore pressure of the zones that are `seeping`
    seeping: tuple[int, ...] = ()
    drainage: Literal["drained", "undrained", "consolidation"] = "drained"
    days: float = 0.0
    water_gamma: float = 9.81
    filling: tuple[int, ...] = ()  # zones that stand only up to the top of the `lift`
    lift: tuple[float, float] = (-np.inf, np.inf)  # its bottom and top

    def kh_at(self, elevation: Floats) -> Floats:
        """Until the modes are known, as when a model is only checked, it is uniform."""
        profile = self.amplification.profile if self.amplification else None
        return np.asarray(self.kh * np.interp(elevation, *(profile or ([0.0], [1.0]))))

    def cells(self, mesh: Mesh) -> Flags:
        """Which cells are present."""
        above = np.isin(mesh.zone, self.filling) & (mesh.centres[:, -1] > self.lift[1])
        return np.asarray(np.array(self.active)[mesh.zone] & ~above)

    def part(self, start: float, end: float) -> "Stage":
        """The stretch between two shares of the phase's time, with the water levels of its own."""
        stage = replace(self, days=self.days * (end - start))
        if self.seepage is None or self.seepage.before is None:
            return stage
        before = self.seepage.at(start).levels if start else self.seepage.before
        seepage = replace(self.seepage.at(end), before=before)
        return replace(stage, seepage=seepage, pond=seepage.pond)
