"""Design questions: the value of one key at which the factor is just the required one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from sigmasf.errors import CalculationError, InputError
from sigmasf.model.schema import Model, Trench

QUESTIONS = ("slurry-weight", "panel-length", "slurry-level", "load-offset", "kh")
NEAR = 0.002  # of the required factor
NARROW = 0.01  # of the first step
TRIALS = 40
SAMPLES = 7  # between the two ends of a range, as the factor may dip or peak inside it
CLOSER = 3  # further trials at the bottom of such a dip


@dataclass(frozen=True)
class Question:
    """The search begins at `start` with steps that double, and keeps within the two ends."""

    key: str
    start: float
    step: float
    safest: float
    riskiest: float
    along: tuple[tuple[str, float], ...] = ()  # keys that move with it, each by so much more

    def case(self, value: float) -> dict[str, float]:
        return {self.key: value} | {key: round(value + more, 9) for key, more in self.along}


@dataclass(frozen=True)
class Answer:
    """`value` is the riskiest that was shown to reach the factor; None if none does."""

    value: float | None
    factor: float
    beyond: float | None  # the nearest that was shown not to; None if all do
    again: float | None = None  # a value past that one which reaches the factor once more


def question_of(name: str, model: Model, between: tuple[float, float] | None) -> Question:
    """One of QUESTIONS, or any key with the two ends to look between."""
    question, trench = None, model.trench
    if name == "kh":
        if not (model.seismic and model.seismic.kh):
            raise InputError(
                "kh: needs a direction. Give [seismic] any kh that points down the slope."
            )
        kh = model.seismic.kh
        question = Question("seismic.kh", kh, 0.05, 0.0, math.copysign(1.0, kh))
    elif name in QUESTIONS and trench is None:
        raise InputError(f"{name}: is a question about a [trench]. Give a key and --between.")
    elif name == "slurry-level" and (key := model.other_slurry_level):
        raise InputError(f"slurry-level: varies trench.slurry_depth, so remove {key}.")
    elif trench is not None and name == "load-offset":
        question = _load_offset(trench)
    elif trench is not None:
        length = trench.length or trench.depth
        question = {
            "slurry-weight": Question("trench.slurry_gamma", trench.slurry_gamma, 0.4, 15, 10),
            "panel-length": Question("trench.length", length, length / 3, 1, 10 * trench.depth),
            "slurry-level": Question(
                "trench.slurry_depth",
                trench.slurry_depth,
                0.3,
                0.0 - trench.rim,
                0.9 * trench.depth,
            ),
        }.get(name)
    if between is None and question is None:
        raise InputError(
            f"{name}: give --between A B with a key, or ask one of: {', '.join(QUESTIONS)}."
        )
    if between is None:
        assert question is not None
        return question
    if between[0] == between[1] or not all(map(math.isfinite, between)):
        raise InputError("--between: give two different numbers.")
    key, along = (question.key, question.along) if question else (name, ())
    return Question(key, math.nan, abs(between[1] - between[0]), *between, along)


def _load_offset(trench: Trench) -> Question:
    """All loads move together, as a rig's tracks do. The key is that of the nearest."""
    if not trench.loads:
        raise InputError("load-offset: has no load to move. Give [[trench.loads]].")
    offsets = {f"trench.loads[{n}].offset": load.offset for n, load in enumerate(trench.loads, 1)}
    key = min(offsets, key=offsets.__getitem__)
    near = offsets.pop(key)
    along = tuple((other, offset - near) for other, offset in offsets.items())
    return Question(key, near, 0.1 * trench.depth, max(trench.depth, near), 0, along)


def answer(question: Question, required: float, factor_at: Callable[[float], float]) -> Answer:
    """Bracket the required factor, and close in on it by false position, from the safe side."""
    known: dict[float, float] = {}

    def reaches(value: float) -> bool:
        if len(known) == TRIALS:
            raise CalculationError(f"{question.key}: no answer in {TRIALS} trials. Try a sweep.")
        known[value] = known[value] if value in known else factor_at(value)
        return known[value] >= required

    safest, riskiest = question.safest, question.riskiest
    low, high = sorted((safest, riskiest))
    value, step = min(max(question.start, low), high), question.step
    again = None
    if math.isnan(question.start):  # the ends were given in any order
        _survey(low, high, known, reaches)
        values = sorted(known, reverse=known[high] > known[low])  # from the safer end
        start = values[0] if known[values[0]] >= required else max(known, key=lambda x: known[x])
        if known[start] < required:
            return Answer(None, known[start], start)
        values = values[values.index(start) :]
        if (bad := next((x for x in values if known[x] < required), None)) is None:
            weakest = min(values, key=lambda x: known[x])
            return Answer(values[-1], known[weakest], None)
        good = values[values.index(bad) - 1]
        again = next((x for x in values[values.index(bad) :] if known[x] >= required), None)
    else:
        holds = reaches(value)
        end = riskiest if holds else safest
        while True:
            if value == end:
                return (
                    Answer(value, known[value], None)
                    if holds
                    else Answer(None, known[value], value)
                )
            last, value = value, _rounded(value + math.copysign(step, end - value))
            value, step = min(max(value, low), high), 2 * step
            if reaches(value) != holds:
                break
        good, bad = (last, value) if holds else (value, last)
    while known[good] > (1 + NEAR) * required and abs(good - bad) > NARROW * question.step:
        # 1/F is nearly linear where F itself runs to infinity.
        aim, near, far = 1 / ((1 + NEAR / 2) * required), 1 / known[good], 1 / max(known[bad], 1e-3)
        value = _rounded(good + min(max((aim - near) / (far - near), 0.05), 0.95) * (bad - good))
        if value in known:
            break
        good, bad = (value, bad) if reaches(value) else (good, value)
    return Answer(good, known[good], bad, again)


def _survey(
    low: float, high: float, known: dict[float, float], reaches: Callable[[float], bool]
) -> None:
    """Try a range evenly. If all of it lies on one side of the factor, try closer where nearest."""
    inner = (_rounded(low + (high - low) * n / (SAMPLES + 1)) for n in range(1, SAMPLES + 1))
    outcomes = {reaches(value) for value in (low, *inner, high)}
    for _ in range(CLOSER if len(outcomes) == 1 else 0):
        values, sign = sorted(known), 1 if True in outcomes else -1
        at = min(range(len(values)), key=lambda n: sign * known[values[n]])
        if at in (0, len(values) - 1):
            return
        halves = (_rounded((values[at] + values[at + side]) / 2) for side in (-1, 1))
        if len(outcomes | {reaches(value) for value in halves}) > 1:
            return


def _rounded(value: float) -> float:
    """So that the value that is printed is the one that was solved."""
    return float(f"{value:.5g}")
