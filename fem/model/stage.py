"""What stands and what acts in one phase."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mesh.simplex import Flags, Floats, Mesh
from mesh.water import WaterLine, first_bank

DAY = 86_400.0  # s
Levels = tuple[float | None, float | None]  # of the water on the left and on the right


@dataclass(frozen=True, eq=False)
class SurfaceLoad:
    """A traction along a line of the section, varying linearly between its points."""

    line: Floats  # (x, elevation)
    traction: Floats  # (horizontal, upward) at each point, kPa
    tolerance: float = 0.01  # m, for a face to count as on the line
    reach: float = np.inf  # in a solid, the y at which it ends


@dataclass(frozen=True, eq=False)
class SeepageConditions:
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
    ground: Floats | None = None  # the surface from left to right, on which the reservoir stops
    upstream: int = 0  # which of the levels is the reservoir's
    asked: Levels | None = None  # the model's own levels, if one has flooded the other's ground
    from_dry: bool = False  # transient flow into soil that had no water table
    rain: float = 0.0  # m/s, on bare ground
    fluxes: tuple[tuple[Floats, float], ...] = ()  # lines of the outline, each with m/s inwards

    @property
    def starts(self) -> tuple[float, float]:
        """The levels at the start. New water rises from the other one, or from the floor."""
        given = self.before or self.levels
        lowest = min((level for level in given if level is not None), default=self.floor)
        left, right = (lowest if level is None else level for level in given)
        return left, right

    def at(self, share: float) -> "SeepageConditions":
        """The boundaries part of the way through the phase: levels change at a steady rate."""
        left, right = (
            None if end is None else start + share * (end - start)
            for start, end in zip(self.starts, self.levels, strict=True)
        )
        return replace(self, levels=(left, right))

    @property
    def reach(self) -> tuple[float, float]:
        """The x up to which the left water stands, and that from which the right one does."""
        ends, level = [self.divide, self.divide], self.levels[self.upstream]
        if self.ground is not None and level is not None and self.levels[0] != self.levels[1]:
            ends[self.upstream] = first_bank(self.ground, level, self.upstream, self.divide)
        return ends[0], ends[1]

    @property
    def pond(self) -> WaterLine:
        none, (end, start) = self.floor - 1, self.reach
        left, right = (none if level is None else level for level in self.levels)
        between = [[end, none], [start, none]] if end < start else []
        return WaterLine(
            np.array([[end - 1e-4, left], *between, [start + 1e-4, right]]), self.gamma
        )


@dataclass(eq=False)
class Amplification:
    """The factor on kh against the elevation. Phases are planned before their modes give it."""

    profile: tuple[Floats, Floats] | None = None


@dataclass(frozen=True, eq=False)
class Stage:
    """The zones that are present, the water in and on them, and the loads."""

    active: tuple[bool, ...]  # by zone
    groundwater: tuple[WaterLine | None, ...]  # by zone; it wets a dry zone too
    pond: WaterLine | None = None  # presses on every exposed face
    slurry: WaterLine | None = None  # takes the pond's place on faces bared by excavation
    slurry_zones: tuple[int, ...] = ()  # the absent zones that it fills; all, if none is named
    rim: tuple[float, float] | None = None  # (x, elevation): a pond above this floods the slurry
    keeps_flow: bool = False  # whether the heads stay the parent's, as behind a filter cake
    loads: tuple[SurfaceLoad, ...] = ()
    absent: tuple[int, ...] = ()  # the plates and interfaces that are switched off
    kh: float = 0.0  # fractions of the soil's weight, towards +x and upwards
    kv: float = 0.0
    amplification: Amplification | None = None
    creep: tuple[float, float] | None = None  # the years of creep at its start and its end
    least_steps: int = 1  # in which time passes, or soil of changing stiffness takes the load
    dry: tuple[int, ...] = ()  # zones that have no pore pressure, however wet they are
    seepage: SeepageConditions | None = (
        None  # takes the place of groundwater in the zones that are `seeping`
    )
    seeping: tuple[int, ...] = ()
    drainage: Literal["drained", "undrained", "consolidation"] = "drained"
    days: float = 0.0
    share: float = 1.0  # of its phase's time, if it is a part of one
    water_gamma: float = 9.81
    filling: tuple[int, ...] = ()  # zones that stand only up to the top of the `lift`
    lift: tuple[float, float] = (-np.inf, np.inf)  # its bottom and top

    @property
    def whole_days(self) -> float:
        return self.days / self.share

    def kh_at(self, elevation: Floats) -> Floats:
        """Until the modes are known, as when a model is only checked, it is uniform."""
        profile = self.amplification.profile if self.amplification else None
        return np.asarray(self.kh * np.interp(elevation, *(profile or ([0.0], [1.0]))))

    def has_suction(self, zone: int) -> bool:
        """Suction counts from a water table. Without one it would count from the mesh's floor."""
        if self.seepage is None or zone not in self.seeping:
            return zone not in self.dry
        given = self.seepage.levels != (None, None) or bool(self.seepage.heads)
        return zone not in self.dry and given and not self.seepage.from_dry

    def cells(self, mesh: Mesh) -> Flags:
        """Which cells are present."""
        above = np.isin(mesh.zone, self.filling) & (mesh.centres[:, -1] > self.lift[1])
        return np.asarray(np.array(self.active)[mesh.zone] & ~above)

    def part(self, start: float, end: float) -> "Stage":
        """The stretch between two shares of the phase's time, with the water levels of its own."""
        stage = replace(self, days=self.days * (end - start), share=self.share * (end - start))
        if self.seepage is None or self.seepage.before is None:
            return stage
        before = self.seepage.at(start).levels if start else self.seepage.before
        seepage = replace(self.seepage.at(end), before=before)
        return replace(stage, seepage=seepage, pond=seepage.pond)
