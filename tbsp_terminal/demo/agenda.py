"""When a simulated dealer next attends to each of its jobs."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from datetime import datetime, timedelta
from random import Random
from typing import Generic, TypeVar

Job = TypeVar("Job", bound=Hashable)
_REVIEW = timedelta(seconds=1)
_JUMP = timedelta(minutes=1)  # of the clock, after which every job would be due at once


class Agenda(Generic[Job]):
    """Each job comes up first after a time within `first_s`, and then within `again_s`."""

    def __init__(
        self,
        dice: Random,
        jobs: Callable[[], Iterable[Job]],
        first_s: tuple[int, int],
        again_s: tuple[int, int],
    ) -> None:
        self._dice = dice
        self._jobs = jobs
        self._first_s = first_s
        self._again_s = again_s
        self._due: dict[Job, datetime] = {}
        self._review_at: datetime | None = None

    def due(self, now: datetime) -> Iterator[Job]:
        if self._review_at is not None and now < self._review_at:
            return
        has_jumped = self._review_at is not None and now - self._review_at > _JUMP
        self._review_at, earlier = now + _REVIEW, {} if has_jumped else self._due
        self._due = {
            job: earlier.get(job) or self._after(now, self._first_s) for job in self._jobs()
        }
        for job in [job for job, due in self._due.items() if due <= now]:
            self._due[job] = self._after(now, self._again_s)
            yield job

    def _after(self, now: datetime, within_s: tuple[int, int]) -> datetime:
        return now + timedelta(seconds=self._dice.randint(*within_s))
