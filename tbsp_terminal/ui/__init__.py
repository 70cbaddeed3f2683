"""Private. Screens and widgets. They show state and send commands, and decide no rule."""
