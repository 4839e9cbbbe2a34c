"""The zones that a [dam] table describes."""

from itertools import accumulate

import numpy as np
import shapely
from shapely import Polygon

from mesh.shapes.dam import DamFace, body, carved, span_at, trapezoid
from mesh.simplex import Floats
from sigmasf.errors import BadKey
from sigmasf.model.schema import Dam, Zone

FOUNDATION, CUTOFF, CORE, DRAIN = "foundation", "cutoff", "core", "drain"
PLINTH, BEDDING, SLAB = "plinth", "bedding", "face slab"
GROUND = (FOUNDATION, CUTOFF, PLINTH)  # the zones that are there before the fill
ALONG_SLAB = 30  # elements of its bedding, in the dam's height
ACROSS_CORE = 5  # elements, at its mean width

Part = tuple[str, str, str, Polygon]  # its key, name, material and shape; the first wins


def dam_zones(dam: Dam) -> list[tuple[str, Zone]]:
    """Each zone with the key that makes it."""
    base, top = dam.base, dam.base + dam.height
    outline = body(dam.crest_width, top, base, _face(dam, "upstream"), _face(dam, "downstream"))
    parts = _within(dam, outline)
    parts += [("dam", "shell", dam.material, outline), *_beneath(dam, outline, parts)]
    zones = []
    for (key, name, material, shape), rings in zip(
        parts, carved([part[3] for part in parts]), strict=True
    ):
        if not rings and key != "dam":
            raise BadKey(
                key, "lies wholly inside other zones, or outside the dam. Check its sizes."
            )
        # A slab follows each kink of its bedding, and long elements would scatter its moments.
        sizes = {CORE: shape.area / dam.height / ACROSS_CORE, BEDDING: dam.height / ALONG_SLAB}
        size = sizes.get(name)
        zones += [
            (key, Zone(material=material, name=name, polygon=ring.tolist(), size=size))
            for ring in rings
        ]
    return zones


def slab_line(dam: Dam) -> Floats:
    """The upstream face from the toe up."""
    face = _face(dam, "upstream").points(dam.crest_width / 2, dam.base + dam.height, dam.base)
    return np.asarray(face * [-1, 1])[::-1]


def _face(dam: Dam, side: str) -> DamFace:
    slope, berms = getattr(dam, side), []
    given = [(n, berm) for n, berm in enumerate(dam.berms, 1) if berm.face in (side, "both")]
    for number, berm in sorted(given, key=lambda item: -item[1].elevation):
        if not dam.base < berm.elevation < dam.base + dam.height:
            raise BadKey(
                f"dam.berms[{number}].elevation",
                f"{berm.elevation:g} is not on the face. "
                f"Give {dam.base:g} to {dam.base + dam.height:g}.",
            )
        berms.append((berm.elevation, berm.width, slope := berm.slope or slope))
    return DamFace(getattr(dam, side), berms)


