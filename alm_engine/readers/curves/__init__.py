"""Risk-free curves from files."""
