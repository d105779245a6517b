"""Any file as a table of typed columns."""
