"""The connection to a venue in the same process."""

from datetime import date

from tbsp_terminal.client.connection import Link, LinkDownError, LinkState, Listener
from tbsp_terminal.market.commands import Command
from tbsp_terminal.market.text import quoted
from tbsp_terminal.market.views import Login, OwnTrade
from tbsp_terminal.venue.venue import Seat, Venue


class LocalConnection:
    def __init__(self, venue: Venue, login: Login) -> None:
        self._venue = venue
        self._login = login
        self._seat: Seat | None = None

    async def open(self, listener: Listener) -> None:
        self._seat = self._venue.seat(self._login, listener)
        try:
            await self._venue.settle()
            if not self._seat.welcomed:
                member = quoted(self._login.trader.member)
                raise LinkDownError(f"{member} is no member: ask for admission")
            if self._venue.stopped is not None:
                raise LinkDownError(self._venue.stopped)
        except BaseException:
            await self.close()
            raise
        listener([Link(LinkState.LIVE)])

    def send(self, command: Command) -> None:
        self._venue.submit(self._login.trader, command)

    async def trades(self, first: date, last: date) -> list[OwnTrade]:
        return await self._venue.trades(self._login.trader.member, first, last)

    async def trading_days(self) -> list[date]:
        return await self._venue.trading_days(self._login.trader.member)

    async def close(self) -> None:
        if self._seat is not None:
            self._venue.leave(self._seat)
