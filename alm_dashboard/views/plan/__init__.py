"""The plan: its ratios, one scenario in detail, and two plans side by side."""
