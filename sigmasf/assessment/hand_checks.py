"""The handbook's hand checks of a [dam], each beside its finite-element counterpart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from fem.model.stage import DAY
from lem import dam_formulas as formulas
from materials.laws.soil import LAME, SHEAR, Soil, bulk_modulus, secant_rows
from mesh.shapes.dam import span_at
from mesh.simplex import Floats
from sigmasf.model.dam_zones import CORE, GROUND
from sigmasf.model.schema import Dam
from sigmasf.planning.setup import Setup
from sigmasf.results.history import History
from sigmasf.results.probe import Sampler
from sigmasf.results.records.dossier import HandCheck
from sigmasf.results.records.phases import PhaseRecord, StandingRecord

LAYERS = 100  # of a column


def hand_checks(setup: Setup, history: History) -> list[HandCheck]:
    """The list "hand_checks" of summary.json. A check that does not apply is left out."""
    if setup.model.dam is None or history.completed is None:
        return []
    checks = _Checks(setup, setup.model.dam, history, history.completed)
    found = (
        *checks.movements(),
        *checks.pore_pressures(),
        *checks.faces(),
        *checks.base(),
        *checks.cover(),
    )
    return [HandCheck(check=check, hand=hand, fem=fem) for check, hand, fem in found]


def _oedometer(soil: Soil, levels: Floats, low: Floats, high: Floats) -> Floats:
    """The soil's rows for a rise of vertical stress, with the lateral one at rest."""
    ratios = np.column_stack([soil.at_rest(levels), np.ones(len(levels)), soil.at_rest(levels)])
    old, new = (np.pad(stress[:, None] * ratios, ((0, 0), (0, 3))) for stress in (low, high))
    return secant_rows(soil.rows(levels), soil.laws(levels), old, new, np.zeros(len(levels)))[0]


def _strain(soil: Soil, levels: Floats, stress: Floats) -> Floats:
    rows = _oedometer(soil, levels, 0 * stress, stress)
    return np.asarray(stress / (rows[:, LAME] + 2 * rows[:, SHEAR]))


# Its code, the value or range by hand, and the value by finite elements.
Check = tuple[str, float | list[float], float | None]


