"""Faults that no single key shows: keys that contradict, or need, one another."""

from sigmasf.errors import BadKey
from sigmasf.model.messages import missing, refuse_keys, suggestion
from sigmasf.model.schema import Load, Material, Model, Spt
from sigmasf.model.slice_checks import check_slices
from sigmasf.model.structure_checks import check_structures
from sigmasf.model.trench_checks import check_trench

MAX_VERTICES = 20_000

_STRENGTH = (
    "c",
    "phi",
    "psi",
    "tension_cutoff",
    "tensile_strength",
    "c_gradient",
    "c_level",
    "phi_b",
    "c_vertical",
    "phi_vertical",
    "strength_by_angle",
    "shear_normal",
)
_HYPERBOLA = ("K", "n", "Rf", "Kur", "Kb", "m", "delta_phi", "sigma3_min")


def check_materials(model: Model) -> None:
    if not model.materials:
        raise missing(("materials",))
    for name, material in model.materials.items():
        _check_pairs(name, material)
        if not model.flow_only:
            _check_material(name, material)
            _check_wet(name, material)


def check_consistency(model: Model) -> None:
    check_materials(model)
    if model.trench is not None:
        for number, layer in enumerate(model.trench.layers, 1):
            check_material_name(model, f"trench.layers[{number}].material", layer.material)
        check_trench(model, model.trench)
    elif not model.zones and model.infinite_slope is None:
        raise BadKey("zones", "is missing. Give [[zones]], a [dam], a [drawing] or a [trench].")
    for number, zone in enumerate(model.zones, 1):
        check_material_name(model, f"zones[{number}].material", zone.material)
        if zone.dry:
            refuse_keys(zone, f"zones[{number}]", ["water_line"], "in a dry zone")
        if model.materials[zone.material].ru is not None and (zone.dry or zone.water_line):
            raise BadKey(
                f"zones[{number}].{'dry' if zone.dry else 'water_line'}",
                f"contradicts the ru of material '{zone.material}'. Remove one of them.",
            )
    for index, load in enumerate(model.loads):
        _check_load(index, load)
    for number, gauge in enumerate(model.gauges, 1):
        if (gauge.at is None) == (gauge.line is None) or len(
            {len(p) for p in gauge.line or []}
        ) > 1:
            raise BadKey(
                f"gauges[{number}]", "needs either at, or a line of points alike. Give one."
            )
    if model.dam is not None and model.seepage.upstream != "left":
        raise BadKey("seepage.upstream", "must be left for a [dam], as it is drawn. Remove it.")
    if model.infinite_slope is not None:
        check_material_name(model, "infinite_slope.material", model.infinite_slope.material)
    check_slices(model)
    check_structures(model)
    for number, phase in enumerate(model.phases, 1):
        for zones, name in phase.materials.items():
            check_material_name(model, f"phases[{number}].materials.{zones}", name)
    _check_vertex_count(model)


def _check_material(name: str, material: Material) -> None:
    place, curved = f"materials.{name}", material.model == "duncan-chang"
    if curved:
        refuse_keys(material, place, ["E"], "for Duncan-Chang soil, whose stiffness is K")
        refuse_keys(
            material,
            place,
            ["nu"] if material.Kb else ["m"],
            f"with{'' if material.Kb else 'out'} Kb",
        )
    else:
        refuse_keys(material, place, list(_HYPERBOLA), 'without model = "duncan-chang"')
    needed = [
        "gamma",
        *(["K", "n", "Rf", "Kur"] if curved else []),
        *(["m"] if material.Kb else []),
    ]
    for key in needed + ([] if material.spt else material.soil_keys):
        if getattr(material, key) is None:
            raise missing(("materials", name, key))
    if material.spt is not None:
        _check_spt(name, material.spt)
    if material.model == "elastic":
        refuse_keys(material, place, list(_STRENGTH), "for an elastic material")
        return
    if material.K and material.Kur and material.Kur < material.K:
        raise BadKey(f"{place}.Kur", f"{material.Kur:g} is below K. Give {material.K:g} or more.")
    if material.phi is not None and material.psi > material.phi:
        raise BadKey(f"{place}.psi", f"{material.psi:g} is above phi. Give 0 to {material.phi:g}.")
    if material.phi is not None and material.delta_phi > material.phi / 2:
        raise BadKey(f"{place}.delta_phi", "would leave no friction at 10 MPa. Give less.")
    if material.c == material.phi == material.c_gradient == 0:
        raise BadKey(f"{place}.c", "is 0 and so is phi: the soil has no strength. Give either.")
    if not material.tension_cutoff:
        refuse_keys(material, place, ["tensile_strength"], "with tension_cutoff = false")
    if "c_gradient" not in material.model_fields_set:
        refuse_keys(material, place, ["c_level"], "without c_gradient")


