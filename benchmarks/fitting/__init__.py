"""Compares fits and worst cases given as formulas with DFO-LS, SciPy and a single number."""

from .. import peers as _peers  # noqa: F401  It limits the threads before NumPy loads.
