from pathlib import Path

import pytest

from tests.cli.scripts import DEAL, HEAD

TRADE = {
    "number": 1,
    "date": "2026-12-21",
    "time": "09:00:02",
    "kind": "cash",
    "security": "DS1034",
    "buyer": "GAMA",
    "seller": "ALFA",
    "nominal": "5000000",
    "price": "93.30",
    "settlement_date": "2026-12-23",
    "amount": "4705400.00",
    "status": "done",
    "buyer_fee": "150.00",
    "seller_fee": "0.00",
}
REJECTION = {"line": 7, "rule": "Annex C", "reason": "7m is not a multiple of 2.5m: try 5m or 7.5m"}
DUTY = {"member": "ALFA", "security": "DS1034", "seconds": 1}
RESULT = {"trades": [TRADE], "rejections": [REJECTION], "duty": [DUTY]}


def trades(result, fields="buyer seller nominal price"):
    return [" ".join(str(each[name]) for name in fields.split()) for each in result["trades"]]


def rejections(result):
    return [(each["line"], each["rule"]) for each in result["rejections"]]


def test_json(run):
    assert run(DEAL).json == RESULT


def test_tables(run):
    assert run(DEAL, "").out.splitlines() == [
        "1 trade",
        "No  Date        Time      Security  Buyer  Seller  Nominal  Price  Settles"
        "               Amount",
        " 1  2026-12-21  09:00:02  DS1034    GAMA   ALFA         5m  93.30  2026-12-23"
        "  4,705,400.00 PLN",
        "",
        "1 rejection",
        "Line  Rule     Reason",
        "   7  Annex C  7m is not a multiple of 2.5m: try 5m or 7.5m",
        "",
        "Time quoted under Annex G",
        "Maker  Security     Time",
        "ALFA   DS1034    0:00:01",
    ]


@pytest.mark.parametrize("script", ["", HEAD])
def test_a_script_with_no_orders(run, script):
    assert run(script).json == {"trades": [], "rejections": [], "duty": []}
    assert run(script, "").out == "0 trades\n\n0 rejections\n"


def test_names_serve_their_sender(run):
    result = run(f"""{HEAD}\
        09:00:01 ALFA offer DS1034 20m @ 93.30 as first
        09:00:02 BETA offer DS1034 10m @ 93.30 as second
        09:00:03 ALFA change first 5m @ 93.30
        09:00:04 ALFA withdraw second
        09:00:05 GAMA buy DS1034 10m @ 93.30
        09:00:06 BETA suspend second
        09:00:07 GAMA buy DS1034 5m @ 93.30
    """).json
    assert trades(result) == ["GAMA ALFA 5000000 93.30", "GAMA BETA 5000000 93.30"]
    assert rejections(result) == [(8, "Art. 21.3")]


def test_a_requests_name_serves_everyone_and_a_refusal_is_no_rejection(run):
    result = run(f"""{HEAD}\
        09:00:01 ALFA offer DS1034 20m @ 93.30 as size
        09:00:02 GAMA buy DS1034 2.5m @ 93.30
        09:00:03 GAMA buy DS1034 2.5m @ 93.30 as two
        09:00:04 GAMA buy DS1034 2.5m @ 93.30 as three
        09:00:05 ALFA refuse three too small
        09:00:06 ALFA refuse size is too small
        09:00:07 ALFA accept TWO
        09:00:08 ALFA accept
    """).json
    assert trades(result, "time nominal") == ["09:00:07 2500000"]
    assert rejections(result) == [(12, "Art. 25.4")]


def test_a_script_ends_at_its_last_time(run):
    crossed = f"{HEAD}08:40 ALFA bid DS1034 5m @ 93.35\n08:41 BETA offer DS1034 5m @ 93.25\n"
    assert trades(run(f"{crossed}08:59:59.999").json) == []
    assert trades(run(f"{crossed}09:00").json, "time price") == ["09:00:00 93.35"]


def test_each_day_has_an_empty_book_and_its_own_numbers_in_warsaw_time(run):
    result = run(f"""{DEAL}\
        date 2026-12-24
        10:00 ALFA bid DS1034 5m @ 93.10
        date 2027-07-01
        10:00 GAMA sell DS1034 5m @ 93.10
        10:01 BETA bid DS1034 5m @ 93.00
        10:02 GAMA sell DS1034 5m @ 93.00
    """).json
    assert trades(result, "number date time buyer") == [
        "1 2026-12-21 09:00:02 GAMA",
        "1 2027-07-01 10:02:00 BETA",
    ]
    assert rejections(result) == [(7, "Annex C"), (9, "Annex F")]


