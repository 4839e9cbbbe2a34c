"""A mesh as its file has it: nodes, blocks of cells, and named sets of them."""

from dataclasses import dataclass, field

from mesh.simplex import Floats, Ints

CORNERS = {"triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}


@dataclass
class FileCells:
    """Cells are numbered through the blocks, and all have the mesh's own dimension."""

    nodes: Floats
    blocks: list[tuple[str, Ints]]  # a key of CORNERS, and each cell's nodes with the corners first
    sets: dict[str, Ints] = field(default_factory=dict)
    of_soil: set[str] = field(default_factory=set)  # the sets that the file itself calls materials
    dim: int = 2
