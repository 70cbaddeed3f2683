from tbsp_terminal.client.completion import completions
from tests.client.dealing import SECURITIES, say, sees, until


async def test_verbs_are_those_of_the_role(alfa, gama):
    assert completions("", gama.picture) == ["buy", "sell"]
    assert completions("B", alfa.picture) == ["buy", "bid"]


async def test_the_selected_security_comes_first(gama):
    assert completions("buy ", gama.picture) == list(SECURITIES)
    assert completions("SELL  ds", gama.picture, selected="DS1035") == ["DS1035", "DS1034"]


async def test_signs_and_best_prices(alfa):
    await say(alfa, "quote DS1034 10m 93.10 / 93.30 10m")
    await sees(alfa, "10m 93.10 | 10m 93.30")
    expected = {
        "buy DS1034 10m ": ["@"],
        "buy ds1034 10m @ ": ["93.30"],
        "sell PL0000116851 10m @ 93": ["93.10"],
        "bid DS1034 10m @ ": ["93.10"],
        "offer DS1034 10m @ ": ["93.30"],
        "quote DS1034 10m ": ["93.10"],
        "quote DS1034 10m 93.10 ": ["/"],
        "quote DS1034 10m 93.10 / ": ["93.30"],
        "buy DS1035 10m @ ": [],
        "buy NOTHING 10m @ ": [],
        "buy DS1034 10m @ 93.30 ": [],
        "nonsense ": [],
    }
    assert {line: completions(line, alfa.picture) for line in expected} == expected


async def test_own_proposals_and_requests(alfa, gama):
    await say(alfa, "quote DS1034 10m 93.10 / 93.30 10m")
    await say(alfa, "bid DS1034 5m @ 93.00 as low")
    await say(alfa, "bid DS1035 5m @ 91.70")
    await say(gama, "buy DS1034 2.5m @ 93.30")
    await until(alfa, alfa.picture.waiting_for_me)
    assert completions("withdraw ", alfa.picture) == ["low", "P3"]
    assert completions("suspend ", alfa.picture) == ["all", "DS1034", "DS1035", "P1", "low", "P3"]
    assert completions("accept ", alfa.picture) == ["R4"]
    assert completions("accept ", gama.picture) == []
