"""Scripts that deal outside the cash book."""

from tests.cli.scripts import HEAD
from tests.cli.test_run import rejections, trades

WEEK = "from 2026-12-22 to 2026-12-29"


def test_an_unanswered_repo_concludes_by_itself(run):
    result = run(f"""{HEAD}\
10:00:00 ALFA repo sell DS1034 100m @ 4.00 {WEEK} as r1
10:01:00 GAMA repo take r1 50m
10:07:00 ALFA repo sell IZ0836 10m @ 4.00 1W
""").json
    assert result["trades"] == [
        {
            "number": 1,
            "date": "2026-12-21",
            "time": "10:06:00",
            "kind": "repo",
            "security": "DS1034",
            "buyer": "GAMA",
            "seller": "ALFA",
            "nominal": "50000000",
            "price": "93.22",
            "settlement_date": "2026-12-22",
            "amount": "47007500.00",  # 50,000 x (932.20 + 7.95)
            "status": "done",
            "buyer_fee": "225.38",  # 7 days of 365 at 2.5 basis points
            "seller_fee": "225.38",
            "rate": "4.00",
            "closing_date": "2026-12-29",
            "closing_amount": "47043560.55",  # 7 days of 365 at 4% add 36,060.548
        }
    ]
    assert rejections(result) == [(7, "Annex R")]


def test_a_gc_trade_has_no_amounts_until_it_is_allocated(run):
    script = f"{HEAD}10:00 ALFA repo sell GC 50m @ 4 {WEEK}\n10:00 GAMA repo take P1\n10:05\n"
    fields = "security price amount closing_amount"
    assert trades(run(script).json, fields) == ["GC None None None"]
    table = run(script, "").out
    assert "50,038,356.16, both estimated" in table and "100.00" not in table
    script += "10:06 ALFA allocate 1 DS1034 50m"
    assert trades(run(script).json, fields) == ["GC None 47007500.00 47043560.55"]


def test_each_kind_is_numbered_in_one_sequence(run):
    result = run(f"""{HEAD}\
member FUND investor
member CITY public
10:00 ALFA quote DS1034 10m 93.10 / 93.31 10m
10:00 ALFA inst offer DS1034 5m @ 93.35
10:01 ALFA mid buy DS1034 30m @ 93.40
10:01 BETA mid sell DS1034 30m @ 93.00 now
10:02 FUND inst buy DS1034 2.5m @ 93.40
10:03 FUND register sell DS1034 30m @ 93.15 with BETA
10:05 BETA register buy DS1034 30m @ 93.15 with FUND
10:06 CITY register repo buy DS1034 10m @ 3.90 TN with ALFA
10:06 ALFA accept
10:07 GAMA buy DS1034 5m @ 93.31
""").json
    assert trades(result, "number kind buyer seller price") == [
        "1 mid ALFA BETA 93.205",
        "2 institutional FUND ALFA 93.35",
        "3 negotiated BETA FUND 93.15",
        "4 repo CITY ALFA 93.22",
        "5 cash GAMA ALFA 93.31",
    ]
    assert rejections(result) == []


def test_a_request_goes_by_its_own_name_or_its_proposals(run):
    result = run(f"""{HEAD}\
10:00 ALFA repo sell DS1034 100m @ 4.00 1W as r2
10:00 GAMA repo take R2 10m as first
10:00 BETA repo take r2 20m as r1
10:00 BETA repo take r2 30m as a1
10:00 GAMA repo take r2 40m
10:01 ALFA accept r1
10:01 ALFA refuse A1 no limit
10:01 ALFA accept r2
10:01 ALFA refuse no limit
10:10 ALFA withdraw r2
10:10 GAMA repo take r2
""").json
    assert trades(result, "buyer nominal") == ["BETA 20000000", "GAMA 10000000"]
    assert rejections(result) == [(15, "Annex R")]


def test_a_name_like_an_id_means_its_senders_own_order_first(run):
    result = run(f"""{HEAD}\
10:00 ALFA quote DS1034 10m 93.10 / 93.30 10m
10:00 ALFA mid buy DS1034 30m @ 93.00 as m1
10:00 BETA mid sell DS1034 30m @ 93.00 as m1
10:01 ALFA change m1 30m @ 93.20
""").json
    assert (trades(result), rejections(result)) == (["ALFA BETA 30000000 93.20"], [])


def test_the_name_of_a_rejected_proposal_takes_no_other(run):
    result = run(f"""{HEAD}\
10:00 ALFA repo sell DS1034 10m @ 4.00 1W
10:00 BETA repo sell IZ0836 10m @ 4.00 1W as p1
10:00 GAMA repo take p1
""").json
    assert rejections(result) == [(6, "Annex R"), (7, "Annex R")]
