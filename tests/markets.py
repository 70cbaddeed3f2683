"""The market that clients and screens deal on in tests. Only this file knows how they reach it."""

from contextlib import AsyncExitStack, closing
from datetime import time

import pytest

from tbsp_terminal.client.client import Client
from tbsp_terminal.client.local import LocalConnection
from tbsp_terminal.files.securities import read_securities
from tbsp_terminal.market.calendar import moment
from tbsp_terminal.market.commands import Admit, ListSecurity
from tbsp_terminal.market.events import Accepted
from tbsp_terminal.market.members import Trader
from tbsp_terminal.market.rules import edition
from tbsp_terminal.market.views import Login
from tbsp_terminal.venue.clock import SimulatedClock
from tbsp_terminal.venue.journal import Journal
from tbsp_terminal.venue.venue import Venue
from tests.client.dealing import CODES, DAY, MEMBERS, SECURITIES


class LocalMarket:
    def __init__(self, venue, clock, stack):
        self._venue, self._clock, self._stack = venue, clock, stack

    def client(self, member, trader="desk1"):
        """One that is not connected yet."""
        return Client(LocalConnection(self._venue, Login(Trader(member, trader), CODES)))

    async def connect(self, member, trader="desk1"):
        """A client that has a full picture, and stays connected until the test ends."""
        return await self._stack.enter_async_context(self.client(member, trader))

    async def set_clock(self, clock, day=DAY):
        """Returns once the market is there. Its clients may hear of it later."""
        self._clock.set(moment(day, time.fromisoformat(clock)))
        await self._venue.settle()

    async def operate(self, command):
        answer = await self._venue.execute(command)
        assert isinstance(answer, Accepted), answer


@pytest.fixture
async def market(tmp_path):
    """Open, at 10:00 on `DAY`, with `MEMBERS`, `SECURITIES` and empty books."""
    rules, clock = edition(), SimulatedClock(moment(DAY, time(10)))
    async with AsyncExitStack() as stack:
        journal = stack.enter_context(closing(Journal(tmp_path / "journal.sqlite")))
        venue = await stack.enter_async_context(Venue(rules, journal, clock, None))
        market = LocalMarket(venue, clock, stack)
        listed = [each for each in read_securities(None, rules) if each.series in SECURITIES]
        for command in (*map(ListSecurity, listed), *map(Admit, MEMBERS.values())):
            await market.operate(command)
        yield market


@pytest.fixture
async def alfa(market):
    return await market.connect("ALFA")


@pytest.fixture
async def beta(market):
    return await market.connect("BETA")


@pytest.fixture
async def gama(market):
    return await market.connect("GAMA")
