import asyncio

import pytest

from tests.fix.floor import open_floor


@pytest.fixture
async def no_faults():
    """A session that fails only tells the event loop."""
    faults = []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: faults.append(context))
    yield
    assert not faults


@pytest.fixture
async def floor(tmp_path, no_faults):
    """The tests' market, behind a gateway in clear text."""
    async with open_floor(tmp_path, tls=False) as floor:
        yield floor


@pytest.fixture
async def maker(floor):
    return await floor.log_on("ALFA.desk1")
