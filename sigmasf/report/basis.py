"""What was calculated: the section, the materials, the method, the mesh and the phases."""

from collections.abc import Iterator, Sequence

from sigmasf.digest.outcome import outcome
from sigmasf.language import mark, number, tr
from sigmasf.model.derivation import DerivedRecord
from sigmasf.model.schema import Material
from sigmasf.report import figures
from sigmasf.report.analysis import Analysis
from sigmasf.report.content import NOTHING, Cell, Document, figure_of
from sigmasf.report.structures import structure_data
from sigmasf.report.trench import works
from sigmasf.results.records.phases import PhaseRecord

_MODELS = {
    "mohr-coulomb": "Mohr-Coulomb",
    "duncan-chang": "Duncan-Chang",
    "elastic": mark("elastic"),
}
_TYPES = {
    "gravity": mark("gravity loading"),
    "k0": mark("stresses at rest"),
    "plastic": mark("drained"),
    "undrained": mark("undrained"),
    "consolidation": mark("consolidation"),
    "seepage": mark("seepage only"),
    "creep": mark("creep"),
    "safety": mark("strength reduction"),
}
# Every key of a material that holds a value, in the order of the table.
PARAMETERS = {
    "gamma": mark("Unit weight γ (kN/m³)"),
    "gamma_sat": mark("Saturated unit weight (kN/m³)"),
    "c": mark("Cohesion c (kPa)"),
    "phi": mark("Friction angle φ (°)"),
    "delta_phi": mark("Fall of φ for tenfold σ3 (°)"),
    "psi": mark("Dilatancy angle ψ (°)"),
    "tension_cutoff": mark("Tension cut-off"),
    "tensile_strength": mark("Tensile strength (kPa)"),
    "c_gradient": mark("Rise of c with depth (kPa/m)"),
    "c_level": mark("Elevation where c begins to rise (m)"),
    "E": mark("Young's modulus E (kPa)"),
    "nu": mark("Poisson's ratio ν"),
    "K": mark("Modulus number K"),
    "n": mark("Modulus exponent n"),
    "Rf": mark("Failure ratio Rf"),
    "Kur": mark("Unloading number Kur"),
    "Kb": mark("Bulk modulus number Kb"),
    "m": mark("Bulk modulus exponent m"),
    "sigma3_min": mark("Least σ3 for stiffness (kPa)"),
    "K0": mark("Earth pressure at rest K0"),
    "ru": mark("Pore-pressure ratio ru"),
    "phi_b": mark("Suction angle φb (°)"),
    "max_suction": mark("Most suction (kPa)"),
    "c_vertical": mark("c on an upright plane (kPa)"),
    "phi_vertical": mark("φ on an upright plane (°)"),
    "strength_by_angle": mark("Strength factor by dip"),
    "shear_normal": mark("Strength by normal stress (kPa)"),
    "k": mark("Permeability k (m/s)"),
    "k_vertical": mark("Vertical permeability (m/s)"),
    "vg_alpha": "van Genuchten α (1/m)",
    "vg_n": "van Genuchten n",
    "specific_yield": mark("Specific yield"),
    "B": mark("Skempton's B"),
    "free_draining": mark("Free-draining"),
    "void_ratio": mark("Void ratio"),
    "saturation": mark("Degree of saturation"),
    "vs": mark("Shear-wave velocity (m/s)"),
    "G0": mark("Small-strain modulus G0 (kPa)"),
    "creep_theta": mark("Creep θ (kPa·year)"),
    "creep_lambda": mark("Creep λ (kPa)"),
    "allowed_gradient": mark("Allowed hydraulic gradient"),
}
_OF_STRENGTH = ("psi", "tension_cutoff", "tensile_strength")
_OF_WATER = ("specific_yield", "B", "free_draining")
_DIMENSIONS = {
    "dam": {
        "height": mark("Height (m)"),
        "base": mark("Elevation of the base (m)"),
        "crest_width": mark("Width of the crest (m)"),
        "upstream": mark("Upstream slope"),
        "downstream": mark("Downstream slope"),
    },
    "load_cases": {
        "grade": mark("Class"),
        "flood_level": mark("Flood level (m)"),
        "normal_level": mark("Normal level (m)"),
        "lowest_level": mark("Lowest level (m)"),
        "tailwater": mark("Tailwater (m)"),
        "flood_tailwater": mark("Tailwater in the flood (m)"),
        "drawdown_rate": mark("Rate of drawdown (m/day)"),
    },
    "trench": {
        "depth": mark("Depth (m)"),
        "length": mark("Length of the panel (m)"),
        "width": mark("Width (m)"),
        "x": mark("The trench's centre, x (m)"),
        "slurry_gamma": mark("Unit weight of the slurry (kN/m³)"),
        "slurry_depth": mark("Depth of the slurry level (m)"),
        "water_depth": mark("Depth of the water table (m)"),
        "surcharge": mark("Surcharge (kPa)"),
    },
    "infinite_slope": {
        "angle": mark("Slope angle (°)"),
        "depth": mark("Depth (m)"),
        "saturated_depth": mark("Saturated depth (m)"),
    },
    "seepage": {"rain": mark("Rain (mm a day)")},
    "water": {"gamma": mark("Unit weight of water (kN/m³)")},
}
# The sources of derived values that are more than an author and a year.
_SOURCES = (
    mark("undrained clay, in total stress"),
    mark("undrained clay"),
    mark("sand has no cohesion"),
    mark("Stroud (1974), by a fit to his chart"),
)
ACROSS = 5  # materials in one table


