"""The solid elements of an Abaqus input file: its parts, placed as their instances say."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from mesh.errors import GeometryError
from mesh.files.cells import FileCells
from mesh.simplex import Floats

# By dimension and number of nodes.
_SHAPES = {
    2: {3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad"},
    3: {
        4: "tetra",
        10: "tetra",
        5: "pyramid",
        6: "wedge",
        15: "wedge",
        8: "hexahedron",
        20: "hexahedron",
        27: "hexahedron",
    },
}
_GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system", "import")
MAX_RANGE = 10_000_000


@dataclass
class _Part:
    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, tuple[int, list[int]]] = field(default_factory=dict)  # dimension and nodes
    sets: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    sections: list[tuple[str, str]] = field(default_factory=list)  # a set and its material

    def members(self, name: str) -> list[int]:
        return [
            n for key, own in self.sets.items() if key.casefold() == name.casefold() for n in own
        ]


@dataclass
class _Instance:
    name: str
    part: _Part
    placing: list[list[float]] = field(default_factory=list)  # a shift, and then a turn

    def placed(self) -> Floats:
        nodes = np.array([[*xyz, 0.0, 0.0, 0.0][:3] for xyz in self.part.nodes.values()]).reshape(
            -1, 3
        )
        for numbers in self.placing:
            if len(numbers) <= 3:
                nodes = nodes + np.array([*numbers, 0.0, 0.0][:3])
            else:
                start, axis = np.array(numbers[:3]), np.subtract(numbers[3:6], numbers[:3])
                turn = Rotation.from_rotvec(np.radians(numbers[6]) * axis / np.linalg.norm(axis))
                nodes = start + turn.apply(nodes - start)
        return nodes


def read_abaqus(text: str) -> FileCells:
    whole, parts, instances = _Part(), dict[str, _Part](), dict[str, _Instance]()
    part = whole
    for number, keyword, options, rows in _keywords(text):
        try:
            if keyword == "part":
                part = parts[options["name"].casefold()] = _Part()
            elif keyword == "instance":
                source = parts[options["part"].casefold()]
                part = _Part(
                    dict(source.nodes), dict(source.elements), sections=list(source.sections)
                )
                part.sets.update({name: list(own) for name, own in source.sets.items()})
                placing = [[float(x) for x in row] for row in rows]
                instances[options["name"].casefold()] = _Instance(options["part"], part, placing)
            elif keyword in ("endpart", "endinstance"):
                part = whole
            elif keyword in _GENERATORS and rows:
                raise GeometryError(
                    f"line {number}: *{keyword.upper()} is not read. "
                    "Write the file from Abaqus/CAE, which lists every node"
                )
            elif "instance" in options:
                _add(instances[options["instance"].casefold()].part, keyword, options, rows)
            else:
                _add(part, keyword, options, rows)
        except GeometryError:
            raise
        except (LookupError, ValueError) as error:
            raise GeometryError(
                f"cannot be read below line {number}, *{keyword} ({error}). Export it again"
            ) from None
    placed = list(instances.values()) or [_Instance(name, own) for name, own in parts.items()]
    for instance in placed:  # A section of the assembly may name a set of any instance.
        instance.part.sections += whole.sections
    return _joined([*placed, _Instance("", whole)])


def _keywords(text: str) -> Iterator[tuple[int, str, dict[str, str], list[list[str]]]]:
    """Each keyword with its line, its options and its rows of data."""
    text = re.sub(r"(?m)^\*\*.*$", "", text)
    starts = list(re.finditer(r"(?m)^[ \t]*\*((?:.*,[ \t]*\n(?=[ \t]*[A-Za-z][\w ]*=))*.*)$", text))
    line, counted = 1, 0
    for start, following in zip(starts, [*starts[1:], None], strict=False):
        line, counted = line + text.count("\n", counted, start.start()), start.start()
        keyword, *pairs = re.findall(r'(?:"[^"]*"|[^,])+', start[1]) or [""]
        split = (pair.partition("=") for pair in pairs)
        options = {key.strip().lower(): value.strip().strip('"') for key, _, value in split}
        lines = text[start.end() : following.start() if following else None].split("\n")
        rows = [
            [cell.strip() for cell in row.strip().rstrip(",").split(",")]
            for row in lines
            if row.strip(" \t,")
        ]
        yield line, "".join(keyword.lower().split()), options, rows


def _add(part: _Part, keyword: str, options: dict[str, str], rows: list[list[str]]) -> None:
    if keyword == "node":
        part.nodes |= {int(row[0]): [float(x or 0) for x in row[1:4]] for row in rows}
    elif keyword == "element":
        if (kind := options["type"].upper()).startswith(("CAX", "CGAX", "DCAX")):
            raise GeometryError(
                f"has {kind} elements, which are axisymmetric. Mesh a plane section"
            )
        found = re.match(r"(?:(D?C3D)|CPEG?|CPS|D?C2D|M3D|STRI|S|R3D)(\d+)", kind)
        if not found and kind.startswith("C") and not kind.startswith("CONN"):
            raise GeometryError(
                f"has {kind} elements, which are not read. Delete them, or use plain solid ones"
            )
        if not found:  # beams, springs and the like, which have no soil in them
            return
        dim, count = 3 if found[1] else 2, 6 if kind == "STRI65" else int(found[2])
        if count not in _SHAPES[dim]:
            raise GeometryError(
                f"has {kind} elements, which are not read. Mesh it with simpler ones"
            )
        # A long element goes on over several lines.
        table = np.array([cell for row in rows for cell in row], dtype=np.int64).reshape(
            -1, count + 1
        )
        part.elements |= {row[0]: (dim, row[1:]) for row in table.tolist()}
        if "elset" in options:
            part.sets[options["elset"]] += table[:, 0].tolist()
    elif keyword == "elset" and "generate" in options:
        for first, last, *step in ([int(x) for x in row] for row in rows):
            part.sets[options["elset"]] += range(first, min(last, first + MAX_RANGE) + 1, *step)
    elif keyword == "elset":
        for cell in (cell for row in rows for cell in row if cell):
            part.sets[options["elset"]] += (
                [int(cell)] if cell.isdigit() else part.members(cell.strip('"'))
            )
    elif keyword == "solidsection" and "material" in options:
        part.sections.append((options["elset"], options["material"]))


def _joined(instances: list[_Instance]) -> FileCells:
    dim = max((d for each in instances for d, _ in each.part.elements.values()), default=2)
    nodes, cells = [np.empty((0, 3))], list[list[int]]()
    sets: dict[str, list[int]] = defaultdict(list)
    of_soil = set()
    for instance in instances:
        part, first = instance.part, sum(map(len, nodes))
        node_at = {label: first + n for n, label in enumerate(part.nodes)}
        solid = {label: own for label, (d, own) in part.elements.items() if d == dim}
        cell_at = {label: len(cells) + n for n, label in enumerate(solid)}
        cells += [[node_at.get(label, -1) for label in own] for own in solid.values()]
        nodes.append(instance.placed())
        named = [(name, own) for name, own in part.sets.items() if not name.startswith("_")]
        named += [(material, part.members(name)) for name, material in part.sections]
        named += [(instance.name, list(solid))] * (len(instances) > 2 and bool(instance.name))
        for name, own in named:
            sets[name] += [cell_at[label] for label in own if label in cell_at]
        of_soil |= {material for _, material in part.sections}
    # Blocks hold cells of one size, so the cells are put in that order.
    sizes = np.array([len(cell) for cell in cells])
    place = np.argsort(np.argsort(sizes, kind="stable"))
    blocks = [
        (_SHAPES[dim][size], np.array([cell for cell in cells if len(cell) == size]))
        for size in np.unique(sizes)
    ]
    members = {name: np.unique(place[own]) for name, own in sets.items() if own}
    return FileCells(np.vstack(nodes), blocks, members, of_soil, dim)