def _within(dam: Dam, outline: Polygon) -> list[Part]:
    """The core, its filters and the drain."""
    parts: list[Part] = []
    if (core := dam.core) is not None:
        top = dam.base + dam.height if core.top is None else core.top
        if not dam.base < top <= dam.base + dam.height:
            raise BadKey(
                "dam.core.top",
                f"{top:g} is not within the dam. Give an elevation up to the crest's.",
            )
        if core.top_width + (core.upstream + core.downstream) * (top - dam.base) <= 0:
            raise BadKey(
                "dam.core.downstream", "makes the core's faces cross. Give a larger value."
            )
        widths = accumulate((2 * layer.width for layer in dam.filters), initial=core.top_width)
        shapes = [
            trapezoid(core.x, width, top, dam.base, core.upstream, core.downstream)
            for width in widths
        ]
        if (outside := shapes[0].difference(outline)).area > 1e-3:
            x, y = outside.representative_point().coords[0]
            raise BadKey(
                "dam.core",
                f"reaches outside the dam at ({x:.1f}, {y:.1f}). Make it narrower, "
                "or lower its top.",
            )
        parts.append(("dam.core", CORE, core.material, shapes[0]))
        for number, (layer, shape) in enumerate(zip(dam.filters, shapes[1:], strict=True), 1):
            parts.append(
                (f"dam.filters[{number}]", "filter", layer.material, shape.intersection(outline))
            )
    elif dam.face is not None:
        face = slab_line(dam)
        for number, width in enumerate(accumulate(layer.width for layer in dam.filters), 1):
            shape = Polygon(np.vstack([face, face[::-1] + np.array([width, 0])])).buffer(0)
            material = dam.filters[number - 1].material
            parts.append((f"dam.filters[{number}]", BEDDING, material, shape.intersection(outline)))
    elif dam.filters:
        raise BadKey("dam.filters", "lie beside a core or under a slab. Add one, or remove them.")
    if (drain := dam.drain) is not None:
        toe, roof = span_at(outline, dam.base)[1], dam.base + drain.thickness
        if drain.length is None and core is None:
            raise BadKey(
                "dam.drain.length", "is missing. Without a core, give its length from the toe."
            )
        start = span_at(parts[0][3], dam.base)[1] if drain.length is None else toe - drain.length
        if core is not None and start < span_at(parts[0][3], dam.base)[1]:
            raise BadKey(
                "dam.drain.length", "reaches into the core. Leave it out, to end at the core."
            )
        blanket = shapely.box(start, dam.base, toe, roof)
        if drain.length is None and core is not None:  # follow the core's face up
            blanket = Polygon(
                [
                    (start, dam.base),
                    (toe, dam.base),
                    (toe, roof),
                    (start - core.downstream * drain.thickness, roof),
                ]
            )
        parts.append(("dam.drain", DRAIN, drain.material, blanket.intersection(outline)))
    return parts


def _beneath(dam: Dam, outline: Polygon, within: list[Part]) -> list[Part]:
    """The plinth, the cut-off and the layers of the foundation."""
    parts: list[Part] = []
    levels = list(accumulate((-layer.thickness for layer in dam.foundation), initial=dam.base))
    (left, right), middle = span_at(outline, dam.base), 0.0
    if dam.core is not None:
        middle = sum(span_at(within[0][3], dam.base)) / 2
    if (plinth := dam.plinth) is not None:
        if dam.face is None or plinth.thickness >= dam.base - levels[-1]:
            raise BadKey(
                "dam.plinth", "needs a [dam.face], and a thicker [[dam.foundation]] to lie in."
            )
        # It reaches as far under the fill as it is thick, so that the slab's foot is on it.
        ends = left - plinth.width, left + plinth.thickness
        shape = shapely.box(ends[0], dam.base - plinth.thickness, ends[1], dam.base)
        parts.append(("dam.plinth", PLINTH, plinth.material, shape))
        left, middle = ends[0], sum(ends) / 2
    elif dam.face is not None and dam.core is None:
        middle = left + (
            dam.cutoff.width / 2 + dam.cutoff.slope * dam.cutoff.depth if dam.cutoff else 0
        )
    if (wall := dam.cutoff) is not None:
        if wall.depth > dam.base - levels[-1] + 1e-9:
            raise BadKey(
                "dam.cutoff.depth",
                f"is more than the {dam.base - levels[-1]:g} m of [[dam.foundation]]. Add a layer.",
            )
        width = wall.width + 2 * wall.slope * wall.depth
        shape = trapezoid(
            middle if wall.x is None else wall.x,
            width,
            dam.base,
            dam.base - wall.depth,
            -wall.slope,
            -wall.slope,
        )
        low, high = span_at(shape, dam.base)
        if low < left - 1e-6 or high > right:
            raise BadKey("dam.cutoff", "is not beneath the dam. Check its x, width and slope.")
        parts.append(("dam.cutoff", CUTOFF, wall.material, shape))
    margin = max(dam.height, dam.base - levels[-1]) if dam.margin is None else dam.margin
    for number, layer in enumerate(dam.foundation, 1):
        shape = shapely.box(left - margin, levels[number], right + margin, levels[number - 1])
        parts.append((f"dam.foundation[{number}]", FOUNDATION, layer.material, shape))
    return parts
