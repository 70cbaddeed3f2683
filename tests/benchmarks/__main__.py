"""`python -m tests.benchmarks [name…]` exits with 1 if a target is missed."""

import argparse
import subprocess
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
    if len(names) > 1:  # each in a fresh process, or one's garbage would be the next one's cost
        command = sys.executable, "-m", benchmarks.__name__
        return max([subprocess.call((*command, name)) for name in names])
    print(names[0], flush=True)
    missed = False
    for figure in measures[names[0]]():
        print(f"  {figure}", flush=True)
        missed |= figure.target is not None and not figure.is_met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
