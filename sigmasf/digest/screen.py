"""What a run ends with: all its results if they are few, and else one screen."""

from collections.abc import Iterator

from sigmasf.assessment.verdict import verdict_of
from sigmasf.digest.outcome import calls_for_action
from sigmasf.digest.run import every_warning, headline, run_lines, structure_lines, verdict_lines
from sigmasf.results.history import History
from sigmasf.results.result_set import ResultSet

SCREEN = 60  # lines


def closing_lines(results: ResultSet, details: bool) -> list[str]:
    whole = list(run_lines(results))
    return whole if details or len(whole) <= SCREEN else list(_screen(results))


def _screen(results: ResultSet) -> Iterator[str]:
    summary = results.summary
    yield from filter(None, [summary.title, *map(str, summary.notes)])
    if not (verdicts := list(verdict_lines(results))):
        verdicts = [f"{phase.name}: {headline(phase)}" for phase in summary.safety]
    yield from verdicts
    yield from _slices_below(results)
    for phase in summary.phases:
        if phase.type != "safety" and phase.status != "converged":
            yield f"{phase.name}: {phase.status}"
    yield ""
    yield from _movements(History(results))
    yield ""
    yield from _warnings(results)
    yield "Every phase and warning is in the report, or run again with --details."


def _slices_below(results: ResultSet) -> Iterator[str]:
    for phase in results.summary.safety:
        if (study := results.summary.sliced(phase.name)) and verdict_of(phase) == "pass":
            factors = (e.fs for e in study.methods if e.fs and e.method in ("bishop", "spencer"))
            if (least := min(factors, default=1e9)) < (phase.required or 0):
                yield f"Limit equilibrium gives only {least:.3f} for {phase.name}."


def _movements(history: History) -> Iterator[str]:
    still = [phase for phase in history.milestones if not history.is_shaken(phase)]
    last = history.course[-1] if history.course else next(reversed(still), None)
    for phase in (p for p in still if any(p is q for q in (history.completed, history.full, last))):
        peaks = phase.extremes
        yield (
            f"{phase.name}: settlement {peaks.settlement.value:.3f} m; {peaks.left.value:.3f} m "
            f"left, {peaks.right.value:.3f} m right; greatest σ1 {peaks.sigma1.value:.0f} kPa"
        )
        yield from (f"  {line}" for line in structure_lines(phase))
    if camber := history.results.summary.camber:
        yield (
            f"Camber for {camber.years:g} years: {camber.camber:.3f} m. The crest settles "
            f"{camber.creep:.3f} m by creep, and {camber.other:.3f} m from the water."
        )


def _warnings(results: ResultSet) -> Iterator[str]:
    """One of each kind, worded for the first phase that has it."""
    kinds: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for phase, warning in every_warning(results.summary):
        if calls_for_action(phase, warning):
            about = str(warning.values.get("name", "")) if phase else warning.text
            found = kinds.setdefault((warning.message or warning.code, about), [])
            found.append((phase.name if phase else "", str(warning)))
    for (name, text), *others in kinds.values():
        names = "; ".join(other for other, _ in others[:3]) + "; and more" * (len(others) > 3)
        yield f"Warning: {name}{': ' * bool(name)}{text}" + f" Also in: {names}." * bool(others)
