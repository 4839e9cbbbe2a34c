"""The solver's soils from a model's materials, with what blow counts add to them."""

import math
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from materials.calibration.spt import LEAST_BLOWS, n60, span
from materials.laws.duncan_chang import PA, Hyperbola
from materials.laws.retention import Hydraulic
from materials.laws.soil import Soil
from mesh.simplex import Floats
from sigmasf.errors import BadKey
from sigmasf.language.messages import Notice, notice, number_range
from sigmasf.model.derivation import Derivation, DerivedRecord, effective_overburden
from sigmasf.model.messages import missing
from sigmasf.model.schema import Material, Model, Spt
from sigmasf.tables.borehole import Log, read_log

Extent = list[tuple[float, float]]  # the (top, bottom) elevations of each part of a material
UNTESTED = 3.0  # m of a layer below its last reading that get a warning


@dataclass
class Soils:
    """Makes each soil once. `derived` is the "derived" list of summary.json."""

    model: Model
    warnings: list[Notice] = field(default_factory=list)
    derived: list[DerivedRecord] = field(default_factory=list)
    _made: dict[str, Soil] = field(default_factory=dict)
    _logs: dict[tuple[str, str | None, str | None, bool], Log] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Soil:
        if name not in self._made:
            self._made[name] = self._soil(name, self.model.materials[name])
        return self._made[name]

    def extent(self, name: str) -> Extent:
        """Where a material lies; nowhere, for one that is not used."""
        if (trench := self.model.level_trench) is not None:
            tops = [0.0, *accumulate(-(layer.thickness or math.inf) for layer in trench.layers)]
            tops[-1] = min(-trench.depth, tops[-2] - 1)
            return [
                (tops[i], tops[i + 1])
                for i, layer in enumerate(trench.layers)
                if layer.material == name
            ]
        named = {name}
        for phase in self.model.phases[::-1]:  # and those that it replaces
            named |= {old for old, new in phase.materials.items() if new in named}
        zones = (z for z in self.model.zones if z.material in named or z.name in named - {name})
        heights = [y for zone in zones for _, y in zone.polygon]
        return [(max(heights), min(heights))] if heights else []

    def _soil(self, name: str, material: Material) -> Soil:
        extent = self.extent(name) or [(0.0, 0.0)]
        typed = material.model_dump(include={"E", "nu", "c", "phi"}, exclude_none=True)
        values = {"E": 1.0, "nu": 0.3, **typed}  # stand-ins where the E-B form or seepage use none
        profiles = {}
        if material.spt is not None:
            profiles = self._profiles(name, material, material.spt, typed, extent)
            values |= {key: float(profile[1].mean()) for key, profile in profiles.items()}
        hyperbola = None
        if material.K is not None:
            hyperbola = Hyperbola(
                **material.model_dump(include=set(Hyperbola.__annotations__), exclude_none=True)
            )
            values["E"] = hyperbola.K * PA
        gamma, theta, lam = material.gamma or 0.0, material.creep_theta, material.creep_lambda
        cut_off = material.tension_cutoff and material.model != "elastic"
        soil = Soil(
            gamma=gamma,
            gamma_sat=gamma if material.gamma_sat is None else material.gamma_sat,
            psi=material.psi,
            tensile_strength=material.tensile_strength if cut_off else math.inf,
            c_gradient=material.c_gradient,
            c_level=extent[0][0] if material.c_level is None else material.c_level,
            ru=material.ru,
            K0=material.K0,
            phi_b=material.phi_b,
            max_suction=material.max_suction or math.inf,
            hyperbola=hyperbola,
            creep=(theta, lam) if theta and lam else None,
            vs=material.vs,
            G0=material.G0,
            wet=self._soil(name, material.wetted) if material.wet else None,
            water=Hydraulic(
                material.k,
                material.k_vertical,
                material.vg_alpha,
                material.vg_n or Hydraulic.n,
                material.specific_yield,
                material.B,
                material.free_draining,
            ),
            **values,
        )
        if "phi" in profiles and material.psi > (least := profiles["phi"][1].min()):
            raise BadKey(
                f"materials.{name}.psi", f"is above the derived phi. Give 0 to {least:.1f}."
            )
        return replace(soil, profiles={key: p for key, p in profiles.items() if np.ptp(p[1]) > 0})

    def _profiles(
        self, name: str, material: Material, table: Spt, typed: dict[str, float], extent: Extent
    ) -> dict[str, tuple[Floats, Floats]]:
        """Each value that is not typed, against rising elevation."""
        place = f"materials.{name}.spt"
        ground = self._ground(name, table)
        elevation, index, known = self._readings(name, table, ground, extent)
        known["σ'v"] = self._overburden(material, table, known.pop("depth"))
        assert table.soil is not None
        found = Derivation(table.soil, table, known, typed)
        wanted = [key for key in material.soil_keys if key not in typed]
        if found.undrained and table.f2 is not None:
            raise BadKey(
                f"{place}.f2", "gives a drained modulus. Give the clay c and phi, or remove it."
            )
        if table.soil == "clay" and not found.undrained and "c" in wanted:
            raise BadKey(
                f"materials.{name}.c", "is missing. Clay with a phi is drained: give its c'."
            )
        if table.cu == "stroud" and np.isnan(known["PI"]).any():
            raise missing(("materials", name, "spt", "PI"))
        profiles = {key: (elevation, found.value(key)[index]) for key in wanted}
        if not wanted:
            self.warnings.append(notice("unused.spt", key=f"{name}.spt"))
        self.warnings += [notice("outside-range", key=f"{name}.spt", doubt=d) for d in found.doubts]
        for key in wanted:
            item = found.found[key]
            self.derived.append(
                DerivedRecord(
                    material=name,
                    key=key,
                    least=float(item.values.min()),
                    greatest=float(item.values.max()),
                    N60=span(known["N60"]),
                    formula=item.formula,
                    source=item.source,
                    profile=np.column_stack(profiles[key]).round(4).tolist(),
                )
            )
        return profiles

    def _ground(self, name: str, table: Spt) -> float:
        if (
            table.ground is None
            and self.model.level_trench is None
            and (table.file or table.phi == "schmertmann")
        ):
            raise missing(("materials", name, "spt", "ground"))
        return table.ground or 0.0

    def _readings(
        self, name: str, table: Spt, ground: float, extent: Extent
    ) -> tuple[Floats, np.ndarray, dict[str, Floats]]:
        """The elevations of a profile, the reading that holds at each, and their values."""
        place, key = f"materials.{name}.spt", f"{name}.spt"
        if table.file is None:
            middle = np.array([(extent[0][0] + extent[-1][1]) / 2])
            blows = n60(np.array([table.N]), table.energy or 60.0)
            known = {"N60": blows, "PI": np.array([table.PI or np.nan]), "depth": ground - middle}
            return middle, np.zeros(1, dtype=int), known
        log, points, trench = self._log(table.file, table), [], self.model.level_trench
        if log.corrected and table.energy not in (None, 60):
            raise BadKey(
                f"{place}.energy", "has no meaning: the log's counts are N60 already. Remove it."
            )
        for top, bottom in extent:
            last = trench is not None and name == trench.layers[-1].material
            deepest = math.inf if last and bottom == extent[-1][1] else ground - bottom
            if not (within := np.flatnonzero(log.within(ground - top, deepest))).size:
                mend = "Type" if self.model.trench else "Check spt.ground, or type"
                raise BadKey(
                    place,
                    f"the log has no reading from {ground - top:g} to {ground - bottom:g} m deep, "
                    f"where this soil lies. {mend} spt.N or the values.",
                )
            levels = ground - log.depth[within]
            # Each part is level beyond its own readings, whatever those of the next part are.
            points += [(top + 1e-6, within[0]), *zip(levels, within, strict=True)]
            points.append((min(bottom + 2e-6, levels[-1] - 1e-6), within[-1]))
            if levels[-1] - bottom > UNTESTED:
                tested, end = float(log.depth[within[-1]]), ground - bottom
                self.warnings.append(notice("log-continued", key=key, tested=tested, bottom=end))
        elevation, readings = map(np.array, zip(*points[::-1], strict=True))
        used, index = np.unique(readings, return_inverse=True)
        blows = n60(log.blows, table.energy or np.nan_to_num(log.energy, nan=60.0))[used]
        if (refused := log.depth[used][log.refusal[used]]).size:
            self.warnings.append(notice("log-note.refusal", key=key, depth=number_range(refused)))
        if (soft := log.depth[used][blows <= LEAST_BLOWS]).size:
            depth = number_range(soft)
            self.warnings.append(notice("log-note.least", key=key, depth=depth, blows=LEAST_BLOWS))
        plasticity = log.plasticity[used]
        if table.PI is not None or np.isnan(plasticity).all():
            plasticity = np.full(len(used), table.PI or np.nan)
        else:
            plasticity = np.nan_to_num(plasticity, nan=float(np.nanmean(plasticity)))
        return elevation, index, {"N60": blows, "PI": plasticity, "depth": log.depth[used]}

    def _log(self, file: str, table: Spt) -> Log:
        key = file, table.borehole, table.sheet, bool(table.energy)
        if key not in self._logs:
            self._logs[key] = read_log(
                Path(file), table.borehole, table.sheet, own_energy=bool(table.energy)
            )
            self.warnings += [
                notice("log-note.file", file=Path(file).name, note=note)
                for note in self._logs[key].notes
            ]
        return self._logs[key]

    def _overburden(self, material: Material, table: Spt, depth: Floats) -> Floats:
        """σ'v when the test was made: under a trench's layers, or else under this soil alone."""
        trench, water, column = self.model.level_trench, table.water_depth, [(0.0, material)]
        if trench is not None:
            own = (one for one in trench.layers if self.model.materials[one.material] is material)
            if water is None:
                water = next(map(trench.water_depth_in, own), trench.water_depth)
            tops = accumulate((layer.thickness or 0.0 for layer in trench.layers), initial=0.0)
            column = [
                (top, self.model.materials[layer.material])
                for top, layer in zip(tops, trench.layers, strict=False)
            ]
        layers = [(top, m.gamma or 0.0, m.gamma_sat or m.gamma or 0.0) for top, m in column]
        return effective_overburden(
            depth, layers, math.inf if water is None else water, self.model.water.gamma
        )
