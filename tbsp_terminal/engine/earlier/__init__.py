"""The procedures that only the earlier editions have."""
