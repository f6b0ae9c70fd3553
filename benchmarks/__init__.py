"""Comparisons with other solvers. Each folder runs as `python -m benchmarks.NAME`."""