def _check_wet(name: str, material: Material) -> None:
    if material.wet is None:
        return
    place, wet = f"materials.{name}.wet", material.wetted
    refuse_keys(material, f"materials.{name}", ["spt"], "beside wet")
    if not material.wet.model_fields_set:
        raise BadKey(place, "is empty. Give the values that change, or remove it.")
    _check_material(f"{name}.wet", wet)
    if wet.Kb and not material.Kb:
        raise BadKey(f"{place}.Kb", "needs a Kb of the dry soil too. Give one, or remove it.")
    for key in ("E", "K", "Kb"):
        if (getattr(wet, key) or 0) > (dry := getattr(material, key) or 0):
            raise BadKey(
                f"{place}.{key}",
                f"is above the dry {dry:g}, but wetting only softens. Give {dry:g} or less.",
            )


def _check_pairs(name: str, material: Material) -> None:
    pairs = [("vg_alpha", "vg_n"), ("creep_theta", "creep_lambda"), ("void_ratio", "saturation")]
    for key, needed in (("k_vertical", "k"), *pairs, *(pair[::-1] for pair in pairs)):
        if getattr(material, key) is not None and getattr(material, needed) is None:
            raise missing(("materials", name, needed))
    if material.vs is not None:
        refuse_keys(material, f"materials.{name}", ["G0"], "beside vs")
    if material.free_draining:
        refuse_keys(material, f"materials.{name}", ["B"], "for free-draining soil")


def _check_spt(name: str, table: Spt) -> None:
    place = f"materials.{name}.spt"
    if table.soil is None:
        raise missing(("materials", name, "spt", "soil"))
    if table.file is not None:
        refuse_keys(table, place, ["N"], "beside a log")
    elif table.N is None:
        raise missing(("materials", name, "spt", "N"))
    else:
        refuse_keys(table, place, ["borehole", "sheet"], "without a file")
    unsuited = ["phi"] if table.soil == "clay" else ["cu", "PI", "Eu_ratio"]
    refuse_keys(table, place, unsuited, f"for {table.soil}")


def check_material_name(model: Model, place: str, name: str) -> None:
    if name not in model.materials:
        raise BadKey(place, f"'{name}' is not a material. {suggestion(name, model.materials)}")


def _check_load(index: int, load: Load) -> None:
    place = f"loads[{index + 1}]"
    if load.at is not None:
        refuse_keys(load, place, ["line", "q"], "for a force at a point")
        if not {"force", "force_x"} & load.model_fields_set:
            raise missing(("loads", index, "force"))
        return
    if load.line is None:
        raise BadKey(place, "has no place. Give line and q, or at and force.")
    refuse_keys(load, place, ["force", "force_x", "width"], "for a load along a line")
    if load.q is None:
        raise missing(("loads", index, "q"))
    if len(load.q) not in (1, len(load.line)):
        raise BadKey(
            f"{place}.q",
            f"has {len(load.q)} values for {len(load.line)} points. Give one, or one for each.",
        )


def _check_vertex_count(model: Model) -> None:
    lines = [zone.polygon for zone in model.zones] + [model.water.line or []]
    lines += [item.water_line or [] for item in model.zones]
    lines += [item.water_line or [] for item in model.phases]
    lines += [load.line or [] for load in model.loads]
    lines += [item.line for item in model.plates] + [item.line for item in model.interfaces]
    count = sum(map(len, lines))
    if count > MAX_VERTICES:
        raise BadKey(
            "zones",
            f"the model has {count:,} points; the limit is {MAX_VERTICES:,}. Simplify the lines.",
        )
