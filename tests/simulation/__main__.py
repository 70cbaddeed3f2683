"""`make soak`: many seeds of the simulation, or one again."""

import argparse
import os
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.simulation.checks import fingerprint
from tests.simulation.world import simulate


def _run(seed):
    try:
        return simulate(seed).tally
    except Exception:
        print(traceback.format_exc(limit=-3), flush=True)
        return Counter(FAILED=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, help="only this one, with its fingerprint")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    given = parser.parse_args()
    if given.seed is not None:
        print(fingerprint(simulate(given.seed)))
        return
    seeds, tally = range(given.first, given.first + given.count), Counter()
    with ProcessPoolExecutor(given.jobs) as pool:
        for done, each in enumerate(pool.map(_run, seeds), 1):
            tally += each
            if done % 100 == 0:
                print(f"{done} of {len(seeds)} seeds, {tally['FAILED']} failed", flush=True)
    for name, count in sorted(tally.items()):
        print(f"{count:>9,}  {name}")
    print(f"{len(seeds)} seeds, {tally['FAILED']} failed")
    sys.exit(bool(tally["FAILED"]))


if __name__ == "__main__":
    main()
