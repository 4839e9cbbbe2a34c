"""What a drafter sees in the model space of a DXF file: lines and hatches, by layer."""

import io
import logging
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mesh.errors import GeometryError
from mesh.simplex import Floats
from mesh.snapping import without_repeats

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
MAX_BYTES, MAX_ENTITIES, MAX_NESTING = 100_000_000, 200_000, 20
_INSUNITS = {0: None, 1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_LINES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
# These say something about the section, and are no part of it.
_LETTERING = {
    "TEXT",
    "MTEXT",
    "ATTDEF",
    "ATTRIB",
    "POINT",
    "LEADER",
    "MULTILEADER",
    "MLEADER",
    "VIEWPORT",
}
_FRAME_POINT = 16  # the flag of a splined polyline's control point, which is not on the curve


@dataclass
class DrawnLayer:
    """Points are (x, y, z) in the drawing's unit. A hatch is the list of its rings."""

    lines: list[Floats] = field(default_factory=list)
    hatches: list[list[Floats]] = field(default_factory=list)
    unread: Counter[str] = field(default_factory=Counter)  # by the kind of entity

    @property
    def paths(self) -> list[Floats]:
        return [*self.lines, *(ring for rings in self.hatches for ring in rings)]


@dataclass(frozen=True)
class DxfFile:
    shown: dict[str, DrawnLayer]
    hidden: dict[str, DrawnLayer]  # frozen, switched off or invisible, by its own layer
    unit: str | None  # as the drawing declares it
    axes: list[Floats]  # x and y of its UCS and of its view, in world coordinates
    origin: Floats  # of its UCS

    @classmethod
    def read(cls, path: Path) -> "DxfFile":
        document = _opened(path)
        try:
            reader = _Reader(document)
            if reader.count(document.modelspace(), ()) > MAX_ENTITIES:
                raise GeometryError(
                    f"has over {MAX_ENTITIES:,} entities, with those of its blocks. "
                    "Copy the section alone into a new drawing"
                )
            reader.add(document.modelspace(), "0", False)
            header = document.header
            ucs = np.array(
                [header.get("$UCSXDIR", (1, 0, 0)), header.get("$UCSYDIR", (0, 1, 0))], float
            )
            twists = (
                -np.radians(view.dxf.view_twist)
                for view in document.viewports.get_config("*Active")
            )
            views = [
                np.array([[np.cos(a), np.sin(a), 0], [-np.sin(a), np.cos(a), 0]]) for a in twists
            ]
            origin = np.array(header.get("$UCSORG", (0, 0, 0)), float)
        except GeometryError:
            raise
        except Exception as error:  # a damaged file can fail anywhere in ezdxf
            raise _damaged(error) from None
        unit = _INSUNITS.get(header.get("$INSUNITS", 0), "other")
        return cls(dict(reader.shown), dict(reader.hidden), unit, [ucs, *views], origin)


def _opened(path: Path) -> Any:
    import ezdxf
    from ezdxf import recover

    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    with path.open("rb") as file:
        start = file.read(18)
    if start.startswith(b"AC10"):
        raise GeometryError(
            "is a DWG file, whatever its ending. In CAD, use Save As, and choose DXF"
        )
    if path.stat().st_size > MAX_BYTES:
        raise GeometryError(
            f"is over the limit of {MAX_BYTES / 1e6:g} MB. "
            "Copy the section alone into a new drawing"
        )
    try:
        if start == b"AutoCAD Binary DXF":
            return ezdxf.readfile(path)
        # ezdxf would find nothing in a file whose lines end in spaces.
        lines = (line.rstrip(b" \t") for line in path.read_bytes().splitlines())
        return recover.read(io.BytesIO(b"\n".join(lines) + b"\n"))[0]
    except Exception as error:
        raise _damaged(error) from None


def _damaged(error: Exception) -> GeometryError:
    return GeometryError(f"cannot be read as DXF ({error}). Save the drawing as DXF again")


class _Reader:
    def __init__(self, document: Any) -> None:
        self.shown: dict[str, DrawnLayer] = defaultdict(DrawnLayer)
        self.hidden: dict[str, DrawnLayer] = defaultdict(DrawnLayer)
        self._blocks, self._counts = document.blocks, dict[str, int]()
        layers = {_plain(layer.dxf.name): layer for layer in document.layers}
        self._names = {name.casefold(): name for name in layers}  # CAD ignores their case.
        self._frozen = {name for name, layer in layers.items() if layer.is_frozen()}
        self._unseen = self._frozen | {name for name, layer in layers.items() if layer.is_off()}

    def count(self, entities: Iterable[Any], within: tuple[str, ...]) -> int:
        """How many entities these are with every block exploded, found without exploding one."""
        total = 0
        for entity in entities:
            if entity.dxftype() != "INSERT":
                total += 1
                continue
            if (name := entity.dxf.name) in within or len(within) == MAX_NESTING:
                raise GeometryError(
                    f"has blocks nested over {MAX_NESTING} deep, at '{name}'. Explode or purge them"
                )
            if name not in self._counts:
                self._counts[name] = 1 + self.count(self._blocks.get(name) or (), (*within, name))
            total += entity.mcount * self._counts[name]
        return total

    def add(self, entities: Iterable[Any], block_layer: str, in_hidden: bool) -> None:
        for entity in entities:
            if not entity.dxf.is_supported("layer"):
                continue
            name, kind = _plain(entity.dxf.get("layer", "0")), entity.dxftype()
            # Layer 0 in a block takes the block's layer.
            name = block_layer if name == "0" else self._names.setdefault(name.casefold(), name)
            hidden = in_hidden or bool(entity.dxf.get("invisible", 0))
            if kind == "INSERT":  # Freezing its layer hides all of a block. Switching off does not.
                block = self._blocks.get(entity.dxf.name)
                if block is None or block.block_record.is_xref:
                    self.shown[name].unread["XREF"] += 1
                if _is_clipped(entity) and not (hidden or name in self._frozen):
                    self.shown[name].unread["XCLIP"] += 1
                    continue
                for copy in (
                    entity.multi_insert() if block and entity.mcount > 1 else [entity] * bool(block)
                ):
                    self.add(copy.virtual_entities(), name, hidden or name in self._frozen)
            elif kind not in _LETTERING and "DIMENSION" not in kind:
                _add(entity, (self.hidden if hidden or name in self._unseen else self.shown)[name])


def _is_clipped(insert: Any) -> bool:
    from ezdxf.xclip import XClip

    clip = XClip(insert)
    return bool(clip.has_clipping_path and clip.is_clipping_enabled)


def _plain(name: str) -> str:
    from ezdxf import decode_dxf_unicode

    return unicodedata.normalize("NFC", decode_dxf_unicode(name))


def _add(entity: Any, layer: DrawnLayer) -> None:
    from ezdxf import path

    kind = entity.dxftype()
    if kind in ("HATCH", "MPOLYGON"):
        layer.hatches.append(list(_flattened(path.from_hatch(entity))))
    elif kind not in _LINES:
        layer.unread[kind] += 1
    elif kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        layer.unread["POLYFACE"] += 1
    else:
        if kind == "POLYLINE":
            fitted = [vertex for vertex in entity.vertices if not vertex.dxf.flags & _FRAME_POINT]
            entity.vertices[:] = fitted or entity.vertices
        layer.lines += _flattened([path.make_path(entity)])


def _flattened(paths: Iterable[Any]) -> Iterator[Floats]:
    for path in (part for whole in paths for part in whole.sub_paths() if len(part)):
        extent = np.ptp(np.array(path.control_vertices()), axis=0).max()
        points = without_repeats(np.array(list(path.flattening(2e-3 * extent or 1.0))))
        if len(points) > 1 and np.isfinite(points).all():
            yield points
