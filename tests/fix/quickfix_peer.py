"""QuickFIX as a client of the gateway, over TLS, with the configuration that docs/fix.md gives."""

import asyncio
import json
import re
import shutil
import signal
import sys
from contextlib import asynccontextmanager
from itertools import count
from pathlib import Path
from subprocess import PIPE

from tbsp_terminal.fix.fields import DICTIONARY_PATH, dictionary
from tbsp_terminal.fix.session import Message, decode, encode
from tests.fix.floor import LOOPBACK, Peer
from tests.fix.session.peer import until
from tests.gateway.office import PASSWORD

MANUAL = Path(__file__).parents[2] / "docs" / "fix.md"
_PROGRAM = Path(__file__).with_name("quickfix_program.py")


class QuickFix(Peer):
    """It is ALFA.desk1. `received` holds only what passed its validation."""

    def __init__(self, venue, process):
        super().__init__(venue)
        self.is_logged_on = False
        self.complaints = []
        self._process = process
        self._pings, self._heartbeats = count(), set()

    def send(self, message):
        frame = encode(dictionary(), message, sender="ALFA.desk1", target="TBSP")
        self._process.stdin.write(json.dumps(frame.decode()).encode() + b"\n")

    async def ping(self):
        self.send(Message("TestRequest", {"TestReqID": (name := f"ping{next(self._pings)}")}))
        await until(lambda: name in self._heartbeats or self.complaints)
        assert not self.complaints

    def freeze(self):
        """What is sent to it from now on is lost."""
        self._process.send_signal(signal.SIGSTOP)

    async def listen(self):
        async for line in self._process.stdout:
            event, frame = json.loads(line)
            if event in ("logon", "logout"):
                self.is_logged_on = event == "logon"
            elif event == "complaint":
                self.complaints.append(frame.replace("\x01", "|"))
            elif (message := decode(dictionary(), frame.encode())).type == "Heartbeat":
                self._heartbeats.add(message.body.get("TestReqID"))
            elif event == "application" or message.type == "Reject":
                self.received.append(message)


@asynccontextmanager
async def quickfix(floor, folder, mirror=False):
    """Logged on, and killed at the end. Its sequence numbers stay in the folder."""
    settings = re.search(r"```ini\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]
    for name, value in (("Host", LOOPBACK), ("Port", floor.gateway.fix_port)):
        settings, found = re.subn(f"(?<=SocketConnect{name}=).*", str(value), settings)
        assert found == 1
    (folder / "quickfix.cfg").write_text(settings)
    shutil.copy(DICTIONARY_PATH, folder)
    shutil.copy(floor.gateway.folder.trust, folder)
    logon = {554: PASSWORD} | ({dictionary().fields["Mirror"].tag: "Y"} if mirror else {})
    arguments = _PROGRAM, "quickfix.cfg", DICTIONARY_PATH.name, json.dumps(logon)
    process = await asyncio.create_subprocess_exec(
        sys.executable, *arguments, stdin=PIPE, stdout=PIPE, cwd=folder, limit=2**20
    )
    peer = QuickFix(floor.venue, process)
    listening = asyncio.create_task(peer.listen())
    try:
        await until(lambda: peer.is_logged_on or listening.done())
        assert peer.is_logged_on
        yield peer
    finally:
        if process.returncode is None:
            process.kill()
        process.stdin.close()
        await process.wait()
        await listening
    assert not peer.complaints
