import random

import pytest

from tbsp_terminal.fix.session import MemoryStore, Message
from tbsp_terminal.fix.session.decoding import receive
from tbsp_terminal.fix.session.encoding import plain
from tbsp_terminal.fix.session.framing import Framer
from tests.fix.session.peer import AGAIN, ORDER, Bench, order, stock


def named(name, again=False):
    return f"{AGAIN}|" * again + ORDER.replace("11=a", f"11={name}")


def test_a_gap_is_asked_for_once_and_delivered_in_order(bench):
    assert bench.hear("D", 4, named("c")) == ["35=2|34=2|7=2|16=0"]
    assert bench.hear("D", 5, named("d")) == bench.orders == []
    for seq, name in enumerate("abcd", 2):
        assert bench.hear("D", seq, named(name, again=True)) == []
    assert bench.orders == list("abcd")
    assert [m.header.get("PossDupFlag") for m in bench.messages] == [True, True, None, None]
    assert bench.hear("0", 9) == ["35=2|34=3|7=6|16=0"]


def test_a_stalled_resend_is_asked_for_again(bench):
    bench.hear("0", 3)
    bench.clock.elapsed = 73
    assert bench.hear("0", 4) == ["35=2|34=3|7=2|16=0"]


@pytest.mark.parametrize("limit", [{"max_queued_messages": 1}, {"max_queued_bytes": 150}])
def test_what_cannot_be_queued_comes_with_the_resend(limit):
    bench = Bench(**limit)
    bench.log_on()
    bench.hear("D", 3, named("b"))
    bench.hear("D", 4, named("c"))
    bench.hear("D", 2, named("a", again=True))
    assert bench.orders == ["a", "b"]
    bench.hear("D", 4, named("c", again=True))
    assert bench.orders == ["a", "b", "c"]


def test_a_gap_fill_does_not_discard_what_did_arrive(bench):
    bench.hear("D", 3, named("a"))
    bench.hear("1", 5, "112=x")
    bench.hear("D", 7, named("b"))
    assert bench.hear("4", 2, f"{AGAIN}|36=7|123=Y") == ["35=0|34=3|112=x"]
    assert (bench.orders, bench.store.next_in) == (["a", "b"], 8)


def test_a_logon_ahead_is_answered_and_then_the_gap_is_asked_for():
    bench = Bench()
    assert bench.log_on(seq=3) == ["35=A|34=1|98=0|108=30", "35=2|34=2|7=1|16=0"]
    assert bench.hear("4", 1, f"{AGAIN}|36=3|123=Y") == []
    assert bench.store.next_in == 4


@pytest.mark.parametrize("code, rest", [("0", ""), ("4", "36=9|123=Y"), ("D", ORDER)])
def test_a_number_too_low_ends_the_session_unless_it_is_marked(bench, code, rest):
    assert bench.hear(code, 1, f"{AGAIN}|{rest}".rstrip("|")) == []
    assert bench.hear(code, 1, rest) == [
        "35=5|34=2|58=MsgSeqNum too low, expecting 2 but received 1"
    ]
    assert bench.machine.ended and not bench.messages


def test_a_duplicate_without_its_first_time_is_rejected_and_not_counted(bench):
    assert "|371=122|" in bench.hear("D", 1, f"43=Y|{ORDER}")[0]
    assert bench.store.next_in == 2


def test_a_reset_ignores_its_own_number_and_never_goes_back(bench):
    assert bench.hear("4", 0, "36=2") == bench.hear("4", 99, "36=40|123=N") == []
    assert bench.hear("4", 0, "36=39") == [
        "35=3|34=2|45=0|58=Value is incorrect (out of range) for this tag|372=4|373=5"
    ]
    assert bench.store.next_in == 40


def test_a_gap_fill_must_go_forward_and_wait_its_turn(bench):
    assert bench.hear("4", 2, "36=2|123=Y")[0].endswith("|373=5")
    assert bench.hear("4", 9, "36=20|123=Y") == ["35=2|34=3|7=3|16=0"]


def test_a_logon_can_reset_a_running_session(bench):
    bench.machine.send(order(), keep=True)
    bench.hear("0", 2)
    assert bench.hear("A", 1, "98=0|108=30|141=Y") == ["35=A|34=1|98=0|108=30|141=Y"]
    assert bench.hear("2", 2, "7=1|16=0") == ["35=4|34=1|43=Y|36=2|123=Y"]
    assert bench.hear("A", 3, "98=0|108=30")[0].startswith("35=5|")


