from tests.client.dealing import NEXT_DAY, say, until


def closing_legs(picture):
    contracts = (each.contract for each in picture.open_repos.values())
    return sorted((each.id, each.awaits_allocation) for each in contracts)


async def test_open_repos_are_known_offline_and_brought_up_to_date_after_a_break(site):
    async with site.desk() as desk:
        await say(desk.client, "register repo sell GC 50m @ 4.00 1W with BETA")
        await site.deal("accept", "BETA.desk1")
        await site.market.set_clock("10:00", NEXT_DAY)
        await until(desk.client, lambda: desk.client.picture.day == NEXT_DAY)
    async with site.desk(None) as desk:
        assert closing_legs(desk.client.picture) == [("20261221-1", True)]
    colleague = await site.market.connect("ALFA", "desk2")
    async with site.desk() as desk:
        await site.cut(desk.client)
        await say(colleague, "allocate 20261221-1 DS1034 50m")
        await site.deal("register repo buy DS1035 5m @ 4.00 TN with BETA")
        await site.deal("accept", "BETA.desk1")
        await site.mend(desk.client)
        after = [("20261221-1", False), ("20261222-1", False)]
        assert closing_legs(desk.client.picture) == after
        assert not desk.books.alarm
    async with site.desk(None) as desk:
        assert closing_legs(desk.client.picture) == after


async def test_a_request_keeps_its_deadline_over_a_break(site):
    async with site.desk() as desk:
        picture = desk.client.picture
        proposal = (await say(desk.client, "repo buy GC 50m @ 4.00 1W")).order_id
        await site.deal(f"repo take {proposal}", "BETA.desk1")
        await until(desk.client, picture.waiting_for_me)
        before = picture.waiting_for_me()
        await site.cut(desk.client)
        await site.market.set_clock("10:02")
        await site.mend(desk.client)
        assert picture.waiting_for_me() == before
