"""What a safety phase takes over from its parent, on any of its meshes."""

from collections.abc import Callable
from dataclasses import replace

from fem.model.domain import Domain
from fem.model.stage import Stage
from fem.model.state import State
from fem.nonlinear.system import System, length
from fem.phases.construction import at_rest
from fem.phases.drains import DRAINED_AT_ONCE, drained_skin
from fem.phases.loading import carry_load
from fem.phases.transfer import transferred
from fem.phases.undrained import NORMAL, held_domain, shear_pressure, undrained_domain
from materials.laws.reduction import Flow
from mesh.simplex import Floats, Mesh
from sigmasf.planning.planned import PlannedPhase


class Inheritance:
    """Earlier phases are solved again on a new mesh; where that is dear, they are interpolated."""

    def __init__(
        self,
        source: Domain,
        phase: PlannedPhase,
        parent: State,
        excess: str,
        use: Callable[[System], None],
    ) -> None:
        """`source` is the parent's domain. `use` is told of each system before it is solved."""
        self._source, self._phase, self._parent = source, phase, parent
        self._excess, self._use = excess, use
        self.replays = (
            source.is_linear
            and excess == "none"
            and not parent.head.size
            and not parent.wetted.any()
            and not phase.materials
            and not any(
                earlier.lift or earlier.stage.creep or earlier.stage.drainage != "drained"
                for earlier in phase.ancestors
            )
        )
        # The phase may be shaken the other way than its parent was.
        self.turned = phase.parent is not None and phase.stage.kh != phase.parent.stage.kh
        self._states: dict[Domain, State] = {}  # the parent's, on each frozen domain

    @property
    def stage(self) -> Stage | None:
        """The one stage whose levels a mesh must follow; None if it must follow those of all."""
        return None if self.replays else self._phase.stage

    def domain_on(self, mesh: Mesh) -> Domain:
        """With the parent's moduli and water."""
        source, stage, state = self._source, self._phase.stage, self._parent
        domain = source if mesh is source.mesh else source.on(mesh)
        if self.replays:
            return domain
        if domain is not source:
            state = transferred(state, source, domain, source.active(stage))
        if self._excess == "undrained":
            frozen = undrained_domain(domain, stage, state)
        else:
            added = None
            if state.confining.size and _is_smeared(source, stage):
                # An undrained phase smears its pressure onto the bare ground beside a load, which a
                # finer mesh would feel as uplift. Its effective stress is smooth, so that is kept,
                # and equilibrium on this mesh gives the pressure.
                undrained = undrained_domain(domain, stage, state)
                if settled := self._loaded(undrained, stage, state, Flow.ASSOCIATED):
                    added = shear_pressure(undrained, settled.stress)
                    state = replace(state, stress=settled.stress - added[..., None] * NORMAL)
            frozen = held_domain(domain, stage, state, added)
        self._states[frozen] = state
        return frozen

    def head_on(self, mesh: Mesh) -> Floats:
        """The seepage's total head at the nodes; empty if there is no seepage."""
        source, state = self._source, self._parent
        if not state.head.size:
            return state.head
        return transferred(state, source, source.on(mesh), source.active(self._phase.stage)).head

    def state_on(self, domain: Domain, flow: Flow, msf: float) -> State | None:
        """The parent's state in equilibrium, on a domain from `domain_on`.

        `msf` below 1 strengthens from the outset any soil that is known to need it.
        """
        if not self.replays:
            return self._loaded(
                domain, self._phase.stage, replace(self._states[domain], msf=msf), flow
            )
        state: State | None = replace(State.unstressed(domain.mesh), msf=msf)
        for phase in self._phase.ancestors:
            stage = replace(phase.stage, kh=-phase.stage.kh) if self.turned else phase.stage
            if phase.type == "k0":
                state = replace(at_rest(domain, stage), msf=msf)
            state = state and self._loaded(domain, stage, state, flow)
        return state

    def _loaded(self, domain: Domain, stage: Stage, state: State, flow: Flow) -> State | None:
        system = domain.system(stage, domain.loading(stage).force)
        self._use(system)
        return carry_load(system, state, flow, 0.0 if self.replays else least_load(system))


def least_load(system: System) -> float:
    """For the tolerance of an interpolated state, whose imbalance is no measure of the load."""
    return 0.2 * length(system.correction(system.force))


def _is_smeared(domain: Domain, stage: Stage) -> bool:
    """Whether bare ground is left with excess pressure, as it had too little time to drain."""
    return stage.drainage == "undrained" or bool(
        (drained_skin(domain, stage) < DRAINED_AT_ONCE).any()
    )
