"""Private. The rules: state, a command and a time give events."""
