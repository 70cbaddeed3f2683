import keyring
import pytest
from keyring.backend import KeyringBackend

from tests.remote.site import open_site


class MemoryKeyring(KeyringBackend):
    priority = -1  # so that it is never chosen by itself

    def __init__(self):
        super().__init__()
        self.kept = {}

    def get_password(self, service, name):
        return self.kept.get((service, name))

    def set_password(self, service, name, password):
        self.kept[service, name] = password

    def delete_password(self, service, name):
        del self.kept[service, name]


@pytest.fixture
def kept(monkeypatch):
    """What is in a keyring that lives in memory."""
    monkeypatch.setattr(keyring.core, "_keyring_backend", backend := MemoryKeyring())
    return backend.kept


@pytest.fixture
async def site(tmp_path, home):
    async with open_site(tmp_path, home) as site:
        yield site
