"""Private. Runs an engine: its clock, its journal, and who may see which event."""
