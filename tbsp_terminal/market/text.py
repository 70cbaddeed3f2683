"""Keeping text from outside harmless."""

MAX_TEXT_CHARS = 500


def plain(text: str) -> str:
    """One line of `text`, without control or invisible formatting characters."""
    if text.isprintable():
        return text
    return "".join(" " if c.isspace() else c for c in text if c.isspace() or c.isprintable())


def quoted(text: str, limit: int = 40) -> str:
    """`text` as an error message cites it."""
    text = plain(text)
    return f"'{text}'" if len(text) <= limit else f"'{text[:limit]}…'"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def tidied(text: str) -> str:
    """A user's free text, as the market keeps it."""
    return plain(text[:MAX_TEXT_CHARS]).strip()
