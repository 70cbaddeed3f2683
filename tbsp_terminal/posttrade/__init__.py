"""Private. Fees, statistics, reports and settlement messages, from recorded trades."""
