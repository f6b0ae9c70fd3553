"""Compares polymads with its peers on many workers, and on many variables."""
