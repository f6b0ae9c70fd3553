"""Compares polymads with global optimizers, on problems with many optima."""
