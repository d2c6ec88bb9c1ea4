"""The questions that users ask. Each returns plain result objects."""
