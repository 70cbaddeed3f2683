"""`tbsp gateway report`, and fees in `tbsp run`."""

from pathlib import Path

from tests.cli.test_gateway import done, manage
from tests.posttrade.conftest import nbp

__all__ = ["manage", "nbp"]


def test_the_back_office_on_the_command_line(manage, nbp):
    def rate():
        return manage("report monthly g alfa --month 2025-11 --json").json["rate"]

    done(manage("member add g ALFA --role maker"))
    shown = " ".join(done(manage("report monthly g ALFA --eur")).split())
    assert "Fees due 37500.00 PLN Fees due, converted not known yet EUR" in shown
    assert "no custodian" in done(manage("report settlement g ALFA --output out"))
    assert "fee_pln" in done(manage("report daily g ALFA"))
    assert Path(done(manage("report statistics g --output out")).strip()).is_file()
    assert "is no member" in manage("report daily g BETA").complaint

    nbp.body = nbp.body.replace(b"2026-11-30", b"2025-11-27")
    assert "the rate of 2025-11-28" in manage("report fetch-rate g 2025-11").complaint
    assert rate() is None
    done(manage("report fetch-rate g 2025-11 --last"))
    assert rate() == {"day": "2025-11-27", "rate": "4.2517"}
    done(manage("report rate g 2025-11-28 4,3"))
    assert rate() == {"day": "2025-11-28", "rate": "4.3000"}


def test_a_euro_fee_is_null_until_the_script_gives_the_rate(run):
    def fees(script):
        (trade,) = run(script).json["trades"]
        return trade["buyer_fee"], trade["seller_fee"]

    script = """date 2026-11-30
        member ALFA maker
        member GAMA taker
        10:00 ALFA offer EUR0532 2m @ 96
        10:00 GAMA buy EUR0532 2m @ 96
    """
    assert fees(script) == (None, None)
    assert fees(script + "18:00 OPERATOR rate 2026-11-30 4.25") == ("127.50", "85.00")
