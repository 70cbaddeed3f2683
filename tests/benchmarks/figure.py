"""A measurement beside its peer's, and its target."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Target:
    limit: float
    is_ratio: bool = False  # to the peer; otherwise it is in the figure's own unit
    is_least: bool = False  # the figure must reach the limit; otherwise it must stay within it

    def is_met_by(self, value: float) -> bool:
        return value >= self.limit if self.is_least else value <= self.limit


@dataclass(frozen=True)
class Figure:
    title: str
    unit: str
    ours: Sequence[float]  # one for each run
    peer: str = ""
    theirs: Sequence[float] = ()  # none where there is no peer
    target: Target | None = None

    @property
    def ratio(self) -> float:
        return median(self.ours) / median(self.theirs) if median(self.theirs) else float("inf")

    @property
    def is_met(self) -> bool:
        assert self.target is not None
        return self.target.is_met_by(self.ratio if self.target.is_ratio else median(self.ours))

    def __str__(self) -> str:
        text = f"{self.title:32} {self._summary(self.ours):24}"
        if self.theirs:
            text += f" {self.peer} {self._summary(self.theirs):24} ratio {self.ratio:5.3g}"
        if self.target is None:
            return text
        unit = "x" if self.target.is_ratio else self.unit
        target = f"at {'least' if self.target.is_least else 'most'} {self.target.limit:g} {unit}"
        return f"{text}  {target}: {'met' if self.is_met else 'MISSED'}"

    def _summary(self, runs: Sequence[float]) -> str:
        middle = median(runs)
        digits = 0 if middle >= 100 else 1
        return f"{middle:.{digits}f} {self.unit} ({min(runs):.{digits}f}-{max(runs):.{digits}f})"
