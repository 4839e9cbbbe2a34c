"""General limit equilibrium of a row of slices; every method is a case of it.

The shear on a slice's side is λ f(x) times the thrust there, less what open water above it gives.
For a trial F and λ the slices are solved one by one, and leave a force and a moment out of balance.
"""

import math

from lem.slices import (
    COS,
    DOWN,
    GROUND_DIP,
    HEIGHT,
    INTERCEPT,
    LEAN,
    LENGTH,
    MOMENT,
    NORMAL,
    POND,
    PUSH,
    SIDE,
    SIN,
    SLOPE,
    SOIL,
    TAN_PHI,
    C,
    U,
    X,
    Y,
)  # fmt: skip
from lem.strength import Strengths, is_curved, on_base
from materials.compiled import kernel
from mesh.simplex import Floats

METHODS = (
    "fellenius",
    "bishop",
    "janbu",
    "spencer",
    "morgenstern-price",
    "corps-1",
    "corps-2",
    "lowe-karafiath",
)
FELLENIUS, BISHOP, JANBU, SPENCER, MORGENSTERN_PRICE, CORPS_1, CORPS_2, LOWE_KARAFIATH = range(8)
# How a surface ends. One that nothing drives, or that leaves the soil, is no slide.
SOLVED, NO_SLIDE, NOT_CONVERGED, INADMISSIBLE = range(4)
HIGHEST = 1e3
LEAST_M = 0.2  # Whitman and Bailey's bound on the divisor of a rising base's normal force


@kernel(borrows=True)
def _imbalance(
    slices: Floats, n: int, method: int, fs: float, scale: float, axis: tuple[float, float]
) -> tuple[float, float, float, float]:
    """The thrust left at the toe, the moment on the axis, the least divisor, the most tension."""
    thrust = shear = moment = tension = 0.0
    divisor, inverse = 1.0, 1.0 / fs
    for i in range(n):
        sin, cos, down, push = slices[i, SIN], slices[i, COS], slices[i, DOWN], slices[i, PUSH]
        bond, friction = (
            slices[i, INTERCEPT] * slices[i, LENGTH] * inverse,
            slices[i, SLOPE] * inverse,
        )
        lean, water = scale * slices[i, LEAN], slices[i, POND] * slices[i, HEIGHT]
        m = cos + friction * sin + lean * (sin - friction * cos)
        normal = (down + shear - lean * (thrust + push - bond * cos - water) - bond * sin) / m
        if method == FELLENIUS:
            pond = 0.5 * (slices[i, POND] + slices[max(i - 1, 0), POND])  # presses on the sides too
            ambient = pond * (slices[i, HEIGHT] - (slices[i - 1, HEIGHT] if i else 0.0))
            normal, m = down * cos - (push - ambient) * sin, 1.0
        elif bond + friction * normal < 0.0:  # a base cannot pull the slide along
            bond, friction, m = 0.0, 0.0, cos + lean * sin
            normal = (down + shear - lean * (thrust + push - water)) / m
        held = max(bond + friction * normal, 0.0)
        along, up = normal * sin - held * cos, normal * cos + held * sin
        thrust += push + along
        shear = lean * (thrust - water)
        moment += slices[i, MOMENT] + axis[0] * down + axis[1] * push
        moment += (slices[i, X] - axis[0]) * up - (slices[i, Y] - axis[1]) * along
        slices[i, NORMAL] = normal
        if sin < 0.0 or m <= 0.0:
            divisor = min(divisor, m / math.sqrt(1.0 + lean * lean) if lean else m)
        tension = max(tension, water - thrust)
    return thrust, moment, divisor, tension


@kernel(borrows=True)
def _lean(slices: Floats, n: int, method: int) -> None:
    """f(x) on each right side; the last has no force."""
    start = 2 * slices[0, X] - slices[0, SIDE]
    width = slices[n - 1, SIDE] - start
    fall = 0.0
    for i in range(n):
        fall += slices[i, LENGTH] * slices[i, SIN]
    for i in range(n - 1):
        lean = 1.0 if method == SPENCER else 0.0
        ground = 0.5 * (slices[i, GROUND_DIP] + slices[i + 1, GROUND_DIP])
        if method == MORGENSTERN_PRICE:
            lean = math.sin(math.pi * (slices[i, SIDE] - start) / width)
        elif method == CORPS_1:
            lean = fall / width
        elif method == CORPS_2:
            lean = ground
        elif method == LOWE_KARAFIATH:
            base = 0.5 * (math.asin(slices[i, SIN]) + math.asin(slices[i + 1, SIN]))
            lean = math.tan(0.5 * (math.atan(ground) + base))
        slices[i, LEAN] = lean
    slices[n - 1, LEAN] = 0.0


