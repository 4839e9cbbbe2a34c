"""Keys of plates and interfaces that contradict, or need, one another."""

from sigmasf.errors import BadKey
from sigmasf.model.messages import missing, refuse_keys
from sigmasf.model.schema import Model
from sigmasf.model.schema.structures import ContactKeys, PlateKeys


def check_structures(model: Model) -> None:
    if model.trench is not None:
        refuse_keys(model, "", ["plates", "interfaces"], "beside a [trench]")
        if model.dam is not None:
            refuse_keys(model.dam, "dam", ["face"], "beside a [trench]")
    if model.mesh.file is not None:
        refuse_keys(model, "", ["plates", "interfaces"], "for a mesh from a file")
    for index, plate in enumerate(model.plates):
        _check_plate(index, plate)
    contacts: dict[str, ContactKeys | None] = {
        **{f"interfaces[{n}]": one for n, one in enumerate(model.interfaces, 1)},
        **{f"plates[{n}].interface": one.interface for n, one in enumerate(model.plates, 1)},
        "valley.interface": model.valley.interface if model.valley else None,
        "dam.face.interface": model.dam.face.interface if model.dam and model.dam.face else None,
    }
    for place, contact in contacts.items():
        if contact is not None:
            _check_contact(place, contact)


def _check_plate(index: int, plate: PlateKeys) -> None:
    place = f"plates[{index + 1}]"
    needed = ["E", "thickness"]
    if plate.EA is not None or plate.EI is not None:
        refuse_keys(plate, place, needed, "beside EA and EI")
        needed = ["EA", "EI"]
    for key in needed:
        if getattr(plate, key) is None:
            raise missing(("plates", index, key))
    heights = [y for _, y in plate.line]
    if plate.foot != "free" and (
        abs(heights[0] - heights[-1]) < 0.01 or min(heights[1:-1], default=1e9) <= min(heights)
    ):
        raise BadKey(
            f"{place}.foot", "needs one end of the line to be its lowest point. Remove it."
        )


def _check_contact(place: str, contact: ContactKeys) -> None:
    if contact.strength is not None:
        refuse_keys(contact, place, ["c", "phi", "psi", "tensile_strength"], "beside strength")
    elif contact.phi is None:
        raise BadKey(
            f"{place}.phi", "is missing. Give c and phi, or a share of the soil's strength."
        )
    elif contact.psi > contact.phi:
        raise BadKey(f"{place}.psi", f"{contact.psi:g} is above phi. Give 0 to {contact.phi:g}.")
