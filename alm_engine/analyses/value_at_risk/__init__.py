"""The one-year value at risk of own funds, by nested simulation."""
