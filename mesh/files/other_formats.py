"""The cells of a gmsh file, or of any other that meshio reads."""

import contextlib
import io
import re
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from mesh.errors import GeometryError
from mesh.files.cells import CORNERS, FileCells
from mesh.simplex import Ints

_TAGS = (
    "gmsh:physical",
    "zone",
    "material",
    "materialid",
    "materialids",
    "medit:ref",
    "region",
    "gmsh:geometrical",
)


def read_cells(path: Path, text: str | None, form: str | None) -> FileCells:
    """`text` is that of a file in a text `form`, which meshio would read in the local code page."""
    if path.suffix.lower() == ".msh" and (mended := _with_every_entity_grouped(path.read_bytes())):
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "mesh.msh")).write_bytes(mended)
            data = _by_meshio(copy, "gmsh")
    else:
        data = _by_meshio(path if text is None else io.StringIO(text), form)
    dim = max((block.dim for block in data.cells), default=0)
    found, first = FileCells(data.points.astype(float), [], dim=dim), 0
    sets: dict[str, list[Ints]] = defaultdict(list)
    for index, block in enumerate(data.cells):
        if block.dim == dim and dim > 1:
            if (shape := block.type.rstrip("0123456789")) not in CORNERS:
                raise GeometryError(
                    f"has {block.type} cells. Give triangles, quadrilaterals, tetrahedra or bricks"
                )
            found.blocks.append((shape, block.data.astype(np.int64)))
            for name, members in _sets(data, index, dim).items():
                sets[name].append(first + members)
            first += len(block.data)
    found.sets = {name: np.concatenate(parts) for name, parts in sets.items()}
    return found


def _by_meshio(source: Path | io.StringIO, form: str | None) -> Any:
    import meshio

    said = io.StringIO()
    try:  # meshio prints its complaints, and then exits
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            return meshio.read(source, form)
    except (Exception, SystemExit) as error:
        reason = " ".join((said.getvalue().strip() or str(error)).split())[-150:]
        mend = "Save it as .msh, .vtu or .inp"
        if "gmsh:physical" in str(error):
            mend = "In gmsh, save it as text, or without 'Save all elements'"
        raise GeometryError(f"cannot be read as a mesh ({reason}). {mend}") from None


def _with_every_entity_grouped(raw: bytes) -> bytes | None:
    """meshio fails on a gmsh 4.1 file with elements outside its groups, so those get group 0."""
    table = re.search(rb"\$Entities\s*\n\s*(\d+) .*\n([^$]*)\$EndEntities", raw)
    if not (table and re.match(rb"\s*\$MeshFormat\s+4\.1 0 ", raw)):
        return None
    rows = [line.split() for line in table[2].splitlines() if line.strip()]
    # The number of groups follows a point's three coordinates, or another entity's box.
    counts = [(row, 4 if number < int(table[1]) else 7) for number, row in enumerate(rows)]
    bare = [(row, at) for row, at in counts if row[at : at + 1] == [b"0"]]
    if len(bare) in (0, len(rows)):
        return None
    for row, at in bare:
        row[at] = b"1 0"
    return (
        raw[: table.start(2)]
        + b"".join(b" ".join(row) + b"\n" for row in rows)
        + raw[table.end(2) :]
    )


def _sets(data: Any, index: int, dim: int) -> dict[str, Ints]:
    """The groups of one block: by name where the file has names, and else by number."""
    found = {
        name: np.asarray(blocks[index], dtype=np.int64)
        for name, blocks in data.cell_sets.items()
        if not name.startswith("gmsh:")
        and len(blocks) > index
        and blocks[index] is not None
        and len(blocks[index])
    }
    tags = {key.lower(): blocks[index] for key, blocks in data.cell_data.items()}
    if key := next((key for key in _TAGS if key in tags), None):
        named = (item for item in data.field_data.items() if np.shape(item[1]) == (2,))
        names = {
            int(tag[0]): name for name, tag in named if tag[1] == dim and key == "gmsh:physical"
        }
        numbers = np.ravel(tags[key]).astype(np.int64)
        found |= {
            names.get(tag, str(tag)): np.flatnonzero(numbers == tag)
            for tag in np.unique(numbers).tolist()
        }
    return found
