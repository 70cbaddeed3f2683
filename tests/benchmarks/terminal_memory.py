"""The whole demo with its screens, dealing and turning pages through a simulated week."""

import asyncio
import gc
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tests.benchmarks.figure import Figure, Target
from tests.benchmarks.terminal import HEIGHT, WIDTH
from tests.ui.user import at_demo

WARM_UP_DAYS, DAYS = 2, 5
FLAT = Target(1.05, is_ratio=True)
_ROUNDS_A_DAY = 5
_ROUND = timedelta(minutes=1)


def measure() -> Iterator[Figure]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
        days = fresh_process.submit(_week).result()
    resident, blocks = zip(*days[WARM_UP_DAYS - 1 :], strict=True)
    yield Figure("resident after a week", "MB", resident[-1:], "before", resident[:1], FLAT)
    yield Figure("live objects after a week", "k", blocks[-1:], "before", blocks[:1])


def _week() -> list[tuple[float, float]]:
    with TemporaryDirectory() as home:
        return asyncio.run(_days(Path(home)))


async def _days(home: Path) -> list[tuple[float, float]]:
    """Megabytes resident and thousands of allocated blocks, at the end of each day's dealing."""
    days = []
    async with at_demo(home, (WIDTH, HEIGHT)) as (user, simulation):
        for _ in range(WARM_UP_DAYS + DAYS):
            await simulation.next_day()
            for _ in range(_ROUNDS_A_DAY):
                await simulation.advance(_ROUND)
                await user.press("1", "down", "b", "enter", "escape")
            for page in "234567890$":
                await user.press(page)
            if not user.app.desk.picture.trades:
                raise RuntimeError(f"the keys made no trade:\n{user.screen}")
            gc.collect()
            days.append((psutil.Process().memory_info().rss / 1e6, sys.getallocatedblocks() / 1e3))
    return days
