"""A chart as lines of spans. Each series has a sign of its own, so colour is never needed."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from tbsp_terminal.ui.lines import Line, Span, by_importance
from tbsp_terminal.ui.theme import Ink

_MIN_WIDTH, _MIN_HEIGHT = 30, 7
_TICKS = 6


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
    first, last, margin = min(xs), max(max(xs), min(xs) + 1), max((max(ys) - min(ys)) / 20, 0.02)
    ticks = [first + (last - first) * n / (_TICKS - 1) for n in range(_TICKS)]
    levels = [min(ys) - margin + (max(ys) - min(ys) + 2 * margin) * n / 3 for n in range(4)]
    plotext.xlim(first, last)
    plotext.ylim(levels[0], levels[-1])
    plotext.xticks(
        ticks[:: 1 if width > 70 else 5], [label(x) for x in ticks[:: 1 if width > 70 else 5]]
    )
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
