"""The zones and the water line of a [drawing], with all that was assumed or left out."""

from dataclasses import dataclass, replace
from itertools import compress, pairwise
from pathlib import Path

import numpy as np
import shapely

from mesh.files.drawing import GAP, sections_among, upright_axes, zones_of
from mesh.files.dxf import METRES, DrawnLayer, DxfFile
from mesh.simplex import Floats
from sigmasf.errors import BadKey
from sigmasf.language.messages import Notice, notice
from sigmasf.model.groups import materials_of
from sigmasf.model.messages import refuse_keys, suggestion
from sigmasf.model.schema import Drawing, Model, Zone

# In m. Templates often declare mm whatever was drawn, so the size must bear the declaration out.
LOWEST, LOW, HIGHEST = 3.0, 8.0, 1000.0
Layers = dict[str, DrawnLayer]


@dataclass(frozen=True)
class _Frame:
    axes: Floats
    metres: float = 1.0
    box: Floats | None = None  # of the chosen section, in the drawing's unit

    def paths(self, paths: list[Floats]) -> list[Floats]:
        flat, box = (path @ self.axes.T for path in paths), self.box
        return [
            self.metres * path
            for path in flat
            if box is None or ((path.max(axis=0) >= box[0]) & (path.min(axis=0) <= box[1])).all()
        ]

    def layer(self, layer: DrawnLayer) -> DrawnLayer:
        return DrawnLayer(
            self.paths(layer.lines), list(filter(None, map(self.paths, layer.hatches)))
        )


def with_drawing(model: Model, table: Drawing, notices: list[Notice]) -> Model:
    file = DxfFile.read(Path(table.file))
    layers = _layers(file, table, notices)
    water = _water_layer(table, layers)
    materials = materials_of(model, "drawing.layers", table.layers, layers)
    _account(file, layers, materials, {*model.materials, *table.layers}, notices)
    paths = [path for name in materials for path in layers[name].paths]
    frame = _Frame(upright_axes(paths, file.axes))
    if not np.allclose(frame.axes, np.eye(3)[:2]):
        x, y = (np.round(axis, 3).tolist() for axis in frame.axes + 0.0)
        notices.append(notice("drawing-axes.turned", x=x, y=y))
    if np.abs(file.origin).max() > 1e-9:
        notices.append(notice("drawing-axes.origin", origin=file.origin.tolist()))
    frame = replace(frame, box=_section(table, sections_among(frame.paths(paths))))
    low, high = (pick(np.vstack(frame.paths(paths)), axis=0) for pick in (np.min, np.max))
    unit = _unit(table, file.unit, float(high[1] - low[1]), notices)
    frame = replace(frame, metres=METRES[unit])
    (left, bottom), (right, top) = (frame.metres * np.array([low, high]) + 0.0).tolist()
    notices.append(
        notice(
            "read.drawing",
            unit=unit,
            width=right - left,
            height=top - bottom,
            corner=[left, bottom],
        )
    )
    found = zones_of({name: own for name in materials if (own := frame.layer(layers[name])).paths})
    if found.inferred:
        notices.append(notice("zones-inferred", layers=", ".join(found.inferred)))
    for name, length, place in found.stray:
        notices.append(
            notice("unused.drawn-lines", layer=name, length=length, place=place.tolist())
        )
    zones = [
        Zone(material=materials[name], name=name, polygon=ring.tolist())
        for name, ring in found.zones
    ]
    model = model.model_copy(update={"zones": zones})
    if water is None:
        return model
    refuse_keys(model.water, "water", ["line"], "beside drawing.water")
    line = _water_line(frame, water, left, right, notices)
    return model.model_copy(update={"water": model.water.model_copy(update={"line": line})})


def _layers(file: DxfFile, table: Drawing, notices: list[Notice]) -> Layers:
    """What is shown, and any wholly hidden layer that the model asks for by name."""
    layers = {name: layer for name, layer in file.shown.items() if layer.paths}
    asked = {name.casefold() for name in (*table.layers, table.water or "")}
    for name, layer in file.hidden.items():
        if name not in layers and name.casefold() in asked and layer.paths:
            layers[name] = layer
            notices.append(notice("drawing-hidden", layer=name))
    if not layers:
        hidden = f" These layers are frozen or off: {', '.join(file.hidden)}." * bool(file.hidden)
        kinds = ", ".join({kind: 0 for layer in file.shown.values() for kind in layer.unread})
        unread = f" It has only {kinds}: bind or explode that." * bool(kinds)
        raise BadKey(
            "drawing.file", f"shows no lines in model space.{hidden}{unread} Draw the zones there."
        )
    return layers


def _water_layer(table: Drawing, layers: Layers) -> DrawnLayer | None:
    if table.water is None:
        return None
    name = next((name for name in layers if name.casefold() == table.water.casefold()), None)
    if name is None:
        raise BadKey(
            "drawing.water",
            f"'{table.water}' is not a layer with lines. {suggestion(table.water, layers)}",
        )
    return layers.pop(name)


