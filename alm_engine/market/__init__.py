"""Yield curves, random numbers and scenario sets."""
