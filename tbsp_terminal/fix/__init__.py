"""Private. FIX 4.4: the session protocol, and how commands and views are put as messages."""
