"""The data files of a phase: fields, slip surface, curves, and the state that later phases need."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.elements.catalogue import element_of
from fem.elements.element import Element
from fem.elements.strains import shear_strain
from fem.model.domain import Domain
from fem.model.pores import Pores
from fem.model.stage import Stage
from fem.model.state import State
from mesh.simplex import Floats
from mesh.vtu import Grid, in_space, write_vtu
from sigmasf.files import read
from sigmasf.results.folder import Folder
from sigmasf.results.result_set import ResultSet


@dataclass
class PhaseFiles:
    """Writes the files of one phase and remembers their names, by role."""

    folder: Folder
    stem: str
    stage: Stage
    written: dict[str, str] = field(default_factory=dict)

    def write_fields(
        self,
        domain: Domain,
        state: State,
        increment: Floats,
        measures: Mapping[str, Floats] | None = None,
        pores: Pores | None = None,
    ) -> None:
        """The active cells as quadratic ones, each with the mean of its integration points.

        `measures` are a construction phase's. `pores` are a safety phase's, if not its domain's.
        """
        mesh, active = domain.mesh.quadratic, domain.mesh.in_parts(domain.active(self.stage))
        used, cells = np.unique(mesh.cells[active], return_inverse=True)
        on_nodes = {
            "displacement": in_space(state.displacement),
            "displacement_increment": in_space(increment),
        }
        on_nodes |= {"head": state.head} if state.head.size else {}
        loads = domain.loading(self.stage, pores if measures is None else state.pores)
        element = domain.element
        on_cells: dict[str, NDArray[Any]] = {
            "zone": mesh.zone + 1,
            "effective_stress": element.in_parts(state.stress),
            "pore_pressure": element.in_parts(loads.pore_pressure),
            "excess_pore_pressure": element.in_parts(loads.excess),
            "shear_strain_increment": element_of(mesh).mean(shear_strain(mesh, increment)),
            "plastic_points": _yielding(element, state),
        }
        if measures is not None:
            water = np.stack([loads.pore_pressure, loads.excess], axis=2)
            samples = np.concatenate([state.stress, water], axis=2).reshape(len(active), -1)
            on_cells |= {**measures, "at_points": samples.astype(np.float32)}
            on_cells |= {"retained_water": state.retained} if state.retained.size else {}
            on_cells |= {"wetted": element.mean(state.wetted)} if state.wetted.size else {}
            on_cells |= {"suction": state.suction.max(axis=1)} if state.suction.size else {}
        grid = Grid(
            in_space(mesh.nodes[used]),
            cells.reshape(-1, mesh.cells.shape[1]),
            {name: values[used] for name, values in on_nodes.items()},
            {name: values[active] for name, values in on_cells.items()},
        )
        with self._writing("fields", f"{self.stem}.vtu") as path:
            write_vtu(path, grid)

    def write_modes(self, domain: Domain, shapes: Floats) -> None:
        mesh, active = domain.mesh, domain.active(self.stage)
        on_nodes = {f"mode_{n}": in_space(shape) for n, shape in enumerate(shapes, 1)}
        grid = Grid(
            in_space(mesh.nodes), mesh.cells[active], on_nodes, {"zone": mesh.zone[active] + 1}
        )
        with self._writing("modes", f"modes/{self.stem}.vtu") as path:
            write_vtu(path, grid)

    def write_surface(self, role: str, pieces: Floats) -> None:
        points, cells = np.unique(pieces.reshape(-1, pieces.shape[2]), axis=0, return_inverse=True)
        with self._writing(role, f"{role.replace('_', '-')}s/{self.stem}.vtu") as path:
            write_vtu(path, Grid(in_space(points), cells.reshape(pieces.shape[:2]), {}, {}))

    def write_curves(self, curves: Mapping[str, list[tuple[float, float]]]) -> None:
        rows = ["flow,displacement,msf"]
        for flow, curve in curves.items():
            rows += [f"{flow},{moved:.6g},{msf:.5f}" for moved, msf in curve]
        with self._writing("curve", f"{self.stem}-curve.csv") as path:
            path.write_text("\n".join(rows) + "\n", encoding="utf-8")

    def write_table(self, role: str, text: str) -> None:
        with self._writing(role, f"{role}/{self.stem}.csv") as path:
            path.write_text(text, encoding="utf-8")

    def write_state(self, state: State) -> None:
        with self._writing("state", f"states/{self.stem}.npz") as path, path.open("wb") as file:
            np.savez(file, **vars(state))

    @contextmanager
    def _writing(self, role: str, name: str) -> Iterator[Path]:
        with self.folder.writing(name) as partial:
            yield partial
        self.written[role] = name


def _yielding(element: Element, state: State) -> NDArray[np.int8]:
    """The worst kind that a cell has at any of its points, or at a good part of those near it."""
    shear, tension = (element.in_parts(state.yielding >= kind) > 0.2 for kind in (1, 2))
    return np.asarray(shear.astype(np.int8) + tension)


def collection(results: ResultSet) -> str:
    """A PVD file in which each phase's time is its number in the summary, counted from 1."""
    entries = [
        f'    <DataSet timestep="{number}" file="{phase.files["fields"]}"/>\n'
        for number, phase in enumerate(results.summary.phases, 1)
        if "fields" in phase.files
    ]
    head = '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n  <Collection>\n'
    return "".join([head, *entries, "  </Collection>\n</VTKFile>\n"])


def load_state(path: Path) -> State:
    with np.load(io.BytesIO(read(path))) as saved:
        values: dict[str, Any] = {
            name: array if array.ndim else float(array) for name, array in saved.items()
        }
    return State(**values)