def test_a_resend_repeats_what_was_kept_and_fills_the_rest(bench):
    for keep in (False, True, True, False, False):
        bench.machine.send(order(), keep)
    bench.feed()
    assert bench.hear("2", 2, "7=1|16=0") == [
        "35=4|34=1|43=Y|36=3|123=Y",
        f"35=D|34=3|43=Y|{ORDER}",
        f"35=D|34=4|43=Y|{ORDER}",
        "35=4|34=5|43=Y|36=7|123=Y",
    ]
    assert bench.hear("2", 3, "7=4|16=5") == [
        f"35=D|34=4|43=Y|{ORDER}",
        "35=4|34=5|43=Y|36=6|123=Y",
    ]
    assert bench.hear("2", 4, "7=6|16=999999") == ["35=4|34=6|43=Y|36=7|123=Y"]
    assert bench.hear("2", 5, "7=50|16=0") == []
    assert "|371=16|" in bench.hear("2", 6, "7=3|16=2")[0]


def test_a_copy_carries_its_first_time(bench):
    bench.machine.send(order(), keep=True)
    bench.feed()
    bench.clock.elapsed = 5
    bench.outbox.resend(2, 0)
    times = b"\x0152=20260302-12:00:05.000\x0156=THEM\x01122=20260302-12:00:00.000\x01"
    assert times in bench.outbox.take()


def test_a_long_resend_comes_in_parts_and_new_messages_wait_behind_it(bench):
    for _ in range(300):
        bench.machine.send(order(), keep=True)
    bench.outbox.take()
    bench.outbox.resend(2, 0)
    bench.machine.send(order(), keep=True)
    assert bench.outbox.take(resend=False) == b""
    assert bench.outbox.take().count(b"35=D") == 100
    assert [each.split("|")[1] for each in bench.feed()] == [f"34={n}" for n in range(102, 303)]
    assert bench.outbox.queued_bytes == 0


def test_a_resend_request_ahead_of_a_gap_is_answered_at_once_and_only_once(bench):
    assert bench.hear("2", 3, "7=1|16=0") == ["35=4|34=1|43=Y|36=2|123=Y", "35=2|34=2|7=2|16=0"]
    assert bench.hear("0", 2, AGAIN) == []
    assert bench.store.next_in == 4


def test_a_refused_message_uses_no_number_and_a_password_is_never_kept(bench):
    for message in (order(Side=None), Message("Nonsense", {}), Message("Heartbeat", {})):
        with pytest.raises(ValueError):
            bench.machine.send(message, keep=True)
    body = {"UserRequestID": "1", "UserRequestType": 3, "Username": "u", "NewPassword": "p"}
    bench.machine.send(Message("UserRequest", body), keep=True)
    assert (bench.store.next_out, bench.store.kept(1, 9, 9)) == (3, [])


@pytest.mark.parametrize("seq, next_in", [(1, 2), (2, 3), (9, 2)])
def test_a_logout_is_answered_whatever_its_number(bench, seq, next_in):
    assert bench.hear("5", seq, "58=Bye") == ["35=5|34=2"]
    assert (bench.machine.ended, bench.store.next_in) == ("Bye", next_in)


def test_messages_that_cross_a_logout_are_left_for_the_next_session(bench):
    bench.machine.logout("Bye")
    bench.machine.send(order(), keep=True)
    assert bench.hear("D", 2, ORDER) == ["35=5|34=2|58=Bye"]
    assert bench.hear("5", 3) == bench.orders == []
    assert (bench.store.next_in, len(bench.store.kept(3, 3, 1))) == (2, 1)


@pytest.mark.parametrize("seed", range(12))
def test_nothing_is_lost_or_repeated_across_cuts_in_both_directions(seed):
    dice, stores = random.Random(seed), (MemoryStore(), MemoryStore())
    sent, delivered = ([], []), ([], [])
    for last in [False] * 6 + [True]:
        sides = Bench(store=stores[0]), Bench(store=stores[1], names=("THEM", "US"))
        sides[1].outbox.send(plain("A", {98: 0, 108: 30}))
        sides[0].machine.open(receive(stock(), sides[1].outbox.take()), answer=True)
        framer = Framer(10_000)
        framer.feed(stream := sides[0].outbox.take())
        sides[1].machine.open(receive(stock(), logon := framer.next()), answer=False)
        flying = [b"", stream[len(logon) :]]
        for turn in range(40 if last else dice.randrange(12)):
            me = turn % 2
            for _ in range(0 if last else dice.randrange(4)):
                sent[me].append(str(len(sent[me])))
                sides[me].machine.send(order(sent[me][-1]), keep=True)
                sides[me].machine.send(order("price"), keep=False)
            size = None if last else dice.randrange(900)
            arrived = flying[me][:size]
            flying[me] = flying[me][len(arrived) :]
            flying[1 - me] += sides[me].exchange(arrived)
        for me, side in enumerate(sides):
            assert side.machine.ended is None and not side.rejects
            delivered[1 - me].extend(name for name in side.orders if name != "price")
    assert delivered == sent
