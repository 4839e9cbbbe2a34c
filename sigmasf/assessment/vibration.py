"""[vibration]: the modes of one phase, and the acceleration that a spectrum makes of them."""

import numpy as np

from fem.model.state import State
from fem.phases.vibration import GRAVITY, Modes, natural_modes
from lem.dam_formulas import shear_wedge
from mesh.locate import inside, locate
from mesh.simplex import Floats
from sigmasf.assessment.crest import crest_node
from sigmasf.language.messages import Notice, notice
from sigmasf.model.dam_zones import GROUND
from sigmasf.model.schema import Vibration
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.setup import Setup
from sigmasf.results.records.dossier import ModesRecord, ShearWedgeRecord, VibrationRecord

LEVELS = 41  # of the profile
ENOUGH = 0.7  # share of the mass, below which the modes are flagged as too few


def vibration_record(
    setup: Setup, phase: PlannedPhase, state: State
) -> tuple[VibrationRecord, Modes, list[Notice]]:
    """The entry "vibration" of summary.json, the modes themselves, and any warning."""
    domain, table, stage = setup.domain, setup.model.vibration, phase.stage
    assert table is not None
    mesh, active = domain.mesh, domain.active(stage)
    gamma = domain.loading(stage, state.pores).gamma
    weighed = ~np.isin(mesh.zone, setup.site.zones_named("vibration.massless", table.massless))
    modes = natural_modes(
        domain,
        stage,
        gamma,
        table.modes,
        weighed=weighed,
        wet=table.added_mass,
        shear=table.motion == "shear",
    )

    crest = mesh.nodes[crest_node(mesh, active, setup.site.section_y)]
    points = np.tile(crest, (LEVELS, 1))
    points[:, -1] = np.linspace(mesh.corners[active, :, -1].min(), crest[-1], LEVELS)
    cells, at = locate(mesh, points, active)
    eta = np.einsum(
        "pn,mpn->mp", mesh.interpolation.values(inside(at)), modes.shapes[:, mesh.cells[cells], 0]
    )
    whole = 2 if mesh.dim == 3 and domain.supports.mirrored else 1
    entry = VibrationRecord(
        phase=phase.name,
        periods=modes.periods.tolist(),
        mass_shares=modes.shares.tolist(),
        soil_mass=whole * modes.soil_mass,
        water_mass=whole * modes.water_mass,
        elevations=points[:, -1].tolist(),
        eta=eta.round(5).tolist(),
    )
    warnings = []
    if table.spectrum is not None:
        _add_response(entry, setup, table, eta)
        entry.applied = table.apply
        warnings = _doubts(table, modes)
    if setup.model.dam is not None:
        entry.wedge = _wedge(setup, table, gamma, modes, points[:, -1])
    return entry, modes, warnings


def _add_response(record: ModesRecord, setup: Setup, table: Vibration, eta: Floats) -> None:
    """m √Σ(β η)², the handbook's equations 5.55 and 5.56 without k."""
    cases = setup.model.load_cases
    m = table.m or (1.3 if cases is not None and cases.grade == "I" else 1.0)
    beta = np.interp(record.periods, *np.transpose(table.spectrum or []))
    summed = np.linalg.norm(beta[:, None] * eta, axis=0)
    record.m, record.beta = m, beta.tolist()
    record.amplification = (m * np.maximum(summed, table.least)).tolist()


def _doubts(table: Vibration, modes: Modes) -> list[Notice]:
    assert table.spectrum is not None
    found, (first, last) = [], (table.spectrum[0][0], table.spectrum[-1][0])
    if (share := float(modes.shares.sum())) < ENOUGH:
        found.append(notice("few-modes", share=share))
    if modes.periods.max() > last or modes.periods.min() < first:
        found.append(notice("outside-spectrum", first=first, last=last))
    return found


def _wedge(
    setup: Setup, table: Vibration, gamma: Floats, modes: Modes, levels: Floats
) -> ShearWedgeRecord:
    """The shear wedge on a rigid base, with the mean density and modulus of the dam's body."""
    dam, domain = setup.model.dam, setup.domain
    assert dam is not None
    mesh, names = domain.mesh, [zone.name for zone in setup.site.zones]
    mass = modulus = 0.0
    for zone, soil in enumerate(domain.soils):
        if names[zone] not in GROUND:
            volumes = mesh.volumes[mesh.zone == zone]
            zone_mass = float(gamma[mesh.zone == zone] @ volumes) / GRAVITY
            mass += zone_mass
            modulus += soil.G0 * volumes.sum() if soil.G0 else zone_mass * (soil.vs or 0.0) ** 2
    velocity, depths = float(np.sqrt(modulus / mass)), dam.base + dam.height - levels
    periods, eta = shear_wedge(dam.height, velocity, np.minimum(depths, dam.height))
    periods = periods * np.sqrt(1 + modes.water_mass / mass)
    wedge = ShearWedgeRecord(velocity=velocity, periods=periods.tolist(), eta=eta.round(5).tolist())
    if table.spectrum:
        _add_response(wedge, setup, table, eta)
    return wedge
