"""Each module here that has a `measure` function is a benchmark."""
