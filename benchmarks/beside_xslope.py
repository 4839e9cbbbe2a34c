"""Time Griffiths and Lane's first example in SigmaSF and in xslope, in one run.

    pip install ".[benchmark]"
    python benchmarks/beside_xslope.py [--size 1.0]

Meshing is timed and imports are not. Each program first solves a coarse mesh, untimed, so that
neither pays for compiling. SigmaSF's time includes its comparison with limit equilibrium,
and writing its results folder.
"""

import argparse
import contextlib
import io
import statistics
import sys
import time

import shapely
from xslope.fem import build_fem_data, solve_ssrm
from xslope.mesh import build_mesh_from_polygons

from validation.suite import model, solve

TARGET = 50
CASE = model("slopes", "gl1")


def ours(size: float) -> tuple[float, int, float]:
    """ΣMsf, nodes and seconds."""
    outcome = solve({**CASE, "mesh": {"size": size, "adapt": 0}, "safety": {"flow": "direct"}})
    return outcome.safety["msf"], outcome.safety["nodes"], outcome.seconds


def theirs(size: float) -> tuple[float, int, float]:
    """The same from xslope, with its default search and no extra solve for pictures."""
    polygon, soil = CASE["zones"][0]["polygon"], CASE["materials"]["soil"]
    slope = {
        "materials": [{key: soil[key] for key in ("c", "phi", "gamma", "E", "nu")}],
        "gamma_water": 9.81,
        "ground_surface": shapely.LineString(polygon[:0:-1]),
        "domain_polygon": shapely.Polygon(polygon),
    }
    began = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        mesh = build_mesh_from_polygons([{"coords": polygon, "mat_id": 0}], size, "tri6")
        result = solve_ssrm(build_fem_data(slope, mesh), capture_failure_state=False)
    return result["FS"], len(mesh["nodes"]), time.perf_counter() - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=1.0, help="of the elements, in m")
    size = parser.parse_args().size
    ours(4.0), theirs(4.0)
    runs = [ours(size) for _ in range(5)]
    mine = (*runs[0][:2], statistics.median(run[2] for run in runs))
    other = theirs(size)
    for name, (msf, nodes, seconds) in (("SigmaSF", mine), ("xslope", other)):
        print(f"{name}: factor {msf:.3f}, {nodes:,} nodes, {seconds:.3f} s")
    print(f"SigmaSF is {other[2] / mine[2]:.0f} times faster; the target is {TARGET}.")
    return int(other[2] / mine[2] < TARGET)


if __name__ == "__main__":
    sys.exit(main())
