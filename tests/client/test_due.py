"""What is due is counted as trades come, and must equal a count from scratch."""

from msgspec.structs import replace

from tbsp_terminal.client.risk.settlements import settlements
from tests.client.dealing import DAY, agree, say


async def test_what_is_due_follows_trades_repos_and_cancellations(desk, beta):
    def bonds_due():
        assert desk.positions.due() == settlements(desk.picture.trades.values(), DAY)
        return [each.bonds // 1_000_000 for each in desk.positions.due()]

    await say(desk.client, "buy DS1034 10m @ 93.40")
    await say(desk.client, "buy DS1034 5m @ 93.40")
    assert bonds_due() == [15]
    await agree(desk.client, beta, "repo sell DS1034 50m @ 4.00 from 2026-12-23 to 2026-12-29")
    assert bonds_due() == [-35, 50]
    first = next(iter(desk.picture.trades.values()))
    cancelled = replace(first.contract, status="cancelled", revision=1)
    desk.client._receive([replace(first, contract=cancelled)])
    assert bonds_due() == [-45, 50]
