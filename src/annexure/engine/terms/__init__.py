"""Unrolling: a rulebook as a graph of primitives over the inputs that are left free."""
