"""A measurement beside its peer's, and its target."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Target:
    most: float
    is_ratio: bool = False  # to the peer; otherwise it is in the figure's own unit


@dataclass(frozen=True)
class Figure:
    title: str
    unit: str
    ours: Sequence[float]  # one for each run
    peer: str
    theirs: Sequence[float]
    target: Target | None = None

    @property
    def ratio(self) -> float:
        return median(self.ours) / median(self.theirs) if median(self.theirs) else float("inf")

    @property
    def is_met(self) -> bool:
        assert self.target is not None
        return (self.ratio if self.target.is_ratio else median(self.ours)) <= self.target.most

    def __str__(self) -> str:
        ours, theirs = self._summary(self.ours), self._summary(self.theirs)
        text = f"{self.title:32} {ours:24} {self.peer} {theirs:24} ratio {self.ratio:5.2f}"
        if self.target is None:
            return text
        unit = "x" if self.target.is_ratio else self.unit
        return f"{text}  target {self.target.most:g} {unit}: {'met' if self.is_met else 'MISSED'}"

    def _summary(self, runs: Sequence[float]) -> str:
        middle = median(runs)
        digits = 0 if middle >= 100 else 1
        return f"{middle:.{digits}f} {self.unit} ({min(runs):.{digits}f}-{max(runs):.{digits}f})"
