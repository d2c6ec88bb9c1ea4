"""Compliant values of inputs: the range of one, or the best of several."""
