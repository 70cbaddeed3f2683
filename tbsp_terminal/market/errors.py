"""The ways of saying no."""


class InputError(ValueError):
    """Something that a user typed or supplied cannot be read. The message names the cause."""


class Failure(Exception):
    """Something went wrong that is no fault of the input. The message is fit for a user."""


class Rejection(Exception):
    """The market's rules forbid a command. The reason says what to do instead."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(f"{reason} ({rule})")
        self.rule = rule
        self.reason = reason


class LoginError(Failure):
    """The gateway will not let a trader in. Trying again with the same password cannot help."""

    WRONG = "wrong_password"  # also for an unknown or disabled login
    EXPIRED = "password_expired"
    LOCKED = "locked"

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
