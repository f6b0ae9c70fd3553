"""Compares polymads with its peers on noisy functions, by the true value of each answer."""
