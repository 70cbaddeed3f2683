"""Private. The vocabulary: securities, calendar, arithmetic, rules, commands and events."""
