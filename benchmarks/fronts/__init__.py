"""The comparison on problems with several goals."""
