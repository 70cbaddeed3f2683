"""A member's positions, and its own checks of its orders."""
