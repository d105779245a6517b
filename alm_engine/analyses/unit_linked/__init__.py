"""The monthly unit-linked book and its studies."""
