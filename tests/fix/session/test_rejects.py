from datetime import timedelta

import pytest

from tbsp_terminal.fix.session import BusinessReject, SessionReject
from tests.fix.session.peer import AGAIN, NOON, ORDER, frame, wrap

TEXTS = {
    0: "Invalid tag number",
    1: "Required tag missing",
    2: "Tag not defined for this message type",
    4: "Tag specified without a value",
    5: "Value is incorrect (out of range) for this tag",
    6: "Incorrect data format for value",
    13: "Tag appears more than once",
    14: "Tag specified out of required order",
    15: "Out of order repeating group members",
    16: "Incorrect NumInGroup count for repeating group",
}
TIME = "52=20260302-12:00:00"


def rejection(reason, tag, code="D"):
    about = f"|371={tag}" if tag is not None else ""
    return f"35=3|34=2|45=2|58={TEXTS[reason]}{about}|372={code}|373={reason}"


@pytest.mark.parametrize(
    "fields, reason, tag",
    [
        *((f"{ORDER}|{tag}=x", 0, tag) for tag in (0, -7, 4321, 9000)),
        (f"{ORDER}|x=1", 0, None),
        (f"{ORDER}|453=2|448=p|4321=x|448=q", 0, 4321),
        ("40=1|54=1|60=20260302-12:00:00", 1, 11),
        (f"43=Y|{ORDER}", 1, 122),
        (f"{ORDER}|355=x", 1, 354),
        (f"{ORDER}|108=1", 2, 108),
        (f"{ORDER}|58=", 4, 58),
        (f"{ORDER}|21=9", 5, 21),
        (f"{ORDER}|18=1 ?", 5, 18),
        (f"{ORDER}|453=1|448=p|452=999", 5, 452),
        (f"{ORDER}|354=900|355=x", 5, 354),
        *((f"{ORDER}|38={bad}", 6, 38) for bad in ("+1", "1e3", "NaN", " 1", "1_0", ".", "9" * 19)),
        *((f"{ORDER}|126={bad}", 6, 126) for bad in ("20260302", "20260230-12:00:00")),
        (f"{ORDER}|64=2026-03-02", 6, 64),
        (f"{ORDER}|114=y", 6, 114),
        (f"{ORDER}|21=11", 6, 21),
        (f"{ORDER}|453=-1", 6, 453),
        (f"{ORDER}|54=1", 13, 54),
        (f"35=D|{ORDER}", 13, 35),
        (f"{ORDER}|10=000", 13, 10),
        (f"{ORDER}|453=1|448=p|452=1|452=1", 13, 452),
        (f"{ORDER}|97=Y", 14, 97),
        (f"{ORDER}|93=1|89=x|58=late", 14, 58),
        (f"{ORDER}|453=1|448=p|452=1|447=D", 15, 447),
        (f"{ORDER}|448=p", 15, 448),
        (f"{ORDER}|453=2|448=p", 16, 453),
        (f"{ORDER}|453=1|448=p|448=q", 16, 453),
        (f"{ORDER}|453=1|448=p|802=2|523=s", 16, 802),
    ],
)
def test_an_invalid_message_is_rejected_and_counted(bench, fields, reason, tag):
    assert bench.hear("D", 2, fields) == [rejection(reason, tag)]
    assert bench.hear("D", 3, ORDER) == []
    assert bench.orders == ["a"]


@pytest.mark.parametrize(
    "text, expected",
    [
        (f"35=0|34=2|49=THEM|{TIME}", rejection(1, 56, "0")),
        (f"35=0|34=2|49=THEM|{TIME}|56=", rejection(4, 56, "0")),
        ("35=0|34=2|49=THEM|52=noon|56=US", rejection(6, 52, "0")),
        (f"35=D|{ORDER}|34=2|49=THEM|{TIME}|56=US", rejection(14, 34)),
        (f"35=?|34=2|49=THEM|{TIME}|56=US", "35=3|34=2|45=2|58=Invalid MsgType|372=?|373=11"),
    ],
)
def test_a_faulty_header_is_rejected(bench, text, expected):
    assert bench.feed(wrap(text)) == [expected]
    assert (bench.store.next_in, bench.machine.ended) == (3, None)


def test_a_group_must_start_with_its_first_field(bench):
    text = "The group 453 must set the delimiter field 448"
    assert bench.hear("D", 2, f"{ORDER}|453=1|452=1") == [
        f"35=3|34=2|45=2|58={text}|371=452|372=D|373=15"
    ]


