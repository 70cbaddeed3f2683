"""Thresholds, circuit breakers and limits (Art. 21a to 21d).

DS1034's reference price is 93.00, so its breaker lies 1.86 away. The bill's is 3.50.
"""

from decimal import Decimal

import pytest

from tests.engine.harness import Market
from tests.market.samples import FIXED


@pytest.fixture
def halted(market):
    """Until 09:05, with ALFA's bid P1 live and its bid P2 suspended."""
    market.send("ALFA bid DS1034 5m @ 93.00", "ALFA bid DS1034 5m @ 92.00", "ALFA suspend P2")
    market.send("BETA offer DS1034 5m @ 95.00", "GAMA buy DS1034 5m @ 95.00")
    return market


@pytest.mark.parametrize(
    ("order", "inside", "outside", "advice"),
    [
        ("bid DS1034", "88.00", "87.99", "try 88.00 to 98.00"),
        ("offer DS1034", "98.00", "98.01", "try 88.00 to 98.00"),
        ("bid BS0627", "4.50", "4.51", "try 2.50 to 4.50"),
        ("offer BS0627", "2.50", "2.49", "try 2.50 to 4.50"),
    ],
)
def test_the_price_threshold(market, order, inside, outside, advice):
    market.rejects(f"ALFA {order} 5m @ {outside}", "Art. 21a", advice)
    market.send(f"ALFA {order} 5m @ {inside}")
    market.rejects(f"ALFA change P1 5m @ {outside}", "Art. 21a", advice)


def test_the_thresholds_advice_is_on_the_price_step(market):
    market.list(FIXED, reference_price=Decimal("93.005"))
    market.rejects("ALFA bid DS1034 5m @ 88.00", "Art. 21a", "try 88.01 to 98.00")


def test_the_volume_threshold_counts_hidden_size(market):
    market.send("ALFA bid DS1034 500m @ 93.00")
    market.rejects("ALFA bid DS1034 502.5m @ 93.00 show 5m", "Art. 21b", "try at most 500m")


def test_thresholds_do_not_bind_applications(market):
    market.send("ALFA offer DS1034 5m @ 93.30")
    assert market.send("GAMA buy DS1034 600m @ 120.00") == ["GAMA ALFA 5m 93.30"]


def test_without_a_reference_price_no_price_is_guarded(market):
    market.list(FIXED, reference_price=None)
    market.send("ALFA quote DS1034 5m 10.00 / 200.00 5m")
    market.send("GAMA buy DS1034 5m @ 200.00", "GAMA sell DS1034 5m @ 10.00")
    assert (market.trade.contract.number, market.listing().status) == (2, "trading")


@pytest.mark.parametrize(
    ("series", "price", "status"),
    [
        ("DS1034", "94.86", "trading"),
        ("DS1034", "94.87", "halted"),
        ("DS1034", "91.14", "trading"),
        ("DS1034", "91.13", "halted"),
        ("BS0627", "4.00", "trading"),
        ("BS0627", "4.01", "halted"),
        ("BS0627", "3.00", "trading"),
        ("BS0627", "2.99", "halted"),
    ],
)
def test_a_trade_beyond_the_breaker_stands_and_halts(market, series, price, status):
    market.send(f"ALFA offer {series} 5m @ {price}")
    assert market.send(f"GAMA buy {series} 5m @ {price}") == [f"GAMA ALFA 5m {price}"]
    assert market.listing(series).status == status


def test_a_trade_inside_the_breaker_leaves_the_reference_price(market):
    market.send("ALFA offer DS1034 5m @ 94.00", "GAMA buy DS1034 5m @ 94.00")
    assert market.listing().reference_price == Decimal("93.00")


def test_everyone_hears_of_a_halt_and_its_price_is_the_new_reference(halted):
    ((member, text),) = halted.notices
    assert member is None
    assert text.startswith("DS1034 is halted until 09:05:00: it traded at 95.00")
    assert halted.listing().reference_price == Decimal("95.00")


def test_the_rest_of_an_application_that_sets_off_a_halt_lapses(market):
    market.send("ALFA offer DS1034 5m @ 94.00", "BETA offer DS1034 20m @ 95.00 show 5m")
    assert market.send("GAMA buy DS1034 20m @ 95.00") == [
        "GAMA ALFA 5m 94.00",
        "GAMA BETA 5m 95.00",
    ]
    assert market.lapses == ["GAMA 10m: its trade set off a halt"]
    assert market.offers() == ["5m 95.00"]


