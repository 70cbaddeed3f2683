import re
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tbsp_terminal.client.language import VERBS, parse, with_request
from tbsp_terminal.client.spelling import spell
from tbsp_terminal.client.words import IncompleteError
from tbsp_terminal.market.commands import (
    Accept,
    Apply,
    Change,
    Propose,
    Quote,
    Refuse,
    Resume,
    Suspend,
    Withdraw,
)
from tbsp_terminal.market.errors import InputError
from tbsp_terminal.market.records import Side
from tbsp_terminal.market.units import MAX_SIZE

M = 1_000_000
BID, OFFER = Decimal("93.10"), Decimal("93.30")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)

FORMS = {
    "quote DS1034 10m 93.10 / 93.30 15m": Quote("DS1034", 10 * M, BID, OFFER, 15 * M),
    "quote DS1034 10m 93.10 / 93.30 10m show 5m as q": Quote(
        "DS1034", 10 * M, BID, OFFER, 10 * M, 5 * M, name="q"
    ),
    "quote DS1034 5m 93.10 / 93.30 5m suspended": Quote(
        "DS1034", 5 * M, BID, OFFER, 5 * M, suspended=True
    ),
    "bid DS1034 20m @ 93.10": Propose("DS1034", Side.BUY, 20 * M, BID),
    "offer DS1034 20m @ 93.30 show 5m": Propose("DS1034", Side.SELL, 20 * M, OFFER, 5 * M),
    "buy DS1034 10m @ 93.30 as Mine": Apply("DS1034", Side.BUY, 10 * M, OFFER, name="Mine"),
    "sell PL0000116851 2.5m @ 93.10": Apply("PL0000116851", Side.SELL, 2_500_000, BID),
    "buy BS0627 10m @ -0.05": Apply("BS0627", Side.BUY, 10 * M, Decimal("-0.05")),
    "change P1 15m @ 93.10": Change("P1", 15 * M, BID),
    "change P1 15m @ 93.10 show 5m": Change("P1", 15 * M, BID, 5 * M),
    "withdraw P1": Withdraw("P1"),
    "suspend DS1034": Suspend("DS1034"),
    "suspend P1": Suspend("P1"),
    "suspend all": Suspend(),
    "resume DS1034": Resume("DS1034"),
    "resume all": Resume(),
    "accept": Accept(),
    "accept R7": Accept("R7"),
    "refuse": Refuse(),
    "refuse Too small @ 1/2": Refuse(reason="Too small @ 1/2"),
}


@pytest.mark.parametrize("line", FORMS)
def test_every_form_is_read_and_spelt(line):
    assert parse(line) == FORMS[line]
    assert spell(FORMS[line]) == line