def test_unknown_securities_and_wrong_roles_are_results(run):
    result = run(f"""{HEAD}\
        member FUND investor
        10:00 GAMA buy XX9999 5m @ 93.30
        10:00 FUND buy DS1034 5m @ 93.30
        10:00 OPERATOR bid DS1034 5m @ 93.30
    """).json
    assert rejections(result) == [(6, "Art. 18"), (7, "Art. 10"), (8, "Art. 10")]


def test_a_securities_file_replaces_the_bundled_one(run):
    header = "series;isin;type;maturity;coupon\n"
    Path("own.csv").write_text(f"{header}DS1034;PL0000116851;fixed;25.10.2034;10,0\n")
    result = run(f"{DEAL}10:00 GAMA buy DS1035 5m @ 91", "--securities own.csv --json").json
    assert trades(result, "amount") == ["4745800.00"]
    assert rejections(result) == [(7, "Annex C"), (8, "Art. 18")]

    Path("own.csv").write_text(f"{header}DS1034;PL0000116851;fixed;25.10.2034;\n")
    assert run(DEAL, "--securities own.csv").complaint == "own.csv, line 2: coupon is empty"


def test_unknown_rules_are_refused(run):
    assert run(DEAL, "--rules LATEST --json").json["trades"] == [TRADE]
    assert run(DEAL, "--rules 2010").complaint == (
        "there are no rules '2010': use one of latest, 2020, 2014, regulated"
    )


SAME_SCRIPT = {
    **{name: DEAL.encode(name) for name in ("utf-8-sig", "utf-16", "cp1250")},
    "crlf": DEAL.replace("\n", "\r\n"),
    "cr": DEAL.replace("\n", "\r"),
    "tabs": DEAL.replace(" ", "\t"),
    "hard spaces": DEAL.replace(" ", "\xa0"),
    "indented": DEAL.replace("\n", "  \n    "),
    "capitals": DEAL.upper(),
    "small letters": DEAL.lower(),
    "polish": DEAL.replace(".", ",").replace("2026-12-21", "21.12.2026").replace("09:", "9:"),
}


@pytest.mark.parametrize("form", SAME_SCRIPT)
def test_the_form_of_the_script_changes_nothing(run, form):
    assert run(SAME_SCRIPT[form]).json == RESULT


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("date 2026-12-21", "2026-12-21 is not after 2026-12-21: dates must go forwards"),
        ("date 01/02/2027", "'01/02/2027' is not a date: write it like 2026-12-21"),
        ("date", "write a date like: date 2026-12-21"),
        ("member DELTA", "write a member like: member ALFA maker"),
        ("member DELTA king", "'king' is not a role: use maker, taker, investor, public"),
        ("member alfa taker", "ALFA exists already"),
        ("member OPERATOR maker", "OPERATOR exists already"),
        ("member 1st maker", "'1ST' is no member code"),
        ("09:00:02", "09:00:02 is before 09:00:03: times must go forwards"),
        ("24:00:00", "'24:00:00' is not 'date', 'member' or a time like 09:00:01"),
        ("10:00 DELTA accept", "'DELTA' is no member: declare it like: member ALFA maker"),
        ("10:00 ALFA", "the command is missing"),
        ("10:00 ALFA \x1b[2Jbuy", "'[2jbuy' is not a command"),
        ("10:00 GAMA buy DS1034 2,500m @ 93", "'2,500m' could mean thousands or decimals"),
    ],
    ids=lambda text: ascii(text)[1:-1][:24],
)
def test_a_line_that_cannot_be_read_stops_the_script_before_it_runs(run, line, cause):
    assert run(DEAL + line).complaint.startswith(f"day.tbsp, line 8: {cause}")


def test_a_time_needs_a_date(run):
    assert run("\n10:00").complaint.startswith("day.tbsp, line 2: there is no date yet")


def test_a_script_that_cannot_be_opened_is_bad_input(tbsp, run):
    assert tbsp("run absent.tbsp").complaint == "absent.tbsp: No such file or directory"
    assert tbsp("run .").complaint.startswith(".: ")
    assert run(b"\x89PNG\0").complaint == "day.tbsp: this is not a text file: save it as UTF-8"


def test_the_table_marks_a_cancelled_trade(run):
    played = run(DEAL + "09:01 GAMA cancel 1 a mistake\n09:02 ALFA accept\n", "")
    assert played.out.splitlines()[2].endswith("PLN  cancelled")
