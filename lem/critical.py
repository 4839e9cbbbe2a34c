"""The factors of one face of a slope: on its critical surfaces, or on one that is given."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely

from lem import search
from lem.equilibrium import (
    BISHOP,
    FELLENIUS,
    INADMISSIBLE,
    METHODS,
    MORGENSTERN_PRICE,
    NOT_CONVERGED,
    SOLVED,
    SPENCER,
)
from lem.kinks import excess_turn
from lem.slices import COLUMNS, COS, LENGTH, SIN, SOIL, TAN_PHI, C, U, X, Y, cut
from lem.strength import on_base
from lem.terrain import Slope
from mesh.lines import steep_faces
from mesh.simplex import Floats

STATIONS = 12  # along the ground, beside its corners
BULGES = (0.08, 0.3, 0.55, 0.8)
STARTS = 4
ROUNDS = 10
THIN, SEAMS = 0.02, 3  # area over perimeter squared; and how many such pieces are followed
KINK_LEFT = math.radians(3.0)  # beyond what soil can follow, when the search has ended
PENALTY = 1.0  # on F, for each radian of such a kink: more than a kink can gain
ROUNDING = 2e-3  # m
FINE = 200  # chords of a given circle


@dataclass(frozen=True)
class Surface:
    """A slip surface from its top end, in the model's coordinates."""

    fs: float
    line: Floats
    centre: Floats | None = None  # of a circle, which may be cut off by the floor

    @property
    def radius(self) -> float | None:
        return None if self.centre is None else float(np.linalg.norm(self.line[-1] - self.centre))


