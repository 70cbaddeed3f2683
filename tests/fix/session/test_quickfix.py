import asyncio
import sys
from importlib.util import find_spec
from pathlib import Path
from subprocess import PIPE

import pytest

from tests.fix.session.peer import STOCK, order, until

SETTINGS = """[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
[SESSION]
BeginString=FIX.4.4
SenderCompID=THEM
TargetCompID=US
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
NonStopSession=Y
DataDictionary={dictionary}
"""


@pytest.mark.skipif(find_spec("quickfix") is None, reason="QuickFIX is not installed")
async def test_quickfix_logs_on_drops_and_recovers_with_a_gap_on_each_side(server, tmp_path):
    await server.start()
    settings = tmp_path / "quickfix.cfg"
    settings.write_text(SETTINGS.format(port=server.port, dictionary=STOCK))
    program = Path(__file__).with_name("quickfix_initiator.py")
    ours = server.applications["THEM"]
    process = await asyncio.create_subprocess_exec(
        sys.executable, program, settings, stdin=PIPE, stdout=PIPE, cwd=tmp_path
    )
    try:
        async with asyncio.timeout(30):
            assert await process.stdout.readline() == b"from-quickfix\n"
            await ours.session.ping()
            ours.session.send(order("price"), keep=False)
            ours.session.send(order("missed", NoPartyIDs=[{"PartyID": "p", "PartyRole": 1}]))
            ours.session.abort("cut")
            server.stores["THEM"].next_in = 2  # as if the order had never come
            assert await process.stdout.readline() == b"missed\n"
            await until(lambda: len(ours.messages) == 3)
            assert ours.messages[1].header["PossDupFlag"]
            await ours.session.ping()
            process.stdin.close()
            assert await ours.session.wait_closed() == "the peer logged out"
    finally:
        if process.returncode is None:
            process.kill()
        await process.communicate()
    assert "reject" not in ours.calls
