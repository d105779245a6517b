"""Figures at changed inputs."""
