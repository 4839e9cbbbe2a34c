"""Cut the soil above a surface into slices, at every kink and wherever it changes layer."""

import math

from lem.terrain import BOTTOM, COHESION, FRICTION, GAMMA, KH, PRESSURE, TOP, ZONE, Terrain
from materials.compiled import kernel
from mesh.simplex import Floats

# Columns of a slice. X and Y are the middle of its base, whose dip is positive down the slide.
X, Y, LENGTH, SIN, COS, SOIL, C, TAN_PHI, U, DOWN, PUSH, MOMENT = range(12)
# Of its right side: x, the height, the pond's pressure on top of it, and the ground's dip there.
SIDE, HEIGHT, POND, GROUND_DIP = range(12, 16)
# Set by the solver: τ = INTERCEPT + SLOPE σ, the normal force, and the side force's inclination.
INTERCEPT, SLOPE, NORMAL, LEAN = range(16, 20)
COLUMNS = 20


@kernel(inline=True)
def _between(table: Floats, row: int, column: int, share: float) -> float:
    return float(table[row, column] + share * (table[row, column + 1] - table[row, column]))


@kernel(inline=True)
def _corners(cells: Floats, cell: int, column: int, share: float, up: float) -> float:
    low = _between(cells, cell, column, share)
    return low + up * (_between(cells, cell, column + 2, share) - low)


@kernel(borrows=True)
def _cuts(terrain: Terrain, line: Floats, count: int, slices: Floats) -> int:
    """The slices' right sides and the surface's height there, into SIDE and Y. Returns how many."""
    kinks, edges, total = terrain.kinks, terrain.edges, 0
    widest, kink = (line[-1, 0] - line[0, 0]) / count, 0
    for leg in range(len(line) - 1):
        x0, y0, x1, y1 = line[leg, 0], line[leg, 1], line[leg + 1, 0], line[leg + 1, 1]
        if x1 <= x0:
            continue
        slope, start = (y1 - y0) / (x1 - x0), total
        parts = int((x1 - x0) / widest - 1e-9) + 1 if len(line) <= count else 1
        for part in range(1, parts + 1):
            slices[total, SIDE] = x0 + (x1 - x0) * part / parts
            total += 1
        while kink < len(kinks) and kinks[kink] < x1:
            if kinks[kink] > x0:
                slices[total, SIDE] = kinks[kink]
                total += 1
            kink += 1
        for edge in range(len(edges)):
            if (
                edges[edge, 0] < x1
                and edges[edge, 2] > x0
                and total < len(slices) - len(kinks) - 2 * count - len(line)
            ):
                left = edges[edge, 1] - y0 - slope * (edges[edge, 0] - x0)
                right = edges[edge, 3] - y0 - slope * (edges[edge, 2] - x0)
                if left * right < 0.0:
                    x = edges[edge, 0] + (edges[edge, 2] - edges[edge, 0]) * left / (left - right)
                    if x0 < x < x1:
                        slices[total, SIDE] = x
                        total += 1
        for i in range(start + 1, total):  # a few, nearly in order
            x, j = slices[i, SIDE], i
            while j > start and slices[j - 1, SIDE] > x:
                slices[j, SIDE] = slices[j - 1, SIDE]
                j -= 1
            slices[j, SIDE] = x
        for i in range(start, total):
            slices[i, Y] = y0 + slope * (slices[i, SIDE] - x0)
    return total


