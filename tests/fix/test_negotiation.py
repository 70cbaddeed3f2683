"""Negotiated trades, Mid-Price and the institutional book, for an ordinary client."""

from decimal import Decimal

from tests.client.dealing import DAY
from tests.fix import messages as fix
from tests.fix.messages import BUY, SELL, WEEK, brief, entries, pick

ACK = "TradeCaptureReportAck"


async def test_two_registrations_that_match_are_acknowledged_and_filled(floor, maker):
    taker = await floor.log_on("GAMA.desk1")
    (ack,) = await taker.ask(fix.register("1", BUY, 30, "93.20", "ALFA"))
    assert pick(ack, "TradeReportID TrdRptStatus VenueID") == ("1", 0, "R1")
    (request,) = await maker.ask()
    assert pick(request, "RequestKind Incoming") == ("registration", True)
    await maker.ask(fix.prices(types="2789", MDUpdateType=1))
    news = await maker.ask(fix.register("2", SELL, 30, "93.20", "GAMA"))
    assert brief(news[:2]) == [ACK, "fill 2 2 30+0"]
    sale, *averages = news[2].body["NoMDEntries"]
    assert sale["TradeKind"] == "negotiated"
    assert [(each["MDEntryType"], each.get("MDEntryPx")) for each in averages] == [("9", None)] * 2
    assert brief(await taker.ask()) == ["fill 1 2 30+0"]
    assert brief(await taker.ask(fix.register("1", BUY, 30, "93.20", "ALFA"))) == [ACK]
    assert await maker.ask() == []


async def test_a_mismatch_names_the_term_and_the_registration_lapses(floor, maker):
    await floor.deal("GAMA", "register repo buy DS1034 10m @ 4.00 1W with ALFA")
    news = await maker.ask(fix.register("1", SELL, 10, "4.05", "GAMA", **WEEK))
    assert brief(news) == ["QuoteRequest", ACK, "News"]
    assert "the rate is 4.05 against 4.00" in news[2].body["NoLinesOfText"][0]["Text"]
    await floor.market.set_clock("10:03")
    assert brief(await maker.ask()) == ["QuoteRequestReject", "expired 1 C 0+0"]


async def test_a_registration_with_another_settlement_date_is_rejected(maker):
    (ack,) = await maker.ask(fix.register("1", BUY, 30, "93.20", "BETA", SettlDate=DAY))
    assert pick(ack, "TrdRptStatus ExecType") == (1, "8") and "SettlDate" in ack.body["Text"]


async def test_a_request_to_deal_goes_to_the_best_quote_within_its_limit(floor, maker):
    taker = await floor.log_on("GAMA.desk1")
    await maker.ask(fix.quote("q"))
    news = await taker.ask(fix.ask("1", BUY, 30, "93.20"), fix.ask("2", BUY, 30, "93.40"))
    assert brief(news) == ["quote 1 0", "expired 1 C 0+0", "quote 2 0"]
    news = await maker.ask(fix.respond("yes", "R3", Price=Decimal("93.30")))
    assert brief(news) == ["QuoteRequest", "quote R3 0", "fill yes 2 30+0"]
    (fill,) = await taker.ask()
    assert pick(fill, "ClOrdID LastPx TradeKind") == ("2", Decimal("93.30"), "negotiated")


async def test_a_pegged_order_fills_at_the_mean(floor, maker):
    await floor.deal("BETA", "quote DS1034 10m 93.10 / 93.30 10m", "mid sell DS1034 30m @ 93.00")
    await floor.market.set_clock("10:01")
    news = await maker.ask(fix.mid("1", BUY, 60, "93.40"))
    assert brief(news) == ["new 1 0 0+60", "fill 1 1 30+30"]
    assert pick(news[1], "LastPx TradeKind") == (Decimal("93.20"), "mid")
    (standing,) = await maker.ask(fix.mass_status())
    assert pick(standing, "Book") == ("mid",)


async def test_the_institutional_book_has_its_own_quotes_and_prices(maker):
    await maker.ask(fix.prices("cash"), fix.prices("inst", Book="institutional"))
    _, book = await maker.ask(fix.quote("1", Book="institutional"))
    assert pick(book, "MDReqID Book") == ("inst", "institutional")
    assert entries(book) == ["0 93.10 10", "1 93.30 10"]
    _, book = await maker.ask(fix.quote("2", "93.00", "93.40"))
    assert pick(book, "MDReqID Book") == ("cash", None)


async def test_a_request_told_at_logon_is_not_lost_to_a_gap_fill(floor):
    await floor.deal("ALFA", "offer DS1034 10m @ 93.30")
    await floor.deal("GAMA", "buy DS1034 2.5m @ 93.30")
    (request,) = await (await floor.log_on()).ask()
    number = request.header["MsgSeqNum"]
    assert request.type == "QuoteRequest"
    assert floor.served("ALFA.desk1").store.kept(number, number, 1)
