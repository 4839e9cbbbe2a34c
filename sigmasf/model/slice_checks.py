"""Faults in the keys of limit equilibrium."""

from itertools import pairwise

from sigmasf.errors import BadKey
from sigmasf.model.messages import missing, refuse_keys
from sigmasf.model.schema import Material, Model


def check_slices(model: Model) -> None:
    for name, material in model.materials.items():
        _check_strength(f"materials.{name}", material)
    if not model.lem.crack_depth:
        refuse_keys(model.lem, "lem", ["crack_water"], "without crack_depth")
    for index, item in enumerate(model.lem.surfaces):
        place = f"lem.surfaces[{index + 1}]"
        if item.points is None and (item.centre is None or item.radius is None):
            raise missing(("lem", "surfaces", index, "radius" if item.centre else "centre"))
        if item.points is not None:
            refuse_keys(item, place, ["radius"], "beside points")
            runs = [b[0] - a[0] for a, b in pairwise(item.points)]
            if min(runs) <= 0 <= max(runs):
                raise BadKey(
                    f"{place}.points",
                    "turns back or is upright. "
                    "List it from end to end; give a crack as lem.crack_depth.",
                )
    if (points := model.water.points) is not None:
        refuse_keys(model.water, "water", ["line"], "beside water.points")
        refuse_keys(model, "", ["seepage", "load_cases", "trench"], "beside water.points")
        (x, y, _), (a, b, _) = points[:2]
        in_line = all(abs((a - x) * (q - y) - (b - y) * (p - x)) < 1e-9 for p, q, _ in points)
        if in_line or len({(p, q) for p, q, _ in points}) < len(points):
            raise BadKey(
                "water.points", "repeats a place, or lies in one line. Spread the points out."
            )


def _check_strength(place: str, material: Material) -> None:
    if not material.phi_b:
        refuse_keys(material, place, ["max_suction"], "without phi_b")
    elif material.ru is not None:
        raise BadKey(
            f"{place}.phi_b", "has no meaning beside ru, which gives no suction. Remove it."
        )
    elif material.phi is not None and material.phi_b > material.phi:
        raise BadKey(f"{place}.phi_b", f"is above phi. Give 0 to {material.phi:g}.")
    if material.shear_normal is not None:
        others = ["c", "phi", "psi", "c_gradient", "c_vertical", "phi_vertical", "K"]
        refuse_keys(material, place, others, "beside shear_normal")
    elif material.delta_phi:
        refuse_keys(
            material, place, ["c_gradient", "c_vertical", "phi_vertical"], "beside delta_phi"
        )
    for key in ("strength_by_angle", "shear_normal"):
        pairs = getattr(material, key) or []
        falls = key == "shear_normal" and any(b[1] < a[1] for a, b in pairwise(pairs))
        if falls or any(b[0] <= a[0] for a, b in pairwise(pairs)) or any(y < 0 for _, y in pairs):
            raise BadKey(f"{place}.{key}", "is out of order, or negative. List its pairs rising.")
