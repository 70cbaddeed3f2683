import pytest

from tests.venue.market import running


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal.sqlite"


@pytest.fixture
async def market(path):
    async with running(path) as market:
        yield market
