"""`python -m tests.benchmarks [name…]` exits with 1 if a target is missed."""

import argparse
import sys

from tests.benchmarks import demo, first_frame, grid

BENCHMARKS = {"first_frame": first_frame.measure, "demo": demo.measure, "grid": grid.measure}


def main() -> int:
    known = ", ".join(BENCHMARKS)
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks")
    parser.add_argument("names", nargs="*", metavar="name", help=f"{known}; all by default")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"{unknown[0]} is no benchmark: choose from {known}")
    missed = False
    for name in names:
        print(name, flush=True)
        for figure in BENCHMARKS[name]():
            print(f"  {figure}", flush=True)
            missed |= figure.target is not None and not figure.is_met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
