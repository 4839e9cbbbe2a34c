"""A safety phase: refine on the associated mechanism, then run each rule on the last mesh."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from fem.construction import LOAN, at_rest, carry_load
from fem.ground import Ground, State
from fem.rules import Rules
from fem.safety import Path, Start
from fem.system import System, length
from fem.transfer import transferred
from materials.reduction import Flow
from sigmasf.analysis.planned import PlannedPhase
from sigmasf.analysis.refinement import cells_in_pass, most_passes, refined, wants_another_pass
from sigmasf.analysis.setup import Setup
from sigmasf.progress import Progress


@dataclass(frozen=True)
class MeshPass:
    """The associated ΣMsf on one mesh."""

    elements: int
    unknowns: int
    msf: float


@dataclass
class Trial:
    """One mesh, and the paths followed on it."""

    ground: Ground
    system: System
    rules: Rules
    start: Start | None  # None if no strength gave equilibrium
    paths: dict[Flow, Path] = field(default_factory=dict)


class SafetyRun:
    """Solves one safety phase. Afterwards `trial` holds the final mesh and its paths."""

    def __init__(
        self, setup: Setup, phase: PlannedPhase, parent: State, report: Callable[[Progress], None]
    ) -> None:
        self.setup, self.phase, self._report = setup, phase, report
        flow = phase.safety.flow
        self.flows = list(Flow) if flow == "all" else [Flow[flow.upper()]]
        self.passes: list[MeshPass] = []
        self.refinement_failed = False
        self.direct_mesh: int | None = None  # set if the direct rule had to leave the last mesh
        self._parent = parent
        self._adapt = setup.model.mesh.adapt if setup.site.remeshes else 0
        self._replays = setup.ground.frozen(parent) is setup.ground and not any(
            earlier.lift or earlier.stage.creep or earlier.stage.drainage != "drained"
            for earlier in phase.ancestors
        )
        self._meshes: list[tuple[Ground, Start, Path]] = []  # with their associated paths
        self._systems: list[System] = []
        self._mesh_number = 1
        self._direct_start: Ground | None = (
            None  # the ground whose start has the direct rule's history
        )
        self.trial = self._first_trial()
        if self.flows != [Flow.DIRECT] or most_passes(self._adapt, setup.site.dim):
            self._refine()
        self._run_other_rules()

    @property
    def iterations(self) -> int:
        return sum(system.iterations for system in self._systems)

    def _use(self, system: System) -> None:
        """Count its iterations, and free the factors that it does not share: memory is dear."""
        for earlier in (*(old.stiffness for old in self._systems), self.setup.ground.stiffness):
            if earlier is not None and earlier is not system.stiffness:
                earlier.release()
        self._systems.append(system)

    def _first_trial(self) -> Trial:
        """On the phases' own mesh, or if that has lifts, on one without their thin elements."""
        setup, ground = self.setup, self.setup.ground
        if self._replays:
            self._direct_start = ground
            return self._trial(ground, self._parent)
        if setup.site.remeshes and any(earlier.lift for earlier in setup.phases):
            ground = ground.on(setup.site.mesh(stage=self.phase.stage))
        ground = ground.frozen(self._carried(ground))
        flow = Flow.DIRECT if self.flows == [Flow.DIRECT] else Flow.ASSOCIATED
        self._direct_start = ground if flow == Flow.DIRECT else None
        return self._trial(ground, self._rebuilt(ground, flow, min(self._parent.msf, 1.0)))

    def _carried(self, ground: Ground) -> State:
        """The parent's state on this mesh, by interpolation."""
        if ground.mesh is self.setup.ground.mesh:
            return self._parent
        source = self.setup.ground
        return transferred(self._parent, source, ground, source.active(self.phase.stage))

    def _refine(self) -> None:
        site, adapt = self.setup.site, self._adapt
        trial = self.trial
        while trial.start is not None:
            path = trial.paths[Flow.ASSOCIATED] = trial.rules.associated(trial.start)
            if path.msf is None or path.move is None:
                break
            self.trial, body = trial, trial.system.body
            self.passes.append(MeshPass(int(body.active.sum()), body.size, path.msf))
            self._meshes.append((trial.ground, trial.start, path))
            if not wants_another_pass([done.msf for done in self.passes], adapt, site.dim):
                return
            self._mesh_number += 1
            self._tell("refining")
            cells = cells_in_pass(len(self._meshes[0][0].mesh.cells), len(self.passes))
            stage = None if self._replays else self.phase.stage
            ground = refined(
                site, trial.ground, body.active, body.to_nodes(path.move[0]), cells, stage
            )
            if not self._replays:
                ground = ground.frozen(self._carried(ground))
            trial = self._trial(
                ground, self._rebuilt(ground, Flow.ASSOCIATED, min(LOAN * path.msf, 1.0))
            )
        self.refinement_failed = bool(self.passes)
        self._mesh_number = max(len(self.passes), 1)

    def _run_other_rules(self) -> None:
        trial = self.trial
        if trial.start is None:
            return
        associated = trial.paths.get(Flow.ASSOCIATED)
        if Flow.DAVIS in self.flows:
            trial.paths[Flow.DAVIS] = trial.rules.davis(trial.start, associated)
        if Flow.DIRECT in self.flows:
            trial.paths[Flow.DIRECT] = self._direct(trial, associated)
            if trial.paths[Flow.DIRECT].status == "not-converged":
                self._retreat()

    def _direct(self, trial: Trial, associated: Path | None) -> Path:
        start = trial.start
        # The direct rule depends on the stress history, so a refined mesh must relive it.
        if trial.ground is not self._direct_start and not trial.rules.coincide(associated):
            limit = (associated and associated.msf) or 1.0
            relived = self._rebuilt(trial.ground, Flow.DIRECT, 1.0 if limit >= 1 else LOAN * limit)
            start = _start(trial.system, relived) or start
        assert start is not None
        return trial.rules.direct(start, associated)

    def _retreat(self) -> None:
        """Find the direct collapse on a coarser mesh, which offers ψ < φ fewer bands."""
        for number in range(len(self._meshes) - 1, 0, -1):
            self._mesh_number = number
            ground, start, associated = self._meshes[number - 1]
            trial = replace(self._trial(ground, None), start=start)
            path = self._direct(trial, associated)
            if path.msf is not None:
                path = replace(path, msf=min(path.msf, self.passes[-1].msf))
                trial.paths = {**self.trial.paths, Flow.DIRECT: path}
                self.trial, self.direct_mesh = trial, number
                return

    def _trial(self, ground: Ground, state: State | None) -> Trial:
        stage = self.phase.stage
        held = self.phase.restriction.held(ground, ground.active(stage))
        system = ground.system(stage, ground.loading(stage).force, held)
        self._use(system)
        rules = Rules(system, self.phase.safety.max_msf, self._tell_step)
        return Trial(ground, system, rules, _start(system, state))

    def _rebuilt(self, ground: Ground, flow: Flow, msf: float) -> State | None:
        """The parent's state on another mesh: by its phases again, or if dear, by interpolation.

        `msf` below 1 lends strength from the outset to soil that is known to need it.
        """
        state: State | None = replace(State.unstressed(ground.mesh), msf=msf)
        if not self._replays:
            state = replace(self._carried(ground), msf=msf)
        for phase in self.phase.ancestors if self._replays else [self.phase]:
            if state is None:
                break
            system = ground.system(phase.stage, ground.loading(phase.stage).force)
            self._use(system)
            if phase.type == "k0":
                state = replace(at_rest(ground, phase.stage), msf=msf)
            # What interpolation leaves out of balance is no measure of the load.
            least = 0.0 if self._replays else 0.2 * length(system.correction(system.force))
            state = carry_load(system, state, flow, least)
        return state

    def _tell(self, activity: str) -> None:
        self._report(Progress(self.phase.name, f"mesh {self._mesh_number}, {activity}"))

    def _tell_step(self, flow: Flow, msf: float) -> None:
        self._report(Progress(self.phase.name, f"mesh {self._mesh_number}", flow.name.lower(), msf))


def _start(system: System, state: State | None) -> Start | None:
    if state is None:
        return None
    # After a K0 start nothing has moved the soil, and the whole load must serve as the scale.
    load = state.load or length(system.correction(system.force)) or 1.0
    return replace(state.start(system.body.active), load=load)