class Face:
    """The slides of a slope in one direction. `counts` tallies each method's outcomes."""

    def __init__(self, slope: Slope, sign: int) -> None:
        self.slope, self.sign, self.terrain = slope, sign, slope.terrain(sign)
        room = 2 * len(self.terrain.kinks) + 4 * len(self.terrain.edges) + 8 * FINE
        self._slices, self.counts = (
            np.empty((room, COLUMNS)),
            np.zeros((len(METHODS), 4), dtype=np.int64),
        )
        self._circles: list[tuple[float, Floats]] | None = None

    def tally(self, method: int) -> dict[str, int]:
        names = {"solved": SOLVED, "not_converged": NOT_CONVERGED, "inadmissible": INADMISSIBLE}
        return {name: int(self.counts[method, outcome]) for name, outcome in names.items()}

    def circle(self, method: int) -> Surface | None:
        """The critical circle. Other methods begin from the best of Bishop's."""
        if self._circles is None:
            self._circles = self._scanned(BISHOP)
        found = self._circles
        if method != BISHOP and found:
            rivals = [circle.copy() for fs, circle in found[:2] if fs <= 1.15 * found[0][0]]
            found = sorted(
                ((self._improve(circle, method), circle) for circle in rivals),
                key=lambda item: item[0],
            )
            if found[0][0] > 1.15 * self._circles[0][0]:  # it fails, or differs, on those
                found = sorted(found + self._scanned(method), key=lambda item: item[0])
        if not found or math.isinf(found[0][0]):
            return None
        line = np.empty((search.SLICES + 1, 2))
        centre = search.arc(self.terrain, found[0][1], line)
        return self._surface(found[0][0], line, np.array(centre))

    def polyline(
        self, method: int, starts: Sequence[Floats], quick: bool = False, penalty: float = 0.0
    ) -> Surface | None:
        """The least surface found from these lines: with few corners at first, and then more.

        If that has a kink which soil could not follow, the search is made again with a `penalty`
        on kinks. A refusal would leave it nowhere to go.
        """
        found = []
        for start in starts:
            line, ends = self._bowl(self.slope.local(start, self.sign), 16 if quick else 7)
            if len(line) > 2:
                if len(line) < 5:
                    line = _halved(line)
                found.append(
                    (self._move(line, ends, 3 if quick else 14, method, penalty), line, ends)
                )
        if not found or math.isinf((best := min(found, key=lambda item: item[0]))[0]):
            return None
        fs, line, ends = best
        if not quick:
            line = _halved(line)
        for _ in range(ROUNDS):  # each begins again with long steps
            fs, before = self._move(line, ends, 10, method, penalty), fs
            if not fs < 0.998 * before:
                break
        if math.isinf(fs):
            return None
        kink = excess_turn(self._slices, cut(self.terrain, line, search.SLICES, self._slices))
        if kink <= KINK_LEFT:
            return self._surface(fs / (1 + penalty * kink), line)
        return None if penalty else self.polyline(method, starts, penalty=PENALTY)

    def along_seams(self, circle: Floats) -> list[Floats]:
        """Lines on the floors of the thinnest pieces: end to end, and between a circle's ends."""
        shapes = [shapely.Polygon(rings[0]) for _, rings in self.slope.pieces]
        thin = sorted(
            (s for s in shapes if s.area < THIN * s.length**2), key=lambda s: s.area / s.length**2
        )
        (left, right), lines = (
            np.quantile(circle[[0, -1], 0], [0.3, 0.8] if self.sign > 0 else [0.2, 0.7]),
            [],
        )
        for shape in thin[:SEAMS] if len(shapes) > 1 else []:
            inside = shape.buffer(-0.1 * shape.area / shape.length, join_style="mitre")
            middle = shapely.get_coordinates(shapely.clip_by_rect(inside, left, -1e12, right, 1e12))
            lines += [shapely.get_coordinates(inside)] if not inside.is_empty else []
            lines += [np.vstack([circle[[0, -1]], middle])] if len(middle) else []
        return lines

    def given(
        self, line: Floats, centre: Floats | None
    ) -> tuple[Floats, dict[int, float | str]] | None:
        """The part of a line that lies in the soil, and F by each method or why it has none."""
        if (inside := self._inside(self.slope.local(line, self.sign))) is None:
            return None
        width, found = np.ptp(inside[:, 0]), dict[int, float | str]()
        axis = (
            [inside[:, 0].mean(), inside[0, 1] + width]
            if centre is None
            else self.slope.local(centre, self.sign)
        )
        for method in range(len(METHODS)):
            counts = np.zeros(4, dtype=np.int64)
            fs, _ = search.solve_line(
                self.terrain,
                inside,
                method,
                (axis[0], axis[1]),
                (math.nan, math.nan),
                self._slices,
                counts,
            )
            reason = ("", "no-slide", "not-converged", "inadmissible")[counts.argmax()]
            found[method] = (
                "needs-a-centre"
                if centre is None and method in (FELLENIUS, BISHOP)
                else reason or fs
            )
        if not any(
            isinstance(fs, float) or fs in ("not-converged", "inadmissible")
            for fs in found.values()
        ):
            return None
        return self._surface(0.0, inside).line, found

    def bases(self, line: Floats) -> tuple[Floats, Floats, Floats]:
        """The middle, the unit vector down the slide, and the length of each slice's base."""
        rows = self._slices[
            : cut(self.terrain, self.slope.local(line, self.sign), FINE, self._slices)
        ]
        along = np.column_stack([self.sign * rows[:, COS], -rows[:, SIN]])
        return self.slope.placed(rows[:, [X, Y]], self.sign), along, rows[:, LENGTH].copy()

    def strengths(self, effective: Floats) -> Floats:
        """The shear strength on the last `bases`, under these effective normal stresses."""
        found = []
        for row, stress in zip(self._slices, effective, strict=False):
            total = stress + max(row[U], 0.0)
            bond, friction = on_base(
                self.terrain.strengths,
                int(row[SOIL]),
                row[C],
                row[TAN_PHI],
                row[SIN],
                row[U],
                total,
            )
            found.append(max(bond + friction * total, 0.0))
        return np.array(found)

    def _scanned(self, method: int) -> list[tuple[float, Floats]]:
        """Scan a grid of circles, and improve the best few that are not neighbours."""
        ground, loads = self.terrain.ground, self.terrain.loads
        corners = ground[:: -(-len(ground) // 24), 2]
        steep = np.abs(np.diff(ground[:, 1])) / np.diff(ground[:, 2])
        # Sloping ground gets more stations than level ground, and the edges of loads get some too.
        measure = np.append(0, (np.diff(ground[:, 2]) * (0.15 + steep)).cumsum())
        even = np.interp(np.linspace(0, measure[-1], STATIONS), measure, ground[:, 2])
        edges = np.interp(
            [
                x
                for line, _ in self.slope.loads[:6]
                for x in self.slope.local(line, self.sign)[[0, -1], 0]
            ],
            ground[:, 0],
            ground[:, 2],
        )
        beyond = (
            (edges[:, None] + np.ptp(edges) * np.array([0, 0.5, 1])).ravel()
            if len(edges) and len(loads)
            else []
        )
        stations = np.unique(
            np.clip(np.concatenate([even, corners, beyond]), 0, ground[-1, 2]).round(6)
        )
        ends = np.column_stack(np.triu_indices(len(stations), 1))
        grid = np.column_stack([ends.repeat(len(BULGES), axis=0), np.tile(BULGES, len(ends))])
        circles = np.column_stack([stations[grid[:, :2].astype(int)], grid[:, 2]])
        values = search.scan(self.terrain, circles, method, self._slices, self.counts[method])
        found, least = [], values.min()
        for _ in range(STARTS):
            if not values[best := values.argmin()] < 1.3 * least:
                break
            values[np.abs((grid - grid[best]) * [1, 1, 3]).max(axis=1) < 1.1] = np.inf
            circle = circles[best].copy()
            found.append((self._improve(circle, method), circle))
        for tried in self._small_circles():
            values = search.scan(self.terrain, tried, method, self._slices, self.counts[method])
            if values.min() < 1.3 * least:
                circle = tried[values.argmin()].copy()
                found.append((self._improve(circle, method), circle))
        found.sort(key=lambda item: item[0])
        return [item for n, item in enumerate(found) if n == 0 or item[0] > 1.001 * found[n - 1][0]]

    def _small_circles(self) -> Iterator[Floats]:
        """A grid of its own for each steep face that could lie between two stations."""
        ground = self.terrain.ground
        for top, toe in steep_faces(ground, 0.5 * np.ptp(ground[:, 1]))[:STATIONS]:
            if (height := top[1] - toe[1]) > 0:
                starts = np.maximum(top[2] - height * np.array([0.15, 0.4, 0.8, 1.5]), 0)
                ends = np.minimum(toe[2] + height * np.array([-1e-3, 0.5]), ground[-1, 2])
                yield np.array(list(product(starts, ends, BULGES)))

    def _improve(self, circle: Floats, method: int) -> float:
        step = 0.1 * (circle[1] - circle[0])
        return search.improve_circle(
            self.terrain, circle, step, method, self._slices, self.counts[method]
        )

    def _move(self, line: Floats, ends: Floats, sweeps: int, method: int, penalty: float) -> float:
        return search.improve_line(
            self.terrain, line, ends, sweeps, method, self._slices, self.counts[method], penalty
        )

    def _bowl(self, line: Floats, corners: int) -> tuple[Floats, Floats]:
        """The lower hull of a line with its ends on the ground, cut to its sharpest corners."""
        line, ground = (
            line[np.argsort(line[:, 0], kind="stable")],
            shapely.linestrings(self.terrain.ground[:, :2]),
        )
        ends = shapely.line_locate_point(
            ground, shapely.points(line[[0, -1]] + [[0, self.terrain.crack], [0, 0]])
        )
        first, last = (np.array(search.on_ground(self.terrain.ground, end)) for end in ends)
        first[1] -= self.terrain.crack
        gap, hull = 0.002 * (last[0] - first[0]), [first]
        inner = line[(line[:, 0] > first[0] + gap) & (line[:, 0] < last[0] - gap)]
        for point in (*inner, last):
            while len(hull) > 1 and (
                _turn(hull[-2], hull[-1], point) <= 0 or point[0] - hull[-1][0] < gap
            ):
                hull.pop()
            hull.append(point)
        while len(hull) > 2 and (rise := hull[-1] - hull[-2])[1] > search.STEEPEST_EXIT * rise[0]:
            hull.pop(-2)
        while len(hull) > corners:
            hull.pop(1 + int(np.argmin([_turn(*hull[i : i + 3]) for i in range(len(hull) - 2)])))
        return np.array(hull), ends

    def _inside(self, line: Floats) -> Floats | None:
        """The longest stretch of a line below the ground, from the foot of any crack."""
        terrain = self.terrain
        ground, line = terrain.ground[:, :2], line[np.argsort(line[:, 0], kind="stable")]
        # A point that was meant for a corner of the ground misses it by their rounding.
        apart = np.linalg.norm(line[:, None] - ground, axis=2)
        line = np.where(apart.min(axis=1)[:, None] < ROUNDING, ground[apart.argmin(axis=1)], line)
        # Ends that were read off a drawing may stop just short of the ground.
        reach = 0.02 * np.ptp(line[:, 0]) / np.linalg.norm(line[[0, -1]] - line[[1, -2]], axis=1)
        reach *= line[[0, -1], 1] < np.interp(line[[0, -1], 0], *ground.T) - 1e-7
        longer = np.vstack(
            [
                line[0] + reach[0] * (line[0] - line[1]),
                line[1:-1],
                line[-1] + reach[1] * (line[-1] - line[-2]),
            ]
        )
        deep = line[:, 1].min() - np.ptp(line[:, 0]) - np.ptp(ground[:, 1])

        def below(drop: float) -> Floats | None:
            soil = shapely.Polygon(
                [*(ground - [0, drop]), (ground[-1, 0], deep - drop), (ground[0, 0], deep - drop)]
            )
            parts = shapely.get_parts(
                shapely.line_merge(shapely.intersection(shapely.linestrings(longer), soil))
            )
            points = (
                shapely.get_coordinates(parts[shapely.length(parts).argmax()])
                if len(parts)
                else line[:0]
            )
            return points[np.argsort(points[:, 0], kind="stable")] if len(points) > 1 else None

        inside, cracked = below(0.0), below(terrain.crack)
        if inside is None or cracked is None:
            return None
        inside = np.vstack([cracked[:1], inside[inside[:, 0] > cracked[0, 0]]])
        ends = shapely.points(inside[[0, -1]] + [[0, terrain.crack], [0, 0]])
        return inside if shapely.distance(shapely.linestrings(ground), ends).max() < 1e-6 else None

    def _surface(self, fs: float, line: Floats, centre: Floats | None = None) -> Surface:
        """With the line as it was sliced, so along the floor where it follows that."""
        rows = self._slices[: cut(self.terrain, line, 3, self._slices)]
        half = 0.5 * rows[:, [LENGTH]] * np.column_stack([rows[:, COS], -rows[:, SIN]])
        corners = (
            np.vstack([rows[:1, [X, Y]] - half[:1], rows[:, [X, Y]] + half]) if len(rows) else line
        )
        return Surface(
            fs,
            self.slope.placed(corners, self.sign),
            None if centre is None else self.slope.placed(centre, self.sign),
        )


def _halved(line: Floats) -> Floats:
    return np.insert(line, np.arange(1, len(line)), 0.5 * (line[1:] + line[:-1]), axis=0)


def _turn(a: Floats, b: Floats, c: Floats) -> float:
    return float((b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]))


def least_surfaces(
    face: Face, hints: Sequence[Floats] = ()
) -> dict[int, tuple[Surface | None, Surface | None]]:
    """By method, the critical circle and the least surface of any shape.

    Only methods that balance both force and moment can be trusted to search among polylines.
    """
    found: dict[int, tuple[Surface | None, Surface | None]] = {}
    for method in range(len(METHODS)):
        circle = least = face.circle(method)
        if method in (SPENCER, MORGENSTERN_PRICE):
            if method == SPENCER:
                near = circle or face.circle(BISHOP)
                free = face.polyline(
                    method, [*hints, *([near.line, *face.along_seams(near.line)] if near else [])]
                )
            else:
                round_, near = found[SPENCER]
                rounded = bool(near and round_ and near.fs > 0.98 * round_.fs)
                free = face.polyline(method, [near.line] if near else [], quick=rounded)
            least = free if free and (circle is None or free.fs < circle.fs) else circle
        found[method] = circle, least
    return found
