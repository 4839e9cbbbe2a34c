"""The water of each phase: its levels, its seepage, and how the soil drains in the time given."""

from dataclasses import dataclass, replace

import numpy as np

from fem.model.stage import DAY, Levels, SeepageConditions, Stage
from mesh.water import first_bank
from sigmasf.errors import BadKey
from sigmasf.model import schema
from sigmasf.model.messages import missing, refuse_keys
from sigmasf.planning.planned import PlannedPhase
from sigmasf.sites.section import SectionSite
from sigmasf.sites.site import Site

MM_A_DAY = 1e-3 / DAY  # in m/s
TIME_STEPS = 12  # at least, in a phase of consolidation


@dataclass(frozen=True)
class WaterPlan:
    """Adds the water to the stages of a model. `first` is its seepage before any phase."""

    model: schema.Model
    site: Site
    first: SeepageConditions | None
    drains: tuple[int, ...] = ()

    @classmethod
    def of(cls, model: schema.Model, site: Site, tables: list[schema.Phase]) -> "WaterPlan":
        asked = (
            t.type == "seepage" or (t.reservoir, t.tailwater, t.rain) != (None, None, None)
            for t in tables
        )
        if "seepage" not in model.model_fields_set and not any(asked):
            return cls(model, site, None)
        if not isinstance(site, SectionSite) or model.level_trench:
            raise BadKey("seepage", "is not calculated for a trench. Use trench.water_depth.")
        if model.water.line is not None:
            raise BadKey("water.line", "has no meaning where seepage is calculated. Remove it.")
        table = model.seepage
        heads = tuple(
            (site.outline_line(f"seepage.heads[{number}].line", item.line), item.head)
            for number, item in enumerate(table.heads, 1)
        )
        exits = table.exit_face and tuple(
            site.outline_line("seepage.exit_face", line) for line in table.exit_face
        )
        crest = site.section.crest([True] * len(site.zones))
        first = SeepageConditions(
            model.water.gamma,
            (None, None),
            sum(crest) / 2,
            float(site.section.bounds[0, 1]),
            heads,
            exits or None,
            tolerance=2 * site.section.tolerance,
            upstream=int(table.upstream == "right"),
            rain=table.rain * MM_A_DAY,
            fluxes=tuple(
                (site.outline_line(f"seepage.fluxes[{number}].line", item.line), item.q)
                for number, item in enumerate(table.fluxes, 1)
            ),
        )
        named = "drains" in table.model_fields_set
        drains = (
            site.zones_named("seepage.drains", table.drains)
            if named
            else site.zones_named("", ["drain"], needed=False)
        )
        plan = cls(model, site, first, drains)
        # The river is there before the dam, on both of its sides.
        river = model.load_cases.tailwater if model.load_cases else None
        return replace(
            plan, first=replace(first, levels=plan.levels("seepage", table, (river, river)))
        )

    def on_ground(self, stage: Stage, parent: PlannedPhase | None) -> Stage:
        """The stage with its waters on its own ground.

        They meet under the first crest that stops the highest of them so far, or else under the
        highest ground.
        """
        if self.first is None or (seepage := stage.seepage) is None:
            return stage
        assert isinstance(self.site, SectionSite)
        ground = self.site.section.ground_of(stage.active, stage.filling, stage.lift[1])
        earlier = [phase.stage.seepage for phase in (*parent.ancestors, parent)] if parent else []
        waters = [
            (level, side == seepage.upstream, side)
            for other in (*earlier, seepage)
            for side, level in enumerate(other.levels if other else ())
            if level is not None
        ]
        divide = self.first.divide
        if waters:
            level, _, side = max(waters)
            divide = first_bank(ground, level, side, divide)
        seepage = replace(seepage, ground=ground, divide=divide)
        # Until its bank stands high enough, the water covers all the ground.
        high = max((level for level in seepage.levels if level is not None), default=-np.inf)
        if ground[:, 1].max() + 1e-6 < high <= self.site.section.bounds[1, 1] + 1e-6:
            seepage = replace(seepage, levels=(high, high), asked=seepage.levels)
        return replace(stage, seepage=seepage, pond=seepage.pond)

    def levels(self, key: str, table: schema.Phase | schema.Seepage, before: Levels) -> Levels:
        """Left and right, from the table's reservoir and tailwater."""
        assert isinstance(self.site, SectionSite)
        order = ("reservoir", "tailwater")[:: 1 if self.model.seepage.upstream == "left" else -1]
        left, right = (
            old if getattr(table, name) is None else getattr(table, name)
            for name, old in zip(order, before, strict=True)
        )
        bottom, top = self.site.section.bounds[:, 1]
        for name in order:
            level = getattr(table, name)
            if level is not None and level < bottom - 0.2 * (top - bottom):
                raise BadKey(
                    f"{key}.{name}",
                    f"{level:g} is far below the model, whose base is at {bottom:g}. "
                    "Give an elevation, not a depth.",
                )
            if (
                level is not None
                and level > top + 1e-9
                and left != right
                and np.ptp(self.site.section.ground[:, 1]) > 0
            ):
                raise BadKey(
                    f"{key}.{name}",
                    f"{level:g} is over the crest at {top:g}. Give an elevation below it.",
                )
        return left, right

    def watered(self, key: str, table: schema.Phase, stage: Stage, parent: Stage | None) -> Stage:
        """The stage at the end of a phase."""
        stage = replace(stage, water_gamma=self.model.water.gamma, days=table.days or 0.0)
        if self.first is None:
            refuse_keys(table, key, ["rate", "drains"], "without seepage")
        else:
            stage = self._seeping(key, table, stage, parent.seepage if parent else None)
        if table.type in ("undrained", "consolidation"):
            if all(zone.soil.water.free_draining for zone in self.site.zones):
                raise BadKey(
                    f"{key}.type", "has no effect, as all soil is free_draining. Use 'plastic'."
                )
            stage = replace(
                stage, drainage="undrained" if table.type == "undrained" else "consolidation"
            )
        transient = stage.seepage is not None and stage.seepage.before is not None
        if table.type == "consolidation":
            if not stage.days:
                raise BadKey(
                    f"{key}.days",
                    "is missing. Give the phase's duration, or a rate for the reservoir.",
                )
            self._require_k(stage, draining=False)
        elif table.type not in ("plastic", "seepage") or not transient:
            refuse_keys(
                table,
                key,
                ["days", "rate"],
                "where neither consolidation nor a change of seepage takes time",
            )
        return replace(stage, least_steps=max(table.steps, TIME_STEPS if stage.days else 1))

    def _seeping(
        self, key: str, table: schema.Phase, stage: Stage, parent: SeepageConditions | None
    ) -> Stage:
        assert self.first is not None
        refuse_keys(table, key, ["water_line"], "where seepage is calculated")
        self._require_k(stage, draining=True)
        old = parent or self.first
        levels = self.levels(key, table, old.asked or old.levels)
        if table.drains == "failed" and not self.drains:
            raise BadKey(f"{key}.drains", "has no drain to fail. Name its zones in seepage.drains.")
        clogged = {None: old.clogged, "failed": self.drains, "working": ()}[table.drains]
        seepage, days = (
            replace(
                old,
                levels=levels,
                asked=None,
                clogged=clogged,
                before=None,
                from_dry=False,
                rain=old.rain if table.rain is None else table.rain * MM_A_DAY,
            ),
            stage.days,
        )
        if table.rate is not None:
            refuse_keys(table, key, ["days"], "beside a rate")
            start = replace(seepage, before=old.levels).starts[old.upstream]
            end = start if (level := seepage.levels[old.upstream]) is None else level
            if start == end:
                raise BadKey(
                    f"{key}.rate",
                    "has no meaning, as the reservoir stays level. Give its new level.",
                )
            days = abs(end - start) / table.rate
        changing = old.before is not None or (old.levels, old.clogged) != (seepage.levels, clogged)
        if days and parent is not None and (changing or old.rain != seepage.rain):
            dry = old.from_dry or (old.levels == (None, None) and not old.heads)
            seepage = replace(seepage, before=old.levels, from_dry=dry)
        seeping = tuple(
            index
            for index, zone in enumerate(self.site.zones)
            if not zone.water and zone.works in (None, "dug")
        )
        return replace(stage, seepage=seepage, pond=seepage.pond, seeping=seeping, days=days)

    def _require_k(self, stage: Stage, draining: bool) -> None:
        for zone, active in zip(self.site.zones, stage.active, strict=True):
            water = zone.soil.water
            if active and water.k is None and (draining or not water.free_draining):
                raise missing(("materials", zone.material, "k"))
