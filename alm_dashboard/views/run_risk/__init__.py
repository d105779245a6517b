"""The policyholder run."""
