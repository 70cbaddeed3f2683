from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

import pytest

from tbsp_terminal.fix.session import Dictionary, Message, SessionReject, decode, encode
from tests.fix.session.peer import NOON, ORDER, STOCK, briefs, frame, order, stock

OWN = """<fix major="4" minor="4">
<header><field name="MsgSeqNum" required="Y"/><field name="SenderCompID" required="Y"/>
<field name="TargetCompID" required="Y"/><field name="SendingTime" required="Y"/></header>
<trailer/>
<messages><message name="Weather" msgtype="U1" msgcat="app">
<component name="Place" required="Y"/></message></messages>
<components><component name="Place"><field name="Town" required="Y"/></component></components>
<fields><field number="34" name="MsgSeqNum" type="SEQNUM"/>
<field number="49" name="SenderCompID" type="STRING"/>
<field number="56" name="TargetCompID" type="STRING"/>
<field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
<field number="20001" name="Town" type="STRING"/></fields></fix>"""


def wire(message):
    (text,) = briefs(encode(stock(), message))
    return text.partition("|34=1|")[2]


def back(message):
    return decode(stock(), encode(stock(), message))


def test_every_kind_of_value_comes_back_as_it_went():
    entry = {"MDEntryType": "0", "MDEntryPx": Decimal("-0.50"), "MDEntryDate": date(2026, 3, 2)}
    entry |= {"MDEntryTime": time(9, 5, 1, 7000), "NumberOfOrders": 0, "Text": "żółć = 5"}
    entry |= {"ExpireTime": NOON + timedelta(milliseconds=1), "QuoteCondition": "A B"}
    sent = Message("MarketDataSnapshotFullRefresh", {"Symbol": "X", "NoMDEntries": [entry, entry]})
    assert back(sent).body == sent.body


def test_groups_nest_and_go_in_the_order_of_the_dictionary():
    party = {"NoPartySubIDs": [{"PartySubID": "s"}], "PartyRole": 1, "PartyID": "p"}
    sent = order(NoPartyIDs=[party, {"PartyID": "q"}], LocateReqd=False)
    assert wire(sent) == f"{ORDER}|114=N|453=2|448=p|452=1|802=1|523=s|448=q"
    assert back(sent).body == sent.body


def test_empty_values_are_left_out_but_a_required_group_says_zero():
    assert wire(order(Text="", Price=None, NoPartyIDs=[])) == ORDER
    assert wire(Message("MarketDataSnapshotFullRefresh", {"Symbol": "X"})) == "55=X|268=0"


def test_numbers_have_no_exponent_and_times_are_in_utc():
    warsaw = datetime(2026, 3, 2, 13, 0, 0, 123999, timezone(timedelta(hours=1)))
    text = wire(order(Price=Decimal("1E-7"), OrderQty=Decimal("5E+6"), TransactTime=warsaw))
    assert text == "11=a|38=5000000|40=1|44=0.0000001|54=1|55=X|60=20260302-12:00:00.123"


def test_a_delimiter_in_text_adds_no_field():
    assert back(order(Text="a\x0144=1")).body == order(Text="a 44=1").body


def test_data_may_hold_anything():
    data = "ż\x0110=000\x01\udcff"
    body = back(order(EncodedText=data, EncodedTextLen=1)).body
    assert (body["EncodedText"], body["EncodedTextLen"]) == (data, 11)


def test_a_received_message_is_sent_on_as_it_was_spelled():
    text = "11=a|38=0012.50|40=1|54=1|55=X|60=20260302-12:00:00|453=0"
    received = decode(stock(), frame("D", 1, text))
    assert received.body == order(OrderQty=Decimal("12.5"), NoPartyIDs=[]).body
    assert wire(received) == text
    received.body["OrderQty"] = 3
    received.body["NoPartyIDs"].append({"PartyID": "p"})
    assert wire(received) == "11=a|38=3|40=1|54=1|55=X|60=20260302-12:00:00|453=1|448=p"


def test_finer_times_leap_seconds_and_latin_1_are_read():
    text = f"{ORDER}.123456789|126=20161231-23:59:60|58=caf\xe9"
    body = decode(stock(), frame("D", 1, text)).body
    assert body["TransactTime"] == NOON + timedelta(milliseconds=123)
    assert body["ExpireTime"] == datetime(2016, 12, 31, 23, 59, 59, 999000, UTC)
    assert body["Text"] == "café"


@pytest.mark.parametrize(
    "name, value",
    [
        ("Price", 1.5),
        ("Price", "1"),
        ("Price", True),
        ("Price", Decimal("NaN")),
        ("Price", Decimal("1E+999999999")),
        ("OrderQty", 10**18),
        ("Side", "Z"),
        ("Side", None),
        ("ClOrdID", 5),
        ("HeartBtInt", 1),
        ("TransactTime", NOON.replace(tzinfo=None)),
        ("SettlDate", NOON),
        ("NoPartyIDs", 2),
    ],
)
def test_a_wrong_field_is_named_and_not_sent(name, value):
    with pytest.raises(ValueError, match=f"NewOrderSingle: {name} "):
        encode(stock(), order(**{name: value}))


def test_an_entry_needs_its_first_field():
    with pytest.raises(ValueError, match="PartyID is required"):
        encode(stock(), order(NoPartyIDs=[{"PartyRole": 1}]))


def test_decode_takes_exactly_one_valid_frame():
    for data in (b"", frame("0", 1)[:-1], frame("0", 1) * 2):
        with pytest.raises(ValueError):
            decode(stock(), data)
    with pytest.raises(SessionReject, match="Required tag missing: TestReqID"):
        decode(stock(), frame("1", 1))


def test_a_dictionary_of_ones_own(tmp_path):
    path = tmp_path / "own.xml"
    path.write_text(OWN)
    own = Dictionary.load(path)
    data = encode(own, Message("Weather", {"Town": "Hel"}))
    assert briefs(data) == ["35=U1|34=1|20001=Hel"]
    assert decode(own, data).body == {"Town": "Hel"}
    path.write_text(OWN.replace('name="Town" type', 'name="City" type'))
    with pytest.raises(ValueError, match="'Town' is missing"):
        Dictionary.load(path)


@pytest.mark.parametrize("version", ["FIX42", "FIX43"])
def test_other_stock_dictionaries_load(version):
    assert stock().fields.keys() & Dictionary.load(STOCK.with_stem(version)).fields.keys()


def test_a_password_is_not_printed():
    assert "secret" not in repr(Message("Logon", {"Password": "secret"}))
