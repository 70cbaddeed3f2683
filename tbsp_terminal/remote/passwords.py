"""Passwords in the system's keyring, where there is one."""

from contextlib import suppress

import keyring
from keyring.backends.fail import Keyring as NoKeyring
from keyring.backends.null import Keyring as NullKeyring

from tbsp_terminal.remote.profile import Profile

_SERVICE = "tbsp-terminal"


class Passwords:
    """A keyring can fail in its backend's own ways. Then the password is simply asked for."""

    def __init__(self, profile: Profile) -> None:
        self._name = profile.keyring_name

    @property
    def can_keep(self) -> bool:
        with suppress(Exception):
            return not isinstance(keyring.get_keyring(), NoKeyring | NullKeyring)
        return False

    def recall(self) -> str | None:
        with suppress(Exception):
            return keyring.get_password(_SERVICE, self._name)
        return None

    def keep(self, password: str) -> bool:
        with suppress(Exception):
            keyring.set_password(_SERVICE, self._name, password)
            return self.can_keep
        return False

    def forget(self) -> None:
        with suppress(Exception):
            keyring.delete_password(_SERVICE, self._name)
