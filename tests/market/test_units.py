from decimal import Decimal

import pytest

from tbsp_terminal.market.errors import InputError
from tbsp_terminal.market.text import counted, plain, quoted
from tbsp_terminal.market.units import (
    money_text,
    price_text,
    read_price,
    read_size,
    rounded,
    size_text,
)


@pytest.mark.parametrize(
    ("value", "result"),
    [("2.345", "2.35"), ("2.3449", "2.34"), ("-2.345", "-2.35"), ("-0.004", "0.00"), ("7", "7.00")],
)
def test_rounding_is_half_up(value, result):
    assert str(rounded(Decimal(value))) == result


@pytest.mark.parametrize("text", ["2.5m", "2,5M", "2.50 mln", "2500k", "2500000", " 2.5m "])
def test_reading_a_size(text):
    assert read_size(text) == 2_500_000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2,500m", "thousands or decimals"),
        ("500.000", "thousands or decimals"),
        ("2.5", "not a whole face value"),
        ("-5m", "not a size"),
        ("5bn", "not a size"),
        ("1e7", "not a size"),
        ("", "not a size"),
    ],
)
def test_a_bad_size_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_size(text)


@pytest.mark.parametrize(
    ("size", "text"),
    [
        (0, "0"),
        (1_500, "1500"),
        (500_000, "500k"),
        (1_125_000, "1125k"),
        (2_500_000, "2.5m"),
        (100_000_000, "100m"),
    ],
)
def test_a_size_is_written_so_that_it_reads_back(size, text):
    assert size_text(size) == text
    assert read_size(text) == size


@pytest.mark.parametrize(("text", "price"), [("93.25", "93.25"), ("93,2", "93.2"), ("-1", "-1")])
def test_reading_a_price(text, price):
    assert read_price(text) == Decimal(price)


@pytest.mark.parametrize("text", ["", "NaN", "inf", "9e1", "93.", "1,093.25", "93_25"])
def test_a_bad_price_is_refused(text):
    with pytest.raises(InputError, match="is not a price"):
        read_price(text)


@pytest.mark.parametrize(
    ("price", "text"), [("93", "93.00"), ("93.2000", "93.20"), ("93.2050", "93.205")]
)
def test_writing_a_price(price, text):
    assert price_text(Decimal(price)) == text


def test_writing_money_and_counts():
    assert money_text(Decimal("4705400")) == "4,705,400.00"
    assert [counted(n, "trade") for n in (0, 1, 2)] == ["0 trades", "1 trade", "2 trades"]


def test_plain_text_keeps_letters_and_drops_controls():
    assert plain("Żółć\tbank\x1b[2J\u202e") == "Żółć bank[2J"


def test_a_cited_text_is_cut_short():
    assert quoted("x" * 40) == f"'{'x' * 40}'"
    assert quoted("x" * 41) == f"'{'x' * 40}…'"
