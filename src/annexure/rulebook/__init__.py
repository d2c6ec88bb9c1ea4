"""Syntax trees to a checked rulebook, with a SymPy expression per definition."""
