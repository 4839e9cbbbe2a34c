"""Which material each layer of a drawing, or each group of a mesh, is made of."""

from collections.abc import Iterable

from sigmasf.errors import BadKey
from sigmasf.model.consistency import check_material_name
from sigmasf.model.messages import suggestion
from sigmasf.model.schema import Model


def materials_of(
    model: Model, key: str, given: dict[str, str], names: Iterable[str]
) -> dict[str, str]:
    """The material of each layer or group: as given, or else that of its own name."""
    by_case = {name.casefold(): name for name in names}
    materials = {name.casefold(): name for name in model.materials}
    for name, material in given.items():
        if name.casefold() not in by_case:
            raise BadKey(
                f"{key}.{name}", f"is not in the file. {suggestion(name, by_case.values())}"
            )
        check_material_name(model, f"{key}.{name}", material)
    chosen = {name.casefold(): material for name, material in given.items()}
    return {
        name: found for plain, name in by_case.items() if (found := (materials | chosen).get(plain))
    }
