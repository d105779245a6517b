"""The monthly projection of unit-linked policies with a guaranteed death benefit (Kochanski 2010)."""