@pytest.mark.parametrize(
    ("line", "usual"),
    [
        ("BUY ds1034 10M@93,3", "buy DS1034 10m @ 93.30"),
        ("\tbuy  DS1034\xa010 mln @93.30 ", "buy DS1034 10m @ 93.30"),
        ("buy DS1034 10mln@ 93.300", "buy DS1034 10m @ 93.30"),
        ("buy DS1034 10000000 @ 93", "buy DS1034 10m @ 93.00"),
        ("buy DS1034 2,5m @ 93.30", "buy DS1034 2.5m @ 93.30"),
        ("buy EUR0532 0.5m @ 96", "buy EUR0532 500k @ 96.00"),
        (
            "Quote ds1034 5m 93,1/93,3 5m SHOW 5m AS q",
            "quote DS1034 5m 93.10 / 93.30 5m show 5m as q",
        ),
        ("SUSPEND ALL", "suspend all"),
    ],
)
def test_spelling_is_free(line, usual):
    assert spell(parse(line)) == usual


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("buy DS1034 2,500m @ 93.30", "'2,500m' could mean thousands or decimals"),
        ("buy DS1034 2.500k @ 93.30", "'2.500k' could mean thousands or decimals"),
        ("buy DS1034 10,000,000 @ 93.30", "'10,000,000' is not a size"),
        ("buy DS1034 10 000 000 @ 93.30", "expected '@', not '000'"),
        ("buy DS1034 93.30 @ 10m", "'93.30' is not a whole face value"),
        ("buy DS1034 -5m @ 93.30", "'-5m' is not a size"),
        ("buy DS1034 5m 93.30", "expected '@', not '93.30'"),
        ("buy DS1034 @ 93.30", "the size is missing before '@'"),
        ("buy DS1034 5m @ 93 30", "'30' is left over"),
        ("buy DS1034 5m @ 1e2", "'1e2' is not a price"),
        ("buy DS1034 5m @ nan", "'nan' is not a price"),
        ("buy DS1034 10m @ 93.30 show 5m", "'show 5m' is left over"),
        ("quote DS1034 5m 93.10 - 93.30 5m", "expected '/', not '-'"),
        ("suspend DS1034 DS1035", "'DS1035' is left over"),
        ("withdraw P1 as x", "'as x' is left over"),
        ("b DS1034 5m @ 93.30", "'b' is not a command"),
        ("ofer DS1034 5m @ 93.30", "'ofer' is not a command: try offer"),
        ("refuse " + "x" * 500, "the command is longer than 500 characters"),
    ],
    ids=lambda text: text[:36],
)
def test_what_is_ambiguous_or_wrong_is_refused(line, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as error:
        parse(line)
    assert not isinstance(error.value, IncompleteError)


def test_a_line_that_stops_short_says_what_is_missing():
    words = ["quote", "DS1034", "10m", "93.10", "/", "93.30"]
    missing = ["the command", "the security", "the bid size", "the bid", "'/'", "the offer"]
    for count, what in enumerate([*missing, "the offer size"]):
        with pytest.raises(IncompleteError, match=f"^{what} is missing"):
            parse(" ".join(words[:count]))
    with pytest.raises(IncompleteError, match="or 'all' is missing; for example: suspend"):
        parse("suspend")


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("refuse odd too small", Refuse("R5", "too small")),
        ("refuse too small", Refuse(None, "too small")),
        ("refuse R9 too small", Refuse("R9", "too small")),
        ("refuse odd", Refuse("R5")),
        ("accept odd", Accept("R5")),
        ("accept other", Accept("other")),
    ],
)
def test_a_first_word_is_an_id_only_if_it_names_a_request(line, meant):
    assert with_request(parse(line), {"odd": "R5"}.get) == meant


sizes = st.integers(0, MAX_SIZE) | st.builds(
    lambda digits, zeros: digits * 10**zeros, st.integers(1, 99_999), st.integers(0, 7)
)
prices = st.decimals(-50, 1000, places=2) | st.decimals(-50, 1000, places=6)
series = st.sampled_from(["DS1034", "BS0627", "PL0000116851", "M", "AS"])
ids = st.sampled_from(["P1", "p22", "mine", "żółty", "a.b-c", "show", "as", "k"])
names, shows, sides = st.just("") | ids, st.none() | sizes, st.sampled_from(Side)
reasons = st.sampled_from(["", "too small", "za mało / 2 @ as x"])
any_command = st.one_of(
    st.builds(Quote, series, sizes, prices, prices, sizes, shows, st.booleans(), name=names),
    st.builds(Propose, series, sides, sizes, prices, shows, name=names),
    st.builds(Apply, series, sides, sizes, prices, name=names),
    st.builds(Change, ids, sizes, prices, shows, name=names),
    st.builds(Withdraw, ids),
    st.builds(Suspend, st.none() | ids | series),
    st.builds(Resume, st.none() | ids | series),
    st.builds(Accept, st.none() | ids),
    st.builds(Refuse, st.none(), reasons),
)


@seeded
@given(any_command)
def test_a_spelt_command_is_read_back(command):
    assert parse(spell(command)) == command


@seeded
@given(
    st.sampled_from(list(VERBS)),
    st.lists(st.sampled_from(" ".join(FORMS).split()) | st.text("09.,-mk@/ \x1b[²ł"), max_size=8),
)
def test_any_line_is_read_or_refused_in_plain_text(verb, words):
    try:
        command = parse(" ".join([verb, *words]))
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert parse(spell(command)) == command
