"""Private. Logins, the FIX acceptor and the HTTP API in front of a venue."""
