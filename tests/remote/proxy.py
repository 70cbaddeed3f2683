"""A loopback proxy that can split, stall and cut a stream, when told to or at seeded points."""

import asyncio
from contextlib import suppress
from random import Random


class Proxy:
    def __init__(self, target, seed=0):
        self.target = target  # a port on loopback
        self.cut_chance = self.stall_chance = 0.0  # for each piece
        self.splits = False
        self.is_open = True  # if not, it hangs up on every caller
        self.loses = set()  # "up" is to the target, "down" from it
        self.cuts = 0
        self.sent = []  # all that each caller has sent, whether it got through or not
        self._random = Random(seed)
        self._transports = set()
        self._tasks = set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.cut()
        await asyncio.gather(*self._tasks)

    def cut(self):
        """Until `mend`."""
        self.is_open = False
        for transport in self._transports:
            transport.abort()

    def mend(self):
        self.is_open, self.loses, self.cut_chance = True, set(), 0.0

    async def _serve(self, reader, writer):
        self._tasks.add(asyncio.current_task())
        ends = [writer.transport]
        with suppress(OSError):
            if self.is_open:
                far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.target)
                ends.append(far_writer.transport)
            if self.is_open and len(ends) == 2:
                self._transports.update(ends)
                self.sent.append(sent := bytearray())
                await asyncio.gather(
                    self._carry("up", reader, far_writer, ends, sent),
                    self._carry("down", far_reader, writer, ends, bytearray()),
                )
        for end in ends:
            end.abort()
        self._transports.difference_update(ends)

    async def _carry(self, way, reader, writer, ends, heard):
        random = Random(self._random.random())
        with suppress(OSError):
            while data := await reader.read(65536):
                heard += data
                while data and way not in self.loses and not writer.is_closing():
                    size = random.randint(1, 2 * len(data)) if self.splits else len(data)
                    if random.random() < self.cut_chance:
                        self.cuts += 1
                        writer.write(data[: random.randint(0, len(data))])
                        raise ConnectionResetError
                    if random.random() < self.stall_chance:
                        await asyncio.sleep(random.uniform(0, 0.02))
                    writer.write(data[:size])
                    data = data[size:]
                    await asyncio.sleep(0)
        for end in ends:
            end.close()