@pytest.mark.parametrize(
    ("resting", "incoming"),
    [
        ("offer DS1034 5m @ 95.00", "bid DS1034 10m @ 95.00"),
        ("offer DS1034 5m @ 95.00", "quote DS1034 5m 95.00 / 95.20 5m"),
        ("bid DS1034 5m @ 91.00", "quote DS1034 5m 90.80 / 91.00 10m"),
    ],
)
def test_a_proposal_that_sets_off_a_halt_lapses_whole(market, resting, incoming):
    assert len(market.send(f"ALFA {resting}", f"BETA {incoming}")) == 1
    assert (market.proposal("P2").status, market.bids(), market.offers()) == ("lapsed", [], [])
    notice = "The rest of P2 in DS1034 lapsed: its trade set off a halt"
    assert market.notices[-1] == ("BETA", notice)


def test_a_proposal_that_its_halting_trade_fills_is_filled(market):
    market.send("ALFA offer DS1034 5m @ 95.00", "BETA bid DS1034 5m @ 95.00")
    assert market.proposal("P2").status == "filled"
    assert [member for member, _ in market.notices] == [None]


@pytest.mark.parametrize(
    "order",
    [
        "buy DS1034 5m @ 95.00",
        "bid DS1034 5m @ 94.00",
        "quote DS1034 5m 94.00 / 95.00 5m",
        "change P1 5m @ 94.00",
        "resume P2",
    ],
)
def test_orders_are_rejected_until_the_halt_ends(halted, order):
    halted.at("09:04:59.999999")
    halted.rejects(f"ALFA {order}", "Art. 21c", "try again at 09:05:00")
    halted.at("09:05:00")
    assert halted.notices == [(None, "The halt in DS1034 has ended")]
    halted.send(f"ALFA {order}")


def test_a_halt_spares_suspending_withdrawing_and_other_securities(halted):
    assert halted.bids() == ["5m 93.00"]
    halted.send("ALFA suspend P1", "ALFA withdraw P2", "ALFA bid BS0627 5m @ 3.50")
    assert (halted.bids(), halted.bids("BS0627")) == ([], ["5m 3.50"])


def test_listing_a_security_again_does_not_end_its_halt(halted):
    halted.list(FIXED)
    halted.rejects("GAMA sell DS1034 5m @ 93.00", "Art. 21c", "try again at 09:05:00")
    halted.at("09:05:00")
    assert halted.send("GAMA sell DS1034 5m @ 93.00") == ["ALFA GAMA 5m 93.00"]


def test_crossed_proposals_wait_for_a_halt_that_spans_the_open():
    market = Market("08:58:00")
    market.send("ALFA offer DS1034 10m @ 95.00", "BETA bid DS1034 5m @ 95.10")
    market.send("GAMA buy DS1034 5m @ 95.00")
    assert market.at("09:02:59.999999") == []
    assert market.at("09:03:00") == ["BETA ALFA 5m 95.00"]


def test_a_halt_at_the_open_holds_back_the_proposals_behind_it():
    market = Market("08:30:00")
    market.send("ALFA offer DS1034 15m @ 95.00")
    market.send("BETA bid DS1034 5m @ 95.00", "ZETA bid DS1034 5m @ 95.00")
    assert market.at("09:04:59.999999") == ["BETA ALFA 5m 95.00"]
    assert market.at("09:05:00") == ["ZETA ALFA 5m 95.00"]


def test_a_halt_that_spans_the_close_is_over_by_morning():
    market = Market("16:58:00")
    market.send("ALFA offer DS1034 10m @ 95.00", "GAMA buy DS1034 5m @ 95.00")
    market.at("09:00:00", "2026-12-22")
    assert (market.listing().status, market.listing().reference_price) == ("trading", 95)


def test_a_member_may_hold_only_so_many_proposals():
    market, bid = Market(max_proposals=2), "bid DS1034 5m @ 93.00"
    market.send(f"ALFA {bid}", "ALFA quote DS1034 5m 93.10 / 93.30 5m", "ALFA suspend P1")
    market.rejects(f"ALFA {bid}", "Art. 21d", "withdraw one first")
    market.send(f"BETA {bid}", "ALFA quote DS1034 5m 93.15 / 93.35 5m")
    market.send("ALFA withdraw P1", f"ALFA {bid}")
    assert market.bids() == ["5m 93.15", "10m 93.00"]
