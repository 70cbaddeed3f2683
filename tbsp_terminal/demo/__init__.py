"""Private. A simulated market: a yield curve, dealers who are ordinary clients, and a clock."""
