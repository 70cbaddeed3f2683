"""Double-side Proposals and odd lots, as an ordinary client sees them."""

from decimal import Decimal

from tests.fix import messages as fix
from tests.fix.messages import BUY, M, brief, pick


async def test_a_quote_is_entered_filled_replaced_and_lapses(floor, maker):
    entered, crossed = await maker.ask(fix.quote("1", ShownSize=5 * M), fix.quote("2", "93.40"))
    assert pick(entered, "QuoteStatus VenueID CommandID") == (0, "P1", "1")
    assert pick(crossed, "QuoteStatus Rule") == (5, "Art. 22")
    await floor.deal("GAMA", "buy DS1034 5m @ 93.30")
    await floor.deal("BETA", "offer DS1034 5m @ 93.20")
    news = await maker.ask(fix.quote("3", "93.20"), fix.quote("4", Suspended=True))
    assert brief(news) == ["fill 1 1 5+5", "quote 3 0", "fill 3 1 5+5", "quote 4 0", "quote 4 6"]
    await floor.market.set_clock("17:00")
    (lapse,) = await maker.ask()
    assert pick(lapse, "QuoteStatus ProposalState") == (7, "lapsed")


async def test_a_mass_quote_is_acknowledged_before_its_fills_and_names_its_failures(floor, maker):
    await floor.deal("BETA", "offer DS1034 5m @ 93.10")
    first = [fix.sides("93.10", "93.30"), fix.sides("99.40", "99.30", "OK0127")]
    second = [fix.sides("91.60", "91.80", "DS1035"), fix.sides("1", "2", "XX0000")]
    acknowledgement, fill = await maker.ask(fix.mass_quote("m", first, second))
    assert brief([fill]) == ["fill m/1/1 1 5+5"] and acknowledgement.body["QuoteStatus"] == 0
    refused = [
        (each["QuoteSetID"], entry["QuoteEntryID"], entry["Rule"], bool(entry["EntryText"]))
        for each in acknowledgement.body["NoQuoteSets"]
        for entry in each["NoQuoteEntries"]
    ]
    assert refused == [("1", "2", "Art. 22", True), ("2", "2", "Art. 18", True)]
    assert len(await floor.proposals()) == 2
    (refusal,) = await maker.ask(fix.mass_quote("n", second[1:]))
    assert refusal.body["QuoteStatus"] == 5


async def test_a_quote_cancel_always_suspends_whatever_its_id(floor, maker):
    await maker.ask(fix.quote("q"), fix.order("o", BUY, 5, "91.00", Symbol="DS1035"))
    for number in range(2):
        news = await maker.ask(fix.suspend("q"))
        assert brief(news) == ["quote q 6", "suspended o 9 0+5", "quote q 4"]
        assert pick(news[-1], "CommandID Affected") == ("q", 2)
        news = await maker.ask(fix.resume(f"r{number}"))
        assert brief(news) == ["quote q 0", "restated o 0 0+5", f"quote r{number} 0"]
    *_, answer = await maker.ask(fix.suspend("both", "DS1034", "DS1035"))
    assert pick(answer, "QuoteStatus CommandID Affected") == (1, "both", 2)
    await maker.ask(fix.resume("one", Symbol="DS1035"))
    assert await floor.proposals() == {"P1": "suspended", "P2": "live"}
    *_, answer = await maker.ask(fix.suspend("some", "XX0000", "DS1035"))
    assert answer.body["QuoteStatus"] == 5 and "live" not in (await floor.proposals()).values()


async def test_an_odd_lot_is_put_to_the_maker_who_accepts_refuses_or_lets_it_lapse(floor, maker):
    taker = await floor.log_on("GAMA.desk1")
    await maker.ask(fix.quote("q"))
    news = await taker.ask(*(fix.application(name, BUY, 2.5, "93.35") for name in "abc"))
    assert brief(news) == ["new a 0 0+2.5", "new b 0 0+2.5", "new c 0 0+2.5"]
    assert brief(await taker.ask(fix.status("a"), at_least=1)) == ["status a 0 0+2.5"]
    requests = await maker.ask()
    assert [each.body["QuoteReqID"] for each in requests] == ["R2", "R3", "R4"]
    (terms,) = requests[0].body["NoRelatedSym"]
    assert (terms["Side"], terms["OrderQty"], terms["Price"]) == (BUY, 2.5 * M, Decimal("93.30"))
    colleague = await floor.log_on("ALFA.desk2")
    assert [each.body for each in await colleague.ask()] == [each.body for each in requests]

    news = await maker.ask(
        fix.respond("counter", "R2", Price=Decimal("93.35")),
        fix.respond("yes", "R2", Price=Decimal("93.3")),
        fix.respond("no", "R3", accepts=False, Text="too small"),
    )
    assert brief(news) == ["quote R2 5", "quote R2 0", "fill q 1 2.5+7.5", "quote R3 0"]
    await floor.market.set_clock("10:01")
    assert brief(await maker.ask()) == ["QuoteRequestReject"]
    assert brief(await colleague.ask()) == ["QuoteRequestReject"] * 3
    news = await taker.ask()
    assert brief(news) == ["fill a 2 2.5+0", "expired b C 0+0", "expired c C 0+0"]
    assert news[1].body["Text"] == "the maker refused: too small"


async def test_an_acknowledgement_counts_the_entries_that_it_lists(maker):
    entries = [fix.sides("93.10", "93.30"), fix.sides("93.10", "93.30", "NONE")]
    (answer,) = await maker.ask(fix.mass_quote("m", entries))
    (listed,) = answer.body["NoQuoteSets"]
    assert listed["TotNoQuoteEntries"] == len(listed["NoQuoteEntries"]) == 1
