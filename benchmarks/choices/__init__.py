"""The comparison on problems with choices."""
