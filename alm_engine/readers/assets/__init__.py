"""Holdings from files."""
