"""The whole demo with its screens, dealing and turning pages through two simulated weeks."""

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

WEEK = 5
FLAT = Target(1.05, is_ratio=True)
_ROUNDS_A_DAY = 3
_ROUND = timedelta(minutes=1)


def measure() -> Iterator[Figure]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
        days = fresh_process.submit(_weeks).result()
    (start, _), (first, first_blocks), (second, second_blocks) = days[::WEEK]
    yield Figure("resident, as the caches fill", "MB", [first], "a week before", [start])
    yield Figure("resident, after that", "MB", [second], "a week before", [first], FLAT)
    yield Figure("live objects, after that", "k", [second_blocks], "a week before", [first_blocks])


def _weeks() -> list[tuple[float, float]]:
    with TemporaryDirectory() as home:
        return asyncio.run(_days(Path(home)))


async def _days(home: Path) -> list[tuple[float, float]]:
    """Megabytes resident and thousands of allocated blocks, at the end of each day's dealing."""
    days = []
    async with at_demo(home, (WIDTH, HEIGHT)) as (user, simulation):
        for _ in range(1 + 2 * WEEK):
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
