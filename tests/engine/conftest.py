import pytest

from tests.engine.harness import Market


@pytest.fixture
def market():
    """An empty book at the start of the open phase."""
    return Market()
