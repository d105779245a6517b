"""Guarantee designs and their studies."""
