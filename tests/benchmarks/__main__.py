"""`python -m tests.benchmarks [name…]` exits with 1 if a target is missed."""

import argparse
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from pkgutil import iter_modules

from tests import benchmarks
from tests.benchmarks.figure import Figure


def _benchmarks() -> dict[str, Callable[[], Iterator[Figure]]]:
    names = (each.name for each in iter_modules(benchmarks.__path__) if each.name != "__main__")
    modules = {name: import_module(f"{benchmarks.__name__}.{name}") for name in names}
    return {name: each.measure for name, each in modules.items() if hasattr(each, "measure")}


def main() -> int:
    measures = _benchmarks()
    known = ", ".join(measures)
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks")
    parser.add_argument("names", nargs="*", metavar="name", help=f"{known}; all by default")
    names = parser.parse_args().names or list(measures)
    if unknown := [name for name in names if name not in measures]:
        parser.error(f"{unknown[0]} is no benchmark: choose from {known}")
    missed = False
    for name in names:
        print(name, flush=True)
        for figure in measures[name]():
            print(f"  {figure}", flush=True)
            missed |= figure.target is not None and not figure.is_met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
