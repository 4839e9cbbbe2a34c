"""How far each of a trench's figures may go before its wedge falls below a factor."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from sigmasf.model.schema import Model, Trench
from sigmasf.model.soils import Soils
from sigmasf.slices.wedge import least_factor

Asked = Literal["slurry-weight", "slurry-level", "panel-length", "load-offset"]
STEP = 0.05  # m or kN/m³: a limit is given to this, on its safe side


@dataclass(frozen=True)
class SiteLimit:
    asked: Asked
    given: float
    limit: float | None  # None if not even the safest value reaches the factor
    is_end: bool  # whether every value that was tried reaches it


def site_limits(model: Model, trench: Trench, soils: Soils, factor: float) -> list[SiteLimit]:
    """Each with all else as it is given."""

    def limit(
        asked: Asked, given: float, ends: tuple[float, float], change: Callable[[float], Any]
    ) -> SiteLimit:
        def reaches(steps: int) -> bool:
            changed = trench.model_copy(update=change(steps * STEP))
            return least_factor(model, changed, soils) >= factor

        good, bad = (int(round(end / STEP, 6)) for end in ends)
        if not reaches(good):
            return SiteLimit(asked, given, None, False)
        if reaches(bad):
            return SiteLimit(asked, given, bad * STEP, True)
        while abs(good - bad) > 1:
            middle = (good + bad) // 2
            good, bad = (middle, bad) if reaches(middle) else (good, middle)
        return SiteLimit(asked, given, good * STEP, False)

    depth, levels = trench.depth, (-trench.rim, 0.9 * trench.depth)
    found = [
        limit("slurry-weight", trench.slurry_gamma, (15, 10), lambda x: {"slurry_gamma": x}),
        limit("slurry-level", trench.slurry_depth, levels, lambda x: {"slurry_depth": x}),
    ]
    if trench.length is not None:
        found.append(limit("panel-length", trench.length, (1, 10 * depth), lambda x: {"length": x}))
    if loads := trench.loads:
        near = min(load.offset for load in loads)

        def moved(x: float) -> dict[str, Any]:
            return {"loads": [q.model_copy(update={"offset": q.offset - near + x}) for q in loads]}

        found.append(limit("load-offset", near, (2 * depth, 0), moved))
    return found