@kernel(borrows=True)
def cut(terrain: Terrain, line: Floats, count: int, slices: Floats) -> int:
    """Fill `slices` for a surface given from its top end. Returns their number; 0 for no slide.

    Where the surface would pass below the floor it follows it. MOMENT is about the origin, and
    anticlockwise.
    """
    x, first, cells, floor, pond = (
        terrain.x,
        terrain.first,
        terrain.cells,
        terrain.floor,
        terrain.pond,
    )
    total, n, strip, deepest = _cuts(terrain, line, count, slices), 0, 0, 0.0
    left, y_left, tiny = line[0, 0], line[0, 1], 1e-7 * (x[-1] - x[0])
    for i in range(total):
        right, y_right = slices[i, SIDE], slices[i, Y]
        width, middle = right - left, 0.5 * (left + right)
        if width < tiny:
            continue
        while strip < len(x) - 2 and x[strip + 1] < middle:
            strip += 1
        span, top = x[strip + 1] - x[strip], first[strip]
        share, at_left, at_right = (
            (middle - x[strip]) / span,
            (left - x[strip]) / span,
            (right - x[strip]) / span,
        )
        y0 = max(y_left, _between(floor, strip, 0, at_left))
        y1 = max(y_right, _between(floor, strip, 0, at_right))
        y, height = 0.5 * (y0 + y1), _between(cells, top, TOP, at_right) - y1
        # A step in the floor would have to be sheared through.
        stepped = n > 0 and abs(y0 - slices[n - 1, NORMAL]) > 1e3 * tiny
        if height < -1e3 * tiny or _between(cells, top, TOP, at_left) < y0 - 1e3 * tiny or stepped:
            return 0
        weight = push = moment = low = high = 0.0
        cell = top
        for cell in range(top, first[strip + 1]):
            low, high = _between(cells, cell, BOTTOM, share), _between(cells, cell, TOP, share)
            part = cells[cell, GAMMA] * width * max(high - max(low, y), 0.0)
            weight, push = weight + part, push + part * cells[cell, KH]
            moment += part * cells[cell, KH] * 0.5 * (high + max(low, y))
            if low <= y + 10 * tiny:
                break
        up = min(max((y - low) / max(high - low, tiny), 0.0), 1.0)
        length, row = math.sqrt(width**2 + (y1 - y0) ** 2), slices[n]
        row[X], row[Y], row[LENGTH], row[SIN], row[COS] = (
            middle,
            y,
            length,
            (y0 - y1) / length,
            width / length,
        )
        row[SOIL], row[U] = cells[cell, ZONE], _corners(cells, cell, PRESSURE, share, up)
        row[C], row[TAN_PHI] = (
            _corners(cells, cell, COHESION, share, up),
            _corners(cells, cell, FRICTION, share, up),
        )
        row[DOWN], row[PUSH] = weight * (1.0 - terrain.kv), push
        row[MOMENT] = -row[DOWN] * middle - moment
        row[SIDE], row[HEIGHT], row[POND] = (
            right,
            max(height, 0.0),
            _between(pond, strip, 0, at_right),
        )
        row[GROUND_DIP], row[NORMAL] = (cells[top, TOP] - cells[top, TOP + 1]) / span, y1
        if n == 0:
            depth = _between(cells, top, TOP, at_left) - y0  # of a crack
            flooded = _between(pond, strip, 0, at_left)
            _crack_thrust(terrain, row, y0, depth, flooded)
        left, y_left, n, deepest = right, y_right, n + 1, max(deepest, height)
    if n < 3 or deepest < max(terrain.min_depth, 1e3 * tiny):
        return 0
    _add_loads(terrain.loads, line[0, 0], slices, n)
    return n


@kernel(borrows=True)
def _crack_thrust(terrain: Terrain, row: Floats, y: float, depth: float, pond: float) -> None:
    if terrain.crack > 0.0:
        wet = depth if pond > 0.0 else depth * terrain.crack_water
        thrust = 0.5 * terrain.water_gamma * wet * wet
        row[PUSH] += thrust + pond * depth
        row[MOMENT] -= thrust * (y + wet / 3.0) + pond * depth * (y + depth / 2.0)


@kernel(borrows=True)
def _add_loads(loads: Floats, start: float, slices: Floats, n: int) -> None:
    """Each slice takes the part of every load that lies on or in it."""
    for load in range(len(loads)):
        x0, y0, x1, y1 = loads[load, 0], loads[load, 1], loads[load, 2], loads[load, 3]
        length, right = math.hypot(x1 - x0, y1 - y0), start
        for i in range(n if x1 >= start - 1e-6 else 0):
            left, right = right, slices[i, SIDE]
            if left > x1 + 1e-6:
                break
            if x1 > x0:
                a, b = max(left - x0, 0.0) / (x1 - x0), min((right - x0) / (x1 - x0), 1.0)
            else:  # an upright face belongs to the slice that it pushes into, above the surface
                pushed = left if loads[load, 4] + loads[load, 6] > 0.0 else right
                base = slices[i, Y] - (pushed - slices[i, X]) * slices[i, SIN] / slices[i, COS]
                crossing = min(max((base - y0) / (y1 - y0), 0.0), 1.0)
                a, b = (crossing, 1.0) if y1 > y0 else (0.0, crossing)
                b = b if abs(pushed - x0) < 1e-6 else a
            if b <= a or y0 + 0.5 * (a + b) * (y1 - y0) < slices[i, Y] - 1e-6 - slices[
                i, LENGTH
            ] * (x1 == x0):
                continue
            for sample in (0.2113248654, 0.7886751346):  # Gauss's two points
                t, part = a + sample * (b - a), 0.5 * (b - a) * length
                push = part * (loads[load, 4] + t * (loads[load, 6] - loads[load, 4]))
                lift = part * (loads[load, 5] + t * (loads[load, 7] - loads[load, 5]))
                slices[i, PUSH] += push
                slices[i, DOWN] -= lift
                slices[i, MOMENT] += (x0 + t * (x1 - x0)) * lift - (y0 + t * (y1 - y0)) * push
