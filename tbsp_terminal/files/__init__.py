"""Private. Users' files: where they live, and how they are read and written."""
