"""Private. A member's side: the connection, its picture of the market, the dealing language."""