def ground(document: Document, analysis: Analysis) -> None:
    document.chapter(tr("Section and materials"))
    if (phase := shown_phase(analysis)) is not None:
        caption = tr("The section, its materials and the water levels")
        document.picture(caption, figures.zones(analysis, phase, edges=False))
    document.table(tr("Main data"), [tr("Quantity"), tr("Value")], _dimensions(analysis))
    layers = analysis.model.trench.layers if analysis.model.trench else []
    own = any(layer.water_depth is not None for layer in layers)
    header = [tr("Material"), tr("Thickness (m)"), *[tr("Its own water level (m deep)")] * own]
    rows: Iterator[Sequence[Cell | str]] = (
        (
            layer.material,
            figure_of(layer.thickness, ".4g"),
            *[figure_of(layer.water_depth, ".4g")] * own,
        )
        for layer in layers
    )
    if len(layers) > 1 or own:
        document.table(tr("Layers, from the top"), header, rows)
    if analysis.model.trench:
        works(document, analysis.model.trench)
    _materials(document, analysis)
    structure_data(document, analysis)


def shown_phase(analysis: Analysis) -> PhaseRecord | None:
    """The phase whose mesh stands for the model."""
    with_fields = [p for p in analysis.phases if "fields" in p.files and p.type != "safety"]
    return analysis.history.completed or (with_fields[-1] if with_fields else None)


def _dimensions(analysis: Analysis) -> Iterator[list[Cell | str]]:
    for table, labels in _DIMENSIONS.items():
        for key, label in labels.items():
            value = getattr(getattr(analysis.model, table), key, None)
            if value is not None and (value or key != "rain"):
                yield [
                    tr(label),
                    Cell(value) if isinstance(value, str) else figure_of(value, ".8g"),
                ]
    if analysis.model.valley is not None:
        yield [tr("Valley profile (y, elevation)"), _pairs(analysis.model.valley.profile)]


def _pairs(pairs: list[list[float]]) -> str:
    return " ".join(f"({number(x, '.8g')}; {number(y, '.8g')})" for x, y in pairs)


def _materials(document: Document, analysis: Analysis) -> None:
    model, derived = analysis.model, analysis.summary.derived
    used = {zone.material for zone in analysis.geometry.zones} or set(model.materials)
    used |= {name for stage in analysis.geometry.stages.values() for name in stage.materials}
    names = [name for name in model.materials if name in used]
    for start in range(0, len(names), ACROSS):
        chosen = {name: model.materials[name] for name in names[start : start + ACROSS]}
        rows: list[list[Cell | str]] = [
            [tr("Soil model"), *(tr(_MODELS[m.model]) for m in chosen.values())]
        ]
        for key, label in PARAMETERS.items():
            cells = [_value(derived, name, material, key) for name, material in chosen.items()]
            if any(cell.text != NOTHING for cell in cells):
                rows.append([tr(label), *cells])
            if any(wet := [getattr(m.wet, key, None) for m in chosen.values()]) or 0 in wet:
                rows.append([tr("{}, wet", tr(label)), *(figure_of(x, ",.8g") for x in wet)])
        note = tr("* SigmaSF's default. † From blow counts. All other values were given.")
        document.table(tr("Material parameters"), [tr("Parameter"), *chosen], rows, note)
    if not derived and not any(model.materials[name].source for name in names):
        document.say(tr("The model file names no source for these values."))
        return
    document.table(
        tr("Where the values came from"),
        [tr("Material"), tr("Values"), tr("Source")],
        (row for name in names for row in _sources(derived, name, model.materials[name])),
    )


