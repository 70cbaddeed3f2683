"""Private. The connection to a gateway on another machine: FIX, HTTP, profiles and passwords."""
