"""What the demo uses on the Best Page at normal speed, beside an idle, empty Textual app."""

from collections.abc import Callable, Iterator, Sequence

from tests.benchmarks.figure import Figure, Target
from tests.benchmarks.terminal import (
    EMPTY_APP,
    TBSP,
    Usage,
    has_blank_screen,
    has_prices,
    running,
)

RUNS = 3
WATCHED_S = 10


def measure() -> Iterator[Figure]:
    cpu, _, memory = zip(*_usage(TBSP, has_prices), strict=True)
    empty_cpu, _, empty_memory = zip(*_usage(EMPTY_APP, has_blank_screen), strict=True)
    yield Figure("share of a core", "%", cpu, "empty app", empty_cpu, Target(15))
    yield Figure("resident memory", "MB", memory, "empty app", empty_memory, Target(150))


def _usage(arguments: Sequence[str], shown: Callable[[bytes], bool]) -> list[Usage]:
    """Successive periods of one process."""
    with running(arguments) as program:
        program.wait_for(shown)
        program.watch(1)
        return [program.watch(WATCHED_S) for _ in range(RUNS)]
