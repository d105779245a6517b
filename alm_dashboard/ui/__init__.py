"""Dash components shared by the pages."""