@kernel(borrows=True)
def _one_equation(
    slices: Floats, n: int, method: int, scale: float, axis: tuple[float, float], guess: float
) -> float:
    """F from moments or from forces alone, by secants in 1/F; NaN if not found, inf if undriven."""
    which = 1 if method <= BISHOP else 0
    old, before = 1.0 / HIGHEST, _imbalance(slices, n, method, HIGHEST, scale, axis)[which]
    if before <= 0.0:
        return math.inf
    low, high, trial = old, math.inf, 1.0 / guess
    for _ in range(60):
        found = _imbalance(slices, n, method, 1.0 / trial, scale, axis)
        if found[2] <= 0.0:  # past a pole
            high, trial = trial, 0.5 * (low + trial)
            continue
        low, high = (trial, high) if found[which] > 0.0 else (low, trial)
        following = trial - found[which] * (trial - old) / (found[which] - before)
        if abs(following - trial) <= 1e-6 * trial:
            return 1.0 / following
        if not low < following < high:
            following = min(0.5 * (low + high), 2.0 * trial)
        old, before, trial = trial, found[which], following
    return math.nan


@kernel(borrows=True)
def _both_equations(
    slices: Floats, n: int, method: int, axis: tuple[float, float], fs: float, scale: float
) -> tuple[float, float]:
    """F and λ by Newton's method; NaN if not found."""
    for _ in range(25):
        force, moment, divisor, _ = _imbalance(slices, n, method, fs, scale, axis)
        if divisor <= 0.0:
            fs, scale = 1.2 * fs, 0.5 * scale
            continue
        f_f, m_f, _, _ = _imbalance(slices, n, method, fs * (1 + 1e-6), scale, axis)
        f_s, m_s, _, _ = _imbalance(slices, n, method, fs, scale + 1e-6, axis)
        f_f, m_f, f_s, m_s = f_f - force, m_f - moment, f_s - force, m_s - moment
        determinant = 1e6 * (f_f * m_s - f_s * m_f)
        by_f, by_s = (
            (f_s * moment - m_s * force) / determinant,
            (m_f * force - f_f * moment) / determinant,
        )
        share = min(1.0, 0.3 / max(abs(by_f), abs(by_s)))
        fs, scale = fs * (1 + share * by_f), scale + share * by_s
        if abs(by_f) < 1e-4 and abs(by_s) < 1e-3:
            return fs, scale
        if not (abs(scale) < 5.0 and fs < HIGHEST):
            break
    return math.nan, math.nan


@kernel(borrows=True)
def factor(
    strengths: Strengths,
    slices: Floats,
    n: int,
    method: int,
    axis: tuple[float, float],
    guess: tuple[float, float],
) -> tuple[int, float, float]:
    """How the surface ends, F and λ. `guess` is the (F, λ) of a surface like it, or NaN."""
    curved, bond, weight, tallest = False, 0.0, 0.0, 0.0
    for i in range(n):
        slices[i, NORMAL], weight = slices[i, DOWN] * slices[i, COS], weight + slices[i, DOWN]
        tallest = max(tallest, slices[i, HEIGHT])
        curved |= is_curved(strengths.starts, int(slices[i, SOIL]))
    _lean(slices, n, method)
    both = method in (SPENCER, MORGENSTERN_PRICE)
    fs, scale = guess if both else (guess[0], 1.0)
    for _ in range(12):  # a curved envelope is followed by its tangents
        for i in range(n):
            row = slices[i]
            row[INTERCEPT], row[SLOPE] = on_base(
                strengths,
                int(row[SOIL]),
                row[C],
                row[TAN_PHI],
                row[SIN],
                row[U],
                row[NORMAL] / row[LENGTH],
            )
            bond = max(bond, row[INTERCEPT] + row[SLOPE] * max(row[U], 0.0))
        if bond > 1e11:
            return NO_SLIDE, math.inf, 0.0
        last = fs
        if not both:
            fs = _one_equation(slices, n, method, 1.0, axis, 1.5 if math.isnan(fs) else fs)
        else:
            if math.isnan(fs):
                fs, scale = _one_equation(slices, n, JANBU, 0.0, axis, 1.5), 0.25
                fs = _one_equation(slices, n, BISHOP, 0.0, axis, 1.5) if math.isnan(fs) else fs
            if math.isfinite(fs):
                start, (fs, scale) = fs, _both_equations(slices, n, method, axis, fs, scale)
                if math.isnan(fs):  # in a thin slide the side forces run along the slope
                    chord = (slices[0, Y] - slices[n - 1, Y]) / (slices[n - 1, X] - slices[0, X])
                    fs, scale = _both_equations(slices, n, method, axis, start, chord)
        if not math.isfinite(fs):
            return NO_SLIDE if math.isinf(fs) else NOT_CONVERGED, math.inf, 0.0
        if not curved or abs(fs - last) < 2e-4 * fs:
            _, _, divisor, tension = _imbalance(slices, n, method, fs, scale, axis)
            # Without a crack, cohesion hangs the top slices on the rest. More is not soil.
            pulled = both and tension > 2.0 * bond / fs * tallest + 0.02 * weight
            return (
                INADMISSIBLE if divisor < LEAST_M or pulled or scale < -0.2 else SOLVED,
                fs,
                scale,
            )
    return NOT_CONVERGED, math.inf, 0.0
