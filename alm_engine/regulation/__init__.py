"""Dated standard-formula parameters and their aggregation."""
