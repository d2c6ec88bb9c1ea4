"""Evaluation of a rulebook on inputs."""