def test_fields_may_come_in_any_order_within_their_section(bench):
    body = "|".join(reversed(ORDER.split("|")))
    assert bench.feed(wrap(f"35=D|56=US|97=Y|{TIME}|49=THEM|34=2|{body}")) == []
    assert bench.messages[0].header["PossResend"] is True


@pytest.mark.parametrize(
    "route, back",
    [
        ("115=A|116=B|144=C", "128=A|129=B|145=C"),
        ("128=A|129=B|145=C", "115=A|116=B|144=C"),
        ("50=A", "57=A"),
        ("115=A|116=", "128=A"),
    ],
)
def test_a_reject_goes_back_the_way_the_message_came(bench, route, back):
    (reject,) = bench.hear("D", 2, f"{route}|{ORDER}|21=9")
    assert reject.startswith(f"35=3|34=2|{back}|45=2|")


@pytest.mark.parametrize(
    "rest, options, text, reason",
    [
        ("", {"sender": "OTHER"}, "CompID problem", 9),
        ("", {"target": "OTHER"}, "CompID problem", 9),
        ("", {"at": NOON - timedelta(seconds=121)}, "SendingTime accuracy problem", 10),
        ("", {"at": NOON + timedelta(seconds=121)}, "SendingTime accuracy problem", 10),
        ("43=Y|122=20260302-12:00:09|", {}, "SendingTime accuracy problem", 10),
    ],
)
def test_a_wrong_identity_or_time_ends_the_session(bench, rest, options, text, reason):
    assert bench.hear("D", 2, rest + ORDER, **options) == [
        f"35=3|34=2|45=2|58={text}|372=D|373={reason}",
        "35=5|34=3",
    ]
    assert bench.hear("D", 3, ORDER) == bench.hear("5", 4) == bench.orders == []
    assert bench.machine.ended == text


def test_another_version_is_logged_out(bench):
    assert bench.hear("0", 2, begin="FIX.4.2") == ["35=5|34=2|58=Incorrect BeginString"]
    assert bench.run_until(3) == []
    assert bench.machine.ended == "Incorrect BeginString"


def test_a_message_without_a_number_ends_the_session(bench):
    assert bench.feed(wrap(f"35=0|49=THEM|{TIME}|56=US")) == [
        "35=5|34=2|58=Received message without MsgSeqNum"
    ]
    assert bench.machine.ended


@pytest.mark.parametrize(
    "garbled",
    [
        frame("D", 2, ORDER)[:-4] + b"999\x01",
        frame("D", 2, ORDER)[:-4] + b"0\x01",
        frame("D", 2, ORDER, length_error=-30),
        frame("D", 2, ORDER, length_error=12) + frame("0", 3),
        wrap(f"34=2|35=0|49=THEM|{TIME}|56=US"),
        wrap(f"35=0|34=2|4x9=THEM|{TIME}|56=US"),
        b"35=0\x01" + frame("0", 2, length_error=-5),
    ],
)
def test_a_garbled_frame_is_ignored(bench, garbled):
    assert bench.feed(garbled) == []
    assert bench.hear("1", 2, "112=x") == ["35=0|34=2|112=x"]


def test_the_application_can_refuse(bench):
    bench.refusal = BusinessReject(3, "Not here", "a")
    assert bench.hear("D", 2, ORDER) == ["35=j|34=2|45=2|58=Not here|372=D|379=a|380=3"]
    assert bench.hear("j", 3, "372=D|380=0") == []
    bench.refusal = SessionReject(5, "Too dear", "Price")
    assert bench.hear("D", 4, ORDER) == ["35=3|34=3|45=4|58=Too dear|371=44|372=D|373=5"]


def test_a_reject_from_the_peer_is_passed_on(bench):
    assert bench.hear("3", 2, "45=1") == []
    assert (bench.rejects[0].body, bench.store.next_in) == ({"RefSeqNum": 1}, 3)


def test_an_invalid_message_ahead_of_a_gap_is_rejected_in_its_turn(bench):
    assert bench.hear("D", 3, f"{ORDER}|21=9") == ["35=2|34=2|7=2|16=0"]
    assert bench.hear("D", 2, f"{AGAIN}|{ORDER}")[0].startswith("35=3|34=3|45=3|")
    assert bench.store.next_in == 4
