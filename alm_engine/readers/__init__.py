"""Readers of users' files. Each takes bytes and a name, and never opens a path."""
