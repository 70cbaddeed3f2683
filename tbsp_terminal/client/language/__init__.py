"""The dealing language: reading, writing and completing its lines."""
