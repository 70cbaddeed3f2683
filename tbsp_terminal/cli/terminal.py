"""Starting the terminal."""

import asyncio
import sys
from datetime import UTC, datetime

from tbsp_terminal.client.client import Client
from tbsp_terminal.client.local import LocalConnection
from tbsp_terminal.demo.market import demo_market
from tbsp_terminal.demo.members import user_login
from tbsp_terminal.files.folders import Folders
from tbsp_terminal.market.calendar import day_of
from tbsp_terminal.market.errors import Failure
from tbsp_terminal.market.members import Role
from tbsp_terminal.market.rules import edition
from tbsp_terminal.ui.app import Terminal
from tbsp_terminal.ui.preferences import Preferences


def start_demo(role: str, seed: int | None, reset: bool) -> None:
    check_has_terminal()
    sys.exit(asyncio.run(_demo(Role(role), seed, reset)))


def check_has_terminal() -> None:
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout)):
        raise Failure("the screens need a terminal: start it in one, or use tbsp run for scripts")


async def _demo(role: Role, seed: int | None, reset: bool) -> int:
    folders, today = Folders.of_user(), day_of(datetime.now(UTC))
    async with (
        demo_market(folders.data / "demo.db", edition(), today, seed, reset) as (venue, simulation),
        Client(LocalConnection(venue, user_login(role))) as client,
    ):
        terminal = Terminal(client, Preferences(folders), simulation)
        async with simulation.running():
            await terminal.run_async()
    return terminal.return_code or 0
