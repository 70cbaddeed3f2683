from functools import partial

import pytest

from tests.client.dealing import say
from tests.ui.user import at_terminal


@pytest.fixture
async def terminal(home, beta):
    """Opens a terminal on a client. BETA quotes two bonds."""
    await say(beta, "quote DS1034 20m 93.10 / 93.30 20m")
    await say(beta, "quote DS1035 20m 91.60 / 91.85 20m")
    return partial(at_terminal, home=home)
