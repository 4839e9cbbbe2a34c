"""A safety phase: refine on the associated mechanism, then run each rule on the last mesh."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from fem.floor.proof import LEAST
from fem.model.domain import Domain
from fem.model.state import State
from fem.nonlinear.system import System, length
from fem.phases.loading import STRENGTHENING, advanced, carry_load
from fem.phases.transfer import transferred
from fem.safety.flow_rules import FlowRules
from fem.safety.mechanism import find_mechanism
from fem.safety.path import ReductionPath, Start
from materials.laws.reduction import Flow
from mesh.simplex import Floats, Mesh
from sigmasf.assessment.error import Uncertainty
from sigmasf.assessment.reduction import Floor, Reduction
from sigmasf.assessment.slide import skin_slide
from sigmasf.planning.ladder import RATE, estimated_error, lost_meshes, order_of
from sigmasf.planning.planned import PlannedPhase
from sigmasf.planning.refinement import (
    CASE_GAP,
    ENOUGH,
    TIGHT,
    WIDE,
    floor_wants_a_pass,
    last_change,
)
from sigmasf.planning.setup import Setup
from sigmasf.progress import Progress
from sigmasf.results.records.safety import MeshPass, NoFloor, SkinSlide
from sigmasf.solving.floor import FloorSearch
from sigmasf.solving.inheritance import Inheritance, least_load
from sigmasf.solving.quartic import QuarticRefinement
from sigmasf.solving.refinement import QuadraticRefinement, Refinement, Solved, decided

# A coarse mesh reads high, so a mechanism is sought this far beyond max_msf, and refined on.
OVERSHOOT = 1.25
# A quartic mesh starts at this share of the last ΣMsf, by the order of the last mesh. That is just
# below what it will find: higher, the soil could not stand, and lower, steps would be wasted.
RESTART = {2: 0.8, 4: 0.92}
SHOWS_SKIN = 1.1  # A mesh that reads more than this times a skin's closed form cannot show it.
# No flow rule falls below Davis's value. A direct collapse under this share of it is numerical.
SPURIOUS = 0.8
STRICTER = 1 / 3  # of the tolerances, when the direct rule is solved again


@dataclass
class Trial:
    """One mesh, and the paths followed on it."""

    domain: Domain
    system: System
    rules: FlowRules
    start: Start | None  # None if no strength gave equilibrium
    paths: dict[Flow, ReductionPath] = field(default_factory=dict)

    def state_after(self, path: ReductionPath) -> State:
        """The stresses and the movement at the end of one of its paths, on the whole mesh."""
        unstressed = State.unstressed(self.domain.mesh)
        return advanced(unstressed, self.system.body, path.response, path.displacement)


class _Collapsed(NamedTuple):
    """A mesh on which the associated rule found a collapse."""

    number: int
    domain: Domain
    start: Start
    path: ReductionPath


class SafetyRun:
    """Solves one safety phase. Afterwards `trial` holds the final mesh and its paths."""

    def __init__(
        self,
        setup: Setup,
        phase: PlannedPhase,
        parent: State,
        excess: str,
        report: Callable[[Progress], None],
    ) -> None:
        """`excess` is one of `excess_rules`."""
        self.setup, self.phase, self.excess, self._report = setup, phase, excess, report
        self.stood = 0  # the last meshes in a row on which no mechanism was found
        flow = phase.safety.flow
        self.flows = list(Flow) if flow == "all" else [Flow[flow.upper()]]
        self.passes: list[MeshPass] = []
        self.failed_mesh: int | None = None  # a finer one, which did not converge
        self.direct_mesh: int | None = None  # set if the direct rule had to leave the last mesh
        self._inheritance = Inheritance(setup.domain, phase, parent, excess, self._use)
        self._meshes: list[_Collapsed] = []
        self._systems: list[System] = []
        self._mesh_number = 1
        self._direct_start: Domain | None = None  # where the start has the direct rule's history
        self._refinement: Refinement = (
            QuarticRefinement(setup, phase, self._inheritance.stage)
            if order_of(setup.model.mesh, setup.site.dim) == 4
            else QuadraticRefinement(setup, self._inheritance.stage)
        )
        wanted = setup.site.dim == 2 and phase.safety.proves and not setup.site.structures
        self._search = FloorSearch(setup.site, phase, self._inheritance) if wanted else None
        why: NoFloor = (
            "3d" if setup.site.dim == 3 else "structures" if phase.safety.proves else "off"
        )
        self._floor = Floor(None, "no-result" if wanted else why)
        self._extra: list[float] = []  # ΣMsf before each mesh that the floor has asked for
        self._direct_before: float | None = None
        self._direct_again: float | None = None
        self._closed_form: float | None = None  # of a skin slide, once the floor has confirmed it
        self.trial = self._first_trial(parent)
        if self.flows != [Flow.DIRECT] or self._refinement.refines or wanted:
            self._refine()
            self._return_to_least()
            self._stop_at_max_msf()
        self._run_other_rules()

    @property
    def reduction(self) -> Reduction:
        associated = self.trial.paths.get(Flow.ASSOCIATED)
        needed = self.flows == [Flow.DIRECT]
        likely_davis = self.trial.rules.davis_along(associated) if associated and needed else None
        paths, again = self.trial.paths, self._direct_again
        if self._closed_form is not None and associated is not None and associated.msf:
            # The mesh reads as much too high by the other rules as by the associated one.
            share = min(self._closed_form / associated.msf, 1.0)
            paths = {flow: path.times(share) for flow, path in paths.items()}
            likely_davis, again = (msf and share * msf for msf in (likely_davis, again))
        return Reduction(
            self.setup, self.phase, self.excess, self.flows, self.trial.domain, paths,
            self.passes, self.stood, self.failed_mesh, self.direct_mesh, self._refinement.stop,
            self._floor, likely_davis, self._direct_before, again,
        )  # fmt: skip

    @property
    def iterations(self) -> int:
        return sum(system.iterations for system in self._systems)

    def _use(self, system: System) -> None:
        """Count its iterations, and free the factors that it does not share: memory is dear."""
        for earlier in (*(old.stiffness for old in self._systems), self.setup.domain.stiffness):
            if earlier is not None and earlier is not system.stiffness:
                earlier.release()
        self._systems.append(system)

    def _first_trial(self, parent: State) -> Trial:
        inheritance = self._inheritance
        domain = inheritance.domain_on(self._refinement.first_mesh())
        if domain is self.setup.domain and not inheritance.turned:
            self._direct_start = domain
            return self._trial(domain, parent)
        direct = self.flows == [Flow.DIRECT] and self._refinement.order == 2
        flow = Flow.DIRECT if direct else Flow.ASSOCIATED
        self._direct_start = domain if direct else None
        return self._trial(domain, inheritance.state_on(domain, flow, min(parent.msf, 1.0)))

    def _refine(self) -> None:
        trial, highest = self.trial, self.phase.safety.max_msf
        while trial.start is not None:
            path = replace(trial.rules, highest=OVERSHOOT * highest).associated(trial.start)
            trial.paths[Flow.ASSOCIATED] = path
            if path.status == "not-converged" or path.move is None:
                break
            self.trial, body = trial, trial.system.body
            self.stood = self.stood + 1 if path.msf is None else 0
            if path.msf is not None:
                self._record(trial, path, path.msf)
            move, least = body.to_nodes(path.move[0]), trial.rules.least_davis(path.msf or highest)
            solved = Solved(
                body.mesh,
                body.active,
                move,
                path.response.stress[body.in_soil],
                self._mesh_number,
                self.passes,
                self.stood,
                least,
                partial(self._skin_slide, trial, path, move),
            )
            if (mesh := self._next_mesh(solved, path.msf or highest)) is None:
                return
            self._mesh_number += 1
            self._tell("refining")
            trial = self._next_trial(trial, path, mesh)
        if self._mesh_number > 1:
            self.failed_mesh = self._mesh_number
            self._mesh_number -= 1
            self._prove(solved, self.trial.paths[Flow.ASSOCIATED].msf or highest)

    def _next_mesh(self, solved: Solved, msf: float) -> Mesh | None:
        """The mechanism's own meshes come first, and then those that the floor asks for."""
        if not self._extra and (self._is_enough(solved, msf) or self._is_skin(solved, msf)):
            return None
        if not self._extra and (mesh := self._refinement.next_mesh(solved)) is not None:
            return mesh
        self._prove(solved, msf, enough=(enough := self._harmless_gap(solved)))
        if self._search is None or self.setup.model.mesh.adapt is not None:
            return None
        if enough and self._search.gap(msf) <= enough:
            return None
        required = self.phase.requirement.required if self.phase.requirement else None
        if not floor_wants_a_pass([*self._extra, msf], self._search.gap(msf), required):
            return None
        self._extra.append(msf)
        self._search.resume()
        return self._search.mesh_for_elements(solved, 1.15 * len(solved.mesh.cells))

    def _is_enough(self, solved: Solved, msf: float) -> bool:
        """Whether no finer mesh could gain much, or change the verdict of a dam's load case."""
        if self.setup.model.mesh.adapt is not None or solved.number < 2:
            return False
        change, asked = (
            abs(last_change([done.msf for done in self.passes]) or 0.0),
            self.phase.requirement,
        )
        required = (asked.required or 1.0) if asked and asked.combination else None
        if self._search is None:
            error = estimated_error(self.passes, RATE) or 2 * change
            if (
                required is None
                or self._floor.reason != "structures"
                or solved.stood
                or solved.mesh.order > 2
            ):
                return False
            self._refinement.stop = decided(solved, error, required)
            return self._refinement.stop is not None
        if (
            solved.stood
            or change < ENOUGH
            or (change < 2 * WIDE and (required or solved.number > 2))
        ):
            self._prove(solved, msf, patient=False, enough=self._harmless_gap(solved))
        gap = 1 - (self._floor.msf or 0.0) / min(msf, self.phase.safety.max_msf)
        if gap < ENOUGH:
            return True
        if required is None or gap > CASE_GAP:
            return False
        if is_decided := msf < required or (1 - gap) * solved.least_msf >= required:
            self._refinement.stop = "verdict"
        return is_decided

    def _harmless_gap(self, solved: Solved) -> float:
        """One to the floor with which a dam's load case would pass even at its least, or 0."""
        asked = self.phase.requirement
        if asked is None or not asked.combination:
            return 0.0
        return CASE_GAP * ((1 - CASE_GAP) * solved.least_msf >= (asked.required or 1.0))

    def _is_skin(self, solved: Solved, msf: float) -> bool:
        """Whether the floor confirms a skin slide's closed form, which finer meshes only chase."""
        chosen = self.setup.model.mesh.adapt is None and not self.phase.safety.min_depth
        if self._search is None or not chosen or solved.stood or solved.number < 2:
            return False
        if (skin := solved.skin_slide()) is None or not (self._floor.msf or 0) < skin.fs < msf:
            return False
        if not skin.cohesionless or skin.fs < max(LEAST, msf / SHOWS_SKIN):
            return False
        self._prove(solved, skin.fs)
        if not (1 - WIDE) * skin.fs <= (self._floor.msf or 0.0) <= skin.fs:
            if self._search is not None:
                self._search.resume()
            return False
        self._closed_form, self._refinement.stop = skin.fs, "closed-form"
        return True

    def _prove(self, solved: Solved, msf: float, patient: bool = True, enough: float = 0.0) -> None:
        if self._search is not None and msf < LEAST:
            self._search, self._floor = None, Floor(None, "too-weak")
        elif self._search is not None:
            self._tell("proving the floor")
            self._search.approach(
                solved, self.trial.domain, min(msf, self.phase.safety.max_msf), patient, enough
            )
            self._floor = self._search.floor

    def _skin_slide(self, trial: Trial, path: ReductionPath, move: Floats) -> SkinSlide | None:
        domain, body = trial.domain, trial.system.body
        stress = trial.state_after(path).stress
        held = self.phase.restriction.held(domain, body.active)
        return skin_slide(
            domain, self.phase.stage, find_mechanism(domain, body.active, move, stress, held)
        )

    def _return_to_least(self) -> None:
        """A new mesh can lose a thin mechanism that an earlier one had found."""
        if (self.trial.domain.mesh.order == 2 and not self._extra) or not self._meshes:
            return
        if (lost := lost_meshes(self.passes)) or self.stood:
            del self.passes[len(self.passes) - lost :], self._meshes[len(self._meshes) - lost :]
            self._mesh_number, domain, start, path = self._meshes[-1]
            self.trial = replace(
                self._trial(domain, None), start=start, paths={Flow.ASSOCIATED: path}
            )
            self.stood, self._refinement.stop = 0, "rising"

    def _record(self, trial: Trial, path: ReductionPath, msf: float) -> None:
        body, site = trial.system.body, self.setup.site
        # A mesh that was made only to find the mechanism says nothing of the error.
        if len(self._meshes) == 1 and self._meshes[0].domain.mesh.order < body.mesh.order:
            del self._meshes[0], self.passes[: int(site.remeshes)]
        assert trial.start is not None
        self.passes.append(MeshPass(elements=int(body.active.sum()), unknowns=body.size, msf=msf))
        self._meshes.append(_Collapsed(self._mesh_number, trial.domain, trial.start, path))

    def _next_trial(self, last: Trial, path: ReductionPath, mesh: Mesh) -> Trial:
        """The associated limit has no history, so a quartic mesh starts from the last collapse."""
        domain, highest = self._inheritance.domain_on(mesh), self.phase.safety.max_msf
        if mesh.order == 2:
            known = min(path.msf or highest, self._floor.msf or highest)
            msf = min(STRENGTHENING * known, 1.0)
            return self._trial(domain, self._inheritance.state_on(domain, Flow.ASSOCIATED, msf))
        trial, body = self._trial(domain, None), last.system.body
        fallen = last.state_after(path)
        msf = RESTART[body.mesh.order] * min(path.msf or highest, highest)
        near = replace(transferred(fallen, last.domain, domain, body.active), msf=msf)
        state = carry_load(trial.system, near, Flow.ASSOCIATED, least_load(trial.system))
        return replace(trial, start=_start(trial.system, state))

    def _stop_at_max_msf(self) -> None:
        """Soil that stands there has no factor, though a mechanism was found beyond."""
        trial = self.trial
        path = trial.paths.get(Flow.ASSOCIATED)
        if path and trial.start and path.reached > self.phase.safety.max_msf:
            trial.paths[Flow.ASSOCIATED] = trial.rules.associated(trial.start)

    def _run_other_rules(self) -> None:
        trial = self.trial
        if trial.start is None:
            return
        associated = trial.paths.get(Flow.ASSOCIATED)
        if Flow.DAVIS in self.flows:
            trial.paths[Flow.DAVIS] = trial.rules.davis(trial.start, associated)
        if Flow.DIRECT in self.flows:
            start = self._start_of_direct(trial, associated)
            path = trial.rules.direct(start, associated)
            trial.paths[Flow.DIRECT] = path
            least = SPURIOUS * trial.rules.least_davis(self.passes[-1].msf) if self.passes else 0.0
            if path.status == "not-converged" or (path.msf or least) < least:
                self._retreat(least)
            elif self._direct_is_in_doubt():
                self._measure_direct(start, associated)

    def _direct_is_in_doubt(self) -> bool:
        """Whether more solves could do better than to suppose that it may fall to Davis's."""
        options, asked, run = self.phase.safety, self.phase.requirement, self.reduction
        doubt, msf = Uncertainty.of(run), run.factor or 0.0
        if options.flow != "all" or options.floor is False or doubt.total is None:
            return False
        if asked is not None and asked.combination is not None:  # one of a dam's many load cases
            return (1 - doubt.total) * msf < (asked.required or 1.0) <= msf
        return doubt.spread > TIGHT

    def _measure_direct(self, start: Start, associated: ReductionPath | None) -> None:
        """Solve it again more exactly, unless in 3D that is too dear, and on the mesh before."""
        if self.setup.site.dim == 2:
            again = replace(self.trial.rules, slack=STRICTER).direct(start, associated)
            self._direct_again = again.msf
            if again.msf is None:
                return
        if len(self._meshes) > 1 and self._closed_form is None:
            last, earlier = self._mesh_number, self._meshes[-2]
            # Where a new mechanism was found, the value on the mesh before says nothing of it.
            if not self._extra or (earlier.path.msf or 0.0) < (1 + 2 * WIDE) * self.passes[-1].msf:
                self._direct_before = self._direct_on(earlier)[1].msf
                self._mesh_number = last

    def _direct_on(self, earlier: _Collapsed) -> tuple[Trial, ReductionPath]:
        self._mesh_number = earlier.number
        trial = replace(self._trial(earlier.domain, None), start=earlier.start)
        return trial, trial.rules.direct(self._start_of_direct(trial, earlier.path), earlier.path)

    def _start_of_direct(self, trial: Trial, associated: ReductionPath | None) -> Start:
        start = trial.start
        # The direct rule depends on the stress history, so a refined mesh must replay it.
        if trial.domain is not self._direct_start and not trial.rules.coincide(associated):
            limit = (associated and associated.msf) or 1.0
            msf = 1.0 if limit >= 1 else STRENGTHENING * limit
            if trial.domain.mesh.order > 2:  # There, a load that cannot be carried is dear to try.
                msf = min(max(trial.rules.least_davis(limit), STRENGTHENING * limit), 1.0)
            replayed = self._inheritance.state_on(trial.domain, Flow.DIRECT, msf)
            start = _start(trial.system, replayed) or start
        assert start is not None
        return start

    def _retreat(self, least: float) -> None:
        """Find the direct collapse on a coarser mesh, which offers ψ < φ fewer bands."""
        for earlier in self._meshes[-2::-1]:
            trial, path = self._direct_on(earlier)
            if path.msf is not None and path.msf >= least:
                path = path.capped(self.passes[-1].msf)
                trial.paths = {**self.trial.paths, Flow.DIRECT: path}
                self.trial, self.direct_mesh = trial, earlier.number
                return

    def _trial(self, domain: Domain, state: State | None) -> Trial:
        stage = self.phase.stage
        held = self.phase.restriction.held(domain, domain.active(stage))
        system = domain.system(stage, domain.loading(stage).force, held)
        self._use(system)
        rules = FlowRules(system, self.phase.safety.max_msf, self._tell_step)
        return Trial(domain, system, rules, _start(system, state))

    @property
    def _where(self) -> str:
        return f"{'undrained, ' * (self.excess == 'undrained')}mesh {self._mesh_number}"

    def _tell(self, activity: str) -> None:
        self._report(Progress(self.phase.name, f"{self._where}, {activity}"))

    def _tell_step(self, flow: Flow, msf: float) -> None:
        self._report(Progress(self.phase.name, self._where, flow.name.lower(), msf))


def _start(system: System, state: State | None) -> Start | None:
    if state is None:
        return None
    # After a K0 start nothing has moved the soil, and the whole load must serve as the scale.
    load = state.load or length(system.correction(system.force)) or 1.0
    return replace(Start.of(state, system.body), load=load)
