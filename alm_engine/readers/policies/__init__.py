"""Tariffs and policies from files, and their grouping into model points."""
