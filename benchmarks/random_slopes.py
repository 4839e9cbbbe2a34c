"""Solve seeded random slopes with the default settings, and count how they end.

python benchmarks/random_slopes.py [--count 200] [--first 0] [--jobs 2]
"""

import argparse
import multiprocessing
import os
import statistics
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor

from validation.random_slopes import random_slope
from validation.suite import Outcome, factors, order_faults, solve

TARGET = 0.99  # share that must end in a collapse


def attempt(seed: int) -> Outcome | None:
    try:
        return solve(random_slope(seed))
    except Exception:
        traceback.print_exc()
        return None


def gap(safety: dict) -> float:
    """Between the floor and the associated value; all of it, if there is no floor."""
    return 1 - (safety["msf_floor"] or 0.0) / (
        safety["msf_associated"] or safety["msf_reached"] or 1.0
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    seeds, done, disordered = range(options.first, options.first + options.count), [], 0
    os.environ.setdefault("NUMBA_NUM_THREADS", "1")
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        for seed, outcome in zip(seeds, pool.map(attempt, seeds), strict=True):
            if outcome is not None:
                done.append(outcome)
                safety = outcome.safety
                faults = order_faults(safety, slack=0.005)
                disordered += bool(faults)
                print(
                    seed,
                    safety["status"],
                    *factors(safety),
                    f"gap {gap(safety):.1%}",
                    f"{outcome.seconds:.0f} s",
                    *faults,
                    flush=True,
                )
    found = [outcome.safety["msf"] for outcome in done if outcome.safety["msf"] is not None]
    times = [outcome.seconds for outcome in done]
    print(f"Collapse in {len(found)} of {len(seeds)}, from {min(found):.2f} to {max(found):.2f}")
    print(f"Tracebacks: {len(seeds) - len(done)}. Rules missing or out of order: {disordered}")
    gaps = [gap(outcome.safety) for outcome in done]
    near = sum(each <= 0.03 for each in gaps)
    print(f"Floor within 3 %: {near}, with a median gap of {statistics.median(gaps):.1%}")
    print(f"Gaps from {min(gaps):.1%} to {max(gaps):.1%}")
    print(f"Time: median {statistics.median(times):.0f} s, longest {max(times):.0f} s")
    return int(len(found) < TARGET * len(seeds) or len(done) < len(seeds))


if __name__ == "__main__":
    sys.exit(main())