@dataclass(frozen=True)
class _Checks:
    setup: Setup
    dam: Dam
    history: History
    completed: StandingRecord

    def shape(self, *names: str) -> Any:
        zones = self.setup.model.zones
        return shapely.union_all([shapely.Polygon(z.polygon) for z in zones if z.name in names])

    @property
    def body(self) -> Any:
        return self.shape(*{z.name or "" for z in self.setup.model.zones} - set(GROUND))

    def soil(self, material: str) -> Soil:
        return self.setup.site.soils[material]

    def factor(self, parent: PhaseRecord | None, side: str) -> float | None:
        """The least ΣMsf of a face after a phase."""
        after = (
            p for p in self.history.results.summary.safety if parent and p.start_from == parent.name
        )
        return min(
            (p.msf for p in after if p.msf and p.mechanism and p.mechanism.towards == side),
            default=None,
        )

    def movements(self) -> Iterator[Check]:
        height, since, full = self.dam.height, self.history.operation, self.history.full
        later = sum(phase.crest_settlement for phase in since) if since else None
        yield "crest-settlement", formulas.crest_settlement(height), later
        moved = (full or self.completed).extremes.sideways
        yield "horizontal-movement", [0.003 * height, 0.005 * height], moved
        yield "layer-summation", self._summed(), self.completed.peaks.settlement.value

    def _summed(self) -> float:
        """On the axis, under the full weight above, without spreading, arching or water."""
        dam, zones = self.dam, self.setup.model.zones
        bottom = dam.base - sum(layer.thickness for layer in dam.foundation)
        edges = np.linspace(dam.base, dam.base + dam.height, LAYERS + 1)
        edges = np.append(
            np.linspace(bottom, dam.base, LAYERS * (bottom < dam.base), endpoint=False), edges
        )
        levels = (edges[1:] + edges[:-1]) / 2
        points = shapely.points(np.zeros(len(levels)), levels)
        owner = np.argmin(
            [shapely.distance(shapely.Polygon(z.polygon), points) for z in zones], axis=0
        )
        soils = [zone.soil for zone in self.setup.site.zones]

        def strain(stress: Floats) -> Floats:
            found = np.empty(len(levels))
            for zone in np.unique(owner):
                found[owner == zone] = _strain(
                    soils[zone], levels[owner == zone], stress[owner == zone]
                )
            return found

        gamma = np.array([soil.gamma for soil in soils])[owner]
        return formulas.summed_settlement(gamma, np.diff(edges), strain, len(levels) - LAYERS)

    def pore_pressures(self) -> Iterator[Check]:
        dam = self.dam
        if dam.core is None:
            return
        material, soil = self.setup.model.materials[dam.core.material], self.soil(dam.core.material)
        filling = [phase for phase in self.history.standing_lineage(self.completed) if phase.lift]
        timed = [
            p.peaks.excess_pore_pressure.value
            for p in filling
            if p.type in ("consolidation", "undrained")
        ]
        if material.void_ratio and material.saturation:
            pressure = formulas.hilf_pressure(
                soil.gamma * dam.height,
                material.void_ratio,
                material.saturation,
                lambda stress: float(_strain(soil, np.array([dam.base]), np.array([stress]))[0]),
            )
            yield "hilf", pressure, max(timed, default=None)
        left, right = span_at(self.shape(CORE), dam.base)
        before = filling[0].start_from if filling else None
        days = self.completed.day - (self.history.results.phase(before).day if before else 0)
        if not (timed and days and soil.water.k) or soil.water.free_draining:
            return
        top = dam.base + dam.height if dam.core.top is None else dam.core.top
        levels = np.linspace(dam.base, top, 20, endpoint=False)
        load = soil.gamma * (dam.base + dam.height - levels)
        rows = _oedometer(soil, levels, 0 * load, load)
        skeleton = 1 / (rows[:, LAME] + 2 * rows[:, SHEAR])
        storage = skeleton + (1 / soil.water.B - 1) / bulk_modulus(rows)
        columns = (
            load,
            days * DAY * load / load[0],
            np.interp(levels, [dam.base, top], [right - left, dam.core.top_width]),
            soil.water.k / (self.setup.model.water.gamma * storage),
            skeleton / storage,
        )
        pressure = max(map(formulas.thin_core_pressure, *columns))
        yield "thin-core" if right - left <= dam.height / 2 else "wide-core", pressure, timed[-1]

    def faces(self) -> Iterator[Check]:
        dam, shell = self.dam, self.soil(self.dam.material)
        if shell.is_elastic or not shell.phi:
            return
        steepest = {
            face: min(
                [
                    getattr(dam, face),
                    *(b.slope for b in dam.berms if b.slope and b.face in (face, "both")),
                ]
            )
            for face in ("upstream", "downstream")
        }
        for face, side in (("upstream", "left"), ("downstream", "right")):
            yield (
                f"{face}-face",
                formulas.face_factor(shell.phi, steepest[face]),
                self.factor(self.completed, side),
            )
        if self.history.full is not None:
            buoyant = 1 - self.setup.model.water.gamma / shell.gamma_sat
            seeping = formulas.face_factor(shell.phi, steepest["downstream"], buoyant)
            yield "seepage-exit", seeping, self.factor(self.history.full, "right")

    def base(self) -> Iterator[Check]:
        """For a dam that is sealed at or near its upstream face."""
        dam, shell = self.dam, self.soil(self.dam.material)
        if dam.base_friction is None and (dam.core is not None and dam.core.downstream >= 0):
            return
        soils = [shell, *(self.soil(layer.material) for layer in dam.foundation[:1])]
        angles = [soil.phi for soil in soils if not soil.is_elastic]
        if not (friction := dam.base_friction or math.tan(math.radians(min(angles, default=0)))):
            return
        water, fem = self.setup.model.water.gamma, None
        hand = formulas.base_sliding(
            friction, shell.gamma, water, dam.crest_width, dam.height, dam.downstream
        )
        if self.history.full is not None:
            body = self.body
            x = np.linspace(*span_at(body, dam.base), 801)[1::2]
            points = np.column_stack([x, np.full(len(x), dam.base + 1e-4 * dam.height)])
            shear, normal = (
                Sampler(self.history.results, self.history.full)
                .plane_stress(points)[:, 1]
                .sum(axis=0)
            )
            fem = float(friction * normal / -shear) if -shear > 1e-3 * normal else None
        yield "base-sliding", hand, fem

    def cover(self) -> Iterator[Check]:
        """The shell over a core that leans upstream, sliding on that core while it is dry."""
        dam, core = self.dam, self.dam.core
        if core is None or core.downstream >= 0 or core.upstream <= 0:
            return
        shell, clay = self.soil(dam.material), self.soil(core.material)
        if shell.is_elastic or clay.is_elastic:
            return
        body = self.body
        toe, far = span_at(self.shape(CORE), dam.base)[0], 100 * dam.height

        def weight(sign: int, rise: float) -> float:
            """Of the dam above a plane from the core's toe, on one side of that toe."""
            end = toe + sign * far, dam.base + far * rise
            above = shapely.Polygon([(toe, dam.base), end, (toe, end[1] + far)])
            return float(shell.gamma * body.intersection(above).area)

        thrust = min(
            weight(-1, math.tan(math.radians(angle))) * math.tan(math.radians(shell.phi + angle))
            for angle in np.arange(0, 89 - shell.phi)
        )
        if cover := weight(1, 1 / core.upstream):
            dip = math.degrees(math.atan(1 / core.upstream))
            hand = formulas.cover_layer(cover, dip, min(shell.phi, clay.phi), thrust)
            yield "cover-layer", hand, self.factor(self.completed, "left")