def _account(
    file: DxfFile, layers: Layers, materials: dict[str, str], names: set[str], notices: list[Notice]
) -> None:
    left_out = ", ".join(name for name in layers if name not in materials)
    if not materials:
        raise BadKey(
            "drawing.layers",
            f'is missing. Give each a material, as in layers = {{ CORE = "clay" }}. '
            f"Layers with lines: {left_out}.",
        )
    if left_out:
        notices.append(notice("unused.drawn-layers", layers=left_out))
    hidden = (
        name for name, layer in file.hidden.items() if layer.paths and layer is not layers.get(name)
    )
    if listed := ", ".join(hidden):
        notices.append(notice("unused.drawn-hidden", layers=listed))
    of_soil = {name.casefold() for name in names}
    for name, layer in file.shown.items():
        if layer.unread and (name.casefold() in of_soil or {"XREF", "XCLIP"} & set(layer.unread)):
            kinds = ", ".join(f"{count} {kind}" for kind, count in layer.unread.items())
            notices.append(notice("unused.drawn-entities", layer=name, kinds=kinds))


def _section(table: Drawing, boxes: list[Floats]) -> Floats | None:
    if table.section is None and len(boxes) == 1:
        return None
    if table.section is not None and table.section <= len(boxes):
        return boxes[table.section - 1]
    listed = "; ".join(
        f"{number}: x from {box[0, 0]:.6g} to {box[1, 0]:.6g}, "
        f"y from {box[0, 1]:.6g} to {box[1, 1]:.6g}"
        for number, box in enumerate(boxes[:12], 1)
    )
    fault = "is missing" if table.section is None else "is too high"
    raise BadKey(
        "drawing.section",
        f"{fault}: the drawing has {len(boxes)} section{'s' * (len(boxes) > 1)} ({listed}). "
        "Give the number of one.",
    )


def _unit(table: Drawing, declared: str | None, height: float, notices: list[Notice]) -> str:
    if table.units is not None:
        return table.units
    if declared in ("ft", "in", "other"):
        raise BadKey(
            "drawing.units",
            f'is missing, and the drawing declares "{declared}", as templates do by mistake. '
            "Give its true unit.",
        )
    unit = declared or ("m" if height < 500 else "mm" if height > 5000 else None)
    metres = height * METRES[unit or "m"]
    if unit is None or not (1 if unit == "m" else LOWEST) <= metres <= HIGHEST:
        said = f' The drawing declares "{declared}", which makes that {metres:g} m.' * bool(
            declared
        )
        raise BadKey(
            "drawing.units",
            f'is missing, and the zones are {height:g} units high.{said} Give "m", "cm" or "mm".',
        )
    if declared is None:
        notices.append(notice("doubtful-value.drawing-unit", height=height, unit=unit))
    elif unit != "m" and metres < LOW:
        notices.append(notice("doubtful-value.drawing-low", height=metres, unit=unit))
    return unit


def _water_line(
    frame: _Frame, layer: DrawnLayer, left: float, right: float, notices: list[Notice]
) -> list[list[float]]:
    """Its pieces, from left to right. A reservoir may stand above the section's own box."""
    if frame.box is not None:
        frame = replace(
            frame, box=frame.box + np.array([[0, 0], [0, 0.3 * np.ptp(frame.box[:, 1])]])
        )
    lines = [np.round(line, 6) for line in frame.paths(layer.lines)]
    beside = [line[:, 0].max() <= left or line[:, 0].min() >= right for line in lines]
    notices += [
        notice("unused.drawn-water", place=line[0].tolist()) for line in compress(lines, beside)
    ][:1]
    if not (lines := [line for line, off in zip(lines, beside, strict=True) if not off]):
        raise BadKey(
            "drawing.water", "has no line at this section. Draw it there, or remove the key."
        )
    joined = shapely.line_merge(shapely.union_all([shapely.linestrings(line) for line in lines]))
    pieces = [shapely.get_coordinates(part) for part in shapely.get_parts(joined)]
    pieces = sorted(
        (line if line[0, 0] < line[-1, 0] else line[::-1] for line in pieces),
        key=lambda line: line[0, 0],
    )
    for start, end in ((first[-1], second[0]) for first, second in pairwise(pieces)):
        if np.linalg.norm(end - start) > GAP * (right - left):
            notices.append(notice("drawing-water-gap", start=start.tolist(), end=end.tolist()))
    points = np.vstack(pieces)
    points = points[np.r_[True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 0.01]]
    if (back := np.flatnonzero(np.diff(points[:, 0]) <= 0)).size:
        x, y = points[back[0] + 1]
        raise BadKey(
            "drawing.water",
            f"has two levels at ({x:.2f}, {y:.2f}). Keep one water line on that layer, "
            "with no symbols.",
        )
    return list(points.tolist())
