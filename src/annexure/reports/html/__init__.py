"""Self-contained pages, and the fragments that they are made of."""
