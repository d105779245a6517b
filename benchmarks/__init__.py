"""Timings, kept out of the tests. `python -m benchmarks [NAME...]` runs each module's `measure`."""
