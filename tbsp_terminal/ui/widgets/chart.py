"""A chart as lines of spans. Each series has a sign of its own, so colour is never needed."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import groupby
from math import ceil, floor
from typing import NamedTuple

from tbsp_terminal.ui.lines import Line, Span, by_importance
from tbsp_terminal.ui.theme import Ink

_MIN_WIDTH, _MIN_HEIGHT = 30, 7
_STEPS_ACROSS = (1, 2, 5, 10, 15, 30, 60, 120, 240)  # round both as years and as minutes
_STEPS_UP = tuple(digit * 10.0**power for power in range(-2, 4) for digit in (1, 2, 5))


class Series(NamedTuple):
    name: str
    sign: str
    ink: Ink
    points: tuple[tuple[float, float], ...]  # floats only place a sign: no figure comes from them


@lru_cache(maxsize=4)
def chart(
    series: tuple[Series, ...], label: Callable[[float], str], width: int, height: int
) -> Sequence[Line]:
    """Later series are drawn over earlier ones. `label` words a place on the horizontal axis."""
    shown = [each for each in series if each.points]
    if not shown or width < _MIN_WIDTH or height < _MIN_HEIGHT:
        return [[Span(" Nothing to draw yet" if not shown else " No room for the chart", "dim")]]
    import plotext  # it is slow to load, and most runs draw no chart

    plotext.clear_figure()
    plotext.theme("clear")
    plotext.limit_size(False, False)
    plotext.plot_size(width - 2, height - 1)
    for each in shown:
        plotext.scatter(*zip(*each.points, strict=True), marker=each.sign)
    xs, ys = zip(*(point for each in shown for point in each.points), strict=True)
    across = _marks(min(xs), max(xs), _STEPS_ACROSS, width // 12)
    levels = _marks(min(ys), max(ys), _STEPS_UP, height // 2 - 1)
    plotext.xlim(across[0], across[-1])
    plotext.ylim(levels[0], levels[-1])
    plotext.xticks(across, [label(x) for x in across])
    plotext.yticks(levels, [f"{level:.2f}" for level in levels])
    inks = {each.sign: each.ink for each in shown}
    lines: list[Line] = [
        [
            Span(" "),
            *(Span("".join(run), ink) for ink, run in groupby(text, lambda c: inks.get(c, "dim"))),
        ]
        for text in plotext.uncolorize(plotext.build()).splitlines()
    ]
    legend = (
        (0, [Span(f"  {each.sign}", each.ink), Span(f" {each.name}", "dim")]) for each in shown
    )
    return [*lines, by_importance(legend, width)]


def _marks(low: float, high: float, steps: Sequence[float], most: int) -> list[float]:
    """Round figures that take in the range, in `most` steps or fewer where that can be."""
    step = next((each for each in steps if high - low <= each * most), high - low)
    first = floor(low / step)
    return [n * step for n in range(first, max(ceil(high / step), first + 1) + 1)]
