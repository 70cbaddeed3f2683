"""One trader's line to the market: it sends commands and keeps the picture."""

import asyncio
from collections.abc import Sequence
from datetime import date
from itertools import count
from secrets import token_hex

from msgspec.structs import replace

from tbsp_terminal.client.connection import (
    Connection,
    Link,
    LinkDownError,
    LinkState,
    Listener,
    Update,
)
from tbsp_terminal.client.picture import Picture
from tbsp_terminal.market.commands import Command, Order
from tbsp_terminal.market.events import Accepted, Answer, Rejected
from tbsp_terminal.market.views import OwnTrade

MAX_UNANSWERED = 2_000


class Client:
    def __init__(self, connection: Connection) -> None:
        self.picture = Picture()
        self.listeners: list[Listener] = []  # called once the picture is up to date
        self._connection = connection
        self._unanswered: dict[str, asyncio.Future[Answer]] = {}
        prefix = token_hex(6)
        self._ids = (f"{prefix}-{n}" for n in count(1))

    async def __aenter__(self) -> "Client":
        await self._connection.open(self._receive)
        return self

    async def __aexit__(self, *_: object) -> None:
        self.picture.apply(Link(LinkState.DOWN, "the connection is closed"))
        await self._connection.close()

    def send(self, command: Command) -> asyncio.Future[Answer]:
        """Send at once. The answer comes when the picture shows what the command did."""
        if not self.picture.is_live:
            raise LinkDownError(f"Not sent: {self.picture.link.detail}")
        if len(self._unanswered) >= MAX_UNANSWERED:
            raise LinkDownError(f"Not sent: {MAX_UNANSWERED} orders are still unanswered")
        command = replace(command, id=command.id or next(self._ids))
        if isinstance(command, Order) and command.codes is None:
            command = replace(command, codes=self.picture.login.codes)
        answer = self._unanswered.get(command.id)
        if answer is None or answer.cancelled():  # its sender gave up waiting, and asks again
            answer = self._unanswered[command.id] = asyncio.get_running_loop().create_future()
        self._connection.send(command)
        return answer

    async def trades(self, first: date, last: date) -> list[OwnTrade]:
        return await self._connection.trades(first, last)

    async def trading_days(self) -> list[date]:
        return await self._connection.trading_days()

    def _receive(self, updates: Sequence[Update]) -> None:
        for update in updates:
            if isinstance(update, Accepted | Rejected):
                answer = self._unanswered.pop(update.command_id, None)
                if answer is not None and not answer.done():
                    answer.set_result(update)
            else:
                self.picture.apply(update)
        for listener in self.listeners:
            listener(updates)
