"""The one verdict on a factor of safety: for the console, the tables, `design` and the report."""

from dataclasses import dataclass

from sigmasf.results.records.safety import SafetyRecord, Verdict

# No factor with such a warning can pass.
UNSURE = {"one-excess", "too-fast", "no-floor", "water-enters"}


@dataclass(frozen=True)
class Evidence:
    """What is known of a factor. One by limit equilibrium needs no more than itself."""

    factor: float | None  # None if there is no result
    collapsed: bool = True  # If not, the soil merely stood at that factor.
    settled: bool = True  # whether it is known how far the factor depends on the mesh
    error: float | None = None  # the share by which it may be too high, if that is known
    all_reduced: float | None = None  # what it would be if no soil were left at full strength
    fallen: bool = False  # whether an earlier phase collapsed while it held water

    @classmethod
    def of(cls, phase: SafetyRecord) -> "Evidence":
        return cls(
            factor=phase.msf_reached if phase.status == "no-failure" else phase.msf,
            collapsed=phase.status == "collapse",
            settled=bool(phase.mesh_settled or phase.msf_error) and not phase.warns_of(UNSURE),
            error=phase.msf_error,
            all_reduced=phase.mechanism.msf_all_reduced if phase.mechanism else None,
            fallen=phase.warns_of({"after-collapse"}),
        )


def verdict(evidence: Evidence, required: float | None) -> Verdict:
    """Only a factor that was found, and that is enough with its error taken off, can pass."""
    if evidence.fallen:
        return "fail"
    if evidence.factor is None:
        return "no-result"
    if evidence.factor < (required or 1.0):
        return "fail" if evidence.collapsed else "no-result"
    left = 1 - (evidence.error or 0.0)
    if required is None:
        sure = evidence.settled and left * evidence.factor >= 1
        return "unsettled" if evidence.collapsed and not sure else "no-requirement"
    # Soil that was left at full strength may be all that lifts the slide over the line.
    fair = left * (evidence.all_reduced or evidence.factor)
    return "pass" if evidence.settled and fair >= required else "unsettled"


def verdict_of(phase: SafetyRecord) -> Verdict:
    return verdict(Evidence.of(phase), phase.required)
