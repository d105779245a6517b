"""The solvency ratio over the planning period."""
