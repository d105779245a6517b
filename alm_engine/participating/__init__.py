"""The yearly projection of a participating life insurer."""
