"""Keys of a [trench] that contradict one another, or the rest of the model."""

from sigmasf.errors import BadKey
from sigmasf.model.messages import missing, refuse_keys
from sigmasf.model.schema import Model, Trench


def check_trench(model: Model, trench: Trench) -> None:
    if trench.x is None:
        _check_level_ground(model, trench)
    else:
        _check_section(model, trench)
    check_slurry_level("trench.slurry_depth", trench.slurry_depth, trench)
    for number, depth in enumerate(trench.slurry_loss, 1):
        check_slurry_level(f"trench.slurry_loss[{number}]", depth, trench)
        if depth <= [trench.slurry_depth, *trench.slurry_loss][number - 1]:
            raise BadKey(
                f"trench.slurry_loss[{number}]",
                f"{depth:g} is no lower than the level before it. "
                "Give growing depths below the ground, each more than slurry_depth.",
            )
    if (wall := trench.guide_wall) is not None:
        if wall.depth >= trench.depth:
            raise BadKey("trench.guide_wall.depth", "reaches the trench's floor. Give less.")
        if 0 < wall.height < 0.1:
            raise BadKey("trench.guide_wall.height", "is too low to mesh. Give 0, or 0.1 or more.")
    for number, load in enumerate(trench.loads if trench.length is None else [], 1):
        when = "in plane strain, where the trench has no length"
        refuse_keys(load, f"trench.loads[{number}]", ["length"], when)


def check_slurry_level(key: str, depth: float, trench: Trench) -> None:
    if depth >= trench.depth:
        raise BadKey(
            key,
            f"{depth:g} leaves no slurry in a trench {trench.depth:g} m deep. "
            "Give the distance from the ground down to the slurry; for none, slurry_gamma = 0.",
        )
    if -depth > trench.rim:
        raise BadKey(
            key,
            f"{depth:g} is above the trench's rim, where slurry cannot stand. "
            f"Give a depth below the ground, or a guide_wall with a height of {-depth:g} or more.",
        )


def _check_section(model: Model, trench: Trench) -> None:
    if not model.zones:
        raise BadKey("trench.x", "has no meaning without a section. Remove it.")
    if model.mesh.file is not None:
        raise BadKey("trench", "cannot be dug in a mesh from a file. Give the section as zones.")
    own = ["layers", "log", "water_depth", "surcharge"]
    refuse_keys(trench, "trench", own, "in a section, which has its own soils, water and loads")
    if trench.length is None:
        refuse_keys(trench, "trench", ["margin"], "for an endless trench in a section")
    refuse_keys(model, "", ["valley", "load_cases", "seismic", "lem"], "beside a [trench]")
    if "trench" in [zone.name for zone in model.zones] + [load.name for load in model.loads]:
        raise BadKey("trench", "has the name of a zone or a load. Rename that one.")


def _check_level_ground(model: Model, trench: Trench) -> None:
    refuse_keys(
        model,
        "",
        ["zones", "supports", "valley", "load_cases", "core"],
        "beside a [trench], which makes its own ground",
    )
    refuse_keys(model, "", ["seismic"], "for a trench, whose two walls are taken as mirror images")
    if model.loads:
        raise BadKey(
            "loads", "cannot be placed on a trench. Use trench.surcharge, or [[trench.loads]]."
        )
    if model.water.line is not None:
        raise BadKey("water.line", "cannot be used with a trench. Use trench.water_depth.")
    if not trench.layers:
        raise missing(("trench", "layers"))
    for index, layer in enumerate(trench.layers[:-1]):
        if layer.thickness is None:
            raise missing(("trench", "layers", index, "thickness"))
    _check_layer_water(model, trench)


def _check_layer_water(model: Model, trench: Trench) -> None:
    """Water that lifts the undug ground leaves no stresses to start from."""
    top, weight = 0.0, model.water.gamma * max(-(trench.water_depth or 0.0), 0.0)
    for number, layer in enumerate(trench.layers, 1):
        key, material = f"trench.layers[{number}].water_depth", model.materials[layer.material]
        if layer.water_depth is not None:
            if material.ru is not None:
                raise BadKey(key, f"contradicts the ru of '{layer.material}'. Remove one of them.")
            if (pressure := model.water.gamma * (top - layer.water_depth)) > weight + 1e-9:
                raise BadKey(
                    key,
                    f"gives {pressure:.3g} kPa at the layer's top, which would lift the "
                    f"{weight:.3g} kPa that lie on it. Check the level. For ground under water, "
                    "give trench.water_depth.",
                )
        level, thickness = trench.water_depth_in(layer), layer.thickness or 0.0
        dry = thickness if level is None else min(max(level - top, 0.0), thickness)
        moist = material.gamma or 0.0
        weight += moist * dry + (material.gamma_sat or moist) * (thickness - dry)
        top += thickness
