"""A dark or anonymous order gives nothing away until the rules say so."""

import asyncio
from itertools import count

import pytest

from tbsp_terminal.fix.fields import dictionary
from tbsp_terminal.fix.session import Message, encode
from tests.fix import messages as fix
from tests.fix.floor import LOOPBACK
from tests.fix.messages import BUY, SELL, SUBSCRIBE, brief
from tests.gateway.office import PASSWORD, caller

either_kind = pytest.mark.parametrize("mirror", [False, True], ids=["plain", "mirror"])
WATCH_EVERYTHING = [
    *(
        fix.prices(b, types="0126789", series=["*"], Book=b)
        for b in ("cash", "institutional", "repo")
    ),
    fix.security_status(series="*"),
    fix.securities(kind=SUBSCRIBE),
    fix.phase(),
]
ROUTES = ("/securities", "/trades", "/trading-days", "/statement", "/annex-n")


class Wire:
    """A session that keeps the very bytes that it is sent."""

    def __init__(self, floor, login):
        self._floor, self._login, self._numbers = floor, login, count(1)

    async def log_on(self, mirror):
        await self._floor.market.add_trader(*self._login.split("."))
        port = self._floor.gateway.fix_port
        self._reader, self._writer = await asyncio.open_connection(LOOPBACK, port, limit=2**22)
        self._floor.stack.callback(self._writer.close)
        logon = {"EncryptMethod": 0, "HeartBtInt": 300, "Password": PASSWORD, "Mirror": mirror}
        self.send(Message("Logon", logon))
        await self._through(b"\x0135=A\x01")
        self.send(*WATCH_EVERYTHING, fix.trades(kind=SUBSCRIBE))
        await self._through(b"\x0135=AQ\x01")
        await self.news()
        return self

    def send(self, *messages):
        for message in messages:
            ids = {"sender": self._login, "target": "TBSP", "seq": next(self._numbers)}
            self._writer.write(encode(dictionary(), message, **ids))

    async def news(self):
        """All that came before the answer to a TestRequest."""
        await self._floor.venue.settle()
        self.send(Message("TestRequest", {"TestReqID": "mark"}))
        return (await self._through(b"\x01112=mark\x01")).rpartition(b"8=FIX.4.4\x01")[0]

    async def _through(self, field):
        async with asyncio.timeout(10):
            data = await self._reader.readuntil(field[:-1])
            return (
                data + await self._reader.readuntil(b"\x0110=") + await self._reader.readexactly(4)
            )


@either_kind
@pytest.mark.parametrize("login", ["BETA.desk1", "OPERATOR.desk1"])
async def test_not_one_byte_reaches_another_member_of_a_mid_price_order(
    floor, maker, login, mirror
):
    await floor.deal("BETA", "quote DS1034 10m 93.10 / 93.30 10m", "mid sell DS1034 30m @ 93.50")
    await floor.market.set_clock("10:01")
    other = await Wire(floor, login).log_on(mirror)
    news = await maker.ask(
        fix.mid("1", BUY, 30, "93.40"),
        fix.change("2", "1", BUY, 60, "93.45", **fix.PEG),
        fix.suspend("off"),
        fix.resume("on"),
        fix.cancel("3", "2"),
        fix.mid("4", BUY, 30, "93.40", TimeInForce="3"),
        fix.mid("5", BUY, 1, "93.40"),
        fix.mid("6", BUY, 30, "93.40"),
    )
    assert {"new 1 0 0+30", "replaced 2 0 0+60", "expired 4 C 0+0"} <= set(brief(news))
    await floor.drop(maker)
    assert await other.news() == b""
    assert await floor.deal("BETA", "bid DS1034 5m @ 93.00") == ["P2"]  # no id has been used up
    assert await other.news()


@either_kind
async def test_an_anonymous_proposer_is_named_only_by_the_trade(floor, maker, mirror):
    taker = await Wire(floor, "GAMA.desk1").log_on(mirror)
    bystander = await Wire(floor, "BETA.desk1").log_on(mirror)
    http = await caller(floor.gateway, "GAMA.desk1")
    await maker.ask(fix.repo("1", SELL, 50, "4.00", Anonymous=True, OrderName="secret"))
    taker.send(fix.take("wrong", "P1", Side=SELL), fix.take("refused", "P1", OrderQty=10 * fix.M))
    seen = await taker.news() + await taker.news()
    await maker.ask(fix.respond("no", None, accepts=False, Text="ALFA has no limit"))
    taker.send(fix.take("waits", "P1"), fix.mass_status(), fix.cancel("theirs", "P1"))
    seen += await taker.news() + await taker.news()
    seen += b"".join([(await http.get(route)).raise_for_status().content for route in ROUTES])
    assert b"\x01299=P1\x01" in seen and b"R3" in seen
    assert b"ALFA" not in seen and b"secret" not in seen

    await maker.ask(fix.respond("yes", None))
    assert b"\x01448=ALFA\x01" in await taker.news()
    overheard = await bystander.news()
    assert overheard and b"ALFA" not in overheard and b"GAMA" not in overheard


@either_kind
async def test_the_maker_of_the_best_quote_is_named_only_by_the_trade(floor, maker, mirror):
    await maker.ask(fix.quote("q"))
    taker = await Wire(floor, "GAMA.desk1").log_on(mirror)
    taker.send(fix.ask("best", BUY, 30, "93.40"), fix.mass_status())
    seen = await taker.news() + await taker.news()
    assert b"R2" in seen and b"ALFA" not in seen
    await maker.ask(fix.respond("yes", "R2"))
    assert b"\x01448=ALFA\x01" in await taker.news()
