"""Benchmarks of real processes. Each module named in `__main__` has a `measure` function."""
