"""Turn each way of describing the ground into plain zones or layers."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sigmasf.errors import BadKey
from sigmasf.language.messages import Notice, notice
from sigmasf.model.attachments import whole_text
from sigmasf.model.consistency import check_material_name
from sigmasf.model.groups import materials_of
from sigmasf.model.messages import refuse_keys
from sigmasf.model.schema import Model, Zone

if TYPE_CHECKING:
    from mesh.files.foreign import ForeignMesh


def with_ground(model: Model) -> tuple[Model, list[Notice]]:
    """The model with its `zones` or its trench's `layers` filled in, and what was assumed."""
    sources = {
        "zones": model.zones,
        "dam": model.dam,
        "drawing": model.drawing,
        "mesh.file": model.mesh.file,
    }
    if len(given := [name for name, source in sources.items() if source]) > 1:
        raise BadKey(
            given[0], f"has no meaning beside {given[1]}, which makes its own ground. Remove one."
        )
    if given and model.level_trench is not None:
        raise BadKey(
            "trench.x",
            f"is missing. Give the x at which the trench is dug in the section, or remove "
            f"{given[0]} for a trench in level ground.",
        )
    zones, notices = None, list[Notice]()
    if (trench := model.level_trench) is not None and trench.log is not None:
        from sigmasf.model.log_layers import with_log_layers

        model = with_log_layers(model, trench, trench.log)
    elif model.dam is not None:
        from sigmasf.model.dam_zones import dam_zones

        keyed = dam_zones(model.dam)
        for key, zone in keyed:
            check_material_name(model, f"{key}.material", zone.material)
        zones = [zone for _, zone in keyed]
    elif model.drawing is not None:
        from sigmasf.model.drawn import with_drawing

        with _reading("drawing.file"):
            model = with_drawing(model, model.drawing, notices)
    elif model.mesh.file is not None:
        zones = _meshed(model, Path(model.mesh.file), notices)
    if model.mesh.file is None:
        refuse_keys(model.mesh, "mesh", ["groups", "up"], "without mesh.file")
    return (model if zones is None else model.model_copy(update={"zones": zones})), notices


@contextmanager
def _reading(key: str) -> Iterator[None]:
    from mesh.errors import GeometryError

    try:
        yield
    except GeometryError as error:
        raise BadKey(key, f"{error}.") from None


def foreign_mesh(model: Model, path: Path) -> "ForeignMesh":
    from mesh.files.foreign import read_mesh

    wanted = frozenset(name.casefold() for name in (*model.materials, *model.mesh.groups))
    return read_mesh(path, whole_text, wanted, model.mesh.up == "y")


def _meshed(model: Model, path: Path, notices: list[Notice]) -> list[Zone]:
    """A zone for each group. Its polygon is only the box around it."""
    refuse_keys(
        model.mesh,
        "mesh",
        ["size", *(["adapt"] if model.mesh.adapt and model.mesh.order != 4 else [])],
        "for a mesh from a file",
    )
    refuse_keys(model, "", ["valley"], "for a mesh from a file")
    with _reading("mesh.file"):
        foreign = foreign_mesh(model, path)
    materials = materials_of(model, "mesh.groups", model.mesh.groups, foreign.offered)
    if len(foreign.groups) == len(model.materials) == 1:
        materials = {foreign.groups[0]: next(iter(model.materials))}
    if lacking := [group for group in foreign.groups if group not in materials]:
        raise BadKey(
            "mesh.groups",
            f"gives no material to {', '.join(lacking)}. Add it, "
            f'as in groups = {{ "{lacking[0]}" = "clay" }}.',
        )
    if idle := [
        n for n in model.mesh.groups if n.casefold() not in map(str.casefold, foreign.groups)
    ]:
        notices.append(notice("unused.mesh-groups", groups=", ".join(idle)))
    if foreign.mesh.dim == 2:
        refuse_keys(model.mesh, "mesh", ["up"], "for a plane mesh")
    elif model.mesh.up is None and foreign.lies_on_its_side:
        notices.append(notice("doubtful-value.y-up"))
    size = np.ptp(foreign.mesh.nodes, axis=0).tolist()
    notices.append(
        notice(
            "read.mesh",
            cells=len(foreign.mesh.cells),
            size=size,
            corner=foreign.mesh.nodes.min(axis=0).tolist(),
        )
    )
    if foreign.straightened:
        notices.append(notice("straightened"))
    zones = []
    for number, group in enumerate(foreign.groups):
        corners = foreign.mesh.corners[foreign.mesh.zone == number][..., [0, -1]]
        (left, bottom), (right, top) = (
            corners.min(axis=(0, 1)).tolist(),
            corners.max(axis=(0, 1)).tolist(),
        )
        box = [[left, bottom], [right, bottom], [right, top], [left, top]]
        zones.append(Zone(material=materials[group], name=group, polygon=box))
    return zones
