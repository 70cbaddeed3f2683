"""TCP and HTTP in memory, with links that split, stall, fall silent and break."""

import asyncio
from collections import deque
from types import SimpleNamespace

import httpx

from tests.simulation.loop import PROCESS

_HTTP_TIMEOUT_S = 10


class End(asyncio.Transport):
    """One end of a connection. As in TCP, what arrives does so in order."""

    def __init__(self, network, process, protocol):
        peer = {"peername": ("127.0.0.1", 1), "socket": SimpleNamespace(setsockopt=lambda *_: 0)}
        super().__init__(peer)
        self.other = None
        self.splits = network.dice.random() < 0.3
        self.stalled_until = 0.0
        self._network, self._process, self._protocol = network, process, protocol
        self._loop = asyncio.get_running_loop()
        self._coming = deque()  # None ends the stream
        self._is_paused = self._is_closed = self._is_due = False
        process.held.append(self.close)
        network.ends.append(self)

    def write(self, data):
        dice, data = self._network.dice, bytes(data)
        while data and not self._is_closed:
            size = dice.randint(1, len(data)) if self.splits else len(data)
            self.other.expect(data[:size])
            data = data[size:]

    def expect(self, data):
        self._coming.append(data)
        self._deliver_soon()

    def lose(self):
        """What is on its way here never comes."""
        self._coming.clear()
        self.expect(None)

    def close(self):
        if not self._is_closed:
            self._is_closed = True
            self._network.ends.remove(self)
            self.other.expect(None)
            self._loop.call_soon(self._protocol.connection_lost, None, context=self._context)

    abort = close

    def is_closing(self):
        return self._is_closed

    def get_write_buffer_size(self):
        return 0

    def pause_reading(self):
        self._is_paused = True

    def resume_reading(self):
        self._is_paused = False
        self._deliver_soon()

    @property
    def _context(self):
        return self._process.context.copy()

    def _deliver_soon(self):
        if self._coming and not (self._is_due or self._is_paused or self._is_closed):
            self._is_due = True
            at = max(self.stalled_until, self._loop.time() + self._network.latency())
            self._loop.call_at(at, self._deliver, context=self._context)

    def _deliver(self):
        self._is_due = False
        if not (self._is_paused or self._is_closed or self._loop.time() < self.stalled_until):
            data = self._coming.popleft()
            while data and not self.splits and self._coming and self._coming[0]:
                data += self._coming.popleft()
            if data is None:
                self.close()
            else:
                self._protocol.data_received(data)
        self._deliver_soon()


class Port:
    def __init__(self, network, number, service):
        self.service, self.process, self.is_open = service, PROCESS.get(), True
        self.sockets = [SimpleNamespace(getsockname=lambda: ("127.0.0.1", number))]
        self.process.held.append(self.close)
        network.ports[number] = self

    async def start_serving(self):
        pass

    def close(self):
        self.is_open = False


class Network(httpx.AsyncBaseTransport):
    def __init__(self, dice, tally):
        self.dice, self.ports, self.ends = dice, {}, []
        self.is_rough = False  # HTTP requests and answers are lost and held up
        self._tally = tally

    def latency(self):
        return self.dice.choice((0.001, 0.005, 0.05)) * self.dice.random()

    def listen(self, number, service):
        """The service is a protocol's factory, or an ASGI app."""
        if not PROCESS.get().is_alive:
            raise OSError("killed")
        return Port(self, number, service)

    async def connect(self, number, factory):
        await asyncio.sleep(self.latency())
        if (port := self._open(number)) is None:
            raise ConnectionRefusedError
        caller, callee = factory(), port.process.context.copy().run(port.service)
        near, far = End(self, PROCESS.get(), caller), End(self, port.process, callee)
        near.other, far.other = far, near
        port.process.context.copy().run(callee.connection_made, far)
        caller.connection_made(near)
        return near, caller

    def cut(self):
        if self.ends:
            end = self.dice.choice(self.ends)
            end.lose()
            end.other.lose()

    def stall(self):
        """One way or both, and often for longer than a heartbeat allows."""
        if self.ends:
            end = self.dice.choice(self.ends)
            until = asyncio.get_running_loop().time() + self.dice.choice((0.5, 2, 6, 12))
            for each in self.dice.choice(([end], [end, end.other])):
                each.stalled_until = until

    async def handle_async_request(self, request):
        if (port := self._open(request.url.port)) is None:
            raise httpx.ConnectError("nothing is listening")
        fates = ("request lost", "answer lost", "request held up", *["fine"] * 7)
        fate = self.dice.choice(fates) if self.is_rough else "fine"
        self._tally[f"HTTP {fate}"] += 1
        if fate == "request lost":
            raise httpx.WriteError("the link broke")
        delay_s = self.dice.uniform(1, 15) if fate == "request held up" else self.latency()
        serving = port.process.start(_serve(port.service, request, delay_s))
        await asyncio.wait([serving], timeout=_HTTP_TIMEOUT_S)
        if not serving.done():
            raise httpx.ReadTimeout("no answer")
        if fate == "answer lost" or serving.cancelled() or not port.process.is_alive:
            raise httpx.ReadError("the link broke")
        await asyncio.sleep(self.latency())
        return serving.result()

    def _open(self, number):
        port, caller = self.ports.get(number), PROCESS.get()
        return port if port and port.is_open and (caller is None or caller.is_alive) else None


async def _serve(app, request, delay_s):
    await asyncio.sleep(delay_s)
    return await httpx.ASGITransport(app, raise_app_exceptions=False).handle_async_request(request)
