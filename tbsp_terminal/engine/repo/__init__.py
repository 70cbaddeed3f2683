"""The repo market (Annex R)."""