def _value(derived: list[DerivedRecord], name: str, material: Material, key: str) -> Cell:
    value, typed = getattr(material, key), key in material.model_fields_set
    for entry in derived:
        if (entry.material, entry.key) == (name, key):
            ends = (number(float(f"{end:.3g}"), ",.8g") for end in (entry.least, entry.greatest))
            return Cell(f"{' – '.join(dict.fromkeys(ends))}†")
    if key == "gamma_sat" and value is None:
        value = material.gamma
    matters = (
        key == "gamma_sat"
        or (key in _OF_STRENGTH and material.model != "elastic")
        or (key in _OF_WATER and material.k is not None)
    )
    if value is None or not (typed or matters):
        return Cell(NOTHING)
    if isinstance(value, list):
        return Cell(_pairs(value))
    cell = figure_of(value, ",.8g")
    cell = Cell(tr("yes") if value else tr("no")) if isinstance(value, bool) else cell
    return cell if typed else Cell(f"{cell.text}*", value=cell.value, form=cell.form)


def _sources(derived: list[DerivedRecord], name: str, material: Material) -> Iterator[list[str]]:
    unnamed = tr("the model file, which names no source")
    if material.spt is not None and material.spt.file is not None:
        unnamed = tr("the model file and the borehole log")
    yield [name, tr("given values"), material.source or unnamed]
    for entry in derived:
        if entry.material == name:
            formula = tr(
                "{} = {}, with N60 = {}",
                entry.key,
                decimals(entry.formula),
                decimals(entry.N60).replace(" to ", tr(" to ")),
            )
            yield [name, formula, tr(entry.source) if entry.source in _SOURCES else entry.source]


def decimals(formula: str) -> str:
    return formula.replace(", ", "; ").replace(".", number(0.5)[1])


def method(document: Document, analysis: Analysis) -> None:
    if (phase := shown_phase(analysis)) is None:
        return
    document.chapter(tr("Method, mesh and phases"))
    trench = analysis.model.trench
    document.say(
        tr("The analysis is by finite elements, in effective stress."),
        tr("It is three-dimensional, with 10-node tetrahedra.")
        if analysis.solid
        else tr("It is in plane strain, with 6-node triangles."),
        tr("Safety phases use quartic elements, on meshes that follow the mechanism.")
        if any(phase.order == 4 for phase in analysis.safety)
        else "",
        tr("Symmetry is used, and the counts below are of the part that was solved.")
        if analysis.geometry.mirrored or (trench and trench.is_symmetric)
        else "",
        tr(
            "In a safety phase, "
            "c and tan φ are divided by a factor that rises until the soil flows "
            "without end. That factor is ΣMsf. "
            "A calculation that merely fails to converge is never "
            "taken for a collapse."
        )
        if analysis.safety
        else "",
    )
    caption = tr("The mesh: {:,} elements, {:,} unknowns", phase.elements, phase.unknowns)
    document.picture(caption, figures.zones(analysis, phase, edges=True))
    header = [
        tr("Phase"),
        tr("Kind"),
        tr("Starts from"),
        tr("Day"),
        "kh",
        tr("Elements"),
        tr("Outcome"),
    ]
    shown = (p for p in analysis.phases if p.is_last_lift or p.status != "converged")
    document.table(tr("The phases"), header, (_phase_row(analysis, phase) for phase in shown))


def _phase_row(analysis: Analysis, phase: PhaseRecord) -> list[Cell | str]:
    kind, parent = tr(_TYPES[phase.type]), phase.start_from
    if phase.lift and phase.is_last_lift and phase.status == "converged":
        kind = tr("{}, {} lifts", kind, phase.lift[1])
        parent = analysis.history.lineage(phase)[-phase.lift[1]].start_from
    for table in (table for table in analysis.model.phases if table.name == phase.name):
        kind += "".join(f"; {old} → {new}" for old, new in table.materials.items())
        kind += "" if table.rain is None else "; " + tr("rain of {:g} mm a day", table.rain)
    sound = phase.status == "converged" or (phase.type == "safety" and phase.stable)
    return [
        analysis.name(phase),
        kind,
        analysis.names.of(parent) if parent else NOTHING,
        figure_of(phase.day or None, ".6g"),
        figure_of(analysis.geometry.stages[phase.name].kh or None, ".3g"),
        figure_of(phase.elements, ",d"),
        Cell(
            tr("converged") if phase.status == "converged" else outcome(phase),
            "" if sound else "bad",
        ),
    ]
