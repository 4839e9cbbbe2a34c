"""Run a dam template unedited, pictures included, and give its time and peak memory.

python benchmarks/dams.py dam|faced-dam|valley-dam [--out DIR]
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from cost import peak_memory

import sigmasf
from sigmasf.digest.run import run_lines
from sigmasf.opened import typed

MOST_BYTES, MOST_SECONDS = 12e9, {"dam": 600, "faced-dam": 600, "valley-dam": 1800}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=MOST_SECONDS)
    parser.add_argument("--out", help="keep the results here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        model = sigmasf.new(options.kind, Path(folder, "model.toml"))
        began = time.perf_counter()
        results = sigmasf.run(model, options.out, fresh=True)
        seconds = time.perf_counter() - began
    print(*run_lines(typed(results)), sep="\n")
    print(
        f"{options.kind}: {results.phase('fill')['unknowns']:,} unknowns, {seconds:.0f} s "
        f"({time.process_time():.0f} s of processor time), {peak_memory() / 1e9:.2f} GB"
    )
    solved = all(p["status"] in ("converged", "collapse") for p in results.summary["phases"])
    return int(not solved or seconds > MOST_SECONDS[options.kind] or peak_memory() > MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main())
