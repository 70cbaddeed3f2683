"""A maker's quote sheet, and the tool that keeps it on the market."""
